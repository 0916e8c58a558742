# The panels in which a herd's data lie over what was fitted. A set of layers has the fitted
# `lines`, the observed `points`, and perhaps `guesses` for what was blank.

no_points <- function() new_table(year = integer(), value = 0, low = 0, high = 0, panel = "")

is_composition <- function(stream) ncol(stream$y) > 1 && !is_of_marks(stream)

# One herd's size, or with `streams` each group's, what each stream measures, and the hunts.
herd_panels <- function(place, spec, level, streams = TRUE) {
  sizes <- if (streams || is_community(spec)) spec$sizes else spec$size
  table <- year_table(place$unit, place$herd, spec, level, sizes)
  own <- list(lines = new_table(!!!table[names(table) != "term"], panel = size_title(table$term)))
  shown <- Filter(function(stream) {
    streams || !is.null(measured_size(stream, place$unit, sizes))
  }, place$unit$streams)
  shown <- shown[order(vapply(shown, function(stream) ncol(stream$y) > 1, logical(1)))]
  hunts <- if (streams && length(spec$removals) > 0) whole_harvest(place, spec, level)
  joined_layers(list(own, stream_layers(shown, place, spec, level, sizes), hunts))
}

# Which of the `sizes` a stream counts, by its name or by its formula; or NULL.
measured_size <- function(stream, unit, sizes) {
  counted <- stream$arguments[[1]]
  Find(function(size) {
    ncol(stream$y) == 1 && (identical(counted, as.name(size)) ||
      (is.call(counted) && identical(counted, unit$definitions[[size]])))
  }, sizes)
}

joined_layers <- function(parts) {
  layer <- function(name, empty = NULL) bind_tables(c(list(empty), lapply(parts, `[[`, name)))
  lines <- layer("lines")
  # A year's surveys share a panel, and the first has its line.
  if (!is.null(lines)) lines <- take_rows(lines, !duplicated(lines[c("year", "panel")]))
  list(
    lines = lines, points = layer("points", no_points()), guesses = layer("guesses", no_points())
  )
}

# A panel for each group, with all that was taken from it.
whole_harvest <- function(place, spec, level) {
  unit <- place$unit
  rows <- herd_rows(unit, place$herd)
  stage <- vapply(spec_hunts(spec), function(hunt) hunt$stages[1], "")
  groups <- split(names(stage), spec$sizes[spec$group[match(stage, spec$stages)]])
  tables <- Map(function(labels, size) {
    reported <- Reduce(`+`, lapply(labels, function(x) reported_hunt(x, unit, spec)[rows]))
    taken <- Reduce(`+`, lapply(labels, hunt_draws, unit, spec, rows))
    if (any(taken != 0, na.rm = TRUE)) {
      new_table(
        year = unit$rows$year[rows], term = paste0(
          "Removed", if (any(reported < 0, na.rm = TRUE)) ", less released",
          if (has_groups(spec)) paste(":", size)
        ),
        observed = reported, blank = is.na(reported), !!!summary_where_known(taken, level)
      )
    }
  }, groups, names(groups))
  table <- bind_tables(tables)
  if (!is.null(table)) sheet_layers(table)
}

# A stream that counts one of the `sizes` goes in the panel that has its `title`.
stream_layers <- function(streams, place, spec, level, sizes = NULL, title = size_title) {
  unit <- place$unit
  rows <- herd_rows(unit, place$herd)
  years <- unit$rows$year[rows]
  scope <- if (length(streams) > 0) herd_scope(unit, place$herd)
  count <- nrow(unit$draws)
  draws <- function(expr) matrix(values_in(expr, scope, count * length(rows)), count)
  panel <- function(name, expr, seen) {
    points <- new_table(year = years, !!!setNames(seen, c("value", "low", "high")), panel = name)
    list(
      lines = if (!is.null(expr)) {
        new_table(year = years, !!!summary_where_known(draws(expr), level), panel = name)
      },
      points = take_rows(points, is.finite(points$value))
    )
  }
  joined_layers(do.call(c, lapply(unname(streams), function(stream) {
    family <- stream_family(stream)
    y <- stream$y[rows, , drop = FALSE]
    if (family$marks) {
      return(if (any(!is.na(y))) list(mark_layers(stream, place, level)))
    }
    if (ncol(y) > 1) {
      return(class_panels(stream, y, spec, level, panel))
    }
    size <- colMeans(draws(c(stream$arguments, 1)[[2]]))
    per <- stream[["per"]] %||% 1
    seen <- lapply(family$points(y[, 1] / per, size, level), `*`, per)
    measured <- measured_size(stream, place$unit, sizes)
    if (!is.null(measured)) {
      return(list(panel(title(measured), NULL, seen)))
    }
    list(panel(without_survey(stream_title(stream, spec)), stream$arguments[[1]], seen))
  })))
}

stream_title <- function(stream, spec) {
  title <- stream_family(stream)$title
  size <- spec$streams[[stream$name]][["arguments"]][["size"]]
  # Version 0.2.0 kept a size for every family.
  if (is.null(size) || !grepl(" / %s", title, fixed = TRUE)) {
    return(sprintf(sub(" / %s", "", title, fixed = TRUE), stream$name))
  }
  sprintf(title, stream$name, expression_name(if (is.call(size)) call("(", size) else size))
}

female_words <- c("cows?$", "does?$", "ewes?$", "hinds?$", "nann", "female", "hens?$", "f$")

# The one class of a living herd that holds grown females, by its column or else by its weight.
reference_class <- function(stream, spec) {
  is_female <- function(names) any(vapply(names, has_word, TRUE, female_words) & youth(names) == 0)
  written <- spec$streams[[stream$name]]$arguments
  by_column <- which(vapply(colnames(stream$y), is_female, logical(1)))
  by_weight <- which(vapply(lapply(written, all.vars), is_female, logical(1)))
  found <- Find(function(places) length(places) == 1, list(by_column, by_weight))
  if (!is_of_harvest(stream, spec) && length(stream_links(stream, spec)) == 0) found
}

# Each class per 100 females, as biologists write it; or failing those, as a share.
class_panels <- function(stream, y, spec, level, panel) {
  weights <- class_weights(stream)
  names <- without_survey(colnames(y))
  females <- reference_class(stream, spec)
  lapply(setdiff(seq_along(names), females), function(k) {
    if (is.null(females)) {
      share <- call("/", weights[[k]], sum_of(weights))
      title <- sprintf(stream_family(stream)$title, names[k])
      return(panel(title, share, share_points(y[, k], rowSums(y), level)))
    }
    seen <- ratio_points(y[, k] / y[, females], y[, k] + y[, females], level)
    ratio <- bquote(100 * (.(weights[[k]])) / (.(weights[[females]])))
    panel(paste(names[k], "per 100", names[females]), ratio, lapply(seen, `*`, 100))
  })
}

mark_layers <- function(stream, place, level) {
  scored <- score_stream(stream, place$unit, place$herd, some_draws(place$unit, 400), 1L)
  released <- rowSums(stream$y)[scored$rows]
  found <- colSums(matrix(scored$observed, 2))
  expected <- scored$expected[, c(TRUE, FALSE), drop = FALSE] +
    scored$expected[, c(FALSE, TRUE), drop = FALSE]
  years <- place$unit$rows$year[scored$rows]
  panel <- paste0(stream$name, ", share found")
  seen <- setNames(share_points(found, released, level), c("value", "low", "high"))
  list(
    lines = new_table(
      year = years, !!!draw_summary(sweep(expected, 2, released, "/"), level), panel = panel
    ),
    points = new_table(year = years, !!!seen, panel = panel)
  )
}

with_panel_order <- function(layers) {
  panels <- unique(layers$lines$panel)
  lapply(layers, function(table) {
    if (!is.null(table$panel)) table$panel <- factor(table$panel, panels)
    table
  })
}

plot_layers <- function(layers, level, title, stacked = TRUE, from_zero = TRUE) {
  guessed <- NROW(layers[["guesses"]]) > 0
  new_plot(layers$lines, x = .data$year, y = .data$estimate) +
    (if (!is.null(layers[["treated"]])) treatment_shading(layers$treated)) +
    line_and_band() +
    data_points(layers$points) +
    (if (guessed) data_points(layers$guesses, colour = accent_colour, shape = 21, size = 0.4)) +
    (if (from_zero) ggplot2::expand_limits(y = 0)) +
    yearly_panels(layers$lines$panel, stacked) +
    # Room for a year's label at the very edge.
    ggplot2::theme(plot.margin = ggplot2::margin(6, 14, 6, 6)) +
    ggplot2::labs(x = "Year", y = title, caption = paste0(
      "Band and bars: ", interval_name(level), "s",
      if (guessed) ". Open orange points: blank in the sheet, and estimated"
    ))
}
