#include "r-simulator.h"

#include "r-core.h"
#include "r-routines.h"

summary_plan read_summary_plan(SEXP list) {
  const int columns = field_int(list, "columns", 1, INT_MAX / 4);
  const int tracked = field_count(list, "column");
  const int pairs = field_count(list, "x");
  return (summary_plan){columns,
                        tracked,
                        field_ints(list, "column", tracked, 0, columns - 1),
                        field_int(list, "ranged", 0, tracked),
                        pairs,
                        field_ints(list, "x", pairs, 0, tracked - 1),
                        field_ints(list, "y", pairs, 0, tracked - 1)};
}

// Summarises runs that were kept: `records` is times x runs x columns.
SEXP r_summarise_runs(SEXP args) {
  const summary_plan plan = read_summary_plan(field(args, "plan"));
  const R_xlen_t times = field_int(args, "times", 1, INT_MAX);
  const R_xlen_t runs = field_int(args, "runs", 1, INT_MAX);
  const R_xlen_t burn_in = field_int(args, "burn_in", 0, (int)times - 1);
  REQUIRE((double)times * (double)runs * plan.columns < 0x1p52, "records");
  const double *records = field_doubles(args, "records", times * runs * plan.columns);
  running_summary *summary = summary_allocate(&plan, scratch);
  double *record = new_rows(plan.columns, scratch);
  const char *names[] = {"summary", ""};
  SEXP result = PROTECT(new_result(names));
  double *out = add_matrix(result, 0, runs, summary_size(&plan));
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
    summary_write(&plan, summary, used, out + first, runs);
  }
  UNPROTECT(1);
  return result;
}
