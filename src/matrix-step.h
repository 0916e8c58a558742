#ifndef PREDATION_MATRIX_STEP_H
#define PREDATION_MATRIX_STEP_H

// The yearly step of a life cycle. MODEL.md, "The yearly step". A fit takes it for a pack of
// chains, and a projection for one path, whose packs are plain numbers.

#include "core-pack.h"
#include "matrix-cycle.h"

// These keep the logs finite for a stage that nothing feeds, or that chance does not touch.
static const double LEAST_MEAN = 1e-9;
static const double LEAST_VARIANCE = 1e-12;

// Next year's number in one stage, before removals, or the slopes for each of these.
typedef struct {
  pack mean, variance;
  pack log_mean, log_sd;
} stage_moments;

// m_i = sum_j a_ij N_j. v_i = m_i for the newborn, and otherwise sum_j N_j a_ij (1 - a_ij).
// Immigrants are Poisson, and add to both.
// `values` is this year's tape, with its nodes `stride` apart. Fails if an element is negative.
ALWAYS_INLINE pack_test expect_stages(const life_cycle *cycle, const pack *values,
                                      const R_xlen_t stride, stage_moments *next) {
  for (int stage = 0; stage < cycle->stages; stage++) {
    next[stage].mean = next[stage].variance = pack_of(0.0);
  }
  pack_test possible = pack_of(0.0) < 1.0;
  for (int k = 0; k < cycle->elements; k++) {
    const int to = cycle->to[k];
    const pack element = values[stride * cycle->element_node[k]];
    const pack arriving = element * values[stride * (cycle->first_stage + cycle->from[k])];
    possible &= element >= 0.0;
    next[to].mean += arriving;
    next[to].variance += cycle->newborn[to] ? arriving : arriving * at_least(1.0 - element, 0.0);
  }
  for (int k = 0; k < cycle->inflows; k++) {
    const pack immigrants = values[stride * cycle->inflow_node[k]];
    possible &= immigrants >= 0.0;
    next[cycle->inflow_to[k]].mean += immigrants;
    next[cycle->inflow_to[k]].variance += immigrants;
  }
  return possible;
}

ALWAYS_INLINE void expect_stages_backward(const life_cycle *cycle, const pack *values,
                                          const stage_moments *by, pack *slopes) {
  for (int k = 0; k < cycle->elements; k++) {
    const int to = cycle->to[k];
    const int source = cycle->first_stage + cycle->from[k];
    const pack element = values[cycle->element_node[k]];
    const bool binomial = !cycle->newborn[to];
    const pack lost = binomial ? element : pack_of(0.0);
    const pack by_variance = pick(lost >= 1.0, pack_of(0.0), by[to].variance);
    const pack by_element = by[to].mean + by_variance * (1.0 - 2.0 * lost);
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
  next->mean = at_least(next->mean + LEAST_MEAN, LEAST_MEAN);
  const pack squared_cv = at_least(next->variance, 0.0) / (next->mean * next->mean);
  const pack log_variance = pack_log(1.0 + squared_cv) + process_variance + LEAST_VARIANCE;
  next->log_mean = pack_log(next->mean) - 0.5 * log_variance;
  next->log_sd = pack_sqrt(log_variance);
}

ALWAYS_INLINE void match_lognormal_backward(const stage_moments *next, stage_moments *by) {
  const pack per_mean = 1.0 / next->mean;
  const pack squared_cv = next->variance * per_mean * per_mean;
  const pack by_squared_cv =
      0.5 * (by->log_sd - by->log_mean * next->log_sd) / (next->log_sd * (1.0 + squared_cv));
  by->variance = by_squared_cv * per_mean * per_mean;
  by->mean = (by->log_mean - 2.0 * by_squared_cv * squared_cv) * per_mean;
}

#endif
