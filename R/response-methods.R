#' Intervals, predictions and plots of a fitted response
#'
#' Methods for the results of [fit_functional_response()] and [fit_numerical_response()].
#'
#' A profile interval holds the values at which \eqn{2(\log L_{max} - \log L)} is below its cut-off;
#' it may reach 0 or `Inf`. The bootstrap resamples rows and refits, with any `size` held fixed, and
#' its percentiles are widened as t widens z. It and the Wald interval are too narrow for a small
#' study, and warn below 30 rows. `"confidence"` bands are by the delta method, on the log or logit
#' scale for counts, and `"prediction"` bands add the scatter of a new observation. For Poisson and
#' binomial fits, all allow for extra scatter; see [fit_functional_response()].
#'
#' @param x,object A fitted response.
#' @param parm Character or integer. The parameters wanted; all by default.
#' @param method `"profile"`, `"bootstrap"` or `"wald"`.
#' @param n Integer. The number of bootstrap refits.
#' @inheritParams life_stage_simulation
#' @param newdata A data frame with the fit's columns of prey, and predators if it used them. Effort
#'   is 1 unless its column is there too. By default, the data that were fitted.
#' @param interval `"none"`, `"confidence"`, `"prediction"` or `"bootstrap"`.
#' @param ... For `tidy()`, broom's `conf.int` and `conf.level`; for `plot()`, passed to
#'   `predict()`.
#' @return `tidy()` has `term`, `estimate`, `std.error`, `conf.low` and `conf.high`. `glance()` has
#'   `type`, `errors`, `n`, `k`, `logLik`, `AICc`, `r.squared`, `sigma`, `size`, `converged`,
#'   `nobs` and, for counts, Pearson's `dispersion`. For several classes of prey, `r.squared` is the
#'   mean of each class's own, which are printed.
#'   `predict()` gives a vector (a matrix for several classes), or with an interval a data frame of
#'   `estimate`, `std.error`, `conf.low` and `conf.high`. `coef()`, `vcov()`, `logLik()`, `nobs()`,
#'   `fitted()` and `augment()` work as usual, and `residuals(x, type)` takes `"response"`,
#'   `"pearson"` or `"deviance"`. For a table of fits, `coef()` has a row a fit, and `confint()` a
#'   row for each term of each.
#' @inherit fit_functional_response source
#' @examples
#' # Ten feeding trials: the prey offered, and the number eaten.
#' trials <- data.frame(
#'   prey = rep(c(5, 10, 20, 40, 80), 2), eaten = c(2, 4, 8, 11, 15, 3, 5, 7, 13, 14)
#' )
#' fit <- fit_functional_response(eaten ~ prey, trials, "rogers", errors = "binomial")
#' confint(fit)
#' predict(fit, data.frame(prey = 30), interval = "confidence")
#' @name response-methods
#' @export
confint.predation_response_fit <- function(object, parm, level = object$level,
                                           method = c("profile", "bootstrap", "wald"), n = 1000,
                                           seed = NULL, threads = getOption("predation.threads", 2),
                                           ...) {
  check_no_dots(...)
  level <- check_level(level)
  method <- check_choice(method, c("profile", "bootstrap", "wald"))
  limits <- switch(method,
    profile = if (level == object$level) object$limits else profile_limits(object, level),
    wald = response_limits(object, coef(object), sqrt(diag(vcov(object))), level)[3:4],
    bootstrap = {
      working <- resample_response(object, n, seed, threads)
      empty <- lapply(object$problem[c("x", "y", "predators", "effort")], `[`, 0)
      values <- evaluate_working(replace(object$problem, names(empty), empty), working)$parameters
      values[working <= object$problem$lower & object$problem$lower > 0] <- Inf
      as.data.frame(central_interval(t(values), widened_level(object, level)))
    }
  )
  if (method != "profile") warn_small_study(object, method)
  limits_matrix(limits[[1]], limits[[2]], names(coef(object)), level, if (!missing(parm)) parm)
}

warn_small_study <- function(fit, method) {
  if (nobs(fit) < 30) {
    warn_user("With {nobs(fit)} observations, {method} limits may be too narrow. Use the default.")
  }
}

# Percentiles take the sample's spread as known, and so are too close (Hesterberg 2015).
widened_level <- function(fit, level) {
  df <- nobs(fit) - length(fit$working)
  2 * stats::pnorm(sqrt(nobs(fit) / df) * stats::qt((1 + level) / 2, df)) - 1
}

# The working values of each refit that converged, a column a refit.
resample_response <- function(fit, n, seed, threads) {
  if (!is.null(fit$packs)) {
    stop_input("The bootstrap resamples rows, so it cannot allow for {.arg pack}. Use the default.")
  }
  n <- check_count(n, min = 2)
  check_memory(64 * n * length(fit$working), count_of(n, "refit"), "Use fewer.")
  design <- list(
    problem = fit$problem, start = fit$working, seed = resolve_seed(seed), label = "rows",
    threads = resolve_threads(threads)
  )
  working <- matrix(0, length(fit$working), n)
  size <- shared_chunk(n, max(8, 3e5 %/% length(fit$y)), design$threads)
  for_each_chunk(n, size, function(first, count) {
    .Call(C_bootstrap_response, c(design, list(first = first, replicates = count)))$working
  }, function(chunk, columns) working[, columns] <<- chunk, "Refitting", design$threads)
  failed <- is.na(working[1, ])
  if (all(failed)) stop_input("No bootstrap refit converged.")
  if (any(failed)) {
    warn_user("{sum(failed)} of {n} bootstrap refits did not converge, and were left out.")
  }
  working[, !failed, drop = FALSE]
}

#' @export
vcov.predation_response_fit <- function(object, ...) {
  check_no_dots(...)
  slopes <- working_slopes(object$problem, object$working)$parameters
  slopes[unbounded(object), ] <- NA
  rownames(slopes) <- names(coef(object))
  slopes %*% object$covariance %*% t(slopes)
}

#' @export
nobs.predation_response_fit <- nobs.predation_curve

#' @export
logLik.predation_response_fit <- function(object, ...) {
  check_no_dots(...)
  spread <- !object$errors %in% c("poisson", "binomial")
  new_loglik(object$loglik, length(object$working) + spread, nobs(object))
}

#' @export
residuals.predation_response_fit <- function(object, type = c("response", "pearson", "deviance"),
                                             ...) {
  check_no_dots(...)
  switch(check_choice(type, c("response", "pearson", "deviance")),
    response = object$y - object$fitted.values,
    pearson = pearson_residuals(object),
    deviance = deviance_residuals(object)
  )
}

#' @export
fitted.predation_response_fit <- function(object, ...) {
  check_no_dots(...)
  object$fitted.values
}

#' @rdname response-methods
#' @export
tidy.predation_response_fit <- function(x, parm, level = x$level, method = "profile", n = 1000,
                                        seed = NULL, threads = getOption("predation.threads", 2),
                                        ...) {
  limits <- confint(x, parm, tidy_level(level, ...), method, n, seed, threads)
  terms <- coefficient_table(x)
  terms <- take_rows(terms, match(rownames(limits), terms$term))
  tidy_limits(cbind(terms, conf.low = unname(limits[, 1]), conf.high = unname(limits[, 2])), ...)
}

#' @export
augment.predation_response_fit <- function(x, newdata = NULL, ...) {
  check_no_dots(...)
  if (!is.null(newdata)) {
    fitted <- as.matrix(predict(x, newdata))
    colnames(fitted) <- if (ncol(fitted) == 1) ".fitted" else paste0(".fitted_", x$classes)
    return(beside(check_table(newdata), as.data.frame(fitted)))
  }
  by_row <- function(values) rep(values, each = length(x$classes))
  new_table(
    class = if (length(x$classes) > 1) x$classes,
    !!(if (length(x$classes) > 1) "prey" else x$classes) := x$problem$x,
    predators = if (uses_predators(x$type)) by_row(x$problem$predators),
    effort = if (!is.null(x$terms$effort)) by_row(x$problem$effort),
    .observed = x$y, .fitted = x$fitted.values, .resid = residuals(x)
  )
}

#' @export
glance.predation_response_fit <- function(x, ...) {
  check_glance_dots(...)
  k <- attr(logLik(x), "df")
  new_table(
    type = x$type, errors = x$errors, n = nobs(x), k = k, logLik = x$loglik,
    AICc = small_sample_aic(x$loglik, nobs(x), k), r.squared = mean(class_r_squared(x)),
    sigma = x$sigma %||% NA_real_,
    size = if (x$errors %in% dispersed_errors) 1 / x$problem$dispersion else NA_real_,
    converged = x$converged, nobs = nobs(x),
    dispersion = if (is.null(x$sigma)) response_dispersion(x)$ratio else NA_real_
  )
}

#' @rdname response-methods
#' @export
predict.predation_response_fit <- function(object, newdata = NULL, interval = "none",
                                           level = object$level, n = 1000, seed = NULL,
                                           threads = getOption("predation.threads", 2), ...) {
  check_no_dots(...)
  interval <- check_choice(interval, c("none", "confidence", "prediction", "bootstrap"))
  problem <- if (is.null(newdata)) {
    object$problem
  } else {
    observed <- new_observations(object, newdata)
    warn_extrapolation(extrapolation_note(object$response, observed$x, observed$predators))
    with_observed(object$problem, observed)
  }
  band <- response_band(object, problem, interval, check_level(level), n, seed, threads)
  if (length(object$classes) == 1) {
    return(if (interval == "none") band$estimate else band)
  }
  if (interval != "none") {
    return(cbind(class = object$classes, band))
  }
  matrix(
    band$estimate,
    ncol = length(object$classes), byrow = TRUE,
    dimnames = list(NULL, object$classes)
  )
}

new_observations <- function(fit, newdata) {
  newdata <- check_table(newdata)
  column <- function(expr, wanted = TRUE) {
    if (is.null(expr) || !wanted) {
      return(rep(1, nrow(newdata)))
    }
    values <- unname(numeric_column(expr, newdata))
    check_numbers(values, 0, missing_ok = TRUE, arg = expression_name(expr))
  }
  list(
    x = do.call(cbind, lapply(fit$terms$x, column)),
    predators = column(fit$terms$predators, uses_predators(fit$type)),
    effort = column(fit$terms$effort, all(all.vars(fit$terms$effort) %in% names(newdata)))
  )
}

response_band <- function(fit, problem, interval, level, n = 1000, seed = NULL,
                          threads = getOption("predation.threads", 2), ...) {
  check_no_dots(...)
  estimate <- drop(evaluate_working(problem, fit$working)$means)
  estimate[is.na(problem$x + rep(problem$predators + problem$effort, each = problem$classes))] <- NA
  if (interval == "none") {
    return(new_table(estimate = estimate))
  }
  if (interval == "bootstrap") {
    check_memory(
      24 * check_count(n) * length(estimate), "These predictions", "Use fewer refits or rows."
    )
    means <- t(
      evaluate_working(problem, resample_response(fit, n, seed, threads))$means + 0 * estimate
    )
    warn_small_study(fit, "bootstrap")
    spread <- replicate_summary(means, widened_level(fit, level), 1L)
    return(new_table(estimate = estimate, !!!spread[1:3]))
  }
  se <- delta_errors(working_slopes(problem, fit$working)$means, fit$covariance) + 0 * estimate
  # Maximum likelihood understates a dispersion, as it does a variance.
  if (fit$errors %in% dispersed_errors) {
    se <- se * sqrt(nobs(fit) / (nobs(fit) - length(fit$working)))
  }
  if (interval == "prediction") {
    offered <- pmax(problem$x, 1)
    plain <- observation_variance(fit, estimate, offered)
    se <- sqrt(se^2 + plain * scatter_factors(fit, estimate, offered))
  }
  band <- response_limits(fit, estimate, se, level)
  most <- if (is_trial_errors(fit)) problem$x else Inf
  if (interval == "prediction" && is.null(fit$sigma)) {
    band[3:4] <- count_limits(band, level, most)
  } else if (fit$errors != "normal") {
    band[3:4] <- bounded_limits(band, most)
  }
  if (is_functional(fit$type)) band$conf.low <- pmax(band$conf.low, 0)
  band
}

# Symmetric limits, moved to the log scale, or the logit scale if there is a `most`.
bounded_limits <- function(band, most) {
  estimate <- band$estimate
  room <- 1 - estimate / most
  lapply(band[3:4], function(limit) {
    factor <- exp(pmin((limit - estimate) / (estimate * room), 700))
    moved <- estimate * factor / (room + (1 - room) * factor)
    ifelse(estimate > 0 & room > 0, moved, pmin(pmax(limit, 0), most))
  })
}

# Limits for a new count, from a negative binomial with its mean and variance; or the normal curve,
# widened to whole counts, where the prey can run out.
count_limits <- function(band, level, most) {
  mean <- pmax(band$estimate, 0)
  size <- ifelse(band$std.error^2 > mean, mean^2 / (band$std.error^2 - mean), Inf)
  lapply(c(1 - level, 1 + level) / 2, function(p) {
    if (all(is.infinite(most))) {
      return(stats::qnbinom(p, size = pmax(size, 1e-9), mu = mean))
    }
    pmin(pmax((if (p < 0.5) floor else ceiling)(stats::qnorm(p, mean, band$std.error)), 0), most)
  })
}

#' @export
print.predation_response_fit <- function(x, ...) {
  check_print_dots(...)
  say_response(x$response)
  table <- tidy(x)
  heading <- paste(interval_name(x$level), "(profile)")
  say_table(rlang::list2(
    Term = table$term, Estimate = ifelse(unbounded(x), "unbounded", format_signif(table$estimate)),
    SE = format_signif(table$std.error, 3),
    !!heading := format_interval(
      table$conf.low, table$conf.high, format_signif, 3
    )
  ))
  cat("\n")
  if (!any(unbounded(x))) say_saturation(x$response)
  say_range(x$response)
  fit <- glance(x)
  classes <- if (length(x$classes) > 1) paste(" for", x$classes)
  say(
    "n = ", format_count(fit$n), if (!is.null(x$packs)) paste(" from", count_of(x$packs, "pack")),
    ", ", sub("_", " ", x$errors), " errors",
    if (!is.na(fit$size)) paste0(" (size ", format_signif(fit$size, 3), ")"),
    if (!is.na(fit$dispersion)) paste0(", dispersion = ", format_fixed(fit$dispersion, 1)),
    ", AICc = ", format_fixed(fit$AICc, 2), ", R2 = ",
    toString(paste0(format_fixed(class_r_squared(x), 2), classes))
  )
  say_notes(c(
    if (!x$converged) "The fit did not converge.",
    overdispersion_note(x) %||% scatter_note(x),
    x$notes
  ))
  invisible(x)
}
