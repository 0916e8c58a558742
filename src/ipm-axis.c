#include "ipm-axis.h"

int axis_ghosts(const double *nodes, const int count, const double widest) {
  const double spacing = fmin(nodes[1] - nodes[0], nodes[count - 1] - nodes[count - 2]);
  return (int)fmin(ceil(2.0 * (REACH + 1.0) * widest / spacing) + 8.0 + 2 * PACK, 1e7);
}

mass_axis axis_prepare(const double *nodes, const int count, const int scheme, const double widest,
                       const allocator allocate) {
  const int ghosts = axis_ghosts(nodes, count, widest);
  const int all = count + 2 * ghosts;
  double *node = (double *)allocate(all, sizeof(double)) + ghosts;
  double *width = (double *)allocate(all, sizeof(double)) + ghosts;
  double *per_gap = (double *)allocate(all, sizeof(double)) + ghosts;
  memcpy(node, nodes, (size_t)count * sizeof(double));
  for (int k = 1; k <= ghosts; k++) {
    node[-k] = nodes[0] - k * (nodes[1] - nodes[0]);
    node[count - 1 + k] = nodes[count - 1] + k * (nodes[count - 1] - nodes[count - 2]);
  }
  for (int k = 1 - ghosts; k < count + ghosts - 1; k++) {
    width[k] = 0.5 * (node[k + 1] - node[k - 1]);
    per_gap[k] = 1.0 / (node[k + 1] - node[k]);
  }
  // The guide stops at the farthest mass that a kernel reaches, which keeps its steps short.
  const double margin = 2.0 * (REACH + 1.0) * widest;
  const double lowest = larger(node[-2] - margin, node[-ghosts]);
  const double highest = smaller(node[count + 1] + margin, node[count + ghosts - 1]);
  const int guide_count = 8 * all;
  const double scale = guide_count / (highest - lowest);
  int *guide = allocate(guide_count + 1, sizeof(int));
  for (int step = 0, k = -ghosts; step <= guide_count; step++) {
    while (k < count + ghosts - 2 && node[k + 1] < lowest + step / scale) {
      k++;
    }
    guide[step] = k;
  }
  return (mass_axis){count,   scheme, ghosts, node,  width,
                     per_gap, lowest, scale,  guide, guide_count};
}
