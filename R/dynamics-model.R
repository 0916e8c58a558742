# What the three yearly simulators share; see src/dynamics-model.h.

dynamics_kinds <- c("stage_predation_model", "logistic_predation_model", "harvest_model")
predator_rules <- c("follow", "growth_linear", "growth_log")
dynamics_columns <- c(
  "prey", "predators", "kills", "kill_rate", "predation_rate", "prey_growth", "predator_growth",
  "prey_per_predator", "predators_per_prey"
)

dynamics_pairs <- data.frame(
  name = c("functional", "numerical", "predation", "impact", "kill_rate", "ratio"),
  x = c(
    "prey_per_predator", "kill_rate", "prey", "predation_rate", "kill_rate", "predators_per_prey"
  ),
  y = c(
    "kill_rate", "predator_growth", "predation_rate", "prey_growth", "predation_rate",
    "predation_rate"
  ),
  line = c(TRUE, TRUE, TRUE, TRUE, FALSE, FALSE)
)

dynamics_kind <- function(model) sub("^predation_", "", class(model)[1])

# `values` turns a model's arguments into the numbers that its step function reads.
dynamics_parts <- function(model, values, ..., own_columns = NULL, own_tracked = NULL, forced) {
  arguments <- model$arguments
  unreported <- dynamics_columns[6:9]
  utils::modifyList(list(
    per_year = 1L, origin = 0L, settle = 3000, ranged = 2L, pairs = dynamics_pairs,
    columns = c(dynamics_columns, own_columns), unreported = unreported,
    tracked = c(dynamics_columns[c(1, 2, 4, 5)], own_tracked, unreported),
    events = c(capped = "Kills were cut to the prey there were", forced = forced),
    cost = 50 * length(arguments$prey),
    parameters = c(
      Filter(is.numeric, arguments), arguments$functional$parameters, arguments$numerical$parameters
    ),
    rebuild = function(changes) rebuild_dynamics(model, changes),
    initial = function() unname(c(arguments$predators[1], sum(arguments$prey), 0, arguments$prey)),
    scale = scale_dynamics,
    run = function(models, job) {
      .Call(C_simulate_dynamics, c(job, list(models = lapply(models, dynamics_spec, values))))
    }
  ), list(...))
}

dynamics_spec <- function(model, values) {
  arguments <- model$arguments
  functional <- arguments$functional
  # The stage model applies selection itself, year by year.
  if (functional$type == "selective") functional$parameters$alpha[] <- 1
  list(
    kind = match(dynamics_kind(model), dynamics_kinds) - 1L,
    functional = response_curve(functional),
    numerical = response_curve(arguments$numerical), yearly = yearly_factor(functional),
    rule = match(arguments$numerical$type, predator_rules, nomatch = 1L) - 1L,
    extinct_below = arguments$extinct_below, values = unname(values(arguments))
  )
}

rebuild_dynamics <- function(model, changes) {
  arguments <- model$arguments
  responses <- c("functional", "numerical")
  owned <- function() unlist(lapply(arguments[responses], function(x) names(x$parameters)))
  for (name in intersect(names(changes), names(arguments))) arguments[name] <- changes[name]
  for (part in responses) arguments[[part]] <- as_response(arguments[[part]], part)
  refuse_unknown(names(changes), c(names(arguments), owned()))
  for (part in responses) {
    old <- arguments[[part]]
    own <- changes[intersect(names(changes), names(old$parameters))]
    arguments[[part]]$parameters <- new_response(
      old$type, replace(old$parameters, names(own), own)
    )$parameters
  }
  do.call(dynamics_kind(model), arguments)
}

# Last year's prey are cut too: the survivors breed as a small population at once.
scale_dynamics <- function(state, factors) {
  refuse_unknown(names(factors), c("prey", "predators"))
  factors <- c(factors, prey = 1, predators = 1)
  by_column <- c(
    factors[["predators"]], factors[["prey"]], 1, rep(factors[["prey"]], ncol(state) - 3)
  )
  state * rep(by_column, each = nrow(state))
}

check_start <- function(prey, extinct_below) {
  extinct_below <- check_number(extinct_below, 0)
  if (sum(prey) < extinct_below) {
    stop_input(c(
      "{.arg prey} starts below {.arg extinct_below}.",
      i = "If the numbers are densities, set {.code extinct_below = 0}."
    ))
  }
  extinct_below
}

#' @export
print.predation_simulator <- function(x, ...) {
  parts <- simulator_parts(x)
  say(parts$title)
  say(
    "Kills: ", response_title(x$arguments$functional$type), ", per ",
    per_text(x$arguments$functional$days)
  )
  say("Predators: ", response_title(x$arguments$numerical$type))
  shown <- Filter(function(value) !all(is.na(value)), parts$parameters)
  values <- vapply(shown, function(value) some_of(format_signif(value), 9), "")
  say_table(list(Parameter = names(shown), Value = values), labels = 2, most = 30)
  invisible(x)
}
