#include "monitoring-shrink.h"

#include "core-cholesky.h"

// The values that all years share: the months' effects, then the intercept.
enum { SHARED = MAX_MONTHS + 1, MAX_STEPS = 200 };

// Minus the Hessian, in blocks, and the gradient.
typedef struct {
  int shared;
  double *own;                                            // years: each year's diagonal entry
  double *cross;                                          // years x SHARED
  double *score;                                          // years
  double reduced[SHARED * SHARED], reduced_score[SHARED]; // after the years are eliminated
} curvature;

typedef struct {
  double hazard, slope; // the cell's cumulative hazard, and its derivative
} cell_rate;

static cell_rate rate_at(const yearly_counts *counts, const double *effects, const R_xlen_t year,
                         const int month, double *linear) {
  const double *shared = effects + counts->years;
  *linear =
      shared[counts->months] + counts->year_sd * effects[year] + counts->month_sd * shared[month];
  const double odds = exp(smaller(*linear, 300.0));
  return counts->poisson ? (cell_rate){odds, odds} : (cell_rate){log1p(odds), odds / (1.0 + odds)};
}

static void add_year(const yearly_counts *counts, const double *effects, const R_xlen_t year,
                     curvature *local, double *log_density) {
  const int months = counts->months;
  const int size = local->shared;
  const double sd = counts->month_sd;
  double *cross = local->cross + year * SHARED;
  double weights = 0.0;
  double residuals = 0.0;
  for (int month = 0; month < months; month++) {
    const double trials = counts->trials[month + year * months];
    const double events = counts->events[month + year * months];
    double linear = 0.0;
    const cell_rate rate = rate_at(counts, effects, year, month, &linear);
    const double weight = trials * rate.slope * (counts->poisson ? 1.0 : 1.0 - rate.slope);
    const double residual = events - trials * rate.slope;
    *log_density += events * linear - trials * rate.hazard;
    weights += weight;
    residuals += residual;
    cross[month] = counts->year_sd * sd * weight;
    local->reduced[month * size + month] += sd * sd * weight;
    local->reduced_score[month] += sd * residual;
    if (counts->free_intercept) {
      local->reduced[months * size + month] += sd * weight;
    }
  }
  if (counts->free_intercept) {
    cross[months] = counts->year_sd * weights;
    local->reduced[months * size + months] += weights;
    local->reduced_score[months] += residuals;
  }
  local->own[year] = 1.0 + counts->year_sd * counts->year_sd * weights;
  local->score[year] = counts->year_sd * residuals - effects[year];
  *log_density -= 0.5 * effects[year] * effects[year];
  for (int i = 0; i < size; i++) {
    const double pull = cross[i] / local->own[year];
    local->reduced_score[i] -= pull * local->score[year];
    for (int j = 0; j <= i; j++) {
      local->reduced[i * size + j] -= pull * cross[j];
    }
  }
}

// Returns the log density of the counts and the effects, and leaves `reduced` as its factor.
static double linearise(const yearly_counts *counts, const double *effects, curvature *local) {
  double log_density = 0.0;
  memset(local->reduced, 0, sizeof(local->reduced));
  memset(local->reduced_score, 0, sizeof(local->reduced_score));
  for (int month = 0; month < counts->months; month++) {
    const double effect = effects[counts->years + month];
    local->reduced[month * local->shared + month] = 1.0;
    local->reduced_score[month] = -effect;
    log_density -= 0.5 * effect * effect;
  }
  for (R_xlen_t year = 0; year < counts->years; year++) {
    add_year(counts, effects, year, local, &log_density);
  }
  return cholesky_factor(local->reduced, local->shared) ? log_density : NAN;
}

// Newton's step, cut so that no effect moves a rate by more than a factor of e. Returns its length.
static double take_step(const yearly_counts *counts, curvature *local, double *effects) {
  double *step = local->reduced_score;
  solve_lower(local->reduced, local->shared, step);
  solve_upper(local->reduced, local->shared, step);
  double longest = 0.0;
  for (int i = 0; i < local->shared; i++) {
    longest = fmax(longest, fabs(step[i]) * fmax(counts->month_sd, 1.0));
  }
  for (R_xlen_t year = 0; year < counts->years; year++) {
    local->score[year] -= dot_product(local->cross + year * SHARED, step, local->shared);
    local->score[year] /= local->own[year];
    longest = fmax(longest, fabs(local->score[year]) * fmax(counts->year_sd, 1.0));
  }
  const double share = 1.0 / fmax(longest, 1.0);
  for (R_xlen_t year = 0; year < counts->years; year++) {
    effects[year] += share * local->score[year];
  }
  for (int i = 0; i < local->shared; i++) {
    effects[counts->years + i] += share * step[i];
  }
  return longest;
}

static void describe_year(const yearly_counts *counts, const double *effects,
                          const curvature *local, const R_xlen_t year, double *log_hazard,
                          double *variance) {
  double slopes[SHARED] = {0.0};
  double hazard = 0.0;
  for (int month = 0; month < counts->months; month++) {
    double linear = 0.0;
    const cell_rate rate = rate_at(counts, effects, year, month, &linear);
    hazard += rate.hazard;
    slopes[month] = counts->month_sd * rate.slope;
    slopes[counts->months] += rate.slope;
  }
  const double own_slope = counts->year_sd * slopes[counts->months];
  for (int i = 0; i < local->shared; i++) {
    slopes[i] -= local->cross[year * SHARED + i] * own_slope / local->own[year];
  }
  solve_lower(local->reduced, local->shared, slopes);
  const double spread = own_slope * own_slope / local->own[year];
  *log_hazard = log(hazard);
  *variance = (spread + dot_product(slopes, slopes, local->shared)) / (hazard * hazard);
}

double shrink_years(const yearly_counts *counts, double *effects, double *log_hazard,
                    double *variance, const allocator allocate) {
  curvature local = {.shared = counts->months + counts->free_intercept,
                     .own = allocate(counts->years, sizeof(double)),
                     .cross = allocate(counts->years, SHARED * sizeof(double)),
                     .score = allocate(counts->years, sizeof(double))};
  double log_density = linearise(counts, effects, &local);
  bool settled = false;
  for (int step = 0; step < MAX_STEPS && !settled && !isnan(log_density); step++) {
    // The next step would be of about the square of this one.
    settled = take_step(counts, &local, effects) < 1e-6;
    log_density = linearise(counts, effects, &local);
  }
  for (R_xlen_t year = 0; year < counts->years; year++) {
    log_density -= 0.5 * log(local.own[year]);
    if (counts->free_intercept) {
      describe_year(counts, effects, &local, year, log_hazard + year, variance + year);
    }
  }
  for (int i = 0; i < local.shared; i++) {
    log_density -= log(local.reduced[i * local.shared + i]);
  }
  return settled ? log_density : NAN;
}
