#include "r-matrix-sampler.h"

#include "core-random.h"
#include "r-core.h"
#include "r-routines.h"

static linear_map read_map(SEXP list, const int rates) {
  const R_xlen_t count = field_length(list, "weight");
  return (linear_map){count, field_ints(list, "row", count, 0, rates - 1),
                      field_ints(list, "column", count, 0, rates - 1),
                      field_doubles(list, "weight", count)};
}

static quantile_table read_table(SEXP pieces) {
  REQUIRE(TYPEOF(pieces) == REALSXP, "tables");
  const R_xlen_t count = XLENGTH(pieces) / PIECE_FIELDS;
  REQUIRE(count >= 1 && count <= MAX_PIECES, "tables");
  return quantile_index(REAL(pieces), (int)count, scratch);
}

rate_sampler read_sampler(SEXP list) {
  const int rates = field_count(list, "name");
  const int seed = field_int(list, "seed", -INT_MAX, INT_MAX);
  const int groups = field_int(list, "groups", 0, rates);
  const int *family = field_ints(list, "family", rates, 0, FAMILY_COUNT - 1);
  SEXP names = field(list, "name");
  SEXP tables = field(list, "tables");
  REQUIRE(TYPEOF(names) == STRSXP, "name");
  REQUIRE(TYPEOF(tables) == VECSXP && XLENGTH(tables) == rates, "tables");
  uint64_t *key = scratch(rates, sizeof(uint64_t));
  quantile_table *table = scratch(rates, sizeof(quantile_table));
  for (int rate = 0; rate < rates; rate++) {
    key[rate] = random_key(seed, CHAR(STRING_ELT(names, rate)));
    if (family[rate] == FAMILY_BETA) {
      table[rate] = read_table(VECTOR_ELT(tables, rate));
    }
  }
  return (rate_sampler){.rates = rates,
                        .key = key,
                        .family = family,
                        .location = field_doubles(list, "location", rates),
                        .scale = field_doubles(list, "scale", rates),
                        .table = table,
                        .correlate = read_map(field(list, "correlate"), rates),
                        .control = read_map(field(list, "control"), rates),
                        .lasting = read_map(field(list, "lasting"), rates),
                        .groups = groups,
                        .group = field_ints(list, "group", rates, -1, groups - 1),
                        .excess = field_int(list, "excess", 0, EXCESS_COUNT - 1)};
}

// A table of pieces for each pair of shapes.
void r_beta_tables(SEXP args, SEXP result) {
  const int rates = field_count(args, "shape1");
  const double *shape1 = field_doubles(args, "shape1", rates);
  const double *shape2 = field_doubles(args, "shape2", rates);
  const double *tolerance = field_doubles(args, "tolerance", rates);
  double *pieces = scratch(MAX_PIECES, PIECE_FIELDS * sizeof(double));
  SEXP tables = add_value(result, "tables", Rf_allocVector(VECSXP, rates));
  for (int k = 0; k < rates; k++) {
    REQUIRE(shape1[k] > 0.0 && shape2[k] > 0.0 && isfinite(shape1[k] + shape2[k]), "shape");
    const int count = quantile_tabulate(shape1[k], shape2[k], tolerance[k], pieces);
    double *out = REAL(SET_VECTOR_ELT(tables, k, Rf_allocMatrix(REALSXP, PIECE_FIELDS, count)));
    memcpy(out, pieces, (size_t)count * PIECE_FIELDS * sizeof(double));
    R_CheckUserInterrupt();
  }
}

void r_rate_quantiles(SEXP args, SEXP result) {
  const rate_sampler sampler = read_sampler(field(args, "sampler"));
  const int count = field_count(args, "scores");
  const double *scores = field_doubles(args, "scores", count);
  double *values = add_matrix(result, "values", count, sampler.rates);
  for (int rate = 0; rate < sampler.rates; rate++) {
    double *column = values + (R_xlen_t)rate * count;
    memcpy(column, scores, (size_t)count * sizeof(double));
    scores_to_values(&sampler, rate, column, count);
  }
}

void r_draw_rates(SEXP args, SEXP result) {
  const rate_sampler sampler = read_sampler(field(args, "sampler"));
  const R_xlen_t first = field_int(args, "first", 0, INT_MAX);
  const R_xlen_t draws = field_int(args, "draws", 1, INT_MAX);
  const int years = field_int(args, "years", 1, INT_MAX);
  double *block = new_rows(sampler.rates, scratch);
  double *spare = new_rows((R_xlen_t)sampler.rates + sampler.groups, scratch);
  double excess[LANES];
  double **values = add_columns(result, "values", draws * years, sampler.rates);
  double *excesses = add_zeros(result, "excess", 1, 1);
  for (int year = 0; year < years; year++) {
    for (R_xlen_t start = 0; start < draws; start += LANES) {
      sampler_draw(&sampler, first + start, year, block, spare, excess);
      for (R_xlen_t l = 0; l < smaller_count(LANES, draws - start); l++) {
        *excesses += excess[l];
      }
      for (R_xlen_t rate = 0; rate < sampler.rates; rate++) {
        memcpy(values[rate] + year * draws + start, const_row(block, rate),
               (size_t)smaller_count(LANES, draws - start) * sizeof(double));
      }
    }
  }
}
