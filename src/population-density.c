#include "population-density.h"

#include "population-warps.h"

R_xlen_t most_years(const population_model *model) {
  R_xlen_t most = model->tier_start[HERD_ONCE] > 0 ? model->calendar : 0;
  for (int herd = 0; herd < model->herds; herd++) {
    const R_xlen_t years = values_of(model, HERD_YEARLY, herd).count;
    most = years > most ? years : most;
  }
  return most;
}

void *population_allocate(const void *data, const allocator allocate) {
  const population_model *model = data;
  const life_cycle *cycle = &model->cycle;
  const R_xlen_t years = most_years(model);
  population_workspace *work = allocate(1, sizeof(population_workspace));
  *work =
      (population_workspace){.parameters = allocate(model->parameters, sizeof(double)),
                             .by_parameter = allocate(model->parameters, sizeof(double)),
                             .value_slope = allocate(model->parameters, sizeof(double)),
                             .seen = allocate(cycle->tape.leaves, sizeof(double)),
                             .by_seen = allocate(cycle->tape.leaves, sizeof(double)),
                             .values = allocate(years * tape_nodes(&cycle->tape), sizeof(double)),
                             .slopes = allocate(tape_nodes(&cycle->tape), sizeof(double)),
                             .arguments = allocate(years * model->arguments, sizeof(double)),
                             .by_argument = allocate(years * model->arguments, sizeof(double)),
                             .spare = allocate(years * model->arguments, sizeof(double)),
                             .by_lagged = allocate(years * cycle->lags.count, sizeof(double)),
                             .moments = allocate(years * cycle->stages, sizeof(stage_moments)),
                             .by_moment = allocate(cycle->stages, sizeof(stage_moments)),
                             .latent = allocate(years * model->blocks, sizeof(latent_value))};
  return work;
}

// A pass through the shared blocks, or through one herd's, in either direction.
typedef struct {
  const population_model *model;
  const population_workspace *work;
  const double *x;
  double *gradient;
  R_xlen_t at, year; // the place among a block's values, and among the herd's
  double density;
  double jacobian; // a running product of z_sd, so that a herd needs few logs
} latent_pass;

ALWAYS_INLINE latent_value *latent_of(const latent_pass *pass, const int block) {
  return pass->work->latent + pass->year * pass->model->blocks + block;
}

ALWAYS_INLINE const double *guide_of(const latent_pass *pass, const latent_block *block) {
  return block->guide + pass->at * (GUIDE_WEIGHTS + block->seen);
}

// z ~ N(0, 1), updated by the guide's pseudo-observation, is N(z_mean, z_sd^2), and the coordinate
// is the standard score of z in that. Returns the departure, sd z.
ALWAYS_INLINE double draw(latent_pass *pass, const latent_block *block, latent_value *latent) {
  const double *guide = guide_of(pass, block);
  double information = guide[GUIDE_INTERCEPT];
  for (int k = 0; k < block->seen; k++) {
    information += guide[GUIDE_WEIGHTS + k] * pass->work->seen[block->sees[k]];
  }
  const double sd = latent->sd;
  const double z_precision = 1.0 + sd * sd * guide[GUIDE_PRECISION];
  const double z_variance = 1.0 / z_precision;
  const double z_sd = sqrt(z_precision) * z_variance;
  const double z_mean = sd * z_variance * information;
  const double z = z_mean + z_sd * pass->x[coordinate_of(block, pass->at)];
  latent->information = information;
  latent->z_sd = z_sd;
  latent->z = z;

  pass->density -= 0.5 * z * z;
  pass->jacobian *= z_sd;
  if (pass->jacobian < 1e-150) {
    pass->density += log(pass->jacobian);
    pass->jacobian = 1.0;
  }
  return sd * z;
}

// Returns the slope for the SD.
ALWAYS_INLINE double draw_backward(const latent_pass *pass, const latent_block *block,
                                   const latent_value *latent, const double by_departure) {
  const double *guide = guide_of(pass, block);
  const double sd = latent->sd;
  const double z_variance = latent->z_sd * latent->z_sd;
  const double by_z = by_departure * sd - latent->z;
  const double by_information = by_z * sd * z_variance;
  pass->gradient[coordinate_of(block, pass->at)] = by_z * latent->z_sd;
  for (int k = 0; k < block->seen; k++) {
    pass->work->by_seen[block->sees[k]] += by_information * guide[GUIDE_WEIGHTS + k];
  }

  const double z_mean = sd * z_variance * latent->information;
  const double by_log_z_sd = by_z * (latent->z + z_mean) + 1.0;
  return by_departure * latent->z +
         z_variance * (by_z * latent->information - by_log_z_sd * sd * guide[GUIDE_PRECISION]);
}

// e_t = rho e_(t-1) + sd sqrt(1 - rho^2) z, so that every year has the same SD. The guide sees the
// effect as its mean until it is drawn.
static void begin_run(const latent_pass *pass, const latent_block *block, latent_value *effect) {
  double *seen = pass->work->seen;
  if (pass->year > 0) {
    const double rho = seen[block->correlation];
    effect->mean = rho * (effect - pass->model->blocks)->value;
    effect->sd *= sqrt(1.0 - rho * rho);
  }
  seen[block->leaf] = effect->mean;
}

// Returns the slope for the SD of all years, given those for this year's mean and SD.
static double run_backward(const latent_pass *pass, const int b, const latent_slopes by) {
  if (pass->year == 0) {
    return by.sd;
  }
  const latent_block *block = pass->model->block + b;
  const double rho = pass->work->seen[block->correlation];
  const double root = sqrt(1.0 - rho * rho);
  latent_value *before = latent_of(pass, b) - pass->model->blocks;
  before->by_value += by.mean * rho;
  pass->work->by_seen[block->correlation] +=
      by.mean * before->value - by.sd * pass->work->seen[block->sd] * rho / root;
  return by.sd * root;
}

// A free year's rate has the rate's own prior, so the normal density of z is taken out again.
static double free_density(const latent_pass *pass, const int rate, latent_value *effect) {
  const double coordinate = pass->work->parameters[rate] + effect->value;
  const prior_point prior = prior_at(&pass->model->stated, rate, coordinate);
  effect->by_value = prior.density_slope + effect->z / effect->sd;
  return prior.density + 0.5 * effect->z * effect->z;
}

// An effect that is drawn once adds to its parameter, and a yearly one has a leaf of its own.
ALWAYS_INLINE void draw_effect(latent_pass *pass, const int b, const bool once, const bool warp) {
  const latent_block *block = pass->model->block + b;
  const bool runs = !once && block->correlation >= 0;
  latent_value *effect = latent_of(pass, b);
  double *seen = pass->work->seen;
  effect->mean = once ? seen[block->leaf] : 0.0;
  effect->sd = seen[block->sd];
  effect->by_value = 0.0;
  if (runs) {
    begin_run(pass, block, effect);
  }
  effect->value = draw(pass, block, effect);
  seen[block->leaf] = effect->mean + effect->value;
  if (warp && block->survival >= 0) {
    pass->density += warp_survival(seen[block->survival] + effect->mean, effect);
  }
  if (runs) {
    effect->value += effect->mean;
  }
  if (block->free >= 0) {
    pass->density += free_density(pass, block->free, effect);
  }
}

// `by_leaf` is the slope by way of the herd's tape.
ALWAYS_INLINE void effect_backward(const latent_pass *pass, const int b, const bool once,
                                   const bool warp, const double by_leaf) {
  const latent_block *block = pass->model->block + b;
  const latent_value *effect = latent_of(pass, b);
  double *by_seen = pass->work->by_seen;
  const double by_value = by_leaf + effect->by_value;
  latent_slopes by = {.departure = by_value};
  if (warp && block->survival >= 0) {
    by = warp_backward(effect, by_value);
    by_seen[block->survival] += by.mean;
  }
  by.departure += by_seen[block->leaf];
  by.mean += by_value + by_seen[block->leaf];
  by_seen[block->leaf] = once ? by_seen[block->leaf] : 0.0;
  by.sd += draw_backward(pass, block, effect, by.departure);
  if (!once && block->correlation >= 0) {
    by.mean += by_seen[block->leaf];
    by_seen[block->leaf] = 0.0;
    by.sd = run_backward(pass, b, by);
  }
  by_seen[block->sd] += by.sd;
}

// A guide sees the log of each stage that has been drawn, and the mean of the log of the others.
ALWAYS_INLINE void draw_numbers(latent_pass *pass, double *values) {
  const population_model *model = pass->model;
  const int stages = model->cycle.stages;
  const int first = model->tier_start[HERD_YEARLY];
  const stage_moments *moments = pass->work->moments + pass->year * stages;
  const double *removals = model->removals + pass->at * stages;
  double *seen = pass->work->seen + model->parameters;
  for (int stage = 0; stage < stages; stage++) {
    seen[stage] = moments[stage].log_mean;
  }
  for (int stage = 0; stage < stages; stage++) {
    latent_value *number = latent_of(pass, first + stage);
    number->mean = moments[stage].log_mean;
    number->sd = moments[stage].log_sd;
    seen[stage] += draw(pass, model->block + first + stage, number);
    if (removals[stage] > 0.0) {
      pass->density += warp_harvest(removals[stage], number);
    } else {
      number->value = exp(seen[stage]) - removals[stage];
    }
    values[model->parameters + stage] = number->value;
  }
}

// Leaves the slopes for each stage's moments in the workspace.
ALWAYS_INLINE void numbers_backward(const latent_pass *pass) {
  const population_model *model = pass->model;
  const population_workspace *work = pass->work;
  const int stages = model->cycle.stages;
  const int first = model->tier_start[HERD_YEARLY];
  const double *removals = model->removals + pass->at * stages;
  double *by_number = work->slopes + model->parameters;
  double *by_seen = work->by_seen + model->parameters;
  for (int stage = stages - 1; stage >= 0; stage--) {
    const latent_value *number = latent_of(pass, first + stage);
    const double by_log = by_number[stage] * (number->value + removals[stage]);
    const latent_slopes by = removals[stage] > 0.0 ? warp_backward(number, by_number[stage])
                                                   : (latent_slopes){by_log, by_log, 0.0};
    const double by_sd =
        draw_backward(pass, model->block + first + stage, number, by.departure + by_seen[stage]);
    work->by_moment[stage].log_mean = by.mean;
    work->by_moment[stage].log_sd = by.sd + by_sd;
    by_number[stage] = 0.0;
  }
  for (int stage = 0; stage < stages && pass->year > 0; stage++) {
    work->by_moment[stage].log_mean += by_seen[stage];
    match_lognormal_backward(work->moments + pass->year * stages + stage, work->by_moment + stage);
    by_seen[stage] = 0.0;
  }
}

// Keeps a hunt from leaving exactly none, so that the backward pass can undo it.
static const double LEAST_SPARED = 1e-12;

static double hunted_total(const unsure_column *hunt, const double *numbers) {
  double total = 0.0;
  for (int k = 0; k < hunt->stages; k++) {
    total += numbers[hunt->stage[k]];
  }
  return total;
}

// Returns what the density gains, as a warp does.
static double take_hunt(const unsure_column *hunt, latent_value *taken, double *numbers) {
  const bool sampled = taken->sd > 0.0;
  const double sd = sampled ? taken->sd : KNOWN_HUNT_CV;
  const hunt_warp warp = warp_hunt(taken->wanted, hunted_total(hunt, numbers), sd);
  taken->spared = LEAST_SPARED - expm1(warp.log_share);
  taken->value = taken->wanted * exp(warp.shift);
  taken->state += warp.shift;
  for (int k = 0; k < hunt->stages; k++) {
    numbers[hunt->stage[k]] *= taken->spared;
  }
  const double squares = -warp.shift * (2.0 * taken->sd * taken->z + warp.shift) / (sd * sd);
  return 0.5 * squares + (sampled ? warp.log_slope : 0.0);
}

// Turns the numbers, and the slopes for them, back into those before the hunt.
static latent_slopes hunt_backward(const unsure_column *hunt, const latent_value *taken,
                                   const double by_taken, double *numbers, double *by_number) {
  double by_spared = 0.0;
  for (int k = 0; k < hunt->stages; k++) {
    numbers[hunt->stage[k]] /= taken->spared;
    by_spared += by_number[hunt->stage[k]] * numbers[hunt->stage[k]];
  }
  const bool sampled = taken->sd > 0.0;
  const double sd = sampled ? taken->sd : KNOWN_HUNT_CV;
  const double total = hunted_total(hunt, numbers);
  const hunt_warp warp = warp_hunt(taken->wanted, total, sd);
  const double share = exp(warp.log_share);
  const double by_log_share = (by_taken * total - by_spared) * share;
  const double by_shift = taken->by_value - (taken->sd * taken->z + warp.shift) / (sd * sd);
  const double by_u =
      by_log_share * exp(warp.log_slope) - (by_shift + (sampled ? 2.0 / sd : 0.0)) * warp.pressed;
  const double by_total = by_taken * share - by_u / total;
  for (int k = 0; k < hunt->stages; k++) {
    by_number[hunt->stage[k]] = by_number[hunt->stage[k]] * taken->spared + by_total;
  }
  return (latent_slopes){.mean = by_u, .departure = by_u - warp.shift / (sd * sd)};
}

// The first year's numbers are those after its hunt.
ALWAYS_INLINE bool is_taken(const latent_pass *pass, const unsure_column *column,
                            const latent_value *latent) {
  return column->stages > 0 && pass->year > 0 && latent->wanted > 0.0;
}

static void draw_column(latent_pass *pass, const int b, double *values) {
  const latent_block *block = pass->model->block + b;
  const unsure_column *column = &block->column;
  latent_value *latent = latent_of(pass, b);
  double *seen = pass->work->seen + block->leaf;
  latent->mean = latent->sd = latent->z = latent->state = latent->by_value = *seen = 0.0;
  latent->wanted = column->known[pass->at];
  if (is_sampled(block, pass->at)) {
    const double last = pass->year > 0 ? (latent - pass->model->blocks)->state : 0.0;
    latent->mean = *seen = column->carry[pass->at] * last;
    latent->sd = column->sd[pass->at];
    latent->state = *seen = latent->mean + draw(pass, block, latent);
    const double linear = column->centre[pass->at] + latent->state;
    latent->wanted += column->logged ? exp(linear) : linear;
  }
  latent->value = latent->wanted;
  if (is_taken(pass, column, latent)) {
    pass->density += take_hunt(column, latent, values + pass->model->parameters);
  }
  values[block->leaf] = latent->value;
}

// A column's `by_value` is the slope for its state, by way of the next year.
static void column_backward(const latent_pass *pass, const int b, double *values) {
  const population_workspace *work = pass->work;
  const latent_block *block = pass->model->block + b;
  const unsure_column *column = &block->column;
  latent_value *latent = latent_of(pass, b);
  const double by_leaf = work->slopes[block->leaf];
  const double slope = column->logged ? latent->wanted - column->known[pass->at] : 1.0;
  latent_slopes by = {.mean = by_leaf * slope, .departure = by_leaf * slope};
  if (is_taken(pass, column, latent)) {
    const int first = pass->model->parameters;
    by = hunt_backward(column, latent, by_leaf, values + first, work->slopes + first);
  }
  double *by_seen = work->by_seen + block->leaf;
  const double by_state = latent->by_value + *by_seen;
  work->slopes[block->leaf] = *by_seen = 0.0;
  if (is_sampled(block, pass->at)) {
    draw_backward(pass, block, latent, by.departure + by_state);
    if (pass->year > 0) {
      const double by_mean = by.mean + by_state + *by_seen;
      (latent - pass->model->blocks)->by_value = by_mean * column->carry[pass->at];
    }
    *by_seen = 0.0;
  }
}

// The leaves that a year begins with: parameters, shared effects, lags, linear predictors and data.
ALWAYS_INLINE void set_leaves(const latent_pass *pass, const latent_value *shared, double *values) {
  const population_model *model = pass->model;
  const linear_predictors *linear = &model->linear;
  double *seen = pass->work->seen;
  memcpy(values, seen, (size_t)model->parameters * sizeof(double));
  for (int b = 0; b < model->tier_start[HERD_ONCE]; b++) {
    values[model->block[b].leaf] = seen[model->block[b].leaf] = shared[b].value;
  }
  const lagged_leaves *lags = &model->cycle.lags;
  for (int k = 0; k < lags->count; k++) {
    const R_xlen_t first = lagged_year(lags, k, pass->year) * tape_nodes(&model->cycle.tape);
    values[lags->leaf[k]] = pass->year > 0 ? pass->work->values[first + lags->node[k]] : 0.0;
  }
  const int *start = linear->start + pass->at * linear->count;
  for (int k = 0; k < linear->count; k++) {
    double sum = 0.0;
    for (int term = start[k]; term < start[k + 1]; term++) {
      sum += seen[linear->parameter[term]] * linear->x[term];
    }
    values[linear->first_leaf + k] = seen[linear->first_leaf + k] = sum;
  }
  for (int k = 0; k < model->columns; k++) {
    values[linear->first_leaf + linear->count + k] =
        model->column_values[pass->at * model->columns + k];
  }
}

// The slope for a leaf that is set anew each year, by way of the tape and of the guides.
ALWAYS_INLINE double take_slope(const population_workspace *work, const int leaf) {
  const double slope = work->slopes[leaf] + work->by_seen[leaf];
  work->slopes[leaf] = work->by_seen[leaf] = 0.0;
  return slope;
}

ALWAYS_INLINE void leaves_backward(const latent_pass *pass, latent_value *shared) {
  const population_model *model = pass->model;
  const linear_predictors *linear = &model->linear;
  for (int b = 0; b < model->tier_start[HERD_ONCE]; b++) {
    shared[b].by_value += take_slope(pass->work, model->block[b].leaf);
  }
  const lagged_leaves *lags = &model->cycle.lags;
  for (int k = 0; k < lags->count; k++) {
    pass->work->by_lagged[lagged_year(lags, k, pass->year) * lags->count + k] +=
        take_slope(pass->work, lags->leaf[k]);
  }
  const int *start = linear->start + pass->at * linear->count;
  for (int k = 0; k < linear->count; k++) {
    const double slope = take_slope(pass->work, linear->first_leaf + k);
    for (int term = start[k]; term < start[k + 1]; term++) {
      pass->work->by_seen[linear->parameter[term]] += slope * linear->x[term];
    }
  }
}

static latent_value *shared_values(const latent_pass *pass, const int herd) {
  const population_model *model = pass->model;
  const R_xlen_t year = model->tier_start[HERD_ONCE] > 0 ? model->first_year[herd] + pass->year : 0;
  return pass->work->latent + year * model->blocks;
}

// Nothing follows the last year to make a wall, so its effects are not warped.
static bool years_forward(latent_pass *pass, const int herd) {
  const population_model *model = pass->model;
  const population_workspace *work = pass->work;
  const life_cycle *cycle = &model->cycle;
  const value_run rows = values_of(model, HERD_YEARLY, herd);
  for (int stage = 0; stage < cycle->stages; stage++) {
    work->moments[stage].log_mean = model->log_initial[herd * cycle->stages + stage];
    work->moments[stage].log_sd = model->initial_sd[stage];
  }

  for (pass->year = 0; pass->year < rows.count; pass->year++) {
    const bool last = pass->year + 1 == rows.count;
    double *values = work->values + pass->year * tape_nodes(&cycle->tape);
    pass->at = rows.first + pass->year;
    set_leaves(pass, shared_values(pass, herd), values);
    draw_numbers(pass, values);
    for (int b = model->tier_start[HERD_YEARLY] + cycle->stages; b < model->first_column; b++) {
      draw_effect(pass, b, false, !last);
      values[model->block[b].leaf] = latent_of(pass, b)->value;
    }
    for (int b = model->first_column; b < model->blocks; b++) {
      draw_column(pass, b, values);
    }
    tape_forward_one(cycle->tape, values);
    for (int k = 0; k < model->arguments; k++) {
      work->arguments[pass->year * model->arguments + k] = values[model->argument_node[k]];
    }

    stage_moments *next = last ? work->by_moment : work->moments + (pass->year + 1) * cycle->stages;
    if (!expect_stages(cycle, values, 1, next)) {
      return false;
    }
    for (int stage = 0; stage < cycle->stages && !last; stage++) {
      match_lognormal(cycle->process_variance[stage], next + stage);
    }
  }
  return true;
}

static void years_backward(latent_pass *pass, const int herd) {
  const population_model *model = pass->model;
  const population_workspace *work = pass->work;
  const life_cycle *cycle = &model->cycle;
  const value_run rows = values_of(model, HERD_YEARLY, herd);
  memset(work->slopes, 0, (size_t)tape_nodes(&cycle->tape) * sizeof(double));
  memset(work->by_seen, 0, (size_t)cycle->tape.leaves * sizeof(double));
  memset(work->by_lagged, 0, (size_t)(rows.count * cycle->lags.count) * sizeof(double));

  for (pass->year = rows.count - 1; pass->year >= 0; pass->year--) {
    const bool last = pass->year + 1 == rows.count;
    double *values = work->values + pass->year * tape_nodes(&cycle->tape);
    pass->at = rows.first + pass->year;
    if (!last) {
      expect_stages_backward(cycle, values, work->by_moment, work->slopes);
    }
    for (int k = 0; k < model->arguments; k++) {
      work->slopes[model->argument_node[k]] += work->by_argument[pass->year * model->arguments + k];
    }
    for (int k = 0; k < cycle->lags.count; k++) {
      work->slopes[cycle->lags.node[k]] += work->by_lagged[pass->year * cycle->lags.count + k];
    }
    tape_backward_one(cycle->tape, values, work->slopes);
    for (int b = model->blocks - 1; b >= model->first_column; b--) {
      column_backward(pass, b, values);
    }
    const int first_effect = model->tier_start[HERD_YEARLY] + cycle->stages;
    for (int b = model->first_column - 1; b >= first_effect; b--) {
      effect_backward(pass, b, false, !last, work->slopes[model->block[b].leaf]);
      work->slopes[model->block[b].leaf] = 0.0;
    }
    numbers_backward(pass);
    leaves_backward(pass, shared_values(pass, herd));
  }
  for (int k = 0; k < model->parameters; k++) {
    work->by_seen[k] += work->slopes[k];
  }
}

// An observation may look to later years, so all are scored once the herd has been drawn.
static double observe(const population_model *model, const population_workspace *work,
                      const value_run rows) {
  double density = 0.0;
  memset(work->by_argument, 0, (size_t)(rows.count * model->arguments) * sizeof(double));
  for (int k = 0; k < model->streams; k++) {
    const data_stream *stream = model->stream + k;
    observation seen = {.width = stream->width,
                        .arguments = stream->arguments,
                        .stride = model->arguments,
                        .size_known = stream->size_known};
    if (stream->family->series != NULL) {
      seen.y = stream->tally + rows.first * stream->arguments;
      seen.x = work->arguments + stream->first_argument;
      seen.slope = work->by_argument + stream->first_argument;
      seen.years = (int)rows.count;
      density += stream->family->series(&seen, work->spare);
      continue;
    }
    for (R_xlen_t year = 0; year < rows.count; year++) {
      const R_xlen_t first = year * model->arguments + stream->first_argument;
      seen.y = stream->y + (rows.first + year) * stream->width;
      seen.x = work->arguments + first;
      seen.slope = work->by_argument + first;
      seen.years = (int)(rows.count - year);
      density += isnan(*seen.y) ? 0.0 : stream->family->log_density(&seen);
    }
  }
  return density;
}

static void add_parameter_slopes(const population_model *model, const population_workspace *work) {
  for (int k = 0; k < model->parameters; k++) {
    work->by_parameter[k] += work->by_seen[k];
  }
}

double population_herd(const population_model *model, const population_workspace *work,
                       const int herd, const double *x, double *gradient) {
  latent_pass pass = {.model = model, .work = work, .x = x, .at = herd, .jacobian = 1.0};
  memcpy(work->seen, work->parameters, (size_t)model->parameters * sizeof(double));
  for (int b = model->tier_start[HERD_ONCE]; b < model->tier_start[HERD_YEARLY]; b++) {
    draw_effect(&pass, b, true, false);
  }
  if (!years_forward(&pass, herd)) {
    return -INFINITY;
  }
  // With no gradient to fill, only the values are wanted.
  if (gradient != NULL) {
    pass.density += observe(model, work, values_of(model, HERD_YEARLY, herd));
    pass.gradient = gradient;
    years_backward(&pass, herd);
    pass.at = herd;
    pass.year = 0;
    for (int b = model->tier_start[HERD_YEARLY] - 1; b >= model->tier_start[HERD_ONCE]; b--) {
      effect_backward(&pass, b, true, false, 0.0);
    }
    add_parameter_slopes(model, work);
  }
  return pass.density + log(pass.jacobian);
}

double population_shared(const population_model *model, const population_workspace *work,
                         const double *x, double *gradient) {
  latent_pass pass = {.model = model, .work = work, .x = x, .jacobian = 1.0};
  memcpy(work->parameters, x, (size_t)model->parameters * sizeof(double));
  for (int b = 0; b < model->bends; b++) {
    bend_forward(model->bend + b, model->parameters, work->parameters);
  }
  for (int k = 0; k < model->parameters; k++) {
    const prior_point prior = prior_at(&model->priors, k, work->parameters[k]);
    work->seen[k] = work->parameters[k] = prior.value;
    work->value_slope[k] = prior.value_slope;
    work->by_parameter[k] = 0.0;
    gradient[k] = prior.density_slope;
    pass.density += prior.density;
  }
  for (; pass.year < model->calendar; pass.at = ++pass.year) {
    for (int b = 0; b < model->tier_start[HERD_ONCE]; b++) {
      draw_effect(&pass, b, false, false);
    }
  }
  return pass.density + log(pass.jacobian);
}

double population_density(const void *data, void *workspace, const double *x, double *gradient) {
  const population_model *model = data;
  const population_workspace *work = workspace;
  double density = population_shared(model, work, x, gradient);
  for (int herd = 0; herd < model->herds && isfinite(density); herd++) {
    density += population_herd(model, work, herd, x, gradient);
  }

  latent_pass pass = {.model = model, .work = work, .x = x, .gradient = gradient};
  memset(work->by_seen, 0, (size_t)model->cycle.tape.leaves * sizeof(double));
  for (pass.at = pass.year = model->calendar - 1; pass.year >= 0; pass.at = --pass.year) {
    for (int b = model->tier_start[HERD_ONCE] - 1; b >= 0; b--) {
      effect_backward(&pass, b, false, false, 0.0);
    }
  }
  add_parameter_slopes(model, work);
  for (int k = 0; k < model->parameters; k++) {
    gradient[k] += work->by_parameter[k] * work->value_slope[k];
  }
  for (int b = 0; b < model->bends; b++) {
    bend_backward(model->bend + b, model->parameters, x, gradient);
  }
  return density;
}
