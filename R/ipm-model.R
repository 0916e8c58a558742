max_nodes <- 1000
default_nodes <- c(integrated = 60, moment = 25, point = 25, resolved = 60)

# More than this share of a species at its grid's upper edge gets a warning.
edge_limit <- 0.05

#' A bioenergetic model of vegetation, prey and predator
#'
#' Follows vegetation, a herbivore and its predator month by month, from what each animal eats and
#' burns (Passoni et al. 2023). An animal's body has two parts. Its *structure* is bone and organs,
#' and grows until the animal is mature. Its *reserve* is fat and spare muscle, which rises and
#' falls with its food, and decides whether it survives and breeds. Month 1 is a January.
#'
#' The `ipm_` in some function names stands for integral projection model, a model that counts
#' animals by their size. It is not the integrated population model, which is fitted to monitoring
#' data by [fit_population()].
#'
#' # One month
#' Take an animal with structure \eqn{s}, reserve \eqn{r} and total mass \eqn{z = s + r}, in kg.
#' [ipm_consumer()] gives the name and meaning of each parameter below, by its symbol.
#'
#' 1. **Survival.** It starves if its reserve is too small a share of its body, \eqn{r/z < b}.
#'    Otherwise it survives with chance \eqn{\mathrm{logistic}(\beta_0 + \beta_1 r - \xi W)}, where
#'    \eqn{W} is the total mass of the predators. The logistic function, `plogis()`, turns any
#'    number into a chance. The prey that die, of any cause, weigh \eqn{D} kg in all.
#' 2. **Feeding.** It wants to eat
#'    \deqn{C = c\,s^{2/3} \times \mathrm{logistic}(\eta(fz - r)) \times F/(\theta + F).}{
#'    C = c s^(2/3) * logistic(eta (f z - r)) * F / (theta + F).}
#'    The three terms say that large animals eat more, fat ones eat less, and all eat less when food
#'    is scarce. The food \eqn{F} is the vegetation \eqn{V} for prey, and \eqn{D} for predators.
#'    Snow cuts the prey's \eqn{C}. The animal gets a share \eqn{p} of \eqn{C}; see Rationing.
#' 3. **Energy.** What is left after 30 days' upkeep is stored, and any shortfall is burnt. The
#'    reserve becomes \eqn{r^* = r + (j\,d\,(1 - l)\,p\,C - 30\,\delta z^{0.75})/m}, where \eqn{m}
#'    is \eqn{m^+} for a surplus and \eqn{m^-} for a shortfall.
#' 4. **Growth.** If it is immature, \eqn{s \le k}, it turns the share \eqn{\psi} of \eqn{r^*} into
#'    structure.
#' 5. **Breeding.** If it is mature and fat enough, \eqn{r^*/z > g}, it breeds in its breeding
#'    month. It divides \eqn{\tau r^*} kg among its `litter_size` young, and the share \eqn{\nu} of
#'    that goes to their structure. Each survives birth with chance \eqn{1 - \omega}.
#'
#' Animals that start a month alike do not end it alike. Each new mass is normally distributed about
#' the value above, with variance \eqn{\vartheta - e^{-\gamma x}}, where \eqn{x} is the old mass.
#' For the young it is \eqn{\lambda - e^{-\zeta x}}, where \eqn{x} is their mother's. If that could
#' be negative, as for small species, \eqn{\vartheta(1 - e^{-\gamma x})} is used instead.
#'
#' The vegetation loses what was eaten. In a growing month it also closes part of the gap to its
#' ceiling: \eqn{V' = (1 - a)V_{max} + aV}, less what was eaten.
#'
#' A species that could not meet its needs at maturity, even with unlimited food, is refused.
#'
#' # Rationing
#' When a species wants more food than there is, every animal's meal is cut by the same share. With
#' \eqn{\sum C} the total that the species wants,
#' \deqn{p_{prey} = \min(1, (V - V_{min}) / \textstyle\sum C), \qquad
#'   p_{predator} = \min(1, D / \textstyle\sum C).}{
#'   p_prey = min(1, (V - Vmin) / sum C),   p_predator = min(1, D / sum C).}
#' So if predators want 5,000 kg and 4,000 kg of prey die, each gets 80% of its meal. Both masses
#' are of whole carcasses: the inedible part and the scavengers' share come off afterwards. Hungry
#' predators lose reserve; they do not kill more, and carcasses do not keep until the next month.
#'
#' The prey are always rationed. The predators are rationed only if `ration_predators = TRUE`, which
#' is an addition to the paper. Otherwise their \eqn{p} is 1, as in the paper, and they can eat meat
#' that does not exist. A run's print-out says if they did. **For your own system, ration them**,
#' and do so before you [calibrate()] it.
#'
#' # Schemes
#' The model counts animals on a grid of structure by reserve. The masses on each axis are its
#' *nodes*, and the *scheme* says where they go and how animals are shared among them. Keep the
#' default unless you are repeating someone else's results.
#'
#' * `"resolved"` puts nodes closest together at the least masses, where the young starve or not.
#'   Where a threshold such as maturity cuts through a cell of the grid, it splits the cell's
#'   animals. Its results settle as `nodes` grows; check with [grid_convergence()].
#' * `"integrated"` also splits cells, but has too few nodes at the least masses. Use it to repeat
#'   results from version 0.1.0, where it was the default.
#' * `"moment"` has evenly spaced nodes, and puts a whole cell on one side of each threshold. Its
#'   results can jump by half when a node is added.
#' * `"point"` is like `"moment"`, but loses any change in mass that is small beside the spacing of
#'   the nodes. It is the usual method for integral projection models. Use it only with parameters
#'   that were fitted that way.
#'
#' Animals that would leave the grid stay at its edge, and there is a warning if more than 5% of a
#' species is at an upper edge. Doubling `nodes` makes a run four to eight times as long.
#'
#' @param vegetation From [ipm_vegetation()].
#' @param prey,predator From [ipm_consumer()]. `predator` may be `NULL`.
#' @param scheme Character; see Schemes.
#' @param nodes Integer. The number of masses on each axis of the grid, up to 1,000: by default 60,
#'   or 25 for the moment and point schemes.
#' @param events One or a list of [ipm_event()].
#' @param snapshots Integers. The months for which to keep the whole [mass_distribution()].
#' @param least_mass Numeric. The lower end of every axis, in kg.
#' @param extinct_below Numeric. A population smaller than this is set to 0.
#' @param start Integer, or `NULL`. The calendar year of month 1. With it, events and observations
#'   can be given by year, and runs have a `year` column.
#' @param ration_predators Logical. Stop the predators from eating more than the mass of the prey
#'   that die each month? See Rationing.
#' @inheritParams simulate.predation_simulator
#' @return A simulator, for [simulate()][simulate.predation_simulator], which also takes `events`
#'   and `snapshots`. For [update()][update.predation_simulator] and the experiments, a consumer's
#'   parameters start with `prey_` or `predator_`.
#'
#'   Its runs have these columns, for each month:
#'
#'   | Column | Holds |
#'   |---|---|
#'   | `vegetation` (kg), `prey`, `predators` | Totals on the month's first day |
#'   | `kills` | Prey deaths that would not have happened without predators |
#'   | `dead_prey_mass` (kg) | The prey that died, of any cause |
#'   | `harvest`, `predators_removed` | Animals taken by people |
#'
#'   Each species also has these, after `prey_` or `predator_`:
#'
#'   | Column | Holds |
#'   |---|---|
#'   | `births`, `deaths`, `intake` (kg) | The month's totals |
#'   | `mass`, `structure`, `reserve` (kg) | Means |
#'   | `adults`, `adult_survival` | Mature animals, and the share that survive the month |
#'   | `least_structure` to `most_reserve` | The shares at the grid's four edges |
#' @inherit ipm_vegetation source
#' @seealso [passoni_2023()], [read_parameters()] and `vignette("bioenergetics")`.
#' @examples
#' # Borrow Yellowstone's grass, elk and wolves. 30 nodes, half the default, make this quick.
#' levels <- passoni_2023()$arguments
#' model <- bioenergetic_model(levels$vegetation, levels$prey, levels$predator, nodes = 30)
#' run <- simulate(model, years = 30)
#' run
#' plot(run)
#'
#' # The same, but the wolves cannot eat more elk than die.
#' simulate(update(model, ration_predators = TRUE), years = 30)
#' @concept integral projection model
#' @concept IPM
#' @concept energy budget
#' @export
bioenergetic_model <- function(vegetation, prey, predator = NULL, scheme = "resolved", nodes = NULL,
                               events = NULL, snapshots = NULL, least_mass = 0.1,
                               extinct_below = 1, start = NULL, management = NULL,
                               ration_predators = FALSE) {
  model <- new_bioenergetic(
    vegetation, prey, predator, scheme, nodes, events, snapshots, least_mass, extinct_below, start,
    management, ration_predators
  )
  for (text in starvation_notes(model)) {
    stop_input(c(
      "{text}",
      i = "Raise {.field intake_coef} or {.field food_energy}, or lower {.field maintenance}.
        Intake is by the month, and maintenance by the day."
    ))
  }
  model
}

# Experiments may pass through budgets that cannot be lived on, so this does not refuse them.
new_bioenergetic <- function(vegetation, prey, predator, scheme, nodes, events, snapshots,
                             least_mass, extinct_below, start, management = NULL,
                             ration_predators = FALSE) {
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
    management = management, ration_predators = check_flag(ration_predators)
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
  arguments$ration_predators <- rations_predators(model)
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
  if (!is.null(arguments$predator)) {
    say(if (rations_predators(x)) {
      "Predators are rationed: they cannot eat more than the prey that die."
    } else {
      "Predators are not rationed: they can eat more than the prey that die."
    })
  }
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
