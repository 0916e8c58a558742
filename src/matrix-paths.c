#include "matrix-paths.h"

#include "core-random.h"
#include "core-threads.h"

// A stage that expects fewer than this is counted in whole animals.
static const double FEW_ANIMALS = 40.0;
static const double MOST_ANIMALS = 1e100;

// 1 - a - b can fall this far below 0 by rounding alone, which is not worth a report.
static const double ROUNDING = 1e-11;

// What one path is to take from a stage, a group or a hunt in one year, and to release.
typedef struct {
  double number, share, release;
} order;

typedef struct {
  order *stage_orders, *group_orders, *hunt_orders;
  double *nodes, *rounding;
  double *drawn;   // a stage: its number before removals
  double *totals;  // a group
  double *earlier; // a row for each year and lag
  stage_moments *next;
} path_workspace;

typedef struct {
  const path_design *design;
  double *values, *facts;
  path_workspace *spaces;
} path_job;

// Paths go side by side, one a lane, so a path's nodes are LANES apart.
typedef struct {
  R_xlen_t draw;
  random_stream stream;
  double *nodes, *numbers;
  double *facts, log_scale;
} path;

static inline double *fact(const path_design *design, const path *own, const R_xlen_t kind,
                           const int stage) {
  return own->facts + (kind * design->groups + design->group[stage]) * design->paths;
}

static void sum_groups(const path_design *design, const path *own, double *totals) {
  memset(totals, 0, (size_t)design->groups * sizeof(double));
  for (R_xlen_t stage = 0; stage < design->cycle.stages; stage++) {
    totals[design->group[stage]] += own->numbers[stage * LANES];
  }
}

// The count at which the cumulative mass passes `chance`. Each mass is the last one times
// (lead - slope count) / (count + 1), which gives both the Poisson and the binomial.
static double invert_count(double chance, double mass, const double lead, const double slope) {
  double count = 0.0;
  while (chance > mass) {
    chance -= mass;
    mass *= (lead - slope * count) / (count + 1.0);
    if (!(mass > 0.0)) {
      break;
    }
    count += 1.0;
  }
  return count;
}

// Whole animals with this mean, and a variance as near as a binomial comes. `below` is uniform.
static double whole_animals(const double mean, const double variance, const double below) {
  const double trials = ceil(mean * mean / (mean - variance) - 1e-6);
  if (!(trials >= 1.0 && trials < 1e6)) {
    return invert_count(below, exp(-mean), mean, 0.0);
  }
  const double chance = smaller(mean / trials, 1.0);
  const bool by_losses = chance > 0.5;
  const double rare = by_losses ? 1.0 - chance : chance;
  const double odds = rare / (1.0 - rare);
  const double count = invert_count(by_losses ? 1.0 - below : below, exp(trials * log(1.0 - rare)),
                                    odds * trials, odds);
  return by_losses ? trials - count : count;
}

static inline double input_value(const path_input *input, const R_xlen_t draw, const int year) {
  const R_xlen_t row = draw < input->draws ? draw : draw % input->draws;
  return input->values[(R_xlen_t)year * input->draws + row];
}

static inline double input_or_zero(const path_input *input, const R_xlen_t draw, const int year) {
  return year < input->years ? input_value(input, draw, year) : 0.0;
}

// Draws a stage's number in `year`, before removals. `rounding` is left as a uniform number if
// that is in whole animals, and otherwise as NaN.
static double draw_number(const path_design *design, const int stage, const int year, path *own,
                          stage_moments *next, double *rounding) {
  const double process_variance = design->cycle.process_variance[stage];
  const double z = random_normal(&own->stream);
  const double process_z = process_variance > 0.0 ? random_normal(&own->stream) : 0.0;
  const bool fitted = year <= design->noise[stage].years;
  *rounding = random_uniform(&own->stream);
  if (!fitted && !(next->mean >= FEW_ANIMALS)) {
    const double variance = larger(next->variance, 0.0);
    const double below = 0.5 * erfc(-z * 0.70710678118654752);
    const double count = next->mean > LEAST_MEAN ? whole_animals(next->mean, variance, below) : 0.0;
    const double sd = sqrt(process_variance);
    return sd > 0.0 ? count * exp(sd * (process_z - 0.5 * sd)) : count;
  }
  *rounding = NAN;
  match_lognormal(process_variance, next);
  const double noise = fitted ? input_value(design->noise + stage, own->draw, year - 1) : z;
  return smaller(exp(next->log_mean + next->log_sd * noise), MOST_ANIMALS);
}

// Each of a few animals has the `share` as its chance of being taken.
static double taken_by_chance(const double number, const double share, const double uniform) {
  const double spared = number * (1.0 - share);
  const bool open = share > 0.0 && spared > LEAST_MEAN && number < 2.0 * FEW_ANIMALS;
  return open ? number - whole_animals(spared, spared * share, uniform) : number * share;
}

static inline double rule_value(const path *own, const int node) {
  return node < 0 ? 0.0 : *lane_row(own->nodes, node);
}

// The scenario's own amounts, and what its rules make of the last year's tape.
static void read_orders(const path_design *design, const path_workspace *work, const int year,
                        const path *own) {
  const rule_nodes *rules = &design->rules;
  for (int k = 0; k < design->cycle.stages; k++) {
    const R_xlen_t cell = (R_xlen_t)year * design->cycle.stages + k;
    const double share = input_or_zero(design->shares + k, own->draw, year);
    work->stage_orders[k] =
        (order){.number = design->removals[cell] + rule_value(own, rules->take[k]),
                .share = share + rule_value(own, rules->share[k]),
                .release = design->releases[cell] + rule_value(own, rules->release[k])};
  }
  for (int k = 0; k < design->groups; k++) {
    const double number = design->harvest[(R_xlen_t)year * design->groups + k];
    work->group_orders[k] = (order){.number = number + rule_value(own, rules->harvest[k])};
  }
  for (int k = 0; k < design->hunts; k++) {
    const double number = input_or_zero(design->hunt_takes + k, own->draw, year);
    const double share = input_or_zero(design->hunt_shares + k, own->draw, year);
    work->hunt_orders[k] = (order){.number = number + rule_value(own, rules->hunt_take[k]),
                                   .share = share + rule_value(own, rules->hunt_share[k])};
  }
}

static inline void set_leaf(path *own, const int leaf, const double value) {
  if (leaf >= 0) {
    *lane_row(own->nodes, leaf) = value;
  }
}

static inline void add_to_leaf(path *own, const int leaf, const double value) {
  if (leaf >= 0) {
    *lane_row(own->nodes, leaf) += value;
  }
}

static inline double deaths_per_harvest(const path_design *design, const int stage,
                                        const R_xlen_t year) {
  return 1.0 + design->wounding[year * design->cycle.stages + stage];
}

// A share is never short for its wounding loss alone.
static inline bool is_short(const double number, const double wanted, const double deaths,
                            const double animals) {
  return wanted * (number > 0.0 ? deaths : 1.0) > animals;
}

static void take_shared(const path_design *design, const order *asked, const R_xlen_t hunt,
                        const int year, path *own) {
  const int stages = design->cycle.stages;
  const int *hunted = design->hunted + hunt * stages;
  const ledger_leaves *ledger = &design->ledger;
  double total = 0.0;
  int members = 0;
  for (int stage = 0; stage < stages; stage++) {
    total += hunted[stage] ? *lane_row(own->numbers, stage) : 0.0;
    members += hunted[stage];
  }
  const double wanted = asked->number + asked->share * total;
  set_leaf(own, ledger->hunt[hunt], 0.0);
  for (int stage = 0; stage < stages && wanted > 0.0; stage++) {
    if (!hunted[stage]) {
      continue;
    }
    const double deaths = deaths_per_harvest(design, stage, year);
    const double share = wanted * deaths < total ? wanted * deaths / total : 1.0;
    double *number = lane_row(own->numbers, stage);
    const double taken = *number * share;
    const int account = ledger->hunt[hunt] >= 0 ? ledger->hunt[hunt] : ledger->apart[stage];
    const double part = total > 0.0 ? *number / total : 1.0 / members;
    *number *= 1.0 - share;
    add_to_leaf(own, ledger->asked[stage], wanted * part);
    *fact(design, own, PATH_TAKEN, stage) += taken;
    add_to_leaf(own, ledger->harvested[stage], taken / deaths);
    add_to_leaf(own, account, taken / deaths);
    if (is_short(asked->number, wanted, deaths, total) && design->needed[stage]) {
      *fact(design, own, PATH_SHORT, stage) = 1.0;
    }
  }
}

static void take_stage(const path_design *design, const path_workspace *work, const int stage,
                       const int year, path *own) {
  const order *asked = work->stage_orders + stage;
  const double total = work->totals[design->group[stage]];
  const double harvest = work->group_orders[design->group[stage]].number;
  const double hunted = total > 0.0 ? harvest / total : 0.0;
  const double drawn = *lane_row(own->numbers, stage);
  const double before = drawn + asked->release;
  const double rounding = work->rounding[stage];
  const bool by_chance = design->chance_shares && !isnan(rounding);
  const double shared =
      by_chance ? taken_by_chance(drawn, asked->share, rounding) : drawn * asked->share;
  const double deaths = deaths_per_harvest(design, stage, year);
  const double wanted = shared + drawn * hunted + asked->number;
  const double taken = smaller(wanted * deaths, before);

  work->drawn[stage] = drawn;
  *lane_row(own->numbers, stage) = before - taken;
  *fact(design, own, PATH_TAKEN, stage) += taken;
  set_leaf(own, design->ledger.harvested[stage], taken / deaths);
  set_leaf(own, design->ledger.apart[stage], taken / deaths);
  set_leaf(own, design->ledger.released[stage], asked->release);
  set_leaf(own, design->ledger.asked[stage], wanted);
  const bool unmet = is_short(asked->number + hunted, wanted, deaths, before) || harvest > total;
  if (unmet && design->needed[stage]) {
    *fact(design, own, PATH_SHORT, stage) = 1.0;
  }
}

// Whatever was counted in whole animals is so again after the removals.
static void end_step(const path_design *design, const path_workspace *work, path *own) {
  for (int stage = 0; stage < design->cycle.stages; stage++) {
    double *number = lane_row(own->numbers, stage);
    const double rounding = work->rounding[stage];
    *number = isnan(rounding) ? *number : floor(*number + rounding);
    set_leaf(own, design->removed_leaf[stage], work->drawn[stage] - *number);
  }
}

static void step_with_chance(const path_design *design, const path_workspace *work, const int year,
                             path *own) {
  const int stages = design->cycle.stages;
  read_orders(design, work, year, own);
  for (int stage = 0; stage < stages; stage++) {
    *lane_row(own->numbers, stage) =
        draw_number(design, stage, year, own, work->next + stage, work->rounding + stage);
  }
  sum_groups(design, own, work->totals);
  for (int stage = 0; stage < stages; stage++) {
    take_stage(design, work, stage, year, own);
  }
  for (int hunt = 0; hunt < design->hunts; hunt++) {
    take_shared(design, work->hunt_orders + hunt, hunt, year, own);
  }
  end_step(design, work, own);
}

static void step_as_expected(const int stages, const stage_moments *next, path *own) {
  double total = 0.0;
  for (int stage = 0; stage < stages; stage++) {
    total += next[stage].mean;
  }
  own->log_scale += log(total);
  for (R_xlen_t stage = 0; stage < stages; stage++) {
    own->numbers[stage * LANES] = total > 0.0 ? next[stage].mean / total : 0.0;
  }
}

// Replaces the numbers on the path's tape with those of `year`.
static void step_path(const path_design *design, const path_workspace *work, const int year,
                      path *own) {
  const life_cycle *cycle = &design->cycle;
  sum_groups(design, own, work->totals);
  bool negative = false;
  bool not_finite = false;
  for (int k = 0; k < cycle->elements; k++) {
    // A rate that depends on density may have no value once its animals are gone.
    const bool alive = work->totals[design->group[cycle->from[k]]] > 0.0;
    double *element = lane_row(own->nodes, cycle->element_node[k]);
    negative |= alive && *element < -ROUNDING;
    not_finite |= alive && !isfinite(*element);
    *element = design->chance ? *element : larger(*element, 0.0);
  }
  for (int k = 0; k < cycle->inflows; k++) {
    negative |= *lane_row(own->nodes, cycle->inflow_node[k]) < -ROUNDING;
  }
  *fact(design, own, PATH_NEGATIVE, 0) += negative;
  *fact(design, own, PATH_NOT_FINITE, 0) += not_finite;

  expect_stages(cycle, own->nodes, LANES, work->next);
  if (design->chance) {
    step_with_chance(design, work, year, own);
  } else {
    step_as_expected(cycle->stages, work->next, own);
  }
}

// e_t = rho e_(t-1) + sd sqrt(1 - rho^2) z.
static double new_effect(const path_input *input, const double last, path *own) {
  const double departure = *lane_row(own->nodes, input->sd) * random_normal(&own->stream);
  if (input->correlation < 0) {
    return departure;
  }
  const double rho = *lane_row(own->nodes, input->correlation);
  return rho * last + sqrt(1.0 - rho * rho) * departure;
}

static void set_inputs(const path_design *design, const int year, path *paths, const int used) {
  for (int leaf = 0; leaf < design->cycle.tape.leaves; leaf++) {
    const path_input *input = design->inputs + leaf;
    for (int l = 0; l < used && (year < input->years || input->sd >= 0); l++) {
      path *own = paths + l;
      double *value = lane_row(own->nodes, leaf);
      *value = year < input->years ? input_value(input, own->draw, year)
                                   : new_effect(input, *value, own);
    }
  }
}

static void draw_survey_errors(const path_design *design, double *nodes, const int year,
                               const R_xlen_t first, const int used) {
  for (int k = 0; k < design->surveys; k++) {
    const uint64_t key = random_subkey(design->survey[k].key, year);
    double *error = lane_row(nodes, design->survey[k].leaf);
    for (int l = 0; l < used; l++) {
      random_stream stream = random_open(key, design->first + first + l);
      error[l] = random_normal(&stream);
    }
  }
}

// Works out the year's tape, with the lags whose inputs have run out.
static void run_tape(const path_design *design, const path_workspace *work, const R_xlen_t year) {
  const lagged_leaves *lags = &design->cycle.lags;
  const size_t row_bytes = LANES * sizeof(double);
  for (int k = 0; k < lags->count; k++) {
    if (year >= design->inputs[lags->leaf[k]].years) {
      const R_xlen_t row = lagged_year(lags, k, year) * lags->count + k;
      memcpy(lane_row(work->nodes, lags->leaf[k]), work->earlier + row * LANES, row_bytes);
    }
  }
  tape_forward(&design->cycle.tape, work->nodes);
  for (int k = 0; k < lags->count; k++) {
    const R_xlen_t row = year * lags->count + k;
    memcpy(work->earlier + row * LANES, const_row(work->nodes, lags->node[k]), row_bytes);
  }
}

static void run_block(const R_xlen_t block, const int thread, const void *data) {
  const path_job *job = data;
  const path_design *design = job->design;
  const path_workspace *work = job->spaces + thread;
  const R_xlen_t first = block * LANES;
  const int used = (int)smaller_count(LANES, design->paths - first);
  path paths[LANES];
  for (int l = 0; l < used; l++) {
    paths[l] = (path){.draw = design->first - design->first_draw + first + l,
                      .stream = random_open(design->key, design->first + first + l),
                      .nodes = work->nodes + l,
                      .facts = job->facts + first + l,
                      .numbers = lane_row(work->nodes, design->cycle.first_stage) + l};
  }

  for (int year = 0; year < design->years; year++) {
    for (int l = 0; l < used && year > 0; l++) {
      step_path(design, work, year, paths + l);
    }
    set_inputs(design, year, paths, used);
    draw_survey_errors(design, work->nodes, year, first, used);
    run_tape(design, work, year);
    for (R_xlen_t k = 0; k < design->outputs; k++) {
      const double *value = const_row(work->nodes, design->output_node[k]);
      double *out = job->values + (k * design->years + year) * design->paths + first;
      for (int l = 0; l < used; l++) {
        out[l] = design->chance ? value[l] : log(value[l]) + paths[l].log_scale;
      }
    }
  }
}

void project_paths(const path_design *design, double *values, double *facts, const int threads,
                   const allocator allocate) {
  const R_xlen_t blocks = ((R_xlen_t)design->paths + LANES - 1) / LANES;
  const int used = usable_threads(threads, blocks);
  const life_cycle *cycle = &design->cycle;
  path_job job = {.design = design, .spaces = allocate(used, sizeof(path_workspace))};
  job.values = values;
  job.facts = facts;
  for (int thread = 0; thread < used; thread++) {
    job.spaces[thread] = (path_workspace){
        .stage_orders = allocate(cycle->stages, sizeof(order)),
        .group_orders = allocate(design->groups, sizeof(order)),
        .hunt_orders = allocate(design->hunts, sizeof(order)),
        .nodes = new_rows(tape_nodes(&cycle->tape), allocate),
        .rounding = allocate(cycle->stages, sizeof(double)),
        .drawn = allocate(cycle->stages, sizeof(double)),
        .totals = allocate(design->groups, sizeof(double)),
        .earlier = allocate((R_xlen_t)design->years * cycle->lags.count, LANES * sizeof(double)),
        .next = allocate(cycle->stages, sizeof(stage_moments))};
  }
  run_tasks(blocks, used, run_block, &job);
}
