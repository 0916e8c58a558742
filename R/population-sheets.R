# Joins yearly results and data frames by herd and year, and doubts those that do not line up.

# The table's `copied` columns came from a sheet with no herds, and its `origin` says when the years
# of the yearly results start, and whether `recruitment` is theirs.
join_annual <- function(parts, by) {
  annual <- Filter(function(part) inherits(part, "predation_annual"), parts)
  repeat_doubts(annual)
  tables <- do.call(c, lapply(unname(parts), function(part) {
    if (!inherits(part, "predation_annual")) {
      part <- field_table(part, columns = "year", arg = "data")
      part$year <- read_years(part$year, "year")
      return(list(part))
    }
    if (part$rate != "growth") {
      return(list(annual_data(part)))
    }
    lapply(part$parts[1:2], annual_data, part$parts$sex_ratio)
  }))
  herdless <- Filter(function(table) !is.null(by) && !by %in% names(table), tables)
  structure(
    Reduce(function(a, b) join_sheets(a, b, by), tables),
    copied = setdiff(unlist(lapply(herdless, names)), "year"), origin = annual_origin(annual)
  )
}

join_sheets <- function(a, b, by) {
  shared <- intersect(names(a), names(b))
  clash <- setdiff(shared, c("year", by))
  if (length(clash) > 0) {
    stop_input(c(
      "More than one part of {.arg data} has {.field {clash}}.",
      i = "Name a column of herds in {.arg by}; rename or drop any other."
    ))
  }
  years <- with_centuries(c(a$year, b$year), "year")
  a$year <- years[seq_len(nrow(a))]
  b$year <- years[-seq_len(nrow(a))]
  for (name in intersect(by, shared)) {
    a[[name]] <- read_labels(a[[name]], name)
    b[[name]] <- spelt_as(read_labels(b[[name]], name), a[[name]], name)
    doubt_unmatched_herds(plain_text(a[[name]]), plain_text(b[[name]]))
  }
  if (isTRUE(max(a$year) < min(b$year) || max(b$year) < min(a$year))) {
    doubt_sheet(
      "The parts of {.arg data} share no year: one has {min(a$year)} to {max(a$year)}, and another
        {min(b$year)} to {max(b$year)}.", "predation_unaligned"
    )
  }
  merge(a, b, by = shared, all = TRUE)
}

doubt_unmatched_herds <- function(a, b) {
  if (!all(a %in% b) && !all(b %in% a)) {
    doubt_sheet(c(
      "One part of {.arg data} has {quoted_text(setdiff(a, b))}, and another
        {quoted_text(setdiff(b, a))}. These are taken as different herds.",
      i = "If they are the same, give them one name."
    ), "predation_unaligned")
  }
}

annual_data <- function(x, sex_ratio = 0.5) {
  table <- tidy(x)
  whole <- !(table[["part.year"]] %||% logical(nrow(table)))
  raw <- function(name, times = 1) {
    known <- function(values) replace(times * values, !whole | is.na(table$std.error), NA)
    setNames(lapply(table[c("estimate", "std.error")], known), paste0(name, c("", "_se")))
  }
  columns <- if (x$rate == "survival") {
    c(table[c("deaths", "collar_days")], raw("survival"))
  } else {
    c(
      table[c("calves", "females")], raw("recruitment"), raw("calves_per_female"),
      raw("female_calves_per_female", sex_ratio)
    )
  }
  new_table(!!!table[c(names(x$keys), "year")], !!!columns)
}

annual_origin <- function(annual) {
  parts <- do.call(c, lapply(unname(annual), function(x) {
    if (x$rate == "growth") unname(x$parts[1:2]) else list(x)
  }))
  starts <- unique(unlist(lapply(parts, `[[`, "year_start")))
  surveys <- Filter(function(x) x$rate == "recruitment", parts)
  if (length(starts) > 1) {
    doubt_sheet(c(
      "The parts of {.arg data} count their years differently: {paste(year_span(starts), collapse =
        '; and ')}.",
      i = "Give them the same {.arg year_start}."
    ), "predation_unaligned")
  } else if (length(starts) == 1 && any(vapply(surveys, falls_in_last_year, TRUE, starts))) {
    doubt_sheet(c(
      "A year of the collars runs {year_span(starts)}, but the calf surveys are named for their
        calendar year, and some were flown before it starts.",
      i = "Give {.fn annual_recruitment} their {.arg month}, and the same {.arg year_start}."
    ), "predation_unaligned")
  }
  list(year_start = starts[1], surveys = length(surveys) > 0)
}

# Whatever rests on how the sheets were joined, once it is known which columns the model uses.
doubt_joined <- function(table, spec) {
  animals <- c(spec$removals, lapply(spec$streams, `[[`, "y"))
  copied <- intersect(table$copied, all.vars(as.expression(animals)))
  copied <- unique(ifelse(is_mark_column(copied), sub(" \\[.*", "", copied), copied))
  if (length(copied) > 0 && nrow(table$keys) > 1) {
    doubt_sheet(c(
      "The sheet with {.field {copied}} has no column {.field {table$by}}, so each of the
        {nrow(table$keys)} herds was given all of those animals.",
      i = "Give that sheet a row for each herd and year."
    ), "predation_unaligned")
  }
  both_sexes <- Filter(function(stream) {
    identical(stream$y, quote(recruitment)) && is.name(stream$arguments[[1]])
  }, spec$streams)
  if (isTRUE(table$origin$surveys) && length(both_sexes) > 0) {
    doubt_sheet(c(
      "The column {.field recruitment} is calves of both sexes per female. If the model's
        {.field {expression_name(both_sexes[[1]]$arguments[[1]])}} is female calves, it comes out
        twice too high, and growth with it.",
      i = "Say which you mean, with the column {.field female_calves_per_female} or
        {.field calves_per_female}. Their errors end in {.field _se}."
    ), "predation_two_meanings")
  }
}

# Names that differ by a letter, and share no year, may be one herd. Numbered units often do.
doubt_split_herds <- function(table) {
  labels <- group_labels(table$keys)
  years <- split(table$data[[table$time]], table$herd)
  words <- gsub("[0-9]", "", label_key(labels))
  near <- utils::adist(words) == 1 & outer(nchar(words), nchar(words), pmin) > 4
  pairs <- which(near & upper.tri(near), arr.ind = TRUE)
  for (k in seq_len(nrow(pairs))) {
    if (!any(years[[pairs[k, 1]]] %in% years[[pairs[k, 2]]])) {
      doubt_sheet(
        "{.val {labels[pairs[k, ]]}} are taken as two herds, but look alike and share no year.",
        "predation_unaligned"
      )
    }
  }
}
