#ifndef PREDATION_POPULATION_FAMILIES_H
#define PREDATION_POPULATION_FAMILIES_H

// The families of observations. Each is one function, which gives the log density and its slopes
// for the sampler, and the whole density and a replicate for scoring a fit.

#include "core-types.h"

typedef struct {
  const double *y; // `width` values
  int width;
  // The arguments in the observation's year, and where to add the density's slopes for them. Those
  // of each later year, up to the herd's last, are `stride` further on: `years` in all.
  const double *x;
  double *slope;
  int arguments, stride, years;
  // The sampler leaves out terms that are constant, which with `size_known` include any that hang
  // on the data and the second argument alone.
  bool scoring, size_known;
  // NULL, or room for `width` of each, with two uniform numbers for each replicate. This is asked
  // for on the main thread only, so Rmath's quantile functions may be used.
  double *expected, *replicate;
  const double *u, *v;
} observation;

typedef struct {
  const char *name;
  int arguments; // the fewest that it reads
  double (*log_density)(const observation *seen);
  // NULL; or for the sampler, the sum of those over a herd's years, in one sweep. Its `y` holds
  // `arguments` tallies a year, and `spare` has room for as many numbers.
  double (*series)(const observation *seen, double *spare);
} observation_family;

static inline double times_log(const double count, const double x) {
  return count == 0.0 ? 0.0 : count * log(x);
}

static inline double over(const double count, const double x) {
  return count == 0.0 ? 0.0 : count / x;
}

// NULL if there is none of that name.
const observation_family *find_family(const char *name);

#endif
