#ifndef PREDATION_R_POPULATION_H
#define PREDATION_R_POPULATION_H

#include "population-model.h"

life_cycle read_life_cycle(SEXP list);

#endif
