#ifndef PREDATION_CORE_GAMMA_H
#define PREDATION_CORE_GAMMA_H

// The log-gamma function and its derivative, for x above 0. C's lgamma() writes to a global and
// Rmath's can warn, so neither may run on a worker thread. Both use Stirling's series from 10 up.

#include "core-types.h"

static inline double log_gamma(double x) {
  double product = 1.0;
  while (x > 0.0 && x < 10.0) {
    product *= x;
    x += 1.0;
  }
  const double s = 1.0 / (x * x);
  const double series =
      (1.0 / 12 - s * (1.0 / 360 - s * (1.0 / 1260 - s * (1.0 / 1680 - s / 1188)))) / x;
  return (x - 0.5) * log(x) - x + 0.91893853320467274 + series - log(product);
}

static inline double log_gamma_slope(double x) {
  double steps = 0.0;
  while (x > 0.0 && x < 10.0) {
    steps += 1.0 / x;
    x += 1.0;
  }
  const double s = 1.0 / (x * x);
  const double series =
      s * (1.0 / 12 - s * (1.0 / 120 - s * (1.0 / 252 - s * (1.0 / 240 - s / 132))));
  return log(x) - 0.5 / x - series - steps;
}

// The log of x (x + 1) ... (x + count - 1), and its derivative for x.
static inline double log_rising(const double x, const double count) {
  return count > 0.0 ? log_gamma(x + count) - log_gamma(x) : 0.0;
}

static inline double log_rising_slope(const double x, const double count) {
  return count > 0.0 ? log_gamma_slope(x + count) - log_gamma_slope(x) : 0.0;
}

static inline double log_choose(const double n, const double k) {
  return log_rising(n - k + 1.0, k) - log_rising(1.0, k);
}

#endif
