# Totals across herds. They are summed draw by draw, since limits do not add.

# The stages, the sizes, and the `where` quantities that are sums of those.
additive_terms <- function(spec) {
  summing <- c("+", "(", names(season_usages)[1:2])
  sums <- Filter(function(expr) {
    expr <- written_out(expr, spec$derived)
    has_stage(expr, spec$stages) && all(all.names(expr) %in% c(summing, spec$stages))
  }, spec$derived)
  unique(c(spec$sizes, spec$size, spec$stages, names(sums)))
}

# Herds that were fitted apart had the same random numbers, which would tie their draws together.
turned_rows <- function(x, index, count) {
  x[(seq_len(nrow(x)) + (index - 1) * nrow(x) %/% count - 1) %% nrow(x) + 1, , drop = FALSE]
}

herd_calendars <- function(fit) {
  do.call(c, lapply(fit$units, function(unit) unname(split(unit$rows$year, unit$rows$herd))))
}

# For each term, draws by the years that all the herds have.
total_draws <- function(fit, terms) {
  calendars <- herd_calendars(fit)
  years <- Reduce(intersect, calendars)
  totals <- rlang::rep_named(terms, list(0))
  for (index in seq_along(calendars)) {
    place <- locate_herd(fit, index)
    own <- yearly_draws(
      place$unit, fit$spec, place$herd, terms,
      years = match(years, calendars[[index]])
    )
    if (!fit$spec$pooled) own <- lapply(own, turned_rows, index, length(calendars))
    totals <- Map(`+`, totals, own)
  }
  structure(totals, years = years)
}

has_totals <- function(fit) nrow(fit$keys) > 1 && length(Reduce(intersect, herd_calendars(fit))) > 0

total_table <- function(fit, level, terms = additive_terms(fit$spec)) {
  if (nrow(fit$keys) == 1) stop_input("A total needs several herds, named in {.arg by}.")
  if (!has_totals(fit)) stop_input("These herds have no year in common, so they have no total.")
  totals <- total_draws(fit, terms)
  bind_tables(Map(function(values, term) {
    new_table(year = attr(totals, "years"), term = term, !!!draw_summary(values, level))
  }, totals, terms))
}

independent_herds <- paste(
  "The total takes the herds as independent. If they share their years, pool them: its limits are",
  "otherwise too narrow."
)

# Why a total may be less sure than it looks, or is not of all the herds.
total_cautions <- function(fit) {
  unsized <- unsized_herds(fit)
  c(
    if (!is.null(fit[["failed"]])) "The total leaves out the herds that could not be fitted.",
    if (length(unsized) > 0) {
      paste0(
        "The total has ", some_of(group_labels(fit$keys)[unsized], 4),
        ", whose size is only assumed."
      )
    },
    if (!fit$spec$pooled) independent_herds
  )
}

say_total <- function(fit, size) {
  if (!has_totals(fit) || length(unsized_herds(fit)) > 0) {
    return()
  }
  totals <- total_draws(fit, size)
  years <- attr(totals, "years")
  ends <- unique(c(1, length(years)))
  summary <- draw_summary(totals[[1]][, ends, drop = FALSE], fit$level)
  sizes <- with_interval(summary$estimate, summary$conf.low, summary$conf.high, format_size)
  say(
    "All ", nrow(fit$keys), " together: ", paste(sizes, "in", years[ends], collapse = ", and "),
    ".",
    if (!fit$spec$pooled) " This takes the herds as independent."
  )
}

plot_totals <- function(fit, level) {
  table <- total_table(fit, level, fit$spec$sizes)
  lines <- new_table(
    !!!table,
    panel = paste0(size_title(table$term), " of all ", nrow(fit$keys), " herds")
  )
  plot_layers(list(lines = lines, points = no_points()), level, "Animals") +
    ggplot2::labs(caption = paste(
      c(paste0(band_caption(level), "."), strwrap(squish(total_cautions(fit)), 95)),
      collapse = "\n"
    )) +
    left_caption()
}

is_pooled_forecast <- function(x) isTRUE(x$again$arguments[[1]]$spec$pooled)

# Each scenario's size, summed over the herds in the years that all were forecast.
forecast_totals <- function(x, level) {
  if (length(x$herds) == 1) stop_input("A total needs a forecast of several herds.")
  years <- Reduce(intersect, lapply(x$herds, `[[`, "years"))
  if (length(years) == 0) stop_input("{no_total_text(x)}")
  pooled <- is_pooled_forecast(x)
  bind_tables(lapply(names(x$herds[[1]]$sizes), function(name) {
    sizes <- Map(function(herd, index) {
      own <- herd$sizes[[name]][, match(years, herd$years), drop = FALSE]
      if (pooled) own else turned_rows(own, index, length(x$herds))
    }, x$herds, seq_along(x$herds))
    limits <- median_and_interval(Reduce(`+`, sizes), level)
    new_table(
      scenario = name, year = years, term = x$herds[[1]]$size, estimate = limits[, 1],
      conf.low = limits[, 2], conf.high = limits[, 3]
    )
  }))
}

no_total_text <- function(x) {
  firsts <- vapply(x$herds, function(herd) min(herd$years), 0)
  paste0(
    "These herds have no total, since their forecasts have no year in common: each begins where ",
    "its data end, from ", min(firsts), " to ", max(firsts), ". For a total, name those that ",
    "were watched lately in `herds`."
  )
}

say_forecast_total <- function(x) {
  years <- lapply(x$herds, `[[`, "years")
  if (length(years) == 1 || !is.null(x$unsized)) {
    return()
  }
  if (length(Reduce(intersect, years)) < 2) {
    return(say(no_total_text(x)))
  }
  table <- forecast_totals(x, x$level)
  table <- take_rows(table, table$year == max(table$year))
  say_table(setNames(
    list(
      table$scenario, with_interval(table$estimate, table$conf.low, table$conf.high, format_size)
    ),
    c(paste("All", length(years), "herds"), paste(x[["species"]] %||% "Size", "in", table$year[1]))
  ), most = 12)
  if (!is_pooled_forecast(x)) say(independent_herds)
}

plot_forecast_totals <- function(x) {
  table <- bind_tables(lapply(species_forecasts(x), forecast_totals, x$level))
  table$scenario <- in_order(table$scenario)
  table$panel <- in_order(paste(size_title(table$term), "of all", length(x$herds), "herds"))
  caption <- c(
    paste0("Bands: ", interval_name(x$level), "s."), independent_herds[!is_pooled_forecast(x)]
  )
  coloured_years(table, "scenario") +
    ggplot2::labs(
      x = "Year", y = "Animals", colour = "Scenario", fill = "Scenario",
      caption = paste(strwrap(caption, 95), collapse = "\n")
    ) +
    left_caption() +
    doubt_subtitle(x$unconverged, x$cautions, x$unsized)
}
