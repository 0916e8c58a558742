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
#' `kill_rate()` estimates kills per predator from packs or periods of observation, or from GPS
#' clusters.
#' `annual_kill_rate()` turns a winter rate into kills per predator per year.
#'
#' With \eqn{k_i} kills in \eqn{x_i} predator-days, the rate and its variance over \eqn{n} packs are
#' \deqn{R = \frac{\sum k_i}{\sum x_i}, \qquad
#'   \frac{n}{n - 1} \frac{\sum (k_i - R x_i)^2}{(\sum x_i)^2},}
#' and the t interval, on \eqn{n - 1} degrees of freedom, is found on the log scale. With two or
#' three packs that can be absurd, so a limit under a hundredth of the rate is 0, and past 20 times
#' the rate the upper one grows on the plain scale. Without `pack`, each row is taken as a pack of
#' its own. Rows can agree by luck, so neither the standard error nor either limit is tighter than
#' the exact Poisson one. The annual rate is
#' \eqn{365\,\bar w R} for a daily rate \eqn{R} and monthly weights \eqn{w}. [predation-validation]
#' gives the coverage.
#'
#' # From GPS clusters
#' With a result of [cluster_kills()] as `data`, the animals, packs and days are already known. The
#' formula may name any column of the clusters, the visits or `effort`, and `year` and `month`. A
#' kill belongs to the day on which its cluster began. The variance of the estimated kills is added
#' to both variances above.
#'
#' The days are those that [find_clusters()] found. For a plain table of clusters they are those
#' that the clusters span, plus one average wait for each run. A gap with no cluster is left out if
#' it is over 21 days and 12 times the animal's median wait. Or give the `days` yourself.
#'
#' A table of `effort` adds columns such as sex or pack size. It is matched by animal or pack, and
#' by any column that it shares with the clusters, such as `year`. If it has columns of dates named
#' like `start` and `end`, only the days and clusters within them count.
#'
#' A column that stays the same over runs of an animal's clusters, such as the season, splits the
#' days: winter's kills are divided by winter's days. For any other, such as the prey, each class's
#' kills are divided by all the days, so that the rates of deer and elk add up to the whole. Each
#' group's unvisited kills are shared among the carcasses that it `found`, with more for those whose
#' clusters were like the unvisited ones. That allows for large prey being found more often, but not
#' for a kind that was never found; and a rare kind at a small cluster can stand for many.
#'
#' # Where it goes next
#' | To | Write |
#' |---|---|
#' | [predation_rate()] | `predation_rate(annual_kill_rate(rates, weights), predators, prey)` |
#' | [prey_selection()] | `prey_selection(~ prey, rates, availability = living)` |
#' | [fit_functional_response()] | `fit_functional_response(kill_rate ~ moose, list(rates, surveys))` |
#' | [community_model()] | `data = list(counts, rates)`, with rates by `year` |
#'
#' The last two get the columns `kill_rate`, `kill_rate_se`, `kills` and `predator_days`; or for
#' classes of prey, `kill_rate_moose` and so on. A response fitted to `kills` is per day. Kills that
#' were estimated from clusters are less sure than kills that were counted. So all but the first
#' function are handed fewer kills, in fewer days, chosen to give the same rate and the right error.
#' They take the groups as independent, though one fit of the chances is behind them all.
#'
#' @param formula `kills ~ 1`, or `kills ~ year` for a rate in each group. With a row for each
#'   carcass, leave out the left side: `~ year`, or `~ year + prey`. Each period's predator-days
#'   then count for every class of prey, so that the classes' rates add up. A class is a column that
#'   `effort` lacks; or without that, one named like `prey`, `species`, `age` or `sex`, or one
#'   that changes within most periods.
#' @param data A data frame with a row for each pack and period, or for each carcass; or a result of
#'   [cluster_kills()], which may also come first, as in `kill_rate(kills)`.
#' @param days,predators The numeric columns of days observed (or a difference of dates) and of
#'   predators in the pack. Without `predators`, the rate is for a whole pack, or a lone animal.
#' @param pack The column that names each row's pack, or other unit of sampling.
#' @param carcass For carcass rows or clusters: the column of ids by which a carcass that is listed
#'   more than once counts once. A row with no id is a carcass of its own.
#' @param mass For a rate of biomass: the numeric column of each prey's mass, or masses by class of
#'   prey, as in `c(moose = 300, deer = 60, other = 5)`. The rate is in their unit, and takes them
#'   as exact.
#' @param errors `"empirical"`, as in Details; `"poisson"`; or `"negative_binomial"`, in which each
#'   pack has its own gamma-distributed rate, and the estimate is the mean of those.
#' @param effort For carcass rows: a data frame with a row for each pack and period, which holds
#'   `days`, `predators` and the same `pack` column and groups, but for any class of prey. Without
#'   it, each carcass row must repeat its period's days and predators, and periods with no kills
#'   cannot be counted.
#' @param per The rate's unit of time: `"day"`, `"week"`, `"month"`, `"year"` or a number of days.
#'   `annual_kill_rate()` needs it for plain numbers.
#' @param level Numeric, between 0 and 1. The coverage of intervals.
#' @return A `predation_kill_rate`, which knows its unit. `tidy()` has the groups, `estimate`,
#'   `std.error`, `conf.low`, `conf.high` and `per`; and from `kill_rate()`, `kills`,
#'   `predator.days`, the interval's `method`, the degrees of freedom, `df`; with `mass`, the
#'   `biomass`; and from clusters, the kills `found`. `plot()` shows the intervals.
#' @source Hebblewhite, M., Paquet, P. C., Pletscher, D. H., Lessard, R. B. & Callaghan, C. J.
#'   (2003) Development and application of a ratio estimator to estimate wolf kill rates and
#'   variance in a multiple-prey system. *Wildlife Society Bulletin* 31, 933-946.
#' @seealso [predation_rate()]
#' @examples
#' packs <- data.frame(kills = c(9, 6, 12), days = c(44, 40, 51), wolves = c(8, 5, 11))
#' winter <- kill_rate(kills ~ 1, packs, days, wolves)
#' winter
#'
#' # Each month's rate as a share of winter's, from January: far lower from May to November. There
#' # are 24 wolves, and 1,000 moose with a standard error of 120.
#' annual <- annual_kill_rate(winter, weights = c(1, 1, 1, 1, rep(0.08, 5), 0.21, 0.21, 1))
#' predation_rate(annual, predators = 24, prey = 1000, prey_se = 120)
#'
#' # A row for each visit, two of which were to one carcass.
#' visits <- data.frame(cat = c("F1", "F1", "F1", "M2"), site = c(1, 1, 2, 3))
#' visits$kg <- c(60, 60, 9, 45)
#' collars <- data.frame(cat = c("F1", "M2"), days = c(20, 12))
#' kill_rate(~cat, visits, days, effort = collars, carcass = site, mass = kg)
#' @concept kills per wolf
#' @concept predation
#' @export
kill_rate <- function(formula, data, days = NULL, predators = NULL, per = "day", level = 0.95,
                      pack = NULL, errors = c("empirical", "poisson", "negative_binomial"),
                      effort = NULL, carcass = NULL, mass = NULL) {
  check_given(formula, "formula")
  if (inherits(formula, "predation_cluster_kills")) {
    kills <- formula
    formula <- if (missing(data)) stats::as.formula("~ 1", baseenv()) else data
    data <- kills
  }
  check_formula(formula, "kills ~ year", two_sided = FALSE)
  check_given(data, "data")
  columns <- list(
    days = rlang::enquo(days), predators = rlang::enquo(predators), pack = rlang::enquo(pack),
    carcass = rlang::enquo(carcass), mass = rlang::enquo(mass)
  )
  errors <- check_choice(errors, c("empirical", "poisson", "negative_binomial"))
  force(data)
  open_sheet()
  sampled <- kill_units(data, formula, columns, effort)
  sampled$per_pack <- !is_given(columns$predators) && sampled$in_packs
  with_sheet_notes(estimate_kill_rate(sampled, errors, check_per(per), check_level(level), TRUE))
}

# `sampled` has the groups' `keys`, and the `kills` and `effort` of their `units`. Where those are
# masses or estimates, and not plain counts, it has each group's `spread` too.
estimate_kill_rate <- function(sampled, errors, days, level, warn = FALSE) {
  units <- sampled$units
  spread <- sampled[["spread"]]
  if (!is.null(spread) && errors == "negative_binomial") {
    stop_input("Negative binomial errors need counts of kills, not estimates or masses.")
  }
  table <- bind_tables(lapply(split(units, units$group), function(own) {
    group <- own$group[1]
    group_kill_rate(
      own$kills, own$effort, errors, level, spread$size[group] %||% 1, spread$model[group] %||% 0
    )
  }))
  table[rate_columns] <- days * table[rate_columns]
  if (isTRUE(sampled$biomass)) table$biomass <- table$kills
  if (!is.null(spread)) table$kills <- spread$kills
  table$found <- spread[["found"]]
  scattered <- errors == "poisson" & table$scattered
  notes <- c(sampled$notes, if (any(scattered)) {
    paste0(
      "The kills vary more than Poisson counts do",
      some_of(in_group(sampled$keys, which(scattered))),
      ", so the limits are too narrow. Use errors = \"empirical\"."
    )
  })
  if (warn && length(notes) > 0) warn_user(bullets(notes, ""))
  rate <- new_kill_rate(sampled$keys, days, level, table[names(table) != "scattered"])
  rate$notes <- unique(c(notes, sampled$remarks))
  rate$size <- spread$size
  rate[kinds_of_rate] <- sampled[kinds_of_rate]
  rate$again <- list(name = "estimate_kill_rate", arguments = list(sampled, errors, days))
  rate
}

kinds_of_rate <- c("biomass", "per_pack", "classes")

# The total varies at least as `size` times a Poisson count does. The variance that comes from a
# `model` of the kills is common to the packs, and so does not show in their scatter.
group_kill_rate <- function(kills, effort, errors, level, size = 1, model = 0) {
  n <- length(kills)
  rate <- sum(kills) / sum(effort)
  residuals <- (kills - rate * effort) / sqrt(pmax(size * rate * effort, 1e-300))
  exact <- lapply(poisson_interval(max(sum(kills), 0) / size, level), `/`, sum(effort) / size)
  least_se <- sqrt(size * sum(kills)) / sum(effort)
  se <- margin <- 0
  if (n > 1 && rate > 0 && errors != "poisson") {
    # Weights of 1 give the ratio estimator.
    weight <- if (errors == "empirical") rep(1, n) else gamma_poisson_weights(kills, effort)
    rate <- sum(weight * kills) / sum(weight * effort)
    between <- sum((weight * (kills - rate * effort))^2) * n / (n - 1) / sum(weight * effort)^2
    variances <- c(between, model / sum(effort)^2)
    se <- sqrt(sum(variances))
    margin <- sqrt(sum(stats::qt((1 + level) / 2, c(n - 1, Inf))^2 * variances)) / rate
  }
  limits <- log_limits(rate, margin)
  own_limits <- limits$high > exact$high || limits$low < exact$low
  own_method <- if (errors == "empirical") "ratio" else "neg. binomial"
  new_table(
    estimate = rate, std.error = if (rate > 0) max(se, least_se) else NA_real_,
    conf.low = min(limits$low, exact$low), conf.high = max(limits$high, exact$high),
    kills = sum(kills), predator.days = sum(effort),
    method = if (own_limits) own_method else "Poisson",
    df = n - 1, scattered = dispersion_test(residuals, n - 1)$excess
  )
}

# The weights under which the ratio estimate is the negative binomial's most likely mean.
gamma_poisson_weights <- function(kills, effort) {
  if (any(kills != round(kills))) stop_input("Negative binomial errors need whole counts of kills.")
  observed <- list(
    x = cbind(x = rep(1, length(kills))), y = cbind(kills), predators = rep(1, length(kills)),
    effort = effort
  )
  layout <- working_layout("constant", observed)
  problem <- response_problem("constant", observed, "negative_binomial", layout)
  fit <- maximise_likelihood(problem, layout$starts)
  1 / (1 + fit$dispersion * fit$means)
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
  annual <- new_kill_rate(
    x$keys, 365, x$level, x$table[rate_columns] * 365 / x$days * mean(weights),
    annual = TRUE
  )
  annual$notes <- x$notes
  annual[kinds_of_rate] <- x[kinds_of_rate]
  annual$again <- list(name = "annual_at_level", arguments = list(x, weights))
  annual
}

annual_at_level <- function(x, weights, level) {
  x <- if (all(is.na(x$table$conf.low))) replace(x, "level", level) else at_level(x, level)
  annual_kill_rate(x, weights)
}

#' @export
tidy.predation_kill_rate <- function(x, level = x$level, ...) {
  x <- at_level(x, tidy_level(level, ...))
  table <- cbind(x$table[rate_columns], per = per_text(x$days), x$table[-seq_along(rate_columns)])
  tidy_limits(with_keys(x$keys, seq_len(nrow(table)), table), ...)
}

#' @export
print.predation_kill_rate <- function(x, ...) {
  check_print_dots(...)
  say(rate_text(x), if (x$annual) ", over the whole year")
  print_rates(x)
}

rate_text <- function(x) {
  paste(
    if (isTRUE(x$biomass)) "Mass killed" else "Kills",
    if (isTRUE(x$per_pack)) "per pack or lone animal per" else "per predator per", per_text(x$days)
  )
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
    Kills = if (!is.null(table[["kills"]])) round(table$kills, if (is.null(x$size)) 6 else 1),
    Found = table[["found"]],
    Days = if (!is.null(x$size)) format_count(round(table$predator.days)),
    df = table[["df"]], Interval = table[["method"]]
  ), labels = length(groups))
  say_notes(x$notes)
  invisible(x)
}

#' @export
plot.predation_kill_rate <- function(x, ...) {
  check_no_dots(...)
  plot_rates(x, rate_text(x))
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
      x = if (ncol(x$keys) > 0) paste(names(x$keys), collapse = ", ") else "Row of the result",
      y = label
    )
}
