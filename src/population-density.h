#ifndef PREDATION_POPULATION_DENSITY_H
#define PREDATION_POPULATION_DENSITY_H

// The log posterior density of the coordinates, and its gradient. A forward pass draws each latent
// value from its coordinate, through its guide, and a backward pass applies the chain rule.

#include "population-model.h"

typedef struct {
  double *parameters, *by_parameter, *value_slope; // a parameter
  double *seen, *by_seen;                          // a leaf: what the guides look at
  double *values, *slopes;                         // nodes x years, and nodes
  double *arguments, *by_argument;                 // arguments x years
  double *spare;                                   // the same, for a family's own use
  double *by_lagged;                               // lags x years
  stage_moments *moments, *by_moment;              // stages x years, and stages
  latent_value *latent;                            // blocks x years
} population_workspace;

// The most values that any herd has in one block.
R_xlen_t most_years(const population_model *model);

void *population_allocate(const void *model, allocator allocate);

// The log density of the parameters and the shared blocks, which it leaves in the workspace.
double population_shared(const population_model *model, const population_workspace *work,
                         const double *x, double *gradient);

// After that, one herd's, with the `gradient` for its own coordinates. If that is NULL, the herd's
// values are only drawn, and its data are not scored.
double population_herd(const population_model *model, const population_workspace *work, int herd,
                       const double *x, double *gradient);

double population_density(const void *model, void *workspace, const double *x, double *gradient);

#endif
