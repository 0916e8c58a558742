#' Stochastic growth and the risk of quasi-extinction
#'
#' Projects many populations, drawing new vital rates for each of them every year.
#'
#' The stochastic growth rate is the mean, over replicates, of
#' \deqn{\log\lambda_s = \frac{1}{T} \log\frac{v'n_T}{v'n_0},}
#' where \eqn{v} holds the reproductive values at the mean rates. Weighting by them removes most of
#' the effect of the starting stages. Quasi-extinction is being at or below `threshold` in any year
#' so far.
#'
#' The SDs are taken as variation between years, so remove sampling error from them first, or the
#' risk will be overstated. Years are independent. There is no density dependence, and no chance in
#' the fates of single animals, so set `threshold` above the sizes at which that matters. For the
#' risk that a small population dies out, use [forecast][forecast-population].
#'
#' The mean rates are taken as known. If your estimate of survival is too high, it is too high in
#' every year, and this function does not allow for that: an error that is part of an SD (as for
#' rates from collars) is drawn again each year, and averages out. So for rates that were estimated,
#' its range of futures is too narrow. [forecast][forecast-population] does allow for it.
#'
#' @inheritParams life_stage_simulation
#' @inheritParams project_population
#' @param threshold Numeric. The number of animals at or below which the population is counted as
#'   lost; 1 by default. Numbers here shrink without reaching 0, so a threshold of 0 prints no risk.
#'   One such as `c(adult = 20)` is for that stage.
#' @param count Character. The stages that make up the number reported and compared with
#'   `threshold`; all of them if `NULL`.
#' @param n Integer. The number of replicate populations.
#' @param excess `"rescale"` or `"keep"`, as in [life_stage_simulation()].
#' @return A `predation_stochastic_growth`. `glance()` has `lambda` (at the mean rates),
#'   `lambda.stochastic` with its Monte Carlo limits `conf.low` and `conf.high`, and the `risk` by
#'   the last year. `tidy()` and `as.data.frame()` have a row a year: the `median` number, the
#'   central range of replicates (`conf.low`, `conf.high`), and the cumulative `risk` with Monte
#'   Carlo limits `risk.low` and `risk.high`. `plot(x, what)` shows `"numbers"` or `"risk"`.
#' @source Morris, W. F. & Doak, D. F. (2002) *Quantitative Conservation Biology*, chapter 7.
#'   Sinauer.
#' @examples
#' # The chance that 100 sheep fall to 75 within 50 years, from 2,000 runs.
#' future <- stochastic_growth(
#'   prugh_2015(), vital_rates(dall_sheep),
#'   initial = 100, years = 50, threshold = 75, n = 2000, seed = 1
#' )
#' future
#' plot(future)
#' plot(future, "risk")
#' @concept population viability analysis
#' @concept PVA
#' @concept quasi-extinction
#' @concept extinction risk
#' @export
stochastic_growth <- function(model, rates = NULL, initial = 100, years = 50, threshold = NULL,
                              count = NULL, n = 10000, seed = NULL, level = 0.95,
                              excess = c("rescale", "keep"),
                              threads = getOption("predation.threads", 2)) {
  model <- check_stage_model(model)
  rates <- model_rates(model, rates)
  years <- check_count(years, max = 1e6)
  count <- threshold_stages(threshold, count, model$stages)
  if (!is.null(threshold)) threshold <- unname(check_number(threshold, 0))
  counted <- as.double(
    model$stages %in% check_choice(count %||% model$stages, model$stages, TRUE, "count")
  )
  settings <- draw_settings(n, seed, level, check_choice(excess, c("rescale", "keep")), threads)
  check_memory(32 * settings$n * years, "These projections", "Use fewer replicates or years.")
  program <- matrix_program(model, rates)
  initial <- initial_numbers(initial, model$stages, program$centre$right)
  # A start of one animal or less is a share or a density, for which 1 is no threshold.
  threshold <- threshold %||% as.double(sum(counted * initial) > 1)
  worth <- program$centre$left
  if (!isTRUE(sum(worth * initial) > 0)) worth <- rep(1, length(initial))

  runs <- project_replicates(model, rates, initial / sum(initial), years, counted, worth, settings)
  notes <- trouble_notes(runs$trouble, as.double(settings$n) * years, settings$excess, "years")
  if (runs$trouble[3] > 0) {
    stop_input(c(
      "In {count_of(runs$trouble[3], 'simulated year')} a matrix element was not a finite number.",
      i = "Check the model for a log, root or division that some values of the rates rule out."
    ))
  }
  warn_trouble(notes)
  notes <- c(notes, unused_error_note(rates), rates[["notes"]])
  log_growth <- runs$log_worth / years
  table <- yearly_outlook(
    runs$log_counted, sum(initial), sum(counted * initial), threshold, settings$level
  )
  margin <- stats::qnorm((1 + settings$level) / 2) * stats::sd(log_growth) / sqrt(settings$n)
  limits <- exp(mean(log_growth) + c(0, -1, 1) * if (is.finite(margin)) margin else c(0, NA, NA))
  new_result(list(
    growth = new_table(
      lambda = program$centre$lambda, lambda.stochastic = limits[1], conf.low = limits[2],
      conf.high = limits[3], risk = table$risk[years + 1], n = settings$n
    ),
    table = table, log_growth = log_growth, threshold = threshold, level = settings$level,
    seed = settings$seed, scenario = rates$scenario, notes = notes, count = count,
    again = list(name = "stochastic_growth", arguments = list(
      model, rates, setNames(initial, model$stages), years, threshold, count, settings$n,
      settings$seed,
      excess = settings$excess
    ))
  ), "stochastic_growth")
}

unused_error_note <- function(rates) {
  if (any(rate_error(rates)$table$se > 0)) {
    "The errors of the rates' means are left out here, or treated as good and bad years, so the
      intervals are too narrow. forecast() draws them once a path."
  }
}

# A threshold may name the stage that it is for.
threshold_stages <- function(threshold, count, stages) {
  named <- names(threshold)
  if (is.null(count) && isTRUE(named %in% stages)) {
    return(named)
  }
  if (!identical(named, count) && !identical(named, "total")) {
    warn_dropped_name(threshold, "threshold", "the stages in `count`, or all of them")
  }
  count
}

# The log of the number `counted` in each year, and the change in the log of the total `worth`.
project_replicates <- function(model, rates, initial, years, counted, worth, settings) {
  # A stage may share its name with a rate that the model does not use.
  numbers <- paste0(".n", seq_along(initial))
  weighted <- function(weights) Reduce(add, Map(multiply, weights, lapply(numbers, as.name)), 0)
  tape <- compile_tape(model, c(numbers, rates$table$name), list(
    element_node = model$elements, output_node = list(weighted(counted), weighted(worth))
  ))
  none <- matrix(0, length(initial), years + 1)
  design <- list(
    model = step_program(tape, model, 0), chance = FALSE, sd = rep(-1L, tape$leaves),
    noise = no_noise(initial), removals = none, releases = none, shares = stage_rows(none),
    harvest = none[1, , drop = FALSE]
  )
  inputs <- drawn_inputs(model, tape$calls, rates, initial, years, settings)
  paths <- project_paths(design, inputs, settings, "stochastic growth")
  list(
    log_counted = paths$values[, 1 + seq_len(years), drop = FALSE],
    log_worth = paths$values[, 2 * years + 2] - paths$values[, years + 2],
    trouble = c(paths$excess, sum(paths$facts$negative), sum(paths$facts$not_finite))
  )
}

drawn_inputs <- function(model, calls, rates, initial, years, settings) {
  sampler <- rate_sampler(rates, settings$seed, settings$excess)
  function(first, count) {
    drawn <- drawn_rates(sampler, first, count, years)
    foreign <- foreign_columns(model, calls, list2DF(drawn$values), derivatives = FALSE)
    foreign <- asplit(matrix(foreign, count * years), 2)
    inputs <- c(lapply(initial, matrix), lapply(c(drawn$values, foreign), matrix, count))
    list(inputs = inputs, first_draw = first, excess = drawn$excess)
  }
}

yearly_outlook <- function(log_counted, total, start, threshold, level) {
  n <- nrow(log_counted)
  lost <- rep(start <= threshold, n)
  losses <- c(sum(lost), double(ncol(log_counted)))
  for (year in seq_len(ncol(log_counted))) {
    lost <- lost | log_counted[, year] <= log(threshold / total)
    losses[year + 1] <- sum(lost)
  }
  band <- rbind(start, total * exp(column_quantiles(log_counted, c(1, 1 - level, 1 + level) / 2)))
  limits <- binomial_interval(losses, n, level)
  new_table(
    year = seq_along(losses) - 1L, median = band[, 1], conf.low = band[, 2], conf.high = band[, 3],
    risk = losses / n, risk.low = limits$low, risk.high = limits$high
  )
}

#' @export
tidy.predation_stochastic_growth <- function(x, level = x$level, ...) {
  tidy_limits(at_level(x, tidy_level(level, ...))$table, ...)
}

#' @export
glance.predation_stochastic_growth <- function(x, ...) {
  check_glance_dots(...)
  x$growth
}

# Under this many, the fates of single animals can end a population.
few_animals <- 20

has_risk <- function(x) x$threshold > 0 || x$growth$risk > 0

#' @export
print.predation_stochastic_growth <- function(x, ...) {
  check_print_dots(...)
  growth <- x$growth
  years <- nrow(x$table) - 1
  say(
    "Stochastic projection: ", count_of(growth$n, "population"), " over ", count_of(years, "year")
  )
  if (!is.null(x$scenario)) say("Scenario: ", x$scenario)
  if (!is.null(x[["count"]])) say("Numbers and risks are for: ", some_of(x$count))
  say(
    "Stochastic lambda: ", format_fixed(growth$lambda.stochastic, 4), " (simulation error only: ",
    format_interval(growth$conf.low, growth$conf.high, digits = 4), ")"
  )
  say("Lambda at the mean rates: ", format_fixed(growth$lambda, 4))
  risk_name <- paste("Risk of falling to", format_signif(x$threshold))
  shown <- x$table[unique(round(seq(0, years, length.out = 6))) + 1, ]
  say_table(rlang::list2(
    Year = shown$year, `Median number` = format_signif(shown$median, 3),
    !!interval_name(x$level) := format_interval(shown$conf.low, shown$conf.high, format_signif, 3),
    !!risk_name := if (has_risk(x)) format_percent(shown$risk, 1)
  ))
  say_notes(c(
    x$notes, if (!has_risk(x)) "Numbers here shrink without reaching 0. For a risk, set threshold.",
    if (x$threshold < few_animals && isTRUE(min(x$table$conf.low) < few_animals)) {
      "This leaves out chance in the fates of single animals, so it understates the risk to so
        small a population. For the risk of extinction, use forecast()."
    }
  ))
  invisible(x)
}

#' @export
plot.predation_stochastic_growth <- function(x, what = c("numbers", "risk"), ...) {
  check_no_dots(...)
  table <- x$table
  if (check_choice(what, c("numbers", "risk")) == "numbers") {
    return(new_plot(table, x = .data$year, y = .data$median) +
      line_and_band() +
      reference_line(y = x$threshold) +
      year_axis() +
      ggplot2::labs(
        x = "Year", y = "Number of animals", subtitle = x$scenario,
        caption = paste0("Median and ", interval_name(x$level), "; dashed line: the threshold")
      ))
  }
  if (!has_risk(x)) stop_input("Numbers never reach 0 here: for a risk, set {.arg threshold}.")
  table$conf.low <- table$risk.low
  table$conf.high <- table$risk.high
  new_plot(table, x = .data$year, y = .data$risk) +
    line_and_band() +
    year_axis() +
    ggplot2::labs(
      x = "Year", y = paste("Chance of having fallen to", format_signif(x$threshold)),
      subtitle = x$scenario, caption = "Band: Monte Carlo error"
    )
}
