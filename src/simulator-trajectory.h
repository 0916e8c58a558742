#ifndef PREDATION_SIMULATOR_TRAJECTORY_H
#define PREDATION_SIMULATOR_TRAJECTORY_H

// Running summaries of simulated series, for a block of replicates, so that a run need not be kept.
// A record is a row of lanes for each column. Sums are taken about the first record, and a value
// that is missing makes the summaries that use it missing.

#include "core-lanes.h"

typedef struct {
  int columns;
  int tracked;       // columns that get a mean and an SD
  const int *column; // which they are
  int ranged;        // the first so many of those also get a minimum and a maximum
  int pairs;         // lines of one tracked column on another
  const int *x, *y;  // positions among the tracked
} summary_plan;

typedef struct {
  double count;
  double *shift, *centred, *sum, *squares, *least, *most, *products;
} running_summary;

// Means, SDs, minimums, maximums, then a slope, an intercept and a correlation for each pair.
static inline R_xlen_t summary_size(const summary_plan *plan) {
  return 2 * (R_xlen_t)plan->tracked + 2 * (R_xlen_t)plan->ranged + 3 * (R_xlen_t)plan->pairs;
}

running_summary *summary_allocate(const summary_plan *plan, allocator allocate);

// Set `count` to 0 to begin again.
void summary_add(const summary_plan *plan, running_summary *summary, const double *record,
                 int used);

// Writes summary k of lane l to out[l + k x stride].
void summary_write(const summary_plan *plan, const running_summary *summary, int used, double *out,
                   R_xlen_t stride);

#endif
