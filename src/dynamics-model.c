#include "dynamics-model.h"

#include "core-random.h"

// Growth stops here, so that no run reaches infinity. R reports a run that does.
static const double MOST_ANIMALS = 1e100;

R_xlen_t record_rows(const dynamics_model *model) {
  const dynamics_kind *kind = model->kind;
  const int taken = !model->managed ? 0 : kind->takes_harvest ? 1 : 2;
  return RECORD_SHARED + kind->own_rows + (R_xlen_t)kind->own_stage_rows * model->stages + taken;
}

void draw_noise(const year_block *block, const int source, const int time, const double sd,
                double *noise) {
  const uint64_t key = random_subkey(random_subkey(block->key, source), time);
  for (int l = 0; l < block->used; l++) {
    random_stream stream = random_open(key, block->first + l);
    noise[l] = block->stochastic && sd > 0.0 ? sd * random_normal(&stream) : 0.0;
  }
}

void yearly_kills(const dynamics_model *model, const int used, const double *prey,
                  const double *predators, double *kills) {
  for (int l = 0; l < used; l++) {
    kills[l] = predators[l] > 0.0
                   ? model->yearly * response_value(&model->functional, 0, prey + l, predators[l])
                   : 0.0;
  }
}

static void next_predators(const dynamics_model *model, const year_block *block, const double *food,
                           const double *noise, const double *next_prey) {
  double *predators = lane_row(block->state, STATE_PREDATORS);
  const bool follows = model->predator_rule == PREDATORS_FOLLOW;
  for (int l = 0; l < block->used; l++) {
    const double answer =
        response_value(&model->numerical, 0, follows ? next_prey + l : food + l, 1.0);
    double next = predators[l] * (1.0 + answer + noise[l]);
    if (model->predator_rule != PREDATORS_GROW) {
      next = follows ? answer * exp(noise[l]) : predators[l] * exp(answer + noise[l]);
    }
    // Predators that follow their prey can return, so a fraction of one is kept.
    predators[l] =
        next >= (follows ? 0.0 : model->extinct_below) ? smaller(next, MOST_ANIMALS) : 0.0;
  }
}

WIDE_VECTORS static void close_prey(const dynamics_model *model, const year_block *block,
                                    double *total) {
  const int used = block->used;
  const double least = model->extinct_below;
  memset(total, 0, (size_t)used * sizeof(double));
  for (int stage = 0; stage < model->stages; stage++) {
    double *prey = lane_row(block->state, STATE_PREY + stage);
    EACH_USED_LANE (l) {
      prey[l] = smaller(larger(prey[l], 0.0), MOST_ANIMALS);
      total[l] += prey[l];
    }
  }
  for (int stage = 0; stage < model->stages; stage++) {
    double *prey = lane_row(block->state, STATE_PREY + stage);
    EACH_USED_LANE (l) {
      const double kept = prey[l];
      prey[l] = total[l] < least ? 0.0 : kept;
    }
  }
  EACH_USED_LANE (l) {
    const double kept = total[l];
    total[l] = kept < least ? 0.0 : kept;
  }
}

// A rate with nobody to divide by comes out as NaN, which the driver turns into NA.
WIDE_VECTORS static void record_rates(const year_block *block, const double *next_prey) {
  const int used = block->used;
  double *record = block->record;
  const double *next_predators = const_row(block->state, STATE_PREDATORS);
  double *earlier_prey = lane_row(block->state, STATE_EARLIER_PREY);
  EACH_USED_LANE (l) {
    const double prey = record[RECORD_PREY * LANES + l];
    const double predators = record[RECORD_PREDATORS * LANES + l];
    const double kills = record[RECORD_KILLS * LANES + l];
    const double per_prey = 1.0 / prey;
    const double per_predator = 1.0 / predators;
    record[RECORD_KILL_RATE * LANES + l] = kills * per_predator;
    record[RECORD_PREDATION_RATE * LANES + l] = kills * per_prey;
    record[RECORD_PREY_GROWTH * LANES + l] = (next_prey[l] - prey) * per_prey;
    record[RECORD_PREDATOR_GROWTH * LANES + l] = (next_predators[l] - predators) * per_predator;
    record[RECORD_PREY_PER_PREDATOR * LANES + l] = prey * per_predator;
    record[RECORD_PREDATORS_PER_PREY * LANES + l] = predators * per_prey;
    earlier_prey[l] = prey;
  }
}

static void harvest_prey(const dynamics_model *model, const year_block *block) {
  const double number = managed(model, block->time, DO_HARVEST);
  const double share = managed(model, block->time, DO_HARVEST_RATE);
  double *taken = lane_row(block->record, record_rows(model) - 2);
  for (int l = 0; l < block->used; l++) {
    double total = 0.0;
    for (int stage = 0; stage < model->stages; stage++) {
      total += larger(const_row(block->state, STATE_PREY + stage)[l], 0.0);
    }
    taken[l] = smaller(number + share * total, total);
    for (int stage = 0; stage < model->stages && taken[l] > 0.0; stage++) {
      lane_row(block->state, STATE_PREY + stage)[l] *= 1.0 - taken[l] / total;
    }
  }
}

static void manage_predators(const dynamics_model *model, const year_block *block) {
  const double number = managed(model, block->time, DO_REMOVAL);
  const double share = managed(model, block->time, DO_REMOVAL_RATE);
  const double least = model->predator_rule == PREDATORS_FOLLOW ? 0.0 : model->extinct_below;
  double *predators = lane_row(block->state, STATE_PREDATORS);
  double *taken = lane_row(block->record, record_rows(model) - 1);
  for (int l = 0; l < block->used; l++) {
    taken[l] = smaller(number + share * predators[l], predators[l]);
    const double left = predators[l] - taken[l] + managed(model, block->time, DO_INTRODUCE);
    predators[l] = left < least ? 0.0 : left;
  }
}

void finish_year(const dynamics_model *model, const year_block *block, const double *food,
                 const double *noise) {
  double next_prey[LANES];
  if (model->managed && !model->kind->takes_harvest) {
    harvest_prey(model, block);
  }
  close_prey(model, block, next_prey);
  if (food != NULL) {
    next_predators(model, block, food, noise, next_prey);
  }
  if (model->managed) {
    manage_predators(model, block);
  }
  record_rates(block, next_prey);
}
