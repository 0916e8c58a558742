# Hands a fitted population model to the matrix tools, and to the posterior and loo packages.

# nolint start: object_name_linter, object_length_linter. Methods of generics from elsewhere.

#' @rdname population-methods
#' @export
vital_rates.predation_population_fit <- function(x, covariates = list(), herd = NULL,
                                                 variation = c("both", "years", "uncertainty"),
                                                 ...) {
  check_no_dots(...)
  variation <- check_choice(variation, c("both", "years", "uncertainty"))
  typical <- is.null(herd) && length(x$units) == 1
  index <- if (!typical) chosen_herds(x, herd, "herd", several = FALSE)
  place <- if (typical) list(unit = x$units[[1]]) else locate_herd(x, index)
  warn_unconverged(convergence_text(x, index))

  values <- rate_draws(place$unit, x$spec, place$herd, covariates, variation, x$settings$seed)
  table <- fitted_rate_table(values, x$spec)
  varies <- table$sd > 0
  correlation <- if (sum(varies) > 1) stats::cor(values[, varies], method = "spearman")
  vital_rates(
    table,
    correlation = if (!is.null(correlation)) 2 * sin(pi * correlation / 6), repair = TRUE
  )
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

#' @exportS3Method loo::loo
loo.predation_population_fit <- function(x, ...) {
  values <- by_chain(logLik(x, pointwise = TRUE), x)
  loo::loo(values, r_eff = loo::relative_eff(exp(values)), ...)
}

#' @exportS3Method loo::waic
waic.predation_population_fit <- function(x, ...) {
  check_no_dots(...)
  loo::waic(logLik(x, pointwise = TRUE))
}

# nolint end

by_chain <- function(values, fit) {
  chains <- fit$settings$chains
  array(values, c(nrow(values) / chains, chains, ncol(values)), list(NULL, NULL, colnames(values)))
}

year_draws <- function(fit) {
  warn_unconverged(convergence_text(fit))
  do.call(cbind, lapply(seq_len(nrow(fit$keys)), function(index) {
    place <- locate_herd(fit, index)
    terms <- yearly_terms(fit$spec)
    years <- place$unit$rows$year[place$unit$rows$herd == place$herd]
    if (ncol(fit$keys) > 0) years <- paste0(group_labels(fit$keys)[index], ",", years)
    values <- do.call(cbind, yearly_draws(place$unit, fit$spec, place$herd, terms))
    colnames(values) <- paste0(rep(terms, each = length(years)), "[", years, "]")
    values
  }))
}

# The rates that the life cycle uses, a row a draw.
rate_draws <- function(unit, spec, herd, covariates, variation, seed) {
  setting <- list(data = check_covariates(covariates, unit, spec))
  count <- nrow(unit$draws)
  noise <- stats::qnorm(random_uniforms(count, length(unit$year_sd), seed, "rates"))
  spread <- unit$draws[, unit$year_sd, drop = FALSE]
  if (variation == "years") {
    # Every draw gets the mean parameters, so that only the years differ.
    unit$draws[] <- rep(colMeans(unit$draws), each = count)
    unit$latent <- lapply(unit$latent, function(x) {
      rbind(colMeans(x))[rep(1, count), , drop = FALSE]
    })
  }

  scope <- setting_scope(unit, spec, setting, herd)
  if (variation != "uncertainty") {
    list2env(matrix_columns(spread * noise, leaf_names("y", ncol(spread))), scope)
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
  for (note in beyond_the_data(values, unit)) warn_user("{note}", "predation_extrapolation")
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
  new_table(
    name = colnames(values), mean = mean, sd = sd * (sd > 1e-12 * abs(mean)),
    distribution = distribution, !!!prior[c("stage", "cause", "min", "max")]
  )
}
