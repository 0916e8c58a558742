#ifndef PREDATION_IPM_SPREAD_H
#define PREDATION_IPM_SPREAD_H

// Puts a normal distribution of masses onto the nodes of one axis. What falls beyond an end is
// added to the end node, so no animal is lost. This is nearly all of a run's time, and is inlined
// so that it gets its caller's vector instructions.

#include "core-lanes.h"
#include "ipm-axis.h"

// Below this SD, in cells, sampling the curve at the nodes loses its mean and variance, so four
// nodes are given weights that keep both.
#define NARROW 0.75

typedef struct {
  double variance, sd;
  double rate; // -1 / (2 variance)
} mass_noise;

typedef struct {
  int first, count;
  double *weight; // weight[0] is for node `first`
  double scale;   // makes the weights sum to 1
  double *room;   // a value for every node and ghost, and two packs more
} mass_spread;

// The node at or below a mass, kept clear of the outermost ghosts.
ALWAYS_INLINE int node_below(const mass_axis *axis, const double mass) {
  const double place = (mass - axis->node[-axis->ghosts]) * axis->guide_scale;
  const int last = axis->count + axis->ghosts - 3 - PACK;
  int k = axis->guide[(int)smaller(larger(place, 0.0), axis->guide_count)];
  while (k < last && axis->node[k + 1] <= mass) {
    k++;
  }
  return k > last ? last : k < 2 - axis->ghosts ? 2 - axis->ghosts : k;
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

ALWAYS_INLINE void sample_bell(const mass_axis *axis, const double mean, const mass_noise noise,
                               mass_spread *spread) {
  static const double KEPT[2 * PACK] = {1.0, 1.0, 1.0, 1.0, 0.0, 0.0, 0.0, 0.0};
  const double *restrict node = axis->node + spread->first;
  const double *restrict width = axis->width + spread->first;
  double *restrict weight = spread->weight;
  const int count = spread->count;
  double partial[PACK] = {0.0};
  int start = 0;
  for (; start < count; start += PACK) {
    const double *kept = KEPT + (count - start < PACK ? PACK - (count - start) : 0);
    VECTOR_LOOP
    for (int k = 0; k < PACK; k++) {
      const double distance = (node[start + k] - mean) * kept[k];
      const double height = vector_exp(noise.rate * distance * distance);
      partial[k] += weight[start + k] = kept[k] * width[start + k] * height;
    }
  }
  memset(weight + start, 0, PACK * sizeof(double));
  spread->scale = 1.0 / ((partial[0] + partial[1]) + (partial[2] + partial[3]));
}

// Splits the mass between two nodes, which keeps its mean. Any variance still owed is made by
// passing some from each of them to its neighbours.
ALWAYS_INLINE void match_moments(const double *node, const double mean, const double variance,
                                 double *weight) {
  const double before = node[0] - node[-1];
  const double gap = node[1] - node[0];
  const double after = node[2] - node[1];
  const double t = smaller(larger((mean - node[0]) / gap, 0.0), 1.0);
  const double owed = larger(variance - t * (1.0 - t) * gap * gap, 0.0);
  const double from_lower = (1.0 - t) * smaller(owed, before * gap) / (before + gap);
  const double from_upper = t * smaller(owed, gap * after) / (gap + after);
  weight[0] = from_lower / before;
  weight[3] = from_upper / after;
  const double across = (from_lower - from_upper) / gap;
  weight[1] = larger(1.0 - t - weight[0] - across, 0.0);
  weight[2] = larger(t - weight[3] + across, 0.0);
  memset(weight + 4, 0, PACK * sizeof(double));
}

ALWAYS_INLINE void fold_ends(const int nodes, mass_spread *spread) {
  for (; spread->first < 0 && spread->count > 1; spread->first++, spread->count--) {
    spread->weight[1] += spread->weight[0];
    spread->weight++;
  }
  for (; spread->first + spread->count > nodes && spread->count > 1; spread->count--) {
    spread->weight[spread->count - 2] += spread->weight[spread->count - 1];
    spread->weight[spread->count - 1] = 0.0;
  }
  spread->first = spread->first < 0 ? 0 : spread->first < nodes ? spread->first : nodes - 1;
}

ALWAYS_INLINE void cover(mass_spread *spread, const int first, const int last, const int lowest,
                         const int highest) {
  spread->first = first > lowest ? first : lowest;
  spread->count = (last < highest ? last : highest) - spread->first + 1;
}

// The point scheme: the curve at the real nodes alone, however narrow it is. Heights are relative
// to that at the nearest node, so that they cannot all underflow.
ALWAYS_INLINE void sample_points(const mass_axis *axis, const double mean, const mass_noise noise,
                                 mass_spread *spread) {
  const double *node = axis->node;
  const int last = axis->count - 1;
  const double gap = node[1] - node[0];
  const int centre = (int)smaller(larger((mean - node[0]) / gap + 0.5, 0.0), last);
  const int reach = (int)smaller(9.0 * noise.sd / gap + 1.0, last);
  double total = 0.0;
  cover(spread, centre - reach, centre + reach, 0, last);
  for (int k = 0; k < spread->count; k++) {
    const double x = node[spread->first + k];
    total += spread->weight[k] =
        exp(smaller(noise.rate * (x - node[centre]) * (x + node[centre] - 2.0 * mean), 0.0));
  }
  spread->scale = 1.0 / total;
  memset(spread->weight + spread->count, 0, PACK * sizeof(double));
}

#define SPLIT_REACH 4.0

// The mean of max(z - Z, 0) for a standard normal Z, to 1e-5. Within SPLIT_REACH it is z / 2 plus
// an even function, for which this polynomial is a least-squares fit at Chebyshev points.
ALWAYS_INLINE double normal_shortfall(const double z) {
  static const double C[12] = {1.414905138774e+00,  7.037991056192e-01,  -1.686436069444e-01,
                               7.457942421194e-02,  -3.686112663257e-02, 1.801066746272e-02,
                               -8.349420654530e-03, 3.577026716346e-03,  -1.345974261737e-03,
                               4.948451392718e-04,  -2.302871960568e-04, 7.136189245827e-05};
  const double inside = smaller(fabs(z), SPLIT_REACH);
  const double x = inside * inside * 0.125 - 1.0;
  const double x2 = x * x;
  const double x4 = x2 * x2;
  const double low = (C[0] + x * C[1]) + x2 * (C[2] + x * C[3]);
  const double middle = (C[4] + x * C[5]) + x2 * (C[6] + x * C[7]);
  const double high = (C[8] + x * C[9]) + x2 * (C[10] + x * C[11]);
  return low + x4 * (middle + x4 * high) + 0.5 * (z + fabs(z) - inside);
}

// The resolved scheme: every mass is split between the two nodes beside it, which keeps the mean on
// any grid, and puts the right share on the floor. The splitting adds a sixth of the squared
// spacing to the variance, so the curve is made that much narrower first.
ALWAYS_INLINE void split_bell(const mass_axis *axis, const double mean, const double variance,
                              const double gap, mass_spread *spread) {
  const double sd = sqrt(variance - gap * gap / 6.0);
  const double per_sd = 1.0 / sd;
  const int top = axis->count - 1;
  const int lowest = node_below(axis, mean - SPLIT_REACH * sd);
  const int highest = node_below(axis, mean + SPLIT_REACH * sd) + 1;
  const int first = lowest < 0 ? 0 : lowest > top ? top : lowest;
  const int gaps = (highest < first ? first : highest > top ? top : highest) - first;
  const double *restrict node = axis->node + first;
  const double *restrict per_gap = axis->per_gap + first;
  double *restrict weight = spread->weight;

  for (int start = 0; start <= gaps; start += PACK) {
    VECTOR_LOOP
    for (int k = 0; k < PACK; k++) {
      weight[start + k] = sd * normal_shortfall((node[start + k] - mean) * per_sd);
    }
  }
  double below = 0.0;
  for (int k = 0; k < gaps; k++) {
    const double share = larger(smaller((weight[k + 1] - weight[k]) * per_gap[k], 1.0), below);
    weight[k] = share - below;
    below = share;
  }
  weight[gaps] = 1.0 - below;
  memset(weight + gaps + 1, 0, PACK * sizeof(double));
  *spread = (mass_spread){first, gaps + 1, spread->weight, 1.0, spread->room};
}

ALWAYS_INLINE void spread_mass(const mass_axis *axis, double mean, const mass_noise noise,
                               mass_spread *spread) {
  const double *node = axis->node;
  const int last = axis->count - 1;
  spread->weight = spread->room;
  if (axis->scheme == SCHEME_POINT) {
    sample_points(axis, mean, noise, spread);
    return;
  }
  // From this far out everything lands on the end node anyway.
  const double margin = (REACH + 1.0) * noise.sd;
  mean = smaller(larger(mean, node[-2] - margin), node[last + 2] + margin);
  const int below = node_below(axis, mean);
  const double gap = node[below + 1] - node[below];
  const int centre = below + (mean - node[below] >= 0.5 * gap);
  const int lowest = 1 - axis->ghosts;
  const int highest = last + axis->ghosts - PACK - 1;

  if (!(noise.sd >= NARROW * gap)) {
    spread->first = below - 1;
    spread->count = 4;
    spread->scale = 1.0;
    match_moments(node + below, mean, noise.variance, spread->weight);
  } else if (axis->scheme == SCHEME_RESOLVED) {
    split_bell(axis, mean, noise.variance, gap, spread);
  } else {
    if (axis->scheme == SCHEME_MOMENT) {
      const int reach = (int)smaller(ceil(REACH * noise.sd / gap), axis->ghosts);
      cover(spread, centre - reach, centre + reach, lowest, highest);
    } else {
      cover(spread, node_below(axis, mean - REACH * noise.sd),
            node_below(axis, mean + REACH * noise.sd) + 1, lowest, highest);
    }
    sample_bell(axis, mean, noise, spread);
  }
  fold_ends(axis->count, spread);
}

#endif
