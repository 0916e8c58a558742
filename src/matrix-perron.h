#ifndef PREDATION_MATRIX_PERRON_H
#define PREDATION_MATRIX_PERRON_H

// The dominant root and vectors of any finite, non-negative matrix, stored by column.
//
// The stages are split into classes that can reach each other. A class's root is bracketed with
// the fact that sI - A has positive pivots exactly when s exceeds the root. The vectors come from
// inverse iteration, which only adds positive terms, so tiny entries keep their accuracy and
// structural zeros stay zero. Imprimitive matrices need no special care. Safe on a worker thread.

#include "core-types.h"

enum { MAX_STAGES = 2000 };

typedef struct {
  int n;
  unsigned char *leads_to; // n x n: [i + j n] is set when stage j leads to stage i
  int *class_of;           // each stage's class, named by its first stage
  int *members;
  double *class_root;
  double *block, *factors, *x, *y;
} perron_workspace;

typedef struct {
  double lambda;
  int dominant_classes; // above 1, the root is repeated
  int dominant_class;
  bool has_right, has_left;
} perron_result;

perron_workspace perron_allocate(int n, allocator allocate);

// `right` and `left` get n values each, with a maximum of 1, where the result says they exist.
perron_result perron_solve(const double *matrix, double *right, double *left,
                           const perron_workspace *work);

#endif
