# The tables, print and plot of a fitted community's predation curve.

#' @export
tidy.predation_fitted_curve <- function(x, what = c("curve", "chances"), level = x$level, ...) {
  level <- tidy_level(level, ...)
  what <- check_choice(what, c("curve", "chances"))
  warn_unconverged(x$unconverged)
  if (what == "chances") {
    return(curve_chances(x))
  }
  tidy_limits(curve_table(x, level), ...)
}

curve_chances <- function(x) {
  new_table(
    term = names(curve_claims), probability = colMeans(x$features[names(curve_claims)]),
    prior.probability = x$prior
  )
}

curve_table <- function(x, level) {
  bind_tables(Map(function(values, term) {
    limits <- column_quantiles(values, c(1, 1 - level, 1 + level) / 2)
    new_table(
      prey = x$grid, term = term, estimate = limits[, 1], conf.low = limits[, 2],
      conf.high = limits[, 3], seen = x$grid >= x$seen[1] & x$grid <= x$seen[2]
    )
  }, x$draws, names(x$draws)))
}

# Among the draws that have one.
escape_limits <- function(x) {
  stats::quantile(
    x$features$threshold, c(1, 1 - x$level, 1 + x$level) / 2,
    na.rm = TRUE, names = FALSE
  )
}

#' @export
glance.predation_fitted_curve <- function(x, ...) {
  check_glance_dots(...)
  chances <- tidy(x, "chances")
  new_table(
    species = x$species, !!!setNames(chances$probability, paste0("p.", chances$term)),
    !!!setNames(escape_limits(x), paste0("threshold", c("", ".low", ".high")))
  )
}

curve_setting <- function(x) {
  paste0(
    "In ordinary years",
    if (length(x$following) > 0) {
      paste0(", with ", some_of(x$following), " just replacing themselves")
    },
    if (length(x$held) > 0) {
      paste0(", with ", some_of(paste(names(x$held), "held at", format_size(x$held))))
    },
    "."
  )
}

#' @export
print.predation_fitted_curve <- function(x, ...) {
  check_print_dots(...)
  say_warnings(c(x$cautions, x$unconverged))
  say(
    "Predation on ", x$species, x$herd, ", against their number. ", curve_setting(x),
    " Medians, with ", interval_name(x$level), "s."
  )
  table <- curve_table(x, x$level)
  shown <- x$grid[round(seq(1, length(x$grid), length.out = 6))]
  text <- function(term, format) {
    own <- take_rows(table, table$term == term & table$prey %in% shown)
    with_interval(own$estimate, own$conf.low, own$conf.high, format)
  }
  outside <- shown < x$seen[1] | shown > x$seen[2]
  say_table(setNames(list(
    paste0(format_size(shown), ifelse(outside, " (not seen)", "")),
    text("predation_rate", format_rate),
    text("growth", function(x) format_growth(exp(x)))
  ), c(x$species, "Share killed a year", "Change a year")))
  chances <- curve_chances(x)
  say_table(list(
    Chances = curve_claims, Now = format_sampled_chance(chances$probability),
    `Before the data` = format_sampled_chance(chances$prior.probability)
  ))
  if (mean(!is.na(x$features$threshold)) >= 0.2) {
    limits <- escape_limits(x)
    cat("\n")
    say(
      "If there is such a threshold or pit, ", x$species, " must pass ",
      with_interval(limits[1], limits[2], limits[3], format_size), " to escape it."
    )
  }
  say_notes(x$notes)
  invisible(x)
}

#' @export
plot.predation_fitted_curve <- function(x, ...) {
  check_no_dots(...)
  table <- curve_table(x, x$level)
  titles <- c(
    predation_rate = "Share killed in a year", growth = "Yearly growth rate, after predation"
  )
  table <- take_rows(table, table$term %in% c(names(titles), x$following))
  table$panel <- in_order(
    ifelse(table$term %in% names(titles), titles[table$term], paste("Number of", table$term))
  )
  # A band that soars among the last few prey would flatten the rest of the picture.
  reach <- stats::ave(
    abs(table$estimate), table$panel,
    FUN = function(x) 3 * max(x, 0.05, na.rm = TRUE)
  )
  cut <- any(table$conf.high > reach | table$conf.low < -reach, na.rm = TRUE)
  table[c("conf.low", "conf.high")] <- list(
    pmax(table$conf.low, -reach), pmin(table$conf.high, reach)
  )
  new_plot(table, x = .data$prey, y = .data$estimate) +
    ggplot2::annotate(
      "rect",
      xmin = x$seen[1], xmax = x$seen[2], ymin = -Inf, ymax = Inf, fill = "grey50",
      alpha = 0.12
    ) +
    reference_line(y = 0) +
    line_and_band() +
    ggplot2::facet_wrap("panel", ncol = 1, scales = "free_y") +
    ggplot2::labs(
      x = paste("Number of", x$species), y = "Median of the draws",
      caption = paste(strwrap(paste0(
        "Grey: the numbers in the data. Bands: ", interval_name(x$level), "s",
        if (cut) ", cut off far from the line", ". ", curve_setting(x)
      ), 95), collapse = "\n")
    ) +
    left_caption() +
    doubt_subtitle(x$unconverged, x$cautions)
}
