#ifndef PREDATION_STAND_IN_H
#define PREDATION_STAND_IN_H

// As much of R as the sampler's glue needs, so that it can run where R is not installed.

#include "core-types.h"

// A vector has `data`: numbers, characters or other objects. A cell of a pairlist has the last two.
struct SEXPREC {
  int type;
  R_xlen_t length;
  void *data;
  SEXP names;
  SEXP value;
  SEXP next;
};

size_t element_size(int type);

#endif
