#ifndef PREDATION_SAMPLER_NUTS_H
#define PREDATION_SAMPLER_NUTS_H

// The no-U-turn sampler (Hoffman & Gelman 2014), in the multinomial form of Betancourt (2017), for
// any log density that has a gradient.
//
// A chain moves in whitened coordinates q. The target sees centre + factor q in its first `dense`
// coordinates, and scale q in the others. Every iteration of every chain has its own random stream,
// so draws depend neither on the threads and lanes nor on how a run is cut into calls.
//
// Where the curvature varies, no one step length suits. With `halvings`, a step that goes wrong is
// taken again in shorter pieces, and stands if the way back would be cut up alike, which keeps the
// distribution exact (after Bou-Rabee, Carpenter, Kleppe & Liu 2025).

#include "sampler-points.h"

enum { DEEPEST_TREE = 12 };

typedef struct {
  int size;
  int lanes; // the points that it takes at once
  const void *model;
  void *(*new_workspace)(const void *model, allocator allocate);
  // Runs on a worker thread.
  void (*log_density)(const void *model, void *workspace, sampler_points *points);
} sampler_target;

typedef struct {
  int dense;
  const double *centre;
  const double *factor; // lower triangular, by row
  const double *scale;  // a value for each coordinate
} sampler_metric;

typedef struct {
  int chains, kept, thin, depth, halvings;
  int first;         // the number of the first iteration
  int tuned;         // iterations for which the step has been tuned so far
  double acceptance; // what the step is tuned to; 0 leaves it alone
  uint64_t key;
} sampler_plan;

// What is recorded with each kept draw. Counts are summed over the iterations that it stands for.
enum { STAT_DENSITY, STAT_DIVERGENT, STAT_LEAPFROGS, STAT_ACCEPTANCE, STAT_LOG_STEP, STAT_COUNT };

typedef struct {
  double *position; // size x chains, whitened; read and written
  double *step;     // a chain; read and written
  double *density;  // a chain, at the end
  double *gradient; // size x chains, at the end, for the target's own coordinates
  double *draws;    // size x kept x chains, in the target's own coordinates
  double *stats;    // STAT_COUNT x kept x chains
} sampler_chains;

void sampler_run(const sampler_target *target, const sampler_metric *metric,
                 const sampler_plan *plan, const sampler_chains *chains, int threads,
                 allocator allocate);

#endif
