# Sets up and solves one fit for src/response-fit.c. `observed` holds the matrices `x` and `y` (a
# column a class), and `predators` and `effort`.

error_models <- c(
  "normal", "lognormal", "poisson", "negative_binomial", "binomial", "beta_binomial"
)
trial_errors <- c("binomial", "beta_binomial")
dispersed_errors <- c("negative_binomial", "beta_binomial")
working_forms <- c("plain", "inverse", "relative")

# An inverse cannot reach 0. At this bound its parameter is, in effect, infinite.
least_inverse <- 1e-9

# Each fitted parameter's name, form, typical working size and lower bound, and where to start.
working_layout <- function(type, observed) {
  x <- observed$x
  typical <- function(values) {
    apply(as.matrix(abs(values)), 2, function(v) if (any(v > 0)) mean(v) else 1)
  }
  rate <- typical(observed$y / observed$effort)
  spread <- c(0.5, 0.9, 0.999, 0.1, 0.01, 0.001)
  layout <- function(name, form, scale, starts,
                     lower = ifelse(form == "inverse", least_inverse, 0)) {
    list(
      name = name, form = match(form, working_forms) - 1L, scale = unname(scale), lower = lower,
      starts = starts
    )
  }
  if (!is_functional(type)) {
    size <- typical(if (type == "growth_log") log(x) else x)
    return(switch(type,
      constant = layout("level", "plain", rate, cbind(1)),
      asymptotic = layout(
        c("maximum", "half_saturation", "threshold"), c("inverse", "relative", "plain"),
        c(1, size, size * rate) / rate,
        rbind(
          rep(spread, 3), 1 - spread,
          rep(c(0, 0.9 * min(x), stats::quantile(x, 0.25)) / size, each = 6)
        )
      ),
      layout(
        c("intercept", "slope"), c("plain", "plain"), rate / c(1, size), cbind(c(1, 0), c(0.1, 1)),
        c(-Inf, -Inf)
      )
    ))
  }
  search <- typical(
    if (type == "type3") x^2 else if (is_ratio(type)) x / observed$predators else x
  ) / rate
  classes <- ncol(x)
  starts <- rbind(spread, 1 - spread)[rep(1:2, each = classes), ]
  # Starts that predict few kills are possible even where a binomial caps them.
  starts <- cbind(starts, 4 * starts[, 1:2], 100 * starts[, 1])
  names <- if (is_multi_class(type)) {
    paste(rep(c("a", "h"), each = classes), colnames(x), sep = "_")
  } else {
    c("a", "h")
  }
  forms <- rep(c("inverse", "plain"), each = classes)
  third <- type_facts(type)$third
  if (!is.null(third)) {
    return(layout(
      type_facts(type)$parameters, c(forms, third$form),
      c(search, 1 / rate, third$scale(mean(observed$predators), search)),
      do.call(cbind, lapply(third$starts, rbind, starts))[c(2, 3, 1), ]
    ))
  }
  switch(type,
    type1 = ,
    ratio1 = layout("a", "inverse", search, cbind(1, 100)),
    layout(names, forms, c(search, 1 / rate), starts)
  )
}

response_problem <- function(type, observed, errors, layout) {
  classes <- ncol(observed$x)
  with_observed(list(
    type = type_code(type), classes = classes, errors = match(errors, error_models) - 1L,
    parameters = c(double(2 * classes), if (type == "type3") 2 else 0), dispersion = 0,
    form = layout$form, scale = layout$scale, lower = layout$lower, pinned = -1L, pinned_value = 0,
    typical_predators = exp(mean(log(observed$predators)))
  ), observed)
}

with_observed <- function(problem, observed) {
  problem[c("x", "y", "predators", "effort")] <- list(
    as.vector(t(observed$x)), as.vector(t(observed$y %||% observed$x)), observed$predators,
    observed$effort
  )
  problem
}

evaluate_working <- function(problem, working, search = FALSE) {
  runs <- .Call(C_fit_response, list(problem = problem, working = working, search = search))
  runs$parameters <- runs$parameters[seq_along(problem$form), , drop = FALSE]
  runs
}

# The best fit from any of the starts. It alternates with any dispersion, which
# is nearly independent of the curve.
maximise_likelihood <- function(problem, starts) {
  for (round in 1:100) {
    runs <- evaluate_working(problem, starts, search = TRUE)
    near_best <- runs$deviance <= min(runs$deviance) + 1e-9 * abs(min(runs$deviance))
    best <- order(!near_best, !runs$converged, runs$deviance)[1]
    fit <- list(
      working = runs$working[, best], parameters = runs$parameters[, best],
      means = runs$means[, best], deviance = runs$deviance[best],
      converged = runs$converged[best] == 1,
      dispersion = problem$dispersion
    )
    fit$loglik <- if (is.finite(fit$deviance)) response_loglik(problem, fit$means) else -Inf
    if (!error_models[problem$errors + 1] %in% dispersed_errors || !is.finite(fit$loglik)) break
    problem$dispersion <- best_dispersion(problem, fit$means)
    if (response_loglik(problem, fit$means) - fit$loglik < 1e-9) break
    starts <- if (round == 1) runs$working else fit$working
  }
  fit
}

# Would the fit gain from going past the bound that stands in for infinity?
held_back <- function(problem, fit) {
  edge <- fit$working <= problem$lower & problem$lower > 0
  problem$lower <- problem$lower / 1000
  any(edge) && maximise_likelihood(problem, fit$working)$loglik > fit$loglik + 1e-5
}

best_dispersion <- function(problem, means) {
  loglik <- function(dispersion) response_loglik(replace(problem, "dispersion", dispersion), means)
  # Below 1e-5, rounding swamps the beta-binomial's departure from the binomial.
  least <- 1e-5 / if (error_models[problem$errors + 1] == "beta_binomial") 1 else max(means)
  best <- exp(
    stats::optimize(
      function(x) loglik(exp(x)), log(c(least, 1e4)),
      maximum = TRUE, tol = 1e-7
    )$maximum
  )
  if (loglik(best) > loglik(0) + 1e-6) best else 0
}

response_loglik <- function(problem, means) {
  y <- problem$y
  # As in compare_curves(), rounding must not decide between exact fits.
  normal <- function(residuals, size) {
    normal_loglik(max(sum(residuals^2), length(y) * (1e-11 * size)^2), length(y))
  }
  switch(error_models[problem$errors + 1],
    normal = normal(y - means, max(abs(y))),
    lognormal = normal(log(y / means), 1) - sum(log(y)),
    sum(count_loglik(problem, means))
  )
}

count_loglik <- function(problem, means) {
  y <- problem$y
  size <- 1 / problem$dispersion
  if (!error_models[problem$errors + 1] %in% trial_errors) {
    return(stats::dnbinom(y, size = size, mu = means, log = TRUE))
  }
  offered <- problem$x
  chance <- pmin(means / pmax(offered, 1), 1)
  loglik <- stats::dbinom(y, offered, chance, log = TRUE)
  varies <- is.finite(size) & chance > 0 & chance < 1
  a <- chance[varies] * size
  b <- (1 - chance[varies]) * size
  loglik[varies] <- lchoose(offered, y)[varies] +
    lbeta(y[varies] + a, (offered - y)[varies] + b) - lbeta(a, b)
  loglik
}

# The derivatives of the parameters and of the expected values for each working value.
working_slopes <- function(problem, working) {
  step <- 1e-6 * pmax(abs(working), 1e-4)
  below <- pmax(working - step, problem$lower)
  count <- length(working)
  runs <- evaluate_working(
    problem, working + cbind(diag(step, count), diag(below - working, count))
  )
  lapply(runs[c("parameters", "means")], function(x) {
    (x[, seq_len(count), drop = FALSE] - x[, count + seq_len(count), drop = FALSE]) /
      rep(working + step - below, each = nrow(x))
  })
}
