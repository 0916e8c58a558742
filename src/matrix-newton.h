#ifndef PREDATION_MATRIX_NEWTON_H
#define PREDATION_MATRIX_NEWTON_H

// Lambda and its sensitivities for a block of matrices that share one pattern.
//
// Eliminating every stage but one (the anchor) from sI - A leaves f(s), a generalised Euler-Lotka
// equation whose root is lambda. The same elimination gives both eigenvectors, and their inner
// product is f'(s), so Newton's method costs a few operations for each non-zero element. A lane
// that does not converge, as when a draw cuts the anchor off from the life cycle, goes to
// perron_solve(). No lane's result depends on its neighbours.

#include "core-lanes.h"
#include "matrix-perron.h"

// The elements that the model's formulas fill, and their nodes on its tape.
typedef struct {
  int stages, count;
  const int *row, *column, *node;
} matrix_pattern;

// The elimination's pattern, with stages renumbered so that the anchor is last.
typedef struct {
  const matrix_pattern *pattern;
  double guess;
  int slots;
  int *position; // each stage's new number
  int *slot;     // stages x stages: the row of lanes that holds an entry, or -1
  // For step k, the later stages with an entry in its column or row: start[k] to start[k + 1].
  int *column_start, *column_stage, *row_start, *row_stage;
} newton_plan;

typedef struct {
  double *entries, *inverse_pivot, *right, *left;
  double *dense, *dense_right, *dense_left;
  perron_workspace general;
} newton_workspace;

newton_plan newton_prepare(const matrix_pattern *pattern, int anchor, double guess,
                           allocator allocate);
newton_workspace newton_allocate(const newton_plan *plan, allocator allocate);

// Writes a row of `lambda`, and a row of `sensitivity` for each element; NaN where undefined.
// `usable` is 1, or NaN where the lane has no matrix, so that products spread the gap.
void newton_solve(const newton_plan *plan, const double *elements, const double *usable,
                  const newton_workspace *work, double *lambda, double *sensitivity);

#endif
