# Coefficients and predictions from a fit of any class. `c_hat` multiplies their variances.

# A fitted response has allowed for its own extra scatter already.
variance_factor <- function(fit, c_hat) {
  if (inherits(fit, "predation_response_fit") && !is.null(fit[["scatter"]])) 1 else c_hat
}

coefficient_table <- function(fit, c_hat = 1) {
  c_hat <- variance_factor(fit, c_hat)
  estimate <- or_null(if (is_mixed(fit)) fixed_effects(fit) else coef(fit))
  if (!is.numeric(estimate)) estimate <- double()
  se <- or_null(sqrt(c_hat * diag(as.matrix(vcov(fit))))[names(estimate)])
  new_table(term = as.character(names(estimate)), estimate = estimate, std.error = se %||% NA_real_)
}

# The degrees of freedom for limits: infinite unless the fit estimated its own spread.
limits_df <- function(fit) {
  if (inherits(fit, "coxph") || grepl("poisson|binomial", fit_family(fit))) {
    return(Inf)
  }
  or_null(stats::df.residual(fit)) %||% Inf
}

# Limits for each coefficient, or `jointly` for predictions, which are as sure as the least of them.
fit_limits <- function(fit, estimate, se, level, jointly = FALSE) {
  if (!is_mixed(fit)) {
    return(wald_table(estimate, se, level, limits_df(fit)))
  }
  support <- mixed_support(fit)
  reach <- ifelse(support$df > 0, stats::qt((1 + level) / 2, pmax(support$df, 1)), NA) *
    support$widening
  margin <- se * if (jointly) max(reach) else reach
  new_table(
    estimate = estimate, std.error = se, conf.low = estimate - margin, conf.high = estimate + margin
  )
}

coefficient_limits <- function(fit, level, c_hat = 1) {
  c_hat <- variance_factor(fit, c_hat)
  terms <- coefficient_table(fit, c_hat)
  limits <- if (inherits(fit, "predation_result") && c_hat == 1) {
    as.data.frame(confint(fit, level = level))
  } else {
    fit_limits(fit, terms$estimate, terms$std.error, level)[3:4]
  }
  new_table(!!!terms, conf.low = limits[[1]], conf.high = limits[[2]])
}

coefficient_text <- function(fits, c_hat = 1) {
  vapply(fits, function(fit) {
    terms <- coefficient_table(fit, c_hat)
    estimates <- format_signif(terms$estimate, 3)
    errors <- format_signif(terms$std.error, 2)
    paste(sprintf("%s %s (%s)", terms$term, estimates, errors), collapse = "; ")
  }, "", USE.NAMES = FALSE)
}

# Predictions on the scale of the response, with errors and limits where the fit can give them.
fit_predictions <- function(fit, newdata, level, c_hat = 1) {
  c_hat <- variance_factor(fit, c_hat)
  if (inherits(fit, "predation_result")) {
    wider <- 2 * stats::pnorm(sqrt(c_hat) * stats::qnorm((1 + level) / 2)) - 1
    band <- predict(fit, newdata, interval = "confidence", level = min(wider, 1 - 1e-15))
    band$std.error <- sqrt(c_hat) * band$std.error
    return(band[c("estimate", "std.error", "conf.low", "conf.high")])
  }
  linear <- linear_predictions(fit, newdata)
  band <- fit_limits(fit, as.vector(linear$fit), sqrt(c_hat) * linear$se.fit, level, TRUE)
  link <- if (inherits(fit, c("glm", "merMod"))) stats::family(fit) else stats::gaussian()
  ends <- lapply(band[3:4], link$linkinv)
  new_table(
    estimate = link$linkinv(band$estimate),
    std.error = abs(link$mu.eta(band$estimate)) * band$std.error,
    conf.low = do.call(pmin, ends), conf.high = do.call(pmax, ends)
  )
}

# Predictions on the scale of the link, if the fit has one.
linear_predictions <- function(fit, newdata) {
  if (is_mixed(fit)) {
    return(mixed_predictions(fit, newdata))
  }
  if (inherits(fit, "nls")) {
    curve <- function(theta) {
      eval(stats::formula(fit)[[3]], c(as.list(theta), newdata), environment(stats::formula(fit)))
    }
    slopes <- or_null(numeric_slopes(curve, coef(fit), sqrt(diag(vcov(fit)))))
    se <- if (!is.null(slopes)) delta_errors(slopes, vcov(fit))
    return(list(fit = predict(fit, newdata), se.fit = se %||% NA_real_))
  }
  newdata <- with_known_labels(newdata, or_null(fit[["xlevels"]]))
  type <- if (inherits(fit, "glm")) "link" else "response"
  predicted <- or_null(predict(fit, newdata, type = type, se.fit = TRUE)) %||% predict(fit, newdata)
  if (is.list(predicted)) predicted else list(fit = predicted, se.fit = NA_real_)
}

# The limit beyond which the models' own tail areas, averaged by weight, come to (1 - level) / 2
# (Turek & Fletcher 2012). It lies among the models' limits, so it is a possible value if they are.
# The matrices have a column a model.
averaged_limit <- function(estimate, low, high, weight, level, side) {
  z <- stats::qnorm((1 + level) / 2)
  own <- if (side < 0) low else high
  too_low <- function(limit) {
    reach <- pmax(ifelse(limit < estimate, estimate - low, high - estimate), 1e-300)
    area <- drop(stats::pnorm(z * (limit - estimate) / reach) %*% weight)
    area <= (1 + side * level) / 2
  }
  bisect(too_low, apply(own, 1, min), apply(own, 1, max), 50)$middle
}
