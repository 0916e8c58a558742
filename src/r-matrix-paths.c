#include "r-matrix-paths.h"

#include "matrix-paths.h"
#include "r-core.h"
#include "r-formula.h"
#include "r-routines.h"

static lagged_leaves read_lags(SEXP list, const model_tape *tape) {
  const int count = field_count(list, "leaf");
  return (lagged_leaves){.count = count,
                         .leaf = field_ints(list, "leaf", count, 0, tape->leaves - 1),
                         .node = field_ints(list, "node", count, 0, (int)tape_nodes(tape) - 1),
                         .years = field_ints(list, "years", count, 1, INT_MAX)};
}

life_cycle read_life_cycle(SEXP list) {
  const model_tape tape = read_tape(list);
  const int stages = field_count(list, "newborn");
  const int elements = field_count(list, "element_node");
  const int inflows = field_count(list, "inflow_node");
  const int last_node = (int)tape_nodes(&tape) - 1;
  REQUIRE(stages >= 1, "newborn");
  return (life_cycle){.tape = tape,
                      .first_stage = field_int(list, "first_stage", 0, tape.leaves - stages),
                      .stages = stages,
                      .elements = elements,
                      .to = field_ints(list, "to", elements, 0, stages - 1),
                      .from = field_ints(list, "from", elements, 0, stages - 1),
                      .element_node = field_ints(list, "element_node", elements, 0, last_node),
                      .inflows = inflows,
                      .inflow_to = field_ints(list, "inflow_to", inflows, 0, stages - 1),
                      .inflow_node = field_ints(list, "inflow_node", inflows, 0, last_node),
                      .newborn = field_ints(list, "newborn", stages, 0, 1),
                      .process_variance = field_doubles(list, "process_variance", stages),
                      .lags = read_lags(field(list, "lags"), &tape)};
}

// A list of `count` matrices.
static path_input *read_inputs(SEXP args, const char *name, const int count) {
  SEXP list = field(args, name);
  REQUIRE(TYPEOF(list) == VECSXP && XLENGTH(list) == count, name);
  path_input *inputs = scratch(count, sizeof(path_input));
  for (int k = 0; k < count; k++) {
    SEXP x = VECTOR_ELT(list, k);
    REQUIRE(TYPEOF(x) == REALSXP && Rf_isMatrix(x) && Rf_nrows(x) > 0, name);
    inputs[k] = (path_input){REAL(x), Rf_nrows(x), Rf_ncols(x), -1, -1};
  }
  return inputs;
}

static path_input *read_leaves(SEXP args, const int leaves) {
  path_input *inputs = read_inputs(args, "inputs", leaves);
  const int *sd = field_ints(args, "sd", leaves, -1, leaves - 1);
  const int *correlation = field_ints(args, "correlation", leaves, -1, leaves - 1);
  for (int k = 0; k < leaves; k++) {
    inputs[k].sd = sd[k];
    inputs[k].correlation = correlation[k];
  }
  return inputs;
}

static rule_nodes read_rules(SEXP list, const life_cycle *cycle, const int groups,
                             const int hunts) {
  const int last = (int)tape_nodes(&cycle->tape) - 1;
  return (rule_nodes){.take = field_ints(list, "take", cycle->stages, -1, last),
                      .share = field_ints(list, "share", cycle->stages, -1, last),
                      .release = field_ints(list, "release", cycle->stages, -1, last),
                      .harvest = field_ints(list, "harvest", groups, -1, last),
                      .hunt_take = field_ints(list, "hunt_take", hunts, -1, last),
                      .hunt_share = field_ints(list, "hunt_share", hunts, -1, last)};
}

static ledger_leaves read_ledger(SEXP list, const life_cycle *cycle, const int hunts) {
  const int last = cycle->tape.leaves - 1;
  return (ledger_leaves){.harvested = field_ints(list, "harvested", cycle->stages, -1, last),
                         .released = field_ints(list, "released", cycle->stages, -1, last),
                         .asked = field_ints(list, "asked", cycle->stages, -1, last),
                         .apart = field_ints(list, "apart", cycle->stages, -1, last),
                         .hunt = field_ints(list, "hunt", hunts, -1, last)};
}

static survey_error *read_surveys(SEXP list, const int leaves) {
  REQUIRE(TYPEOF(list) == VECSXP, "surveys");
  survey_error *surveys = scratch(XLENGTH(list), sizeof(survey_error));
  for (R_xlen_t k = 0; k < XLENGTH(list); k++) {
    SEXP survey = VECTOR_ELT(list, k);
    surveys[k] = (survey_error){field_int(survey, "leaf", 0, leaves - 1), field_key(survey)};
  }
  return surveys;
}

void r_project_paths(SEXP args, SEXP result) {
  SEXP model = field(args, "model");
  const life_cycle cycle = read_life_cycle(model);
  const int groups = field_int(args, "groups", 1, cycle.stages);
  const R_xlen_t years = field_int(args, "years", 1, INT_MAX);
  const int outputs = field_count(model, "output_node");
  const int first = field_int(args, "first", 0, INT_MAX);
  const int hunts = field_count(args, "hunted") / cycle.stages;
  const path_design design = {
      .cycle = cycle,
      .chance = field_flag(args, "chance"),
      .chance_shares = field_flag(args, "chance_shares"),
      .first = first,
      .first_draw = field_int(args, "first_draw", 0, first),
      .paths = field_int(args, "paths", 1, INT_MAX),
      .years = (int)years,
      .inputs = read_leaves(args, cycle.tape.leaves),
      .noise = read_inputs(args, "noise", cycle.stages),
      .removals = field_doubles(args, "removals", years * cycle.stages),
      .releases = field_doubles(args, "releases", years * cycle.stages),
      .shares = read_inputs(args, "shares", cycle.stages),
      .groups = groups,
      .group = field_ints(args, "group", cycle.stages, 0, groups - 1),
      .harvest = field_doubles(args, "harvest", years * groups),
      .hunts = hunts,
      .hunted = field_ints(args, "hunted", (R_xlen_t)hunts * cycle.stages, 0, 1),
      .hunt_takes = read_inputs(args, "hunt_takes", hunts),
      .hunt_shares = read_inputs(args, "hunt_shares", hunts),
      .removed_leaf = field_ints(args, "removed_leaf", cycle.stages, -1, cycle.tape.leaves - 1),
      .needed = field_ints(args, "needed", cycle.stages, 0, 1),
      .wounding = field_doubles(args, "wounding", years * cycle.stages),
      .rules = read_rules(field(args, "rules"), &cycle, groups, hunts),
      .ledger = read_ledger(field(args, "ledger"), &cycle, hunts),
      .surveys = field_count(args, "surveys"),
      .survey = read_surveys(field(args, "surveys"), cycle.tape.leaves),
      .outputs = outputs,
      .output_node = field_ints(model, "output_node", outputs, 0, (int)tape_nodes(&cycle.tape) - 1),
      .key = field_key(args)};
  const int threads = field_int(args, "threads", 1, INT_MAX);

  double *values = add_matrix(result, "values", design.paths, years * outputs);
  double *facts = add_zeros(result, "facts", design.paths, (R_xlen_t)groups * PATH_FACTS);
  project_paths(&design, values, facts, threads, scratch);
}

// One step from each row of `leaves`. Each result has a column a stage.
void r_yearly_step(SEXP args, SEXP result) {
  const life_cycle cycle = read_life_cycle(field(args, "model"));
  const R_xlen_t rows = field_length(args, "leaves") / cycle.tape.leaves;
  const double *leaves = field_doubles(args, "leaves", rows * cycle.tape.leaves);
  double *nodes = scratch(tape_nodes(&cycle.tape), sizeof(double));
  stage_moments *next = scratch(cycle.stages, sizeof(stage_moments));

  double *mean = add_matrix(result, "mean", rows, cycle.stages);
  double *log_mean = add_matrix(result, "log_mean", rows, cycle.stages);
  double *log_sd = add_matrix(result, "log_sd", rows, cycle.stages);
  for (R_xlen_t row = 0; row < rows; row++) {
    for (int leaf = 0; leaf < cycle.tape.leaves; leaf++) {
      nodes[leaf] = leaves[leaf * rows + row];
    }
    tape_forward_one(cycle.tape, nodes);
    expect_stages(&cycle, nodes, 1, next);
    for (int stage = 0; stage < cycle.stages; stage++) {
      mean[stage * rows + row] = next[stage].mean;
      match_lognormal(cycle.process_variance[stage], next + stage);
      log_mean[stage * rows + row] = next[stage].log_mean;
      log_sd[stage * rows + row] = next[stage].log_sd;
    }
  }
}
