#ifndef PREDATION_CORE_BINOMIAL_H
#define PREDATION_CORE_BINOMIAL_H

// Exact multinomial draws for many replicates at once.

#include "core-random.h"

// Up to this many trials, draws come from alias tables (Walker 1977), built as they are needed.
enum { TABLED_TRIALS = 255 };

typedef struct {
  double *threshold;
  unsigned char *alias;
  bool built[TABLED_TRIALS + 1];
} binomial_tables;

binomial_tables *binomial_allocate(allocator allocate);

// Shares `total` among the classes in proportion to `weight`, once for each stream. `counts` is
// replicates x classes, and `tables` may be NULL.
void random_multinomials(random_stream *streams, R_xlen_t replicates, double total,
                         const double *weight, int classes, double *counts,
                         binomial_tables *tables);

#endif
