#' Tables from a fitted population model
#'
#' `tidy(fit, what)` gives a result of [fit_population()] as a table. Each estimate is the mean of
#' the draws, and its limits are those of a credible interval; the [glossary][predation-glossary]
#' explains both. If the fit has not converged, each of these functions warns.
#'
#' | `what` | A row for each | Columns, after any herds |
#' |---|---|---|
#' | `"parameters"` | Parameter | `term`, `estimate`, `std.error`, `conf.low`, `conf.high`, `rhat`, `ess` (bulk), `ess.tail` |
#' | `"years"` | Year, and stage, rate, `where` quantity or `lambda` | `year`, `term`, `estimate`, `std.error`, `conf.low`, `conf.high` |
#' | `"effects"` | Covariate, and rate that it moves | `covariate`, its `change`, `term`, the rate `before` and `after`, their difference as `estimate` with its limits, and the `probability` that this is above 0 |
#' | `"herds"` | Pooled herd, and term that varies by herd | `term`, `estimate` and its limits |
#' | `"harvest"` | Year and hunt | `year`, its column as `term`, the `stages`, the number `observed`, whether that was `blank`, the `estimate` with its limits, and its `share` of those stages before the hunt |
#' | `"ratios"`, `"covariates"` | Year or survey, and ratio or covariate | `year`, `term`, `observed`, `blank`, `estimate` and its limits |
#' | `"totals"` | Year that all herds have, and stage or sum of stages | `year`, `term`, and the sum over the herds as `estimate`, with its limits |
#' | `"checks"` | Stream of data | `stream`, `n`, the `side` of the predictions on which the data lie, `p.bias`, `p.scatter` |
#' | `"observations"` | Observation | `year`, `stream`, `observed`, the expected value as `estimate`, and limits for a new observation |
#' | `"priors"` | Parameter, or fixed rate | `term`, the `distribution`, and its median as `estimate`, with its limits |
#' | `"doubts"` | Reason for doubt, and place | The `year`, the `column` of data and the `term` of the model, where it has them; its `code`; and the `text` that is printed |
#'
#' A community also has `"predation"`, `"responses"` and `"mechanisms"`; see [community-methods].
#' A fit that was [updated][update-population] has `"foreseen"` and `"changes"`.
#'
#' Among the parameters, a rate is in its own units, but an effect or an SD is on the rate's logit
#' or log scale. `"effects"` turns those into plain units, such as survival with and without a
#' treatment. They are for an ordinary year and, if herds are pooled, a typical herd.
#' [population-checks] explains `rhat`, `ess` and the codes of doubts.
#'
#' `lambda` is the factor by which the herd would grow each year if that year's rates lasted, with
#' no removals or immigrants (the dominant eigenvalue of the year's matrix). Each species or group
#' of stages has its own. For groups, plain `lambda` is the largest.
#'
#' `vital_rates(fit)` hands the fitted rates to tools such as [life_stage_simulation()]: the mean
#' and SD of each rate in the life cycle, and their correlations. They are the untreated rates,
#' unless `covariates` says otherwise. Weather counts as variation between years. For `forecast()`
#' they carry both that variation and the error of each mean, whatever `variation` is.
#'
#' `posterior::as_draws_array()` and its relatives take the parameters, or with `what = "years"` the
#' yearly values; as rvars, these are indexed by the year's name, as in `adult["2023"]`.
#'
#' `model.frame(fit)` has the columns of data that were used. `getCall()` of a fit or a forecast is
#' a call that makes it again, with its model, data and seed written out.
#'
#' To compare fits, use [rank_hypotheses()]. `logLik(fit, pointwise = TRUE)` has each observation's
#' log-likelihood, in order of column, herd and year, and `loo::loo()` and `loo::waic()` take those.
#' But with year effects, a year's estimate often rests on a single observation. The shortcuts of
#' those two functions then fail, and can prefer the wrong model; `loo()` warns when that is so.
#' Plain `logLik()` is the total's posterior mean, and is not meant for AIC.
#'
#' @param x,object A result of [fit_population()].
#' @param what Character. The table wanted; see above.
#' @param level Numeric, between 0 and 1. The probability of the intervals.
#' @param span Integer, in years. For the trend of the last so many years alone.
#' @param parm Character or integer. The parameters wanted; all by default.
#' @param pointwise Logical. Whether to give a matrix of draws by observations.
#' @param covariates A named list with one value for each covariate that is not to be as in an
#'   ordinary year, such as `list(wolf_control = 1)`.
#' @param herd Character. One herd's name. Pooled herds need none, for a typical herd.
#' @param variation What the SDs hold: variation between `"years"`, for [stochastic_growth()]; the
#'   `"uncertainty"` of an ordinary year's rates; or `"both"`.
#' @param ... Not used, except for broom's `conf.int` and `conf.level` in `tidy()`, and by loo.
#' @return `tidy()` returns the table; `predict()` and `augment()` that of the observations.
#'   `glance()` has a row a herd, and in a community a `species`: its years, last size, mean yearly
#'   `growth` factor and convergence. Growth is for the years `growth.from` to `growth.to`, which
#'   leave out any before the herd was founded or after it died out.
#' @inherit fit_population source examples
#' @name population-methods
#' @export
tidy.predation_population_fit <- function(x, what = "parameters", level = x$level, ...) {
  level <- tidy_level(level, ...)
  tables <- c("parameters", "years", "effects", "herds", "checks", "observations", "doubts")
  tables <- c(tables, "priors", sheet_tables, "totals", community_tables, update_tables)
  what <- check_choice(what, tables)
  x <- current_fit(x)
  if (what %in% community_tables) check_links(x)
  if (what == "doubts") {
    return(doubt_table(x))
  }
  warn_unconverged(convergence_text(x))
  if (what %in% update_tables) {
    return(tidy_limits(update_table(x, what, level), ...))
  }
  table <- if (what == "totals") total_table(x, level) else fit_table(x, what, level)
  if (what == "totals") for (caution in total_cautions(x)) inform_user("{squish(caution)}")
  if (what == "mechanisms" && nrow(table) == 0) {
    inform_user("This model estimates no mechanism: see {.code ?\"community-methods\"}.")
  }
  tidy_limits(table, ...)
}

fit_table <- function(fit, what, level = fit$level) {
  spec <- fit$spec
  apart <- function(unit, table) {
    if (spec$pooled) table else with_keys(unit$keys, rep(1, nrow(table)), table)
  }
  bind_tables(lapply(fit$units, function(unit) {
    switch(what,
      parameters = apart(unit, parameter_table(unit, level)),
      effects = apart(unit, effect_table(unit, spec, level)),
      priors = apart(unit, prior_summary(unit, spec, level)),
      checks = apart(unit, unit$checks),
      years = by_herd_table(unit, year_table, spec, level),
      herds = by_herd_table(unit, herd_table, level),
      harvest = by_herd_table(unit, harvest_table, spec, level),
      ratios = by_herd_table(unit, ratio_table, spec, level),
      covariates = by_herd_table(unit, covariate_table, spec, level),
      predation = by_herd_table(unit, predation_table, spec, level),
      responses = by_herd_table(unit, fitted_responses, spec, level),
      mechanisms = by_herd_table(unit, mechanism_table, spec, level),
      observations = observation_table(unit, fit$settings$seed, level)
    )
  }))
}

by_herd_table <- function(unit, make, ...) {
  bind_tables(lapply(seq_len(nrow(unit$keys)), function(herd) {
    table <- make(unit, herd, ...)
    with_keys(unit$keys, rep(herd, nrow(table)), table)
  }))
}

parameter_table <- function(unit, level) {
  diagnostics <- take_rows(unit$diagnostics, match(unit$parameters$term, unit$diagnostics$term))
  new_table(
    term = unit$parameters$term, !!!draw_summary(reported_parameters(unit), level),
    !!!diagnostics[-1]
  )
}

# A free year's SD is worked out from the years, and has no prior.
prior_summary <- function(unit, spec, level) {
  fixed <- setdiff(spec$rates, unit$parameters$term)
  fixed <- lapply(fixed, function(name) list2DF(new_parameter(name, "rate", spec$prior)))
  parameters <- bind_tables(c(list(unit$parameters), fixed))
  priorless <- unit$parameters$term[unit$blocks$sd[unit$blocks$free]]
  parameters <- take_rows(parameters, !parameters$term %in% priorless)
  limits <- vapply(seq_len(nrow(parameters)), function(k) {
    one <- take_rows(parameters, k)
    if (one$kind == "constant") {
      return(rep(c(reported_parameters(list(parameters = one), rbind(one$a))), 3))
    }
    prior_function(one, "q", c(1, 1 - level, 1 + level) / 2)
  }, double(3))
  new_table(
    term = parameters$term,
    distribution = ifelse(is_uniform(parameters), "uniform", sub("_", "-", parameters$kind)),
    estimate = limits[1, ], conf.low = limits[2, ], conf.high = limits[3, ]
  )
}

yearly_terms <- function(spec) c(model_names(spec), lambda_terms(spec))

year_table <- function(unit, herd, spec, level, terms = yearly_terms(spec)) {
  years <- unit$rows$year[unit$rows$herd == herd]
  at_once <- max(5e7 %/% (nrow(unit$draws) * scope_bytes(unit)), 1)
  blocks <- split(seq_along(years), (seq_along(years) - 1) %/% at_once)
  table <- bind_tables(lapply(blocks, function(block) {
    draws <- yearly_draws(unit, spec, herd, terms, years = block)
    bind_tables(Map(function(term, values) {
      new_table(year = years[block], term = term, !!!draw_summary(values, level))
    }, terms, draws))
  }))
  take_rows(table, order(match(table$term, terms)))
}

herd_table <- function(unit, herd, level) {
  targets <- herd_effects(unit)$target
  if (length(targets) == 0) {
    stop_input("No term of this model varies by herd, as with {.code (1 | herd)}.")
  }
  values <- reported_parameters(unit, herd_parameters(unit, herd))[, targets, drop = FALSE]
  new_table(term = colnames(values), !!!draw_summary(values, level))
}

# The years in which there were surely animals of the size `term`. Growth means nothing in the
# others. If there are hardly any, the numbers are no animals, and all years count.
living_years <- function(term, unit, spec, herd) {
  stages <- intersect(spec$stages, names_behind(list(as.name(term)), unit$definitions))
  numbers <- herd_states(unit, herd, some_draws(unit, 400), TRUE)
  living <- colMeans(
    Reduce(`+`, numbers[if (length(stages) > 0) stages else spec$stages]) < 1
  ) < 0.2
  living | sum(living) < 2
}

# A herd's size in its first and last `years`, and its mean yearly growth factor over the `living`
# ones. The year in which it died out counts too, as a fall to one animal.
trend_draws <- function(unit, spec, herd, span = Inf, term = spec$size) {
  years <- unit$rows$year[unit$rows$herd == herd]
  alive <- living_years(term, unit, spec, herd)
  living <- alive | c(FALSE, utils::head(alive, -1))
  living[seq_along(living) < max(which(living)) - span] <- FALSE
  from <- which(utils::head(living & alive, -1))
  ends <- c(max(length(years) - span, 1), length(years))

  # Within a run of living years, only its ends matter.
  starts <- setdiff(from, from + 1)
  stops <- setdiff(from + 1, from)
  size_in <- function(years) yearly_draws(unit, spec, herd, term, years = years)[[1]]
  size <- size_in(ends)
  growth <- NA * size[, 1]
  if (length(from) > 0) {
    last <- size_in(stops)
    lost <- !alive[stops]
    if (any(lost)) last[, lost] <- pmax(last[, lost], pmin(size_in(stops[lost] - 1), 1))
    growth <- exp(rowSums(log(last / size_in(starts))) / length(from))
  }
  list(years = years[ends], living = range(years[living]), values = cbind(size, growth))
}

trend_table <- function(fit, term = fit$spec$size, span = Inf) {
  bind_tables(lapply(fit$units, by_herd_table, function(unit, herd) {
    trend <- trend_draws(unit, fit$spec, herd, span, term)
    summary <- draw_summary(trend$values, fit$level)
    limits <- function(name, row) {
      setNames(
        summary[row, c("estimate", "conf.low", "conf.high")], paste0(name, c("", ".low", ".high"))
      )
    }
    own <- unit$rows$herd == herd
    new_table(
      nobs = sum(vapply(unit$streams, function(s) sum(is_observed(s)[own]), integer(1))),
      first = trend$years[1], last = trend$years[2], !!!limits("size", 2), !!!limits("growth", 3),
      p.decline = mean(trend$values[, 3] < 1), converged = length(unit$faults) == 0,
      rhat = max(unit$diagnostics$rhat), ess = min(unit$diagnostics$ess),
      ess.tail = min(unit$diagnostics$ess.tail), divergent = unit$divergent,
      growth.from = trend$living[1], growth.to = trend$living[2]
    )
  }))
}

#' @rdname population-methods
#' @export
glance.predation_population_fit <- function(x, ..., span = NULL) {
  check_glance_dots(...)
  span <- if (is.null(span)) Inf else check_count(span)
  warn_unconverged(convergence_text(x))
  x <- current_fit(x)
  if (is_community(x$spec)) species_trends(x, span) else trend_table(x, span = span)
}

#' @export
augment.predation_population_fit <- function(x, ...) {
  check_no_dots(...)
  table <- tidy(x, "observations")
  cbind(table, .fitted = table$estimate, .resid = table$observed - table$estimate)
}

#' @rdname population-methods
#' @export
predict.predation_population_fit <- function(object, level = object$level, ...) {
  if (...length() > 0) {
    stop_input("This predicts the fitted data. For other years or treatments, use {.fn forecast}.")
  }
  tidy(object, "observations", level)
}

# A column a parameter. Those of herds that were fitted apart carry the herd's name.
parameter_draws <- function(fit) {
  fit <- current_fit(fit)
  warn_unconverged(convergence_text(fit))
  do.call(cbind, lapply(fit$units, function(unit) {
    values <- reported_parameters(unit)
    if (length(fit$units) > 1) {
      colnames(values) <- paste0(colnames(values), "[", group_labels(unit$keys), "]")
    }
    values
  }))
}

#' @export
coef.predation_population_fit <- function(object, ...) {
  check_no_dots(...)
  colMeans(parameter_draws(object))
}

#' @export
vcov.predation_population_fit <- function(object, ...) {
  check_no_dots(...)
  stats::cov(parameter_draws(object))
}

#' @rdname population-methods
#' @export
confint.predation_population_fit <- function(object, parm, level = object$level, ...) {
  check_no_dots(...)
  draws <- parameter_draws(object)
  limits <- central_interval(draws, check_level(level))
  limits_matrix(limits[, 1], limits[, 2], colnames(draws), level, if (!missing(parm)) parm)
}

#' @export
nobs.predation_population_fit <- function(object, ...) {
  check_no_dots(...)
  sum(unlist(lapply(object$units, function(unit) unit$checks$n)))
}

#' @rdname population-methods
#' @export
logLik.predation_population_fit <- function(object, pointwise = FALSE, ...) {
  check_no_dots(...)
  warn_unconverged(convergence_text(object))
  values <- ordered_log_likelihood(object)$values
  if (check_flag(pointwise)) {
    return(values)
  }
  new_loglik(sum(colMeans(values)), sum(apply(values, 2, stats::var)), ncol(values))
}

# The unit that holds a herd, and the herd's place in it. `index` is a place in the fit's keys.
locate_herd <- function(fit, index) {
  if (length(fit$units) == 1) {
    list(unit = fit$units[[1]], herd = index)
  } else {
    list(unit = fit$units[[index]], herd = 1)
  }
}

chosen_herds <- function(fit, herds, arg, several = TRUE) {
  labels <- group_labels(fit$keys)
  if (is.null(herds) && (several || length(labels) == 1)) {
    return(seq_along(labels))
  }
  if (ncol(fit$keys) == 0) stop_input("This fit has one unnamed herd, so leave out {.arg {arg}}.")
  if (is.null(herds)) stop_input("Name one {.arg {arg}}: {some_of(labels)}.")
  if (!is.atomic(herds)) stop_input("{.arg {arg}} must name a herd: {some_of(labels)}.")
  match(check_label(plain_text(herds), labels, several, arg), labels)
}
