#' Histories from a log of checks, or from known-fate strings
#'
#' Each turns another way of keeping collar records into a sheet for [collar()], with a row for each
#' stretch over which an animal was at risk.
#'
#' With a row a check, an animal is at risk from its first check to its last. One that was alive at
#' \eqn{t_1} and found dead at \eqn{t_2} dies at \eqn{(t_1 + t_2)/2}, rounded up to a whole day. A
#' status such as "not heard", "DNF", "no signal" or "collar failed" is no death, and a message
#' names the statuses that were taken as deaths. After a mortality signal, the cause is the one that
#' a later check gives.
#'
#' An animal that is lost, and then turns up dead, is counted when others that were lost and lived
#' are not, which understates survival. A death after a silence of four times the usual gap between
#' checks (at least 60 days), or of over a year, gets a warning, as does a year's silence in an
#' animal that lived. Set `max_gap` to censor every
#' animal at its last contact before a longer silence; it is at risk again once it is found alive.
#'
#' A known-fate string, as program MARK takes it, has two digits for each interval: `10` for an
#' animal that lived through it, `11` for one that died in it, and `00` if it was not monitored. A
#' death is put at the end of its interval, so Kaplan-Meier survival is MARK's \eqn{S(t)} model.
#'
#' @param data A data frame with a row for each check, or for each string.
#' @param id The column that identifies animals.
#' @param date The column of dates, spelt as in [collar()], or of numbers.
#' @param status The column of what was found: a label in `alive` or `unheard`, or else a death or
#'   its cause.
#' @param alive,unheard Character. The statuses that mean "known to be alive", and those that mean
#'   that nothing was learnt. A blank is unheard.
#' @param death_at `"midpoint"`, or the check at which it was `"found"`.
#' @param max_gap Numeric. The most days between two contacts that still count as time at risk.
#'   Make it several times the usual gap.
#' @param history The column of strings, as text. By default `history` or `ch`, so that a `.inp`
#'   file from [read_field_data()] needs no other argument.
#' @param start A date: the first day of the first interval. Without it, times count intervals.
#' @param interval With `start`: `"month"`, `"week"`, `"year"` or a number of days.
#' @param count A column of whole numbers: how many animals share each string. By default
#'   `count` or `freq`, if there is such a column; `NULL` for one each.
#' @inheritParams collar
#' @return A data frame with `id`, `entry`, `exit` and `fate` (`"alive"`, or the status at death, or
#'   `"dead"`), and the other columns of `data`, as at the first check.
#' @source White, G. C. & Burnham, K. P. (1999) Program MARK: survival estimation from populations
#'   of marked animals. *Bird Study* 46, S120-S139.
#' @examples
#' flights <- data.frame(
#'   animal = c("A", "A", "A", "B", "B", "B"), day = c("2020-01-05", "2020-02-04", "2020-03-05"),
#'   signal = c("active", "active", "wolf", "active", "not heard", "active")
#' )
#' sheet <- histories_from_checks(flights, animal, day, signal, "active", unheard = "not heard")
#' cause_mortality(collar(entry, exit, fate, "alive") ~ 1, sheet)
#'
#' # 20 animals lived through three intervals, 3 died in the second, and 5 joined late.
#' marked <- data.frame(ch = c("101010", "101100", "001010"), n = c(20, 3, 5))
#' sheet <- histories_from_strings(marked, ch, count = n)
#' cause_mortality(collar(entry, exit, fate, "alive", id = id) ~ 1, sheet)
#' @concept known fate
#' @concept encounter history
#' @concept program MARK
#' @export
histories_from_checks <- function(data, id, date, status, alive = "alive", unheard = NULL,
                                  death_at = c("midpoint", "found"), date_order = NULL,
                                  max_gap = NULL) {
  given <- rlang::enquos(id = id, date = date, status = status)
  data <- field_table(data, given)
  id <- read_labels(needed_column(given$id, data, "id"), "id")
  date <- needed_column(given$date, data, "date")
  status <- needed_column(given$status, data, "status")
  midpoint <- check_choice(death_at, c("midpoint", "found")) == "midpoint"
  times <- collar_times(list(entry = date, exit = date), nrow(data), check_date_order(date_order))
  time <- times$entry
  bad <- which(!is.finite(time) | is_blank(id))
  if (length(bad) > 0) {
    stop_input("The animal or date is missing or unreadable in {rows_text(bad)}.")
  }

  found <- check_findings(status, check_labels(alive, "alive"), check_censored(unheard))
  sorted <- order(sorted_codes(id), time, found$cause)
  contacts <- contacts_in_life(id, found$cause, sorted[!is.na(found$cause[sorted])])
  if (is.null(max_gap)) doubt_silences(id, times, found$cause, contacts, sorted)
  longest <- if (is.null(max_gap)) Inf else check_number(as_days(max_gap), 0, arg = "max_gap")
  checks <- check_spans(id, time, found$cause, contacts, longest)
  exit <- time[checks$last]
  died <- found$cause[checks$last] > 0
  if (midpoint) {
    middle <- (time[checks$last_alive] + exit) / 2
    exit[died] <- pmin(if (times$dated) ceiling(middle) else middle, exit)[died]
  }
  with_original(new_table(
    id = id[checks$first], entry = shown_times(time[checks$first], times$dated),
    exit = shown_times(exit, times$dated),
    fate = c("alive", found$causes)[settled_causes(id, found, checks$last, sorted) + 1]
  ), take_rows(data, checks$first))
}

#' @rdname histories_from_checks
#' @export
histories_from_strings <- function(data, history, start = NULL, interval = "month", count = NULL) {
  given <- rlang::enquos(history = history, count = count)
  data <- field_table(data, given)
  if (missing(history)) given$history <- column_named(data, c("history", "ch"))
  if (missing(count)) given$count <- column_named(data, c("count", "freq", "frequency"))
  history <- check_known_fates(needed_column(given$history, data, "history"))
  if (missing(count) && !rlang::quo_is_null(given$count)) {
    inform_user("Taking {.field {rlang::as_name(given$count)}} as the animals with each history.")
  }
  unused <- if (missing(count)) column_named(data, c("n", "number", "animals"))
  if (rlang::quo_is_null(given$count) && rlang::is_symbolic(rlang::get_expr(unused))) {
    warn_user("Each row is taken as one animal. If it is {.field {rlang::as_name(unused)}} of them,
      name that column in {.arg count}; otherwise set {.code count = NULL}.")
  }
  count <- read_counts(argument_column(given$count, data) %||% 1, "count", max = 1e7)
  if (sum(count) == 0) stop_input("{.arg count} is 0 in every row.")
  if (is.null(start) && !missing(interval)) warn_unused("interval", "there is no start")
  animal <- rep(seq_along(history), rep_len(count, length(history)))
  intervals <- nchar(history[1]) / 2
  check_memory(100 * length(animal) * intervals, count_of(length(animal), "animal"), "Use fewer.")
  digits <- matrix(utf8ToInt(paste(history, collapse = "")) == utf8ToInt("1"), 2 * intervals)
  watched <- digits[c(TRUE, FALSE), animal, drop = FALSE]
  died <- digits[c(FALSE, TRUE), animal, drop = FALSE]
  change <- diff(rbind(FALSE, watched, FALSE))
  opens <- which(change > 0, arr.ind = TRUE)
  closes <- which(change < 0, arr.ind = TRUE)[, 1]
  edges <- interval_edges(start, interval, intervals)
  with_original(new_table(
    id = opens[, 2], entry = edges[opens[, 1]], exit = edges[closes],
    fate = ifelse(died[cbind(closes - 1, opens[, 2])], "dead", "alive")
  ), take_rows(data, animal[opens[, 2]]))
}

column_named <- function(data, names) {
  found <- names(data)[fold_case(names(data)) %in% names]
  rlang::new_quosure(if (length(found) > 0) as.name(found[1]), emptyenv())
}

check_known_fates <- function(history) {
  if (is.numeric(history)) {
    stop_input(c(
      "{.arg history} holds numbers, which have lost any leading zeros.",
      i = "Read the column as text, as {.fn read_field_data} does."
    ))
  }
  history <- gsub("[ ;]", "", squish(history))
  bad <- !grepl("^(00|10)*(10|11)(00)*$", history) | nchar(history) != nchar(history[1])
  if (any(bad)) {
    stop_input(c(
      "{.arg history} is not a known-fate string in {rows_text(which(bad))}.",
      i = "All are of one length, in pairs of 00, 10 or 11, with only 00 after a death."
    ))
  }
  history
}

# An interval's edges are the eve of its first day, and its last day.
interval_edges <- function(start, interval, intervals) {
  if (is.null(start)) {
    return(as.double(0:intervals))
  }
  by <- if (is.numeric(interval)) {
    check_count(interval, max = 1e4)
  } else {
    check_choice(interval, c("month", "week", "year"))
  }
  first <- floor(check_dates(start)[1])
  if (abs(first) > 1e5) stop_input("{.arg start} is centuries out.")
  seq(as_date(first), by = by, length.out = intervals + 1) - 1
}

# A table's own columns, then the sheet's, which get ".original" added if their name is taken.
with_original <- function(table, original) {
  taken <- names(original) %in% names(table)
  names(original)[taken] <- paste0(names(original)[taken], ".original")
  take_rows(cbind(table, original), TRUE)
}
