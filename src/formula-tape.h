#ifndef PREDATION_FORMULA_TAPE_H
#define PREDATION_FORMULA_TAPE_H

// Formulas as a list of arithmetic steps. Run forwards, the tape gives their values. Run backwards
// it applies the chain rule, which gives an exact derivative for every input in one pass.
//
// The nodes are the leaves (the inputs), then one for each step. A step reads earlier nodes only.
// tape_forward() and tape_backward() take a row of lanes for each node; the `_one` versions, for
// work that cannot be done side by side, take one number.

#include "core-lanes.h"

// In the order of `tape_operations` in R.
enum {
  OP_CONSTANT,
  OP_COPY,
  OP_ADD,
  OP_SUBTRACT,
  OP_MULTIPLY,
  OP_DIVIDE,
  OP_POWER,
  OP_EXP,
  OP_LOG,
  OP_SQRT,
  OP_PLOGIS,
  OP_EXPM1,
  OP_LOG1P,
  OP_ATTACH, // the value of the left node, with the derivatives of both
  OP_LESS,   // 1 or 0
  OP_EQUAL,
  OP_WHEN, // the left node where the right is not 0; otherwise 0, even if the left has no value
  OP_COUNT
};

typedef struct {
  int leaves, steps;
  const int *operation, *left, *right;
  const double *constant;
} model_tape;

static inline R_xlen_t tape_nodes(const model_tape *tape) {
  return (R_xlen_t)tape->leaves + tape->steps;
}

void tape_forward(const model_tape *tape, double *values);

// `slopes` comes holding the derivative for each output node and zero elsewhere.
void tape_backward(const model_tape *tape, const double *values, double *slopes);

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
  default:
    return (double)(operation == OP_WHEN && b != 0.0);
  }
}

ALWAYS_INLINE void tape_forward_one(const model_tape *tape, double *values) {
  double *out = values + tape->leaves;
  for (int step = 0; step < tape->steps; step++) {
    const double a = values[tape->left[step]];
    const double b = values[tape->right[step]];
    switch (tape->operation[step]) {
    case OP_CONSTANT:
      out[step] = tape->constant[step];
      break;
    case OP_COPY:
    case OP_ATTACH:
      out[step] = a;
      break;
    case OP_ADD:
      out[step] = a + b;
      break;
    case OP_SUBTRACT:
      out[step] = a - b;
      break;
    case OP_MULTIPLY:
      out[step] = a * b;
      break;
    case OP_DIVIDE:
      out[step] = a / b;
      break;
    default:
      out[step] = function_value(tape->operation[step], a, b);
    }
  }
}

// Leaves the slopes of the steps at zero, ready for the next use. A step that has no slope is
// skipped, so a missing value that nothing depends on does no harm.
ALWAYS_INLINE void tape_backward_one(const model_tape *tape, const double *values, double *slopes) {
  for (int step = tape->steps - 1; step >= 0; step--) {
    const int node = tape->leaves + step;
    const double slope = slopes[node];
    if (slope == 0.0) {
      continue;
    }
    slopes[node] = 0.0;
    const int operation = tape->operation[step];
    const int left = tape->left[step];
    const int right = tape->right[step];
    switch (operation) {
    case OP_CONSTANT:
      break;
    case OP_COPY:
      slopes[left] += slope;
      break;
    case OP_ADD:
    case OP_ATTACH:
      slopes[left] += slope;
      slopes[right] += slope;
      break;
    case OP_SUBTRACT:
      slopes[left] += slope;
      slopes[right] -= slope;
      break;
    case OP_MULTIPLY:
      slopes[left] += slope * values[right];
      slopes[right] += slope * values[left];
      break;
    case OP_DIVIDE: {
      const double share = slope / values[right];
      slopes[left] += share;
      slopes[right] -= share * values[node];
      break;
    }
    default:
      slopes[left] += slope * function_slope(operation, values[left], values[right], values[node]);
      if (operation == OP_POWER && values[left] > 0.0) {
        slopes[right] += slope * values[node] * log(values[left]);
      }
    }
  }
}

#endif
