// Theta-logistic prey with a dynamic predator (Vucetich et al. 2011).

#include "dynamics-model.h"

enum { GROWTH, CAPACITY, THETA, KILL_SD, PREY_SD, PREDATOR_SD, LEAST_KILL_RATE, VALUES };

static const named_value NAMES[VALUES] = {[GROWTH] = {"r", ONE_VALUE},
                                          [CAPACITY] = {"K", ONE_VALUE},
                                          [THETA] = {"theta", ONE_VALUE},
                                          [KILL_SD] = {"kill_sd", ONE_VALUE},
                                          [PREY_SD] = {"prey_sd", ONE_VALUE},
                                          [PREDATOR_SD] = {"predator_sd", ONE_VALUE},
                                          [LEAST_KILL_RATE] = {"min_kill_rate", ONE_VALUE}};

static void step_logistic(const dynamics_model *model, const year_block *block) {
  const double *p = model->values;
  double *prey = lane_row(block->state, STATE_PREY);
  const double *predators = const_row(block->state, STATE_PREDATORS);
  double *kills = lane_row(block->record, RECORD_KILLS);
  double kill_rate[LANES];
  double noise[3][LANES];
  for (int source = 0; source < 3; source++) {
    draw_noise(block, source, block->time, p[KILL_SD + source], noise[source]);
  }
  copy_lanes(lane_row(block->record, RECORD_PREY), prey, block->used);
  copy_lanes(lane_row(block->record, RECORD_PREDATORS), predators, block->used);
  yearly_kills(model, block->used, prey, predators, kill_rate);
  for (int l = 0; l < block->used; l++) {
    const bool hunting = prey[l] > 0.0 && predators[l] > 0.0;
    const double drawn = kill_rate[l] + noise[0][l];
    const double wanted = hunting ? larger(drawn, p[LEAST_KILL_RATE]) * predators[l] : 0.0;
    const double fullness = prey[l] / p[CAPACITY];
    const double crowding = p[THETA] == 1.0 ? fullness : pow(fullness, p[THETA]);
    const double grown = larger(prey[l] * (1.0 + p[GROWTH] * (1.0 - crowding) + noise[1][l]), 0.0);
    kills[l] = smaller(wanted, grown);
    kill_rate[l] = hunting ? kills[l] / predators[l] : 0.0;
    prey[l] = grown - kills[l];
    lane_row(block->events, EVENT_CAPPED)[l] += wanted > grown;
    lane_row(block->events, EVENT_FORCED)[l] += hunting && drawn < p[LEAST_KILL_RATE];
  }
  finish_year(model, block, kill_rate, noise[2]);
}

const dynamics_kind LOGISTIC_KIND = {.name = "logistic_predation_model",
                                     .values = NAMES,
                                     .value_count = VALUES,
                                     .step = step_logistic};
