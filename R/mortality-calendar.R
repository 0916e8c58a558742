# Where histories lie in the year, and how much of it they cover.

# A year that was unwatched for more days than this is a part year.
most_unwatched <- 14

# The histories in a table from split_histories(), which may have been edited, or saved and read
# back.
split_columns <- function(data) {
  if (!all(c("entry", "exit", "fate", "id", "year") %in% names(data))) {
    stop_input(c(
      "The formula needs a left side, such as
        {.code collar(entry, exit, fate, censored = \"alive\")}.",
      i = "Only data from {.fn split_histories} can do without."
    ))
  }
  labels <- if (is.factor(data$fate)) levels(data$fate) else unique(data$fate)
  living <- labels[label_key(labels) %in% c("alive", "censored", "0", "false")]
  if (length(living) == 0 && is.null(data[["entry_date"]])) {
    stop_input("No fate is {.val alive}. Name the fates of the living with {.fn collar}.")
  }
  collar(data$entry, data$exit, data$fate, living, id = data$id, year = data$year)
}

# What split_histories() writes in its `time_scale` column, which outlives any attribute.
time_scales <- c(
  year = "day of the year from ", age = "days since birth", calendar = "days since first capture"
)

is_split_table <- function(data) {
  marked <- any(c("time_scale", "exit_date") %in% names(data))
  marked && is.numeric(data[["entry"]]) && is.numeric(data[["exit"]])
}

# For histories whose times are those of a split table: their `scale`, each row's `origin` as a
# date, and the `year_start`.
split_calendar <- function(data, histories) {
  if (histories$dated || !is_split_table(data)) {
    return(NULL)
  }
  columns <- c("year", "entry", "exit", "entry_date", "exit_date", "time_scale")
  pieces <- take_rows(data[intersect(columns, names(data))], histories$row)
  for (name in intersect(c("entry_date", "exit_date"), names(pieces))) {
    days <- or_null(any_date_days(pieces[[name]], NULL, name))
    pieces[[name]] <- if (!anyNA(days)) days
  }
  calendar <- recorded_calendar(pieces) %||% deduced_calendar(pieces)
  if (!is.null(calendar) && lies_within(histories, pieces, calendar$origin)) {
    doubt_edited_dates(pieces, histories$row)
    calendar
  }
}

# Times that were all cut at one day were meant to be. A row of its own is a correction half made.
doubt_edited_dates <- function(pieces, rows) {
  edited <- which(origin_from(pieces, "entry") != origin_from(pieces, "exit"))
  cut <- length(edited) > 1 && min(lengths(lapply(pieces[edited, c("entry", "exit")], unique))) == 1
  if (length(edited) > 0 && !cut) {
    doubt_sheet(c(
      "In {rows_text(rows[edited])}, {.field entry} and {.field exit} disagree with their dates, and
        are used in place of them.",
      i = "To correct a date, do so in the sheet, and run {.fn split_histories} again."
    ), "predation_edited_dates")
  }
}

recorded_calendar <- function(pieces) {
  text <- as.character(pieces[["time_scale"]])
  scale <- names(time_scales)[match(sub("\\d\\d-\\d\\d$", "", unique(text)), time_scales)]
  if (length(scale) == 0 || anyNA(scale)) {
    return(NULL)
  }
  if (any(scale != scale[1])) {
    stop_input("These rows are on different scales of time: {.val {unique(text)}}.")
  }
  origin <- origin_from(pieces, "entry")
  if (scale[1] != "year") {
    return(list(scale = scale[1], origin = origin))
  }
  yearly_calendar(pieces, substring(text, nchar(time_scales[["year"]]) + 1), origin)
}

yearly_calendar <- function(pieces, starts, origin) {
  known <- unique(starts)
  # The dates come first, since years may have been renamed, as for the one in which they end.
  dated <- !is.null(origin) && identical(origin, origin_from(pieces, "exit"))
  if (!dated && is.numeric(pieces[["year"]]) && !anyNA(pieces$year)) {
    start <- lapply(check_month_days(known, "time_scale"), `[`, match(starts, known))
    origin <- anniversary(pieces$year, start$month, start$day) - 1
  }
  if (length(known) > 1) inform_user("These rows' years start on different days: {.val {known}}.")
  list(scale = "year", origin = origin, year_start = if (length(known) == 1) known)
}

# The date of time 0, by the `side` of each piece.
origin_from <- function(pieces, side) {
  dates <- pieces[[paste0(side, "_date")]]
  if (!is.null(dates)) floor(dates) - floor(pieces[[side]])
}

# Tables from before 0.3.0 have no record, but their dates give the calendar if every row agrees.
deduced_calendar <- function(pieces) {
  if (!all(c("year", "entry_date", "exit_date") %in% names(pieces))) {
    return(NULL)
  }
  origins <- lapply(c("exit", "entry"), origin_from, pieces = pieces)
  for (origin in origins) {
    starts <- unique(format(as_date(unique(origin) + 1), "%m-%d"))
    opens_year <- by_distinct(origin + 1, year_begun, 1, 1) == pieces$year
    if (length(starts) == 1 && isTRUE(all(opens_year & pieces$exit <= 366))) {
      return(list(scale = "year", origin = origin, year_start = starts))
    }
  }
  if (identical(origins[[1]], origins[[2]])) {
    list(scale = if (length(unique(origin)) == 1) "calendar" else "age", origin = origin)
  }
}

# Times that were worked out afresh, such as `exit - entry`, are no longer on the calendar.
lies_within <- function(histories, pieces, origin) {
  edge <- function(side) {
    dates <- pieces[[paste0(side, "_date")]]
    if (is.null(dates) || is.null(origin)) pieces[[side]] else dates - origin
  }
  same <- function(side) isTRUE(all(abs(histories[[side]] - edge(side)) < 1))
  inside <- histories$entry > edge("entry") - 1 & histories$exit < edge("exit") + 1
  same("entry") || same("exit") || isTRUE(all(inside))
}

# Split histories with their dates back.
on_the_calendar <- function(histories) {
  origin <- histories$calendar$origin
  if (!is.null(origin)) {
    histories[c("entry", "exit")] <- lapply(histories[c("entry", "exit")], `+`, origin)
    histories$dated <- TRUE
  }
  histories
}

month_day_text <- function(start) {
  sprintf("%02d-%02d", as.integer(start$month), as.integer(start$day))
}

# The user's choice, or else that of the split, which it may not contradict.
settle_year_start <- function(year_start, histories) {
  split_at <- histories$calendar$year_start
  if (is.null(year_start)) {
    return(split_at)
  }
  start <- check_month_days(check_string(year_start), "year_start")
  year_start <- month_day_text(start)
  if (!is.null(split_at) && split_at != year_start) {
    inform_user("The year starts on {year_start} here, though the data were split at {split_at}.")
  }
  year_start
}

# Do the times start again each year?
is_yearly <- function(histories) {
  if (!is.null(histories$calendar)) {
    return(histories$calendar$scale == "year")
  }
  !histories$dated && !is.null(histories$year) && min(histories$entry) >= 0 &&
    max(histories$exit) %in% 365:366
}

# With no record, 366 is a leap day if it is the last, and living animals left on day 365.
has_leap_day <- function(histories) {
  if (!is.null(histories$calendar)) {
    return(is_yearly(histories))
  }
  exit <- histories$exit
  leap <- !histories$dated && max(exit) == 366 && any(exit == 365 & histories$cause == 0)
  if (leap && is.null(histories$year) && any(histories$cause[exit == 366] > 0)) {
    inform_user("Taking day 366 as the end of a leap year: its deaths join those of day 365.")
  }
  leap
}

# Only leap years have a day 366, so it would be a risk set of its own. It joins day 365.
without_leap_day <- function(histories) {
  exit <- histories$exit
  if (has_leap_day(histories)) {
    days <- sum(exit - histories$entry)
    histories$entry[histories$entry >= 365] <- 364.5
    histories$exit <- pmin(exit, 365)
    histories$leap_days <- days - sum(histories$exit - histories$entry)
  }
  histories
}

# For each group, the time during which anybody was at risk.
watched_time <- function(entry, exit, group) {
  sorted <- order(group, entry, method = "radix")
  group <- group[sorted]
  opens <- !duplicated(group)
  reach <- running_max(exit[sorted], opens)
  earlier <- replace(c(0, reach[-length(reach)]), opens, -Inf)
  drop(cell_sums(reach - pmax(entry[sorted], earlier), group, max(group)))
}

# The days of the year, 365 at most, on which each group was watched in any year.
watched_days <- function(histories, group) {
  if (!histories$dated) {
    return(watched_time(histories$entry, pmin(histories$exit, 365), group))
  }
  pieces <- cut_yearly(histories$entry, pmin(histories$exit, histories$entry + 366), 1, 1)
  eve <- anniversary(pieces$year, 1, 1) - 1
  watched_time(pmin(pieces$entry - eve, 365), pmin(pieces$exit - eve, 365), group[pieces$from])
}

is_part_year <- function(fit) {
  if (is.null(fit$watched)) logical(nrow(fit$keys)) else fit$watched < 365 - most_unwatched
}

part_year_note <- function(fit) {
  part <- which(is_part_year(fit))
  group_note(
    "Watched for only part of the year: ", paste(round(fit$watched[part]), "days"), fit$keys, part,
    ". Those estimates are not annual rates."
  )
}

warn_part_years <- function(fit) warn_note(part_year_note(fit), class = "predation_part_year")

# An axis for a fit's times: months for a biological year, and otherwise the unit, if it is known.
mortality_axis <- function(fit) {
  if (is.null(fit$year_start)) {
    return(ggplot2::labs(x = if (fit$dated) {
      "Date"
    } else {
      switch(fit$scale %||% if (is.null(fit$unit)) "unknown" else "days",
        year = "Day of the year",
        age = "Days since birth",
        calendar = "Days since the first capture",
        days = "Days",
        unknown = "Time, in the unit of the sheet"
      )
    }))
  }
  start <- check_month_days(fit$year_start, "year_start")
  firsts <- (anniversary(2001, 1:12, 1) - anniversary(2001, start$month, start$day)) %% 365
  shown <- order(firsts)[c(TRUE, FALSE)]
  list(
    ggplot2::scale_x_continuous(breaks = firsts[shown], labels = month.abb[shown]),
    ggplot2::labs(x = "Month")
  )
}
