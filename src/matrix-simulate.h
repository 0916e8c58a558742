#ifndef PREDATION_MATRIX_SIMULATE_H
#define PREDATION_MATRIX_SIMULATE_H

// The Monte Carlo loop of life-stage simulation analysis. Draws are cut into tasks of a fixed size,
// each with its own sums, so the results do not depend on which thread ran which task. Tasks are
// added into rounds and rounds into the whole, as R does with rounds that were run on a cluster.

#include "formula-tape.h"
#include "matrix-newton.h"
#include "matrix-sampler.h"

typedef struct {
  rate_sampler sampler;
  model_tape tape;
  matrix_pattern pattern;
  R_xlen_t first, draws;
  const double *given; // a column for each leaf of the tape after those that the sampler draws
  int anchor;
  double guess;
  R_xlen_t task_draws; // a multiple of LANES
  int round_tasks;
  int named;             // drawn and derived rates
  const int *named_node; // their nodes on the tape
  const int *cause;      // their cause of death, or -1
  int causes;
  // Lambda; then value, sensitivity and elasticity for each element, each named rate and each
  // cause. Or none, if only lambda is wanted.
  R_xlen_t quantities;
  const double *shift; // a typical value of each, so that nothing cancels in its sums
} simulation_design;

enum { VALUE, SENSITIVITY, ELASTICITY, MEASURES };

// The draws that needed each treatment, in the order of `trouble_kinds` in R; and those with lambda
// below 1.
enum { TALLY_EXCESS, TALLY_NEGATIVE, TALLY_NOT_FINITE, TALLY_DECLINES, TALLIES };

// Sums over a quantity's finite values, less its shift. Products are with lambda, less its own.
enum { MOMENT_COUNT, MOMENT_SUM, MOMENT_SQUARES, MOMENT_PRODUCTS, MOMENTS };

typedef struct {
  double *lambda; // a value a draw
  double *rates;  // draws x drawn rates, or NULL
  double *sums;   // zeroed: the TALLIES, then the MOMENTS of each quantity
} simulation_output;

typedef struct simulation_job simulation_job;

simulation_job *simulation_start(const simulation_design *design, const simulation_output *output,
                                 int threads, allocator allocate);

// Does the next round, and says whether any are left.
bool simulation_continue(simulation_job *job);

#endif
