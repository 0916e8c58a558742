# Works out a unit's formulas in R, for many draws and years at once.

# Quantities are worked out when they are first asked for. `leaves` may hold matrices of draws by
# years, and vectors with a value a draw.
formula_scope <- function(unit, leaves) {
  scope <- list2env(leaves, parent = asNamespace("stats"))
  for (name in setdiff(names(unit$definitions), names(leaves))) {
    do.call(delayedAssign, list(name, unit$definitions[[name]], scope, scope))
  }
  scope
}

# The log of a negative number is an impossible draw, which is dealt with as such.
values_in <- function(expr, scope, length) rep_len(suppressWarnings(eval(expr, scope)), length)

matrix_columns <- function(x, names) setNames(lapply(seq_len(ncol(x)), function(k) x[, k]), names)

# A year with no random effects. `parameters` has a row a draw, and `columns` a row a column.
ordinary_scope <- function(unit, parameters, numbers, columns) {
  formula_scope(unit, c(
    matrix_columns(parameters, leaf_names("p", ncol(parameters))), as.list(numbers),
    setNames(as.list(0 * unit$year_sd), leaf_names("y", length(unit$year_sd))),
    matrix_columns(t(columns), rownames(columns))
  ))
}

# One herd's own parameters, a row a draw.
herd_parameters <- function(unit, herd, draws = TRUE) {
  parameters <- unit$draws[draws, , drop = FALSE]
  targets <- unit$herd_target
  parameters[, targets] <- parameters[, targets] + unit$latent[[herd]][draws, seq_along(targets)]
  parameters
}

# A herd's stages and year effects: for each, a matrix of draws by the herd's `years`.
herd_states <- function(unit, spec, herd, draws, years) {
  names <- c(spec$stages, leaf_names("y", length(unit$year_sd)))
  before <- length(unit$herd_target) + length(names) * (years - 1)
  states <- lapply(seq_along(names), function(k) {
    unit$latent[[herd]][draws, before + k, drop = FALSE]
  })
  setNames(states, names)
}

# For each draw and year: every quantity and element of the matrix, and R's working copies of them.
scope_bytes <- function(unit, spec) {
  parts <- unit[c("definitions", "elements", "columns", "year_sd")]
  32 * (sum(lengths(parts)) + length(spec$stages) + 4)
}

# `years` count from the herd's first.
herd_scope <- function(unit, spec, herd, draws = seq_len(nrow(unit$draws)), years = NULL) {
  rows <- which(unit$rows$herd == herd)
  years <- years %||% seq_along(rows)
  check_memory(
    length(draws) * length(years) * scope_bytes(unit, spec),
    paste(count_of(length(draws), "draw"), "of", count_of(length(years), "year")),
    "Fit with fewer `draws`, or ask for fewer years."
  )
  columns <- unit$column_values[, rows[years], drop = FALSE]
  formula_scope(unit, c(
    matrix_columns(herd_parameters(unit, herd, draws), leaf_names("p", nrow(unit$parameters))),
    herd_states(unit, spec, herd, draws, years),
    lapply(matrix_columns(t(columns), rownames(columns)), rep, each = length(draws))
  ))
}

# The named quantities, each a matrix of draws by years.
yearly_draws <- function(unit, spec, herd, terms, draws = seq_len(nrow(unit$draws)), years = NULL) {
  scope <- herd_scope(unit, spec, herd, draws, years)
  cells <- length(scope[[spec$stages[1]]])
  lapply(setNames(nm = terms), function(term) {
    values <- if (term == "lambda") {
      scope_lambda(unit, spec, scope, cells)
    } else {
      values_in(as.name(term), scope, cells)
    }
    matrix(values, length(draws))
  })
}

scope_elements <- function(unit, scope, cells) {
  matrix(vapply(unit$elements, values_in, double(cells), scope, cells), cells)
}

# The dominant root of each matrix, by way of a model whose rates are its elements.
scope_lambda <- function(unit, spec, scope, cells) {
  elements <- scope_elements(unit, scope, cells)
  colnames(elements) <- leaf_names("e", ncol(elements))
  skeleton <- spec$model
  skeleton[c("elements", "derived")] <- list(lapply(colnames(elements), as.name), list())
  typical <- colMeans(pmax(utils::head(elements, 200), 0), na.rm = TRUE)
  program <- matrix_program(skeleton, vital_rates(replace(typical, !is.finite(typical), 1)))
  lambda_at(skeleton, program, elements)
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
