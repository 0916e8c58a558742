#include "formula-tape.h"

#include "formula-functions.h"

// NOLINTNEXTLINE(bugprone-macro-parentheses): the argument is a statement.
#define IN_EACH_LANE(statement) VECTOR_LOOP for (int l = 0; l < lanes; l++) statement;

// Each node has `lanes` values. That is a constant once this is inlined: LANES, or 1.
ALWAYS_INLINE void forward(const model_tape tape, double *values, const R_xlen_t lanes) {
  for (int step = 0; step < tape.steps; step++) {
    double *out = values + (tape.leaves + step) * lanes;
    const double *a = values + tape.left[step] * lanes;
    const double *b = values + tape.right[step] * lanes;
    const double constant = tape.constant[step];
    switch (tape.operation[step]) {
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
      IN_EACH_LANE(out[l] = function_value(tape.operation[step], a[l], b[l]))
    }
  }
}

// A branch that was not selected has no slope, and must add nothing even if it has no value.
static inline double chained(const double slope, const double derivative) {
  return slope * (slope == 0.0 ? 0.0 : derivative);
}

ALWAYS_INLINE void backward(const model_tape tape, const double *values, double *slopes) {
  const R_xlen_t lanes = LANES;
  for (int step = tape.steps - 1; step >= 0; step--) {
    const int operation = tape.operation[step];
    const double *out = values + (tape.leaves + step) * lanes;
    const double *a = values + tape.left[step] * lanes;
    const double *b = values + tape.right[step] * lanes;
    double *slope_a = slopes + tape.left[step] * lanes;
    double *slope_b = slopes + tape.right[step] * lanes;
    const double *slope = slopes + (tape.leaves + step) * lanes;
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
      VECTOR_LOOP for (int l = 0; l < lanes; l++) {
        const double share = slope[l] / (slope[l] == 0.0 ? 1.0 : b[l]);
        slope_a[l] += share;
        slope_b[l] -= chained(share, out[l]);
      }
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
WIDE_VECTORS static void wide_forward(const model_tape *tape, double *values) {
  forward(*tape, values, LANES);
}

WIDE_VECTORS static void wide_backward(const model_tape *tape, const double *values,
                                       double *slopes) {
  backward(*tape, values, slopes);
}

void tape_forward(const model_tape *tape, double *values) {
  wide_forward(tape, values);
}

void tape_backward(const model_tape *tape, const double *values, double *slopes) {
  wide_backward(tape, values, slopes);
}

void tape_forward_one(const model_tape tape, double *values) {
  forward(tape, values, 1);
}
