#ifndef PREDATION_R_FORMULA_H
#define PREDATION_R_FORMULA_H

#include "formula-tape.h"

model_tape read_tape(SEXP list);

#endif
