# What else could explain an effect: the refits of check_effect().

# The contrasts of a unit's own data, each with the `column` behind it if there is just one, and
# whether that is a `treatment`. Treatments come first.
checked_contrasts <- function(unit, spec, roles) {
  contrasts <- lapply(covariate_contrasts(unit, spec), function(contrast) {
    switches <- unit$covariates[names(contrast$setting$discrete)]
    uses <- names(contrast$setting$data) %||%
      all.vars(as.expression(lapply(switches, `[[`, "expression")))
    own <- take_rows(roles, roles$name %in% uses)
    step <- spec$time %in% uses && length(switches) > 0
    # No rival can overturn what eats() assumes.
    assumed <- any(uses %in% predator_columns(spec))
    if (contrast$varies && !assumed && (step || any(own$role != "fixed"))) {
      treatment <- step || any(own$treatment)
      column <- if (length(uses) == 1 && !step) uses
      c(contrast, list(uses = uses, column = column, treatment = treatment))
    }
  })
  contrasts <- without_nulls(contrasts)
  contrasts[order(!vapply(contrasts, `[[`, TRUE, "treatment"))]
}

# The changes in growth, with a column for each of the `cases`: a contrast, and a `term`.
growth_changes <- function(cases) {
  force(cases)
  function(unit, spec) {
    growth <- function(setting, term) {
      scope_rates(unit, spec, setting_scope(unit, spec, setting), term)
    }
    changes <- lapply(
      cases, function(case) growth(case$setting, case$term) - growth(as.list(case$base), case$term)
    )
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
  rates <- Filter(
    function(effect) any(uses %in% all.vars(as.expression(effect$variables))), spec$effects
  )
  names(if (length(rates) > 0) rates else spec$effects)
}

rival_names <- c("trend", "runs", "density")

# The fit's `effects` with the rival added to each of the `rates` that lacks it. Runs take the
# place of one herd's free years.
rival_effects <- function(fit, rival, rates) {
  effects <- fit$arguments$effects
  for (k in which(names(fit$spec$effects) %in% rates)) {
    term <- rival_term(rival, names(fit$spec$effects)[k], fit$spec, fit$units[[1]])
    for (year in c("year", fit$spec$time)[rival == "runs" && !fit$spec$pooled]) {
      effects[[k]][[3]] <- replace_part(effects[[k]][[3]], call("free", as.name(year)), term)
    }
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
    uses <- vapply(
      unit$elements, function(x) rate %in% names_behind(list(x), unit$definitions), TRUE
    )
    stages <- spec$stages[spec$group %in% spec$group[spec$model$from[uses]]]
    if (length(stages) > 0) call("log", Reduce(add, lapply(stages, as.name), 0))
  }
}

# Runs that herds share, and each one's own.
runs_term <- function(effect, year, herd) {
  own <- if (is.null(herd)) call("ar1", year) else call("ar1", call(":", herd, year))
  lacking <- c(
    if (effect$own_year != "runs") own,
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
    !"runs" %in% c(effect$own_year, effect$shared_year)
  }, rates)
  rows <- lapply(correlation_term(lacking), function(term) {
    replace(prior_row("beta", 0.6, 0.2), "name", term)
  })
  structure(bind_tables(c(list(prior), rows)), class = class(prior))
}
