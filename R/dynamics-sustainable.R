#' What harvest is sustainable?
#'
#' The harvest that would hold the population steady at each size, with the model's own predation,
#' and if predators always took the same share of the prey.
#'
#' \deqn{H(N) = recruits - other\ deaths - kills,}
#' with compensation allowed for, predators caught up with the prey, and each series at its mean.
#' Under depensatory predation the share killed rises as the prey fall. A harvest that assumes a
#' constant share is then too high, and each year's shortfall makes the next one worse.
#'
#' @param model A model from [harvest_model()].
#' @param prey Numeric. The population sizes to study; by default up to twice the starting number.
#' @param reference Numeric. The size whose predation rate is held constant; by default the starting
#'   number.
#' @return A `predation_sustainable_harvest`. `tidy()` has `prey`, `predation_rate`, the sustainable
#'   `harvest` and `harvest_constant` (negative where the prey decline with no hunting), and
#'   `stable`: whether a fixed quota of that size corrects itself. `glance()` has a row for each
#'   assumption: `max.harvest`, the `prey` at which it comes, and `reference.harvest`. `plot()`
#'   shows both curves.
#' @inherit harvest_model source
#' @examples
#' yields <- sustainable_harvest(serrouya_2015(cow_fraction = 0.57))
#' yields
#' plot(yields)
#' @export
sustainable_harvest <- function(model, prey = NULL, reference = NULL) {
  arguments <- check_class(model, "predation_harvest_model", "harvest_model")$arguments
  reference <- check_number(reference %||% arguments$prey, 0, 1e50, open = TRUE, arg = "reference")
  prey <- sort(
    unique(check_numbers(prey %||% (reference * 1:400 / 200), 0, 1e50, open = TRUE, arg = "prey"))
  )
  steady <- update(
    model, !!!lapply(arguments[harvest_series[1:4]], mean),
    harvest = 0, harvest_rate = 0, predators = NA, extinct_below = 0
  )
  # One year from each size, and from a slightly larger one, to find the slope.
  sizes <- c(reference, prey, prey * (1 + 1e-6))
  settings <- run_settings(length(sizes), NULL, 0, FALSE, 1)
  year <- tidy(simulate_each(list(steady), settings, cbind(0, sizes, 0, sizes))[[1]])
  additive <- function(x) 1 - if (is.numeric(x)) x else pmin(sizes / arguments$capacity, 1)
  yield <- function(kills) {
    surplus <- year$recruits - year$other_deaths - kills * additive(
      arguments$predation_compensation
    )
    ifelse(surplus > 0, surplus / additive(arguments$hunting_compensation), surplus)
  }
  yields <- list(model = yield(year$kills), constant = yield(year$predation_rate[1] * sizes))
  own <- 1 + seq_along(prey)
  new_result(list(
    table = new_table(
      prey = prey, predation_rate = year$predation_rate[own], harvest = yields$model[own],
      harvest_constant = yields$constant[own],
      stable = yields$model[own + length(prey)] < yields$model[own]
    ),
    best = bind_tables(Map(function(yield, name) {
      top <- which.max(yield[own])
      new_table(
        predation = name, max.harvest = max(yield[own], 0),
        prey = if (yield[own][top] > 0) prey[top] else NA_real_,
        reference.harvest = yield[1]
      )
    }, yields, c("as modelled", "constant share"))),
    reference = reference, reference_rate = year$predation_rate[1]
  ), "sustainable_harvest")
}

#' @export
tidy.predation_sustainable_harvest <- function(x, ...) {
  check_tidy_dots(...)
  x$table
}

#' @export
glance.predation_sustainable_harvest <- function(x, ...) x$best

#' @export
print.predation_sustainable_harvest <- function(x, ...) {
  best <- x$best
  say("Sustainable harvest, in animals a year")
  heading <- paste("With", format_signif(x$reference), "prey")
  say_table(rlang::list2(
    Predation = c("As modelled", paste("Always", format_percent(x$reference_rate, 1))),
    Greatest = format_fixed(best$max.harvest, 1), `With prey at` = format_signif(best$prey, 3),
    !!heading := format_fixed(best$reference.harvest, 1)
  ))
  say_notes(
    if (any(best$reference.harvest < 0)) "A negative harvest is a decline that needs no hunting."
  )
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
    x$best$max.harvest[is.finite(x$best$max.harvest)], 0
  )
  new_plot(lines, x = .data$prey, y = .data$harvest, colour = .data$predation, colours = 2) +
    reference_line(y = 0) +
    ggplot2::geom_line(linewidth = 0.8) +
    ggplot2::coord_cartesian(
      ylim = c(max(min(lines$harvest), -top), max(lines$harvest[is.finite(lines$harvest)], 0))
    ) +
    ggplot2::labs(x = "Prey", y = "Harvest that holds the prey steady", colour = "Predation")
}
