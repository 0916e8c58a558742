#include "selection-bootstrap.h"

#include "core-binomial.h"
#include "core-quantile.h"
#include "core-threads.h"

typedef struct {
  random_stream *streams;
  binomial_tables *tables;
  double *used, *available, *values, *spare;
} selection_workspace;

typedef struct {
  const selection_design *design;
  const selection_workspace *work;
  double *summary;
} selection_job;

static void resample(const double *counts, const int classes, const R_xlen_t n,
                     const selection_workspace *work, double *out) {
  double total = 0.0;
  for (int k = 0; k < classes; k++) {
    total += counts[k];
  }
  random_multinomials(work->streams, n, total, counts, classes, out, work->tables);
}

static void summarise(double *values, const R_xlen_t n, const double level, double *summary) {
  R_xlen_t kept = 0;
  while (kept < n && isnan(values[kept])) {
    kept++;
  }
  const double shift = kept < n ? values[kept] : 0.0;
  double sum = 0.0;
  double squares = 0.0;
  kept = 0;
  for (R_xlen_t r = 0; r < n; r++) {
    if (!isnan(values[r])) {
      const double value = values[kept++] = values[r];
      sum += value - shift;
      squares += (value - shift) * (value - shift);
    }
  }
  const double variance = (squares - sum * sum / (double)kept) / (double)(kept - 1);
  summary[SUMMARY_SD] = isfinite(variance) ? sqrt(fmax(variance, 0.0)) : NA_REAL;
  summary[SUMMARY_LOW] = sample_quantile(values, kept, (1.0 - level) / 2.0);
  summary[SUMMARY_HIGH] = sample_quantile(values, kept, (1.0 + level) / 2.0);
}

static void run_stratum(const R_xlen_t stratum, const int thread, const void *context) {
  const selection_job *job = context;
  const selection_design *design = job->design;
  const selection_workspace *work = job->work + thread;
  const R_xlen_t n = design->replicates;
  const R_xlen_t first = design->start[stratum];
  const int classes = design->start[stratum + 1] - design->start[stratum];
  const double *used = design->used + first;
  const double *available = design->available + first;
  const uint64_t key = random_subkey(design->key, design->first_stratum + stratum);
  for (R_xlen_t r = 0; r < n; r++) {
    work->streams[r] = random_open(key, r);
  }
  if (design->index == INDEX_DEPLETION) {
    // Each animal is taken or not, so no replicate takes more than there were.
    for (R_xlen_t cell = 0; cell < classes * n; cell++) {
      const R_xlen_t k = cell / n;
      const double chance = available[k] > 0.0 ? fmin(used[k] / available[k], 1.0) : 0.0;
      work->used[cell] = random_binomial(work->streams + cell % n, available[k], chance);
    }
  } else {
    resample(used, classes, n, work, work->used);
  }
  if (design->sampled) {
    resample(available, classes, n, work, work->available);
  } else {
    for (R_xlen_t k = 0; k < classes; k++) {
      for (R_xlen_t r = 0; r < n; r++) {
        work->available[r + k * n] = available[k];
      }
    }
  }
  const selection_samples samples = {design->index, classes, n, work->used, work->available};
  selection_indices(&samples, work->values, work->spare);
  for (R_xlen_t k = 0; k < classes; k++) {
    summarise(work->values + k * n, n, design->level, job->summary + (first + k) * SUMMARY_FIELDS);
  }
}

void selection_bootstrap(const selection_design *design, double *summary, const int threads,
                         const allocator allocate) {
  R_xlen_t widest = 0;
  for (int stratum = 0; stratum < design->strata; stratum++) {
    const R_xlen_t classes = design->start[stratum + 1] - design->start[stratum];
    widest = classes > widest ? classes : widest;
  }
  const R_xlen_t n = design->replicates;
  const int workers = usable_threads(threads, design->strata);
  selection_workspace *work = allocate(workers, sizeof(selection_workspace));
  for (int thread = 0; thread < workers; thread++) {
    work[thread] = (selection_workspace){
        allocate(n, sizeof(random_stream)),   binomial_allocate(allocate),
        allocate(n * widest, sizeof(double)), allocate(n * widest, sizeof(double)),
        allocate(n * widest, sizeof(double)), allocate(2 * n, sizeof(double))};
  }
  selection_job job = {design, work, NULL};
  job.summary = summary;
  run_tasks(design->strata, workers, run_stratum, &job);
}
