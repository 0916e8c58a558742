# Profile-likelihood intervals, and what they say about the parameters.

at_bound <- function(fit) fit$working <= fit$problem$lower

is_trial_errors <- function(fit) fit$errors %in% trial_errors

# An estimate that is infinite in all but name.
unbounded <- function(fit) {
  form <- working_forms[fit$problem$form + 1]
  bound <- at_bound(fit)
  (form == "inverse" & bound) | (form == "relative" & bound[1] & !bound)
}

# A spread that was estimated costs degrees of freedom.
residual_df <- function(fit) {
  if (!is.null(fit$packs)) {
    return(fit$packs - 1)
  }
  if (fit$errors %in% c("poisson", "binomial")) Inf else length(fit$y) - length(fit$working)
}

# How many standard errors lie between an estimate and its limit.
critical_value <- function(fit, level) {
  tail <- (1 + level) / 2
  if (is.null(fit$scatter) || !is.null(fit$packs)) {
    return(stats::qt(tail, residual_df(fit)))
  }
  # The wider of the quasi-likelihood limit and the plain one. A dispersion above 1 is already in
  # the standard error.
  quasi <- stats::qt(tail, fit$scatter$df) * sqrt(min(fit$scatter$dispersion, 1))
  max(quasi, stats::qnorm(tail))
}

response_limits <- function(fit, estimate, se, level) {
  margin <- critical_value(fit, level) * se
  new_table(
    estimate = estimate, std.error = se, conf.low = estimate - margin, conf.high = estimate + margin
  )
}

profile_limits <- function(fit, level) {
  # With an estimated variance the cut-off follows t, as it does for nls().
  effect <- fit$design_effect %||% rep(1, length(fit$working))
  cutoff <- critical_value(fit, level)^2 * pmax(effect, 1, na.rm = TRUE)
  if (!fit$errors %in% c("poisson", "binomial")) {
    cutoff <- length(fit$y) * log1p(cutoff / (length(fit$y) - length(fit$working)))
  }
  limits <- vapply(seq_along(fit$working), function(k) {
    sort(c(profile_limit(fit, k, -1, cutoff[k]), profile_limit(fit, k, 1, cutoff[k])))
  }, double(2))
  list(low = limits[1, ], high = limits[2, ])
}

# Walks one way along the parameter (or its inverse), doubling the step until the fit is too poor.
profile_limit <- function(fit, k, side, cutoff) {
  problem <- fit$problem
  form <- working_forms[problem$form[k] + 1]
  natural <- if (form == "inverse") function(x) 1 / x else identity
  here <- natural(fit$coefficients[[k]])
  unit <- problem$scale[k] / if (form == "relative") problem$scale[1] else 1
  least <- if (is.finite(problem$lower[k])) 0 else -Inf
  latest <- fit$working
  excess <- function(position) {
    problem[c("pinned", "pinned_value")] <- list(
      k - 1L, natural(max(position, problem$lower[k] * unit))
    )
    profile <- maximise_likelihood(problem, cbind(latest, fit$starts[, 1]))
    if (is.finite(profile$loglik)) latest <<- profile$working
    min(2 * (fit$loglik - profile$loglik) - cutoff, 1e10)
  }
  step <- if (unbounded(fit)[k] && form == "relative") here else max(0.2 * abs(here), 0.02 * unit)
  root <- walk_to_root(excess, here, side * step, least, 1e-9 * unit)
  # So far out, the fit worsens only because another parameter has met the edge of the search.
  endless <- c(plain = FALSE, inverse = root < 1e-6 * unit, relative = root > 1e6 * unit)
  if (endless[[form]]) Inf else natural(root)
}

# Where `excess` first turns positive, or the end of the range if it never does.
walk_to_root <- function(excess, here, step, least, tolerance) {
  for (attempt in 1:45) {
    beyond <- max(here + step, least)
    if (excess(beyond) > 0) {
      tolerance <- min(1e-9 * abs(step), tolerance)
      return(or_null(stats::uniroot(excess, sort(c(here, beyond)), tol = tolerance)$root) %||% here)
    }
    if (beyond == least) break
    here <- beyond
    step <- 2 * step
  }
  if (step < 0) least else Inf
}

identification_notes <- function(fit) {
  names <- names(fit$coefficients)
  meaning <- c(
    h = "the data show no saturation",
    a = "the data do not show kills falling as prey become scarce",
    c = "the data show no interference", m = "the data show no interference",
    maximum = "the data show no saturation", threshold = "the data show no threshold",
    half = "the data show no rise with prey", level = "there are no predators"
  )[sub("_.*", "", names)]
  if (fit$type == "beddington") {
    meaning[1] <- "the data cannot tell this curve from a ratio-dependent one"
  }
  endless <- unbounded(fit)
  zero <- at_bound(fit) & !endless
  open <- is.infinite(fit$limits$high) | is.infinite(fit$limits$low)
  may_be_zero <- fit$limits$low == 0 & names != "threshold"
  notes <- ifelse(zero, paste0(names, " is at its bound of 0: ", meaning, "."),
    ifelse(endless | open, paste0("The data cannot identify ", names, ": it has no upper limit."),
      ifelse(may_be_zero, paste0("The data cannot tell ", names, " from 0."), NA)
    )
  )
  if (endless[1]) notes[1] <- paste0(names[1], " is unbounded: ", meaning[1], ".")
  c(
    if (anyNA(fit$covariance)) {
      "The data cannot tell the parameters apart, so there are no standard errors."
    },
    unname(notes[!is.na(notes)]),
    if (fit$errors %in% dispersed_errors && fit$problem$dispersion == 0) {
      paste(
        "The counts vary no more than", if (is_trial_errors(fit)) "binomial" else "Poisson", "ones."
      )
    }
  )
}
