#ifndef PREDATION_R_ROUTINES_H
#define PREDATION_R_ROUTINES_H

#include "core-types.h"

#include <limits.h>

// A routine reads one named list, and adds its answers to `result`. r_name() is C_name in R.
// clang-format off
#define EACH_ROUTINE(DO) \
  DO(beta_tables) \
  DO(bootstrap_mortality) \
  DO(bootstrap_response) \
  DO(column_quantiles) \
  DO(draw_rates) \
  DO(eigen_analysis) \
  DO(find_runs) \
  DO(fit_guide) \
  DO(fit_response) \
  DO(heisey_fuller) \
  DO(incidence) \
  DO(join_points) \
  DO(life_stage_simulation) \
  DO(population_values) \
  DO(project_paths) \
  DO(random_counts) \
  DO(random_uniforms) \
  DO(rate_quantiles) \
  DO(read_iso_times) \
  DO(response_values) \
  DO(sample_formula) \
  DO(sample_population) \
  DO(score_stream) \
  DO(shrink_years) \
  DO(simulate_dynamics) \
  DO(simulate_ipm) \
  DO(summarise_runs) \
  DO(yearly_step)
// clang-format on

#define DECLARE_ROUTINE(name) void r_##name(SEXP args, SEXP result);
EACH_ROUTINE(DECLARE_ROUTINE)

#endif
