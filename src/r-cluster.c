#include "cluster-join.h"
#include "cluster-tracks.h"
#include "r-core.h"
#include "r-routines.h"

// About a tenth of a second's work.
enum { COMPARISONS_A_ROUND = 50000000 };

void r_join_points(SEXP args, SEXP result) {
  const R_xlen_t count = field_count(args, "track");
  const bool weighted = field_length(args, "weight") > 0;
  const track_points points = {.count = count,
                               .track = field_ints(args, "track", count, 1, INT_MAX),
                               .start = field_doubles(args, "start", count),
                               .end = field_doubles(args, "end", count),
                               .x = field_doubles(args, "x", count),
                               .y = field_doubles(args, "y", count),
                               .weight = weighted ? field_doubles(args, "weight", count) : NULL,
                               .degrees = field_flag(args, "degrees"),
                               .every = field_flag(args, "every"),
                               .radius = field_double(args, "radius"),
                               .window = field_double(args, "window")};
  cluster_node *nodes = open_clusters(&points, scratch);
  for (R_xlen_t done = 0; done < count;) {
    const R_xlen_t next = join_points(&points, nodes, done, COMPARISONS_A_ROUND);
    pause_for_r(args, next - done);
    done = next;
  }
  int *cluster = add_ints(result, "cluster", count);
  const int clusters = number_clusters(&points, nodes, field_double(args, "least"), cluster);
  cluster_summary summary;
  summary.first = add_ints(result, "first", clusters);
  summary.last = add_ints(result, "last", clusters);
  summary.returns = add_ints(result, "returns", clusters);
  summary.x = add_doubles(result, "x", clusters);
  summary.y = add_doubles(result, "y", clusters);
  summarise_clusters(&points, nodes, cluster, &summary);
}

void r_find_runs(SEXP args, SEXP result) {
  const R_xlen_t count = field_count(args, "track");
  const int *track = field_ints(args, "track", count, 1, INT_MAX);
  const double *start = field_doubles(args, "start", count);
  const double *end = field_doubles(args, "end", count);
  const double gap = field_double(args, "gap");
  const R_xlen_t runs = find_runs(count, track, start, end, gap, NULL, NULL);
  int *first = add_ints(result, "first", runs);
  find_runs(count, track, start, end, gap, first, add_doubles(result, "to", runs));
}

void r_read_iso_times(SEXP args, SEXP result) {
  SEXP text = field(args, "text");
  REQUIRE(TYPEOF(text) == STRSXP, "text");
  const R_xlen_t count = XLENGTH(text);
  int *date = add_ints(result, "date", count);
  int *second = add_ints(result, "second", count);
  for (R_xlen_t i = 0; i < count; i++) {
    if (!read_iso_time(CHAR(STRING_ELT(text, i)), date + i, second + i)) {
      date[i] = NA_INTEGER;
      second[i] = NA_INTEGER;
    }
  }
}
