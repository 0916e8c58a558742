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
  const R_xlen_t cells = (R_xlen_t)n * n;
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
      species.appetite[j + i * n] = p[INTAKE_COEF] * cbrt(s * s) * hunger;
      species.upkeep[j + i * n] = DAYS_IN_MONTH * p[MAINTENANCE] * pow(s + r, 0.75);
      species.nourished[j + i * n] =
          b > 0.0 ? share_past(scheme, r / (s + r) - b, span / (s + r), true) : 1.0;
    }
  }
  return species;
}

consumer_workspace consumer_allocate(const int n, const R_xlen_t longest_axis,
                                     const allocator allocate) {
  return (consumer_workspace){
      .next = allocate(n * row_stride(n), sizeof(double)),
      .staying = allocate(row_stride(n), sizeof(double)),
      .balance = allocate(n, sizeof(double)),
      .survival = allocate(2 * (R_xlen_t)n, sizeof(double)),
      .down = {.room = allocate(longest_axis + (R_xlen_t)2 * PACK, sizeof(double))},
      .along = {.room = allocate(longest_axis + (R_xlen_t)2 * PACK, sizeof(double))}};
}

consumer_census take_census(const consumer *species, const double *numbers) {
  const R_xlen_t n = species->nodes;
  consumer_census census = {0};
  for (R_xlen_t i = 0; i < n; i++) {
    const double *row = numbers + i * row_stride(species->nodes);
    double count = 0.0;
    for (R_xlen_t j = 0; j < n; j++) {
      count += row[j];
      census.reserve += row[j] * species->reserve.node[j];
      census.appetite += row[j] * species->appetite[j + i * n];
    }
    census.number += count;
    census.structure += count * species->structure.node[i];
    census.edge[0] += i == 0 ? count : 0.0;
    census.edge[1] += i == n - 1 ? count : 0.0;
    census.edge[2] += row[0];
    census.edge[3] += row[n - 1];
  }
  return census;
}

consumer_losses count_losses(const consumer *species, const double *numbers,
                             const double predator_mass, const consumer_workspace *work) {
  const R_xlen_t n = species->nodes;
  double *survival = work->survival;
  double *killed = work->survival + n;
  for (R_xlen_t j = 0; j < n; j++) {
    const double frailty = species->frailty[j];
    survival[j] = 1.0 / (1.0 + exp(frailty + species->p[PREDATOR_EFFECT] * predator_mass));
    killed[j] = 1.0 / (1.0 + exp(frailty)) - survival[j];
  }
  consumer_losses losses = {0};
  for (R_xlen_t i = 0; i < n; i++) {
    const double *row = numbers + i * row_stride(species->nodes);
    const double *nourished = species->nourished + i * n;
    double count = 0.0;
    double deaths = 0.0;
    for (R_xlen_t j = 0; j < n; j++) {
      const double dead = row[j] * (1.0 - nourished[j] * survival[j]);
      count += row[j];
      deaths += dead;
      losses.dead_mass += dead * (species->structure.node[i] + species->reserve.node[j]);
      losses.kills += row[j] * nourished[j] * killed[j];
    }
    losses.deaths += deaths;
    losses.adults += (1.0 - species->immature[i]) * count;
    losses.adult_survivors += (1.0 - species->immature[i]) * (count - deaths);
  }
  return losses;
}

ALWAYS_INLINE void add_spread(double *row, const mass_spread *spread, const double animals) {
  double *to = row + spread->first;
  const double *weight = spread->weight;
  const double each = animals * spread->scale;
  for (int start = 0; start < spread->count; start += PACK) {
    VECTOR_LOOP
    for (int k = 0; k < PACK; k++) {
      to[start + k] += each * weight[start + k];
    }
  }
}

ALWAYS_INLINE void add_outer(const consumer *species, const mass_spread *down,
                             const mass_spread *along, const double animals, double *next) {
  const double each = animals * down->scale;
  for (int k = 0; k < down->count; k++) {
    add_spread(next + (down->first + k) * row_stride(species->nodes), along,
               each * down->weight[k]);
  }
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

static void bear_young(const consumer *species, const int i, const int j, const double young,
                       consumer_workspace *work) {
  const double *p = species->p;
  const double invested = p[BREEDING_FRACTION] * work->balance[j] / p[LITTER_SIZE];
  const double share = p[OFFSPRING_STRUCTURE_SHARE];
  spread_mass(&species->structure, share * p[OFFSPRING_STRUCTURE_EFFICIENCY] * invested,
              species->young_structure_noise[i], &work->down);
  spread_mass(&species->reserve, (1.0 - share) * p[OFFSPRING_RESERVE_EFFICIENCY] * invested,
              species->young_reserve_noise[j], &work->along);
  add_outer(species, &work->down, &work->along, young, work->next);
}

// Animals that do not grow all share their row's spread of structure, so they are gathered along
// the reserve axis first and spread once.
WIDE_VECTORS static double advance_row(const consumer *species, const double *row, const int i,
                                       const double total, const bool breeding,
                                       consumer_workspace *work) {
  const double *p = species->p;
  const int n = species->nodes;
  const double s = species->structure.node[i];
  double births = 0.0;
  const double fewest =
      total * (species->reserve.scheme == SCHEME_RESOLVED ? NEGLIGIBLE_IF_RESOLVED : NEGLIGIBLE);
  bool any_stay = false;
  for (int j = 0; j < n; j++) {
    const double survivors = row[j] * species->nourished[j + (R_xlen_t)i * n] * work->survival[j];
    if (!(row[j] > fewest)) {
      work->next[j + i * row_stride(n)] += survivors > VANISHED * total ? survivors : 0.0;
      continue;
    }
    const double reserve = work->balance[j];
    const double growing = reserve > 0.0 ? species->immature[i] : 0.0;
    const double adult = 1.0 - species->immature[i];
    const double breeders =
        breeding && adult > 0.0 ? adult * breeding_share(species, work->balance, i, j) : 0.0;
    if (growing * survivors > 0.0) {
      const double grown = s + p[GROWTH_FRACTION] * p[GROWTH_EFFICIENCY] * reserve;
      spread_mass(&species->structure, grown, species->structure_noise[i], &work->down);
      spread_mass(&species->reserve, (1.0 - p[GROWTH_FRACTION]) * reserve,
                  species->reserve_noise[j], &work->along);
      add_outer(species, &work->down, &work->along, growing * survivors, work->next);
    }
    if (breeders > 0.0) {
      const double young = p[LITTER_SIZE] * (1.0 - p[NEONATAL_MORTALITY]) * breeders * row[j];
      births += young;
      bear_young(species, i, j, young, work);
    }
    const double shares[2] = {1.0 - growing - breeders, breeders};
    for (int bred = 0; bred < 2; bred++) {
      if (shares[bred] * survivors > 0.0) {
        spread_mass(&species->reserve, (1.0 - bred * p[BREEDING_FRACTION]) * reserve,
                    species->reserve_noise[j], &work->along);
        add_spread(work->staying, &work->along, shares[bred] * survivors);
        any_stay = true;
      }
    }
  }
  if (any_stay) {
    const mass_spread staying = {0, n, work->staying, 1.0, NULL};
    spread_mass(&species->structure, s, species->structure_noise[i], &work->down);
    add_outer(species, &work->down, &staying, 1.0, work->next);
    memset(work->staying, 0, (size_t)row_stride(n) * sizeof(double));
  }
  return births;
}

double advance_consumer(const consumer *species, double *numbers, const double total,
                        const double fed, const bool breeding, consumer_workspace *work) {
  const double *p = species->p;
  const R_xlen_t n = species->nodes;
  const size_t bytes = (size_t)(n * row_stride(species->nodes)) * sizeof(double);
  const double energy = p[FOOD_ENERGY] * p[EDIBLE_FRACTION] * (1.0 - p[SCAVENGED_FRACTION]) * fed;
  const double stored = 1.0 / p[ANABOLIC_COST];
  const double burnt = 1.0 / p[CATABOLIC_YIELD];
  double births = 0.0;
  memset(work->next, 0, bytes);
  for (int i = 0; i < n; i++) {
    for (R_xlen_t j = 0; j < n; j++) {
      const double surplus = energy * species->appetite[j + i * n] - species->upkeep[j + i * n];
      work->balance[j] = species->reserve.node[j] + surplus * (surplus > 0.0 ? stored : burnt);
    }
    births +=
        advance_row(species, numbers + i * row_stride(species->nodes), i, total, breeding, work);
  }
  memcpy(numbers, work->next, bytes);
  return births;
}
