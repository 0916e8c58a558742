# Reads a collar file into tracks: each animal's successful fixes, once each, in time order.

fix_columns <- function(fixes, given) {
  projected <- is_given(given$easting) || is_given(given$northing)
  if (projected && (is_given(given$longitude) || is_given(given$latitude))) {
    stop_input("Give {.arg longitude} and {.arg latitude}, or {.arg easting} and {.arg northing}.")
  }
  if (!is_given(given$longitude) && is.null(column_like(names(fixes), "longitude"))) {
    projected <- projected || !is.null(column_like(names(fixes), "easting"))
  }
  kinds <- c("animal", "time", if (projected) c("easting", "northing") else axis_names(TRUE))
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
  labels <- distinct_values(read_labels(columns$animal$values, columns$animal$name))
  used <- which(tabulate(labels$code, length(labels$values)) > 0 & !is_blank(labels$values))
  if (length(used) == 0) stop_input("{.field {columns$animal$name}} is blank in every row.")
  used <- used[order(sorted_codes(labels$values[used]))]
  read$animals <- labels$values[used]
  read$animal <- match(labels$code, used)
  movebank <- any(grepl("localidentifier$", bare_name(names(fixes))))
  columns$time$utc <- grepl(if (movebank) "utc|gmt|^timestamp$" else "utc|gmt", bare_name(columns$time$name))
  read <- c(read, fix_times(columns$time, read$animal, tz, date_order))
  if (degrees && !is.null(tz)) doubt_zone(read)
  doubt_unplaced(read, columns)
  read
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

doubt_unplaced <- function(read, columns) {
  # GPS began in 1980, and a collar that has lost its clock goes back to then or before.
  untimed <- which(!is.na(read$x) & !is_fix_time(read$seconds))
  if (length(untimed) > 0.2 * sum(!is.na(read$x))) {
    stop_input(c(
      "{.field {columns$time$name}} must hold dates with times, such as \"2021-03-05 14:00\".",
      x = "It has {quoted_text(plain_text(columns$time$values[untimed[1]]))} in
        {rows_text(untimed[1])}.",
      i = "If they are in two columns, write {.code time = paste(date, time)}."
    ))
  }
  unnamed <- if (anyNA(read$animal)) which(is.na(read$animal) & !is.na(read$x))
  lacking <- setNames(list(untimed, unnamed), c(columns$time$name, columns$animal$name))
  for (k in which(lengths(lacking) > 0)) {
    doubt_sheet(
      "Leaving out {rows_text(lacking[[k]])}: {.field {names(lacking)[k]}} is blank or unreadable.",
      "predation_left_out"
    )
  }
}

is_fix_time <- function(seconds) !is.na(seconds) & seconds > 3.5e8 & seconds < 7e9

# The `rows` of the successful fixes, with their `animal`, `seconds`, `x` and `y`, and a running
# count of `attempts`.
as_tracks <- function(read, radius) {
  rows <- order(read$animal, read$seconds, read$x, read$y, method = "radix")
  rows <- rows[(!is.na(read$animal) & is_fix_time(read$seconds))[rows]]
  listed <- length(rows)
  rows <- without_repeats(read, rows, radius)
  failed <- is.na(read$x[rows])
  if (all(failed)) stop_input("No row has an animal, a time and a position.")
  lists_failures <- tabulate(read$animal[rows[failed]], length(read$animals)) > 0
  tracks <- list(repeats = listed - length(rows), rows = rows[!failed], attempts = which(!failed))
  tracks[c("animal", "seconds", "x", "y")] <- lapply(
    read[c("animal", "seconds", "x", "y")], `[`, tracks$rows
  )
  tracks$tried <- tabulate(read$animal[rows], length(read$animals))
  with_schedules(tracks, lists_failures)
}

# A fix that was downloaded twice may differ by some seconds.
without_repeats <- function(read, rows, radius) {
  count <- length(rows)
  gap <- diff(read$seconds[rows])
  gap[diff(read$animal[rows]) != 0] <- NA
  usual <- stats::quantile(utils::head(gap, 1e5), 0.75, na.rm = TRUE, names = FALSE)
  again <- which(gap <= min(120, usual / 20)) + 1L
  if (length(again) == 0) {
    return(rows)
  }
  this <- rows[again]
  last <- rows[again - 1L]
  apart <- metres_from(read$x[this], read$y[this], read$x[last], read$y[last], read$degrees)
  doubt_two_places(this[which(apart > radius & gap[again - 1L] == 0)], read, count)
  attempt <- cumsum(replace(rep(TRUE, count), again, FALSE))
  best <- order(attempt, is.na(read$x[rows]), method = "radix")
  rows[best[!duplicated(attempt[best])]]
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
