#' Stage-structured prey under selective predation
#'
#' A simulator in which predators prefer some stages of their prey, perhaps more so when those are
#' rare. It is the model of Hoy et al. (2021, Appendix 2), for any number of stages.
#'
#' With transitions \eqn{T}, the prey follow
#' \deqn{N_{t+1} = T N_t + f_t (w'N_t)\,e_1 - P_t x_t, \qquad
#'   f_t = \frac{1}{Q + \exp(V + Y \sum_i N_{t-1,i})} + \epsilon_t,}
#' where the young go to the first stage, \eqn{w} is `fecundity`, and \eqn{f_t} is held within
#' `fecundity_range`. The noise \eqn{\epsilon_t} is a random walk that is reflected at
#' \eqn{\pm}`noise_bound`. Each predator kills
#' \deqn{x_i = \frac{\alpha_i a N_i}{P + \alpha_i a h_i N_i}}
#' of stage \eqn{i}, and the numerical response acts on \eqn{\sum_i x_i \times} `food_value`.
#'
#' # Selection
#' Each entry of `selection` sets one stage's \eqn{\alpha} from its share \eqn{e} of the prey. It
#' may be a number; `c(intercept = , slope = )` for a line in \eqn{e}; or a [frequency_dependence()]
#' fit, whose best model is used with its covariates at their typical values. Stages with no entry
#' divide what is left of 1 in proportion to the functional response's `alpha`. Values outside 0-1
#' are forced into it, and counted; if the total passes 1, or no stage is left, all are rescaled.
#'
#' @param transitions A square numeric matrix: the yearly chance of going from each stage (column)
#'   to each stage (row), without predation. At most 500 stages.
#' @param fecundity Numeric. Each stage's fecundity relative to \eqn{f_t}.
#' @param Q,V,Y Numeric. The shape of density dependence; `Y` is per animal.
#' @param functional A `"selective"` [functional_response()], or a fit of one.
#' @param numerical A [numerical_response()], or a fit of one. From a table of fits, either takes
#'   the best; to name one, pass its row, as in `subset(fits, model == "linear")`.
#' @param prey Named numbers: the starting number in each stage.
#' @param predators Numeric. The starting number of predators.
#' @param selection A list, named by stage; see Selection. Or a result of [prey_selection()] whose
#'   classes are the stages, for their mean alphas.
#' @param food_value Numeric. Each stage's worth to a predator, relative to an adult.
#' @param fecundity_range Two numbers: the least and most young per female.
#' @param noise_sd,noise_bound Numeric. The SD of the walk's yearly step, and its bound, in young
#'   per female.
#' @param extinct_below Numeric. A population smaller than this is set to 0. Use 0 for densities.
#' @param start Integer. The calendar year of the starting numbers.
#' @inheritParams simulate.predation_simulator
#' @return A simulator, for [simulate()][simulate.predation_simulator]. Its runs also have each
#'   stage's number, `share_`, `alpha_` and `kills_`.
#' @inherit candidate_models source
#' @seealso [hoy_2021()]
#' @examples
#' # Made-up deer. Without predators, 60% of fawns and 88% of adults survive. An adult has up to 1 /
#' # Q = 0.5 fawns, and half that among about 4,700 deer (V and Y). A fawn is 0.4 of a meal, and
#' # predators need 0.3 / 0.05 = 6 meals a year to hold steady. Their preference for fawns is 0.9
#' # less the fawns' share of the herd.
#' deer <- stage_predation_model(
#'   transitions = rbind(c(0, 0), c(0.6, 0.88)), fecundity = c(0, 1), Q = 2, V = -4, Y = 0.001,
#'   functional = functional_response("selective", a = 0.3, h = c(0.04, 0.1), alpha = c(0.7, 0.3)),
#'   numerical = numerical_response("growth_linear", intercept = -0.3, slope = 0.05),
#'   prey = c(fawn = 800, adult = 2500), predators = 20, food_value = c(0.4, 1),
#'   selection = list(fawn = c(intercept = 0.9, slope = -1)), noise_sd = 0.02, noise_bound = 0.1
#' )
#' simulate(deer, nsim = 20, seed = 1, years = 100)
#' @export
stage_predation_model <- function(transitions, fecundity, Q, V, Y, # nolint: object_name_linter.
                                  functional, numerical, prey, predators, selection = list(),
                                  food_value = 1, fecundity_range = c(0, 1e3), noise_sd = 0,
                                  noise_bound = 1, extinct_below = 1, start = 0,
                                  management = NULL) {
  prey <- check_numbers(prey, 0, 1e50)
  stages <- check_stage_labels(prey)
  functional <- as_response(functional, "functional")
  if (functional$type != "selective" || length(functional$parameters$alpha) != length(prey)) {
    stop_input(
      "{.arg functional} must be {.val selective}, with an {.arg alpha} for each of the
        {length(prey)} stage{?s}."
    )
  }
  yearly_factor(functional)
  functional$parameters[c("h", "alpha")] <- lapply(
    functional$parameters[c("h", "alpha")], by_stage, stages, "functional"
  )
  fecundity_range <- unname(check_numbers(fecundity_range, 0))
  if (length(fecundity_range) != 2 || is.unsorted(fecundity_range)) {
    stop_input("{.arg fecundity_range} must be two rising numbers.")
  }
  new_dynamics(list(
    transitions = check_transitions(transitions, stages),
    fecundity = by_stage(fecundity, stages, "fecundity"),
    Q = check_number(Q, 0), V = check_number(V), Y = check_number(Y), functional = functional,
    numerical = as_response(numerical, "numerical"), prey = setNames(prey, stages),
    predators = check_number(predators, 0, 1e50), selection = check_selection(selection, stages),
    food_value = by_stage(food_value, stages, "food_value"), fecundity_range = fecundity_range,
    noise_sd = check_number(noise_sd, 0, 1e3), noise_bound = check_number(noise_bound, 0, 1e3),
    extinct_below = check_start(prey, extinct_below), start = check_start_year(start)
  ), "stage_predation_model", management)
}

stage_columns <- function(stages) {
  paste0(rep(c("", "share_", "alpha_", "kills_"), each = length(stages)), stages)
}

check_stage_labels <- function(prey) {
  if (length(prey) > 500) {
    stop_input("There are {length(prey)} stages, and the limit is 500.", "predation_too_large")
  }
  stages <- check_labels(names(prey) %||% paste0("stage", seq_along(prey)), "names(prey)")
  check_distinct(
    c("replicate", "year", dynamics_columns, stage_columns(stages)), "name of a stage or column"
  )
  stages
}

# A value for each stage, matched by name if it has the stages' names.
by_stage <- function(x, stages, arg) {
  x <- check_numbers(x, 0, 1e50, arg = arg)
  if (!length(x) %in% c(1, length(stages))) {
    stop_input("{.arg {arg}} must have a value for each of: {some_of(stages)}.")
  }
  if (length(x) > 1 && any(names(x) %in% stages) && !setequal(names(x), stages)) {
    stop_input("{.arg {arg}} names {.field {setdiff(names(x), stages)}}, but the stages are
      {some_of(stages)}.")
  }
  setNames(if (setequal(names(x), stages)) x[stages] else rep_len(x, length(stages)), stages)
}

check_transitions <- function(transitions, stages) {
  check_given(transitions, "transitions")
  if (!is_square(transitions) || nrow(transitions) != length(stages)) {
    stop_input(
      "{.arg transitions} must be a matrix with a row and a column for each of the
        {length(stages)} stage{?s}."
    )
  }
  if (setequal(rownames(transitions), stages) && setequal(colnames(transitions), stages)) {
    transitions <- transitions[stages, stages, drop = FALSE]
  }
  transitions <- matrix(
    check_numbers(transitions, 0, 1), length(stages),
    dimnames = list(stages, stages)
  )
  if (any(colSums(transitions) > 1 + 1e-9)) {
    stop_input(
      "In {.arg transitions}, more than all of {.field {stages[colSums(transitions) > 1 + 1e-9]}}
        survive."
    )
  }
  transitions
}

selection_rules <- c("remainder", "linear", "logit", "logit_log")

# Each entry becomes a list of its `rule`, `intercept` and `slope`.
check_selection <- function(selection, stages) {
  if (inherits(selection, "predation_selection")) selection <- selection_input(selection, stages)
  if (inherits(selection, "predation_frequency_dependence")) {
    selection <- setNames(list(selection), selection$class)
  }
  if (length(selection) == 0) {
    return(list())
  }
  if (!is.list(selection) || !rlang::is_named(selection)) {
    stop_input("{.arg selection} must be a list, named by stage.")
  }
  check_choice(check_distinct(names(selection), "stage"), stages, TRUE, "names(selection)")
  lapply(selection, function(entry) {
    if (inherits(entry, "predation_frequency_dependence")) {
      return(rule_from_fit(entry))
    }
    if (is.list(entry)) {
      return(list(
        rule = check_choice(entry$rule, selection_rules[-1], arg = "rule"),
        intercept = check_number(entry$intercept), slope = check_number(entry$slope)
      ))
    }
    entry <- check_numbers(entry, arg = "selection")
    if (length(entry) == 1) {
      entry <- c(intercept = check_number(entry, 0, 1, arg = "selection"), slope = 0)
    }
    if (!setequal(names(entry), c("intercept", "slope"))) {
      stop_input(
        "Each entry of {.arg selection} is a number, {.code c(intercept = , slope = )} or a fit."
      )
    }
    list(rule = "linear", intercept = entry[["intercept"]], slope = entry[["slope"]])
  })
}

rule_from_fit <- function(dependence) {
  fit <- chosen_model(dependence)
  on_log <- any(grepl("log(frequency)", names(coef(fit)), fixed = TRUE))
  at <- new_table(frequency = if (on_log) exp(0:1) else 0:1, !!!typical_covariates(dependence, fit))
  logits <- unname(predict(fit, at))
  list(rule = if (on_log) "logit_log" else "logit", intercept = logits[1], slope = diff(logits))
}

stage_values <- function(arguments) {
  rules <- vapply(names(arguments$prey), function(stage) {
    entry <- arguments$selection[[stage]] %||% list(rule = "remainder", intercept = 0, slope = 0)
    c(
      match(entry$rule, selection_rules) - 1, entry$intercept, entry$slope,
      arguments$functional$parameters$alpha[[stage]]
    )
  }, double(4))
  c(arguments[
    c("Q", "V", "Y", "noise_sd", "noise_bound", "transitions", "fecundity", "food_value")
  ], list(
    least_fecundity = arguments$fecundity_range[1], most_fecundity = arguments$fecundity_range[2],
    rule = rules[1, ], intercept = rules[2, ], slope = rules[3, ], weight = rules[4, ]
  ))
}

# nolint start: object_name_linter, object_length_linter. A method of a generic in another file.
#' @export
simulator_parts.predation_stage_predation_model <- function(model) {
  stages <- names(model$arguments$prey)
  dynamics_parts(
    model, stage_values,
    title = "Stage-structured prey", years = 200, noisy = model$arguments$noise_sd > 0,
    own_columns = stage_columns(stages), own_tracked = paste0("share_", stages),
    forced = "Selection was forced into 0-1"
  )
}
# nolint end
