#ifndef PREDATION_CLUSTER_JOIN_H
#define PREDATION_CLUSTER_JOIN_H

// The sequential clustering of Clapp and colleagues (doi:10.1111/2041-210X.13572). In time order a
// point, or the centre of its cluster, joins the first later point or cluster within the radius and
// the window.

#include "core-types.h"

// Points in order of `track`, and within it of `start`. A fix has `end` equal to `start`.
typedef struct {
  R_xlen_t count;
  const int *track;
  const double *start;
  const double *end;
  const double *x; // longitude, or easting in metres
  const double *y;
  const double *weight; // the fixes behind each point; NULL for one each
  bool degrees;
  bool every; // join all that are in reach, not only the first
  double radius;
  double window; // in the unit of `start`
} track_points;

// A cluster is known by its earliest point, which holds the centre and weight of the whole.
typedef struct {
  double centre[3];
  double weight;
  int parent;
} cluster_node;

typedef struct {
  int *first; // points, counted from 1
  int *last;
  int *returns;
  double *x;
  double *y;
} cluster_summary;

cluster_node *open_clusters(const track_points *points, allocator allocate);

// Takes the points from `from` on, for about `budget` comparisons. Returns the next point.
R_xlen_t join_points(const track_points *points, cluster_node *nodes, R_xlen_t from,
                     R_xlen_t budget);

// Numbers from 1 the clusters that weigh at least `least`, with 0 for other points. Returns how
// many there are.
int number_clusters(const track_points *points, cluster_node *nodes, double least, int *cluster);

void summarise_clusters(const track_points *points, const cluster_node *nodes, const int *cluster,
                        const cluster_summary *summary);

#endif
