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

wider_errors <- c(poisson = "negative_binomial", binomial = "beta_binomial")

is_overdispersed <- function(fit) {
  fit$errors %in% names(wider_errors) && is.null(fit$packs) && response_dispersion(fit)$excess
}

overdispersion_note <- function(fit) {
  if (!is_overdispersed(fit)) {
    return(NULL)
  }
  # A fit saved by an earlier version has no `scatter`, and keeps the limits that it had.
  effect <- if (is.null(fit$scatter)) {
    "so the limits are too narrow. Use"
  } else {
    "and the limits are widened for that, but AICc is not. To model the scatter, use"
  }
  paste0(
    "The counts are overdispersed (Pearson dispersion ",
    format_fixed(response_dispersion(fit)$ratio, 1), "), ", effect,
    " errors = \"", wider_errors[fit$errors], "\"."
  )
}

scatter_note <- function(fit) {
  if (!is.null(fit$scatter) && is.null(fit$packs)) {
    kind <- if (is_trial_errors(fit)) "binomial" else "Poisson"
    paste("The limits allow for counts that vary more than", kind, "ones.")
  }
}

# If rows differ in their true rates, a count's variance is multiplied by 1 + d k. This is k: the
# mean of a Poisson count, or one less than the prey offered.
room_for_scatter <- function(fit, means, offered) {
  if (is_trial_errors(fit)) pmax(offered - 1, 0) else pmax(means, 0)
}

# Pearson's `dispersion` of a Poisson or binomial fit, its `df`, and the `typical` k of the rows
# that it rests on. NULL where the data cannot show extra scatter, as with one prey a trial.
extra_scatter <- function(fit) {
  if (!fit$errors %in% names(wider_errors)) {
    return(NULL)
  }
  informative <- observation_variance(fit, fit$fitted.values, fit$problem$x) > 0
  room <- room_for_scatter(fit, fit$fitted.values, fit$problem$x)[informative]
  df <- sum(informative) - length(fit$working)
  if (df > 0 && any(room > 0)) {
    list(dispersion = response_dispersion(fit)$ratio, df = df, typical = mean(room))
  }
}

# What each count's variance is multiplied by. The excess may be the same in every row, or grow with
# k. A small study cannot tell which, so each row takes the larger:
#   1 + (dispersion - 1) max(1, k / typical k).
scatter_factors <- function(fit, means, offered) {
  if (is.null(fit$scatter)) {
    return(1)
  }
  excess <- max(fit$scatter$dispersion - 1, 0)
  relative <- room_for_scatter(fit, means, offered) / fit$scatter$typical
  1 + excess * pmax(relative, 1)
}

# The covariance becomes V (sum_i factor_i s_i s_i') V, for each row's standard slopes s_i.
allow_for_scatter <- function(fit) {
  factors <- scatter_factors(fit, fit$fitted.values, fit$problem$x)
  shifts <- standard_slopes(fit) %*% fit$covariance
  fit <- with_wider_covariance(fit, crossprod(shifts * sqrt(factors)))
  # A parameter with no standard error still has a profile.
  fit$design_effect[is.na(fit$design_effect)] <- max(factors)
  fit
}

# Sets each parameter's design effect too, for its profile.
with_wider_covariance <- function(fit, covariance) {
  slopes <- working_slopes(fit$problem, fit$working)$parameters
  fit$design_effect <- (delta_errors(slopes, covariance) / delta_errors(slopes, fit$covariance))^2
  fit$covariance <- covariance
  fit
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
  with_wider_covariance(fit, covariance)
}
