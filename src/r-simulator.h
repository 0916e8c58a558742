#ifndef PREDATION_R_SIMULATOR_H
#define PREDATION_R_SIMULATOR_H

#include "simulator-trajectory.h"

// Reads the list that summary_plan() makes in R.
summary_plan read_summary_plan(SEXP list);

#endif
