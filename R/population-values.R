# Works out a unit's formulas in R, for many draws and years at once.

# `parameters` has a row a draw, and `columns` a row a column and a column a year. The `states` are
# stages and year effects. Every value is a matrix of draws by years, or is recycled to one.
unit_scope <- function(unit, parameters, states, columns) {
  predictors <- lapply(unit$linear, function(predictor) {
    parameters[, predictor$parameter, drop = FALSE] %*% columns[predictor$column, , drop = FALSE]
  })
  used <- plain_names(unit)
  names <- leaf_names("p", ncol(parameters))
  own <- matrix_columns(parameters[, names %in% used, drop = FALSE], intersect(names, used))
  columns <- t(columns[rownames(columns) %in% used, , drop = FALSE])
  data <- lapply(matrix_columns(columns, colnames(columns)), rep, each = nrow(parameters))
  formula_scope(c(own, states, predictors, data), unit$definitions)
}

# The names that are needed outside the linear predictors.
plain_names <- function(unit) {
  definitions <- unit$definitions[!names(unit$definitions) %in% names(unit$linear)]
  all.vars(as.expression(c(definitions, cycle_terms(unit), stream_arguments(unit))))
}

plain_columns <- function(unit) intersect(names(unit$columns), plain_names(unit))

stream_arguments <- function(unit) do.call(c, lapply(unname(unit$streams), `[[`, "arguments"))

# The log of a negative number is an impossible draw, which is dealt with as such.
values_in <- function(expr, scope, length) {
  rep_len(suppressWarnings(evaluate_rate(expr, scope)), length)
}

# A year with no random effects and the usual hunt, after years just like it.
ordinary_scope <- function(unit, parameters, numbers, columns) {
  idle <- c(year_effects(unit)$name, names(unit[["unsure"]]), names(unit$lags))
  numbers <- as.list(numbers)
  odds <- unit[["hunt_odds"]]
  removed <- setNames(Map(`*`, numbers[names(odds)], odds), leaf_names("r", length(odds)))
  unit_scope(unit, parameters, c(numbers, rlang::rep_named(idle, list(0)), removed), columns)
}

# For each draw and year: every quantity and element of the matrix, and R's working copies of them.
scope_bytes <- function(unit) {
  parts <- lengths(unit[c("definitions", "elements")])
  32 * (sum(parts) + length(plain_columns(unit)) + nrow(unit$blocks) + 4)
}

# `years` count from the herd's first.
herd_scope <- function(unit, herd, draws = seq_len(nrow(unit$draws)), years = NULL,
                       lags = unit$lags) {
  rows <- herd_rows(unit, herd)
  years <- years %||% seq_along(rows)
  check_memory(
    length(draws) * length(years) * scope_bytes(unit),
    paste(count_of(length(draws), "draw"), "of", count_of(length(years), "year")),
    "Fit with fewer `draws`, or ask for fewer years."
  )
  states <- c(
    herd_states(unit, herd, draws, years), lapply(lags, lag_values, unit, herd, draws, years)
  )
  columns <- unit$column_values[, rows[years], drop = FALSE]
  unit_scope(unit, herd_parameters(unit, herd, draws), states, columns)
}

# The named quantities, each a matrix of draws by years.
yearly_draws <- function(unit, spec, herd, terms, draws = seq_len(nrow(unit$draws)), years = NULL) {
  scope <- herd_scope(unit, herd, draws, years)
  cells <- length(scope[[spec$stages[1]]])
  lapply(setNames(nm = terms), function(term) {
    matrix(term_values(term, unit, spec, scope, cells), length(draws))
  })
}

term_values <- function(term, unit, spec, scope, cells) {
  if (!term %in% lambda_terms(spec)) {
    return(values_in(as.name(term), scope, cells))
  }
  elements <- scope_elements(unit, scope, cells)
  if (term != "lambda") elements[, growth_terms(spec)[spec$group[spec$model$to]] != term] <- 0
  dominant_roots(elements, spec$model)
}

scope_elements <- function(unit, scope, cells) {
  matrix(vapply(unit$elements, values_in, double(cells), scope, cells), cells)
}

# The root of each row's matrix, by way of a model whose rates are its elements.
dominant_roots <- function(elements, model) {
  colnames(elements) <- leaf_names("e", ncol(elements))
  model[c("elements", "derived")] <- list(lapply(colnames(elements), as.name), list())
  typical <- colMeans(pmax(utils::head(elements, 200), 0), na.rm = TRUE)
  program <- matrix_program(model, vital_rates(replace(typical, !is.finite(typical), 1)))
  lambda_at(model, program, elements)
}

# One year on from these `numbers` of each stage, with these `elements` and `inflows`: the `mean`,
# `log_mean` and `log_sd` of src/matrix-step.h, each with a column a stage.
yearly_step <- function(spec, numbers, elements, inflows = list()) {
  terms <- list(
    element_node = leaf_names("e", length(elements)), inflow_node = leaf_names("i", length(inflows))
  )
  tape <- native_tape(c(spec$stages, unlist(terms)), list(), lapply(terms, lapply, as.name))
  .Call(C_yearly_step, list(
    model = step_program(tape, spec$model, 0, spec$newborn, spec$process_sd),
    leaves = do.call(cbind, lapply(c(numbers, elements, inflows), as.double))
  ))
}

# The parameters as they are reported: a rate is no longer on its link scale.
reported_parameters <- function(unit, values = unit$draws) {
  for (k in which(unit$parameters$link != "none")) {
    rate <- from_link(quote(x), take_rows(unit$parameters, k))
    values[, k] <- eval(rate, list(x = values[, k]), asNamespace("stats"))
  }
  colnames(values) <- unit$parameters$term
  values
}

# The mean, SD and central limits of each column.
draw_summary <- function(values, level) {
  values <- as.matrix(values)
  mean <- colMeans(values)
  limits <- central_interval(values, level)
  scatter <- colSums((values - rep(mean, each = nrow(values)))^2)
  new_table(
    estimate = mean, std.error = sqrt(scatter / (nrow(values) - 1)), conf.low = limits[, 1],
    conf.high = limits[, 2]
  )
}

# Evenly spaced draws, for work that does not need them all.
some_draws <- function(unit, count) {
  unique(round(seq(1, nrow(unit$draws), length.out = min(count, nrow(unit$draws)))))
}
