#ifndef PREDATION_MATRIX_SIMULATE_H
#define PREDATION_MATRIX_SIMULATE_H

// The Monte Carlo loop of life-stage simulation analysis. Draws are cut into tasks of a fixed size,
// each with its own sums, so the results do not depend on which thread ran which task.

#include "matrix-newton.h"

typedef struct {
  matrix_source source;
  int anchor;
  double guess;
  R_xlen_t task_draws; // a multiple of LANES
  bool summarise;
  int named;             // drawn and derived rates
  const int *named_node; // their nodes on the tape
  const int *cause;      // their cause of death, or -1
  int causes;
} simulation_design;

typedef struct {
  double *lambda;  // a value a draw
  double *rates;   // draws x drawn rates, or NULL
  double *trouble; // TROUBLE_KINDS a task, zeroed
  // MOMENT_FIELDS x simulation_quantities() a task, zeroed. The quantities are lambda; then value,
  // sensitivity and elasticity for each element, each named rate and each cause.
  double *moments;
} simulation_output;

R_xlen_t simulation_tasks(const simulation_design *design);
R_xlen_t simulation_quantities(const simulation_design *design);

void simulation_run(const simulation_design *design, const simulation_output *output, int threads,
                    allocator allocate);

#endif
