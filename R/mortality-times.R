# Reads the times of a collar sheet, and cuts them to the part of the study that counts.

# `columns` is a named list. Returns each as days, `n` long, and whether they are `dated`.
collar_times <- function(columns, n, date_order) {
  columns <- lapply(without_nulls(columns), as_days)
  columns <- on_one_clock(spell_out_compact_dates(columns, date_order))
  text <- !vapply(columns, function(x) is_date(x) || is.numeric(x), logical(1))
  dated <- any(vapply(columns, is_date, logical(1))) ||
    any(vapply(columns[text], looks_like_dates, TRUE))
  if (!dated) {
    times <- lapply(columns, function(x) if (is.numeric(x)) as.double(x) else plain_numbers(x))
  } else {
    written <- unique(unlist(lapply(columns[text], function(x) unique(as.character(x)))))
    if (is.null(date_order) && length(written) > 0) {
      date_order <- settle_date_order(date_readings(squish(written)), written, "the collar dates")
    }
    for (name in names(columns)) refuse_stripped_dates(columns[[name]], name)
    times <- lapply(columns, any_date_days, date_order, "the collar dates", first_zone(written))
  }
  times <- lapply(times, function(x) if (length(x) == n) x else rep_len(x, n))
  if (!is.null(times$end) && !is.finite(times$end[1])) {
    stop_input("{.arg end} must be {if (dated) 'a date' else 'a number'}, as the other times are.")
  }
  if (dated) times$exit <- same_day_exits(times$entry, times$exit)
  c(times, list(dated = dated))
}

# A date with no time of day is not before a capture on that date.
same_day_exits <- function(entry, exit) {
  undated <- which(exit < entry & exit == floor(entry))
  replace(exit, undated, entry[undated])
}

on_one_clock <- function(columns) {
  timed <- vapply(columns, inherits, logical(1), "POSIXt")
  columns[timed] <- lapply(columns[timed], as.POSIXct)
  zone <- if (any(timed)) attr(columns[timed][[1]], "tzone")
  columns[timed] <- lapply(columns[timed], `attr<-`, "tzone", zone)
  columns
}

# 20140515 is a date. 140513 is one only in a stated order, but must not pass for a number of days.
spell_out_compact_dates <- function(columns, date_order) {
  digits <- lapply(columns, function(x) {
    if (is.numeric(x)) as.double(x) else if (!is_date(x)) plain_numbers(x)
  })
  # Beside a small number, such as an entry of 0, a large one is a time too.
  if (do.call(min, c(unname(digits), Inf, na.rm = TRUE)) < 1e4) {
    return(columns)
  }
  for (name in names(Filter(may_be_compact_dates, digits))) {
    columns[[name]] <- from_compact_dates(digits[[name]], name, date_order) %||% columns[[name]]
  }
  columns
}

may_be_compact_dates <- function(x) {
  x <- x[!is.na(x)]
  length(x) > 0 && max(x) >= 8e4 && max(x) < 1e8 && all(x == round(x))
}

from_compact_dates <- function(numbers, name, date_order) {
  days <- by_distinct(numbers, compact_dates, date_order %||% "ymd")
  other_order <- function(order) !anyNA(compact_dates(stats::na.omit(unique(numbers)), order))
  readable <- mean(is.finite(days[!is.na(numbers)])) > 0.5
  if (readable && (!is.null(date_order) || max(numbers, na.rm = TRUE) > 1e7)) {
    return(as_date(days))
  }
  if (is.null(date_order) && any(vapply(date_orders, other_order, logical(1)))) {
    stop_input(c(
      "{.arg {name}} has numbers such as {sprintf('%.0f', max(numbers, na.rm = TRUE))}, which look
        like dates.",
      i = "Give their order, as in {.code date_order = \"ymd\"}."
    ), "predation_ambiguous")
  }
}

exit_or_death <- function(times, dead) {
  late <- which(dead & times$died > times$exit + 30)
  if (length(late) > 0) {
    warn_user(c(
      "In {rows_text(late)} the death is over a month after the {.arg exit}, and is counted.",
      i = "If the collar had stopped by then, blank the date of death: such deaths are found, but
        such survivors are not."
    ))
  }
  ifelse(dead, same_day_exits(times$entry, times$died), times$exit)
}

keep_histories <- function(histories, kept) {
  columns <- intersect(c("entry", "exit", "cause", "id", "year", "row"), names(histories))
  histories[columns] <- lapply(histories[columns], `[`, kept)
  histories
}

# Leaves out the sheet's `rows`, and says so. `why` ends that sentence.
leave_out <- function(histories, rows, why) {
  if (length(rows) > 0) inform_user(paste0("Leaving out {rows_text(rows)}", why))
  keep_histories(histories, !histories$row %in% rows)
}

close_study <- function(histories, end) {
  histories$exit[histories$open] <- end
  histories$cause[histories$open] <- 0L
  histories$open <- NULL
  # A date includes the whole of its day.
  beyond <- function(time) which(if (histories$dated) floor(time) > end else time > end)
  late <- beyond(histories$exit)
  if (length(late) > 0) {
    inform_user(
      "Cutting {rows_text(late)} off at {.arg end}, before {deaths_text(histories, late)}."
    )
    histories$exit[late] <- end
    histories$cause[late] <- 0L
  }
  leave_out(histories, beyond(histories$entry), ": caught after {.arg end}.")
}

after_acclimation <- function(histories, days) {
  if (days == 0) {
    return(histories)
  }
  animal <- histories$id %||% histories$row
  year <- histories$year %||% double(length(animal))
  sorted <- order(year, histories$entry)
  first <- sorted[match(animal, animal[sorted])]
  settled <- ifelse(year == year[first], histories$entry[first] + days, -Inf)
  # Impossible rows stay as they are, to be reported.
  possible <- histories$exit >= histories$entry
  moved <- which(possible & histories$exit > settled)
  histories$entry[moved] <- pmax(histories$entry, settled)[moved]
  early <- which(possible & histories$exit <= settled)
  why <- paste0(", with ", deaths_text(histories, early), ": ended within {.arg acclimation}.")
  leave_out(histories, histories$row[early], why)
}

deaths_text <- function(histories, rows) {
  count_of(sum(histories$cause[rows] > 0, na.rm = TRUE), "death")
}
