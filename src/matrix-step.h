#ifndef PREDATION_MATRIX_STEP_H
#define PREDATION_MATRIX_STEP_H

// The yearly step of a life cycle, for fitting and for projecting. MODEL.md, "The yearly step".

#include "formula-tape.h"

// These keep the logs finite for a stage that nothing feeds, or that chance does not touch.
static const double LEAST_MEAN = 1e-9;
static const double LEAST_VARIANCE = 1e-12;

// Each `leaf` holds what its `node` was so many `years` before; or if that is before the first
// year, what it was in the first. In the first year itself the leaf is 0.
typedef struct {
  int count;
  const int *leaf, *node, *years;
} lagged_leaves;

static inline R_xlen_t lagged_year(const lagged_leaves *lags, const int k, const R_xlen_t year) {
  return year > lags->years[k] ? year - lags->years[k] : 0;
}

// The stages' numbers are leaves of the tape, from `first_stage` on.
typedef struct {
  model_tape tape;
  int first_stage, stages, elements;
  const int *to, *from, *element_node;
  int inflows; // the terms that multiply no stage: immigrants
  const int *inflow_to, *inflow_node;
  const int *newborn;             // a stage: whether its chance variation is Poisson
  const double *process_variance; // a stage, on the log scale
  lagged_leaves lags;
} life_cycle;

// Next year's number in one stage, before removals, or the slopes for each of these.
typedef struct {
  double mean, variance;
  double log_mean, log_sd;
} stage_moments;

// m_i = sum_j a_ij N_j. v_i = m_i for the newborn, and otherwise sum_j N_j a_ij (1 - a_ij).
// Immigrants are Poisson, and add to both.
// `values` is this year's tape, with its nodes `stride` apart. Fails if an element is negative.
ALWAYS_INLINE bool expect_stages(const life_cycle *cycle, const double *values,
                                 const R_xlen_t stride, stage_moments *next) {
  for (int stage = 0; stage < cycle->stages; stage++) {
    next[stage].mean = next[stage].variance = 0.0;
  }
  bool possible = true;
  for (int k = 0; k < cycle->elements; k++) {
    const int to = cycle->to[k];
    const double element = values[stride * cycle->element_node[k]];
    const double arriving = element * values[stride * (cycle->first_stage + cycle->from[k])];
    possible &= element >= 0.0;
    next[to].mean += arriving;
    next[to].variance += cycle->newborn[to] ? arriving : arriving * larger(1.0 - element, 0.0);
  }
  for (int k = 0; k < cycle->inflows; k++) {
    const double immigrants = values[stride * cycle->inflow_node[k]];
    possible &= immigrants >= 0.0;
    next[cycle->inflow_to[k]].mean += immigrants;
    next[cycle->inflow_to[k]].variance += immigrants;
  }
  return possible;
}

ALWAYS_INLINE void expect_stages_backward(const life_cycle *cycle, const double *values,
                                          const stage_moments *by, double *slopes) {
  for (int k = 0; k < cycle->elements; k++) {
    const int to = cycle->to[k];
    const int source = cycle->first_stage + cycle->from[k];
    const double element = values[cycle->element_node[k]];
    const bool binomial = !cycle->newborn[to];
    const double by_variance = binomial && element >= 1.0 ? 0.0 : by[to].variance;
    const double lost = binomial ? element : 0.0;
    const double by_element = by[to].mean + by_variance * (1.0 - 2.0 * lost);
    slopes[cycle->element_node[k]] += values[source] * by_element;
    slopes[source] += element * (by[to].mean + by_variance * (1.0 - lost));
  }
  for (int k = 0; k < cycle->inflows; k++) {
    const stage_moments *joined = by + cycle->inflow_to[k];
    slopes[cycle->inflow_node[k]] += joined->mean + joined->variance;
  }
}

// sigma^2 = log(1 + v / m^2) + process_sd^2, and mu = log(m) - sigma^2 / 2.
ALWAYS_INLINE void match_lognormal(const double process_variance, stage_moments *next) {
  next->mean = larger(next->mean + LEAST_MEAN, LEAST_MEAN);
  const double squared_cv = larger(next->variance, 0.0) / (next->mean * next->mean);
  const double log_variance = log(1.0 + squared_cv) + process_variance + LEAST_VARIANCE;
  next->log_mean = log(next->mean) - 0.5 * log_variance;
  next->log_sd = sqrt(log_variance);
}

ALWAYS_INLINE void match_lognormal_backward(const stage_moments *next, stage_moments *by) {
  const double per_mean = 1.0 / next->mean;
  const double squared_cv = next->variance * per_mean * per_mean;
  const double by_squared_cv =
      0.5 * (by->log_sd - by->log_mean * next->log_sd) / (next->log_sd * (1.0 + squared_cv));
  by->variance = by_squared_cv * per_mean * per_mean;
  by->mean = (by->log_mean - 2.0 * by_squared_cv * squared_cv) * per_mean;
}

#endif
