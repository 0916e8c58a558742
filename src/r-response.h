#ifndef PREDATION_R_RESPONSE_H
#define PREDATION_R_RESPONSE_H

#include "response-curves.h"

// Reads the list that response_curve() makes in R.
response_curve read_curve(SEXP list);

#endif
