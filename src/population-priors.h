#ifndef PREDATION_POPULATION_PRIORS_H
#define PREDATION_POPULATION_PRIORS_H

// Each parameter as a function of a coordinate that may be any number. MODEL.md, "Parameters".

#include "core-pack.h"
#include "population-model.h"

// The value and the log density of the coordinate, with their slopes for the coordinate.
typedef struct {
  pack value, value_slope;
  pack density, density_slope;
} prior_point;

// value = b softplus(x), which is linear in x above b: exp() would be too steep a wall for an SD.
static inline prior_point from_zero_prior(const parameter_priors *priors, const int k,
                                          const pack x) {
  const pack soft = softplus(x);
  const pack logistic = pack_exp(x - soft);
  const pack value = priors->b[k] * soft;
  const pack value_slope = priors->b[k] * logistic;
  const pack scaled = value / priors->a[k];
  const bool exponential = priors->kind[k] == PRIOR_EXPONENTIAL;
  const pack by_value = -(exponential ? pack_of(1.0) : scaled) / priors->a[k];
  return (prior_point){.value = priors->linked[k] ? pack_log(value) : value,
                       .value_slope = priors->linked[k] ? logistic / soft : value_slope,
                       .density = x - soft - (exponential ? scaled : 0.5 * scaled * scaled),
                       .density_slope = 1.0 - logistic + by_value * value_slope};
}

static inline prior_point prior_at(const parameter_priors *priors, const int k, const pack x) {
  const double a = priors->a[k];
  const double b = priors->b[k];
  prior_point point = {.value = x, .value_slope = pack_of(1.0)};
  switch (priors->kind[k]) {
  case PRIOR_CONSTANT:
    return (prior_point){pack_of(a), pack_of(0.0), -0.5 * x * x, -x};
  case PRIOR_EXPONENTIAL:
  case PRIOR_HALF_NORMAL:
    return from_zero_prior(priors, k, x);
  case PRIOR_BETA: {
    const pack soft = softplus(x);
    const pack share = pack_exp(x - soft);
    if (!priors->linked[k]) {
      point.value = priors->low[k] + priors->span[k] * share;
      point.value_slope = priors->span[k] * share * (1.0 - share);
    }
    point.density = a * x - (a + b) * soft;
    point.density_slope = a - (a + b) * share;
    return point;
  }
  case PRIOR_GAMMA:
    point.density = a * x - b * pack_exp(x);
    point.density_slope = a - b * pack_exp(x);
    break;
  default:
    point.density_slope = (a - x) / (b * b);
    point.density = 0.5 * (x - a) * point.density_slope;
  }
  if (priors->kind[k] != PRIOR_NORMAL && !priors->linked[k]) {
    point.value = point.value_slope = pack_exp(x);
  }
  return point;
}

#endif
