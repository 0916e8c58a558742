#ifndef PREDATION_MATRIX_TAPE_H
#define PREDATION_MATRIX_TAPE_H

// A stage model as a list of arithmetic steps. Run forwards it turns rates into matrix elements.
// Run backwards it applies the chain rule, which gives lambda's exact derivative for every rate in
// one pass.
//
// Nodes are rows of lanes: first the leaves (rates, then values worked out in R), then a node for
// each step. A step reads earlier nodes only.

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
  OP_ATTACH, // the value of the left node, with the derivatives of both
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

#endif
