#include "matrix-sampler.h"

#include "core-random.h"

// Mortalities that are meant to sum to 1 may pass it by rounding alone.
static const double SUM_LIMIT = 1.0 + 1e-12;

// No year has this number, so the scores that last have streams of their own.
enum { EVERY_YEAR = -1 };

// values += map * source
WIDE_VECTORS static void add_mapped(const linear_map *map, const double *source, double *values) {
  for (R_xlen_t k = 0; k < map->count; k++) {
    double *to = lane_row(values, map->row[k]);
    const double *from = const_row(source, map->column[k]);
    const double weight = map->weight[k];
    EACH_LANE (l) {
      to[l] += weight * from[l];
    }
  }
}

static void apply_map(const linear_map *map, const int rows, double *values, double *spare) {
  if (map->count == 0) {
    return;
  }
  copy_rows(spare, values, rows);
  clear_rows(values, rows);
  add_mapped(map, spare, values);
}

void scores_to_values(const rate_sampler *sampler, const int rate, double *x, const int count) {
  const double location = sampler->location[rate];
  const double scale = sampler->scale[rate];
  const quantile_table table = sampler->table[rate];
  switch (sampler->family[rate]) {
  case FAMILY_BETA:
    for (int l = 0; l < count; l++) {
      x[l] = location + scale * quantile_at(&table, x[l]);
    }
    break;
  case FAMILY_LOGNORMAL:
    for (int l = 0; l < count; l++) {
      x[l] = exp(location + scale * x[l]);
    }
    break;
  default: // a constant is a normal with no spread
    for (int l = 0; l < count; l++) {
      x[l] = location + scale * x[l];
    }
  }
}

WIDE_VECTORS static void treat_excess(const rate_sampler *sampler, double *values, double *sums,
                                      double *excess) {
  clear_rows(sums, sampler->groups);
  clear_rows(excess, 1);
  for (int rate = 0; rate < sampler->rates; rate++) {
    if (sampler->group[rate] >= 0) {
      double *sum = lane_row(sums, sampler->group[rate]);
      const double *value = const_row(values, rate);
      EACH_LANE (l) {
        sum[l] += value[l];
      }
    }
  }
  for (int group = 0; group < sampler->groups; group++) {
    const double *sum = const_row(sums, group);
    EACH_LANE (l) {
      excess[l] = sum[l] > SUM_LIMIT ? 1.0 : excess[l];
    }
  }
  for (int l = 0; sampler->excess == EXCESS_RESCALE && l < LANES; l++) {
    for (int rate = 0; excess[l] > 0.0 && rate < sampler->rates; rate++) {
      if (sampler->group[rate] >= 0) {
        lane_row(values, rate)[l] /= fmax(1.0, const_row(sums, sampler->group[rate])[l]);
      }
    }
  }
}

static void draw_scores(const rate_sampler *sampler, const R_xlen_t first, const int year,
                        double *scores) {
  clear_rows(scores, sampler->rates);
  for (int rate = 0; rate < sampler->rates; rate++) {
    const uint64_t key = random_subkey(sampler->key[rate], year);
    double *score = lane_row(scores, rate);
    for (int l = 0; sampler->family[rate] != FAMILY_CONSTANT && l < LANES; l++) {
      random_stream stream = random_open(key, first + l);
      score[l] = random_normal(&stream);
    }
  }
}

void sampler_draw(const rate_sampler *sampler, const R_xlen_t first, const int year, double *values,
                  double *spare, double *excess) {
  draw_scores(sampler, first, year, values);
  apply_map(&sampler->correlate, sampler->rates, values, spare);
  if (sampler->lasting.count > 0) {
    draw_scores(sampler, first, EVERY_YEAR, spare);
    add_mapped(&sampler->lasting, spare, values);
  }
  for (int rate = 0; rate < sampler->rates; rate++) {
    scores_to_values(sampler, rate, lane_row(values, rate), LANES);
  }
  apply_map(&sampler->control, sampler->rates, values, spare);
  treat_excess(sampler, values, spare, excess);
}
