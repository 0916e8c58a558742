#ifndef PREDATION_MORTALITY_INCIDENCE_H
#define PREDATION_MORTALITY_INCIDENCE_H

// Kaplan-Meier survival and Aalen-Johansen incidence for one group, with their Greenwood-type
// covariance: each step's deaths are multinomial, and the delta method carries that forward.

#include "mortality-causes.h"

typedef struct {
  cause_layout layout;
  R_xlen_t count;
  const double *at_risk;
  const double *deaths; // death_columns() values a step
  double min_risk;      // steps with fewer at risk are passed over
} death_steps;

// Writes the states after each of `stops` steps (ascending), causes + 1 values a stop.
void incidence_at(const death_steps *steps, const int *stops, int stop_count, double *states);

// Writes the states and their variances after every step, and their whole covariance after `stop`
// steps.
void incidence_curve(const death_steps *steps, double *states, double *variances, R_xlen_t stop,
                     double *covariance);

#endif
