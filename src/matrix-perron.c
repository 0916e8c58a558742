#include "matrix-perron.h"

// Roots this close, relatively, are one repeated root.
static const double SAME_ROOT = 1e-12;
enum { MAX_BRACKET_STEPS = 4000, MAX_VECTOR_STEPS = 60 };

perron_workspace perron_allocate(const int n, const allocator allocate) {
  const R_xlen_t cells = (R_xlen_t)n * n;
  return (perron_workspace){.n = n,
                            .leads_to = allocate(cells, 1),
                            .class_of = allocate(n, sizeof(int)),
                            .members = allocate(n, sizeof(int)),
                            .class_root = allocate(n, sizeof(double)),
                            .block = allocate(cells, sizeof(double)),
                            .factors = allocate(cells, sizeof(double)),
                            .x = allocate(n, sizeof(double)),
                            .y = allocate(n, sizeof(double))};
}

static void find_classes(const double *matrix, const perron_workspace *work) {
  const R_xlen_t n = work->n;
  unsigned char *leads_to = work->leads_to;
  for (R_xlen_t j = 0; j < n; j++) {
    for (R_xlen_t i = 0; i < n; i++) {
      leads_to[i + j * n] = i == j || matrix[i + j * n] > 0.0;
    }
  }
  for (R_xlen_t k = 0; k < n; k++) {
    for (R_xlen_t j = 0; j < n; j++) {
      if (j != k && leads_to[k + j * n]) {
        for (R_xlen_t i = 0; i < n; i++) {
          leads_to[i + j * n] |= leads_to[i + k * n];
        }
      }
    }
  }
  for (int i = 0; i < n; i++) {
    int first = 0;
    while (!(leads_to[i + first * n] && leads_to[first + i * n])) {
      first++;
    }
    work->class_of[i] = first;
  }
}

static void copy_members(const double *matrix, const R_xlen_t size, const bool transpose,
                         const perron_workspace *work) {
  const R_xlen_t row_step = transpose ? work->n : 1;
  const R_xlen_t column_step = transpose ? 1 : work->n;
  for (R_xlen_t j = 0; j < size; j++) {
    for (R_xlen_t i = 0; i < size; i++) {
      work->block[i + j * size] =
          matrix[work->members[i] * row_step + work->members[j] * column_step];
    }
  }
}

// Copies a class's own submatrix to work->block, and returns its size.
static int class_block(const double *matrix, const int class_id, const perron_workspace *work) {
  int size = 0;
  for (int i = 0; i < work->n; i++) {
    if (work->class_of[i] == class_id) {
      work->members[size++] = i;
    }
  }
  copy_members(matrix, size, false, work);
  return size;
}

// Factors I - block / shift without pivoting. Off the diagonal the signs are flipped, so that every
// entry is positive. Fails when shift is not above the block's root.
static bool factor_shifted(const R_xlen_t n, const double shift, const perron_workspace *work) {
  double *f = work->factors;
  for (R_xlen_t i = 0; i < n * n; i++) {
    f[i] = work->block[i] / shift;
  }
  for (R_xlen_t k = 0; k < n; k++) {
    const double pivot = 1.0 - f[k + k * n];
    if (!(pivot > 0.0)) {
      return false;
    }
    f[k + k * n] = pivot;
    R_xlen_t end = k + 1; // projection matrices are mostly zero below a band
    for (R_xlen_t i = k + 1; i < n; i++) {
      f[i + k * n] /= pivot;
      end = f[i + k * n] > 0.0 ? i + 1 : end;
    }
    for (R_xlen_t j = k + 1; j < n; j++) {
      const double above = f[k + j * n];
      for (R_xlen_t i = k + 1; above > 0.0 && i < end; i++) {
        f[i + j * n] += f[i + k * n] * above;
      }
    }
  }
  return true;
}

typedef struct {
  double least, most;
  bool finite;
} growth_range;

// One step of inverse iteration on work->x. Returns the range of growth over its entries.
static growth_range inverse_step(const R_xlen_t n, const perron_workspace *work) {
  const double *f = work->factors;
  double *x = work->x;
  double *y = work->y;
  memcpy(y, x, (size_t)n * sizeof(double));
  for (R_xlen_t k = 0; k < n; k++) {
    for (R_xlen_t i = k + 1; i < n; i++) {
      y[i] += f[i + k * n] * y[k];
    }
  }
  double largest = 0.0;
  growth_range growth = {INFINITY, 0.0, true};
  for (R_xlen_t k = n - 1; k >= 0; k--) {
    y[k] /= f[k + k * n];
    for (R_xlen_t i = 0; i < k; i++) {
      y[i] += f[i + k * n] * y[k];
    }
    growth.finite &= isfinite(y[k]) != 0;
    largest = fmax(largest, y[k]);
    growth.least = fmin(growth.least, y[k] / x[k]);
    growth.most = fmax(growth.most, y[k] / x[k]);
  }
  for (R_xlen_t i = 0; growth.finite && i < n; i++) {
    x[i] = y[i] / largest;
  }
  return growth;
}

static void start_from_ones(const R_xlen_t n, const perron_workspace *work) {
  for (R_xlen_t i = 0; i < n; i++) {
    work->x[i] = 1.0;
  }
}

static bool all_normal(const double *x, const R_xlen_t n) {
  bool normal = true;
  for (R_xlen_t i = 0; i < n; i++) {
    normal &= x[i] > 1e-290;
  }
  return normal;
}

// The root of the irreducible work->block. Each trial halves the bracket, and one that lands above
// the root tightens both ends much further with the Collatz-Wielandt bounds (as in Noda 1971).
static double irreducible_root(const R_xlen_t n, const perron_workspace *work) {
  double low = INFINITY;
  double high = 0.0;
  for (R_xlen_t j = 0; j < n; j++) {
    double sum = 0.0;
    for (R_xlen_t i = 0; i < n; i++) {
      sum += work->block[i + j * n];
    }
    low = fmin(low, sum);
    high = fmax(high, sum);
  }
  if (!isfinite(high)) {
    return INFINITY;
  }
  start_from_ones(n, work);
  double fraction = 0.5;
  for (int step = 0; step < MAX_BRACKET_STEPS && high - low > 2 * DBL_EPSILON * high; step++) {
    const double trial = low + fraction * (high - low);
    const bool above = factor_shifted(n, trial, work);
    fraction = above ? 0.5 : 0.875;
    low = above ? low : trial;
    high = above ? trial : high;
    for (int pass = 0; above && pass < 3 && all_normal(work->x, n); pass++) {
      const growth_range growth = inverse_step(n, work);
      if (growth.finite) {
        low = fmax(low, trial * (1.0 - 1.0 / growth.least));
        high = fmin(high, trial * (1.0 - 1.0 / growth.most));
      }
    }
  }
  return low + 0.5 * (high - low);
}

static bool is_dominant(const int stage, const double lambda, const perron_workspace *work) {
  return work->class_of[stage] == stage && work->class_root[stage] >= lambda * (1.0 - SAME_ROOT);
}

static bool follows(const R_xlen_t later, const R_xlen_t earlier, const bool transpose,
                    const perron_workspace *work) {
  return work->leads_to[transpose ? earlier + later * work->n : later + earlier * work->n];
}

// The vector is unique when just one dominant class leads to no other. Returns it, or -1.
static int last_dominant_class(const double lambda, const bool transpose,
                               const perron_workspace *work) {
  int found = -1;
  for (int c = 0; c < work->n; c++) {
    bool last = is_dominant(c, lambda, work);
    for (int other = 0; last && other < work->n; other++) {
      last = other == c || !is_dominant(other, lambda, work) || !follows(other, c, transpose, work);
    }
    if (last && found >= 0) {
      return -1;
    }
    found = last ? c : found;
  }
  return found;
}

static bool dominant_vector(const double *matrix, const double lambda, const bool transpose,
                            double *vector, const perron_workspace *work) {
  const int source = last_dominant_class(lambda, transpose, work);
  if (source < 0) {
    return false;
  }
  int size = 0;
  for (int i = 0; i < work->n; i++) {
    vector[i] = 0.0;
    if (follows(i, source, transpose, work)) {
      work->members[size++] = i;
    }
  }
  copy_members(matrix, size, transpose, work);
  double margin = 16 * DBL_EPSILON;
  while (!factor_shifted(size, lambda * (1.0 + margin), work)) {
    margin *= 16;
    if (margin > 1e-6) {
      return false;
    }
  }
  start_from_ones(size, work);
  for (int step = 0; step < MAX_VECTOR_STEPS; step++) {
    const growth_range growth = inverse_step(size, work);
    if (!growth.finite) {
      return false;
    }
    if (growth.most - growth.least <= 1e-13 * growth.least) {
      break;
    }
  }
  for (int i = 0; i < size; i++) {
    vector[work->members[i]] = work->x[i];
  }
  return true;
}

perron_result perron_solve(const double *matrix, double *right, double *left,
                           const perron_workspace *work) {
  perron_result result = {0};
  find_classes(matrix, work);
  for (int c = 0; c < work->n; c++) {
    if (work->class_of[c] == c) {
      work->class_root[c] = irreducible_root(class_block(matrix, c, work), work);
      if (work->class_root[c] > result.lambda) {
        result.lambda = work->class_root[c];
        result.dominant_class = c;
      }
    }
  }
  for (int c = 0; c < work->n; c++) {
    result.dominant_classes += is_dominant(c, result.lambda, work);
  }
  if (result.lambda > 0.0 && isfinite(result.lambda)) {
    result.has_right = dominant_vector(matrix, result.lambda, false, right, work);
    result.has_left = dominant_vector(matrix, result.lambda, true, left, work);
  }
  return result;
}
