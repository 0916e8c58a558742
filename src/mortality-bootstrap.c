#include "mortality-bootstrap.h"

#include "core-random.h"
#include "core-threads.h"
#include "mortality-heisey-fuller.h"
#include "mortality-incidence.h"

typedef struct {
  double *weight, *group_weight, *exposure, *deaths, *states;
} bootstrap_workspace;

typedef struct {
  const mortality_bootstrap *design;
  const bootstrap_workspace *work;
  double *out;
} bootstrap_job;

R_xlen_t bootstrap_group_size(const mortality_bootstrap *design) {
  return design->duration != NULL ? heisey_fuller_size(design->layout, design->cell_start[1])
                                  : (R_xlen_t)design->stop_count * (design->layout.causes + 1);
}

static void draw_animals(const mortality_bootstrap *design, const R_xlen_t replicate,
                         double *weight) {
  random_stream stream = random_open(design->key, design->first_replicate + replicate);
  memset(weight, 0, (size_t)design->animals * sizeof(double));
  for (int stratum = 0; stratum < design->strata; stratum++) {
    const int start = design->stratum_start[stratum];
    const int size = design->stratum_start[stratum + 1] - start;
    for (int k = 0; k < size; k++) {
      weight[start + random_index(&stream, size)] += 1.0;
    }
  }
}

static void sum_cells(const mortality_bootstrap *design, const bootstrap_workspace *work) {
  const R_xlen_t cells = design->cell_start[design->groups];
  const R_xlen_t columns = death_columns(design->layout);
  const bool by_period = design->duration != NULL;
  memset(work->group_weight, 0, (size_t)design->groups * sizeof(double));
  memset(work->exposure, 0, (size_t)(cells + 1) * sizeof(double));
  memset(work->deaths, 0, (size_t)(cells * columns) * sizeof(double));
  for (R_xlen_t r = 0; r < design->records; r++) {
    const double weight = work->weight[design->animal[r]];
    work->group_weight[design->group[r]] += weight;
    work->exposure[design->first[r]] += weight * design->exposure[r];
    // A record spans many death times, so those are summed as differences; but just one period.
    work->exposure[design->end[r]] -= by_period ? 0.0 : weight * design->exposure[r];
    if (design->cause[r] > 0) {
      work->deaths[(design->end[r] - 1) * columns + design->cause[r] - 1] += weight;
    }
  }
  for (R_xlen_t cell = 1; !by_period && cell < cells; cell++) {
    work->exposure[cell] += work->exposure[cell - 1];
  }
}

static void estimate_group(const mortality_bootstrap *design, const bootstrap_workspace *work,
                           const R_xlen_t group) {
  const R_xlen_t start = design->cell_start[group];
  const int count = design->cell_start[group + 1] - design->cell_start[group];
  const double *deaths = work->deaths + start * death_columns(design->layout);
  if (design->duration != NULL) {
    const death_periods periods = {design->layout, count, design->duration + start,
                                   work->exposure + start, deaths};
    heisey_fuller_rates(&periods, work->states);
  } else {
    const death_steps steps = {design->layout, count, work->exposure + start, deaths,
                               design->min_risk};
    incidence_at(&steps, design->stops + group * design->stop_count, design->stop_count,
                 work->states);
  }
}

static void run_replicate(const R_xlen_t replicate, const int thread, const void *context) {
  const bootstrap_job *job = context;
  const mortality_bootstrap *design = job->design;
  const bootstrap_workspace *work = job->work + thread;
  const R_xlen_t size = bootstrap_group_size(design);
  draw_animals(design, replicate, work->weight);
  sum_cells(design, work);
  for (R_xlen_t group = 0; group < design->groups; group++) {
    estimate_group(design, work, group);
    for (R_xlen_t k = 0; k < size; k++) {
      job->out[replicate + (group * size + k) * design->replicates] =
          work->group_weight[group] > 0.0 ? work->states[k] : NAN;
    }
  }
}

void bootstrap_run(const mortality_bootstrap *design, double *out, const int threads,
                   const allocator allocate) {
  const R_xlen_t cells = design->cell_start[design->groups];
  const int workers = usable_threads(threads, design->replicates);
  bootstrap_workspace *work = allocate(workers, sizeof(bootstrap_workspace));
  for (int thread = 0; thread < workers; thread++) {
    work[thread] = (bootstrap_workspace){
        allocate(design->animals, sizeof(double)), allocate(design->groups, sizeof(double)),
        allocate(cells + 1, sizeof(double)),
        allocate(cells * death_columns(design->layout), sizeof(double)),
        allocate(bootstrap_group_size(design), sizeof(double))};
  }
  bootstrap_job job = {design, work, NULL};
  job.out = out;
  run_tasks(design->replicates, workers, run_replicate, &job);
}
