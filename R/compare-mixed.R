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
    return(lme_support(fit))
  }
  x <- lme4::getME(fit, "X")
  df <- rep(limits_df(fit), ncol(x))
  widening <- rep(1, ncol(x))
  slopes <- lme4::getME(fit, "cnms")
  for (name in names(lme4::getME(fit, "flist"))) {
    group <- lme4::getME(fit, "flist")[[name]]
    between <- is_between(x, group, lme4::VarCorr(fit)[[name]][1, 1] / stats::sigma(fit)^2)
    own <- nlevels(group) - ifelse(between, sum(between), 1)
    fewer <- (between | colnames(x) %in% unlist(slopes[names(slopes) == name])) & own < df
    df[fewer] <- own[fewer]
    if (!lme4::isREML(fit)) widening[fewer] <- sqrt(nlevels(group) / pmax(own[fewer], 1))
  }
  list(df = df, widening = widening)
}

# Does most of what is known of each column's effect come from comparing groups? `ratio` is the
# groups' variance over the rows'.
is_between <- function(x, group, ratio) {
  size <- tabulate(group)[group]
  means <- rowsum(x, group)[as.integer(group), , drop = FALSE] / size
  across <- colSums(sweep(means, 2, colMeans(x))^2 / (1 + size * ratio))
  colSums((x - means)^2) <= across + 1e-18 * colSums(x^2)
}

# nlme counts the groups for terms that are the same within them, but not for random slopes.
lme_support <- function(fit) {
  df <- fit$fixDF$X
  groups <- rep(fit$dims$ngrps[[1]], length(df))
  for (effects in rev(fit$coefficients$random)) {
    own <- names(df) %in% colnames(effects) | df < nrow(effects)
    df[own] <- pmin(df[own], nrow(effects) - 1)
    groups[own] <- nrow(effects)
  }
  df[names(df) == "(Intercept)"] <- min(df)
  list(df = df, widening = if (fit$method == "ML") sqrt(pmax(groups / df, 1)) else 1)
}

# For a typical group: one whose random effects are 0.
mixed_predictions <- function(fit, newdata) {
  terms <- stats::delete.response(stats::terms(fit, fixed.only = TRUE))
  lme <- inherits(fit, "lme")
  contrasts <- if (lme) fit$contrasts else attr(lme4::getME(fit, "X"), "contrasts")
  contrasts <- contrasts[names(contrasts) %in% rownames(attr(terms, "factors"))]
  levels <- if (lme) {
    lapply(contrasts, rownames)
  } else {
    stats::.getXlevels(terms, stats::model.frame(fit))
  }
  newdata <- with_known_labels(newdata, levels)
  frame <- stats::model.frame(terms, newdata, xlev = levels, na.action = stats::na.pass)
  design <- stats::model.matrix(terms, frame, if (length(contrasts) > 0) contrasts)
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
