// The moment scheme in plain scalar C, as a yardstick for the package's own step. Every cell works
// out its own rates and both of its weight vectors with the library's exp(). Called through .C().
#include <math.h>
#include <stdlib.h>
#include <string.h>

// Positions in coef() of a consumer.
enum {
  S_MAX,
  R_MAX,
  INTAKE,
  HALF,
  ETA,
  TARGET,
  ENERGY,
  EDIBLE,
  SCAVENGED,
  UPKEEP,
  GAIN,
  LOSS,
  STARVE,
  BETA0,
  BETA1,
  XI,
  MATURE,
  PSI,
  EPS1,
  BREED,
  TAU,
  NU,
  EPS2,
  EPS3,
  OMEGA,
  VAR_S,
  VAR_R,
  GAMMA,
  YOUNG_S,
  YOUNG_R,
  ZETA,
  MONTH
};
enum { MOST_NODES = 1024 };

typedef struct {
  int first, last;
  double weight[MOST_NODES];
} spread;

static int clamp(const int k, const int n) {
  return k < 0 ? 0 : k < n ? k : n - 1;
}

static void weights(const double mean, const double variance, const double top, const int n,
                    spread *out) {
  const double h = (top - 0.1) / (n - 1);
  const double x = (mean - 0.1) / h;
  const double u = variance / (h * h);
  const int wide = u >= 0.5625;
  const int reach = (int)ceil(5 * sqrt(u));
  const int low = wide ? (int)floor(x + 0.5) - reach : (int)floor(x) - 1;
  const int high = wide ? low + 2 * reach : low + 3;
  const double t = x - floor(x);
  const double q = fmax(0, u - t * (1 - t));
  const double narrow[] = {(1 - t) * q / 2, (1 - t) * (1 - q) + t * q / 2,
                           (1 - t) * q / 2 + t * (1 - q), t * q / 2};
  double total = 0;
  out->first = clamp(low, n);
  out->last = clamp(high, n);
  memset(out->weight + out->first, 0, (size_t)(out->last - out->first + 1) * sizeof(double));
  for (int k = low; k <= high; k++) {
    const double weight = wide ? exp(-(k - x) * (k - x) / (2 * u)) : narrow[k - low];
    out->weight[clamp(k, n)] += weight;
    total += weight;
  }
  for (int k = out->first; k <= out->last; k++) {
    out->weight[k] /= total;
  }
}

static void scatter(const double *p, const int n, const double animals, const double *means,
                    const double *variances, double *next) {
  spread down;
  spread along;
  weights(means[0], variances[0], p[S_MAX], n, &down);
  weights(means[1], variances[1], p[R_MAX], n, &along);
  for (int i = down.first; i <= down.last; i++) {
    for (int j = along.first; j <= along.last; j++) {
      next[i * n + j] += animals * down.weight[i] * along.weight[j];
    }
  }
}

static double node(const double top, const int k, const int n) {
  return 0.1 + k * (top - 0.1) / (n - 1);
}

static double survival(const double *p, const double s, const double r, const double wolf_mass) {
  return r / (s + r) < p[STARVE] ? 0 : 1 / (1 + exp(-p[BETA0] - p[BETA1] * r + p[XI] * wolf_mass));
}

static double appetite(const double *p, const double s, const double r) {
  return p[INTAKE] * pow(s, 2.0 / 3) / (1 + exp(-p[ETA] * (p[TARGET] * (s + r) - r)));
}

static void advance(const double *p, const int n, const int month, const double wolf_mass,
                    const double fed, double *numbers, double *next) {
  double total = 0;
  for (int cell = 0; cell < n * n; cell++) {
    total += numbers[cell];
    next[cell] = 0;
  }
  for (int cell = 0; cell < n * n; cell++) {
    if (numbers[cell] <= 1e-12 * total) {
      continue;
    }
    const double s = node(p[S_MAX], cell / n, n);
    const double r = node(p[R_MAX], cell % n, n);
    const double surplus = p[ENERGY] * p[EDIBLE] * (1 - p[SCAVENGED]) * fed * appetite(p, s, r) -
                           30 * p[UPKEEP] * pow(s + r, 0.75);
    const double ro = r + surplus / (surplus > 0 ? p[GAIN] : p[LOSS]);
    const int grows = s <= p[MATURE] && ro > 0;
    const int breeds = month == p[MONTH] && s > p[MATURE] && ro / (s + r) > p[BREED];
    const double means[] = {s + grows * p[PSI] * p[EPS1] * ro,
                            ro * (1 - grows * p[PSI] - breeds * p[TAU])};
    const double variances[] = {p[VAR_S] - exp(-p[GAMMA] * s), p[VAR_R] - exp(-p[GAMMA] * r)};
    scatter(p, n, numbers[cell] * survival(p, s, r, wolf_mass), means, variances, next);
    if (breeds) {
      const double young[] = {p[NU] * p[EPS2] * p[TAU] * ro, (1 - p[NU]) * p[EPS3] * p[TAU] * ro};
      const double noise[] = {p[YOUNG_S] - exp(-p[ZETA] * s), p[YOUNG_R] - exp(-p[ZETA] * r)};
      scatter(p, n, numbers[cell] * (1 - p[OMEGA]), young, noise, next);
    }
  }
  memcpy(numbers, next, (size_t)n * n * sizeof(double));
}

// `plants` is v_max, v_min and the vegetation now. The seasons are the preset's.
void scalar_run(const int *nodes, const int *months, const double *elk, const double *wolf,
                double *plants, double *herd, double *pack);

void scalar_run(const int *nodes, const int *months, const double *elk, const double *wolf,
                double *plants, double *herd, double *pack) {
  const int n = *nodes;
  double *next = malloc((size_t)n * n * sizeof(double));
  for (int step = 0; next != NULL && step < *months - 1; step++) {
    const int month = step % 12 + 1;
    const double v = plants[2];
    const double grazing = (month == 12 || month <= 3 ? 0.5 : 1) * v / (elk[HALF] + v);
    double wolf_mass = 0;
    double dead = 0;
    double demand = 0;
    for (int cell = 0; cell < n * n; cell++) {
      wolf_mass += pack[cell] * (node(wolf[S_MAX], cell / n, n) + node(wolf[R_MAX], cell % n, n));
    }
    for (int cell = 0; cell < n * n; cell++) {
      const double s = node(elk[S_MAX], cell / n, n);
      const double r = node(elk[R_MAX], cell % n, n);
      dead += herd[cell] * (1 - survival(elk, s, r, wolf_mass)) * (s + r);
      demand += herd[cell] * grazing * appetite(elk, s, r);
    }
    const double ration = fmin(fmax((v - plants[1]) / demand, 0), 1);
    advance(elk, n, month, wolf_mass, ration * grazing, herd, next);
    advance(wolf, n, month, wolf_mass, dead / (wolf[HALF] + dead), pack, next);
    plants[2] = (month >= 5 && month <= 10 ? (plants[0] + v) / 2 : v) - ration * demand;
  }
  free(next);
}
