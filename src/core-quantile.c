#include "core-quantile.h"

#include "core-random.h"
#include "core-threads.h"

// Moves the values below `pivot` (or not above it) to the front, without a branch to mispredict.
static R_xlen_t partition(double *x, const R_xlen_t n, const double pivot, const bool or_equal) {
  R_xlen_t front = 0;
  for (R_xlen_t i = 0; i < n; i++) {
    const double value = x[i];
    x[i] = x[front];
    x[front] = value;
    front += (value < pivot) | (or_equal & (value == pivot));
  }
  return front;
}

// Puts the value of that rank in its place, with none greater before it and none less after it.
static void select_rank(double *x, R_xlen_t n, R_xlen_t rank) {
  random_stream stream = {0};
  while (n > 1) {
    const double pivot = x[random_bits(&stream) % (uint64_t)n];
    R_xlen_t cut = partition(x, n, pivot, false);
    if (cut == 0) {
      cut = partition(x, n, pivot, true);
      if (rank < cut) {
        return;
      }
    }
    if (rank < cut) {
      n = cut;
    } else {
      x += cut;
      n -= cut;
      rank -= cut;
    }
  }
}

static double sample_quantile(double *x, const R_xlen_t n, const double probability) {
  if (n == 0) {
    return NA_REAL;
  }
  const double position = probability * (double)(n - 1);
  const R_xlen_t rank = (R_xlen_t)position;
  const double fraction = position - (double)rank;
  select_rank(x, n, rank);
  double next = INFINITY;
  for (R_xlen_t i = rank + 1; fraction > 0.0 && i < n; i++) {
    next = x[i] < next ? x[i] : next;
  }
  return fraction > 0.0 && next != x[rank] ? (1.0 - fraction) * x[rank] + fraction * next : x[rank];
}

typedef struct {
  const double *x, *probabilities;
  R_xlen_t rows, columns;
  int count;
  double *out, *copies;
} quantile_job;

static void run_column(const R_xlen_t column, const int thread, const void *context) {
  const quantile_job *job = context;
  const double *values = job->x + column * job->rows;
  double *copy = job->copies + thread * job->rows;
  R_xlen_t n = 0;
  for (R_xlen_t i = 0; i < job->rows; i++) {
    copy[n] = values[i];
    n += !isnan(values[i]);
  }
  for (int k = 0; k < job->count; k++) {
    job->out[column + k * job->columns] = sample_quantile(copy, n, job->probabilities[k]);
  }
}

void column_quantiles(const double *x, const R_xlen_t rows, const R_xlen_t columns,
                      const double *probabilities, const int count, double *out, const int threads,
                      const allocator allocate) {
  const int workers = usable_threads(threads, columns);
  quantile_job job = {x, probabilities, rows, columns, count, NULL, NULL};
  job.out = out;
  job.copies = allocate(workers * rows, sizeof(double));
  run_tasks(columns, workers, run_column, &job);
}
