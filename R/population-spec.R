# Reads the formulas of a fitted population model into one description, and checks their names.

most_fitted_stages <- 50
most_parameters <- 200
most_fitted_years <- 500
most_herds <- 500

formula_list <- function(x, arg, example) {
  if (rlang::is_formula(x)) x <- list(x)
  if (!is.null(x) && !(is.list(x) && all(vapply(x, rlang::is_formula, logical(1), lhs = TRUE)))) {
    stop_input("{.arg {arg}} must be a list of formulas, such as {.code {example}}.")
  }
  lapply(x, function(formula) {
    formula[[3]] <- plain_lags(check_formula_size(formula)[[3]])
    formula
  })
}

right_sides <- function(formulas, what) {
  setNames(lapply(formulas, rlang::f_rhs), formula_names(formulas, what))
}

# The life cycle alone, which a forecast without data also needs.
cycle_spec <- function(model, where, newborn, process_sd) {
  community <- if (inherits(model, "predation_community_model")) model
  model <- if (is.null(community)) check_stage_model(model, TRUE) else merged_species(community)
  if (length(model$stages) > most_fitted_stages) {
    stop_input(
      "This takes up to {most_fitted_stages} stages, not {length(model$stages)}.",
      "predation_too_large"
    )
  }
  if (!identical(newborn, character()) && !is.null(newborn)) {
    newborn <- check_choice(newborn, model$stages, TRUE)
  }
  where <- formula_list(where, "where", "total ~ calf + adult")
  derived <- c(model$derived, right_sides(where, "quantity"))
  check_distinct(c(model$stages, names(derived), "lambda"), "name of a stage or quantity")
  cycle <- list(
    model = model, stages = model$stages, group = stage_groups(model), derived = derived,
    functions = c(model$functions, formula_functions(lapply(where, rlang::f_rhs), where)),
    newborn = if (!is.null(newborn)) model$stages %in% newborn,
    process_sd = process_sd
  )
  if (is.null(community)) cycle else with_species(cycle, community)
}

formula_functions <- function(expressions, formulas) {
  envs <- lapply(formulas, function(f) environment(f) %||% baseenv())
  expressions <- Map(function(expr, env) {
    ours <- Filter(function(name) !exists(name, env, mode = "function"), names(season_usages))
    do.call(substitute, list(expr, rlang::rep_named(ours, list(quote(c)))))
  }, expressions, envs)
  found <- own_functions(expressions, envs)
  # dplyr's goes by rows, and would run from one herd into the next.
  if (!is.null(found$lag) && isNamespace(environment(found$lag))) found$lag <- NULL
  self_contained(list(functions = found, workspace = list()))$functions
}

population_spec <- function(cycle, prior, table, effects, observed, removals) {
  effects <- formula_list(effects, "effects", "survival ~ wolf_control + (1 | year)")
  observed <- formula_list(observed, "observed", "count ~ lognormal(adult, cv = 0.1)")
  removals <- formula_list(removals, "removals", "adult ~ females_shot")
  if (length(observed) == 0) {
    stop_input("{.arg observed} must tie at least one column to the model.")
  }

  streams <- read_streams(observed, names(table$data))
  spec <- c(cycle, table[c("time", "by")], read_removals(removals, cycle), list(
    survey = table[["survey"]], year_start = table$origin$year_start, prior = prior,
    effects = setNames(lapply(effects, read_effect, table), formula_names(effects, "rate")),
    streams = streams$streams
  ))
  for (rate in names(spec$effects)) {
    spec$effects[[rate]]$variables <- lapply(spec$effects[[rate]]$variables, as_data, spec)
  }
  written <- c(
    lapply(spec$effects, function(effect) as.call(c(quote(c), unname(effect$variables)))),
    lapply(spec$streams, function(stream) as.call(c(quote(c), stream$y, stream$arguments))),
    Map(function(x, hunt) as.call(c(quote(c), x, hunt[-1])), spec$removals, spec$hunts)
  )
  formulas <- c(effects, observed[streams$formula], removals)
  spec$functions <- c(spec$functions, formula_functions(written, formulas))
  check_seasons(spec)

  # An observation has no earlier value to repeat in its first year.
  recorded <- c(removal_expressions(spec), lapply(spec$streams, `[[`, "y"))
  for (expr in recorded) refuse_idle_lag(expr, function_scope(spec))
  if (is_community(spec)) spec <- with_predation(spec, written, table)
  used <- all.vars(as.expression(c(cycle_terms(spec$model), spec$derived, written)))
  spec$rates <- intersect(spec$prior$name, c(used, names(spec$effects)))
  check_spec_names(spec, used, names(table$data))
  check_prior_covariates(spec, names(table$data))
  with_groups(spec)
}

# A covariate whose `where` quantities are made of columns alone is as plain data as they are.
as_data <- function(expr, spec) {
  derived <- order_derived(spec$derived, character())
  uses <- setdiff(names_behind(list(expr), derived), names(derived))
  if (length(uses) == 0 || any(uses %in% c(spec$stages, spec$prior$name))) {
    return(expr)
  }
  written_out(expr, derived)
}

# A prior that is named for a covariate would make a rate of it, and hide the column.
check_prior_covariates <- function(spec, columns) {
  elsewhere <- c(cycle_terms(spec$model), spec$derived, stream_arguments(spec))
  rates <- c(all.vars(as.expression(elsewhere)), names(spec$effects))
  for (name in setdiff(intersect(spec$rates, columns), rates)) {
    stop_input(c(
      "{.field {name}} is a column of {.arg data}, so it takes no prior.",
      i = "For its effect, name the prior {.field {names(spec$effects)[1]}:{name}}."
    ))
  }
}

# Every name that some of the user's expressions depend on, by way of `where`.
derived_behind <- function(expressions, spec) {
  derived <- reached_definitions(all.vars(as.expression(expressions)), spec$derived)
  names_behind(expressions, order_derived(derived, character()))
}

model_names <- function(spec) c(spec$stages, spec$rates, names(spec$derived))

check_spec_names <- function(spec, used, columns) {
  twice <- intersect(spec$prior$name, c(spec$stages, names(spec$derived)))
  if (length(twice) > 0) {
    stop_input("{.field {twice}} {?is/are} in {.arg prior}, but also a stage or in {.arg where}.")
  }
  unknown <- setdiff(used, c(model_names(spec), columns))
  if (length(unknown) > 0) {
    stop_input(c(
      "{.field {unknown}} {?is/are} not a stage, a rate, a {.arg where} quantity or a column.",
      i = did_you_mean(unknown[1], c(model_names(spec), spec$prior$name, columns)),
      i = "Each rate needs a prior, and {.arg prior} has {some_of(spec$prior$name, 12)}. The stages
        are {some_of(spec$stages)}, and the columns {some_of(columns, 20)}."
    ), "predation_unknown_name")
  }
  not_rates <- setdiff(names(spec$effects), spec$rates)
  if (length(not_rates) > 0) {
    stop_input(c(
      "{.arg effects} act on the rates in {.arg prior}, and {.field {not_rates}} {?is/are} not
        one.",
      i = if (not_rates[1] %in% names(spec[["links"]])) "For kills, use {.field {not_rates[1]}_a}.",
      i = "The rates are {some_of(spec$prior$name, 20)}."
    ))
  }
  not_data <- setdiff(all.vars(as.expression(removal_expressions(spec))), columns)
  if (length(not_data) > 0) {
    stop_input(c(
      "{.arg removals} are numbers in the sheet, but {.field {not_data}} {?is/are} no column.",
      i = "A harvest rate that is to be estimated belongs in the life cycle: see
        {.code ?\"agency-data\"}."
    ))
  }
}

is_named_among <- function(x, known) {
  rlang::is_named(x) && all(names(x) %in% known) && !anyDuplicated(names(x))
}

did_you_mean <- function(name, known) {
  distance <- drop(utils::adist(name, known, ignore.case = TRUE))
  # "wolf" is nearer to "calf" than to "wolves" by its letters alone.
  distance <- distance - 1.5 * (substr(known, 1, 3) == substr(name, 1, 3) & distance <= 3)
  if (any(distance <= 2)) bullets(paste0("Did you mean ", known[which.min(distance)], "?"), "")
}
