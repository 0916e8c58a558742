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

# For histories whose times are those of a split table: their `scale`, each row's `origin` as a
# date, and the `year_start`. It is worked out from the columns, which outlive any attribute.
split_calendar <- function(data, histories) {
  split_columns <- c("entry", "exit", "exit_date", "entry_date", "year")
  if (any(histories$dated, !split_columns %in% names(data))) {
    return(NULL)
  }
  rows <- histories$row
  exit <- data$exit[rows]
  dates <- or_null(floor(any_date_days(data$exit_date, NULL, "exit_date")[rows]))
  if (any(!is.numeric(exit), is.null(dates), anyNA(dates)) || mean(exit == histories$exit) < 0.5) {
    return(NULL)
  }
  origin <- dates - floor(exit)
  opening <- as.POSIXlt(as_date(stats::quantile(origin, 0.5, type = 1) + 1))
  eves <- anniversary(data$year[rows], opening$mon + 1, opening$mday) - 1
  if (isTRUE(mean(eves == origin) > 0.9) && max(histories$exit) <= 366) {
    year_start <- sprintf("%02d-%02d", opening$mon + 1L, opening$mday)
    return(list(scale = "year", origin = eves, year_start = year_start))
  }
  list(scale = if (all(origin == origin[1])) "calendar" else "age", origin = origin)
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

# The user's choice, or else that of the split, which it may not contradict.
settle_year_start <- function(year_start, histories) {
  split_at <- histories$calendar$year_start
  if (is.null(year_start)) {
    return(split_at)
  }
  start <- check_month_days(check_string(year_start), "year_start")
  year_start <- sprintf("%02d-%02d", as.integer(start$month), as.integer(start$day))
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

# Only leap years have a day 366, so it would be a risk set of its own. It joins day 365.
without_leap_day <- function(histories) {
  exit <- histories$exit
  common_years <- !histories$dated && max(exit) == 366 && sum(exit == 365) > sum(exit == 366) &&
    mean(exit == 365) > 0.25
  if (common_years || (!is.null(histories$calendar) && is_yearly(histories))) {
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
  if (length(part) > 0) {
    paste0(
      "Watched for only part of the year: ",
      some_of(paste0(round(fit$watched[part]), " days", in_group(fit$keys, part))),
      ". Those estimates are not annual rates."
    )
  }
}

warn_part_years <- function(fit) {
  note <- part_year_note(fit)
  if (!is.null(note)) warn_user("{note}", "predation_part_year")
}

# An axis for a fit's times: months for a biological year, and otherwise the unit, if it is known.
mortality_axis <- function(fit) {
  if (is.null(fit$year_start)) {
    return(ggplot2::labs(x = if (fit$dated) {
      "Date"
    } else {
      switch(fit$scale %||% "unknown",
        year = "Day of the year",
        age = "Days since birth",
        calendar = "Days since the first capture",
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
