// Nothing is freed or protected, since the program runs one routine and ends.

#include "stand-in.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

static struct SEXPREC nil;
SEXP R_NilValue = &nil;
SEXP R_NamesSymbol;
SEXP R_BaseEnv;
double R_NaReal = NAN;

void Rf_error(const char *format, ...) {
  va_list values;
  va_start(values, format);
  vfprintf(stderr, format, values);
  va_end(values);
  fputc('\n', stderr);
  exit(EXIT_FAILURE);
}

// R's memory does not come zeroed, so neither does this.
char *R_alloc(const size_t count, const int size) {
  const size_t bytes = count * (size_t)size;
  char *memory = malloc(bytes + 1);
  if (memory == NULL) {
    Rf_error("Out of memory.");
  }
  return memset(memory, 0xff, bytes);
}

size_t element_size(const int type) {
  switch (type) {
  case CHARSXP:
    return 1;
  case LGLSXP:
  case INTSXP:
    return sizeof(int);
  case REALSXP:
    return sizeof(double);
  default:
    return sizeof(SEXP);
  }
}

SEXP Rf_allocVector(const SEXPTYPE type, const R_xlen_t length) {
  SEXP x = (SEXP)R_alloc(1, sizeof(struct SEXPREC));
  void *data = R_alloc((size_t)length, (int)element_size((int)type));
  *x = (struct SEXPREC){.type = (int)type, .length = length, .data = data, .names = R_NilValue};
  return x;
}

SEXP Rf_allocMatrix(const SEXPTYPE type, const int rows, const int columns) {
  return Rf_allocVector(type, (R_xlen_t)rows * columns);
}

SEXP Rf_duplicate(SEXP x) {
  SEXP copy = Rf_allocVector((SEXPTYPE)x->type, x->length);
  memcpy(copy->data, x->data, (size_t)x->length * element_size(x->type));
  return copy;
}

SEXP Rf_getAttrib(SEXP x, SEXP name) {
  (void)name;
  return x->names;
}

int TYPEOF(SEXP x) {
  return x->type;
}

R_xlen_t XLENGTH(SEXP x) {
  return x->length;
}

R_xlen_t Rf_xlength(SEXP x) {
  return x->length;
}

const char *R_CHAR(SEXP x) {
  return x->data;
}

int *LOGICAL(SEXP x) {
  return x->data;
}

int *INTEGER(SEXP x) {
  return x->data;
}

double *REAL(SEXP x) {
  return x->data;
}

SEXP VECTOR_ELT(SEXP x, const R_xlen_t i) {
  return ((SEXP *)x->data)[i];
}

SEXP STRING_ELT(SEXP x, const R_xlen_t i) {
  return VECTOR_ELT(x, i);
}

SEXP SET_VECTOR_ELT(SEXP x, const R_xlen_t i, SEXP value) {
  return ((SEXP *)x->data)[i] = value;
}

SEXP Rf_cons(SEXP value, SEXP next) {
  SEXP cell = Rf_allocVector(LISTSXP, 0);
  cell->value = value;
  cell->next = next;
  return cell;
}

SEXP CDR(SEXP cell) {
  return cell->next;
}

SEXP SETCDR(SEXP cell, SEXP next) {
  return cell->next = next;
}

// Answers are known by their order, so their names are not kept.
SEXP Rf_install(const char *name) {
  (void)name;
  return R_NilValue;
}

void SET_TAG(SEXP cell, SEXP tag) {
  cell->names = tag;
}
