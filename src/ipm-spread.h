#ifndef PREDATION_IPM_SPREAD_H
#define PREDATION_IPM_SPREAD_H

// Puts normal distributions of masses onto the nodes of one axis. What falls beyond an end is added
// to the end node, so no animal is lost. This is most of a run's time. So PACK neighbouring cells
// are spread at once, one in each lane of a vector, and the functions are inlined to get their
// caller's vector instructions.

#include "core-lanes.h"
#include "ipm-axis.h"

#include <limits.h>

// Below this SD, in cells, sampling the curve at the nodes loses its mean and variance, so four
// nodes are given weights that keep both.
#define NARROW 0.75

typedef struct {
  double variance, sd;
  double rate; // -1 / (2 variance)
} mass_noise;

// A pack of normal curves, and where they lie among the nodes.
typedef struct {
  double mean[PACK];
  const mass_noise *noise[PACK];
  int below[PACK];   // the node at or below the mean
  double wide[PACK]; // 1 if the SD is not NARROW, or else 0
  int wide_count;
  // For match_moments(): the mean's distance past that node, and the three gaps around it.
  double past[PACK], before[PACK], gap[PACK], after[PACK], variance[PACK];
  // For split_bells(): the narrowed curves, and the nodes that they reach between them.
  double sd[PACK], per_sd[PACK];
  int first, last;
} mass_bells;

// Each cell has a weight for every node and ghost. They sum to 1, and are 0 outside `first` to
// `last`. Call clear_spread() after using them.
typedef struct {
  int first, last;
  double *weight[PACK];
} mass_spread;

// NOLINTNEXTLINE(bugprone-macro-parentheses): the argument names the loop variable.
#define EACH_IN_PACK(c) VECTOR_LOOP for (int c = 0; c < PACK; c++)

#ifdef __GNUC__
#define UNROLLED _Pragma("GCC unroll 4")
#else
#define UNROLLED
#endif

static inline double pack_sum(const double *x) {
  return (x[0] + x[1]) + (x[2] + x[3]);
}

// max(x, 0), in a form that compilers do not turn into a branch.
static inline double positive_part(const double x) {
  return 0.5 * (x + fabs(x));
}

// The first node of the pack that holds a node.
static inline int pack_start(const int node) {
  return node - node % PACK;
}

ALWAYS_INLINE void clear_spread(const mass_spread *spread) {
  for (int start = pack_start(spread->first); start <= spread->last; start += PACK) {
    UNROLLED
    for (int c = 0; c < PACK; c++) {
      memset(spread->weight[c] + start, 0, PACK * sizeof(double));
    }
  }
}

ALWAYS_INLINE void cover(mass_spread *spread, const int first, const int last) {
  spread->first = first < spread->first ? first : spread->first;
  spread->last = last > spread->last ? last : spread->last;
}

ALWAYS_INLINE int clamp_node(const int node, const int lowest, const int highest) {
  return node < lowest ? lowest : node > highest ? highest : node;
}

// The node at or below a mass, kept clear of the outermost ghosts.
ALWAYS_INLINE int node_below(const mass_axis *axis, const double mass) {
  const double place = (mass - axis->guide_start) * axis->guide_scale;
  const int last = axis->count + axis->ghosts - 3 - PACK;
  int k = axis->guide[(int)smaller(larger(place, 0.0), axis->guide_count)];
  // One step is common, and as a branch it would often be mispredicted.
  k += axis->node[k + 1] <= mass;
  while (k < last && axis->node[k + 1] <= mass) {
    k++;
  }
  return clamp_node(k, 2 - axis->ghosts, last);
}

// exp(x) to about 1e-14, for x from -700 to 0. Unlike the library's it compiles to vector
// instructions, which a test of its range would prevent.
ALWAYS_INLINE double vector_exp(const double x) {
  const double shifter = 0x1.8p52;
  union {
    double value;
    uint64_t bits;
  } power = {x * 0x1.71547652b82fep0 + shifter};
  const double k = power.value - shifter;
  const double r = x - k * 0x1.62e42feep-1 - k * 0x1.a39ef35793c76p-33;
  const double r2 = r * r;
  const double r4 = r2 * r2;
  const double low = (1.0 + r) + r2 * (1.0 / 2 + r * (1.0 / 6));
  const double middle = (1.0 / 24 + r * (1.0 / 120)) + r2 * (1.0 / 720 + r * (1.0 / 5040));
  const double high =
      (1.0 / 40320 + r * (1.0 / 362880)) + r2 * (1.0 / 3628800 + r * (1.0 / 39916800));
  power.bits = (power.bits + 1023U) << 52U;
  return (low + r4 * (middle + r4 * high)) * power.value;
}

// The integrated and moment schemes: the curve's height at each node, times its cell's width.
ALWAYS_INLINE void sample_bell(const mass_axis *axis, const double mean, const mass_noise *noise,
                               const int below, const int cell, mass_spread *spread) {
  static const double KEPT[2 * PACK] = {1.0, 1.0, 1.0, 1.0, 0.0, 0.0, 0.0, 0.0};
  const double *restrict node = axis->node;
  const double *restrict width = axis->width;
  double *restrict weight = spread->weight[cell];
  int first = 0;
  int last = 0;
  if (axis->scheme == SCHEME_MOMENT) {
    const double gap = node[below + 1] - node[below];
    const int centre = below + (mean - node[below] >= 0.5 * gap);
    const int reach = (int)smaller(ceil(REACH * noise->sd / gap), axis->ghosts);
    first = centre - reach;
    last = centre + reach;
  } else {
    first = node_below(axis, mean - REACH * noise->sd);
    last = node_below(axis, mean + REACH * noise->sd) + 1;
  }
  const int highest = axis->count + axis->ghosts - PACK - 2;
  first = clamp_node(first, 1 - axis->ghosts, highest);
  last = clamp_node(last, first, highest);

  const double rate = noise->rate;
  double partial[PACK] = {0.0};
  for (int start = first; start <= last; start += PACK) {
    const double *kept = KEPT + PACK - smaller_count(last + 1 - start, PACK);
    EACH_IN_PACK(k) {
      const double distance = (node[start + k] - mean) * kept[k];
      const double height = vector_exp(rate * distance * distance);
      partial[k] += weight[start + k] = kept[k] * width[start + k] * height;
    }
  }
  const double scale = 1.0 / pack_sum(partial);
  for (int start = first; start <= last; start += PACK) {
    EACH_IN_PACK(k) {
      weight[start + k] *= scale;
    }
  }
  cover(spread, first, last);
}

// Splits each mass between two nodes, which keeps its mean. Any variance still owed is made by
// passing some from each of them to its neighbours.
ALWAYS_INLINE void match_moments(const mass_bells *bells, mass_spread *spread) {
  double shares[4][PACK];
  EACH_IN_PACK(c) {
    const double before = bells->before[c];
    const double gap = bells->gap[c];
    const double after = bells->after[c];
    const double t = bells->past[c] / gap;
    const double owed = positive_part(bells->variance[c] - t * (1.0 - t) * gap * gap);
    const double from_lower = (1.0 - t) * smaller(owed, before * gap) / (before + gap);
    const double from_upper = t * smaller(owed, gap * after) / (gap + after);
    const double across = (from_lower - from_upper) / gap;
    shares[0][c] = from_lower / before;
    shares[3][c] = from_upper / after;
    shares[1][c] = positive_part(1.0 - t - shares[0][c] - across);
    shares[2][c] = positive_part(t - shares[3][c] + across);
  }
  UNROLLED
  for (int c = 0; c < PACK; c++) {
    if (bells->wide[c] == 0.0) {
      const int below = bells->below[c];
      UNROLLED
      for (int k = 0; k < 4; k++) {
        spread->weight[c][below - 1 + k] = shares[k][c];
      }
      cover(spread, below - 1, below + 2);
    }
  }
}

ALWAYS_INLINE void fold_ends(const int top, mass_spread *spread) {
  if (spread->first >= 0 && spread->last <= top) {
    return;
  }
  for (int c = 0; c < PACK; c++) {
    double *weight = spread->weight[c];
    for (int k = spread->first; k < 0; k++) {
      weight[0] += weight[k];
      weight[k] = 0.0;
    }
    for (int k = spread->last; k > top; k--) {
      weight[top] += weight[k];
      weight[k] = 0.0;
    }
  }
  spread->first = clamp_node(spread->first, 0, top);
  spread->last = clamp_node(spread->last, 0, top);
}

// The point scheme: the curve at the real nodes alone, however narrow it is. Heights are relative
// to that at the nearest node, so that they cannot all underflow.
static inline void sample_points(const mass_axis *axis, const double mean, const mass_noise *noise,
                                 const int cell, mass_spread *spread) {
  const double *node = axis->node;
  const int top = axis->count - 1;
  const double gap = node[1] - node[0];
  const int centre = (int)smaller(larger((mean - node[0]) / gap + 0.5, 0.0), top);
  const int reach = (int)smaller(9.0 * noise->sd / gap + 1.0, top);
  const int first = clamp_node(centre - reach, 0, top);
  const int last = clamp_node(centre + reach, 0, top);
  double *weight = spread->weight[cell];
  double total = 0.0;
  for (int k = first; k <= last; k++) {
    const double x = node[k];
    total += weight[k] =
        exp(smaller(noise->rate * (x - node[centre]) * (x + node[centre] - 2.0 * mean), 0.0));
  }
  const double scale = 1.0 / total;
  for (int k = first; k <= last; k++) {
    weight[k] *= scale;
  }
  cover(spread, first, last);
}

#define SPLIT_REACH 4.0

// The mean of max(z - Z, 0) for a standard normal Z, to 1e-5. Within SPLIT_REACH it is z / 2 plus
// an even function, for which this polynomial is a least-squares fit at Chebyshev points. The reach
// is an argument because a test against a constant would be compiled as a branch.
ALWAYS_INLINE double normal_shortfall(const double z, const double reach) {
  static const double C[12] = {1.414905138774e+00,  7.037991056192e-01,  -1.686436069444e-01,
                               7.457942421194e-02,  -3.686112663257e-02, 1.801066746272e-02,
                               -8.349420654530e-03, 3.577026716346e-03,  -1.345974261737e-03,
                               4.948451392718e-04,  -2.302871960568e-04, 7.136189245827e-05};
  const double inside = smaller(fabs(z), reach);
  const double x = inside * inside * 0.125 - 1.0;
  const double x2 = x * x;
  const double x4 = x2 * x2;
  const double low = (C[0] + x * C[1]) + x2 * (C[2] + x * C[3]);
  const double middle = (C[4] + x * C[5]) + x2 * (C[6] + x * C[7]);
  const double high = (C[8] + x * C[9]) + x2 * (C[10] + x * C[11]);
  return low + x4 * (middle + x4 * high) + 0.5 * (z + fabs(z) - inside);
}

// Splitting masses between nodes adds a sixth of the squared spacing to the variance, so the curves
// are made that much narrower first.
ALWAYS_INLINE void narrow_bells(const mass_axis *axis, mass_bells *bells) {
  double least = INFINITY;
  double most = -INFINITY;
  UNROLLED
  for (int c = 0; c < PACK; c++) {
    const double gap = bells->gap[c];
    const double sd = bells->wide[c] > 0.0 ? sqrt(bells->variance[c] - gap * gap / 6.0) : gap;
    const double reach = SPLIT_REACH * bells->wide[c] * sd;
    bells->sd[c] = sd;
    bells->per_sd[c] = 1.0 / sd;
    least = smaller(bells->mean[c] - reach, least);
    most = larger(bells->mean[c] + reach, most);
  }
  bells->first = clamp_node(node_below(axis, least), 0, axis->count - 1);
  bells->last = clamp_node(node_below(axis, most) + 1, bells->first, axis->count - 1);
}

// The resolved scheme: every mass is split between the two nodes beside it, which keeps the mean on
// any grid, and puts the right share on the floor. The share at or below a node is then the slope
// of sd * normal_shortfall() from there to the next. That slope is 0 or 1 beyond a curve's reach,
// so the cells can all be taken over the same nodes. Narrow curves get no weight here.
ALWAYS_INLINE void split_bells(const mass_axis *axis, const mass_bells *restrict bells,
                               mass_spread *spread) {
  const double *restrict node = axis->node;
  const int first = bells->first;
  const int last = bells->last;
  double reach[PACK];
  double shortfall[PACK];
  double placed[PACK] = {0.0};
  EACH_IN_PACK(c) {
    const double z = (node[first] - bells->mean[c]) * bells->per_sd[c];
    reach[c] = SPLIT_REACH * bells->wide[c];
    shortfall[c] = bells->sd[c] * normal_shortfall(z, reach[c]);
  }
  for (int k = first; k < last; k++) {
    const double next_node = node[k + 1];
    const double per_gap = axis->per_gap[k];
    double weight[PACK];
    EACH_IN_PACK(c) {
      const double z = (next_node - bells->mean[c]) * bells->per_sd[c];
      const double next = bells->sd[c] * normal_shortfall(z, reach[c]);
      const double slope = (next - shortfall[c]) * per_gap;
      const double share = larger(smaller(slope, bells->wide[c]), placed[c]);
      weight[c] = share - placed[c];
      placed[c] = share;
      shortfall[c] = next;
    }
    UNROLLED
    for (int c = 0; c < PACK; c++) {
      spread->weight[c][k] = weight[c];
    }
  }
  UNROLLED
  for (int c = 0; c < PACK; c++) {
    spread->weight[c][last] = bells->wide[c] - placed[c];
  }
  cover(spread, first, last);
}

// Curve c has the noise `noise[cell[c]]`.
ALWAYS_INLINE void locate_bells(const mass_axis *axis, const double *mean, const mass_noise *noise,
                                const int *cell, mass_bells *restrict bells) {
  int wide_count = 0;
  for (int c = 0; c < PACK; c++) {
    const mass_noise *own = noise + cell[c];
    // From this far out everything lands on the end node anyway.
    const double margin = (REACH + 1.0) * own->sd;
    const double mass =
        smaller(larger(mean[c], axis->node[-2] - margin), axis->node[axis->count + 1] + margin);
    const int below = node_below(axis, mass);
    const double *node = axis->node + below;
    const double gap = node[1] - node[0];
    const bool wide = own->sd >= NARROW * gap;
    bells->mean[c] = axis->scheme == SCHEME_POINT ? mean[c] : mass;
    bells->noise[c] = own;
    bells->below[c] = below;
    bells->wide[c] = wide;
    bells->past[c] = smaller(larger(mass - node[0], 0.0), gap);
    bells->before[c] = node[0] - node[-1];
    bells->gap[c] = gap;
    bells->after[c] = node[2] - node[1];
    bells->variance[c] = own->variance;
    wide_count += wide;
  }
  bells->wide_count = wide_count;
}

ALWAYS_INLINE void spread_bells(const mass_axis *axis, const mass_bells *bells,
                                mass_spread *spread) {
  spread->first = INT_MAX;
  spread->last = INT_MIN;
  if (axis->scheme == SCHEME_POINT) {
    for (int c = 0; c < PACK; c++) {
      sample_points(axis, bells->mean[c], bells->noise[c], c, spread);
    }
    return;
  }
  if (axis->scheme != SCHEME_RESOLVED) {
    for (int c = 0; c < PACK; c++) {
      if (bells->wide[c] > 0.0) {
        sample_bell(axis, bells->mean[c], bells->noise[c], bells->below[c], c, spread);
      }
    }
  } else if (bells->wide_count > 0) {
    split_bells(axis, bells, spread);
  }
  if (bells->wide_count < PACK) {
    match_moments(bells, spread);
  }
  fold_ends(axis->count - 1, spread);
}

#endif
