# Reasons for doubt about a fit. Each is a record: a `code` for its kind; its place, as a `herd` of
# the unit, a `year`, a `column` of the data and a `term` of the model, any of which may be NA; and
# a `text` in plain words. One text may be about several places.

new_doubts <- function(code = character(), text = "", herd = NA, year = NA, column = NA,
                       term = NA) {
  new_table(
    herd = as.integer(herd), year = as.integer(year), column = as.character(column),
    term = as.character(term), code = code, text = squish(text)
  )
}

# "count has no error in row 3 (2004), so ...", for each of the rows `at`.
row_doubts <- function(code, unit, at, column, before, after) {
  at <- which(at)
  text <- paste0(column, " ", before, " ", years_text(unit, at), after)
  new_doubts(code, text, unit$rows$herd[at], unit$rows$year[at], column)
}

# A model that is right should seldom be doubted, so the checks are at about this level.
doubt_level <- 0.01

# Those that need no sampling.
data_doubts <- function(unit, spec) {
  gaps <- which(is.na(unit$rows$row))
  exact <- setdiff(names(spec$removals), vapply(unsure_hunts(unit), `[[`, "", "label"))
  # Fits of format 2 have no `exact` removals, and estimated no covariate.
  filled <- c(
    if (is.null(unit[["exact"]]) && length(driving_data(unit, spec)) > 0) {
      "the covariates of the year before"
    },
    if (length(exact) > 0) paste0("no removals", if (!is.null(unit[["exact"]])) " or releases")
  )
  bind_tables(c(list(
    count_doubts(unit), covariate_doubts(unit), written_prior_doubts(unit, spec), free_doubts(unit),
    blank_doubts(unit, spec), mark_doubts(unit, spec),
    if (length(filled) > 0) {
      new_doubts("no_row", herd = unit$rows$herd[gaps], year = unit$rows$year[gaps], paste0(
        "Years with no row (", years_text(unit, gaps), ") were given ",
        paste(filled, collapse = " and "), "."
      ))
    }
  ), lapply(unit$streams, `[[`, "doubts")))
}

# A prior that settles an effect's sign, or that lets a chance leave its range.
written_prior_doubts <- function(unit, spec) {
  parameters <- unit$parameters
  ends <- vapply(seq_len(nrow(parameters)), function(k) {
    prior_function(take_rows(parameters, k), "q", 0:1) %||% rep(parameters$a[k], 2)
  }, double(2))
  signed <- xor(ends[1, ] < 0, ends[2, ] > 0)
  assumed <- parameters$term[parameters$role == "effect" & signed]
  chances <- Filter(function(stream) stream_family(stream)$chance, spec$streams)
  chances <- vapply(chances, function(stream) expression_name(stream$arguments[[1]]), "")
  unbounded <- intersect(chances, parameters$term[parameters$link == "identity"])
  rbind(
    new_doubts("assumed", term = assumed, paste0(
      "The prior allows ", some_of(assumed), " only one sign, so the direction of that effect, ",
      "and its chance of a rise, are assumed: they are no evidence."
    )),
    new_doubts("unbounded", term = unbounded, paste(
      "With a normal prior, its effects can take", unbounded, "past 1. Give it a beta prior."
    ))
  )
}

of_herds <- function(unit, herds) {
  if (nrow(unit$keys) > 1) paste0(" of ", some_of(group_labels(unit$keys)[herds], 4))
}

with_checks <- function(unit, spec, seed) {
  unit$checks <- predictive_checks(unit, seed)
  unit <- with_depletion_sizes(unit, spec)
  early <- unit$doubts$code %in% slip_codes
  unit$doubts <- bind_tables(list(
    take_rows(unit$doubts, early), misfit_doubts(unit$checks, unit, spec, seed), prior_doubts(unit),
    initial_doubts(unit, spec), twin_doubts(unit), empty_doubts(unit, spec),
    if (is_community(spec)) {
      rbind(response_type_doubts(unit, spec), narrow_range_doubts(unit, spec))
    },
    take_rows(unit$doubts, !early)
  ))
  unit
}

# Known removals or releases can give the size after all, by how far they move an index.
with_depletion_sizes <- function(unit, spec) {
  for (herd in which(!unit$counted)) {
    rows <- herd_rows(unit, herd)
    first <- Reduce(`+`, herd_states(unit, herd, TRUE, 1)[spec$stages])
    told <- stats::sd(log(first)) < 0.4 * min(spec$initial_sd) || stats::median(first) < 1
    unit$counted[herd] <- told && any(unit$removals[, rows] != 0)
  }
  unit$doubts <- rbind(count_doubts(unit), take_rows(unit$doubts, unit$doubts$code != "no_count"))
  unit
}

count_doubts <- function(unit) {
  uncounted <- which(!unit$counted)
  new_doubts("no_count", herd = uncounted, paste0(
    "No count gives the size", of_herds(unit, uncounted), if (length(unit$indices) > 0) {
      paste0(" (", some_of(unit$indices), " is only a minimum or an index)")
    }, ", so the numbers of animals rest on `initial` and the priors."
  ))
}

empty_doubts <- function(unit, spec) {
  bind_tables(lapply(seq_len(nrow(unit$keys)), function(herd) {
    years <- unit$rows$year[herd_rows(unit, herd)]
    living <- lapply(spec$sizes, living_years, unit, spec, herd)
    empty <- years[!Reduce(`&`, living)]
    whose <- if (has_groups(spec)) paste(" of", some_of(spec$sizes[!vapply(living, all, TRUE)]))
    new_doubts("no_animals", herd = herd, year = empty, paste0(
      "There may have been under one animal", whose,
      if (nrow(unit$keys) > 1) in_group(unit$keys, herd),
      " in ", year_runs(empty), ". Growth counts a fall as far as one animal, and no further."
    ))
  }))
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
  # A prior that is highest at 0 is meant to allow none at all, and a flat one to allow anything.
  from_zero <- parameters$kind %in% c("exponential", "half_normal")
  flat <- is_uniform(parameters)
  contradicted <- parameters$term[!flat & ifelse(from_zero, conflict, abs(conflict)) > 3]
  limited <- parameters$term[flat & at_a_limit(parameters, values[, free, drop = FALSE])]
  as_before <- apply(scores, 2, stats::sd) > 0.9 & abs(colMeans(scores)) < 0.3
  uninformed <- setdiff(parameters$term[as_before], unvaried_terms(unit))
  rbind(
    new_doubts("prior_conflict", term = contradicted, paste0(
      "The data contradict the prior for ", some_of(contradicted),
      ". The estimate is a compromise: check the prior and the units, and until then do not rely ",
      "on its interval."
    )),
    new_doubts("prior_limit", term = limited, paste0(
      "The estimate of ", some_of(limited), " is pressed against a limit of its prior: widen that."
    )),
    new_doubts("uninformed", term = uninformed, paste0(
      "The data say little about ", some_of(uninformed), ": what is shown is mostly the prior."
    ))
  )
}

# Draws that a limit cuts off at their peak are a half-normal, whose mean is 1.32 SDs from it. Under
# a flat prior alone they are 1.73 SDs away. 0 and 1 are natural limits, but not of an effect.
at_a_limit <- function(parameters, values) {
  pressed <- function(limit) {
    natural <- limit %in% 0:1 & parameters$role != "effect"
    !natural & abs(colMeans(values) - limit) < 1.4 * apply(values, 2, stats::sd)
  }
  pressed(parameters$low) | pressed(parameters$low + parameters$span)
}

initial_doubts <- function(unit, spec) {
  far <- Filter(function(herd) {
    numbers <- do.call(cbind, herd_states(unit, herd, TRUE, 1)[spec$stages])
    scores <- t(log(t(numbers) / unit$initial[, herd]) / spec$initial_sd)
    max(abs(score_conflict(scores))) > 3
  }, seq_len(nrow(unit$keys)))
  first <- unit$rows$year[match(far, unit$rows$herd)]
  new_doubts("initial_conflict", herd = far, year = first, paste0(
    "The data contradict the first year's numbers", of_herds(unit, far), ": check `initial`."
  ))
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
  unique(bind_tables(lapply(unit$designs, function(design) {
    varies <- varying_columns(design)
    idle <- colnames(design)[!varies]
    rbind(
      new_doubts("never_varies", column = idle, paste(
        idle, "never varies, so the data cannot show its effect."
      )),
      confounded_doubts(design[, varies, drop = FALSE], attr(design, "uses")[varies])
    )
  })))
}

# Terms made from the same column, such as snow and its square, are expected to go together.
confounded_doubts <- function(design, uses) {
  if (ncol(design) < 2) {
    return(NULL)
  }
  pairs <- which(abs(stats::cor(design)) > 0.8 & upper.tri(diag(ncol(design))), arr.ind = TRUE)
  apart <- vapply(seq_len(nrow(pairs)), function(k) {
    !any(uses[[pairs[k, 1]]] %in% uses[[pairs[k, 2]]])
  }, logical(1))
  names <- colnames(design)
  sets <- lapply(which(apart), function(k) names[pairs[k, ]])
  if (length(sets) == 0 && qr(scale(design))$rank < ncol(design)) sets <- list(names)
  bind_tables(lapply(sets, function(set) {
    new_doubts("confounded", column = set, paste(
      if (length(set) == 2) paste(set, collapse = " and ") else some_of(set),
      "are confounded: they change together, so their effects cannot be told apart."
    ))
  }))
}

twin_doubts <- function(unit) {
  rates <- which(unit$parameters$role == "rate" & unit$parameters$kind != "constant")
  correlation <- suppressWarnings(stats::cor(unit$draws[, rates, drop = FALSE]))
  pairs <- which(abs(correlation) > 0.95 & upper.tri(correlation), arr.ind = TRUE)
  names <- unit$parameters$term[rates]
  new_doubts("inseparable", term = names[pairs], sprintf(
    "The data can hardly tell %s from %s, so each leans on the other's prior.",
    names[pairs[, 1]], names[pairs[, 2]]
  ))
}

# Every doubt about a fit, or about one that was only checked, with the user's own herds.
doubt_table <- function(fit) {
  keyed <- function(unit, doubts) {
    herd <- if (nrow(unit$keys) == 1) rep(1L, nrow(doubts)) else doubts$herd
    with_keys(unit$keys, herd, doubts[-1])
  }
  sheet <- new_doubts("sheet", as.character(fit$doubts))
  general <- list(fit[["failed"]], with_keys(fit$keys, sheet$herd, sheet[-1]))
  bind_tables(c(general, lapply(fit$units, function(unit) {
    faults <- sprintf("The fit has not converged: %s.", unit$faults)
    keyed(unit, rbind(new_doubts("not_converged", faults), unit$doubts))
  })))
}

# Slips are not among these, since they head the page.
doubt_notes <- function(fit) {
  texts <- function(unit) unique(unit$doubts$text[!unit$doubts$code %in% slip_codes])
  c(fit$doubts, merged_notes(fit$keys, lapply(fit$units, texts)))
}

# What was assumed, which is no cause for doubt.
unit_remarks <- function(unit, spec) {
  centred <- Filter(function(x) isTRUE(x$reference != 0) && !is_discrete(x), unit$covariates)
  fixed <- take_rows(
    unit$parameters, unit$parameters$kind == "constant" & unit$parameters$link != "none"
  )
  c(
    if (is_community(spec)) community_remarks(unit, spec),
    groups_note(spec), newborn_note(spec), release_note(unit), baseline_notes(unit),
    if (!is.null(spec[["year_start"]])) paste0("A year runs ", year_span(spec$year_start), "."),
    if (has_lagged_covariates(unit, spec)) {
      "Before a herd's first year, a lagged covariate is taken to have been as in that year."
    },
    free_note(unit), survey_note(spec), marks_note(spec),
    if (length(unit[["inflows"]]) > 0) "Growth (lambda) leaves out immigrants; the trend has them.",
    if (!is_community(spec)) herd_remarks(unit, spec),
    if (!unit$initial_given) "`initial` was worked out from the first count.",
    sprintf(
      "An ordinary year has %s at its mean, %s.", names(centred),
      plain_text(signif(vapply(centred, `[[`, 0, "reference"), 4))
    ),
    sprintf("%s is fixed, and its effects add on the %s scale.", fixed$term, fixed$link)
  )
}

herd_remarks <- function(unit, spec) {
  c(
    if (length(spec$removals) > 0) "Growth (lambda) is before removals; the trend is after them.",
    sprintf("An ordinary year has %s as at the herd's usual size.", dynamic_covariates(unit))
  )
}

release_note <- function(unit) {
  years <- sort(unique(unit$rows$year[colSums(unit$removals < 0) > 0]))
  if (length(years) > 0) paste0("Negative removals are releases: in ", year_runs(years), ".")
}

# Where the labels do not say which value is the untreated one.
baseline_notes <- function(unit) {
  pairs <- unit$switches[intersect(names(unit$switches), names(unit$covariates))]
  unclear <- Filter(function(pair) {
    !any(label_key(plain_text(pair)) %in% c(off_labels, on_labels))
  }, pairs)
  several <- Filter(function(name) {
    levels <- unit$covariates[[name]]$levels
    length(levels) > 2 && untreated_value(unit, name) != levels[1]
  }, intersect(names(unit$covariates), names(unit$data)))
  firsts <- c(
    vapply(unclear, function(pair) setting_text(pair[1]), ""),
    vapply(several, function(name) unit$covariates[[name]]$levels[1], "")
  )
  sprintf(
    "The baseline of %s is %s. For %s, make it a factor with that as its first level.",
    names(firsts), firsts, rep(c("the other", "another"), c(length(unclear), length(several)))
  )
}

is_lagged <- function(unit) "lag" %in% called_names(unname(unit$columns))

has_lagged_covariates <- function(unit, spec) {
  driving <- driving_terms(unit, spec)
  (is_lagged(unit) || length(lags_behind(driving, unit)) > 0) && is.null(spec$functions[["lag"]])
}

# The same words about several herds are said once.
merged_notes <- function(keys, notes, most = 3) {
  if (length(notes) == 1) {
    return(notes[[1]])
  }
  herds <- rep(group_labels(keys), lengths(notes))
  notes <- unlist(notes)
  vapply(unique(notes), function(note) {
    own <- herds[notes == note]
    if (length(own) == nrow(keys)) note else paste0(some_of(own, most), ": ", note)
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
  enough <- fit$settings$chains * fit$settings$draws > least_ess
  unit <- fit$units[[failed[1]]]
  advice <- unit[["hopeless"]] %||% paste0(
    "Raise `draws`", if (enough) " or `attempts`, or make the model simpler or its priors firmer",
    "."
  )
  paste0(
    "This fit has not converged", which, ", so do not rely on its numbers: ",
    paste(unit$faults, collapse = "; "), ". ", advice
  )
}

warn_unconverged <- function(text) {
  if (!is.null(text)) warn_user("{text}", "predation_not_converged")
}
