#include "matrix-quantile.h"

#include <Rmath.h>

enum { FIRST_PIECES = 34, MAX_DEPTH = 48 };

typedef struct {
  double score, value, slope;
} knot;

typedef struct {
  double shape1, shape2;
  double middle_score; // the score of the value 1/2
} beta_curve;

// Works from the nearer end of 0-1, where a double has the resolution to hold the quantile.
static knot knot_at(const beta_curve *curve, const double score) {
  const bool upper = score > curve->middle_score;
  const double a = upper ? curve->shape2 : curve->shape1;
  const double b = upper ? curve->shape1 : curve->shape2;
  const double z = upper ? -score : score;
  const double tail = pnorm(-fabs(z), 0.0, 1.0, TRUE, FALSE);
  const double x = fmin(fmax(qbeta(tail, a, b, z < 0.0, FALSE), 0.0), 1.0);
  const double log_density = dbeta(x, a, b, TRUE);
  const double slope = x < 1e-300 ? 0.0 : exp(dnorm(z, 0.0, 1.0, TRUE) - log_density);
  return (knot){score, upper ? 1.0 - x : x, isfinite(slope) ? slope : 0.0};
}

static void fit_piece(const knot left, const knot right, double *piece) {
  const double width = right.score - left.score;
  const double chord = (right.value - left.value) / width;
  piece[PIECE_START] = left.score;
  piece[PIECE_VALUE] = left.value;
  piece[PIECE_C1] = left.slope;
  piece[PIECE_C2] = (3.0 * chord - 2.0 * left.slope - right.slope) / width;
  piece[PIECE_C3] = (left.slope + right.slope - 2.0 * chord) / (width * width);
  piece[PIECE_END_VALUE] = right.value;
}

// The slope is checked too: an error that is odd about the middle leaves the value there right.
static bool piece_fits(const double *piece, const knot middle, const double tolerance) {
  const double t = middle.score - piece[PIECE_START];
  const double value = piece_value(piece, middle.score);
  const double slope = piece[PIECE_C1] + t * (2.0 * piece[PIECE_C2] + 3.0 * t * piece[PIECE_C3]);
  return piece[PIECE_END_VALUE] - piece[PIECE_VALUE] <= tolerance ||
         (fabs(value - middle.value) <= tolerance && fabs(slope - middle.slope) * t <= tolerance);
}

int quantile_tabulate(const double shape1, const double shape2, const double tolerance,
                      double *pieces) {
  const double middle_score = qnorm(pbeta(0.5, shape1, shape2, TRUE, FALSE), 0.0, 1.0, TRUE, FALSE);
  const beta_curve curve = {shape1, shape2, middle_score};
  knot left = knot_at(&curve, -SCORE_LIMIT);
  knot pending[MAX_DEPTH];
  int count = 0;
  for (int first = 1; first <= FIRST_PIECES; first++) {
    const double end = -SCORE_LIMIT + first * (2 * SCORE_LIMIT / FIRST_PIECES);
    pending[0] = knot_at(&curve, end);
    for (int depth = 1; depth > 0;) {
      if (count == MAX_PIECES) {
        return 0;
      }
      const knot right = pending[depth - 1];
      double *piece = pieces + (R_xlen_t)count * PIECE_FIELDS;
      fit_piece(left, right, piece);
      const double halfway = 0.5 * (left.score + right.score);
      const knot middle = knot_at(&curve, halfway);
      if (depth == MAX_DEPTH || piece_fits(piece, middle, tolerance)) {
        left = right;
        count++;
        depth--;
      } else {
        pending[depth++] = middle;
      }
    }
  }
  return count;
}

quantile_table quantile_index(const double *pieces, const int count, const allocator allocate) {
  int *guide = allocate(GUIDE_CELLS + 1, sizeof(int));
  R_xlen_t k = 0;
  for (int cell = 0; cell <= GUIDE_CELLS; cell++) {
    const double score = -SCORE_LIMIT + cell * (2 * SCORE_LIMIT / GUIDE_CELLS);
    while (k + 1 < count && pieces[(k + 1) * PIECE_FIELDS + PIECE_START] <= score) {
      k++;
    }
    guide[cell] = (int)k;
  }
  return (quantile_table){pieces, count, guide};
}
