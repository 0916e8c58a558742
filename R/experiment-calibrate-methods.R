#' @export
coef.predation_calibration <- function(object, ...) {
  check_no_dots(...)
  setNames(object$parameters$estimate, object$parameters$term)
}

#' @export
tidy.predation_calibration <- function(x, what = c("targets", "parameters"), level = 0.95, ...) {
  level <- tidy_level(level, ...)
  if (missing(what) && for_model_table(...)) what <- "parameters"
  what <- check_choice(what, c("targets", "parameters"))
  table <- x[[what]]
  if (what == "parameters" && !is.null(x$errors)) {
    table <- cbind(table, wald_table(table$estimate, x$errors$std.error, level, x$errors$df)[-1])
  }
  tidy_limits(table, ...)
}

#' @export
glance.predation_calibration <- function(x, ...) {
  check_glance_dots(...)
  new_table(loss = x$loss, converged = x$converged, nobs = nrow(x$targets))
}

#' @export
augment.predation_calibration <- function(x, ...) {
  check_no_dots(...)
  targets <- x$targets
  cbind(targets[1:2], .fitted = targets$computed, .resid = targets$value - targets$computed)
}

#' @export
print.predation_calibration <- function(x, ...) {
  check_print_dots(...)
  say(
    "Calibration of ", count_of(nrow(x$parameters), "parameter"), " to ",
    count_of(nrow(x$targets), "target")
  )
  terms <- tidy(x, "parameters")
  say_table(list(
    Parameter = terms$term, Start = format_signif(terms$start),
    Calibrated = format_signif(terms$estimate),
    `95% interval` = if (!is.null(x$errors)) {
      format_interval(terms$conf.low, terms$conf.high, format_signif, 3)
    }
  ))
  say_table(list(
    Target = x$targets$target, Value = format_signif(x$targets$value),
    Computed = format_signif(x$targets$computed),
    Error = paste0(format_fixed(100 * x$targets$error, 1, signed = TRUE), "%")
  ))
  say_notes(x$notes)
  invisible(x)
}

#' @export
plot.predation_calibration <- function(x, ...) {
  check_no_dots(...)
  if (!is.null(x$series)) {
    return(plot_calibrated_series(x))
  }
  new_plot(x$targets, x = 100 * .data$error, y = factor(.data$target, rev(unique(.data$target)))) +
    reference_line(x = 0) +
    ggplot2::expand_limits(x = c(-1, 1)) +
    ggplot2::geom_point(colour = main_colour, size = 2.5) +
    ggplot2::labs(x = "Error after calibration (%)", y = "Target")
}

plot_calibrated_series <- function(x) {
  parts <- simulator_parts(x$model)
  table <- new_table(
    x = calendar_times(x$series$time, parts), y = x$targets$value, fitted = x$targets$computed,
    panel = in_order(quantity_label(x$series$column))
  )
  new_plot(table, x = .data$x, y = .data$fitted) +
    (if (anyDuplicated(table$panel)) ggplot2::geom_line(colour = main_colour, linewidth = 0.8)) +
    observed_points(table) +
    (if (nlevels(table$panel) > 1) ggplot2::facet_wrap("panel", scales = "free_y", ncol = 1)) +
    ggplot2::expand_limits(y = 0) +
    time_axis(parts) +
    ggplot2::labs(
      y = if (nlevels(table$panel) > 1) "Value" else levels(table$panel),
      caption = "Points: observed. Line: the calibrated model."
    )
}
