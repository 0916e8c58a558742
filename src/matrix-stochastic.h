#ifndef PREDATION_MATRIX_STOCHASTIC_H
#define PREDATION_MATRIX_STOCHASTIC_H

// Projects replicate populations with a newly drawn matrix each year. Stage vectors are kept
// summing to 1, with their size on the log scale, so that no horizon overflows.

#include "matrix-block.h"

typedef struct {
  matrix_source source;
  const double *initial; // each stage's share
  const double *counted; // each stage's weight in the number that is reported
  const double *worth;   // each stage's weight in the growth rate
} projection_design;

typedef struct {
  double *log_counted; // replicates x years, relative to the starting total
  double *log_worth;   // a value a replicate, in the last year, on the same scale
  double *trouble;     // TROUBLE_KINDS a task, zeroed
} projection_output;

R_xlen_t projection_tasks(const projection_design *design);

void projection_run(const projection_design *design, const projection_output *output, int threads,
                    allocator allocate);

#endif
