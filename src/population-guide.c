#include "population-guide.h"

#include "core-cholesky.h"
#include "core-threads.h"

static const double RIDGE = 1e-7;
static const double MOST_PRECISION = 1e8;
// The bound on a precision is an estimate too.
static const double BOUND_SLACK = 1.5;
// What a predictor adds is dropped if it is within the root of this many standard errors of 0.
static const double NOISE_RATIO = 3.0;

// One latent value in each draw, with the density's slope for its coordinate.
typedef struct {
  double *mean, *sd, *z, *slope;
} value_draws;

// Each array has a row for each quantity, holding its value in each of `count` draws.
typedef struct {
  R_xlen_t count;
  void *model_space;
  double *gradients;     // a column a lane
  double *recorded;      // four rows for each block and year
  double *seen, *design; // a row a leaf, and a row a predictor
  double *response, *weight;
  double *centre, *per_sd, *coefficients, *normal_matrix;
} guide_workspace;

typedef struct {
  const population_model *model;
  const population_sweep *sweep;
  const guide_fit *fit;
  guide_workspace *spaces;
} guide_job;

static value_draws draws_of(const population_model *model, const guide_workspace *work,
                            const R_xlen_t year, const int block) {
  const R_xlen_t count = work->count;
  double *rows = work->recorded + 4 * count * (year * model->blocks + block);
  return (value_draws){rows, rows + count, rows + 2 * count, rows + 3 * count};
}

static void record_draw(const guide_job *job, const guide_workspace *work, const int herd,
                        const R_xlen_t draw, const int lane) {
  const population_model *model = job->model;
  const double *gradient = work->gradients + (R_xlen_t)lane * model->coordinates;
  for (int k = 0; k < model->parameters; k++) {
    work->seen[k * work->count + draw] = job->sweep->parameter(work->model_space, k, lane);
  }
  for (int tier = 0; tier < TIERS; tier++) {
    const value_run run = values_of(model, tier, herd);
    for (int b = model->tier_start[tier]; b < model->tier_start[tier + 1]; b++) {
      const latent_block *block = model->block + b;
      for (R_xlen_t year = 0; year < run.count; year++) {
        const drawn_value drawn = job->sweep->drawn(model, work->model_space, year, b, lane);
        const value_draws value = draws_of(model, work, year, b);
        const R_xlen_t at = run.first + year;
        value.mean[draw] = drawn.mean;
        value.sd[draw] = drawn.sd;
        value.z[draw] = drawn.z;
        value.slope[draw] = is_sampled(block, at) ? gradient[coordinate_of(block, at)] : 0.0;
      }
    }
  }
}

// The shared blocks' slopes need every herd, and a herd's need only its own pass.
static void record_draws(const guide_job *job, const guide_workspace *work, const int herd,
                         const bool shared) {
  const population_model *model = job->model;
  const population_sweep *sweep = job->sweep;
  for (R_xlen_t first = 0; first < work->count; first += sweep->lanes) {
    sampler_points points = points_among(job->fit->draws, model->coordinates, first, work->count,
                                         sweep->lanes, work->gradients);
    if (shared) {
      sweep->all(model, work->model_space, &points);
    } else {
      sweep->shared(model, work->model_space, &points);
      sweep->herd(model, work->model_space, herd, true, &points);
    }
    for (int lane = 0; lane < sweep->lanes && points.wanted[lane]; lane++) {
      record_draw(job, work, herd, first + lane, lane);
    }
  }
}

// The centre of each leaf that the block sees, and the reciprocal of its SD; 0 if it never varies.
WIDE_VECTORS static void standardise(const guide_workspace *work, const latent_block *block) {
  const R_xlen_t count = work->count;
  for (int k = 0; k < block->seen; k++) {
    const double *seen = work->seen + block->sees[k] * count;
    double sum = 0.0;
    for (R_xlen_t i = 0; i < count; i++) {
      sum += seen[i];
    }
    const double centre = sum / (double)count;
    const double variance = dot_product(seen, seen, count) / (double)count - centre * centre;
    work->centre[k] = centre;
    work->per_sd[k] = variance > 1e-11 * centre * centre ? 1.0 / sqrt(variance) : 0.0;
  }
}

// The predictors of a value, most telling first: its slope, the intercept, and then what it sees,
// from the last leaf to the first, which puts the parameters at the end.
enum { OF_SLOPE, OF_INTERCEPT, OF_SEEN };

static inline int predictor_of(const latent_block *block, const int k) {
  return OF_SEEN + block->seen - 1 - k;
}

// `parts` has what each predictor adds to those before it, with independent errors. Most add next
// to nothing, and over thousands of values their errors would tie the parameters down. So each is
// shrunk by 1 - NOISE_RATIO variance / part^2, or to 0.
static void shrink_parts(double *parts, const int size, const double squares,
                         const R_xlen_t count) {
  const double unexplained = squares - dot_product(parts, parts, size);
  const double variance = larger(unexplained, 0.0) / larger((double)(count - size), 1.0);
  for (int j = OF_SEEN; j < size; j++) {
    parts[j] *= larger(1.0 - NOISE_RATIO * variance / (parts[j] * parts[j]), 0.0);
  }
}

// z / z_sd = (sd z_sd) information + coordinate, so least squares gives the information's weights,
// and leaves the new coordinates in work->response. The slope has mean 0 whatever has been seen, so
// as a predictor it takes away most of the noise and adds no bias.
WIDE_VECTORS static bool regress(const guide_workspace *work, const latent_block *block,
                                 const value_draws *value, const double precision) {
  const R_xlen_t count = work->count;
  const int size = OF_SEEN + block->seen;
  for (R_xlen_t i = 0; i < count; i++) {
    const double z_sd = 1.0 / sqrt(1.0 + value->sd[i] * value->sd[i] * precision);
    work->weight[i] = value->sd[i] * z_sd;
    work->response[i] = value->z[i] / z_sd;
  }
  for (int k = 0; k < block->seen; k++) {
    double *column = work->design + predictor_of(block, k) * count;
    const double *seen = work->seen + block->sees[k] * count;
    VECTOR_LOOP for (R_xlen_t i = 0; i < count; i++) {
      column[i] = work->weight[i] * (seen[i] - work->centre[k]) * work->per_sd[k];
    }
  }
  memcpy(work->design + OF_INTERCEPT * count, work->weight, (size_t)count * sizeof(double));
  memcpy(work->design + OF_SLOPE * count, value->slope, (size_t)count * sizeof(double));

  for (int j = 0; j < size; j++) {
    const double *column = work->design + j * count;
    double *row = work->normal_matrix + (R_xlen_t)j * size;
    for (int k = 0; k <= j; k++) {
      row[k] = dot_product(column, work->design + k * count, count);
    }
    row[j] = row[j] * (1.0 + RIDGE) + 1e-100;
    work->coefficients[j] = dot_product(column, work->response, count);
  }
  if (!cholesky_factor(work->normal_matrix, size)) {
    return false;
  }
  solve_lower(work->normal_matrix, size, work->coefficients);
  shrink_parts(work->coefficients, size, dot_product(work->response, work->response, count), count);
  solve_upper(work->normal_matrix, size, work->coefficients);

  for (int j = OF_INTERCEPT; j < size; j++) {
    const double *column = work->design + j * count;
    VECTOR_LOOP for (R_xlen_t i = 0; i < count; i++) {
      work->response[i] -= work->coefficients[j] * column[i];
    }
  }
  return isfinite(dot_product(work->response, work->response, count));
}

// The precision at which the departures' variances add up to their squared residuals.
static double match_precision(const guide_workspace *work, const double *sd, const int fitted) {
  const R_xlen_t count = work->count;
  double scatter = 0.0;
  for (R_xlen_t i = 0; i < count; i++) {
    const double residual = work->weight[i] * work->response[i];
    scatter += residual * residual;
  }
  scatter *= (double)count / larger((double)(count - fitted), 1.0);

  // The reciprocal of the sum is nearly linear in the precision, so Newton's method is quick on it.
  double precision = 0.0;
  for (int step = 0; step < 3; step++) {
    double sum = 0.0;
    double squares = 0.0;
    for (R_xlen_t i = 0; i < count; i++) {
      const double variance = sd[i] * sd[i] / (1.0 + sd[i] * sd[i] * precision);
      sum += variance;
      squares += variance * variance;
    }
    precision += (sum / scatter - 1.0) * sum / squares;
    precision = smaller(larger(precision, 0.0), MOST_PRECISION);
  }
  return precision;
}

// The most precision that the slopes allow, by the Cramer-Rao bound. Where an effect's SD is near
// 0, the residuals alone mistake their own sampling error for a huge precision. Over thousands of
// values, such guides would hold the SD near 0.
static double most_precision(const value_draws *value, const R_xlen_t count,
                             const double old_precision) {
  double fisher_information = 0.0;
  for (R_xlen_t i = 0; i < count; i++) {
    // The slope for z, times z, averages -1, which takes out the prior's share with no error.
    const double by_z = value->slope[i] * sqrt(1.0 + value->sd[i] * value->sd[i] * old_precision);
    fisher_information += by_z * (by_z + value->z[i]);
  }
  return larger(BOUND_SLACK * fisher_information / dot_product(value->sd, value->sd, count), 0.0);
}

// Later guides see the value in its leaf.
static void see_value(const guide_workspace *work, const int leaf, const value_draws value) {
  for (R_xlen_t i = 0; i < work->count; i++) {
    work->seen[leaf * work->count + i] = value.mean[i] + value.sd[i] * value.z[i];
  }
}

// The weights and the precision each depend a little on the other, so the regression is run twice.
static void fit_value(const guide_job *job, const guide_workspace *work, const int b,
                      const R_xlen_t at, const R_xlen_t year) {
  const population_model *model = job->model;
  const latent_block *block = model->block + b;
  const value_draws value = draws_of(model, work, year, b);
  const R_xlen_t count = work->count;
  if (!is_sampled(block, at)) {
    see_value(work, block->leaf, value);
    return;
  }
  const R_xlen_t coordinate = coordinate_of(block, at);
  double *guide = job->fit->guide[b] + at * (GUIDE_WEIGHTS + block->seen);

  if (block->correlation >= 0 || block->slot != NULL) {
    memcpy(work->seen + block->leaf * count, value.mean, (size_t)count * sizeof(double));
  }
  standardise(work, block);
  double precision = guide[GUIDE_PRECISION];
  const double most = block->sd < 0 ? MOST_PRECISION : most_precision(&value, count, precision);
  bool fitted = regress(work, block, &value, precision);
  if (fitted) {
    precision = smaller(match_precision(work, value.sd, block->seen + 1), most);
    fitted = regress(work, block, &value, precision);
  }
  if (fitted) {
    guide[GUIDE_PRECISION] = precision;
    guide[GUIDE_INTERCEPT] = work->coefficients[OF_INTERCEPT];
    for (int k = 0; k < block->seen; k++) {
      guide[GUIDE_WEIGHTS + k] = work->coefficients[predictor_of(block, k)] * work->per_sd[k];
      guide[GUIDE_INTERCEPT] -= guide[GUIDE_WEIGHTS + k] * work->centre[k];
    }
    for (R_xlen_t i = 0; i < count; i++) {
      job->fit->moved[i * model->coordinates + coordinate] = work->response[i];
    }
  }

  for (R_xlen_t i = 0; i < count; i++) {
    work->weight[i] = value.slope[i] * value.slope[i];
  }
  const double fourth_moment = dot_product(work->weight, work->weight, count) / (double)count;
  job->fit->curvature[coordinate] = sqrt(fourth_moment / 3.0);
  see_value(work, block->leaf, value);
}

// What the density's guides see as a herd's year begins.
static void begin_year(const population_model *model, const guide_workspace *work, const int herd,
                       const R_xlen_t year) {
  const R_xlen_t count = work->count;
  for (int b = 0; b < model->tier_start[HERD_ONCE]; b++) {
    see_value(work, model->block[b].leaf, draws_of(model, work, model->first_year[herd] + year, b));
  }
  for (int stage = 0; stage < model->cycle.stages; stage++) {
    const value_draws number = draws_of(model, work, year, model->tier_start[HERD_YEARLY] + stage);
    memcpy(work->seen + (model->parameters + stage) * count, number.mean,
           (size_t)count * sizeof(double));
  }
  const linear_predictors *linear = &model->linear;
  const int *start = linear->start + (model->first_row[herd] + year) * linear->count;
  for (int k = 0; k < linear->count; k++) {
    double *sum = work->seen + (linear->first_leaf + k) * count;
    memset(sum, 0, (size_t)count * sizeof(double));
    for (int term = start[k]; term < start[k + 1]; term++) {
      for (R_xlen_t i = 0; i < count; i++) {
        sum[i] += work->seen[linear->parameter[term] * count + i] * linear->x[term];
      }
    }
  }
}

// Goes through the values in the density's order, for all draws at once. There is a task for each
// herd, and then one for any shared blocks.
static void fit_herd(const R_xlen_t task, const int thread, const void *data) {
  const guide_job *job = data;
  const population_model *model = job->model;
  const guide_workspace *work = job->spaces + thread;
  const bool shared = task == model->herds;
  const int herd = shared ? 0 : (int)task;
  record_draws(job, work, herd, shared);
  for (int tier = shared ? SHARED_YEARLY : HERD_ONCE; tier < (shared ? HERD_ONCE : TIERS); tier++) {
    const value_run run = values_of(model, tier, herd);
    for (R_xlen_t year = 0; year < run.count; year++) {
      if (tier == HERD_YEARLY) {
        begin_year(model, work, herd, year);
      }
      for (int b = model->tier_start[tier]; b < model->tier_start[tier + 1]; b++) {
        fit_value(job, work, b, run.first + year, year);
      }
    }
  }
}

void fit_guide(const population_model *model, const population_sweep *sweep, const guide_fit *fit,
               const int threads, const allocator allocate) {
  const int tasks = model->herds + (model->tier_start[HERD_ONCE] > 0);
  const int used = usable_threads(threads, tasks);
  const R_xlen_t count = fit->count;
  const R_xlen_t size = model->cycle.tape.leaves + 2;
  const guide_job job = {model, sweep, fit, allocate(used, sizeof(guide_workspace))};
  for (int thread = 0; thread < used; thread++) {
    job.spaces[thread] = (guide_workspace){
        .count = count,
        .model_space = sweep->new_space(model, allocate),
        .gradients = allocate((R_xlen_t)sweep->lanes * model->coordinates, sizeof(double)),
        .recorded = allocate(most_years(model) * model->blocks * count, 4 * sizeof(double)),
        .seen = allocate(size * count, sizeof(double)),
        .design = allocate(size * count, sizeof(double)),
        .response = allocate(count, sizeof(double)),
        .weight = allocate(count, sizeof(double)),
        .centre = allocate(size, sizeof(double)),
        .per_sd = allocate(size, sizeof(double)),
        .coefficients = allocate(size, sizeof(double)),
        .normal_matrix = allocate(size * size, sizeof(double))};
  }
  run_tasks(tasks, used, fit_herd, &job);
}
