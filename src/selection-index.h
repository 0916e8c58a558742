#ifndef PREDATION_SELECTION_INDEX_H
#define PREDATION_SELECTION_INDEX_H

// Selection indices for the classes of one stratum, in any number of samples.

#include "core-types.h"

// In the order of `index_codes` in R.
enum {
  INDEX_CHESSON,
  INDEX_MANLY,
  INDEX_IVLEV,
  INDEX_JACOBS_D,
  INDEX_JACOBS_Q,
  INDEX_STRAUSS,
  INDEX_VANDERPLOEG,
  INDEX_DEPLETION,
  INDEX_COUNT
};

// Amounts are samples x classes.
typedef struct {
  int index, classes;
  R_xlen_t samples;
  const double *used, *available;
} selection_samples;

// Writes samples x classes. A class that is neither available nor used is NaN, and does not count
// among the classes. `work` needs 2 values a sample.
void selection_indices(const selection_samples *data, double *out, double *work);

#endif
