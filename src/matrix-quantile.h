#ifndef PREDATION_MATRIX_QUANTILE_H
#define PREDATION_MATRIX_QUANTILE_H

// Beta quantiles as a function of a normal score, tabulated as cubic pieces. qbeta() is slow and
// can warn, so it fills the table on the main thread and workers only look values up.

#include "core-types.h"

// Beyond this score lies a probability of 1e-17, less than a double can tell from 1.
#define SCORE_LIMIT 8.5

enum { PIECE_START, PIECE_VALUE, PIECE_C1, PIECE_C2, PIECE_C3, PIECE_END_VALUE, PIECE_FIELDS };
enum { MAX_PIECES = 4096, GUIDE_CELLS = 17 * 64 };

typedef struct {
  const double *pieces;
  int count;
  const int *guide; // the piece in which each of GUIDE_CELLS even steps of the score begins
} quantile_table;

// Halves pieces until each is within `tolerance`. Returns their number, or 0 past MAX_PIECES.
int quantile_tabulate(double shape1, double shape2, double tolerance, double *pieces);

quantile_table quantile_index(const double *pieces, int count, allocator allocate);

static inline double piece_value(const double *piece, const double score) {
  const double t = score - piece[PIECE_START];
  return piece[PIECE_VALUE] + t * (piece[PIECE_C1] + t * (piece[PIECE_C2] + t * piece[PIECE_C3]));
}

static inline double quantile_at(const quantile_table *table, double score) {
  score = score > -SCORE_LIMIT ? score : -SCORE_LIMIT;
  score = score < SCORE_LIMIT ? score : SCORE_LIMIT;
  R_xlen_t k = table->guide[(int)((score + SCORE_LIMIT) * (GUIDE_CELLS / (2 * SCORE_LIMIT)))];
  while (k + 1 < table->count && table->pieces[(k + 1) * PIECE_FIELDS + PIECE_START] <= score) {
    k++;
  }
  const double *piece = table->pieces + k * PIECE_FIELDS;
  const double x = piece_value(piece, score);
  // A cubic may overshoot by the tolerance, which must not carry a probability outside 0-1.
  return smaller(larger(x, piece[PIECE_VALUE]), piece[PIECE_END_VALUE]);
}

#endif
