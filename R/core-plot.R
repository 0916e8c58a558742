# The colour-blind-safe palette of Okabe & Ito, with the weakest colours on white last.
safe_colours <- c(
  blue = "#0072B2", vermilion = "#D55E00", green = "#009E73", purple = "#CC79A7",
  orange = "#E69F00", sky = "#56B4E9", black = "#000000", yellow = "#F0E442"
)

main_colour <- safe_colours[["blue"]]
accent_colour <- safe_colours[["vermilion"]]

safe_palette <- function(n) {
  if (n <= length(safe_colours)) unname(safe_colours[seq_len(n)]) else grDevices::hcl.colors(n)
}

# A themed plot whose discrete colours and fills, if it has any, use the palette.
new_plot <- function(data, ..., colours = 0) {
  forget_callers()
  plot <- ggplot2::ggplot(data, ggplot2::aes(...)) +
    ggplot2::theme_minimal(base_size = 12) +
    ggplot2::theme(
      panel.grid.minor = ggplot2::element_blank(),
      plot.background = ggplot2::element_rect(fill = "white", colour = NA),
      plot.title.position = "plot",
      panel.spacing = ggplot2::unit(1, "lines"),
      strip.text = ggplot2::element_text(face = "bold")
    )
  if (colours == 0) {
    return(plot)
  }
  values <- safe_palette(colours)
  plot + ggplot2::scale_colour_manual(values = values) + ggplot2::scale_fill_manual(values = values)
}

reference_line <- function(x = NULL, y = NULL) {
  if (is.null(y)) {
    ggplot2::geom_vline(xintercept = x, linetype = "dashed", colour = "grey35")
  } else {
    ggplot2::geom_hline(yintercept = y, linetype = "dashed", colour = "grey35")
  }
}

# A line with its band, from columns `conf.low` and `conf.high`.
line_and_band <- function(by_colour = FALSE) {
  limits <- ggplot2::aes(ymin = .data$conf.low, ymax = .data$conf.high)
  # ggplot2 fails on a band that is missing throughout.
  known <- function(data) data[!is.na(data$conf.low + data$conf.high), ]
  if (by_colour) {
    return(list(
      ggplot2::geom_ribbon(limits, known, alpha = 0.18, colour = NA),
      ggplot2::geom_line(linewidth = 0.8, na.rm = TRUE)
    ))
  }
  list(
    ggplot2::geom_ribbon(limits, known, alpha = 0.18, fill = main_colour),
    ggplot2::geom_line(linewidth = 0.8, colour = main_colour, na.rm = TRUE)
  )
}

in_order <- function(x) factor(plain_text(x), unique(plain_text(x)))

# Data under a fitted line, from columns `x` and `y`.
observed_points <- function(points) {
  ggplot2::geom_point(
    ggplot2::aes(.data$x, .data$y), points,
    colour = "grey20", alpha = 0.75, inherit.aes = FALSE
  )
}

band_caption <- function(level) paste("Band:", interval_name(level), "of the fitted line")

# Estimates with their limits, where there are any.
points_and_intervals <- function(table) {
  limits <- ggplot2::aes(ymin = .data$conf.low, ymax = .data$conf.high)
  list(
    if (!all(is.na(table$conf.low))) {
      ggplot2::geom_linerange(limits, colour = main_colour, alpha = 0.6, na.rm = TRUE)
    },
    ggplot2::geom_point(colour = main_colour, size = 2, na.rm = TRUE)
  )
}

# Breaks for an axis of years.
whole_breaks <- function(limits, count = 4) {
  breaks <- pretty(limits, count)
  whole <- unique(round(breaks))
  if (any(whole >= limits[1] & whole <= limits[2])) whole else breaks
}

year_axis <- function(count = 4) {
  force(count)
  ggplot2::scale_x_continuous(breaks = function(limits) whole_breaks(limits, count))
}

# Panel titles made from the user's names, which ggplot2 would clip. A long one breaks after a
# colon, a space or an underscore.
wrapped_strips <- function() {
  ggplot2::as_labeller(function(titles) {
    gsub("(?=.{19})(.{1,17}:|.{1,17}[ _])", "\\1\n", titles, perl = TRUE)
  })
}
