#include "ipm-run.h"
#include "r-core.h"
#include "r-routines.h"

enum { MAX_NODES = 1000, MAX_GHOSTS = 1000000 };

#define AS_NAME(code, name) name,
static const char *const CONSUMER_NAMES[] = {EACH_CONSUMER_PARAMETER(AS_NAME)};
static const char *const VEGETATION_NAMES[] = {EACH_VEGETATION_PARAMETER(AS_NAME)};
static const char *const EVENT_NAMES[EVENT_FIELDS] = {
    [EVENT_VEGETATION] = "vegetation", [EVENT_PREY] = "prey",       [EVENT_PREDATORS] = "predators",
    [EVENT_HARVEST] = "harvest",       [EVENT_REMOVAL] = "removal", [EVENT_INTRODUCE] = "introduce",
    [EVENT_GROWTH] = "growth",         [EVENT_MONTH] = "month",     [EVENT_DURATION] = "duration"};

static const double *read_nodes(SEXP list, const char *name, const int n, const double widest) {
  const double *nodes = field_doubles(list, name, n);
  REQUIRE(nodes[0] >= 0.0 && nodes[n - 1] < 1e15, name);
  for (int k = 1; k < n; k++) {
    REQUIRE(nodes[k] > nodes[k - 1] + 1e-100, name);
  }
  REQUIRE(axis_ghosts(nodes, n, widest) <= MAX_GHOSTS, name);
  return nodes;
}

static consumer read_consumer(SEXP list, const int nodes, const int scheme) {
  const double *p =
      fields_by_name(field(list, "parameters"), CONSUMER_NAMES, NULL, CONSUMER_PARAMETERS);
  for (int k = 0; k < CONSUMER_PARAMETERS; k++) {
    REQUIRE(isfinite(p[k]) && (k < GROWTH_VAR_STRUCTURE || p[k] >= 0.0), CONSUMER_NAMES[k]);
  }
  return consumer_prepare(
      p, read_nodes(list, "structure", nodes, widest_noise(p, GROWTH_VAR_STRUCTURE)),
      read_nodes(list, "reserve", nodes, widest_noise(p, GROWTH_VAR_RESERVE)),
      field_doubles(list, "founders", (R_xlen_t)nodes * nodes), nodes, scheme, scratch);
}

static ipm_model read_ipm(SEXP list, const int nodes) {
  const int scheme = field_int(list, "scheme", 0, SCHEME_COUNT - 1);
  SEXP events = field(list, "events");
  R_xlen_t lengths[EVENT_FIELDS];
  for (int k = 0; k < EVENT_FIELDS; k++) {
    lengths[k] = field_length(events, "month");
  }
  return (ipm_model){
      fields_by_name(field(list, "vegetation"), VEGETATION_NAMES, NULL, VEGETATION_PARAMETERS),
      {read_consumer(field(list, "prey"), nodes, scheme),
       read_consumer(field(list, "predator"), nodes, scheme)},
      fields_by_name(events, EVENT_NAMES, lengths, EVENT_FIELDS),
      lengths[0],
      field_double(list, "extinct_below"),
      field_flag(list, "ration_predators")};
}

void r_simulate_ipm(SEXP args, SEXP result) {
  SEXP list = field(args, "models");
  const int count = field_count(args, "models");
  const int nodes = field_int(args, "nodes", 2, MAX_NODES);
  REQUIRE(TYPEOF(list) == VECSXP && count >= 1, "models");
  ipm_model *models = scratch(count, sizeof(ipm_model));
  for (int k = 0; k < count; k++) {
    models[k] = read_ipm(VECTOR_ELT(list, k), nodes);
  }
  const R_xlen_t state_size = ipm_state_size(models->species);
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
                             .initial = field_doubles(args, "initial", runs * state_size),
                             .snapshots = field_ints(args, "snapshots", shots, 1, INT_MAX),
                             .snapshot_count = shots};
  const int threads = field_int(args, "threads", 1, INT_MAX);

  const ipm_output output = {
      add_matrix(result, "records", (design.steps + 1) * runs, MONTH_COLUMNS),
      add_matrix(result, "final", runs, state_size),
      add_zeros(result, "snapshots", shots * runs, state_size)};
  ipm_run(&design, &output, threads, scratch);
}
