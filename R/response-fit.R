#' Fit a functional or numerical response
#'
#' Fits the curves of [functional_response()] and [numerical_response()] by maximum likelihood. No
#' starting values are needed.
#'
#' For a curve \eqn{f} and effort \eqn{E} (1 if there is none), the `errors` are:
#'
#' | `errors` | The response is |
#' |---|---|
#' | `"normal"` | \eqn{Ef} plus normal noise: least squares |
#' | `"lognormal"` | \eqn{Ef} times lognormal noise, so that the curve is the median |
#' | `"poisson"` | A count with mean \eqn{Ef} |
#' | `"negative_binomial"` | The same, with variance \eqn{\mu + \mu^2/size} |
#' | `"binomial"` | A count of the \eqn{N} prey offered, each eaten with chance \eqn{Ef/N} |
#' | `"beta_binomial"` | The same, with a chance that is beta, with shapes that sum to \eqn{size} |
#'
#' For `"rogers"`, effort is the trial's duration. `"type3"` has \eqn{q = 2}. For `"selective"` each
#' class's `a` is \eqn{\alpha_i a}. Prey and predator numbers are taken as exact.
#'
#' Field counts often vary more than Poisson or binomial ones, and a small study can fail to show
#' it. So the limits of those fits always allow for extra scatter. Each count's variance is
#' multiplied by Pearson's dispersion, and by more where the count (or the prey offered) is above
#' the average. Limits use t, and are never narrower than the plain ones. If there is no extra
#' scatter, that widens them by about 15% with 20 rows, 20% with 10, and 60% with 5.
#' AICc makes no such allowance, so ranking several types on overdispersed counts gives a warning.
#'
#' Rows are taken as independent unless `pack` says which belong together. Standard errors then come
#' from a jackknife that leaves out a pack at a time, and limits use one degree of freedom less than
#' there are packs. [predation-validation] gives the coverage.
#'
#' The fit remembers the range of its data. A prediction or a model warns if it goes three times
#' beyond the largest value, or below a tenth of the smallest.
#'
#' A message says when the data cannot identify a parameter: when it is at a bound, or its profile
#' interval is open. An estimate that is in effect infinite is held as a very large number, with no
#' standard error. A fit that did not converge gives a warning.
#'
#' @param formula `kill_rate ~ prey`; for a numerical response `predators ~ prey` or
#'   `growth ~ kill_rate`, with kills per year. Add `| group` to fit groups apart. For up to 10
#'   classes of prey, `cbind(elk_kills, bison_kills) ~ elk + bison`.
#' @param data A data frame. Rows with missing values are left out, with a message. For a functional
#'   response, also a result of [kill_rate()], or a list of one and tables of prey that share its
#'   groups: see there.
#' @param type Character. One type, or several to compare.
#' @param predators The column of predator numbers, for the types that use them.
#' @param errors Character; see Details.
#' @param effort The column of predator-days, or of other exposure, when the response is a count.
#' @param per The unit of time of the kill rates, as in [kill_rate()]. The fit needs it only to go
#'   into [predation_curve()] or a simulator.
#' @param level Numeric, between 0 and 1. The coverage of intervals.
#' @param pack The column that names each row's pack, or other unit of sampling.
#' @param unit Character. The unit of the prey column, such as `"per km2"`, for labels and messages.
#' @return A `predation_response_fit`; see [response-methods]. It can be used wherever a response
#'   can. For several types or groups, a table as from [aicc_table()], whose `attr(x, "fits")` holds
#'   the fits and whose `plot()` draws them.
#' @source Bolker, B. M. (2008) *Ecological Models and Data in R*. Princeton University Press.
#'
#'   Bell, R. M. & McCaffrey, D. F. (2002) Bias reduction in standard errors for linear regression
#'   with multi-stage samples. *Survey Methodology* 28, 169-181.
#' @examples
#' # 30 winters, simulated from a ratio-dependent response in which a wolf kills at most
#' # 1 / h = 1.4 moose a month. Kill rates are measured with an error of 0.08.
#' set.seed(1)
#' winters <- data.frame(moose = runif(30, 400, 2400), wolves = runif(30, 12, 50))
#' truth <- functional_response("ratio2", a = 0.03, h = 0.7, per = "month")
#' winters$kill_rate <- predict(truth, winters$moose, winters$wolves) + rnorm(30, 0, 0.08)
#'
#' fit <- fit_functional_response(kill_rate ~ moose, winters, "ratio2", predators = wolves)
#' fit
#' plot(fit)
#' fit_functional_response(kill_rate ~ moose, winters, c("type2", "ratio1", "ratio2"), wolves)
#' fit_numerical_response(wolves ~ moose, winters, c("constant", "linear"))
#' @concept Holling
#' @concept Rogers random predator
#' @concept disc equation
#' @export
fit_functional_response <- function(formula, data, type = "type2", predators = NULL,
                                    errors = "normal", effort = NULL, per = NULL, level = 0.95,
                                    pack = NULL, unit = NULL) {
  type <- check_choice(type, names(functional_types), several = TRUE)
  columns <- list(
    predators = rlang::enquo(predators), effort = rlang::enquo(effort), pack = rlang::enquo(pack)
  )
  check_formula(formula, "kill_rate ~ moose")
  check_given(data, "data")
  force(data)
  open_sheet()
  days <- if (is.null(per)) NA else check_per(per)
  rates <- rates_beside_prey(data, days, formula, columns$effort)
  columns$effort <- rates$effort
  fit <- fit_responses(formula, rates$data, type, columns, errors, rates$days, level, unit)
  with_call(fit, match.call(), c("type", "errors", "per", "level", "unit"))
}

#' @rdname fit_functional_response
#' @export
fit_numerical_response <- function(formula, data, type = "linear", errors = "normal", effort = NULL,
                                   level = 0.95, pack = NULL, unit = NULL) {
  type <- check_choice(type, names(numerical_types), several = TRUE)
  errors <- check_choice(errors, setdiff(error_models, trial_errors))
  columns <- list(effort = rlang::enquo(effort), pack = rlang::enquo(pack))
  fit <- fit_responses(formula, data, type, columns, errors, 365, level, unit)
  with_call(fit, match.call(), c("type", "errors", "level", "unit"))
}

fit_responses <- function(formula, data, types, columns, errors, days, level, unit) {
  if (!is.null(unit)) unit <- check_string(unit)
  check_formula(formula, "kill_rate ~ moose")
  data <- field_table(data, c(formula, columns))
  errors <- check_choice(errors, error_models)
  level <- check_level(level)
  inputs <- response_inputs(formula, data, columns, types)
  check_observations(inputs, types, errors)
  by <- lapply(
    term_columns(split_at_bar(formula[[3]])$by, data, environment(formula)), `[`, inputs$rows
  )
  groups <- find_groups(by, inputs$rows, c("model", "n", "k", "x", "y", "panel"))
  if (is.null(inputs$values$pack)) {
    mention_pack_column(data[inputs$rows, , drop = FALSE], groups$index)
  }
  alone <- length(types) == 1 && length(by) == 0
  fits <- lapply(seq_len(nrow(groups$keys)), function(g) {
    own <- inputs$rows[groups$index == g]
    observed <- lapply(
      inputs$values, function(x) if (is.matrix(x)) x[own, , drop = FALSE] else x[own]
    )
    lapply(setNames(nm = types), function(type) {
      fit <- fit_one_response(type, observed, errors, days, level, in_group(groups$keys, g))
      fit$terms <- inputs$terms
      fit$response$fitted_to <- data_range(type, observed, unit)
      if (!fit$converged) {
        warn_user(
          "The {.val {type}} fit{in_group(groups$keys, g)} did not converge, so do not rely on it."
        )
      }
      if (alone && length(fit$notes) > 0) inform_user(bullets(fit$notes, ""))
      fit
    })
  })
  if (length(types) > 1) {
    for (g in seq_along(fits)) warn_overdispersed(fits[[g]], in_group(groups$keys, g))
  }
  if (alone) with_sheet_notes(fits[[1]][[1]]) else response_table(fits, groups$keys)
}

# Extra scatter misleads the ranking of curves. A poor curve looks overdispersed too, so the one
# that fits best is the judge.
warn_overdispersed <- function(fits, where) {
  note <- overdispersion_note(fits[[which.max(vapply(fits, `[[`, 0, "loglik"))]])
  if (!is.null(note)) {
    warn_user("{sub('counts', paste0('counts', where), note)}", "predation_overdispersed")
  }
}

response_table <- function(fits, keys) {
  table <- bind_tables(lapply(seq_along(fits), function(g) {
    ranked <- plain_table(rank_fits(fits[[g]]))
    own <- fits[[g]][ranked$model]
    ranked$coefficients <- coefficient_text(own)
    ranked$note <- vapply(seq_along(own), function(k) {
      notes <- c(own[[k]]$notes, if (k == 1) c(overdispersion_note(own[[k]]), pack_note(own)))
      if (length(notes) > 0) paste(notes, collapse = " ") else NA_character_
    }, "")
    with_keys(keys, rep(g, nrow(ranked)), ranked)
  }))
  new_aicc_table(table, name_group_fits(fits, keys), "predation_responses")
}

pack_note <- function(fits) {
  if (length(fits) > 1 && !is.null(fits[[1]]$packs)) {
    "AICc takes the rows as independent, so it overstates the evidence for the best curve."
  }
}

fit_one_response <- function(type, observed, errors, days, level, where) {
  layout <- working_layout(type, observed)
  size <- length(layout$name)
  n <- length(observed$y)
  if (n <= size) {
    stop_input(
      "A {.val {type}} response has {size} parameter{?s}, but there {cli::qty(n)}{?is/are} only
        {n} observation{?s}{where}."
    )
  }
  if (all(observed$y == 0)) {
    stop_input("The response is 0 in every row{where}, so there is no curve to fit.")
  }
  problem <- response_problem(type, observed, errors, layout)
  best <- maximise_likelihood(problem, layout$starts)
  if (!is.finite(best$loglik) || !all(is.finite(best$parameters))) {
    stop_input(
      "No {.val {type}} curve makes the data{where} possible under {errors} errors. Look for
        kills where there are no prey."
    )
  }
  problem$dispersion <- best$dispersion
  fit <- list(
    type = type, errors = errors, level = level, problem = problem, working = best$working,
    starts = layout$starts, coefficients = setNames(best$parameters, layout$name), y = problem$y,
    fitted.values = best$means, loglik = best$loglik,
    converged = best$converged && !held_back(problem, best),
    sigma = if (errors %in% c("normal", "lognormal")) sqrt(best$deviance / (n - size)),
    classes = colnames(observed$x),
    response = new_response(type, fitted_values(type, best$parameters, colnames(observed$x)), days)
  )
  fit$covariance <- inverse_information(standard_slopes(fit)) * (fit$sigma %||% 1)^2
  fit$scatter <- extra_scatter(fit)
  if (!is.null(observed$pack)) {
    fit <- allow_for_packs(fit, observed$pack, where)
  } else if (!is.null(fit$scatter)) {
    fit <- allow_for_scatter(fit)
  }
  fit$limits <- profile_limits(fit, level)
  fit$notes <- identification_notes(fit)
  new_result(fit, "response_fit")
}

fitted_values <- function(type, values, classes) {
  if (!is_multi_class(type)) {
    return(as.list(setNames(values, type_facts(type)$parameters[seq_along(values)])))
  }
  a <- setNames(values[seq_along(classes)], classes)
  h <- setNames(values[-seq_along(classes)], classes)
  if (type == "selective") list(a = sum(a), h = h, alpha = a / sum(a)) else list(a = a, h = h)
}
