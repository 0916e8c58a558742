# Reads a collar file into tracks: each animal's successful fixes, once each, in time order.

is_projected <- function(fixes, given) {
  named <- vapply(given, is_given, logical(1))
  in_metres <- any(named[axis_names(FALSE)])
  in_degrees <- any(named[axis_names(TRUE)])
  if (in_metres && in_degrees) {
    stop_input("Give {.arg longitude} and {.arg latitude}, or {.arg easting} and {.arg northing}.")
  }
  has <- function(kind) !is.null(column_like(names(fixes), kind))
  in_metres || (!in_degrees && !has("longitude") && has("easting"))
}

fix_columns <- function(fixes, given) {
  kinds <- c("animal", "time", axis_names(!is_projected(fixes, given)))
  joined <- !is_given(given$time) && !is.null(split_time(fixes))
  if (joined) given$time <- rlang::new_quosure(split_time(fixes), topenv())
  columns <- Map(named_column, given[kinds], list(fixes), kinds)
  if (joined) columns$time[c("name", "guessed")] <- list(some_of(all.vars(given$time)), TRUE)
  lacking <- kinds[vapply(columns, is.null, logical(1))]
  if (length(lacking) > 0) {
    stop_input(c("Say which column{?s} hold{?s/} {.arg {lacking}}.", columns_text(fixes)))
  }
  mention_guesses(columns)
  columns
}

axis_names <- function(degrees) {
  if (degrees) c("longitude", "latitude") else c("easting", "northing")
}

# The call that joins a time, where a maker writes its parts in several columns.
split_time <- function(fixes) {
  named <- function(parts) names(fixes)[match(parts, bare_name(names(fixes)), 0)]
  parts <- c(column_like(names(fixes), "utc_date"), column_like(names(fixes), "utc_time"))
  if (length(parts) < 2) parts <- named(c("date", "time"))
  if (length(parts) == 2 && any(grepl("^ *\\d{1,2}:", utils::head(fixes[[parts[2]]], 100)))) {
    return(as.call(lapply(c("paste", parts), as.name)))
  }
  parts <- named(c("year", "julianday", "hour", "minute"))
  if (length(parts) == 4) as.call(lapply(c("from_day_of_year", parts), as.name))
}

from_day_of_year <- function(year, day, hour, minute) {
  days <- civil_days(ifelse(year < 100, recent_year(year), year), 1, 1 + 0 * year)
  .POSIXct(86400 * (days + day - 1) + 3600 * hour + 60 * minute, "UTC")
}

# Returns every row's `animal` (among the `animals`), `seconds`, `x` and `y`.
read_fixes <- function(fixes, given, tz, date_order) {
  columns <- fix_columns(fixes, given)
  degrees <- !is.null(columns$longitude)
  read <- read_places(columns[[3]], columns[[4]], degrees)
  outliers <- marked_outliers(fixes, read)
  if (length(outliers) > 0) read$x[outliers] <- read$y[outliers] <- NA
  read <- c(read, fix_animals(columns$animal))
  movebank <- any(grepl("localidentifier$", bare_name(names(fixes))))
  utc_names <- if (movebank) "utc|gmt|^timestamp$" else "utc|gmt"
  columns$time$utc <- grepl(utc_names, bare_name(columns$time$name))
  read <- c(read, fix_times(columns$time, read$animal, tz, date_order))
  if (degrees && !is.null(tz)) doubt_zone(read)
  read$unusable <- unusable_rows(read)
  doubt_unplaced(read, columns)
  read
}

# The `animals` in order, and each row's `animal` among them.
fix_animals <- function(column) {
  written <- distinct_values(column$values)
  used <- which(tabulate(written$code, length(written$values)) > 0 & !is_blank(written$values))
  if (length(used) == 0) stop_input("{.field {column$name}} is blank in every row.")
  labels <- read_labels(written$values[used], column$name, match(used, written$code))
  code <- sorted_codes(labels)
  check_collared_count(max(code), column$name)
  list(
    animals = labels[match(seq_len(max(code)), code)],
    animal = code[match(seq_along(written$values), used)][written$code]
  )
}

# Movebank keeps the fixes that a study has rejected, and marks them as not visible.
marked_outliers <- function(fixes, read) {
  visible <- fixes[["visible"]]
  if (!is_column(visible)) {
    return(NULL)
  }
  rows <- which(by_distinct(visible, fold_case) == "false" & !is.na(read$x))
  if (length(rows) > 0) {
    inform_user("Taking {rows_text(rows)} as failed, since {.field visible} marks an outlier.")
  }
  rows
}

# The rows with no animal, or no time that a fix can have.
unusable_rows <- function(read) {
  all_timed <- all(is_fix_time(c(min(read$seconds), max(read$seconds))))
  if (!all_timed || anyNA(read$animal)) which(is.na(read$animal) | !is_fix_time(read$seconds))
}

doubt_unplaced <- function(read, columns) {
  placed <- read$unusable[!is.na(read$x[read$unusable])]
  untimed <- placed[!is_fix_time(read$seconds[placed])]
  if (length(untimed) > 0.2 * sum(!is.na(read$x))) {
    stop_input(c(
      "{.field {columns$time$name}} must hold dates with times, such as \"2021-03-05 14:00\".",
      x = "It has {quoted_text(plain_text(columns$time$values[untimed[1]]))} in
        {rows_text(untimed[1])}.",
      i = "If they are in two columns, write {.code time = paste(date, time)}. For another form, use
        {.code as.POSIXct(time, tz = , format = )}."
    ))
  }
  unnamed <- setdiff(placed, untimed)
  lacking <- setNames(list(untimed, unnamed), c(columns$time$name, columns$animal$name))
  for (k in which(lengths(lacking) > 0)) {
    doubt_sheet(
      "Leaving out {rows_text(lacking[[k]])}: {.field {names(lacking)[k]}} is blank or unreadable.",
      "predation_left_out"
    )
  }
}

# GPS began in 1980, and a collar that has lost its clock goes back to then or before.
is_fix_time <- function(seconds) !is.na(seconds) & seconds > 3.5e8 & seconds < 7e9

# The `rows` of the successful fixes, with their `animal`, `seconds`, `x` and `y`, and a running
# count of `attempts`.
as_tracks <- function(read, radius) {
  rows <- order(read$animal, read$seconds, read$x, read$y, method = "radix")
  if (length(read$unusable) > 0) rows <- rows[!rows %in% read$unusable]
  listed <- length(rows)
  rows <- without_repeats(read, rows, radius)
  attempts <- which(!is.na(read$x)[rows])
  if (length(attempts) == 0) stop_input("No row has an animal, a time and a position.")
  tracks <- list(repeats = listed - length(rows), rows = rows[attempts], attempts = attempts)
  tracks$tried <- tabulate(read$animal[rows], length(read$animals))
  tracks[c("animal", "seconds", "x", "y")] <- lapply(
    read[c("animal", "seconds", "x", "y")], `[`, tracks$rows
  )
  with_schedules(tracks)
}

# A fix that was downloaded twice may differ by some seconds.
without_repeats <- function(read, rows, radius) {
  seconds <- read$seconds[rows]
  usual <- stats::quantile(diff(utils::head(seconds, 1e5)), 0.75, names = FALSE)
  slack <- max(min(120, usual / 20), 0, na.rm = TRUE)
  first <- joined_spans(read$animal[rows], seconds, seconds, slack)$first
  if (length(first) == length(rows)) {
    return(rows)
  }
  again <- seq_along(rows)[-first]
  this <- rows[again]
  last <- rows[again - 1L]
  apart <- metres_from(read$x[this], read$y[this], read$x[last], read$y[last], read$degrees)
  at_once <- seconds[again] == seconds[again - 1L]
  doubt_two_places(this[which(apart > radius & at_once)], read, length(rows))
  # A failed attempt gives way to a repeat of it that has a position.
  placed <- rev(again[!is.na(read$x[this])])
  attempt <- findInterval(placed, first)
  better <- is.na(read$x[rows[first[attempt]]])
  first[attempt[better]] <- placed[better]
  rows[first]
}

doubt_two_places <- function(rows, read, count) {
  if (length(rows) > max(0.05 * count, 2)) {
    dates_only <- all((read$seconds + zone_offset(read$seconds, read$tz))[rows] %% 86400 == 0)
    stop_input(c(
      "An animal is in two places at once, in {rows_text(sort(rows))}.",
      i = if (dates_only) {
        "The times have no time of day. If that is in a column of its own, write
          {.code time = paste(date, time)}."
      } else {
        "Check that {.arg animal} tells the animals apart, and that the times have am and pm."
      }
    ))
  }
  if (length(rows) > 0) {
    doubt_sheet(
      "An animal is in two places at once, in {rows_text(sort(rows))}. One fix of each time is
        used.", "predation_two_places"
    )
  }
}
