#ifndef PREDATION_POPULATION_WARPS_H
#define PREDATION_POPULATION_WARPS_H

// Changes of variable that take walls out of the sampler's way. MODEL.md, "The warps". Each
// turns a departure d into the true one, d*, sets the value, and returns what the density gains:
//   (d^2 - d*^2) / (2 sd^2) + log(dd* / dd).

#include "population-model.h"

// A share of the herd. Half of this, or twice it, mixed worse on real herds.
static const double LINEAR_DEATHS = 0.2;

// What a harvest leaves must be positive whatever the coordinate. In units of the median,
//   left = width softplus(room), room = (cubic(d) - taken) / width, d* = log(left + taken).
static inline double warp_harvest(const double harvest, latent_value *number) {
  const double sd = number->sd;
  const double d = sd * number->z;
  const double median = exp(number->mean);
  const double taken = harvest / median;
  const double width = 0.5 * sd;
  const double cubic_slope = 1.0 + d * (1.0 + 0.5 * d);
  const double cubic = cubic_slope + d * d * d / 6.0;
  const double room = (cubic - taken) / width;
  const double soft = softplus(room);
  const double log_logistic = room - soft;
  const double logistic = exp(log_logistic);
  const double before = width * soft + taken;
  const double d_true = log(before);
  const double squares = (d * d - d_true * d_true) / (sd * sd);
  number->value = median * width * soft + LEAST_MEAN;

  const double by_before = -(d_true / (sd * sd) + 1.0) / before;
  const double by_cubic = by_before * logistic + (1.0 - logistic) / width;
  const double left_by_width = soft - room * logistic;
  const double by_width = by_before * left_by_width - (1.0 - logistic) * room / width;
  number->value_slope = (latent_slopes){.mean = median * width * soft + harvest * logistic,
                                        .departure = median * logistic * cubic_slope,
                                        .sd = 0.5 * median * left_by_width};
  number->density_slope =
      (latent_slopes){.mean = (by_cubic - by_before) * taken,
                      .departure = by_cubic * cubic_slope + d / (sd * sd) + (1.0 + d) / cubic_slope,
                      .sd = 0.5 * by_width - squares / sd};
  return 0.5 * squares + log_logistic + log(cubic_slope) - d_true;
}

// A bad year's odds of death grow as exp(-d), and this makes them grow in a straight line:
//   odds = sd exp(-logit_survival - d) / LINEAR_DEATHS, soft = log(1 + odds),
//   d* = d + shift, shift = soft - log(1 + soft).
// The slopes for the "mean" are those for logit_survival.
static inline double warp_survival(const double logit_survival, latent_value *effect) {
  const double per_sd = 1.0 / effect->sd;
  const double d = effect->sd * effect->z;
  const double logit_death = -d - logit_survival;
  const double odds = effect->sd / LINEAR_DEATHS * exp(smaller(logit_death, 100.0));
  const double soft = log(1.0 + odds) + larger(logit_death - 100.0, 0.0);
  const double logistic = odds / (1.0 + odds);
  const double shift = soft - log1p(soft);
  const double squares = -shift * (2.0 * d + shift) * per_sd * per_sd;
  effect->value = d + shift;

  // The shift's first two derivatives for the log of the odds.
  const double per_soft = 1.0 / (1.0 + soft);
  const double first = logistic * soft * per_soft;
  const double second = first * (1.0 - logistic) + logistic * logistic * per_soft * per_soft;
  const double by_log_odds = -effect->value * first * per_sd * per_sd - second / (1.0 - first);
  effect->value_slope = (latent_slopes){-first, 1.0 - first, first * per_sd};
  effect->density_slope = (latent_slopes){.mean = -by_log_odds,
                                          .departure = -shift * per_sd * per_sd - by_log_odds,
                                          .sd = (by_log_odds - squares) * per_sd};
  return 0.5 * squares + log(1.0 - first);
}

// A hunt whose number is known, but not its stages, may exceed them at the cost of this CV.
static const double KNOWN_HUNT_CV = 0.02;

// A hunt must leave some of the animals that it is taken from. With u = log(wanted / total) and
// width = sd / 2, the log of the share taken is u + shift, where shift = -width softplus(u /
// width).
typedef struct {
  double shift, log_share;
  double pressed, log_slope; // -d shift / du, and log(1 - pressed)
} hunt_warp;

static inline hunt_warp warp_hunt(const double wanted, const double total, const double sd) {
  const double width = 0.5 * sd;
  const double room = log(total / wanted) / width;
  const double soft = softplus(room);
  return (hunt_warp){.shift = -width * (soft - room),
                     .log_share = -width * soft,
                     .pressed = exp(-soft),
                     .log_slope = room - soft};
}

// The density's slopes through a warp, given that for its value.
static inline latent_slopes warp_backward(const latent_value *latent, const double by_value) {
  const latent_slopes value = latent->value_slope;
  const latent_slopes density = latent->density_slope;
  return (latent_slopes){.mean = by_value * value.mean + density.mean,
                         .departure = by_value * value.departure + density.departure,
                         .sd = by_value * value.sd + density.sd};
}

#endif
