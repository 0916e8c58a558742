#ifndef PREDATION_MATRIX_CYCLE_H
#define PREDATION_MATRIX_CYCLE_H

// A life cycle, as the tape has it.

#include "formula-tape.h"

// Each `leaf` holds what its `node` was so many `years` before; or if that is before the first
// year, what it was in the first. In the first year itself the leaf is 0.
typedef struct {
  int count;
  const int *leaf, *node, *years;
} lagged_leaves;

static inline R_xlen_t lagged_year(const lagged_leaves *lags, const int k, const R_xlen_t year) {
  return year > lags->years[k] ? year - lags->years[k] : 0;
}

// The stages' numbers are leaves of the tape, from `first_stage` on.
typedef struct {
  model_tape tape;
  int first_stage, stages, elements;
  const int *to, *from, *element_node;
  int inflows; // the terms that multiply no stage: immigrants
  const int *inflow_to, *inflow_node;
  const int *newborn;             // a stage: whether its chance variation is Poisson
  const double *process_variance; // a stage, on the log scale
  lagged_leaves lags;
} life_cycle;

#endif
