#ifndef PREDATION_FORMULA_TAPE_H
#define PREDATION_FORMULA_TAPE_H

// Formulas as a list of arithmetic steps. Run forwards, the tape gives their values. Run backwards
// it applies the chain rule, which gives an exact derivative for every input in one pass.
//
// The nodes are the leaves (the inputs), then one for each step. A step reads earlier nodes only.
// tape_forward() and tape_backward() take a row of lanes for each node, and tape_forward_one()
// one number. formula-packs.h has the sampler's versions.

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
  OP_PNORM,
  OP_QNORM,
  OP_FLOOR,
  OP_FINITE, // 1 or 0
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

void tape_forward_one(model_tape tape, double *values);

#endif
