#' Split collar histories into years and ages
#'
#' Cuts each history at the start of every biological year and at every birthday, so that years can
#' be put together as one average year, and an animal changes age class under its collar. Deaths and
#' days at risk are conserved.
#'
#' A piece covers the days \eqn{(entry, exit]}. On the `"year"` scale the date `year_start` is day
#' 1, so a death on that date belongs to the new year. A year that holds 29 February has 366 days.
#' On the `"age"` scale times are days since birth, and on the `"calendar"` scale days since the
#' study's first capture.
#'
#' @inheritParams check_histories
#' @param year_start Character. The month and day on which the biological year begins, as `"06-01"`.
#'   Put it just before the births.
#' @param age A numeric column: age in years at `entry`. Animals then turn a year older on
#'   `year_start`.
#' @param birth A column of birth dates, in place of `age`.
#' @param age_classes Named whole numbers: the age in years at which each class begins, as in
#'   `c(fawn = 0, yearling = 1, adult = 2)`.
#' @param scale The time scale of `entry` and `exit`: `"year"`, `"age"` or `"calendar"`.
#' @inheritParams collar
#' @return A data frame with a row for each piece: `id`, `year` (the calendar year in which the
#'   biological year began), `age` and `age_class` (if known), `entry` and `exit` (days),
#'   `fate` (a factor; `"alive"` until the last piece), `entry_date`, `exit_date`, the sheet's own
#'   columns, which get `.original` added if their name is taken, and `time_scale`.
#'
#'   It goes into [cause_mortality()], [heisey_fuller()], [cause_hazards()] and [annual_survival()]
#'   with a one-sided formula. They read the start of the year from `time_scale`, so keep that
#'   column and the dates if you edit the table or save it.
#' @inherit collar source
#' @examples
#' fawn <- data.frame(caught = "2014-06-03", last = "2015-09-30", fate = "shot", age = 0)
#' split_histories(
#'   collar(caught, last, fate, censored = NULL), fawn,
#'   year_start = "06-01", age = age, age_classes = c(fawn = 0, yearling = 1, adult = 2)
#' )
#' @export
split_histories <- function(histories, data = NULL, year_start = "01-01", age = NULL, birth = NULL,
                            age_classes = NULL, scale = c("year", "age", "calendar"),
                            date_order = NULL) {
  given <- rlang::enquos(histories = histories, age = age, birth = birth)
  data <- optional_table(data, given)
  histories <- dated_histories(argument_histories(given$histories, data))
  if (!is.null(data) && nrow(data) != histories$rows) {
    stop_input("{.arg data} has {nrow(data)} row{?s}, but the histories have {histories$rows}.")
  }
  scale <- check_choice(scale, c("year", "age", "calendar"))
  start <- check_month_days(check_string(year_start), "year_start")
  born <- birthdays(
    argument_column(given$age, data, histories$rows),
    argument_column(given$birth, data, histories$rows), histories, start,
    check_date_order(date_order)
  )
  if (is.null(born) && (scale == "age" || !is.null(age_classes))) {
    stop_input("Ages need {.arg age} (at capture) or {.arg birth}.")
  }

  pieces <- cut_yearly(histories$entry, histories$exit, start$month, start$day, ncol(data))
  if (!is.null(born)) pieces <- cut_at_birthdays(pieces, born)
  from <- pieces$from
  origin <- switch(scale,
    year = anniversary(pieces$year, start$month, start$day) - 1,
    age = anniversary(born$year, born$month, born$day)[from],
    calendar = min(histories$entry)
  )
  table <- new_table(
    id = (histories$id %||% user_rows(histories$row))[from], year = as.integer(pieces$year),
    age = pieces$age,
    age_class = if (!is.null(age_classes)) classify_ages(pieces$age, age_classes),
    entry = pieces$entry - origin, exit = pieces$exit - origin,
    fate = fate_factor(piece_causes(pieces, histories), histories$causes),
    entry_date = as_date(pieces$entry), exit_date = as_date(pieces$exit),
    time_scale = paste0(time_scales[[scale]], if (scale == "year") month_day_text(start))
  )
  original <- take_rows(data %||% list2DF(nrow = histories$rows), histories$row[from])
  whole <- with_original(table, original)
  # The record goes last, out of the way.
  whole[c(seq_along(whole)[-ncol(table)], ncol(table))]
}

piece_causes <- function(pieces, histories) {
  histories$cause[pieces$from] * !duplicated(pieces$from, fromLast = TRUE)
}

dated_histories <- function(histories) {
  if (!histories$dated && all(is_excel_serial(c(histories$entry, histories$exit)))) {
    for (side in c("entry", "exit")) refuse_stripped_dates(histories[[side]], side)
    inform_user("Reading the times as Excel's day numbers.")
    histories[c("entry", "exit")] <- lapply(histories[c("entry", "exit")], from_excel_serial)
    histories$dated <- TRUE
  }
  if (!histories$dated) {
    stop_input("Splitting by the calendar needs dates, and these times are numbers.")
  }
  odd <- which(pmax(abs(histories$entry), abs(histories$exit)) > 365 * 300)
  if (length(odd) > 0) stop_input("The dates in {rows_text(histories$row[odd])} are centuries out.")
  histories
}

# In a year without 29 February, that birthday falls on 1 March.
anniversary <- function(year, month, day) civil_days(year, month, 1) + day - 1

# The calendar year of the latest anniversary on or before a day.
year_begun <- function(days, month, day) {
  year <- as.POSIXlt(as_date(days))$year + 1900
  year - (days < anniversary(year, month, day))
}

# Cuts each (entry, exit] on the eve of every anniversary. `from` is the interval a piece came from.
cut_yearly <- function(entry, exit, month, day, other_columns = NULL) {
  first <- year_begun(floor(entry) + 1, month, day)
  count <- year_begun(ceiling(exit), month, day) - first + 1
  check_memory(
    8 * sum(count) * (30 + sum(other_columns)), count_of(sum(count), "animal-year"),
    "Check the dates."
  )
  from <- rep(seq_along(entry), count)
  year <- first[from] + sequence(count) - 1
  eve <- function(year) {
    anniversary(year, rep_len(month, length(entry))[from], rep_len(day, length(entry))[from]) - 1
  }
  list(
    from = from, year = year, entry = pmax(entry[from], eve(year)),
    exit = pmin(exit[from], eve(year + 1))
  )
}

cut_at_birthdays <- function(pieces, born) {
  cut <- cut_yearly(pieces$entry, pieces$exit, born$month[pieces$from], born$day[pieces$from])
  from <- pieces$from[cut$from]
  list(
    from = from, year = pieces$year[cut$from], entry = cut$entry, exit = cut$exit,
    age = as.integer(cut$year - born$year[from])
  )
}

birthdays <- function(age, birth, histories, start, date_order) {
  if (!is.null(age) && !is.null(birth)) stop_input("Give {.arg age} or {.arg birth}, not both.")
  rows <- histories$row
  # Rows that were dropped need no age. Filling them in keeps the row numbers in errors.
  in_use <- function(x) replace(x, -rows, x[rows[1]])
  if (!is.null(birth)) {
    birth <- floor(check_dates(in_use(birth), date_order, "birth")[rows])
    odd <- birth > histories$entry | birth < histories$entry - 365 * 300
    if (any(odd)) {
      stop_input("The birth is after the entry, or centuries before, in {rows_text(rows[odd])}.")
    }
    date <- as.POSIXlt(as_date(birth))
    return(list(year = date$year + 1900, month = date$mon + 1, day = date$mday))
  }
  if (is.null(age)) {
    return(NULL)
  }
  age <- check_numbers(numbers_from_text(in_use(age), "age"), 0, 300, arg = "age")[rows]
  year <- year_begun(histories$entry, start$month, start$day)
  early <- age == 0 & anniversary(year + 1, start$month, start$day) - histories$entry <= 30
  if (any(early)) {
    warn_user(c(
      "The young in {rows_text(rows[early])} turn one year old within a month of capture.",
      i = "If they were newborn, move {.arg year_start} to before the first births."
    ))
  }
  list(
    year = year - floor(age), month = rep(start$month, length(age)),
    day = rep(start$day, length(age))
  )
}
