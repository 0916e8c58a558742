#' @export
tidy.predation_clusters <- function(x, what = c("clusters", "days", "fixes"), ...) {
  check_tidy_dots(...)
  switch(check_choice(what, c("clusters", "days", "fixes")),
    clusters = x$table,
    days = x$days,
    fixes = new_table(
      animal = x$days$animal[x$fixes$animal], time = .POSIXct(x$fixes$seconds, x$tz),
      !!!setNames(x$fixes[c("x", "y")], axis_names(x$degrees)),
      cluster = x$table$cluster[x$fixes$cluster]
    )
  )
}

#' @export
glance.predation_clusters <- function(x, ...) {
  check_glance_dots(...)
  new_table(
    clusters = nrow(x$table), animals = nrow(x$days), fixes = sum(x$days$fixes),
    clustered = sum(!is.na(x$fixes$cluster)), days = sum(x$days$days)
  )
}

#' @export
print.predation_clusters <- function(x, ...) {
  check_print_dots(...)
  days <- x$days
  say(
    count_of(nrow(x$table), "cluster"), " of ", x$rule$min_fixes, " or more fixes within ",
    format_count(x$rule$radius), " m and ", count_of(x$rule$window, "day"),
    if (!is.null(x$table[["pack"]])) ", with packmates' joined"
  )
  say(
    "They hold ", format_count(sum(!is.na(x$fixes$cluster))), " of ",
    count_of(sum(days$fixes), "fix", "fixes"), place_text(x), ". Times are ", zone_text(x$tz), "."
  )
  present <- !duplicated(x$fixes$animal + nrow(days) * as.double(x$fixes$cluster))
  say_table(list(
    Animal = days$animal, From = format(days$start, "%Y-%m-%d"), To = format(days$end, "%Y-%m-%d"),
    Days = format_fixed(days$days, 0), `Gap days` = format_fixed(days$gap_days, 0),
    Every = paste(format_signif(days$interval_hours, 2), "h"), Fixes = format_count(days$fixes),
    Success = format_percent(days$success_share),
    Clusters = tabulate(x$fixes$animal[present & !is.na(x$fixes$cluster)], nrow(days))
  ))
  say_notes(c(
    x$notes, x$night_note, x$remarks,
    if (x$repeats > 0) paste0("Counted once: ", count_of(x$repeats, "repeated row"), ".")
  ))
  invisible(x)
}

place_text <- function(x) {
  first <- which(!is.na(x$fixes$x))[1]
  place <- c(x$fixes$y[first], wrap_degrees(x$fixes$x[first]))
  sides <- ifelse(place < 0, c("S", "W"), c("N", "E"))
  if (x$degrees) paste0(", near ", paste(format_fixed(abs(place), 1), sides, collapse = ", "))
}

#' @export
plot.predation_clusters <- function(x, animal = NULL, ...) {
  check_no_dots(...)
  names <- plain_text(x$days$animal)
  if (is.numeric(animal) || is.factor(animal)) animal <- plain_text(animal)
  chosen <- check_label(animal %||% names, union(names, x$members$who), TRUE, "animal")
  chosen <- intersect(names, c(chosen, x$members$animal[x$members$who %in% chosen]))
  fixes <- new_table(!!!x$fixes)
  fixes <- take_rows(fixes, !is.na(fixes$x + fixes$seconds) & names[fixes$animal] %in% chosen)
  if (nrow(fixes) == 0) stop_input("{.val {chosen}} ha{?s/ve} no fixes.")
  centres <- take_rows(x$table, seq_len(nrow(x$table)) %in% fixes$cluster)
  centres[c("x", "y")] <- centres[axis_names(x$degrees)]
  centres$animal <- factor(plain_text(centres$animal), names)
  # More steps than these cannot be seen.
  shown <- unique(round(seq(1, nrow(fixes), length.out = 5e4)))
  fixes <- take_rows(fixes, order(fixes$animal, fixes$seconds)[shown])
  fixes$animal <- factor(names[fixes$animal], names)
  if (x$degrees && diff(range(wrap_degrees(fixes$x))) > 180) {
    fixes$x <- fixes$x %% 360
    centres$x <- centres$x %% 360
  } else if (x$degrees) {
    fixes$x <- wrap_degrees(fixes$x)
  }
  axes <- if (x$degrees) c("Longitude", "Latitude") else c("Easting (m)", "Northing (m)")
  new_plot(fixes, x = .data$x, y = .data$y, colour = .data$animal, colours = length(names)) +
    ggplot2::geom_path(linewidth = 0.2, alpha = 0.35) +
    ggplot2::geom_point(ggplot2::aes(size = .data$fixes), centres, alpha = 0.6) +
    (if (length(chosen) == 1) cluster_names(centres)) +
    ggplot2::scale_size_area(max_size = 5) +
    ggplot2::coord_fixed(if (x$degrees) 1 / cos(degree * mean(fixes$y)) else 1) +
    ggplot2::guides(
      x = ggplot2::guide_axis(check.overlap = TRUE),
      colour = if (length(chosen) > 12) "none" else "legend"
    ) +
    ggplot2::labs(x = axes[1], y = axes[2], colour = "Animal", size = "Fixes in cluster")
}

# The largest first, since a name that would overlap another is left off.
cluster_names <- function(centres) {
  ggplot2::geom_text(
    ggplot2::aes(label = sub(".*-(\\d{6}-\\d\\d)", "\\1", .data$cluster)),
    take_rows(centres, utils::head(order(-centres$fixes), 20)),
    colour = "grey15", size = 2.6, vjust = -1, check_overlap = TRUE
  )
}
