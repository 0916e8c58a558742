# The times of fixes, as seconds from 1970 in UTC, whatever clock they were written on.

check_zone <- function(tz) {
  if (is.null(tz)) {
    return(NULL)
  }
  if (is.numeric(tz)) {
    # These zones' signs are the reverse of the usual ones.
    hours <- check_count(tz, -12, 14)
    return(if (hours == 0) "UTC" else sprintf("Etc/GMT%+d", -hours))
  }
  if (!check_string(tz) %in% c("UTC", "GMT", OlsonNames())) {
    stop_input(c(
      "{.val {tz}} is not a time zone that R knows.",
      i = "Give hours from UTC, as in {.code tz = -7}, or for a clock that follows summer time a
        name from {.fn OlsonNames}, such as {.val America/Denver}."
    ))
  }
  tz
}

is_utc <- function(tz) tz %in% c("UTC", "GMT", "Etc/UTC", "Etc/GMT")

zone_text <- function(tz) {
  if (!grepl("^Etc/GMT[-+]", tz)) tz else chartr("+-", "-+", sub("Etc/GMT", "UTC", tz))
}

# NULL for a zone that may have summer time.
fixed_offset <- function(tz) {
  if (is_utc(tz)) 0 else if (grepl("^Etc/GMT[-+]", tz)) -3600 * as.double(sub("Etc/GMT", "", tz))
}

# Seconds by which the zone's clock is ahead of UTC. Clocks change on the hour or the half hour.
zone_offset <- function(seconds, tz) {
  if (!is.null(fixed_offset(tz))) {
    return(fixed_offset(tz))
  }
  by_distinct(1800 * floor(seconds / 1800), function(at) {
    round(86400 * date_days(.POSIXct(at, tz)) - at)
  })
}

clock_days <- function(seconds, tz) (seconds + zone_offset(seconds, tz)) / 86400

# Returns the `seconds`, the zone `tz` to show them in, and whether that was only `assumed`.
fix_times <- function(column, animal, tz, date_order) {
  x <- column$values
  own <- if (inherits(x, "POSIXct")) c(attr(x, "tzone"), "")[[1]] else "UTC"
  if (nzchar(own) && !is_utc(own)) {
    if (!is.null(tz) && tz != own) {
      stop_input("{.field {column$name}} already has the time zone {.val {own}}: drop {.arg tz}.")
    }
    return(list(seconds = as.double(x), tz = own, assumed = FALSE))
  }
  written <- written_times(x, column$name, own, date_order)
  stated <- !is.na(written$offset)
  if (!any(stated)) check_clock(column, tz, labelled_utc = inherits(x, "POSIXct") & is_utc(own))
  zone <- tz %||% "UTC"
  offset <- clock_offset(written$clock, animal, zone)
  if (any(stated)) offset <- ifelse(stated, written$offset, offset)
  list(
    seconds = written$clock - offset, tz = zone,
    assumed = is.null(tz) && !column$utc && !any(stated)
  )
}

# Sets `tz` against what the column's name says. read_field_data() labels any clock as UTC.
check_clock <- function(column, tz, labelled_utc) {
  if (is.null(tz) && grepl("local|lmt", bare_name(column$name))) {
    stop_input("{.field {column$name}} is in local time. Give its zone, as in {.code tz = -7}.")
  }
  if (is_utc(tz %||% "UTC")) {
    return()
  }
  if (column$utc) {
    stop_input("{.field {column$name}} is in UTC, but {.arg tz} says that it is not: drop it.")
  }
  if (labelled_utc) {
    inform_user("Taking the times as written in {zone_text(tz)}. If they are UTC, drop {.arg tz}.")
  }
}

# Seconds on the `clock` as written, and any `offset` from UTC that was written beside them.
written_times <- function(x, name, own, date_order) {
  if (inherits(x, "POSIXct")) {
    offset <- if (is_stated_utc(x)) rep(0, length(x)) else NA
    return(list(clock = as.double(x) + zone_offset(as.double(x), own), offset = offset))
  }
  if (!is_text(x)) {
    days <- any_date_days(if (is.logical(x)) as.double(x) else x, date_order, name)
    return(list(clock = round(86400 * days), offset = NA))
  }
  # The form that Movebank writes is read in C, several times as fast as the others.
  iso <- .Call(C_read_iso_times, list(text = as.character(x)))
  dates <- unique(iso$date)
  days <- civil_days(dates %/% 10000, dates %/% 100 %% 100, dates %% 100)
  written <- list(clock = (86400 * days)[match(iso$date, dates)] + iso$second, offset = NA)
  others <- if (anyNA(dates)) which(is.na(iso$date))
  if (length(others) > 0) {
    read <- text_times(as_utf8(as.character(x[others])), name, date_order)
    written$clock[others] <- read$clock
    if (!all(is.na(read$offset))) written$offset <- replace(NA * written$clock, others, read$offset)
  }
  written
}

# Many times have few dates and few times of day, so each is read once.
text_times <- function(text, name, date_order) {
  split <- as.vector(regexpr(":", text, fixed = TRUE)) - 2L
  split[split < 0] <- 1000L
  dates <- distinct_values(substr(text, 1L, split - 1L))
  days <- parse_dates(sub("T$", "", dates$values), date_order, name)
  of_day <- distinct_values(substring(text, split))
  clock <- sub("^[ t]?(?=.)", " ", fold_case(of_day$values), perl = TRUE)
  clock <- sub("([ap])\\.m\\.?", "\\1m", sub("(gmt|utc)(?=[-+])", "", clock, perl = TRUE))
  parts <- clock_parts(chartr(",", ".", clock))
  fraction <- replace(parts$fraction, grepl("\\S", parts$rest), NA)
  list(
    clock = (86400 * days)[dates$code] + round(86400 * fraction)[of_day$code],
    offset = (86400 * parts$zone)[of_day$code]
  )
}

# The zone's offset at each time on its own clock. Summer time skips an hour, and repeats one.
clock_offset <- function(clock, animal, tz) {
  if (!is.null(fixed_offset(tz))) {
    return(fixed_offset(tz))
  }
  halves <- distinct_values(1800 * floor(clock / 1800))
  before <- zone_offset(halves$values - 86400, tz)
  after <- zone_offset(halves$values + 86400, tz)
  holds <- function(offset) zone_offset(halves$values - offset, tz) == offset
  is_before <- holds(before)
  is_after <- holds(after)
  skipped <- which((!is_before & !is_after)[halves$code])
  if (length(skipped) > 0) {
    doubt_sheet(c(
      "The time in {rows_text(skipped)} never was in {.val {tz}}: summer time skipped that hour.",
      i = "If the collar kept standard time all year, give its hours from UTC in {.arg tz}."
    ), "predation_summer_time")
  }
  offset <- ifelse(is_after & !is_before, after, before)[halves$code]
  twice <- which((is_before & is_after & before != after)[halves$code])
  second <- twice[duplicated(paste(animal[twice], clock[twice]))]
  replace(offset, second, after[halves$code[second]])
}

# No country's clock is four hours from its sun.
doubt_zone <- function(read) {
  first <- which.max(read$x)
  if (is_utc(read$tz) || !is_fix_time(read$seconds[first])) {
    return()
  }
  hours <- wrap_degrees(read$x[first]) / 15
  if (abs(wrap_degrees(15 * (zone_offset(read$seconds[first], read$tz) / 3600 - hours))) > 60) {
    doubt_sheet(
      "The zone {zone_text(read$tz)} is far from these fixes, where the sun keeps about
        UTC{format_fixed(hours, 0, signed = TRUE)}. Check its sign, and the longitude's.",
      "predation_zone"
    )
  }
}

# Joins the spans from `start` to `end` of each `who` that are at most `gap` apart. They come sorted
# by both. Returns the `first` span of each run, and its `from` and `to`.
joined_spans <- function(who, start, end, gap) {
  track <- if (is.integer(who)) who else match(who, unique(who))
  runs <- .Call(C_find_runs, list(track = track, start = start, end = end, gap = as.double(gap)))
  new_table(first = runs$first, from = start[runs$first], to = runs$to)
}
