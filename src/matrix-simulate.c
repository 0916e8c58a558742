#include "matrix-simulate.h"

#include "core-threads.h"

// 1 - a - b can fall this far below 0 by rounding alone, which is not worth a report.
static const double ROUNDING = 1e-11;

// A block of draws, one a lane.
typedef struct {
  int used; // the last block of a run may be short
  double usable[LANES];
  double *values, *spare, *elements;
  double *sensitivity, *slopes, *cause_sums;
  newton_workspace newton;
} matrix_block;

struct simulation_job {
  const simulation_design *design;
  const simulation_output *output;
  newton_plan plan;
  matrix_block *blocks; // a thread
  int workers;
  R_xlen_t tasks, done;
  R_xlen_t sum_count;
  double *sums; // sum_count for each task of a round
};

WIDE_VECTORS static void gather_elements(const matrix_pattern *pattern, matrix_block *block,
                                         double *lowest, double *total) {
  for (int k = 0; k < pattern->count; k++) {
    const double *value = const_row(block->values, pattern->node[k]);
    double *element = lane_row(block->elements, k);
    EACH_LANE (l) {
      const double x = value[l];
      const double low = lowest[l];
      total[l] += x;
      lowest[l] = x < low ? x : low;
      element[l] = x > 0.0 ? x : 0.0;
    }
  }
}

// Builds the matrices of the draws from `start` on. Negative elements become 0, and lanes that are
// not usable hold all ones.
static void build_block(const simulation_design *design, const R_xlen_t start, matrix_block *block,
                        double *tallies) {
  const int drawn = design->sampler.rates;
  double excess[LANES];
  double lowest[LANES] = {0.0};
  double total[LANES] = {0.0};
  block->used = (int)smaller_count(LANES, design->draws - start);
  sampler_draw(&design->sampler, design->first + start, 0, block->values, block->spare, excess);
  for (R_xlen_t leaf = drawn; leaf < design->tape.leaves; leaf++) {
    const double *column = design->given + (leaf - drawn) * design->draws;
    copy_lanes(lane_row(block->values, leaf), column + start, block->used);
  }
  tape_forward(&design->tape, block->values);
  gather_elements(&design->pattern, block, lowest, total);

  const bool drop_excess = design->sampler.excess == EXCESS_DROP;
  for (int l = 0; l < LANES; l++) {
    const bool in_run = l < block->used;
    const bool wanted = in_run && !(drop_excess && excess[l] > 0.0);
    const bool usable = wanted && isfinite(total[l]);
    block->usable[l] = usable ? 1.0 : NAN;
    if (!usable || excess[l] > 0.0 || lowest[l] < -ROUNDING) {
      tallies[TALLY_EXCESS] += in_run ? excess[l] : 0.0;
      tallies[TALLY_NEGATIVE] += usable && lowest[l] < -ROUNDING;
      tallies[TALLY_NOT_FINITE] += wanted && !usable;
    }
    for (int k = 0; !usable && k < design->pattern.count; k++) {
      lane_row(block->elements, k)[l] = 1.0;
    }
  }
}

// Partial sums are kept by hand, so the order of additions is the same on every processor.
enum { PARTIALS = 4 };

static inline double add_partials(const double *partial) {
  return (partial[0] + partial[1]) + (partial[2] + partial[3]);
}

WIDE_VECTORS static void add_moments(const double *x, const double shift,
                                     const double *centred_lambda, double *moments) {
  double sum[PARTIALS] = {0.0};
  double squares[PARTIALS] = {0.0};
  double products[PARTIALS] = {0.0};
  for (int start = 0; start < LANES; start += PARTIALS) {
    for (int k = 0; k < PARTIALS; k++) {
      const double centred = x[start + k] - shift;
      sum[k] += centred;
      squares[k] += centred * centred;
      products[k] += centred * centred_lambda[start + k];
    }
  }
  if (isfinite(add_partials(sum))) {
    moments[MOMENT_COUNT] += LANES;
    moments[MOMENT_SUM] += add_partials(sum);
    moments[MOMENT_SQUARES] += add_partials(squares);
    moments[MOMENT_PRODUCTS] += add_partials(products);
    return;
  }

  for (int l = 0; l < LANES; l++) {
    const double centred = isfinite(x[l]) ? x[l] - shift : 0.0;
    moments[MOMENT_COUNT] += isfinite(x[l]) ? 1.0 : 0.0;
    moments[MOMENT_SUM] += centred;
    moments[MOMENT_SQUARES] += centred * centred;
    moments[MOMENT_PRODUCTS] += centred * centred_lambda[l];
  }
}

// Adds the three measures, which are consecutive rows, of an element, a rate or a cause.
static void add_term(const simulation_design *design, const R_xlen_t term, const double *measures,
                     const double *centred_lambda, double *moments) {
  for (int measure = 0; measure < MEASURES; measure++) {
    const R_xlen_t quantity = 1 + term * MEASURES + measure;
    add_moments(const_row(measures, measure), design->shift[quantity], centred_lambda,
                moments + quantity * MOMENTS);
  }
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

WIDE_VECTORS static void summarise_block(const simulation_design *design, const matrix_block *block,
                                         const double *lambda, double *moments) {
  const matrix_pattern *pattern = &design->pattern;
  double centred[LANES];
  double inverse[LANES];
  double measures[MEASURES * LANES];
  R_xlen_t term = 0;
  EACH_LANE (l) {
    const double distance = lambda[l] - design->shift[0];
    centred[l] = isnan(distance) ? 0.0 : distance;
    inverse[l] = 1.0 / lambda[l];
  }
  add_moments(lambda, design->shift[0], centred, moments);

  clear_rows(block->slopes, tape_nodes(&design->tape));
  for (int k = 0; k < pattern->count; k++) {
    const double *sensitivity = const_row(block->sensitivity, k);
    measure_term(const_row(block->elements, k), sensitivity, block->usable, inverse, measures);
    add_term(design, term++, measures, centred, moments);
    add_row(lane_row(block->slopes, pattern->node[k]), sensitivity);
  }
  tape_backward(&design->tape, block->values, block->slopes);

  clear_rows(block->cause_sums, (R_xlen_t)MEASURES * design->causes);
  for (int k = 0; k < design->named; k++) {
    const int node = design->named_node[k];
    measure_term(const_row(block->values, node), const_row(block->slopes, node), block->usable,
                 inverse, measures);
    add_term(design, term++, measures, centred, moments);
    for (int measure = 0; design->cause[k] >= 0 && measure < MEASURES; measure++) {
      add_row(lane_row(block->cause_sums, (R_xlen_t)design->cause[k] * MEASURES + measure),
              const_row(measures, measure));
    }
  }
  for (R_xlen_t cause = 0; cause < design->causes; cause++) {
    add_term(design, term++, const_row(block->cause_sums, cause * MEASURES), centred, moments);
  }
}

static void run_task(const R_xlen_t task, const int thread, const void *context) {
  const simulation_job *job = context;
  const simulation_design *design = job->design;
  const simulation_output *output = job->output;
  matrix_block *block = job->blocks + thread;
  const R_xlen_t draws = design->draws;
  const R_xlen_t first = (job->done + task) * design->task_draws;
  const R_xlen_t end = smaller_count(draws, first + design->task_draws);
  double *sums = job->sums + task * job->sum_count;
  memset(sums, 0, (size_t)job->sum_count * sizeof(double));

  for (R_xlen_t start = first; start < end; start += LANES) {
    double lambda[LANES];
    build_block(design, start, block, sums);
    newton_solve(&job->plan, block->elements, block->usable, &block->newton, lambda,
                 block->sensitivity);
    int declines = 0;
    for (int l = 0; l < block->used; l++) {
      output->lambda[start + l] = isnan(lambda[l]) ? NA_REAL : lambda[l];
      declines += lambda[l] < 1.0;
    }
    sums[TALLY_DECLINES] += declines;
    for (int rate = 0; output->rates != NULL && rate < design->sampler.rates; rate++) {
      copy_lanes(output->rates + rate * draws + start, const_row(block->values, rate), block->used);
    }
    if (design->quantities > 0) {
      summarise_block(design, block, lambda, sums + TALLIES);
    }
  }
}

simulation_job *simulation_start(const simulation_design *design, const simulation_output *output,
                                 const int threads, const allocator allocate) {
  const R_xlen_t tasks = (design->draws + design->task_draws - 1) / design->task_draws;
  const R_xlen_t round = smaller_count(tasks, design->round_tasks);
  const R_xlen_t sum_count = TALLIES + MOMENTS * design->quantities;
  const int workers = usable_threads(threads, round);
  simulation_job *job = allocate(1, sizeof(simulation_job));
  *job = (simulation_job){
      .design = design,
      .output = output,
      .plan = newton_prepare(&design->pattern, design->anchor, design->guess, allocate),
      .blocks = allocate(workers, sizeof(matrix_block)),
      .workers = workers,
      .tasks = tasks,
      .sum_count = sum_count,
      .sums = allocate(round * sum_count, sizeof(double))};

  for (int thread = 0; thread < workers; thread++) {
    job->blocks[thread] = (matrix_block){
        .values = new_rows(tape_nodes(&design->tape), allocate),
        .spare = new_rows((R_xlen_t)design->sampler.rates + design->sampler.groups, allocate),
        .elements = new_rows(design->pattern.count, allocate),
        .sensitivity = new_rows(design->pattern.count, allocate),
        .slopes = new_rows(tape_nodes(&design->tape), allocate),
        .cause_sums = new_rows((R_xlen_t)MEASURES * design->causes, allocate),
        .newton = newton_allocate(&job->plan, allocate)};
  }
  return job;
}

bool simulation_continue(simulation_job *job) {
  const R_xlen_t tasks = smaller_count(job->design->round_tasks, job->tasks - job->done);
  run_tasks(tasks, job->workers, run_task, job);

  for (R_xlen_t k = 0; k < job->sum_count; k++) {
    double round_sum = 0.0;
    for (R_xlen_t task = 0; task < tasks; task++) {
      round_sum += job->sums[task * job->sum_count + k];
    }
    job->output->sums[k] += round_sum;
  }
  job->done += tasks;
  return job->done < job->tasks;
}
