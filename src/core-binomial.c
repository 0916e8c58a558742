#include "core-binomial.h"

// Below this mean, counting up from 0 is quicker than halving.
static const double SMALL_MEAN = 30.0;

// Marsaglia & Tsang's (2000) method, for a shape of at least 1.
static double random_gamma(random_stream *stream, const double shape) {
  const double d = shape - 1.0 / 3.0;
  const double c = 1.0 / sqrt(9.0 * d);
  for (;;) {
    const double z = random_normal(stream);
    const double root = 1.0 + c * z;
    const double v = root * root * root;
    const double u = random_uniform(stream);
    if (v > 0.0 &&
        (u < 1.0 - 0.0331 * z * z * z * z || log(u) < 0.5 * z * z + d * (1.0 - v + log(v)))) {
      return d * v;
    }
  }
}

static double count_up(random_stream *stream, const double trials, const double chance) {
  const double odds = chance / (1.0 - chance);
  double mass = exp(trials * log1p(-chance));
  double left = random_uniform(stream);
  double count = 0.0;
  while (left > mass && count < trials && mass > 0.0) {
    left -= mass;
    mass *= odds * (trials - count) / (count + 1.0);
    count += 1.0;
  }
  return count;
}

// The trials are uniforms, of which those below `chance` count. The one nearest to it in rank is
// beta, and settles all those on one side of it (Devroye 1986, chapter 10).
static double random_binomial(random_stream *stream, double trials, double chance) {
  double count = 0.0;
  while (trials * fmin(chance, 1.0 - chance) > SMALL_MEAN) {
    const double rank = floor(trials * chance);
    const double below = random_gamma(stream, rank);
    const double value = below / (below + random_gamma(stream, trials + 1.0 - rank));
    if (value <= chance) {
      count += rank;
      trials -= rank;
      chance = (chance - value) / (1.0 - value);
    } else {
      trials = rank - 1.0;
      chance /= value;
    }
  }
  return count + (chance > 0.5 ? trials - count_up(stream, trials, 1.0 - chance)
                               : count_up(stream, trials, chance));
}

binomial_tables *binomial_allocate(const allocator allocate) {
  const R_xlen_t cells = (TABLED_TRIALS + 1) * (TABLED_TRIALS + 2) / 2;
  binomial_tables *tables = allocate(1, sizeof(binomial_tables));
  tables->threshold = allocate(cells, sizeof(double));
  tables->alias = allocate(cells, 1);
  return tables;
}

static inline int table_start(const int trials) {
  return trials * (trials + 1) / 2;
}

// Each outcome's probability, times the number of outcomes.
static void scaled_masses(const int trials, const double chance, double *mass) {
  const int mode = (int)fmin(trials, (trials + 1) * chance);
  double total = mass[mode] = 1.0;
  for (int k = mode; k < trials; k++) {
    total += mass[k + 1] = mass[k] * (chance * (trials - k) / ((1.0 - chance) * (k + 1)));
  }
  for (int k = mode; k > 0; k--) {
    total += mass[k - 1] = mass[k] * ((1.0 - chance) * k / (chance * (trials - k + 1)));
  }
  for (int k = 0; k <= trials; k++) {
    mass[k] *= (trials + 1) / total;
  }
}

static void build_table(const int trials, const double chance, binomial_tables *tables) {
  double *threshold = tables->threshold + table_start(trials);
  unsigned char *alias = tables->alias + table_start(trials);
  int light[TABLED_TRIALS + 1];
  int heavy[TABLED_TRIALS + 1];
  int lights = 0;
  int heavies = 0;
  scaled_masses(trials, chance, threshold);
  for (int k = 0; k <= trials; k++) {
    alias[k] = (unsigned char)k;
    *(threshold[k] < 1.0 ? light + lights++ : heavy + heavies++) = k;
  }
  while (lights > 0 && heavies > 0) {
    const int taker = light[--lights];
    const int giver = heavy[heavies - 1];
    alias[taker] = (unsigned char)giver;
    threshold[giver] -= 1.0 - threshold[taker];
    if (threshold[giver] < 1.0) {
      light[lights++] = heavy[--heavies];
    }
  }
  tables->built[trials] = true;
}

static inline int tabled_binomial(random_stream *stream, const int trials, const double chance,
                                  binomial_tables *tables) {
  if (!tables->built[trials]) {
    build_table(trials, chance, tables);
  }
  const double spot = random_uniform(stream) * (trials + 1);
  const int outcome = (int)spot;
  const int cell = table_start(trials) + outcome;
  const int other = tables->alias[cell];
  return other + (outcome - other) * (spot - outcome < tables->threshold[cell]);
}

void random_multinomials(random_stream *streams, const R_xlen_t replicates, const double total,
                         const double *weight, const int classes, double *counts,
                         binomial_tables *tables) {
  const bool tabled = tables != NULL && total <= TABLED_TRIALS;
  double *left = counts + (classes - 1) * replicates;
  for (R_xlen_t r = 0; r < replicates; r++) {
    left[r] = total;
  }
  for (int k = 0; k < classes - 1; k++) {
    double rest = 0.0;
    for (int later = classes - 1; later >= k; later--) {
      rest += weight[later];
    }
    const double chance = rest > 0.0 ? weight[k] / rest : 0.0;
    double *count = counts + k * replicates;
    if (tabled) {
      memset(tables->built, 0, sizeof(tables->built));
    }
    for (R_xlen_t r = 0; r < replicates; r++) {
      count[r] = tabled ? tabled_binomial(streams + r, (int)left[r], chance, tables)
                        : random_binomial(streams + r, left[r], chance);
      left[r] -= count[r];
    }
  }
}
