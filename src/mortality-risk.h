#ifndef PREDATION_MORTALITY_RISK_H
#define PREDATION_MORTALITY_RISK_H

// One sweep over sorted collar records, which finds each time of death (a step), the number at risk
// then, and the stretches with nobody at risk. A record is at risk over (entry, exit].

#include "core-types.h"

typedef struct {
  R_xlen_t count;
  int groups;
  const double *entry, *exit;
  const int *cause;              // 0 when censored
  const int *group_start;        // groups + 1 offsets into the two orders
  const int *by_entry, *by_exit; // record numbers from 1, sorted within each group
  double tolerance;              // times closer than this are tied
} sorted_records;

// Each array has room for a value a record, and step_start for groups + 1.
typedef struct {
  int steps, gaps;
  int *step_start;
  double *time, *at_risk;
  // A record is at risk at steps first_step .. end_step - 1, and if it dies, does so at the last.
  int *first_step, *end_step;
  int *gap_group;
  double *gap_from, *gap_to;
} risk_sets;

void find_risk_sets(const sorted_records *records, risk_sets *sets);

#endif
