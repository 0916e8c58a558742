#ifndef PREDATION_IPM_CONSUMER_H
#define PREDATION_IPM_CONSUMER_H

// One species' month: survival, feeding, growth and breeding over structural x reserve mass
// (Passoni et al. 2023). Numbers are held row by row, a row for each structural mass. Each cell
// sends its animals straight to the few cells that they can reach, so no kernel is ever formed.

#include "ipm-move.h"

// Each parameter's code, and the name by which src/r-ipm.c reads it.
#define EACH_CONSUMER_PARAMETER(X)                                                                 \
  X(INTAKE_COEF, "intake_coef")                                                                    \
  X(HALF_SATURATION, "half_saturation")                                                            \
  X(SATIATION_STEEPNESS, "satiation_steepness")                                                    \
  X(TARGET_RESERVE, "target_reserve")                                                              \
  X(FOOD_ENERGY, "food_energy")                                                                    \
  X(EDIBLE_FRACTION, "edible_fraction")                                                            \
  X(SCAVENGED_FRACTION, "scavenged_fraction")                                                      \
  X(MAINTENANCE, "maintenance")                                                                    \
  X(ANABOLIC_COST, "anabolic_cost")                                                                \
  X(CATABOLIC_YIELD, "catabolic_yield")                                                            \
  X(STARVATION_RATIO, "starvation_ratio")                                                          \
  X(SURVIVAL_INTERCEPT, "survival_intercept")                                                      \
  X(SURVIVAL_SLOPE, "survival_slope")                                                              \
  X(PREDATOR_EFFECT, "predator_effect")                                                            \
  X(MATURITY_MASS, "maturity_mass")                                                                \
  X(GROWTH_FRACTION, "growth_fraction")                                                            \
  X(GROWTH_EFFICIENCY, "growth_efficiency")                                                        \
  X(BREEDING_RATIO, "breeding_ratio")                                                              \
  X(BREEDING_FRACTION, "breeding_fraction")                                                        \
  X(OFFSPRING_STRUCTURE_SHARE, "offspring_structure_share")                                        \
  X(OFFSPRING_STRUCTURE_EFFICIENCY, "offspring_structure_efficiency")                              \
  X(OFFSPRING_RESERVE_EFFICIENCY, "offspring_reserve_efficiency")                                  \
  X(NEONATAL_MORTALITY, "neonatal_mortality")                                                      \
  X(GROWTH_VAR_STRUCTURE, "growth_var_structure")                                                  \
  X(GROWTH_VAR_RESERVE, "growth_var_reserve")                                                      \
  X(GROWTH_VAR_SLOPE, "growth_var_slope")                                                          \
  X(OFFSPRING_VAR_STRUCTURE, "offspring_var_structure")                                            \
  X(OFFSPRING_VAR_RESERVE, "offspring_var_reserve")                                                \
  X(OFFSPRING_VAR_SLOPE, "offspring_var_slope")                                                    \
  X(BREEDING_MONTH, "breeding_month")                                                              \
  X(LITTER_SIZE, "litter_size")                                                                    \
  X(HARVEST_RATE, "harvest_rate")                                                                  \
  X(HARVEST_MONTH, "harvest_month")

#define AS_CODE(code, name) code,
enum { EACH_CONSUMER_PARAMETER(AS_CODE) CONSUMER_PARAMETERS };

typedef struct {
  const double *p;
  int nodes; // on each axis
  mass_axis structure, reserve;
  const double *founders; // nodes x nodes shares, for animals that are introduced
  // What does not change from month to month: in rows, then one for each node of an axis.
  double *appetite, *upkeep, *nourished;
  double *immature, *frailty;
  mass_noise *structure_noise, *reserve_noise, *young_structure_noise, *young_reserve_noise;
} consumer;

// The largest SD on an axis, from the parameter for its survivors' variance.
double widest_noise(const double *p, int variance);

consumer consumer_prepare(const double *p, const double *structure, const double *reserve,
                          const double *founders, int nodes, int scheme, allocator allocate);

typedef struct {
  double *next, *balance, *survivors, *survival, *killed;
  movers growing, resting, mothers, young;
  move_workspace moves;
} consumer_workspace;

// `ghosts` is the most that any axis has.
consumer_workspace consumer_allocate(int nodes, int ghosts, allocator allocate);

typedef struct {
  double number, structure, reserve, appetite; // sums over the animals
  double edge[4];                              // least and most structure, then reserve
} consumer_census;

typedef struct {
  double deaths, dead_mass, kills, adults, adult_survivors;
} consumer_losses;

consumer_census take_census(const consumer *species, const double *numbers);

// Also leaves the month's survival for each reserve in work->survival.
consumer_losses count_losses(const consumer *species, const double *numbers, double predator_mass,
                             const consumer_workspace *work);

// Replaces `numbers` with next month's, and returns the births. Each animal eats `fed` times its
// appetite. Call after count_losses().
double advance_consumer(const consumer *species, double *numbers, double total, double fed,
                        bool breeding, consumer_workspace *work);

#endif
