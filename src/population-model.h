#ifndef PREDATION_POPULATION_MODEL_H
#define PREDATION_POPULATION_MODEL_H

// The description of a fitted population model. MODEL.md derives it, and gives these names.
//
// The tape's leaves are the parameters, the stages, the year effects, the lags, the linear
// predictors and the data columns. The coordinates are the parameters, and then the values of each
// block in turn.

#include "matrix-cycle.h"

// In the order of `prior_kinds` in R.
enum {
  PRIOR_CONSTANT,
  PRIOR_NORMAL,
  PRIOR_LOGNORMAL,
  PRIOR_BETA,
  PRIOR_GAMMA,
  PRIOR_EXPONENTIAL,
  PRIOR_HALF_NORMAL,
  PRIOR_KINDS
};

typedef struct {
  const int *kind;
  const int *linked; // whether the tape gets the value on its link scale
  const double *a, *b, *low, *span;
} parameter_priors;

// See population-bends.h.
typedef struct {
  int terms;
  const double *offset;    // a term
  const double *weight;    // parameters x terms
  const double *direction; // a parameter
} parameter_bend;

// Blocks are drawn tier by tier. The last tier begins with the stages' numbers, and ends with the
// unsure columns.
enum { SHARED_YEARLY, HERD_ONCE, HERD_YEARLY, TIERS };

// The guide of one value.
enum { GUIDE_PRECISION, GUIDE_INTERCEPT, GUIDE_WEIGHTS };

// A column of the sheet that is unsure in some rows: a hunt, or a covariate with blanks. MODEL.md,
// "Unsure data". In those rows its value is known + centre + e, or if it is `logged`,
// known + exp(centre + e), where e_t = carry e_(t-1) + sd z. In the others it is `known`.
typedef struct {
  const double *known, *centre, *carry, *sd; // a row
  bool logged;
  int stages; // from which a hunt takes its value, in proportion; none for a covariate
  const int *stage;
} unsure_column;

// One kind of latent value, with a value for each calendar year, herd or row, by its tier.
typedef struct {
  int leaf;        // which it sets; or for an effect that is drawn once, adds to
  int sd;          // of an effect: a parameter
  int survival;    // the parameter for warp_survival(), or -1
  int correlation; // the parameter that ties a year effect to the last year's, or -1
  int free;        // the rate whose prior each year's value has in place of the normal, or -1
  int first;       // coordinate
  int seen;
  const int *sees;     // the leaves that its guide looks at
  const double *guide; // (GUIDE_WEIGHTS + seen) x values
  const int *slot;     // of a column, for each row: its coordinate after `first`, or -1. Else NULL.
  unsure_column column;
} latent_block;

static inline bool is_sampled(const latent_block *block, const R_xlen_t at) {
  return block->slot == NULL || block->slot[at] >= 0;
}

static inline R_xlen_t coordinate_of(const latent_block *block, const R_xlen_t at) {
  return block->first + (block->slot == NULL ? at : block->slot[at]);
}

// sum_k beta_k x_k for each row and predictor, over the x that are not 0.
typedef struct {
  int count, first_leaf;
  const int *start; // count x rows + 1 offsets into the next two
  const int *parameter;
  const double *x;
} linear_predictors;

typedef struct {
  int family; // its place in FAMILIES
  int width, first_argument, arguments;
  bool size_known;
  const double *y;     // width x rows; NaN where there is no observation
  const double *tally; // arguments x rows, for a family that has a `series`
} data_stream;

typedef struct {
  life_cycle cycle;
  int parameters, coordinates;
  parameter_priors priors;
  parameter_priors stated; // the same, but for free rates, which `priors` holds at their centres
  int bends;
  parameter_bend *bend;
  int blocks, tier_start[TIERS + 1], first_column;
  latent_block *block;
  linear_predictors linear;
  int streams, arguments;
  data_stream *stream;
  const int *argument_node;
  int herds, calendar, columns;
  const int *first_row;        // herds + 1 offsets
  const int *first_year;       // a herd: its place in the calendar
  const double *column_values; // columns x rows
  const double *removals;      // stages x rows
  const double *log_initial;   // stages x herds
  const double *initial_sd;    // a stage
} population_model;

// The values that a herd has in each block of a tier: the place of the first, and their count.
typedef struct {
  R_xlen_t first, count;
} value_run;

static inline value_run values_of(const population_model *model, const int tier, const int herd) {
  const int first_row = model->first_row[herd];
  const value_run runs[TIERS] = {
      {0, model->calendar}, {herd, 1}, {first_row, model->first_row[herd + 1] - first_row}};
  return runs[tier];
}

// The most values that any herd has in one block.
static inline R_xlen_t most_years(const population_model *model) {
  R_xlen_t most = model->tier_start[HERD_ONCE] > 0 ? model->calendar : 0;
  for (int herd = 0; herd < model->herds; herd++) {
    const R_xlen_t years = values_of(model, HERD_YEARLY, herd).count;
    most = years > most ? years : most;
  }
  return most;
}

#endif
