#include "population-model.h"

#include "core-cholesky.h"
#include "population-families.h"
#include "population-process.h"

static int most_rows(const population_model *model) {
  int most = 0;
  for (int herd = 0; herd < model->herds; herd++) {
    const int rows = model->first_row[herd + 1] - model->first_row[herd];
    most = rows > most ? rows : most;
  }
  return most;
}

R_xlen_t most_latent_values(const population_model *model) {
  const R_xlen_t yearly = model->cycle.stages + model->cycle.year_effects;
  return model->herd_effects + most_rows(model) * yearly;
}

void *population_allocate(const void *data, const allocator allocate) {
  const population_model *model = data;
  const life_cycle *cycle = &model->cycle;
  const R_xlen_t rows = most_rows(model);
  population_workspace *work = allocate(1, sizeof(population_workspace));
  *work = (population_workspace){
      .parameters = allocate(cycle->parameters, sizeof(double)),
      .parameter_slopes = allocate(cycle->parameters, sizeof(double)),
      .chain_rule = allocate(cycle->parameters, sizeof(double)),
      .seen = allocate(guide_width(model), sizeof(double)),
      .seen_slopes = allocate(guide_width(model), sizeof(double)),
      .values = allocate(rows * tape_nodes(&cycle->tape), sizeof(double)),
      .slopes = allocate(tape_nodes(&cycle->tape), sizeof(double)),
      .stream_slopes = allocate(3 * rows * model->streams.count, sizeof(double)),
      .mean = allocate(cycle->stages, sizeof(double)),
      .variance = allocate(cycle->stages, sizeof(double)),
      .latent = allocate(most_latent_values(model), sizeof(latent_value))};
  return work;
}

// One parameter's log prior, as a density of its coordinate `x`, with that density's `slope`. Also
// gives the parameter's `value`, and how fast that moves with `x`.
static double parameter_prior(const parameter_priors *priors, const int k, const double x,
                              double *slope, double *value, double *speed) {
  const double a = priors->a[k];
  const double b = priors->b[k];
  switch (priors->kind[k]) {
  case PRIOR_FIXED:
    *value = a;
    *speed = 0.0;
    *slope = -x;
    return -0.5 * x * x;
  case PRIOR_BETA: {
    const double soft = softplus(x);
    const double share = exp(x - soft);
    *value = priors->linked[k] ? x : priors->low[k] + priors->span[k] * share;
    *speed = priors->linked[k] ? 1.0 : priors->span[k] * share * (1.0 - share);
    *slope = a - (a + b) * share;
    return a * x - (a + b) * soft;
  }
  case PRIOR_EXPONENTIAL: {
    // The mean is a. Above b the value is linear in x, since exp() would be too steep a wall.
    const double soft = softplus(x);
    const double tilt = exp(x - soft);
    *value = b * soft;
    *speed = b * tilt;
    *slope = 1.0 - tilt - *speed / a;
    return x - soft - *value / a;
  }
  default: {
    const bool raised = priors->kind[k] == PRIOR_LOGNORMAL && !priors->linked[k];
    const double z = (x - a) / b;
    *value = raised ? exp(x) : x;
    *speed = raised ? *value : 1.0;
    *slope = -z / b;
    return -0.5 * z * z;
  }
  }
}

double population_parameters(const population_model *model, const population_workspace *work,
                             const double *x, double *gradient) {
  double density = 0.0;
  for (int k = 0; k < model->cycle.parameters; k++) {
    density += parameter_prior(&model->priors, k, x[k], gradient + k, work->parameters + k,
                               work->chain_rule + k);
    work->parameter_slopes[k] = 0.0;
  }
  return density;
}

// A pass through one herd's latent values, in either direction.
typedef struct {
  const population_model *model;
  const population_workspace *work;
  const double *x, *guide;
  double *gradient;
  R_xlen_t at;
  int width;
  double density;
  double shrinkage; // a running product, so that a herd needs few logs
} herd_pass;

// Draws the next latent value, whose mean and SD are set, from the first `used` things seen.
// Returns its departure from the mean.
ALWAYS_INLINE double draw(herd_pass *pass, const int used) {
  latent_value *latent = pass->work->latent + pass->at;
  const double *guide = pass->guide + pass->at * (pass->width + 1);
  const double *seen = pass->work->seen;
  const double sd = latent->sd;
  double pull = 0.0;
  for (int i = 0; i < used; i++) {
    pull += guide[i] * seen[i];
  }
  const double shrink = 1.0 / sqrt(1.0 + sd * sd * guide[pass->width]);
  const double noise = shrink * (sd * shrink * pull + pass->x[pass->at]);
  latent->pull = pull;
  latent->shrink = shrink;
  latent->noise = noise;

  pass->at++;
  pass->density -= 0.5 * noise * noise;
  pass->shrinkage *= shrink;
  if (pass->shrinkage < 1e-150) {
    pass->density += log(pass->shrinkage);
    pass->shrinkage = 1.0;
  }
  return sd * noise;
}

// Steps back over the last draw, given the slope for its departure. Returns the slope for its SD.
ALWAYS_INLINE double draw_backward(herd_pass *pass, const int used, const double by_departure) {
  const R_xlen_t at = --pass->at;
  const latent_value *latent = pass->work->latent + at;
  const double *guide = pass->guide + at * (pass->width + 1);
  double *seen_slopes = pass->work->seen_slopes;
  const double sd = latent->sd;
  const double squared = latent->shrink * latent->shrink;
  const double by_noise = by_departure * sd - latent->noise;
  const double by_pull = by_noise * sd * squared;
  pass->gradient[at] = by_noise * latent->shrink;
  for (int i = 1; i < used; i++) {
    seen_slopes[i] += by_pull * guide[i];
  }

  const double by_log_shrink = by_noise * (latent->noise + sd * squared * latent->pull) + 1.0;
  return by_departure * latent->noise +
         squared * (by_noise * latent->pull - by_log_shrink * sd * guide[pass->width]);
}

static void draw_herd_effects(herd_pass *pass) {
  const population_model *model = pass->model;
  double *own = pass->work->seen + 1;
  for (int k = 0; k < model->herd_effects; k++) {
    latent_value *effect = pass->work->latent + pass->at;
    effect->mean = own[model->herd_target[k]];
    effect->sd = own[model->herd_sd[k]];
    effect->value = draw(pass, first_seen_stage(model));
    own[model->herd_target[k]] += effect->value;
  }
}

static void herd_effects_backward(herd_pass *pass) {
  const population_model *model = pass->model;
  double *slopes = pass->work->seen_slopes + 1;
  for (int k = model->herd_effects - 1; k >= 0; k--) {
    const double by_sd =
        draw_backward(pass, first_seen_stage(model), slopes[model->herd_target[k]]);
    slopes[model->herd_sd[k]] += by_sd;
  }
}

// The first year's numbers are those left after its removals, so it has none.
ALWAYS_INLINE void draw_numbers(herd_pass *pass, const double *removals, double *numbers) {
  const int stages = pass->model->cycle.stages;
  latent_value *number = pass->work->latent + pass->at;
  double *seen = pass->work->seen + first_seen_stage(pass->model);
  for (int stage = 0; stage < stages; stage++) {
    seen[stage] = number[stage].mean;
  }
  for (int stage = 0; stage < stages; stage++) {
    seen[stage] += draw(pass, first_seen_effect(pass->model));
    if (removals[stage] > 0.0) {
      pass->density += take_harvest(removals[stage], number + stage);
    } else {
      number[stage].value = exp(seen[stage]) - removals[stage];
    }
    numbers[stage] = number[stage].value;
  }
}

ALWAYS_INLINE void chain_slopes(const latent_value *latent, const double by_value, double *by) {
  for (int k = 0; k < 3; k++) {
    by[k] = by_value * latent->value_slope[k] + latent->density_slope[k];
  }
}

// Leaves the slopes for each stage's mean and variance in the workspace.
ALWAYS_INLINE void numbers_backward(herd_pass *pass, const double *removals, const bool first) {
  const population_workspace *work = pass->work;
  const int stages = pass->model->cycle.stages;
  const latent_value *number = work->latent + pass->at - stages;
  double *by_number = work->slopes + pass->model->cycle.parameters;
  double *by_seen = work->seen_slopes + first_seen_stage(pass->model);
  for (int stage = stages - 1; stage >= 0; stage--) {
    const latent_value *own = number + stage;
    double by[3] = {by_number[stage] * (own->value + removals[stage]), 0.0, 0.0};
    by[1] = by[0];
    if (removals[stage] > 0.0) {
      chain_slopes(own, by_number[stage], by);
    }
    work->mean[stage] = by[0];
    work->variance[stage] =
        by[2] + draw_backward(pass, first_seen_effect(pass->model), by[1] + by_seen[stage]);
    by_number[stage] = 0.0;
  }
  for (int stage = 0; stage < stages && !first; stage++) {
    lognormal_backward(number + stage, work->mean[stage] + by_seen[stage], work->variance[stage],
                       work->mean + stage, work->variance + stage);
    by_seen[stage] = 0.0;
  }
}

// Nothing follows the last year to make a wall, so its effects are not eased.
ALWAYS_INLINE void draw_year_effects(herd_pass *pass, const bool last, double *effects) {
  const life_cycle *cycle = &pass->model->cycle;
  const int first = first_seen_effect(pass->model);
  double *seen = pass->work->seen;
  for (int k = 0; k < cycle->year_effects; k++) {
    latent_value *effect = pass->work->latent + pass->at;
    effect->mean = 0.0;
    effect->sd = seen[1 + cycle->year_sd[k]];
    seen[first + k] = effect->value = draw(pass, first + k);
    const int survival = last ? -1 : pass->model->eased[k];
    if (survival >= 0) {
      pass->density += ease_bad_year(seen[1 + survival], effect);
    }
    effects[k] = effect->value;
  }
}

ALWAYS_INLINE void year_effects_backward(herd_pass *pass, const bool last) {
  const life_cycle *cycle = &pass->model->cycle;
  const int first = first_seen_effect(pass->model);
  double *by_effect = pass->work->slopes + cycle->parameters + cycle->stages;
  double *by_seen = pass->work->seen_slopes;
  for (int k = cycle->year_effects - 1; k >= 0; k--) {
    const latent_value *effect = pass->work->latent + pass->at - 1;
    const int survival = last ? -1 : pass->model->eased[k];
    double by[3] = {0.0, by_effect[k], 0.0};
    if (survival >= 0) {
      chain_slopes(effect, by_effect[k], by);
      by_seen[1 + survival] += by[0];
    }
    const double by_sd = by[2] + draw_backward(pass, first + k, by[1] + by_seen[first + k]);
    by_seen[1 + cycle->year_sd[k]] += by_sd;
    by_effect[k] = by_seen[first + k] = 0.0;
  }
}

ALWAYS_INLINE double observe(const data_streams *streams, const R_xlen_t row, const double *values,
                             double *slopes) {
  const double *y = streams->y + row * streams->count;
  double density = 0.0;
  for (int k = 0; k < streams->count; k++, slopes += 3) {
    if (!isnan(y[k])) {
      density += observation_density(streams->family[k], y[k], values[streams->mean_node[k]],
                                     values[streams->size_node[k]], values[streams->spread_node[k]],
                                     streams->size_known[k], slopes);
    }
  }
  return density;
}

ALWAYS_INLINE void observe_backward(const data_streams *streams, const R_xlen_t row,
                                    const double *stream_slopes, double *slopes) {
  const double *y = streams->y + row * streams->count;
  for (int k = 0; k < streams->count; k++, stream_slopes += 3) {
    if (!isnan(y[k])) {
      slopes[streams->mean_node[k]] += stream_slopes[0];
      slopes[streams->size_node[k]] += stream_slopes[1];
      slopes[streams->spread_node[k]] += stream_slopes[2];
    }
  }
}

static bool years_forward(herd_pass *pass, const int herd) {
  const population_model *model = pass->model;
  const population_workspace *work = pass->work;
  const life_cycle *cycle = &model->cycle;
  const R_xlen_t first = model->first_row[herd];
  const R_xlen_t rows = model->first_row[herd + 1] - first;
  for (int stage = 0; stage < cycle->stages; stage++) {
    work->latent[pass->at + stage].mean = model->log_initial[herd * cycle->stages + stage];
    work->latent[pass->at + stage].sd = model->initial_sd;
  }

  for (R_xlen_t year = 0; year < rows; year++) {
    const R_xlen_t row = first + year;
    double *values = work->values + year * tape_nodes(&cycle->tape);
    double *effects = values + cycle->parameters + cycle->stages;
    memcpy(values, work->seen + 1, (size_t)cycle->parameters * sizeof(double));
    memcpy(effects + cycle->year_effects, model->columns + row * cycle->columns,
           (size_t)cycle->columns * sizeof(double));
    draw_numbers(pass, model->removals + row * cycle->stages, values + cycle->parameters);
    draw_year_effects(pass, year + 1 == rows, effects);
    tape_forward_one(&cycle->tape, values);
    pass->density += observe(&model->streams, row, values,
                             work->stream_slopes + 3 * year * model->streams.count);

    if (!stage_moments(cycle, values, work->mean, work->variance)) {
      return false;
    }
    for (int stage = 0; stage < cycle->stages && year + 1 < rows; stage++) {
      set_lognormal(cycle, work->mean[stage], work->variance[stage],
                    work->latent + pass->at + stage);
    }
  }
  return true;
}

static void years_backward(herd_pass *pass, const int herd) {
  const population_model *model = pass->model;
  const population_workspace *work = pass->work;
  const life_cycle *cycle = &model->cycle;
  const R_xlen_t first = model->first_row[herd];
  const R_xlen_t rows = model->first_row[herd + 1] - first;
  memset(work->slopes, 0, (size_t)tape_nodes(&cycle->tape) * sizeof(double));
  memset(work->seen_slopes, 0, (size_t)pass->width * sizeof(double));

  for (R_xlen_t year = rows - 1; year >= 0; year--) {
    const R_xlen_t row = first + year;
    const double *values = work->values + year * tape_nodes(&cycle->tape);
    if (year + 1 < rows) {
      stage_moments_backward(cycle, values, work->mean, work->variance, work->slopes);
    }
    observe_backward(&model->streams, row, work->stream_slopes + 3 * year * model->streams.count,
                     work->slopes);
    tape_backward_one(&cycle->tape, values, work->slopes);
    year_effects_backward(pass, year + 1 == rows);
    numbers_backward(pass, model->removals + row * cycle->stages, year == 0);
  }

  for (int k = 0; k < cycle->parameters; k++) {
    work->seen_slopes[1 + k] += work->slopes[k];
  }
}

double population_herd(const population_model *model, const population_workspace *work,
                       const int herd, const double *x, double *gradient) {
  const int width = guide_width(model);
  herd_pass pass = {.model = model,
                    .work = work,
                    .x = x,
                    .guide = model->guide + latent_offset(model, herd) * (width + 1),
                    .width = width,
                    .shrinkage = 1.0};
  work->seen[0] = 1.0;
  memcpy(work->seen + 1, work->parameters, (size_t)model->cycle.parameters * sizeof(double));
  draw_herd_effects(&pass);
  if (!years_forward(&pass, herd)) {
    return -INFINITY;
  }

  if (gradient != NULL) {
    pass.gradient = gradient;
    years_backward(&pass, herd);
    herd_effects_backward(&pass);
    for (int k = 0; k < model->cycle.parameters; k++) {
      work->parameter_slopes[k] += work->seen_slopes[1 + k];
    }
  }
  return pass.density + log(pass.shrinkage);
}

double population_density(const void *data, void *workspace, const double *x, double *gradient) {
  const population_model *model = data;
  const population_workspace *work = workspace;
  const int parameters = model->cycle.parameters;
  double density = population_parameters(model, work, x, gradient);
  for (int herd = 0; herd < model->herds && isfinite(density); herd++) {
    const R_xlen_t first = parameters + latent_offset(model, herd);
    density += population_herd(model, work, herd, x + first, gradient + first);
  }
  for (int k = 0; k < parameters; k++) {
    gradient[k] += work->parameter_slopes[k] * work->chain_rule[k];
  }
  return density;
}
