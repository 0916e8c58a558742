// A harvested population under predation (Serrouya et al. 2015).
//
// The values are the scalars below, then the series, whose last year holds for ever.
// The record's own rows are recruits, other deaths and harvest.

#include "dynamics-model.h"

// The inputs that may be uncertain.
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
enum { LAG = 2 * INPUTS, PREDATION_COMPENSATION, HUNTING_COMPENSATION, CAPACITY, SCALARS };

enum { RECRUITMENT, RECRUITMENT_SLOPE, FEMALES, MORTALITY, COUNTED_PREDATORS, SERIES };

static const named_value NAMES[SCALARS + SERIES] = {
    [INPUT_PREY] = {"prey_uncertainty", ONE_VALUE},
    [INPUT_RECRUITMENT] = {"recruitment_uncertainty", ONE_VALUE},
    [INPUT_FEMALES] = {"female_share_uncertainty", ONE_VALUE},
    [INPUT_MORTALITY] = {"other_mortality_uncertainty", ONE_VALUE},
    [INPUT_HARVEST] = {"harvest_uncertainty", ONE_VALUE},
    [INPUT_KILLS] = {"kills_uncertainty", ONE_VALUE},
    [INPUTS + INPUT_PREY] = {"prey_variation", ONE_VALUE},
    [INPUTS + INPUT_RECRUITMENT] = {"recruitment_variation", ONE_VALUE},
    [INPUTS + INPUT_FEMALES] = {"female_share_variation", ONE_VALUE},
    [INPUTS + INPUT_MORTALITY] = {"other_mortality_variation", ONE_VALUE},
    [INPUTS + INPUT_HARVEST] = {"harvest_variation", ONE_VALUE},
    [INPUTS + INPUT_KILLS] = {"kills_variation", ONE_VALUE},
    [LAG] = {"lag", ONE_VALUE},
    [PREDATION_COMPENSATION] = {"predation_compensation", ONE_VALUE},
    [HUNTING_COMPENSATION] = {"hunting_compensation", ONE_VALUE},
    [CAPACITY] = {"capacity", ONE_VALUE},
    [SCALARS + RECRUITMENT] = {"recruitment", BY_YEAR},
    [SCALARS + RECRUITMENT_SLOPE] = {"recruitment_slope", BY_YEAR},
    [SCALARS + FEMALES] = {"female_share", BY_YEAR},
    [SCALARS + MORTALITY] = {"other_mortality", BY_YEAR},
    [SCALARS + COUNTED_PREDATORS] = {"predators", BY_YEAR}};

// A compensation below 0 stands for one that grows with density.
static inline double additive_share(const double compensation, const double fullness) {
  return 1.0 - (compensation < 0.0 ? smaller(fullness, 1.0) : compensation);
}

static double series_at(const dynamics_model *model, const int series, const R_xlen_t time) {
  const R_xlen_t years = model->series_years;
  return model->values[SCALARS + series * years + smaller_count(time, years - 1)];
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
  const double counted = series_at(model, COUNTED_PREDATORS, time);
  const double *followed = model->values[LAG] > 0.0 ? earlier_prey : prey;
  for (int l = 0; l < block->used; l++) {
    lane_row(block->state, STATE_PREDATORS)[l] =
        isnan(counted) ? larger(response_value(&model->numerical, 0, followed + l, 1.0), 0.0)
                       : counted;
  }
}

static void step_harvest(const dynamics_model *model, const year_block *block) {
  const double *p = model->values;
  double year[SERIES];
  for (int series = 0; series < SERIES; series++) {
    year[series] = series_at(model, series, block->time);
  }
  const double harvest = managed(model, block->time, DO_HARVEST);
  const double harvest_rate = managed(model, block->time, DO_HARVEST_RATE);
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
    const double hunted = n > 0.0 ? (harvest + harvest_rate * n) * factor[INPUT_HARVEST][l] : 0.0;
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

const dynamics_kind HARVEST_KIND = {.name = "harvest_model",
                                    .values = NAMES,
                                    .value_count = SCALARS + SERIES,
                                    .own_rows = 3,
                                    .takes_harvest = true,
                                    .step = step_harvest};
