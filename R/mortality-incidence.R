#' Survival and mortality by cause
#'
#' The share of collared animals that are still alive as time goes on (Kaplan-Meier survival), and
#' the share that have died of each cause (the Aalen-Johansen cumulative incidence). Animals may
#' enter and leave the study at different times.
#'
#' With \eqn{n_j} animals at risk at time \eqn{t_j}, of which \eqn{d_{jk}} die of cause \eqn{k},
#' \deqn{S(t) = \prod_{t_j \le t} \left(1 - \frac{\sum_k d_{jk}}{n_j}\right), \qquad F_k(t) =
#' \sum_{t_j \le t} S(t_{j-1}) \frac{d_{jk}}{n_j}.} Survival and the incidences sum to 1. Standard
#' errors and covariances are of Greenwood's type. Intervals are found for \eqn{\log(-\log S)} and
#' \eqn{\log(-\log(1 - F_k))}, so they stay inside 0 to 1. With under 10 deaths or survivors that is
#' too narrow, so the limits are mid-P binomial ones for the effective number of animals, \eqn{F(1 -
#' F)/se^2} (Korn & Graubard 1998). Times when few animals were watched limit what a study can show,
#' so the effective number is at most twice what those times support. For an estimate of 0 or 1 it
#' is just what they support. [predation-validation] gives the coverage.
#'
#' Dates put the curves on the calendar. For the rates of an average year, or for age as the time
#' scale, pass the sheet through [split_histories()] first. A leap year's day 366 then joins day
#' 365, and a group that was unwatched for over 14 days of the year is flagged as a part year.
#' Before a group's first entry its estimates are `NA`.
#'
#' An early death among very few animals can pull down the whole curve: if one of the first two
#' dies, survival is at most a half from then on. `start` and `min_risk` guard against that, and
#' there is a warning if survival reaches 0 before the study ends. Where nobody is at risk no death
#' can be seen, so the curves stay level; that gets a warning too.
#'
#' @param formula [collar()] or [survival::Surv()] on the left, and the columns that define groups,
#'   or `1`, on the right. For data from [split_histories()], just the right: `~ age_class`.
#' @param data A data frame with a row for each stretch of monitoring.
#' @param id The column that identifies animals, if [collar()] has not named it.
#' @param start A number or date. Estimates are for animals that are alive at this time.
#' @param min_risk Integer. Deaths at times with fewer animals at risk are passed over, and counted
#'   in the notes (Lai & Ying 1991).
#' @param causes Character. The causes to report; any others are counted as `"other"`.
#' @param merge A named list of causes to count as one, as in `list(predation = c("wolf", "bear"))`.
#' @param pool An older name for `merge`.
#' @param unknown Character. The fates that mean a death of unknown cause.
#' @param unknown_as `"keep"` those deaths as a cause; `"censor"` them, which overstates survival;
#'   or `"share"` each among the causes in proportion to its group's known deaths. The standard
#'   errors include the uncertainty in the shares.
#' @param share_among Character. The causes that unknown deaths are shared among, such as the
#'   predators for `unknown = "unknown predator"`; all by default.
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
#' @seealso [bootstrap_mortality()], [compare_groups()], [vital_rates()] and [heisey_fuller()];
#'   [annual_survival()] for a table by year, and [cause_hazards()] for measurements such as mass.
#' @examples
#' # 100 lambs and 60 young ewes, caught within 30 days. Years begin on 1 June.
#' sheet <- simulate_collars(dall_sheep, c(lamb = 100, young = 60), capture_days = 30, seed = 1)
#' years <- split_histories(collar(captured, last_seen, fate, "alive"), sheet, year_start = "06-01")
#' fit <- cause_mortality(~stage, years)
#' fit
#' tidy(fit, times = 180) # after 180 days
#' plot(fit)
#' @concept Kaplan-Meier
#' @concept Aalen-Johansen
#' @concept competing risks
#' @concept cumulative incidence
#' @concept known fate
#' @concept staggered entry
#' @concept telemetry
#' @export
cause_mortality <- function(formula, data = NULL, id = NULL, start = NULL, min_risk = 1,
                            causes = NULL, pool = NULL, unknown = "unknown",
                            unknown_as = c("keep", "censor", "share"), level = 0.95,
                            share_among = NULL, merge = NULL) {
  source <- mortality_source(formula, data, rlang::enquo(id), "collar")
  yearly <- is_yearly(source$histories)
  histories <- without_leap_day(source$histories)
  merge <- either_name(merge = merge, pool = pool)
  scheme <- cause_scheme(histories, causes, merge, unknown, unknown_as, share_among)
  fit <- list(
    scale = histories$calendar$scale %||% if (yearly) "year", leap_days = histories$leap_days,
    year_start = histories$calendar$year_start, receives = scheme$receives,
    causes = scheme$causes, share = scheme$share, min_risk = as.double(check_count(min_risk)),
    level = check_level(level), dated = histories$dated, origin = min(histories$entry),
    tolerance = time_tolerance(histories$entry, histories$exit), small_sample = TRUE
  )
  records <- list(
    entry = histories$entry, exit = histories$exit,
    cause = c(0L, scheme$code)[histories$cause + 1L],
    animal = histories$id %||% histories$row, row = histories$row
  )
  notes <- scheme_notes(scheme, tabulate(histories$cause, length(histories$causes)))
  if (!is.null(start)) {
    start <- report_times(fit, start, "start")
    if (length(start) != 1) stop_input("{.arg start} must be one time.")
    later <- records$exit > start + 4 * fit$tolerance
    if (!any(later)) stop_input("Nobody is at risk after {.arg start}.")
    notes <- c(notes, paste0("Left out before the start: ", deaths_text(records, !later), "."))
    records <- lapply(records, `[`, later)
    records$entry <- pmax(records$entry, start)
    fit$origin <- start
  }
  groups <- find_groups(lapply(source$groups, `[`, records$row), records$row, mortality_columns)
  fit$keys <- groups$keys
  fit$unit <- histories$unit
  records$row <- user_rows(records$row)
  records$group <- groups$index
  warn_crowded_groups(groups)
  fit <- sweep_records(fit, records)
  if (yearly) {
    skipped <- if (is.null(start)) 0 else fit$origin
    fit$watched <- skipped + watched_time(records$entry, pmin(records$exit, 365), records$group)
  }
  fit$notes <- c(notes, fit$notes, if (yearly) warn_part_years(fit) else late_start_note(fit))
  with_sheet_notes(new_result(fit, "cause_mortality"))
}

mortality_source <- function(formula, data, id, makers, frame = parent.frame()) {
  check_formula(formula, "collar(entry, exit, fate, censored = \"alive\") ~ sex", two_sided = FALSE)
  data <- optional_table(data, list(formula, id), frame)
  env <- environment(formula)
  histories <- formula_histories(rlang::f_lhs(formula), data, env, id)
  groups <- term_columns(rlang::f_rhs(formula), data, env, histories$rows)
  check_class(histories, paste0("predation_", makers), makers, arg = "formula")
  list(histories = histories, groups = groups)
}

cause_layout <- function(fit) {
  receives <- fit$receives %||% rep(TRUE, length(fit$causes))
  list(causes = length(fit$causes), share = fit$share, receives = as.integer(receives))
}

# Each time of death (a step), with the number at risk and the deaths in each of `columns` causes.
# `records` has `entry`, `exit`, `cause` and `group`. A record is at risk over (entry, exit]: at the
# steps after its `first`, up to its `end`. Steps are counted on from one group to the next.
risk_sets <- function(records, groups, columns, tolerance) {
  by_entry <- order(records$group, records$entry, method = "radix")
  by_exit <- order(records$group, records$exit, method = "radix")
  entry <- records$entry[by_entry]
  exit <- records$exit[by_exit]
  group <- records$group[by_exit]
  cause <- records$cause[by_exit]
  ends <- cumsum(tabulate(group, groups))
  starts <- c(1L, ends[-groups] + 1L)

  dead <- which(cause > 0)
  steps <- unique(first_of_ties(exit, starts, tolerance)[dead])
  end <- findInterval(seq_along(exit), steps)
  deaths <- tabulate((end[dead] - 1L) * columns + cause[dead], columns * length(steps))

  # With steps and entries in one order, a step comes before any entry that is tied with it.
  merged <- order(c(group[steps], group), c(exit[steps] - tolerance, entry), method = "radix")
  is_step <- merged <= length(steps)
  entered <- cumsum(!is_step)[is_step]
  first <- cumsum(is_step)[!is_step]

  # Nobody is at risk between a group's kth exit and its next entry, if they come in that order.
  gap <- setdiff(which(entry[-1] > exit[-length(exit)] + tolerance), ends)
  list(
    step_start = c(0L, end[ends]), time = exit[steps], at_risk = entered - (steps - 1),
    deaths = matrix(as.double(deaths), columns, length(steps)),
    first = replace(first, by_entry, first), end = replace(end, by_exit, end),
    first_entry = entry[starts], last_exit = exit[ends],
    gap_group = group[gap], gap_from = exit[gap], gap_to = entry[gap + 1]
  )
}

# For times that rise from each of `starts`, the place of the first that each is tied with. No tie
# spans more than the `tolerance`, however closely the times follow each other.
first_of_ties <- function(time, starts, tolerance) {
  opens <- c(TRUE, time[-1] > time[-length(time)] + tolerance)
  opens[starts] <- TRUE
  repeat {
    first <- which(opens)[cumsum(opens)]
    beyond <- which(time > time[first] + tolerance)
    if (length(beyond) == 0) {
      return(first)
    }
    opens[beyond[!duplicated(first[beyond])]] <- TRUE
  }
}

sweep_records <- function(fit, records) {
  check_memory(
    24 * sum(records$cause > 0L) * (length(fit$causes) + 2), "These curves", "Pool some causes."
  )
  sets <- risk_sets(records, nrow(fit$keys), length(fit$causes) + fit$share, fit$tolerance)
  fit$records <- c(records, sets[c("first", "end")])
  fit$steps <- sets[c("step_start", "time", "at_risk", "deaths")]
  fit[c("first_entry", "last_exit")] <- sets[c("first_entry", "last_exit")]
  if (fit$share) check_shareable(sets$deaths, step_groups(fit), fit)
  curves <- incidence_curves(fit)
  fit[c("estimate", "variance")] <- curves[c("estimate", "variance")]
  zeros <- which(fit$estimate[1, ] == 0)
  first_zero <- zeros[match(seq_len(nrow(fit$keys)), step_groups(fit)[zeros])]
  fit$notes <- c(
    sparse_note(fit), warn_collapse(fit, first_zero), warn_last_few(fit, first_zero),
    warn_gaps(fit, sets)
  )
  fit
}

step_groups <- function(fit) rep(seq_len(nrow(fit$keys)), diff(fit$steps$step_start))

# The curves, and each group's whole covariance after its number of steps in `stops`.
incidence_curves <- function(fit, stops = integer(nrow(fit$keys))) {
  .Call(C_incidence, c(cause_layout(fit), fit$steps, list(min_risk = fit$min_risk, stops = stops)))
}

time_text <- function(fit, time) if (fit$dated) format(as_date(time)) else format_signif(time, 6)
