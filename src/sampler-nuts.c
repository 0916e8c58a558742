#include "sampler-nuts.h"

#include "core-cholesky.h"
#include "core-lanes.h"
#include "core-random.h"
#include "core-threads.h"

// An error in the energy beyond this shows that the integrator has left the trajectory.
static const double DIVERGENT_ERROR = 1000.0;

// A step that changes the energy by more than this is cut up, if that is allowed.
static const double STEP_ERROR = 3.0;

// Vectors are padded with zeros to a multiple of this, so that loops over them need no remainder.
enum { GROUP = 4 };

typedef struct {
  double *position, *gradient;
  double density;
} point;

// A run of consecutive steps: the momenta at its ends, and their sum over the run.
typedef struct {
  double *first, *last, *sum;
} stretch;

typedef struct {
  const sampler_target *target;
  const sampler_metric *metric;
  int padded;
  void *model_space;
  double *x, *slope; // the target's own coordinates, and its gradient in them
  point current, proposal, end[2];
  double *momentum[2], end_energy[2];
  point saved;
  double *saved_momentum;
  int halvings;
  // The trajectory so far, then the finished parts of the half that is being added.
  stretch stack[DEEPEST_TREE + 2];
  random_stream stream;
  double energy, accepted;
  int steps, leapfrogs;
  bool divergent;
} walker;

typedef struct {
  const sampler_plan *plan;
  const sampler_chains *chains;
  walker **walkers;
} sampler_job;

static void copy_vector(const walker *w, double *to, const double *from) {
  memcpy(to, from, (size_t)w->padded * sizeof(double));
}

static void copy_point(const walker *w, point *to, const point *from) {
  copy_vector(w, to->position, from->position);
  copy_vector(w, to->gradient, from->gradient);
  to->density = from->density;
}

ALWAYS_INLINE void unwhiten(const walker *w, const double *position, double *x) {
  const sampler_metric *metric = w->metric;
  const int size = w->target->size;
  for (int i = 0; i < metric->dense; i++) {
    const double *row = metric->factor + (R_xlen_t)i * metric->dense;
    x[i] = metric->centre[i] + dot_product(row, position, i + 1);
  }
  VECTOR_LOOP for (int i = metric->dense; i < size; i++) {
    x[i] = metric->scale[i] * position[i];
  }
}

ALWAYS_INLINE void evaluate(const walker *w, point *at) {
  const sampler_metric *metric = w->metric;
  const int size = w->target->size;
  unwhiten(w, at->position, w->x);
  at->density = w->target->log_density(w->target->model, w->model_space, w->x, w->slope);

  for (int i = 0; i < metric->dense; i++) {
    const double *row = metric->factor + (R_xlen_t)i * metric->dense;
    at->gradient[i] = 0.0;
    const double slope = w->slope[i];
    VECTOR_LOOP for (int j = 0; j <= i; j++) {
      at->gradient[j] += row[j] * slope;
    }
  }
  VECTOR_LOOP for (int i = metric->dense; i < size; i++) {
    at->gradient[i] = metric->scale[i] * w->slope[i];
  }
}

// Returns the energy at the new point.
WIDE_VECTORS static double leapfrog(const walker *w, point *at, double *momentum,
                                    const double step) {
  double *position = at->position;
  const double *gradient = at->gradient;
  const int padded = w->padded;
  VECTOR_LOOP for (int i = 0; i < padded; i++) {
    momentum[i] += 0.5 * step * gradient[i];
    position[i] += step * momentum[i];
  }
  evaluate(w, at);
  VECTOR_LOOP for (int i = 0; i < padded; i++) {
    momentum[i] += 0.5 * step * gradient[i];
  }
  return 0.5 * dot_product(momentum, momentum, padded) - at->density;
}

// One step in 2^halvings pieces. Returns the energy at its end.
static double leap_in_pieces(walker *w, point *at, double *momentum, const double step,
                             const int halvings) {
  const int pieces = (int)(1U << (unsigned)halvings);
  double energy = 0.0;
  for (int piece = 0; piece < pieces && isfinite(energy); piece++) {
    energy = leapfrog(w, at, momentum, step / pieces);
    w->leapfrogs++;
  }
  return energy;
}

// Whether fewer halvings would do for the way back, in which case it would not lead back.
static bool returns_otherwise(walker *w, const int side, const double step, const int halvings) {
  for (int fewer = 0; fewer < halvings; fewer++) {
    copy_point(w, &w->saved, &w->end[side]);
    copy_vector(w, w->saved_momentum, w->momentum[side]);
    const double energy = leap_in_pieces(w, &w->saved, w->saved_momentum, -step, fewer);
    if (fabs(energy - w->end_energy[side]) <= STEP_ERROR) {
      return true;
    }
  }
  return false;
}

// Moves one end of the trajectory on by a step, and returns the halvings that it took.
static int take_step(walker *w, const int side, const double step) {
  if (w->halvings > 0) {
    copy_point(w, &w->saved, &w->end[side]);
    copy_vector(w, w->saved_momentum, w->momentum[side]);
  }
  for (int halvings = 0;; halvings++) {
    const double energy = leap_in_pieces(w, &w->end[side], w->momentum[side], step, halvings);
    if (halvings == w->halvings || fabs(energy - w->end_energy[side]) <= STEP_ERROR) {
      w->end_energy[side] = energy;
      return halvings;
    }
    copy_point(w, &w->end[side], &w->saved);
    copy_vector(w, w->momentum[side], w->saved_momentum);
  }
}

// Adds `later` to `earlier`, and says whether the whole has yet to turn back. A turn can hide at
// the seam, so each part is also tested with the nearest step of the other.
WIDE_VECTORS static bool join(const int padded, stretch *earlier, stretch *later) {
  double along[6][GROUP] = {{0.0}};
  double *restrict sum = earlier->sum;
  for (int i = 0; i < padded; i += GROUP) {
    VECTOR_LOOP for (int k = 0; k < GROUP; k++) {
      const double whole = sum[i + k] + later->sum[i + k];
      const double before = sum[i + k] + later->first[i + k];
      const double after = later->sum[i + k] + earlier->last[i + k];
      along[0][k] += whole * earlier->first[i + k];
      along[1][k] += whole * later->last[i + k];
      along[2][k] += before * earlier->first[i + k];
      along[3][k] += before * later->first[i + k];
      along[4][k] += after * earlier->last[i + k];
      along[5][k] += after * later->last[i + k];
      sum[i + k] = whole;
    }
  }
  double *spare = earlier->last;
  earlier->last = later->last;
  later->last = spare;

  bool onward = true;
  for (int test = 0; test < 6; test++) {
    onward &= (along[test][0] + along[test][1]) + (along[test][2] + along[test][3]) > 0.0;
  }
  return onward;
}

static void start_stretch(const walker *w, const stretch *part, const double *momentum) {
  copy_vector(w, part->first, momentum);
  copy_vector(w, part->last, momentum);
  copy_vector(w, part->sum, momentum);
}

// Takes 2^depth steps from one end, and picks one of them by its weight. Returns their total
// weight, or -1 if they diverged or turned back, and so must be set aside.
static double extend(walker *w, const int side, const int depth, const double step) {
  double total = 0.0;
  int top = 0;
  for (unsigned taken = 1; taken <= 1U << (unsigned)depth; taken++) {
    const int halvings = take_step(w, side, step);
    const double error = w->end_energy[side] - w->energy;
    w->steps++;
    if (!isfinite(error) || error > DIVERGENT_ERROR) {
      w->divergent = true;
      return -1.0;
    }
    if (returns_otherwise(w, side, step, halvings)) {
      return -1.0;
    }

    const double weight = exp(smaller(-error, 600.0));
    total += weight;
    w->accepted += halvings == 0 ? smaller(weight, 1.0) : 0.0;
    if (random_uniform(&w->stream) * total <= weight) {
      copy_point(w, &w->proposal, &w->end[side]);
    }

    start_stretch(w, &w->stack[++top], w->momentum[side]);
    for (unsigned done = taken; done % 2 == 0; done /= 2, top--) {
      if (!join(w->padded, &w->stack[top - 1], &w->stack[top])) {
        return -1.0;
      }
    }
  }
  return total;
}

static void start_trajectory(walker *w) {
  for (int i = 0; i < w->padded; i++) {
    w->momentum[0][i] = i < w->target->size ? random_normal(&w->stream) : 0.0;
  }
  copy_vector(w, w->momentum[1], w->momentum[0]);
  copy_point(w, &w->end[0], &w->current);
  copy_point(w, &w->end[1], &w->current);
  start_stretch(w, &w->stack[0], w->momentum[0]);
  w->energy = 0.5 * dot_product(w->momentum[0], w->momentum[0], w->padded) - w->current.density;
  w->accepted = 0.0;
  w->end_energy[0] = w->end_energy[1] = w->energy;
  w->steps = w->leapfrogs = 0;
  w->divergent = false;
}

static void transition(walker *w, const double step, const int deepest) {
  start_trajectory(w);
  stretch *whole = &w->stack[0];
  double total = 1.0;
  int facing = 1;
  for (int depth = 0; depth < deepest; depth++) {
    const int side = random_uniform(&w->stream) < 0.5;
    if (side != facing) {
      *whole = (stretch){whole->last, whole->first, whole->sum};
      facing = side;
    }
    const double added = extend(w, side, depth, side ? step : -step);
    if (added < 0.0) {
      return;
    }

    // Favouring the new half moves the chain further, and keeps the same distribution.
    if (random_uniform(&w->stream) * total < added) {
      const point left = w->current;
      w->current = w->proposal;
      w->proposal = left;
    }
    total += added;
    if (!join(w->padded, whole, &w->stack[1])) {
      return;
    }
  }
}

static void run_chain(const R_xlen_t chain, const int thread, const void *data) {
  const sampler_job *job = data;
  const sampler_plan *plan = job->plan;
  const sampler_chains *chains = job->chains;
  walker *w = job->walkers[thread];
  const int size = w->target->size;
  const size_t bytes = (size_t)size * sizeof(double);
  const uint64_t key = random_subkey(plan->key, chain);
  memcpy(w->current.position, chains->position + chain * size, bytes);
  evaluate(w, &w->current);
  w->halvings = plan->halvings;

  double step = chains->step[chain];
  for (R_xlen_t done = 0; done < (R_xlen_t)plan->kept * plan->thin; done++) {
    w->stream = random_open(key, plan->first + done);
    transition(w, step, plan->depth);
    const double acceptance = w->accepted / w->steps;
    if (plan->acceptance > 0.0) {
      // Robbins and Monro's (1951) search, in ever smaller moves.
      const double gain = 2.0 * pow((double)(plan->tuned + done + 4), -0.65);
      step = smaller(step * exp(gain * (acceptance - plan->acceptance)), 2.0);
    }

    const R_xlen_t draw = chain * plan->kept + done / plan->thin;
    double *stats = chains->stats + draw * STAT_COUNT;
    stats[STAT_DENSITY] = w->current.density;
    stats[STAT_DIVERGENT] += w->divergent;
    stats[STAT_LEAPFROGS] += w->leapfrogs;
    stats[STAT_ACCEPTANCE] += acceptance / plan->thin;
    stats[STAT_LOG_STEP] = log(step);
    unwhiten(w, w->current.position, chains->draws + draw * size);
  }

  if (plan->kept > 0) {
    evaluate(w, &w->current);
  }
  memcpy(chains->position + chain * size, w->current.position, bytes);
  memcpy(chains->gradient + chain * size, w->slope, bytes);
  chains->density[chain] = w->current.density;
  chains->step[chain] = step;
}

static double *new_vector(const walker *w, const allocator allocate) {
  return allocate(w->padded, sizeof(double));
}

static point new_point(const walker *w, const allocator allocate) {
  return (point){new_vector(w, allocate), new_vector(w, allocate), 0.0};
}

static walker *new_walker(const sampler_target *target, const sampler_metric *metric,
                          const allocator allocate) {
  walker *w = allocate(1, sizeof(walker));
  w->target = target;
  w->metric = metric;
  w->padded = (target->size + GROUP - 1) / GROUP * GROUP;
  w->model_space = target->new_workspace(target->model, allocate);
  w->x = new_vector(w, allocate);
  w->slope = new_vector(w, allocate);
  w->current = new_point(w, allocate);
  w->proposal = new_point(w, allocate);
  w->saved = new_point(w, allocate);
  w->saved_momentum = new_vector(w, allocate);
  for (int side = 0; side < 2; side++) {
    w->end[side] = new_point(w, allocate);
    w->momentum[side] = new_vector(w, allocate);
  }
  for (int level = 0; level < DEEPEST_TREE + 2; level++) {
    w->stack[level] =
        (stretch){new_vector(w, allocate), new_vector(w, allocate), new_vector(w, allocate)};
  }
  return w;
}

void sampler_run(const sampler_target *target, const sampler_metric *metric,
                 const sampler_plan *plan, const sampler_chains *chains, const int threads,
                 const allocator allocate) {
  const int used = usable_threads(threads, plan->chains);
  const sampler_job job = {plan, chains, allocate(used, sizeof(walker *))};
  for (int thread = 0; thread < used; thread++) {
    job.walkers[thread] = new_walker(target, metric, allocate);
  }
  run_tasks(plan->chains, used, run_chain, &job);
}
