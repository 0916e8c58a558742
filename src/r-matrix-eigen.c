#include "matrix-perron.h"
#include "r-core.h"
#include "r-routines.h"

static void mark_missing(double *vector, const int n, const bool exists) {
  for (int i = 0; !exists && i < n; i++) {
    vector[i] = NA_REAL;
  }
}

void r_eigen_analysis(SEXP args, SEXP result) {
  const int n = field_int(args, "stages", 1, MAX_STAGES);
  const R_xlen_t cells = (R_xlen_t)n * n;
  const double *matrix = field_doubles(args, "matrix", cells);
  for (R_xlen_t i = 0; i < cells; i++) {
    REQUIRE(isfinite(matrix[i]) && matrix[i] >= 0.0, "matrix");
  }

  double *right = add_doubles(result, "right", n);
  double *left = add_doubles(result, "left", n);
  const perron_workspace work = perron_allocate(n, scratch);
  const perron_result root = perron_solve(matrix, right, left, &work);
  mark_missing(right, n, root.has_right);
  mark_missing(left, n, root.has_left);
  *add_doubles(result, "lambda", 1) = root.lambda;
  *add_ints(result, "multiplicity", 1) = root.dominant_classes;
  // The largest root among the classes other than the dominant one.
  double *lesser = add_zeros(result, "lesser", 1, 1);
  int *dominant = add_ints(result, "dominant", n);
  for (int stage = 0; stage < n; stage++) {
    const int own = work.class_of[stage];
    dominant[stage] = own == root.dominant_class;
    *lesser = dominant[stage] ? *lesser : fmax(*lesser, work.class_root[own]);
  }
}
