#' Does the result depend on the grid?
#'
#' A [bioenergetic_model()] counts animals on a grid of masses, called nodes. The grid is only a
#' means of computing, so the results should not depend on it. This runs the model again with one
#' node fewer, one more and twice as many, and compares the means of the last two years.
#'
#' Each difference is \eqn{x_{grid}/x_{model} - 1}. If one node makes a large difference, the result
#' depends on which side of a node some threshold falls, such as the mass at maturity: use the
#' `"resolved"` scheme. If the finer grid makes a large difference, raise `nodes`.
#'
#' @param model A [bioenergetic_model()].
#' @param nodes Integers. The other grids to try; by default those beside the model's, and twice it.
#' @param years Integer. The length of each run.
#' @param tolerance Numeric. The largest relative difference that is acceptable: 0.05 is 5%.
#' @return A `predation_grid_convergence`. `tidy()` has `nodes`, `quantity`, `mean` and
#'   `difference`; `glance()` has the `largest` difference and `converged`. `plot()` shows the
#'   differences.
#' @inherit ipm_vegetation source
#' @examples
#' # This set of parameters has 25 evenly spaced nodes, and fails the check.
#' grid_convergence(passoni_2023(parameters = "reference"), nodes = c(24, 26), years = 60)
#' @export
grid_convergence <- function(model, nodes = NULL, years = 125, tolerance = 0.05) {
  own <- check_bioenergetic(model)$arguments$nodes
  tolerance <- check_number(tolerance, 0)
  years <- check_count(years, min = 2, max = 1e6)
  nodes <- sort(
    unique(c(own, check_numbers(nodes %||% c(own - 1, own + 1, 2 * own), arg = "nodes")))
  )
  if (length(nodes) < 2) stop_input("{.arg nodes} must name a grid other than the model's.")
  models <- lapply(nodes, function(n) update(model, nodes = n, snapshots = NULL))
  means <- vapply(models, function(model) {
    run <- simulate(model, months = 12 * years, stochastic = FALSE)
    colMeans(utils::tail(run$records[, 1:3], 24))
  }, double(3))
  base <- means[, nodes == own]
  table <- new_table(
    nodes = rep(nodes, each = 3), quantity = ipm_columns[1:3], mean = as.vector(means),
    difference = as.vector(ifelse(means == base, 0, means / base - 1))
  )
  new_result(list(table = table, own = own, tolerance = tolerance), "grid_convergence")
}

#' @export
tidy.predation_grid_convergence <- tidy_own_table

#' @export
glance.predation_grid_convergence <- function(x, ...) {
  check_glance_dots(...)
  largest <- max(abs(x$table$difference))
  new_table(largest = largest, converged = largest <= x$tolerance)
}

#' @export
print.predation_grid_convergence <- function(x, ...) {
  check_print_dots(...)
  verdict <- glance(x)
  say(
    if (verdict$converged) "Converged" else "Not converged", ": other grids differ from ", x$own,
    " nodes by up to ", format_percent(verdict$largest, 1)
  )
  cells <- paste0(
    format_signif(x$table$mean), " (", format_fixed(100 * x$table$difference, 1, signed = TRUE),
    "%)"
  )
  say_table(c(list(Nodes = unique(x$table$nodes)), split(cells, in_order(x$table$quantity))))
  invisible(x)
}

#' @export
plot.predation_grid_convergence <- function(x, ...) {
  check_no_dots(...)
  new_plot(
    x$table,
    x = factor(.data$nodes), y = 100 * .data$difference, colour = in_order(.data$quantity),
    colours = 3
  ) +
    reference_line(y = c(-100, 100) * x$tolerance) +
    ggplot2::geom_point(size = 2.5, position = ggplot2::position_dodge(0.3)) +
    ggplot2::labs(x = "Nodes", y = paste("Difference from", x$own, "nodes (%)"), colour = NULL)
}
