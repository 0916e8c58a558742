#ifndef PREDATION_POPULATION_GUIDE_H
#define PREDATION_POPULATION_GUIDE_H

// Learns the guide of population-model.h from draws, by a regression for each latent value.

#include "population-model.h"

typedef struct {
  int count;
  const double *draws; // coordinates x count, under the model's present guide
  double *guide;       // the new guide
  double *moved;       // the same draws, under the new guide
  // A coordinate: the squared gradient under the present guide, averaged so that its largest values
  // count most. It is 1 for a standard normal.
  double *steepness;
} guide_lesson;

void population_learn(const population_model *model, const guide_lesson *lesson, int threads,
                      allocator allocate);

#endif
