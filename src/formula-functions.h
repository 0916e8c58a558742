#ifndef PREDATION_FORMULA_FUNCTIONS_H
#define PREDATION_FORMULA_FUNCTIONS_H

// The tape's functions of `a`, or of `a` and `b`, and their slopes for `a`.

#include "formula-tape.h"

#include <Rmath.h>

static inline double function_value(const int operation, const double a, const double b) {
  switch (operation) {
  case OP_POWER:
    return pow(a, b);
  case OP_EXP:
    return exp(a);
  case OP_LOG:
    return log(a);
  case OP_SQRT:
    return sqrt(a);
  case OP_EXPM1:
    return expm1(a);
  case OP_LOG1P:
    return log1p(a);
  case OP_LESS:
    return isunordered(a, b) ? NAN : (double)(a < b);
  case OP_EQUAL:
    return isunordered(a, b) ? NAN : (double)(a == b);
  case OP_WHEN:
    return b == 0.0 || isnan(b) ? b : a;
  case OP_FLOOR:
    return floor(a);
  case OP_FINITE:
    return isfinite(a) ? 1.0 : 0.0;
  case OP_PNORM:
    return 0.5 * erfc(-a * M_SQRT1_2);
  case OP_QNORM:
    // Out of range Rmath may warn, which a worker must not.
    return a >= 0.0 && a <= 1.0 ? qnorm(a, 0.0, 1.0, true, false) : NAN;
  default:
    return 1.0 / (1.0 + exp(-a));
  }
}

static inline double function_slope(const int operation, const double a, const double b,
                                    const double value) {
  switch (operation) {
  case OP_POWER:
    return b == 0.0 ? 0.0 : b * pow(a, b - 1.0);
  case OP_EXP:
    return value;
  case OP_LOG:
    return 1.0 / a;
  case OP_SQRT:
    return 0.5 / value;
  case OP_EXPM1:
    return value + 1.0;
  case OP_LOG1P:
    return 1.0 / (1.0 + a);
  case OP_PLOGIS:
    return value * (1.0 - value);
  case OP_PNORM:
    return M_1_SQRT_2PI * exp(-0.5 * a * a);
  case OP_QNORM:
    return exp(0.5 * value * value) / M_1_SQRT_2PI;
  default:
    return (double)(operation == OP_WHEN && b != 0.0);
  }
}

#endif
