// R's functions that the linked files name, but that sampling these models never calls. R's headers
// are left out, so that one form serves for all.

#include <stdio.h>
#include <stdlib.h>

#define ABSENT(name)                                                                               \
  void name(void);                                                                                 \
  void name(void) {                                                                                \
    fputs("The stand-in for R has no " #name "().\n", stderr);                                     \
    exit(EXIT_FAILURE);                                                                            \
  }

ABSENT(R_CheckUserInterrupt)
ABSENT(Rf_ScalarReal)
ABSENT(Rf_dbeta)
ABSENT(Rf_dnorm4)
ABSENT(Rf_eval)
ABSENT(Rf_isFunction)
ABSENT(Rf_isMatrix)
ABSENT(Rf_lang2)
ABSENT(Rf_ncols)
ABSENT(Rf_nrows)
ABSENT(Rf_pbeta)
ABSENT(Rf_pnorm5)
ABSENT(Rf_protect)
ABSENT(Rf_qbeta)
ABSENT(Rf_qbinom)
ABSENT(Rf_qgamma)
ABSENT(Rf_qlnorm)
ABSENT(Rf_qnorm5)
ABSENT(Rf_qpois)
ABSENT(Rf_unprotect)
