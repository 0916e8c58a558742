# What the three yearly simulators share; see src/dynamics-model.h.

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

# `values` turns a model's arguments into a named list of the numbers that its step function reads.
dynamics_parts <- function(model, values, ..., own_columns = NULL, own_tracked = NULL, forced) {
  arguments <- model$arguments
  unreported <- dynamics_columns[6:9]
  managed <- if (!is.null(arguments[["management"]])) c("harvest", "predators_removed")
  utils::modifyList(list(
    per_year = 1L, origin = arguments[["start"]] %||% 0L, settle = 3000, ranged = 2L,
    pairs = dynamics_pairs,
    description = c(
      paste0(
        "Kills: ", response_title(arguments$functional$type), ", per ",
        per_text(arguments$functional$days)
      ),
      paste("Predators:", predator_source(arguments)), schedule_text(arguments)
    ),
    columns = unique(c(dynamics_columns, own_columns, managed)), unreported = unreported,
    tracked = c(dynamics_columns[c(1, 2, 4, 5)], own_tracked, unreported),
    events = c(capped = "Kills were cut to the prey there were", forced = forced),
    cost = 50 * length(arguments$prey),
    parameters = c(
      Filter(is.numeric, arguments[names(arguments) != "start"]), arguments$functional$parameters,
      arguments$numerical$parameters
    ),
    cautions = function(simulation) run_extrapolation(arguments, simulation),
    drawn = dynamics_draws(arguments),
    rebuild = function(changes) rebuild_dynamics(model, changes),
    initial = function() unname(c(arguments$predators[1], sum(arguments$prey), 0, arguments$prey)),
    scale = scale_dynamics, paced = TRUE,
    run = function(models, job) {
      runs <- length(models) * job$replicates
      job$advance <- progress_bar("Simulating", if (runs > job$pace) runs else 1)
      .Call(C_simulate_dynamics, c(job, list(models = lapply(models, dynamics_spec, values))))
    }
  ), list(...))
}

# A model warns when it is made, from its starting numbers, and after a run, from the typical ones.
new_dynamics <- function(arguments, kind, management) {
  arguments$management <- check_management(management, arguments$start)
  start <- list(prey = rbind(arguments$prey), predators = arguments$predators[1])
  warn_extrapolation(system_extrapolation(arguments, start))
  new_simulator(arguments, kind)
}

run_extrapolation <- function(arguments, simulation) {
  if (is.null(arguments$functional$fitted_to) && is.null(arguments$numerical$fitted_to)) {
    return(NULL)
  }
  typical <- glance(simulation)
  shares <- if (length(arguments$prey) > 1) {
    typical[paste0("share_", names(arguments$prey), ".mean")]
  }
  system_extrapolation(arguments, list(
    prey = rbind(typical$prey.mean * unlist(shares %||% 1)), predators = typical$predators.mean,
    kill_rate = typical$kill_rate.mean
  ))
}

dynamics_spec <- function(model, values) {
  arguments <- model$arguments
  functional <- arguments$functional
  # The stage model applies selection itself, year by year.
  if (functional$type == "selective") functional$parameters$alpha[] <- 1
  # Where every year's predators are counted, C never looks at this.
  numerical <- arguments$numerical %||% numerical_response("constant", level = 0)
  list(
    kind = dynamics_kind(model),
    functional = response_curve(functional),
    numerical = response_curve(numerical), yearly = yearly_factor(functional),
    rule = match(numerical$type, predator_rules, nomatch = 1L) - 1L,
    extinct_below = arguments$extinct_below, values = lapply(values(arguments), as.double),
    management = management_by_step(arguments), managed = !is.null(arguments[["management"]])
  )
}

# Each action in every year from the start to the one after the last change, which then holds.
management_by_step <- function(arguments) {
  scheduled <- bind_actions(list(model_actions(arguments)))
  own <- bind_actions(list(harvest_actions(arguments)))
  start <- arguments[["start"]] %||% 0
  years <- seq(start, max(start, c(scheduled$year, own$year) + 1))
  replaced <- years %in% scheduled_hunts(scheduled)
  amounts <- Map(function(action, of) {
    amount <- function(actions) or_zero(yearly_amounts(actions, action, of, years))
    amount(scheduled) + amount(own) * !replaced
  }, action_columns$action, action_columns$of)
  setNames(amounts, action_columns$name)
}

# The years in which a schedule says what hunters take, in place of the model's own series.
scheduled_hunts <- function(actions) actions$year[actions$of == "prey"]

schedule_text <- function(arguments) {
  hunted <- any(harvest_actions(arguments)$value > 0)
  if (hunted && length(scheduled_hunts(model_actions(arguments))) > 0) {
    "Harvest: as scheduled in the years that the schedule lists, and in others the model's own"
  }
}

# The series of harvest_model(), whose last values hold.
harvest_actions <- function(arguments) {
  series <- function(action, values) {
    years <- arguments$start + seq_along(values) - 1
    new_actions(years, action, "prey", values, duration = c(diff(years), Inf))
  }
  if (!is.null(arguments[["harvest"]])) {
    rbind(series("take", arguments$harvest), series("share", arguments$harvest_rate))
  }
}

rebuild_dynamics <- function(model, changes) {
  arguments <- model$arguments
  accepted <- names(formals(dynamics_kind(model)))
  for (name in intersect(names(changes), accepted)) arguments[name] <- changes[name]
  responses <- c("functional", if (!is.null(arguments$numerical)) "numerical")
  owned <- function() unlist(lapply(arguments[responses], function(x) names(x$parameters)))
  for (part in responses) arguments[[part]] <- as_response(arguments[[part]], part)
  refuse_unknown(names(changes), c(accepted, owned()))
  for (part in responses) {
    old <- arguments[[part]]
    own <- changes[intersect(names(changes), names(old$parameters))]
    arguments[[part]]$parameters <- new_response(
      old$type, replace(old$parameters, names(own), own)
    )$parameters
  }
  # Experiments rebuild a model many times, and its runs warn of this anyway.
  suppressWarnings(do.call(dynamics_kind(model), arguments), classes = "predation_extrapolation")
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
  extinct_below <- check_extinct(extinct_below)
  if (sum(prey) < extinct_below) {
    stop_input(c(
      "{.arg prey} starts below {.arg extinct_below}.",
      i = "If the numbers are densities, set {.code extinct_below = 0}."
    ))
  }
  extinct_below
}

predator_source <- function(arguments) {
  follow <- if (!is.null(arguments$numerical)) response_title(arguments$numerical$type)
  counts <- if (!is.null(arguments$harvest)) counted_predators(arguments) else NA
  if (all(is.na(counts))) {
    follow
  } else if (anyNA(counts)) {
    paste0("as counted, and in other years by the response: ", follow)
  } else {
    "as counted; the last count holds from then on"
  }
}
