#ifndef PREDATION_SELECTION_BOOTSTRAP_H
#define PREDATION_SELECTION_BOOTSTRAP_H

// Resamples each stratum's kills, and its availability if that was sampled. A stratum is summarised
// as soon as it is drawn, so memory does not grow with the number of strata.

#include "selection-index.h"

typedef struct {
  int index, strata;
  const int *start; // strata + 1 offsets into the cells, which are classes within strata
  const double *used, *available;
  bool sampled;
  R_xlen_t replicates;
  double level;
  uint64_t key;
  int first_stratum;
} selection_design;

enum { SUMMARY_SD, SUMMARY_LOW, SUMMARY_HIGH, SUMMARY_FIELDS };

// `summary` is SUMMARY_FIELDS x cells.
void selection_bootstrap(const selection_design *design, double *summary, int threads,
                         allocator allocate);

#endif
