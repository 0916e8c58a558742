# What else could explain an effect: the refits of check_effect(), and the years before a treatment.

# The contrasts of a unit's own data, each with the `column` behind it if there is just one, and
# whether that is a `treatment`. Treatments come first.
checked_contrasts <- function(unit, spec, roles) {
  contrasts <- lapply(covariate_contrasts(unit, spec), function(contrast) {
    expr <- unit$covariates[[contrast$covariate]]$expression
    uses <- names(contrast$setting$data) %||% all.vars(expr)
    own <- take_rows(roles, roles$name %in% uses)
    step <- identical(uses, spec$time) && !is.null(contrast$setting$discrete)
    of_data <- is.null(contrast$setting$times) && is.null(contrast$setting$shift)
    if (contrast$varies && of_data && (step || any(own$role != "fixed"))) {
      treatment <- step || any(own$role == "management" | (own$switch & !own$weather))
      column <- if (length(uses) == 1 && !step) uses
      c(contrast, list(uses = uses, column = column, treatment = treatment))
    }
  })
  contrasts <- without_nulls(contrasts)
  contrasts[order(!vapply(contrasts, `[[`, TRUE, "treatment"))]
}

# The changes in growth, with a column for each of the `cases`: a contrast's `setting`, and a `term`.
growth_changes <- function(cases) {
  force(cases)
  function(unit, spec) {
    growth <- function(setting, term) scope_rates(unit, spec, setting_scope(unit, spec, setting), term)
    changes <- lapply(cases, function(case) growth(case$setting, case$term) - growth(list(), case$term))
    do.call(cbind, changes)
  }
}

# A case for each contrast and each group whose growth it moves.
effect_cases <- function(unit, spec, roles) {
  cases <- do.call(c, lapply(checked_contrasts(unit, spec, roles), function(contrast) {
    lapply(growth_terms(spec), function(term) c(contrast, term = term))
  }))
  Filter(function(case) any(abs(growth_changes(list(case))(unit, spec)) > 1e-12), as.list(cases))
}

# The rates on which the cases' covariates act. If they act elsewhere, as in a `where` quantity,
# that is all the rates that have effects.
treated_rates <- function(spec, cases) {
  uses <- unlist(lapply(cases, `[[`, "uses"))
  rates <- Filter(function(effect) any(uses %in% all.vars(as.expression(effect$variables))), spec$effects)
  names(if (length(rates) > 0) rates else spec$effects)
}

rival_names <- c("trend", "runs", "density")

# The fit's `effects` with the rival added to each of the `rates` that lacks it.
rival_effects <- function(fit, rival, rates) {
  effects <- fit$arguments$effects
  for (k in which(names(fit$spec$effects) %in% rates)) {
    term <- rival_term(rival, names(fit$spec$effects)[k], fit$spec, fit$units[[1]])
    if (!is.null(term)) effects[[k]][[3]] <- call("+", effects[[k]][[3]], term)
  }
  effects
}

rival_term <- function(rival, rate, spec, unit) {
  effect <- spec$effects[[rate]]
  year <- as.name(spec$time)
  herd <- if (spec$pooled) as.name(spec$by)
  if (rival == "trend") {
    # A trend that the herds share is no rival to a comparison within years; their own trends are.
    if (spec$time %in% if (spec$pooled) effect$herd else names(effect$terms)) {
      return(NULL)
    }
    return(if (spec$pooled) bquote((0 + .(year) | .(herd))) else year)
  }
  if (rival == "runs") {
    return(runs_term(effect, year, herd))
  }
  if (!any(spec$stages %in% names_behind(effect$variables, spec$derived))) {
    uses <- vapply(unit$elements, function(x) rate %in% names_behind(list(x), unit$definitions), TRUE)
    stages <- spec$stages[spec$group %in% spec$group[spec$model$from[uses]]]
    if (length(stages) > 0) call("log", Reduce(add, lapply(stages, as.name), 0))
  }
}

# Runs that herds share, and each one's own.
runs_term <- function(effect, year, herd) {
  own <- if (is.null(herd)) call("ar1", year) else call("ar1", call(":", herd, year))
  lacking <- c(
    if (!effect$own_year %in% c("runs", "free")) own,
    if (!is.null(herd) && !effect$shared_year %in% c("runs", "free")) call("ar1", year)
  )
  Reduce(function(a, b) call("+", a, b), lacking)
}

# Twenty years say little of a correlation. This rival asks what follows if there are runs, so its
# prior allows only those: a mean of 0.6, and most of it between 0.2 and 0.9.
runs_prior <- function(fit, rates) {
  prior <- fit$arguments$prior
  lacking <- Filter(function(rate) {
    effect <- fit$spec$effects[[rate]]
    fresh <- !"runs" %in% c(effect$own_year, effect$shared_year)
    fresh && effect$own_year != "free"
  }, rates)
  rows <- lapply(correlation_term(lacking), function(term) {
    replace(prior_row("beta", 0.6, 0.2), "name", term)
  })
  structure(bind_tables(c(list(prior), rows)), class = class(prior))
}

# For each of the unit's rows, whether the case's treatment was on.
treated_rows <- function(case, unit, spec) {
  if (is.null(case$column)) {
    expr <- unit$covariates[[case$covariate]]$expression
    values <- column_values(expr, unit$data, data_scope(unit$data, spec))
    return(values == case$setting$discrete[[1]])
  }
  scale <- column_scale(unit, case$column)
  unit$data[[case$column]] != (scale$reference %||% scale$levels[1])
}

# A treatment that is switched on, or a dose that rises from 0.
has_a_start <- function(case, unit) {
  if (is.null(case$column)) {
    return(case$treatment && !is.null(case$setting$discrete))
  }
  scale <- column_scale(unit, case$column)
  case$treatment && (is_discrete(scale) || min(unit$data[[case$column]]) == 0)
}

# For each herd, the year in which its treatment first began, and the untreated years `before` it.
treatment_starts <- function(case, unit, spec) {
  on <- treated_rows(case, unit, spec)
  first <- vapply(seq_len(nrow(unit$keys)), function(herd) match(TRUE, on[herd_rows(unit, herd)]), 0L)
  began <- unit$rows$year[match(seq_along(first), unit$rows$herd)]
  new_table(year = began + first - 1L, before = first - 1L)
}

# A sham needs this many years on each side of its start.
least_sham_years <- 3

# By how many years the shams come before the real start: thirds of the way, if there is room.
sham_leads <- function(starts) {
  before <- floor(stats::median(starts$before[starts$before > 0], na.rm = TRUE))
  if (!isTRUE(before >= 2 * least_sham_years)) {
    return(integer())
  }
  leads <- pmin(pmax(round(before * 1:2 / 3), least_sham_years), before - least_sham_years)
  as.integer(unique(leads))
}

# The unit's data up to each herd's real start, as if the treatment had begun `lead` years sooner.
sham_data <- function(case, unit, spec, starts, lead, columns) {
  start <- starts$year[unit$rows$herd]
  start[is.na(start)] <- Inf
  data <- unit$data[columns]
  data[[case$column]][unit$rows$year >= start - lead] <- sham_value(case, unit)
  take_rows(data, unit$rows$year < start & !is.na(unit$rows$row))
}

sham_value <- function(case, unit) {
  scale <- column_scale(unit, case$column)
  value <- if (is_discrete(scale)) discrete_values(scale)[2] else scale$step
  if (is.logical(unit$data[[case$column]])) as.logical(value) else value
}

# A job for each sham start, with the `year` or the `lead` that names it.
sham_jobs <- function(case, unit, fit) {
  spec <- fit$spec
  if (is.null(case$column) || !has_a_start(case, unit) ||
    length(column_scale(unit, case$column)$levels) > 2) {
    return(list())
  }
  starts <- treatment_starts(case, unit, spec)
  initial <- as.data.frame(t(unit$initial), row.names = group_labels(unit$keys))
  names(initial) <- spec$stages
  sham <- list(setting = list(data = setNames(list(sham_value(case, unit)), case$column)))
  without_nulls(lapply(sham_leads(starts), function(lead) {
    data <- sham_data(case, unit, spec, starts, lead, names(fit$arguments$data))
    refit <- prepared_refit(fit, data = data, initial = initial)
    years <- unique(stats::na.omit(starts$year[starts$before > 0])) - lead
    if (!inherits(refit, "error")) {
      list(
        unit = refit$units[[1]], spec = refit$spec, settings = fit$settings, lead = lead,
        year = if (length(years) == 1) years else NA_integer_,
        measure = growth_changes(list(c(sham, term = case$term)))
      )
    }
  }))
}

# A fall of this share, within so many years of the start, is named.
least_fall <- 0.2
fall_years <- 5

# For each herd whose treatment began after a fall: its `herd`, the `share` lost, `from` and `to`.
falls_before <- function(case, unit, spec) {
  none <- new_table(herd = integer(), share = 0, from = 0L, to = 0L)
  if (!has_a_start(case, unit)) {
    return(none)
  }
  starts <- treatment_starts(case, unit, spec)
  size <- spec$sizes[match(case$term, growth_terms(spec))]
  falls <- lapply(which(starts$before > 0), function(herd) {
    years <- utils::tail(seq_len(starts$before[herd] + 1), fall_years + 1)
    sizes <- colMeans(yearly_draws(unit, spec, herd, size, some_draws(unit, 400), years)[[1]])
    peak <- which.max(sizes)
    new_table(
      herd = herd, share = 1 - sizes[length(sizes)] / sizes[peak],
      from = starts$year[herd] - length(sizes) + peak, to = starts$year[herd]
    )
  })
  falls <- bind_tables(c(list(none), falls))
  take_rows(falls, which(falls$share >= least_fall))
}
