#' Survival and mortality by cause
#'
#' Kaplan-Meier survival and the Aalen-Johansen cumulative incidence of each cause, for animals that
#' enter and leave the study at different times.
#'
#' With \eqn{n_j} animals at risk at time \eqn{t_j}, of which \eqn{d_{jk}} die of cause \eqn{k},
#' \deqn{S(t) = \prod_{t_j \le t} \left(1 - \frac{\sum_k d_{jk}}{n_j}\right), \qquad
#'   F_k(t) = \sum_{t_j \le t} S(t_{j-1}) \frac{d_{jk}}{n_j}.}
#' Survival and the incidences sum to 1. Standard errors and covariances are of Greenwood's type.
#' Intervals are found for \eqn{\log(-\log S)} and \eqn{\log(-\log(1 - F_k))}, so they stay inside 0
#' to 1. With under 10 deaths or survivors that is too narrow, so the limits are mid-P binomial ones
#' for the effective number of animals, \eqn{F(1 - F)/se^2} (Korn & Graubard 1998). That number is
#' never more than the animals at risk support, where thinly watched stretches weigh most, and so an
#' estimate of 0 or 1 has a real interval too. [predation-validation] gives the coverage.
#'
#' Dates put the curves on the calendar. For annual rates pooled over years, or for age as the time
#' scale, pass the sheet through [split_histories()] first.
#'
#' An early death among very few animals can sink the whole curve. `start` and `min_risk` guard
#' against that, and there is a warning if survival reaches 0 before the study ends. Where nobody is
#' at risk no death can be seen, so the curves stay level; that gets a warning too.
#'
#' @param formula [collar()] or [survival::Surv()] on the left, and the columns that define groups,
#'   or `1`, on the right. For data from [split_histories()], just the right: `~ age_class`.
#' @param data A data frame with a row for each stretch of monitoring.
#' @param id The column that identifies animals, if [collar()] has not named it.
#' @param start A number or date. Estimates are for animals that are alive at this time.
#' @param min_risk Integer. Deaths at times with fewer animals at risk are passed over, and counted
#'   in the notes (Lai & Ying 1991).
#' @param causes Character. The causes to report; any others are pooled as `"other"`.
#' @param pool A named list of causes to merge, as in `list(predation = c("wolf", "bear"))`.
#' @param unknown Character. The fates that mean a death of unknown cause.
#' @param unknown_as `"keep"` those deaths as a cause; `"censor"` them, which overstates survival;
#'   or `"share"` each among the causes in proportion to its group's known deaths. The standard
#'   errors include the uncertainty in the shares.
#' @param level Numeric, between 0 and 1. The coverage of intervals.
#' @return A `predation_cause_mortality`; see [mortality-methods] for its tables and plots.
#' @source Heisey, D. M. & Patterson, B. R. (2006) A review of methods to estimate cause-specific
#'   mortality in presence of competing risks. *Journal of Wildlife Management* 70, 1544-1555.
#'
#'   Korn, E. L. & Graubard, B. I. (1998) Confidence intervals for proportions with small expected
#'   number of positive counts estimated from survey data. *Survey Methodology* 24, 193-201.
#'
#'   Lai, T. L. & Ying, Z. (1991) Estimating a distribution function with truncated and censored
#'   data. *Annals of Statistics* 19, 417-442.
#' @seealso [bootstrap_mortality()], [compare_groups()], [vital_rates()] and [heisey_fuller()].
#' @examples
#' sheet <- simulate_collars(dall_sheep, c(lamb = 100, young = 60), capture_days = 30, seed = 1)
#' years <- split_histories(collar(captured, last_seen, fate, "alive"), sheet, year_start = "06-01")
#' fit <- cause_mortality(~stage, years)
#' fit
#' tidy(fit, times = 180)
#' plot(fit)
#' @export
cause_mortality <- function(formula, data = NULL, id = NULL, start = NULL, min_risk = 1,
                            causes = NULL, pool = NULL, unknown = "unknown",
                            unknown_as = c("keep", "censor", "share"), level = 0.95) {
  source <- mortality_source(formula, data, rlang::enquo(id))
  histories <- check_class(source$histories, "predation_collar", "collar", arg = "formula")
  scheme <- cause_scheme(histories$causes, causes, pool, unknown, unknown_as)
  fit <- list(
    causes = scheme$causes, share = scheme$share, min_risk = as.double(check_count(min_risk)),
    level = check_level(level), dated = histories$dated, origin = min(histories$entry),
    tolerance = time_tolerance(histories$entry, histories$exit), small_sample = TRUE
  )
  records <- list(
    entry = histories$entry, exit = histories$exit,
    cause = c(0L, scheme$code)[histories$cause + 1L],
    animal = histories$id %||% histories$row, row = histories$row
  )
  notes <- unknown_note(scheme, tabulate(histories$cause, length(histories$causes)))
  if (!is.null(start)) {
    start <- report_times(fit, start, "start")
    if (length(start) != 1) stop_input("{.arg start} must be one time.")
    later <- records$exit > start + 4 * fit$tolerance
    if (!any(later)) stop_input("Nobody is at risk after {.arg start}.")
    notes <- c(
      notes,
      paste(
        "Left out before the start:", paste0(count_of(sum(records$cause[!later] > 0), "death"), ".")
      )
    )
    records <- lapply(records, `[`, later)
    records$entry <- pmax(records$entry, start)
    fit$origin <- start
  }
  groups <- find_groups(lapply(source$groups, `[`, records$row), records$row, mortality_columns)
  fit$keys <- groups$keys
  records$group <- groups$index
  fit <- sweep_records(fit, records)
  fit$notes <- c(notes, fit$notes)
  new_result(fit, "cause_mortality")
}

mortality_source <- function(formula, data, id) {
  check_formula(formula, "collar(entry, exit, fate, censored = \"alive\") ~ sex", two_sided = FALSE)
  data <- optional_table(data)
  env <- environment(formula)
  histories <- formula_histories(rlang::f_lhs(formula), data, env, id)
  list(
    histories = histories, groups = term_columns(rlang::f_rhs(formula), data, env, histories$rows)
  )
}

cause_layout <- function(fit) list(causes = length(fit$causes), share = fit$share)

sweep_records <- function(fit, records) {
  groups <- nrow(fit$keys)
  check_memory(
    24 * sum(records$cause > 0) * (length(fit$causes) + 2), "These curves", "Pool some causes."
  )
  sorted <- function(time) {
    if (groups == 1) order(time, method = "radix") else order(records$group, time, method = "radix")
  }
  group_start <- c(0L, cumsum(tabulate(records$group, groups)))
  by_exit <- sorted(records$exit)
  sets <- .Call(C_risk_sets, c(cause_layout(fit), list(
    entry = records$entry, exit = records$exit, cause = records$cause, group_start = group_start,
    by_entry = sorted(records$entry), by_exit = by_exit, tolerance = fit$tolerance
  )))
  fit$records <- c(records, sets[c("first", "end")])
  fit$steps <- sets[c("step_start", "time", "at_risk", "deaths")]
  fit$last_exit <- records$exit[by_exit[group_start[-1]]]
  if (fit$share) check_shareable(sets$deaths, step_groups(fit), fit$keys)
  fit[c("estimate", "variance")] <- incidence_curves(fit)[c("estimate", "variance")]
  fit$notes <- c(sparse_note(fit), warn_collapse(fit), warn_gaps(fit, sets))
  fit
}

step_groups <- function(fit) rep(seq_len(nrow(fit$keys)), diff(fit$steps$step_start))

# The curves, and each group's whole covariance after its number of steps in `stops`.
incidence_curves <- function(fit, stops = integer(nrow(fit$keys))) {
  .Call(C_incidence, c(cause_layout(fit), fit$steps, list(min_risk = fit$min_risk, stops = stops)))
}

time_text <- function(fit, time) if (fit$dated) format(as_date(time)) else format_signif(time, 6)

sparse_note <- function(fit) {
  passed_over <- if (fit$min_risk > 1) {
    sum(fit$steps$deaths[, fit$steps$at_risk < fit$min_risk])
  } else {
    0
  }
  if (passed_over > 0) {
    note <- paste0(
      "Passed over, with fewer than ", fit$min_risk, " at risk: ", count_of(passed_over, "death"),
      "."
    )
    inform_user("{note}")
    note
  }
}

warn_collapse <- function(fit) {
  zero <- which(fit$estimate[1, ] == 0)
  group <- findInterval(zero - 1, fit$steps$step_start)
  early <- !duplicated(group) & fit$steps$time[zero] < fit$last_exit[group] - fit$tolerance
  if (any(early)) {
    note <- paste0("Survival falls to 0 ", some_of(paste0(
      "at time ", time_text(fit, fit$steps$time[zero[early]]), in_group(fit$keys, group[early]),
      " (", fit$steps$at_risk[zero[early]], " at risk)"
    ), 4), ", so later animals count for nothing.")
    warn_user(c("{note}", i = "Set a later {.arg start}, or a larger {.arg min_risk}."))
    note
  }
}

warn_gaps <- function(fit, sets) {
  if (length(sets$gap_group) > 0) {
    note <- paste0("Nobody is at risk ", some_of(paste0(
      "from ", time_text(fit, sets$gap_from), " to ", time_text(fit, sets$gap_to),
      in_group(fit$keys, sets$gap_group)
    ), 4), ".")
    warn_user(c("{note}", i = "No death could be seen then, so survival may be overstated."))
    note
  }
}

# Times on the fit's own scale. For a fit to dates, numbers are days from its start.
report_times <- function(fit, times, arg = "times") {
  times <- as_days(times)
  if (!fit$dated) {
    if (is_date(times)) stop_input("{.arg {arg}} must be numbers, as the histories are.")
    return(unname(check_numbers(times, arg = arg)))
  }
  if (is.numeric(times)) {
    fit$origin + unname(check_numbers(times, arg = arg))
  } else {
    check_dates(times, arg = arg)
  }
}

# How many of its steps each group has taken by each time: a row a time, a column a group.
steps_taken <- function(fit, times) {
  by_group <- split(fit$steps$time, factor(step_groups(fit), seq_len(nrow(fit$keys))))
  matrix(
    unlist(lapply(by_group, findInterval, x = times + fit$tolerance), use.names = FALSE),
    length(times)
  )
}

# The number at risk at each time, and its mean so far.
risk_at <- function(entry, exit, times, tolerance) {
  entry <- sort(entry)
  exit <- sort(exit)
  passed <- function(x) findInterval(times - tolerance, x, left.open = TRUE)
  entered <- passed(entry)
  left <- passed(exit)
  since <- function(x, count) count * (times - entry[1]) - c(0, cumsum(x - entry[1]))[count + 1]
  span <- pmin(times, exit[length(exit)]) - entry[1]
  list(
    now = entered - left,
    mean = ifelse(entered > 0, (since(entry, entered) - since(exit, left)) / span, Inf)
  )
}

# Estimates for pairs of a group and a time, given group by group.
states_at <- function(fit, group, time, level) {
  width <- length(fit$causes) + 1
  members <- split(seq_along(fit$records$group), fit$records$group)
  starts <- fit$steps$step_start
  found <- Map(function(g, times) {
    own <- starts[g] + seq_len(starts[g + 1] - starts[g])
    step <- c(NA, own)[findInterval(times + fit$tolerance, fit$steps$time[own]) + 1]
    rows <- members[[g]]
    entry <- fit$records$entry[rows]
    exit <- fit$records$exit[rows]
    risk <- risk_at(entry, exit, times, fit$tolerance)
    if (has_small_sample_limits(fit)) {
      survival <- c(1, fit$estimate[1, own])
      risk$mean <- equivalent_cohort(entry, exit, times, function(time) {
        survival[findInterval(time + fit$tolerance, fit$steps$time[own]) + 1]
      })
      # A survival of 0 rests on the last animals alone.
      last <- match(0, survival) - 1
      ended <- which(step >= own[last])
      risk$mean[ended] <- pmin(risk$mean[ended], fit$steps$at_risk[own[last]] / survival[last])
    }
    c(list(step = step), risk)
  }, unique(group), split(time, group))
  gather <- function(part) rep(unlist(lapply(found, `[[`, part), use.names = FALSE), each = width)
  state <- rep(seq_len(width), length(time))
  at <- cbind(state, gather("step"))
  unstarted <- is.na(at[, 2])
  estimate <- ifelse(unstarted, as.double(state == 1), pmin(fit$estimate[at], 1))
  se <- ifelse(
    unstarted | estimate == 0 | estimate >= 1 - 1e-12, 0, sqrt(pmax(fit$variance[at], 0))
  )
  modern <- has_small_sample_limits(fit)
  cohort <- gather("mean")
  limits <- mortality_limits(
    estimate, se, state == 1, cohort, level, if (modern) cohort else Inf, modern
  )
  with_keys(fit$keys, rep(group, each = width), new_table(
    time = rep(time, each = width), state = state_names(fit)[state], estimate = estimate,
    std.error = se, !!!limits, n.risk = gather("now")
  ))
}

warn_past_follow_up <- function(fit, times) {
  last <- fit$steps$step_start[-1]
  extinct <- diff(fit$steps$step_start) > 0 & c(1, fit$estimate[1, ])[last + 1] == 0
  short <- which(fit$last_exit < max(times) - fit$tolerance & !extinct)
  if (length(short) > 0) {
    warn_user(c(
      "Nobody is at risk after {some_of(paste0(time_text(fit, fit$last_exit[short]),
        in_group(fit$keys, short)), 4)}.",
      i = "The last estimates are carried forward, which overstates survival."
    ), "predation_past_follow_up")
  }
}
