#' Mass distributions, and a single month
#'
#' The bioenergetic model counts animals on a grid of structural mass by reserve mass.
#' `mass_distribution()` gives the number in each cell of that grid. `ipm_step()` advances those
#' numbers by one month, with the equations of [bioenergetic_model()].
#'
#' Cells differ in width, and a wide cell holds more animals for that reason alone. So the plot
#' shows the share of the species for each kg, \eqn{n_i / (N\,\Delta_i)}: a cell's number, over the
#' total and the cell's width.
#'
#' @param x A run of a bioenergetic model; or the model itself, for its starting state.
#' @param months Integers. Months that were kept as `snapshots`, or the run's last; by default all
#'   that were kept, or else the last.
#' @param replicate Integer. The replicate wanted.
#' @param model A [bioenergetic_model()].
#' @param state A result of either function, for one month. Its `$numbers` may be edited.
#' @return A `predation_ipm_state`: a list of `month`, `vegetation`, and `numbers`, which has an
#'   array for `prey` and for `predators` with dimensions structure x reserve x month. `tidy()` has
#'   `month`, `species`, `structure`, `reserve` and `number`, and `glance()` the totals. `plot(x,
#'   species)` shows each mass's distribution. From `ipm_step()`, `$record` describes the month just
#'   taken.
#' @inherit ipm_vegetation source
#' @examples
#' model <- passoni_2023(nodes = 30) # half the default, to be quick
#' ipm_step(model, mass_distribution(model))
#'
#' # Run for 30 years, and keep March, June and October of the last.
#' run <- simulate(model, months = 360, snapshots = c(351, 354, 358))
#' plot(mass_distribution(run))
#' @export
mass_distribution <- function(x, months = NULL, replicate = 1) {
  check_given(x, "x")
  if (inherits(x, "predation_bioenergetic_model")) {
    return(new_ipm_state(x, 1L, rbind(ipm_start(x))))
  }
  check_bioenergetic(check_class(x, "predation_simulation", "simulate")$model)
  replicate <- check_count(replicate, max = x$nsim)
  kept <- if (!is.null(x$snapshots)) intersect(x$model$arguments$snapshots, simulation_times(x))
  states <- rbind(
    x$snapshots[(replicate - 1) * length(kept) + seq_along(kept), ], x$final[replicate, ]
  )
  months <- check_numbers(months %||% kept %||% max(simulation_times(x)), arg = "months")
  rows <- match(months, c(kept, max(simulation_times(x))))
  if (anyNA(rows)) {
    stop_input(
      "Month {some_of(months[is.na(rows)])} was not kept: name it in {.arg snapshots} when
        simulating."
    )
  }
  new_ipm_state(x$model, as.integer(months), states[rows, , drop = FALSE])
}

new_ipm_state <- function(model, months, states) {
  n <- model$arguments$nodes
  spec <- ipm_spec(model)
  numbers <- function(skip) {
    aperm(
      array(t(states[, 1 + skip + seq_len(n^2), drop = FALSE]), c(n, n, length(months))), c(2, 1, 3)
    )
  }
  new_result(list(
    month = months, vegetation = unname(states[, 1]),
    numbers = list(prey = numbers(0), predators = numbers(n^2)),
    nodes = list(
      prey = spec$prey[c("structure", "reserve")],
      predators = spec$predator[c("structure", "reserve")]
    )
  ), "ipm_state")
}

#' @rdname mass_distribution
#' @export
ipm_step <- function(model, state = mass_distribution(model)) {
  n <- check_bioenergetic(model)$arguments$nodes
  check_class(state, "predation_ipm_state", "mass_distribution")
  if (length(state$month) != 1 || !identical(
    unname(lengths(state$numbers)), rep(as.integer(n^2), 2)
  )) {
    stop_input("{.arg state} must be one month, on the model's {n} x {n} grid.")
  }
  numbers <- lapply(
    state$numbers, function(x) t(matrix(check_numbers(x, 0, 1e100, arg = "state$numbers"), n))
  )
  settings <- run_settings(1, NULL, 1, FALSE, 1)
  settings$start <- check_count(state$month, max = 1e8) - 1L
  initial <- rbind(c(check_number(state$vegetation, 0), unlist(numbers, use.names = FALSE)))
  run <- simulate_each(list(model), settings, initial)[[1]]
  after <- new_ipm_state(model, settings$start + 2L, run$final)
  after$record <- tidy(run)[1, -1]
  after
}

#' @export
tidy.predation_ipm_state <- function(x, ...) {
  check_tidy_dots(...)
  bind_tables(Map(function(numbers, nodes, species) {
    new_table(
      month = x$month[slice.index(numbers, 3)], species = species,
      structure = nodes$structure[slice.index(numbers, 1)],
      reserve = nodes$reserve[slice.index(numbers, 2)], number = as.vector(numbers)
    )
  }, x$numbers, x$nodes, names(x$numbers)))
}

#' @export
glance.predation_ipm_state <- function(x, ...) {
  check_glance_dots(...)
  new_table(month = x$month, vegetation = x$vegetation, !!!lapply(x$numbers, colSums, dims = 2))
}

month_labels <- function(months) paste0(months, " (", month.abb[(months - 1) %% 12 + 1], ")")

#' @export
print.predation_ipm_state <- function(x, ...) {
  check_print_dots(...)
  totals <- glance(x)
  say("Numbers by structural and reserve mass")
  say_table(list(
    Month = month_labels(totals$month), `Vegetation (kg)` = format_count(round(totals$vegetation)),
    Prey = format_signif(totals$prey, 5), Predators = format_signif(totals$predators, 5)
  ))
  invisible(x)
}

#' @export
plot.predation_ipm_state <- function(x, species = NULL, ...) {
  check_no_dots(...)
  present <- names(x$numbers)[vapply(x$numbers, sum, 0) > 0]
  species <- check_choice(
    species %||% c(present, "prey")[seq_len(max(length(present), 1))], names(x$numbers), TRUE,
    "species"
  )
  panels <- expand.grid(axis = 1:2, species = species, stringsAsFactors = FALSE)
  lines <- bind_tables(Map(function(axis, species) {
    nodes <- x$nodes[[species]][[axis]]
    margin <- apply(x$numbers[[species]], c(axis, 3), sum)
    new_table(
      mass = nodes, density = as.vector(proportions(margin, 2) / diff(cell_edges(nodes))),
      month = rep(month_labels(x$month), each = length(nodes)),
      panel = paste0(species, ": ", c("structure", "reserve")[axis])
    )
  }, panels$axis, panels$species))
  new_plot(
    lines,
    x = .data$mass, y = .data$density, colour = in_order(.data$month),
    colours = length(x$month)
  ) +
    ggplot2::geom_line(linewidth = 0.7, na.rm = TRUE) +
    ggplot2::facet_wrap(~ in_order(panel), scales = "free", ncol = 2) +
    ggplot2::labs(x = "Mass (kg)", y = "Share per kg", colour = "Month")
}
