#ifndef PREDATION_POPULATION_PROCESS_H
#define PREDATION_POPULATION_PROCESS_H

// How this year's numbers give the next year's: a lognormal with the mean and the variance of
// demographic chance, less any removal.

#include "population-model.h"

// These keep the logs finite for a stage that nothing feeds, or that chance does not touch.
static const double LEAST_MEAN = 1e-9;
static const double LEAST_VARIANCE = 1e-12;

// A share of the herd. Half of this, or twice it, mixed worse on real herds.
static const double EASED_DEATHS = 0.2;

// `values` is this year's tape. Fails if a matrix element is negative.
ALWAYS_INLINE bool stage_moments(const life_cycle *cycle, const double *values, double *mean,
                                 double *variance) {
  const double *numbers = values + cycle->parameters;
  for (int stage = 0; stage < cycle->stages; stage++) {
    mean[stage] = LEAST_MEAN;
    variance[stage] = 0.0;
  }
  bool possible = true;
  for (int k = 0; k < cycle->elements; k++) {
    const int to = cycle->to[k];
    const double each = values[cycle->element_node[k]];
    const double arriving = each * numbers[cycle->from[k]];
    possible &= each >= 0.0;
    mean[to] += arriving;
    variance[to] += cycle->newborn[to] ? arriving : arriving * larger(1.0 - each, 0.0);
  }
  return possible;
}

ALWAYS_INLINE void stage_moments_backward(const life_cycle *cycle, const double *values,
                                          const double *by_mean, const double *by_variance,
                                          double *slopes) {
  for (int k = 0; k < cycle->elements; k++) {
    const int to = cycle->to[k];
    const int source = cycle->parameters + cycle->from[k];
    const double each = values[cycle->element_node[k]];
    const bool binomial = !cycle->newborn[to];
    const double weight = binomial && each >= 1.0 ? 0.0 : by_variance[to];
    const double lost = binomial ? each : 0.0;
    slopes[cycle->element_node[k]] += values[source] * (by_mean[to] + weight * (1.0 - 2.0 * lost));
    slopes[source] += each * (by_mean[to] + weight * (1.0 - lost));
  }
}

ALWAYS_INLINE void set_lognormal(const life_cycle *cycle, const double mean, const double variance,
                                 latent_value *number) {
  number->expected = mean;
  number->ratio = variance / (mean * mean);
  const double log_variance = log(1.0 + number->ratio) + cycle->process_variance + LEAST_VARIANCE;
  number->mean = log(mean) - 0.5 * log_variance;
  number->sd = sqrt(log_variance);
}

ALWAYS_INLINE void lognormal_backward(const latent_value *number, const double by_log_mean,
                                      const double by_sd, double *by_mean, double *by_variance) {
  const double per_mean = 1.0 / number->expected;
  const double by_ratio =
      0.5 * (by_sd - by_log_mean * number->sd) / (number->sd * (1.0 + number->ratio));
  *by_variance = by_ratio * per_mean * per_mean;
  *by_mean = (by_log_mean - 2.0 * by_ratio * number->ratio) * per_mean;
}

static inline double softplus(const double x) {
  return x > 36.0 ? x : larger(x, 0.0) + log1p(exp(-fabs(x)));
}

// Sets the number that is left after a harvest, which must be positive whatever the coordinate. So
// a cubic, which reaches every number, stands in for exp(), and what is left bends away from 0.
// Returns what turns the coordinate's density into that of the lognormal number before the harvest.
static inline double take_harvest(const double harvest, latent_value *number) {
  const double sd = number->sd;
  const double departure = sd * number->noise;
  const double median = exp(number->mean);
  const double taken = harvest / median;
  const double bend = 0.5 * sd;
  const double rise = 1.0 + departure * (1.0 + 0.5 * departure);
  const double room = (rise + departure * departure * departure / 6.0 - taken) / bend;
  const double soft = softplus(room);
  const double log_tilt = room - soft;
  const double tilt = exp(log_tilt);
  const double before = bend * soft + taken;
  const double actual = log(before);
  const double gap = (departure * departure - actual * actual) / (sd * sd);
  number->value = median * bend * soft + LEAST_MEAN;

  const double by_before = -(actual / (sd * sd) + 1.0) / before;
  const double by_line = by_before * tilt + (1.0 - tilt) / bend;
  const double left_by_bend = soft - room * tilt;
  number->value_slope[0] = median * bend * soft + harvest * tilt;
  number->value_slope[1] = median * tilt * rise;
  number->value_slope[2] = 0.5 * median * left_by_bend;
  number->density_slope[0] = (by_line - by_before) * taken;
  number->density_slope[1] = by_line * rise + departure / (sd * sd) + (1.0 + departure) / rise;
  number->density_slope[2] =
      0.5 * (by_before * left_by_bend - (1.0 - tilt) * room / bend) - gap / sd;
  return 0.5 * gap + log_tilt + log(rise) - actual;
}

// On the logit scale a bad year's deaths grow exponentially, and a well-counted herd makes a wall
// of that. So past the point where `sd` moves deaths by EASED_DEATHS, the effect is eased until
// they grow in a straight line. Returns what turns the coordinate's density into that of the
// effect.
static inline double ease_bad_year(const double base, latent_value *effect) {
  const double sd = effect->sd;
  const double departure = sd * effect->noise;
  const double excess = -departure - base;
  const double odds = sd / EASED_DEATHS * exp(smaller(excess, 100.0));
  const double soft = log(1.0 + odds) + larger(excess - 100.0, 0.0);
  const double tilt = odds / (1.0 + odds);
  const double per_soft = 1.0 / (1.0 + soft);
  const double easing = soft - log1p(soft);
  const double rate = tilt * soft * per_soft;
  const double per_sd = 1.0 / sd;
  const double gap = -easing * (2.0 * departure + easing) * per_sd * per_sd;
  effect->value = departure + easing;

  const double curve = rate * (1.0 - tilt) + tilt * tilt * per_soft * per_soft;
  const double by_odds = -effect->value * rate * per_sd * per_sd - curve / (1.0 - rate);
  effect->value_slope[0] = -rate;
  effect->value_slope[1] = 1.0 - rate;
  effect->value_slope[2] = rate * per_sd;
  effect->density_slope[0] = -by_odds;
  effect->density_slope[1] = -easing * per_sd * per_sd - by_odds;
  effect->density_slope[2] = (by_odds - gap) * per_sd;
  return 0.5 * gap + log(1.0 - rate);
}

#endif
