#ifndef PREDATION_POPULATION_OBSERVATION_H
#define PREDATION_POPULATION_OBSERVATION_H

// What a family of observations is given.

#include "core-pack.h"

typedef struct {
  const double *y; // `width` values
  int width;
  // The arguments in the observation's year, and where to add the density's slopes for them. Those
  // of each later year, up to the herd's last, are `stride` further on: `years` in all. Each is a
  // pack of so many `lanes`.
  const double *x;
  double *slope;
  int arguments, stride, years, lanes;
  // The sampler leaves out terms that are constant, which with `size_known` include any that hang
  // on the data and the second argument alone.
  bool scoring, size_known;
  // NULL, or room for `width` of each, with two uniform numbers for each replicate. This is asked
  // for on the main thread only, and of one lane, so Rmath's quantile functions may be used.
  double *expected, *replicate;
  const double *u, *v;
} observation;

ALWAYS_INLINE pack argument(const observation *seen, const int k) {
  return ((const pack *)seen->x)[k];
}

ALWAYS_INLINE void add_slope(const observation *seen, const int k, const pack slope) {
  ((pack *)seen->slope)[k] += slope;
}

// These are constant for the sampler's packs, so its families keep none of the code behind them.
ALWAYS_INLINE bool is_scoring(const observation *seen) {
  return PACK == 1 && seen->scoring;
}

ALWAYS_INLINE bool is_replicating(const observation *seen) {
  return PACK == 1 && seen->replicate != NULL;
}

static inline pack times_log(const pack count, const pack x) {
  return in_any_lane(count != 0.0) ? only_where(count != 0.0, count * pack_log(x)) : count;
}

ALWAYS_INLINE pack over(const pack count, const pack x) {
  return only_where(count != 0.0, count / x);
}

ALWAYS_INLINE pack if_possible(const pack_test possible, const pack density) {
  return pick(possible, density, pack_of(-INFINITY));
}

#endif
