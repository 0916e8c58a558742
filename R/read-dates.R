# Dates as people and spreadsheets write them. The order of day and month is decided once, for all
# the values together.

date_orders <- c("dmy", "mdy", "ymd")

# Days from 1970 for a calendar date, or NA if there is no such date.
civil_days <- function(year, month, day) {
  march_year <- year - (month <= 2)
  days <- 365 * march_year + march_year %/% 4 - march_year %/% 100 + march_year %/% 400 +
    (153 * ((month + 9) %% 12) + 2) %/% 5 + day - 719469
  leap <- year %% 4 == 0 & (year %% 100 != 0 | year %% 400 == 0)
  longest <- c(31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)[match(month, 1:12)] +
    (leap & month == 2)
  ifelse(day >= 1 & day <= longest, days, NA_real_)
}

as_date <- function(days) structure(as.double(days), class = "Date")

# Excel counts days from 1900. Only 1927 to 2118 is taken, so that years and counts are not.
is_excel_serial <- function(x) !is.na(x) & x >= 1e4 & x < 8e4

from_excel_serial <- function(x) ifelse(is_excel_serial(x), x - 25569, NA_real_)

full_year <- function(digits) {
  year <- as.double(digits)
  ifelse(nchar(digits) == 4, year, ifelse(nchar(digits) == 2, recent_year(year), NA))
}

# How far a zone is ahead of UTC, in days; NA if none is given.
zone_days <- function(zone) {
  parts <- captured(zone, "^([-+])(\\d{2}):?(\\d*)$")
  minutes <- 60 * as.double(parts[, 2]) + as.double(sub("^$", "0", parts[, 3]))
  ifelse(zone %in% c("z", "utc", "gmt"), 0, ifelse(parts[, 1] == "-", -1, 1) * minutes / 1440)
}

first_zone <- function(text) {
  timed <- grep(":", text, fixed = TRUE, value = TRUE)
  c(if (length(timed) > 0) stats::na.omit(split_clock(squish(timed))$zone), 0)[1]
}

# Numbers such as 20140515 or 140513. One that began with a zero has lost it.
compact_dates <- function(numbers, order) {
  long <- any(numbers >= 1e6, na.rm = TRUE)
  text <- sprintf(if (long) "%08.0f" else "%06.0f", numbers)
  widths <- if (!long) c(2, 2, 2) else if (order == "ymd") c(4, 2, 2) else c(2, 2, 4)
  pattern <- paste0("^", paste0("(\\d{", as.integer(widths), "})", collapse = ""), "$")
  unname(date_readings(sub(pattern, "\\1-\\2-\\3", text))[, order])
}

# ifelse() turns dates into days since 1970, which as Excel's days fall before 1970.
refuse_stripped_dates <- function(x, name) {
  early <- if (is.numeric(x)) x[is_excel_serial(x) & x < 25569]
  if (length(early) > 0) {
    stop_input(c(
      "{.arg {name}} holds numbers such as {early[1]}, not dates.",
      i = "{.fn ifelse} does that to dates: this one was {format(as_date(early[1]))}. Turn them back
        with {.code as.Date({name}, origin = \"1970-01-01\")}."
    ))
  }
}

# Each text's `date`, among the distinct `dates`; and the `fraction` of a day and the `zone` of any
# time after it. A million fixes have few dates and few times of day, so each is read once.
split_clock <- function(text) {
  text <- ascii_numbers(text)
  start <- as.vector(regexpr("[ tT]\\d{1,2}:", text, perl = TRUE))
  start[which(start < 0)] <- .Machine$integer.max
  dates <- distinct_values(substr(text, 1L, start - 1L))
  times <- distinct_values(substring(text, start))
  clock <- clock_parts(fold_case(times$values))
  fraction <- replace(clock$fraction, nzchar(clock$rest), NA)
  list(
    dates = dates$values, date = dates$code, fraction = fraction[times$code],
    zone = clock$zone[times$code]
  )
}

# The three parts of each date, with month names as numbers.
date_parts <- function(text) {
  text <- sub("^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\\.?,? ", "", fold_case(text))
  text <- sub("^((?:19|20)\\d{2})(\\d{2})(\\d{2})$", "\\1-\\2-\\3", text, perl = TRUE)
  text <- gsub("(?<=\\d)(st|nd|rd|th)\\b", "", text, perl = TRUE)
  text <- gsub("(?<=\\d)(?=[a-z])|(?<=[a-z])(?=\\d)", " ", text, perl = TRUE)
  parts <- captured(text, "^(\\d{1,4}|[a-z]+)[-/., ]+(\\d{1,2}|[a-z]+)[-/., ]+'?(\\d{1,4})$")
  months <- fold_case(c(month.abb, month.name, "Sept"))
  named <- matrix(c(1:12, 1:12, 9)[match(parts, months)], ncol = 3)
  parts[!is.na(named)] <- named[!is.na(named)]
  parts[!grepl("^\\d+$", parts)] <- NA
  list(parts = parts, named = !is.na(named))
}

# The time that ends a text in small letters, as a `fraction` of a day; its `zone`; and the `rest`.
clock_parts <- function(text) {
  clock <- "[ t](\\d{1,2}):(\\d{2})(?::(\\d{2})(?:\\.\\d+)?)? ?(am|pm)?"
  clock <- paste0(clock, " ?(z|utc|gmt|[-+]\\d{2}(?::?\\d{2})?)?$")
  time <- captured(text, clock)
  hour <- as.double(time[, 1])
  hour <- ifelse(time[, 4] %in% c("am", "pm"), hour %% 12 + 12 * (time[, 4] == "pm"), hour)
  seconds <- 3600 * hour + 60 * as.double(time[, 2]) + as.double(sub("^$", "0", time[, 3]))
  list(
    rest = sub(clock, "", text, perl = TRUE), zone = by_distinct(time[, 5], zone_days),
    fraction = ifelse(is.na(seconds), 0, ifelse(seconds < 86400, seconds / 86400, NA))
  )
}

# A column for each bracket of the pattern; NA where the text does not match.
captured <- function(text, pattern) {
  found <- regexpr(pattern, text, perl = TRUE)
  start <- attr(found, "capture.start")
  pieces <- matrix(
    substring(text, start, start + attr(found, "capture.length") - 1),
    ncol = ncol(start)
  )
  pieces[is.na(found) | found < 0, ] <- NA
  pieces
}

# Each text's date and time under each order. Times with a zone are put on the `clock` of that one.
date_readings <- function(text, serial_shift = 0, clock = 0) {
  split_readings(split_clock(text), serial_shift, clock)
}

split_readings <- function(split, serial_shift, clock = 0) {
  days <- day_readings(split$dates, serial_shift)[split$date, , drop = FALSE]
  days + split$fraction + replace(clock - split$zone, is.na(split$zone), 0)
}

# A month's name or a leading year leaves only one reading.
day_readings <- function(text, serial_shift) {
  pieces <- date_parts(text)
  parts <- pieces$parts
  read <- function(year, month, day) {
    civil_days(full_year(parts[, year]), as.double(parts[, month]), as.double(parts[, day]))
  }
  readings <- cbind(dmy = read(3, 2, 1), mdy = read(3, 1, 2), ymd = read(1, 2, 3))
  readings[pieces$named[, 1], ] <- readings[pieces$named[, 1], "mdy"]
  readings[pieces$named[, 2], "mdy"] <- readings[pieces$named[, 2], "dmy"]
  year_first <- nchar(parts[, 1]) %in% 4
  readings[year_first, ] <- readings[year_first, "ymd"]
  serial <- grepl("^\\d{5}([.,]\\d+)?$", text)
  readings[serial, ] <- from_excel_serial(as.double(sub(",", ".", text[serial]))) + serial_shift
  readings
}

# Days from 1970, with NA for text that is no date.
parse_dates <- function(text, order = NULL, name = "the dates", clock = 0) {
  distinct <- unique(text)
  readings <- date_readings(squish(distinct), clock = clock)
  order <- order %||% settle_date_order(readings, distinct, name)
  unname(readings[match(text, distinct), order])
}

settle_date_order <- function(readings, text, name) {
  day_first <- !is.na(readings[, "dmy"])
  month_first <- !is.na(readings[, "mdy"])
  if (any(day_first & !month_first) && any(month_first & !day_first)) {
    stop_input(c(
      "In {name}, {.val {text[day_first & !month_first][1]}} has the day first, but
        {.val {text[month_first & !day_first][1]}} has the month first.",
      i = "Correct the sheet, or set {.arg date_order} to list the dates that do not fit."
    ), class = "predation_ambiguous")
  }
  if (any(day_first != month_first)) {
    return(if (any(day_first & !month_first)) "dmy" else "mdy")
  }
  differing <- which(readings[, "dmy"] != readings[, "mdy"])
  if (length(differing) > 0) {
    stop_input(c(
      "In {name}, {.val {text[differing[1]]}} could have the day or the month first.",
      i = "Say which with {.code date_order = \"dmy\"} or {.code date_order = \"mdy\"}."
    ), class = "predation_ambiguous")
  }
  if (any(day_first)) "dmy" else "ymd"
}

check_date_order <- function(date_order) {
  if (!is.null(date_order)) check_choice(check_string(date_order), date_orders, arg = "date_order")
}

is_date <- function(x) inherits(x, c("Date", "POSIXt"))

# Digits alone are a date only as yyyymmdd. Other numbers are times, or counts.
looks_like_dates <- function(x) {
  if (!is_text(x)) {
    return(is_date(x))
  }
  text <- squish(unique(x))
  text <- text[is.na(plain_numbers(text)) | grepl("^\\d{8}$", text)]
  length(text) > 0 && !all(is.na(date_readings(text)))
}

# Times from a file are labelled UTC, whatever their clock. Where the file said that they are, the
# label has a name, which stays on any subset of them.
stated_utc <- c(stated = "UTC")

is_stated_utc <- function(x) identical(attr(x, "tzone"), stated_utc)

# Days from 1970 on the clock of the value's own time zone, so that no date shifts.
date_days <- function(x) {
  if (inherits(x, "Date")) {
    return(as.double(x))
  }
  local <- as.POSIXlt(x)
  as.double(as.Date(local)) + (3600 * local$hour + 60 * local$min + local$sec) / 86400
}

# Dates in any form, as days from 1970. Numbers are Excel's.
any_date_days <- function(x, order, name, clock = 0) {
  if (is_date(x)) {
    date_days(x)
  } else if (is.numeric(x)) {
    compact <- any(x >= 8e4, na.rm = TRUE) && (!is.null(order) || any(x > 1e7, na.rm = TRUE))
    if (compact) compact_dates(x, order %||% "ymd") else from_excel_serial(as.double(x))
  } else {
    parse_dates(as.character(x), order, name, clock)
  }
}

check_dates <- function(x, order = NULL, arg = arg_name(x)) {
  refuse_stripped_dates(x, arg)
  days <- if (is.atomic(x) || is_date(x)) any_date_days(x, order, paste0("`", arg, "`"))
  if (length(days) == 0 || !all(is.finite(days))) {
    stop_input(c(
      "{.arg {arg}} must hold dates, such as \"2014-06-03\".",
      x = if (length(days) > 1) "See {rows_text(which(!is.finite(days)))}."
    ))
  }
  days
}

check_month_days <- function(x, arg) {
  parts <- captured(as.character(x), "^(\\d{1,2})-(\\d{1,2})$")
  month <- as.double(parts[, 1])
  day <- as.double(parts[, 2])
  if (anyNA(civil_days(2001, month, day))) {
    stop_input(
      "{.arg {arg}} must be a month and day that every year has, as in \"06-01\" for 1 June."
    )
  }
  list(month = month, day = day)
}
