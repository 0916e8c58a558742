#ifndef PREDATION_MORTALITY_CAUSES_H
#define PREDATION_MORTALITY_CAUSES_H

// What both estimators read: deaths by cause, in a run of steps or periods. Results are states:
// survival, then each cause's share of the animals.

#include "core-types.h"

enum { MAX_CAUSES = 50 };

typedef struct {
  int causes;
  bool share_unknown;  // deaths then have one more column, to be shared out
  const int *receives; // 1 for each cause that takes a share of it
} cause_layout;

static inline int death_columns(const cause_layout layout) {
  return layout.causes + layout.share_unknown;
}

// Each receiving cause's share of their deaths in `rows` rows. Returns the number of those.
static inline double known_shares(const cause_layout layout, const double *deaths,
                                  const R_xlen_t rows, double *shares) {
  double known = 0.0;
  for (int k = 0; k < layout.causes; k++) {
    shares[k] = 0.0;
    for (R_xlen_t row = 0; layout.share_unknown && layout.receives[k] && row < rows; row++) {
      shares[k] += deaths[row * death_columns(layout) + k];
    }
    known += shares[k];
  }
  for (int k = 0; known > 0.0 && k < layout.causes; k++) {
    shares[k] /= known;
  }
  return known;
}

static inline double total_deaths(const cause_layout layout, const double *deaths) {
  double total = 0.0;
  for (int k = 0; k < death_columns(layout); k++) {
    total += deaths[k];
  }
  return total;
}

// One row's deaths from a cause, with its part of the unknown ones; NaN if nothing is known.
static inline double cause_deaths(const cause_layout layout, const double *deaths,
                                  const double *shares, const double known, const int k) {
  const double unknown = layout.share_unknown ? deaths[layout.causes] : 0.0;
  return unknown == 0.0 ? deaths[k] : deaths[k] + unknown * (known > 0.0 ? shares[k] : NAN);
}

static inline void start_alive(const cause_layout layout, double *states) {
  memset(states, 0, ((size_t)layout.causes + 1) * sizeof(double));
  states[0] = 1.0;
}

#endif
