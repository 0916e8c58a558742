#include "matrix-simulate.h"
#include "r-core.h"
#include "r-formula.h"
#include "r-matrix-sampler.h"
#include "r-routines.h"

static matrix_pattern read_pattern(SEXP list, const int nodes) {
  const int stages = field_int(list, "stages", 1, MAX_STAGES);
  const int count = field_count(list, "node");
  return (matrix_pattern){stages, count, field_ints(list, "row", count, 0, stages - 1),
                          field_ints(list, "column", count, 0, stages - 1),
                          field_ints(list, "node", count, 0, nodes - 1)};
}

void r_life_stage_simulation(SEXP args, SEXP result) {
  SEXP program = field(args, "program");
  const model_tape tape = read_tape(program);
  const int last_node = (int)tape_nodes(&tape) - 1;
  const matrix_pattern pattern = read_pattern(program, last_node + 1);
  // With no sampler, every rate is given.
  const rate_sampler sampler =
      field_length(args, "sampler") > 0 ? read_sampler(field(args, "sampler")) : (rate_sampler){0};
  const R_xlen_t draws = field_int(args, "draws", 1, INT_MAX);
  const R_xlen_t columns = tape.leaves - sampler.rates;
  REQUIRE(columns >= 0 && (double)draws * (double)columns < 0x1p52, "given");

  const int named = field_count(program, "named_node");
  const int causes = field_int(program, "causes", 0, named);
  const R_xlen_t terms = (R_xlen_t)pattern.count + named + causes;
  const R_xlen_t quantities = field_length(args, "shift") > 0 ? 1 + MEASURES * terms : 0;
  const simulation_design design = {
      .sampler = sampler,
      .tape = tape,
      .pattern = pattern,
      .first = field_int(args, "first", 0, INT_MAX),
      .draws = draws,
      .given = field_doubles(args, "given", draws * columns),
      .anchor = field_int(program, "anchor", 0, pattern.stages - 1),
      .guess = field_double(program, "guess"),
      .task_draws = (R_xlen_t)LANES * field_int(args, "task_blocks", 1, 1024),
      .round_tasks = field_int(args, "round_tasks", 1, 1024),
      .named = named,
      .named_node = field_ints(program, "named_node", named, 0, last_node),
      .cause = field_ints(program, "cause", named, -1, causes - 1),
      .causes = causes,
      .quantities = quantities,
      .shift = field_doubles(args, "shift", quantities)};
  const bool keep_rates = field_flag(args, "keep_rates");
  const int threads = field_int(args, "threads", 1, INT_MAX);

  const simulation_output output = {
      .lambda = add_doubles(result, "lambda", draws),
      .rates = keep_rates ? add_matrix(result, "rates", draws, sampler.rates) : NULL,
      .sums = add_zeros(result, "sums", TALLIES + MOMENTS * quantities, 1)};
  simulation_job *job = simulation_start(&design, &output, threads, scratch);
  while (simulation_continue(job)) {
    pause_for_r(args, 1);
  }
}
