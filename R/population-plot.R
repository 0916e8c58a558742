#' Plots of a fitted population model
#'
#' | `what` | Shows |
#' |---|---|
#' | `"trajectory"` | The data over the fitted values, with the years shaded in which a covariate of two values was on. For several herds, their sizes. |
#' | `"stages"` | The number in each stage |
#' | `"ratios"` | Calves and bulls per 100 cows, and other compositions, over the data |
#' | `"harvest"`, `"covariates"` | Each hunt or covariate. What was blank, and so estimated, is an open point. |
#' | `"totals"` | The sum of all the herds |
#' | `"rates"` | Each rate that varies, and lambda, by year |
#' | `"effects"` | What each covariate does to the rates and to lambda |
#' | `"responses"` | In a community, kill rates and predators' growth against the prey, over the data |
#' | `"predation"` | In a community, the number killed, and its share of the prey and of their deaths |
#' | `"priors"` | Each parameter's prior and posterior. Where they match, the data said nothing. |
#' | `"checks"` | Each observation beside the range that the model predicts for it |
#' | `"traces"` | Each chain's draws in order. If the fit has converged, they overlap in one band. |
#'
#' @param x A result of [fit_population()].
#' @param what Character. The plot wanted; see above.
#' @param herd Character. One herd to show. With several herds, only the trajectory, the effects and
#'   the totals need none; and if herds are pooled, the priors and traces.
#' @param level Numeric, between 0 and 1. The probability of the bands and bars.
#' @param ... Not used.
#' @param streams Character. The streams of data to show, for one herd's trajectory or checks; all
#'   by default.
#' @return A ggplot.
#' @inherit fit_population source examples
#' @export
plot.predation_population_fit <- function(x, what = "trajectory", herd = NULL, level = x$level,
                                          ..., streams = NULL) {
  check_no_dots(...)
  what <- check_choice(what, c(
    "trajectory", "rates", "effects", "priors", "checks", "traces", "responses", "predation",
    "stages", sheet_tables, "totals"
  ))
  level <- check_level(level)
  x <- current_fit(x)
  if (what %in% community_tables) check_links(x)
  whole <- what %in% c("trajectory", "effects", "totals") ||
    (x$spec$pooled && what %in% c("priors", "traces"))
  if (what == "totals" && !is.null(herd)) {
    stop_input("A total is of all the herds: leave out {.arg herd}.")
  }
  herds <- chosen_herds(x, herd, "herd", several = whole)
  x <- with_streams(x, streams, what == "checks" || (what == "trajectory" && length(herds) == 1))
  place <- locate_herd(x, herds[1])
  plot <- switch(what,
    trajectory = plot_trajectory(x, herds, level),
    rates = plot_yearly_rates(place, x$spec, level),
    effects = plot_effects(x, herds, level),
    responses = plot_responses(place, x$spec, level),
    predation = plot_predation(place, x$spec, level),
    priors = plot_priors(place$unit),
    checks = plot_checks(place, x, level),
    traces = plot_traces(place$unit, x$settings$chains),
    totals = plot_totals(x, level),
    plot_sheet(what, place, x$spec, level)
  )
  unsized <- if (what %in% c("trajectory", "stages", "totals")) unsized_text(x, herds)
  plot + doubt_subtitle(convergence_text(x, herds), fit_cautions(x, herds), unsized)
}

with_streams <- function(fit, streams, shown) {
  if (is.null(streams)) {
    return(fit)
  }
  if (!shown) stop_input("{.arg streams} is for the trajectory or the checks of one herd.")
  sources <- stream_sources(fit$spec)
  streams <- sources %in% check_choice(streams, unique(sources), TRUE)
  fit$units <- lapply(
    fit$units, function(unit) replace(unit, "streams", list(unit$streams[streams]))
  )
  fit
}

left_caption <- function() {
  ggplot2::theme(plot.caption = ggplot2::element_text(hjust = 0), plot.caption.position = "plot")
}

doubt_subtitle <- function(unconverged, cautions = NULL, unsized = NULL) {
  text <- c(
    if (length(cautions) > 0) "This is in doubt: see the printed warning.",
    if (!is.null(unconverged)) {
      strwrap(
        paste0(
          sub("^This", "The", sub(", so do not rely.*", "", unconverged)), ": do not rely on this."
        ), 70
      )
    },
    if (!is.null(unsized)) "The data give no size: numbers of animals are only assumed."
  )
  if (length(text) > 0) ggplot2::labs(subtitle = paste(text, collapse = "\n"))
}

# Yearly estimates in their panels, with a line and a band for each level of the factor `by`.
coloured_years <- function(table, by) {
  new_plot(
    table,
    x = .data$year, y = .data$estimate, colour = .data[[by]], fill = .data[[by]],
    colours = nlevels(table[[by]])
  ) +
    line_and_band(by_colour = TRUE) +
    ggplot2::expand_limits(y = 0) +
    yearly_panels(table$panel)
}

# Up to four panels go one above another. More go in a grid, with smaller text and fewer ticks.
yearly_panels <- function(panels, stacked = TRUE) {
  count <- length(unique(panels))
  grid <- ceiling(sqrt(count) - 0.5 * (count > 6))
  columns <- if (stacked && count <= 8) 1 + (count > 4) else grid
  many <- count > 8
  width <- floor((if (many) 95 else 70) / columns)
  wrap <- function(titles) {
    gsub(sprintf("(?=.{%d})(.{1,%d}[ _])", width + 1, width - 1), "\\1\n", titles, perl = TRUE)
  }
  list(
    ggplot2::facet_wrap(
      "panel",
      ncol = columns, scales = "free_y", labeller = ggplot2::as_labeller(wrap)
    ),
    year_axis(if (columns > 3) 2 else if (columns > 2) 3 else 4),
    if (many) {
      list(
        ggplot2::scale_y_continuous(breaks = function(limits) pretty(limits, 2)),
        ggplot2::theme(
          strip.text = ggplot2::element_text(size = 7.5, margin = ggplot2::margin(1, 0, 1, 0)),
          axis.text = ggplot2::element_text(size = 7), panel.spacing = ggplot2::unit(0.4, "lines")
        )
      )
    }
  )
}

size_title <- function(size) paste0("Animals (", size, ")")

# The years in which each covariate of two values was not at its baseline.
treated_years <- function(place, spec) {
  unit <- place$unit
  own <- unit$rows$herd == place$herd
  switches <- Filter(function(x) is_discrete(x) && length(discrete_values(x)) == 2, unit$covariates)
  bind_tables(c(list(new_table(year = integer(), treatment = "")), Map(function(covariate, name) {
    values <- column_values(covariate$expression, unit$data, data_scope(unit$data, spec))
    on <- discrete_values(covariate)[2]
    label <- if (identical(on, 1)) name else paste(name, "=", plain_text(on))
    new_table(year = unit$rows$year[own & values == on], treatment = label)
  }, switches, names(switches))))
}

treatment_shading <- function(treated) {
  if (nrow(treated) == 0) {
    return(NULL)
  }
  # Colours laid over each other would make one that is in no legend.
  cell <- paste(treated$year, treated[["panel"]])
  treated$treatment <- stats::ave(
    treated$treatment, cell,
    FUN = function(x) paste(x, collapse = " + ")
  )
  treated <- treated[!duplicated(cell), ]
  colours <- rep_len(
    unname(safe_colours[c("orange", "green", "purple", "yellow", "sky", "vermilion", "black")]),
    nrow(treated)
  )
  list(
    ggplot2::geom_rect(
      ggplot2::aes(xmin = .data$year - 0.5, xmax = .data$year + 0.5, fill = .data$treatment),
      treated,
      ymin = -Inf, ymax = Inf, alpha = 0.18, inherit.aes = FALSE
    ),
    ggplot2::scale_fill_manual("Years of", values = colours),
    ggplot2::guides(fill = ggplot2::guide_legend(ncol = 2)),
    ggplot2::theme(legend.position = "bottom")
  )
}

data_points <- function(points, colour = "grey20", shape = 19, size = 0.2) {
  if (nrow(points) > 0) {
    ggplot2::geom_pointrange(
      ggplot2::aes(.data$year, .data$value, ymin = .data$low, ymax = .data$high), points,
      colour = colour, fill = "white", shape = shape, size = size, linewidth = 0.3,
      inherit.aes = FALSE
    )
  }
}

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
    label <- group_labels(fit$keys)[index]
    if (several_species(fit$spec)) {
      return(species_panels(part, label, fit$spec$species))
    }
    lapply(part, function(table) replace(table, "panel", list(rep(label, nrow(table)))))
  })
  layers <- lapply(setNames(nm = names(parts[[1]])), function(name) {
    bind_tables(lapply(parts, `[[`, name))
  })
  with_panel_order(layers)
}

plot_trajectory <- function(fit, herds, level) {
  one <- length(herds) == 1
  named <- one || several_species(fit$spec)
  title <- if (named) "Fitted (line) and observed (points)" else size_title(fit$spec$size)
  plot_layers(fitted_layers(fit, herds, level), level, title, stacked = one)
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
    yearly_panels(table$panel) +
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
    ggplot2::facet_wrap(
      "panel",
      labeller = if (nlevels(table$panel) > 2) wrapped_strips() else "label_value"
    ) +
    ggplot2::labs(
      x = if (apart) "Herd" else "Rate", caption = paste0("Bars: ", interval_name(level), "s"),
      y = paste("Change in", if (apart) "growth (lambda)" else "the rate", "in an ordinary year")
    )
}
