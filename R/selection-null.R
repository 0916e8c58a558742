#' Could noise alone look like frequency dependence?
#'
#' Simulates studies of your size in which selection is constant, and asks whether the observed
#' slope of \eqn{\mathrm{logit}(\alpha)} on frequency is more extreme than theirs.
#'
#' Each simulated study draws your numbers of kills and of surveyed animals in every stratum. Its
#' selection is the constant that fits your kills best. Its true frequencies are yours, drawn
#' towards their mean, since part of their variation is sampling error.
#'
#' Surveys of \eqn{M_t} animals in \eqn{T} strata bias the slope by about
#' \deqn{-\frac{(1 - 1/T) \sum_t 1/M_t}{\sum_t (e_t - \bar e)^2}.}
#' The statistic is the slope less this bias, over its standard error, with no covariates. In a
#' stratum with an empty class, half an animal is added to every class, in the data and the
#' simulations alike.
#'
#' The false-positive rate of the plain regression is the share of simulated studies in which it
#' finds a slope. That of this test comes from putting `checks` more simulated studies through the
#' whole procedure. Both take your sample sizes at their word: if animals are counted in groups, or
#' frequencies are reconstructed, give the smaller effective size as `surveyed`.
#'
#' @inheritParams frequency_dependence
#' @param surveyed Numeric. The number of animals behind each stratum's frequencies: one number, or
#'   one for each stratum; `Inf` if they are exact. By default the counts, if availability was
#'   `sampled`.
#' @param n Integer. The number of simulated studies.
#' @param checks Integer. The number used to find this test's own false-positive rate; 0 to skip.
#' @param level Numeric. Tests are two-sided, at the significance 1 - `level`.
#' @inheritParams life_stage_simulation
#' @return A `predation_frequency_null`. `tidy()` has a row for the `"plain regression"` and one for
#'   the `"simulated null"`: the observed `slope`, the `null.slope` that the test expects,
#'   `p.value`, and the `false.positive` rate with its Monte Carlo error `false.positive.se`.
#'   `plot()` shows the simulated slopes.
#' @source Davison, A. C. & Hinkley, D. V. (1997) *Bootstrap Methods and their Application*, chapter
#'   4. Cambridge University Press.
#' @inherit frequency_dependence examples
#' @export
frequency_null <- function(selection, class, surveyed = NULL, n = 2000, checks = 200, seed = NULL,
                           level = 0.95) {
  study <- null_study(selection, class_cells(selection, class), surveyed)
  n <- check_count(n, min = 99)
  checks <- check_count(checks, min = 0, max = n)
  size <- 1 - check_level(level)
  seed <- resolve_seed(seed)
  check_memory(
    100 * n * length(study$used), count_of(n, "simulated study", "simulated studies"), "Use fewer."
  )

  observed <- frequency_slopes(study, cbind(study$used), cbind(study$available))
  simulated <- simulate_constant(study, n, seed, "null")
  slopes <- frequency_slopes(study, simulated$used, simulated$available)
  rejected <- logical(checks)
  if (checks > 0) {
    for_each_chunk(checks, 1, function(first, count) {
      again <- replace(study, c("used", "available"), lapply(simulated, function(x) x[, first + 1]))
      inner <- simulate_constant(again, 199L, seed, sprintf("check %d", first))
      scores <- frequency_slopes(study, inner$used, inner$available)$corrected
      simulated_p(slopes$corrected[first + 1], scores) <= size + 1e-12
    }, function(result, row) rejected[row] <<- result, "Checking")
  }
  plain_p <- function(t) 2 * stats::pt(-abs(t), length(study$kills) - 2)
  rates <- c(mean(plain_p(slopes$t) <= size, na.rm = TRUE), if (checks > 0) mean(rejected) else NA)
  new_result(list(
    table = new_table(
      test = c("plain regression", "simulated null"), slope = observed$slope,
      null.slope = c(0, mean(slopes$slope, na.rm = TRUE)),
      p.value = c(plain_p(observed$t), simulated_p(observed$corrected, slopes$corrected)),
      false.positive = rates,
      false.positive.se = sqrt(rates * (1 - rates) / c(n, checks))
    ),
    slopes = slopes$slope, class = study$name, size = size, seed = seed
  ), "frequency_null")
}

simulated_p <- function(observed, simulated) {
  beyond <- min(sum(simulated <= observed, na.rm = TRUE), sum(simulated >= observed, na.rm = TRUE))
  if (is.na(observed)) 1 else min(2 * (beyond + 1) / (sum(!is.na(simulated)) + 1), 1)
}

# The classes that are present in the usable strata. Sampled availability is held as counts.
null_study <- function(selection, cells, surveyed) {
  force(cells)
  if (!selection$counts || selection$depletion) {
    stop_input("The simulation needs counts of kills, without depletion.")
  }
  shares <- cell_shares(selection)
  check_frequency_varies(shares$p[cells])
  if (is.null(surveyed) && !selection$sampled) {
    stop_input(
      "Say how many animals the frequencies rest on, in {.arg surveyed}; Inf if they are exact."
    )
  }
  surveyed <- surveyed %||% stratum_totals(selection, selection$available)
  exact <- identical(surveyed, Inf)
  if (!exact) surveyed <- round(check_numbers(surveyed, 0, 1e12))
  if (!length(surveyed) %in% c(1, nrow(selection$keys))) {
    stop_input("{.arg surveyed} must be one number, or one for each stratum.")
  }
  strata <- selection$stratum[cells]
  surveyed <- rep_len(surveyed, nrow(selection$keys))[strata]
  if (any(surveyed < 2)) stop_input("{.arg surveyed} must be at least 2.")
  kept <- which(selection$stratum %in% strata & selection$available > 0)
  stratum <- match(selection$stratum[kept], strata)
  list(
    stratum = stratum, class = match(selection$class[kept], unique(selection$class[kept])),
    own = match(cells, kept), used = selection$used[kept], kills = shares$kills[cells],
    available = shares$p[kept] * if (exact) 1 else surveyed[stratum], surveyed = surveyed,
    exact = exact,
    depletion = FALSE, name = plain_text(selection$class[cells[1]])
  )
}

simulate_constant <- function(study, n, seed, label) {
  within <- function(x) x / cell_totals(study, x)
  by_class <- function(x) as.vector(rowsum(x, study$class))[study$class]
  seen <- within(study$available)
  centre <- by_class(seen) / by_class(rep(1, length(seen)))
  spread <- sum((seen - centre)[study$own]^2)
  noise <- sum((seen * (1 - seen))[study$own] / (study$surveyed - 1)) * (1 - 1 / length(study$own))
  truth <- within(
    pmax(centre + sqrt(max(1 - noise / spread, 0, na.rm = TRUE)) * (seen - centre), 1e-9)
  )

  # Proportional fitting, which gives the maximum-likelihood constant selection.
  diet <- truth
  for (step in 1:30) {
    diet <- within(
      diet * by_class(study$used) / pmax(by_class(diet * study$kills[study$stratum]), 1e-300)
    )
  }
  draw <- function(weight, totals, what) {
    random_counts(weight, totals, study$stratum, n, seed, paste(label, what))
  }
  list(
    used = draw(diet, study$kills, "kills"),
    available = if (study$exact) {
      matrix(truth, length(truth), n)
    } else {
      draw(truth, study$surveyed, "surveys")
    }
  )
}

# The regression of logit alpha on frequency in each column of `used` and `available`.
frequency_slopes <- function(study, used, available) {
  filled <- function(x) if (all(x > 0)) x else x + 0.5 * (cell_totals(study, (x == 0) + 0) > 0)
  available <- filled(available)
  y <- stats::qlogis(t(alpha_values(study, filled(used), available)[study$own, ]))
  x <- t(available[study$own, ] / rowsum(available, study$stratum))
  x <- x - rowMeans(x)
  y <- y - rowMeans(y)
  slope <- unname(rowSums(x * y) / rowSums(x^2))
  se <- sqrt(rowSums((y - slope * x)^2) / (ncol(x) - 2) / rowSums(x^2))
  bias <- -sum(1 / study$surveyed) * (1 - 1 / ncol(x)) / rowSums(x^2)
  list(slope = slope, t = slope / se, corrected = (slope - bias) / se)
}

#' @export
tidy.predation_frequency_null <- tidy_own_table

#' @export
print.predation_frequency_null <- function(x, ...) {
  check_print_dots(...)
  table <- x$table
  say("Slope of logit(alpha) on the frequency of ", x$class, ": ", format_signif(table$slope[1], 3))
  heading <- paste("False positives at", format_share(x$size))
  say_table(rlang::list2(
    Test = table$test, `Expected slope` = format_signif(table$null.slope, 3),
    P = format_p(table$p.value),
    !!heading := format_percent(table$false.positive, 1),
    SE = format_percent(table$false.positive.se, 1)
  ))
  cat("\n")
  say(
    "From ", count_of(length(x$slopes), "simulated study", "simulated studies"),
    " with constant selection."
  )
  invisible(x)
}

#' @export
plot.predation_frequency_null <- function(x, ...) {
  check_no_dots(...)
  new_plot(new_table(slope = x$slopes), x = .data$slope) +
    ggplot2::geom_histogram(bins = 50, fill = main_colour, na.rm = TRUE) +
    reference_line(x = 0) +
    ggplot2::geom_vline(xintercept = x$table$slope[1], colour = accent_colour, linewidth = 1) +
    ggplot2::labs(
      x = "Slope of logit(alpha) on frequency", y = "Simulated studies",
      caption = "Bars: constant selection. Solid line: the observed slope."
    )
}

#' @export
glance.predation_frequency_null <- glance.predation_diet_share_test
