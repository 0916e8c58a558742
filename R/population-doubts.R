# Reasons for doubt about a fit, in plain words.

# A model that is right should seldom be doubted, so the checks are at about this level.
doubt_level <- 0.01

with_checks <- function(unit, spec, seed) {
  unit$checks <- predictive_checks(unit, spec, seed)
  unit$doubts <- c(
    misfit_doubts(unit$checks), prior_doubts(unit), initial_doubts(unit, spec),
    covariate_doubts(unit), twin_doubts(unit)
  )
  unit
}

misfit_doubts <- function(checks) {
  biased <- checks$p.bias < doubt_level
  scattered <- !biased & checks$p.scatter < doubt_level
  c(
    sprintf(
      "The model does not fit %s: those data lie %s what it expects, so they disagree with the
        rest.",
      checks$stream[biased], checks$side[biased]
    ),
    sprintf(
      "The model does not fit %s: those data scatter more than it allows, so the intervals are too
        narrow. Try a year effect, or a family with a spread.", checks$stream[scattered]
    )
  )
}

# On the scale of normal scores every prior is N(0, 1). There, the shift of the posterior mean has
# variance 1 less the posterior variance, if the truth came from the prior.
score_conflict <- function(scores) {
  colMeans(scores) / sqrt(pmax(1 - apply(scores, 2, stats::var), 0.1))
}

prior_doubts <- function(unit) {
  free <- which(unit$parameters$kind != "constant")
  values <- reported_parameters(unit, unit$draws[some_draws(unit, 2000), , drop = FALSE])
  scores <- vapply(free, function(k) {
    chance <- prior_function(take_rows(unit$parameters, k), "p", values[, k])
    stats::qnorm(pmin(pmax(chance, 1e-15), 1 - 1e-15))
  }, double(nrow(values)))
  parameters <- take_rows(unit$parameters, free)
  conflict <- score_conflict(scores)
  # A default prior for an SD is meant to allow none at all.
  contradicted <- ifelse(parameters$kind == "exponential", conflict, abs(conflict)) > 3
  uninformed <- apply(scores, 2, stats::sd) > 0.9 & abs(colMeans(scores)) < 0.3 &
    !parameters$term %in% unvaried_terms(unit)
  c(
    if (any(contradicted)) {
      paste0(
        "The data contradict the prior for ", some_of(parameters$term[contradicted]),
        ". The estimate is a compromise: check the prior and the units."
      )
    },
    if (any(uninformed)) {
      paste0(
        "The data say little about ", some_of(parameters$term[uninformed]),
        ": what is shown is mostly the prior."
      )
    }
  )
}

initial_doubts <- function(unit, spec) {
  herds <- seq_along(unit$latent)
  far <- vapply(herds, function(herd) {
    numbers <- do.call(cbind, herd_states(unit, spec, herd, TRUE, 1)[spec$stages])
    scores <- log(numbers / rep(unit$initial[, herd], each = nrow(numbers))) / spec$initial_sd
    max(abs(score_conflict(scores))) > 3
  }, logical(1))
  named <- function(which) {
    if (length(herds) > 1) paste0(" of ", some_of(group_labels(unit$keys)[which], 4))
  }
  c(
    if (any(far)) {
      paste0("The data contradict the first year's numbers", named(far), ": check `initial`.")
    },
    if (!all(unit$counted)) {
      paste0(
        "No count gives the size", named(!unit$counted),
        ", so the numbers of animals rest on `initial`. Growth does not."
      )
    }
  )
}

unvaried_terms <- function(unit) {
  unlist(lapply(names(unit$designs), function(rate) {
    design <- unit$designs[[rate]]
    sprintf("%s:%s", rate, colnames(design)[!varying_columns(design)])
  }))
}

varying_columns <- function(x) {
  vapply(seq_len(ncol(x)), function(k) any(x[, k] != x[1, k]), logical(1))
}

covariate_doubts <- function(unit) {
  unique(unlist(lapply(names(unit$designs), function(rate) {
    design <- unit$designs[[rate]]
    varies <- varying_columns(design)
    c(
      sprintf(
        "%s never varies, so the data cannot show its effect.", colnames(design)[!varies]
      ),
      confounded_text(design[, varies, drop = FALSE], attr(design, "uses")[varies])
    )
  })))
}

# Terms made from the same column, such as snow and its square, are expected to go together.
confounded_text <- function(design, uses) {
  if (ncol(design) < 2) {
    return(NULL)
  }
  pairs <- which(abs(stats::cor(design)) > 0.8 & upper.tri(diag(ncol(design))), arr.ind = TRUE)
  apart <- vapply(seq_len(nrow(pairs)), function(k) {
    !any(uses[[pairs[k, 1]]] %in% uses[[pairs[k, 2]]])
  }, logical(1))
  names <- colnames(design)
  sets <- sprintf("%s and %s", names[pairs[apart, 1]], names[pairs[apart, 2]])
  if (length(sets) == 0 && qr(scale(design))$rank < ncol(design)) sets <- some_of(names)
  sprintf("%s are confounded: they change together, so their effects cannot be told apart.", sets)
}

twin_doubts <- function(unit) {
  rates <- which(unit$parameters$role == "rate" & unit$parameters$kind != "constant")
  correlation <- suppressWarnings(stats::cor(unit$draws[, rates, drop = FALSE]))
  pairs <- which(abs(correlation) > 0.95 & upper.tri(correlation), arr.ind = TRUE)
  names <- unit$parameters$term[rates]
  sprintf(
    "The data can hardly tell %s from %s, so each leans on the other's prior.",
    names[pairs[, 1]], names[pairs[, 2]]
  )
}

# What was assumed or filled in, which is no cause for doubt.
unit_remarks <- function(unit, spec) {
  gaps <- which(is.na(unit$rows$row))
  filled <- c(
    if (length(driving_data(unit, spec)) > 0) "the covariates of the year before",
    if (length(spec$removals) > 0) "no removals"
  )
  centred <- Filter(function(x) isTRUE(x$reference != 0), unit$covariates)
  fixed <- take_rows(
    unit$parameters, unit$parameters$kind == "constant" & unit$parameters$link != "none"
  )
  c(
    unlist(lapply(unname(unit$streams), `[[`, "notes")),
    if (length(gaps) > 0 && length(filled) > 0) {
      paste0(
        "Years with no row (", years_text(unit, gaps), ") were given ",
        paste(filled, collapse = " and "), "."
      )
    },
    if (length(spec$removals) > 0) "Growth (lambda) is before removals; the trend is after them.",
    if (!unit$initial_given) "`initial` was worked out from the first count.",
    sprintf(
      "An ordinary year has %s at its mean, %s.", names(centred),
      plain_text(signif(vapply(centred, `[[`, 0, "reference"), 4))
    ),
    sprintf("An ordinary year has %s as at the herd's usual size.", dynamic_covariates(unit)),
    sprintf("%s is fixed, and its effects add on the %s scale.", fixed$term, fixed$link)
  )
}

# The same words about several herds are said once.
merged_notes <- function(fit, notes) {
  if (length(fit$units) == 1) {
    return(notes[[1]])
  }
  herds <- rep(group_labels(fit$keys), lengths(notes))
  notes <- unlist(notes)
  vapply(unique(notes), function(note) {
    own <- herds[notes == note]
    if (length(own) == length(fit$units)) note else paste0(some_of(own, 3), ": ", note)
  }, "", USE.NAMES = FALSE)
}

# NULL if the fit has converged. `herds` are places in the fit's keys.
convergence_text <- function(fit, herds = seq_len(nrow(fit$keys))) {
  units <- if (length(fit$units) == 1) 1 else herds
  failed <- units[lengths(lapply(fit$units[units], `[[`, "faults")) > 0]
  if (length(failed) == 0) {
    return(NULL)
  }
  which <- if (length(fit$units) > 1) paste(" for", some_of(group_labels(fit$keys)[failed], 4))
  paste0(
    "This fit has not converged", which, ", so do not rely on its numbers: ",
    paste(fit$units[[failed[1]]]$faults, collapse = "; "),
    ". Raise `draws` or `attempts`, or make the model simpler or its priors firmer."
  )
}

warn_unconverged <- function(text) {
  if (!is.null(text)) warn_user("{text}", "predation_not_converged")
}

say_unconverged <- function(text) {
  if (!is.null(text)) {
    say("WARNING: ", text)
    cat("\n")
  }
}
