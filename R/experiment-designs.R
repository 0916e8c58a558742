#' Run a simulator over many parameter values
#'
#' `parameter_sensitivity()` moves each parameter down and up, one at a time. `parameter_grid()`
#' runs every combination of the values given.
#'
#' Each parameter \eqn{x} takes the values \eqn{x(1 - change)} and \eqn{x(1 + change)}; one with
#' several values, such as a series, is scaled as a whole. Replicate \eqn{k} has the same random
#' numbers in every design, so differences between designs come from the parameters alone.
#'
#' @param model A simulator.
#' @param parameters Character. The parameters to move; [coef()] lists them.
#' @param change Numeric. The share by which to move them.
#' @param values A named list of the values that each parameter takes.
#' @param nsim Integer. The number of replicates of each design; `n` works too.
#' @param years,burn_in Integer. The length of each run, and the years left out of its summaries.
#' @inheritParams simulate.predation_simulator
#' @return A `predation_experiment`. `as.data.frame()` has a row for each design and `replicate`,
#'   with the summaries that [simulate()][simulate.predation_simulator] describes. `tidy(x,
#'   measures, level)` has a row for each design and `measure`: the mean as `estimate`, its
#'   Monte Carlo `std.error`, `conf.low` and `conf.high`,
#'   and for a sensitivity design its `relative.change`
#'   from the baseline. Extinctions become shares of the replicates. `glance()` averages over all
#'   runs, and `plot(x, measure)` shows one measure.
#' @inherit candidate_models source
#' @examples
#' # Ten runs for each value, leaving out the first 50 years, in which the model settles.
#' sensitivity <- parameter_sensitivity(
#'   hoy_2021("constant"), c("a", "intercept", "slope", "V", "Y"),
#'   nsim = 10, burn_in = 50, seed = 1
#' )
#' sensitivity
#' plot(sensitivity, "prey.mean")
#'
#' # Carrying capacities from 1,000 to 3,000, with two shapes of density dependence.
#' grid <- parameter_grid(
#'   vucetich_2011(), list(K = 2:6 * 500, theta = c(1, 4)),
#'   burn_in = 50, seed = 1
#' )
#' plot(grid, "predators.mean")
#' @export
parameter_sensitivity <- function(model, parameters, change = 0.2, nsim = 10, years = NULL,
                                  burn_in = 0, seed = NULL, stochastic = TRUE,
                                  threads = getOption("predation.threads", 2)) {
  current <- simulator_parts(check_simulator(model))$parameters
  check_given(parameters, "parameters")
  parameters <- check_distinct(check_labels(parameters, "parameters"), "parameter")
  refuse_unknown(parameters, names(current))
  change <- check_number(change, 0, 1, open = TRUE)
  idle <- parameters[vapply(current[parameters], function(x) all(x %in% c(0, NA)), TRUE)]
  if (length(idle) > 0) {
    warn_user("{.field {idle}} {?is/are} 0, so a change by a share does nothing.")
  }
  designs <- new_table(
    parameter = c("baseline", rep(parameters, each = 2)),
    change = c(0, rep(c(-change, change), length(parameters)))
  )
  settings <- Map(
    function(name, change) lapply(current[name], `*`, 1 + change), designs$parameter[-1],
    designs$change[-1]
  )
  run_designs(
    model, designs, c(list(list()), unname(settings)), nsim, years, burn_in, seed, stochastic,
    threads
  )
}

#' @rdname parameter_sensitivity
#' @export
parameter_grid <- function(model, values, nsim = 10, years = NULL, burn_in = 0, seed = NULL,
                           stochastic = TRUE, threads = getOption("predation.threads", 2)) {
  check_simulator(model)
  check_given(values, "values")
  if (!is.list(values) || length(values) == 0 || !rlang::is_named(values) ||
    !all(vapply(values, is_column, TRUE))) {
    stop_input(
      "{.arg values} must be a named list of vectors, as in {.code list(K = c(1000, 2000))}."
    )
  }
  check_distinct(names(values), "parameter")
  values <- lapply(values, function(x) unique(if (is.factor(x)) as.character(x) else x))
  check_memory(
    2e4 * prod(lengths(values)), count_of(prod(lengths(values)), "design"), "Use a coarser grid."
  )
  designs <- expand.grid(values, KEEP.OUT.ATTRS = FALSE, stringsAsFactors = FALSE)
  settings <- lapply(seq_len(nrow(designs)), function(row) lapply(designs, `[`, row))
  run_designs(model, designs, settings, nsim, years, burn_in, seed, stochastic, threads)
}

run_designs <- function(model, designs, changes, nsim, years, burn_in, seed, stochastic, threads) {
  parts <- simulator_parts(model)
  models <- lapply(changes, parts$rebuild)
  steps <- run_steps(parts, years)
  noisy <- check_flag(stochastic) && any(vapply(models, function(x) simulator_parts(x)$noisy, TRUE))
  # Without noise every replicate would be the same.
  nsim <- if (noisy) check_count(nsim) else min(check_count(nsim), 1L)
  settings <- run_settings(
    nsim, seed, steps, noisy, threads, burn_in_steps(burn_in, parts, steps), FALSE
  )
  sizes <- vapply(models, function(x) length(simulator_parts(x)$initial()), 1L)
  batches <- lapply(
    split(models, cumsum(c(TRUE, diff(sizes) != 0))), run_simulators, settings,
    keep_final = FALSE
  )
  runs <- list(outcomes = do.call(rbind, lapply(batches, `[[`, "outcomes")))
  new_result(list(
    designs = designs, nsim = nsim, seed = settings$seed, title = parts$title,
    summaries = bind_tables(lapply(batches, function(batch) list2DF(batch$summary))),
    notes = c(outcome_notes(runs$outcomes, parts), run_remarks(runs, parts), parts$notes)
  ), "experiment")
}

is_sensitivity <- function(x) identical(names(x$designs), c("parameter", "change"))

#' @export
as.data.frame.predation_experiment <- function(x, ...) {
  check_table_dots(...)
  rows <- rep(seq_len(nrow(x$designs)), each = x$nsim)
  with_keys(x$designs, rows, new_table(replicate = seq_len(x$nsim), !!!x$summaries))
}

#' @export
tidy.predation_experiment <- function(x, measures = NULL, level = 0.95, ...) {
  measures <- check_choice(measures %||% names(x$summaries), names(x$summaries), TRUE, "measures")
  level <- tidy_level(level, ...)
  table <- bind_tables(Map(function(values, measure) {
    values <- matrix(values, x$nsim)
    used <- colSums(!is.na(values))
    table <- wald_table(
      apply(values, 2, known_mean), apply(values, 2, stats::sd, na.rm = TRUE) / sqrt(used), level,
      x$nsim - 1
    )
    if (endsWith(measure, ".extinct") && x$nsim > 1) {
      table[c("conf.low", "conf.high")] <- binomial_interval(colSums(values), x$nsim, level)
    }
    if (is_sensitivity(x)) {
      table$relative.change <- (table$estimate - table$estimate[1]) / abs(table$estimate[1])
    }
    with_keys(x$designs, seq_len(nrow(x$designs)), cbind(measure = measure, table))
  }, as_measures(x$summaries[measures]), measures))
  tidy_limits(table, ...)
}

#' @export
glance.predation_experiment <- function(x, ...) {
  check_glance_dots(...)
  list2DF(lapply(as_measures(x$summaries), known_mean))
}

#' @export
print.predation_experiment <- function(x, ...) {
  check_print_dots(...)
  say(x$title, ": ", count_of(nrow(x$designs), "design"), ", ", count_of(x$nsim, "run"), " of each")
  measures <- c(
    `Mean prey` = "prey.mean", `Prey CV` = "prey.cv", `Mean predators` = "predators.mean"
  )
  designs <- lapply(
    setNames(nm = names(x$designs)), function(name) {
      column <- x$designs[[name]]
      if (is.numeric(column) && name != "start") format_signif(column) else column
    }
  )
  if (is_sensitivity(x)) {
    designs$change <- c("", paste0(format_fixed(100 * x$designs$change[-1], 0, signed = TRUE), "%"))
  }
  say_table(
    c(designs, lapply(measures, function(measure) format_signif(tidy(x, measure)$estimate, 3))),
    most = 25
  )
  say_notes(x$notes)
  invisible(x)
}

#' @export
plot.predation_experiment <- function(x, measure = "prey.mean", ...) {
  check_no_dots(...)
  table <- tidy(x, check_string(measure))
  if (is_sensitivity(x)) {
    return(plot_sensitivity(table, measure))
  }
  others <- x$designs[-1]
  table <- with_panels(table, others)
  table$position <- table[[1]]
  new_plot(
    table,
    x = .data$position, y = .data$estimate, colour = .data$panel, fill = .data$panel,
    group = .data$panel, colours = nlevels(table$panel)
  ) +
    (if (length(unique(table$position)) > 1) line_and_band(by_colour = TRUE)) +
    ggplot2::geom_point(na.rm = TRUE) +
    group_legend(others) +
    ggplot2::labs(x = names(x$designs)[1], y = quantity_label(measure))
}

plot_sensitivity <- function(table, measure) {
  baseline <- table$estimate[1]
  table <- table[-1, ]
  reach <- sort(tapply(abs(table$estimate - baseline), table$parameter, max), na.last = FALSE)
  table$direction <- in_order(paste0(format_fixed(100 * table$change, 0, signed = TRUE), "%"))
  new_plot(
    table,
    x = .data$estimate, y = factor(.data$parameter, names(reach)), colour = .data$direction,
    colours = 2
  ) +
    (if (!is.na(baseline)) reference_line(x = baseline)) +
    ggplot2::geom_linerange(
      ggplot2::aes(xmin = baseline, xmax = .data$estimate),
      linewidth = 1, na.rm = TRUE
    ) +
    ggplot2::geom_point(size = 2.5, na.rm = TRUE) +
    ggplot2::labs(
      x = quantity_label(measure), y = "Parameter", colour = "Change in the parameter",
      caption = "Dashed line: the baseline"
    )
}
