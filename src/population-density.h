#ifndef PREDATION_POPULATION_DENSITY_H
#define PREDATION_POPULATION_DENSITY_H

// The log posterior density of the coordinates, and its gradient, at several points at once. A
// forward pass draws each latent value from its coordinate, through its guide, and a backward pass
// applies the chain rule. MODEL.md, "Chains side by side".

#include "population-model.h"
#include "sampler-points.h"

// A latent value departs from its mean by sd z. Its `value` is what a fit keeps.
typedef struct {
  double mean, sd, z, value;
} drawn_value;

typedef struct {
  int lanes;
  void *(*new_space)(const void *model, allocator allocate);
  void (*all)(const void *model, void *space, sampler_points *points);

  // The parts of `all`: the parameters and shared blocks, and after them any herd. One that is
  // `scored` adds its density, and gives the gradient for its own coordinates.
  void (*shared)(const population_model *model, void *space, sampler_points *points);
  void (*herd)(const population_model *model, void *space, int herd, bool scored,
               sampler_points *points);

  // What those left in the space.
  double (*parameter)(const void *space, int k, int lane);
  drawn_value (*drawn)(const population_model *model, const void *space, R_xlen_t year, int block,
                       int lane);
} population_sweep;

// The widest sweep that this processor can run, with at most so many lanes.
const population_sweep *widest_sweep(int most_lanes);

// On Windows, gcc does not align the stack for AVX2.
#if defined(__x86_64__) && defined(__GNUC__) && !defined(__clang__) && !defined(_WIN32)
#define HAS_AVX2_SWEEP
const population_sweep *avx2_sweep(void);
#endif

#endif
