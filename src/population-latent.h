#ifndef PREDATION_POPULATION_LATENT_H
#define PREDATION_POPULATION_LATENT_H

// Draws effects and numbers from their coordinates, through their guides, and takes slopes back.

#include "population-density.h"
#include "population-priors.h"
#include "population-warps.h"

typedef struct {
  pack *coordinates, *by_coordinate;             // a parameter
  pack *parameters, *by_parameter, *value_slope; // a parameter
  pack *seen, *by_seen;                          // a leaf: what the guides look at
  pack *values, *slopes;                         // nodes x years, and nodes
  pack *by_lagged;                               // lags x years
  stage_moments *moments, *by_moment;            // stages x years, and stages
  latent_value *latent;                          // blocks x years
  pack *arguments, *by_argument;                 // arguments x years
  double *spare;                                 // the same, for a family's own use
} sweep_space;

// A pass through the shared blocks, or through one herd's, in either direction.
typedef struct {
  const population_model *model;
  const sweep_space *work;
  const sampler_points *points;
  R_xlen_t at, year; // the place among a block's values, and among the herd's
  pack density;
  pack jacobian; // a running product of z_sd, so that a herd needs few logs
} latent_pass;

ALWAYS_INLINE latent_value *latent_of(const latent_pass *pass, const int block) {
  return pass->work->latent + pass->year * pass->model->blocks + block;
}

ALWAYS_INLINE const double *guide_of(const latent_pass *pass, const latent_block *block) {
  return block->guide + pass->at * (GUIDE_WEIGHTS + block->seen);
}

// z ~ N(0, 1), updated by the guide's pseudo-observation, is N(z_mean, z_sd^2), and the coordinate
// is the standard score of z in that. Returns the departure, sd z.
ALWAYS_INLINE pack draw(latent_pass *pass, const latent_block *block, latent_value *latent) {
  const double *guide = guide_of(pass, block);
  pack information = pack_of(guide[GUIDE_INTERCEPT]);
  for (int k = 0; k < block->seen; k++) {
    information += guide[GUIDE_WEIGHTS + k] * pass->work->seen[block->sees[k]];
  }
  const pack sd = latent->sd;
  const pack z_precision = 1.0 + sd * sd * guide[GUIDE_PRECISION];
  const pack z_variance = 1.0 / z_precision;
  const pack z_sd = pack_sqrt(z_precision) * z_variance;
  const pack z_mean = sd * z_variance * information;
  const pack z = z_mean + z_sd * gather(pass->points->x, coordinate_of(block, pass->at));
  latent->information = information;
  latent->z_sd = z_sd;
  latent->z = z;

  pass->density -= 0.5 * z * z;
  pass->jacobian *= z_sd;
  const pack_test safe = pass->jacobian > 1e-150;
  if (!in_every_lane(safe)) {
    pass->density = pick(safe, pass->density, pass->density + pack_log(pass->jacobian));
    pass->jacobian = pick(safe, pass->jacobian, pack_of(1.0));
  }
  return sd * z;
}

// Returns the slope for the SD.
ALWAYS_INLINE pack draw_backward(const latent_pass *pass, const latent_block *block,
                                 const latent_value *latent, const pack by_departure) {
  const double *guide = guide_of(pass, block);
  const pack sd = latent->sd;
  const pack z_variance = latent->z_sd * latent->z_sd;
  const pack by_z = by_departure * sd - latent->z;
  const pack by_information = by_z * sd * z_variance;
  scatter(by_z * latent->z_sd, pass->points->gradient, coordinate_of(block, pass->at));
  for (int k = 0; k < block->seen; k++) {
    pass->work->by_seen[block->sees[k]] += by_information * guide[GUIDE_WEIGHTS + k];
  }

  const pack z_mean = sd * z_variance * latent->information;
  const pack by_log_z_sd = by_z * (latent->z + z_mean) + 1.0;
  return by_departure * latent->z +
         z_variance * (by_z * latent->information - by_log_z_sd * sd * guide[GUIDE_PRECISION]);
}

// e_t = rho e_(t-1) + sd sqrt(1 - rho^2) z, so that every year has the same SD. The guide sees the
// effect as its mean until it is drawn.
static void begin_run(const latent_pass *pass, const latent_block *block, latent_value *effect) {
  pack *seen = pass->work->seen;
  if (pass->year > 0) {
    const pack rho = seen[block->correlation];
    effect->mean = rho * (effect - pass->model->blocks)->value;
    effect->sd *= pack_sqrt(1.0 - rho * rho);
  }
  seen[block->leaf] = effect->mean;
}

// Returns the slope for the SD of all years, given those for this year's mean and SD.
static pack run_backward(const latent_pass *pass, const int b, const latent_slopes by) {
  if (pass->year == 0) {
    return by.sd;
  }
  const latent_block *block = pass->model->block + b;
  const pack rho = pass->work->seen[block->correlation];
  const pack root = pack_sqrt(1.0 - rho * rho);
  latent_value *before = latent_of(pass, b) - pass->model->blocks;
  before->by_value += by.mean * rho;
  pass->work->by_seen[block->correlation] +=
      by.mean * before->value - by.sd * pass->work->seen[block->sd] * rho / root;
  return by.sd * root;
}

// A free year's rate has the rate's own prior, so the normal density of z is taken out again.
static pack free_density(const latent_pass *pass, const int rate, latent_value *effect) {
  const pack coordinate = pass->work->parameters[rate] + effect->value;
  const prior_point prior = prior_at(&pass->model->stated, rate, coordinate);
  effect->by_value = prior.density_slope + effect->z / effect->sd;
  return prior.density + 0.5 * effect->z * effect->z;
}

// An effect that is drawn once adds to its parameter, and a yearly one has a leaf of its own.
ALWAYS_INLINE void draw_effect(latent_pass *pass, const int b, const bool once, const bool warp) {
  const latent_block *block = pass->model->block + b;
  const bool runs = !once && block->correlation >= 0;
  latent_value *effect = latent_of(pass, b);
  pack *seen = pass->work->seen;
  effect->mean = once ? seen[block->leaf] : pack_of(0.0);
  effect->sd = seen[block->sd];
  effect->by_value = pack_of(0.0);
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
                                   const bool warp, const pack by_leaf) {
  const latent_block *block = pass->model->block + b;
  const latent_value *effect = latent_of(pass, b);
  pack *by_seen = pass->work->by_seen;
  const pack by_value = by_leaf + effect->by_value;
  latent_slopes by = {.departure = by_value};
  if (warp && block->survival >= 0) {
    by = warp_backward(effect, by_value);
    by_seen[block->survival] += by.mean;
  }
  by.departure += by_seen[block->leaf];
  by.mean += by_value + by_seen[block->leaf];
  by_seen[block->leaf] = once ? by_seen[block->leaf] : pack_of(0.0);
  by.sd += draw_backward(pass, block, effect, by.departure);
  if (!once && block->correlation >= 0) {
    by.mean += by_seen[block->leaf];
    by_seen[block->leaf] = pack_of(0.0);
    by.sd = run_backward(pass, b, by);
  }
  by_seen[block->sd] += by.sd;
}

// A guide sees the log of each stage that has been drawn, and the mean of the log of the others.
ALWAYS_INLINE void draw_numbers(latent_pass *pass, pack *values) {
  const population_model *model = pass->model;
  const int stages = model->cycle.stages;
  const int first = model->tier_start[HERD_YEARLY];
  const stage_moments *moments = pass->work->moments + pass->year * stages;
  const double *removals = model->removals + pass->at * stages;
  pack *seen = pass->work->seen + model->parameters;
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
      number->value = pack_exp(seen[stage]) - removals[stage];
    }
    values[model->parameters + stage] = number->value;
  }
}

// Leaves the slopes for each stage's moments in the workspace.
ALWAYS_INLINE void numbers_backward(const latent_pass *pass) {
  const population_model *model = pass->model;
  const sweep_space *work = pass->work;
  const int stages = model->cycle.stages;
  const int first = model->tier_start[HERD_YEARLY];
  const double *removals = model->removals + pass->at * stages;
  pack *by_number = work->slopes + model->parameters;
  pack *by_seen = work->by_seen + model->parameters;
  for (int stage = stages - 1; stage >= 0; stage--) {
    const latent_value *number = latent_of(pass, first + stage);
    const pack by_log = by_number[stage] * (number->value + removals[stage]);
    const latent_slopes by = removals[stage] > 0.0 ? warp_backward(number, by_number[stage])
                                                   : (latent_slopes){by_log, by_log, pack_of(0.0)};
    const pack by_sd =
        draw_backward(pass, model->block + first + stage, number, by.departure + by_seen[stage]);
    work->by_moment[stage].log_mean = by.mean;
    work->by_moment[stage].log_sd = by.sd + by_sd;
    by_number[stage] = pack_of(0.0);
  }
  for (int stage = 0; stage < stages && pass->year > 0; stage++) {
    work->by_moment[stage].log_mean += by_seen[stage];
    match_lognormal_backward(work->moments + pass->year * stages + stage, work->by_moment + stage);
    by_seen[stage] = pack_of(0.0);
  }
}

#endif
