#ifndef PREDATION_MORTALITY_BOOTSTRAP_H
#define PREDATION_MORTALITY_BOOTSTRAP_H

// Resamples whole animals, as weights on their records, so that nothing is sorted or copied again.
//
// Both estimators sum records into cells: death times for Aalen-Johansen, periods for
// Heisey-Fuller. A record adds `exposure` to cells first .. end - 1, and its death to the last.

#include "mortality-causes.h"

typedef struct {
  cause_layout layout;
  R_xlen_t records;
  const int *animal, *group, *cause, *first, *end;
  const double *exposure;
  int animals, strata;
  const int *stratum_start; // strata + 1 offsets; animals are numbered stratum by stratum
  int groups;
  const int *cell_start; // groups + 1 offsets

  const double *duration; // a value a cell for Heisey-Fuller; otherwise NULL
  int stop_count;         // the rest is for Aalen-Johansen
  const int *stops;       // stop_count a group
  double min_risk;

  uint64_t key;
  R_xlen_t first_replicate, replicates;
} mortality_bootstrap;

// The number of estimates for one group.
R_xlen_t bootstrap_group_size(const mortality_bootstrap *design);

// `out` is replicates x (groups x bootstrap_group_size()); NaN for a group that was not drawn.
void bootstrap_run(const mortality_bootstrap *design, double *out, int threads, allocator allocate);

#endif
