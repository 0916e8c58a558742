#ifndef PREDATION_POPULATION_BENDS_H
#define PREDATION_POPULATION_BENDS_H

// Straightens the ridge along which a response's attack rate and handling time give the same kills.
// MODEL.md, "Predators".
//
// x = z + direction L, where L = log(1 + sum_t exp(offset_t + weight_t . z)). No weight sees a move
// in the direction, so the Jacobian is 1.

#include "core-pack.h"
#include "population-model.h"

static inline pack bend_term(const parameter_bend *bend, const R_xlen_t term, const int parameters,
                             const pack *z) {
  pack sum = pack_of(bend->offset[term]);
  for (int k = 0; k < parameters; k++) {
    sum += bend->weight[term * parameters + k] * z[k];
  }
  return pack_exp(sum);
}

static inline pack bend_total(const parameter_bend *bend, const int parameters, const pack *z) {
  pack total = pack_of(1.0);
  for (int term = 0; term < bend->terms; term++) {
    total += bend_term(bend, term, parameters, z);
  }
  return total;
}

static inline void bend_forward(const parameter_bend *bend, const int parameters, pack *x) {
  const pack shift = pack_log(bend_total(bend, parameters, x));
  for (int k = 0; k < parameters; k++) {
    x[k] += bend->direction[k] * shift;
  }
}

// Turns the slopes for x into those for z.
static inline void bend_backward(const parameter_bend *bend, const int parameters, const pack *z,
                                 pack *gradient) {
  pack by_shift = pack_of(0.0);
  for (int k = 0; k < parameters; k++) {
    by_shift += bend->direction[k] * gradient[k];
  }
  const pack by_total = by_shift / bend_total(bend, parameters, z);
  for (R_xlen_t term = 0; term < bend->terms; term++) {
    const pack by_sum = by_total * bend_term(bend, term, parameters, z);
    for (int k = 0; k < parameters; k++) {
      gradient[k] += by_sum * bend->weight[term * parameters + k];
    }
  }
}

#endif
