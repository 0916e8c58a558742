max_nodes <- 1000
default_nodes <- c(integrated = 60, moment = 25, point = 25, resolved = 60)

# More than this share of a species at its grid's upper edge gets a warning.
edge_limit <- 0.05

#' A bioenergetic model of vegetation, prey and predator
#'
#' An integral projection model that follows each species' numbers by structural and reserve mass,
#' month by month (Passoni et al. 2023). Month 1 is a January.
#'
#' # One month
#' With \eqn{V} the vegetation, \eqn{W} the predators' total mass and \eqn{D} the mass of the prey
#' that die, an animal of structure \eqn{s}, reserve \eqn{r} and total \eqn{z}:
#'
#' * survives with chance \eqn{\mathrm{logistic}(\beta_0 + \beta_1 r - \xi W)}, or starves if
#'   \eqn{r/z < b};
#' * eats \eqn{C = c\,s^{2/3}\,\mathrm{logistic}(\eta(fz - r))\,F/(\theta + F)}, where its food
#'   \eqn{F} is \eqn{V} or \eqn{D}. The prey's intake is cut by snow, and rationed so that \eqn{V}
#'   stays above \eqn{V_{min}}. The predators' is not rationed, and a run's print-out says if they
#'   ate more than \eqn{D};
#' * has the new reserve \eqn{r^* = r + (j\,d\,(1 - l)\,C - 30\,\delta z^{0.75})/m}, with \eqn{m^+}
#'   for a surplus and \eqn{m^-} for a deficit;
#' * if \eqn{s \le k}, turns the share \eqn{\psi} of \eqn{r^*} into structure;
#' * otherwise, in its breeding month and if \eqn{r^*/z > g}, shares \eqn{\tau r^*} among its
#'   `litter_size` young, \eqn{\nu} of it as structure. Each lives with chance \eqn{1 - \omega}.
#'
#' New masses are normal about these values, with variance \eqn{\vartheta - e^{-\gamma x}} for mass
#' \eqn{x} (for the young, \eqn{\lambda - e^{-\zeta x}} with the mother's mass). Where that could be
#' negative, as for small animals, it is \eqn{\vartheta(1 - e^{-\gamma x})}. A species that could
#' not meet its needs at maturity, even with unlimited food, is refused. In a growing month
#' \eqn{V' = (1 - a)V_{max} + aV} less what was eaten.
#'
#' # Schemes
#' * `"resolved"` gives each cell the share of it that is past each threshold, and puts nodes
#'   closest together at the least masses, where the young starve or not. Its results converge as
#'   `nodes` grows; check with [grid_convergence()].
#' * `"integrated"` is the same but for the nodes, of which it has too few at the least masses. It
#'   is kept for the models and runs that were saved with it.
#' * `"moment"` has even nodes, and tests thresholds at the nodes. Its results can jump by half when
#'   a node is added. It is kept as a reference.
#' * `"point"` also samples the normal curves at the nodes however narrow they are, as most integral
#'   projection models do. Use it only with parameters that were fitted that way.
#'
#' Animals that would leave the grid stay at its edge. There is a warning if more than 5% of a
#' species is at an upper edge. A run takes time in proportion to between the square and the cube of
#' `nodes`.
#'
#' @param vegetation From [ipm_vegetation()].
#' @param prey,predator From [ipm_consumer()]. `predator` may be `NULL`.
#' @param scheme Character; see Schemes.
#' @param nodes Integer. The number on each axis, up to 1,000: by default 60, or 25 for the moment
#'   and point schemes.
#' @param events One or a list of [ipm_event()].
#' @param snapshots Integers. The months for which to keep the whole [mass_distribution()].
#' @param least_mass Numeric. The lower end of every axis, in kg.
#' @param extinct_below Numeric. A population smaller than this is set to 0.
#' @param start Integer, or `NULL`. The calendar year of month 1. With it, events and observations
#'   can be given by year, and runs have a `year` column.
#' @inheritParams simulate.predation_simulator
#' @return A simulator, for [simulate()][simulate.predation_simulator], which also takes `events`
#'   and `snapshots`. For [update()][update.predation_simulator] and the experiments, a consumer's
#'   parameters start with `prey_` or `predator_`.
#'
#'   Its runs have `vegetation` (kg), `prey` and `predators` on each month's first day; the month's
#'   `kills` (prey deaths that would not have happened without predators) and `dead_prey_mass` (kg);
#'   and, after `prey_` and `predator_`: `births`, `deaths`, `intake` (kg), the mean `mass`,
#'   `structure` and `reserve` (kg), `adults`, their monthly `adult_survival`, and the shares at the
#'   four edges, `least_structure` to `most_reserve`. Last come the prey taken by people
#'   (`harvest`), and `predators_removed`.
#' @inherit ipm_vegetation source
#' @seealso [passoni_2023()], [read_parameters()] and `vignette("bioenergetics")`.
#' @examples
#' levels <- passoni_2023()$arguments
#' model <- bioenergetic_model(levels$vegetation, levels$prey, levels$predator, nodes = 30)
#' run <- simulate(model, years = 30)
#' run
#' plot(run)
#' @concept integral projection model
#' @concept IPM
#' @concept energy budget
#' @export
bioenergetic_model <- function(vegetation, prey, predator = NULL, scheme = "resolved", nodes = NULL,
                               events = NULL, snapshots = NULL, least_mass = 0.1,
                               extinct_below = 1, start = NULL, management = NULL) {
  model <- new_bioenergetic(
    vegetation, prey, predator, scheme, nodes, events, snapshots, least_mass, extinct_below, start,
    management
  )
  for (text in starvation_notes(model)) {
    stop_input(c(
      "{text}",
      i = "Raise {.field intake_coef} or {.field food_energy}, or lower {.field maintenance}.
        Intake is
        by the month, and maintenance by the day."
    ))
  }
  model
}

# Experiments may pass through budgets that cannot be lived on, so this does not refuse them.
new_bioenergetic <- function(vegetation, prey, predator, scheme, nodes, events, snapshots,
                             least_mass, extinct_below, start, management = NULL) {
  scheme <- check_choice(scheme, ipm_schemes)
  least_mass <- check_number(least_mass, 1e-9)
  nodes <- check_count(nodes %||% default_nodes[[scheme]], min = 5, arg = "nodes")
  if (nodes > max_nodes) {
    stop_input(
      "The limit is {format_count(max_nodes)} nodes; {format_count(nodes)} would need
        {format_bytes(200 * nodes^2)}.",
      "predation_too_large"
    )
  }
  consumer <- function(level, arg) {
    check_consumer_grid(check_level_kind(level, "consumer", arg), least_mass)
    level
  }
  if (!is.null(start)) start <- check_start_year(start)
  events <- check_events(events, start)
  management <- check_management(management, start %||% 1L)
  released <- c(events$introduce, management$value[management$action == "release"])
  if (is.null(predator) && any(released > 0)) {
    stop_input("An introduction needs a {.arg predator}; give it a {.field start_number} of 0.")
  }
  new_simulator(list(
    vegetation = check_level_kind(vegetation, "vegetation", "vegetation"),
    prey = consumer(prey, "prey"),
    predator = if (!is.null(predator)) consumer(predator, "predator"), scheme = scheme,
    nodes = nodes,
    events = events,
    snapshots = if (length(snapshots) > 0) {
      sort(unique(vapply(check_numbers(snapshots), check_count, 1L, arg = "snapshots")))
    },
    least_mass = least_mass, extinct_below = check_extinct(extinct_below), start = start,
    management = management
  ), "bioenergetic_model")
}

check_level_kind <- function(level, kind, arg) {
  check_given(level, arg)
  if (!inherits(level, "predation_ipm_level") || level$kind != kind) {
    stop_input("{.arg {arg}} must come from {.fn ipm_{kind}}.")
  }
  level
}

check_bioenergetic <- function(model) {
  check_class(model, "predation_bioenergetic_model", "bioenergetic_model", arg = "model")
}

level_prefixes <- c(vegetation = "", prey = "prey_", predator = "predator_")

model_levels <- function(model) without_nulls(model$arguments[names(level_prefixes)])

ipm_parameters <- function(model) {
  levels <- model_levels(model)
  as.list(unlist(unname(Map(function(level, prefix) {
    setNames(level_values(level), paste0(prefix, names(level_values(level))))
  }, levels, level_prefixes[names(levels)]))))
}

rebuild_ipm <- function(model, changes) {
  arguments <- model$arguments
  arguments[c("start", "management")] <- list(arguments[["start"]], arguments[["management"]])
  refuse_unknown(names(changes), c(names(arguments), names(ipm_parameters(model))))
  for (name in names(model_levels(model))) {
    prefixed <- paste0(level_prefixes[[name]], names(level_values(arguments[[name]])))
    own <- changes[names(changes) %in% prefixed]
    names(own) <- substring(names(own), nchar(level_prefixes[[name]]) + 1)
    if (length(own) > 0) arguments[[name]] <- change_level(arguments[[name]], own)
  }
  for (name in intersect(names(changes), names(arguments))) arguments[name] <- changes[name]
  do.call(new_bioenergetic, arguments)
}

#' @export
print.predation_bioenergetic_model <- function(x, ...) {
  check_print_dots(...)
  arguments <- x$arguments
  levels <- model_levels(x)
  say("Bioenergetic model: ", paste(vapply(levels, `[[`, "", "species"), collapse = ", "))
  say("The ", arguments$scheme, " scheme, on ", arguments$nodes, " x ", arguments$nodes, " nodes")
  value <- function(name) format_signif(vapply(levels[-1], function(level) level$values[[name]], 0))
  say_table(list(
    Species = vapply(levels[-1], `[[`, "", "species"), `Starting number` = value("start_number"),
    `Mature at (kg)` = value("maturity_mass"),
    `Breeds in` = month.abb[as.integer(value("breeding_month"))]
  ))
  cat("\n")
  sources <- sort(table(unlist(lapply(levels, `[[`, "provenance"))), decreasing = TRUE)
  say(
    "Parameters by source: ", paste(sources, names(sources), collapse = ", "),
    ". tidy() lists them."
  )
  if (nrow(arguments$events) > 0) say("Events in months: ", some_of(arguments$events$month))
  say_management(model_actions(arguments))
  say_notes(c(starvation_notes(x), provenance_note(x)))
  invisible(x)
}

provenance_note <- function(model) {
  sources <- unlist(lapply(model_levels(model), `[[`, "provenance"))
  if (any(sources %in% c("assumed", "calibrated"))) {
    "These values are a reconstruction, not the authors': many are assumed or calibrated."
  }
}
