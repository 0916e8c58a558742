# Plots of a fitted community.

# One herd's layers from fitted_layers(), with a panel for each species under the herd's `label`.
species_panels <- function(part, label, species) {
  panels <- paste0(label, ", ", species)
  for (name in c("lines", "points", "guesses")) {
    part[[name]]$panel <- panels[match(part[[name]]$panel, size_title(species))]
  }
  years <- nrow(part$treated)
  part$treated <- take_rows(part$treated, rep(seq_len(years), length(panels)))
  part$treated$panel <- rep(panels, each = years)
  part
}

plot_predation <- function(place, spec, level) {
  table <- predation_table(place$unit, place$herd, spec, level)
  titles <- c(
    killed = "Number killed", predation_rate = "Share of the prey killed",
    share_of_deaths = "Share of the prey's deaths"
  )
  table <- take_rows(table, table$term %in% names(titles) & !is.na(table$estimate))
  table$panel <- factor(titles[table$term], titles)
  table$pair <- in_order(paste(table$predator, "on", table$prey))
  coloured_years(table, "pair") +
    ggplot2::labs(
      x = "Year", y = "Predation in the year", colour = NULL, fill = NULL,
      caption = band_caption(level)
    ) +
    ggplot2::theme(legend.position = "bottom")
}

plot_responses <- function(place, spec, level) {
  table <- fitted_responses(place$unit, place$herd, spec, level)
  curves <- unique(table[c("link", "prey", "term")])
  parts <- Map(
    response_points, spec$links[curves$link], curves$prey, curves$term, list(place), list(spec)
  )
  panels <- make.unique(vapply(parts, `[[`, "", "panel"), " ")
  curve <- match(do.call(paste, table[names(curves)]), do.call(paste, curves))
  table$panel <- factor(panels[curve], panels)
  points <- bind_tables(Map(function(part, panel) {
    new_table(x = part$x, y = part$y, panel = factor(panel, panels))
  }, parts, panels))
  new_plot(table, x = .data$x, y = .data$estimate) +
    line_and_band() +
    observed_points(take_rows(points, is.finite(points$y))) +
    ggplot2::expand_limits(x = 0, y = 0) +
    ggplot2::facet_wrap("panel", scales = "free", ncol = 2) +
    ggplot2::labs(
      x = "Prey, or prey per predator", y = "Kills, or growth factor",
      caption = paste0(
        band_caption(level), ", with all else at its mean.\nKill rates are as observed; ",
        "each year's growth is from the fitted numbers."
      )
    )
}

response_points <- function(link, class, term, place, spec) {
  unit <- place$unit
  rows <- herd_rows(unit, place$herd)
  against <- paste0("against ", class, if (is_ratio(link$type)) " per predator")
  hunter <- link_hunter(link, spec)
  if (term == "kill_rate") {
    y <- observed_kill_rates(class_term(link, class), unit, spec)[rows]
    title <- paste0("Kill rate of ", link$predator, ", per ", per_text(link$days))
  } else {
    stages <- species_stages(spec, hunter)
    numbers <- fitted_means(sum_of(stages), unit, spec, place$herd)
    removed <- colSums(unit$removals[stages, rows, drop = FALSE])
    y <- c((numbers + removed)[-1], NA) / numbers
    title <- paste("Yearly growth of", hunter)
  }
  hunted <- hunted_years(link, unit, spec, place$herd)
  list(
    x = fitted_means(response_x(link, class), unit, spec, place$herd)[hunted], y = y[hunted],
    panel = paste0(title, ",\n", against)
  )
}
