#ifndef PREDATION_R_SAMPLER_H
#define PREDATION_R_SAMPLER_H

#include "sampler-nuts.h"

// Runs the chains that the list `run` describes, and returns them.
void sample_target(const sampler_target *target, SEXP run, SEXP result);

#endif
