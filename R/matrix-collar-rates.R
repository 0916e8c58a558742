# nolint start: object_name_linter, object_length_linter. Methods of a generic in another file.

#' Vital rates from collar data
#'
#' Hands each group's mortality by cause to the matrix model, with its uncertainty.
#'
#' Each rate is the incidence \eqn{F_k(t)}, as a beta with the standard error as its SD. It is named
#' `cause_group`, as in `wolf_lamb` (spaces become `_`), and the group is its stage. The causes
#' within a group keep their estimated correlation, as the realised one. A cause with no deaths is a
#' constant 0, though its upper limit in the fit is not.
#'
#' The SD is all error: these rates have no variation between years. So
#' [forecast][forecast-population] draws each of them once a path. For good and bad years too, see
#' [annual_survival()], or set `sd.years` in the table from `tidy()`.
#'
#' @param x A fit from [cause_mortality()] or [heisey_fuller()].
#' @param time A number or date: the end of the model's time step, such as 365 days. By default the
#'   end of monitoring, or the whole year for Heisey-Fuller.
#' @param ... Not used.
#' @return Vital rates, as from [vital_rates()]. Add fecundity with `c()`.
#' @inherit collar source
#' @examples
#' # Collar 120 lambs, 100 young ewes and 30 old ones, with years that begin on 1 June.
#' sheet <- simulate_collars(dall_sheep, c(lamb = 120, young = 100, old = 30), seed = 1)
#' years <- split_histories(collar(captured, last_seen, fate, "alive"), sheet, year_start = "06-01")
#' fit <- cause_mortality(~stage, years, causes = c("wolf", "coyote", "other"))
#' # Mortality over 365 days. Collars say nothing of births, so those are added from elsewhere.
#' rates <- c(vital_rates(fit, time = 365), data.frame(name = "fecundity", mean = 0.44, sd = 0.036))
#' rates
#' glance(life_stage_simulation(prugh_2015(), rates, n = 1000, seed = 1))
#' @export
vital_rates.predation_cause_mortality <- function(x, time = NULL, ...) {
  check_no_dots(...)
  if (length(x$causes) == 0) {
    stop_input("There are no causes of death: name them in {.arg causes} when fitting.")
  }
  final <- final_states(x, time)
  warn_not_annual(x, time)
  dead <- final$table$state != "alive"
  table <- final$table[dead, ]
  names <- gsub(" ", "_", estimate_names(x, table))
  if (anyNA(table$estimate)) {
    stop_input("There is no estimate for {.field {names[is.na(table$estimate)]}}.")
  }
  unseen <- table$estimate == 0
  if (any(unseen)) {
    inform_user(
      "With no deaths, {.field {names[unseen]}} {?is/are} taken as exactly 0. The collars allow up
        to
        {format_fixed(max(table$conf.high[unseen]), 2)}."
    )
  }
  sd <- ifelse(table$estimate >= 1 - 1e-12, 0, table$std.error)
  correlation <- block_diagonal(final$covariance, dead)[dead, dead, drop = FALSE] / outer(sd, sd)
  dimnames(correlation) <- list(names, names)
  vital_rates(
    new_table(
      name = names, mean = table$estimate, sd = sd, cause = table$state, distribution = "beta",
      se = sd, sd.years = 0,
      stage = if (ncol(x$keys) > 0) group_labels(table[names(x$keys)], "_")
    ),
    correlation = correlation, correlation_scale = "realised", repair = TRUE
  )
}

#' @rdname vital_rates.predation_cause_mortality
#' @export
vital_rates.predation_heisey_fuller <- vital_rates.predation_cause_mortality

# nolint end

warn_not_annual <- function(fit, time) {
  warn_part_years(fit)
  if (inherits(fit, "predation_heisey_fuller")) {
    if (abs(sum(fit$duration) - 365) > most_unwatched) {
      warn_user("These rates are for {sum(fit$duration)} days, not for a year.")
    }
  } else if (fit$dated && max(fit$last_exit) - fit$origin > 400) {
    warn_user(c(
      "These rates run from {time_text(fit, fit$origin)} on the calendar, and do not pool the
        years.",
      i = "For annual rates, pass the sheet through {.fn split_histories} first."
    ))
  } else {
    warn_odd_span(fit, time)
  }
}

warn_odd_span <- function(fit, time) {
  ends <- if (is.null(time)) fit$last_exit else report_times(fit, time, "time")
  shortest <- min(ends - (fit$first_entry %||% fit$origin))
  unsplit <- is.null(fit$watched)
  whole_study <- fit$dated && is.null(time)
  if (unsplit && whole_study && shortest < 365 - most_unwatched) {
    warn_user(c(
      "These rates are for as little as {count_of(round(shortest), 'day')}, not for a year.",
      i = "If that is the model's time step, say so with {.arg time}."
    ), "predation_part_year")
  } else if (unsplit && shortest < 0.9 * max(ends - fit$origin)) {
    warn_user(
      "The groups were watched for different times, from {format_signif(shortest)} to
        {format_signif(max(ends - fit$origin))}, so their rates are not for one time step.",
      "predation_part_year"
    )
  } else if (misses_leap_day(fit, time)) {
    warn_user("There are deaths on day 366, of a leap year: use {.code time = 366} to count them.")
  }
}

misses_leap_day <- function(fit, time) {
  isTRUE(time == 365) && max(fit$last_exit) == 366 && 366 %in% fit$steps$time
}
