#' Selection and the share of the diet
#'
#' For one class against all the others, `diet_share()` gives its share of the kills from its
#' selection and frequency, and `alpha_from_diet()` goes back. `diet_share_test()` tests for
#' frequency dependence without dividing by frequency, as in Appendix 1 of Hoy et al. (2021).
#'
#' \deqn{r = \frac{e\alpha}{e(2\alpha - 1) - \alpha + 1}}
#' for frequency \eqn{e}. The test fits a line to the observed \eqn{r} and \eqn{e}, and compares it
#' with the line that best matches this curve at the mean alpha. Under negative frequency dependence
#' the slope is lower and the intercept higher, and each has a one-tailed t test.
#'
#' Errors in the frequencies flatten the observed line too, so this test can be fooled just as the
#' regression of alpha can. [frequency_null()] allows for them.
#'
#' @param alpha,diet,frequency Numeric, from 0 to 1: the two-class Manly-Chesson index, the class's
#'   share of the kills, and its share of the prey.
#' @inheritParams frequency_dependence
#' @return `diet_share()` and `alpha_from_diet()` return numeric vectors. `diet_share_test()`
#'   returns a `predation_diet_share_test`, whose `tidy()` has `response` (`"alpha"` or `"diet"`),
#'   `term`, `estimate`, `std.error`, the `null` value, `statistic` and the one-tailed `p.value`.
#' @inherit candidate_models source
#' @inherit frequency_dependence examples
#' @export
diet_share <- function(alpha, frequency) {
  alpha <- check_numbers(alpha, 0, 1, missing_ok = TRUE)
  frequency <- check_numbers(frequency, 0, 1, missing_ok = TRUE)
  common_length(alpha = alpha, frequency = frequency)
  frequency * alpha / (frequency * alpha + (1 - frequency) * (1 - alpha))
}

#' @rdname diet_share
#' @export
alpha_from_diet <- function(diet, frequency) {
  diet <- check_numbers(diet, 0, 1, missing_ok = TRUE)
  frequency <- check_numbers(frequency, 0, 1, open = TRUE, missing_ok = TRUE)
  common_length(diet = diet, frequency = frequency)
  diet_share(diet, 1 - frequency)
}

#' @rdname diet_share
#' @export
diet_share_test <- function(selection, class) {
  cells <- class_cells(selection, class)
  shares <- cell_shares(selection)[cells, ]
  check_frequency_varies(shares$p)
  alpha <- alpha_from_diet(shares$r, shares$p)
  line <- function(y) {
    coefficient_table(stats::lm(y ~ frequency, new_table(y = y, frequency = shares$p)))
  }
  table <- cbind(response = rep(c("alpha", "diet"), each = 2), rbind(line(alpha), line(shares$r)))
  table$term <- c("intercept", "slope")
  table$null <- c(mean(alpha), 0, line(diet_share(mean(alpha), shares$p))$estimate)
  table$statistic <- (table$estimate - table$null) / table$std.error
  table$p.value <- stats::pt(c(-1, 1) * table$statistic, length(cells) - 2)
  if (selection$sampled) inform_user("{sampled_frequency_note}")
  new_result(list(
    notes = if (selection$sampled) sampled_frequency_note,
    table = table, points = new_table(x = shares$p, y = shares$r),
    class = plain_text(selection$class[cells[1]])
  ), "diet_share_test")
}

check_frequency_varies <- function(frequency) {
  if (stats::sd(frequency) < 1e-9) {
    stop_input("The class has the same frequency in every stratum, so there is no slope.")
  }
}

#' @export
tidy.predation_diet_share_test <- tidy_own_table

#' @export
print.predation_diet_share_test <- function(x, ...) {
  check_print_dots(...)
  table <- x$table
  say(
    "Lines against the frequency of ", x$class, ", in ",
    count_of(nrow(x$points), "stratum", "strata")
  )
  say_table(list(
    Response = table$response, Term = table$term, Estimate = format_fixed(table$estimate),
    SE = format_fixed(table$std.error), `If constant` = format_fixed(table$null),
    `One-tailed P` = format_p(table$p.value)
  ), labels = 2)
  say_notes(x$notes)
  invisible(x)
}

#' @export
plot.predation_diet_share_test <- function(x, ...) {
  check_no_dots(...)
  grid <- seq(min(x$points$x), max(x$points$x), length.out = 60)
  lines <- new_table(
    x = c(grid, grid), line = rep(in_order(c("Fitted line", "Constant selection")), each = 60),
    y = c(x$table$estimate[3] + x$table$estimate[4] * grid, diet_share(x$table$null[1], grid))
  )
  new_plot(lines, x = .data$x, y = .data$y, colour = .data$line, colours = 2) +
    ggplot2::geom_line(linewidth = 0.8) +
    observed_points(x$points) +
    ggplot2::labs(
      x = paste0("Share of the prey (", x$class, ")"), y = "Share of the kills", colour = NULL
    )
}

#' @export
glance.predation_diet_share_test <- function(x, ...) {
  check_glance_dots(...)
  take_rows(tidy(x), nrow(tidy(x)))
}
