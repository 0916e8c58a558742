#include "r-core.h"

#include "core-pages.h"
#include "core-random.h"

#include <limits.h>

void *scratch(const R_xlen_t count, const size_t size) {
  REQUIRE(count >= 0 && size <= INT_MAX && (double)count * (double)size < 0x1p46, "workspace");
  // The spare bytes keep one thread's memory off the cache line of the next, and an empty request
  // from being NULL.
  char *memory = R_alloc((size_t)count * size + 128, 1);
#ifdef __SANITIZE_ADDRESS__
  memory += 128; // so that any overrun leaves the allocation, and is seen
#else
  memory += 64 - (uintptr_t)memory % 64;
#endif
  return memset(memory, 0, (size_t)count * size);
}

SEXP field(SEXP list, const char *name) {
  REQUIRE(TYPEOF(list) == VECSXP, name);
  SEXP names = Rf_getAttrib(list, R_NamesSymbol);
  for (R_xlen_t i = 0; i < Rf_xlength(names); i++) {
    if (strcmp(CHAR(STRING_ELT(names, i)), name) == 0) {
      return VECTOR_ELT(list, i);
    }
  }
  Rf_error("`%s` is missing.", name);
}

R_xlen_t field_length(SEXP list, const char *name) {
  return Rf_xlength(field(list, name));
}

int field_count(SEXP list, const char *name) {
  const R_xlen_t length = field_length(list, name);
  REQUIRE(length < INT_MAX / 4, name);
  return (int)length;
}

static SEXP typed_field(SEXP list, const char *name, const int type, const R_xlen_t length) {
  SEXP x = field(list, name);
  REQUIRE(TYPEOF(x) == type && (length == ANY_LENGTH || XLENGTH(x) == length), name);
  return x;
}

const double *field_doubles(SEXP list, const char *name, const R_xlen_t length) {
  return REAL(typed_field(list, name, REALSXP, length));
}

const double *fields_by_name(SEXP list, const char *const *names, const R_xlen_t *lengths,
                             const int count) {
  R_xlen_t total = 0;
  for (int k = 0; k < count; k++) {
    const R_xlen_t length = lengths == NULL ? 1 : lengths[k];
    field_doubles(list, names[k], length);
    total += length;
  }
  double *values = scratch(total, sizeof(double));
  double *next = values;
  for (int k = 0; k < count; k++) {
    const R_xlen_t length = field_length(list, names[k]);
    memcpy(next, field_doubles(list, names[k], length), (size_t)length * sizeof(double));
    next += length;
  }
  return values;
}

const int *field_ints(SEXP list, const char *name, const R_xlen_t length, const int low,
                      const int high) {
  SEXP x = typed_field(list, name, INTSXP, length);
  const int *values = INTEGER(x);
  const R_xlen_t count = XLENGTH(x);
  for (R_xlen_t i = 0; i < count; i++) {
    REQUIRE(values[i] >= low && values[i] <= high, name);
  }
  return values;
}

const int *field_offsets(SEXP list, const char *name, const int last) {
  const int count = field_count(list, name);
  const int *offsets = field_ints(list, name, count, 0, last);
  REQUIRE(count >= 2 && offsets[0] == 0 && offsets[count - 1] == last, name);
  for (int i = 1; i < count; i++) {
    REQUIRE(offsets[i] >= offsets[i - 1], name);
  }
  return offsets;
}

uint64_t field_key(SEXP list) {
  SEXP label = typed_field(list, "label", STRSXP, 1);
  return random_key(field_int(list, "seed", -INT_MAX, INT_MAX), CHAR(STRING_ELT(label, 0)));
}

double field_double(SEXP list, const char *name) {
  const double value = field_doubles(list, name, 1)[0];
  REQUIRE(!isnan(value), name);
  return value;
}

int field_int(SEXP list, const char *name, const int low, const int high) {
  return field_ints(list, name, 1, low, high)[0];
}

bool field_flag(SEXP list, const char *name) {
  return LOGICAL(typed_field(list, name, LGLSXP, 1))[0] == TRUE;
}

SEXP add_value(SEXP result, const char *name, SEXP value) {
  while (CDR(result) != R_NilValue) {
    result = CDR(result);
  }
  SEXP cell = SETCDR(result, Rf_cons(value, R_NilValue));
  SEXP tag = Rf_install(name);
  SET_TAG(cell, tag);
  return value;
}

static double *to_fill(SEXP x) {
  return about_to_fill(REAL(x), (size_t)XLENGTH(x) * sizeof(double));
}

double *add_doubles(SEXP result, const char *name, const R_xlen_t length) {
  return to_fill(add_value(result, name, Rf_allocVector(REALSXP, length)));
}

double *add_matrix(SEXP result, const char *name, const R_xlen_t rows, const R_xlen_t columns) {
  REQUIRE(rows <= INT_MAX && columns <= INT_MAX, "result size");
  return to_fill(add_value(result, name, Rf_allocMatrix(REALSXP, (int)rows, (int)columns)));
}

double **add_columns(SEXP result, const char *name, const R_xlen_t rows, const int columns) {
  SEXP list = add_value(result, name, Rf_allocVector(VECSXP, columns));
  double **values = scratch(columns, sizeof(double *));
  for (int k = 0; k < columns; k++) {
    values[k] = to_fill(SET_VECTOR_ELT(list, k, Rf_allocVector(REALSXP, rows)));
  }
  return values;
}

double *add_zeros(SEXP result, const char *name, const R_xlen_t rows, const R_xlen_t columns) {
  double *values = add_matrix(result, name, rows, columns);
  return memset(values, 0, (size_t)(rows * columns) * sizeof(double));
}

int *add_ints(SEXP result, const char *name, const R_xlen_t length) {
  return INTEGER(add_value(result, name, Rf_allocVector(INTSXP, length)));
}

void pause_for_r(SEXP list, const R_xlen_t steps) {
  SEXP advance = field(list, "advance");
  REQUIRE(Rf_isFunction(advance), "advance");
  SEXP count = PROTECT(Rf_ScalarReal((double)steps));
  Rf_eval(PROTECT(Rf_lang2(advance, count)), R_BaseEnv);
  UNPROTECT(2);
  R_CheckUserInterrupt();
}
