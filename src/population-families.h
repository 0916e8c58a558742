#ifndef PREDATION_POPULATION_FAMILIES_H
#define PREDATION_POPULATION_FAMILIES_H

// The families of observations. Each is one function, which gives the log density and its slopes
// for the sampler's packs, and for plain numbers the whole density and a replicate, to score a fit.

#include "core-gamma.h"
#include "population-marks.h"

#include <Rmath.h>

// Keeps the gamma functions accurate as an estimated spread goes to 0.
static const double LEAST_SQUARED_SPREAD = 1e-7;

// A hard limit would stop the sampler, so a shortfall costs as much as an error with this CV.
static const double LIMIT_CV = 0.01;

static inline pack log_factorial_if_scoring(const observation *seen, const pack count) {
  return is_scoring(seen) ? log_rising(pack_of(1.0), count) : pack_of(0.0);
}

// The density of a Poisson count, and its slope for the mean.
static inline pack poisson_count(const observation *seen, const pack mean, pack *by_mean) {
  if (is_replicating(seen)) {
    *seen->expected = LANE(mean, 0);
    *seen->replicate = qpois(*seen->u, LANE(mean, 0), true, false);
  }
  const pack y = pack_of(*seen->y);
  *by_mean = over(y, mean) - 1.0;
  return if_possible(mean >= 0.0, times_log(y, mean) - mean - log_factorial_if_scoring(seen, y));
}

// The density of a normal `error`, whose SD is the second argument, and its slope for the mean.
static inline pack normal_error(const observation *seen, const pack error, pack *by_mean) {
  const pack per_sd = 1.0 / argument(seen, 1);
  const pack z = error * per_sd;
  *by_mean = z * per_sd;
  add_slope(seen, 1, (z * z - 1.0) * per_sd);
  const pack density = -0.5 * z * z;
  return seen->size_known ? density : density - pack_log(argument(seen, 1)) - M_LN_SQRT_2PI;
}

// The cost of an argument that falls short of the observation.
static inline pack soft_limit(const observation *seen, const int place) {
  const pack number = argument(seen, place);
  const pack shortfall = only_where(number < *seen->y, pack_log(*seen->y / number) / LIMIT_CV);
  add_slope(seen, place, over(shortfall, number * LIMIT_CV));
  return -0.5 * shortfall * shortfall;
}

// log choose(size, y). A size that the model supplies may fall short of y, at the limit's cost.
static inline pack ways_to_choose(const observation *seen) {
  if (seen->size_known) {
    return pack_of(0.0);
  }
  const pack y = pack_of(*seen->y);
  const pack failures = at_least(argument(seen, 1) - y, 0.0);
  add_slope(seen, 1, only_where(argument(seen, 1) >= y, log_rising_slope(failures + 1.0, y)));
  return log_rising(failures + 1.0, y) - log_factorial_if_scoring(seen, y) + soft_limit(seen, 1);
}

// (mean)
static pack poisson(const observation *seen) {
  pack by_mean = pack_of(0.0);
  const pack density = poisson_count(seen, argument(seen, 0), &by_mean);
  add_slope(seen, 0, by_mean);
  return density;
}

// (hazard, collar years)
static pack collar_hazard(const observation *seen) {
  pack by_mean = pack_of(0.0);
  const pack density = poisson_count(seen, argument(seen, 0) * argument(seen, 1), &by_mean);
  add_slope(seen, 0, by_mean * argument(seen, 1));
  add_slope(seen, 1, by_mean * argument(seen, 0));
  return density;
}

// (survival, collar years)
static pack collar_deaths(const observation *seen) {
  const pack hazard = -pack_log(argument(seen, 0));
  pack by_mean = pack_of(0.0);
  const pack density = poisson_count(seen, hazard * argument(seen, 1), &by_mean);
  add_slope(seen, 0, -by_mean * argument(seen, 1) / argument(seen, 0));
  add_slope(seen, 1, by_mean * hazard);
  return density;
}

// (chance, size)
static pack binomial(const observation *seen) {
  const pack y = pack_of(*seen->y);
  const pack chance = argument(seen, 0);
  const pack failures = at_least(argument(seen, 1) - y, 0.0);
  if (is_replicating(seen)) {
    *seen->expected = LANE(chance, 0) * seen->x[1];
    *seen->replicate = qbinom(*seen->u, nearbyint(seen->x[1]), LANE(chance, 0), true, false);
  }
  add_slope(seen, 0, over(y, chance) - over(failures, 1.0 - chance));
  if (!seen->size_known) {
    add_slope(seen, 1, only_where(failures > 0.0, pack_log(1.0 - chance)));
  }
  const pack density = times_log(y, chance) + times_log(failures, 1.0 - chance);
  return if_possible((chance >= 0.0) & (chance <= 1.0), density + ways_to_choose(seen));
}

// (chance, size, spread): the shapes are a = chance / spread^2 and b = (1 - chance) / spread^2.
static pack beta_binomial(const observation *seen) {
  const pack y = pack_of(*seen->y);
  const pack chance = argument(seen, 0);
  const pack failures = at_least(argument(seen, 1) - y, 0.0);
  const pack spread = argument(seen, 2);
  const pack weight = 1.0 / (spread * spread + LEAST_SQUARED_SPREAD);
  const pack a = chance * weight;
  const pack b = weight - a;
  if (is_replicating(seen)) {
    const double drawn = qbeta(*seen->v, LANE(a, 0), LANE(b, 0), true, false);
    *seen->expected = LANE(chance, 0) * seen->x[1];
    *seen->replicate = qbinom(*seen->u, nearbyint(seen->x[1]), drawn, true, false);
  }
  const pack trials = y + failures;
  const pack by_a = log_rising_slope(a, y);
  const pack by_b = log_rising_slope(b, failures);
  const pack by_weight = chance * by_a + (1.0 - chance) * by_b - log_rising_slope(weight, trials);
  add_slope(seen, 0, weight * (by_a - by_b));
  if (!seen->size_known) {
    const pack by_size = log_gamma_slope(b + failures) - log_gamma_slope(weight + trials);
    add_slope(seen, 1, only_where(failures > 0.0, by_size));
  }
  add_slope(seen, 2, -2.0 * spread * weight * weight * by_weight);
  const pack density = log_rising(a, y) + log_rising(b, failures) - log_rising(weight, trials);
  return if_possible((a > 0.0) & (b > 0.0), density + ways_to_choose(seen));
}

// A count with the variance mean + spread^2 mean^2. The spread is argument `place`.
static inline pack spread_count(const observation *seen, const pack mean, const int place,
                                pack *by_mean) {
  const pack y = pack_of(*seen->y);
  const pack spread = argument(seen, place);
  const pack shape = 1.0 / (spread * spread + LEAST_SQUARED_SPREAD);
  if (is_replicating(seen)) {
    const double drawn = qgamma(*seen->v, LANE(shape, 0), 1.0, true, false) / LANE(shape, 0);
    *seen->expected = LANE(mean, 0);
    *seen->replicate = qpois(*seen->u, LANE(mean, 0) * drawn, true, false);
  }
  const pack total = shape + mean;
  const pack log_share = -pack_log1p(mean / shape);
  const pack by_shape = log_rising_slope(shape, y) + log_share + (mean - y) / total;
  *by_mean = over(y, mean) - (y + shape) / total;
  add_slope(seen, place, -2.0 * spread * shape * shape * by_shape);
  const pack density = log_rising(shape, y) + shape * log_share + times_log(y, mean / total);
  return if_possible(mean >= 0.0, density - log_factorial_if_scoring(seen, y));
}

// (mean, spread)
static pack negative_binomial(const observation *seen) {
  pack by_mean = pack_of(0.0);
  const pack density = spread_count(seen, argument(seen, 0), 1, &by_mean);
  add_slope(seen, 0, by_mean);
  return density;
}

// (kill rate, predator time in the rate's unit, spread)
static pack kill_counts(const observation *seen) {
  pack by_mean = pack_of(0.0);
  const pack density = spread_count(seen, argument(seen, 0) * argument(seen, 1), 2, &by_mean);
  add_slope(seen, 0, by_mean * argument(seen, 1));
  add_slope(seen, 1, by_mean * argument(seen, 0));
  return density;
}

// Each class in turn takes a binomial share of the animals that are left. With `shapes` for each
// unit of weight, that share is first drawn from a beta.
static inline void replicate_classes(const observation *seen, const int classes,
                                     const double animals, const double weight,
                                     const double shapes) {
  double left = animals;
  double weight_left = weight;
  for (int k = 0; k < classes; k++) {
    double share = seen->x[k] < weight_left ? seen->x[k] / weight_left : 1.0;
    if (shapes > 0.0 && share > 0.0 && share < 1.0) {
      const double others = weight_left - seen->x[k];
      share = qbeta(seen->v[k], shapes * seen->x[k], shapes * others, true, false);
    }
    seen->expected[k] = animals * seen->x[k] / weight;
    seen->replicate[k] = k + 1 < classes ? qbinom(seen->u[k], left, share, true, false) : left;
    left -= seen->replicate[k];
    weight_left -= seen->x[k];
  }
}

// (a weight for each class): the classes' chances are in proportion to those.
static pack multinomial(const observation *seen) {
  const int classes = (int)smaller_count(seen->width, seen->arguments);
  pack animals = pack_of(0.0);
  pack weight = pack_of(0.0);
  pack density = pack_of(0.0);
  for (int k = 0; k < classes; k++) {
    const pack y = pack_of(seen->y[k]);
    animals += y;
    weight += argument(seen, k);
    density += if_possible(argument(seen, k) >= 0.0, times_log(y, argument(seen, k)));
    density -= log_factorial_if_scoring(seen, y);
  }
  if (is_replicating(seen)) {
    replicate_classes(seen, classes, LANE(animals, 0), LANE(weight, 0), 0.0);
  }
  for (int k = 0; k < classes; k++) {
    add_slope(seen, k, over(pack_of(seen->y[k]), argument(seen, k)) - over(animals, weight));
  }
  return density - times_log(animals, weight) + log_factorial_if_scoring(seen, animals);
}

// (a weight for each class, spread): the shapes are the classes' chances over spread^2.
static pack dirichlet_multinomial(const observation *seen) {
  const int classes = (int)smaller_count(seen->width, seen->arguments - 1);
  const pack spread = argument(seen, classes);
  const pack all_shapes = 1.0 / (spread * spread + LEAST_SQUARED_SPREAD);
  pack animals = pack_of(0.0);
  pack weight = pack_of(0.0);
  for (int k = 0; k < classes; k++) {
    animals += pack_of(seen->y[k]);
    weight += argument(seen, k);
  }
  const pack shapes = all_shapes / weight;
  if (is_replicating(seen)) {
    replicate_classes(seen, classes, LANE(animals, 0), LANE(weight, 0), LANE(shapes, 0));
  }
  pack density = -log_rising(all_shapes, animals);
  pack by_all_shapes = pack_of(0.0);
  for (int k = 0; k < classes; k++) {
    const pack shape = shapes * argument(seen, k);
    const pack y = pack_of(seen->y[k]);
    const pack_test possible = (shape > 0.0) | ((shape == 0.0) & (y == 0.0));
    const pack by_shape = log_rising_slope(shape, y);
    density += if_possible(possible, log_rising(shape, y) - log_factorial_if_scoring(seen, y));
    add_slope(seen, k, shapes * by_shape);
    by_all_shapes += by_shape * argument(seen, k) / weight;
  }
  for (int k = 0; k < classes; k++) {
    add_slope(seen, k, -shapes * by_all_shapes);
  }
  by_all_shapes -= log_rising_slope(all_shapes, animals);
  add_slope(seen, classes, -2.0 * spread * all_shapes * all_shapes * by_all_shapes);
  return density + log_factorial_if_scoring(seen, animals);
}

// (ratio, effective size, per): binomial, as if y / (y + per) of that many animals were young.
static pack ratio(const observation *seen) {
  const pack size = argument(seen, 1);
  const pack per = argument(seen, 2);
  const pack young = size * *seen->y / (*seen->y + per);
  const pack total = argument(seen, 0) + per;
  const pack chance = argument(seen, 0) / total;
  if (is_replicating(seen)) {
    const double animals = larger(nearbyint(LANE(size, 0)), 1.0);
    const double drawn = qbinom(*seen->u, animals, LANE(chance, 0), true, false);
    *seen->expected = seen->x[0];
    *seen->replicate = LANE(per, 0) * drawn / larger(animals - drawn, 0.5);
  }
  add_slope(seen, 0, over(young, argument(seen, 0)) - size / total);
  const pack density = times_log(young, chance) + (size - young) * pack_log(per / total);
  const pack_test possible = argument(seen, 0) >= 0.0;
  if (!is_scoring(seen)) {
    return if_possible(possible, density);
  }
  const pack young_by_y = size * per / ((*seen->y + per) * (*seen->y + per));
  return if_possible(possible, density + log_choose(size, young) + pack_log(young_by_y));
}

// (mean, SD)
static pack normal(const observation *seen) {
  if (is_replicating(seen)) {
    *seen->expected = seen->x[0];
    *seen->replicate = qnorm(*seen->u, seen->x[0], seen->x[1], true, false);
  }
  pack by_mean = pack_of(0.0);
  const pack density = normal_error(seen, *seen->y - argument(seen, 0), &by_mean);
  add_slope(seen, 0, by_mean);
  return density;
}

// (median, SD of the log)
static pack lognormal(const observation *seen) {
  const pack median = argument(seen, 0);
  if (is_replicating(seen)) {
    *seen->expected = LANE(median, 0);
    *seen->replicate = qlnorm(*seen->u, log(LANE(median, 0)), seen->x[1], true, false);
  }
  pack by_log_median = pack_of(0.0);
  const pack density = normal_error(seen, pack_log(*seen->y / median), &by_log_median);
  add_slope(seen, 0, by_log_median / median);
  return density - (is_scoring(seen) ? log(*seen->y) : 0.0);
}

// (number). Only a shortfall counts, so a replicate is the limit as the sampler softens it.
static pack minimum_count(const observation *seen) {
  if (is_replicating(seen)) {
    *seen->expected = seen->x[0];
    *seen->replicate = seen->x[0] * exp(fabs(qnorm(*seen->u, 0.0, LIMIT_CV, true, false)));
  }
  return soft_limit(seen, 0);
}

// A cohort is only scored. The sampler takes a whole series of them at once.
static pack recaptures(const observation *seen) {
  return pack_of(recaptured_cohort(seen));
}

static pack recoveries(const observation *seen) {
  return pack_of(recovered_cohort(seen));
}

typedef struct {
  const char *name;
  int arguments; // the fewest that it reads
  pack (*log_density)(const observation *seen);
  // NULL; or for the sampler, one lane's sum of those over a herd's years, in one sweep. Its `y`
  // holds `arguments` tallies a year, and `spare` has room for as many numbers.
  double (*series)(const observation *seen, double *spare);
} observation_family;

static const observation_family FAMILIES[] = {
    {"at_least", 1, minimum_count, NULL},
    {"beta_binomial", 3, beta_binomial, NULL},
    {"binomial", 2, binomial, NULL},
    {"collar_deaths", 2, collar_deaths, NULL},
    {"collar_hazard", 2, collar_hazard, NULL},
    {"dirichlet_multinomial", 3, dirichlet_multinomial, NULL},
    {"kill_counts", 3, kill_counts, NULL},
    {"lognormal", 2, lognormal, NULL},
    {"multinomial", 2, multinomial, NULL},
    {"negative_binomial", 2, negative_binomial, NULL},
    {"normal", 2, normal, NULL},
    {"poisson", 1, poisson, NULL},
    {"ratio", 3, ratio, NULL},
    {"recaptures", 3, recaptures, recapture_series},
    {"recoveries", 3, recoveries, recovery_series},
};

#endif
