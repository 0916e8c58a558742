outcome_notes <- function(outcomes, parts) {
  runs <- nrow(outcomes)
  where <- function(hit) {
    if (runs == 1) "" else paste0(" in ", format_count(sum(hit)), " of ", count_of(runs, "run"))
  }
  events <- lapply(seq_along(parts$events), function(k) {
    total <- sum(outcomes[, k])
    if (total > 0) {
      paste0(
        parts$events[[k]], where(outcomes[, k] > 0), " (", count_of(total, time_name(parts)), ")."
      )
    }
  })
  extinctions <- lapply(1:2, function(k) {
    # Those that were absent from the start did not die out.
    time <- outcomes[, length(parts$events) + k]
    gone <- is.finite(time) & time > 0
    if (any(gone)) {
      paste0(
        "The ", c("prey", "predators")[k], " died out", where(gone), if (sum(gone) > 1) ", first",
        " after ",
        count_of(min(time[gone]), time_name(parts)), "."
      )
    }
  })
  unlist(c(extinctions, events))
}

warn_serious <- function(simulation) {
  parts <- simulator_parts(simulation$model)
  serious <- which(names(parts$events) %in% parts$serious)
  for (k in serious[colSums(simulation$outcomes[, serious, drop = FALSE]) > 0]) {
    warn_user("{parts$events[[k]]}.")
  }
  if (max(simulation$final) >= 1e100) {
    warn_user("A population grew without limit, and was held at 1e100.")
  }
}

#' @export
print.predation_simulation <- function(x, ...) {
  parts <- simulator_parts(x$model)
  times <- range(simulation_times(x))
  say(
    parts$title, ": ",
    if (x$stochastic && parts$noisy) count_of(x$nsim, "replicate") else "no noise", ", ",
    time_name(parts), "s ", times[1], " to ", times[2]
  )
  means <- glance(x)
  totals <- parts$tracked[seq_len(parts$ranged)]
  measure <- function(name) unlist(means[paste(totals, name, sep = ".")])
  last <- function(column) mean(simulated_values(x, column)[x$steps + 1, ])
  say_table(list(
    ` ` = totals, Mean = format_signif(measure("mean")), CV = format_fixed(measure("cv"), 2),
    Lowest = format_signif(measure("min")), Highest = format_signif(measure("max")),
    `At the end` = if (!is.null(x$records)) format_signif(vapply(totals, last, 0))
  ))
  if (x$burn_in > 0 || x$nsim > 1) {
    cat("\n")
    say(
      "Summaries from ", time_name(parts), " ", times[1] + x$burn_in, " on",
      if (x$nsim > 1) ", averaged over replicates", "."
    )
  }
  say_notes(c(outcome_notes(x$outcomes, parts), parts$notes))
  invisible(x)
}

#' @export
plot.predation_simulation <- function(x, columns = NULL, level = 0.95, ...) {
  check_no_dots(...)
  if (is.null(x$records)) {
    stop_input("Only summaries were kept: simulate with {.code keep = \"all\"} to plot.")
  }
  parts <- simulator_parts(x$model)
  columns <- check_choice(
    columns %||% parts$tracked[seq_len(parts$ranged)], parts$columns, TRUE, "columns"
  )
  level <- check_level(level)
  bands <- bind_tables(lapply(columns, function(column) {
    limits <- column_quantiles(t(simulated_values(x, column)), c(1, 1 - level, 1 + level) / 2)
    new_table(
      time = simulation_times(x), panel = column, value = limits[, 1], conf.low = limits[, 2],
      conf.high = limits[, 3]
    )
  }))
  new_plot(bands, x = .data$time, y = .data$value) +
    line_and_band() +
    ggplot2::facet_wrap(~ in_order(panel), scales = "free_y", ncol = 1 + (length(columns) > 3)) +
    ggplot2::expand_limits(y = 0) +
    ggplot2::scale_y_continuous(labels = function(x) format_signif(x)) +
    time_axis(parts) +
    ggplot2::labs(
      y = if (all(columns %in% c("prey", "predators"))) "Number of animals" else "Value",
      caption = if (x$nsim > 1) {
        paste("Median and", format_share(level), "of", count_of(x$nsim, "replicate"))
      }
    )
}

time_axis <- function(parts) {
  whole <- function(limits) unique(round(pretty(limits)))
  ggplot2::scale_x_continuous(if (parts$per_year == 12) "Month" else "Year", breaks = whole)
}
