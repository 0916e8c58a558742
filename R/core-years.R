# Years as people write them.

this_year <- function() as.POSIXlt(Sys.Date())$year + 1900

# A year of two digits is the latest such year that is not beyond next year.
recent_year <- function(two_digits) {
  latest <- this_year() + 1
  latest - (latest - two_digits) %% 100
}

is_year_name <- function(name) {
  kinds <- "((bio|biological|calendar|survey|study|hunt|harvest)[_. ]?)?"
  pattern <- paste0("^", kinds, "(year|yr)$|^(jahr|ann[e\u00e9]e|a\u00f1o|\u00e5r)$")
  grepl(pattern, label_key(name), perl = TRUE)
}

# Each text's `year`, NA if it is none, and whether it `spans` two, as "2011-12" and "97/98" do.
year_readings <- function(text) {
  key <- sub("^(winter|season|year|fy|by) ?|^'", "", label_key(text))
  pattern <- "^(\\d{2}|\\d{4}) ?[-/_] ?'?(\\d{2}|\\d{4})$"
  paired <- which(grepl(pattern, key))
  first <- as.double(sub(pattern, "\\1", key[paired]))
  second <- as.double(sub(pattern, "\\2", key[paired]))
  follows <- second == first + 1 | second == (first + 1) %% 100
  year <- plain_numbers(key)
  year[paired] <- ifelse(follows, ifelse(first < 100, recent_year(first), first), NA)
  list(year = year, spans = seq_along(key) %in% paired[follows])
}

spans_years <- function(x) is_text(x) && any(year_readings(unique(x))$spans)

# A column of years, as numbers. A plan, such as a schedule, may lie in the future, and may count
# from a model's start.
read_years <- function(x, name, missing_ok = FALSE, whole = TRUE, plan = FALSE) {
  check_given(x, name)
  if (inherits(x, c("Date", "POSIXt"))) {
    stop_input("{.field {name}} must hold years, such as 2014, not dates, such as {format(x[1])}.")
  }
  if (is_text(x)) x <- years_from_text(as.character(x), name)
  doubt_dittos(x, name, missing_ok)
  check <- if (whole) check_whole else check_numbers
  years <- with_centuries(check(x, -1e6, 1e6, missing_ok = missing_ok, arg = name), name, plan)
  doubt_stray_years(years, name, plan)
  years
}

year_of_rows <- function(x) {
  if (is_text(x)) by_distinct(x, function(text) year_readings(text)$year) else x
}

# A column named as years, in the part of a group or a covariate, where text stays as it is.
read_year_column <- function(x, name) {
  years <- year_of_rows(x)
  if (!is.numeric(years) || !all(is.na(years) | (abs(years) <= 1e6 & years == round(years)))) {
    return(x)
  }
  if (!is_text(x)) {
    years <- with_centuries(years, name)
    x[] <- as.vector(years, typeof(x))
  }
  doubt_stray_years(years, name)
  x
}

years_from_text <- function(text, name) {
  distinct <- unique(text)
  readings <- year_readings(distinct)
  years <- readings$year[match(text, distinct)]
  unread <- which(is.na(years) & !is_blank(text))
  if (length(unread) > 0) {
    stop_input(c(
      "{.field {name}} has {quoted_text(text[unread])} in {rows_text(unread)}, which is no year.",
      i = "Write a year as 2011, or one that runs into the next as 2011-12."
    ))
  }
  if (any(readings$spans)) {
    example <- which(readings$spans)[1] # nolint: object_usage_linter. In the message.
    inform_user(
      "In {.field {name}}, reading {.val {distinct[example]}} as {readings$year[example]}: a year
        is named for when it starts."
    )
  }
  years
}

# Years of two digits get their century if they turn one, or stand beside years of four. Otherwise
# they may as well be the years of a study.
with_centuries <- function(years, name, plan = FALSE) {
  short <- which(years >= 0 & years < 100)
  if (length(short) == 0) {
    return(years)
  }
  others <- years[!is.na(years) & !(years >= 0 & years < 100)]
  full <- if (length(others) == 0) {
    turned_century(years[short], plan)
  } else if (all(others >= 1000)) {
    beside_full_years(years[short], others)
  }
  if (is.null(full)) {
    return(years)
  }
  ends <- unique(c(which.min(full), which.max(full)))
  readings <- paste(years[short][ends], "as", full[ends]) # nolint: object_usage_linter.
  inform_user("{.field {name}} has years of two digits: reading {readings}.")
  replace(years, short, full)
}

# 97, 98, 99, 0, 1 have a wide gap in the middle, and none from their end round to their start.
turned_century <- function(years, plan) {
  sorted <- sort(unique(years))
  gaps <- diff(sorted)
  widest <- which.max(gaps)
  round_the_end <- sorted[1] + 100 - max(sorted)
  usual <- max(5, 3 * gaps[-widest])
  if (round_the_end > usual || !isTRUE(gaps[widest] >= max(15, usual, 2 * round_the_end))) {
    return(NULL)
  }
  full <- years + ifelse(years > sorted[widest], 1900, 2000)
  # A schedule for years 1 and 99 of a run has them in that order.
  if (if (plan) !is.unsorted(full) else max(full) <= this_year() + 1) full
}

beside_full_years <- function(short, others) {
  middle <- stats::median(others)
  full <- short + 100 * round((middle - short) / 100)
  # A lone 20 among the 1990s is as likely a slip as it is 2020.
  if (all(diff(sort(c(full, seq(min(others), max(others))))) <= 5)) full
}

# Which of the `sorted` years are in the longest run that has no wide gap.
in_main_era <- function(sorted, plan) {
  possible <- sorted >= 1000 & sorted <= this_year() + 1
  gaps <- diff(sorted)
  into_future <- !plan & possible[-length(sorted)] & !possible[-1] & gaps > 5
  usual <- if (length(gaps) > 2) stats::median(gaps) else min(gaps, 10)
  run <- cumsum(c(1, gaps > max(if (plan) 50 else 15, 5 * usual) | into_future))
  run == which.max(rowsum(ifelse(possible, 1.5, 1), run))
}

# A year that is far from the rest is a slip more often than not.
doubt_stray_years <- function(years, name, plan = FALSE) {
  sorted <- sort(unique(years))
  if (length(sorted) < 2 || (plan && all(sorted < 1000))) {
    return()
  }
  main <- in_main_era(sorted, plan)
  strays <- sorted[!main]
  dated <- all(sorted[main] >= 1000 & sorted[main] < 3000)
  wrong <- dated & (strays < 1000 | strays > if (plan) 3000 else max(this_year() + 1, sorted[main]))
  # Two eras of data are no slip.
  if (!any(wrong) && !length(strays) %in% seq_len(min(2, sum(main)))) {
    return()
  }
  if (any(wrong)) strays <- strays[wrong]
  problem <- "{.field {name}} has {some_of(strays)} in {rows_text(which(years %in% strays))}, far
    from its other years ({paste(unique(range(sorted[main])), collapse = ' to ')})."
  if (any(wrong)) stop_input(c(problem, i = "Is it mistyped?"), "predation_stray_year")
  doubt_sheet(
    c(problem, i = "It is being used as it is. Is it mistyped?"), "predation_stray_year",
    paste("year", strays[1])
  )
}

# Merged cells, or a year written only where it changes, leave the rows below it blank.
doubt_dittos <- function(x, name, missing_ok) {
  blank <- if (is.numeric(x)) is.na(x) else FALSE
  if (!any(blank) || blank[1] || mean(blank) < 0.3 || anyDuplicated(x[!blank])) {
    return()
  }
  (if (missing_ok) doubt_sheet else stop_input)(c(
    "{.field {name}} is written once for each year, and is blank in {rows_text(which(blank))}.",
    i = "If a blank means the year above, fill it in, as {.code read_field_data(fill = )} does."
  ), "predation_dittos")
}
