#' A table of days at risk and deaths
#'
#' Says which columns of a summary table hold what, for the left of the formula in
#' [heisey_fuller()]. The table has a row for each period and group, and a period's daily mortality
#' from a cause is \eqn{deaths / days}.
#'
#' @param period The name of each period. Periods follow each other in the order of the rows, or of
#'   a factor's levels.
#' @param duration Numeric. The length of the period in days.
#' @param days Numeric. The animal-days at risk in it.
#' @param ... Numeric columns of deaths, one a cause.
#' @return A `predation_death_counts`.
#' @inherit heisey_fuller source
#' @examples
#' # Each season's length in days, the days that all the collars were watched, and the deaths.
#' seasons <- data.frame(
#'   season = c("summer", "winter"), length = c(184, 181), radio_days = c(5200, 4700),
#'   wolf = c(1, 4), hunting = c(3, 0)
#' )
#' heisey_fuller(death_counts(season, length, radio_days, wolf, hunting) ~ 1, seasons)
#' @export
death_counts <- function(period, duration, days, ...) {
  check_given(period, "period")
  check_given(duration, "duration")
  check_given(days, "days")
  deaths <- rlang::dots_list(..., .named = TRUE)
  if (length(deaths) == 0) stop_input("Give a column of deaths for each cause.")
  names(deaths) <- check_distinct(gsub("^`|`$", "", names(deaths)), "cause")
  deaths <- Map(read_counts, deaths, names(deaths), whole = FALSE)
  duration <- check_numbers(as_days(duration), 0, open = TRUE, arg = "duration")
  days <- read_counts(as_days(days), "days", whole = FALSE, max = Inf)
  if (!is_column(period) || anyNA(period)) stop_input("{.arg period} must name each row's period.")
  n <- do.call(common_length, c(list(period = period, duration = duration, days = days), deaths))
  deaths <- do.call(rbind, lapply(deaths, rep_len, n))
  days <- rep_len(days, n)
  if (any(colSums(deaths) > days)) {
    stop_input(
      "There are more deaths than days at risk in {rows_text(which(colSums(deaths) > days))}."
    )
  }
  period <- read_labels(period, "period")
  period <- if (is.factor(period)) droplevels(period) else in_order(plain_text(period))
  new_result(list(
    period = rep(period, length.out = n), duration = rep_len(duration, n), days = days,
    deaths = deaths, causes = rownames(deaths), row = seq_len(n), rows = n
  ), "death_counts")
}

#' @export
tidy.predation_death_counts <- function(x, ...) {
  check_tidy_dots(...)
  cbind(new_table(period = x$period, duration = x$duration, days = x$days), t(x$deaths))
}

#' @export
print.predation_death_counts <- function(x, ...) {
  check_print_dots(...)
  say("Days at risk and deaths")
  say_table(tidy(x))
  invisible(x)
}

# Each period's name, length, and first day in a year without 29 February (1 January is day 0).
period_calendar <- function(periods, year_start) {
  opening <- function(x, arg) {
    date <- check_month_days(x, arg)
    anniversary(2001, date$month, date$day) - anniversary(2001, 1, 1)
  }
  origin <- opening(check_string(year_start %||% "01-01", "year_start"), "year_start")
  if (identical(periods, "months")) periods <- setNames(sprintf("%02d-01", 1:12), month.abb)
  if (identical(periods, "year")) periods <- c(year = 0)
  first <- if (is.character(periods)) {
    opening(periods, "periods")
  } else {
    (origin + check_numbers(periods, 0, 364)) %% 365
  }
  if (length(first) == 0 || any(first != round(first))) {
    stop_input("{.arg periods} must begin on whole days.")
  }
  check_distinct(first, "start of a period")
  if (is.null(year_start)) origin <- if (is.character(periods)) first[1] else 0
  sequence <- order((first - origin) %% 365)
  first <- unname(first[sequence])
  names <- names(periods) %||% paste("from", plain_text(periods))
  list(
    name = check_distinct(names[sequence], "period"),
    first = first, duration = (diff(c(first, first[1])) - 1) %% 365 + 1, origin = origin
  )
}

# Cuts the histories at the periods' boundaries, and adds each piece's `period`.
cut_into_periods <- function(histories, calendar) {
  if (histories$dated) {
    years <- year_begun(range(histories$entry, histories$exit), 1, 1)
    date <- as.POSIXlt(as_date(anniversary(2001, 1, 1) + calendar$first))
    cuts <- outer(seq_along(calendar$first), (years[1] - 1):(years[2] + 1), function(k, year) {
      anniversary(year, date$mon[k] + 1, date$mday[k]) - 1
    })
  } else {
    if (min(histories$entry) < 0 || max(histories$exit) > 366) {
      stop_input(c(
        "Numeric times must be days of one year, from 0 to 366.",
        i = "Give dates instead, and the years are pooled for you."
      ))
    }
    # Day 366 stays in the last period.
    offset <- (calendar$first - calendar$origin) %% 365
    cuts <- cbind(offset - 365, offset)
  }
  period <- row(cuts)[order(cuts)]
  cuts <- c(sort(cuts), Inf)
  first <- findInterval(histories$entry, cuts)
  count <- findInterval(histories$exit, cuts, left.open = TRUE) - first + 1
  check_memory(80 * sum(count), count_of(sum(count), "piece"), "Use fewer periods.")
  from <- rep(seq_along(first), count)
  slot <- first[from] + sequence(count) - 1
  list(
    from = from, period = period[slot],
    days = pmin(histories$exit[from], cuts[slot + 1]) - pmax(histories$entry[from], cuts[slot])
  )
}
