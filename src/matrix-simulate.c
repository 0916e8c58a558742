#include "matrix-simulate.h"

#include "core-moments.h"
#include "core-threads.h"

enum { VALUE, SENSITIVITY, ELASTICITY, MEASURES };

typedef struct {
  matrix_block *block;
  newton_workspace newton;
  double *sensitivity, *slopes, *cause_sums;
} simulation_workspace;

struct simulation_job {
  const simulation_design *design;
  const simulation_output *output;
  newton_plan plan;
  simulation_workspace *work;
  int workers;
  R_xlen_t tasks, done;
  double *tallies, *moments; // for each task of a round
  double *round_moments;
};

R_xlen_t simulation_quantities(const simulation_design *design) {
  const R_xlen_t terms = (R_xlen_t)design->source.pattern.count + design->named + design->causes;
  return design->summarise ? 1 + MEASURES * terms : 0;
}

// Adds one term's three measures, which are consecutive rows, and returns the next term's sums.
static double *add_term(double *moments, const double *measures, const double *centred_lambda) {
  moments_add_paired(moments, measures, centred_lambda);
  for (R_xlen_t measure = SENSITIVITY; measure < MEASURES; measure++) {
    moments_add(moments + measure * MOMENT_FIELDS, const_row(measures, measure));
  }
  return moments + (R_xlen_t)MEASURES * MOMENT_FIELDS;
}

static inline void measure_term(const double *value, const double *slope, const double *usable,
                                const double *inverse_lambda, double *measures) {
  EACH_LANE (l) {
    measures[VALUE * LANES + l] = value[l] * usable[l];
    measures[SENSITIVITY * LANES + l] = slope[l] * usable[l];
    measures[ELASTICITY * LANES + l] = slope[l] * value[l] * inverse_lambda[l];
  }
}

static inline void add_row(double *sum, const double *x) {
  EACH_LANE (l) {
    sum[l] += x[l];
  }
}

WIDE_VECTORS static void summarise_block(const simulation_design *design,
                                         const simulation_workspace *work, const double *lambda,
                                         double *moments) {
  const matrix_pattern *pattern = &design->source.pattern;
  const matrix_block *block = work->block;
  double centred[LANES];
  double inverse[LANES];
  double measures[MEASURES * LANES];
  moments_add(moments, lambda);
  EACH_LANE (l) {
    const double distance = lambda[l] - moments[MOMENT_SHIFT];
    centred[l] = isnan(distance) ? 0.0 : distance;
    inverse[l] = 1.0 / lambda[l];
  }
  moments += MOMENT_FIELDS;

  clear_rows(work->slopes, tape_nodes(&design->source.tape));
  for (int k = 0; k < pattern->count; k++) {
    const double *sensitivity = const_row(work->sensitivity, k);
    measure_term(const_row(block->elements, k), sensitivity, block->usable, inverse, measures);
    moments = add_term(moments, measures, centred);
    add_row(lane_row(work->slopes, pattern->node[k]), sensitivity);
  }
  tape_backward(&design->source.tape, block->values, work->slopes);

  clear_rows(work->cause_sums, (R_xlen_t)MEASURES * design->causes);
  for (int k = 0; k < design->named; k++) {
    const int node = design->named_node[k];
    measure_term(const_row(block->values, node), const_row(work->slopes, node), block->usable,
                 inverse, measures);
    moments = add_term(moments, measures, centred);
    for (int measure = 0; design->cause[k] >= 0 && measure < MEASURES; measure++) {
      add_row(lane_row(work->cause_sums, (R_xlen_t)design->cause[k] * MEASURES + measure),
              const_row(measures, measure));
    }
  }
  for (R_xlen_t cause = 0; cause < design->causes; cause++) {
    moments = add_term(moments, const_row(work->cause_sums, cause * MEASURES), centred);
  }
}

static void run_task(const R_xlen_t task, const int thread, const void *context) {
  const simulation_job *job = context;
  const simulation_design *design = job->design;
  const simulation_output *output = job->output;
  const simulation_workspace *work = job->work + thread;
  const R_xlen_t draws = design->source.draws;
  const R_xlen_t first = (job->done + task) * design->task_draws;
  const R_xlen_t end = smaller_count(draws, first + design->task_draws);
  const R_xlen_t quantities = simulation_quantities(design);
  double *moments = job->moments + task * quantities * MOMENT_FIELDS;
  memset(moments, 0, (size_t)quantities * MOMENT_FIELDS * sizeof(double));
  double tallies[TALLIES] = {0.0};

  for (R_xlen_t start = first; start < end; start += LANES) {
    double lambda[LANES];
    block_build(&design->source, start, work->block, tallies);
    newton_solve(&job->plan, work->block, &work->newton, lambda, work->sensitivity);
    int declines = 0;
    for (int l = 0; l < work->block->used; l++) {
      output->lambda[start + l] = isnan(lambda[l]) ? NA_REAL : lambda[l];
      declines += lambda[l] < 1.0;
    }
    tallies[TALLY_DECLINES] += declines;
    for (int rate = 0; output->rates != NULL && rate < design->source.sampler.rates; rate++) {
      copy_lanes(output->rates + rate * draws + start, const_row(work->block->values, rate),
                 work->block->used);
    }
    if (design->summarise) {
      summarise_block(design, work, lambda, moments);
    }
  }

  moments_centre(moments, quantities);
  memcpy(job->tallies + task * TALLIES, tallies, sizeof(tallies));
}

simulation_job *simulation_start(const simulation_design *design, const simulation_output *output,
                                 const int threads, const allocator allocate) {
  const matrix_source *source = &design->source;
  const R_xlen_t tasks = (source->draws + design->task_draws - 1) / design->task_draws;
  const R_xlen_t round = smaller_count(tasks, design->round_tasks);
  const R_xlen_t quantities = simulation_quantities(design);
  const int workers = usable_threads(threads, round);
  simulation_job *job = allocate(1, sizeof(simulation_job));
  *job = (simulation_job){
      .design = design,
      .output = output,
      .plan = newton_prepare(&source->pattern, design->anchor, design->guess, allocate),
      .work = allocate(workers, sizeof(simulation_workspace)),
      .workers = workers,
      .tasks = tasks,
      .tallies = allocate(round, TALLIES * sizeof(double)),
      .moments = allocate(round * quantities, MOMENT_FIELDS * sizeof(double)),
      .round_moments = allocate(quantities, POOLED_FIELDS * sizeof(double))};

  for (int thread = 0; thread < workers; thread++) {
    job->work[thread] = (simulation_workspace){
        .block = block_allocate(source, allocate),
        .newton = newton_allocate(&job->plan, allocate),
        .sensitivity = new_rows(source->pattern.count, allocate),
        .slopes = new_rows(tape_nodes(&source->tape), allocate),
        .cause_sums = new_rows((R_xlen_t)MEASURES * design->causes, allocate)};
  }
  return job;
}

bool simulation_continue(simulation_job *job) {
  const R_xlen_t tasks = smaller_count(job->design->round_tasks, job->tasks - job->done);
  const R_xlen_t quantities = simulation_quantities(job->design);
  run_tasks(tasks, job->workers, run_task, job);

  memset(job->round_moments, 0, (size_t)quantities * POOLED_FIELDS * sizeof(double));
  for (R_xlen_t task = 0; task < tasks; task++) {
    moments_pool(job->round_moments, job->moments + task * quantities * MOMENT_FIELDS, quantities);
    for (int k = 0; k < TALLIES; k++) {
      job->output->tallies[k] += job->tallies[task * TALLIES + k];
    }
  }
  moments_pool(job->output->moments, job->round_moments, quantities);
  job->done += tasks;
  return job->done < job->tasks;
}
