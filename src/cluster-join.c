#include "cluster-join.h"

// The equatorial radius of WGS 84, in metres.
static const double earth_radius = 6378137.0;
static const double degree = 3.14159265358979323846 / 180.0;

// Points on the globe are placed in space, where means and distances hold across the date line.
// A chord of 10 km is a millimetre short of its arc.
cluster_node *open_clusters(const track_points *points, const allocator allocate) {
  cluster_node *nodes = allocate(points->count, sizeof(cluster_node));
  for (R_xlen_t i = 0; i < points->count; i++) {
    cluster_node *node = nodes + i;
    node->parent = (int)i;
    node->weight = points->weight == NULL ? 1.0 : points->weight[i];
    if (points->degrees) {
      const double from_axis = earth_radius * cos(degree * points->y[i]);
      node->centre[0] = from_axis * cos(degree * points->x[i]);
      node->centre[1] = from_axis * sin(degree * points->x[i]);
      node->centre[2] = earth_radius * sin(degree * points->y[i]);
    } else {
      node->centre[0] = points->x[i];
      node->centre[1] = points->y[i];
    }
  }
  return nodes;
}

static inline int earliest(cluster_node *nodes, int i) {
  while (nodes[i].parent != i) {
    nodes[i].parent = nodes[nodes[i].parent].parent;
    i = nodes[i].parent;
  }
  return i;
}

static inline double squared_distance(const cluster_node *a, const cluster_node *b) {
  const double x = a->centre[0] - b->centre[0];
  const double y = a->centre[1] - b->centre[1];
  const double z = a->centre[2] - b->centre[2];
  return x * x + y * y + z * z;
}

// Returns the earliest point of the two clusters.
static int merge(cluster_node *nodes, const int a, const int b) {
  const int first = a < b ? a : b;
  cluster_node *kept = nodes + first;
  cluster_node *joined = nodes + (a < b ? b : a);
  const double share = joined->weight / (kept->weight + joined->weight);
  for (int axis = 0; axis < 3; axis++) {
    kept->centre[axis] += share * (joined->centre[axis] - kept->centre[axis]);
  }
  kept->weight += joined->weight;
  joined->parent = first;
  return first;
}

// The first point that is beyond the window of point i, or on another track.
static R_xlen_t end_of_window(const track_points *points, const R_xlen_t i) {
  const double until = points->end[i] + points->window;
  R_xlen_t inside = i;
  R_xlen_t beyond = points->count;
  while (beyond - inside > 1) {
    const R_xlen_t middle = inside + (beyond - inside) / 2;
    if (points->track[middle] == points->track[i] && points->start[middle] <= until) {
      inside = middle;
    } else {
      beyond = middle;
    }
  }
  return beyond;
}

// Returns the number of later points that were looked at.
static R_xlen_t join_point(const track_points *points, cluster_node *nodes, const R_xlen_t i) {
  const double reach = points->radius * points->radius;
  const R_xlen_t beyond = end_of_window(points, i);
  int own = earliest(nodes, (int)i);
  cluster_node centre = nodes[own];
  for (R_xlen_t k = i + 1; k < beyond; k++) {
    const int other = earliest(nodes, (int)k);
    if (squared_distance(&centre, nodes + other) <= reach) {
      own = other == own ? own : merge(nodes, own, other);
      centre = nodes[own];
      if (!points->every) {
        return k - i;
      }
    }
  }
  return beyond - i;
}

R_xlen_t join_points(const track_points *points, cluster_node *nodes, R_xlen_t from,
                     R_xlen_t budget) {
  for (; from < points->count && budget > 0; from++) {
    budget -= join_point(points, nodes, from);
  }
  return from;
}

int number_clusters(const track_points *points, cluster_node *nodes, const double least,
                    int *cluster) {
  int clusters = 0;
  for (R_xlen_t i = 0; i < points->count; i++) {
    const int first = earliest(nodes, (int)i);
    if (first < i) {
      cluster[i] = cluster[first];
    } else {
      cluster[i] = nodes[i].weight >= least ? ++clusters : 0;
    }
  }
  return clusters;
}

void summarise_clusters(const track_points *points, const cluster_node *nodes, const int *cluster,
                        const cluster_summary *summary) {
  int seen = 0;
  for (R_xlen_t i = 0; i < points->count; i++) {
    const int c = cluster[i] - 1;
    if (c == seen) {
      const double *centre = nodes[i].centre;
      const double from_axis = hypot(centre[0], centre[1]);
      summary->x[c] = points->degrees ? atan2(centre[1], centre[0]) / degree : centre[0];
      summary->y[c] = points->degrees ? atan2(centre[2], from_axis) / degree : centre[1];
      summary->first[c] = (int)i + 1;
      summary->returns[c] = 0;
      seen++;
    } else if (c >= 0 && cluster[i - 1] != cluster[i]) {
      summary->returns[c]++;
    }
    if (c >= 0) {
      summary->last[c] = (int)i + 1;
    }
  }
}
