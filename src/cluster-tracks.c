#include "cluster-tracks.h"

// Whether the text begins like the pattern, in which 0 stands for any digit.
static bool begins_like(const char *text, const char *pattern) {
  for (; *pattern != '\0'; text++, pattern++) {
    const bool digit = *text >= '0' && *text <= '9';
    if (*pattern == '0' ? !digit : *text != *pattern) {
      return false;
    }
  }
  return true;
}

static int two_digits(const char *text) {
  return 10 * (text[0] - '0') + text[1] - '0';
}

bool read_iso_time(const char *text, int *date, int *second) {
  if (!begins_like(text, "0000-00-00 00:00") && !begins_like(text, "0000-00-00T00:00")) {
    return false;
  }
  const int year = 100 * two_digits(text) + two_digits(text + 2);
  *date = 10000 * year + 100 * two_digits(text + 5) + two_digits(text + 8);
  *second = 3600 * two_digits(text + 11) + 60 * two_digits(text + 14);
  const char *rest = text + 16;
  if (begins_like(rest, ":00")) {
    *second += two_digits(rest + 1);
    rest += 3;
    rest += begins_like(rest, ".000") ? 4 : 0;
  }
  return *rest == '\0' && *second < 86400;
}

R_xlen_t find_runs(const R_xlen_t count, const int *track, const double *start, const double *end,
                   const double gap, int *first, double *reached) {
  R_xlen_t runs = 0;
  double latest = 0.0;
  for (R_xlen_t i = 0; i < count; i++) {
    const bool begins = i == 0 || track[i] != track[i - 1] || start[i] - latest > gap;
    latest = begins ? end[i] : larger(end[i], latest);
    runs += begins;
    if (first != NULL) {
      first[runs - 1] = begins ? (int)i + 1 : first[runs - 1];
      reached[runs - 1] = latest;
    }
  }
  return runs;
}
