#' Bootstrap survival and mortality by animal
#'
#' Draws animals with replacement, each with all of its rows, and estimates again.
#'
#' Limits are the \eqn{\alpha/2} and \eqn{1 - \alpha/2} quantiles of the replicates, and the
#' standard error is their SD. Animals are drawn within the group of their first row, so group sizes
#' stay as they were. Without an `id`, each row is an animal. A replicate in which an estimate does
#' not exist is left out for that estimate, with a warning. A bootstrap is too sure of a small
#' count, so with under 10 deaths or survivors the limits are at least as wide as the fit's own.
#'
#' @param fit A fit to histories, from [cause_mortality()] or [heisey_fuller()].
#' @param times Numbers or dates at which to report a [cause_mortality()] fit; the end of monitoring
#'   by default.
#' @param n Integer. The number of replicates.
#' @inheritParams life_stage_simulation
#' @return A `predation_mortality_bootstrap`. `tidy()` has the columns of the fit's own table, with
#'   bootstrap errors and limits, and `replicates`, the number used; it takes `what` for a
#'   Heisey-Fuller fit. `$replicates` is the matrix of estimates. `plot()` shows the intervals.
#' @source Efron, B. & Tibshirani, R. J. (1993) *An Introduction to the Bootstrap*. Chapman & Hall.
#' @examples
#' # A simulated study of 80 young ewes and 80 old ones.
#' sheet <- simulate_collars(dall_sheep, c(young = 80, old = 80), seed = 1)
#' fit <- cause_mortality(collar(captured, last_seen, fate, "alive", id = id) ~ stage, sheet)
#' resampled <- bootstrap_mortality(fit, seed = 1)
#' resampled
#' compare_groups(resampled)
#' @export
bootstrap_mortality <- function(fit, times = NULL, n = 1000, seed = NULL, level = fit$level,
                                threads = getOption("predation.threads", 2)) {
  check_mortality_fit(fit)
  n <- check_count(n, min = 2)
  level <- check_level(level)
  threads <- resolve_threads(threads)
  plan <- if (inherits(fit, "predation_heisey_fuller")) {
    period_plan(fit, times, level)
  } else {
    step_plan(fit, times, level)
  }
  table <- plan$table
  check_memory(24 * n * nrow(table), count_of(n, "replicate"), "Use fewer replicates or times.")
  design <- c(
    cause_layout(fit), plan$design, resampling_units(fit$records),
    fit$records[c("cause", "first", "end")],
    list(seed = resolve_seed(seed), label = "animals", threads = threads)
  )
  replicates <- matrix(0, n, nrow(table))
  size <- shared_chunk(n, max(32, 2e7 %/% (length(design$animal) + nrow(table))), threads)
  for_each_chunk(n, size, function(first, count) {
    .Call(
      C_bootstrap_mortality, c(design, list(first_replicate = first, replicates = count))
    )$estimates
  }, function(chunk, rows) replicates[rows, ] <<- chunk, "Resampling", threads)

  table[c(
    "std.error", "conf.low", "conf.high", "replicates"
  )] <- replicate_summary(replicates, level, threads)
  table[is.na(table$estimate), c("std.error", "conf.low", "conf.high")] <- NA
  few <- rests_on_few(plan$table)
  table$conf.low[few] <- pmin(table$conf.low, plan$table$conf.low)[few]
  table$conf.high[few] <- pmax(table$conf.high, plan$table$conf.high)[few]
  lost <- n - min(n, table$replicates[!is.na(table$estimate)])
  notes <- if (lost > 0) {
    paste0(
      "Up to ", count_of(lost, "replicate"),
      " gave no estimate (a group or period had no animals, ",
      "or no death of known cause), and were left out."
    )
  }
  new_result(list(
    table = table, replicates = replicates, keys = fit$keys, causes = fit$causes,
    periods = fit$periods, level = level, seed = design$seed, animals = design$animals,
    notes = c(warn_note(notes), part_year_note(fit)), watched = fit$watched, small_sample = TRUE,
    again = list(name = "bootstrap_mortality", arguments = list(fit, times, n, design$seed))
  ), "mortality_bootstrap")
}

check_mortality_fit <- function(fit, also = NULL) {
  makers <- c("cause_mortality", "heisey_fuller")
  check_class(fit, c(paste0("predation_", makers), also), makers, arg = "fit")
}

step_plan <- function(fit, times, level) {
  if (is.null(times)) {
    times <- shown_times(max(fit$last_exit), fit$dated)
  }
  times <- times[order(report_times(fit, times))]
  list(table = tidy(fit, times, level), design = list(
    cell_start = fit$steps$step_start, cells = length(fit$steps$time), duration = double(),
    exposure = rep(1, length(fit$records$cause)), stop_count = length(times),
    stops = steps_taken(fit, report_times(fit, times)), min_risk = fit$min_risk
  ))
}

period_plan <- function(fit, times, level) {
  if (is.null(fit$records)) {
    stop_input("A table of deaths has no animals to resample: fit the histories.")
  }
  if (!is.null(times)) {
    stop_input("Heisey-Fuller rates are for whole periods: leave out {.arg times}.")
  }
  list(table = all_rates(fit, level), design = list(
    cell_start = nrow(fit$days) * 0:ncol(fit$days), cells = length(fit$days),
    duration = rep(fit$duration, ncol(fit$days)), exposure = fit$records$exposure, stop_count = 0L,
    stops = integer(), min_risk = 0
  ))
}

# Numbers the animals stratum by stratum, from 0.
resampling_units <- function(records) {
  animal <- sorted_codes(records$animal)
  stratum <- records$group[match(seq_len(max(animal)), animal)]
  list(
    animal = order(order(stratum))[animal] - 1L, animals = max(animal), group = records$group - 1L,
    stratum_start = c(0L, cumsum(tabulate(stratum)))
  )
}

bootstrap_rows <- function(x, what) {
  if (is.null(x$periods)) seq_len(nrow(x$table)) else rows_of_kind(x, what)
}

#' @export
tidy.predation_mortality_bootstrap <- function(x, what = "annual", level = x$level, ...) {
  if (is.null(x$periods) && !identical(what, "annual")) {
    stop_input("{.arg what} is for a bootstrap of {.fn heisey_fuller}.")
  }
  tidy_limits(take_rows(at_level(x, tidy_level(level, ...))$table, bootstrap_rows(x, what)), ...)
}

#' @export
print.predation_mortality_bootstrap <- function(x, ...) {
  check_print_dots(...)
  say(
    "Bootstrap: ", count_of(nrow(x$replicates), "replicate"), " of ", count_of(x$animals, "animal")
  )
  table <- tidy(x)
  by <- if (is.null(x$periods)) {
    list(By = ifelse(table$state == "alive", plain_text(table$time), ""))
  }
  print_states(table, x$keys, x$level, as.list(by))
  say_notes(c(x$notes, old_mortality_note(x, table)))
  invisible(x)
}

#' @export
plot.predation_mortality_bootstrap <- function(x, ...) {
  check_no_dots(...)
  table <- tidy(x)
  plot_states(table, table[c(names(x$keys), if (length(unique(table$time)) > 1) "time")], x$level)
}
