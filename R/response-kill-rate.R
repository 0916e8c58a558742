unit_days <- c(day = 1, week = 7, month = 365 / 12, year = 365)

# The length in days of the time unit `per`.
check_per <- function(per) {
  if (is.numeric(per)) {
    return(check_number(per, 0, open = TRUE))
  }
  unit_days[[check_choice(per, names(unit_days))]]
}

per_text <- function(days) {
  if (is.na(days)) {
    "unit of time"
  } else {
    c(names(unit_days)[unit_days == days], paste(plain_text(days), "days"))[1]
  }
}

#' Kill rate
#'
#' `kill_rate()` estimates kills per predator from packs or periods of observation.
#' `annual_kill_rate()` turns a winter rate into kills per predator per year.
#'
#' With \eqn{k_i} kills in \eqn{x_i} predator-days, the rate and its variance over \eqn{n} rows are
#' \deqn{R = \frac{\sum k_i}{\sum x_i}, \qquad
#'   \frac{n}{n - 1} \frac{\sum (k_i - R x_i)^2}{(\sum x_i)^2},}
#' and the t interval is found on the log scale. A group with one row, no kills or no variation
#' gets the exact Poisson interval instead. The annual rate is \eqn{365\,\bar w R} for a daily rate
#' \eqn{R} and monthly weights \eqn{w}.
#'
#' @param formula `kills ~ 1`, or `kills ~ year` for a rate in each group.
#' @param data A data frame with a row for each pack or period.
#' @param days,predators The columns of days observed and of predators in the pack.
#' @param per The rate's unit of time: `"day"`, `"week"`, `"month"`, `"year"` or a number of days.
#'   `annual_kill_rate()` needs it for plain numbers.
#' @param level Numeric, between 0 and 1. The coverage of intervals.
#' @return A `predation_kill_rate`, which knows its unit. `tidy()` has the groups, `estimate`,
#'   `std.error`, `conf.low`, `conf.high` and `per`; and from `kill_rate()`, `kills`,
#'   `predator.days` and the interval's `method`. `plot()` shows the intervals.
#' @source Hebblewhite, M., Paquet, P. C., Pletscher, D. H., Lessard, R. B. & Callaghan, C. J.
#'   (2003) Development and application of a ratio estimator to estimate wolf kill rates and
#'   variance in a multiple-prey system. *Wildlife Society Bulletin* 31, 933-946.
#' @seealso [predation_rate()]
#' @examples
#' packs <- data.frame(kills = c(9, 6, 12), days = c(44, 40, 51), wolves = c(8, 5, 11))
#' winter <- kill_rate(kills ~ 1, packs, days, wolves)
#' winter
#'
#' # From January: full rates in winter, far lower from May to November.
#' annual <- annual_kill_rate(winter, weights = c(1, 1, 1, 1, rep(0.08, 5), 0.21, 0.21, 1))
#' predation_rate(annual, predators = 24, prey = 1000, prey_se = 120)
#' @export
kill_rate <- function(formula, data, days, predators, per = "day", level = 0.95) {
  check_formula(formula, "kills ~ year")
  data <- check_table(data)
  level <- check_level(level)
  unit <- check_per(per)
  positive <- function(quo, arg) {
    check_numbers(argument_column(quo, data), 0, 1e15, open = TRUE, missing_ok = TRUE, arg = arg)
  }
  values <- list(
    kills = formula_numbers(formula[[2]], data, environment(formula), min = 0),
    days = positive(rlang::enquo(days), "days"),
    predators = positive(rlang::enquo(predators), "predators")
  )
  rows <- complete_rows(values)
  columns <- lapply(term_columns(formula[[3]], data, environment(formula)), `[`, rows)
  groups <- find_groups(columns, rows, c("estimate", "per", "kills", "method", "panel"))
  total <- function(x) as.vector(rowsum(x, groups$index))
  effort <- (values$days * values$predators)[rows]
  kills <- total(values$kills[rows])
  rate <- kills / total(effort)
  n <- tabulate(groups$index)
  se <- sqrt(
    total((values$kills[rows] - rate[groups$index] * effort)^2) * n / pmax(n - 1, 1)
  ) / total(effort)
  poisson <- !(se > 1e-9 * rate)
  factor <- exp(stats::qt((1 + level) / 2, pmax(n - 1, 1)) * se / rate)
  exact <- function(p, count) stats::qgamma(p, count) / total(effort)
  new_kill_rate(groups$keys, unit, level, new_table(
    estimate = unit * rate, std.error = unit * ifelse(poisson, sqrt(kills) / total(effort), se),
    conf.low = unit * ifelse(poisson, exact((1 - level) / 2, kills), rate / factor),
    conf.high = unit * ifelse(poisson, exact((1 + level) / 2, kills + 1), rate * factor),
    kills = kills, predator.days = total(effort), method = ifelse(poisson, "Poisson", "ratio")
  ))
}

new_kill_rate <- function(keys, days, level, table, annual = FALSE) {
  new_result(
    list(keys = keys, days = days, level = level, table = table, annual = annual), "kill_rate"
  )
}

rate_columns <- c("estimate", "std.error", "conf.low", "conf.high")

#' @rdname kill_rate
#' @param x A result of `kill_rate()`, or numeric kill rates.
#' @param weights Numeric. Each of the 12 months' kill rate, relative to the one measured; or their
#'   mean.
#' @export
annual_kill_rate <- function(x, weights, per = NULL) {
  check_given(x, "x")
  weights <- check_numbers(weights, 0, 1e6)
  if (!length(weights) %in% c(1, 12)) {
    stop_input("{.arg weights} must be 12 numbers, or their mean.")
  }
  if (!inherits(x, "predation_kill_rate")) {
    x <- check_numbers(x, 0, missing_ok = TRUE)
    if (is.null(per)) stop_input("Say what time the rates are for, as in {.code per = \"day\"}.")
    table <- new_table(
      estimate = x, std.error = NA_real_, conf.low = NA_real_, conf.high = NA_real_
    )
    x <- new_kill_rate(list2DF(nrow = length(x)), check_per(per), 0.95, table)
  } else if (x$annual || !is.null(per)) {
    stop_input(
      "{.arg x} already has its unit: per
        {per_text(x$days)}{if (x$annual) ', over the whole year'}."
    )
  }
  new_kill_rate(
    x$keys, 365, x$level, x$table[rate_columns] * 365 / x$days * mean(weights),
    annual = TRUE
  )
}

#' @export
tidy.predation_kill_rate <- function(x, ...) {
  check_tidy_dots(...)
  table <- cbind(x$table[rate_columns], per = per_text(x$days), x$table[-seq_along(rate_columns)])
  with_keys(x$keys, seq_len(nrow(table)), table)
}

#' @export
print.predation_kill_rate <- function(x, ...) {
  say("Kills per predator per ", per_text(x$days), if (x$annual) ", over the whole year")
  print_rates(x)
}

print_rates <- function(x) {
  table <- tidy(x)
  groups <- group_column(table, x$keys)
  known <- !all(is.na(table$conf.low))
  say_table(rlang::list2(
    !!!groups,
    Estimate = format_signif(table$estimate, 3), SE = if (known) format_signif(table$std.error, 2),
    !!interval_name(x$level) := if (known) {
      format_interval(
        table$conf.low, table$conf.high, format_signif, 3
      )
    },
    Kills = table[["kills"]], Interval = table[["method"]]
  ), labels = length(groups))
  invisible(x)
}

#' @export
plot.predation_kill_rate <- function(x, ...) {
  check_no_dots(...)
  plot_rates(x, paste("Kills per predator per", per_text(x$days)))
}

plot_rates <- function(x, label) {
  table <- with_panels(tidy(x), x$keys)
  table$position <- switch(min(ncol(x$keys), 2) + 1,
    factor(seq_len(nrow(table))),
    table[[1]],
    table$panel
  )
  new_plot(table, x = .data$position, y = .data$estimate) +
    points_and_intervals(table) +
    ggplot2::expand_limits(y = 0) +
    ggplot2::labs(
      x = if (ncol(x$keys) > 0) paste(names(x$keys), collapse = ", ") else "Estimate", y = label
    )
}
