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

doubt_time_unit <- function(histories) {
  last <- max(histories$exit)
  if (is.null(histories$unit) && last <= 53) {
    likely <- c("year", "month", "week")[1 + (last > 1) + (last > 13)] # nolint: object_usage_linter.
    doubt_sheet(c(
      "The times end at {format_signif(last)}, and are taken as days. If they are {likely}s, the
        days at risk are far too few.",
      i = "Say which, with {.code unit = \"{likely}\"} or {.code unit = \"day\"} in {.fn collar}."
    ), "predation_time_unit")
  }
}
