#' The mesopredator release that cancels predator control
#'
#' With fewer wolves, smaller predators such as coyotes may kill more: that is mesopredator release.
#' A release of 0.2 is 20% more deaths from them. This finds the release \eqn{q} at which
#' \eqn{\lambda_{control}(q) = \lambda_{baseline}}. With less release than this, control helps the
#' prey; with more, it harms them.
#'
#' The estimate is for the mean rates. The interval comes from solving the same equation in each of
#' `n` draws. The answer is `Inf` where control still helps when the released predator has killed
#' every animal left in a stage, and 0 where control does not help even without release.
#'
#' `model` may instead be a fitted [community_model()], as in
#' `break_even(fit, reduce = c(wolves = 0.8), release = "coyotes")`. Then `reduce` is the share by
#' which a predator's numbers fall, and \eqn{q} the rise in the hazard from the released one. The
#' equation is solved in 1,000 posterior draws, at the mean numbers of the data, and the estimate is
#' their median. If the released predator has a life cycle, the result also has the rise that the
#' fit `expected` after ten years of control, with the prey held at their mean, and the chance that
#' this leaves no gain (`p.cancelled`).
#'
#' @inheritParams life_stage_simulation
#' @inheritParams predator_control
#' @param model A model from [stage_model()], or a fitted community from [fit_population()].
#' @param release Character. The cause, or causes, that control releases.
#' @param species,herd Character. For a community: the prey, by default the first, and the herd.
#' @return A `predation_break_even`. `tidy()` has `release` (the cause), `estimate`, `conf.low` and
#'   `conf.high` (proportional rises in its mortality), `lambda.baseline`, and `lambda.control`
#'   (with no release). `plot()` shows lambda against release.
#' @inherit predator_control source
#' @examples
#' # Control stops 80% of the wolves' kills, but half of the sheep saved die of something else.
#' even <- break_even(
#'   prugh_2015(), vital_rates(dall_sheep),
#'   reduce = c(wolf = 0.8), compensation = 0.5, release = "coyote", seed = 1
#' )
#' even
#' plot(even)
#' @export
break_even <- function(model, rates, reduce, compensation = 0, release, compensate_to = "other",
                       n = 10000, seed = NULL, level = 0.95,
                       threads = getOption("predation.threads", 2), species = NULL, herd = NULL) {
  check_given(model, "model")
  given <- names(match.call())
  if (inherits(model, "predation_population_fit")) {
    unused <- intersect(c("rates", "compensation", "compensate_to", "n", "seed"), given)
    if (length(unused) > 0) {
      warn_unused(
        unused, "a fit has its own draws of the rates, and any compensation in its `prior`"
      )
    }
    return(fitted_break_even(model, reduce, release, species, herd, level))
  }
  unused <- intersect(c("species", "herd"), given)
  if (length(unused) > 0) warn_unused(unused, "that is for a fitted community")
  model <- check_stage_model(model)
  rates <- as_vital_rates(rates)
  table <- rates$table
  check_rates_fit(model, table)
  check_given(reduce, "reduce")
  unchanged <- each_cause(release, 0, "release")
  plan <- control_plan(table, reduce, compensation, unchanged, compensate_to)
  settings <- draw_settings(n, seed, level, "rescale", threads)
  check_memory(80 * settings$n * nrow(table), count_of(n, "draw"), "Use fewer draws.")
  program <- matrix_program(model, rates)
  # The first row is the mean rates.
  values <- rbind(mean_rates(rates), draw_rates(rate_sampler(rates, settings$seed), 0L, settings$n))
  controlled <- values %*% t(control_matrix(table, plan))
  colnames(controlled) <- table$name
  rise <- values * rep(table$cause %in% release, each = nrow(values))
  lambda_after <- function(release, rows = seq_len(nrow(values))) {
    changed <- controlled[rows, , drop = FALSE] + release * rise[rows, , drop = FALSE]
    lambda_at(model, program, changed, settings$threads)
  }
  baseline <- lambda_at(model, program, values, settings$threads)

  # The release at which some stage's mortalities reach 1.
  room <- pmax(1 - stage_sums(controlled, table), 0) / stage_sums(rise, table)
  most <- do.call(pmin, c(unname(as.data.frame(cbind(room, 1000))), na.rm = TRUE))
  still_helps <- function(release) lambda_after(release) > baseline
  even <- bisect(still_helps, double(length(most)), most, 45)$low
  even <- ifelse(still_helps(most), Inf, ifelse(still_helps(0), even, 0))

  interval <- central_interval(even[-1], settings$level)
  grid <- seq(0, min(most[1], max(1, 2 * even[1])), length.out = 101)
  curve <- new_table(release = grid, lambda = lambda_after(grid, rep(1, length(grid))))
  plan$release <- double()
  new_result(list(
    table = new_table(
      release = paste(release, collapse = " and "), estimate = even[1], conf.low = interval[1],
      conf.high = interval[2], lambda.baseline = baseline[1], lambda.control = curve$lambda[1]
    ),
    draws = even[-1], curve = curve, scenario = describe_plan(plan), level = settings$level,
    seed = settings$seed, certain = all(table$sd == 0)
  ), "break_even")
}

# Its method is with the fitted model, which this part may not call.
fitted_break_even <- function(fit, reduce, release, species, herd, level) {
  UseMethod("fitted_break_even")
}

#' @export
tidy.predation_break_even <- function(x, level = x$level, ...) {
  table <- x$table
  level <- tidy_level(level, ...)
  table[c("conf.low", "conf.high")] <- central_interval(x$draws, level)
  if (!is.null(x[["expected"]])) {
    table[c("expected.low", "expected.high")] <- central_interval(x$expected, level)
  }
  tidy_limits(table, ...)
}

released_mortality <- function(x) x[["mortality"]] %||% paste0(x$table$release, "-caused mortality")

#' @export
print.predation_break_even <- function(x, ...) {
  check_print_dots(...)
  row <- x$table
  rise <- function(q) ifelse(is.infinite(q), "never", format_percent(q, x[["digits"]] %||% 2))
  mortality <- released_mortality(x)
  say_warnings(x[["cautions"]])
  say("Control: ", x$scenario)
  say(
    "If ", mortality, " stays the same, lambda goes from ",
    format_fixed(row$lambda.baseline), " to ", format_fixed(row$lambda.control), "."
  )
  if (is.infinite(row$estimate)) {
    say("No possible rise in ", mortality, " cancels the gain.")
  } else if (row$estimate == 0) {
    say("Control brings no gain for release to cancel.")
  } else {
    say("The gain is cancelled when ", mortality, " rises by ", rise(row$estimate), ".")
  }
  say(
    interval_name(x$level), " over ", count_of(length(x$draws), "draw"), ": ",
    format_interval(row$conf.low, row$conf.high, rise)
  )
  if (!is.null(x[["expected"]])) {
    cat("\n")
    say(
      "By the fit, ten years of this control change that mortality by ",
      format_percent(row$expected, 0), " (",
      format_interval(row$expected.low, row$expected.high, format_percent, 0),
      "). The chance that control then does not help is ",
      format_chance(min(max(row$p.cancelled, 1e-6), 1 - 1e-6)), "."
    )
  }
  say_notes(c(certainty_note(x), x[["notes"]]))
  invisible(x)
}

#' @export
plot.predation_break_even <- function(x, ...) {
  check_no_dots(...)
  row <- x$table
  new_plot(x$curve, x = 100 * .data$release, y = .data$lambda) +
    (if (!is.null(x[["expected"]])) {
      ggplot2::annotate(
        "rect",
        xmin = 100 * row$expected.low, xmax = 100 * row$expected.high, ymin = -Inf, ymax = Inf,
        fill = "grey50", alpha = 0.15
      )
    }) +
    reference_line(y = row$lambda.baseline) +
    ggplot2::geom_line(colour = main_colour, linewidth = 0.8) +
    (if (is.finite(row$estimate)) {
      ggplot2::annotate(
        "point", 100 * row$estimate, row$lambda.baseline,
        colour = accent_colour, size = 3
      )
    }) +
    ggplot2::labs(
      x = paste0("Rise in ", released_mortality(x), " (%)"), y = lambda_axis,
      subtitle = x$scenario,
      caption = paste0(
        "Dashed line: no control",
        if (!is.null(x[["expected"]])) ". Grey: the rise that the fit expects"
      )
    )
}
