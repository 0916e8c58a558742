#include "core-moments.h"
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

static matrix_source read_source(SEXP args) {
  SEXP program = field(args, "program");
  matrix_source source = {.sampler = read_sampler(field(args, "sampler")),
                          .tape = read_tape(program),
                          .first = field_int(args, "first", 0, INT_MAX),
                          .draws = field_int(args, "draws", 1, INT_MAX)};
  source.pattern = read_pattern(program, (int)tape_nodes(&source.tape));
  const R_xlen_t columns = source.tape.leaves - source.sampler.rates;
  REQUIRE(columns >= 0 && (double)source.draws * (double)columns < 0x1p52, "given");
  source.given = field_doubles(args, "given", source.draws * columns);
  return source;
}

SEXP r_life_stage_simulation(SEXP args) {
  const matrix_source source = read_source(args);
  SEXP program = field(args, "program");
  const int named = field_count(program, "named_node");
  const int causes = field_int(program, "causes", 0, named);
  const int last_node = (int)tape_nodes(&source.tape) - 1;
  const simulation_design design = {
      .source = source,
      .anchor = field_int(program, "anchor", 0, source.pattern.stages - 1),
      .guess = field_double(program, "guess"),
      .task_draws = (R_xlen_t)LANES * field_int(args, "task_blocks", 1, 1024),
      .round_tasks = field_int(args, "round_tasks", 1, 1024),
      .summarise = field_flag(args, "summarise"),
      .named = named,
      .named_node = field_ints(program, "named_node", named, 0, last_node),
      .cause = field_ints(program, "cause", named, -1, causes - 1),
      .causes = causes};
  const bool keep_rates = field_flag(args, "keep_rates");
  const int threads = field_int(args, "threads", 1, INT_MAX);

  const char *names[] = {"lambda", "rates", "tallies", "moments", ""};
  SEXP result = PROTECT(new_result(names));
  const simulation_output output = {
      .lambda = add_doubles(result, 0, source.draws),
      .rates = keep_rates ? add_matrix(result, 1, source.draws, source.sampler.rates) : NULL,
      .tallies = add_zeros(result, 2, TALLIES, 1),
      .moments = add_zeros(result, 3, POOLED_FIELDS, simulation_quantities(&design))};
  simulation_job *job = simulation_start(&design, &output, threads, scratch);
  while (simulation_continue(job)) {
    pause_for_r(args, 1);
  }
  UNPROTECT(1);
  return result;
}
