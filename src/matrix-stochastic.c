#include "matrix-stochastic.h"

#include "core-threads.h"

typedef struct {
  matrix_block *block;
  double *shares, *next;
} projection_workspace;

typedef struct {
  const projection_design *design;
  const projection_output *output;
  const projection_workspace *work;
} projection_job;

R_xlen_t projection_tasks(const projection_design *design) {
  return (design->source.draws + LANES - 1) / LANES;
}

WIDE_VECTORS static void project_year(const matrix_pattern *pattern,
                                      const projection_workspace *work, double *log_size) {
  double total[LANES] = {0.0};
  clear_rows(work->next, pattern->stages);
  for (int k = 0; k < pattern->count; k++) {
    const double *element = const_row(work->block->elements, k);
    const double *from = const_row(work->shares, pattern->column[k]);
    double *to = lane_row(work->next, pattern->row[k]);
    EACH_LANE (l) {
      to[l] += element[l] * from[l];
      total[l] += element[l] * from[l];
    }
  }
  for (int l = 0; l < LANES; l++) {
    log_size[l] += log(total[l]) * work->block->usable[l];
    total[l] = total[l] > 0.0 ? total[l] : 1.0;
  }
  for (int stage = 0; stage < pattern->stages; stage++) {
    EACH_LANE (l) {
      lane_row(work->shares, stage)[l] = const_row(work->next, stage)[l] / total[l];
    }
  }
}

static void write_log_totals(const projection_workspace *work, const double *weight,
                             const int stages, const double *log_size, double *out) {
  for (int l = 0; l < work->block->used; l++) {
    double sum = 0.0;
    for (int stage = 0; stage < stages; stage++) {
      sum += weight[stage] * const_row(work->shares, stage)[l];
    }
    out[l] = log_size[l] + log(sum);
  }
}

static void run_task(const R_xlen_t task, const int thread, const void *context) {
  const projection_job *job = context;
  const projection_design *design = job->design;
  const projection_workspace *work = job->work + thread;
  const matrix_source *source = &design->source;
  const int stages = source->pattern.stages;
  const R_xlen_t start = task * LANES;
  double log_size[LANES] = {0.0};
  for (int stage = 0; stage < stages; stage++) {
    EACH_LANE (l) {
      lane_row(work->shares, stage)[l] = design->initial[stage];
    }
  }
  for (int year = 0; year < source->years; year++) {
    block_build(source, start, year, work->block, job->output->trouble + task * TROUBLE_KINDS);
    project_year(&source->pattern, work, log_size);
    write_log_totals(work, design->counted, stages, log_size,
                     job->output->log_counted + year * source->draws + start);
  }
  write_log_totals(work, design->worth, stages, log_size, job->output->log_worth + start);
}

void projection_run(const projection_design *design, const projection_output *output,
                    const int threads, const allocator allocate) {
  const R_xlen_t tasks = projection_tasks(design);
  const int workers = usable_threads(threads, tasks);
  const int stages = design->source.pattern.stages;
  projection_workspace *work = allocate(workers, sizeof(projection_workspace));
  for (int thread = 0; thread < workers; thread++) {
    work[thread] = (projection_workspace){block_allocate(&design->source, allocate),
                                          new_rows(stages, allocate), new_rows(stages, allocate)};
  }
  const projection_job job = {design, output, work};
  run_tasks(tasks, workers, run_task, &job);
}
