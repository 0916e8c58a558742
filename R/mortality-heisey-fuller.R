#' Heisey-Fuller survival and mortality by cause
#'
#' Daily, interval and annual rates, on the assumption that the daily risk is constant within each
#' month or season. With few deaths it is steadier than [cause_mortality()].
#'
#' In period \eqn{i}, of \eqn{L_i} days, with \eqn{x_i} animal-days at risk and \eqn{y_{ik}} deaths
#' from cause \eqn{k}, the daily rates are \eqn{m_{ik} = y_{ik}/x_i} and
#' \eqn{s_i = 1 - \sum_k m_{ik}}. Over the period, and over the year,
#' \deqn{S_i = s_i^{L_i}, \quad M_{ik} = \frac{m_{ik}}{1 - s_i}(1 - S_i), \qquad
#'   S = \prod_i S_i, \quad M_k = \sum_i M_{ik} \prod_{j < i} S_j.}
#' Standard errors are by the delta method, and intervals are as in [cause_mortality()]. With no
#' deaths, the upper limit is the exact \eqn{1 - (\alpha/2)^{L/x}}, taking the largest \eqn{L_i/x_i}
#' for the year. The year has 365 days; time at risk on 29 February is counted.
#'
#' @inheritParams cause_mortality
#' @param formula As in [cause_mortality()], or with [death_counts()] on the left.
#' @param periods `"months"`; `"year"` for a single period; or the first day of each season, as
#'   named text such as `c(summer = "05-01", winter = "11-01")` or as named numbers of days after
#'   `year_start`.
#' @param year_start Character. The month and day on which the year begins, as `"06-01"`; by default
#'   that of [split_histories()], or else the start of the first period.
#'   Give it for numeric times, which are days of that year.
#' @return A `predation_heisey_fuller`. `tidy(x, what)` gives the `"annual"` rates (the default; for
#'   a table, over all its periods), or each period's `"interval"` or `"daily"` rates. Its columns
#'   are the groups, `period`, `state`, `estimate`, `std.error`, `conf.low`, `conf.high`, `days` (at
#'   risk) and `deaths` (of every cause, for `"alive"`). `predict()` is the same. `coef()`, `vcov()`
#'   and `confint()` are for the annual rates. `logLik()` lets [AIC()] compare choices of periods
#'   and groups; `nobs()` is the number of deaths. `plot(x, what)` shows `"interval"` or `"annual"`
#'   rates.
#' @source Heisey, D. M. & Fuller, T. K. (1985) Evaluation of survival and cause-specific mortality
#'   rates using telemetry data. *Journal of Wildlife Management* 49, 668-674.
#' @examples
#' # 60 simulated ewes. Summer begins on 1 June, and winter on 1 November.
#' sheet <- simulate_collars(dall_sheep, c(young = 60), years = 3, seed = 1)
#' fit <- heisey_fuller(
#'   collar(captured, last_seen, fate, censored = "alive") ~ 1, sheet,
#'   periods = c(summer = "06-01", winter = "11-01")
#' )
#' fit
#' tidy(fit, "daily")
#' plot(fit)
#' @concept Mayfield
#' @concept MICROMORT
#' @concept known fate
#' @concept competing risks
#' @export
heisey_fuller <- function(formula, data = NULL, id = NULL, periods = "months", year_start = NULL,
                          causes = NULL, pool = NULL, unknown = "unknown",
                          unknown_as = c("keep", "censor", "share"), level = 0.95,
                          share_among = NULL, merge = NULL) {
  source <- mortality_source(formula, data, rlang::enquo(id), c("collar", "death_counts"))
  histories <- source$histories
  merge <- either_name(merge = merge, pool = pool)
  scheme <- cause_scheme(histories, causes, merge, unknown, unknown_as, share_among)
  groups <- find_groups(lapply(source$groups, `[`, histories$row), histories$row, mortality_columns)
  fit <- list(
    causes = scheme$causes, share = scheme$share, level = check_level(level), keys = groups$keys,
    small_sample = TRUE, receives = scheme$receives
  )
  cells <- if (inherits(histories, "predation_collar")) {
    calendar <- period_calendar(periods, settle_year_start(year_start, histories))
    histories <- place_in_year(on_the_calendar(histories), periods, year_start, calendar)
    fit$watched <- watched_days(histories, groups$index)
    cells_from_histories(histories, groups$index, scheme, calendar)
  } else {
    if (!missing(periods) || !is.null(year_start)) {
      warn_unused(c("periods", "year_start"), "a table of deaths has its own periods")
    }
    cells_from_counts(histories, groups$index)
  }
  # A row for each label becomes a row for each cause that is reported.
  merge <- outer(seq_len(length(scheme$causes) + scheme$share), scheme$code, `==`)
  fit <- c(
    fit, cells[c("periods", "duration", "days", "records")], list(deaths = merge %*% cells$deaths)
  )
  if (fit$share) check_shareable(fit$deaths, as.vector(col(fit$days)), fit)
  empty <- warn_empty_periods(fit)
  # Where a whole period is empty, there is no annual rate to mistake.
  if (!is.null(fit$watched)) fit$watched[colSums(fit$days == 0) > 0] <- 365
  fit$notes <- c(scheme_notes(scheme, rowSums(cells$deaths)), empty, warn_part_years(fit))
  with_sheet_notes(new_result(fit, "heisey_fuller"))
}

# Days of a year say nothing of months until the year's start is known.
place_in_year <- function(histories, periods, year_start, calendar) {
  if (histories$dated || max(histories$exit) > 1e4) {
    return(dated_histories(histories))
  }
  if (is.null(year_start) && is.character(periods) && !identical(periods, "year")) {
    inform_user(
      "Taking day 1 to be {if (identical(periods, 'months')) '1 January' else periods[[1]]}. If the
        year starts on another date, set {.arg year_start}."
    )
  }
  days_of_the_year(histories, as.POSIXlt(as_date(calendar$origin))$mon + 1)
}

# A cell is a period within a group. `deaths` has a row for each label and a column for each cell.
cells_from_histories <- function(histories, group, scheme, calendar) {
  pieces <- cut_into_periods(histories, calendar)
  count <- length(calendar$name)
  cell <- as.integer((group[pieces$from] - 1) * count + pieces$period)
  cells <- count * max(group)
  label <- piece_causes(pieces, histories)
  labels <- length(histories$causes)
  check_memory(16 * cells * (labels + 1), "This table", "Use fewer groups or periods.")
  list(
    periods = calendar$name, duration = calendar$duration,
    days = matrix(cell_sums(pieces$days, cell, cells), count),
    deaths = matrix(
      tabulate(((cell - 1) * labels + label)[label > 0], labels * cells), labels, cells
    ),
    records = list(
      animal = (histories$id %||% histories$row)[pieces$from], group = group[pieces$from],
      cause = c(0L, scheme$code)[label + 1L], first = cell - 1L, end = cell, exposure = pieces$days
    )
  )
}

cells_from_counts <- function(counts, group) {
  period <- as.integer(counts$period)
  duration <- counts$duration[match(seq_len(max(period)), period)]
  if (any(counts$duration != duration[period])) {
    stop_input(
      "Period {.val {as.character(counts$period[counts$duration != duration[period]][1])}} has
        two different durations."
    )
  }
  cell <- (group - 1) * length(duration) + period
  cells <- length(duration) * max(group)
  list(
    periods = levels(counts$period), duration = duration, records = NULL,
    days = matrix(cell_sums(counts$days, cell, cells), length(duration)),
    deaths = t(cell_sums(t(counts$deaths), cell, cells))
  )
}

warn_empty_periods <- function(fit) {
  empty <- which(fit$days == 0, arr.ind = TRUE)
  note <- group_note(
    "Nobody is at risk in ", fit$periods[empty[, 1]], fit$keys, empty[, 2],
    ", so the annual rates are NA."
  )
  warn_note(note, "Use longer {.arg periods}.")
}

# One group's states as C orders them, and a factor of their covariance: `spread` times its
# transpose, less the same for `drift`. The deaths in a period are multinomial.
group_rates <- function(fit, group) {
  count <- length(fit$periods)
  days <- fit$days[, group]
  deaths <- fit$deaths[, (group - 1) * count + seq_len(count), drop = FALSE]
  seen <- which(deaths > 0)
  layout <- c(cause_layout(fit), list(duration = fit$duration, days = days))
  states_for <- function(counts) {
    .Call(C_heisey_fuller, c(layout, list(deaths = replace(deaths, seen, counts))))$states
  }
  states <- states_for(deaths[seen])
  slopes <- numeric_slopes(states_for, deaths[seen], 10 * pmin(deaths[seen], 1))
  slopes <- matrix(as.double(slopes), length(states))
  period <- col(deaths)[seen]
  trials <- pmax(days, colSums(deaths))[period]
  list(
    estimate = replace(states, is.nan(states), NA),
    spread = slopes * rep(sqrt(deaths[seen]), each = length(states)),
    drift = slopes %*% (outer(period, unique(period), `==`) * deaths[seen] / sqrt(trials)),
    days = days, deaths = rbind(colSums(deaths), deaths[seq_along(fit$causes), , drop = FALSE])
  )
}

# Every rate of every group, in C's order, with `what` saying which kind each is.
all_rates <- function(fit, level) {
  width <- length(fit$causes) + 1
  count <- length(fit$periods)
  by_state <- function(x) rep(x, each = width)
  bind_tables(lapply(seq_len(nrow(fit$keys)), function(group) {
    rates <- group_rates(fit, group)
    se <- sqrt(pmax(rowSums(rates$spread^2) - rowSums(rates$drift^2), 0)) + 0 * rates$estimate
    state <- rep(state_names(fit), 1 + 2 * count)
    cover <- rates$days / fit$duration
    limits <- mortality_limits(
      rates$estimate, se, state == "alive", by_state(c(min(cover), cover, rates$days)), level,
      small_sample = has_small_sample_limits(fit)
    )
    with_keys(fit$keys, rep(group, length(state)), new_table(
      period = by_state(c("all", fit$periods, fit$periods)), state = state,
      estimate = rates$estimate,
      std.error = se, !!!limits, days = by_state(c(sum(rates$days), rates$days, rates$days)),
      deaths = c(rowSums(rates$deaths), rates$deaths, rates$deaths)
    ))
  }))
}

rate_kinds <- c("annual", "interval", "daily")

rows_of_kind <- function(fit, what) {
  sizes <- (length(fit$causes) + 1) * c(1, length(fit$periods), length(fit$periods))
  which(rep(rep(rate_kinds, sizes), nrow(fit$keys)) == check_choice(what, rate_kinds))
}

span_states <- function(fit, time, level) {
  if (!is.null(time) && check_number(time) != sum(fit$duration)) {
    stop_input("These rates are for {sum(fit$duration)} days: leave out {.arg time}.")
  }
  annual <- seq_len(length(fit$causes) + 1)
  covariance <- lapply(seq_len(nrow(fit$keys)), function(group) {
    rates <- group_rates(fit, group)
    square <- function(x) tcrossprod(x[annual, , drop = FALSE])
    square(rates$spread) - square(rates$drift)
  })
  list(table = tidy(fit, level = level), covariance = covariance)
}
