#ifndef PREDATION_R_MATRIX_SAMPLER_H
#define PREDATION_R_MATRIX_SAMPLER_H

#include "matrix-sampler.h"

// Reads the list that rate_sampler() makes in R.
rate_sampler read_sampler(SEXP list);

#endif
