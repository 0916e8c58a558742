#ifndef PREDATION_RESPONSE_CURVES_H
#define PREDATION_RESPONSE_CURVES_H

// Every functional and numerical response. Evaluation, fitting and simulation all call these.
//
// A functional response's parameters are an attack rate for each class of prey, a handling time for
// each, and one extra: q, c, m or the trial's duration. A numerical response has up to three.

#include "core-types.h"

// In the order of `response_codes` in R.
enum {
  RESPONSE_TYPE2, // type I too, with no handling time
  RESPONSE_TYPE3,
  RESPONSE_RATIO, // the selective form too, with alpha folded into the attack rates
  RESPONSE_BEDDINGTON,
  RESPONSE_HASSELL_VARLEY,
  RESPONSE_ROGERS,
  RESPONSE_MULTI_PREY,
  RESPONSE_LINE, // a constant too, with no slope
  RESPONSE_ASYMPTOTE,
  RESPONSE_LOG_LINE,
  RESPONSE_COUNT
};

typedef struct {
  int type, classes;
  const double *parameters; // 2 x classes + 1
} response_curve;

double rogers_eaten(double attack, double handling, double duration, double prey);

// Holling's disc equation, in which `crowding` is 1 when predators do not hinder each other.
static inline double disc_equation(const double attack, const double handling, const double prey,
                                   const double crowding) {
  const double encounters = attack * prey;
  // With no prey and no predators this is 0 / 0, which counts as no kills.
  return larger(encounters / (crowding + encounters * handling), 0.0);
}

// Kills of class k by each predator; for a numerical response, its value at x[0].
static inline double response_value(const response_curve *curve, const int k, const double *x,
                                    const double predators) {
  const double *p = curve->parameters;
  const double attack = p[k];
  const double handling = p[curve->classes + k];
  const double extra = p[curve->classes + curve->classes];
  switch (curve->type) {
  case RESPONSE_TYPE2:
    return disc_equation(attack, handling, x[k], 1.0);
  case RESPONSE_TYPE3:
    return disc_equation(attack, handling, extra == 2.0 ? x[k] * x[k] : pow(x[k], extra), 1.0);
  case RESPONSE_RATIO:
    return disc_equation(attack, handling, x[k], predators);
  case RESPONSE_BEDDINGTON:
    return disc_equation(attack, handling, x[k], 1.0 + extra * predators);
  case RESPONSE_HASSELL_VARLEY:
    return disc_equation(attack, handling, x[k], pow(predators, extra));
  case RESPONSE_ROGERS:
    return rogers_eaten(attack, handling, extra, x[k]);
  case RESPONSE_MULTI_PREY: {
    double busy = 1.0;
    for (int j = 0; j < curve->classes; j++) {
      busy += p[j] * p[curve->classes + j] * x[j];
    }
    return attack * x[k] / busy;
  }
  case RESPONSE_LINE:
    return p[0] + p[1] * x[0];
  case RESPONSE_ASYMPTOTE:
    return x[0] > p[2] ? p[0] * (x[0] - p[2]) / (p[1] + x[0]) : 0.0;
  default:
    return p[0] + p[1] * log(x[0]);
  }
}

#endif
