#ifndef PREDATION_POPULATION_SWEEP_H
#define PREDATION_POPULATION_SWEEP_H

// The sweep through a model's herds and years. It is compiled once for each width of pack.

#include "formula-packs.h"
#include "population-bends.h"
#include "population-columns.h"
#include "population-families.h"

static void *new_space(const void *data, const allocator allocate) {
  const population_model *model = data;
  const life_cycle *cycle = &model->cycle;
  const R_xlen_t years = most_years(model);
  sweep_space *work = allocate(1, sizeof(sweep_space));
  *work = (sweep_space){.coordinates = allocate(model->parameters, sizeof(pack)),
                        .by_coordinate = allocate(model->parameters, sizeof(pack)),
                        .parameters = allocate(model->parameters, sizeof(pack)),
                        .by_parameter = allocate(model->parameters, sizeof(pack)),
                        .value_slope = allocate(model->parameters, sizeof(pack)),
                        .seen = allocate(cycle->tape.leaves, sizeof(pack)),
                        .by_seen = allocate(cycle->tape.leaves, sizeof(pack)),
                        .values = allocate(years * tape_nodes(&cycle->tape), sizeof(pack)),
                        .slopes = allocate(tape_nodes(&cycle->tape), sizeof(pack)),
                        .by_lagged = allocate(years * cycle->lags.count, sizeof(pack)),
                        .moments = allocate(years * cycle->stages, sizeof(stage_moments)),
                        .by_moment = allocate(cycle->stages, sizeof(stage_moments)),
                        .latent = allocate(years * model->blocks, sizeof(latent_value)),
                        .arguments = allocate(years * model->arguments, sizeof(pack)),
                        .by_argument = allocate(years * model->arguments, sizeof(pack)),
                        .spare = allocate(years * model->arguments, sizeof(double))};
  return work;
}

// The leaves that a year begins with: parameters, shared effects, lags, linear predictors and data.
ALWAYS_INLINE void set_leaves(const latent_pass *pass, const latent_value *shared, pack *values) {
  const population_model *model = pass->model;
  const linear_predictors *linear = &model->linear;
  pack *seen = pass->work->seen;
  for (int k = 0; k < model->parameters; k++) {
    values[k] = seen[k];
  }
  for (int b = 0; b < model->tier_start[HERD_ONCE]; b++) {
    values[model->block[b].leaf] = seen[model->block[b].leaf] = shared[b].value;
  }
  const lagged_leaves *lags = &model->cycle.lags;
  for (int k = 0; k < lags->count; k++) {
    const R_xlen_t first = lagged_year(lags, k, pass->year) * tape_nodes(&model->cycle.tape);
    values[lags->leaf[k]] =
        pass->year > 0 ? pass->work->values[first + lags->node[k]] : pack_of(0.0);
  }
  const int *start = linear->start + pass->at * linear->count;
  for (int k = 0; k < linear->count; k++) {
    pack sum = pack_of(0.0);
    for (int term = start[k]; term < start[k + 1]; term++) {
      sum += seen[linear->parameter[term]] * linear->x[term];
    }
    values[linear->first_leaf + k] = seen[linear->first_leaf + k] = sum;
  }
  for (int k = 0; k < model->columns; k++) {
    values[linear->first_leaf + linear->count + k] =
        pack_of(model->column_values[pass->at * model->columns + k]);
  }
}

// The slope for a leaf that is set anew each year, by way of the tape and of the guides.
ALWAYS_INLINE pack take_slope(const sweep_space *work, const int leaf) {
  const pack slope = work->slopes[leaf] + work->by_seen[leaf];
  work->slopes[leaf] = work->by_seen[leaf] = pack_of(0.0);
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
    const pack slope = take_slope(pass->work, linear->first_leaf + k);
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

// Nothing follows the last year to make a wall, so its effects are not warped. Returns
// whether the herd is possible.
static pack_test years_forward(latent_pass *pass, const int herd) {
  const population_model *model = pass->model;
  const sweep_space *work = pass->work;
  const life_cycle *cycle = &model->cycle;
  const value_run rows = values_of(model, HERD_YEARLY, herd);
  for (int stage = 0; stage < cycle->stages; stage++) {
    work->moments[stage].log_mean = pack_of(model->log_initial[herd * cycle->stages + stage]);
    work->moments[stage].log_sd = pack_of(model->initial_sd[stage]);
  }

  pack_test possible = pack_of(0.0) < 1.0;
  for (pass->year = 0; pass->year < rows.count; pass->year++) {
    const bool last = pass->year + 1 == rows.count;
    pack *values = work->values + pass->year * tape_nodes(&cycle->tape);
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
    packs_forward(cycle->tape, values);
    for (int k = 0; k < model->arguments; k++) {
      work->arguments[pass->year * model->arguments + k] = values[model->argument_node[k]];
    }

    stage_moments *next = last ? work->by_moment : work->moments + (pass->year + 1) * cycle->stages;
    possible &= expect_stages(cycle, values, 1, next);
    for (int stage = 0; stage < cycle->stages && !last; stage++) {
      match_lognormal(cycle->process_variance[stage], next + stage);
    }
  }
  return possible;
}

static void years_backward(latent_pass *pass, const int herd) {
  const population_model *model = pass->model;
  const sweep_space *work = pass->work;
  const life_cycle *cycle = &model->cycle;
  const value_run rows = values_of(model, HERD_YEARLY, herd);
  memset(work->slopes, 0, (size_t)tape_nodes(&cycle->tape) * sizeof(pack));
  memset(work->by_seen, 0, (size_t)cycle->tape.leaves * sizeof(pack));
  memset(work->by_lagged, 0, (size_t)(rows.count * cycle->lags.count) * sizeof(pack));

  for (pass->year = rows.count - 1; pass->year >= 0; pass->year--) {
    const bool last = pass->year + 1 == rows.count;
    pack *values = work->values + pass->year * tape_nodes(&cycle->tape);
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
    packs_backward(cycle->tape, values, work->slopes);
    for (int b = model->blocks - 1; b >= model->first_column; b--) {
      column_backward(pass, b, values);
    }
    const int first_effect = model->tier_start[HERD_YEARLY] + cycle->stages;
    for (int b = model->first_column - 1; b >= first_effect; b--) {
      effect_backward(pass, b, false, !last, work->slopes[model->block[b].leaf]);
      work->slopes[model->block[b].leaf] = pack_of(0.0);
    }
    numbers_backward(pass);
    leaves_backward(pass, shared_values(pass, herd));
  }
  for (int k = 0; k < model->parameters; k++) {
    work->by_seen[k] += work->slopes[k];
  }
}

static pack observe_stream(const population_model *model, const sweep_space *work,
                           const data_stream *stream, const value_run rows) {
  const observation_family *family = FAMILIES + stream->family;
  observation seen = {.width = stream->width,
                      .arguments = stream->arguments,
                      .stride = model->arguments,
                      .lanes = PACK,
                      .size_known = stream->size_known};
  pack density = pack_of(0.0);
  if (family->series != NULL) {
    seen.y = stream->tally + rows.first * stream->arguments;
    seen.years = (int)rows.count;
    for (int lane = 0; lane < PACK; lane++) {
      seen.x = (const double *)(work->arguments + stream->first_argument) + lane;
      seen.slope = (double *)(work->by_argument + stream->first_argument) + lane;
      LANE(density, lane) = family->series(&seen, work->spare);
    }
    return density;
  }

  for (R_xlen_t year = 0; year < rows.count; year++) {
    const R_xlen_t first = year * model->arguments + stream->first_argument;
    seen.y = stream->y + (rows.first + year) * stream->width;
    seen.x = (const double *)(work->arguments + first);
    seen.slope = (double *)(work->by_argument + first);
    seen.years = (int)(rows.count - year);
    if (!isnan(*seen.y)) {
      density += family->log_density(&seen);
    }
  }
  return density;
}

static void add_parameter_slopes(const population_model *model, const sweep_space *work) {
  for (int k = 0; k < model->parameters; k++) {
    work->by_parameter[k] += work->by_seen[k];
  }
}

static latent_pass new_pass(const population_model *model, const sweep_space *work,
                            const sampler_points *points) {
  return (latent_pass){.model = model, .work = work, .points = points, .jacobian = pack_of(1.0)};
}

static void add_density(const latent_pass *pass, sampler_points *points) {
  const pack density = pass->density + pack_log(pass->jacobian);
  for (int lane = 0; lane < PACK; lane++) {
    points->density[lane] += LANE(density, lane);
  }
}

static void sweep_herd(const population_model *model, void *space, const int herd,
                       const bool scored, sampler_points *points) {
  const sweep_space *work = space;
  latent_pass pass = new_pass(model, work, points);
  pass.at = herd;
  memcpy(work->seen, work->parameters, (size_t)model->parameters * sizeof(pack));
  for (int b = model->tier_start[HERD_ONCE]; b < model->tier_start[HERD_YEARLY]; b++) {
    draw_effect(&pass, b, true, false);
  }
  const pack_test possible = years_forward(&pass, herd);
  if (!scored) {
    return;
  }

  // An observation may look to later years, so all are scored once the herd has been drawn.
  const value_run rows = values_of(model, HERD_YEARLY, herd);
  memset(work->by_argument, 0, (size_t)(rows.count * model->arguments) * sizeof(pack));
  for (int k = 0; k < model->streams; k++) {
    pass.density += observe_stream(model, work, model->stream + k, rows);
  }
  pass.density = if_possible(possible, pass.density);
  add_density(&pass, points);

  years_backward(&pass, herd);
  pass.at = herd;
  pass.year = 0;
  for (int b = model->tier_start[HERD_YEARLY] - 1; b >= model->tier_start[HERD_ONCE]; b--) {
    effect_backward(&pass, b, true, false, pack_of(0.0));
  }
  add_parameter_slopes(model, work);
}

static void sweep_shared(const population_model *model, void *space, sampler_points *points) {
  const sweep_space *work = space;
  latent_pass pass = new_pass(model, work, points);
  for (int k = 0; k < model->parameters; k++) {
    work->parameters[k] = work->coordinates[k] = gather(points->x, k);
  }
  for (int b = 0; b < model->bends; b++) {
    bend_forward(model->bend + b, model->parameters, work->parameters);
  }
  for (int k = 0; k < model->parameters; k++) {
    const prior_point prior = prior_at(&model->priors, k, work->parameters[k]);
    work->seen[k] = work->parameters[k] = prior.value;
    work->value_slope[k] = prior.value_slope;
    work->by_parameter[k] = pack_of(0.0);
    work->by_coordinate[k] = prior.density_slope;
    pass.density += prior.density;
  }
  for (; pass.year < model->calendar; pass.at = ++pass.year) {
    for (int b = 0; b < model->tier_start[HERD_ONCE]; b++) {
      draw_effect(&pass, b, false, false);
    }
  }
  memset(points->density, 0, sizeof(points->density));
  add_density(&pass, points);
}

static void sweep_all(const void *data, void *space, sampler_points *points) {
  const population_model *model = data;
  const sweep_space *work = space;
  sweep_shared(model, space, points);
  for (int herd = 0; herd < model->herds; herd++) {
    sweep_herd(model, space, herd, true, points);
  }

  latent_pass pass = new_pass(model, work, points);
  memset(work->by_seen, 0, (size_t)model->cycle.tape.leaves * sizeof(pack));
  for (pass.at = pass.year = model->calendar - 1; pass.year >= 0; pass.at = --pass.year) {
    for (int b = model->tier_start[HERD_ONCE] - 1; b >= 0; b--) {
      effect_backward(&pass, b, false, false, pack_of(0.0));
    }
  }
  add_parameter_slopes(model, work);
  for (int k = 0; k < model->parameters; k++) {
    work->by_coordinate[k] += work->by_parameter[k] * work->value_slope[k];
  }
  for (int b = 0; b < model->bends; b++) {
    bend_backward(model->bend + b, model->parameters, work->coordinates, work->by_coordinate);
  }
  for (int k = 0; k < model->parameters; k++) {
    scatter(work->by_coordinate[k], points->gradient, k);
  }
}

static double parameter_in(const void *space, const int k, const int lane) {
  const sweep_space *work = space;
  return LANE(work->parameters[k], lane);
}

static drawn_value drawn_in(const population_model *model, const void *space, const R_xlen_t year,
                            const int b, const int lane) {
  const sweep_space *work = space;
  const latent_value *latent = work->latent + year * model->blocks + b;
  drawn_value drawn = {LANE(latent->mean, lane), LANE(latent->sd, lane), LANE(latent->z, lane),
                       LANE(latent->value, lane)};
  // A stage's number is on the tape, since hunts may have followed its draw.
  const int stage = b - model->tier_start[HERD_YEARLY];
  if (stage >= 0 && stage < model->cycle.stages) {
    const pack *values = work->values + year * tape_nodes(&model->cycle.tape);
    drawn.value = LANE(values[model->parameters + stage], lane);
  }
  return drawn;
}

static const population_sweep SWEEP = {PACK,       new_space,    sweep_all, sweep_shared,
                                       sweep_herd, parameter_in, drawn_in};

#endif
