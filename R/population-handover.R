# Hands a fitted population model to the matrix tools, and to the posterior and loo packages.

# nolint start: object_name_linter, object_length_linter. Methods of generics from elsewhere.

#' @rdname population-methods
#' @export
vital_rates.predation_population_fit <- function(x, covariates = list(), herd = NULL,
                                                 variation = c("both", "years", "uncertainty"),
                                                 ...) {
  check_no_dots(...)
  variation <- check_choice(variation, c("both", "years", "uncertainty"))
  x <- current_fit(x)
  typical <- is.null(herd) && length(x$units) == 1
  index <- if (!typical) chosen_herds(x, herd, "herd", several = FALSE)
  place <- if (typical) list(unit = x$units[[1]]) else locate_herd(x, index)
  warn_unconverged(convergence_text(x, index))

  setting <- list(data = check_covariates(covariates, place$unit, x$spec))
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

#' @rdname population-methods
#' @exportS3Method posterior::as_draws
as_draws.predation_population_fit <- function(x, what = c("parameters", "years"), ...) {
  check_no_dots(...)
  values <- if (check_choice(what, c("parameters", "years")) == "years") {
    year_draws(x)
  } else {
    parameter_draws(x)
  }
  posterior::as_draws_array(by_chain(values, x))
}

#' @exportS3Method posterior::as_draws_array
as_draws_array.predation_population_fit <- as_draws.predation_population_fit

#' @exportS3Method posterior::as_draws_df
as_draws_df.predation_population_fit <- function(x, ...) {
  posterior::as_draws_df(as_draws.predation_population_fit(x, ...))
}

#' @exportS3Method posterior::as_draws_matrix
as_draws_matrix.predation_population_fit <- function(x, ...) {
  posterior::as_draws_matrix(as_draws.predation_population_fit(x, ...))
}

#' @exportS3Method posterior::as_draws_list
as_draws_list.predation_population_fit <- function(x, ...) {
  posterior::as_draws_list(as_draws.predation_population_fit(x, ...))
}

# posterior would read the 2023 of adult[2023] as a position.
#' @exportS3Method posterior::as_draws_rvars
as_draws_rvars.predation_population_fit <- function(x, what = c("parameters", "years"), ...) {
  check_no_dots(...)
  yearly <- check_choice(what, c("parameters", "years")) == "years"
  values <- if (yearly) year_draws(x) else parameter_draws(x)
  cells <- if (yearly) year_cells(x) else parameter_cells(x)
  posterior::as_draws_rvars(lapply(split(seq_len(ncol(values)), in_order(cells$term)), function(k) {
    named_rvar(values[, k, drop = FALSE], take_rows(cells[-1], k), x$settings$chains)
  }))
}

#' @exportS3Method loo::loo
loo.predation_population_fit <- function(x, ...) {
  scored_by(x, function(values) {
    values <- by_chain(values, x)
    loo::loo(values, r_eff = loo::relative_eff(exp(values)), ...)
  })
}

#' @exportS3Method loo::waic
waic.predation_population_fit <- function(x, ...) {
  check_no_dots(...)
  scored_by(x, loo::waic)
}

# nolint end

# By `yhash`, loo_compare() tells whether two fits have the same data.
scored_by <- function(fit, score) {
  warn_unconverged(convergence_text(fit))
  pointwise <- ordered_log_likelihood(fit, copies = 15)
  structure(score(pointwise$values), yhash = pointwise$hash)
}

# `index` has each column's place: its herd, its year, both or neither.
named_rvar <- function(values, index, chains) {
  if (ncol(index) == 0) {
    return(posterior::rvar(as.vector(values), nchains = chains))
  }
  names <- lapply(index, function(x) plain_text(if (is.numeric(x)) sort(unique(x)) else unique(x)))
  cell <- do.call(cbind, Map(function(x, own) match(plain_text(x), own), index, names))
  full <- matrix(NA_real_, nrow(values), prod(lengths(names)))
  full[, array(seq_len(ncol(full)), lengths(names))[cell]] <- values
  full <- array(full, c(nrow(values), unname(lengths(names))), c(list(NULL), unname(names)))
  posterior::rvar(full, nchains = chains)
}

by_chain <- function(values, fit) {
  chains <- fit$settings$chains
  array(values, c(nrow(values) / chains, chains, ncol(values)), list(NULL, NULL, colnames(values)))
}

# The `term`, any `herd` and any `year` of each column of draws.
parameter_cells <- function(fit) {
  bind_tables(lapply(fit$units, function(unit) {
    herd <- if (length(fit$units) > 1) group_labels(unit$keys)
    new_table(term = unit$parameters$term, herd = herd)
  }))
}

year_cells <- function(fit) {
  fit <- current_fit(fit)
  bind_tables(lapply(seq_len(nrow(fit$keys)), function(index) {
    place <- locate_herd(fit, index)
    years <- place$unit$rows$year[place$unit$rows$herd == place$herd]
    new_table(
      term = rep(yearly_terms(fit$spec), each = length(years)),
      herd = if (ncol(fit$keys) > 0) group_labels(fit$keys)[index], year = years
    )
  }))
}

year_draws <- function(fit) {
  fit <- current_fit(fit)
  warn_unconverged(convergence_text(fit))
  cells <- year_cells(fit)
  check_memory(
    40 * nrow(cells) * nrow(fit$units[[1]]$draws), "Every year's draws", "Fit with fewer `draws`."
  )
  values <- do.call(cbind, lapply(seq_len(nrow(fit$keys)), function(index) {
    place <- locate_herd(fit, index)
    do.call(cbind, yearly_draws(place$unit, fit$spec, place$herd, yearly_terms(fit$spec)))
  }))
  `colnames<-`(values, paste0(cells$term, "[", group_labels(cells[-1], ","), "]"))
}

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

  scope <- setting_scope(unit, spec, setting, herd)
  if (variation != "uncertainty") {
    list2env(matrix_columns(spread * noise, effects$name), scope)
  }
  row <- attr(setting_columns(unit, spec, herd %||% typical_herd(unit), setting), "row")
  vapply(spec$model$rates, function(name) {
    if (name %in% model_names(spec)) {
      values_in(as.name(name), scope, count)
    } else {
      rep(row[[name]], count)
    }
  }, double(count))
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
  driving <- driving_data(unit, spec)
  if (length(driving) == 0) {
    return(NULL)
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

  # A dose is at its mean unless it is set, so only rates with every number off are untreated.
  off <- vapply(values, function(value) !is_text(value) && value == 0, logical(1))
  paste0(
    "The fit's rates are ", if (all(off)) "the untreated ones, ", "for ",
    paste(names(values), "=", vapply(values, setting_text, ""), collapse = ", "),
    ". For others, set `covariates =` in vital_rates(). To compare treatments, use forecast() of ",
    "the fit itself, which has the error of their effect."
  )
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
