#ifndef PREDATION_R_CORE_H
#define PREDATION_R_CORE_H

// Unpacks and rechecks arguments. R has checked what users give; these checks keep a damaged object
// or a direct call from reading out of bounds. Arguments come as named lists, read by name.

#include "core-types.h"

enum { ANY_LENGTH = -1 };

// Ends the call with an R error unless `holds`.
#define REQUIRE(holds, name)                                                                       \
  do {                                                                                             \
    if (!(holds)) {                                                                                \
      Rf_error("`%s` has the wrong type, length or range.", name);                                 \
    }                                                                                              \
  } while (0)

void *scratch(R_xlen_t count, size_t size);

SEXP field(SEXP list, const char *name);
R_xlen_t field_length(SEXP list, const char *name);
// The same, for lengths that index with an int.
int field_count(SEXP list, const char *name);

const double *field_doubles(SEXP list, const char *name, R_xlen_t length);
// Every value must lie in [low, high].
const int *field_ints(SEXP list, const char *name, R_xlen_t length, int low, int high);
// At least two offsets that rise from 0 to `last`.
const int *field_offsets(SEXP list, const char *name, int last);
// The key of the random streams, from the fields `seed` and `label`.
uint64_t field_key(SEXP list);
// The fields that `names` lists, laid end to end. Each has one number, or as many as `lengths`
// says.
const double *fields_by_name(SEXP list, const char *const *names, const R_xlen_t *lengths,
                             int count);
double field_double(SEXP list, const char *name);
int field_int(SEXP list, const char *name, int low, int high);
bool field_flag(SEXP list, const char *name);

// Each adds a field to what a routine returns, which protects it.
SEXP add_value(SEXP result, const char *name, SEXP value);
double *add_doubles(SEXP result, const char *name, R_xlen_t length);
double *add_matrix(SEXP result, const char *name, R_xlen_t rows, R_xlen_t columns);
// A list of vectors.
double **add_columns(SEXP result, const char *name, R_xlen_t rows, int columns);
double *add_zeros(SEXP result, const char *name, R_xlen_t rows, R_xlen_t columns);
int *add_ints(SEXP result, const char *name, R_xlen_t length);

// Calls the list's function `advance(steps)`, which moves a progress bar, and lets R be
// interrupted.
void pause_for_r(SEXP list, R_xlen_t steps);

#endif
