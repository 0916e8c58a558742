#include "population-families.h"

#include "core-gamma.h"
#include "population-marks.h"

#include <Rmath.h>

// Keeps the gamma functions accurate as an estimated spread goes to 0.
static const double LEAST_SQUARED_SPREAD = 1e-7;

// A hard limit would stop the sampler, so a shortfall costs as much as an error with this CV.
static const double LIMIT_CV = 0.01;

static inline double log_factorial_if_scoring(const observation *seen) {
  return seen->scoring ? log_rising(1.0, *seen->y) : 0.0;
}

// The density of a Poisson count, and its slope for the mean.
static inline double poisson_count(const observation *seen, const double mean, double *by_mean) {
  if (seen->replicate) {
    *seen->expected = mean;
    *seen->replicate = qpois(*seen->u, mean, true, false);
  }
  *by_mean = over(*seen->y, mean) - 1.0;
  return mean >= 0.0 ? times_log(*seen->y, mean) - mean - log_factorial_if_scoring(seen)
                     : -INFINITY;
}

// The density of a normal `error`, whose SD is the second argument, and its slope for the mean.
static inline double normal_error(const observation *seen, const double error, double *by_mean) {
  const double per_sd = 1.0 / seen->x[1];
  const double z = error * per_sd;
  *by_mean = z * per_sd;
  seen->slope[1] += (z * z - 1.0) * per_sd;
  return -0.5 * z * z - (seen->size_known ? 0.0 : log(seen->x[1]) + M_LN_SQRT_2PI);
}

static inline double soft_limit(const double y, const double number, double *by_number) {
  const double shortfall = number < y ? log(y / number) / LIMIT_CV : 0.0;
  *by_number += over(shortfall, number * LIMIT_CV);
  return -0.5 * shortfall * shortfall;
}

// log choose(size, y). A size that the model supplies may fall short of y, at the limit's cost.
static inline double ways_to_choose(const observation *seen) {
  if (seen->size_known) {
    return 0.0;
  }
  const double y = *seen->y;
  const double failures = larger(seen->x[1] - y, 0.0);
  seen->slope[1] += seen->x[1] >= y ? log_rising_slope(failures + 1.0, y) : 0.0;
  return log_rising(failures + 1.0, y) - log_factorial_if_scoring(seen) +
         soft_limit(y, seen->x[1], seen->slope + 1);
}

// (mean)
static double poisson(const observation *seen) {
  double by_mean = 0.0;
  const double density = poisson_count(seen, seen->x[0], &by_mean);
  seen->slope[0] += by_mean;
  return density;
}

// (hazard, collar years)
static double collar_hazard(const observation *seen) {
  double by_mean = 0.0;
  const double density = poisson_count(seen, seen->x[0] * seen->x[1], &by_mean);
  seen->slope[0] += by_mean * seen->x[1];
  seen->slope[1] += by_mean * seen->x[0];
  return density;
}

// (survival, collar years)
static double collar_deaths(const observation *seen) {
  const double hazard = -log(seen->x[0]);
  double by_mean = 0.0;
  const double density = poisson_count(seen, hazard * seen->x[1], &by_mean);
  seen->slope[0] -= by_mean * seen->x[1] / seen->x[0];
  seen->slope[1] += by_mean * hazard;
  return density;
}

// (chance, size)
static double binomial(const observation *seen) {
  const double y = *seen->y;
  const double chance = seen->x[0];
  const double failures = larger(seen->x[1] - y, 0.0);
  if (seen->replicate) {
    *seen->expected = chance * seen->x[1];
    *seen->replicate = qbinom(*seen->u, nearbyint(seen->x[1]), chance, true, false);
  }
  if (!(chance >= 0.0 && chance <= 1.0)) {
    return -INFINITY;
  }
  seen->slope[0] += over(y, chance) - over(failures, 1.0 - chance);
  seen->slope[1] += !seen->size_known && failures > 0.0 ? log(1.0 - chance) : 0.0;
  return times_log(y, chance) + times_log(failures, 1.0 - chance) + ways_to_choose(seen);
}

// (chance, size, spread): the shapes are a = chance / spread^2 and b = (1 - chance) / spread^2.
static double beta_binomial(const observation *seen) {
  const double y = *seen->y;
  const double chance = seen->x[0];
  const double failures = larger(seen->x[1] - y, 0.0);
  const double spread = seen->x[2];
  const double weight = 1.0 / (spread * spread + LEAST_SQUARED_SPREAD);
  const double a = chance * weight;
  const double b = weight - a;
  if (seen->replicate) {
    const double drawn = qbeta(*seen->v, a, b, true, false);
    *seen->expected = chance * seen->x[1];
    *seen->replicate = qbinom(*seen->u, nearbyint(seen->x[1]), drawn, true, false);
  }
  if (!(a > 0.0 && b > 0.0)) {
    return -INFINITY;
  }
  const double trials = y + failures;
  const double by_a = log_rising_slope(a, y);
  const double by_b = log_rising_slope(b, failures);
  const double by_weight = chance * by_a + (1.0 - chance) * by_b - log_rising_slope(weight, trials);
  seen->slope[0] += weight * (by_a - by_b);
  if (!seen->size_known && failures > 0.0) {
    seen->slope[1] += log_gamma_slope(b + failures) - log_gamma_slope(weight + trials);
  }
  seen->slope[2] -= 2.0 * spread * weight * weight * by_weight;
  return log_rising(a, y) + log_rising(b, failures) - log_rising(weight, trials) +
         ways_to_choose(seen);
}

// A count with the variance mean + spread^2 mean^2. The spread is argument `place`.
static inline double spread_count(const observation *seen, const double mean, const int place,
                                  double *by_mean) {
  const double y = *seen->y;
  const double spread = seen->x[place];
  const double shape = 1.0 / (spread * spread + LEAST_SQUARED_SPREAD);
  if (seen->replicate) {
    const double drawn = qgamma(*seen->v, shape, 1.0, true, false) / shape;
    *seen->expected = mean;
    *seen->replicate = qpois(*seen->u, mean * drawn, true, false);
  }
  if (!(mean >= 0.0)) {
    return -INFINITY;
  }
  const double total = shape + mean;
  const double log_share = -log1p(mean / shape);
  const double by_shape = log_rising_slope(shape, y) + log_share + (mean - y) / total;
  *by_mean = over(y, mean) - (y + shape) / total;
  seen->slope[place] -= 2.0 * spread * shape * shape * by_shape;
  return log_rising(shape, y) + shape * log_share + times_log(y, mean / total) -
         log_factorial_if_scoring(seen);
}

// (mean, spread)
static double negative_binomial(const observation *seen) {
  double by_mean = 0.0;
  const double density = spread_count(seen, seen->x[0], 1, &by_mean);
  seen->slope[0] += by_mean;
  return density;
}

// (kill rate, predator time in the rate's unit, spread)
static double kill_counts(const observation *seen) {
  double by_mean = 0.0;
  const double density = spread_count(seen, seen->x[0] * seen->x[1], 2, &by_mean);
  seen->slope[0] += by_mean * seen->x[1];
  seen->slope[1] += by_mean * seen->x[0];
  return density;
}

// Each class in turn takes a binomial share of the animals that are left. With `shapes` for each
// unit of weight, that share is first drawn from a beta.
static void replicate_classes(const observation *seen, const int classes, const double animals,
                              const double weight, const double shapes) {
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
static double multinomial(const observation *seen) {
  const int classes = (int)smaller_count(seen->width, seen->arguments);
  double animals = 0.0;
  double weight = 0.0;
  double density = 0.0;
  for (int k = 0; k < classes; k++) {
    animals += seen->y[k];
    weight += seen->x[k];
    density += seen->x[k] >= 0.0 ? times_log(seen->y[k], seen->x[k]) : -INFINITY;
    density -= seen->scoring ? log_rising(1.0, seen->y[k]) : 0.0;
  }
  if (seen->replicate) {
    replicate_classes(seen, classes, animals, weight, 0.0);
  }
  for (int k = 0; k < classes; k++) {
    seen->slope[k] += over(seen->y[k], seen->x[k]) - over(animals, weight);
  }
  return density - times_log(animals, weight) + (seen->scoring ? log_rising(1.0, animals) : 0.0);
}

// (a weight for each class, spread): the shapes are the classes' chances over spread^2.
static double dirichlet_multinomial(const observation *seen) {
  const int classes = (int)smaller_count(seen->width, seen->arguments - 1);
  const double spread = seen->x[classes];
  const double all_shapes = 1.0 / (spread * spread + LEAST_SQUARED_SPREAD);
  double animals = 0.0;
  double weight = 0.0;
  for (int k = 0; k < classes; k++) {
    animals += seen->y[k];
    weight += seen->x[k];
  }
  const double shapes = all_shapes / weight;
  if (seen->replicate) {
    replicate_classes(seen, classes, animals, weight, shapes);
  }
  double density = -log_rising(all_shapes, animals);
  double by_all_shapes = 0.0;
  for (int k = 0; k < classes; k++) {
    const double shape = shapes * seen->x[k];
    if (!(shape > 0.0 || (shape == 0.0 && seen->y[k] == 0.0))) {
      return -INFINITY;
    }
    const double by_shape = log_rising_slope(shape, seen->y[k]);
    density += log_rising(shape, seen->y[k]) - (seen->scoring ? log_rising(1.0, seen->y[k]) : 0.0);
    seen->slope[k] += shapes * by_shape;
    by_all_shapes += by_shape * seen->x[k] / weight;
  }
  for (int k = 0; k < classes; k++) {
    seen->slope[k] -= shapes * by_all_shapes;
  }
  by_all_shapes -= log_rising_slope(all_shapes, animals);
  seen->slope[classes] -= 2.0 * spread * all_shapes * all_shapes * by_all_shapes;
  return density + (seen->scoring ? log_rising(1.0, animals) : 0.0);
}

// (ratio, effective size, per): binomial, as if y / (y + per) of that many animals were young.
static double ratio(const observation *seen) {
  const double size = seen->x[1];
  const double per = seen->x[2];
  const double young = size * *seen->y / (*seen->y + per);
  const double total = seen->x[0] + per;
  const double chance = seen->x[0] / total;
  if (seen->replicate) {
    const double animals = larger(nearbyint(size), 1.0);
    const double drawn = qbinom(*seen->u, animals, chance, true, false);
    *seen->expected = seen->x[0];
    *seen->replicate = per * drawn / larger(animals - drawn, 0.5);
  }
  if (!(seen->x[0] >= 0.0)) {
    return -INFINITY;
  }
  seen->slope[0] += over(young, seen->x[0]) - size / total;
  const double density = times_log(young, chance) + (size - young) * log(per / total);
  if (!seen->scoring) {
    return density;
  }
  const double young_by_y = size * per / ((*seen->y + per) * (*seen->y + per));
  return density + log_choose(size, young) + log(young_by_y);
}

// (mean, SD)
static double normal(const observation *seen) {
  if (seen->replicate) {
    *seen->expected = seen->x[0];
    *seen->replicate = qnorm(*seen->u, seen->x[0], seen->x[1], true, false);
  }
  double by_mean = 0.0;
  const double density = normal_error(seen, *seen->y - seen->x[0], &by_mean);
  seen->slope[0] += by_mean;
  return density;
}

// (median, SD of the log)
static double lognormal(const observation *seen) {
  const double median = seen->x[0];
  if (seen->replicate) {
    *seen->expected = median;
    *seen->replicate = qlnorm(*seen->u, log(median), seen->x[1], true, false);
  }
  double by_log_median = 0.0;
  const double density = normal_error(seen, log(*seen->y / median), &by_log_median);
  seen->slope[0] += by_log_median / median;
  return density - (seen->scoring ? log(*seen->y) : 0.0);
}

// (number). Only a shortfall counts, so a replicate is the limit as the sampler softens it.
static double at_least(const observation *seen) {
  if (seen->replicate) {
    *seen->expected = seen->x[0];
    *seen->replicate = seen->x[0] * exp(fabs(qnorm(*seen->u, 0.0, LIMIT_CV, true, false)));
  }
  return soft_limit(*seen->y, seen->x[0], seen->slope);
}

static const observation_family FAMILIES[] = {
    {"at_least", 1, at_least, NULL},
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
    {"recaptures", 3, recaptured_cohort, recapture_series},
    {"recoveries", 3, recovered_cohort, recovery_series},
};

const observation_family *find_family(const char *name) {
  for (size_t k = 0; k < sizeof(FAMILIES) / sizeof(FAMILIES[0]); k++) {
    if (strcmp(FAMILIES[k].name, name) == 0) {
      return FAMILIES + k;
    }
  }
  return NULL;
}
