max_nodes <- 1000
default_nodes <- c(integrated = 60, moment = 25, point = 25)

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
#'   stays above \eqn{V_{min}};
#' * has the new reserve \eqn{r^* = r + (j\,d\,(1 - l)\,C - 30\,\delta z^{0.75})/m}, with \eqn{m^+}
#'   for a surplus and \eqn{m^-} for a deficit;
#' * if \eqn{s \le k}, turns the share \eqn{\psi} of \eqn{r^*} into structure;
#' * otherwise, in its breeding month and if \eqn{r^*/z > g}, puts \eqn{\tau r^*} into one young,
#'   \eqn{\nu} of it as structure. The young lives with chance \eqn{1 - \omega}.
#'
#' New masses are normal about these values, with variance \eqn{\vartheta - e^{-\gamma x}} for mass
#' \eqn{x} (for the young, \eqn{\lambda - e^{-\zeta x}} with the mother's mass). In a growing month
#' \eqn{V' = (1 - a)V_{max} + aV} less what was eaten.
#'
#' # Schemes
#' * `"integrated"` gives each cell the share of it that is past each threshold, and puts nodes
#'   closest together around maturity. Its results converge as `nodes` grows; check with
#'   [grid_convergence()].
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
#' @param nodes Integer. The number on each axis, up to 1,000: by default 60, or 25 for the other
#'   schemes.
#' @param events One or a list of [ipm_event()].
#' @param snapshots Integers. The months for which to keep the whole [mass_distribution()].
#' @param least_mass Numeric. The lower end of every axis, in kg.
#' @param extinct_below Numeric. A population smaller than this is set to 0.
#' @param start Integer, or `NULL`. The calendar year of month 1. With it, events and observations can
#'   be given by year, and runs have a `year` column.
#' @return A simulator, for [simulate()][simulate.predation_simulator], which also takes `events`
#'   and `snapshots`. For [update()][update.predation_simulator] and the experiments, a consumer's
#'   parameters start with `prey_` or `predator_`.
#'
#'   Its runs have `vegetation` (kg), `prey` and `predators` on each month's first day; the month's
#'   `kills` (prey deaths that would not have happened without predators) and `dead_prey_mass` (kg);
#'   and, after `prey_` and `predator_`: `births`, `deaths`, `intake` (kg), the mean `mass`,
#'   `structure` and `reserve` (kg), `adults`, their monthly `adult_survival`, and the shares at the
#'   four edges, `least_structure` to `most_reserve`.
#' @inherit ipm_vegetation source
#' @seealso [passoni_2023()], [read_parameters()] and `vignette("bioenergetics")`.
#' @examples
#' levels <- passoni_2023()$arguments
#' model <- bioenergetic_model(levels$vegetation, levels$prey, levels$predator, nodes = 30)
#' run <- simulate(model, years = 30)
#' run
#' plot(run)
#' @export
bioenergetic_model <- function(vegetation, prey, predator = NULL, scheme = "integrated",
                               nodes = NULL,
                               events = NULL, snapshots = NULL, least_mass = 0.1,
                               extinct_below = 1, start = NULL) {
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
  if (is.null(predator) && any(events$introduce > 0)) {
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
    least_mass = least_mass, extinct_below = check_number(extinct_below, 0), start = start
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

model_levels <- function(model) Filter(Negate(is.null), model$arguments[names(level_prefixes)])

ipm_parameters <- function(model) {
  levels <- model_levels(model)
  as.list(unlist(unname(Map(function(level, prefix) {
    setNames(level$values, paste0(prefix, names(level$values)))
  }, levels, level_prefixes[names(levels)]))))
}

rebuild_ipm <- function(model, changes) {
  arguments <- model$arguments
  arguments["start"] <- list(arguments[["start"]])
  refuse_unknown(names(changes), c(names(arguments), names(ipm_parameters(model))))
  for (name in names(model_levels(model))) {
    prefixed <- paste0(level_prefixes[[name]], names(arguments[[name]]$values))
    own <- changes[names(changes) %in% prefixed]
    names(own) <- substring(names(own), nchar(level_prefixes[[name]]) + 1)
    if (length(own) > 0) arguments[[name]] <- change_level(arguments[[name]], own)
  }
  for (name in intersect(names(changes), names(arguments))) arguments[name] <- changes[name]
  do.call(bioenergetic_model, arguments)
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
  say_notes(provenance_note(x))
  invisible(x)
}

provenance_note <- function(model) {
  sources <- unlist(lapply(model_levels(model), `[[`, "provenance"))
  if (any(sources %in% c("assumed", "calibrated"))) {
    "These values are a reconstruction, not the authors': many are assumed or calibrated."
  }
}

#' Events in a bioenergetic model
#'
#' A cull, a pulse of disease, a fire, a spell of poor growth, or a predator's introduction.
#'
#' On the first day of each month of the event, before that month is recorded, every cell's number
#' \eqn{n} becomes \eqn{n \times} `prey` (or `predators`), so that the mass distribution is kept.
#'
#' @param month Integer. The month of the run in which it begins; month 1 is the first January.
#'   With `year`, the month of that year; January by default.
#' @param year Integer, or `NULL`. The calendar year, for a model that has a `start`.
#' @param prey,predators,vegetation Numeric. What each is multiplied by: 0.75 is a cut of 25%.
#' @param introduce Numeric. The number of predators released in the first month, with the starting
#'   spread of masses.
#' @param growth Numeric. What the vegetation's `v_max` is multiplied by during the event.
#' @param duration Integer. The number of months for which it goes on.
#' @return A data frame of one row, for `events` in [bioenergetic_model()] or `simulate()`.
#' @inherit ipm_vegetation source
#' @examples
#' history <- list(ipm_event(241, introduce = 30), ipm_event(483, growth = 0.75, duration = 12))
#' plot(simulate(passoni_2023(wolves = FALSE, nodes = 30), years = 50, events = history))
#' @export
ipm_event <- function(month, prey = 1, predators = 1, vegetation = 1, introduce = 0, growth = 1,
                      duration = 1, year = NULL) {
  if (!is.null(year)) month <- if (missing(month)) 1 else check_count(month, max = 12)
  new_table(
    vegetation = check_number(vegetation, 0, 1e6), prey = check_number(prey, 0, 1e6),
    predators = check_number(predators, 0, 1e6), introduce = check_number(introduce, 0, 1e30),
    growth = check_number(growth, 0, 1e6), month = check_count(month),
    duration = check_count(duration), year = if (!is.null(year)) check_count(year, -1e6, 1e6)
  )
}

check_events <- function(events, start = NULL) {
  if (is.data.frame(events)) events <- list(events)
  if (!is.null(events) && (!is.list(events) || !all(vapply(events, is.data.frame, TRUE)))) {
    stop_input("{.arg events} must come from {.fn ipm_event}, not be {describe(events)}.")
  }
  rows <- lapply(events, function(table) {
    refuse_unknown(names(table), names(formals(ipm_event)))
    lapply(seq_len(nrow(table)), function(row) {
      event <- do.call(ipm_event, lapply(table, `[[`, row))
      if (!is.null(event$year)) event$month <- as.integer(run_month(event$year, event$month, start))
      event[names(event) != "year"]
    })
  })
  bind_tables(c(list(ipm_event(1)[0, ]), do.call(c, rows)))
}
