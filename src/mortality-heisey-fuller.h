#ifndef PREDATION_MORTALITY_HEISEY_FULLER_H
#define PREDATION_MORTALITY_HEISEY_FULLER_H

// Heisey & Fuller's (1985) rates for one group, from days at risk and deaths in each period.

#include "mortality-causes.h"

typedef struct {
  cause_layout layout;
  int count;
  const double *duration; // days in each period
  const double *days;     // animal-days at risk
  const double *deaths;   // death_columns() values a period
} death_periods;

// Writes causes + 1 states for the whole span, then for each period, then for a day of each period.
// They are NaN where a period that they cover has no days at risk.
void heisey_fuller_rates(const death_periods *periods, double *states);

static inline R_xlen_t heisey_fuller_size(const cause_layout layout, const R_xlen_t periods) {
  return (layout.causes + 1) * (1 + 2 * periods);
}

#endif
