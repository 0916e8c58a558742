#ifndef PREDATION_IPM_AXIS_H
#define PREDATION_IPM_AXIS_H

// The nodes of one axis of mass, which need not be evenly spaced.

#include "core-types.h"

// In the order of `ipm_schemes` in R.
enum { SCHEME_INTEGRATED, SCHEME_MOMENT, SCHEME_POINT, SCHEME_RESOLVED, SCHEME_COUNT };

// Cells and weights come in whole packs, filled out with zeros, so that loops need no remainder.
enum { PACK = 4 };

// A kernel is followed for this many SDs.
#define REACH 5.0

typedef struct {
  int count, scheme;
  // Ghost nodes continue the spacing beyond each end, so these take indices from -ghosts to
  // count + ghosts - 1.
  int ghosts;
  const double *node, *width;
  const double *per_gap; // 1 over the distance to the next node
  double guide_start, guide_scale;
  const int *guide; // the node at or below each of guide_count even steps
  int guide_count;
} mass_axis;

// The nodes must rise, and `widest` is the largest SD that will be spread.
mass_axis axis_prepare(const double *nodes, int count, int scheme, double widest,
                       allocator allocate);
int axis_ghosts(const double *nodes, int count, double widest);

#endif
