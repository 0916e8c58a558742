#ifndef PREDATION_POPULATION_FAMILIES_H
#define PREDATION_POPULATION_FAMILIES_H

// The log density of one observation, less any terms that are constant. Each function also gives
// the derivatives for its mean, its size (or SD, or time) and its spread, in that order.

#include "core-gamma.h"
#include "core-lanes.h"

// In the order of `family_codes` in R.
enum {
  FAMILY_COLLARS,
  FAMILY_POISSON,
  FAMILY_BINOMIAL,
  FAMILY_BETA_BINOMIAL,
  FAMILY_NEGATIVE_BINOMIAL,
  FAMILY_NORMAL,
  FAMILY_LOGNORMAL,
  FAMILY_AT_LEAST,
  FAMILY_COUNT
};

// Keeps the gamma functions accurate as an estimated spread goes to 0.
static const double LEAST_SQUARED_SPREAD = 1e-7;

// A hard limit would stop the sampler, so a shortfall costs as much as an error with this CV.
static const double LIMIT_CV = 0.01;

static inline double times_log(const double count, const double x) {
  return count == 0.0 ? 0.0 : count * log(x);
}

static inline double over(const double count, const double x) {
  return count == 0.0 ? 0.0 : count / x;
}

static inline double poisson_density(const double y, const double rate, const double time,
                                     double *slope) {
  const double mean = rate * time;
  const double by_mean = over(y, mean) - 1.0;
  slope[0] = by_mean * time;
  slope[1] = by_mean * rate;
  return mean >= 0.0 ? times_log(y, mean) - mean : -INFINITY;
}

static inline double normal_density(const double y, const double mean, const double sd,
                                    const bool sd_known, double *slope) {
  const double per_sd = 1.0 / sd;
  const double z = (y - mean) * per_sd;
  slope[0] = z * per_sd;
  slope[1] = (z * z - 1.0) * per_sd;
  return -0.5 * z * z - (sd_known ? 0.0 : log(sd));
}

static inline double limit_density(const double y, const double number, double *slope) {
  const double shortfall = number < y ? log(y / number) / LIMIT_CV : 0.0;
  slope[0] = over(shortfall, number * LIMIT_CV);
  return -0.5 * shortfall * shortfall;
}

static inline double binomial_density(const double y, const double chance, const double size,
                                      const bool size_known, double *slope) {
  slope[0] = over(y, chance) - over(size - y, 1.0 - chance);
  slope[1] = size_known ? 0.0 : log(1.0 - chance);
  const bool possible = chance >= 0.0 && chance <= 1.0;
  return possible ? times_log(y, chance) + times_log(size - y, 1.0 - chance) : -INFINITY;
}

static inline double beta_binomial_density(const double y, const double chance, const double size,
                                           const double spread, const bool size_known,
                                           double *slope) {
  const double weight = 1.0 / (spread * spread + LEAST_SQUARED_SPREAD);
  const double a = chance * weight;
  const double b = weight - a;
  if (!(a > 0.0 && b > 0.0)) {
    return -INFINITY;
  }
  const double by_a = log_rising_slope(a, y);
  const double by_b = log_rising_slope(b, size - y);
  const double by_weight = chance * by_a + (1.0 - chance) * by_b - log_rising_slope(weight, size);
  slope[0] = weight * (by_a - by_b);
  slope[1] = size_known ? 0.0 : log_gamma_slope(b + size - y) - log_gamma_slope(weight + size);
  slope[2] = -2.0 * spread * weight * weight * by_weight;
  return log_rising(a, y) + log_rising(b, size - y) - log_rising(weight, size);
}

static inline double trials_density(const int family, const double y, const double chance,
                                    const double size, const double spread, const bool size_known,
                                    double *slope) {
  const double trials = larger(size, y);
  double density = family == FAMILY_BINOMIAL
                       ? binomial_density(y, chance, trials, size_known, slope)
                       : beta_binomial_density(y, chance, trials, spread, size_known, slope);
  if (size_known) {
    return density;
  }
  density += log_rising(trials - y + 1.0, y);
  slope[1] += log_rising_slope(trials - y + 1.0, y);
  return size >= y ? density : density + limit_density(y, size, slope + 1);
}

static inline double negative_binomial_density(const double y, const double mean,
                                               const double spread, double *slope) {
  const double shape = 1.0 / (spread * spread + LEAST_SQUARED_SPREAD);
  const double total = shape + mean;
  const double log_share = -log1p(mean / shape);
  const double by_shape = log_rising_slope(shape, y) + log_share + (mean - y) / total;
  slope[0] = over(y, mean) - (y + shape) / total;
  slope[2] = -2.0 * spread * shape * shape * by_shape;
  return mean >= 0.0 ? log_rising(shape, y) + shape * log_share + times_log(y, mean / total)
                     : -INFINITY;
}

ALWAYS_INLINE double observation_density(const int family, const double y, const double mean,
                                         const double size, const double spread,
                                         const bool size_known, double *slope) {
  slope[0] = slope[1] = slope[2] = 0.0;
  switch (family) {
  case FAMILY_COLLARS: {
    const double density = poisson_density(y, -log(mean), size, slope);
    slope[0] /= -mean;
    return density;
  }
  case FAMILY_POISSON:
    return poisson_density(y, mean, size, slope);
  case FAMILY_BINOMIAL:
  case FAMILY_BETA_BINOMIAL:
    return trials_density(family, y, mean, size, spread, size_known, slope);
  case FAMILY_NEGATIVE_BINOMIAL:
    return negative_binomial_density(y, mean, spread, slope);
  case FAMILY_NORMAL:
    return normal_density(y, mean, size, size_known, slope);
  case FAMILY_LOGNORMAL: {
    const double density = normal_density(y, log(mean), size, size_known, slope);
    slope[0] /= mean;
    return density;
  }
  default:
    return limit_density(y, mean, slope);
  }
}

#endif
