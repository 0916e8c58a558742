#' @rdname response-methods
#' @export
plot.predation_response_fit <- function(x, interval = "confidence", level = x$level, ...) {
  plot_response_fits(
    list(x), check_choice(interval, c("confidence", "prediction", "bootstrap")), level, ...
  ) +
    ggplot2::labs(subtitle = response_title(x$type))
}

#' @export
plot.predation_responses <- function(x, level = 0.95, ...) {
  check_no_dots(...)
  plot_response_fits(row_fits(x), "confidence", level)
}

# Trials are drawn as the numbers eaten, and other data as rates.
is_trial <- function(fit) fit$type == "rogers" || is_trial_errors(fit)

# A fit's data and curves. Ratio-dependent curves go against prey per predator, other curves that
# use predators are drawn for few and for many, and other classes of prey stay at their means.
response_layers <- function(fit, panel, interval, level, ...) {
  problem <- fit$problem
  prey <- matrix(problem$x, ncol = problem$classes, byrow = TRUE)
  x <- response_axis(fit$type, prey, problem$predators)
  effort <- if (is_trial(fit)) stats::median(problem$effort) else 1
  y <- matrix(problem$y, ncol = problem$classes, byrow = TRUE) * effort / problem$effort
  crowded <- uses_predators(fit$type) && !is_ratio(fit$type)
  predators <- if (crowded) {
    unique(signif(stats::quantile(problem$predators, c(0.15, 0.85)), 2))
  } else {
    1
  }
  lapply(seq_len(problem$classes), function(k) {
    from <- if (is_functional(fit$type)) 0 else min(x[, k])
    grid <- expand.grid(x = seq(from, max(x[, k]), length.out = 100), predators = unname(predators))
    at <- matrix(colMeans(x), nrow(grid), ncol(x), byrow = TRUE)
    at[, k] <- grid$x
    drawn <- with_observed(
      problem, list(x = at, predators = grid$predators, effort = rep(effort, nrow(grid)))
    )
    band <- response_band(fit, drawn, interval, level, ...)
    axis <- paste0(fit$classes[k], unit_text(fit$response), if (is_ratio(fit$type)) " per predator")
    label <- paste(c(panel, axis), collapse = ": ")
    list(
      lines = cbind(
        x = grid$x, panel = label, predators = if (crowded) paste(grid$predators) else "any",
        band[seq(k, nrow(band), ncol(x)), ]
      ),
      points = new_table(x = x[, k], y = y[, k], panel = label)
    )
  })
}

plot_response_fits <- function(fits, interval, level, ...) {
  level <- check_level(level)
  layers <- do.call(c, lapply(seq_along(fits), function(k) {
    response_layers(fits[[k]], names(fits)[k], interval, level, ...)
  }))
  stacked <- function(part) {
    table <- bind_tables(lapply(layers, `[[`, part))
    table$panel <- in_order(table$panel)
    table
  }
  lines <- stacked("lines")
  lines$predators <- in_order(lines$predators)
  several <- nlevels(lines$panel) > 1
  terms <- fits[[1]]$terms
  quantity <- if (length(terms$y) > 1) "Kills" else expression_name(terms$y[[1]])
  per_effort <- !is.null(terms$effort) && !is_trial(fits[[1]])
  new_plot(
    lines,
    x = .data$x, y = .data$estimate, colour = .data$predators, fill = .data$predators,
    colours = nlevels(lines$predators)
  ) +
    line_and_band(by_colour = TRUE) +
    observed_points(stacked("points")) +
    (if (several) {
      ggplot2::facet_wrap(
        "panel",
        scales = if (length(terms$y) > 1) "free" else "free_x"
      )
    }) +
    group_legend(if (nlevels(lines$predators) > 1) new_table(Predators = 1) else new_table()) +
    ggplot2::labs(
      x = if (several) "Value named above each panel" else levels(lines$panel),
      y = paste0(quantity, if (per_effort) " per unit of effort"),
      caption = if (interval == "prediction") {
        paste("Band:", interval_name(level), "for a new observation")
      } else {
        band_caption(level)
      }
    )
}
