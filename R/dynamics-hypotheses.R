#' Rank hypotheses by how well they predict
#'
#' Ranks fitted population models by their forecasts of years that were left out, or simulators by
#' how near they come to the counts.
#'
#' # Fitted models
#' Each model is fitted again to the years before \eqn{t} alone, and forecasts all that was observed
#' in year \eqn{t}, knowing only its covariates and removals. The score adds up how likely it found
#' those observations:
#' \deqn{\textrm{score} = \sum_t \log p(y_t \mid y_1, \ldots, y_{t-1}).}
#' A term that fits only noise lowers it, so no penalty is needed. The standard error of a
#' difference between two models is \eqn{\sqrt{n}} times the SD of their \eqn{n} yearly differences,
#' and a lead of under about two of those could be chance. Several herds' scores add up within each
#' year.
#'
#' The first third of the years, and at least four, are not scored. With over ten years to score,
#' they are forecast in ten blocks, each from the years before it. Only observations that all the
#' models have are scored, and never an `at_least()`. Nor is the year in which a covariate first
#' changes, since a model then has only its prior to go by. The model that forecasts best need not
#' have the true cause: see [check_effect()].
#'
#' # Simulators
#' A perfect model has the line of observed on predicted at slope 1 and intercept 0, and no
#' \eqn{RSS = \sum (observed - predicted)^2}. AICc is that of normal errors about the predictions.
#' The models are not fitted here, so by default each has one parameter, the error variance.
#'
#' Each bootstrap replicate draws the model's uncertain inputs, moves each count by its `se`, and,
#' with six or more counts, resamples the years. Every model gets the same random numbers. A count
#' that the models start from is matched by all of them, and is better left out.
#'
#' @param models A named list of results of [fit_population()]; or of yearly simulators, such as
#'   those of [harvest_model()].
#' @param years Integers. For fits, the years to forecast.
#' @param x A ranking of fits.
#' @param what Character. The table of `"models"`, or of each model's scores in the `"years"`.
#' @param ... Not used.
#' @param observed For simulators, a data frame with numeric columns `year` and `prey`, and
#'   optionally `se`.
#' @param k Integers. Each simulator's parameters that were fitted to these counts, plus 1.
#' @param n Integer. The number of bootstrap replicates, for simulators.
#' @inheritParams life_stage_simulation
#' @return For fits, a data frame with the best first: `model`, the years scored (`n`), `score`, how
#'   far it is behind the best (`delta`), the `std.error` of that, and whether its refits
#'   `converged`. `plot()` shows in which years the lead was won.
#'
#'   For simulators, a table as from [aicc_table()], for the runs without noise, with `slope`,
#'   `intercept` and `ssr` (also named `rss`), and the bootstrap medians `slope.median`,
#'   `intercept.median` and `rss.median`. `plot(x, what)` shows `"agreement"`, observed against
#'   predicted, or the `"trajectories"`.
#' @inherit harvest_model source
#' @examples
#' # Which hypothesis comes nearer to three counts of moose?
#' counts <- data.frame(year = c(2003, 2007, 2012), prey = c(1650, 1056, 466))
#' ranking <- rank_hypotheses(observed = counts, seed = 1, list(
#'   depensatory = serrouya_2015("depensatory"), independent = serrouya_2015("density_independent")
#' ))
#' ranking
#' plot(ranking)
#'
#' # Does a count grow or fall with the year's snow? These made-up counts are good to 5%.
#' counts <- data.frame(year = 1:9, snow = c(3, 9, 4, 8, 2, 7, 1, 9, 5))
#' counts$seen <- c(500, 590, 475, 525, 450, 555, 510, 680, 545)
#' steady <- fit_population(
#'   stage_model(deer ~ growth * deer), growth ~ lognormal(mean = 1, sd = 0.1), counts,
#'   effects = growth ~ (1 | year), observed = seen ~ lognormal(deer, cv = 0.05), seed = 1
#' )
#' snowy <- update(steady, effects = growth ~ snow + (1 | year), data = counts)
#' rank_hypotheses(list(steady = steady, snow = snowy))
#' @export
rank_hypotheses <- function(models, observed, k = 1, n = 1000, seed = NULL,
                            threads = getOption("predation.threads", 2), years = NULL) {
  check_given(models, "models")
  if (!is.list(models) || is.object(models) || !rlang::is_named(models)) {
    stop_input("{.arg models} must be a named list of fits, or of simulators.")
  }
  check_distinct(names(models), "model name")
  if (any(vapply(models, inherits, logical(1), "predation_population_fit"))) {
    given <- c(observed = !missing(observed), k = !missing(k), n = !missing(n))
    for (name in names(which(given))) warn_unused(name, "fits are scored on their own data")
    return(rank_by_forecasts(models, years, seed, threads))
  }
  if (!is.null(years)) warn_unused("years", "simulators are scored on all of `observed`")
  observed <- observed_counts(observed)
  k <- check_numbers(k, 0)
  if (!length(k) %in% c(1, length(models))) {
    stop_input("{.arg k} must be one number, or one for each model.")
  }
  n <- check_count(n)
  seed <- resolve_seed(seed)
  count <- nrow(observed)
  check_memory(60 * n * count, count_of(n, "replicate"), "Use fewer.")
  chance <- t(random_uniforms(n, 2 * count, seed, "counts"))
  rows <- if (count >= 6) {
    ceiling(count * chance[seq_len(count), , drop = FALSE])
  } else {
    matrix(seq_len(count), count, n)
  }
  cells <- cbind(as.vector(rows), rep(seq_len(n), each = count))
  seen <- observed$prey + observed$se * stats::qnorm(chance[count + seq_len(count), , drop = FALSE])

  results <- lapply(models, function(model) {
    plain <- run_to(model, observed$year, 1, seed, FALSE, threads)
    noisy <- run_to(model, observed$year, n, seed, TRUE, threads)
    replicates <- agreement(matrix(seen[cells], count), matrix(noisy$at[cells], count))
    medians <- drop(column_quantiles(replicates, 0.5))
    c(plain, list(row = c(agreement(cbind(observed$prey), plain$at), medians)))
  })
  statistics <- t(vapply(results, `[[`, double(6), "row"))
  colnames(statistics) <- c(outer(c("slope", "intercept", "rss"), c("", ".median"), paste0))
  table <- rank_models(new_table(
    model = names(models), n = count, k = k, logLik = normal_loglik(statistics[, "rss"], count),
    r.squared = vapply(results, function(x) r_squared(observed$prey, x$at), 0),
    !!!as.data.frame(statistics), ssr = statistics[, "rss"]
  ))
  paths <- bind_tables(Map(function(x, name) cbind(model = name, x$path), results, names(models)))
  new_aicc_table(table, class = "predation_hypotheses", observed = observed, paths = paths)
}

# The method lies with the fitted model, of which the simulators know nothing.
rank_by_forecasts <- function(models, years, seed, threads) {
  UseMethod("rank_by_forecasts", Find(function(x) inherits(x, "predation_population_fit"), models))
}

observed_counts <- function(observed) {
  observed <- field_table(observed, list("se"), c("year", "prey"), optional = "se")
  table <- new_table(
    year = read_years(observed$year, "year", whole = FALSE),
    prey = read_counts(observed$prey, "prey", counted = FALSE, whole = FALSE, max = 1e100),
    se = check_numbers(observed[["se"]] %||% 0, 0, 1e100, missing_ok = TRUE, arg = "se")
  )
  table <- take_rows(table, complete_rows(table))
  if (nrow(table) < 2) stop_input("{.arg observed} needs at least two counts.")
  table
}

run_to <- function(model, years, nsim, seed, stochastic, threads) {
  parts <- simulator_parts(check_simulator(model, "models"))
  if (parts$per_year != 1) stop_input("{.arg models} must be yearly simulators.")
  rows <- observed_rows(years, parts)
  settings <- run_settings(nsim, seed, max(rows) - 1, stochastic, threads)
  run <- simulate_each(list(model), settings)[[1]]
  prey <- simulated_values(run, "prey")
  list(
    at = prey[rows, , drop = FALSE],
    path = new_table(year = simulation_times(run), prey = prey[, 1])
  )
}

# The line of each column of `observed` on the same one of `predicted`, and their squared gaps.
agreement <- function(observed, predicted) {
  centred <- predicted - rep(colMeans(predicted), each = nrow(predicted))
  slope <- colSums(centred * observed) / colSums(centred^2)
  slope[!is.finite(slope)] <- NA
  cbind(slope, colMeans(observed) - slope * colMeans(predicted), colSums((observed - predicted)^2))
}

#' @export
print.predation_hypotheses <- function(x, ...) {
  if (!all(c("model", "slope", "rss.median") %in% names(x)) || nrow(x) == 0) {
    return(NextMethod())
  }
  check_print_dots(...)
  say("Hypotheses against ", count_of(x$n[1], "count"), ": observed on predicted")
  say_table(list(
    Model = x$model, Slope = format_fixed(x$slope, 2), Intercept = format_signif(x$intercept, 3),
    RSS = format_signif(x$rss, 3), `Median RSS` = format_signif(x$rss.median, 3),
    Delta = format_fixed(x$delta, 2), Weight = format_fixed(x$weight)
  ))
  say_notes(if (isTRUE(max(x$r.squared) < 0)) {
    "Every model is further from the counts than their mean is, so the best of them is still poor."
  })
  invisible(x)
}

#' @export
plot.predation_hypotheses <- function(x, what = c("agreement", "trajectories"), ...) {
  check_no_dots(...)
  observed <- attr(x, "observed")
  paths <- attr(x, "paths")
  if (is.null(paths)) stop_input("This table no longer holds its runs.")
  paths <- paths[paths$model %in% x$model, ]
  paths$model <- factor(paths$model, x$model)
  if (check_choice(what, c("agreement", "trajectories")) == "trajectories") {
    return(new_plot(
      paths,
      x = .data$year, y = .data$prey, colour = .data$model, colours = nrow(x)
    ) +
      ggplot2::geom_line(linewidth = 0.8) +
      observed_points(new_table(x = observed$year, y = observed$prey)) +
      ggplot2::expand_limits(y = 0) +
      time_axis(list(per_year = 1)) +
      ggplot2::labs(y = "Prey", colour = "Hypothesis", caption = "Points: observed"))
  }
  points <- merge(paths, new_table(year = observed$year, observed = observed$prey))
  lines <- new_table(model = factor(x$model, x$model), slope = x$slope, intercept = x$intercept)
  new_plot(points, x = .data$prey, y = .data$observed) +
    ggplot2::geom_abline(linetype = "dashed", colour = "grey35") +
    ggplot2::geom_abline(
      ggplot2::aes(slope = .data$slope, intercept = .data$intercept), lines,
      colour = main_colour,
      na.rm = TRUE
    ) +
    ggplot2::geom_point() +
    ggplot2::facet_wrap("model", labeller = wrapped_strips()) +
    ggplot2::expand_limits(x = 0, y = 0) +
    ggplot2::labs(
      x = "Predicted prey", y = "Observed prey", caption = "Dashed line: perfect agreement"
    )
}
