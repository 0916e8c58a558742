#include "ipm-move.h"

movers movers_allocate(const R_xlen_t most, const allocator allocate) {
  return (movers){.cell = allocate(most, sizeof(int)),
                  .animals = allocate(most, sizeof(double)),
                  .structure = allocate(most, sizeof(double)),
                  .reserve = allocate(most, sizeof(double))};
}

static mass_spread spread_allocate(const int n, const int ghosts, const allocator allocate) {
  mass_spread spread = {0};
  for (int c = 0; c < PACK; c++) {
    spread.weight[c] = (double *)allocate(n + 2 * (R_xlen_t)ghosts, sizeof(double)) + ghosts;
  }
  return spread;
}

move_workspace moves_allocate(const int n, const int ghosts, const allocator allocate) {
  const R_xlen_t stride = row_stride(n);
  return (move_workspace){.gathered = allocate(stride, sizeof(double)),
                          .zeros = allocate(stride, sizeof(int)),
                          .structures = allocate(stride / PACK, sizeof(mass_bells)),
                          .reserves = allocate(stride / PACK, sizeof(mass_bells)),
                          .down = spread_allocate(n, ghosts, allocate),
                          .along = spread_allocate(n, ghosts, allocate)};
}

// Fills out the last pack with empty copies of its last cell.
ALWAYS_INLINE void fill_pack(movers *group) {
  const int last = group->count - 1;
  while (group->count % PACK != 0) {
    add_mover(group, group->cell[last], 0.0, group->structure[last], group->reserve[last]);
  }
}

// A whole group is located before any of it is spread, so that the processor can overlap the
// searches.
WIDE_VECTORS static void locate_group(const mass_axis *axis, const int count, const double *mean,
                                      const mass_noise *noise, const int *cell, mass_bells *bells) {
  for (int k = 0; k < count; k += PACK) {
    locate_bells(axis, mean + k, noise, cell + k, bells + k / PACK);
  }
  for (int pack = 0; axis->scheme == SCHEME_RESOLVED && pack < count / PACK; pack++) {
    if (bells[pack].wide_count > 0) {
      narrow_bells(axis, bells + pack);
    }
  }
}

// One copy of all that spread_bells() inlines.
WIDE_VECTORS static void spread_pack(const mass_axis *axis, const mass_bells *bells,
                                     mass_spread *spread) {
  spread_bells(axis, bells, spread);
}

// Adds each cell's animals to a row, by its weights.
ALWAYS_INLINE void add_spread(double *row, const mass_spread *spread, const double *animals) {
  const double *a = spread->weight[0];
  const double *b = spread->weight[1];
  const double *c = spread->weight[2];
  const double *d = spread->weight[3];
  const double each[PACK] = {animals[0], animals[1], animals[2], animals[3]};
  for (R_xlen_t start = pack_start(spread->first); start <= spread->last; start += PACK) {
    EACH_IN_PACK(k) {
      const R_xlen_t j = start + k;
      row[j] += (each[0] * a[j] + each[1] * b[j]) + (each[2] * c[j] + each[3] * d[j]);
    }
  }
}

WIDE_VECTORS static void move_packs(const move_rule *rule, const movers *group, double *next,
                                    move_workspace *work) {
  const R_xlen_t stride = row_stride(rule->reserve->count);
  for (int k = 0; k < group->count; k += PACK) {
    spread_pack(rule->structure, work->structures + k / PACK, &work->down);
    spread_pack(rule->reserve, work->reserves + k / PACK, &work->along);
    for (int i = work->down.first; i <= work->down.last; i++) {
      double animals[PACK];
      UNROLLED
      for (int c = 0; c < PACK; c++) {
        animals[c] = group->animals[k + c] * work->down.weight[c][i];
      }
      add_spread(next + i * stride, &work->along, animals);
    }
    clear_spread(&work->down);
    clear_spread(&work->along);
  }
}

void move_both(const move_rule *rule, movers *group, double *next, move_workspace *work) {
  if (group->count == 0) {
    return;
  }
  fill_pack(group);
  locate_group(rule->structure, group->count, group->structure, rule->structure_noise, work->zeros,
               work->structures);
  locate_group(rule->reserve, group->count, group->reserve, rule->reserve_noise, group->cell,
               work->reserves);
  move_packs(rule, group, next, work);
  group->count = 0;
}

void gather_reserves(const move_rule *rule, movers *group, move_workspace *work) {
  fill_pack(group);
  locate_group(rule->reserve, group->count, group->reserve, rule->reserve_noise, group->cell,
               work->reserves);
  for (int k = 0; k < group->count; k += PACK) {
    spread_pack(rule->reserve, work->reserves + k / PACK, &work->along);
    add_spread(work->gathered, &work->along, group->animals + k);
    clear_spread(&work->along);
  }
  group->count = 0;
}

void move_gathered(const move_rule *rule, const double structure, double *next,
                   move_workspace *work) {
  const R_xlen_t stride = row_stride(rule->reserve->count);
  const double unchanged[PACK] = {structure, structure, structure, structure};
  locate_group(rule->structure, PACK, unchanged, rule->structure_noise, work->zeros,
               work->structures);
  spread_pack(rule->structure, work->structures, &work->down);
  const double *gathered = work->gathered;
  for (int i = work->down.first; i <= work->down.last; i++) {
    const double share = work->down.weight[0][i];
    double *row = next + i * stride;
    VECTOR_LOOP
    for (R_xlen_t j = 0; j < stride; j++) {
      row[j] += share * gathered[j];
    }
  }
  clear_spread(&work->down);
  memset(work->gathered, 0, (size_t)stride * sizeof(double));
}
