# The unit of a collar sheet's numeric times. Every analysis works in days.

check_time_unit <- function(unit, units = names(unit_days)) {
  check_choice(sub("s$", "", fold_case(check_string(unit))), units, arg = "unit")
}

# `times` is from collar_times().
times_in_days <- function(times, unit) {
  if (is.null(unit)) {
    return(times)
  }
  unit <- check_time_unit(unit)
  if (times$dated) {
    warn_unused("unit", "the times are dates")
    return(times)
  }
  if (unit != "day") inform_user("Turning {unit}s into days: times in the results are days.")
  columns <- setdiff(names(times), "dated")
  times[columns] <- lapply(times[columns], function(x) round(x * unit_days[[unit]], 9))
  c(times, list(unit = unit))
}

# Numeric times as days of a year that begins in `first_month`. Real months are of unequal length,
# and a death at the end of the second must not fall in the third.
days_of_the_year <- function(histories, first_month) {
  doubt_time_unit(histories)
  if (!identical(histories$unit, "month") || max(histories$exit) > 365) {
    return(histories)
  }
  month <- first_month - 1 + 0:12
  firsts <- anniversary(2001 + month %/% 12, month %% 12 + 1, 1)
  for (side in c("entry", "exit")) {
    months <- round(histories[[side]] / unit_days[["month"]], 7)
    placed <- stats::approx(0:12, firsts - firsts[1], months)$y
    histories[[side]] <- ifelse(is.na(placed), histories[[side]], placed)
  }
  histories
}

# A column such as `end_month` says what it counts.
unit_in_name <- function(expr) {
  names <- if (is.language(expr)) fold_case(utils::tail(all.vars(expr), 1))
  found <- Filter(function(unit) any(grepl(unit, names)), c("day", "week", "month"))
  if (length(found) > 0) found[1]
}

doubt_time_unit <- function(histories) {
  last <- max(histories$exit)
  likely <- histories$named_unit %||%
    c("year", "month", "week", "day")[1 + (last > 1) + (last > 13) + (last > 53)]
  if (is.null(histories[["unit"]]) && likely != "day") {
    doubt_sheet(c(
      "The times end at {format_signif(last)}, and are taken as days. If they are {likely}s, the
        days at risk are far too few.",
      i = "Say which, with {.code unit = \"{likely}\"} or {.code unit = \"day\"} in {.fn collar}."
    ), "predation_time_unit")
  }
}

# Where times start again each year, a few beyond its end are slips.
doubt_past_the_year <- function(histories) {
  if (histories$dated || is.null(histories$year)) {
    return()
  }
  late <- which(histories$exit > 367)
  if (length(late) > 0 && sum(histories$exit %in% 364:366) > 4 * length(late)) {
    doubt_sheet(
      "The {.arg exit} is {some_of(histories$exit[late])} in {rows_text(late)}, past the end of its
        {.arg year}.", "predation_bad_times"
    )
  }
}
