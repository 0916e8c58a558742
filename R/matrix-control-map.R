#' Map growth over reduction and release
#'
#' Works out \eqn{\lambda} at the mean rates for every pair of a reduction \eqn{r} and a release
#' \eqn{q}, with the equations of [predator_control()].
#'
#' @inheritParams life_stage_simulation
#' @inheritParams break_even
#' @param reduce,release Character. The cause, or causes, that are reduced and released.
#' @param reductions Numeric, from 0 to 1. The shares of mortality removed.
#' @param releases Numeric, at least 0. The proportional rises in mortality.
#' @return A `predation_control_map`. `tidy()` has `reduction`, `release`, `lambda` and its `change`
#'   from the baseline. Where a stage's mortalities would pass 1, `lambda` is `NA`, with a warning.
#'   `plot()` draws the map and its break-even line.
#' @inherit predator_control source
#' @examples
#' # Half of the sheep saved from wolves die of something else.
#' map <- control_map(prugh_2015(), dall_sheep, "wolf", compensation = 0.5, release = "coyote")
#' map
#' plot(map)
#' @export
control_map <- function(model, rates, reduce, compensation = 0, release, compensate_to = "other",
                        reductions = seq(0, 1, by = 0.025), releases = seq(0, 1, by = 0.025)) {
  model <- check_stage_model(model)
  rates <- as_vital_rates(rates)
  table <- rates$table
  check_rates_fit(model, table)
  plan <- control_plan(
    table, each_cause(reduce, 1, "reduce"), compensation, each_cause(release, 1, "release"),
    compensate_to
  )
  reductions <- sort(unique(check_numbers(reductions, 0, 1)))
  releases <- sort(unique(check_numbers(releases, 0)))
  check_memory(
    40 * length(reductions) * length(releases) * nrow(table), "This map", "Use a coarser grid."
  )
  grid <- expand.grid(reduction = reductions, release = releases, KEEP.OUT.ATTRS = FALSE)

  # Control is linear in both, so the full reduction and a doubling span the whole map.
  means <- mean_rates(rates)
  shift <- function(left_out) {
    drop(control_matrix(table, replace(plan, left_out, list(double()))) %*% means) - means
  }
  values <- cbind(1, grid$reduction, grid$release) %*% rbind(
    means, shift("release"), shift(c("reduce", "compensation"))
  )
  program <- matrix_program(model, rates)
  grid$lambda <- lambda_at(model, program, values)
  impossible <- rowSums(stage_sums(values, table) > 1 + 1e-12) > 0
  if (any(impossible)) {
    grid$lambda[impossible] <- NA
    warn_user("At {sum(impossible)} point{?s} a stage's mortalities pass 1, so lambda is NA there.")
  }
  grid$change <- grid$lambda - program$centre$lambda
  new_result(list(
    table = grid, baseline = program$centre$lambda, reduce = paste(reduce, collapse = " and "),
    release = paste(release, collapse = " and ")
  ), "control_map")
}

#' @export
tidy.predation_control_map <- tidy_own_table

#' @export
print.predation_control_map <- function(x, ...) {
  check_print_dots(...)
  spread <- function(values) {
    values <- unique(values)
    values[unique(round(seq(1, length(values), length.out = 6)))]
  }
  reductions <- spread(x$table$reduction)
  releases <- spread(x$table$release)
  say("Lambda under control (baseline ", format_fixed(x$baseline), ")")
  say(
    "Rows: cut in ", x$reduce, "-caused mortality. Columns: rise in ", x$release,
    "-caused mortality."
  )
  columns <- lapply(releases, function(release) {
    format_fixed(x$table$lambda[x$table$release == release & x$table$reduction %in% reductions])
  })
  say_table(c(
    list(Cut = format_share(reductions)), setNames(columns, paste0("+", format_share(releases)))
  ))
  invisible(x)
}

#' @export
plot.predation_control_map <- function(x, ...) {
  check_no_dots(...)
  table <- x$table
  crosses <- any(table$change > 0, na.rm = TRUE) && any(table$change < 0, na.rm = TRUE) &&
    min(lengths(lapply(table[1:2], unique))) > 1
  new_plot(table, x = 100 * .data$reduction, y = 100 * .data$release) +
    ggplot2::geom_tile(ggplot2::aes(fill = .data$lambda)) +
    (if (crosses) {
      ggplot2::geom_contour(
        ggplot2::aes(z = .data$change),
        breaks = 0, colour = "black", na.rm = TRUE
      )
    }) +
    ggplot2::scale_fill_gradient2(low = accent_colour, high = main_colour, midpoint = x$baseline) +
    ggplot2::coord_cartesian(expand = FALSE) +
    ggplot2::labs(
      x = paste0("Cut in ", x$reduce, "-caused mortality (%)"), fill = "Lambda",
      y = paste0("Rise in ", x$release, "-caused mortality (%)"),
      caption = if (crosses) "Line: the same growth as with no control"
    )
}

#' @export
glance.predation_control_map <- function(x, ...) {
  check_glance_dots(...)
  change <- tidy(x)$change
  new_table(
    nobs = length(change), helps = mean(change > 0), change.min = min(change),
    change.max = max(change)
  )
}
