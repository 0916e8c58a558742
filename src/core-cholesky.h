#ifndef PREDATION_CORE_CHOLESKY_H
#define PREDATION_CORE_CHOLESKY_H

// Symmetric positive-definite systems, on a worker thread and without LAPACK. A matrix is stored by
// row, and only its lower triangle is used.

#include "core-types.h"

// Replaces the matrix with L, where L L' is the matrix. Fails if it is not positive definite.
bool cholesky_factor(double *matrix, int size);

// Replace x with the solutions of L y = x, and of L' y = x.
void solve_lower(const double *factor, int size, double *x);
void solve_upper(const double *factor, int size, double *x);

static inline double dot_product(const double *a, const double *b, const R_xlen_t count) {
  // Four sums, so that each need not wait for the last.
  double sums[4] = {0.0, 0.0, 0.0, 0.0};
  R_xlen_t i = 0;
  for (; i + 4 <= count; i += 4) {
    for (int k = 0; k < 4; k++) {
      sums[k] += a[i + k] * b[i + k];
    }
  }
  for (; i < count; i++) {
    sums[0] += a[i] * b[i];
  }
  return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

#endif
