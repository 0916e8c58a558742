// Formulas are checked with the packs that a fit uses.
#define PACK 2

#include "r-sampler.h"

#include "formula-packs.h"
#include "r-core.h"
#include "r-formula.h"
#include "r-routines.h"

static double *add_copy(SEXP result, const char *name, const double *values, const R_xlen_t rows,
                        const R_xlen_t columns) {
  return memcpy(add_matrix(result, name, rows, columns), values,
                (size_t)(rows * columns) * sizeof(double));
}

void sample_target(const sampler_target *target, SEXP run, SEXP result) {
  const R_xlen_t size = target->size;
  const int dense = field_count(run, "centre");
  REQUIRE(dense <= size, "centre");
  const sampler_metric metric = {dense, field_doubles(run, "centre", dense),
                                 field_doubles(run, "factor", (R_xlen_t)dense * dense),
                                 field_doubles(run, "scale", size)};
  const sampler_plan plan = {.chains = field_count(run, "step"),
                             .kept = field_int(run, "kept", 0, INT_MAX),
                             .thin = field_int(run, "thin", 1, 1024),
                             .depth = field_int(run, "depth", 1, DEEPEST_TREE),
                             .halvings = field_int(run, "halvings", 0, 10),
                             .first = field_int(run, "first", 0, INT_MAX),
                             .tuned = field_int(run, "tuned", 0, INT_MAX),
                             .acceptance = field_double(run, "acceptance"),
                             .key = field_key(run)};
  const double *position = field_doubles(run, "position", size * plan.chains);
  const double *step = field_doubles(run, "step", plan.chains);
  const int threads = field_int(run, "threads", 1, INT_MAX);
  const R_xlen_t draws = (R_xlen_t)plan.kept * plan.chains;

  const sampler_chains chains = {.position =
                                     add_copy(result, "position", position, size, plan.chains),
                                 .step = add_copy(result, "step", step, plan.chains, 1),
                                 .density = add_doubles(result, "density", plan.chains),
                                 .gradient = add_matrix(result, "gradient", size, plan.chains),
                                 .draws = add_matrix(result, "draws", size, draws),
                                 .stats = add_zeros(result, "stats", STAT_COUNT, draws)};
  sampler_run(target, &metric, &plan, &chains, threads, scratch);
}

// A log density written as one formula, by which the sampler is checked on known targets.
typedef struct {
  model_tape tape;
  int node;
} formula_density;

static void *formula_workspace(const void *model, const allocator allocate) {
  return allocate(2 * tape_nodes(&((const formula_density *)model)->tape), sizeof(pack));
}

static void formula_value(const void *model, void *workspace, sampler_points *points) {
  const formula_density *formula = model;
  pack *values = workspace;
  pack *slopes = values + tape_nodes(&formula->tape);
  for (int k = 0; k < formula->tape.leaves; k++) {
    values[k] = gather(points->x, k);
    slopes[k] = pack_of(0.0);
  }
  packs_forward(formula->tape, values);
  slopes[formula->node] = pack_of(1.0);
  packs_backward(formula->tape, values, slopes);
  for (int k = 0; k < formula->tape.leaves; k++) {
    scatter(slopes[k], points->gradient, k);
  }
  for (int lane = 0; lane < PACK; lane++) {
    points->density[lane] = LANE(values[formula->node], lane);
  }
}

void r_sample_formula(SEXP args, SEXP result) {
  SEXP model = field(args, "model");
  const model_tape tape = read_tape(model);
  const formula_density formula = {tape, field_int(model, "node", 0, (int)tape_nodes(&tape) - 1)};
  const sampler_target target = {tape.leaves, PACK, &formula, formula_workspace, formula_value};
  sample_target(&target, field(args, "run"), result);
}
