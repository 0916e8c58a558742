#ifndef PREDATION_IPM_MOVE_H
#define PREDATION_IPM_MOVE_H

// Sends the animals of one row of the grid to the cells that they reach next month.

#include "ipm-spread.h"

// Rows are this far apart: a whole number of packs, with zeros past the last node.
static inline R_xlen_t row_stride(const int nodes) {
  return pack_start(nodes + PACK - 1);
}

// The animals of one row that share a fate, and their expected new masses, by the cell they leave.
typedef struct {
  int count;
  int *cell;
  double *animals, *structure, *reserve;
} movers;

movers movers_allocate(R_xlen_t most, allocator allocate);

ALWAYS_INLINE void add_mover(movers *group, const int cell, const double animals,
                             const double structure, const double reserve) {
  const int k = group->count++;
  group->cell[k] = cell;
  group->animals[k] = animals;
  group->structure[k] = structure;
  group->reserve[k] = reserve;
}

typedef struct {
  const mass_axis *structure, *reserve;
  const mass_noise *structure_noise; // the row's
  const mass_noise *reserve_noise;   // one for each cell
} move_rule;

typedef struct {
  double *gathered;
  int *zeros; // as cells, these give a whole group the same noise
  mass_bells *structures, *reserves;
  mass_spread down, along;
} move_workspace;

// `ghosts` is the most that any axis has.
move_workspace moves_allocate(int nodes, int ghosts, allocator allocate);

// Adds a group whose structure and reserve both change to the rows of `next`, and empties it.
void move_both(const move_rule *rule, movers *group, double *next, move_workspace *work);

// Animals that do not grow all share their row's spread of structure. So each such group is
// gathered along the reserve axis, which empties it, and then all are moved at once.
void gather_reserves(const move_rule *rule, movers *group, move_workspace *work);
void move_gathered(const move_rule *rule, double structure, double *next, move_workspace *work);

#endif
