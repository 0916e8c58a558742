#include "core-binomial.h"
#include "r-core.h"
#include "r-routines.h"
#include "selection-bootstrap.h"

static const double *field_amounts(SEXP args, const char *name, const R_xlen_t length) {
  const double *amounts = field_doubles(args, name, length);
  for (R_xlen_t i = 0; i < length; i++) {
    REQUIRE(amounts[i] >= 0.0 && isfinite(amounts[i]), name);
  }
  return amounts;
}

static const int *field_strata(SEXP args, const int cells, const int strata) {
  const int *start = field_offsets(args, "start", cells);
  for (int stratum = 0; stratum < strata; stratum++) {
    REQUIRE(start[stratum + 1] > start[stratum], "start");
  }
  return start;
}

// Amounts are samples x cells, and cells are classes within strata.
SEXP r_selection_index(SEXP args) {
  const int index = field_int(args, "index", 0, INDEX_COUNT - 1);
  const R_xlen_t n = field_int(args, "samples", 1, INT_MAX);
  const int cells = field_int(args, "cells", 1, INT_MAX);
  const int strata = field_count(args, "start") - 1;
  const int *start = field_strata(args, cells, strata);
  const double *used = field_amounts(args, "used", n * cells);
  const double *available = field_amounts(args, "available", n * cells);
  double *work = scratch(2 * n, sizeof(double));
  const char *names[] = {"values", ""};
  SEXP result = PROTECT(new_result(names));
  double *values = add_matrix(result, 0, n, cells);
  for (int s = 0; s < strata; s++) {
    const R_xlen_t at = start[s] * n;
    const selection_samples samples = {index, start[s + 1] - start[s], n, used + at,
                                       available + at};
    selection_indices(&samples, values + at, work);
  }
  UNPROTECT(1);
  return result;
}

SEXP r_bootstrap_selection(SEXP args) {
  const int cells = field_count(args, "used");
  const int strata = field_count(args, "start") - 1;
  const selection_design design = {.index = field_int(args, "index", 0, INDEX_COUNT - 1),
                                   .strata = strata,
                                   .start = field_strata(args, cells, strata),
                                   .used = field_amounts(args, "used", cells),
                                   .available = field_amounts(args, "available", cells),
                                   .sampled = field_flag(args, "sampled"),
                                   .replicates = field_int(args, "replicates", 1, INT_MAX),
                                   .level = field_double(args, "level"),
                                   .key = field_key(args),
                                   .first_stratum = field_int(args, "first_stratum", 0, INT_MAX)};
  REQUIRE(design.level > 0.0 && design.level < 1.0, "level");
  for (int cell = 0; cell < cells; cell++) {
    const bool drawn = design.sampled || design.index == INDEX_DEPLETION;
    REQUIRE(design.used[cell] <= 1e12 && (!drawn || design.available[cell] <= 1e12), "used");
  }
  const int threads = field_int(args, "threads", 1, INT_MAX);
  const char *names[] = {"summary", ""};
  SEXP result = PROTECT(new_result(names));
  selection_bootstrap(&design, add_matrix(result, 0, SUMMARY_FIELDS, cells), threads, scratch);
  UNPROTECT(1);
  return result;
}

// Replicates x cells of counts, with `totals` shared out in each stratum.
SEXP r_random_counts(SEXP args) {
  const int cells = field_count(args, "weight");
  const int strata = field_count(args, "start") - 1;
  const int *start = field_strata(args, cells, strata);
  const double *weight = field_amounts(args, "weight", cells);
  const double *totals = field_amounts(args, "totals", strata);
  const R_xlen_t n = field_int(args, "replicates", 1, INT_MAX);
  const uint64_t key = field_key(args);
  random_stream *streams = scratch(n, sizeof(random_stream));
  binomial_tables *tables = binomial_allocate(scratch);
  for (R_xlen_t r = 0; r < n; r++) {
    streams[r] = random_open(key, r);
  }
  const char *names[] = {"counts", ""};
  SEXP result = PROTECT(new_result(names));
  double *counts = add_matrix(result, 0, n, cells);
  for (int s = 0; s < strata; s++) {
    REQUIRE(totals[s] <= 1e12, "totals");
    random_multinomials(streams, n, totals[s], weight + start[s], start[s + 1] - start[s],
                        counts + start[s] * n, tables);
  }
  UNPROTECT(1);
  return result;
}
