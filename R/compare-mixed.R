# Mixed models, from the lme4 and nlme packages.

is_mixed <- function(fit) inherits(fit, c("merMod", "lme"))

fixed_effects <- function(fit) {
  if (inherits(fit, "merMod")) lme4::fixef(fit) else fit$coefficients$fixed
}

# REML likelihoods cannot compare fixed effects.
without_reml <- function(fits) {
  restricted <- vapply(fits, function(fit) inherits(fit, "lmerMod") && lme4::isREML(fit), TRUE)
  if (any(restricted) && length(fits) > 1) {
    inform_user(
      "Refitting {.val {names(fits)[restricted]}} by maximum likelihood, in place of REML."
    )
    fits[restricted] <- lapply(fits[restricted], lme4::refitML)
  }
  fits
}

# For a typical group: one whose random effects are 0.
mixed_predictions <- function(fit, newdata) {
  terms <- stats::delete.response(stats::terms(fit, fixed.only = TRUE))
  levels <- stats::.getXlevels(terms, stats::model.frame(fit))
  frame <- stats::model.frame(terms, newdata, xlev = levels, na.action = stats::na.pass)
  design <- stats::model.matrix(terms, frame, attr(lme4::getME(fit, "X"), "contrasts"))
  design <- design[, names(fixed_effects(fit)), drop = FALSE]
  list(
    fit = drop(design %*% fixed_effects(fit)) + (stats::model.offset(frame) %||% 0),
    se.fit = unname(delta_errors(design, as.matrix(vcov(fit))))
  )
}

is_random_term <- function(expr) {
  rlang::is_call(expr, "(") && rlang::is_call(expr[[2]], c("|", "||"))
}

# A formula's `random` terms, and the `formula` without them.
split_random_terms <- function(formula) {
  chain <- operator_chain(formula[[3]], "+")$operands
  random <- vapply(chain, is_random_term, logical(1))
  if (any(vapply(chain[!random], rlang::is_call, logical(1), c("|", "||")))) {
    stop_input("Put a random effect in brackets, as in {.code y ~ snow + (1 | pack)}.")
  }
  if (any(random) && !requireNamespace("lme4", quietly = TRUE)) {
    stop_input("Random effects need a package: run {.code install.packages(\"lme4\")}.")
  }
  formula[[3]] <- Reduce(function(a, b) call("+", a, b), chain[!random]) %||% 1
  list(formula = formula, random = chain[random])
}
