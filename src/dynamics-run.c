#include "dynamics-run.h"

#include "core-threads.h"

typedef struct {
  double *state, *record, *outcomes;
  running_summary *summary;
} run_workspace;

// A task is a block of up to `width` replicates of one model.
struct dynamics_job {
  const dynamics_design *design;
  const dynamics_output *output;
  run_workspace *work;
  int workers;
  R_xlen_t width, blocks_per_model, done;
};

static void store_rows(double *out, const R_xlen_t runs, const double *rows, const R_xlen_t count,
                       const int used) {
  for (R_xlen_t row = 0; row < count; row++) {
    copy_lanes(out + row * runs, const_row(rows, row), used);
  }
}

// A rate with nobody to divide by is NaN or infinite, and is reported as NA.
static void store_record(const double *record, const R_xlen_t rows, const int used,
                         const R_xlen_t times, const R_xlen_t runs, double *out) {
  for (R_xlen_t row = 0; row < rows; row++) {
    for (int l = 0; l < used; l++) {
      const double value = const_row(record, row)[l];
      out[(l + row * runs) * times] = isfinite(value) ? value : NA_REAL;
    }
  }
}

// `gone` holds infinity until then.
WIDE_VECTORS static void note_extinction(const double *numbers, const double time, double *gone,
                                         const int used) {
  EACH_USED_LANE (l) {
    gone[l] = smaller(numbers[l] > 0.0 ? INFINITY : time, gone[l]);
  }
}

static void set_start(const dynamics_design *design, const R_xlen_t model, const R_xlen_t run,
                      const year_block *block) {
  const bool shared = design->starts == design->model_count;
  for (R_xlen_t row = 0; row < STATE_PREY + design->models->stages; row++) {
    const double *initial = design->initial + row * design->starts;
    for (int l = 0; l < block->used; l++) {
      lane_row(block->state, row)[l] = initial[shared ? model : run + l];
    }
  }
  for (int cell = 0; cell < OUTCOME_FIELDS * LANES; cell++) {
    block->events[cell] = cell < EVENT_KINDS * LANES ? 0.0 : INFINITY;
  }
}

static void run_block(const R_xlen_t task, const int thread, const void *context) {
  const dynamics_job *job = context;
  const dynamics_design *design = job->design;
  const dynamics_output *output = job->output;
  const run_workspace *work = job->work + thread;
  const R_xlen_t index = (job->done + task) / job->blocks_per_model;
  const R_xlen_t offset = (job->done + task) % job->blocks_per_model * job->width;
  const R_xlen_t run = index * design->replicates + offset;
  const R_xlen_t runs = design->model_count * design->replicates;
  const R_xlen_t times = (R_xlen_t)design->steps + 1;
  const dynamics_model *model = design->models + index;
  const R_xlen_t rows = record_rows(model);
  year_block block = {.used = (int)smaller_count(job->width, design->replicates - offset),
                      .first = design->first + offset + (design->staggered ? index : 0),
                      .stochastic = design->stochastic,
                      .key = design->key,
                      .state = work->state,
                      .record = work->record,
                      .events = work->outcomes};
  set_start(design, index, run, &block);
  work->summary->count = 0.0;

  // The last record needs one more step for its rates, whose state and events are not kept.
  for (int step = 0; step <= design->steps; step++) {
    if (step == design->steps) {
      store_rows(output->final + run, runs, block.state, STATE_PREY + model->stages, block.used);
      store_rows(output->outcomes + run, runs, block.events, EVENT_KINDS, block.used);
    }
    block.time = design->start + step;
    model->kind->step(model, &block);
    for (int who = 0; who < 2; who++) {
      note_extinction(const_row(block.record, RECORD_PREY + who), step,
                      lane_row(work->outcomes, OUTCOME_PREY_GONE + who), block.used);
    }

    if (output->records != NULL) {
      store_record(block.record, rows, block.used, times, runs,
                   output->records + step + run * times);
    }
    if (output->summary != NULL && step >= design->burn_in) {
      summary_add(&design->plan, work->summary, block.record, block.used);
    }
  }

  store_rows(output->outcomes + run + OUTCOME_PREY_GONE * runs, runs,
             const_row(work->outcomes, OUTCOME_PREY_GONE), 2, block.used);
  if (output->summary != NULL) {
    summary_write(&design->plan, work->summary, block.used, output->summary, run);
  }
}

dynamics_job *dynamics_start(const dynamics_design *design, const dynamics_output *output,
                             const int threads, const allocator allocate) {
  const R_xlen_t runs = design->model_count * design->replicates;
  const R_xlen_t rows = record_rows(design->models);
  const int workers = usable_threads(threads, runs);
  // Blocks are narrow where a few long runs must be shared out, or paused between.
  const R_xlen_t share = (smaller_count(design->pace, runs) + workers - 1) / workers;
  const R_xlen_t width = smaller_count(smaller_count(LANES, share), design->replicates);

  dynamics_job *job = allocate(1, sizeof(dynamics_job));
  *job = (dynamics_job){.design = design,
                        .output = output,
                        .work = allocate(workers, sizeof(run_workspace)),
                        .workers = workers,
                        .width = width,
                        .blocks_per_model = (design->replicates + width - 1) / width};
  for (int thread = 0; thread < workers; thread++) {
    job->work[thread] =
        (run_workspace){.state = new_rows(STATE_PREY + design->models->stages, allocate),
                        .record = new_rows(rows, allocate),
                        .outcomes = new_rows(OUTCOME_FIELDS, allocate),
                        .summary = summary_allocate(&design->plan, allocate)};
  }
  return job;
}

R_xlen_t dynamics_continue(dynamics_job *job) {
  const R_xlen_t left = job->design->model_count * job->blocks_per_model - job->done;
  const R_xlen_t round = job->width * job->workers;
  const R_xlen_t tasks =
      smaller_count((job->design->pace + round - 1) / round * job->workers, left);
  run_tasks(tasks, job->workers, run_block, job);
  job->done += tasks;
  return job->done / job->blocks_per_model * job->design->replicates +
         job->done % job->blocks_per_model * job->width;
}
