# What the sheet holds, beside what the fit makes of it: the harvest, the ratios and the covariates.

sheet_tables <- c("harvest", "ratios", "covariates")

harvest_table <- function(unit, herd, spec, level) {
  if (length(spec$removals) == 0) stop_input("This fit has no {.arg removals}.")
  rows <- herd_rows(unit, herd)
  draws <- seq_len(nrow(unit$draws))
  before <- Map(
    `+`, herd_states(unit, herd, TRUE, TRUE)[spec$stages],
    removal_draws(unit, spec, herd, draws, seq_along(rows))
  )
  hunts <- lapply(setNames(nm = names(spec$removals)), hunt_draws, unit, spec, rows)
  bind_tables(Map(function(taken, label) {
    reported <- reported_hunt(label, unit, spec)[rows]
    stages <- spec_hunts(spec)[[label]]$stages
    share <- taken / Reduce(`+`, before[stages])
    # Nothing is known of the numbers before the first year's hunt, and a release is no share.
    share[, seq_along(rows) == 1 | reported < 0] <- NA
    share <- summary_where_known(share, level)
    new_table(
      year = unit$rows$year[rows], term = expression_name(spec$removals[[label]]), stages = label,
      observed = reported, blank = is.na(reported), !!!summary_where_known(taken, level),
      share = share$estimate, share.low = share$conf.low, share.high = share$conf.high
    )
  }, hunts, names(hunts)))
}

summary_where_known <- function(values, level) {
  summary <- draw_summary(or_zero(values), level)
  summary[is.na(values[1, ]), ] <- NA
  summary
}

covariate_table <- function(unit, herd, spec, level) {
  rows <- herd_rows(unit, herd)
  names <- Filter(
    function(name) !is_text(unit$data[[name]]), setdiff(driving_data(unit, spec), spec$time)
  )
  if (length(names) == 0) stop_input("This fit has no covariate that is a number.")
  bind_tables(lapply(names, function(name) {
    given <- as.double(unit$data[[name]][rows])
    values <- matrix(given, nrow(unit$draws), length(rows), byrow = TRUE)
    for (leaf in names(Filter(function(x) x$label == name, unsure_covariates(unit)))) {
      values <- values + unit$latent[[leaf]][, rows, drop = FALSE]
    }
    filled <- unit[["filled"]]
    years <- unit$rows$year[rows]
    blank <- years %in% filled$year[filled$column == name & filled$herd == herd]
    new_table(
      year = years, term = name, observed = replace(given, blank, NA), blank = blank,
      !!!draw_summary(values, level)
    )
  }))
}

# A row a year, and one more for each further survey.
ratio_table <- function(unit, herd, spec, level) {
  layers <- ratio_layers(list(unit = unit, herd = herd), spec, level)
  lines <- layers$lines
  seen <- setNames(layers$points[c("year", "panel", "value")], c("year", "panel", "observed"))
  table <- merge(lines, seen, all.x = TRUE)
  table <- take_rows(table, order(match(table$panel, lines$panel), table$year))
  new_table(
    year = table$year, term = table$panel, observed = table$observed, blank = is.na(table$observed),
    !!!table[c("estimate", "std.error", "conf.low", "conf.high")]
  )
}

ratio_layers <- function(place, spec, level) {
  streams <- Filter(function(x) is_composition(x) || !is.null(x[["per"]]), place$unit$streams)
  if (length(streams) == 0) {
    stop_input("This fit has no {.fn ratio} or {.fn multinomial} among its observations.")
  }
  stream_layers(streams, place, spec, level)
}

# Hunts that took nothing in any year have no panel.
harvest_layers <- function(place, spec, level) {
  table <- harvest_table(place$unit, place$herd, spec, level)
  table <- take_rows(table, table$stages %in% table$stages[which(table$estimate != 0)])
  table$term <- paste0("Removed: ", table$term)
  sheet_layers(table)
}

# What was blank is a `guess`, with the fit's limits.
sheet_layers <- function(table) {
  table <- take_rows(table, !is.na(table$estimate))
  value <- ifelse(table$blank, table$estimate, table$observed)
  points <- new_table(
    year = table$year, value = value, low = ifelse(table$blank, table$conf.low, value),
    high = ifelse(table$blank, table$conf.high, value), panel = table$term
  )
  columns <- c("year", "estimate", "std.error", "conf.low", "conf.high")
  list(
    lines = new_table(!!!table[columns], panel = table$term),
    points = take_rows(points, !table$blank), guesses = take_rows(points, table$blank)
  )
}

stage_layers <- function(place, spec, level) {
  table <- year_table(place$unit, place$herd, spec, level, spec$stages)
  counts <- Filter(function(stream) {
    !is.null(measured_size(stream, place$unit, spec$stages))
  }, place$unit$streams)
  points <- stream_layers(counts, place, spec, level, spec$stages, identity)$points
  list(lines = new_table(!!!table[names(table) != "term"], panel = table$term), points = points)
}

plot_sheet <- function(what, place, spec, level) {
  layers <- switch(what,
    harvest = harvest_layers(place, spec, level),
    ratios = ratio_layers(place, spec, level),
    stages = stage_layers(place, spec, level),
    covariates = sheet_layers(covariate_table(place$unit, place$herd, spec, level))
  )
  if (nrow(layers$lines) == 0) stop_input("No animal was removed, so there is nothing to plot.")
  titles <- c(
    harvest = "Animals", ratios = "Fitted (line) and observed (points)", covariates = "Value",
    stages = if (length(spec$removals) > 0) "Animals, after the removals" else "Animals"
  )
  plot_layers(with_panel_order(layers), level, titles[[what]], from_zero = what != "covariates")
}
