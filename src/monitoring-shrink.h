#ifndef PREDATION_MONITORING_SHRINK_H
#define PREDATION_MONITORING_SHRINK_H

// Counts in a table of years by months, with a random effect for each year and for each month:
//
//   link(rate) = intercept + year_sd u[year] + month_sd v[month],  u and v standard normal.
//
// The effects are integrated out by Laplace's method. Years meet each other only through the
// months, so they are eliminated one at a time, and the work is linear in their number.

#include "core-types.h"

enum { MAX_MONTHS = 12 };

typedef struct {
  int years, months;
  const double *events, *trials; // months x years; a cell with no trials is empty
  bool poisson;                  // a log link; otherwise binomial, with a logit link
  double year_sd, month_sd;
  bool free_intercept; // integrate the intercept out too, under a flat prior
} yearly_counts;

// `effects` is u, v and then the intercept. It comes holding a start, and leaves holding the mode.
// With a free intercept, `log_hazard` and `variance` get the log of each year's rate summed over
// its months, as a cumulative hazard, and its variance. Returns the log-likelihood less its
// constant, or NaN.
double shrink_years(const yearly_counts *counts, double *effects, double *log_hazard,
                    double *variance, allocator allocate);

#endif
