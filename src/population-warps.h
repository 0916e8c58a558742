#ifndef PREDATION_POPULATION_WARPS_H
#define PREDATION_POPULATION_WARPS_H

// Changes of variable that take walls out of the sampler's way. MODEL.md, "The warps". Each
// turns a departure d into the true one, d*, sets the value, and returns what the density gains:
//   (d^2 - d*^2) / (2 sd^2) + log(dd* / dd).

#include "matrix-step.h"

// A quantity's slopes for the mean of a latent value, its departure from that, and its SD.
typedef struct {
  pack mean, departure, sd;
} latent_slopes;

// One latent value, as the forward pass leaves it.
typedef struct {
  pack mean, sd, z; // its departure from the mean is sd z
  pack information, z_sd;
  pack value;    // as it is reported: an effect, or a number of animals
  pack by_value; // of an effect, by way of the herds that share it and of its next year
  latent_slopes value_slope, density_slope; // of a warp
  pack state, wanted, spared;               // of a column: e, and a hunt's number and share left
} latent_value;

// A share of the herd. Half of this, or twice it, mixed worse on real herds.
static const double LINEAR_DEATHS = 0.2;

// What a harvest leaves must be positive whatever the coordinate. In units of the median,
//   left = width softplus(room), room = (cubic(d) - taken) / width, d* = log(left + taken).
static inline pack warp_harvest(const double harvest, latent_value *number) {
  const pack sd = number->sd;
  const pack d = sd * number->z;
  const pack median = pack_exp(number->mean);
  const pack taken = harvest / median;
  const pack width = 0.5 * sd;
  const pack cubic_slope = 1.0 + d * (1.0 + 0.5 * d);
  const pack cubic = cubic_slope + d * d * d / 6.0;
  const pack room = (cubic - taken) / width;
  const pack soft = softplus(room);
  const pack log_logistic = room - soft;
  const pack logistic = pack_exp(log_logistic);
  const pack before = width * soft + taken;
  const pack d_true = pack_log(before);
  const pack squares = (d * d - d_true * d_true) / (sd * sd);
  number->value = median * width * soft + LEAST_MEAN;

  const pack by_before = -(d_true / (sd * sd) + 1.0) / before;
  const pack by_cubic = by_before * logistic + (1.0 - logistic) / width;
  const pack left_by_width = soft - room * logistic;
  const pack by_width = by_before * left_by_width - (1.0 - logistic) * room / width;
  number->value_slope = (latent_slopes){.mean = median * width * soft + harvest * logistic,
                                        .departure = median * logistic * cubic_slope,
                                        .sd = 0.5 * median * left_by_width};
  number->density_slope =
      (latent_slopes){.mean = (by_cubic - by_before) * taken,
                      .departure = by_cubic * cubic_slope + d / (sd * sd) + (1.0 + d) / cubic_slope,
                      .sd = 0.5 * by_width - squares / sd};
  return 0.5 * squares + log_logistic + pack_log(cubic_slope) - d_true;
}

// A bad year's odds of death grow as exp(-d), and this makes them grow in a straight line:
//   odds = sd exp(-logit_survival - d) / LINEAR_DEATHS, soft = log(1 + odds),
//   d* = d + shift, shift = soft - log(1 + soft).
// The slopes for the "mean" are those for logit_survival.
static inline pack warp_survival(const pack logit_survival, latent_value *effect) {
  const pack per_sd = 1.0 / effect->sd;
  const pack d = effect->sd * effect->z;
  const pack logit_death = -d - logit_survival;
  const pack odds = effect->sd / LINEAR_DEATHS * pack_exp(at_most(logit_death, 100.0));
  const pack soft = pack_log(1.0 + odds) + at_least(logit_death - 100.0, 0.0);
  const pack logistic = odds / (1.0 + odds);
  const pack shift = soft - pack_log1p(soft);
  const pack squares = -shift * (2.0 * d + shift) * per_sd * per_sd;
  effect->value = d + shift;

  // The shift's first two derivatives for the log of the odds.
  const pack per_soft = 1.0 / (1.0 + soft);
  const pack first = logistic * soft * per_soft;
  const pack second = first * (1.0 - logistic) + logistic * logistic * per_soft * per_soft;
  const pack by_log_odds = -effect->value * first * per_sd * per_sd - second / (1.0 - first);
  effect->value_slope = (latent_slopes){-first, 1.0 - first, first * per_sd};
  effect->density_slope = (latent_slopes){.mean = -by_log_odds,
                                          .departure = -shift * per_sd * per_sd - by_log_odds,
                                          .sd = (by_log_odds - squares) * per_sd};
  return 0.5 * squares + pack_log(1.0 - first);
}

// A hunt whose number is known, but not its stages, may exceed them at the cost of this CV.
static const double KNOWN_HUNT_CV = 0.02;

// A hunt must leave some of the animals that it is taken from. With u = log(wanted / total) and
// width = sd / 2, the log of the share taken is u + shift, where shift = -width softplus(u /
// width).
typedef struct {
  pack shift, log_share;
  pack pressed, log_slope; // -d shift / du, and log(1 - pressed)
} hunt_warp;

static inline hunt_warp warp_hunt(const pack wanted, const pack total, const pack sd) {
  const pack width = 0.5 * sd;
  const pack room = pack_log(total / wanted) / width;
  const pack soft = softplus(room);
  return (hunt_warp){.shift = -width * (soft - room),
                     .log_share = -width * soft,
                     .pressed = pack_exp(-soft),
                     .log_slope = room - soft};
}

// The density's slopes through a warp, given that for its value.
static inline latent_slopes warp_backward(const latent_value *latent, const pack by_value) {
  const latent_slopes value = latent->value_slope;
  const latent_slopes density = latent->density_slope;
  return (latent_slopes){.mean = by_value * value.mean + density.mean,
                         .departure = by_value * value.departure + density.departure,
                         .sd = by_value * value.sd + density.sd};
}

#endif
