#' Calibrate a simulator
#'
#' Finds the values of chosen parameters that bring a simulator closest to targets, or to an
#' observed series.
#'
#' [nlminb()] minimises \eqn{\sum_i w_i ((computed_i - target_i)/s_i)^2} within the bounds, where
#' \eqn{s_i} is the target's size (1 if it is 0), or for a series its mean. The runs for each
#' gradient go together, on threads. With noise, every run has the same seed.
#'
#' For a series, standard errors come from the slopes of the run at the best fit. They are the
#' larger of the least-squares and the jackknife (HC3) ones. They assume that the model is right and
#' that the observations err independently, and a note says when the errors run in streaks.
#'
#' The search is local: start from sensible values, and try others. Agreement with a calibrated
#' target is no evidence for the model, so keep some results back as checks.
#'
#' `calibrate_simulator()` is the same function, under a name that the vegan, survey and rms
#' packages do not mask.
#'
#' @param model A simulator; or a named list of them, which share the parameters that they have.
#' @param parameters A named list: the lower and upper bound of each parameter. The search starts
#'   from the model's values. A parameter with several values is scaled as a whole, and its bounds
#'   are for the largest.
#' @param targets Named numbers: summaries of a run, such as `c(prey.mean = 1000)`, or the values
#'   that `measure` returns.
#' @param observed In place of `targets`: a data frame with `year` and any of the model's columns,
#'   such as `prey`. For the bioenergetic model, `month` of the run; or `year`, and `month` of that
#'   year (January if there is none).
#' @param measure A function that takes a simulation (or a named list of them) and returns named
#'   numbers. By default [glance()], the summaries that [simulate()][simulate.predation_simulator]
#'   describes.
#' @param weights Numeric. The weight of each target.
#' @param iterations Integer. The most steps that the search may take.
#' @param tolerance Numeric. The search has converged when a step promises to cut the loss by less
#'   than this share of it. A model on a grid is rough at the finest scale, and needs about 0.01.
#' @inheritParams parameter_sensitivity
#' @return A `predation_calibration`. `$model` is the calibrated simulator, and `coef()` its new
#'   values. `tidy()` has each `target`, its `value`, the `computed` one and their relative `error`;
#'   `tidy(x, "parameters")` has each `term` with its `start`, `estimate` and bounds, and for a
#'   series `std.error`, `conf.low` and `conf.high`. `glance()` has `loss`, `converged` and `nobs`.
#'   `plot()` shows the errors, or a series with the fitted run.
#' @source Gay, D. M. (1990) *Usage Summary for Selected Optimization Routines*. Computing Science
#'   Technical Report 153, AT&T Bell Laboratories.
#' @examples
#' # Which carrying capacity (K) and attack rate (a), within these bounds, give 1,000 moose and 24
#' # wolves? Each run has 400 years to settle, and is judged on the next 100.
#' fitted <- calibrate(
#'   vucetich_2011(), list(K = c(1000, 5000), a = c(0.1, 0.5)),
#'   targets = c(prey.mean = 1000, predators.mean = 24), years = 500, burn_in = 400
#' )
#' fitted
#' equilibrium(fitted$model)
#' @export
calibrate <- function(model, parameters, targets = NULL, observed = NULL, measure = NULL,
                      weights = 1, years = NULL, burn_in = 0, stochastic = FALSE, nsim = 1,
                      seed = NULL, iterations = 100, threads = getOption("predation.threads", 2),
                      tolerance = 1e-8) {
  check_given(model, "model")
  several <- is.list(model) && !is.object(model) && rlang::is_named(model)
  models <- lapply(if (several) model else list(model), check_simulator)
  parts <- lapply(models, simulator_parts)
  bounds <- calibration_bounds(parameters, parts)
  goal <- calibration_goal(targets, observed, measure, parts[[1]], several)
  weights <- target_weights(weights, goal)
  if (!is.null(observed) && !identical(list(years, burn_in), list(NULL, 0))) {
    warn_unused(c("years", "burn_in"), "the run covers the observed times")
  }
  steps <- goal$steps %||% run_steps(parts[[1]], years)
  if (!check_flag(stochastic) && check_count(nsim) > 1) warn_unused("nsim", "stochastic is FALSE")
  settings <- run_settings(
    nsim, seed, steps, stochastic, threads, burn_in_steps(burn_in, parts[[1]], steps)
  )

  # The search is over each parameter's place between its bounds, from 0 to 1.
  values_at <- function(place) {
    setNames(bounds$lower + place * (bounds$upper - bounds$lower), bounds$term)
  }
  computed_at <- function(places) {
    runs <- lapply(
      parts,
      function(own) {
        simulate_each(
          lapply(places, function(place) set_sizes(own, values_at(place))), settings
        )
      }
    )
    do.call(cbind, lapply(seq_along(places), function(k) {
      goal$measure(if (several) lapply(runs, `[[`, k) else runs[[1]][[k]])
    }))
  }
  start <- (bounds$start - bounds$lower) / (bounds$upper - bounds$lower)
  search <- least_squares(
    function(places) sqrt(weights) * (computed_at(places) - goal$value) / goal$size, start,
    check_count(iterations), goal$name, check_number(tolerance, 1e-14, 0.1)
  )

  computed <- drop(computed_at(list(search$par)))
  bounds$estimate <- unname(values_at(search$par))
  errors <- if (!is.null(observed)) series_errors(search, bounds$upper - bounds$lower)
  calibrated <- lapply(parts, set_sizes, values_at(search$par))
  remarks <- Map(fitted_remarks, calibrated, parts, list(settings))
  new_result(list(
    model = if (several) calibrated else calibrated[[1]],
    parameters = bounds[c("term", "start", "estimate", "lower", "upper")],
    targets = new_table(
      target = goal$name, value = goal$value, computed = computed,
      error = (computed - goal$value) / ifelse(goal$value == 0, goal$size, abs(goal$value))
    ),
    series = goal$series, errors = errors,
    loss = search$objective, converged = search$converged,
    notes = c(
      search_notes(search, bounds$term), unlist(remarks, use.names = FALSE),
      if (!is.null(observed)) serial_note(computed - goal$value, goal$series$column)
    )
  ), "calibration")
}

fitted_remarks <- function(model, parts, settings) {
  if (!is.null(parts$remarks)) parts$remarks(simulate_each(list(model), settings)[[1]])
}

target_weights <- function(weights, goal) {
  weights <- check_numbers(weights, 0)
  if (!length(weights) %in% c(1, length(goal$value))) {
    stop_input("{.arg weights} must be one number, or one for each target.")
  }
  if (setequal(names(weights), goal$name)) weights[goal$name] else weights
}

search_notes <- function(search, terms) {
  if (!search$converged) {
    warn_user("The calibration stopped before it converged ({search$message}).")
  }
  at_bound <- terms[search$par %in% 0:1]
  c(
    if (!search$converged) "The search did not converge.",
    if (length(at_bound) > 0) paste0("At a bound: ", some_of(at_bound), "."),
    if (search$rank < length(terms)) {
      "The targets do not determine every parameter: other values would fit as well."
    }
  )
}

#' @rdname calibrate
#' @export
calibrate_simulator <- calibrate

parameter_size <- function(x) x[which.max(abs(x))][1]

set_sizes <- function(parts, sizes) {
  sizes <- sizes[names(sizes) %in% names(parts$parameters)]
  parts$rebuild(Map(function(x, size) {
    if (length(x) == 1 || parameter_size(x) %in% 0) {
      replace(x, TRUE, size)
    } else {
      x * (size / parameter_size(x)[[1]])
    }
  }, parts$parameters[names(sizes)], sizes))
}

calibration_bounds <- function(parameters, parts) {
  check_given(parameters, "parameters")
  if (!is.list(parameters) || length(parameters) == 0 || !rlang::is_named(parameters)) {
    stop_input(
      "{.arg parameters} must be a named list of bounds, as in {.code list(K = c(1000, 5000))}."
    )
  }
  current <- do.call(c, unname(lapply(parts, `[[`, "parameters")))
  refuse_unknown(check_distinct(names(parameters), "parameter"), unique(names(current)))
  bind_tables(Map(function(bounds, name) {
    bounds <- check_numbers(bounds, -1e100, 1e100, arg = name)
    if (length(bounds) != 2 || bounds[1] >= bounds[2]) {
      stop_input("{.field {name}} needs a lower and a higher bound.")
    }
    start <- parameter_size(current[[name]])
    if (!isTRUE(start >= bounds[1] && start <= bounds[2])) {
      inform_user(
        "The model's {.field {name}} is outside its bounds, so the search starts midway between
          them."
      )
      start <- mean(bounds)
    }
    new_table(term = name, start = start, lower = bounds[1], upper = bounds[2])
  }, parameters, names(parameters)))
}

# Each target's name, value and size, and the function that measures them in a run.
calibration_goal <- function(targets, observed, measure, parts, several) {
  if (is.null(targets) == is.null(observed)) {
    stop_input("Give either {.arg targets} or {.arg observed}.")
  }
  if (several && is.null(measure)) {
    stop_input("Several models need {.arg targets}, and a {.arg measure} that reads their runs.")
  }
  if (!is.null(observed)) {
    if (!is.null(measure)) {
      stop_input("{.arg measure} goes with {.arg targets}, not {.arg observed}.")
    }
    return(series_goal(observed, parts))
  }
  targets <- check_numbers(targets, -1e100, 1e100)
  if (!rlang::is_named(targets)) {
    stop_input("{.arg targets} must be named, as in {.code c(prey.mean = 1000)}.")
  }
  measure <- measure %||% glance
  if (!is.function(measure)) {
    stop_input("{.arg measure} must be a function, not {describe(measure)}.")
  }
  list(name = names(targets), value = unname(targets), size = ifelse(
    targets == 0, 1, abs(unname(targets))
  ), measure = function(run) {
    values <- unlist(with_user_code(measure(run), "measure the run"))
    check_choice(names(targets), names(values) %||% "nothing named", TRUE, "names(targets)")
    with_user_code(as.double(values[names(targets)]), "read the measures as numbers")
  })
}

series_goal <- function(observed, parts) {
  observed <- field_table(observed, as.list(parts$columns))
  times <- observed_times(observed, parts)
  columns <- intersect(names(observed), parts$columns)
  if (length(columns) == 0) {
    stop_input("{.arg observed} needs one of the model's columns: {some_of(parts$columns)}.")
  }
  rows <- observed_rows(times, parts)
  values <- do.call(
    cbind,
    Map(
      function(x, name) {
        check_numbers(numbers_from_text(x, name), -1e100, 1e100, missing_ok = TRUE, arg = name)
      },
      observed[columns], columns
    )
  )
  known <- !is.na(values)
  if (!any(known)) stop_input("{.arg observed} has no values.")
  size <- colMeans(abs(values), na.rm = TRUE)
  list(
    name = paste(columns[col(values)], plain_text(times))[known], value = values[known],
    size = unname(ifelse(size > 0, size, 1))[col(values)][known], steps = max(rows) - 1,
    series = new_table(column = columns[col(values)][known], time = times[row(values)][known]),
    measure = function(run) {
      unlist(
        lapply(columns, function(column) rowMeans(simulated_values(run, column))[rows])
      )[known]
    }
  )
}
