#include "response-fit.h"

#include "core-cholesky.h"
#include "core-gamma.h"

enum { MAX_ITERATIONS = 2000 };

// A fit has converged when a full step would gain less than this share of the deviance; or, once
// rounding stops all progress, less than the looser share.
static const double TIGHT = 1e-13;
static const double LOOSE = 1e-8;

void fit_parameters(const fit_problem *problem, const double *working, double *parameters) {
  memcpy(parameters, problem->defaults, (2 * (size_t)problem->classes + 1) * sizeof(double));
  for (int k = 0; k < problem->fitted; k++) {
    const double w = working[k] * problem->scale[k];
    const int form = problem->form[k];
    parameters[k] = form == FORM_INVERSE ? 1.0 / w : form == FORM_RELATIVE ? w * parameters[0] : w;
    parameters[k] = k == problem->pinned ? problem->pinned_value : parameters[k];
  }
  if (problem->type == RESPONSE_HASSELL_VARLEY && problem->pinned != 0) {
    parameters[0] *= pow(problem->typical_predators, parameters[2]);
  }
}

void fit_means(const fit_problem *problem, const double *working, const double *weight,
               double *means) {
  double parameters[MAX_PARAMETERS];
  fit_parameters(problem, working, parameters);
  const response_curve curve = {problem->type, problem->classes, parameters};
  // In Rogers' equation time is not a multiplier: the prey run down as it passes.
  const bool depletes = problem->type == RESPONSE_ROGERS;
  for (R_xlen_t row = 0; row < problem->rows; row++) {
    const double *x = problem->x + row * problem->classes;
    parameters[2] = depletes ? problem->effort[row] : parameters[2];
    for (int k = 0; k < problem->classes && (weight == NULL || weight[row] > 0.0); k++) {
      means[row * problem->classes + k] = response_value(&curve, k, x, problem->predators[row]) *
                                          (depletes ? 1.0 : problem->effort[row]);
    }
  }
}

static inline double log_ratio_term(const double count, const double mean) {
  return count > 0.0 ? count * log(count / mean) : 0.0;
}

static inline bool is_beta_binomial(const fit_problem *problem) {
  return problem->errors == ERRORS_BETA_BINOMIAL && problem->dispersion > 0.0;
}

// Minus twice the log-likelihood, since the saturated fit has no closed form.
static double beta_binomial_deviance(const double y, const double offered, const double mean,
                                     const double size) {
  const double chance = offered > 0.0 ? fmin(mean / offered, 1.0) : 0.0;
  if ((chance == 0.0 && y > 0.0) || (chance == 1.0 && y < offered)) {
    return INFINITY;
  }
  return -2.0 * (log_choose(offered, y) + log_rising(chance * size, y) +
                 log_rising((1.0 - chance) * size, offered - y) - log_rising(size, offered));
}

// Not finite where the mean makes the observation impossible.
static double unit_deviance(const fit_problem *problem, const R_xlen_t cell, const double mean) {
  const double y = problem->y[cell];
  const double d = problem->dispersion;
  if (problem->errors == ERRORS_NORMAL) {
    return (y - mean) * (y - mean);
  }
  if (mean < 0.0) {
    return NAN;
  }
  if (problem->errors == ERRORS_LOGNORMAL) {
    return log(y / mean) * log(y / mean);
  }
  if (is_beta_binomial(problem)) {
    return beta_binomial_deviance(y, problem->x[cell], mean, 1.0 / d);
  }
  if (problem->errors >= ERRORS_BINOMIAL) {
    const double offered = problem->x[cell];
    const double eaten = fmin(mean, offered);
    return 2.0 * (log_ratio_term(y, eaten) + log_ratio_term(offered - y, offered - eaten));
  }
  const double gap = d > 0.0 ? (y + 1.0 / d) * log1p(d * (y - mean) / (1.0 + d * mean)) : y - mean;
  return 2.0 * (log_ratio_term(y, mean) - gap);
}

static double deviance(const fit_problem *problem, const double *weight, const double *means) {
  double total = 0.0;
  for (R_xlen_t row = 0; row < problem->rows; row++) {
    for (R_xlen_t k = 0; k < problem->classes && weight[row] > 0.0; k++) {
      const R_xlen_t cell = row * problem->classes + k;
      total += weight[row] * unit_deviance(problem, cell, means[cell]);
    }
  }
  return isnan(total) ? INFINITY : total;
}

static double variance_at(const fit_problem *problem, const R_xlen_t cell, const double mean) {
  switch (problem->errors) {
  case ERRORS_NORMAL:
    return 1.0;
  case ERRORS_LOGNORMAL:
    return mean * mean;
  case ERRORS_BINOMIAL:
  case ERRORS_BETA_BINOMIAL:
    return mean * (1.0 - mean / problem->x[cell]) * (1.0 + problem->dispersion * problem->x[cell]) /
           (1.0 + problem->dispersion);
  default:
    return mean * (1.0 + problem->dispersion * mean);
  }
}

// The log-likelihood's slope for the mean, times the variance.
static double scaled_score(const fit_problem *problem, const R_xlen_t cell, const double mean,
                           const double variance) {
  const double y = problem->y[cell];
  if (is_beta_binomial(problem)) {
    const double offered = problem->x[cell];
    const double per_prey = 1.0 / (problem->dispersion * offered);
    return variance * per_prey *
           (log_rising_slope(mean * per_prey, y) -
            log_rising_slope((offered - mean) * per_prey, offered - y));
  }
  return problem->errors == ERRORS_LOGNORMAL ? mean * log(y / mean) : y - mean;
}

typedef struct {
  int size;
  double score[MAX_FITTED];
  double information[MAX_FITTED * MAX_FITTED];
  bool moves[MAX_FITTED];
} local_model;

static void linearise(const fit_problem *problem, const double *weight, double *working,
                      const double *means, double *nudged, local_model *local) {
  const R_xlen_t cells = problem->rows * problem->classes;
  const int size = local->size = problem->fitted;
  double step[MAX_FITTED];
  for (int k = 0; k < size; k++) {
    const double kept = working[k];
    working[k] += 1e-7 * fmax(fabs(kept), 1e-4);
    step[k] = working[k] - kept;
    fit_means(problem, working, weight, nudged + k * cells);
    working[k] = kept;
  }
  memset(local->score, 0, (size_t)size * sizeof(double));
  memset(local->information, 0, (size_t)size * size * sizeof(double));
  for (R_xlen_t cell = 0; cell < cells; cell++) {
    const double mean = means[cell];
    const double count = weight[cell / problem->classes];
    const double variance = count > 0.0 ? variance_at(problem, cell, mean) : 0.0;
    if (!(variance > 0.0)) {
      continue;
    }
    const double residual = scaled_score(problem, cell, mean, variance);
    double slope[MAX_FITTED];
    for (int i = 0; i < size; i++) {
      slope[i] = (nudged[cell + i * cells] - mean) / step[i];
      const double pull = slope[i] * count / variance;
      local->score[i] += pull * residual;
      for (int j = 0; j <= i; j++) {
        local->information[i + j * size] += pull * slope[j];
      }
    }
  }
  for (int k = 0; k < size; k++) {
    const bool blocked = working[k] <= problem->lower[k] && local->score[k] <= 0.0;
    local->moves[k] = !blocked && local->information[k + k * size] > 0.0;
  }
}

// Solves (information + damping x its diagonal) step = score by Cholesky's method, for the values
// that may move. Returns the fall in deviance that the step should bring; NaN if there is no step.
static double damped_step(const local_model *local, const double damping, double *step) {
  const int size = local->size;
  double factor[MAX_FITTED * MAX_FITTED];
  for (int i = 0; i < size; i++) {
    step[i] = local->moves[i] ? local->score[i] : 0.0;
    for (int j = 0; j <= i; j++) {
      const bool both_move = local->moves[i] && local->moves[j];
      factor[i * size + j] = both_move ? local->information[i + j * size] : i == j;
    }
    factor[i * size + i] *= 1.0 + damping;
  }
  if (!cholesky_factor(factor, size)) {
    memset(step, 0, (size_t)size * sizeof(double));
    return NAN;
  }
  solve_lower(factor, size, step);
  const double gain = dot_product(step, step, size);
  solve_upper(factor, size, step);
  return gain;
}

// A step that stays feasible: a value that is on its bound and would cross it is held there.
static double bounded_step(const fit_problem *problem, const local_model *local,
                           const double *working, const double damping, double *step) {
  local_model held = *local;
  for (;;) {
    const double gain = damped_step(&held, damping, step);
    int k = 0;
    while (k < held.size && !(working[k] <= problem->lower[k] && step[k] < 0.0)) {
      k++;
    }
    if (k == held.size || !held.moves[k]) {
      return gain;
    }
    held.moves[k] = false;
  }
}

R_xlen_t fit_workspace(const fit_problem *problem) {
  return problem->rows * problem->classes * (2 + problem->fitted);
}

// A deviance this small is a perfect fit, to rounding.
static double negligible_deviance(const fit_problem *problem, const double *weight) {
  double total = 0.0;
  for (R_xlen_t cell = 0; cell < problem->rows * problem->classes; cell++) {
    const double y = problem->y[cell];
    total += weight[cell / problem->classes] * (problem->errors == ERRORS_NORMAL ? y * y : 1.0);
  }
  return total * (problem->errors <= ERRORS_LOGNORMAL ? 1e-13 : 1.0);
}

fit_outcome fit_response(const fit_problem *problem, const double *weight, double *working,
                         double *work) {
  const R_xlen_t cells = problem->rows * problem->classes;
  double *means = work;
  double *trial_means = work + cells;
  fit_means(problem, working, weight, means);
  fit_outcome best = {deviance(problem, weight, means), false};
  const double negligible = negligible_deviance(problem, weight);
  double damping = 1e-6;
  for (int iteration = 0; iteration < MAX_ITERATIONS && isfinite(best.deviance); iteration++) {
    local_model local;
    double step[MAX_FITTED] = {0.0};
    double trial[MAX_FITTED] = {0.0};
    linearise(problem, weight, working, means, work + 2 * cells, &local);
    const double gain = damped_step(&local, 1e-12, step) / (best.deviance + negligible);
    best.converged = !(gain >= LOOSE) && !(isnan(gain) && best.deviance > 0.0);
    if (gain < TIGHT) {
      break;
    }
    double fall = 0.0;
    while (!(fall > 0.0) && damping < 1e12) {
      const double expected = bounded_step(problem, &local, working, damping, step);
      for (int k = 0; k < problem->fitted; k++) {
        trial[k] = fmax(working[k] + step[k], problem->lower[k]);
      }
      fit_means(problem, trial, weight, trial_means);
      fall = isnan(expected) ? 0.0 : best.deviance - deviance(problem, weight, trial_means);
      damping = fall > 0.25 * expected ? fmax(damping / 5.0, 1e-12) : damping * 8.0;
    }
    if (!(fall > 0.0)) {
      break;
    }
    double *spare = means;
    means = trial_means;
    trial_means = spare;
    best.deviance = deviance(problem, weight, means);
    memcpy(working, trial, (size_t)problem->fitted * sizeof(double));
  }
  return best;
}
