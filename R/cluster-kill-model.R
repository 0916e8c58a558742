# The logistic regression of kills on what the clusters were like, and the checks of it.

# Adds to `x` the fit, each cluster's `chance` and the `counts` of carcasses. A place that several
# clusters share is one finding, and only its largest cluster is `fitted`.
fit_kill_model <- function(x) {
  x$lead <- lead_clusters(x)
  x$fitted <- x$known & x$lead == seq_along(x$lead) & !is.na(x$found)
  check_design(x$x, x$fitted)
  y <- x$y <- as.double(x$found[x$fitted] > 0)
  fit <- fit_logit(x$x[x$fitted, , drop = FALSE], y)
  kept <- c("coefficients", "covariance", "penalised")
  x[kept] <- fit[kept]
  score <- drop(x$x %*% fit$coefficients)
  open <- x$known & is.na(x$found)
  # A cluster of which nothing is known is taken to be like the other unvisited ones.
  x$chance <- stats::plogis(score)
  x$chance[!x$known] <- mean(x$chance[if (any(open)) open else x$known])
  x$loglik <- sum(stats::dbinom(y, 1, x$chance[x$fitted], log = TRUE))
  x[c("change", "change_error")] <- second_opinion(x, score)
  x$unlike <- unlike_clusters(x$x, x$fitted) & open
  if (any(open)) doubt_kill_model(x, open)
  x$counts <- count_carcasses(x)
  x
}

kill_design <- function(formula, table, found) {
  refuse_specials(
    formula[[3]], c(special_terms, "|"), "Differences between animals are allowed for."
  )
  if ("." %in% all.vars(formula)) stop_input("Name the predictors in {.arg formula}.")
  right <- formula[-2]
  table <- read_covariates_of(table, formula_terms(right[[2]]))
  with_user_code(
    {
      frame <- suppressWarnings(stats::model.frame(right, table, na.action = stats::na.pass))
      frame <- droplevels(frame)
      terms <- stats::terms(frame)
      x <- stats::model.matrix(terms, frame)
    },
    "work out the predictors",
    advice = columns_text(table)
  )
  if (nrow(x) != nrow(table)) stop_input("The predictors must have a value for each cluster.")
  if (attr(terms, "intercept") == 0) stop_input("{.arg formula} needs its intercept.")
  formula <- lean_formula(formula, names(table))
  environment(terms) <- environment(formula)
  x <- matrix(x, nrow(x), dimnames = list(NULL, colnames(x)))
  check_predictors(x, found)
  known <- stats::complete.cases(x)
  x[!known, ] <- rep(colMeans(x[known, , drop = FALSE]), each = sum(!known))
  list(
    formula = formula, x = x, known = known, terms = terms,
    levels = stats::.getXlevels(terms, frame), errors = "binomial"
  )
}

check_predictors <- function(x, found) {
  huge <- is.nan(x) | (!is.na(x) & abs(x) > 1e12)
  if (any(huge)) {
    stop_input(c(
      "{.code {colnames(x)[colSums(huge) > 0]}} cannot be worked out, or is too large, in
        {rows_text(which(rowSums(huge) > 0))}.",
      i = "For the logarithm of a column with zeros, use {.fn log1p}."
    ))
  }
  blank <- is.na(found) & !stats::complete.cases(x)
  if (sum(blank) > max(0.2 * sum(is.na(found)), 3)) {
    stop_input(c(
      "{.code {colnames(x)[colSums(is.na(x[blank, , drop = FALSE])) > 0]}} is blank for
        {count_of(sum(blank), 'unvisited cluster')}.",
      i = "A predictor must be known without a visit, as the number of fixes is."
    ))
  }
}

check_design <- function(x, fitted) {
  if (sum(fitted) <= ncol(x)) {
    stop_input("{count_of(sum(fitted), 'visited place')} cannot fit {count_of(ncol(x), 'term')}.")
  }
  decomposed <- qr(x[fitted, , drop = FALSE])
  idle <- colnames(x)[decomposed$pivot[-seq_len(decomposed$rank)]]
  if (length(idle) > 0) {
    stop_input(c(
      "The visited clusters say nothing of {.code {idle}}.",
      i = "It does not vary among them, or repeats other terms. Leave it out of {.arg formula}."
    ))
  }
}

# Maximum likelihood; or where that runs off to infinity, Firth's fit, in which each row gains half
# its leverage h as a kill and half as none.
fit_logit <- function(x, y, n = 1 + 0 * y) {
  weighted_fit <- function(h) {
    fit <- suppressWarnings(
      stats::glm.fit(x, (n * y + h / 2) / (n + h), n + h, family = stats::quasibinomial())
    )
    weight <- n * fit$fitted.values * (1 - fit$fitted.values)
    covariance <- logit_covariance(x, weight)
    variance <- rowSums((x %*% covariance) * x)
    list(
      coefficients = replace(fit$coefficients, is.na(fit$coefficients), 0), covariance = covariance,
      leverage = pmin(weight * variance, 1), penalised = any(h > 0),
      finite = fit$converged && max(variance) < 2500 && fit$deviance > 1e-6
    )
  }
  fit <- weighted_fit(0 * y)
  if (fit$finite) {
    return(fit)
  }
  h <- rep(ncol(x) / length(y), length(y))
  for (step in 1:50) {
    fit <- weighted_fit(h)
    if (max(abs(fit$leverage - h)) < 1e-6) break
    h <- fit$leverage
  }
  fit
}

# The inverse of X'WX, with zeros for a column that repeats others.
logit_covariance <- function(x, weight) {
  decomposed <- qr(x * sqrt(pmax(weight, 1e-12)), tol = 1e-10)
  own <- seq_len(decomposed$rank)
  inverse <- matrix(0, ncol(x), ncol(x), dimnames = list(colnames(x), colnames(x)))
  inverse[decomposed$pivot[own], decomposed$pivot[own]] <- chol2inv(qr.R(decomposed)[own, own])
  inverse
}

# The chances from a fit to other predictors `x`, in which the visits have the weights `n`.
chances_with <- function(model, x, n = 1 + 0 * model$y) {
  fit <- fit_logit(x[model$fitted, , drop = FALSE], model$y, n)
  chance <- drop(stats::plogis(x %*% fit$coefficients))
  ifelse(is.na(chance) | !model$known, model$chance, chance)
}

# Each visited cluster's chance from a fit that left out its animal. Over 30 animals are left out in
# 30 sets, and a single one's clusters in five runs.
left_out_chances <- function(model) {
  fitted <- model$fitted
  x <- model$x[fitted, , drop = FALSE]
  y <- model$y
  fold <- sorted_codes(model$who[fitted]) %% 30
  if (length(unique(fold)) == 1) fold <- ceiling(5 * seq_along(y) / length(y))
  chance <- rep(NA_real_, length(y))
  for (own in split(seq_along(y), fold)) {
    if (length(y) - length(own) <= ncol(x)) next
    fit <- fit_logit(x[-own, , drop = FALSE], y[-own])
    chance[own] <- stats::plogis(x[own, , drop = FALSE] %*% fit$coefficients)
  }
  replace(rep(NA_real_, length(fitted)), fitted, chance)
}

# Beyond the visited range of a predictor by a twentieth of it, or in a mix far from any visited.
unlike_clusters <- function(x, fitted) {
  visited <- x[fitted, , drop = FALSE]
  low <- apply(visited, 2, min)
  high <- apply(visited, 2, max)
  margin <- (high - low) / 20 + 1e-9
  beyond <- colSums(t(x) < low - margin | t(x) > high + margin) > 0
  leverage <- rowSums((x %*% logit_covariance(visited, 1)) * x)
  beyond | leverage > 2 * max(leverage[fitted])
}

doubt_kill_model <- function(model, open) {
  y <- model$y
  total <- sum(y) + sum(model$chance[open])
  unlike <- model$unlike
  # By chance alone, 2 in n lie beyond the range of n others.
  many <- sum(unlike) > max(0.05, 4 / length(y)) * sum(open)
  if (many || sum(model$chance[unlike]) > 0.1 * total) {
    doubt_sheet(c(
      "{count_of(sum(unlike), 'unvisited cluster')} {cli::qty(sum(unlike))}{?is/are} unlike any that
        was visited, so {?its/their} {format_fixed(sum(model$chance[unlike]), 1)} kills are a
        guess.",
      i = "Visit some like them. {.code tidy(x, \"clusters\")} marks them as {.field unlike}."
    ), "predation_unlike_clusters")
  }
  if (min(sum(y), sum(1 - y)) < max(few_events, 4 * ncol(model$x))) {
    doubt_sheet(
      "Visits found {count_of(sum(y), 'kill')} and {count_of(sum(1 - y), 'other cluster')}: too few
        to fit {count_of(ncol(model$x), 'term')} well.", "predation_few_visits"
    )
  }
  change <- sum(model$change[open])
  clear <- abs(change) > max(2.5 * model$change_error, 0.1 * total)
  if (!doubt_omitted_size(model, open, total) && clear) {
    doubt_sheet(c(
      "The formula misses something about the kinds of cluster that were seldom visited. Allowing
        for it changes the total by {format_percent(change / total)}, and the limits are widened.",
      i = "Add what the visits differed by, such as the season, the year or the animal, as in
        {.code log(fixes) * season}; or let the curve bend, as in {.code poly(log(fixes), 3)}."
    ), "predation_uneven_visits")
  }
}

# Crews favour large clusters, which biases any fit that does not know their size. Returns whether
# it doubted.
doubt_omitted_size <- function(model, open, total) {
  name <- setdiff(cluster_size_name(model$table), all.vars(model$formula))
  size <- if (length(name) > 0) model$table[[name]]
  if (is.null(size) || !all(is.finite(size[model$fitted]) & size[model$fitted] >= 0)) {
    return(FALSE)
  }
  chance <- chances_with(model, cbind(model$x, log1p(pmax(size, 0))))
  gain <- sum(stats::dbinom(model$y, 1, chance[model$fitted], log = TRUE)) - model$loglik
  change <- sum((chance - model$chance)[open]) / total
  # A gain of 3.3 has P = 0.01.
  matters <- gain > 3.3 && abs(change) > 0.1
  if (matters) {
    doubt_sheet(c(
      "Visited clusters differ from the rest in {.field {name}}, which tells of kills. With it, the
        total changes by {format_percent(change)}.",
      i = "Add {.code log({name})} to {.arg formula}."
    ), "predation_omitted_size")
  }
  matters
}
