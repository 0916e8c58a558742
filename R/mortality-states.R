# Reads a fit's estimates off its curves, at any times.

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
    estimate, se, state == 1, cohort, level, if (modern) 2 * cohort else Inf, modern
  )
  table <- new_table(
    time = rep(time, each = width), state = state_names(fit)[state], estimate = estimate,
    std.error = se, !!!limits, n.risk = gather("now")
  )
  table[rep(is_unwatched(fit, group, time), each = width), 3:6] <- NA_real_
  if (!is.null(fit$watched)) {
    by_row <- function(x) rep(x[group], each = width)
    table[c("n.animals", "n.deaths", "part.year")] <- lapply(
      c(group_sizes(fit), list(is_part_year(fit))), by_row
    )
  }
  with_keys(fit$keys, rep(group, each = width), table)
}

group_sizes <- function(fit) {
  records <- fit$records
  groups <- nrow(fit$keys)
  first <- !duplicated((sorted_codes(records$animal) - 1) * groups + records$group)
  list(
    animals = tabulate(records$group[first], groups),
    deaths = tabulate(records$group[records$cause > 0], groups)
  )
}

# Before a group's first entry there is nothing to estimate from.
is_unwatched <- function(fit, group, time) {
  if (is.null(fit$first_entry)) {
    logical(length(time))
  } else {
    time < fit$first_entry[group] - fit$tolerance
  }
}

warn_past_follow_up <- function(fit, times) {
  early <- which(is_unwatched(fit, seq_len(nrow(fit$keys)), rep(min(times), nrow(fit$keys))))
  if (length(early) > 0) {
    warn_user(c(
      "Nobody is at risk until {some_of(paste0(time_text(fit, fit$first_entry[early]),
        in_group(fit$keys, early)), 4)}, so the estimates before then are NA.",
      i = if (is.null(fit$scale)) "To set years side by side, use {.fn split_histories} first."
    ), "predation_before_entry")
  }
  if (!is.null(fit$leap_days)) times[times == 366] <- 365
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
