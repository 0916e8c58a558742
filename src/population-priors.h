#ifndef PREDATION_POPULATION_PRIORS_H
#define PREDATION_POPULATION_PRIORS_H

// Each parameter as a function of a coordinate that may be any number. MODEL.md, "Parameters".

#include "core-types.h"

// In the order of `prior_kinds` in R.
enum {
  PRIOR_CONSTANT,
  PRIOR_NORMAL,
  PRIOR_LOGNORMAL,
  PRIOR_BETA,
  PRIOR_GAMMA,
  PRIOR_EXPONENTIAL,
  PRIOR_HALF_NORMAL,
  PRIOR_KINDS
};

typedef struct {
  const int *kind;
  const int *linked; // whether the tape gets the value on its link scale
  const double *a, *b, *low, *span;
} parameter_priors;

// The value and the log density of the coordinate, with their slopes for the coordinate.
typedef struct {
  double value, value_slope;
  double density, density_slope;
} prior_point;

static inline double softplus(const double x) {
  return x > 36.0 ? x : larger(x, 0.0) + log1p(exp(-fabs(x)));
}

// value = b softplus(x), which is linear in x above b: exp() would be too steep a wall for an SD.
static inline prior_point from_zero_prior(const parameter_priors *priors, const int k,
                                          const double x) {
  const double soft = softplus(x);
  const double logistic = exp(x - soft);
  const double value = priors->b[k] * soft;
  const double value_slope = priors->b[k] * logistic;
  const double scaled = value / priors->a[k];
  const bool exponential = priors->kind[k] == PRIOR_EXPONENTIAL;
  const double by_value = -(exponential ? 1.0 : scaled) / priors->a[k];
  return (prior_point){.value = priors->linked[k] ? log(value) : value,
                       .value_slope = priors->linked[k] ? logistic / soft : value_slope,
                       .density = x - soft - (exponential ? scaled : 0.5 * scaled * scaled),
                       .density_slope = 1.0 - logistic + by_value * value_slope};
}

static inline prior_point prior_at(const parameter_priors *priors, const int k, const double x) {
  const double a = priors->a[k];
  const double b = priors->b[k];
  prior_point point = {.value = x, .value_slope = 1.0};
  switch (priors->kind[k]) {
  case PRIOR_CONSTANT:
    return (prior_point){a, 0.0, -0.5 * x * x, -x};
  case PRIOR_EXPONENTIAL:
  case PRIOR_HALF_NORMAL:
    return from_zero_prior(priors, k, x);
  case PRIOR_BETA: {
    const double soft = softplus(x);
    const double share = exp(x - soft);
    if (!priors->linked[k]) {
      point.value = priors->low[k] + priors->span[k] * share;
      point.value_slope = priors->span[k] * share * (1.0 - share);
    }
    point.density = a * x - (a + b) * soft;
    point.density_slope = a - (a + b) * share;
    return point;
  }
  case PRIOR_GAMMA:
    point.density = a * x - b * exp(x);
    point.density_slope = a - b * exp(x);
    break;
  default:
    point.density_slope = (a - x) / (b * b);
    point.density = 0.5 * (x - a) * point.density_slope;
  }
  if (priors->kind[k] != PRIOR_NORMAL && !priors->linked[k]) {
    point.value = point.value_slope = exp(x);
  }
  return point;
}

#endif
