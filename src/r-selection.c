#include "core-binomial.h"
#include "r-core.h"
#include "r-routines.h"

static const double *field_amounts(SEXP args, const char *name, const R_xlen_t length) {
  const double *amounts = field_doubles(args, name, length);
  for (R_xlen_t i = 0; i < length; i++) {
    REQUIRE(amounts[i] >= 0.0 && isfinite(amounts[i]), name);
  }
  return amounts;
}

// Replicates x cells of counts, with `totals` shared out in each stratum.
void r_random_counts(SEXP args, SEXP result) {
  const int cells = field_count(args, "weight");
  const int strata = field_count(args, "start") - 1;
  const int *start = field_offsets(args, "start", cells);
  const double *weight = field_amounts(args, "weight", cells);
  const double *totals = field_amounts(args, "totals", strata);
  const R_xlen_t n = field_int(args, "replicates", 1, INT_MAX);
  const int part = field_int(args, "part", -1, INT_MAX);
  const uint64_t key = part < 0 ? field_key(args) : random_subkey(field_key(args), part);
  random_stream *streams = scratch(n, sizeof(random_stream));
  binomial_tables *tables = field_flag(args, "tabled") ? binomial_allocate(scratch) : NULL;
  for (R_xlen_t r = 0; r < n; r++) {
    streams[r] = random_open(key, r);
  }
  double *counts = add_matrix(result, "counts", n, cells);
  for (int s = 0; s < strata; s++) {
    REQUIRE(start[s + 1] > start[s], "start");
    REQUIRE(totals[s] <= 9e15, "totals");
    random_multinomials(streams, n, totals[s], weight + start[s], start[s + 1] - start[s],
                        counts + start[s] * n, tables);
  }
}
