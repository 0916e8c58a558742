#ifndef PREDATION_IPM_CONSUMER_H
#define PREDATION_IPM_CONSUMER_H

// One species' month: survival, feeding, growth and breeding over structural x reserve mass
// (Passoni et al. 2023). Numbers are held row by row, a row for each structural mass. Each cell
// sends its animals straight to the few cells that they can reach, so no kernel is ever formed.

#include "ipm-spread.h"

// src/r-ipm.c reads these by name.
enum {
  INTAKE_COEF,
  HALF_SATURATION,
  SATIATION_STEEPNESS,
  TARGET_RESERVE,
  FOOD_ENERGY,
  EDIBLE_FRACTION,
  SCAVENGED_FRACTION,
  MAINTENANCE,
  ANABOLIC_COST,
  CATABOLIC_YIELD,
  STARVATION_RATIO,
  SURVIVAL_INTERCEPT,
  SURVIVAL_SLOPE,
  PREDATOR_EFFECT,
  MATURITY_MASS,
  GROWTH_FRACTION,
  GROWTH_EFFICIENCY,
  BREEDING_RATIO,
  BREEDING_FRACTION,
  OFFSPRING_STRUCTURE_SHARE,
  OFFSPRING_STRUCTURE_EFFICIENCY,
  OFFSPRING_RESERVE_EFFICIENCY,
  NEONATAL_MORTALITY,
  GROWTH_VAR_STRUCTURE,
  GROWTH_VAR_RESERVE,
  GROWTH_VAR_SLOPE,
  OFFSPRING_VAR_STRUCTURE,
  OFFSPRING_VAR_RESERVE,
  OFFSPRING_VAR_SLOPE,
  BREEDING_MONTH,
  LITTER_SIZE,
  HARVEST_RATE,
  HARVEST_MONTH,
  CONSUMER_PARAMETERS
};

typedef struct {
  const double *p;
  int rows, columns; // the nodes of structure, and of reserve
  mass_axis structure, reserve;
  const double *founders; // rows x columns shares, for animals that are introduced
  // What does not change from month to month: rows x columns, then one for each node of an axis.
  double *appetite, *upkeep, *nourished;
  double *immature, *frailty;
  mass_noise *structure_noise, *reserve_noise, *young_structure_noise, *young_reserve_noise;
} consumer;

// Rows of numbers are this far apart, which leaves room for a pack past the last node.
static inline R_xlen_t row_stride(const int columns) {
  return (R_xlen_t)columns + PACK;
}

// The largest SD on an axis, from the parameter for its survivors' variance.
double widest_noise(const double *p, int variance);

consumer consumer_prepare(const double *p, const double *structure, const double *reserve,
                          const double *founders, int rows, int columns, int scheme,
                          allocator allocate);

typedef struct {
  double *next, *staying, *balance, *survival;
  mass_spread down, along;
} consumer_workspace;

consumer_workspace consumer_allocate(int rows, int columns, R_xlen_t longest_axis,
                                     allocator allocate);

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
