#' Functional responses
#'
#' How the kill rate depends on the numbers of prey, \eqn{N}, and predators, \eqn{P}.
#'
#' | `type` | Kills per predator | Parameters |
#' |---|---|---|
#' | `"type1"` | \eqn{aN} | `a` |
#' | `"type2"` | \eqn{aN/(1 + ahN)} | `a`, `h` |
#' | `"type3"` | \eqn{aN^q/(1 + ahN^q)} | `a`, `h`, `q = 2` |
#' | `"ratio1"` | \eqn{aN/P} | `a` |
#' | `"ratio2"` | \eqn{aN/(P + ahN)} | `a`, `h` |
#' | `"beddington"` | \eqn{aN/(1 + ahN + cP)} | `a`, `h`, `c` |
#' | `"hassell_varley"` | \eqn{aN/(P^m + ahN)} | `a`, `h`, `m` |
#' | `"rogers"` | \eqn{k = N(1 - e^{a(hk - T)})} in time \eqn{T} | `a`, `h`, `duration = 1` |
#' | `"selective"` | \eqn{\alpha_i a N_i/(P + \alpha_i a h_i N_i)} | `a`; `h` and `alpha` by class |
#' | `"multi_prey"` | \eqn{a_i N_i/(1 + \sum_j a_j h_j N_j)} | `a` and `h` by class |
#'
#' The attack rate `a` is how well a predator finds prey, and the handling time `h` is the time that
#' each kill takes up. In their place you may give the `maximum` kill rate, \eqn{1/h}, and the
#' `half_saturation` number of prey (or prey per predator), \eqn{(ah)^{-1/q}}.
#'
#' @param type Character; see Details. Or a response or fit, to give it a unit or an area.
#' @param ... The parameters, by name: numbers of at least 0, in the unit of time `per`.
#' @param per The unit of time: `"year"`, `"month"`, `"week"`, `"day"` or a number of days.
#' @param season Numeric. The year's mean kill rate over the one described, such as 0.71 for a
#'   winter rate. Only [predation_curve()] and the simulators, which work in years, apply it.
#' @param area Numeric. For a response to densities: the area, in their unit, of the model that is
#'   to use it. The result takes numbers of prey and predators in that area.
#' @return A `predation_response`. `predict(x, prey, predators)` gives kills per predator, in the
#'   response's own unit; for several classes, `prey` and the result have a column for each.
#'   `coef()` and `tidy()` give the parameters, and `plot(x, prey, predators)` draws the curve.
#' @source Holling, C. S. (1959) Some characteristics of simple types of predation and parasitism.
#'   *Canadian Entomologist* 91, 385-398.
#'
#'   Rogers, D. (1972) Random search and insect population models. *Journal of Animal Ecology* 41,
#'   369-383.
#'
#'   Skalski, G. T. & Gilliam, J. F. (2001) Functional responses with predator interference.
#'   *Ecology* 82, 3083-3092.
#' @seealso [fit_functional_response()], [numerical_response()] and [messier_1994()].
#' @examples
#' # A wolf kills at most 6 a year, and half as many when there are 500 prey.
#' wolves <- functional_response("type2", maximum = 6, half_saturation = 500)
#' wolves
#' predict(wolves, prey = c(100, 500, 2000))
#' plot(wolves)
#' @concept Holling
#' @concept disc equation
#' @concept handling time
#' @concept ratio dependence
#' @export
functional_response <- function(type, ..., per = "year", season = 1, area = 1) {
  check_given(type, "type")
  response <- if (is.object(type) && !is.factor(type)) {
    check_no_dots(...)
    as_response(type, "functional", "type")
  } else {
    type <- check_choice(type, names(functional_types))
    new_response(type, attack_and_handling(list(...), type))
  }
  restated <- is.object(type)
  if (!restated || !missing(per)) response$days <- check_per(per)
  if (!restated || !missing(season)) response$season <- check_number(season, 0)
  over_area(response, area)
}

attack_and_handling <- function(given, type) {
  if (!any(c("maximum", "half_saturation") %in% names(given))) {
    return(given)
  }
  if (any(c("a", "h") %in% names(given))) {
    stop_input(
      "Give {.arg a} and {.arg h}, or {.arg maximum} and {.arg half_saturation}, not a mixture."
    )
  }
  maximum <- check_numbers(given[["maximum"]], 0, open = TRUE, arg = "maximum")
  half <- check_numbers(given[["half_saturation"]], 0, open = TRUE, arg = "half_saturation")
  common_length(maximum = maximum, half_saturation = half)
  power <- if (type == "type3") check_number(given[["q"]] %||% 2, 0, arg = "q") else 1
  others <- given[!names(given) %in% c("maximum", "half_saturation")]
  c(others, list(a = maximum / half^power, h = 1 / maximum))
}

#' Numerical responses
#'
#' How predators answer to prey: as a number \eqn{P} that follows the number of prey \eqn{N}, or as
#' a yearly growth rate \eqn{r} that follows the annual kill rate \eqn{k}.
#'
#' | `type` | Equation |
#' |---|---|
#' | `"constant"` | \eqn{P = level} |
#' | `"linear"` | \eqn{P = intercept + slope \times N} |
#' | `"asymptotic"` | \eqn{P = maximum \times (N - threshold)/(half\_saturation + N)} |
#' | `"growth_linear"` | \eqn{r = intercept + slope \times k}, and \eqn{P' = P(1 + r)} |
#' | `"growth_log"` | \eqn{r = intercept + slope \times \log k}, and \eqn{P' = Pe^r} |
#'
#' \eqn{P} is never below 0. Prey and predators must be numbers in the same area, or densities in
#' the same unit.
#'
#' @param type Character; see Details. Or a response or fit, to give it an area.
#' @inheritParams functional_response
#' @param ... The numeric parameters, by name. `threshold`, and a linear `intercept`, are 0 unless
#'   given.
#' @return A `predation_response`, as from [functional_response()]. The second argument of
#'   `predict()` is the number of prey, or for growth the kill rate.
#' @source Messier, F. (1994) Ungulate population models with predation: a case study with the North
#'   American moose. *Ecology* 75, 478-488.
#' @examples
#' # No wolves below 30 moose, about half of the most at 760, and never over 58.7.
#' wolves <- numerical_response("asymptotic", maximum = 58.7, half_saturation = 760, threshold = 30)
#' predict(wolves, c(20, 500, 1500))
#' # Wolves that hold steady on exp(0.62 / 0.41) = 4.5 kills each a year:
#' plot(numerical_response("growth_log", intercept = -0.62, slope = 0.41))
#' @export
numerical_response <- function(type, ..., area = 1) {
  check_given(type, "type")
  if (is.object(type) && !is.factor(type)) {
    check_no_dots(...)
    return(over_area(as_response(type, "numerical", "type"), area))
  }
  over_area(new_response(check_choice(type, names(numerical_types)), list(...)), area)
}

new_response <- function(type, given, days = 365) {
  facts <- type_facts(type)
  given <- c(given, facts$defaults[setdiff(names(facts$defaults), names(given))])
  if (!setequal(rlang::names2(given), facts$parameters) || anyDuplicated(names(given))) {
    stop_input(c(
      "A {.val {type}} response takes {.arg {facts$parameters}}, by name.",
      x = "Got {if (length(given) == 0) 'none' else some_of(rlang::names2(given))}."
    ))
  }
  parameters <- lapply(setNames(nm = facts$parameters), function(name) {
    least <- if (name %in% c("intercept", "slope")) -Inf else 0
    by_class <- is_multi_class(type) && !(type == "selective" && name == "a")
    (if (by_class) check_numbers else check_number)(given[[name]], least, arg = name)
  })
  do.call(common_length, parameters)
  if (type == "selective" && abs(sum(parameters$alpha) - 1) > 0.02) {
    stop_input("{.arg alpha} must have a value for each class, summing to 1.")
  }
  new_result(list(type = type, parameters = parameters, days = days, season = 1), "response")
}

# A response of the right kind, from itself or from a fit.
as_response <- function(x, kind, arg = kind) {
  check_given(x, arg)
  if (inherits(x, "predation_responses")) x <- best_response_fit(x, arg)
  if (inherits(x, "predation_response_fit")) x <- with_parameter_ratios(x)
  if (!inherits(x, "predation_response") || is_functional(x$type) != (kind == "functional")) {
    stop_input("{.arg {arg}} must come from {.fn {kind}_response} or {.fn fit_{kind}_response}.")
  }
  x
}

class_names <- function(response) {
  classes <- max(lengths(response$parameters))
  named <- Filter(function(x) length(x) == classes && !is.null(names(x)), response$parameters)
  if (length(named) > 0) names(named[[1]]) else paste0("class", seq_len(classes))
}

#' @export
coef.predation_response <- function(object, ...) {
  check_no_dots(...)
  values <- object$parameters
  labels <- Map(
    function(x, name) if (length(x) > 1) paste(name, class_names(object), sep = "_") else name,
    values, names(values)
  )
  setNames(unlist(values), unlist(labels))
}

#' @export
tidy.predation_response <- function(x, ...) {
  check_tidy_dots(...)
  new_table(term = names(coef(x)), value = coef(x))
}

#' @export
predict.predation_response <- function(object, prey, predators = NULL, ...) {
  check_no_dots(...)
  prey <- prey_by_class(prey, object)
  if (uses_predators(object$type) && is.null(predators)) {
    stop_input("This response needs {.arg predators}.")
  }
  predators <- check_numbers(predators %||% 1, 0, missing_ok = TRUE, arg = "predators")
  rows <- common_length(prey = prey[, 1], predators = predators)
  prey <- prey[rep_len(seq_len(nrow(prey)), rows), , drop = FALSE]
  warn_extrapolation(extrapolation_note(object, prey, predators))
  values <- response_values(object, prey, predators)
  values[is.na(rowSums(prey) + predators), ] <- NA
  if (is_multi_class(object$type)) {
    return(`colnames<-`(values, class_names(object)))
  }
  if (is_growth(object$type)) drop(values) else pmax(drop(values), 0)
}

prey_by_class <- function(prey, response) {
  check_given(prey, "prey")
  if (is.data.frame(prey)) prey <- as.matrix(prey)
  values <- check_numbers(prey, 0, missing_ok = TRUE)
  classes <- class_names(response)
  given <- if (is.matrix(prey)) ncol(prey) else if (length(classes) > 1) length(prey) else 1
  if (given != length(classes)) {
    stop_input("{.arg prey} must have a column for each of: {some_of(classes)}.")
  }
  values <- matrix(values, ncol = given)
  names <- colnames(prey) %||% names(prey)
  if (given > 1 && setequal(names, classes)) {
    values[, match(classes, names), drop = FALSE]
  } else {
    values
  }
}

response_title <- function(type) {
  paste(
    type_facts(type)$title, if (is_functional(type)) "functional response" else "numerical response"
  )
}

response_quantity <- function(response) {
  if (is_functional(response$type)) {
    paste(
      "Kills per predator per", if (response$type == "rogers") "trial" else per_text(response$days)
    )
  } else if (is_growth(response$type)) {
    "Predator growth rate"
  } else {
    "Predators"
  }
}

half_saturation <- function(response) {
  p <- response$parameters
  (p$a * p$h)^(-1 / (p[["q"]] %||% 1))
}

say_response <- function(response) {
  say(response_title(response$type))
  say(response_quantity(response), " = ", type_facts(response$type)$equation)
}

say_saturation <- function(response) {
  if (response$type %in% c("type2", "type3", "ratio2") && response$parameters$h > 0) {
    say(
      "Maximum ", format_signif(1 / response$parameters$h), ", half reached at ",
      format_signif(half_saturation(response)),
      if (is_ratio(response$type)) " prey per predator" else " prey"
    )
  }
}

#' @export
print.predation_response <- function(x, ...) {
  check_print_dots(...)
  say_response(x)
  say(paste(names(coef(x)), "=", format_signif(coef(x)), collapse = ", "))
  say_saturation(x)
  say_range(x)
  if (x$season != 1) say("Over the year, kills average ", format_share(x$season), " of this.")
  invisible(x)
}

# A range of prey, or of kills, that shows the curve's shape.
telling_range <- function(response, predators) {
  if (!is.null(response$fitted_to)) {
    return(c(0, max(response$fitted_to$high) * if (is_ratio(response$type)) min(predators) else 1))
  }
  p <- response$parameters
  size <- if (is_growth(response$type)) {
    (if (response$type == "growth_log") exp else abs)(-p$intercept / p$slope) / 2
  } else if (is_functional(response$type)) {
    max(half_saturation(response), 0) * if (uses_predators(response$type)) max(predators) else 1
  } else {
    sum(p[["half_saturation"]], p[["threshold"]])
  }
  c(0, 5 * if (is.finite(size) && size > 0) size else 200)
}

#' @export
plot.predation_response <- function(x, prey = NULL, predators = c(10, 20, 40), ...) {
  check_no_dots(...)
  predators <- unique(
    check_numbers(if (uses_predators(x$type)) predators else 1, 0, open = TRUE, arg = "predators")
  )
  span <- range(check_numbers(prey %||% telling_range(x, predators), 0, arg = "prey"))
  grid <- expand.grid(x = seq(span[1], span[2], length.out = 201)[-1], predators = predators)
  classes <- class_names(x)
  values <- predict(x, matrix(grid$x, nrow(grid), length(classes)), grid$predators)
  lines <- new_table(
    x = grid$x, panel = factor(grid$predators), class = rep(in_order(classes), each = nrow(grid)),
    y = as.vector(values)
  )
  new_plot(lines, x = .data$x, y = .data$y, colour = .data$panel, colours = length(predators)) +
    ggplot2::geom_line(linewidth = 0.8, show.legend = uses_predators(x$type)) +
    (if (length(classes) > 1) ggplot2::facet_wrap("class")) +
    ggplot2::expand_limits(y = 0) +
    ggplot2::labs(
      x = if (is_growth(x$type)) {
        "Kills per predator per year"
      } else {
        if (length(classes) > 1) "Prey in each class" else "Prey"
      },
      y = response_quantity(x), colour = "Predators", subtitle = response_title(x$type)
    )
}

#' @export
glance.predation_response <- function(x, ...) {
  check_glance_dots(...)
  new_table(type = x$type, !!!as.list(coef(x)))
}
