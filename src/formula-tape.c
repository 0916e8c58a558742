#include "formula-tape.h"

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

// NOLINTBEGIN(bugprone-macro-parentheses): the argument is a statement.
#define IN_EACH_LANE(statement)                                                                    \
  EACH_LANE (l) {                                                                                  \
    statement;                                                                                     \
  }
// NOLINTEND(bugprone-macro-parentheses)

WIDE_VECTORS static void run_forward(const model_tape *tape, double *values) {
  for (int step = 0; step < tape->steps; step++) {
    double *out = lane_row(values, tape->leaves + step);
    const double *a = const_row(values, tape->left[step]);
    const double *b = const_row(values, tape->right[step]);
    const double constant = tape->constant[step];
    switch (tape->operation[step]) {
    case OP_CONSTANT:
      IN_EACH_LANE(out[l] = constant)
      break;
    case OP_COPY:
    case OP_ATTACH:
      IN_EACH_LANE(out[l] = a[l])
      break;
    case OP_ADD:
      IN_EACH_LANE(out[l] = a[l] + b[l])
      break;
    case OP_SUBTRACT:
      IN_EACH_LANE(out[l] = a[l] - b[l])
      break;
    case OP_MULTIPLY:
      IN_EACH_LANE(out[l] = a[l] * b[l])
      break;
    case OP_DIVIDE:
      IN_EACH_LANE(out[l] = a[l] / b[l])
      break;
    default:
      IN_EACH_LANE(out[l] = function_value(tape->operation[step], a[l], b[l]))
    }
  }
}

// A branch that was not selected has no slope, and must add nothing even if it has no value.
static inline double chained(const double slope, const double derivative) {
  return slope * (slope == 0.0 ? 0.0 : derivative);
}

WIDE_VECTORS static void run_backward(const model_tape *tape, const double *values,
                                      double *slopes) {
  for (int step = tape->steps - 1; step >= 0; step--) {
    const int operation = tape->operation[step];
    const double *out = const_row(values, tape->leaves + step);
    const double *a = const_row(values, tape->left[step]);
    const double *b = const_row(values, tape->right[step]);
    const double *slope = const_row(slopes, tape->leaves + step);
    double *slope_a = lane_row(slopes, tape->left[step]);
    double *slope_b = lane_row(slopes, tape->right[step]);
    switch (operation) {
    case OP_CONSTANT:
      break;
    case OP_COPY:
      IN_EACH_LANE(slope_a[l] += slope[l])
      break;
    case OP_ADD:
    case OP_ATTACH:
      IN_EACH_LANE(slope_a[l] += slope[l])
      IN_EACH_LANE(slope_b[l] += slope[l])
      break;
    case OP_SUBTRACT:
      IN_EACH_LANE(slope_a[l] += slope[l])
      IN_EACH_LANE(slope_b[l] -= slope[l])
      break;
    case OP_MULTIPLY:
      IN_EACH_LANE(slope_a[l] += chained(slope[l], b[l]))
      IN_EACH_LANE(slope_b[l] += chained(slope[l], a[l]))
      break;
    case OP_DIVIDE:
      IN_EACH_LANE(slope_a[l] += chained(slope[l], 1.0 / b[l]))
      IN_EACH_LANE(slope_b[l] -= chained(slope[l], out[l] / b[l]))
      break;
    default:
      IN_EACH_LANE(slope_a[l] += chained(slope[l], function_slope(operation, a[l], b[l], out[l])))
      if (operation == OP_POWER) {
        IN_EACH_LANE(slope_b[l] += chained(slope[l], a[l] == 0.0 ? 0.0 : out[l] * log(a[l])))
      }
    }
  }
}

// The versions for each processor stay static: exported ones would ignore symbol visibility.
void tape_forward(const model_tape *tape, double *values) {
  run_forward(tape, values);
}

void tape_backward(const model_tape *tape, const double *values, double *slopes) {
  run_backward(tape, values, slopes);
}

void tape_forward_one(const model_tape tape, double *values) {
  double *out = values + tape.leaves;
  for (int step = 0; step < tape.steps; step++) {
    const double a = values[tape.left[step]];
    const double b = values[tape.right[step]];
    switch (tape.operation[step]) {
    case OP_CONSTANT:
      out[step] = tape.constant[step];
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
      out[step] = function_value(tape.operation[step], a, b);
    }
  }
}

void tape_backward_one(const model_tape tape, const double *values, double *slopes) {
  for (int step = tape.steps - 1; step >= 0; step--) {
    const int node = tape.leaves + step;
    const double slope = slopes[node];
    if (slope == 0.0) {
      continue;
    }
    slopes[node] = 0.0;
    const int operation = tape.operation[step];
    const int left = tape.left[step];
    const int right = tape.right[step];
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
