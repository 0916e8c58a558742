#include "r-routines.h"

#include "core-random.h"

#include <R_ext/Rdynload.h>
#include <R_ext/Visibility.h>

// The cast goes by way of void (*)(void), which compilers accept for any function.
#define ROUTINE(name)                                                                              \
  { #name, (DL_FUNC)(void (*)(void))r_##name, 1 }

// clang-format off
static const R_CallMethodDef routines[] = {
    ROUTINE(beta_tables),
    ROUTINE(bootstrap_mortality),
    ROUTINE(bootstrap_response),
    ROUTINE(column_quantiles),
    ROUTINE(draw_rates),
    ROUTINE(eigen_analysis),
    ROUTINE(fit_guide),
    ROUTINE(fit_response),
    ROUTINE(heisey_fuller),
    ROUTINE(incidence),
    ROUTINE(life_stage_simulation),
    ROUTINE(population_values),
    ROUTINE(project_paths),
    ROUTINE(random_counts),
    ROUTINE(random_uniforms),
    ROUTINE(rate_quantiles),
    ROUTINE(response_values),
    ROUTINE(sample_formula),
    ROUTINE(sample_population),
    ROUTINE(score_stream),
    ROUTINE(shrink_years),
    ROUTINE(simulate_dynamics),
    ROUTINE(simulate_ipm),
    ROUTINE(summarise_runs),
    ROUTINE(yearly_step),
    {NULL, NULL, 0},
};
// clang-format on

attribute_visible void R_init_predation(DllInfo *library);

void R_init_predation(DllInfo *library) {
  R_registerRoutines(library, NULL, routines, NULL, NULL);
  R_useDynamicSymbols(library, FALSE);
  R_forceSymbols(library, TRUE);
  random_setup();
}
