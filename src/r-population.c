#include "r-population.h"

#include "population-families.h"
#include "population-guide.h"
#include "r-core.h"
#include "r-formula.h"
#include "r-routines.h"
#include "r-sampler.h"

life_cycle read_life_cycle(SEXP list) {
  const model_tape tape = read_tape(list);
  const int parameters = field_int(list, "parameters", 0, MOST_PARAMETERS);
  const int stages = field_count(list, "newborn");
  const int year_effects = field_count(list, "year_sd");
  const int elements = field_count(list, "element_node");
  const int columns = tape.leaves - parameters - stages - year_effects;
  REQUIRE(stages >= 1 && stages <= MOST_FITTED_STAGES, "newborn");
  REQUIRE(columns >= 0 && year_effects <= MOST_PARAMETERS, "leaves");
  return (life_cycle){.tape = tape,
                      .parameters = parameters,
                      .stages = stages,
                      .year_effects = year_effects,
                      .columns = columns,
                      .elements = elements,
                      .to = field_ints(list, "to", elements, 0, stages - 1),
                      .from = field_ints(list, "from", elements, 0, stages - 1),
                      .element_node =
                          field_ints(list, "element_node", elements, 0, (int)tape_nodes(&tape) - 1),
                      .newborn = field_ints(list, "newborn", stages, 0, 1),
                      .year_sd = field_ints(list, "year_sd", year_effects, 0, parameters - 1),
                      .process_variance = field_double(list, "process_variance")};
}

static parameter_priors read_priors(SEXP list, const int count) {
  return (parameter_priors){.kind = field_ints(list, "kind", count, 0, PRIOR_KINDS - 1),
                            .linked = field_ints(list, "linked", count, 0, 1),
                            .a = field_doubles(list, "a", count),
                            .b = field_doubles(list, "b", count),
                            .low = field_doubles(list, "low", count),
                            .span = field_doubles(list, "span", count)};
}

static data_streams read_streams(SEXP list, const model_tape *tape, const R_xlen_t rows) {
  const int count = field_count(list, "family");
  const int last = (int)tape_nodes(tape) - 1;
  return (data_streams){.count = count,
                        .family = field_ints(list, "family", count, 0, FAMILY_COUNT - 1),
                        .mean_node = field_ints(list, "mean_node", count, 0, last),
                        .size_node = field_ints(list, "size_node", count, 0, last),
                        .spread_node = field_ints(list, "spread_node", count, 0, last),
                        .size_known = field_ints(list, "size_known", count, 0, 1),
                        .y = field_doubles(list, "y", rows * count)};
}

static population_model read_model(SEXP list) {
  const life_cycle cycle = read_life_cycle(list);
  const R_xlen_t rows = field_count(list, "removals") / cycle.stages;
  const int herds = field_count(list, "first_row") - 1;
  const int effects = field_count(list, "herd_target");
  population_model model = {
      .cycle = cycle,
      .priors = read_priors(field(list, "priors"), cycle.parameters),
      .streams = read_streams(list, &cycle.tape, rows),
      .herds = herds,
      .herd_effects = effects,
      .first_row = field_offsets(list, "first_row", (int)rows),
      .herd_target = field_ints(list, "herd_target", effects, 0, cycle.parameters - 1),
      .herd_sd = field_ints(list, "herd_sd", effects, 0, cycle.parameters - 1),
      .eased = field_ints(list, "eased", cycle.year_effects, -1, cycle.parameters - 1),
      .columns = field_doubles(list, "columns", rows * cycle.columns),
      .removals = field_doubles(list, "removals", rows * cycle.stages),
      .initial_sd = field_double(list, "initial_sd")};
  for (int herd = 0; herd < herds; herd++) {
    REQUIRE(model.first_row[herd + 1] > model.first_row[herd], "first_row");
  }
  REQUIRE(population_size(&model) < INT_MAX / 4, "first_row");
  model.log_initial = field_doubles(list, "log_initial", (R_xlen_t)herds * cycle.stages);
  model.guide =
      field_doubles(list, "guide", latent_offset(&model, herds) * (guide_width(&model) + 1));
  return model;
}

SEXP r_sample_population(SEXP args) {
  const population_model model = read_model(field(args, "model"));
  const sampler_target target = {(int)population_size(&model), &model, population_allocate,
                                 population_density};
  return sample_target(&target, field(args, "run"));
}

SEXP r_tune_population(SEXP args) {
  const population_model model = read_model(field(args, "model"));
  const R_xlen_t size = population_size(&model);
  const R_xlen_t latent = latent_offset(&model, model.herds);
  const R_xlen_t width = guide_width(&model) + 1;
  const int count = (int)(field_count(args, "draws") / size);
  const double *draws = field_doubles(args, "draws", size * count);
  const int threads = field_int(args, "threads", 1, INT_MAX);

  const char *names[] = {"guide", "draws", "steepness", ""};
  SEXP result = PROTECT(new_result(names));
  const guide_lesson lesson = {count, draws, add_matrix(result, 0, width, latent),
                               add_matrix(result, 1, size, count), add_zeros(result, 2, size, 1)};
  memcpy(lesson.guide, model.guide, (size_t)(width * latent) * sizeof(double));
  memcpy(lesson.moved, draws, (size_t)(size * count) * sizeof(double));
  population_learn(&model, &lesson, threads, scratch);
  UNPROTECT(1);
  return result;
}

// What the coordinates stand for, a row a draw: parameters, effects and numbers of animals.
SEXP r_population_values(SEXP args) {
  const population_model model = read_model(field(args, "model"));
  const R_xlen_t size = population_size(&model);
  const R_xlen_t count = field_count(args, "draws") / size;
  const double *draws = field_doubles(args, "draws", size * count);
  const population_workspace *work = population_allocate(&model, scratch);
  const int parameters = model.cycle.parameters;
  double *unused = scratch(parameters, sizeof(double));

  const char *names[] = {"values", ""};
  SEXP result = PROTECT(new_result(names));
  double *values = add_matrix(result, 0, count, size);
  for (R_xlen_t draw = 0; draw < count; draw++) {
    const double *x = draws + draw * size;
    population_parameters(&model, work, x, unused);
    for (int k = 0; k < parameters; k++) {
      values[k * count + draw] = work->parameters[k];
    }
    for (int herd = 0; herd < model.herds; herd++) {
      const R_xlen_t first = parameters + latent_offset(&model, herd);
      population_herd(&model, work, herd, x + first, NULL);
      for (R_xlen_t k = first; k < parameters + latent_offset(&model, herd + 1); k++) {
        values[k * count + draw] = work->latent[k - first].value;
      }
    }
  }
  UNPROTECT(1);
  return result;
}
