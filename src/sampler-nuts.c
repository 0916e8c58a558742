// Chains that share a thread have their densities worked out together. So a chain's walker never
// calls the density: it sets `x`, returns, and goes on in resume() when it has the answer. The
// loops of the usual algorithm are thus pairs of functions, begin_ and end_, which nest like this:
//
//   transition > doubling > step > leap > leapfrog

#include "sampler-nuts.h"

#include "core-cholesky.h"
#include "core-lanes.h"
#include "core-random.h"
#include "core-threads.h"

// An error in the energy beyond this shows that the integrator has left the trajectory.
static const double DIVERGENT_ERROR = 1000.0;

// A step that changes the energy by more than this is cut up, if that is allowed.
static const double STEP_ERROR = 3.0;

// A quarter of a standard normal's orbit.
static const double LONGEST_STEP = 2.0;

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

// One step, in 2^halvings pieces.
typedef struct {
  point *at;
  double *momentum;
  double piece;
  int halvings, pieces_left;
  bool back; // whether it only tests the way back
} leap;

typedef struct {
  const sampler_metric *metric;
  const sampler_plan *plan;
  const sampler_chains *chains;
  int size, padded;
  double *x, *slope; // the target's own coordinates, and its gradient in them

  // The chain.
  R_xlen_t chain, done;
  point current;
  double step;
  bool moving;

  // The transition. The stack has the trajectory so far, then the finished parts of the new half.
  random_stream stream;
  point end[2];
  double *momentum[2], end_energy[2];
  stretch stack[DEEPEST_TREE + 2];
  double energy, accepted, total_weight;
  int steps, leapfrogs;
  bool divergent;

  // The doubling, which adds 2^depth steps to one side.
  int depth, side, top;
  unsigned taken;
  point proposal;
  double added_weight;

  // The step.
  point saved;
  double *saved_momentum;
  int halvings;
  leap leap;
} walker;

// What one thread works with.
typedef struct {
  void *model_space;
  walker *walkers[MOST_LANES];
} team;

typedef struct {
  const sampler_target *target;
  const sampler_plan *plan;
  team *teams;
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
  const int size = w->size;
  for (int i = 0; i < metric->dense; i++) {
    const double *row = metric->factor + (R_xlen_t)i * metric->dense;
    x[i] = metric->centre[i] + dot_product(row, position, i + 1);
  }
  VECTOR_LOOP for (int i = metric->dense; i < size; i++) {
    x[i] = metric->scale[i] * position[i];
  }
}

ALWAYS_INLINE void whiten_slope(const walker *w, double *gradient) {
  const sampler_metric *metric = w->metric;
  const int size = w->size;
  for (int i = 0; i < metric->dense; i++) {
    const double *row = metric->factor + (R_xlen_t)i * metric->dense;
    gradient[i] = 0.0;
    const double slope = w->slope[i];
    VECTOR_LOOP for (int j = 0; j <= i; j++) {
      gradient[j] += row[j] * slope;
    }
  }
  VECTOR_LOOP for (int i = metric->dense; i < size; i++) {
    gradient[i] = metric->scale[i] * w->slope[i];
  }
}

// The drift is a little short of the step, which keeps the energy of a standard normal exactly.
// MODEL.md, "The integrator".
WIDE_VECTORS static void begin_leapfrog(const walker *w) {
  double *position = w->leap.at->position;
  double *momentum = w->leap.momentum;
  const double *gradient = w->leap.at->gradient;
  const double kick = 0.5 * w->leap.piece;
  const double drift = w->leap.piece / (1.0 + kick * kick);
  const int padded = w->padded;
  VECTOR_LOOP for (int i = 0; i < padded; i++) {
    momentum[i] += kick * gradient[i];
    position[i] += drift * momentum[i];
  }
  unwhiten(w, position, w->x);
}

// Returns the energy at the new point.
WIDE_VECTORS static double end_leapfrog(const walker *w, const double density) {
  double *momentum = w->leap.momentum;
  double *gradient = w->leap.at->gradient;
  const double kick = 0.5 * w->leap.piece;
  const int padded = w->padded;
  w->leap.at->density = density;
  whiten_slope(w, gradient);
  VECTOR_LOOP for (int i = 0; i < padded; i++) {
    momentum[i] += kick * gradient[i];
  }
  return 0.5 * dot_product(momentum, momentum, padded) - density;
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

static void save_end(walker *w) {
  copy_point(w, &w->saved, &w->end[w->side]);
  copy_vector(w, w->saved_momentum, w->momentum[w->side]);
}

// Onwards it moves the trajectory's end, and `back` a copy of that.
static void begin_leap(walker *w, const int halvings, const bool back) {
  const int pieces = (int)(1U << (unsigned)halvings);
  const double step = w->side == back ? -w->step : w->step;
  if (back) {
    save_end(w);
  }
  w->leap = (leap){.at = back ? &w->saved : &w->end[w->side],
                   .momentum = back ? w->saved_momentum : w->momentum[w->side],
                   .piece = step / pieces,
                   .halvings = halvings,
                   .pieces_left = pieces,
                   .back = back};
  begin_leapfrog(w);
}

static void begin_step(walker *w) {
  if (w->plan->halvings > 0) {
    save_end(w);
  }
  begin_leap(w, 0, false);
}

static void begin_doubling(walker *w) {
  const int side = random_uniform(&w->stream) < 0.5;
  if (side != w->side) {
    stretch *whole = &w->stack[0];
    *whole = (stretch){whole->last, whole->first, whole->sum};
    w->side = side;
  }
  w->added_weight = 0.0;
  w->top = 0;
  w->taken = 0;
  begin_step(w);
}

static void begin_transition(walker *w) {
  w->stream = random_open(random_subkey(w->plan->key, w->chain), w->plan->first + w->done);
  for (int i = 0; i < w->padded; i++) {
    w->momentum[0][i] = i < w->size ? random_normal(&w->stream) : 0.0;
  }
  copy_vector(w, w->momentum[1], w->momentum[0]);
  copy_point(w, &w->end[0], &w->current);
  copy_point(w, &w->end[1], &w->current);
  start_stretch(w, &w->stack[0], w->momentum[0]);
  w->energy = 0.5 * dot_product(w->momentum[0], w->momentum[0], w->padded) - w->current.density;
  w->end_energy[0] = w->end_energy[1] = w->energy;
  w->accepted = 0.0;
  w->total_weight = 1.0;
  w->steps = w->leapfrogs = w->depth = 0;
  w->side = 1;
  w->divergent = false;
  begin_doubling(w);
}

// A half that is unfinished, because it diverged or turned back, is set aside.
static void end_transition(walker *w) {
  const sampler_plan *plan = w->plan;
  const double acceptance = w->accepted / w->steps;
  if (plan->acceptance > 0.0) {
    // Robbins and Monro's (1951) search, in ever smaller moves.
    const double gain = 2.0 * pow((double)(plan->tuned + w->done + 4), -0.65);
    w->step = smaller(w->step * exp(gain * (acceptance - plan->acceptance)), LONGEST_STEP);
  }

  const R_xlen_t draw = w->chain * plan->kept + w->done / plan->thin;
  double *stats = w->chains->stats + draw * STAT_COUNT;
  stats[STAT_DENSITY] = w->current.density;
  stats[STAT_DIVERGENT] += w->divergent;
  stats[STAT_LEAPFROGS] += w->leapfrogs;
  stats[STAT_ACCEPTANCE] += acceptance / plan->thin;
  stats[STAT_LOG_STEP] = log(w->step);
  unwhiten(w, w->current.position, w->chains->draws + draw * w->size);

  w->moving = ++w->done < (R_xlen_t)plan->kept * plan->thin;
  if (w->moving) {
    begin_transition(w);
  }
}

static void end_doubling(walker *w) {
  // Favouring the new half moves the chain further, and keeps the same distribution.
  if (random_uniform(&w->stream) * w->total_weight < w->added_weight) {
    const point left = w->current;
    w->current = w->proposal;
    w->proposal = left;
  }
  w->total_weight += w->added_weight;
  if (join(w->padded, &w->stack[0], &w->stack[1]) && ++w->depth < w->plan->depth) {
    begin_doubling(w);
  } else {
    end_transition(w);
  }
}

// The new half proposes one of its steps, by their weights.
static void end_step(walker *w) {
  const double weight = exp(smaller(w->energy - w->end_energy[w->side], 600.0));
  w->added_weight += weight;
  w->accepted += w->halvings == 0 ? smaller(weight, 1.0) : 0.0;
  if (random_uniform(&w->stream) * w->added_weight <= weight) {
    copy_point(w, &w->proposal, &w->end[w->side]);
  }

  start_stretch(w, &w->stack[++w->top], w->momentum[w->side]);
  for (unsigned done = ++w->taken; done % 2 == 0; done /= 2, w->top--) {
    if (!join(w->padded, &w->stack[w->top - 1], &w->stack[w->top])) {
      end_transition(w);
      return;
    }
  }
  if (w->taken < 1U << (unsigned)w->depth) {
    begin_step(w);
  } else {
    end_doubling(w);
  }
}

// If fewer halvings would do for the way back, it would not lead back, so each number is tried.
static void try_way_back(walker *w, const int halvings) {
  if (halvings < w->halvings) {
    begin_leap(w, halvings, true);
  } else {
    end_step(w);
  }
}

static void end_leap(walker *w, const double energy) {
  const int halvings = w->leap.halvings;
  const bool accurate = fabs(energy - w->end_energy[w->side]) <= STEP_ERROR;
  if (w->leap.back) {
    if (accurate) {
      end_transition(w);
    } else {
      try_way_back(w, halvings + 1);
    }
    return;
  }
  if (!accurate && halvings < w->plan->halvings) {
    copy_point(w, &w->end[w->side], &w->saved);
    copy_vector(w, w->momentum[w->side], w->saved_momentum);
    begin_leap(w, halvings + 1, false);
    return;
  }

  const double error = energy - w->energy;
  w->end_energy[w->side] = energy;
  w->halvings = halvings;
  w->steps++;
  w->divergent = !isfinite(error) || error > DIVERGENT_ERROR;
  if (w->divergent) {
    end_transition(w);
  } else {
    try_way_back(w, 0);
  }
}

static void resume(walker *w, const double density) {
  const double energy = end_leapfrog(w, density);
  w->leapfrogs++;
  if (--w->leap.pieces_left > 0 && isfinite(energy)) {
    begin_leapfrog(w);
  } else {
    end_leap(w, energy);
  }
}

// The density and gradient where each of the first `count` walkers stands.
static void evaluate_current(const sampler_target *target, const team *own, const int count,
                             sampler_points *points) {
  for (int lane = 0; lane < target->lanes; lane++) {
    const walker *w = own->walkers[lane];
    unwhiten(w, w->current.position, w->x);
    points->wanted[lane] = lane < count;
  }
  target->log_density(target->model, own->model_space, points);
  for (int lane = 0; lane < count; lane++) {
    walker *w = own->walkers[lane];
    w->current.density = points->density[lane];
    whiten_slope(w, w->current.gradient);
  }
}

// Each chain goes at its own pace. One that has finished leaves its lane idle.
static void run_walkers(const sampler_target *target, const team *own, const int count,
                        sampler_points *points) {
  for (int lane = 0; lane < count; lane++) {
    own->walkers[lane]->moving = true;
    begin_transition(own->walkers[lane]);
  }
  for (int moving = count; moving > 0;) {
    target->log_density(target->model, own->model_space, points);
    for (int lane = 0; lane < count; lane++) {
      if (points->wanted[lane]) {
        resume(own->walkers[lane], points->density[lane]);
        points->wanted[lane] = own->walkers[lane]->moving;
        moving -= !points->wanted[lane];
      }
    }
  }
}

// A lane with no chain of its own holds a copy of the first.
static void run_team(const R_xlen_t task, const int thread, const void *data) {
  const sampler_job *job = data;
  const sampler_target *target = job->target;
  const team *own = job->teams + thread;
  const R_xlen_t first = task * target->lanes;
  const int count = (int)smaller_count(target->lanes, job->plan->chains - first);
  const size_t bytes = (size_t)target->size * sizeof(double);
  sampler_points points = {0};
  for (int lane = 0; lane < target->lanes; lane++) {
    walker *w = own->walkers[lane];
    w->chain = lane < count ? first + lane : first;
    w->done = 0;
    w->step = w->chains->step[w->chain];
    memcpy(w->current.position, w->chains->position + w->chain * w->size, bytes);
    points.x[lane] = w->x;
    points.gradient[lane] = w->slope;
  }

  evaluate_current(target, own, count, &points);
  if (job->plan->kept > 0) {
    run_walkers(target, own, count, &points);
    evaluate_current(target, own, count, &points);
  }
  for (int lane = 0; lane < count; lane++) {
    const walker *w = own->walkers[lane];
    memcpy(w->chains->position + w->chain * w->size, w->current.position, bytes);
    memcpy(w->chains->gradient + w->chain * w->size, w->slope, bytes);
    w->chains->density[w->chain] = w->current.density;
    w->chains->step[w->chain] = w->step;
  }
}

static double *new_vector(const walker *w, const allocator allocate) {
  return allocate(w->padded, sizeof(double));
}

static point new_point(const walker *w, const allocator allocate) {
  return (point){new_vector(w, allocate), new_vector(w, allocate), 0.0};
}

static walker *new_walker(const int size, const sampler_metric *metric, const sampler_plan *plan,
                          const sampler_chains *chains, const allocator allocate) {
  walker *w = allocate(1, sizeof(walker));
  *w = (walker){.metric = metric, .plan = plan, .chains = chains, .size = size};
  w->padded = (size + GROUP - 1) / GROUP * GROUP;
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
  for (int level = 0; level < (plan->kept > 0 ? plan->depth + 2 : 0); level++) {
    w->stack[level] =
        (stretch){new_vector(w, allocate), new_vector(w, allocate), new_vector(w, allocate)};
  }
  return w;
}

void sampler_run(const sampler_target *target, const sampler_metric *metric,
                 const sampler_plan *plan, const sampler_chains *chains, const int threads,
                 const allocator allocate) {
  const int tasks = (plan->chains + target->lanes - 1) / target->lanes;
  const int used = usable_threads(threads, tasks);
  const sampler_job job = {target, plan, allocate(used, sizeof(team))};
  for (int thread = 0; thread < used; thread++) {
    job.teams[thread].model_space = target->new_workspace(target->model, allocate);
    for (int lane = 0; lane < target->lanes; lane++) {
      job.teams[thread].walkers[lane] = new_walker(target->size, metric, plan, chains, allocate);
    }
  }
  run_tasks(tasks, used, run_team, &job);
}
