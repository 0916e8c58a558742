#ifndef PREDATION_DYNAMICS_MODEL_H
#define PREDATION_DYNAMICS_MODEL_H

// What the three yearly simulators share. Each steps a block of replicates through one year: it
// reads the state, writes that year's record, and replaces the state with next year's.

#include "core-lanes.h"
#include "response-curves.h"

// The first rows of every record, in the order of `dynamics_columns` in R. Rates are for the year
// that begins at the record's time.
enum {
  RECORD_PREY,
  RECORD_PREDATORS,
  RECORD_KILLS,
  RECORD_KILL_RATE,
  RECORD_PREDATION_RATE,
  RECORD_PREY_GROWTH,
  RECORD_PREDATOR_GROWTH,
  RECORD_PREY_PER_PREDATOR,
  RECORD_PREDATORS_PER_PREY,
  RECORD_SHARED
};

// The first rows of every state. The prey's own rows follow, one a stage.
enum { STATE_PREDATORS, STATE_EARLIER_PREY, STATE_NOISE, STATE_PREY };

// Years in which a value had to be changed: kills cut to the prey there were, and a rate or a
// selection value forced into its range.
enum { EVENT_CAPPED, EVENT_FORCED, EVENT_KINDS };

// In the order of `predator_rules` in R.
enum { PREDATORS_FOLLOW, PREDATORS_GROW, PREDATORS_GROW_LOG, PREDATOR_RULES };

// What people do in a year.
enum { DO_HARVEST, DO_HARVEST_RATE, DO_REMOVAL, DO_REMOVAL_RATE, DO_INTRODUCE, DO_COUNT };

typedef struct dynamics_kind dynamics_kind;

typedef struct {
  const dynamics_kind *kind;
  int stages;
  response_curve functional, numerical;
  double yearly; // turns the functional response into kills per year
  int predator_rule;
  double extinct_below;
  const double *values;     // those that the kind names, laid end to end
  R_xlen_t series_years;    // the length of any that are by year
  const double *management; // managed_years x DO_COUNT; the last year holds
  R_xlen_t managed_years;
  bool managed; // by a schedule, beside any series of the kind's own
} dynamics_model;

typedef struct {
  int used;
  R_xlen_t first; // the replicate in lane 0
  int time;       // years since the model's start
  bool stochastic;
  uint64_t key;
  double *state, *record, *events;
} year_block;

typedef enum { ONE_VALUE, BY_STAGE, BY_STAGE_SQUARED, BY_YEAR } value_shape;

typedef struct {
  const char *name;
  value_shape shape;
} named_value;

// A kind of model: the values that it takes from R, the rows that it adds to a record, and its
// step.
struct dynamics_kind {
  const char *name;
  const named_value *values;
  int value_count;
  int own_rows, own_stage_rows;
  bool staged;        // whether it takes more than one stage
  bool takes_harvest; // whether it harvests the prey itself, and has that as its last row
  void (*step)(const dynamics_model *model, const year_block *block);
};

extern const dynamics_kind STAGES_KIND, LOGISTIC_KIND, HARVEST_KIND;

// With management, a record ends with the prey and the predators that were taken.
R_xlen_t record_rows(const dynamics_model *model);

static inline double managed(const dynamics_model *model, const int time, const int action) {
  const R_xlen_t years = model->managed_years;
  return model->management[action * years + smaller_count(time, years - 1)];
}

// Normal noise with that SD for each replicate, or 0s. It depends on the seed, the replicate, the
// source and the time alone, so runs with other parameters share it.
void draw_noise(const year_block *block, int source, int time, double sd, double *noise);

// Kills per predator per year, for one class of prey.
void yearly_kills(const dynamics_model *model, int used, const double *prey,
                  const double *predators, double *kills);

// Ends a year whose record has its prey, predators and kills. `food` is each predator's intake,
// and `noise` joins its growth rate. Sets next year's predators, unless `food` is NULL, and
// completes the record.
void finish_year(const dynamics_model *model, const year_block *block, const double *food,
                 const double *noise);

#endif
