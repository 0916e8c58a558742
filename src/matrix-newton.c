#include "matrix-newton.h"

enum { MAX_NEWTON_STEPS = 25 };
static const double RESIDUAL_LIMIT = 1e-12;

static int *slot_of(const newton_plan *plan, const R_xlen_t row, const R_xlen_t column) {
  return plan->slot + row + column * plan->pattern->stages;
}

static void ensure_slot(newton_plan *plan, const int row, const int column) {
  int *slot = slot_of(plan, row, column);
  *slot = *slot < 0 ? plan->slots++ : *slot;
}

static void plan_elimination(newton_plan *plan) {
  const int n = plan->pattern->stages;
  int below = 0;
  int beside = 0;
  for (int k = 0; k < n; k++) {
    ensure_slot(plan, k, k);
    for (int later = k + 1; later < n; later++) {
      if (*slot_of(plan, later, k) >= 0) {
        plan->column_stage[below++] = later;
      }
      if (*slot_of(plan, k, later) >= 0) {
        plan->row_stage[beside++] = later;
      }
    }
    plan->column_start[k + 1] = below;
    plan->row_start[k + 1] = beside;
    for (int i = plan->column_start[k]; i < below; i++) {
      for (int j = plan->row_start[k]; j < beside; j++) {
        ensure_slot(plan, plan->column_stage[i], plan->row_stage[j]);
      }
    }
  }
}

newton_plan newton_prepare(const matrix_pattern *pattern, const int anchor, const double guess,
                           const allocator allocate) {
  const int n = pattern->stages;
  const R_xlen_t cells = (R_xlen_t)n * n;
  newton_plan plan = {.pattern = pattern,
                      .guess = guess,
                      .slots = pattern->count,
                      .position = allocate(n, sizeof(int)),
                      .slot = allocate(cells, sizeof(int)),
                      .column_start = allocate(n + 1, sizeof(int)),
                      .column_stage = allocate(cells / 2, sizeof(int)),
                      .row_start = allocate(n + 1, sizeof(int)),
                      .row_stage = allocate(cells / 2, sizeof(int))};
  // Oldest first: animals flow from young to old, so this order adds few new entries.
  for (int stage = n - 1, next = 0; stage >= 0; stage--) {
    plan.position[stage] = stage == anchor ? n - 1 : next++;
  }
  for (R_xlen_t i = 0; i < cells; i++) {
    plan.slot[i] = -1;
  }
  for (int k = 0; k < pattern->count; k++) {
    *slot_of(&plan, plan.position[pattern->row[k]], plan.position[pattern->column[k]]) = k;
  }
  plan_elimination(&plan);
  return plan;
}

newton_workspace newton_allocate(const newton_plan *plan, const allocator allocate) {
  const int n = plan->pattern->stages;
  return (newton_workspace){.entries = new_rows(plan->slots, allocate),
                            .inverse_pivot = new_rows(n, allocate),
                            .right = new_rows(n, allocate),
                            .left = new_rows(n, allocate),
                            .dense = allocate((R_xlen_t)n * n, sizeof(double)),
                            .dense_right = allocate(n, sizeof(double)),
                            .dense_left = allocate(n, sizeof(double)),
                            .general = perron_allocate(n, allocate)};
}

typedef struct {
  double trial[LANES];
  double least_pivot[LANES]; // not positive when the trial is left of f's last pole
  double residual[LANES], slope[LANES];
  double low[LANES], high[LANES];
  double open[LANES]; // 1 until the lane has converged
} newton_state;

static inline double *entry(const newton_plan *plan, const newton_workspace *work, const int row,
                            const int column) {
  return lane_row(work->entries, *slot_of(plan, row, column));
}

WIDE_VECTORS static void eliminate(const newton_plan *plan, const newton_workspace *work,
                                   newton_state *state) {
  const int last = plan->pattern->stages - 1;
  copy_rows(state->least_pivot, state->trial, 1);
  for (int k = 0; k < last; k++) {
    const double *diagonal = entry(plan, work, k, k);
    double *inverse = lane_row(work->inverse_pivot, k);
    EACH_LANE (l) {
      const double pivot = state->trial[l] - diagonal[l];
      const double least = state->least_pivot[l];
      state->least_pivot[l] = pivot < least ? pivot : least;
      inverse[l] = 1.0 / pivot;
    }
    for (int i = plan->column_start[k]; i < plan->column_start[k + 1]; i++) {
      double *multiplier = entry(plan, work, plan->column_stage[i], k);
      EACH_LANE (l) {
        multiplier[l] *= inverse[l];
      }
      for (int j = plan->row_start[k]; j < plan->row_start[k + 1]; j++) {
        const double *above = entry(plan, work, k, plan->row_stage[j]);
        double *target = entry(plan, work, plan->column_stage[i], plan->row_stage[j]);
        EACH_LANE (l) {
          target[l] += multiplier[l] * above[l];
        }
      }
    }
  }
}

WIDE_VECTORS static void substitute(const newton_plan *plan, const newton_workspace *work,
                                    newton_state *state) {
  const int last = plan->pattern->stages - 1;
  const double *returning = entry(plan, work, last, last);
  clear_rows(work->right, last);
  clear_rows(work->left, last);
  EACH_LANE (l) {
    lane_row(work->right, last)[l] = 1.0;
    lane_row(work->left, last)[l] = 1.0;
    state->residual[l] = state->trial[l] - returning[l];
    state->slope[l] = 1.0;
  }
  for (int k = last - 1; k >= 0; k--) {
    double *right = lane_row(work->right, k);
    double *left = lane_row(work->left, k);
    for (int j = plan->row_start[k]; j < plan->row_start[k + 1]; j++) {
      const double *weight = entry(plan, work, k, plan->row_stage[j]);
      const double *later = const_row(work->right, plan->row_stage[j]);
      EACH_LANE (l) {
        right[l] += weight[l] * later[l];
      }
    }
    for (int i = plan->column_start[k]; i < plan->column_start[k + 1]; i++) {
      const double *weight = entry(plan, work, plan->column_stage[i], k);
      const double *later = const_row(work->left, plan->column_stage[i]);
      EACH_LANE (l) {
        left[l] += weight[l] * later[l];
      }
    }
    const double *inverse = const_row(work->inverse_pivot, k);
    EACH_LANE (l) {
      right[l] *= inverse[l];
      state->slope[l] += left[l] * right[l];
    }
  }
}

// Moves each open lane to Newton's next trial, or bisects if that leaves the bracket. Says whether
// any is still open.
WIDE_VECTORS static bool advance(newton_state *state) {
  // Lanes finish at different steps, so this is written with no branch to mispredict.
  EACH_LANE (l) {
    const double trial = state->trial[l];
    const double residual = state->residual[l];
    const double old_low = state->low[l];
    const double old_high = state->high[l];
    const bool valid = state->least_pivot[l] > 0.0;
    const bool done =
        (state->open[l] == 0.0) | (valid & (fabs(residual) <= RESIDUAL_LIMIT * trial));
    const bool above = valid & (residual > 0.0);
    const double low = state->low[l] = above ? old_low : trial;
    const double high = state->high[l] = above ? trial : old_high;

    const double newton = trial - residual / state->slope[l];
    const double bisected = smaller(0.5 * (low + high), 2.0 * trial);
    const double next = (valid & (newton > low) & (newton < high)) ? newton : bisected;
    state->trial[l] = done ? trial : next;
    state->open[l] = done ? 0.0 : 1.0;
  }
  bool open = false;
  for (int l = 0; l < LANES && !open; l++) {
    open = state->open[l] > 0.0;
  }
  return open;
}

WIDE_VECTORS static void write_results(const newton_plan *plan, const newton_workspace *work,
                                       const newton_state *state, const double *usable,
                                       double *lambda, double *sensitivity) {
  const matrix_pattern *pattern = plan->pattern;
  double scale[LANES];
  EACH_LANE (l) {
    scale[l] = usable[l] / state->slope[l];
    lambda[l] = state->trial[l] - state->residual[l] * scale[l];
  }
  for (int k = 0; k < pattern->count; k++) {
    const double *left = const_row(work->left, plan->position[pattern->row[k]]);
    const double *right = const_row(work->right, plan->position[pattern->column[k]]);
    double *out = lane_row(sensitivity, k);
    EACH_LANE (l) {
      out[l] = left[l] * right[l] * scale[l];
    }
  }
}

static void solve_lane_generally(const matrix_pattern *pattern, const double *elements, const int l,
                                 const newton_workspace *work, double *lambda,
                                 double *sensitivity) {
  const R_xlen_t n = pattern->stages;
  for (int k = 0; k < pattern->count; k++) {
    work->dense[pattern->row[k] + pattern->column[k] * n] = const_row(elements, k)[l];
  }
  const perron_result root =
      perron_solve(work->dense, work->dense_right, work->dense_left, &work->general);
  double product = root.dominant_classes == 1 && root.has_left && root.has_right ? 0.0 : NAN;
  for (R_xlen_t i = 0; i < n; i++) {
    product += work->dense_left[i] * work->dense_right[i];
  }
  lambda[l] = root.lambda;
  for (int k = 0; k < pattern->count; k++) {
    lane_row(sensitivity, k)[l] =
        work->dense_left[pattern->row[k]] * work->dense_right[pattern->column[k]] / product;
  }
}

void newton_solve(const newton_plan *plan, const double *elements, const double *usable,
                  const newton_workspace *work, double *lambda, double *sensitivity) {
  const int count = plan->pattern->count;
  newton_state state;
  for (int l = 0; l < LANES; l++) {
    state.trial[l] = plan->guess;
    state.low[l] = 0.0;
    state.high[l] = INFINITY;
    state.open[l] = isnan(usable[l]) ? 0.0 : 1.0;
  }
  int step = 0;
  do {
    copy_rows(work->entries, elements, count);
    clear_rows(lane_row(work->entries, count), plan->slots - count);
    eliminate(plan, work, &state);
    substitute(plan, work, &state);
  } while (advance(&state) && ++step < MAX_NEWTON_STEPS);
  write_results(plan, work, &state, usable, lambda, sensitivity);
  for (int l = 0; l < LANES; l++) {
    if (!isnan(usable[l]) && (state.open[l] > 0.0 || !isfinite(state.slope[l]))) {
      solve_lane_generally(plan->pattern, elements, l, work, lambda, sensitivity);
    }
  }
}
