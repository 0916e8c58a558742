#ifndef PREDATION_R_MATRIX_PATHS_H
#define PREDATION_R_MATRIX_PATHS_H

#include "matrix-step.h"

life_cycle read_life_cycle(SEXP list);

#endif
