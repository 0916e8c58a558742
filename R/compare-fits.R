# What a model table needs from a fit of any class.

fit_facts <- function(fit, name) {
  if (inherits(fit, "predation_population_fit")) {
    stop_input(
      "{.val {name}} is a Bayesian fit, which has no AICc. Use {.fn rank_hypotheses} for those."
    )
  }
  loglik <- or_null(logLik(fit))
  n <- or_null(nobs(fit)) %||% attr(loglik, "nobs")
  if (length(loglik) != 1 || length(attr(loglik, "df")) != 1 || length(n) != 1) {
    stop_input(
      "{.val {name}} is not a fit with {.fn logLik} and {.fn nobs}: it is {describe(fit)}."
    )
  }
  if (is.na(loglik)) {
    stop_input(c(
      "{.val {name}} has no likelihood.",
      i = "For a quasi family, fit the plain one and give the overdispersion as {.arg c_hat}."
    ))
  }
  part <- function(element) or_null(fit[[element]])
  response <- fit_response(fit)
  fitted <- or_null(as.vector(part("fitted.values") %||% stats::na.omit(stats::fitted(fit))))
  weights <- fit_weights(fit) %||% rep(1, length(response))
  matched <- length(response) > 0 && all(lengths(list(fitted, weights)) == length(response))
  discrete <- grepl("poisson|binomial", fit_family(fit))
  # A mixed model's fitted values include its random effects, so their R2 is of another kind.
  explained <- if (inherits(fit, "predation_response_fit")) {
    mean(class_r_squared(fit))
  } else if (matched && !is_mixed(fit)) {
    r_squared(response, fitted, weights)
  }
  list(
    n = as.double(n), k = as.double(attr(loglik, "df")), logLik = as.double(loglik),
    r.squared = explained %||% NA_real_, response = response,
    omitted = as.integer(part("na.action")), discrete = discrete,
    trials = if (discrete) sort(as.double(weights)), likelihood = likelihood_kind(fit),
    restricted = identical(part("method"), "REML")
  )
}

fit_family <- function(fit) {
  fold_case((or_null(stats::family(fit)$family) %||% or_null(fit[["errors"]]) %||% "normal")[1])
}

fit_weights <- function(fit) {
  if (inherits(fit, "merMod")) {
    return(stats::weights(fit))
  }
  or_null(fit[["prior.weights"]]) %||% or_null(fit[["weights"]])
}

# Likelihoods can be compared only if this is the same.
likelihood_kind <- function(fit) {
  if (inherits(fit, "coxph")) {
    terms <- stats::terms(fit)
    strata <- as.list(attr(terms, "variables"))[1 + attr(terms, "specials")$strata]
    return(paste0(
      "a partial likelihood (", fit$method, " ties; ",
      if (length(strata) > 0) some_of(sort(vapply(strata, deparse1, ""))) else "no strata",
      if (!is.null(fit$weights)) paste("; weights that sum to", format_signif(sum(fit$weights))),
      ")"
    ))
  }
  if (inherits(fit, "glmerMod") && lme4::getME(fit, "devcomp")$dims[["nAGQ"]] > 1) {
    return("lme4's quadrature likelihood (nAGQ above 1), which leaves out a constant")
  }
  or_null(fit[["likelihood"]]) %||% "a full likelihood"
}

fit_response <- function(fit) {
  response <- if (inherits(fit, "nls")) fit$m$lhs() else or_null(fit[["y"]])
  if (inherits(fit, "merMod")) response <- lme4::getME(fit, "y")
  response <- response %||% or_null(stats::model.response(stats::model.frame(fit))) %||%
    or_null(stats::na.omit(stats::fitted(fit) + stats::residuals(fit, type = "response")))
  or_null(as.double(unclass(response)))
}

check_comparable <- function(facts) {
  known <- lengths(lapply(facts, `[[`, "response")) > 0
  sizes <- vapply(facts, `[[`, 0, "n")
  omitted <- unique(Filter(length, lapply(facts, `[[`, "omitted")))
  if (any(sizes != sizes[1]) || length(omitted) > 1) {
    stop_input(c(
      "The fits use different rows, so their AICc cannot be compared.",
      x = "Observations: {some_of(paste(names(facts), sizes))}.",
      i = "Missing values are the usual cause. Remove incomplete rows, and fit every model again."
    ))
  }
  kinds <- vapply(facts, `[[`, "", "likelihood")
  if (any(kinds != kinds[1])) {
    stop_input(c(
      "The fits have different kinds of likelihood, so their AICc cannot be compared.",
      bullets(paste(names(kinds), "has", kinds)[!duplicated(kinds)], "x")
    ))
  }
  responses <- lapply(facts[known], function(fact) sort(fact$response))
  same <- vapply(
    responses, function(x) isTRUE(all.equal(x, responses[[1]], tolerance = 1e-9)), TRUE
  )
  if (!all(same)) {
    stop_input(c(
      "{.val {names(same)[!same]}} and {.val {names(same)[1]}} have different response values.",
      i = "AICc cannot compare {.code y} with {.code log(y)}. {.fn compare_curves} fits power and
        exponential curves on the scale of the response."
    ))
  }
  trials <- Filter(length, lapply(facts, `[[`, "trials"))
  same <- vapply(trials, function(x) isTRUE(all.equal(x, trials[[1]])), TRUE)
  if (!all(same)) {
    stop_input(c(
      "{.val {names(same)[!same]}} and {.val {names(same)[1]}} have different weights.",
      i = "For counts and shares, weights say how many trials there were. Give every fit the same."
    ))
  }
  if (length(facts) > 1) warn_doubtful(facts, known)
}

warn_doubtful <- function(facts, known) {
  flagged <- function(name) names(facts)[vapply(facts, `[[`, TRUE, name)]
  if (!all(known)) {
    warn_user("Could not check that {.val {names(facts)[!known]}} {?has/have} the same response.")
  }
  if (!length(flagged("discrete")) %in% c(0, length(facts))) {
    warn_user(c(
      "{.val {flagged('discrete')}} treat{?s/} the response as counts, and the rest as continuous.",
      i = "A probability and a density compare only roughly, and not at all for small counts."
    ))
  }
  if (length(flagged("restricted")) > 0) {
    warn_user("{.val {flagged('restricted')}} used REML, which cannot compare fixed effects.")
  }
}
