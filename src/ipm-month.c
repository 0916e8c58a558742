#include "ipm-month.h"

#include "core-random.h"

static void multiply_and_add(const consumer *species, double *numbers, const double factor,
                             const double founders) {
  for (R_xlen_t i = 0; i < species->nodes; i++) {
    for (R_xlen_t j = 0; j < species->nodes; j++) {
      double *cell = numbers + j + i * row_stride(species->nodes);
      *cell = *cell * factor + founders * species->founders[j + i * species->nodes];
    }
  }
}

static inline double event_value(const ipm_model *model, const R_xlen_t event, const int field) {
  return model->events[field * model->event_count + event];
}

static inline bool under_way(const ipm_model *model, const R_xlen_t event, const int month) {
  const double first = event_value(model, event, EVENT_MONTH);
  return month >= first && month < first + event_value(model, event, EVENT_DURATION);
}

// Keeps a share, takes a number from what is kept, and adds founders. Returns the animals taken.
static double manage(const consumer *species, double *numbers, const double kept,
                     const double wanted, const double founders) {
  const double total = take_census(species, numbers).number;
  const double factor = wanted > 0.0 ? larger(kept - wanted / total, 0.0) : kept;
  multiply_and_add(species, numbers, factor, founders);
  return total * larger(1.0 - factor, 0.0);
}

void apply_events(const ipm_model *model, const int month, ipm_state *state, double *record) {
  for (int who = 0; who < SPECIES; who++) {
    const consumer *species = model->species + who;
    const double share = species->p[HARVEST_RATE];
    const bool hunted = share > 0.0 && (month - 1) % 12 + 1 == species->p[HARVEST_MONTH];
    record[MONTH_TAKEN + who] =
        hunted ? manage(species, state->numbers[who], 1.0 - share, 0.0, 0.0) : 0.0;
  }
  for (R_xlen_t k = 0; k < model->event_count; k++) {
    if (!under_way(model, k, month)) {
      continue;
    }
    state->vegetation *= event_value(model, k, EVENT_VEGETATION);
    for (int who = 0; who < SPECIES; who++) {
      const bool arriving = who == PREDATOR && month == event_value(model, k, EVENT_MONTH);
      record[MONTH_TAKEN + who] +=
          manage(model->species + who, state->numbers[who], event_value(model, k, EVENT_PREY + who),
                 event_value(model, k, EVENT_HARVEST + who),
                 arriving ? event_value(model, k, EVENT_INTRODUCE) : 0.0);
    }
  }
}

// A season's noise is the same in all of its months, even across the new year. NaN out of season.
static double season_noise(const double *start_and_length, const int month, const int source,
                           const ipm_weather *weather) {
  const int since = month + 12 - (int)smaller(larger(start_and_length[0], 1.0), 12.0);
  if (since % 12 >= start_and_length[1]) {
    return NAN;
  }
  random_stream stream = random_open(random_subkey(random_subkey(weather->key, source), since / 12),
                                     weather->replicate);
  return weather->stochastic ? random_normal(&stream) : 0.0;
}

static double regrown(const ipm_model *model, const int month, const ipm_weather *weather,
                      const double vegetation) {
  const double *p = model->vegetation;
  const double noise = season_noise(p + GROWTH_START, month, 0, weather);
  if (isnan(noise)) {
    return vegetation;
  }
  const double variance = weather->stochastic ? log1p(p[GROWTH_CV] * p[GROWTH_CV]) : 0.0;
  double ceiling = p[V_MAX] * exp(sqrt(variance) * noise - 0.5 * variance);
  for (R_xlen_t k = 0; k < model->event_count; k++) {
    ceiling *= under_way(model, k, month) ? event_value(model, k, EVENT_GROWTH) : 1.0;
  }
  return (1.0 - p[REGROWTH]) * ceiling + p[REGROWTH] * vegetation;
}

static double snow_factor(const double *p, const int month, const ipm_weather *weather) {
  const double noise = season_noise(p + SNOW_START, month, 1, weather);
  const double odds = exp(p[SNOW_SD] * noise);
  return isnan(noise) ? 1.0 : p[SNOW_FACTOR] * odds / (1.0 + p[SNOW_FACTOR] * (odds - 1.0));
}

static inline double saturation(const double food, const double half) {
  return food > 0.0 ? food / (half + food) : 0.0;
}

typedef struct {
  double fed;   // the share of its appetite that each animal eats
  double eaten; // kg, by them all
  bool rationed;
} meal;

// If a species wants more than there is, every animal's meal is cut by the same share (eq. 3).
static meal ration(const double fed, const double appetite, const double food) {
  const double demand = fed * appetite;
  return demand > food ? (meal){fed * food / demand, food, true} : (meal){fed, demand, false};
}

static void record_species(const consumer_census *census, const consumer_losses *losses,
                           const double eaten, double *own) {
  own[OWN_DEATHS] = losses->deaths;
  own[OWN_INTAKE] = eaten;
  own[OWN_MASS] = (census->structure + census->reserve) / census->number;
  own[OWN_STRUCTURE] = census->structure / census->number;
  own[OWN_RESERVE] = census->reserve / census->number;
  own[OWN_ADULTS] = losses->adults;
  own[OWN_ADULT_SURVIVAL] = losses->adult_survivors / losses->adults;
  for (int edge = 0; edge < 4; edge++) {
    own[OWN_EDGES + edge] = census->edge[edge] / census->number;
  }
}

void step_month(const ipm_model *model, const int month, const ipm_weather *weather,
                ipm_state *state, double *record, consumer_workspace *work) {
  consumer_census census[SPECIES];
  consumer_losses losses[SPECIES] = {{0}};
  for (int who = 0; who < SPECIES; who++) {
    census[who] = take_census(model->species + who, state->numbers[who]);
    if (census[who].number > 0.0 && census[who].number < model->extinct_below) {
      multiply_and_add(model->species + who, state->numbers[who], 0.0, 0.0);
      census[who] = (consumer_census){0};
    }
  }
  const double predator_mass = census[PREDATOR].structure + census[PREDATOR].reserve;
  for (int who = 0; who < SPECIES; who++) {
    if (census[who].number > 0.0) {
      losses[who] =
          count_losses(model->species + who, state->numbers[who], predator_mass, work + who);
    }
  }

  const double grazing = snow_factor(model->vegetation, month, weather) *
                         saturation(state->vegetation, model->species[PREY].p[HALF_SATURATION]);
  const double within_reach = larger(state->vegetation - model->vegetation[V_MIN], 0.0);
  const double dead_mass = losses[PREY].dead_mass;
  const double hunting = saturation(dead_mass, model->species[PREDATOR].p[HALF_SATURATION]);
  const meal meals[SPECIES] = {
      ration(grazing, census[PREY].appetite, within_reach),
      ration(hunting, census[PREDATOR].appetite, model->ration_predators ? dead_mass : INFINITY)};

  record[MONTH_VEGETATION] = state->vegetation;
  record[MONTH_RATIONED] = meals[PREY].rationed;
  record[MONTH_KILLS] = losses[PREY].kills;
  record[MONTH_DEAD_MASS] = dead_mass;
  for (R_xlen_t who = 0; who < SPECIES; who++) {
    const consumer *species = model->species + who;
    const double number = census[who].number;
    const bool breeding = (month - 1) % 12 + 1 == species->p[BREEDING_MONTH];
    double *own = record + MONTH_SHARED + who * OWN_COLUMNS;
    record[MONTH_NUMBERS + who] = number;
    record_species(census + who, losses + who, meals[who].eaten, own);
    // Past 1e100 nothing more is born, so that no run reaches infinity.
    own[OWN_BIRTHS] = number > 0.0
                          ? advance_consumer(species, state->numbers[who], number, meals[who].fed,
                                             breeding && number < 1e100, work + who)
                          : 0.0;
  }
  state->vegetation =
      larger(regrown(model, month, weather, state->vegetation) - meals[PREY].eaten, 0.0);
}
