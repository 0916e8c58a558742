#' Vital rates and their uncertainty
#'
#' Turns a table of means and SDs into rates that can be drawn at random.
#'
#' # Distributions
#' | `distribution` | For | Parameters, from mean \eqn{m} and SD \eqn{s} |
#' |---|---|---|
#' | `"beta"` | Probabilities | Shapes \eqn{mc} and \eqn{(1-m)c}, with \eqn{c = m(1-m)/s^2 - 1} |
#' | `"stretched_beta"` | Litter sizes | The same, scaled to lie between `min` and `max` |
#' | `"lognormal"` | Positive rates | Log-scale variance \eqn{\log(1 + s^2/m^2)} |
#' | `"normal"` | Coefficients, such as logits | \eqn{m} and \eqn{s} |
#' | `"constant"` | Anything with an SD of 0 | \eqn{m} |
#'
#' Where none is named, a rate is beta. The exception, which gets a message, is a mean above 1 that
#' is not a mortality: it is lognormal. Tails are not trimmed. Beta quantiles are interpolated, to
#' within 1e-6 of [qbeta()].
#'
#' # Correlation
#' Rates may rise and fall together, as when a hard winter kills both young and old. They are joined
#' by a Gaussian copula: correlated normal scores \eqn{z_i} become rates \eqn{F_i^{-1}(\Phi(z_i))}.
#' The *latent* correlation is that of the scores. The *realised* correlation is that of the rates
#' themselves, and can be much weaker when they are skewed. Both are printed, and kept as
#' `$correlation` and `$realised_correlation`.
#'
#' # The error of a mean
#' A mean that is too high is too high in every year, so its error does not average out as good and
#' bad years do. [forecast][forecast-population] keeps the two apart, by these optional columns:
#'
#' | Column | Holds | If blank |
#' |---|---|---|
#' | `se` | The standard error of the mean, in the rate's units | The mean is taken as known |
#' | `sd.years` | The SD between years, in the rate's units | `sd` |
#' | `se.distribution` | The distribution, for a rate whose `sd` is 0 | `distribution` |
#'
#' Most tables need only `se`. Rates from collars, yearly monitoring and fits bring their own, and
#' `tidy()` shows them. To change the years of such rates in a forecast, change `sd.years`.
#'
#' In a forecast a rate has the variance \eqn{se^2 + sd.years^2}, of which the share \eqn{w} is
#' error. Its score is \eqn{\sqrt{w}\,z_{path} + \sqrt{1 - w}\,z_{year}}. `correlation` is that of
#' the years, or of the errors for rates whose `sd.years` is 0. All other tools use `sd` alone.
#'
#' @param x A data frame with a row for each rate, and columns `name` or `term` (text), `mean` and
#'   `sd` (numbers). Optional columns: `stage` and `cause` (text), which mark the rate as the share
#'   of that stage dying of that cause in a time step, as [predator_control()] needs; `distribution`
#'   (text); and `min` and `max` (numbers), for a stretched beta; and `se` (numbers), the error of
#'   each mean, as below. Or a named numeric vector or list of constants.
#' @param correlation A numeric matrix of correlations, or `NULL` for independent rates. With row
#'   and column names it may cover only some rates; without, it follows the rows of `x`.
#' @param correlation_scale Whether `correlation` is the `"latent"` or the `"realised"` one.
#' @param repair Logical. If the correlations contradict each other, use a valid matrix close to
#'   them (negative eigenvalues are set to 0) instead of stopping.
#' @param ... Not used.
#' @return A `predation_vital_rates`. `tidy()` gives its table. `c()` joins sets of rates, or rates
#'   and data frames; different sets are independent of each other.
#' @source Morris, W. F. & Doak, D. F. (2002) *Quantitative Conservation Biology*, chapter 8.
#'   Sinauer.
#' @examples
#' vital_rates(dall_sheep)
#'
#' # Two survivals, each 0.95 with an SD of 0.1. When one is high, the other tends to be low (-0.8).
#' survival <- data.frame(name = c("s_young", "s_old"), mean = 0.95, sd = 0.1)
#' rates <- vital_rates(survival, correlation = matrix(c(1, -0.8, -0.8, 1), 2))
#' c(rates, data.frame(name = "fecundity", mean = 0.44, sd = 0.036))
#' @export
vital_rates <- function(x, ...) {
  check_given(x, "x")
  UseMethod("vital_rates")
}

#' @rdname vital_rates
#' @export
vital_rates.default <- function(x, correlation = NULL, correlation_scale = c("latent", "realised"),
                                repair = FALSE, ...) {
  check_no_dots(...)
  scale <- check_choice(correlation_scale, c("latent", "realised"))
  repair <- check_flag(repair)
  if (is_named_values(x)) x <- unlist(lapply(x, as.double))
  if (is.numeric(x) && !is.null(names(x))) x <- new_table(name = names(x), mean = x, sd = 0)
  if (is.data.frame(x) && !"name" %in% fold_case(names(x))) x$name <- x[["term"]]
  optional <- c("stage", "cause", "distribution", "min", "max", error_columns)
  x <- check_table(x, c("name", "mean", "sd"), "x", optional)
  table <- rate_table(x)
  rates <- new_vital_rates(table, latent_correlation(correlation, table, scale, repair))
  rates$error <- read_error(x, rates)
  rates
}

#' @export
vital_rates.predation_vital_rates <- function(x, ...) {
  check_no_dots(...)
  x
}

# `control` is a matrix that turns each draw into the rates under management; `scenario` says what
# the management is. Some rates also have an `error` (see matrix-rate-errors.R) and `notes`.
new_vital_rates <- function(table, correlation = NULL, scenario = NULL) {
  new_result(list(
    table = table, correlation = correlation,
    realised_correlation = realised_correlation(correlation, table),
    control = NULL, scenario = scenario
  ), "vital_rates")
}

# A list of single numbers, as the popbio package takes rates.
is_named_values <- function(x) {
  is.list(x) && !is.object(x) && rlang::is_named(x) &&
    all(vapply(x, function(value) is.numeric(value) && length(value) == 1, logical(1)))
}

as_vital_rates <- function(rates, arg = "rates") {
  check_given(rates, arg)
  numbers <- is_named_values(rates) || (is.numeric(rates) && !is.null(names(rates)))
  if (!is.data.frame(rates) && !numbers) {
    check_class(rates, "predation_vital_rates", "vital_rates", arg = arg)
  }
  vital_rates(rates)
}

# The rates for a model, checked against it. A model written in numbers alone needs none.
model_rates <- function(model, rates) {
  if (is.null(rates) && length(model$rates) > 0) {
    stop_input("{.arg rates} is missing, and the model uses {.field {model$rates}}.")
  }
  rates <- if (is.null(rates)) {
    new_vital_rates(take_rows(rate_table(new_table(name = "none", mean = 0, sd = 0)), 0))
  } else {
    as_vital_rates(rates)
  }
  check_rates_fit(model, rates$table)
  rates
}

mean_rates <- function(rates) {
  means <- if (is.null(rates$control)) rates$table$mean else rates$control %*% rates$table$mean
  setNames(as.vector(means), rates$table$name)
}

#' @export
c.predation_vital_rates <- function(...) {
  sets <- lapply(without_nulls(list(...)), as_vital_rates, arg = "...")
  if (!all(vapply(sets, function(set) is.null(set$scenario), logical(1)))) {
    stop_input("Join the rates first, and apply {.fn predator_control} afterwards.")
  }
  table <- rate_table(bind_tables(lapply(sets, `[[`, "table")))
  rates <- new_vital_rates(table, join_correlations(lapply(sets, `[[`, "correlation")))
  rates$error <- join_errors(sets)
  rates$notes <- unique(unlist(lapply(sets, `[[`, "notes")))
  rates
}

#' @export
tidy.predation_vital_rates <- function(x, ...) {
  check_tidy_dots(...)
  table <- x$table
  if (!is.null(x$control)) {
    table$mean <- unname(mean_rates(x))
    table$sd <- controlled_sd(x, table$sd, x$realised_correlation)
    table$distribution[rowSums(x$control != diag(nrow(table))) > 0] <- "controlled"
  }
  table <- cbind(table, term = table$name)
  if (has_error(x)) cbind(table, tidy_error(x)) else table
}

# The SDs after control, of rates that had this `sd` and `correlation` before it.
controlled_sd <- function(rates, sd, correlation) {
  spread <- rates$control * rep(sd, each = length(sd))
  correlation <- embed_correlations(list(correlation), rates$table$name)
  unname(sqrt(pmax(rowSums((spread %*% correlation) * spread), 0)))
}

#' @export
print.predation_vital_rates <- function(x, ...) {
  check_print_dots(...)
  table <- tidy(x)
  say("Vital rates", if (!is.null(x$scenario)) paste0(" under control: ", x$scenario))
  shown <- function(column) if (!all(is.na(column))) ifelse(is.na(column), "", column)
  labels <- list(
    Rate = table$name, Stage = shown(table$stage), Cause = shown(table$cause),
    Distribution = table$distribution
  )
  numbers <- without_nulls(list(
    Mean = table$mean, SD = table$sd, SE = table[["se"]], `SD of years` = table[["sd.years"]]
  ))
  say_table(c(labels, lapply(numbers, format_signif, 3)), labels = sum(lengths(labels) > 0))
  if (!is.null(x$correlation)) {
    pairs <- which(upper.tri(x$correlation) & x$correlation != 0, arr.ind = TRUE)
    names <- rownames(x$correlation)
    say_table(list(
      Correlated = names[pairs[, 1]], With = names[pairs[, 2]],
      Latent = format_fixed(x$correlation[pairs], 2),
      Realised = format_fixed(x$realised_correlation[pairs], 2)
    ), labels = 2, most = 10)
  }
  errors <- if (has_error(x)) {
    "forecast() uses the SE of each mean and the SD of years. Other tools use the SD alone."
  }
  say_notes(c(errors, steady_note(x), x[["notes"]]))
  invisible(x)
}

#' @export
plot.predation_vital_rates <- function(x, ...) {
  check_no_dots(...)
  table <- tidy(x)
  new_plot(table, x = .data$mean, y = factor(.data$name, rev(.data$name))) +
    ggplot2::geom_pointrange(
      ggplot2::aes(xmin = .data$mean - .data$sd, xmax = .data$mean + .data$sd),
      colour = main_colour
    ) +
    ggplot2::labs(x = "Mean, and one SD each side", y = "Vital rate", subtitle = x$scenario)
}

#' @export
glance.predation_vital_rates <- function(x, ...) {
  check_glance_dots(...)
  as_row(mean_rates(x))
}
