#include "formula-tape.h"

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
