#ifndef PREDATION_CORE_GAMMA_H
#define PREDATION_CORE_GAMMA_H

// The log-gamma function and its derivative, for x above 0. C's lgamma() writes to a global and
// Rmath's can warn, so neither may run on a worker thread. Both use Stirling's series from 10 up.

#include "core-pack.h"

static inline pack_test is_below_10(const pack x) {
  return (x > 0.0) & (x < 10.0);
}

static inline pack log_gamma(pack x) {
  pack product = pack_of(1.0);
  for (pack_test low = is_below_10(x); in_any_lane(low); low = is_below_10(x)) {
    product = pick(low, product * x, product);
    x = pick(low, x + 1.0, x);
  }
  const pack s = 1.0 / (x * x);
  const pack series =
      (1.0 / 12 - s * (1.0 / 360 - s * (1.0 / 1260 - s * (1.0 / 1680 - s / 1188.0)))) / x;
  return (x - 0.5) * pack_log(x) - x + 0.91893853320467274 + series - pack_log(product);
}

static inline pack log_gamma_slope(pack x) {
  pack steps = pack_of(0.0);
  for (pack_test low = is_below_10(x); in_any_lane(low); low = is_below_10(x)) {
    steps = pick(low, steps + 1.0 / x, steps);
    x = pick(low, x + 1.0, x);
  }
  const pack s = 1.0 / (x * x);
  const pack series =
      s * (1.0 / 12 - s * (1.0 / 120 - s * (1.0 / 252 - s * (1.0 / 240 - s / 132.0))));
  return pack_log(x) - 0.5 / x - series - steps;
}

// The log of x (x + 1) ... (x + count - 1), and its derivative for x.
static inline pack log_rising(const pack x, const pack count) {
  return only_where(count > 0.0, log_gamma(x + count) - log_gamma(x));
}

static inline pack log_rising_slope(const pack x, const pack count) {
  return only_where(count > 0.0, log_gamma_slope(x + count) - log_gamma_slope(x));
}

static inline pack log_choose(const pack n, const pack k) {
  return log_rising(n - k + 1.0, k) - log_rising(pack_of(1.0), k);
}

#endif
