#' Collar histories
#'
#' Says which columns of a collar sheet hold the times and fates, and checks them. Use it on the
#' left of the formula in [cause_mortality()] or [heisey_fuller()], or in [split_histories()].
#'
#' An animal is at risk over \eqn{(entry, exit]}: not on the day it is caught, but on the day it
#' dies or is last known alive. It may have several rows, with gaps between them.
#'
#' Fates that differ only in case or spaces are read as one, with a message. Every fate that is not
#' in `censored` is a cause of death. A factor's unused levels are causes with no deaths.
#'
#' Dates may be text, such as `2002-04-08`, `08-Apr-02`, `5/17/11`, `17.05.2011` or Excel's day
#' numbers. The order of day and month is decided for both columns together. A two-digit year is
#' never put later than next year.
#'
#' @param entry,exit When monitoring began and ended: dates, text that holds dates, or numbers
#'   (usually days).
#' @param fate Character or factor. The cause of death, or a label in `censored`.
#' @param censored Character. The fates that mean "not dead", such as `c("alive", "collar failed")`.
#'   Include `NA` if blanks do. `NULL` if every animal died.
#' @param id The animal's identifier. With it, an animal's rows are checked against each other, and
#'   are resampled together by [bootstrap_mortality()].
#' @param year Numeric. The year of each row, when `entry` and `exit` start again each year.
#' @param same_day What to do with a death on the day of capture: `"stop"`; count it as after a
#'   `"half_day"` at risk (or give a number of time units); or `"drop"` it, as a capture death.
#' @param invalid `"stop"` at impossible rows, or `"drop"` them with a warning that names them.
#' @param date_order `"dmy"`, `"mdy"` or `"ymd"`, for dates whose order the text does not show.
#' @return A `predation_collar`. `as.data.frame()` has `row` (in the sheet), `id`, `entry`, `exit`
#'   and `fate`, a factor whose first level is `"alive"`.
#' @source Heisey, D. M. & Patterson, B. R. (2006) A review of methods to estimate cause-specific
#'   mortality in presence of competing risks. *Journal of Wildlife Management* 70, 1544-1555.
#' @seealso [check_histories()] to list the problems in a sheet.
#' @examples
#' collar(
#'   entry = c("08-Apr-02", "09-Apr-02", "15-Mar-03"),
#'   exit = c("24-Jun-06", "23-Jan-03", "02-Feb-05"),
#'   fate = c("wolf", "alive", "bear"), censored = "alive"
#' )
#' @export
collar <- function(entry, exit, fate, censored, id = NULL, year = NULL, same_day = "stop",
                   invalid = c("stop", "drop"), date_order = NULL) {
  n <- check_collar_columns(entry = entry, exit = exit, fate = fate, id = id, year = year)
  fates <- merge_spellings(if (length(fate) == n) fate else rep(fate, n), "fate")
  if (missing(censored)) {
    stop_input(c(
      "Say which fates mean that the animal did not die, as in {.code censored = \"alive\"}.",
      i = "The fates are {some_of(levels(fates), 20)}."
    ))
  }
  if (!is.null(year)) year <- rep_len(check_numbers(year), n)
  if (!is.null(id) && length(id) != n) id <- rep(id, n)
  histories <- c(
    collar_times(entry, exit, n, check_date_order(date_order)), collar_causes(fates, censored),
    list(id = id, year = year, row = seq_len(n), rows = n)
  )
  vet_histories(histories, check_same_day(same_day), check_choice(invalid, c("stop", "drop")))
}

check_collar_columns <- function(entry, exit, fate, id, year) {
  check_given(entry, "entry")
  check_given(exit, "exit")
  check_given(fate, "fate")
  columns <- list(entry = entry, exit = exit, fate = fate, id = id, year = year)
  for (name in names(columns)) {
    if (!is_column(columns[[name]]) && !(name %in% c("id", "year") && is.null(columns[[name]]))) {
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

collar_times <- function(entry, exit, n, date_order) {
  sides <- list(entry = as_days(entry), exit = as_days(exit))
  numbers <- lapply(sides, function(x) {
    if (is_date(x)) NA else if (is.numeric(x)) as.double(x) else plain_numbers(x)
  })
  text <- !vapply(sides, function(x) is_date(x) || is.numeric(x), logical(1))
  dated <- any(vapply(sides, is_date, logical(1))) ||
    any(vapply(sides[text], holds_dates, logical(1)))
  if (dated) {
    if (is.null(date_order) && any(text)) {
      written <- unique(unlist(lapply(sides[text], as.character)))
      date_order <- settle_date_order(date_readings(squish(written)), written, "the collar dates")
    }
    numbers <- lapply(sides, any_date_days, date_order, "the collar dates")
  }
  c(lapply(numbers, function(x) if (length(x) == n) x else rep_len(x, n)), list(dated = dated))
}

plain_numbers <- function(x) suppressWarnings(as.double(ascii_numbers(squish(x))))

# Digits alone are a date only as yyyymmdd. Other numbers are times.
holds_dates <- function(x) {
  text <- squish(unique(x))
  text <- text[is.na(plain_numbers(text)) | grepl("^\\d{8}$", text)]
  length(text) > 0 && !all(is.na(date_readings(text)))
}

collar_causes <- function(fates, censored) {
  if (!is.null(censored) && !is.atomic(censored)) {
    stop_input("{.arg censored} must hold fates, not {describe(censored)}.")
  }
  living <- label_key(levels(fates)) %in% label_key(censored)
  causes <- levels(fates)[!living]
  if ("alive" %in% label_key(causes)) {
    stop_input("{.val alive} would be a cause of death: add it to {.arg censored}.")
  }
  cause <- match(levels(fates), causes, nomatch = 0L)[as.integer(fates)]
  if ("" %in% label_key(censored)) cause[is.na(cause)] <- 0L
  if (length(censored) > 0 && !any(living) && !any(cause == 0L, na.rm = TRUE)) {
    inform_user("No fate is {.or {.val {censored}}}, so every row is read as a death.")
  }
  list(cause = cause, causes = causes)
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
  if (inherits(histories, "predation_death_counts")) {
    if (!rlang::quo_is_null(id)) warn_unused("id", "a table of deaths has no animals")
    return(histories)
  }
  if (!inherits(histories, "predation_collar")) {
    stop_input(
      "The histories must come from {.fn collar} or {.fn Surv}, not be {describe(histories)}."
    )
  }
  id <- argument_column(id, data, histories$rows)
  if (is.null(id)) {
    return(histories)
  }
  histories$id <- id[histories$row]
  vet_histories(unclass(histories), "stop", "stop")
}

split_columns <- function(data) {
  if (!all(c("entry", "exit", "fate", "id", "year") %in% names(data)) ||
    !identical(levels(data$fate)[1], "alive")) {
    stop_input(c(
      "The formula needs a left side, such as
        {.code collar(entry, exit, fate, censored = \"alive\")}.",
      i = "Only data from {.fn split_histories} can do without."
    ))
  }
  collar(data$entry, data$exit, data$fate, "alive", id = data$id, year = data$year)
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
  span <- format(shown_times(range(x$entry, x$exit), x$dated), trim = TRUE)
  say(
    "Collar histories: ", count_of(length(x$row), "row"),
    if (!is.null(x$id)) paste(" for", count_of(length(unique(x$id)), "animal")),
    ", from ", span[1], " to ", span[2]
  )
  say_table(list(Fate = c("alive", x$causes), Rows = tabulate(x$cause + 1, length(x$causes) + 1)))
  invisible(x)
}
