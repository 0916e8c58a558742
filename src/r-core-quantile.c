#include "core-quantile.h"
#include "r-core.h"
#include "r-routines.h"

void r_column_quantiles(SEXP args, SEXP result) {
  const R_xlen_t rows = field_int(args, "rows", 0, INT_MAX);
  const R_xlen_t columns = field_int(args, "columns", 0, INT_MAX);
  const double *x = field_doubles(args, "x", rows * columns);
  const int count = field_count(args, "probabilities");
  const double *probabilities = field_doubles(args, "probabilities", count);
  const int threads = field_int(args, "threads", 1, INT_MAX);
  for (int k = 0; k < count; k++) {
    REQUIRE(probabilities[k] >= 0.0 && probabilities[k] <= 1.0, "probabilities");
  }
  column_quantiles(x, rows, columns, probabilities, count,
                   add_matrix(result, "quantiles", columns, count), threads, scratch);
}
