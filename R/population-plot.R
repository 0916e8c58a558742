#' Plots of a fitted population model
#'
#' | `what` | Shows |
#' |---|---|
#' | `"trajectory"` | The data over the fitted values, with the years of any 0/1 covariate shaded. For several herds, their sizes. |
#' | `"rates"` | Each rate that varies, and lambda, by year |
#' | `"effects"` | What each covariate does to the rates and to lambda |
#' | `"priors"` | Each parameter's prior and posterior. Where they match, the data said nothing. |
#' | `"checks"` | Each observation beside the range that the model predicts for it |
#' | `"traces"` | The chains, which should overlap like one band of noise |
#'
#' @param x A result of [fit_population()].
#' @param what Character. The plot wanted; see above.
#' @param herd Character. One herd to show. With several herds, the rates and checks need one, as do
#'   the priors and traces of herds that were fitted apart.
#' @param level Numeric, between 0 and 1. The probability of the bands and bars.
#' @param ... Not used.
#' @return A ggplot.
#' @inherit fit_population source examples
#' @export
plot.predation_population_fit <- function(x, what = "trajectory", herd = NULL, level = x$level,
                                          ...) {
  check_no_dots(...)
  what <- check_choice(what, c("trajectory", "rates", "effects", "priors", "checks", "traces"))
  level <- check_level(level)
  x <- current_fit(x)
  whole <- what %in% c("trajectory", "effects") ||
    (x$spec$pooled && what %in% c("priors", "traces"))
  herds <- chosen_herds(x, herd, "herd", several = whole)
  place <- locate_herd(x, herds[1])
  plot <- switch(what,
    trajectory = plot_trajectory(x, herds, level),
    rates = plot_yearly_rates(place, x$spec, level),
    effects = plot_effects(x, herds, level),
    priors = plot_priors(place$unit),
    checks = plot_checks(place, x, level),
    traces = plot_traces(place$unit, x$settings$chains)
  )
  plot + unconverged_subtitle(convergence_text(x, herds))
}

unconverged_subtitle <- function(text) {
  if (!is.null(text)) ggplot2::labs(subtitle = "The fit has not converged: do not rely on this.")
}

size_title <- function(size) paste0("Animals (", size, ")")

# The panels of one herd: its size, or with `streams` each group's, and what each other stream
# measures.
herd_panels <- function(place, spec, level, streams = TRUE) {
  unit <- place$unit
  rows <- herd_rows(unit, place$herd)
  years <- unit$rows$year[rows]
  scope <- herd_scope(unit, place$herd)
  count <- nrow(unit$draws)
  draws <- function(expr) matrix(values_in(expr, scope, count * length(rows)), count)
  line <- function(expr, panel) {
    new_table(year = years, !!!draw_summary(draws(expr), level), panel = panel)
  }

  sizes <- if (streams) spec$sizes else spec$size
  lines <- lapply(sizes, function(size) line(as.name(size), size_title(size)))
  points <- list(new_table(year = years[0], value = 0, low = 0, high = 0, panel = ""))
  for (stream in Filter(function(stream) ncol(stream$y) == 1, unit$streams)) {
    family <- stream_family(stream)
    measured <- expression_name(stream$arguments[[1]])
    of_size <- measured %in% sizes
    if (!of_size && !streams) next
    panel <- if (of_size) size_title(measured) else sprintf(family$title, stream$name)
    if (!of_size) lines <- c(lines, list(line(stream$arguments[[1]], panel)))
    size <- colMeans(draws(c(stream$arguments, 1)[[2]]))
    seen <- setNames(family$points(stream$y[rows], size, level), c("value", "low", "high"))
    seen <- new_table(year = years, !!!seen, panel = panel)
    points <- c(points, list(seen[!is.na(seen$value), ]))
  }
  list(lines = bind_tables(lines), points = bind_tables(points))
}

# The years in which each 0/1 covariate was 1.
treated_years <- function(place, spec) {
  unit <- place$unit
  own <- unit$rows$herd == place$herd
  binary <- Filter(function(x) isTRUE(x$binary), unit$covariates)
  bind_tables(c(list(
    new_table(year = integer(), treatment = "")
  ), lapply(names(binary), function(name) {
    on <- data_numbers(binary[[name]]$expression, unit$data, spec) == 1
    new_table(year = unit$rows$year[own & on], treatment = name)
  })))
}

treatment_shading <- function(treated) {
  if (nrow(treated) == 0) {
    return(NULL)
  }
  colours <- rep_len(unname(safe_colours[c("orange", "green", "purple", "yellow")]), nrow(treated))
  list(
    ggplot2::geom_rect(
      ggplot2::aes(xmin = .data$year - 0.5, xmax = .data$year + 0.5, fill = .data$treatment),
      treated,
      ymin = -Inf, ymax = Inf, alpha = 0.18, inherit.aes = FALSE
    ),
    ggplot2::scale_fill_manual("Years of", values = colours),
    ggplot2::theme(legend.position = "bottom")
  )
}

data_points <- function(points) {
  if (nrow(points) > 0) {
    ggplot2::geom_pointrange(
      ggplot2::aes(.data$year, .data$value, ymin = .data$low, ymax = .data$high), points,
      colour = "grey20", size = 0.2, linewidth = 0.3, inherit.aes = FALSE
    )
  }
}

year_axis <- function() ggplot2::scale_x_continuous(breaks = whole_breaks)

# The `lines`, `points` and `treated` years of some herds. Each of several herds is one panel.
fitted_layers <- function(fit, herds, level, streams = length(herds) == 1) {
  parts <- lapply(herds, function(index) {
    place <- locate_herd(fit, index)
    part <- c(
      herd_panels(place, fit$spec, level, streams), list(treated = treated_years(place, fit$spec))
    )
    if (length(herds) == 1) {
      return(part)
    }
    lapply(part, function(table) {
      replace(table, "panel", list(rep(group_labels(fit$keys)[index], nrow(table))))
    })
  })
  layers <- lapply(setNames(nm = names(parts[[1]])), function(name) {
    bind_tables(lapply(parts, `[[`, name))
  })
  panels <- unique(layers$lines$panel)
  lapply(layers, function(table) {
    if (!is.null(table$panel)) table$panel <- factor(table$panel, panels)
    table
  })
}

plot_trajectory <- function(fit, herds, level) {
  layers <- fitted_layers(fit, herds, level)
  one <- length(herds) == 1
  new_plot(layers$lines, x = .data$year, y = .data$estimate) +
    treatment_shading(layers$treated) +
    line_and_band() +
    data_points(layers$points) +
    year_axis() +
    ggplot2::expand_limits(y = 0) +
    ggplot2::facet_wrap(
      "panel",
      ncol = if (one) 1 + (nlevels(layers$lines$panel) > 4), scales = "free_y"
    ) +
    ggplot2::labs(
      x = "Year", y = if (one) "Fitted (line) and observed (points)" else size_title(fit$spec$size),
      caption = paste0("Band and bars: ", interval_name(level), "s")
    )
}

plot_yearly_rates <- function(place, spec, level) {
  table <- year_table(
    place$unit, place$herd, spec, level, c(rate_names(place$unit, spec), growth_terms(spec))
  )
  varies <- stats::ave(table$estimate, table$term, FUN = function(x) diff(range(x))) > 1e-12
  table <- table[which(varies | table$term %in% growth_terms(spec)), ]
  table$panel <- in_order(rate_label(table$term))
  new_plot(table, x = .data$year, y = .data$estimate) +
    treatment_shading(treated_years(place, spec)) +
    ggplot2::geom_hline(
      ggplot2::aes(yintercept = 1), table[match(growth_terms(spec), table$term), ],
      linetype = "dashed", colour = "grey35"
    ) +
    line_and_band() +
    year_axis() +
    ggplot2::facet_wrap("panel", ncol = 1 + (nlevels(table$panel) > 4), scales = "free_y") +
    ggplot2::labs(x = "Year", y = "Yearly rate", caption = band_caption(level))
}

plot_effects <- function(fit, herds, level) {
  if (length(fit$units) > 1) fit$units <- fit$units[herds]
  table <- headline_effects(fit, level)
  if (nrow(table) == 0) {
    stop_input("No covariate of this model varies, so it has no effects to plot.")
  }
  apart <- length(fit$units) > 1
  labels <- effect_labels(table, fit)
  table$label <- factor(labels, rev(unique(labels)))
  table$panel <- in_order(paste0(table$covariate, ", ", table$change))
  new_plot(table, x = .data$label, y = .data$estimate) +
    reference_line(y = 0) +
    points_and_intervals(table) +
    ggplot2::coord_flip() +
    ggplot2::facet_wrap("panel") +
    ggplot2::labs(
      x = if (apart) "Herd" else "Rate", caption = paste0("Bars: ", interval_name(level), "s"),
      y = paste("Change in", if (apart) "growth (lambda)" else "the rate", "in an ordinary year")
    )
}
