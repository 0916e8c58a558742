# One cause's Cox model, and what its deaths can support.

# coxph() warns of infinite coefficients, which are judged here, and of running out of `steps`,
# which is kept as `stalled`. NULL if it fails.
cox_model <- function(records, dead, x, offset = double(length(dead)), steps = 50) {
  times <- survival::Surv(records$entry, records$exit, dead) # nolint: object_usage_linter.
  formula <- if (ncol(x) > 0) times ~ x + offset(offset) else times ~ offset(offset)
  model <- or_null(survival::coxph(
    formula,
    x = TRUE, control = survival::coxph.control(iter.max = steps, timefix = FALSE)
  ))
  if (!is.null(model) && is.finite(last_loglik(model))) {
    model$stalled <- steps > 0 && isTRUE(model$iter[1] >= steps)
    model
  }
}

last_loglik <- function(model) model$loglik[length(model$loglik)]

# A coefficient that runs off to infinity ends in an overflow, or is dropped as if it were aliased.
# So the fit is stopped earlier, while its direction can still be seen.
furthest_cox_model <- function(records, dead, x, ...) {
  for (steps in c(50, 20, 12, 8, 4, 1)) {
    model <- cox_model(records, dead, x, steps = steps, ...)
    if (!is.null(model) && !anyNA(coef(model)) && has_errors(model)) {
      return(model)
    }
  }
  NULL
}

has_errors <- function(model) {
  is.null(model$var) || (all(is.finite(model$var)) && all(diag(model$var) > 0))
}

check_enough_deaths <- function(cause, covariates) {
  deaths <- max(tabulate(cause), 0)
  terms <- ncol(covariates$x)
  if (terms > max(deaths, 1)) {
    levels <- lengths(covariates$design$levels)
    stop_input(c(
      "The model has {terms} terms, but no cause has more than {count_of(deaths, 'death')}.",
      i = if (any(levels > 2)) {
        "{.field {names(which.max(levels))}} is taken as labels, and has {max(levels)} of them."
      },
      i = "Use fewer terms, or {.arg merge} causes."
    ), "predation_few_deaths")
  }
}

fit_cause <- function(records, cause, x) {
  dead <- records$cause == cause
  blank <- rep(NA_real_, ncol(x))
  fit <- list(
    deaths = sum(dead), coefficients = blank, covariance = diag(blank, ncol(x)), loglik = 0,
    endless = logical(ncol(x)), proportional = blank, p.endless = blank
  )
  if (fit$deaths == 0) {
    return(fit)
  }
  # With no step taken, only a term that follows others has no variance.
  start <- cox_model(records, dead, x, steps = 0)
  own <- if (ncol(x) > 0 && !is.null(start)) which(diag(start$var) > 0) else integer()
  model <- if (!is.null(start)) furthest_cox_model(records, dead, x[, own, drop = FALSE])
  if (is.null(model)) {
    stop_input("The model could not be fitted. Look for a covariate with an extreme value.")
  }
  fit$loglik <- last_loglik(model)
  if (length(own) == 0) {
    return(fit)
  }
  fit$coefficients[own] <- coef(model)
  fit$covariance[] <- NA
  fit$covariance[own, own] <- clustered_covariance(model, records$animal)
  fit <- with_endless_terms(fit, model, own, records, dead, x)
  with_proportionality(fit, model, own)
}

# Each term's test of proportional hazards, where the fit can bear one.
with_proportionality <- function(fit, model, own) {
  if (fit$deaths >= 5 && !any(fit$endless) && !isTRUE(fit$stalled)) {
    test <- or_null(survival::cox.zph(model, terms = FALSE, global = FALSE))
    if (!is.null(test)) fit$proportional[own] <- test$table[, "p"]
  }
  fit
}

# The range of each term, but for a stray value, which would make any coefficient look vast.
term_reach <- function(x) {
  apply(x, 2, function(column) {
    gaps <- diff(sort(unique(column)))
    min(sum(gaps), 4 * length(gaps) * stats::median(gaps), na.rm = TRUE)
  })
}

# A term is `endless` if the likelihood still rises as its coefficient runs off, and `flat` if it is
# the same whatever the coefficient.
with_endless_terms <- function(fit, model, own, records, dead, x) {
  reach <- term_reach(x)
  vast <- far <- logical(ncol(x))
  vast[own] <- sqrt(diag(model$var)) * reach[own] > 100
  far[own] <- abs(coef(model)) * reach[own] > 8
  for (k in which(vast | (far & model$stalled))) {
    fall <- profile_fall(fit, records, dead, x, k)
    at_zero <- fall(0)
    beta <- fit$coefficients[k]
    if (!far[k] || !isTRUE(max(at_zero, fall(-sign(beta) * 4 / reach[k])) > 1e-3)) {
      fit$flat <- c(fit$flat, k)
    } else if (vast[k] || !isTRUE(fall(1.3 * beta) > 0.01)) {
      fit$endless[k] <- TRUE
      fit$p.endless[k] <- stats::pchisq(2 * at_zero, 1, lower.tail = FALSE)
    }
  }
  if (any(fit$endless)) {
    # The vast errors of such terms cancel in a prediction, which the clustered ones need not do.
    fit$unclustered <- fit$covariance
    fit$unclustered[own, own] <- model$var
  } else if (model$stalled) {
    fit$stalled <- TRUE
  }
  fit
}

# A function: how far the log likelihood falls if one coefficient is held at a value.
profile_fall <- function(fit, records, dead, x, term) {
  column <- x[, term] - mean(x[, term])
  others <- x[, setdiff(which(!is.na(fit$coefficients)), term), drop = FALSE]
  function(value) {
    model <- furthest_cox_model(records, dead, others, value * column) %||%
      cox_model(records, dead, others, value * column)
    if (is.null(model)) NA_real_ else max(fit$loglik - last_loglik(model), 0)
  }
}

# With few deaths the sandwich is too small by chance, so no variance goes below the model's own.
clustered_covariance <- function(model, animal) {
  sandwich <- crossprod(as.matrix(residuals(model, "dfbeta", collapse = animal)))
  sandwich + diag(pmax(diag(model$var) - diag(sandwich), 0), nrow(sandwich))
}

# The finite limit of a coefficient whose estimate is infinite. The cut-off is that of the exact
# Poisson limit for a count of 0.
profile_bound <- function(fit, cause, term, level) {
  own <- fit$fits[[cause]]
  fall <- profile_fall(own, fit$records, fit$records$cause == cause, fit$x, term)
  excess <- function(value) fall(value) + log((1 - level) / 2)
  side <- sign(own$coefficients[term])
  rejected <- isTRUE(excess(0) > 0)
  # The limit lies from 0 towards the estimate if 0 is rejected, and otherwise away from it.
  ends <- (if (rejected) side else -side) * c(0, 2^(0:9)) / term_reach(fit$x)[term]
  for (k in seq_along(ends)[-1]) {
    beyond <- excess(ends[k])
    if (is.na(beyond)) break
    if ((beyond > 0) != rejected) {
      return(or_null(stats::uniroot(excess, sort(ends[k - 0:1]), tol = 1e-8)$root) %||% ends[k - 1])
    }
  }
  if (rejected) ends[k - 1] else -side * Inf
}

# The terms whose coefficient says nothing, though it is a number.
is_flat <- function(own) seq_along(own$coefficients) %in% own$flat

has_few_deaths <- function(fit, per_term = 10) {
  vapply(fit$fits, `[[`, 0, "deaths") < per_term * ncol(fit$x)
}

hazard_notes <- function(fit) {
  terms <- spoken_terms(fit, as.character(colnames(fit$x)))
  named <- function(part) {
    flagged <- lapply(fit$fits, function(own) terms[part(own) %in% TRUE])
    paste0(unlist(flagged), " (", rep(fit$causes, lengths(flagged)), ")", recycle0 = TRUE)
  }
  note <- function(items, before, after) {
    if (length(items) > 0) paste0(before, some_of(items), after)
  }
  deaths <- vapply(fit$fits, `[[`, 0, "deaths")
  few <- note(
    paste0(fit$causes, " (", deaths, ")")[has_few_deaths(fit)],
    paste0("Too few deaths for ", count_of(ncol(fit$x), "term"), ": "),
    ". Treat those ratios as rough; use fewer terms, or merge causes."
  )
  aliased <- note(
    named(function(own) own$deaths > 0 & is.na(own$coefficients)), "No effect can be found for ",
    paste(
      ": among the animals at risk together, it is the same for all, or follows other terms. For a",
      "covariate that changes by year, set year_start."
    )
  )
  unsettled <- c(
    note(
      named(function(own) own$endless), "All the deaths fall on one side of ",
      ", so only one limit is known."
    ),
    note(named(is_flat), "The deaths say nothing of ", ": one ratio fits as well as another."),
    note(
      fit$causes[vapply(fit$fits, function(own) isTRUE(own$stalled), logical(1))],
      "The fit did not converge for ", ", so do not rely on its ratios."
    )
  )
  serious <- c(if (any(has_few_deaths(fit, 5))) few, aliased, unsettled)
  if (length(serious) > 0) warn_user(bullets(serious, "!"), "predation_few_deaths")
  tests <- sum(vapply(fit$fits, function(own) sum(!is.na(own$proportional)), 0))
  c(
    few, aliased, unsettled,
    note(
      named(function(own) own$proportional < 0.05 / tests), "The ratio changes with time for ",
      ", so it is an average over the study."
    )
  )
}
