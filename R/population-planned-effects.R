# The true herds of plan_monitoring(), with the effects that the user states.

# The column that marks the years of a planned change, in the herds that have it.
planned_step <- "planned_treatment"

with_planned_step <- function(sheet, plan, treated) {
  sheet$.true_step <- as.double(treated & sheet[[plan$spec$time]] %in% plan$watched)
  sheet
}

# A row for each effect: its `term` and `value`, and whether it is a `step` in a rate.
read_effects <- function(effect, fit, herds) {
  parameters <- locate_herd(fit, herds[1])$unit$parameters
  fitted <- parameters$term[parameters$role == "effect"]
  known <- c(fit$spec$rates, fitted)
  values <- if (!is.null(effect)) check_numbers(unlist(effect), arg = "effect") else double()
  if (length(values) > 0 && !is_named_among(values, known)) {
    stop_input(c(
      "{.arg effect} must name each rate that changes once, as in
        {.code c({fit$spec$rates[1]} = 0.05)}.",
      i = did_you_mean(rlang::names2(values)[1], setdiff(known, names(values))),
      i = "The rates are {some_of(fit$spec$rates, 20)}.",
      i = if (length(fitted) > 0) "The fitted effects are {some_of(fitted, 20)}."
    ))
  }
  terms <- as.character(names(values))
  new_table(term = terms, value = values, step = terms %in% fit$spec$rates)
}

treated_herds <- function(treated, fit, herds, effects) {
  if (is.null(treated)) {
    return(herds)
  }
  if (!any(effects$step)) warn_unused("treated", "no rate is changed in `effect`")
  treated <- chosen_herds(fit, treated, "treated")
  if (!all(treated %in% herds)) stop_input("The {.arg treated} must be among the {.arg herds}.")
  treated
}

# The `plans` and `scenarios` of the true herds, the `effects` in them, and any `notes`.
true_worlds <- function(fit, herds, effects, treated, scenario, years, settings, environment) {
  stated <- with_stated_effects(fit, herds, take_rows(effects, !effects$step), settings)
  plans <- next_plans(stated$fit, herds, years, settings, environment)
  scenarios <- lapply(plans, function(plan) read_scenario(scenario, "scenario", plan))
  changed <- which(herds %in% treated)
  effects$before <- rep(NA_real_, nrow(effects))
  effects$parameter <- vector("list", nrow(effects))
  for (k in which(effects$step)) {
    rate <- effects$term[k]
    # From the whole posterior, so that it does not hang on which draws the studies have.
    whole <- replace(settings, "n", 2000L)
    usual <- Map(function(plan, scenario) {
      run_paths(plan, scenario, list(as.name(rate)), whole)$of(1, match(plan$watched, plan$years))
    }, next_plans(stated$whole, herds, years, whole, environment)[changed], scenarios[changed])
    effects$before[k] <- stats::median(unlist(usual), na.rm = TRUE)
    parameter <- new_parameter(rate, "rate", fit$spec$prior, link = rate_link(rate, fit$spec))
    effects$parameter[[k]] <- parameter[c("link", "low", "span")]
    shift <- link_shift(effects$before[k], effects$value[k], parameter)
    plans[changed] <- lapply(plans[changed], with_step, parameter, shift)
  }
  notes <- c(stated$notes, unlist(Map(function(scenario, plan) {
    scenario_doubts(scenario, plan)$text
  }, scenarios, plans)), if (has_counts(scenarios[[1]])) {
    "The scenario's rule has counts of its own, which no design changes, pays for or learns from."
  })
  effects$natural <- natural_words(effects, locate_herd(fit, herds[1])$unit)
  list(plans = plans, scenarios = scenarios, effects = effects, notes = unique(notes))
}

# For each coefficient, what one unit of its covariate does to an ordinary year's rate.
natural_words <- function(effects, unit) {
  terms <- unit$parameters$term
  rates <- match(unit$parameters$rate[match(effects$term, terms)], terms)
  unlist(Map(function(rate, value, step) {
    if (step) {
      return("")
    }
    parameter <- take_rows(unit$parameters, rate)
    ends <- unlinked(stats::median(unit$draws[, rate]) + c(0, value), parameter)
    sprintf(
      " on the %s scale, which takes %s from %s", parameter$link, parameter$term,
      paste(format_signif(ends, 3), collapse = " to ")
    )
  }, rates, effects$value, effects$step)) %||% character()
}

to_link <- function(expr, parameter) {
  to <- c(logit = "qlogis", log = "log", identity = "(")[[parameter$link]]
  call(to, bquote((.(expr) - .(parameter$low)) / .(parameter$span)))
}

unlinked <- function(x, parameter) eval(from_link(x, parameter), asNamespace("stats"))

link_shift <- function(before, change, parameter) {
  ends <- suppressWarnings(eval(to_link(before + c(0, change), parameter), asNamespace("stats")))
  if (!all(is.finite(ends))) {
    stop_input(c(
      "{.field {parameter$term}} is about {format_signif(before, 3)}, and cannot change by
        {change}.",
      i = "{.arg effect} is a change in the rate's own units: 0.05 for five points."
    ))
  }
  diff(ends)
}

with_step <- function(plan, parameter, shift) {
  rate <- parameter$term
  step <- paste(".step", rate)
  plan$unit$columns[[step]] <- yearly_values(shift, plan$watched, plan)
  linked <- call("+", to_link(call("(", plan$unit$definitions[[rate]]), parameter), as.name(step))
  plan$unit$definitions[[rate]] <- native_form(from_link(linked, parameter), list())
  plan
}

# The `fit` with a draw for each study, and the `whole` of those that they are taken from. Each
# stated coefficient has its value, in draws that came near it.
with_stated_effects <- function(fit, herds, effects, settings) {
  index <- if (length(fit$units) == 1) 1 else herds
  unit <- fit$units[[index]]
  columns <- match(effects$term, unit$parameters$term)
  among <- seq_len(nrow(unit$draws))
  notes <- NULL
  if (nrow(effects) > 0) {
    draws <- unit$draws[, columns, drop = FALSE]
    away <- colSums(((t(draws) - effects$value) / pmax(apply(draws, 2, stats::sd), 1e-9))^2)
    among <- utils::head(order(away), max(length(away) %/% 20, 10))
    fit$units[[index]]$draws[, columns] <- rep(effects$value, each = nrow(draws))
    limits <- central_interval(draws, settings$level)
    off <- abs(effects$value - colMeans(draws)) > apply(draws, 2, stats::sd)
    notes <- paste0(
      "The data so far put ", effects$term, " at ",
      with_interval(colMeans(draws), limits[, 1], limits[, 2], function(x) format_signif(x, 2)),
      ifelse(off, ". They speak against the value stated, and pull every refit towards their own.",
        ", and count towards detecting it."
      )
    )
  }
  list(
    fit = with_random_draws(fit, settings, among), notes = notes,
    whole = with_random_draws(fit, replace(settings, "n", 2000L), among)
  )
}
