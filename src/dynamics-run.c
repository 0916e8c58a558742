#include "dynamics-run.h"

#include "core-threads.h"

enum { HELD_YEARS = 32 };

typedef struct {
  double *state, *record, *outcomes;
  running_summary *summary;
} run_workspace;

typedef struct {
  const dynamics_design *design;
  const dynamics_output *output;
  const run_workspace *work;
} run_job;

static R_xlen_t blocks_per_model(const dynamics_design *design) {
  return (design->replicates + LANES - 1) / LANES;
}

static void store_rows(double *out, const R_xlen_t runs, const double *rows, const R_xlen_t count,
                       const int used) {
  for (R_xlen_t row = 0; row < count; row++) {
    copy_lanes(out + row * runs, const_row(rows, row), used);
  }
}

// A replicate's years are side by side in the output. So several years are held back, and written
// together, which touches each line of memory once.
static void store_records(const double *held, const int years, const R_xlen_t rows, const int used,
                          const R_xlen_t times, const R_xlen_t runs, double *out) {
  const double missing = NA_REAL;
  for (R_xlen_t row = 0; row < rows; row++) {
    for (int l = 0; l < used; l++) {
      double *to = out + (l + row * runs) * times;
      for (int year = 0; year < years; year++) {
        const double value = const_row(held, year * rows + row)[l];
        to[year] = fabs(value) <= DBL_MAX ? value : missing;
      }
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

static void run_block(const R_xlen_t task, const int thread, const void *context) {
  const run_job *job = context;
  const dynamics_design *design = job->design;
  const dynamics_output *output = job->output;
  const run_workspace *work = job->work + thread;
  const R_xlen_t index = task / blocks_per_model(design);
  const R_xlen_t offset = task % blocks_per_model(design) * LANES;
  const R_xlen_t run = index * design->replicates + offset;
  const R_xlen_t runs = design->model_count * design->replicates;
  const dynamics_model *model = design->models + index;
  const R_xlen_t state_rows = STATE_PREY + model->stages;
  const R_xlen_t rows = record_rows(model);
  year_block block = {.used = (int)smaller_count(LANES, design->replicates - offset),
                      .first = design->first + offset + (design->staggered ? index : 0),
                      .stochastic = design->stochastic,
                      .key = design->key,
                      .state = work->state,
                      .events = work->outcomes};
  for (R_xlen_t row = 0; row < state_rows; row++) {
    copy_lanes(lane_row(block.state, row), design->initial + run + row * runs, block.used);
  }
  for (int cell = 0; cell < OUTCOME_FIELDS * LANES; cell++) {
    work->outcomes[cell] = cell < EVENT_KINDS * LANES ? 0.0 : INFINITY;
  }
  work->summary->count = 0.0;

  // The last record needs one more step for its rates, whose state and events are not kept.
  for (int step = 0; step <= design->steps; step++) {
    if (step == design->steps) {
      store_rows(output->final + run, runs, block.state, state_rows, block.used);
      store_rows(output->outcomes + run, runs, block.events, EVENT_KINDS, block.used);
    }
    const int held = output->records == NULL ? 0 : step % HELD_YEARS;
    block.record = lane_row(work->record, held * rows);
    block.time = design->start + step;
    model->kind->step(model, &block);
    for (int who = 0; who < 2; who++) {
      note_extinction(const_row(block.record, RECORD_PREY + who), step,
                      lane_row(work->outcomes, OUTCOME_PREY_GONE + who), block.used);
    }
    if (output->records != NULL && (held == HELD_YEARS - 1 || step == design->steps)) {
      const R_xlen_t times = (R_xlen_t)design->steps + 1;
      store_records(work->record, held + 1, rows, block.used, times, runs,
                    output->records + step - held + run * times);
    }
    if (output->summary != NULL && step >= design->burn_in) {
      summary_add(&design->plan, work->summary, block.record, block.used);
    }
  }
  store_rows(output->outcomes + run + OUTCOME_PREY_GONE * runs, runs,
             const_row(work->outcomes, OUTCOME_PREY_GONE), 2, block.used);
  if (output->summary != NULL) {
    summary_write(&design->plan, work->summary, block.used, output->summary + run, runs);
  }
}

void dynamics_run(const dynamics_design *design, const dynamics_output *output, const int threads,
                  const allocator allocate) {
  const R_xlen_t tasks = design->model_count * blocks_per_model(design);
  const int workers = usable_threads(threads, tasks);
  const int held = output->records == NULL ? 1 : HELD_YEARS;
  run_workspace *work = allocate(workers, sizeof(run_workspace));
  for (int thread = 0; thread < workers; thread++) {
    work[thread] = (run_workspace){new_rows(STATE_PREY + design->models->stages, allocate),
                                   new_rows(held * record_rows(design->models), allocate),
                                   new_rows(OUTCOME_FIELDS, allocate),
                                   summary_allocate(&design->plan, allocate)};
  }
  const run_job job = {design, output, work};
  run_tasks(tasks, workers, run_block, &job);
}
