#ifndef PREDATION_RESPONSE_FIT_H
#define PREDATION_RESPONSE_FIT_H

// Maximum likelihood for a response curve, by Fisher scoring with Levenberg-Marquardt damping and
// lower bounds. R's optimisers cannot run on worker threads, which the bootstrap needs.
//
// The search is over working values of about unit size. For the disc equation they are 1/a and h,
// in which 1/(kill rate) is linear, so that "no saturation" and "always saturated" are both plain
// bounds at 0 instead of ridges that run off to infinity.

#include "response-curves.h"

enum { MAX_FITTED = 20, MAX_PARAMETERS = MAX_FITTED + 1 };

// In the order of `error_models` in R.
enum {
  ERRORS_NORMAL,
  ERRORS_LOGNORMAL,
  ERRORS_POISSON,
  ERRORS_NEGATIVE_BINOMIAL,
  ERRORS_BINOMIAL,
  ERRORS_BETA_BINOMIAL,
  ERRORS_COUNT
};

// How a scaled working value w gives its parameter: w, 1/w, or w times the first parameter.
enum { FORM_PLAIN, FORM_INVERSE, FORM_RELATIVE, FORM_COUNT };

typedef struct {
  int type, classes, errors;
  R_xlen_t rows;
  const double *x; // classes values a row
  const double *y; // the same
  const double *predators, *effort;
  double dispersion; // 1/size, for the negative binomial and the beta-binomial

  int fitted;             // the first `fitted` parameters are estimated
  const double *defaults; // and the rest keep these values
  const int *form;
  const double *scale, *lower;
  double typical_predators; // Hassell-Varley's attack rate is searched for at this number
  int pinned;               // a parameter held at `pinned_value` for a profile, or -1
  double pinned_value;
} fit_problem;

typedef struct {
  double deviance;
  bool converged;
} fit_outcome;

void fit_parameters(const fit_problem *problem, const double *working, double *parameters);

// Expected values for the rows with a weight above 0; every row if `weight` is NULL.
void fit_means(const fit_problem *problem, const double *working, const double *weight,
               double *means);

R_xlen_t fit_workspace(const fit_problem *problem);

// Improves `working` in place. `weight` counts each row.
fit_outcome fit_response(const fit_problem *problem, const double *weight, double *working,
                         double *work);

typedef struct {
  const double *start;
  uint64_t key;
  R_xlen_t first, replicates;
} fit_resampling;

// Refits to resampled rows. `out` is fitted x replicates, and NaN where a fit did not converge.
void fit_bootstrap(const fit_problem *problem, const fit_resampling *design, double *out,
                   int threads, allocator allocate);

#endif
