# lag() of a stage, a rate or a quantity. That of plain data is a column; see data_scope().
#
# Each is a leaf, which src/matrix-step.h fills from an earlier year's tape. A herd's first year has
# none, so there the formula takes its own value. The first leaf is the lag of 1, which is 0 in that
# year alone, and so tells the formula which to take.

# `native()` rewrites what is lagged for the tape.
read_lag <- function(call, native) {
  usage <- function(x, k = 1, n = k) NULL
  arguments <- or_null(as.list(match.call(usage, call)))
  years <- arguments[["n"]] %||% arguments[["k"]] %||% 1
  if (is.null(arguments[["x"]]) || length(all.vars(years)) > 0) {
    stop_input(
      "{.code {deparse1(call)}} must be written with a number of years and no default, as in
        {.code lag(total, 2)}."
    )
  }
  years <- check_count(evaluate_in(years, NULL, baseenv()), 0, most_fitted_years, "lag")
  list(expression = native(arguments[["x"]]), years = years)
}

with_lag <- function(lags, lag) {
  lags <- unique(c(list(list(expression = 1, years = 1L)), lags, list(lag)[lag$years > 0]))
  setNames(lags, leaf_names("l", length(lags)))
}

lag_formula <- function(lags, lag) {
  if (lag$years == 0) {
    return(lag$expression)
  }
  place <- Position(function(other) identical(other, lag), lags)
  call(".select", leaf("l", 1), leaf("l", place), lag$expression)
}

refuse_own_lags <- function(definitions, lags) {
  for (name in intersect(names(definitions), all.vars(lag_expressions(lags)))) {
    if (name %in% all.vars(definitions[[name]])) {
      stop_input(c(
        "{.field {name}} cannot depend on its own lag, since its first year would have no value.",
        i = "For runs of good and bad years, write {.code ar1(year)}."
      ))
    }
  }
}

lag_expressions <- function(lags) as.expression(lapply(lags, `[[`, "expression"))

lags_behind <- function(expressions, unit) {
  as.list(unit$lags)[names(unit$lags) %in% names_behind(expressions, unit$definitions)]
}

# A lag's leaf, as draws by the herd's `years`. These may run past its data by as much as the lag.
lag_values <- function(lag, unit, herd, draws, years) {
  earlier <- pmax(years - lag$years, 1)
  scope <- herd_scope(unit, herd, draws, earlier, lags_behind(list(lag$expression), unit))
  count <- length(draws)
  values <- matrix(values_in(lag$expression, scope, count * length(years)), count)
  values[, years == 1] <- 0
  values
}
