#' Equilibrium, and the return to it
#'
#' `equilibrium()` runs a simulator without noise until it settles. `perturb()` then cuts or boosts
#' a population, and follows the recovery beside a run that was left alone.
#'
#' A model has settled when the means of its totals over the last two years match those of the two
#' years before, to within `tolerance`, and a yearly model no longer changes. If it has not, the
#' results are over the last quarter of the run, and a note says so. A run finds only the
#' equilibrium that its starting numbers lead to.
#'
#' A population's change is \eqn{N_{perturbed}/N_{alone} - 1} at the same time, so seasons cancel.
#'
#' @param model A simulator.
#' @param years Integer. The length of the run; by default long enough for the presets to settle.
#' @param tolerance Numeric. The relative change that counts as none.
#' @return `equilibrium()` returns a `predation_equilibrium`. Its `tidy()` has each column of the
#'   model as a `quantity`, with its `mean`, `min` and `max`; `glance()` has the means in one row,
#'   and `settled`. `$simulation` is the run, for `from` in
#'   [simulate()][simulate.predation_simulator].
#'
#'   `perturb()` returns a `predation_perturbation`. Its `glance()` has a row for each total: the
#'   `lowest` and `highest` change with their years, the years until it first comes back `within`
#'   range (`first.return`), and until it stays there (`return.time`; `NA` if it never does).
#'   `tidy()` has the `year`, `quantity`, `value`, `unperturbed` and `change`. `plot()` shows the
#'   changes.
#' @inherit candidate_models source
#' @examples
#' equilibrium(hoy_2021("constant"))
#' # Cut the prey to a tenth:
#' recovery <- perturb(hoy_2021("constant"), prey = 0.1)
#' recovery
#' plot(recovery)
#' @export
equilibrium <- function(model, years = NULL, tolerance = 1e-4) {
  parts <- simulator_parts(check_simulator(model))
  tolerance <- check_number(tolerance, 0)
  years <- check_count(years %||% parts$settle, min = 8, max = 1e6, arg = "years")
  run <- simulate(model, years = years, stochastic = FALSE)
  window <- 2 * parts$per_year
  last <- function(count, skip = 0) {
    run$records[run$steps - skip - seq_len(count) + 1, , drop = FALSE]
  }
  totals <- match(parts$tracked[seq_len(parts$ranged)], parts$columns)
  recent <- colMeans(last(window))[totals]
  changes <- cbind(
    recent - colMeans(last(window, window))[totals],
    if (parts$per_year == 1) recent - last(1)[totals]
  )
  settled <- all(abs(changes) <= tolerance * recent)
  values <- last(if (settled) window else years %/% 4 * parts$per_year)
  over <- function(summary) {
    apply(values, 2, function(x) if (all(is.na(x))) NA else summary(x, na.rm = TRUE))
  }
  new_result(list(
    table = new_table(
      quantity = parts$columns, mean = over(mean), min = over(min), max = over(max)
    ),
    settled = settled, simulation = run,
    notes = c(
      if (!settled) {
        paste(
          "It was still changing or cycling after", years, "years; these are over the last quarter."
        )
      },
      outcome_notes(run$outcomes, parts), run_remarks(run, parts), run$cautions,
      schedule_over_note(model)
    )
  ), "equilibrium")
}

#' @export
tidy.predation_equilibrium <- tidy_own_table

#' @export
glance.predation_equilibrium <- function(x, ...) {
  check_glance_dots(...)
  new_table(!!!setNames(x$table$mean, x$table$quantity), settled = x$settled)
}

#' @export
print.predation_equilibrium <- function(x, ...) {
  check_print_dots(...)
  parts <- simulator_parts(x$simulation$model)
  table <- x$table[x$table$quantity %in% setdiff(parts$tracked, parts$unreported), ]
  varies <- !x$settled || parts$per_year > 1
  say(parts$title, if (x$settled) " at equilibrium" else ": no equilibrium")
  say_table(list(
    ` ` = quantity_label(table$quantity), Mean = format_signif(table$mean, 5),
    Lowest = if (varies) format_signif(table$min), Highest = if (varies) format_signif(table$max)
  ))
  say_notes(x$notes)
  invisible(x)
}

#' @export
plot.predation_equilibrium <- function(x, ...) plot(x$simulation, ...)

#' @rdname equilibrium
#' @param ... Named numbers by which to multiply `prey`, `predators` or, in the bioenergetic model,
#'   `vegetation`. `prey = 0.1` is a cut of 90%.
#' @param follow Integer. The years to follow afterwards.
#' @param within Numeric. How near, as a share, counts as having returned.
#' @param month Integer. For the bioenergetic model, the calendar month in which it happens.
#' @export
perturb <- function(model, ..., follow = NULL, within = 0.05, years = NULL, month = 1) {
  parts <- simulator_parts(check_simulator(model))
  factors <- list(...)
  if (!rlang::is_named(factors)) stop_input("Say what to change, as in {.code prey = 0.1}.")
  factors <- unlist(
    Map(function(x, name) check_number(x, 0, 1e6, arg = name), factors, names(factors))
  )
  within <- check_number(within, 0, open = TRUE)
  steps <- run_steps(parts, check_count(follow %||% (parts$settle %/% 6), arg = "follow"))
  before <- equilibrium(model, years)
  from <- before$simulation
  month <- check_count(month, max = parts$per_year)
  if (month > 1) from <- simulate(model, months = month - 1, stochastic = FALSE, from = from)

  settings <- run_settings(2, NULL, steps, FALSE, getOption("predation.threads", 2))
  settings$start <- from$start + from$steps
  both <- simulate_each(
    list(model), settings, rbind(from$final, parts$scale(from$final, factors))
  )[[1]]
  table <- bind_tables(lapply(parts$tracked[seq_len(parts$ranged)], function(quantity) {
    values <- simulated_values(both, quantity)
    new_table(
      year = 0:steps / parts$per_year, quantity = quantity, value = values[, 2],
      unperturbed = values[, 1],
      change = ifelse(values[, 1] > 0, values[, 2] / values[, 1] - 1, NA_real_)
    )
  }))
  perturbed <- list(outcomes = both$outcomes[2, , drop = FALSE])
  new_result(list(
    table = table, factors = factors, within = within,
    notes = c(
      if (!before$settled) "The model had not settled before it was perturbed.",
      outcome_notes(perturbed$outcomes, parts), run_remarks(perturbed, parts),
      schedule_over_note(model)
    )
  ), "perturbation")
}

#' @export
tidy.predation_perturbation <- tidy_own_table

#' @export
glance.predation_perturbation <- function(x, ...) {
  check_glance_dots(...)
  bind_tables(lapply(split(x$table, in_order(x$table$quantity)), function(path) {
    away <- abs(path$change) > x$within
    left <- which(away)[1]
    unmoved <- if (all(is.na(away))) NA_real_ else 0
    low <- which.min(path$change)[1]
    high <- which.max(path$change)[1]
    new_table(
      quantity = path$quantity[1], lowest = path$change[low], lowest.year = path$year[low],
      highest = path$change[high], highest.year = path$year[high],
      first.return = if (is.na(left)) {
        unmoved
      } else {
        path$year[which(
          !away & seq_along(away) > left
        )[1]]
      },
      return.time = if (is.na(left)) unmoved else path$year[max(which(away)) + 1]
    )
  }))
}

#' @export
print.predation_perturbation <- function(x, ...) {
  check_print_dots(...)
  table <- glance(x)
  extreme <- function(change, year) {
    ifelse(
      is.na(change), "NA",
      paste0(format_fixed(100 * change, 1, signed = TRUE), "% in year ", plain_text(round(year, 1)))
    )
  }
  say("After multiplying ", paste(names(x$factors), "by", x$factors, collapse = " and "))
  heading <- paste("Years to stay within", format_share(x$within))
  say_table(rlang::list2(
    ` ` = table$quantity, Lowest = extreme(table$lowest, table$lowest.year),
    Highest = extreme(table$highest, table$highest.year),
    !!heading := ifelse(
      is.na(table$return.time) & !is.na(table$lowest), paste("over", max(x$table$year)),
      format_signif(table$return.time, 3)
    )
  ))
  say_notes(x$notes)
  invisible(x)
}

#' @export
plot.predation_perturbation <- function(x, ...) {
  check_no_dots(...)
  returns <- glance(x)$return.time
  end <- if (anyNA(returns) || max(returns) == 0) Inf else 1.5 * max(returns)
  table <- x$table[x$table$year <= end & !is.na(x$table$change), ]
  new_plot(
    table,
    x = .data$year, y = 100 * .data$change, colour = in_order(.data$quantity), colours = 3
  ) +
    reference_line(y = 0) +
    ggplot2::geom_line(linewidth = 0.8) +
    ggplot2::labs(
      x = "Years since the perturbation", y = "Change due to it (%)", colour = NULL
    )
}
