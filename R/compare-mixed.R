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

# Each fixed effect's degrees of freedom. A term that is the same within each of G groups, or has a
# slope for each, is judged on those groups. Maximum likelihood divides their scatter by G and not
# by df, which the `widening` undoes.
mixed_support <- function(fit) {
  if (inherits(fit, "lme")) {
    groups <- fit$dims$ngrps[[fit$dims$Q]]
    df <- fit$fixDF$X
    intercept <- names(df) == "(Intercept)"
    df[intercept] <- min(df, groups - 1)
    return(list(df = df, widening = if (fit$method == "ML") sqrt(pmax(groups / df, 1)) else 1))
  }
  x <- lme4::getME(fit, "X")
  df <- rep(limits_df(fit), ncol(x))
  widening <- rep(1, ncol(x))
  slopes <- lme4::getME(fit, "cnms")
  for (name in names(lme4::getME(fit, "flist"))) {
    group <- lme4::getME(fit, "flist")[[name]]
    between <- colSums(abs(x - x[match(group, group), , drop = FALSE]) > 1e-9 * abs(x)) == 0
    own <- nlevels(group) - ifelse(between, sum(between), 1)
    fewer <- (between | colnames(x) %in% unlist(slopes[names(slopes) == name])) & own < df
    df[fewer] <- own[fewer]
    if (!lme4::isREML(fit)) widening[fewer] <- sqrt(nlevels(group) / pmax(own[fewer], 1))
  }
  list(df = df, widening = widening)
}

# For a typical group: one whose random effects are 0.
mixed_predictions <- function(fit, newdata) {
  terms <- stats::delete.response(stats::terms(fit, fixed.only = TRUE))
  levels <- stats::.getXlevels(terms, stats::model.frame(fit))
  newdata <- with_known_labels(newdata, levels)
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
