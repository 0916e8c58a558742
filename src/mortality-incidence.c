#include "mortality-incidence.h"

// When unknown deaths are shared out the shares are estimates too, so they are tracked after the
// states, and a cause's error is that of its own state plus unknown incidence x that of its share.
enum { MAX_TRACKED = 2 * MAX_CAUSES + 1 };

typedef struct {
  double shares[MAX_CAUSES];
  double known;
  double states[MAX_CAUSES + 1];
  double unknown; // the incidence of unknown deaths, before they are shared
} running_incidence;

static void begin(const death_steps *steps, running_incidence *now) {
  now->known = known_shares(steps->layout, steps->deaths, steps->count, now->shares);
  now->unknown = 0.0;
  start_alive(steps->layout, now->states);
}

static inline bool counts(const death_steps *steps, const R_xlen_t step) {
  return steps->at_risk[step] >= steps->min_risk && steps->at_risk[step] > 0.0;
}

static inline void take_step(const death_steps *steps, const R_xlen_t step,
                             running_incidence *now) {
  const cause_layout layout = steps->layout;
  const double *deaths = steps->deaths + step * death_columns(layout);
  const double each = now->states[0] / steps->at_risk[step];
  for (int k = 0; k < layout.causes; k++) {
    now->states[k + 1] += each * cause_deaths(layout, deaths, now->shares, now->known, k);
  }
  now->unknown += layout.share_unknown ? each * deaths[layout.causes] : 0.0;
  now->states[0] *= 1.0 - total_deaths(layout, deaths) / steps->at_risk[step];
}

void incidence_at(const death_steps *steps, const int *stops, const int stop_count,
                  double *states) {
  const R_xlen_t width = steps->layout.causes + 1;
  running_incidence now;
  begin(steps, &now);
  R_xlen_t step = 0;
  for (int stop = 0; stop < stop_count; stop++) {
    for (; step < smaller_count(stops[stop], steps->count); step++) {
      if (counts(steps, step)) {
        take_step(steps, step, &now);
      }
    }
    memcpy(states + stop * width, now.states, (size_t)width * sizeof(double));
  }
}

static R_xlen_t tracked(const cause_layout layout) {
  return 1 + (R_xlen_t)layout.causes * (1 + layout.share_unknown);
}

// How each tracked value moves with one column's hazard at this step.
static void hazard_effect(const death_steps *steps, const R_xlen_t step,
                          const running_incidence *now, const int column, double *effect) {
  const int causes = steps->layout.causes;
  const double survival = now->states[0];
  effect[0] = -survival;
  for (int k = 0; k < causes; k++) {
    const double own = k == column;
    effect[1 + k] = survival * (column == causes ? now->shares[k] : own);
    if (steps->layout.share_unknown) {
      const bool informs = column < causes && steps->layout.receives[column] && now->known > 0.0;
      effect[1 + causes + k] =
          !informs ? 0.0 : steps->at_risk[step] * (own - now->shares[k]) / now->known;
    }
  }
}

static inline void add_outer(double *covariance, const R_xlen_t size, const double weight,
                             const double *a, const double *b) {
  for (R_xlen_t j = 0; j < size; j++) {
    for (R_xlen_t i = 0; i < size; i++) {
      covariance[i + j * size] += weight * a[i] * b[j];
    }
  }
}

// Call before take_step(): it needs the survival from before the step.
static void step_covariance(const death_steps *steps, const R_xlen_t step,
                            const running_incidence *now, double *covariance) {
  const cause_layout layout = steps->layout;
  const R_xlen_t size = tracked(layout);
  const double *deaths = steps->deaths + step * death_columns(layout);
  const double inverse_risk = 1.0 / steps->at_risk[step];
  double carried[MAX_TRACKED]; // how each value moves with the earlier survival
  double with_survival[MAX_TRACKED];
  double effect[MAX_TRACKED] = {0.0};
  double mean_effect[MAX_TRACKED] = {0.0};
  for (int i = 0; i < size; i++) {
    const bool is_cause = i >= 1 && i <= layout.causes;
    carried[i] = is_cause ? cause_deaths(layout, deaths, now->shares, now->known, i - 1) : 0.0;
    carried[i] = (i == 0 ? -total_deaths(layout, deaths) : carried[i]) * inverse_risk;
    with_survival[i] = covariance[i] + 0.5 * covariance[0] * carried[i];
  }
  add_outer(covariance, size, 1.0, carried, with_survival);
  add_outer(covariance, size, 1.0, with_survival, carried);
  for (int column = 0; column < death_columns(layout); column++) {
    if (deaths[column] > 0.0) {
      const double hazard = deaths[column] * inverse_risk;
      hazard_effect(steps, step, now, column, effect);
      add_outer(covariance, size, hazard * inverse_risk, effect, effect);
      for (int i = 0; i < size; i++) {
        mean_effect[i] += hazard * effect[i];
      }
    }
  }
  add_outer(covariance, size, -inverse_risk, mean_effect, mean_effect);
}

// `final` is the tracked covariance after the last step, which holds that of the shares.
static inline double state_covariance(const cause_layout layout, const double *running,
                                      const double *final, const double unknown, const R_xlen_t i,
                                      const R_xlen_t j) {
  const R_xlen_t size = tracked(layout);
  double value = running[i + j * size];
  if (layout.share_unknown) {
    const R_xlen_t share_i = i + layout.causes;
    const R_xlen_t share_j = j + layout.causes;
    value += i > 0 ? unknown * running[share_i + j * size] : 0.0;
    value += j > 0 ? unknown * running[i + share_j * size] : 0.0;
    value += i > 0 && j > 0 ? unknown * unknown * final[share_i + share_j * size] : 0.0;
  }
  return value;
}

static void advance(const death_steps *steps, const R_xlen_t step, running_incidence *now,
                    double *covariance) {
  if (counts(steps, step)) {
    step_covariance(steps, step, now, covariance);
    take_step(steps, step, now);
  }
}

void incidence_curve(const death_steps *steps, double *states, double *variances,
                     const R_xlen_t stop, double *covariance) {
  const cause_layout layout = steps->layout;
  const R_xlen_t width = layout.causes + 1;
  double running[MAX_TRACKED * MAX_TRACKED] = {0.0};
  double final[MAX_TRACKED * MAX_TRACKED] = {0.0};
  memset(covariance, 0, (size_t)(width * width) * sizeof(double));
  running_incidence now;
  begin(steps, &now);
  for (R_xlen_t step = 0; layout.share_unknown && step < steps->count; step++) {
    advance(steps, step, &now, final);
  }
  begin(steps, &now);
  for (R_xlen_t step = 0; step < steps->count; step++) {
    advance(steps, step, &now, running);
    for (R_xlen_t i = 0; i < width; i++) {
      states[step * width + i] = now.states[i];
      variances[step * width + i] = state_covariance(layout, running, final, now.unknown, i, i);
      for (R_xlen_t j = 0; step + 1 == stop && j < width; j++) {
        covariance[i + j * width] = state_covariance(layout, running, final, now.unknown, i, j);
      }
    }
  }
}
