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

# `runs` is a simulation, or a list with the `outcomes` of several.
run_remarks <- function(runs, parts) if (!is.null(parts$remarks)) parts$remarks(runs)

warn_serious <- function(simulation) {
  parts <- simulator_parts(simulation$model)
  serious <- which(names(parts$events) %in% parts$serious)
  for (k in serious[colSums(simulation$outcomes[, serious, drop = FALSE]) > 0]) {
    warn_user("{parts$events[[k]]}.")
  }
  warn_extrapolation(simulation$cautions)
  if (max(simulation$final) >= 1e100) {
    warn_user("A population grew without limit, and was held at 1e100.")
  }
}

#' @export
print.predation_simulation <- function(x, ...) {
  check_print_dots(...)
  parts <- simulator_parts(x$model)
  times <- range(simulation_times(x))
  say(
    parts$title, ": ",
    if (isTRUE(x$uncertain) || (x$stochastic && parts$noisy)) {
      count_of(x$nsim, "replicate")
    } else {
      "no noise"
    }, ", ",
    time_name(parts), "s ", times[1], " to ", times[2],
    if (!is.null(parts$start)) paste0(" (month 1 is January ", parts$start, ")")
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
  say_notes(c(outcome_notes(x$outcomes, parts), run_remarks(x, parts), parts$notes, x$cautions))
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
    columns %||% parts$tracked[seq_len(parts$ranged)], recorded_columns(x), TRUE, "columns"
  )
  level <- check_level(level)
  times <- calendar_times(simulation_times(x), parts)
  bands <- bind_tables(lapply(columns, function(column) {
    limits <- column_quantiles(t(simulated_values(x, column)), c(1, 1 - level, 1 + level) / 2)
    new_table(
      time = times, panel = quantity_label(column), value = limits[, 1],
      conf.low = limits[, 2], conf.high = limits[, 3]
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

calendar_times <- function(times, parts) {
  if (is.null(parts$start)) times else parts$start + (times - 1) / 12
}

time_axis <- function(parts) {
  whole <- function(limits) unique(round(pretty(limits)))
  monthly <- parts$per_year == 12 && is.null(parts$start)
  ggplot2::scale_x_continuous(if (monthly) "Month" else "Year", breaks = whole)
}

quantity_names <- c(
  prey = "prey", predators = "predators", vegetation = "vegetation (kg)", kills = "prey killed",
  kill_rate = "kills per predator per year", predation_rate = "share of the prey killed a year",
  prey_growth = "prey growth rate", predator_growth = "predator growth rate",
  harvest = "prey harvested", predators_removed = "predators removed",
  prey_mass = "prey body mass (kg)",
  predator_mass = "predator body mass (kg)"
)

# A column of a run, or of its summary, in words: "prey.cv" is "CV of prey".
quantity_label <- function(name) {
  statistics <- c(
    mean = "mean ", sd = "SD of ", cv = "CV of ", min = "lowest ", max = "highest ",
    extinct = "share of runs that lose all "
  )
  suffix <- sub(".*\\.", "", name)
  summarised <- grepl(".", name, fixed = TRUE) & suffix %in% names(statistics)
  column <- ifelse(summarised, sub("\\.[a-z]+$", "", name), name)
  words <- ifelse(
    column %in% names(quantity_names), quantity_names[column], chartr("_.", "  ", column)
  )
  words <- paste0(ifelse(summarised, statistics[suffix], ""), words)
  first <- match(substr(words, 1, 1), letters)
  ifelse(is.na(first), words, paste0(LETTERS[first], substring(words, 2)))
}

#' @export
print.predation_simulator <- function(x, ...) {
  check_print_dots(...)
  parts <- simulator_parts(x)
  say(parts$title)
  for (line in parts$description) say(line)
  if (parts$origin != 0) say("Starts in ", parts$origin)
  say_management(model_actions(x$arguments))
  shown <- Filter(function(value) !all(is.na(value)), parts$parameters)
  shown$start <- NULL
  values <- vapply(shown, function(value) some_of(format_signif(c(value)), 9), "")
  say_table(list(Parameter = names(shown), Value = values), labels = 2, most = 30)
  invisible(x)
}

#' @export
glance.predation_simulator <- function(x, ...) {
  check_glance_dots(...)
  as_row(coef(x))
}
