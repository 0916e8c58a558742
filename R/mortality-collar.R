#' Collar histories
#'
#' Says which columns of a collar sheet hold the times and fates, and checks them. Use it on the
#' left of the formula in [cause_mortality()] or [heisey_fuller()], or in [split_histories()].
#'
#' An animal is at risk over \eqn{(entry, exit]}: not on the day it is caught, but on the day it
#' dies or is last known alive. It may have several rows, with gaps between them.
#'
#' # Fates
#' Fates that differ only in case or spaces are read as one, with a message. Every fate that is not
#' in `censored` is a cause of death, and one that reads like no death, such as "collar failure",
#' gets a warning. A factor's unused levels are causes with no deaths. With `dead`, that column says
#' who died and `fate` only says of what: a death with no cause is `"unknown"`, and a living
#' animal's note is ignored.
#'
#' # Dates
#' Dates may be text, such as `2002-04-08`, `08-Apr-02`, `5/17/11`, `17.05.2011`, `20140515` or
#' Excel's day numbers. The order of day and month is decided for all the columns together. A
#' two-digit year is never put later than next year. Times with a zone are instants, read on the
#' clock of the first entry. A date in the future, or over 20 years under one collar, gets a
#' warning.
#'
#' @param entry,exit When monitoring began and ended: dates, text that holds dates, or numbers
#'   (usually days).
#' @param fate Character or factor. The cause of death, or a label in `censored`.
#' @param censored Character. The fates that mean "not known to have died", such as
#'   `c("alive", "collar failed")`. Include `NA` if blanks do. `NULL` if every animal died. With
#'   `dead`, it is needed only for statuses other than the usual ones.
#' @param dead A column that says who died: `TRUE` or `FALSE`, 1 or 0, or a status such as `"dead"`,
#'   `"alive"`, `"yes"` or `"no"`. Or the date of death, blank for the rest, whose date is in
#'   `exit`.
#' @param end A date or number: the end of the study. Animals with a blank exit, unless they are
#'   dead, are alive until then. Anything later is cut off.
#' @param acclimation Numeric. The days after capture that do not count, with any deaths in them.
#' @param id The animal's identifier. With it, an animal's rows are checked against each other, and
#'   are resampled together by [bootstrap_mortality()].
#' @param year The year of each row, as 2011 or `"2011-12"`, when `entry` and `exit` start again
#'   each year.
#' @param same_day What to do with a death on the day of capture: `"stop"`; count it as after a
#'   `"half_day"` at risk (or give a number of days); or `"drop"` it, as a capture death.
#' @param invalid `"stop"` at impossible rows, or `"drop"` them with a warning that names them.
#' @param date_order `"dmy"`, `"mdy"` or `"ymd"`, for dates whose order the text does not show.
#' @param unit Character. What numeric times count: `"day"`, `"week"`, `"month"` or `"year"`. They
#'   are turned into days, 365 to a year, so the times in results, and any that you ask for, are
#'   days. Without it, yearly rates take the times to be days, and warn if none is over 53,
#'   or if the column is named for weeks or months. A column named for days is believed.
#' @return A `predation_collar`. `as.data.frame()` has `row` (in the sheet), `id`, `entry`, `exit`
#'   and `fate`, a factor whose first level is `"alive"`.
#' @source Heisey, D. M. & Patterson, B. R. (2006) A review of methods to estimate cause-specific
#'   mortality in presence of competing risks. *Journal of Wildlife Management* 70, 1544-1555.
#' @seealso [check_histories()] to list the problems in a sheet; [histories_from_checks()] for other
#'   layouts.
#' @examples
#' collar(
#'   entry = c("08-Apr-02", "09-Apr-02", "15-Mar-03"),
#'   exit = c("24-Jun-06", "23-Jan-03", "02-Feb-05"),
#'   fate = c("wolf", "alive", "bear"), censored = "alive"
#' )
#'
#' collar(
#'   entry = "2020-01-01", exit = c("2020-03-05", "2020-07-19", ""), fate = c("wolf", "?", ""),
#'   dead = c(1, 1, 0), end = "2020-12-31"
#' )
#' @export
collar <- function(entry, exit, fate, censored, id = NULL, year = NULL, same_day = "stop",
                   invalid = c("stop", "drop"), date_order = NULL, dead = NULL, end = NULL,
                   acclimation = 0, unit = NULL) {
  if (missing(fate) && !is.null(dead)) fate <- "dead"
  n <- check_collar_columns(entry, exit, fate, id = id, year = year, dead = dead)
  filled <- function(x) if (length(x) %in% c(0, n)) x else rep(x, n)
  fates <- merge_spellings(filled(fate), "fate")
  if (missing(censored) && is.null(dead)) {
    stop_input(c(
      "Say which fates mean that the animal did not die, as in {.code censored = \"alive\"}.",
      i = "The fates are {some_of(levels(fates), 20)}.",
      i = "If another column says who died, name it in {.arg dead}."
    ))
  }
  censored <- if (!missing(censored)) check_censored(censored)
  if (!is.null(end)) check_study_end(end)
  date_order <- check_date_order(date_order)
  died <- if (is_death_date(dead)) filled(dead)
  times <- collar_times(list(entry = entry, exit = exit, died = died, end = end), n, date_order)
  times <- times_in_days(times, unit)
  causes <- read_causes(fates, censored, filled(dead), died)
  histories <- c(times[c("entry", "exit", "dated")], causes, list(
    id = read_labels(filled(id), "id"), row = seq_len(n), rows = n,
    year = if (!is.null(year)) rep_len(read_years(year, "year", whole = FALSE), n)
  ))
  histories$unit <- times$unit
  histories$named_unit <- unit_in_name(substitute(exit))
  doubt_past_the_year(histories)
  blank <- if (anyNA(times$exit)) which(filled(is_blank(exit)))
  if (!is.null(died)) histories$exit <- exit_or_death(times, !is_blank(died))
  histories$open <- blank[histories$cause[blank] %in% c(0L, NA)]
  if (!is.null(end)) histories <- close_study(histories, times$end[1])
  histories <- after_acclimation(
    histories, check_number(as_days(acclimation), 0, arg = "acclimation")
  )
  vet_histories(histories, check_same_day(same_day), check_choice(invalid, c("stop", "drop")))
}

# `died` is `dead` again, if that holds dates.
read_causes <- function(fates, censored, dead, died) {
  if (is.null(dead)) {
    return(collar_causes(fates, censored))
  }
  status <- if (is.null(died)) read_status(dead, censored) else !is_blank(died)
  causes_of_the_dead(fates, status)
}

check_study_end <- function(end) {
  if (!is_column(end) || length(end) != 1) {
    stop_input("{.arg end} must be one date or number, not {describe(end)}.")
  }
}

check_collar_columns <- function(entry, exit, fate, ...) {
  check_given(entry, "entry")
  check_given(exit, "exit")
  check_given(fate, "fate")
  columns <- c(list(entry = entry, exit = exit, fate = fate), without_nulls(list(...)))
  for (name in names(columns)) {
    if (!is_column(columns[[name]])) {
      stop_input("{.arg {name}} must be a column of the sheet, not {describe(columns[[name]])}.")
    }
  }
  do.call(common_length, columns)
}

check_same_day <- function(same_day) {
  if (is.numeric(same_day)) {
    return(check_number(same_day, 0, open = TRUE))
  }
  same_day <- check_choice(same_day, c("stop", "half_day", "drop"))
  if (same_day == "half_day") 0.5 else same_day
}

collar_from_surv <- function(surv) {
  type <- attr(surv, "type")
  if (!type %in% c("right", "counting", "mright", "mcounting")) {
    stop_input("Collar histories cannot come from a {.fn Surv} of type {.val {type}}.")
  }
  causes <- attr(surv, "states") %||% "dead"
  first_level <- attr(surv, "inputAttributes")$event$levels[1]
  means_alive <- function(x) grepl("^(0|false|none|alive|live|cens.*)$", label_key(x))
  if (any(means_alive(causes))) {
    stop_input(c(
      "{.fn Surv} takes a factor's first level as censored, which makes
        {.val {causes[means_alive(causes)]}} a cause of death.",
      i = "Use {.fn collar}, and name the fates that are {.arg censored}."
    ))
  }
  if (length(first_level) == 1 && !means_alive(first_level)) {
    inform_user("{.fn Surv} takes the first fate, {.val {first_level}}, to mean censored.")
  }
  times <- unclass(surv)
  last <- ncol(times)
  fate <- fate_factor(times[, last], causes)
  collar(if (last == 3) times[, 1] else 0, times[, last - 1], fate, censored = "alive")
}

# The histories that the left of a formula describes. Without one, `data` is from split_histories().
formula_histories <- function(expr, data, env, id = rlang::quo(NULL)) {
  histories <- if (is.null(expr)) split_columns(data) else evaluate_in(expr, data, env)
  if (inherits(histories, "Surv")) histories <- collar_from_surv(histories)
  if (inherits(histories, c("predation_death_counts", "predation_collar_counts"))) {
    if (!rlang::quo_is_null(id)) warn_unused("id", "a table of counts has no animals")
    return(histories)
  }
  if (!inherits(histories, "predation_collar")) {
    stop_input(
      "The histories must come from {.fn collar} or {.fn Surv}, not be {describe(histories)}."
    )
  }
  histories$calendar <- split_calendar(data, histories)
  id <- argument_column(id, data, histories$rows)
  if (is.null(id)) {
    return(histories)
  }
  histories$id <- read_labels(id, "id")[histories$row]
  vet_histories(unclass(histories), "stop", "stop", doubts = FALSE)
}

shown_times <- function(time, dated) if (dated) as_date(time) else time

fate_factor <- function(cause, causes) {
  structure(as.integer(cause) + 1L, levels = c("alive", causes), class = "factor")
}

#' @export
tidy.predation_collar <- function(x, ...) {
  check_tidy_dots(...)
  new_table(
    row = x$row, id = x$id %||% x$row, year = x$year, entry = shown_times(x$entry, x$dated),
    exit = shown_times(x$exit, x$dated), fate = fate_factor(x$cause, x$causes)
  )
}

#' @export
print.predation_collar <- function(x, ...) {
  check_print_dots(...)
  span <- with_plain_numbers(format(shown_times(range(x$entry, x$exit), x$dated), trim = TRUE))
  say(
    "Collar histories: ", count_of(length(x$row), "row"),
    if (!is.null(x$id)) paste(" for", count_of(length(unique(x$id)), "animal")),
    ", from ", span[1], " to ", span[2]
  )
  say_table(list(Fate = c("alive", x$causes), Rows = tabulate(x$cause + 1, length(x$causes) + 1)))
  invisible(x)
}

#' @export
glance.predation_collar <- function(x, ...) {
  check_glance_dots(...)
  new_table(
    nobs = length(x$row), animals = if (!is.null(x$id)) length(unique(x$id)),
    deaths = sum(x$cause > 0), days = sum(x$exit - x$entry)
  )
}
