#include "core-cholesky.h"

bool cholesky_factor(double *matrix, const int size) {
  for (R_xlen_t i = 0; i < size; i++) {
    double *row = matrix + i * size;
    for (R_xlen_t j = 0; j < i; j++) {
      const double *earlier = matrix + j * size;
      row[j] = (row[j] - dot_product(row, earlier, j)) / earlier[j];
    }
    const double pivot = row[i] - dot_product(row, row, i);
    if (!(pivot > 0.0 && isfinite(pivot))) {
      return false;
    }
    row[i] = sqrt(pivot);
  }
  return true;
}

void solve_lower(const double *factor, const int size, double *x) {
  for (R_xlen_t i = 0; i < size; i++) {
    const double *row = factor + i * size;
    x[i] = (x[i] - dot_product(row, x, i)) / row[i];
  }
}

void solve_upper(const double *factor, const int size, double *x) {
  for (R_xlen_t i = size - 1; i >= 0; i--) {
    const double *row = factor + i * size;
    x[i] /= row[i];
    for (R_xlen_t j = 0; j < i; j++) {
      x[j] -= row[j] * x[i];
    }
  }
}
