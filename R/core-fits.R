# Pieces of the methods that every fitted model has.

#' @importFrom stats coef confint fitted logLik nobs predict residuals vcov
NULL

new_loglik <- function(value, df, nobs) structure(value, df = df, nobs = nobs, class = "logLik")

block_diagonal <- function(blocks, names) {
  check_memory(8 * length(names)^2, "This covariance matrix", "Use fewer groups.")
  whole <- matrix(0, length(names), length(names), dimnames = list(names, names))
  done <- 0
  for (block in blocks) {
    at <- done + seq_len(nrow(block))
    whole[at, at] <- block
    done <- done + nrow(block)
  }
  whole
}

# Limits laid out as confint() returns them.
limits_matrix <- function(low, high, names, level, parm = NULL) {
  limits <- cbind(low, high)
  tails <- with_plain_numbers(format(100 * c(1 - level, 1 + level) / 2, trim = TRUE, digits = 3))
  dimnames(limits) <- list(names, paste(tails, "%"))
  if (is.null(parm)) {
    return(limits)
  }
  if (is.numeric(parm)) parm <- names[check_numbers(parm, 1, length(names))]
  limits[check_choice(parm, unique(names), several = TRUE), , drop = FALSE]
}

# coef(), vcov() and confint() as one table, for a fit whose tidy() is something else.
term_table <- function(fit, level) {
  limits <- confint(fit, level = level)
  new_table(
    term = rownames(limits), estimate = coef(fit), std.error = sqrt(diag(vcov(fit))),
    conf.low = limits[, 1], conf.high = limits[, 2]
  )
}

r_squared <- function(y, fitted, weights = rep(1, length(y))) {
  total <- sum(weights * (y - stats::weighted.mean(y, weights))^2)
  if (total > 0) 1 - sum(weights * (y - fitted)^2) / total else NA_real_
}

# The derivatives of f(theta), a column for each parameter. `scale` is each one's natural size.
numeric_slopes <- function(f, theta, scale) {
  do.call(cbind, lapply(seq_along(theta), function(k) {
    step <- replace(0 * theta, k, 1e-5 * scale[k])
    (f(theta + step) - f(theta - step)) / (2 * step[k])
  }))
}

# Halves each interval `steps` times. `too_low` says which of their middles lie below the answer.
bisect <- function(too_low, low, high, steps) {
  for (step in seq_len(steps)) {
    middle <- (low + high) / 2
    raise <- too_low(middle) %in% TRUE
    low[raise] <- middle[raise]
    high[!raise] <- middle[!raise]
  }
  list(low = low, middle = (low + high) / 2)
}

delta_errors <- function(slopes, covariance) {
  sqrt(pmax(rowSums((slopes %*% covariance) * slopes), 0))
}

wald_table <- function(estimate, se, level, df = Inf) {
  margin <- if (df > 0) stats::qt((1 + level) / 2, df) * se else NA_real_
  new_table(
    estimate = estimate, std.error = se, conf.low = estimate - margin, conf.high = estimate + margin
  )
}

# `newdata`, followed by the columns of a prediction.
beside <- function(newdata, table) {
  take_rows(cbind(newdata[!names(newdata) %in% names(table)], table), TRUE)
}

# A predictor's values in new data. Fits do not keep the user's workspace, so only columns and base
# R are in reach.
numeric_column <- function(expr, newdata) {
  newdata <- check_table(newdata, all.vars(expr), "newdata")
  check_numbers(
    as_days(column_values(expr, newdata, baseenv())),
    missing_ok = TRUE, arg = expression_name(expr)
  )
}

two_sided_p <- function(estimate, se) {
  ifelse(se > 0, 2 * stats::pnorm(-abs(estimate / se)), NA_real_)
}

# One R2 for several classes of prey would mostly measure how far apart the classes are.
class_r_squared <- function(fit) {
  by_class <- function(x) matrix(x, nrow = max(length(fit$classes), 1))
  y <- by_class(fit$y)
  vapply(seq_len(nrow(y)), function(k) r_squared(y[k, ], by_class(fit$fitted.values)[k, ]), 0)
}
