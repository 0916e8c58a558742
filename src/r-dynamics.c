#include "dynamics-run.h"
#include "r-core-trajectory.h"
#include "r-core.h"
#include "r-response.h"
#include "r-routines.h"

static dynamics_model read_model(SEXP list) {
  const response_curve functional = read_curve(field(list, "functional"));
  const R_xlen_t count = field_length(list, "values");
  const dynamics_model model = {.kind = field_int(list, "kind", 0, KIND_COUNT - 1),
                                .stages = functional.classes,
                                .functional = functional,
                                .numerical = read_curve(field(list, "numerical")),
                                .yearly = field_double(list, "yearly"),
                                .predator_rule = field_int(list, "rule", 0, PREDATOR_RULES - 1),
                                .extinct_below = field_double(list, "extinct_below"),
                                .values = field_doubles(list, "values", count),
                                .value_count = count};
  REQUIRE(values_fit(&model), "values");
  REQUIRE(model.numerical.classes == 1, "numerical");
  return model;
}

SEXP r_simulate_dynamics(SEXP args) {
  SEXP list = field(args, "models");
  const int count = field_count(args, "models");
  REQUIRE(TYPEOF(list) == VECSXP && count >= 1, "models");
  dynamics_model *models = scratch(count, sizeof(dynamics_model));
  for (int k = 0; k < count; k++) {
    models[k] = read_model(VECTOR_ELT(list, k));
    REQUIRE(models[k].kind == models->kind && models[k].stages == models->stages, "models");
  }
  const R_xlen_t replicates = field_int(args, "replicates", 1, INT_MAX / count);
  const R_xlen_t runs = count * replicates;
  const R_xlen_t state_rows = STATE_PREY + models->stages;
  const int steps = field_int(args, "steps", 0, INT_MAX / 4);
  const dynamics_design design = {.models = models,
                                  .model_count = count,
                                  .first = field_int(args, "first", 0, INT_MAX),
                                  .replicates = replicates,
                                  .start = field_int(args, "start", 0, INT_MAX / 4),
                                  .steps = steps,
                                  .burn_in = field_int(args, "burn_in", 0, steps),
                                  .stochastic = field_flag(args, "stochastic"),
                                  .key = field_key(args),
                                  .initial = field_doubles(args, "initial", runs * state_rows),
                                  .plan = read_summary_plan(field(args, "plan"))};
  REQUIRE(design.plan.columns == record_rows(models), "plan");
  const bool keep = field_flag(args, "keep_records");
  const int threads = field_int(args, "threads", 1, INT_MAX);

  const char *names[] = {"records", "summary", "outcomes", "final", ""};
  SEXP result = PROTECT(new_result(names));
  const dynamics_output output = {
      .records = keep ? add_matrix(result, 0, (steps + 1) * runs, record_rows(models)) : NULL,
      .summary = keep ? NULL : add_matrix(result, 1, runs, summary_size(&design.plan)),
      .outcomes = add_matrix(result, 2, runs, OUTCOME_FIELDS),
      .final = add_matrix(result, 3, runs, state_rows)};
  dynamics_run(&design, &output, threads, scratch);
  UNPROTECT(1);
  return result;
}
