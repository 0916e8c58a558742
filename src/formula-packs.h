#ifndef PREDATION_FORMULA_PACKS_H
#define PREDATION_FORMULA_PACKS_H

// The tape with a pack for each node: a few chains, each of which needs this year before the next.

#include "core-pack.h"
#include "formula-functions.h"

static pack rare_value(const int operation, const pack a, const pack b) {
  pack value = a;
  for (int l = 0; l < PACK; l++) {
    LANE(value, l) = function_value(operation, LANE(a, l), LANE(b, l));
  }
  return value;
}

static pack rare_slope(const int operation, const pack a, const pack b, const pack value) {
  pack slope = a;
  for (int l = 0; l < PACK; l++) {
    LANE(slope, l) = function_slope(operation, LANE(a, l), LANE(b, l), LANE(value, l));
  }
  return slope;
}

ALWAYS_INLINE pack step_value(const int operation, const pack a, const pack b) {
  switch (operation) {
  case OP_COPY:
  case OP_ATTACH:
    return a;
  case OP_ADD:
    return a + b;
  case OP_SUBTRACT:
    return a - b;
  case OP_MULTIPLY:
    return a * b;
  case OP_DIVIDE:
    return a / b;
  case OP_EXP:
    return pack_exp(a);
  case OP_LOG:
    return pack_log(a);
  case OP_SQRT:
    return pack_sqrt(a);
  case OP_PLOGIS:
    return 1.0 / (1.0 + pack_exp(-a));
  default:
    return rare_value(operation, a, b);
  }
}

static void packs_forward(const model_tape tape, pack *values) {
  for (int step = 0; step < tape.steps; step++) {
    const int operation = tape.operation[step];
    values[tape.leaves + step] =
        operation == OP_CONSTANT
            ? pack_of(tape.constant[step])
            : step_value(operation, values[tape.left[step]], values[tape.right[step]]);
  }
}

// A branch that was not selected has no slope, and must add nothing even if it has no value.
ALWAYS_INLINE pack chain_rule(const pack slope, const pack derivative) {
  return only_where(slope != 0.0, slope * derivative);
}

// `slopes` comes holding the derivative for each output node. Those of the steps are left at zero,
// ready for the next use.
static void packs_backward(const model_tape tape, const pack *values, pack *slopes) {
  for (int step = tape.steps - 1; step >= 0; step--) {
    const int operation = tape.operation[step];
    const pack out = values[tape.leaves + step];
    const pack a = values[tape.left[step]];
    const pack b = values[tape.right[step]];
    const pack slope = slopes[tape.leaves + step];
    pack *by_a = slopes + tape.left[step];
    pack *by_b = slopes + tape.right[step];
    slopes[tape.leaves + step] = pack_of(0.0);
    switch (operation) {
    case OP_CONSTANT:
      break;
    case OP_COPY:
      *by_a += slope;
      break;
    case OP_ADD:
    case OP_ATTACH:
      *by_a += slope;
      *by_b += slope;
      break;
    case OP_SUBTRACT:
      *by_a += slope;
      *by_b -= slope;
      break;
    case OP_MULTIPLY:
      *by_a += chain_rule(slope, b);
      *by_b += chain_rule(slope, a);
      break;
    case OP_DIVIDE: {
      const pack share = chain_rule(slope, 1.0 / b);
      *by_a += share;
      *by_b -= chain_rule(share, out);
      break;
    }
    case OP_EXP:
      *by_a += chain_rule(slope, out);
      break;
    case OP_LOG:
      *by_a += chain_rule(slope, 1.0 / a);
      break;
    case OP_PLOGIS:
      *by_a += chain_rule(slope, out * (1.0 - out));
      break;
    default:
      *by_a += chain_rule(slope, rare_slope(operation, a, b, out));
      if (operation == OP_POWER) {
        *by_b += chain_rule(slope, only_where(a != 0.0, out * pack_log(a)));
      }
    }
  }
}

#endif
