#include "ipm-run.h"
#include "r-core.h"
#include "r-routines.h"

enum { MAX_NODES = 1000, MAX_GHOSTS = 1000000 };

static const double *read_nodes(SEXP list, const char *name, const int n, const double widest) {
  const double *nodes = field_doubles(list, name, n);
  REQUIRE(nodes[0] >= 0.0 && nodes[n - 1] < 1e15, name);
  for (int k = 1; k < n; k++) {
    REQUIRE(nodes[k] > nodes[k - 1] + 1e-100, name);
  }
  REQUIRE(axis_ghosts(nodes, n, widest) <= MAX_GHOSTS, name);
  return nodes;
}

static consumer read_consumer(SEXP list, const int n, const int scheme) {
  const double *p = field_doubles(list, "parameters", CONSUMER_PARAMETERS);
  for (int k = 0; k < CONSUMER_PARAMETERS; k++) {
    REQUIRE(isfinite(p[k]) && (k < GROWTH_VAR_STRUCTURE || p[k] >= 0.0), "parameters");
  }
  return consumer_prepare(p,
                          read_nodes(list, "structure", n, widest_noise(p, GROWTH_VAR_STRUCTURE)),
                          read_nodes(list, "reserve", n, widest_noise(p, GROWTH_VAR_RESERVE)),
                          field_doubles(list, "founders", (R_xlen_t)n * n), n, scheme, scratch);
}

static ipm_model read_ipm(SEXP list, const int n) {
  const int scheme = field_int(list, "scheme", 0, SCHEME_COUNT - 1);
  const R_xlen_t events = field_length(list, "events") / EVENT_FIELDS;
  return (ipm_model){field_doubles(list, "vegetation", VEGETATION_PARAMETERS),
                     {read_consumer(field(list, "prey"), n, scheme),
                      read_consumer(field(list, "predator"), n, scheme)},
                     field_doubles(list, "events", events * EVENT_FIELDS),
                     events,
                     field_double(list, "extinct_below")};
}

SEXP r_simulate_ipm(SEXP args) {
  SEXP list = field(args, "models");
  const int count = field_count(args, "models");
  const int n = field_int(args, "nodes", 2, MAX_NODES);
  REQUIRE(TYPEOF(list) == VECSXP && count >= 1, "models");
  ipm_model *models = scratch(count, sizeof(ipm_model));
  for (int k = 0; k < count; k++) {
    models[k] = read_ipm(VECTOR_ELT(list, k), n);
  }
  const R_xlen_t replicates = field_int(args, "replicates", 1, INT_MAX / count);
  const R_xlen_t runs = count * replicates;
  const int shots = field_count(args, "snapshots");
  const ipm_design design = {.models = models,
                             .model_count = count,
                             .first = field_int(args, "first", 0, INT_MAX),
                             .replicates = replicates,
                             .start = field_int(args, "start", 0, INT_MAX / 4),
                             .steps = field_int(args, "steps", 0, INT_MAX / 4),
                             .stochastic = field_flag(args, "stochastic"),
                             .key = field_key(args),
                             .initial = field_doubles(args, "initial", runs * ipm_state_size(n)),
                             .snapshots = field_ints(args, "snapshots", shots, 1, INT_MAX),
                             .snapshot_count = shots,
                             .edge_limit = field_double(args, "edge_limit")};
  const int threads = field_int(args, "threads", 1, INT_MAX);

  const char *names[] = {"records", "outcomes", "final", "snapshots", ""};
  SEXP result = PROTECT(new_result(names));
  const ipm_output output = {add_matrix(result, 0, (design.steps + 1) * runs, MONTH_COLUMNS),
                             add_matrix(result, 1, runs, IPM_OUTCOMES),
                             add_matrix(result, 2, runs, ipm_state_size(n)),
                             add_zeros(result, 3, shots * runs, ipm_state_size(n))};
  ipm_run(&design, &output, threads, scratch);
  UNPROTECT(1);
  return result;
}
