#include "matrix-damping.h"
#include "r-core.h"
#include "r-routines.h"

static void mark_missing(double *vector, const int n, const bool exists) {
  for (int i = 0; !exists && i < n; i++) {
    vector[i] = NA_REAL;
  }
}

SEXP r_eigen_analysis(SEXP args) {
  const int n = field_int(args, "stages", 1, MAX_STAGES);
  const R_xlen_t cells = (R_xlen_t)n * n;
  const double *matrix = field_doubles(args, "matrix", cells);
  for (R_xlen_t i = 0; i < cells; i++) {
    REQUIRE(isfinite(matrix[i]) && matrix[i] >= 0.0, "matrix");
  }

  const char *names[] = {"right",  "left",   "lambda",   "multiplicity",
                         "period", "lesser", "dominant", ""};
  SEXP result = PROTECT(new_result(names));
  double *right = add_doubles(result, 0, n);
  double *left = add_doubles(result, 1, n);
  const perron_workspace work = perron_allocate(n, scratch);
  const perron_result root = perron_solve(matrix, right, left, &work);
  mark_missing(right, n, root.has_right);
  mark_missing(left, n, root.has_left);
  *add_doubles(result, 2, 1) = root.lambda;
  *add_ints(result, 3, 1) = root.dominant_classes;
  *add_ints(result, 4, 1) = class_period(matrix, root.dominant_class, &work, scratch);
  *add_doubles(result, 5, 1) = lesser_class_root(root.dominant_class, &work);
  int *dominant = add_ints(result, 6, n);
  for (int stage = 0; stage < n; stage++) {
    dominant[stage] = work.class_of[stage] == root.dominant_class;
  }
  UNPROTECT(1);
  return result;
}
