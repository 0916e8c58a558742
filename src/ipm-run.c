#include "ipm-run.h"

#include "core-threads.h"

typedef struct {
  double *numbers[SPECIES];
  consumer_workspace species[SPECIES];
} ipm_workspace;

typedef struct {
  const ipm_design *design;
  const ipm_output *output;
  const ipm_workspace *work;
} ipm_job;

// Where the kth number of a saved state, after the vegetation, is held while running.
static inline double *held_at(const ipm_state *state, const consumer *grid, const R_xlen_t k) {
  const R_xlen_t row = k / grid->nodes;
  return state->numbers[row / grid->nodes] + row % grid->nodes * row_stride(grid->nodes) +
         k % grid->nodes;
}

static void load_state(ipm_state *state, const consumer *grid, const double *saved,
                       const R_xlen_t stride) {
  state->vegetation = saved[0];
  for (R_xlen_t k = 1; k < ipm_state_size(grid); k++) {
    *held_at(state, grid, k - 1) = saved[k * stride];
  }
}

static void save_state(const ipm_state *state, const consumer *grid, double *saved,
                       const R_xlen_t stride) {
  saved[0] = state->vegetation;
  for (R_xlen_t k = 1; k < ipm_state_size(grid); k++) {
    saved[k * stride] = *held_at(state, grid, k - 1);
  }
}

static void run_one(const R_xlen_t run, const int thread, const void *context) {
  const ipm_job *job = context;
  const ipm_design *design = job->design;
  const ipm_output *output = job->output;
  const ipm_model *model = design->models + run / design->replicates;
  const ipm_weather weather = {design->stochastic, design->key,
                               design->first + run % design->replicates};
  const R_xlen_t runs = design->model_count * design->replicates;
  const R_xlen_t times = (R_xlen_t)design->steps + 1;
  const R_xlen_t shots = design->snapshot_count;
  const consumer *grid = model->species;
  ipm_workspace work = job->work[thread];
  ipm_state state = {0.0, {work.numbers[PREY], work.numbers[PREDATOR]}};
  load_state(&state, grid, design->initial + run, runs);

  for (int step = 0; step <= design->steps; step++) {
    const int month = design->start + step + 1;
    double record[MONTH_COLUMNS];
    // Saved before the month's events, which a run that goes on from here will apply.
    if (step == design->steps) {
      save_state(&state, grid, output->final + run, runs);
    }
    apply_events(model, month, &state, record);
    for (R_xlen_t shot = 0; shot < shots; shot++) {
      if (design->snapshots[shot] == month) {
        save_state(&state, grid, output->snapshots + shot + run * shots, runs * shots);
      }
    }
    step_month(model, month, &weather, &state, record, work.species);
    for (R_xlen_t column = 0; column < MONTH_COLUMNS; column++) {
      output->records[step + (run + column * runs) * times] =
          isfinite(record[column]) ? record[column] : NA_REAL;
    }
  }
}

static int most_ghosts(const ipm_design *design) {
  int ghosts = 0;
  for (R_xlen_t k = 0; k < (R_xlen_t)design->model_count * SPECIES; k++) {
    const consumer *species = design->models[k / SPECIES].species + k % SPECIES;
    ghosts = species->structure.ghosts > ghosts ? species->structure.ghosts : ghosts;
    ghosts = species->reserve.ghosts > ghosts ? species->reserve.ghosts : ghosts;
  }
  return ghosts;
}

void ipm_run(const ipm_design *design, const ipm_output *output, const int threads,
             const allocator allocate) {
  const R_xlen_t runs = design->model_count * design->replicates;
  const int workers = usable_threads(threads, runs);
  const consumer *grid = design->models->species;
  ipm_workspace *work = allocate(workers, sizeof(ipm_workspace));
  for (int thread = 0; thread < workers; thread++) {
    for (int who = 0; who < SPECIES; who++) {
      work[thread].numbers[who] = allocate(grid->nodes * row_stride(grid->nodes), sizeof(double));
      work[thread].species[who] = consumer_allocate(grid->nodes, most_ghosts(design), allocate);
    }
  }
  const ipm_job job = {design, output, work};
  run_tasks(runs, workers, run_one, &job);
}
