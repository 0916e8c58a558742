# One curve's fit. It is held in terms of u, which is x or log(x) scaled to lie between -1 and 1, so
# that years and tiny densities fit as well as anything else.

curve_families <- c("linear", "logarithmic", "quadratic", "power", "exponential")

is_multiplicative <- function(family) family %in% c("power", "exponential")

curve_axis <- function(family, x) {
  if (family %in% c("logarithmic", "power")) log(ifelse(x < 0, NA, x)) else x
}

curve_obstacle <- function(family, x) {
  distinct <- length(unique(x[x != 0 | family != "power"]))
  if (family == "logarithmic" && any(x <= 0)) {
    "x is 0 or less somewhere, so it has no log."
  } else if (family == "power" && any(x < 0)) {
    "x is negative somewhere, so it has no powers."
  } else if (distinct < 2 + (family == "quadratic")) {
    "there are too few distinct values of x."
  }
}

# Returns the fit, or the reason that there is none.
fit_curve <- function(family, x, y, predictor) {
  obstacle <- curve_obstacle(family, x)
  if (!is.null(obstacle)) {
    return(obstacle)
  }
  span <- range(curve_axis(family, x), finite = TRUE)
  fit <- list(
    family = family, x = x, y = y, predictor = predictor, centre = mean(span),
    scale = diff(span) / 2
  )
  u <- scaled_axis(fit, x)
  fit$theta <- if (!(fit$scale > 0)) {
    NA
  } else if (is_multiplicative(family)) {
    fit_exponent(u, y)
  } else {
    unname(qr.coef(qr(curve_slopes(fit, u)), y))
  }
  if (anyNA(fit$theta)) {
    return("the data do not determine this curve.")
  }
  fit$fitted.values <- curve_values(fit, u)
  fit$ssr <- sum((y - fit$fitted.values)^2)
  spare <- length(y) - length(fit$theta)
  unscaled <- or_null(
    chol2inv(chol(crossprod(curve_slopes(fit, u))))
  ) %||% diag(NA_real_, length(fit$theta))
  fit$covariance <- unscaled * if (spare > 0) fit$ssr / spare else NA
  new_result(fit, "curve")
}

scaled_axis <- function(fit, x) (curve_axis(fit$family, x) - fit$centre) / fit$scale

curve_values <- function(fit, u) {
  if (is_multiplicative(fit$family)) {
    fit$theta[1] * exp(fit$theta[2] * u)
  } else {
    drop(curve_slopes(fit, u) %*% fit$theta)
  }
}

curve_slopes <- function(fit, u) {
  if (!is_multiplicative(fit$family)) {
    return(outer(u, 0:(1 + (fit$family == "quadratic")), `^`))
  }
  shape <- exp(fit$theta[2] * u)
  cbind(shape, ifelse(shape == 0, 0, fit$theta[1] * shape * u))
}

# For y = a exp(b u) the best a follows from b, so a search over b alone finds the global fit.
fit_exponent <- function(u, y) {
  best_for <- function(b) {
    shape <- exp(b * u)
    a <- sum(shape * y) / sum(shape^2)
    c(
      a = a, ssr = sum((y - a * shape)^2), slope = a * sum(((y - a * shape) * shape * u)[shape > 0])
    )
  }
  grid <- sinh(seq(-5.5, 5.5, length.out = 220))
  if (any(is.infinite(u))) grid <- c(1e-9, grid[grid > 0])
  profile <- vapply(grid, best_for, double(3))
  best <- which.min(profile["ssr", ])
  if (best %in% c(1, length(grid)) ||
    profile["slope", best - 1] * profile["slope", best + 1] >= 0) {
    return(NA)
  }
  b <- stats::uniroot(function(b) best_for(b)[["slope"]], grid[best + c(-1, 1)], tol = 1e-15)$root
  c(best_for(b)[["a"]], b)
}

curve_band <- function(fit, x, level) {
  u <- scaled_axis(fit, x)
  se <- delta_errors(curve_slopes(fit, u), fit$covariance)
  wald_table(curve_values(fit, u), se, level, length(fit$y) - length(fit$theta))
}

# The coefficients in terms of x itself, and their derivatives for those in terms of u.
natural_terms <- function(fit) {
  shift <- -fit$centre / fit$scale
  if (is_multiplicative(fit$family)) {
    factor <- exp(fit$theta[2] * shift)
    a <- fit$theta[1] * factor
    return(
      list(
        value = c(a = a, b = fit$theta[2] / fit$scale),
        slopes = rbind(a = c(factor, a * shift), b = c(0, 1 / fit$scale))
      )
    )
  }
  powers <- seq_along(fit$theta) - 1
  slopes <- outer(powers, powers, function(i, j) choose(j, i) * shift^pmax(j - i, 0) / fit$scale^i)
  rownames(slopes) <- letters[powers + 1]
  list(value = drop(slopes %*% fit$theta), slopes = slopes)
}

#' @export
coef.predation_curve <- function(object, ...) {
  check_no_dots(...)
  natural_terms(object)$value
}

#' @export
vcov.predation_curve <- function(object, ...) {
  check_no_dots(...)
  slopes <- natural_terms(object)$slopes
  slopes %*% object$covariance %*% t(slopes)
}

#' @export
nobs.predation_curve <- function(object, ...) {
  check_no_dots(...)
  length(object$y)
}

#' @export
logLik.predation_curve <- function(object, ...) {
  check_no_dots(...)
  n <- length(object$y)
  # Exact fits differ by rounding alone, which must not decide between them.
  rounding <- n * (1e-13 * max(abs(object$y)))^2
  new_loglik(normal_loglik(max(object$ssr, rounding), n), length(object$theta) + 1, n)
}

#' @export
tidy.predation_curve <- function(x, level = 0.95, ...) {
  level <- tidy_level(level, ...)
  terms <- coefficient_table(x)
  limits <- wald_table(terms$estimate, terms$std.error, level, nobs(x) - nrow(terms))
  tidy_limits(cbind(terms[1], limits), ...)
}

#' @export
confint.predation_curve <- function(object, parm, level = 0.95, ...) {
  check_no_dots(...)
  terms <- tidy(object, level)
  limits_matrix(terms$conf.low, terms$conf.high, terms$term, level, if (!missing(parm)) parm)
}

#' @export
glance.predation_curve <- function(x, ...) {
  check_glance_dots(...)
  cbind(curve_rows(setNames(list(x), x$family), nobs(x))[1:7], nobs = nobs(x))
}

#' @export
augment.predation_curve <- function(x, newdata = NULL, ...) {
  check_no_dots(...)
  if (!is.null(newdata)) {
    return(beside(check_table(newdata), new_table(.fitted = predict(x, newdata))))
  }
  new_table(
    !!expression_name(x$predictor) := x$x,
    .observed = x$y, .fitted = x$fitted.values, .resid = x$y - x$fitted.values
  )
}

#' @export
predict.predation_curve <- function(object, newdata = NULL, interval = c("none", "confidence"),
                                    level = 0.95, ...) {
  check_no_dots(...)
  x <- if (is.null(newdata)) object$x else numeric_column(object$predictor, newdata)
  band <- curve_band(object, x, check_level(level))
  if (check_choice(interval, c("none", "confidence")) == "none") band$estimate else band
}

#' @export
print.predation_curve <- function(x, ...) {
  check_print_dots(...)
  say("Fitted ", x$family, " curve: ", coefficient_text(list(x)))
  invisible(x)
}
