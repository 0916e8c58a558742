#' Differences in survival and mortality between groups
#'
#' Compares each group with a reference group, for survival and for every cause.
#'
#' For a fit, the difference \eqn{d} has the standard error \eqn{\sqrt{se_1^2 + se_2^2}} and the
#' test is of \eqn{d/se} against the normal. Its limits combine those of the two estimates (Newcombe
#' 1998), so they stay inside -1 to 1. For a bootstrap, both come from the replicates' differences,
#' which allows for animals that are in both groups. With under 10 deaths or survivors in
#' either group, the limits are at least as wide as Newcombe's, and P is read from those. P values
#' are two-sided, and not adjusted for the number of comparisons.
#'
#' @param fit A result of [cause_mortality()], [heisey_fuller()] or [bootstrap_mortality()].
#' @param time A number or date at which to compare a [cause_mortality()] fit; by default the last
#'   time that every group reached.
#' @param reference Character. The group to compare with; the first by default. Join the values of
#'   several columns with `", "`.
#' @param level Numeric, between 0 and 1. The coverage of intervals.
#' @return A `predation_group_comparison`. `tidy()` has `group`, `reference`, `time` (where there is
#'   one), `state`, `estimate` (group minus reference), `std.error`, `conf.low`, `conf.high` and
#'   `p.value`. `plot()` shows the intervals.
#' @source Newcombe, R. G. (1998) Interval estimation for the difference between independent
#'   proportions. *Statistics in Medicine* 17, 873-890.
#' @examples
#' # A simulated study of 80 young ewes and 80 old ones.
#' sheet <- simulate_collars(dall_sheep, c(young = 80, old = 80), seed = 1)
#' fit <- cause_mortality(collar(captured, last_seen, fate, "alive") ~ stage, sheet)
#' compare_groups(fit, reference = "young")
#' @export
compare_groups <- function(fit, time = NULL, reference = NULL, level = fit$level) {
  check_mortality_fit(fit, "predation_mortality_bootstrap")
  resampled <- inherits(fit, "predation_mortality_bootstrap")
  labels <- group_labels(fit$keys)
  if (length(labels) < 2) {
    stop_input("There is only one group: name a column on the right of the formula.")
  }
  if (is.numeric(reference) || is.factor(reference)) reference <- plain_text(reference)
  reference <- match(check_label(reference %||% labels[1], labels, arg = "reference"), labels)
  level <- check_level(level)
  table <- compared_table(fit, time, level)
  size <- nrow(table) / length(labels)
  group <- rep(seq_along(labels), each = size)
  rows <- which(group != reference)
  base <- rep(which(group == reference), length(labels) - 1)
  estimate <- table$estimate[rows] - table$estimate[base]
  spread <- combined_difference(table[rows, ], table[base, ])
  few <- rests_on_few(table)[rows] | rests_on_few(table)[base]
  usual <- if (level == 0.95) table else suppressWarnings(compared_table(fit, time, 0.95))
  from_limits <- p_from_limits(estimate, combined_difference(usual[rows, ], usual[base, ]))
  if (resampled) {
    columns <- bootstrap_rows(fit, "annual")
    combined <- spread
    spread <- resampled_difference(
      fit$replicates[, columns[rows], drop = FALSE] - fit$replicates[, columns[base], drop = FALSE],
      level
    )
    spread$conf.low[few] <- pmin(spread$conf.low, combined$conf.low)[few]
    spread$conf.high[few] <- pmax(spread$conf.high, combined$conf.high)[few]
  }
  spread$p.value[few] <- pmax(spread$p.value, from_limits, na.rm = TRUE)[few]
  unlike <- unlike_windows(fit, reference, table[["time"]])
  spread <- lapply(spread, replace, unlike$beyond_use[group[rows]], NA)
  estimate[unlike$beyond_use[group[rows]]] <- NA
  again <- list(name = "compare_groups", arguments = list(fit, time, labels[reference]))
  new_result(list(
    level = level, resampled = resampled, again = again,
    notes = unlike$note, table = new_table(
      group = labels[group[rows]], reference = labels[reference], time = table[["time"]][rows],
      state = table$state[rows], estimate = estimate, !!!spread
    )
  ), "group_comparison")
}

# Groups that were watched over different stretches differ for that reason alone. Past a quarter of
# the time, there is no comparison.
unlike_windows <- function(fit, reference, times) {
  if (inherits(fit, "predation_mortality_bootstrap")) fit <- fit$again$arguments[[1]] %||% fit
  gap <- if (!is.null(fit$first_entry)) {
    time <- max(report_times(fit, unique(times)))
    ends <- pmin(fit$last_exit, time)
    (abs(fit$first_entry - fit$first_entry[reference]) + abs(ends - ends[reference])) /
      max(time - fit$origin, 1e-300)
  } else {
    abs((fit$watched %||% double(nrow(fit$keys))) - (fit$watched[reference] %||% 0)) / 365
  }
  if (!any(gap > 0.1)) {
    return(list(beyond_use = gap > 0.25))
  }
  labels <- group_labels(fit$keys)
  note <- paste0(
    some_of(labels[gap > 0.1]), " and ", labels[reference],
    " were not watched over the same time, so ",
    if (any(gap > 0.25)) "not all can be compared." else "their differences may be due to that."
  )
  warn_note(note, "Compare them over a common stretch, with {.arg start} and {.arg time}.")
  list(beyond_use = gap > 0.25, note = note)
}

compared_table <- function(fit, time, level) {
  if (inherits(fit, "predation_cause_mortality")) {
    return(tidy(fit, time %||% shown_times(min(fit$last_exit), fit$dated), level))
  }
  if (!is.null(time)) stop_input("This result has its own times: leave out {.arg time}.")
  tidy(fit, level = level)
}

combined_difference <- function(a, b) {
  se <- sqrt(a$std.error^2 + b$std.error^2)
  own <- function(x) list(estimate = x$estimate, low = x$conf.low, high = x$conf.high)
  limits <- difference_interval(own(a), own(b))
  list(
    std.error = se, conf.low = limits$low, conf.high = limits$high,
    p.value = two_sided_p(a$estimate - b$estimate, se)
  )
}

# The P value that is 0.05 just when the 95% limit on the side of 0 reaches it.
p_from_limits <- function(estimate, limits) {
  reach <- ifelse(estimate > 0, estimate - limits$conf.low, limits$conf.high - estimate)
  two_sided_p(estimate, reach / stats::qnorm(0.975))
}

resampled_difference <- function(differences, level) {
  summary <- replicate_summary(differences, level, 1L)
  beyond <- pmin(colSums(differences <= 0, na.rm = TRUE), colSums(differences >= 0, na.rm = TRUE))
  p <- pmin(2 * (beyond + 1) / (summary$replicates + 1), 1)
  c(summary[1:3], list(p.value = ifelse(summary$std.error > 0, p, NA_real_)))
}

#' @export
tidy.predation_group_comparison <- function(x, level = x$level, ...) {
  tidy_limits(at_level(x, tidy_level(level, ...))$table, ...)
}

#' @export
print.predation_group_comparison <- function(x, ...) {
  check_print_dots(...)
  table <- x$table
  say(
    "Share alive, and dead of each cause: each group minus ", table$reference[1],
    if (x$resampled) ", by bootstrap"
  )
  by <- if (!is.null(table[["time"]])) list(By = plain_text(table$time))
  say_table(rlang::list2(
    Group = table$group, !!!by, State = table$state,
    Difference = format_fixed(table$estimate, signed = TRUE),
    !!interval_name(x$level) := format_interval(table$conf.low, table$conf.high, signed = TRUE),
    P = format_p(table$p.value)
  ), labels = 2 + length(by))
  say_notes(x$notes)
  invisible(x)
}

#' @export
plot.predation_group_comparison <- function(x, ...) {
  check_no_dots(...)
  table <- x$table
  plot_states(table, table[c("group", if (length(unique(table[["time"]])) > 1) "time")], x$level) +
    reference_line(y = 0) +
    ggplot2::labs(
      y = paste0("Difference from ", table$reference[1], " (", interval_name(x$level), ")")
    )
}

#' @export
glance.predation_group_comparison <- function(x, ...) {
  check_glance_dots(...)
  new_table(comparisons = nrow(tidy(x)), p.least = c(sort(tidy(x)$p.value), NA)[1])
}
