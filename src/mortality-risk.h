#ifndef PREDATION_MORTALITY_RISK_H
#define PREDATION_MORTALITY_RISK_H

// One sweep over sorted collar records, which finds each time of death (a step) and the number at
// risk then. A record is at risk over (entry, exit].

#include "core-types.h"

// Entries and exits are sorted apart: by group, and rising within each.
typedef struct {
  int groups;
  const int *group_start; // groups + 1 offsets
  const double *entry, *exit;
  const int *cause; // of each exit, or 0 when censored
  double tolerance; // times closer than this are tied
} sorted_records;

typedef struct {
  int *step_start; // groups + 1 offsets
  double *time, *at_risk;
  double *deaths; // zeroed, with `columns` causes a step
  R_xlen_t columns;
  // For each entry and each exit. A record is at risk at steps first_step .. end_step - 1, and if
  // it dies, does so at the last.
  int *first_step, *end_step;
} risk_sets;

int count_steps(const sorted_records *records);

void find_risk_sets(const sorted_records *records, const risk_sets *sets);

#endif
