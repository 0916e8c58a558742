#' What harvest is sustainable?
#'
#' The harvest that would hold the population steady at each size, with the model's own predation,
#' and if predators always took the same share of the prey.
#'
#' \deqn{H(N) = recruits - other\ deaths - kills,}
#' with compensation allowed for, predators caught up with the prey, and each series at its mean.
#' Counts of predators are used, at their mean, unless the series ends in `NA`.
#' Under depensatory predation the share killed rises as the prey fall. A harvest that assumes a
#' constant share is then too high, and each year's shortfall makes the next one worse.
#'
#' @param model A model from [harvest_model()].
#' @param prey Numeric. The population sizes to study; by default up to twice the starting number.
#' @param target Numeric, in animals. The size that you manage for; by default the starting number.
#'   The "constant share" is the share that predators take at this size.
#' @param reference An older name for `target`.
#' @param ... Otherwise only for a result of [fit_population()], whose harvest is described with
#'   [treatment_years()].
#' @return A `predation_sustainable_harvest`. `tidy()` has `prey`, `predation_rate`, the sustainable
#'   `harvest` and `harvest_constant` (negative where the prey decline with no hunting), and
#'   `stable`: whether a fixed quota of that size corrects itself. `glance()` has a row for each
#'   assumption: `max.harvest` over all sizes (`Inf` if there is no maximum), the `prey` at which
#'   it comes, and the harvest at the `target` (`reference.harvest`). `plot()` shows both curves.
#' @inherit harvest_model source
#' @examples
#' # Moose, of which 57% are cows.
#' yields <- sustainable_harvest(serrouya_2015(cow_fraction = 0.57))
#' yields
#' plot(yields)
#' @concept maximum sustained yield
#' @concept sustainable yield
#' @concept MSY
#' @concept quota
#' @export
sustainable_harvest <- function(model, prey = NULL, reference = NULL, ...) {
  check_given(model, "model")
  UseMethod("sustainable_harvest")
}

#' @rdname sustainable_harvest
#' @export
sustainable_harvest.default <- function(model, prey = NULL, reference = NULL, ..., target = NULL) {
  check_no_dots(...)
  target <- either_name(target = target, reference = reference)
  arguments <- check_class(model, "predation_harvest_model", "harvest_model")$arguments
  reference <- check_number(
    target$value %||% arguments$prey, 0, 1e50,
    open = TRUE, arg = target$arg
  )
  prey <- sort(
    unique(check_numbers(prey %||% (reference * 1:400 / 200), 0, 1e50, open = TRUE, arg = "prey"))
  )
  counts <- counted_predators(arguments)
  counted <- !is.na(counts[length(counts)])
  steady <- update(
    model, !!!lapply(arguments[harvest_series[1:4]], mean),
    management = NULL, harvest = 0, harvest_rate = 0, extinct_below = 0,
    predators = if (counted) mean(counts, na.rm = TRUE) else NA
  )
  at_reference <- steady_year(steady, reference)
  yields <- list(
    `as modelled` = function(prey) steady_yield(steady, prey),
    `constant share` = function(prey) steady_yield(steady, prey, at_reference$predation_rate)
  )
  harvest <- yields[[1]](prey)
  best <- bind_tables(Map(function(yield, name) {
    new_table(
      predation = name, !!!greatest_yield(yield, reference), reference.harvest = yield(reference)
    )
  }, yields, names(yields)))
  warn_extrapolation(system_extrapolation(arguments, at_reference))
  new_result(list(
    table = new_table(
      prey = prey, predation_rate = steady_year(steady, prey)$predation_rate, harvest = harvest,
      harvest_constant = yields[[2]](prey), stable = yields[[1]](prey * (1 + 1e-6)) < harvest
    ),
    best = best, reference = reference, reference_rate = at_reference$predation_rate,
    notes = c(
      doubt_schedule(model, "this is the harvest with no other hunt, and no predators removed or
        introduced. To see what the schedule does, use simulate()."),
      if (counted) {
        paste0("Predators stay at ", format_signif(steady$arguments$predators), ", the mean count.")
      } else if (!all(is.na(counts))) {
        "Predators follow the numerical response, as they do once the counts end."
      },
      system_extrapolation(arguments, at_reference)
    )
  ), "sustainable_harvest")
}

# One year from each size.
steady_year <- function(model, prey) {
  settings <- run_settings(length(prey), NULL, 0, FALSE, 1)
  tidy(simulate_each(list(model), settings, cbind(0, prey, 0, prey))[[1]])
}

steady_yield <- function(model, prey, predation_rate = NULL) {
  arguments <- model$arguments
  year <- steady_year(model, prey)
  additive <- function(x) 1 - if (is.numeric(x)) x else pmin(prey / arguments$capacity, 1)
  kills <- if (is.null(predation_rate)) year$kills else predation_rate * prey
  surplus <- year$recruits - year$other_deaths - kills * additive(arguments$predation_compensation)
  ifelse(surplus > 0, surplus / additive(arguments$hunting_compensation), surplus)
}

# Searches from a ten-thousandth of the reference to a million times it.
greatest_yield <- function(yield, reference) {
  sizes <- reference * 10^seq(-4, 6, by = 0.01)
  values <- yield(sizes)
  top <- which.max(values)
  if (!(values[top] > 0)) {
    return(list(max.harvest = 0, prey = NA_real_))
  }
  if (top == length(sizes) || is.infinite(values[top])) {
    return(list(max.harvest = Inf, prey = NA_real_))
  }
  around <- sizes[c(max(top - 1, 1), top + 1)]
  peak <- stats::optimize(yield, around, maximum = TRUE, tol = 1e-7 * around[1])
  list(max.harvest = peak$objective, prey = peak$maximum)
}

#' @export
tidy.predation_sustainable_harvest <- tidy_own_table

#' @export
glance.predation_sustainable_harvest <- function(x, ...) {
  check_glance_dots(...)
  x$best
}

#' @export
print.predation_sustainable_harvest <- function(x, ...) {
  check_print_dots(...)
  best <- x$best
  say("The harvest that holds the prey steady, in animals a year")
  heading <- paste("With", format_signif(x$reference), "prey")
  endless <- is.infinite(best$max.harvest)
  say_table(rlang::list2(
    `Share killed by predators` = c(
      "As modelled", paste("Always", format_percent(x$reference_rate, 1))
    ),
    !!heading := format_fixed(best$reference.harvest, 1),
    Greatest = ifelse(endless, "no maximum", format_fixed(best$max.harvest, 1)),
    `With prey at` = ifelse(is.na(best$prey), "-", format_signif(best$prey, 3))
  ))
  say_notes(c(
    if (any(best$reference.harvest < 0)) {
      "A negative harvest means that the prey decline by that many even with no hunting."
    },
    if (any(endless)) "There is no maximum, because nothing in this model limits the prey.",
    x$notes
  ))
  invisible(x)
}

#' @export
plot.predation_sustainable_harvest <- function(x, ...) {
  check_no_dots(...)
  table <- x$table
  lines <- new_table(
    prey = table$prey, harvest = c(table$harvest, table$harvest_constant),
    predation = rep(in_order(c("As modelled", "A constant share")), each = nrow(table))
  )
  top <- max(
    abs(lines$harvest[is.finite(lines$harvest) & lines$prey <= x$reference]),
    lines$harvest[is.finite(lines$harvest)], 0
  )
  new_plot(lines, x = .data$prey, y = .data$harvest, colour = .data$predation, colours = 2) +
    reference_line(y = 0) +
    ggplot2::geom_line(linewidth = 0.8) +
    ggplot2::coord_cartesian(
      ylim = c(max(min(lines$harvest), -top), max(lines$harvest[is.finite(lines$harvest)], 0))
    ) +
    ggplot2::labs(x = "Prey", y = "Harvest that holds the prey steady", colour = "Predation")
}
