#ifndef PREDATION_POPULATION_GUIDE_H
#define PREDATION_POPULATION_GUIDE_H

// Fits the guide to draws, by a regression for each latent value. MODEL.md, "Fitting the guide".

#include "population-density.h"

typedef struct {
  int count;
  const double *draws; // coordinates x count, under the model's present guide
  double **guide;      // a block: its new guide
  double *moved;       // the same draws, under the new guide
  // A coordinate: the squared gradient under the present guide, averaged so that its largest values
  // count most. It is 1 for a standard normal.
  double *curvature;
} guide_fit;

void fit_guide(const population_model *model, const population_sweep *sweep, const guide_fit *fit,
               int threads, allocator allocate);

#endif
