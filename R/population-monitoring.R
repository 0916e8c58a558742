#' How much monitoring is enough?
#'
#' For each of several designs, `plan_monitoring()` simulates the herd's next years many times, and
#' fits the model again to each. It reports the chance of detecting a stated effect, how precise the
#' answer would be, and what precision the extra money buys.
#'
#' # Designs
#' `designs` has a row a design, and any of these columns:
#'
#' | Column | Is |
#' |---|---|
#' | `design` | Its name |
#' | `collars` | The animals on the air all year; those that die are replaced |
#' | `classified`, `classified_every` | The animals classified in a survey, and the years between surveys. For `binomial()` it is the `size`, such as the cows. |
#' | `count_cv`, `count_every` | A count's CV, such as 0.15, and the years between counts |
#' | `cost` | What the design costs over all the years, beyond any `costs` |
#'
#' Those act on all the fit's data of their kind. For one kind alone, add `_size`, `_cv` or `_every`
#' to the name of its first column, as in `wolf_count_every`; or name its column of effort, such as
#' `wolf_days`. A 0 stops it. To ask about a kind of data that the herd has not had, give the fit its
#' formula and blank columns. What is blank or left out goes on as in its last three surveys, unless
#' it had lapsed. Surveys are timed so that one falls in the last year. The result says what each
#' design came to. Marked animals and minimum counts are not simulated.
#'
#' # The effect
#' `effect = c(survival = 0.05)` asks: if survival rose by 0.05 from next year on, would we see it?
#' Each refit estimates that step as a treatment's effect, against the years of the data, and with
#' the default prior. Among pooled herds, those that are not `treated` are controls.
#'
#' For an effect that the model has already, name it as `tidy(fit)` does, and give its value on that
#' scale: `c("survival:wolf_control" = 0.5)`. The true herds then come from the posterior draws
#' nearest to that value. The old data count towards detecting it, as they would in practice.
#'
#' # Method
#' Each study is one [simulation][simulate-population], with the effect put in, and a fit to the old
#' and new data together. An effect is detected if its interval lies wholly on the right side of 0.
#' With \eqn{n} studies, of which a share \eqn{p} detect it, the Monte Carlo error is about
#' \deqn{\sqrt{p (1 - p) / n},}
#' which is 5 points at \eqn{n = 100}. The *margin* is half the interval's width, averaged over the
#' studies; for a size it is a share of the mean size. The *gain* is the share by which that is
#' narrower than under the cheapest design, or with no costs the first. All designs watch the same
#' simulated herds, so they are compared more exactly than each is known.
#'
#' Refits keep 400 draws, after a short warm-up that starts from one full fit for each design. One
#' whose chains disagree (R-hat over 1.1) is fitted again from the start. The result counts those
#' that still fail, and leaves them out. [predation-validation] compares this with a plain loop.
#'
#' The true herd follows the fitted model, and the refit is that same model. Real studies meet
#' biased counts, failed collars and other changes at the same time, so take the chances as the best
#' that a design can do. Where years differ much, more years help and more collars do not.
#'
#' @param fit A result of [fit_population()].
#' @param designs A data frame; see Designs.
#' @param effect Named numbers: a change in each of some rates, in the rate's own units. With `NULL`,
#'   only the precision of the last size is reported.
#' @param years Integer. The years of monitoring.
#' @param costs Named numbers: the price of one of the `collars` for a year, of an animal
#'   `classified`, and of one of the `counts`. A survey of any kind may be priced by its first column.
#' @param scenario What is done meanwhile, as in [simulate][simulate-population].
#' @param herds Character. The herds that are monitored, each by the whole design: by default all
#'   that are pooled. Of herds that were fitted apart, name one.
#' @param treated Character. Those of the `herds` whose rates change; by default all.
#' @param n Integer. The studies of each design.
#' @param level Numeric, between 0 and 1. The probability of the intervals by which each study is
#'   judged.
#' @inheritParams forecast-population
#' @inheritParams fit_population
#' @param x A result of `plan_monitoring()`.
#' @param what `"designs"`; or `"studies"`, for each study's `truth`, `estimate` and limits.
#' @param ... Not used.
#' @return A `predation_monitoring_plan`. `tidy()` has a row for each `design` and `term`, which is
#'   an effect or a last size. It has the `cost`, the `studies` that could be used, and the share in
#'   which the interval `covered` the truth. Then come `power`, `margin`, `gain`, and `gain.per.cost`
#'   (for each extra unit of money), each with its Monte Carlo error, as in `power.se`. `glance()`
#'   has the rows of the first term. `plot()` draws power and margins against cost.
#' @inherit forecast-population source
#' @example inst/examples/fit.R
#' @examples
#' designs <- data.frame(design = c("lean", "full"), collars = c(15, 60), count_every = c(3, 1))
#' # Ten studies are quick, but too few to go by:
#' plan_monitoring(fit, designs,
#'   effect = c(survival = -0.1), costs = c(collars = 1500, counts = 40000), n = 10, seed = 1
#' )
#' @concept power analysis
#' @concept sample size
#' @concept study design
#' @export
plan_monitoring <- function(fit, designs, effect = NULL, years = 5, costs = NULL, scenario = list(),
                            herds = NULL, treated = NULL, n = 100, level = 0.95, seed = NULL,
                            threads = getOption("predation.threads", 2), environment = NULL) {
  fit <- current_fit(check_class(fit, "predation_population_fit", "fit_population"))
  check_refittable(fit)
  columns <- design_columns(fit$units[[1]], fit$spec)
  designs <- read_designs(check_table(designs), columns, "designs")
  years <- check_count(years, max = 100)
  settings <- forecast_settings(check_count(n, 2, 1e5), level, seed, threads)
  herds <- chosen_herds(fit, herds, "herds", several = fit$spec$pooled)
  effects <- read_effects(effect, fit, herds)
  treated <- treated_herds(treated, fit, herds, effects)
  # Simulating takes a moment, so only the refits go to a cluster.
  local <- replace(settings, "threads", 1L)
  world <- true_worlds(fit, herds, effects, treated, kept_rules(scenario), years, local, environment)

  efforts <- lapply(seq_len(nrow(designs)), function(k) {
    lapply(world$plans, function(plan) {
      planned_efforts(plan, plan$watched, take_rows(designs, k), columns)
    })
  })
  designs$cost <- design_costs(designs, costs, efforts, world$plans)
  sheets <- lapply(efforts, function(own) {
    sheets <- Map(next_sheet, world$plans, world$scenarios, own, list(local))
    user_sheet(Map(with_planned_step, sheets, world$plans, herds %in% treated), fit)
  })
  model <- study_model(fit, herds, world, unrecorded_stages(sheets[[1]]))
  world$notes <- c(world$notes, excess_effort_notes(efforts, designs$design, world$plans))
  studies <- run_studies(model, sheets, efforts, settings)
  studies$design <- designs$design[studies$design]
  warn_unconverged(convergence_text(fit, herds))
  new_monitoring_plan(studies, designs, efforts, world, fit, herds, treated, settings)
}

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
  if (!all(treated %in% herds)) stop_input("Each of the {.arg treated} must be among the {.arg herds}.")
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
  rates <- match(unit$parameters$rate[match(effects$term, unit$parameters$term)], unit$parameters$term)
  unlist(Map(function(rate, value, step) {
    if (step) {
      return("")
    }
    parameter <- take_rows(unit$parameters, rate)
    ends <- eval(from_link(stats::median(unit$draws[, rate]) + c(0, value), parameter), asNamespace("stats"))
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

link_shift <- function(before, change, parameter) {
  ends <- suppressWarnings(eval(to_link(before + c(0, change), parameter), asNamespace("stats")))
  if (!all(is.finite(ends))) {
    stop_input(c(
      "{.field {parameter$term}} is about {format_signif(before, 3)}, and cannot change by {change}.",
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

design_costs <- function(designs, costs, efforts, plans) {
  if (is.null(costs)) {
    return(designs[["cost"]] %||% NA_real_)
  }
  amounts <- lapply(efforts, function(herds) {
    Reduce(`+`, Map(function(own, plan) effort_amounts(own, plan$unit, plan$spec), herds, plans))
  })
  costs <- check_numbers(unlist(costs), 0, 1e15, arg = "costs")
  if (!is_named_among(costs, names(amounts[[1]]))) {
    stop_input("{.arg costs} must name each price once, from {some_of(names(amounts[[1]]), 20)}.")
  }
  (designs[["cost"]] %||% 0) + vapply(amounts, function(x) sum(x[names(costs)] * costs), 0)
}
