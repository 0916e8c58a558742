#' The projection matrix at the mean rates
#'
#' Fills the model's matrix \eqn{A}, where \eqn{a_{ij}} is the number in stage \eqn{i} next year
#' for each animal in stage \eqn{j} this year.
#'
#' @param model A model from [stage_model()] or [leslie_model()].
#' @param rates Rates from [vital_rates()] or [predator_control()], or the data frame or named
#'   numbers that [vital_rates()] takes. A model written in numbers alone needs none.
#' @return A plain numeric matrix, with the stages as row and column names.
#' @inherit stage_model source
#' @examples
#' projection_matrix(prugh_2015(), vital_rates(dall_sheep))
#' @export
projection_matrix <- function(model, rates = NULL) {
  model <- check_stage_model(model)
  matrix_at(model, mean_rates(model_rates(model, rates)))
}

check_rates_fit <- function(model, table) {
  unknown <- setdiff(model$rates, table$name)
  if (length(unknown) > 0) {
    stop_input(c(
      "The model uses {.field {unknown}}, which {?is/are} not in {.arg rates}.",
      i = if (nrow(table) > 0) "The rates are {some_of(table$name, 20)}.",
      i = "Check the spelling, add a row to the rates, or define it in {.arg where}."
    ))
  }
  twice <- intersect(names(model$derived), table$name)
  if (length(twice) > 0) {
    stop_input("{.field {twice}} {?is/are} both in {.arg rates} and defined in {.arg where}.")
  }
  ignored <- table$name[!is.na(table$cause) & table$mean > 0 & !table$name %in% model$rates]
  if (length(ignored) > 0) {
    warn_user(c(
      "The model does not use the mortalit{?y/ies} {.field {ignored}}.",
      i = "Those deaths are left out of the result, so growth may be overstated."
    ))
  }
  check_probabilities(model, table)
}

# A Leslie model knows which of its rates are survivals. Any other can only guess.
check_probabilities <- function(model, table) {
  scope <- rate_scope(model, setNames(table$mean, table$name))
  if (!is.null(model$survivals)) {
    values <- vapply(model$survivals, function(name) evaluate_rate(as.name(name), scope)[1], 0)
    if (any(values > 1, na.rm = TRUE)) {
      stop_input(c(
        "Survival cannot be above 1, but
          {some_of(paste(names(values), '=', values)[which(values > 1)])}.",
        i = if (max(values) <= 100) "These look like percentages: give 0.45 for 45%."
      ))
    }
    own <- table[
      table$name %in% model$survivals & table$distribution %in% c("lognormal", "normal"),
    ]
    risky <- own$name[own$mean + 2.5 * own$sd > 1]
    if (length(risky) > 0) {
      warn_user("Survival {.field {risky}} will often be drawn above 1. Make {?it/them} beta.")
    }
    return()
  }
  moving_on <- which(model$to > 1 & (model$to - model$from) %in% 0:1)
  values <- vapply(evaluate_rates(model$elements[moving_on], scope), `[`, 0, 1)
  for (k in utils::head(moving_on[which(values > 5 & values <= 100)], 1)) {
    warn_user(c(
      "Each {.field {model$stages[model$from[k]]}} becomes
        {format_signif(values[moving_on == k])} {.field {model$stages[model$to[k]]}} next year.",
      i = "If that is a survival, it looks like a percentage: give 0.45 for 45%."
    ))
  }
}

# The given rates, with the model's derived rates and its functions.
rate_scope <- function(model, values) formula_scope(values, model$derived, model$functions)

matrix_at <- function(model, values) {
  scope <- rate_scope(model, values)
  elements <- evaluate_rates(model$elements, scope)
  valid <- vapply(elements, function(x) length(x) == 1 && is.finite(x) && x > -1e-11, logical(1))
  for (k in which(!valid)) {
    stop_input(c(
      "At the mean rates, the element from {.field {model$stages[model$from[k]]}} to
        {.field {model$stages[model$to[k]]}} is {describe(elements[[k]])}.",
      i = "It is {.code {deparse1(model$elements[[k]])}}, and must be one number of at least 0."
    ))
  }
  n <- length(model$stages)
  projection <- matrix(0, n, n, dimnames = list(model$stages, model$stages))
  projection[cbind(model$to, model$from)] <- pmax.int(as.double(unlist(elements)), 0)
  projection
}

# The values of the calls that C cannot make, each followed by its derivative for every rate that it
# names. `values` has a row a draw. Derivatives are 0 when they are not wanted.
foreign_columns <- function(model, calls, values, derivatives = TRUE) {
  if (length(calls) == 0) {
    return(double())
  }
  draws <- nrow(values)
  scope <- rate_scope(model, lapply(setNames(nm = colnames(values)), function(k) values[, k]))
  unlist(lapply(calls, function(call) {
    value <- evaluate_rate(call, scope)
    slopes <- lapply(all.vars(call), function(name) {
      if (derivatives) central_difference(call, name, value, scope) else 0
    })
    lapply(c(list(value), slopes), rep_len, draws)
  }))
}

central_difference <- function(call, name, value, scope) {
  x <- scope[[name]]
  step <- 6e-6 * pmax(abs(x), 1e-3)
  nudged <- function(by) {
    near <- list2env(setNames(list(x + by), name), parent = scope)
    tryCatch(suppressWarnings(eval(call, near)), error = function(error) rep(NA_real_, length(x)))
  }
  up <- (nudged(step) - value) / step
  down <- (value - nudged(-step)) / step
  # At the edge of a function's domain only one side exists.
  ifelse(is.finite(up) & is.finite(down), (up + down) / 2, ifelse(is.finite(up), up, down))
}

# A function such as max() or mean() would mix the draws together without any error.
check_vectorised <- function(model, calls, values) {
  alone <- vapply(seq_len(nrow(values)), function(row) {
    vapply(calls, function(call) evaluate_rate(call, rate_scope(model, values[row, ]))[1], 0)
  }, double(length(calls)))
  scope <- rate_scope(model, as.data.frame(values))
  for (k in seq_along(calls)) {
    together <- rep_len(evaluate_rate(calls[[k]], scope), nrow(values))
    if (!isTRUE(all.equal(together, matrix(alone, length(calls))[k, ]))) {
      stop_input(c(
        "{.code {deparse1(calls[[k]])}} is not vectorised: it must treat each draw on its own.",
        i = "Use {.fn pmax} and {.fn pmin} for {.fn max} and {.fn min}, and {.fn ifelse} for `if`."
      ))
    }
  }
}
