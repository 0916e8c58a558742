#ifndef PREDATION_MATRIX_BLOCK_H
#define PREDATION_MATRIX_BLOCK_H

// Builds a block of projection matrices, one a lane, from drawn or given rates.

#include "formula-tape.h"
#include "matrix-sampler.h"

// The elements that the model's formulas fill.
typedef struct {
  int stages, count;
  const int *row, *column, *node;
} matrix_pattern;

// The tape's first leaves are drawn by the sampler. The rest are the columns of `given`.
typedef struct {
  rate_sampler sampler;
  model_tape tape;
  matrix_pattern pattern;
  R_xlen_t first, draws;
  const double *given;
} matrix_source;

// How many matrices needed each treatment. In the order of `trouble_kinds` in R.
enum { TROUBLE_EXCESS, TROUBLE_NEGATIVE, TROUBLE_NOT_FINITE, TROUBLE_KINDS };

typedef struct {
  double *values, *spare, *elements;
  int used;             // the last block of a run may be short
  double usable[LANES]; // 1, or NaN where the lane has no matrix, so that products spread the gap
} matrix_block;

matrix_block *block_allocate(const matrix_source *source, allocator allocate);

// Builds the matrices of draws start .. start + LANES - 1, counted from source->first, and adds to
// the counts in `trouble`. Negative elements become 0. Lanes that are not usable hold all ones.
void block_build(const matrix_source *source, R_xlen_t start, matrix_block *block, double *trouble);

#endif
