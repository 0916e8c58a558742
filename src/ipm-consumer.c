#include "ipm-consumer.h"

// Cells with less than this share of the animals are not worth spreading. Their survivors stay
// where they are, until there are too few for a double to hold quickly.
static const double NEGLIGIBLE = 1e-13;
static const double NEGLIGIBLE_IF_RESOLVED = 1e-7;
static const double VANISHED = 1e-40;
static const double DAYS_IN_MONTH = 30.0;

// The share of a cell that is past a threshold, when its node is `margin` past and the margin
// changes by `span` across the cell. This is what frees the integrated scheme from where the nodes
// happen to fall; the other schemes go by the node alone.
static inline double share_past(const int scheme, const double margin, const double span,
                                const bool inclusive) {
  if (scheme == SCHEME_MOMENT || scheme == SCHEME_POINT || !(span > 0.0)) {
    return margin > 0.0 || (inclusive && margin == 0.0);
  }
  return smaller(larger(0.5 + margin / span, 0.0), 1.0);
}

double widest_noise(const double *p, const int variance) {
  const int young = variance + (OFFSPRING_VAR_STRUCTURE - GROWTH_VAR_STRUCTURE);
  return sqrt(fmax(p[variance], p[young]));
}

static mass_noise *noise_by_node(const double intercept, const double slope, const double *nodes,
                                 const int n, const allocator allocate) {
  mass_noise *noise = allocate(n, sizeof(mass_noise));
  // Small animals vary less, by up to 1 kg^2. Where that would be too much, they lose it all.
  const double drop = intercept >= exp(-slope * nodes[0]) ? 1.0 : intercept;
  for (int k = 0; k < n; k++) {
    const double variance = larger(intercept - drop * exp(-slope * nodes[k]), 0.0);
    noise[k] = (mass_noise){variance, sqrt(variance), -0.5 / larger(variance, 1e-12)};
  }
  return noise;
}

consumer consumer_prepare(const double *p, const double *structure, const double *reserve,
                          const double *founders, const int n, const int scheme,
                          const allocator allocate) {
  const R_xlen_t stride = row_stride(n);
  const R_xlen_t cells = n * stride;
  const consumer species = {
      .p = p,
      .nodes = n,
      .structure =
          axis_prepare(structure, n, scheme, widest_noise(p, GROWTH_VAR_STRUCTURE), allocate),
      .reserve = axis_prepare(reserve, n, scheme, widest_noise(p, GROWTH_VAR_RESERVE), allocate),
      .founders = founders,
      .appetite = allocate(cells, sizeof(double)),
      .upkeep = allocate(cells, sizeof(double)),
      .nourished = allocate(cells, sizeof(double)),
      .immature = allocate(n, sizeof(double)),
      .frailty = allocate(n, sizeof(double)),
      .structure_noise =
          noise_by_node(p[GROWTH_VAR_STRUCTURE], p[GROWTH_VAR_SLOPE], structure, n, allocate),
      .reserve_noise =
          noise_by_node(p[GROWTH_VAR_RESERVE], p[GROWTH_VAR_SLOPE], reserve, n, allocate),
      .young_structure_noise =
          noise_by_node(p[OFFSPRING_VAR_STRUCTURE], p[OFFSPRING_VAR_SLOPE], structure, n, allocate),
      .young_reserve_noise =
          noise_by_node(p[OFFSPRING_VAR_RESERVE], p[OFFSPRING_VAR_SLOPE], reserve, n, allocate)};
  const double b = p[STARVATION_RATIO];
  for (R_xlen_t i = 0; i < n; i++) {
    const double s = structure[i];
    species.immature[i] =
        share_past(scheme, p[MATURITY_MASS] - s, species.structure.width[i], true);
    for (R_xlen_t j = 0; j < n; j++) {
      const double r = reserve[j];
      species.frailty[j] = -(p[SURVIVAL_INTERCEPT] + p[SURVIVAL_SLOPE] * r);
      const double hunger =
          1.0 / (1.0 + exp(-p[SATIATION_STEEPNESS] * (p[TARGET_RESERVE] * (s + r) - r)));
      const double span =
          hypot((1.0 - b) * species.reserve.width[j], b * species.structure.width[i]);
      species.appetite[j + i * stride] = p[INTAKE_COEF] * cbrt(s * s) * hunger;
      species.upkeep[j + i * stride] = DAYS_IN_MONTH * p[MAINTENANCE] * pow(s + r, 0.75);
      species.nourished[j + i * stride] =
          b > 0.0 ? share_past(scheme, r / (s + r) - b, span / (s + r), true) : 1.0;
    }
  }
  return species;
}

consumer_workspace consumer_allocate(const int n, const int ghosts, const allocator allocate) {
  const R_xlen_t stride = row_stride(n);
  return (consumer_workspace){.next = allocate(n * stride, sizeof(double)),
                              .balance = allocate(stride, sizeof(double)),
                              .survivors = allocate(stride, sizeof(double)),
                              .survival = allocate(stride, sizeof(double)),
                              .killed = allocate(stride, sizeof(double)),
                              .growing = movers_allocate(stride, allocate),
                              .resting = movers_allocate(stride, allocate),
                              .mothers = movers_allocate(stride, allocate),
                              .young = movers_allocate(stride, allocate),
                              .moves = moves_allocate(n, ghosts, allocate)};
}

// Sums along a row are kept in PACK parts, so that they round alike with vectors of any width.
WIDE_VECTORS static consumer_census sum_census(const consumer *species, const double *numbers) {
  const R_xlen_t n = species->nodes;
  const R_xlen_t stride = row_stride(species->nodes);
  const double *r = species->reserve.node;
  consumer_census census = {0};
  for (R_xlen_t i = 0; i < n; i++) {
    const double *row = numbers + i * stride;
    const double *appetite = species->appetite + i * stride;
    double counts[PACK] = {0.0};
    double reserves[PACK] = {0.0};
    double appetites[PACK] = {0.0};
    for (R_xlen_t j = 0; j < n; j += PACK) {
      EACH_IN_PACK(c) {
        counts[c] += row[j + c];
        reserves[c] += row[j + c] * r[j + c];
        appetites[c] += row[j + c] * appetite[j + c];
      }
    }
    const double count = pack_sum(counts);
    census.number += count;
    census.structure += count * species->structure.node[i];
    census.reserve += pack_sum(reserves);
    census.appetite += pack_sum(appetites);
    census.edge[0] += i == 0 ? count : 0.0;
    census.edge[1] += i == n - 1 ? count : 0.0;
    census.edge[2] += row[0];
    census.edge[3] += row[n - 1];
  }
  return census;
}

consumer_census take_census(const consumer *species, const double *numbers) {
  return sum_census(species, numbers);
}

WIDE_VECTORS static consumer_losses sum_losses(const consumer *species, const double *numbers,
                                               const double *survival, const double *killed) {
  const R_xlen_t n = species->nodes;
  const R_xlen_t stride = row_stride(species->nodes);
  const double *r = species->reserve.node;
  consumer_losses losses = {0};
  for (R_xlen_t i = 0; i < n; i++) {
    const double *row = numbers + i * stride;
    const double *nourished = species->nourished + i * stride;
    const double s = species->structure.node[i];
    double counts[PACK] = {0.0};
    double deaths[PACK] = {0.0};
    double dead_mass[PACK] = {0.0};
    double kills[PACK] = {0.0};
    for (R_xlen_t j = 0; j < n; j += PACK) {
      EACH_IN_PACK(c) {
        const double dead = row[j + c] * (1.0 - nourished[j + c] * survival[j + c]);
        counts[c] += row[j + c];
        deaths[c] += dead;
        dead_mass[c] += dead * (s + r[j + c]);
        kills[c] += row[j + c] * nourished[j + c] * killed[j + c];
      }
    }
    const double adult = 1.0 - species->immature[i];
    losses.deaths += pack_sum(deaths);
    losses.dead_mass += pack_sum(dead_mass);
    losses.kills += pack_sum(kills);
    losses.adults += adult * pack_sum(counts);
    losses.adult_survivors += adult * (pack_sum(counts) - pack_sum(deaths));
  }
  return losses;
}

consumer_losses count_losses(const consumer *species, const double *numbers,
                             const double predator_mass, const consumer_workspace *work) {
  for (int j = 0; j < species->nodes; j++) {
    const double frailty = species->frailty[j];
    work->survival[j] = 1.0 / (1.0 + exp(frailty + species->p[PREDATOR_EFFECT] * predator_mass));
    work->killed[j] = 1.0 / (1.0 + exp(frailty)) - work->survival[j];
  }
  return sum_losses(species, numbers, work->survival, work->killed);
}

// The share of a cell's adults whose reserve, after feeding, is enough to breed on.
static double breeding_share(const consumer *species, const double *balance, const int i,
                             const int j) {
  const double g = species->p[BREEDING_RATIO];
  const double *r = species->reserve.node;
  const double z = species->structure.node[i] + r[j];
  const int low = j > 0 ? j - 1 : j;
  const int high = j < species->nodes - 1 ? j + 1 : j;
  const double slope = (balance[high] - balance[low]) / (r[high] - r[low]) - g;
  const double span = hypot(slope * species->reserve.width[j], g * species->structure.width[i]);
  return share_past(species->structure.scheme, balance[j] / z - g, span / z, false);
}

static void add_young(const consumer *species, const int j, const double young,
                      consumer_workspace *work) {
  const double *p = species->p;
  const double invested = p[BREEDING_FRACTION] * work->balance[j] / p[LITTER_SIZE];
  const double share = p[OFFSPRING_STRUCTURE_SHARE];
  add_mover(&work->young, j, young, share * p[OFFSPRING_STRUCTURE_EFFICIENCY] * invested,
            (1.0 - share) * p[OFFSPRING_RESERVE_EFFICIENCY] * invested);
}

// Sorts the animals of cell (i, j) by their fate, and returns their births.
ALWAYS_INLINE double sort_cell(const consumer *species, const int i, const int j,
                               const double animals, const bool breeding,
                               consumer_workspace *work) {
  const double *p = species->p;
  const double s = species->structure.node[i];
  const double survivors = work->survivors[j];
  const double reserve = work->balance[j];
  const double growing = reserve > 0.0 ? species->immature[i] : 0.0;
  const double adult = 1.0 - species->immature[i];
  const double breeders =
      breeding && adult > 0.0 ? adult * breeding_share(species, work->balance, i, j) : 0.0;
  const double resting = 1.0 - growing - breeders;
  if (growing * survivors > 0.0) {
    add_mover(&work->growing, j, growing * survivors,
              s + p[GROWTH_FRACTION] * p[GROWTH_EFFICIENCY] * reserve,
              (1.0 - p[GROWTH_FRACTION]) * reserve);
  }
  if (resting * survivors > 0.0) {
    add_mover(&work->resting, j, resting * survivors, s, reserve);
  }
  if (!(breeders > 0.0)) {
    return 0.0;
  }
  add_mover(&work->mothers, j, breeders * survivors, s, (1.0 - p[BREEDING_FRACTION]) * reserve);
  const double young = p[LITTER_SIZE] * (1.0 - p[NEONATAL_MORTALITY]) * breeders * animals;
  add_young(species, j, young, work);
  return young;
}

// Works out row i's survivors, and their reserves after feeding. `energy` is that from each kg of
// appetite.
ALWAYS_INLINE void feed_row(const consumer *species, const double *row, const int i,
                            const double energy, const consumer_workspace *work) {
  const R_xlen_t stride = row_stride(species->nodes);
  const double *appetite = species->appetite + i * stride;
  const double *upkeep = species->upkeep + i * stride;
  const double *nourished = species->nourished + i * stride;
  const double *r = species->reserve.node;
  const double *survival = work->survival;
  double *balance = work->balance;
  double *survivors = work->survivors;
  const double stored = 1.0 / species->p[ANABOLIC_COST];
  const double burnt = 1.0 / species->p[CATABOLIC_YIELD];
  VECTOR_LOOP
  for (R_xlen_t j = 0; j < stride; j++) {
    const double surplus = energy * appetite[j] - upkeep[j];
    balance[j] = r[j] + surplus * (surplus > 0.0 ? stored : burnt);
    survivors[j] = row[j] * nourished[j] * survival[j];
  }
}

static void move_row(const consumer *species, const int i, consumer_workspace *work) {
  const move_rule growth = {&species->structure, &species->reserve, species->structure_noise + i,
                            species->reserve_noise};
  const move_rule birth = {&species->structure, &species->reserve,
                           species->young_structure_noise + i, species->young_reserve_noise};
  move_both(&growth, &work->growing, work->next, &work->moves);
  move_both(&birth, &work->young, work->next, &work->moves);
  if (work->resting.count + work->mothers.count > 0) {
    gather_reserves(&growth, &work->resting, &work->moves);
    gather_reserves(&growth, &work->mothers, &work->moves);
    move_gathered(&growth, species->structure.node[i], work->next, &work->moves);
  }
}

WIDE_VECTORS static double advance_row(const consumer *species, const double *row, const int i,
                                       const double total, const double energy, const bool breeding,
                                       consumer_workspace *work) {
  const int n = species->nodes;
  const double fewest =
      total * (species->reserve.scheme == SCHEME_RESOLVED ? NEGLIGIBLE_IF_RESOLVED : NEGLIGIBLE);
  const double vanished = VANISHED * total;
  feed_row(species, row, i, energy, work);
  double *next = work->next + i * row_stride(n);
  const double *survivors = work->survivors;
  // The survivors of negligible cells stay where they are.
  VECTOR_LOOP
  for (int j = 0; j < row_stride(n); j++) {
    const double left = survivors[j];
    const double kept = left > vanished ? left : 0.0;
    next[j] += row[j] > fewest ? 0.0 : kept;
  }
  double births = 0.0;
  for (int j = 0; j < n; j++) {
    if (row[j] > fewest) {
      births += sort_cell(species, i, j, row[j], breeding, work);
    }
  }
  move_row(species, i, work);
  return births;
}

double advance_consumer(const consumer *species, double *numbers, const double total,
                        const double fed, const bool breeding, consumer_workspace *work) {
  const double *p = species->p;
  const R_xlen_t stride = row_stride(species->nodes);
  const size_t bytes = (size_t)(species->nodes * stride) * sizeof(double);
  const double energy = p[FOOD_ENERGY] * p[EDIBLE_FRACTION] * (1.0 - p[SCAVENGED_FRACTION]) * fed;
  double births = 0.0;
  memset(work->next, 0, bytes);
  for (int i = 0; i < species->nodes; i++) {
    births += advance_row(species, numbers + i * stride, i, total, energy, breeding, work);
  }
  memcpy(numbers, work->next, bytes);
  return births;
}
