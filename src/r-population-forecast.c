#include "population-forecast.h"
#include "r-core.h"
#include "r-population.h"
#include "r-routines.h"

SEXP r_forecast_population(SEXP args) {
  SEXP model = field(args, "model");
  const life_cycle cycle = read_life_cycle(model);
  const R_xlen_t draws = field_count(args, "start") / cycle.stages;
  const R_xlen_t years = field_count(args, "removals") / cycle.stages;
  const int effect_years = field_int(args, "effect_years", 0, (int)years);
  const int noise_years = field_int(args, "noise_years", 0, (int)years);
  const int outputs = field_count(model, "output_node");
  const int first = field_int(args, "first", 0, INT_MAX);
  REQUIRE(draws > 0, "start");
  const forecast_design design = {
      .cycle = cycle,
      .first = first,
      .first_draw = field_int(args, "first_draw", 0, first),
      .paths = field_int(args, "paths", 1, INT_MAX),
      .draws = (int)draws,
      .years = (int)years,
      .parameters = field_doubles(args, "parameters", draws * cycle.parameters),
      .start = field_doubles(args, "start", draws * cycle.stages),
      .effect_years = effect_years,
      .noise_years = noise_years,
      .effects = field_doubles(args, "effects", draws * effect_years * cycle.year_effects),
      .noise = field_doubles(args, "noise", draws * noise_years * cycle.stages),
      .columns = field_doubles(args, "columns", years * cycle.columns),
      .removals = field_doubles(args, "removals", years * cycle.stages),
      .shares = field_doubles(args, "shares", years * cycle.stages),
      .outputs = outputs,
      .output_node = field_ints(model, "output_node", outputs, 0, (int)tape_nodes(&cycle.tape) - 1),
      .key = field_key(args)};
  const int threads = field_int(args, "threads", 1, INT_MAX);

  const char *names[] = {"values", "facts", ""};
  SEXP result = PROTECT(new_result(names));
  double *values = add_matrix(result, 0, design.paths, years * outputs);
  forecast_run(&design, values, add_zeros(result, 1, design.paths, PATH_FACTS), threads, scratch);
  UNPROTECT(1);
  return result;
}
