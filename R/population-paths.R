# Runs one herd forward, by src/population-forecast.c.
#
# A plan has a `unit`, its `spec` and the `herd`; the `years` simulated, from the one whose numbers
# are the start; the `set_years` that a scenario sets; the `data` and `removals` of those years if
# it sets nothing; and `inputs()`, which gives the draws for C.

fit_plan <- function(fit, index, ahead, from = NULL) {
  place <- locate_herd(fit, index)
  unit <- place$unit
  spec <- fit$spec
  rows <- which(unit$rows$herd == place$herd)
  seen <- unit$rows$year[rows]
  last <- seen[length(seen)]
  if (!is.null(from) && !from %in% seen) {
    stop_input(
      "{.arg from} must be a year of the data{in_group(fit$keys, index)}, {seen[1]} to {last}, not
        {from}."
    )
  }
  from <- from %||% (last + 1L)
  kept <- which(seen >= from - 1)
  years <- seq(seen[kept[1]], last + ahead)

  future <- length(kept) + seq_len(ahead)
  data <- take_rows(unit$data, rows[c(kept, rep(length(rows), ahead))])
  data[[spec$time]] <- years
  held <- held_covariates(unit, spec, rows)
  for (name in names(held)) data[[name]][future] <- held[[name]]
  inputs <- fitted_inputs(unit, spec, place$herd, kept)
  list(
    unit = unit, spec = spec, herd = place$herd, years = years, set_years = seq(from, last + ahead),
    rate_lead = 0, data = data, held = if (ahead > 0) held, inputs = function(...) inputs,
    removals = cbind(
      unit$removals[, rows[kept], drop = FALSE], matrix(0, length(spec$stages), ahead)
    )
  )
}

# After the data, a treatment or a category stays as it last was, and a measurement is at its mean.
held_covariates <- function(unit, spec, rows) {
  lapply(unit$data[setdiff(driving_data(unit, spec), spec$time)], function(values) {
    own <- values[rows]
    if (is_discrete(covariate_scale(values))) own[length(own)] else mean(own)
  })
}

# The posterior draws from which paths start, with the year effects and the chance that were fitted
# in the herd's years `kept`.
fitted_inputs <- function(unit, spec, herd, kept) {
  draws <- seq_len(nrow(unit$draws))
  states <- herd_states(unit, spec, herd, draws, kept)
  stages <- seq_along(spec$stages)
  list(
    parameters = herd_parameters(unit, herd), effect_years = length(kept), first_draw = 0L,
    start = vapply(states[stages], function(x) x[, 1], double(length(draws))),
    effects = as.double(unlist(states[-stages], use.names = FALSE)),
    noise_years = length(kept) - 1L,
    noise = if (length(kept) > 1) fitted_noise(unit, spec, herd, kept, states) else double()
  )
}

# As in src/population-process.h.
fitted_noise <- function(unit, spec, herd, kept, states) {
  before <- kept[-length(kept)]
  cells <- nrow(unit$draws) * length(before)
  scope <- herd_scope(unit, spec, herd, years = before)
  elements <- scope_elements(unit, scope, cells)
  removals <- unit$removals[, which(unit$rows$herd == herd)[kept[-1]], drop = FALSE]
  vapply(seq_along(spec$stages), function(stage) {
    mean <- 1e-9
    variance <- 0
    for (k in which(spec$model$to == stage)) {
      arriving <- elements[, k] * as.vector(scope[[spec$stages[spec$model$from[k]]]])
      mean <- mean + arriving
      variance <- variance + arriving * if (spec$newborn[stage]) 1 else pmax(1 - elements[, k], 0)
    }
    log_variance <- log(1 + variance / mean^2) + spec$process_sd^2 + 1e-12
    number <- as.vector(states[[stage]][, -1]) + rep(removals[stage, ], each = nrow(unit$draws))
    (log(pmax(number, 1e-300) / mean) + log_variance / 2) / sqrt(log_variance)
  }, double(cells))
}

# With no data, each year's rates are drawn afresh and stand in the place of year effects. A
# scenario's first values carry the starting numbers, so rates lead removals by a year.
model_plan <- function(cycle, rates, initial, years, start, seed) {
  spec <- with_size(c(cycle, list(prior = rates$table, rates = rates$table$name, time = ".year")))
  check_spec_names(spec, all.vars(as.expression(spec$derived)), character())
  count <- length(spec$rates)
  native <- function(expr) {
    native_form(expr, spec$functions, function(part) {
      if (length(all.vars(part)) == 0) evaluate_rate(part, function_scope(spec))[1]
    })
  }
  drawn <- setNames(lapply(seq_len(count), leaf, letter = "y"), spec$rates)
  unit <- list(
    parameters = new_table(term = "none"), year_sd = rep(1L, count), columns = list(),
    definitions = order_derived(c(drawn, lapply(spec$derived, native)), character()),
    elements = lapply(spec$model$elements, native)
  )

  stable <- perron(matrix_at(spec$model, mean_rates(rates)))$right
  numbers <- stage_numbers(initial, spec$stages, stable / sum(stable), open = FALSE)
  if (!isTRUE(sum(numbers) > 0)) stop_input("{.arg initial} must give some animals, by stage.")
  list(
    unit = unit, spec = spec, years = start + 0:years, set_years = start + seq_len(years),
    rate_lead = 1, data = new_table(.year = start + 0:years),
    removals = matrix(0, length(numbers), years + 1),
    inputs = function(scenario, first, count) {
      sampler <- rate_sampler(scenario$table %||% rates, seed)
      values <- draw_rates(sampler, first, count, years + 1L)[, spec$rates, drop = FALSE]
      list(
        parameters = double(count), start = rep(unname(numbers), each = count), noise_years = 0L,
        noise = double(), effect_years = years + 1L, effects = values,
        first_draw = first
      )
    }
  )
}

# The model and the yearly tables that C needs for one scenario.
scenario_program <- function(plan, scenario, outputs) {
  unit <- plan$unit
  data <- plan$data
  set <- match(plan$set_years, plan$years)
  for (name in names(scenario$covariates)) {
    if (is.factor(data[[name]])) data[[name]] <- as.character(data[[name]])
    data[[name]][set] <- scenario$covariates[[name]]
  }
  needed <- names(unit$columns) %in% names_behind(c(unit$elements, outputs), unit$definitions)
  columns <- matrix(0, length(needed), nrow(data))
  columns[needed, ] <- column_matrix(unit$columns[needed], data, plan$spec)
  if (!all(is.finite(columns))) stop_input("A scenario makes a covariate blank or not finite.")

  # A rate that is set becomes keep * rate + value, with a column for each.
  for (name in names(scenario$rates)) {
    years <- c(set - plan$rate_lead, if (plan$rate_lead > 0) nrow(data))
    values <- scenario$rates[[name]][pmin(seq_along(years), length(set))]
    columns <- rbind(
      columns, replace(rep(1, nrow(data)), years, 0), replace(double(nrow(data)), years, values)
    )
    added <- lapply(nrow(columns) - 1:0, leaf, letter = "c")
    unit$columns[vapply(added, as.character, "")] <- added
    unit$definitions[[name]] <- bquote(
      .(added[[1]]) * (.(unit$definitions[[name]])) + .(added[[2]])
    )
  }
  c(
    list(model = cycle_program(unit, plan$spec, list(output_node = outputs)), columns = columns),
    scenario_removals(plan, scenario, set)
  )
}

# A share or a number for a stage replaces the removals that the data have.
scenario_removals <- function(plan, scenario, set) {
  known <- function(x) replace(x, is.na(x), 0)
  removals <- plan$removals
  shares <- 0 * removals
  replaced <- !is.na(scenario$removals) | !is.na(scenario$shares)
  removals[, set] <- ifelse(replaced, known(scenario$removals), removals[, set]) -
    known(scenario$releases)
  shares[, set] <- known(scenario$shares)
  list(removals = removals, shares = shares)
}

# Returns `values`, with a row a path and a column for each output and year, and the paths' `facts`.
run_paths <- function(plan, scenario, outputs, settings) {
  program <- scenario_program(plan, scenario, outputs)
  width <- length(plan$years) * length(outputs)
  threads <- as.vector(settings$threads)
  seed <- settings$seed
  label <- paste(
    "forecast", group_labels(plan$unit$keys %||% new_table(all = ""))[plan$herd %||% 1]
  )
  inputs <- plan$inputs
  pieces <- list()
  for_each_chunk(
    settings$n, shared_chunk(settings$n, ceiling(2e7 / width), settings$threads),
    function(first, count) {
      .Call(C_forecast_population, c(program, inputs(scenario, first, count), list(
        first = first, paths = count, seed = seed, label = label, threads = threads
      )))
    },
    function(piece, rows) pieces[[length(pieces) + 1]] <<- piece, "Forecasting", settings$threads
  )
  whole <- function(part) {
    if (length(pieces) == 1) pieces[[1]][[part]] else do.call(rbind, lapply(pieces, `[[`, part))
  }
  list(
    values = whole("values"),
    facts = matrix_columns(whole("facts"), c("taken", "short", "impossible"))
  )
}
