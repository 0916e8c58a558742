#ifndef PREDATION_POPULATION_FORECAST_H
#define PREDATION_POPULATION_FORECAST_H

// Paths of one herd under one scenario. A path has its own stream, and takes the same count of
// random numbers each year whatever happens, so that scenarios run with one key are paired.

#include "population-model.h"

// An array of "draws" has a row for each posterior draw. Path `first_draw` uses the first
// row, and the rest follow, counted round again when they run out.
typedef struct {
  life_cycle cycle;
  int first, paths, years;
  int first_draw, draws;
  const double *parameters;      // draws x parameters
  const double *start;           // draws x stages
  int effect_years, noise_years; // the first years, for which the next two are given
  const double *effects;         // draws x effect_years x year effects
  const double *noise;           // draws x noise_years x stages: chance, in SDs, into the next year
  const double *columns;         // columns x years
  const double *removals, *shares; // stages x years, taken before that year's count
  int outputs;
  const int *output_node;
  uint64_t key;
} forecast_design;

// What is noted of each path.
enum { PATH_TAKEN, PATH_SHORT, PATH_IMPOSSIBLE, PATH_FACTS };

// `values` is paths x years x outputs, and `facts` is paths x PATH_FACTS.
void forecast_run(const forecast_design *design, double *values, double *facts, int threads,
                  allocator allocate);

#endif
