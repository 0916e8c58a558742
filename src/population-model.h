#ifndef PREDATION_POPULATION_MODEL_H
#define PREDATION_POPULATION_MODEL_H

// The log posterior density of the fitted population model, and its gradient.
//
// The coordinates are the parameters, then each herd's latent values: its herd effects, and for
// each year its log numbers and its year effects. Each latent value is normal about a mean that the
// earlier ones settle.
//
// Sampling the values themselves fails where the noise is small, and sampling the noise fails where
// the data are strong or a harvest magnifies every early error. So each value is guided: it is
// drawn as if it had also been observed, with a `precision`, at a point that is linear in what has
// been `seen` so far. That stands for all the later data, and steers a trajectory back towards
// them. The guide is only a change of variables: it alters how fast chains mix, and never the
// posterior.

#include "formula-tape.h"

// In the order of `prior_kinds` in R.
enum { PRIOR_FIXED, PRIOR_NORMAL, PRIOR_LOGNORMAL, PRIOR_BETA, PRIOR_EXPONENTIAL, PRIOR_KINDS };

enum { MOST_FITTED_STAGES = 50, MOST_PARAMETERS = 200 };

// The formulas. The tape's leaves are the parameters, stages, year effects and data columns.
typedef struct {
  model_tape tape;
  int parameters, stages, year_effects, columns, elements;
  const int *to, *from, *element_node;
  const int *newborn;      // a stage: whether its chance variation is Poisson
  const int *year_sd;      // a year effect: the parameter that is its SD
  double process_variance; // on the log scale
} life_cycle;

typedef struct {
  const int *kind;
  const int *linked; // whether the tape gets the value on its link scale
  const double *a, *b, *low, *span;
} parameter_priors;

typedef struct {
  int count;
  const int *family, *mean_node, *size_node, *spread_node;
  const int *size_known; // whether the second argument is data, so that its own terms are constant
  const double *y;       // streams x rows; NaN where there is none; logs for the lognormal
} data_streams;

typedef struct {
  life_cycle cycle;
  parameter_priors priors;
  data_streams streams;
  int herds, herd_effects;
  const int *first_row;             // herds + 1 offsets
  const int *herd_target, *herd_sd; // a herd effect: the parameter it adds to, and its SD
  const int *eased;       // a year effect: the survival that it acts on, or -1; see ease_bad_year()
  const double *columns;  // columns x rows
  const double *removals; // stages x rows
  const double *log_initial; // stages x herds
  double initial_sd;
  const double *guide; // for each latent value, guide_width() weights and then the precision
} population_model;

// One latent value, as the forward pass leaves it.
typedef struct {
  double mean, sd, noise; // the value is mean + sd noise
  double pull, shrink;    // the weighted sum of what was seen; 1 / sqrt(1 + sd^2 precision)
  double value;           // as it is reported: an effect, or a number of animals
  double expected, ratio; // for a number: its mean, and its squared CV
  // For a harvested number or an eased effect: the derivatives of the value, and of the extra
  // density, for the mean (or the rate itself), the departure from it and the SD.
  double value_slope[3], density_slope[3];
} latent_value;

typedef struct {
  double *parameters, *parameter_slopes, *chain_rule; // a parameter
  double *seen, *seen_slopes;
  double *values, *slopes; // nodes x rows, and nodes
  double *stream_slopes;   // 3 x streams x rows
  double *mean, *variance; // a stage; their slopes on the way back
  latent_value *latent;
} population_workspace;

// What a guide sees: 1, the herd's parameters, the log numbers, and the year's effects.
static inline int first_seen_stage(const population_model *model) {
  return 1 + model->cycle.parameters;
}

static inline int first_seen_effect(const population_model *model) {
  return first_seen_stage(model) + model->cycle.stages;
}

static inline int guide_width(const population_model *model) {
  return first_seen_effect(model) + model->cycle.year_effects;
}

// The number of latent values before those of `herd`.
static inline R_xlen_t latent_offset(const population_model *model, const int herd) {
  const R_xlen_t yearly = model->cycle.stages + model->cycle.year_effects;
  return (R_xlen_t)herd * model->herd_effects + model->first_row[herd] * yearly;
}

static inline R_xlen_t population_size(const population_model *model) {
  return model->cycle.parameters + latent_offset(model, model->herds);
}

R_xlen_t most_latent_values(const population_model *model);

void *population_allocate(const void *model, allocator allocate);

// Fills work->parameters from the first coordinates, and returns their log prior.
double population_parameters(const population_model *model, const population_workspace *work,
                             const double *x, double *gradient);

// After that, one herd's log density, from its own coordinates. Fills work->latent. With a
// `gradient` for those coordinates, also adds to work->parameter_slopes.
double population_herd(const population_model *model, const population_workspace *work, int herd,
                       const double *x, double *gradient);

double population_density(const void *model, void *workspace, const double *x, double *gradient);

#endif
