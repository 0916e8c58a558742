#ifndef PREDATION_CORE_QUANTILE_H
#define PREDATION_CORE_QUANTILE_H

#include "core-types.h"

// R's default (type 7) quantiles of each column, passing over missing values. `out` is
// columns x count, and is NA for a column with no values.
void column_quantiles(const double *x, R_xlen_t rows, R_xlen_t columns, const double *probabilities,
                      int count, double *out, int threads, allocator allocate);

#endif
