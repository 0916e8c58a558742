// Stage-structured prey under selective predation (Hoy et al. 2021, Appendix 2).
//
// The values are the scalars below; the transitions, by column; each stage's relative fecundity;
// its worth as food; and its rule of selection. The record's own rows are each stage's numbers,
// then its share of the prey, its alpha, and its kills.

#include "dynamics-model.h"

enum {
  FLOOR_Q,
  OFFSET_V,
  CROWDING_Y,
  LEAST_FECUNDITY,
  MOST_FECUNDITY,
  NOISE_SD,
  NOISE_BOUND,
  SCALARS
};

// In the order of `selection_rules` in R.
enum { RULE_REMAINDER, RULE_LINEAR, RULE_LOGIT, RULE_LOGIT_LOG };
enum { SELECTION_RULE, SELECTION_INTERCEPT, SELECTION_SLOPE, SELECTION_WEIGHT };
enum { OWN_NUMBERS, OWN_SHARES, OWN_ALPHAS, OWN_KILLS, OWN_PARTS };

static const named_value NAMES[] = {[FLOOR_Q] = {"Q", ONE_VALUE},
                                    [OFFSET_V] = {"V", ONE_VALUE},
                                    [CROWDING_Y] = {"Y", ONE_VALUE},
                                    [LEAST_FECUNDITY] = {"least_fecundity", ONE_VALUE},
                                    [MOST_FECUNDITY] = {"most_fecundity", ONE_VALUE},
                                    [NOISE_SD] = {"noise_sd", ONE_VALUE},
                                    [NOISE_BOUND] = {"noise_bound", ONE_VALUE},
                                    [SCALARS] = {"transitions", BY_STAGE_SQUARED},
                                    {"fecundity", BY_STAGE},
                                    {"food_value", BY_STAGE},
                                    {"rule", BY_STAGE},
                                    {"intercept", BY_STAGE},
                                    {"slope", BY_STAGE},
                                    {"weight", BY_STAGE}};

static inline double *own_rows(const dynamics_model *model, const year_block *block,
                               const int part) {
  return lane_row(block->record, RECORD_SHARED + (R_xlen_t)part * model->stages);
}

// Reflects at both ends as often as it takes.
static inline double reflect(const double x, const double bound) {
  if (fabs(x) <= bound) {
    return x;
  }
  const double turn = fmod(fabs(x + bound), 4.0 * bound);
  return bound > 0.0 ? bound - fabs(turn - 2.0 * bound) : 0.0;
}

static void draw_fecundity(const dynamics_model *model, const year_block *block,
                           double *fecundity) {
  const double *p = model->values;
  const double *earlier = const_row(block->state, STATE_EARLIER_PREY);
  double *walk = lane_row(block->state, STATE_NOISE);
  draw_noise(block, 0, block->time, p[NOISE_SD], fecundity);
  for (int l = 0; l < block->used; l++) {
    walk[l] = block->stochastic ? reflect(walk[l] + fecundity[l], p[NOISE_BOUND]) : 0.0;
    const double mean = 1.0 / (p[FLOOR_Q] + exp(p[OFFSET_V] + p[CROWDING_Y] * earlier[l]));
    fecundity[l] = smaller(larger(mean + walk[l], p[LEAST_FECUNDITY]), p[MOST_FECUNDITY]);
  }
}

WIDE_VECTORS static void record_stages(const dynamics_model *model, const year_block *block) {
  const int used = block->used;
  double *total = lane_row(block->record, RECORD_PREY);
  copy_lanes(lane_row(block->record, RECORD_PREDATORS), const_row(block->state, STATE_PREDATORS),
             used);
  memset(total, 0, (size_t)used * sizeof(double));
  for (int stage = 0; stage < model->stages; stage++) {
    const double *prey = const_row(block->state, STATE_PREY + stage);
    double *kept = lane_row(own_rows(model, block, OWN_NUMBERS), stage);
    EACH_USED_LANE (l) {
      total[l] += kept[l] = prey[l];
    }
  }
  for (int stage = 0; stage < model->stages; stage++) {
    const double *prey = const_row(block->state, STATE_PREY + stage);
    double *share = lane_row(own_rows(model, block, OWN_SHARES), stage);
    EACH_USED_LANE (l) {
      share[l] = prey[l] / total[l];
    }
  }
}

// Stages with a rule follow it, and the rest divide what is left of 1 by their weights.
WIDE_VECTORS static void choose_prey(const dynamics_model *model, const year_block *block,
                                     const double *rules) {
  const int used = block->used;
  const R_xlen_t stages = model->stages;
  double *forced = lane_row(block->events, EVENT_FORCED);
  double claimed[LANES] = {0.0};
  double moved[LANES] = {0.0};
  double open_weight = 0.0;
  for (R_xlen_t stage = 0; stage < model->stages; stage++) {
    const double *rule = rules + stage;
    const double *share = const_row(own_rows(model, block, OWN_SHARES), stage);
    double *alpha = lane_row(own_rows(model, block, OWN_ALPHAS), stage);
    const double intercept = rule[SELECTION_INTERCEPT * stages];
    const double slope = rule[SELECTION_SLOPE * stages];
    if (rule[SELECTION_RULE] == RULE_REMAINDER) {
      open_weight += rule[SELECTION_WEIGHT * stages];
      continue;
    }
    EACH_USED_LANE (l) {
      alpha[l] = intercept + slope * larger(share[l], 0.0);
    }
    for (int l = 0; rule[SELECTION_RULE] != RULE_LINEAR && l < used; l++) {
      const bool on_log = rule[SELECTION_RULE] == RULE_LOGIT_LOG;
      alpha[l] = 1.0 / (1.0 + exp(on_log ? -intercept - slope * log(larger(share[l], DBL_MIN))
                                         : -alpha[l]));
    }
    EACH_USED_LANE (l) {
      const double inside = smaller(larger(alpha[l], 0.0), 1.0);
      moved[l] += fabs(inside - alpha[l]);
      claimed[l] += alpha[l] = inside;
    }
  }
  const double least_total = open_weight > 0.0 ? 1.0 : DBL_MIN;
  for (R_xlen_t stage = 0; stage < model->stages; stage++) {
    const double *rule = rules + stage;
    double *alpha = lane_row(own_rows(model, block, OWN_ALPHAS), stage);
    const double part = open_weight > 0.0 ? rule[SELECTION_WEIGHT * stages] / open_weight : 0.0;
    if (rule[SELECTION_RULE] == RULE_REMAINDER) {
      EACH_USED_LANE (l) {
        alpha[l] = part * larger(1.0 - claimed[l], 0.0);
      }
    } else {
      EACH_USED_LANE (l) {
        alpha[l] /= larger(claimed[l], least_total);
      }
    }
  }
  EACH_USED_LANE (l) {
    forced[l] += moved[l] + larger(claimed[l], least_total) - 1.0 > 1e-9 ? 1.0 : 0.0;
  }
}

WIDE_VECTORS static void grow_stages(const dynamics_model *model, const year_block *block,
                                     const double *fecundity) {
  const int used = block->used;
  const R_xlen_t stages = model->stages;
  const double *transitions = model->values + SCALARS;
  const double *breeding = transitions + stages * stages;
  double *young = lane_row(block->state, STATE_PREY);
  for (R_xlen_t stage = 0; stage < stages; stage++) {
    memset(lane_row(young, stage), 0, (size_t)used * sizeof(double));
  }
  for (R_xlen_t from = 0; from < stages; from++) {
    const double *prey = const_row(own_rows(model, block, OWN_NUMBERS), from);
    const double weight = breeding[from];
    EACH_USED_LANE (l) {
      young[l] += weight * fecundity[l] * prey[l];
    }
    for (R_xlen_t to = 0; to < stages; to++) {
      const double chance = transitions[to + from * stages];
      double *next = lane_row(young, to);
      if (chance > 0.0) {
        EACH_USED_LANE (l) {
          next[l] += chance * prey[l];
        }
      }
    }
  }
}

// Selection scales the attack rate, which is the same as scaling the prey that a predator meets.
WIDE_VECTORS static void hunt_stages(const dynamics_model *model, const year_block *block,
                                     const double *worth, double *food) {
  const int used = block->used;
  const double yearly = model->yearly;
  const double *predators = const_row(block->record, RECORD_PREDATORS);
  double *all_kills = lane_row(block->record, RECORD_KILLS);
  double *capped = lane_row(block->events, EVENT_CAPPED);
  double spared[LANES] = {0.0};
  memset(all_kills, 0, (size_t)used * sizeof(double));
  memset(food, 0, (size_t)used * sizeof(double));
  for (int stage = 0; stage < model->stages; stage++) {
    const double attack = model->functional.parameters[stage];
    const double handling = model->functional.parameters[model->stages + stage];
    const double value = worth[stage];
    const double *prey = const_row(own_rows(model, block, OWN_NUMBERS), stage);
    const double *alpha = const_row(own_rows(model, block, OWN_ALPHAS), stage);
    double *kills = lane_row(own_rows(model, block, OWN_KILLS), stage);
    double *next = lane_row(block->state, STATE_PREY + stage);
    EACH_USED_LANE (l) {
      const double each = disc_equation(attack, handling, alpha[l] * prey[l], predators[l]);
      const double wanted = larger(yearly * each * predators[l], 0.0);
      const double taken = kills[l] = smaller(wanted, next[l]);
      spared[l] += wanted - taken;
      next[l] -= taken;
      all_kills[l] += taken;
      food[l] += value * taken;
    }
  }
  EACH_USED_LANE (l) {
    food[l] = larger(food[l] / predators[l], 0.0);
    capped[l] += spared[l] > 0.0 ? 1.0 : 0.0;
  }
}

static void step_stages(const dynamics_model *model, const year_block *block) {
  const R_xlen_t stages = model->stages;
  const double *worth = model->values + SCALARS + stages * (stages + 1);
  const double no_noise[LANES] = {0.0};
  double fecundity[LANES];
  double food[LANES];
  record_stages(model, block);
  choose_prey(model, block, worth + stages);
  draw_fecundity(model, block, fecundity);
  grow_stages(model, block, fecundity);
  hunt_stages(model, block, worth, food);
  finish_year(model, block, food, no_noise);
}

const dynamics_kind STAGES_KIND = {.name = "stage_predation_model",
                                   .values = NAMES,
                                   .value_count = sizeof(NAMES) / sizeof(NAMES[0]),
                                   .own_stage_rows = OWN_PARTS,
                                   .staged = true,
                                   .step = step_stages};
