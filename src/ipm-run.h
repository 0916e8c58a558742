#ifndef PREDATION_IPM_RUN_H
#define PREDATION_IPM_RUN_H

// Runs replicates of several models on one size of grid. A run is a replicate of a model, and runs
// are numbered model by model. A saved state is the vegetation, then each species' numbers,
// with reserve changing fastest.

#include "ipm-month.h"

typedef struct {
  const ipm_model *models;
  int model_count;
  R_xlen_t first, replicates;
  int start, steps; // `start` months have gone before
  bool stochastic;
  uint64_t key;
  const double *initial; // runs x state size
  const int *snapshots;  // the months whose states are kept
  int snapshot_count;
} ipm_design;

typedef struct {
  double *records;   // (steps + 1) x runs x MONTH_COLUMNS
  double *final;     // runs x state size
  double *snapshots; // snapshot_count x runs x state size
} ipm_output;

static inline R_xlen_t ipm_state_size(const consumer *grid) {
  return 1 + SPECIES * (R_xlen_t)grid->nodes * grid->nodes;
}

void ipm_run(const ipm_design *design, const ipm_output *output, int threads, allocator allocate);

#endif
