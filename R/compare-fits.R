# What a model table needs from a fit of any class.

fit_facts <- function(fit, name) {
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
  weights <- part("prior.weights") %||% part("weights") %||% rep(1, length(response))
  matched <- length(response) > 0 && all(lengths(list(fitted, weights)) == length(response))
  family <- or_null(stats::family(fit)$family) %||% part("errors") %||% "normal"
  list(
    n = as.double(n), k = as.double(attr(loglik, "df")), logLik = as.double(loglik),
    r.squared = if (matched) r_squared(response, fitted, weights) else NA_real_,
    response = response, omitted = as.integer(part("na.action")),
    discrete = grepl("poisson|binomial", fold_case(family[1])),
    restricted = identical(part("method"), "REML") ||
      isTRUE(or_null(fit@devcomp$dims[["REML"]] > 0))
  )
}

fit_response <- function(fit) {
  response <- if (inherits(fit, "nls")) fit$m$lhs() else or_null(fit[["y"]])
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

coefficient_table <- function(fit) {
  estimate <- or_null(coef(fit))
  if (!is.numeric(estimate)) estimate <- double()
  se <- or_null(sqrt(diag(as.matrix(vcov(fit))))[names(estimate)])
  new_table(term = as.character(names(estimate)), estimate = estimate, std.error = se %||% NA_real_)
}

coefficient_text <- function(fits) {
  vapply(fits, function(fit) {
    terms <- coefficient_table(fit)
    paste(
      sprintf(
        "%s %s (%s)", terms$term, format_signif(terms$estimate, 3),
        format_signif(terms$std.error, 2)
      ),
      collapse = "; "
    )
  }, "", USE.NAMES = FALSE)
}

# Predictions on the scale of the response, with standard errors where the fit can give them.
fit_predictions <- function(fit, newdata) {
  if (inherits(fit, "predation_result")) {
    return(predict(fit, newdata, interval = "confidence")[c("estimate", "std.error")])
  }
  if (inherits(fit, "nls")) {
    curve <- function(theta) {
      eval(stats::formula(fit)[[3]], c(as.list(theta), newdata), environment(stats::formula(fit)))
    }
    slopes <- or_null(numeric_slopes(curve, coef(fit), sqrt(diag(vcov(fit)))))
    se <- if (!is.null(slopes)) delta_errors(slopes, vcov(fit))
    return(new_table(estimate = as.vector(predict(fit, newdata)), std.error = se %||% NA_real_))
  }
  predicted <- or_null(
    predict(fit, newdata, type = "response", se.fit = TRUE)
  ) %||% predict(fit, newdata)
  if (!is.list(predicted)) predicted <- list(fit = predicted, se.fit = NA_real_)
  new_table(estimate = as.vector(predicted$fit), std.error = as.vector(predicted$se.fit))
}
