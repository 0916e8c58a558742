#ifndef PREDATION_DYNAMICS_MODEL_H
#define PREDATION_DYNAMICS_MODEL_H

// What the three yearly simulators share. Each steps a block of replicates through one year: it
// reads the state, writes that year's record, and replaces the state with next year's.

#include "core-lanes.h"
#include "response-curves.h"

// In the order of `dynamics_kinds` in R.
enum { KIND_STAGES, KIND_LOGISTIC, KIND_HARVEST, KIND_COUNT };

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

typedef struct {
  int kind, stages;
  response_curve functional, numerical;
  double yearly; // turns the functional response into kills per year
  int predator_rule;
  double extinct_below;
  const double *values; // the kind's own parameters; see its step function
  R_xlen_t value_count;
} dynamics_model;

typedef struct {
  int used;
  R_xlen_t first; // the replicate in lane 0
  int time;       // years since the model's start
  bool stochastic;
  uint64_t key;
  double *state, *record, *events;
} year_block;

R_xlen_t record_rows(const dynamics_model *model);
// Whether `values` has the length that the kind reads.
bool values_fit(const dynamics_model *model);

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

enum { STAGE_VALUES = 7, SELECTION_FIELDS = 4 };
void step_stages(const dynamics_model *model, const year_block *block);

enum { LOGISTIC_VALUES = 7 };
void step_logistic(const dynamics_model *model, const year_block *block);

enum { HARVEST_VALUES = 16, HARVEST_SERIES = 7, HARVEST_RECORDS = 3 };
void step_harvest(const dynamics_model *model, const year_block *block);

#endif
