#include "dynamics-run.h"
#include "r-core.h"
#include "r-response.h"
#include "r-routines.h"
#include "r-simulator.h"

static const dynamics_kind *const KINDS[] = {&STAGES_KIND, &LOGISTIC_KIND, &HARVEST_KIND};

static const char *const ACTIONS[DO_COUNT] = {[DO_HARVEST] = "harvest",
                                              [DO_HARVEST_RATE] = "harvest_rate",
                                              [DO_REMOVAL] = "removal",
                                              [DO_REMOVAL_RATE] = "removal_rate",
                                              [DO_INTRODUCE] = "introduce"};

static const dynamics_kind *read_kind(SEXP list) {
  SEXP name = field(list, "kind");
  REQUIRE(TYPEOF(name) == STRSXP && XLENGTH(name) == 1, "kind");
  for (size_t k = 0; k < sizeof(KINDS) / sizeof(KINDS[0]); k++) {
    if (strcmp(CHAR(STRING_ELT(name, 0)), KINDS[k]->name) == 0) {
      return KINDS[k];
    }
  }
  Rf_error("That `kind` is missing.");
}

static void read_values(SEXP list, dynamics_model *model) {
  const dynamics_kind *kind = model->kind;
  const R_xlen_t stages = model->stages;
  const char **names = scratch(kind->value_count, sizeof(char *));
  R_xlen_t *lengths = scratch(kind->value_count, sizeof(R_xlen_t));
  for (int k = 0; k < kind->value_count; k++) {
    names[k] = kind->values[k].name;
    if (kind->values[k].shape == BY_YEAR && model->series_years == 0) {
      model->series_years = field_length(list, names[k]);
      REQUIRE(model->series_years > 0, names[k]);
    }
    const R_xlen_t by_shape[] = {1, stages, stages * stages, model->series_years};
    lengths[k] = by_shape[kind->values[k].shape];
  }
  model->values = fields_by_name(list, names, lengths, kind->value_count);
}

static dynamics_model read_model(SEXP list) {
  const response_curve functional = read_curve(field(list, "functional"));
  SEXP management = field(list, "management");
  const R_xlen_t years = field_length(management, ACTIONS[0]);
  const R_xlen_t lengths[DO_COUNT] = {years, years, years, years, years};
  dynamics_model model = {.kind = read_kind(list),
                          .stages = functional.classes,
                          .functional = functional,
                          .numerical = read_curve(field(list, "numerical")),
                          .yearly = field_double(list, "yearly"),
                          .predator_rule = field_int(list, "rule", 0, PREDATOR_RULES - 1),
                          .extinct_below = field_double(list, "extinct_below"),
                          .management = fields_by_name(management, ACTIONS, lengths, DO_COUNT),
                          .managed_years = years,
                          .managed = field_flag(list, "managed")};
  REQUIRE(years > 0, "management");
  REQUIRE(model.kind->staged || model.stages == 1, "functional");
  REQUIRE(model.numerical.classes == 1, "numerical");
  read_values(field(list, "values"), &model);
  return model;
}

void r_simulate_dynamics(SEXP args, SEXP result) {
  SEXP list = field(args, "models");
  const int count = field_count(args, "models");
  REQUIRE(TYPEOF(list) == VECSXP && count >= 1, "models");
  dynamics_model *models = scratch(count, sizeof(dynamics_model));
  for (int k = 0; k < count; k++) {
    models[k] = read_model(VECTOR_ELT(list, k));
    REQUIRE(models[k].kind == models->kind && models[k].stages == models->stages, "models");
    REQUIRE(record_rows(models + k) == record_rows(models), "models");
  }
  const R_xlen_t replicates = field_int(args, "replicates", 1, INT_MAX / count);
  const R_xlen_t runs = count * replicates;
  const R_xlen_t state_rows = STATE_PREY + models->stages;
  const R_xlen_t starts = field_length(args, "initial") == count * state_rows ? count : runs;
  const int steps = field_int(args, "steps", 0, INT_MAX / 4);
  const dynamics_design design = {.models = models,
                                  .model_count = count,
                                  .first = field_int(args, "first", 0, INT_MAX),
                                  .replicates = replicates,
                                  .start = field_int(args, "start", 0, INT_MAX / 4),
                                  .steps = steps,
                                  .burn_in = field_int(args, "burn_in", 0, steps),
                                  .stochastic = field_flag(args, "stochastic"),
                                  .staggered = field_flag(args, "staggered"),
                                  .key = field_key(args),
                                  .initial = field_doubles(args, "initial", starts * state_rows),
                                  .starts = starts,
                                  .pace = field_int(args, "pace", 1, INT_MAX),
                                  .plan = read_summary_plan(field(args, "plan"))};
  REQUIRE(design.plan.columns == record_rows(models), "plan");
  const bool keep = field_flag(args, "keep_records");
  const int threads = field_int(args, "threads", 1, INT_MAX);

  const dynamics_output output = {
      .records =
          keep ? add_matrix(result, "records", (steps + 1) * runs, record_rows(models)) : NULL,
      .summary = keep ? NULL : add_columns(result, "summary", runs, design.plan.measures),
      .outcomes = add_matrix(result, "outcomes", runs, OUTCOME_FIELDS),
      .final = add_matrix(result, "final", runs, state_rows)};
  dynamics_job *job = dynamics_start(&design, &output, threads, scratch);
  R_xlen_t shown = 0;
  for (R_xlen_t done = dynamics_continue(job); done < runs; done = dynamics_continue(job)) {
    pause_for_r(args, done - shown);
    shown = done;
  }
}
