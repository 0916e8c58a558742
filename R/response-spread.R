# How observations scatter about a fitted response, and what that means for its parameters.

# The variance of an observation about its expected value.
observation_variance <- function(fit, means, offered) {
  switch(fit$errors,
    normal = rep(fit$sigma^2, length(means)),
    lognormal = (fit$sigma * means)^2,
    binomial = ,
    beta_binomial = pmax(means * (1 - means / pmax(offered, 1)), 0) *
      (1 + fit$problem$dispersion * offered) / (1 + fit$problem$dispersion),
    means * (1 + fit$problem$dispersion * means)
  )
}

pearson_residuals <- function(fit) {
  means <- fit$fitted.values
  variance <- observation_variance(replace(fit, "sigma", 1), means, fit$problem$x)
  gap <- if (fit$errors == "lognormal") means * log(fit$y / means) else fit$y - means
  ifelse(variance > 0, gap / sqrt(variance), 0)
}

deviance_residuals <- function(fit) {
  if (!is.null(fit$sigma)) {
    return(pearson_residuals(fit))
  }
  gain <- count_loglik(fit$problem, fit$y) - count_loglik(fit$problem, fit$fitted.values)
  sign(fit$y - fit$fitted.values) * sqrt(pmax(2 * gain, 0))
}

response_dispersion <- function(fit) {
  informative <- sum(observation_variance(fit, fit$fitted.values, fit$problem$x) > 0)
  dispersion_test(pearson_residuals(fit), informative - length(fit$working))
}

overdispersion_note <- function(fit) {
  wider <- c(poisson = "negative_binomial", binomial = "beta_binomial")[fit$errors]
  if (!is.na(wider) && is.null(fit$packs) && response_dispersion(fit)$excess) {
    paste0(
      "The counts are overdispersed (Pearson dispersion ",
      format_fixed(response_dispersion(fit)$ratio, 1), "), so the limits are too narrow. Use ",
      "errors = \"", wider, "\"."
    )
  }
}

# The slope of each expected value for each working value, over the observation's SD.
standard_slopes <- function(fit) {
  variance <- observation_variance(replace(fit, "sigma", 1), fit$fitted.values, fit$problem$x)
  slopes <- working_slopes(fit$problem, fit$working)$means / sqrt(variance)
  slopes[!(variance > 0), ] <- 0
  slopes
}

inverse_information <- function(slopes) {
  information <- crossprod(slopes)
  size <- outer(sqrt(diag(information)), sqrt(diag(information)))
  or_null(solve(information / size, tol = 1e-11) / size) %||% (NA * information)
}

# The jackknife covariance that leaves out a pack at a time, to first order (Bell & McCaffrey 2002).
# A few packs can agree by luck, so in no direction is it less than that of independent rows.
pack_covariance <- function(fit, pack) {
  slopes <- standard_slopes(fit)
  residuals <- pearson_residuals(fit)
  cells <- split(seq_along(residuals), rep(pack, each = fit$problem$classes))
  shifts <- vapply(cells, function(own) {
    score <- crossprod(slopes[own, , drop = FALSE], residuals[own])
    drop(inverse_information(slopes[-own, , drop = FALSE]) %*% score)
  }, double(ncol(slopes)))
  jackknife <- tcrossprod(matrix(shifts, ncol(slopes))) * (1 - 1 / length(cells))
  root <- or_null(t(chol(fit$covariance)))
  if (is.null(root) || anyNA(jackknife)) {
    return(NULL)
  }
  relative <- eigen(forwardsolve(root, t(forwardsolve(root, jackknife))), symmetric = TRUE)
  tcrossprod(root %*% relative$vectors %*% diag(sqrt(pmax(relative$values, 1)), ncol(slopes)))
}

# Widens the covariance, and sets each parameter's design effect for its profile.
allow_for_packs <- function(fit, pack, where) {
  fit$packs <- length(unique(pack))
  covariance <- if (fit$packs > 1) pack_covariance(fit, pack)
  if (is.null(covariance)) {
    stop_input(c(
      "The {count_of(fit$packs, 'pack')}{where} cannot show how well the {.val {fit$type}} curve is
        known: without one of them, the rest do not determine it.",
      i = "Use a simpler {.arg type}; or leave out {.arg pack}, for limits that hold only for these
        packs."
    ))
  }
  slopes <- working_slopes(fit$problem, fit$working)$parameters
  fit$design_effect <- (delta_errors(slopes, covariance) / delta_errors(slopes, fit$covariance))^2
  fit$covariance <- covariance
  fit
}
