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

# The mean number at risk up to each time, on which the limits of version 0.1.0 rest.
mean_at_risk <- function(entry, exit, times) {
  exposure <- vapply(times, function(time) sum(pmin(exit, time) - pmin(entry, time)), 0)
  ifelse(exposure > 0, exposure / (pmin(times, max(exit)) - min(entry)), Inf)
}

# Estimates for pairs of a group and a time, given group by group.
states_at <- function(fit, group, time, level) {
  width <- length(fit$causes) + 1
  members <- split(seq_along(fit$records$group), fit$records$group)
  starts <- fit$steps$step_start
  modern <- has_small_sample_limits(fit)
  found <- Map(function(g, times) {
    own <- starts[g] + seq_len(starts[g + 1] - starts[g])
    place <- function(time) findInterval(time + fit$tolerance, fit$steps$time[own]) + 1
    step <- c(NA, own)[place(times)]
    entry <- fit$records$entry[members[[g]]]
    exit <- fit$records$exit[members[[g]]]
    if (modern) {
      survival <- c(1, fit$estimate[1, own])
      cohort <- equivalent_cohort(entry, exit, times, function(time) survival[place(time)])
      # A survival of 0 rests on the last animals alone.
      last <- match(0, survival) - 1
      ended <- which(step >= own[last])
      cohort[ended] <- pmin(cohort[ended], fit$steps$at_risk[own[last]] / survival[last])
    } else {
      cohort <- mean_at_risk(entry, exit, times)
    }
    passed <- function(edge) findInterval(times - fit$tolerance, sort(edge), left.open = TRUE)
    list(step = step, cohort = cohort, at_risk = passed(entry) - passed(exit))
  }, unique(group), split(time, group))
  gather <- function(part) rep(unlist(lapply(found, `[[`, part), use.names = FALSE), each = width)
  state <- rep(seq_len(width), length(time))
  at <- cbind(state, gather("step"))
  unstarted <- is.na(at[, 2])
  estimate <- ifelse(unstarted, as.double(state == 1), pmin(fit$estimate[at], 1))
  se <- ifelse(
    unstarted | estimate == 0 | estimate >= 1 - 1e-12, 0, sqrt(pmax(fit$variance[at], 0))
  )
  cohort <- gather("cohort")
  limits <- mortality_limits(
    estimate, se, state == 1, cohort, level, if (modern) 2 * cohort else Inf, modern
  )
  table <- new_table(
    time = rep(time, each = width), state = state_names(fit)[state], estimate = estimate,
    std.error = se, !!!limits, n.risk = gather("at_risk")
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
is_unwatched <- function(fit, group, time) time < (fit$first_entry[group] %||% -Inf) - fit$tolerance

warn_past_follow_up <- function(fit, times) {
  early <- which(is_unwatched(fit, seq_len(nrow(fit$keys)), min(times)))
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
