#ifndef PREDATION_IPM_MONTH_H
#define PREDATION_IPM_MONTH_H

// One month of vegetation, prey and predator. Every rate comes from the state at the start of the
// month, and the three levels are then replaced together.

#include "ipm-consumer.h"

#define EACH_VEGETATION_PARAMETER(X)                                                               \
  X(V_MAX, "v_max")                                                                                \
  X(V_MIN, "v_min")                                                                                \
  X(REGROWTH, "regrowth")                                                                          \
  X(GROWTH_START, "growth_start")                                                                  \
  X(GROWTH_MONTHS, "growth_months")                                                                \
  X(SNOW_FACTOR, "snow_factor")                                                                    \
  X(SNOW_START, "snow_start")                                                                      \
  X(SNOW_MONTHS, "snow_months")                                                                    \
  X(GROWTH_CV, "growth_cv")                                                                        \
  X(SNOW_SD, "snow_sd")

enum { EACH_VEGETATION_PARAMETER(AS_CODE) VEGETATION_PARAMETERS };

// The first three multiply a population, and the next two take a number from one.
enum {
  EVENT_VEGETATION,
  EVENT_PREY,
  EVENT_PREDATORS,
  EVENT_HARVEST,
  EVENT_REMOVAL,
  EVENT_INTRODUCE,
  EVENT_GROWTH,
  EVENT_MONTH,
  EVENT_DURATION,
  EVENT_FIELDS
};

enum { PREY, PREDATOR, SPECIES };

// A record, in the order of `ipm_columns` in R: the shared values, each species' own, and
// the numbers of each that people took. Last is whether the prey ate all the vegetation within
// reach.
enum {
  MONTH_VEGETATION,
  MONTH_NUMBERS,
  MONTH_KILLS = MONTH_NUMBERS + SPECIES,
  MONTH_DEAD_MASS,
  MONTH_SHARED
};
enum {
  OWN_BIRTHS,
  OWN_DEATHS,
  OWN_INTAKE,
  OWN_MASS,
  OWN_STRUCTURE,
  OWN_RESERVE,
  OWN_ADULTS,
  OWN_ADULT_SURVIVAL,
  OWN_EDGES,
  OWN_COLUMNS = OWN_EDGES + 4
};
enum { MONTH_TAKEN = MONTH_SHARED + SPECIES * OWN_COLUMNS, MONTH_RATIONED = MONTH_TAKEN + SPECIES };
enum { MONTH_COLUMNS = MONTH_RATIONED + 1 };

typedef struct {
  const double *vegetation;
  consumer species[SPECIES];
  const double *events; // event_count x EVENT_FIELDS
  R_xlen_t event_count;
  double extinct_below;
  bool ration_predators;
} ipm_model;

typedef struct {
  double vegetation;
  double *numbers[SPECIES];
} ipm_state;

typedef struct {
  bool stochastic;
  uint64_t key;
  R_xlen_t replicate;
} ipm_weather;

// Months count from 1, which is a January. Writes the numbers taken to the month's record.
void apply_events(const ipm_model *model, int month, ipm_state *state, double *record);

// Writes the month's record.
void step_month(const ipm_model *model, int month, const ipm_weather *weather, ipm_state *state,
                double *record, consumer_workspace *work);

#endif
