#ifndef PREDATION_R_CORE_TRAJECTORY_H
#define PREDATION_R_CORE_TRAJECTORY_H

#include "core-trajectory.h"

// Reads the list that summary_plan() makes in R.
summary_plan read_summary_plan(SEXP list);

#endif
