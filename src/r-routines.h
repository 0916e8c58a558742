#ifndef PREDATION_R_ROUTINES_H
#define PREDATION_R_ROUTINES_H

#include "core-types.h"

#include <limits.h>

// Every entry point takes one named list and returns one. r_name() is C_name in R.
SEXP r_beta_tables(SEXP args);
SEXP r_bootstrap_mortality(SEXP args);
SEXP r_bootstrap_response(SEXP args);
SEXP r_column_quantiles(SEXP args);
SEXP r_draw_rates(SEXP args);
SEXP r_eigen_analysis(SEXP args);
SEXP r_fit_guide(SEXP args);
SEXP r_fit_response(SEXP args);
SEXP r_heisey_fuller(SEXP args);
SEXP r_incidence(SEXP args);
SEXP r_life_stage_simulation(SEXP args);
SEXP r_population_values(SEXP args);
SEXP r_project_paths(SEXP args);
SEXP r_random_counts(SEXP args);
SEXP r_random_uniforms(SEXP args);
SEXP r_rate_quantiles(SEXP args);
SEXP r_response_values(SEXP args);
SEXP r_sample_formula(SEXP args);
SEXP r_sample_population(SEXP args);
SEXP r_score_stream(SEXP args);
SEXP r_shrink_years(SEXP args);
SEXP r_simulate_dynamics(SEXP args);
SEXP r_simulate_ipm(SEXP args);
SEXP r_summarise_runs(SEXP args);
SEXP r_yearly_step(SEXP args);

#endif
