#ifndef PREDATION_POPULATION_COLUMNS_H
#define PREDATION_POPULATION_COLUMNS_H

// Draws the unsure columns, and takes the hunts among them. MODEL.md, "Unsure data".

#include "population-latent.h"

// Keeps a hunt from leaving exactly none, so that the backward pass can undo it.
static const double LEAST_SPARED = 1e-12;

static pack hunted_total(const unsure_column *hunt, const pack *numbers) {
  pack total = pack_of(0.0);
  for (int k = 0; k < hunt->stages; k++) {
    total += numbers[hunt->stage[k]];
  }
  return total;
}

// Returns what the density gains, as a warp does.
static pack take_hunt(const unsure_column *hunt, const bool sampled, latent_value *taken,
                      pack *numbers) {
  const pack sd = sampled ? taken->sd : pack_of(KNOWN_HUNT_CV);
  const hunt_warp warp = warp_hunt(taken->wanted, hunted_total(hunt, numbers), sd);
  for (int l = 0; l < PACK; l++) {
    LANE(taken->spared, l) = LEAST_SPARED - expm1(LANE(warp.log_share, l));
  }
  taken->value = taken->wanted * pack_exp(warp.shift);
  taken->state += warp.shift;
  for (int k = 0; k < hunt->stages; k++) {
    numbers[hunt->stage[k]] *= taken->spared;
  }
  const pack squares = -warp.shift * (2.0 * taken->sd * taken->z + warp.shift) / (sd * sd);
  return 0.5 * squares + (sampled ? warp.log_slope : pack_of(0.0));
}

// Turns the numbers, and the slopes for them, back into those before the hunt.
static latent_slopes hunt_backward(const unsure_column *hunt, const bool sampled,
                                   const latent_value *taken, const pack by_taken, pack *numbers,
                                   pack *by_number) {
  pack by_spared = pack_of(0.0);
  for (int k = 0; k < hunt->stages; k++) {
    numbers[hunt->stage[k]] /= taken->spared;
    by_spared += by_number[hunt->stage[k]] * numbers[hunt->stage[k]];
  }
  const pack sd = sampled ? taken->sd : pack_of(KNOWN_HUNT_CV);
  const pack total = hunted_total(hunt, numbers);
  const hunt_warp warp = warp_hunt(taken->wanted, total, sd);
  const pack share = pack_exp(warp.log_share);
  const pack by_log_share = (by_taken * total - by_spared) * share;
  const pack by_shift = taken->by_value - (taken->sd * taken->z + warp.shift) / (sd * sd);
  const pack by_u = by_log_share * pack_exp(warp.log_slope) -
                    (by_shift + (sampled ? 2.0 / sd : pack_of(0.0))) * warp.pressed;
  const pack by_total = by_taken * share - by_u / total;
  for (int k = 0; k < hunt->stages; k++) {
    by_number[hunt->stage[k]] = by_number[hunt->stage[k]] * taken->spared + by_total;
  }
  return (latent_slopes){.mean = by_u, .departure = by_u - warp.shift / (sd * sd)};
}

// The first year's numbers are those after its hunt.
ALWAYS_INLINE bool is_taken(const latent_pass *pass, const latent_block *block) {
  const bool some = is_sampled(block, pass->at) || block->column.known[pass->at] > 0.0;
  return block->column.stages > 0 && pass->year > 0 && some;
}

static void draw_column(latent_pass *pass, const int b, pack *values) {
  const latent_block *block = pass->model->block + b;
  const unsure_column *column = &block->column;
  latent_value *latent = latent_of(pass, b);
  pack *seen = pass->work->seen + block->leaf;
  latent->mean = latent->sd = latent->z = latent->state = latent->by_value = *seen = pack_of(0.0);
  latent->wanted = pack_of(column->known[pass->at]);
  if (is_sampled(block, pass->at)) {
    const pack last = pass->year > 0 ? (latent - pass->model->blocks)->state : pack_of(0.0);
    latent->mean = *seen = column->carry[pass->at] * last;
    latent->sd = pack_of(column->sd[pass->at]);
    latent->state = *seen = latent->mean + draw(pass, block, latent);
    const pack linear = column->centre[pass->at] + latent->state;
    latent->wanted += column->logged ? pack_exp(linear) : linear;
  }
  latent->value = latent->wanted;
  if (is_taken(pass, block)) {
    pass->density +=
        take_hunt(column, is_sampled(block, pass->at), latent, values + pass->model->parameters);
  }
  values[block->leaf] = latent->value;
}

// A column's `by_value` is the slope for its state, by way of the next year.
static void column_backward(const latent_pass *pass, const int b, pack *values) {
  const sweep_space *work = pass->work;
  const latent_block *block = pass->model->block + b;
  const unsure_column *column = &block->column;
  latent_value *latent = latent_of(pass, b);
  const pack by_leaf = work->slopes[block->leaf];
  const pack slope = column->logged ? latent->wanted - column->known[pass->at] : pack_of(1.0);
  latent_slopes by = {.mean = by_leaf * slope, .departure = by_leaf * slope};
  if (is_taken(pass, block)) {
    const int first = pass->model->parameters;
    by = hunt_backward(column, is_sampled(block, pass->at), latent, by_leaf, values + first,
                       work->slopes + first);
  }
  pack *by_seen = work->by_seen + block->leaf;
  const pack by_state = latent->by_value + *by_seen;
  work->slopes[block->leaf] = *by_seen = pack_of(0.0);
  if (is_sampled(block, pass->at)) {
    draw_backward(pass, block, latent, by.departure + by_state);
    if (pass->year > 0) {
      const pack by_mean = by.mean + by_state + *by_seen;
      (latent - pass->model->blocks)->by_value = by_mean * column->carry[pass->at];
    }
    *by_seen = pack_of(0.0);
  }
}

#endif
