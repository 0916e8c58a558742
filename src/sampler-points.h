#ifndef PREDATION_SAMPLER_POINTS_H
#define PREDATION_SAMPLER_POINTS_H

#include "core-types.h"

enum { MOST_LANES = 4 };

// Points at which a density is worked out together, one in each lane. Every lane has an `x` to read
// and a `gradient` to write, but its answers mean nothing unless it is `wanted`. Nor does a
// gradient where the density is not finite.
typedef struct {
  const double *x[MOST_LANES];
  double *gradient[MOST_LANES];
  bool wanted[MOST_LANES];
  double density[MOST_LANES];
} sampler_points;

// Up to `lanes` of the `count` columns of `draws`, from the `first` on. `gradients` has a column a
// lane.
static inline sampler_points points_among(const double *draws, const R_xlen_t size,
                                          const R_xlen_t first, const R_xlen_t count,
                                          const int lanes, double *gradients) {
  sampler_points points = {0};
  for (int lane = 0; lane < lanes; lane++) {
    points.wanted[lane] = first + lane < count;
    points.x[lane] = draws + size * (points.wanted[lane] ? first + lane : first);
    points.gradient[lane] = gradients + size * lane;
  }
  return points;
}

#endif
