#include "mortality-bootstrap.h"
#include "mortality-heisey-fuller.h"
#include "mortality-incidence.h"
#include "r-core.h"
#include "r-routines.h"

static cause_layout read_layout(SEXP args) {
  const int causes = field_int(args, "causes", 0, MAX_CAUSES);
  return (cause_layout){causes, field_flag(args, "share"),
                        field_ints(args, "receives", causes, 0, 1)};
}

void r_incidence(SEXP args, SEXP result) {
  const cause_layout layout = read_layout(args);
  const R_xlen_t width = layout.causes + 1;
  const R_xlen_t columns = death_columns(layout);
  const int count = field_count(args, "at_risk");
  const int groups = field_count(args, "step_start") - 1;
  const int *start = field_offsets(args, "step_start", count);
  const int *stops = field_ints(args, "stops", groups, 0, count);
  const double *at_risk = field_doubles(args, "at_risk", count);
  const double *deaths = field_doubles(args, "deaths", count * columns);
  const double min_risk = field_double(args, "min_risk");

  double *states = add_matrix(result, "estimate", width, count);
  double *variances = add_matrix(result, "variance", width, count);
  double *covariance = add_matrix(result, "covariance", width * width, groups);
  for (int g = 0; g < groups; g++) {
    const death_steps steps = {layout, start[g + 1] - start[g], at_risk + start[g],
                               deaths + start[g] * columns, min_risk};
    incidence_curve(&steps, states + start[g] * width, variances + start[g] * width, stops[g],
                    covariance + g * width * width);
  }
}

void r_heisey_fuller(SEXP args, SEXP result) {
  const cause_layout layout = read_layout(args);
  const int count = field_count(args, "duration");
  const R_xlen_t cells = (R_xlen_t)count * death_columns(layout);
  const death_periods periods = {layout, count, field_doubles(args, "duration", count),
                                 field_doubles(args, "days", count),
                                 field_doubles(args, "deaths", cells)};
  heisey_fuller_rates(&periods, add_doubles(result, "states", heisey_fuller_size(layout, count)));
}

void r_bootstrap_mortality(SEXP args, SEXP result) {
  const cause_layout layout = read_layout(args);
  const int n = field_count(args, "animal");
  const int animals = field_int(args, "animals", 1, n);
  const int groups = field_count(args, "cell_start") - 1;
  const int cells = field_int(args, "cells", 0, INT_MAX - 1);
  const bool by_period = field_length(args, "duration") > 0;
  const int stop_count = field_int(args, "stop_count", 0, INT_MAX);
  const mortality_bootstrap design = {
      .layout = layout,
      .records = n,
      .animal = field_ints(args, "animal", n, 0, animals - 1),
      .group = field_ints(args, "group", n, 0, groups - 1),
      .cause = field_ints(args, "cause", n, 0, death_columns(layout)),
      .first = field_ints(args, "first", n, 0, cells),
      .end = field_ints(args, "end", n, 0, cells),
      .exposure = field_doubles(args, "exposure", n),
      .animals = animals,
      .strata = field_count(args, "stratum_start") - 1,
      .stratum_start = field_offsets(args, "stratum_start", animals),
      .groups = groups,
      .cell_start = field_offsets(args, "cell_start", cells),
      .duration = by_period ? field_doubles(args, "duration", cells) : NULL,
      .stop_count = stop_count,
      .stops = field_ints(args, "stops", (R_xlen_t)stop_count * groups, 0, INT_MAX),
      .min_risk = field_double(args, "min_risk"),
      .key = field_key(args),
      .first_replicate = field_int(args, "first_replicate", 0, INT_MAX),
      .replicates = field_int(args, "replicates", 1, INT_MAX)};
  for (int r = 0; r < n; r++) {
    REQUIRE(design.cause[r] == 0 || design.end[r] > 0, "end");
  }
  for (int g = 0; by_period && g < groups; g++) {
    REQUIRE(design.cell_start[g + 1] - design.cell_start[g] == design.cell_start[1], "cell_start");
  }
  const int threads = field_int(args, "threads", 1, INT_MAX);
  double *out =
      add_matrix(result, "estimates", design.replicates, groups * bootstrap_group_size(&design));
  bootstrap_run(&design, out, threads, scratch);
}
