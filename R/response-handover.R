# What a simulator takes from a fit.

# The best fit of a table. One that has been cut down to a row gives that row's.
best_response_fit <- function(table, arg) {
  fits <- row_fits(table)
  if (length(fits) == 0 || anyDuplicated(table$model) || nrow(unique(table_keys(table))) > 1) {
    stop_input("{.arg {arg}} must have fits for one group: pick its rows with {.fn subset}.")
  }
  if (length(fits) > 1) {
    inform_user(
      "Using {.val {table$model[which.min(table$AICc)]}}, the best of the fits in {.arg {arg}}."
    )
  }
  fits[[which.min(table$AICc)]]
}

# The fit's response, with `ratios`: for each parameter, draws from the fit's normal approximation
# over its estimate. As ratios they still hold after a change of units.
with_parameter_ratios <- function(fit, count = 500) {
  response <- fit$response
  root <- or_null(chol(fit$covariance))
  if (is.null(root) || !all(is.finite(root))) {
    return(response)
  }
  scores <- stats::qnorm(random_uniforms(count, nrow(root), 1L, "parameters"))
  working <- pmax(fit$working + t(scores %*% root), fit$problem$lower)
  values <- evaluate_working(fit$problem, working)$parameters
  drawn <- lapply(seq_len(count), function(k) {
    fitted_values(fit$type, values[, k], fit$classes)
  })
  response$ratios <- lapply(setNames(nm = names(drawn[[1]])), function(name) {
    ratios <- do.call(rbind, lapply(drawn, function(one) one[[name]] / response$parameters[[name]]))
    unname(replace(ratios, !is.finite(ratios), 1))
  })
  response
}
