# Hands a fitted population model to the posterior and loo packages.

# nolint start: object_name_linter, object_length_linter. Methods of generics from elsewhere.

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
    # loo's own warning about k gives no remedy.
    result <- suppressWarnings(loo::loo(values, r_eff = loo::relative_eff(exp(values)), ...))
    warn_pareto(loo::pareto_k_values(result))
    result
  })
}

#' @exportS3Method loo::waic
waic.predation_population_fit <- function(x, ...) {
  check_no_dots(...)
  scored_by(x, loo::waic)
}

# nolint end

warn_pareto <- function(k) {
  failed <- sum(!(k <= 0.7) | is.na(k))
  if (failed > 0) {
    warn_user(c(
      "{.fn loo} is not reliable here: Pareto k is over 0.7 for {failed} of {length(k)}
        observations.",
      i = "To compare fits, use {.fn rank_hypotheses}, which fits them again."
    ), "predation_pareto_k")
  }
}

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
