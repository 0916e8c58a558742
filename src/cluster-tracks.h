#ifndef PREDATION_CLUSTER_TRACKS_H
#define PREDATION_CLUSTER_TRACKS_H

// The passes over a whole collar file, which in R would copy it many times.

#include "core-types.h"

// Reads "2021-03-05 14:00", with any seconds, as the date 20210305 and the second of that day.
// Returns false for any other text.
bool read_iso_time(const char *text, int *date, int *second);

// Writes, counted from 1, the points that begin a track or come over `gap` after all the `end`s
// before them, and the last end that each such run `reached`. Returns how many runs there are.
// With `first` NULL, it only counts them.
R_xlen_t find_runs(R_xlen_t count, const int *track, const double *start, const double *end,
                   double gap, int *first, double *reached);

#endif
