// A harvested population under predation (Serrouya et al. 2015).
//
// The values are the scalars below, then the series, year by year; the last year holds for ever.
// The record's own rows are recruits, other deaths and harvest.

#include "dynamics-model.h"

// The inputs that may be uncertain, in the order of `uncertain_inputs` in R.
enum {
  INPUT_PREY,
  INPUT_RECRUITMENT,
  INPUT_FEMALES,
  INPUT_MORTALITY,
  INPUT_HARVEST,
  INPUT_KILLS,
  INPUTS
};

// The log-scale SDs of each input between replicates, and between years, come first.
enum { LAG = 2 * INPUTS, PREDATION_COMPENSATION, HUNTING_COMPENSATION, CAPACITY };

enum {
  RECRUITMENT,
  RECRUITMENT_SLOPE,
  FEMALES,
  MORTALITY,
  HARVEST,
  HARVEST_RATE,
  COUNTED_PREDATORS
};

// A compensation below 0 stands for one that grows with density.
static inline double additive_share(const double compensation, const double fullness) {
  return 1.0 - (compensation < 0.0 ? smaller(fullness, 1.0) : compensation);
}

static const double *series_at(const dynamics_model *model, const R_xlen_t time) {
  const R_xlen_t years = (model->value_count - HARVEST_VALUES) / HARVEST_SERIES;
  return model->values + HARVEST_VALUES + smaller_count(time, years - 1) * HARVEST_SERIES;
}

// Lognormal multipliers with a mean of 1.
static void draw_multipliers(const dynamics_model *model, const year_block *block, const int input,
                             double *factor) {
  const double lasting = model->values[input];
  const double passing = model->values[INPUTS + input];
  const double correction = block->stochastic ? 0.5 * (lasting * lasting + passing * passing) : 0.0;
  double yearly[LANES];
  draw_noise(block, input, 0, lasting, factor);
  draw_noise(block, INPUTS + input, block->time, passing, yearly);
  for (int l = 0; l < block->used; l++) {
    factor[l] = correction > 0.0 ? exp(factor[l] + yearly[l] - correction) : 1.0;
  }
}

// Counted predators are used in the years that have them; otherwise they follow the prey.
static void set_predators(const dynamics_model *model, const year_block *block, const int time,
                          const double *prey, const double *earlier_prey) {
  const double counted = series_at(model, time)[COUNTED_PREDATORS];
  const double *followed = model->values[LAG] > 0.0 ? earlier_prey : prey;
  for (int l = 0; l < block->used; l++) {
    lane_row(block->state, STATE_PREDATORS)[l] =
        isnan(counted) ? larger(response_value(&model->numerical, 0, followed + l, 1.0), 0.0)
                       : counted;
  }
}

void step_harvest(const dynamics_model *model, const year_block *block) {
  const double *p = model->values;
  const double *year = series_at(model, block->time);
  double *prey = lane_row(block->state, STATE_PREY);
  const double *predators = const_row(block->state, STATE_PREDATORS);
  double *record = block->record;
  double factor[INPUTS][LANES];
  double kill_rate[LANES];
  for (int input = 0; input < INPUTS; input++) {
    draw_multipliers(model, block, input, factor[input]);
  }
  if (block->time == 0) {
    for (int l = 0; l < block->used; l++) {
      prey[l] *= factor[INPUT_PREY][l];
    }
    set_predators(model, block, 0, prey, prey);
  }
  copy_lanes(lane_row(record, RECORD_PREY), prey, block->used);
  copy_lanes(lane_row(record, RECORD_PREDATORS), predators, block->used);
  yearly_kills(model, block->used, prey, predators, kill_rate);

  for (int l = 0; l < block->used; l++) {
    const double n = prey[l];
    const double calves = n > 0.0 ? year[RECRUITMENT] + year[RECRUITMENT_SLOPE] * log(n) : 0.0;
    const double females = year[FEMALES] * factor[INPUT_FEMALES][l];
    const double mortality = year[MORTALITY] * factor[INPUT_MORTALITY][l];
    const double recruits =
        n * smaller(females, 1.0) * larger(calves, 0.0) * factor[INPUT_RECRUITMENT][l];
    const double deaths = n * smaller(mortality, 1.0);
    const double hunted =
        n > 0.0 ? (year[HARVEST] + year[HARVEST_RATE] * n) * factor[INPUT_HARVEST][l] : 0.0;
    const double killed = kill_rate[l] * predators[l] * factor[INPUT_KILLS][l];
    const double losses = hunted * additive_share(p[HUNTING_COMPENSATION], n / p[CAPACITY]) +
                          killed * additive_share(p[PREDATION_COMPENSATION], n / p[CAPACITY]);
    const double left = n + recruits - deaths;
    // When there are too few for both, hunters and predators fall short alike.
    const double met = losses > left ? left / losses : 1.0;
    record[RECORD_KILLS * LANES + l] = killed * met;
    record[RECORD_SHARED * LANES + l] = recruits;
    record[(RECORD_SHARED + 1) * LANES + l] = deaths;
    record[(RECORD_SHARED + 2) * LANES + l] = hunted * met;
    prey[l] = left - losses < model->extinct_below ? 0.0 : left - losses;
    lane_row(block->events, EVENT_CAPPED)[l] += losses > left;
    lane_row(block->events, EVENT_FORCED)[l] += calves < 0.0 || females > 1.0 || mortality > 1.0;
  }
  set_predators(model, block, block->time + 1, prey, const_row(record, RECORD_PREY));
  finish_year(model, block, NULL, NULL);
}
