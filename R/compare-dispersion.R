# Overdispersion in a set of fits to counts.

# Of the fit with the most parameters, if that is a Poisson or binomial one that can show it.
global_dispersion <- function(fits, k) {
  fit <- fits[[which.max(k)]]
  family <- fit_family(fit)
  binary <- family == "binomial" && !inherits(fit, "predation_result") && all(fit_weights(fit) <= 1)
  if (!family %in% c("poisson", "binomial") || binary) {
    return(NULL)
  }
  pearson <- or_null(stats::na.omit(residuals(fit, type = "pearson")))
  if (!is.null(pearson)) dispersion_test(pearson, length(pearson) - max(k))
}

check_c_hat <- function(c_hat) {
  if (identical(c_hat, "estimate")) c_hat else check_number(c_hat, 1)
}

# `c_hat` as a number. `given` says whether the user chose it.
settle_c_hat <- function(c_hat, fits, given) {
  k <- vapply(fits, function(fit) as.double(attr(or_null(logLik(fit)), "df") %||% 0), 0)
  dispersion <- global_dispersion(fits, k)
  if (identical(c_hat, "estimate")) {
    if (is.null(dispersion) || is.na(dispersion$ratio)) {
      stop_input("{.arg c_hat} can be estimated only from Poisson counts, or binomial ones of
        several
        trials, with more rows than parameters.")
    }
    return(max(dispersion$ratio, 1))
  }
  own_spread <- !vapply(fits, fit_family, "") %in% c("poisson", "binomial") &
    !vapply(fits, inherits, TRUE, c("coxph", "predation_heisey_fuller", "predation_cause_hazards"))
  if (c_hat > 1 && any(own_spread)) {
    warn_user(
      "{.val {names(fits)[own_spread]}} estimate{?s/} {?its/their} own spread, so {.arg c_hat}
        counts
        it twice."
    )
  }
  if (!given && isTRUE(dispersion$excess) && !any(own_spread)) {
    warn_user(c(
      "The counts are overdispersed (Pearson dispersion {format_fixed(dispersion$ratio, 1)}), so
        AICc favours too many terms, and the errors of a plain GLM are too small.",
      i = "Use {.code c_hat = \"estimate\"} for QAICc."
    ), "predation_overdispersed")
  }
  c_hat
}
