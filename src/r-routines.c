#include "r-routines.h"

#include "core-random.h"

#include <R_ext/Rdynload.h>
#include <R_ext/Visibility.h>

// The answers grow as a pairlist, after an empty head. That lets go of them at the end, or R would
// copy each one when it is first changed.
static SEXP run_routine(void (*routine)(SEXP, SEXP), SEXP args) {
  SEXP head = PROTECT(Rf_cons(R_NilValue, R_NilValue));
  routine(args, head);
  SEXP result = Rf_coerceVector(CDR(head), VECSXP);
  for (SEXP cell = head; cell != R_NilValue; cell = CDR(cell)) {
    SETCAR(cell, R_NilValue);
  }
  UNPROTECT(1);
  return result;
}

#define DEFINE_ENTRY(name)                                                                         \
  static SEXP enter_##name(SEXP args) {                                                            \
    return run_routine(r_##name, args);                                                            \
  }
EACH_ROUTINE(DEFINE_ENTRY)

// The cast goes by way of void (*)(void), which compilers accept for any function.
#define REGISTER_ENTRY(name) {#name, (DL_FUNC)(void (*)(void))enter_##name, 1},
static const R_CallMethodDef routines[] = {EACH_ROUTINE(REGISTER_ENTRY){NULL, NULL, 0}};

attribute_visible void R_init_predation(DllInfo *library);

void R_init_predation(DllInfo *library) {
  R_registerRoutines(library, NULL, routines, NULL, NULL);
  R_useDynamicSymbols(library, FALSE);
  R_forceSymbols(library, TRUE);
  random_setup();
}
