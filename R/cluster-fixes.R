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
  if (!is_given(given$time)) given$time <- split_time(fixes) %||% given$time
  columns <- Map(named_column, given[kinds], list(fixes), kinds)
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

# Some makers write the date and the time of day apart.
split_time <- function(fixes) {
  parts <- c(column_like(names(fixes), "utc_date"), column_like(names(fixes), "utc_time"))
  if (length(parts) < 2) parts <- names(fixes)[match(c("date", "time"), bare_name(names(fixes)), 0)]
  if (length(parts) == 2 && any(grepl("^ *\\d{1,2}:", utils::head(fixes[[parts[2]]], 100)))) {
    rlang::new_quosure(call("paste", as.name(parts[1]), as.name(parts[2])), baseenv())
  }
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
  read <- c(read, fix_times(columns$time, read$animal, tz, date_order))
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

# Adds each animal's usual `interval` in seconds. Where a file lists no failed fixes, they are the
# ones missing from the schedule, which is the running median of the gaps.
with_schedules <- function(tracks, lists_failures) {
  fixes <- tabulate(tracks$animal, length(lists_failures))
  tracks$interval <- rep(NA_real_, length(fixes))
  before <- cumsum(fixes) - fixes
  attempts <- as.double(tracks$attempts)
  for (k in which(fixes > 1)) {
    own <- before[k] + seq_len(fixes[k])
    gap <- diff(tracks$seconds[own])
    if (!lists_failures[k]) {
      width <- min(25, length(gap) - 1 + length(gap) %% 2)
      schedule <- stats::runmed(gap, width, endrule = "constant")
      attempts[own] <- cumsum(c(1, pmax(round(gap / schedule), 1)))
      tracks$tried[k] <- attempts[own[fixes[k]]]
    }
    tracks$interval[k] <- stats::median(gap / diff(attempts[own]))
  }
  tracks$attempts <- attempts
  tracks
}
