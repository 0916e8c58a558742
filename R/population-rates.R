# Hands a fitted population model's rates to the matrix tools.

# nolint start: object_name_linter, object_length_linter. A method of a generic in another file.
#' @rdname population-methods
#' @export
vital_rates.predation_population_fit <- function(x, covariates = list(), herd = NULL,
                                                 variation = c("both", "years", "uncertainty"),
                                                 ...) {
  check_no_dots(...)
  variation <- check_choice(variation, c("both", "years", "uncertainty"))
  x <- current_fit(x)
  if (is_community(x$spec)) {
    stop_input(c(
      "A community's rates depend on its numbers, so they cannot be handed to the matrix tools.",
      i = "Use {.fn forecast}, {.fn break_even} or {.fn growth_contributions} on the fit itself."
    ))
  }
  typical <- is.null(herd) && length(x$units) == 1
  index <- if (!typical) chosen_herds(x, herd, "herd", several = FALSE)
  place <- if (typical) list(unit = x$units[[1]]) else locate_herd(x, index)
  warn_unconverged(convergence_text(x, index))

  setting <- list(data = check_covariates(covariates, place$unit, x$spec))
  roles <- forecast_roles(x)
  setting$drawn <- setdiff(roles$name[roles$role == "environment"], names(setting$data))
  draws <- lapply(setNames(nm = unique(c(variation, "both", "uncertainty"))), function(kind) {
    rate_draws(place$unit, x$spec, place$herd, setting, kind, x$settings$seed)
  })
  table <- fitted_rate_table(draws[[variation]], x$spec)
  correlation <- score_correlation(draws[[variation]], table$sd > 0)
  rates <- vital_rates(table, correlation = correlation, repair = TRUE)
  rates$error <- fitted_error(draws, rates$table, x$spec)
  rates$notes <- setting_note(place$unit, x$spec, place$herd, setting)
  rates
}
# nolint end

# The rates that the life cycle uses, a row a draw.
rate_draws <- function(unit, spec, herd, setting, variation, seed) {
  count <- nrow(unit$draws)
  effects <- year_effects(unit)
  noise <- stats::qnorm(random_uniforms(count, nrow(effects), seed, "rates"))
  spread <- unit$draws[, effects$sd, drop = FALSE]
  if (variation == "years") {
    # Every draw gets the mean parameters, so that only the years differ.
    unit$draws[] <- rep(colMeans(unit$draws), each = count)
    for (name in herd_effects(unit)$name) {
      unit$latent[[name]][] <- rep(colMeans(unit$latent[[name]]), each = count)
    }
  }

  if (variation == "uncertainty") setting$drawn <- NULL
  settings <- yearly_settings(unit, herd, setting)
  turn <- ceiling(length(settings) * c(random_uniforms(count, 1, seed, "environment")))
  values <- matrix(0, count, length(spec$model$rates), dimnames = list(NULL, spec$model$rates))
  for (k in seq_along(settings)) {
    scope <- setting_scope(unit, spec, settings[[k]], herd)
    if (variation != "uncertainty") list2env(matrix_columns(spread * noise, effects$name), scope)
    row <- attr(setting_columns(unit, spec, herd %||% typical_herd(unit), settings[[k]]), "row")
    for (name in spec$model$rates) {
      value <- if (name %in% model_names(spec)) as.name(name) else row[[name]]
      values[turn == k, name] <- values_in(value, scope, count)[turn == k]
    }
  }
  values
}

# The `setting` once for each of the herd's years, with that year's values of what is `drawn`.
yearly_settings <- function(unit, herd, setting) {
  if (length(setting$drawn) == 0) {
    return(list(setting))
  }
  rows <- herd_rows(unit, herd %||% typical_herd(unit))
  lapply(rows[!is.na(unit$rows$row[rows])], function(row) {
    list(data = c(setting$data, as.list(take_rows(unit$data[setting$drawn], row))))
  })
}

# The latent correlation, from Spearman's, of the columns that vary.
score_correlation <- function(values, varies) {
  if (sum(varies) > 1) 2 * sin(pi * stats::cor(values[, varies], method = "spearman") / 6)
}

# An ordinary year's draws give the errors, and what year effects add to each draw gives the years.
fitted_error <- function(draws, table, spec) {
  whole <- fitted_rate_table(draws$both, spec)
  se <- fitted_rate_table(draws$uncertainty, spec)$sd
  added <- draws$both - draws$uncertainty
  years <- apply(added, 2, stats::sd)
  correlation <- function(values, sd) {
    latent <- score_correlation(values, sd > 0)
    if (!is.null(latent)) suppressMessages(ensure_consistent(latent, repair = TRUE))
  }
  needed <- table$sd == 0 & se + years > 0
  list(
    table = new_table(
      se = se, sd.years = years, se.distribution = replace(whole$distribution, !needed, NA)
    ),
    among_means = correlation(draws$uncertainty, se),
    among_years = correlation(added, years)
  )
}

# Says which values of the covariates the rates are for; see setting_columns().
setting_note <- function(unit, spec, herd, setting) {
  driving <- setdiff(driving_data(unit, spec), setting$drawn)
  drawn <- if (length(setting$drawn) > 0) {
    paste0("The variation between years includes that due to ", some_of(setting$drawn), ".")
  }
  if (length(driving) == 0) {
    return(drawn)
  }
  uses <- function(covariates) all.vars(as.expression(lapply(covariates, `[[`, "expression")))
  unset <- Filter(function(covariate) {
    own <- all.vars(covariate$expression)
    is_discrete(covariate) && any(own %in% driving) && !any(own %in% names(setting$data))
  }, unit$covariates)
  others <- unit$covariates[!names(unit$covariates) %in% names(unset)]
  columns <- setdiff(driving, setdiff(uses(unset), uses(others)))
  row <- attr(setting_columns(unit, spec, herd %||% typical_herd(unit), setting), "row")
  firsts <- lapply(unset, function(covariate) covariate$reference %||% covariate$levels[1])
  values <- c(firsts, as.list(row)[setdiff(columns, names(firsts))])

  # A measurement is at its mean, so only rates with every number off are untreated.
  off <- vapply(values, function(value) !is_text(value) && value == 0, logical(1))
  c(paste0(
    "The fit's rates are ", if (all(off)) "the untreated ones, ", "for ",
    paste(names(values), "=", vapply(values, setting_text, ""), collapse = ", "),
    ". For others, set `covariates =` in vital_rates(). To compare treatments, use forecast() of ",
    "the fit itself, which has the error of their effect."
  ), drawn)
}

check_covariates <- function(covariates, unit, spec) {
  covariates <- as.list(covariates)
  allowed <- driving_data(unit, spec)
  if (!all(rlang::names2(covariates) %in% allowed) || any(lengths(covariates) != 1)) {
    stop_input(c(
      "{.arg covariates} must give one value for each covariate that it names.",
      i = if (length(allowed) > 0) "This model has {.field {allowed}}." else "This model has none."
    ))
  }
  values <- Map(covariate_values, covariates, names(covariates), list(unit), "covariates")
  doubts <- bind_tables(Map(beyond_the_data, values, names(values), list(unit)))
  for (note in doubts$text) warn_user("{note}", "predation_extrapolation")
  values
}

fitted_rate_table <- function(values, spec) {
  prior <- take_rows(spec$prior, match(colnames(values), spec$prior$name))
  sd <- apply(values, 2, stats::sd)
  mean <- colMeans(values)
  guess <- ifelse(
    apply(values > 0, 2, all), ifelse(apply(values < 1, 2, all), "beta", "lognormal"), "normal"
  )
  distribution <- ifelse(prior$distribution %in% c(NA, "constant"), guess, prior$distribution)
  distribution[is_positive(prior)] <- "lognormal"
  new_table(
    name = colnames(values), mean = mean, sd = sd * (sd > 1e-12 * abs(mean)),
    distribution = distribution, !!!prior[c("stage", "cause", "min", "max")]
  )
}
