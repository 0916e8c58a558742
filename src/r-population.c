#include "population-density.h"
#include "population-families.h"
#include "population-guide.h"
#include "r-core.h"
#include "r-matrix-paths.h"
#include "r-routines.h"
#include "r-sampler.h"

static SEXP field_list(SEXP list, const char *name) {
  SEXP x = field(list, name);
  REQUIRE(TYPEOF(x) == VECSXP && XLENGTH(x) < INT_MAX / 4, name);
  return x;
}

static parameter_priors read_priors(SEXP list, const int count) {
  return (parameter_priors){.kind = field_ints(list, "kind", count, 0, PRIOR_KINDS - 1),
                            .linked = field_ints(list, "linked", count, 0, 1),
                            .a = field_doubles(list, "a", count),
                            .b = field_doubles(list, "b", count),
                            .low = field_doubles(list, "low", count),
                            .span = field_doubles(list, "span", count)};
}

static int read_family(SEXP list) {
  SEXP name = field(list, "family");
  REQUIRE(TYPEOF(name) == STRSXP && XLENGTH(name) == 1, "family");
  const int count = (int)(sizeof(FAMILIES) / sizeof(FAMILIES[0]));
  int k = 0;
  while (k < count && strcmp(FAMILIES[k].name, CHAR(STRING_ELT(name, 0))) != 0) {
    k++;
  }
  REQUIRE(k < count, "family");
  return k;
}

static data_stream read_stream(SEXP list, const R_xlen_t rows) {
  const int family = read_family(list);
  const int width = field_int(list, "width", 1, 10000);
  const int arguments = field_int(list, "arguments", FAMILIES[family].arguments, 10000);
  const R_xlen_t tallies = FAMILIES[family].series != NULL ? rows * arguments : 0;
  return (data_stream){.family = family,
                       .width = width,
                       .arguments = arguments,
                       .tally = tallies > 0 ? field_doubles(list, "tally", tallies) : NULL,
                       .size_known = field_flag(list, "size_known"),
                       .y = field_doubles(list, "y", rows * width)};
}

static void read_streams(SEXP list, const R_xlen_t rows, population_model *model) {
  SEXP streams = field_list(list, "streams");
  model->streams = (int)XLENGTH(streams);
  model->stream = scratch(model->streams, sizeof(data_stream));
  for (int k = 0; k < model->streams; k++) {
    model->stream[k] = read_stream(VECTOR_ELT(streams, k), rows);
    model->stream[k].first_argument = model->arguments;
    model->arguments += model->stream[k].arguments;
    REQUIRE(model->arguments < INT_MAX / 4, "streams");
  }
  const int last_node = (int)tape_nodes(&model->cycle.tape) - 1;
  model->argument_node = field_ints(list, "argument_node", model->arguments, 0, last_node);
}

static linear_predictors read_linear(SEXP list, const R_xlen_t rows,
                                     const population_model *model) {
  const int terms = field_count(list, "x");
  const int spare_leaves = model->cycle.tape.leaves - model->columns;
  const int count = field_int(list, "count", 0, spare_leaves);
  return (linear_predictors){.count = count,
                             .first_leaf = spare_leaves - count,
                             .start = field_ints(list, "start", rows * count + 1, 0, terms),
                             .parameter =
                                 field_ints(list, "parameter", terms, 0, model->parameters - 1),
                             .x = field_doubles(list, "x", terms)};
}

static void read_bends(SEXP list, population_model *model) {
  SEXP bends = field_list(list, "bends");
  model->bends = (int)XLENGTH(bends);
  model->bend = scratch(model->bends, sizeof(parameter_bend));
  for (int b = 0; b < model->bends; b++) {
    SEXP bend = VECTOR_ELT(bends, b);
    const int terms = field_count(bend, "offset");
    model->bend[b] = (parameter_bend){
        .terms = terms,
        .offset = field_doubles(bend, "offset", terms),
        .weight = field_doubles(bend, "weight", (R_xlen_t)terms * model->parameters),
        .direction = field_doubles(bend, "direction", model->parameters)};
  }
}

// Returns the number of rows that are sampled.
static int read_column(SEXP list, const R_xlen_t rows, const int stages, latent_block *block) {
  const int hunted = field_count(list, "stage");
  block->column = (unsure_column){.known = field_doubles(list, "known", rows),
                                  .centre = field_doubles(list, "centre", rows),
                                  .carry = field_doubles(list, "carry", rows),
                                  .sd = field_doubles(list, "sd", rows),
                                  .logged = field_flag(list, "logged"),
                                  .stages = hunted,
                                  .stage = field_ints(list, "stage", hunted, 0, stages - 1)};
  int *slot = scratch(rows, sizeof(int));
  int sampled = 0;
  for (R_xlen_t row = 0; row < rows; row++) {
    slot[row] = block->column.sd[row] > 0.0 ? sampled++ : -1;
  }
  block->slot = slot;
  return sampled;
}

// Blocks come in the order of their tiers, and take their coordinates in that order.
static void read_blocks(SEXP list, const R_xlen_t rows, population_model *model) {
  SEXP blocks = field_list(list, "blocks");
  const R_xlen_t values[TIERS] = {model->calendar, model->herds, rows};
  const int last_leaf = model->cycle.tape.leaves - 1;
  model->blocks = (int)XLENGTH(blocks);
  model->block = scratch(model->blocks, sizeof(latent_block));
  model->first_column = model->blocks - field_int(list, "unsure", 0, model->blocks);
  int tier = 0;
  for (int b = 0; b < model->blocks; b++) {
    SEXP block = VECTOR_ELT(blocks, b);
    tier = field_int(block, "tier", tier, TIERS - 1);
    for (int later = tier + 1; later <= TIERS; later++) {
      model->tier_start[later] = b + 1;
    }
    const int seen = field_count(block, "sees");
    const bool number =
        tier == HERD_YEARLY && b < model->tier_start[HERD_YEARLY] + model->cycle.stages;
    const bool column = b >= model->first_column;
    REQUIRE(!column || (tier == HERD_YEARLY && !number), "unsure");
    REQUIRE(seen <= last_leaf + 1 && model->coordinates + values[tier] < INT_MAX / 4, "blocks");
    model->block[b] = (latent_block){
        .leaf = field_int(block, "leaf", 0, last_leaf),
        .sd = field_int(block, "sd", number || column ? -1 : 0, model->parameters - 1),
        .survival = field_int(block, "survival", -1, model->parameters - 1),
        .correlation = field_int(block, "correlation", -1, model->parameters - 1),
        .free = field_int(block, "free", -1, model->parameters - 1),
        .first = model->coordinates,
        .seen = seen,
        .sees = field_ints(block, "sees", seen, 0, last_leaf),
        .guide = field_doubles(block, "guide", values[tier] * (GUIDE_WEIGHTS + seen))};
    model->coordinates +=
        column ? read_column(field(block, "column"), rows, model->cycle.stages, model->block + b)
               : (int)values[tier];
  }
  REQUIRE(model->blocks - model->tier_start[HERD_YEARLY] >= model->cycle.stages, "blocks");
}

static population_model read_model(SEXP list) {
  const life_cycle cycle = read_life_cycle(list);
  const R_xlen_t rows = field_count(list, "removals") / cycle.stages;
  population_model model = {.cycle = cycle,
                            .parameters = cycle.first_stage,
                            .coordinates = cycle.first_stage,
                            .priors = read_priors(field(list, "priors"), cycle.first_stage),
                            .stated = read_priors(field(list, "stated"), cycle.first_stage),
                            .herds = field_count(list, "first_row") - 1,
                            .calendar = field_int(list, "calendar", 1, (int)rows),
                            .columns = field_int(list, "columns", 0, cycle.tape.leaves),
                            .first_row = field_offsets(list, "first_row", (int)rows),
                            .removals = field_doubles(list, "removals", rows * cycle.stages),
                            .initial_sd = field_doubles(list, "initial_sd", cycle.stages)};
  model.first_year = field_ints(list, "first_year", model.herds, 0, model.calendar);
  for (int herd = 0; herd < model.herds; herd++) {
    const R_xlen_t years = values_of(&model, HERD_YEARLY, herd).count;
    REQUIRE(years > 0 && model.first_year[herd] + years <= model.calendar, "first_row");
  }
  model.column_values = field_doubles(list, "column_values", rows * model.columns);
  model.log_initial = field_doubles(list, "log_initial", (R_xlen_t)model.herds * cycle.stages);
  model.linear = read_linear(field(list, "linear"), rows, &model);
  read_streams(list, rows, &model);
  read_bends(list, &model);
  read_blocks(list, rows, &model);
  return model;
}

static const population_sweep *read_sweep(SEXP args) {
  return widest_sweep(field_int(field(args, "model"), "most_lanes", 2, MOST_LANES));
}

void r_sample_population(SEXP args, SEXP result) {
  const population_model model = read_model(field(args, "model"));
  const population_sweep *sweep = read_sweep(args);
  const sampler_target target = {model.coordinates, sweep->lanes, &model, sweep->new_space,
                                 sweep->all};
  sample_target(&target, field(args, "run"), result);
}

void r_fit_guide(SEXP args, SEXP result) {
  const population_model model = read_model(field(args, "model"));
  const R_xlen_t size = model.coordinates;
  const int count = (int)(field_count(args, "draws") / size);
  const double *draws = field_doubles(args, "draws", size * count);
  const int threads = field_int(args, "threads", 1, INT_MAX);

  SEXP guides = add_value(result, "guides", Rf_allocVector(VECSXP, model.blocks));
  const guide_fit fit = {count, draws, scratch(model.blocks, sizeof(double *)),
                         add_matrix(result, "draws", size, count),
                         add_zeros(result, "curvature", size, 1)};
  SEXP blocks = field(field(args, "model"), "blocks");
  for (int b = 0; b < model.blocks; b++) {
    SEXP old = field(VECTOR_ELT(blocks, b), "guide");
    fit.guide[b] = REAL(SET_VECTOR_ELT(guides, b, Rf_duplicate(old)));
  }
  memcpy(fit.moved, draws, (size_t)(size * count) * sizeof(double));
  fit_guide(&model, read_sweep(args), &fit, threads, scratch);
}

// What the coordinates stand for, a row a draw: the parameters, and then each block in full.
void r_population_values(SEXP args, SEXP result) {
  const population_model model = read_model(field(args, "model"));
  const R_xlen_t size = model.coordinates;
  const R_xlen_t count = field_count(args, "draws") / size;
  const double *draws = field_doubles(args, "draws", size * count);
  const population_sweep *sweep = read_sweep(args);
  void *space = sweep->new_space(&model, scratch);
  double *unused = scratch(sweep->lanes * size, sizeof(double));
  const R_xlen_t rows = model.first_row[model.herds];
  R_xlen_t *first = scratch(model.blocks, sizeof(R_xlen_t));
  for (int b = 0; b < model.blocks; b++) {
    first[b] = b <= model.first_column ? model.block[b].first : first[b - 1] + rows;
  }

  double *values = add_matrix(result, "values", count, first[model.blocks - 1] + rows);
  for (R_xlen_t draw = 0; draw < count; draw += sweep->lanes) {
    sampler_points points = points_among(draws, size, draw, count, sweep->lanes, unused);
    const int lanes = (int)smaller_count(sweep->lanes, count - draw);
    sweep->shared(&model, space, &points);
    for (int k = 0; k < model.parameters; k++) {
      for (int lane = 0; lane < lanes; lane++) {
        values[k * count + draw + lane] = sweep->parameter(space, k, lane);
      }
    }
    for (int herd = 0; herd < model.herds; herd++) {
      sweep->herd(&model, space, herd, false, &points);
      for (int tier = 0; tier < TIERS; tier++) {
        const value_run run = values_of(&model, tier, herd);
        for (int b = model.tier_start[tier]; b < model.tier_start[tier + 1]; b++) {
          for (R_xlen_t year = 0; year < run.count; year++) {
            double *column = values + (first[b] + run.first + year) * count;
            for (int lane = 0; lane < lanes; lane++) {
              column[draw + lane] = sweep->drawn(&model, space, year, b, lane).value;
            }
          }
        }
      }
    }
  }
}

// One stream in one herd. `x` is draws x years x arguments, and `density` is draws x the years
// observed. The rest have a row for each value observed and a column a draw, or are empty.
void r_score_stream(SEXP args, SEXP result) {
  const R_xlen_t years = field_int(args, "years", 1, 10000);
  const R_xlen_t draws = field_int(args, "draws", 1, INT_MAX / 4);
  const data_stream stream = read_stream(field(args, "stream"), years);
  const R_xlen_t cells = years * stream.arguments;
  const double *all_x = field_doubles(args, "x", draws * cells);
  R_xlen_t observed = 0;
  for (R_xlen_t year = 0; year < years; year++) {
    observed += !isnan(stream.y[year * stream.width]);
  }
  const R_xlen_t width = field_length(args, "u") > 0 ? stream.width : 0;
  const double *u = field_doubles(args, "u", draws * observed * width);
  const double *v = field_doubles(args, "v", draws * observed * width);
  double *x = scratch(cells, sizeof(double));
  double *unused = scratch(cells, sizeof(double));

  double *density = add_matrix(result, "density", draws, observed);
  double *expected = add_zeros(result, "expected", observed * width, draws);
  double *replicate = add_zeros(result, "replicate", observed * width, draws);
  for (R_xlen_t draw = 0; draw < draws; draw++) {
    for (R_xlen_t cell = 0; cell < cells; cell++) {
      x[cell] = all_x[(cell % stream.arguments * years + cell / stream.arguments) * draws + draw];
    }
    for (R_xlen_t year = 0, k = 0; year < years; year++) {
      const R_xlen_t first = (draw * observed + k) * width;
      const observation seen = {.y = stream.y + year * stream.width,
                                .width = stream.width,
                                .x = x + year * stream.arguments,
                                .slope = unused,
                                .arguments = stream.arguments,
                                .stride = stream.arguments,
                                .years = (int)(years - year),
                                .lanes = 1,
                                .scoring = true,
                                .expected = expected + first,
                                .replicate = width > 0 ? replicate + first : NULL,
                                .u = u + first,
                                .v = v + first};
      if (!isnan(*seen.y)) {
        density[k++ * draws + draw] = FAMILIES[stream.family].log_density(&seen);
      }
    }
  }
}
