#' Rank models by AICc
#'
#' Builds the table of Burnham and Anderson for any fits that have [logLik()] and [nobs()], such as
#' those of [lm()], [glm()], [nls()] and this package.
#'
#' With \eqn{k} parameters (the residual variance among them) and \eqn{n} observations,
#' \deqn{AIC_c = -2\log L + 2k + \frac{2k(k+1)}{n-k-1}, \qquad
#'   w_i = \frac{e^{-\Delta_i/2}}{\sum_j e^{-\Delta_j/2}}.}
#' It is undefined when \eqn{n \le k + 1}: such a model gets `NA`, no weight, and a warning. QAICc
#' divides \eqn{\log L} by `c_hat`, counts one more parameter, and multiplies every variance by
#' `c_hat`, but for those of a fitted response, which allow for it already.
#' \eqn{R^2} is \eqn{1 - SSR/SST} on the scale of the response.
#'
#' Fits are comparable only if they describe the same response values. These are refused: fits to
#' different rows; to `y` and `log(y)`; to counts with different weights; and Cox models with
#' different strata.
#'
#' Mixed models from lme4 or nlme show their fixed effects, have no \eqn{R^2}, and predict for a
#' group whose random effects are 0. lme4's REML fits are refitted. \eqn{n} counts rows, not groups.
#' But a term that varies mainly between \eqn{G} groups, or has a slope for each, gets t limits on
#' \eqn{df = G - p} for \eqn{p} such terms, widened by \eqn{\sqrt{G / df}} under maximum likelihood.
#' Predictions take the fewest degrees of freedom of any term.
#'
#' `predict()` averages the models' predictions by weight, on the scale of the response. Its
#' standard error, \eqn{\sqrt{\sum_i w_i (se_i^2 + (\hat y_i - \bar y)^2)}}, includes their
#' disagreement. Its limits average the models' own tail areas (Turek & Fletcher 2012), so they
#' follow t for a small normal sample, and a share stays within 0 and 1.
#'
#' @param ... Named fits, or one list of them.
#' @param c_hat Numeric, at least 1. The overdispersion of count data; above 1 it gives QAICc.
#'   `"estimate"` takes Pearson's dispersion from the model with the most parameters. If it is not
#'   given, and the counts are overdispersed, there is a warning.
#' @param coefficients Logical. Add a column of each model's coefficients and standard errors?
#' @return A data frame, best model first: `model`, `n`, `k`, `logLik`, `AICc` (or `QAICc`),
#'   `delta`, `weight`, `r.squared`, and `evidence.ratio` (the best model's weight over this one's).
#'   `tidy(x, "coefficients")` has a row a coefficient, `attr(x, "fits")` holds the fits by name,
#'   and `plot()` shows the weights. `predict()` gives `newdata` with `estimate`, `std.error`,
#'   `conf.low` and `conf.high`.
#' @source Burnham, K. P. & Anderson, D. R. (2002) *Model Selection and Multimodel Inference*, 2nd
#'   edition. Springer.
#'
#'   Turek, D. & Fletcher, D. (2012) Model-averaged Wald confidence intervals. *Computational
#'   Statistics & Data Analysis* 56, 2809-2815.
#' @seealso [candidate_models()], [compare_curves()] and [aicc_from_table()].
#' @examples
#' # A car's stopping distance, by its speed. The search for a and b starts from 1.
#' ranking <- aicc_table(
#'   constant = lm(dist ~ 1, cars),
#'   linear = lm(dist ~ speed, cars),
#'   power = nls(dist ~ a * speed^b, cars, start = c(a = 1, b = 1))
#' )
#' ranking
#' predict(ranking, data.frame(speed = c(10, 20)))
#' @concept Akaike
#' @concept QAICc
#' @concept model selection
#' @concept model averaging
#' @export
aicc_table <- function(..., c_hat = 1, coefficients = FALSE) {
  fits <- rlang::dots_list(..., .named = TRUE)
  if (length(fits) == 1 && is.list(fits[[1]]) && !is.object(fits[[1]])) {
    fits <- fits[[1]]
    unnamed <- !nzchar(rlang::names2(fits))
    names(fits)[unnamed] <- paste0("model", which(unnamed))
  }
  if (length(fits) == 0) stop_input("Give the fits to compare.")
  check_distinct(names(fits), "model name")
  ranked_fits(fits, check_c_hat(c_hat), !missing(c_hat), check_flag(coefficients))
}

ranked_fits <- function(fits, c_hat, c_hat_given, coefficients) {
  fits <- without_reml(fits)
  check_comparable(Map(fit_facts, fits, names(fits)))
  c_hat <- settle_c_hat(c_hat, fits, c_hat_given)
  warn_yearly_terms(fits)
  table <- rank_fits(fits, c_hat)
  if (coefficients) table$coefficients <- coefficient_text(fits[table$model], c_hat)
  table
}

# Where years differ for reasons of their own, any yearly covariate seems to explain some of that.
warn_yearly_terms <- function(fits) {
  varying <- vapply(fits, function(fit) {
    causes <- if (inherits(fit, "predation_cause_hazards")) fit$fits
    any(vapply(causes, function(own) {
      any(diag(own$years$added %||% matrix(0))[-1] > 0.5 * diag(own$covariance), na.rm = TRUE)
    }, logical(1)))
  }, logical(1))
  if (any(varying) && length(fits) > 1) {
    warn_user(c(
      "AICc counts deaths and not years, so it favours the yearly terms of
        {.val {names(fits)[varying]}} too much.",
      i = "Judge those terms by their limits, which allow for the differences between years."
    ), "predation_few_years")
  }
}

rank_fits <- function(fits, c_hat = 1) {
  facts <- Map(fit_facts, fits, names(fits))
  fact <- function(name) vapply(facts, `[[`, 0, name)
  table <- rank_models(new_table(
    model = names(fits), n = fact("n"), k = fact("k") + (c_hat > 1), logLik = fact("logLik"),
    r.squared = fact("r.squared")
  ), c_hat)
  new_aicc_table(table, fits, c_hat = if (c_hat > 1) c_hat)
}

new_aicc_table <- function(table, fits = NULL, class = NULL, ...) {
  structure(table, fits = fits, ..., class = c(class, "predation_aicc", "data.frame"))
}

# subset() names the columns too, which would otherwise drop the fits.
#' @export
`[.predation_aicc` <- function(x, ...) {
  part <- NextMethod()
  if (is.data.frame(part) && identical(names(part), names(x))) {
    for (name in setdiff(names(attributes(x)), names(attributes(part)))) {
      attr(part, name) <- attr(x, name)
    }
  }
  part
}

small_sample_aic <- function(loglik, n, k) {
  ifelse(n > k + 1, -2 * loglik + 2 * k * n / (n - k - 1), NA_real_)
}

# Adds the criterion and what follows from it to `model`, `n`, `k`, `logLik` and any other columns.
rank_models <- function(table, c_hat = 1, where = "") {
  aicc <- small_sample_aic(table$logLik / c_hat, table$n, table$k)
  crowded <- table$n <= table$k + 1 & !is.na(table$logLik)
  if (any(crowded)) {
    warn_user(c(
      "{.val {table$model[crowded]}} {?has/have} too many parameters for the data{where}.",
      i = "AICc needs n above k + 1, so it is NA and carries no weight."
    ))
  }
  best <- min(aicc, Inf, na.rm = TRUE)
  # Perfect fits have an AICc of -Inf, and tie.
  delta <- ifelse(aicc == best, 0, aicc - best) + 0
  criterion <- if (c_hat > 1) "QAICc" else "AICc"
  ranked <- new_table(
    !!!table[c("model", "n", "k", "logLik")], !!criterion := aicc,
    delta = delta, weight = exp(-delta / 2) / sum(exp(-delta / 2), na.rm = TRUE),
    !!!table[setdiff(names(table), c("model", "n", "k", "logLik"))], evidence.ratio = exp(delta / 2)
  )
  take_rows(ranked, order(aicc))
}

#' AICc from a published table
#'
#' Recomputes a table of least-squares models from what a paper prints, to check it or to add
#' weights.
#'
#' For normal errors \eqn{\log L = -\frac{n}{2}(\log(2\pi\,SSR/n) + 1)}. Since
#' \eqn{SSR = (1 - R^2)\,SST}, and \eqn{SST} is common to the models, \eqn{R^2} gives the same
#' deltas and weights, though not `logLik` or `AICc` themselves. Rounding in the printed values
#' limits the agreement: 0.005 in \eqn{R^2} moves AICc by about \eqn{0.005\,n/(1 - R^2)}.
#'
#' @param n Integer. The number of observations.
#' @param k Integers. Each model's number of parameters, counting the residual variance.
#' @param ssr,r_squared Numeric. Each model's sum of squared residuals, or its \eqn{R^2}; give one.
#' @param model Character. The models' names.
#' @param published Numeric. The printed deltas, to be shown beside the computed ones.
#' @return A table as from [aicc_table()], with `published.delta` if that was given.
#' @source Burnham, K. P. & Anderson, D. R. (2002) *Model Selection and Multimodel Inference*, 2nd
#'   edition. Springer.
#' @examples
#' # Selection for elk calves, from Table 1 of Hoy et al. (2021): 12 years, and each model's
#' # number of parameters, R squared and published difference in AICc.
#' aicc_from_table(
#'   n = 12, k = c(2, 3, 3, 3), r_squared = c(0, 0.04, 0.07, 0.34),
#'   model = c("null", "frequency", "winter", "wolf"), published = c(1.4, 4.6, 4.2, 0)
#' )
#' @export
aicc_from_table <- function(n, k, ssr = NULL, r_squared = NULL, model = NULL, published = NULL) {
  n <- check_count(n)
  k <- check_numbers(k, 1)
  if (is.null(ssr) == is.null(r_squared)) stop_input("Give either {.arg ssr} or {.arg r_squared}.")
  if (!is.null(ssr)) ssr <- check_numbers(ssr, 0, open = TRUE)
  if (!is.null(r_squared)) r_squared <- check_numbers(r_squared, max = 1, open = TRUE)
  if (!is.null(published)) published <- check_numbers(published, missing_ok = TRUE)
  if (is.factor(model)) model <- as.character(model)
  if (!is.null(model)) model <- check_labels(model, "model")
  rows <- common_length(
    k = k, ssr = ssr, r_squared = r_squared, model = model, published = published
  )
  table <- rank_models(new_table(
    model = model %||% names(ssr %||% r_squared) %||% paste0("model", seq_len(rows)), n = n, k = k,
    logLik = normal_loglik(ssr %||% (1 - r_squared), n), r.squared = r_squared %||% NA_real_,
    ssr = ssr, published.delta = published
  ))
  if (is.null(ssr)) table[names(table) %in% c("logLik", "AICc")] <- NA_real_
  new_aicc_table(table)
}

normal_loglik <- function(ssr, n) -n / 2 * (log(2 * pi * ssr / n) + 1)
