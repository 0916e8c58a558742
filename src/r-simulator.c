#include "r-simulator.h"

#include "r-core.h"
#include "r-routines.h"

summary_plan read_summary_plan(SEXP list) {
  const int columns = field_int(list, "columns", 1, INT_MAX / 4);
  const int tracked = field_count(list, "column");
  const int pairs = field_count(list, "x");
  const int measures = field_count(list, "kind");
  const summary_plan plan = {.columns = columns,
                             .tracked = tracked,
                             .column = field_ints(list, "column", tracked, 0, columns - 1),
                             .ranged = field_int(list, "ranged", 0, tracked),
                             .pairs = pairs,
                             .x = field_ints(list, "x", pairs, 0, tracked - 1),
                             .y = field_ints(list, "y", pairs, 0, tracked - 1),
                             .measures = measures,
                             .kind = field_ints(list, "kind", measures, 0, SUMMARY_KINDS - 1),
                             .of = field_ints(list, "of", measures, 0, INT_MAX)};
  for (int k = 0; k < measures; k++) {
    const int columns_with_it = plan.kind[k] <= SUMMARY_CV ? tracked : plan.ranged;
    REQUIRE(plan.of[k] < (plan.kind[k] < SUMMARY_SLOPE ? columns_with_it : pairs), "of");
  }
  return plan;
}

// Summarises runs that were kept: `records` is times x runs x columns.
void r_summarise_runs(SEXP args, SEXP result) {
  const summary_plan plan = read_summary_plan(field(args, "plan"));
  const R_xlen_t times = field_int(args, "times", 1, INT_MAX);
  const R_xlen_t runs = field_int(args, "runs", 1, INT_MAX);
  const R_xlen_t burn_in = field_int(args, "burn_in", 0, (int)times - 1);
  REQUIRE((double)times * (double)runs * plan.columns < 0x1p52, "records");
  const double *records = field_doubles(args, "records", times * runs * plan.columns);
  running_summary *summary = summary_allocate(&plan, scratch);
  double *record = new_rows(plan.columns, scratch);
  double **out = add_columns(result, "summary", runs, plan.measures);
  for (R_xlen_t first = 0; first < runs; first += LANES) {
    const int used = (int)smaller_count(LANES, runs - first);
    summary->count = 0.0;
    for (R_xlen_t time = burn_in; time < times; time++) {
      for (int k = 0; k < plan.tracked; k++) {
        const R_xlen_t column = plan.column[k];
        for (int l = 0; l < used; l++) {
          lane_row(record, column)[l] = records[time + (first + l + column * runs) * times];
        }
      }
      summary_add(&plan, summary, record, used);
    }
    summary_write(&plan, summary, used, out, first);
  }
}
