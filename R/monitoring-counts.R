#' Counts of collars and deaths
#'
#' Says which columns of a sheet with a row a month, a season or a year hold what, for the left of
#' the formula in [annual_survival()].
#'
#' A row's survival is \eqn{1 - deaths / at\_risk}. The deaths of a row that covers several months
#' are spread evenly over them. A month with no row, with no collars, or with a blank count is one
#' that nobody watched; so write 0 where none died. Blanks with no zeros get a warning.
#'
#' @param year The calendar year, or one such as `"2011-12"` that starts on `year_start`.
#' @param month The calendar month in which the row starts: 1 to 12, or its English name. Without
#'   it, each row is a whole year.
#' @param at_risk Whole numbers: the collared animals alive at the start of the row's time.
#' @param deaths Whole numbers: those of them that died in it.
#' @param unit The time that a row covers: `"month"`, `"quarter"`, `"year"`, or whole numbers of
#'   months, for all rows or for each.
#' @return A `predation_collar_counts`. `as.data.frame()` has the four columns.
#' @source Pollock, K. H., Winterstein, S. R., Bunck, C. M. & Curtis, P. D. (1989) Survival analysis
#'   in telemetry studies: the staggered entry design. *Journal of Wildlife Management* 53, 7-15.
#' @examples
#' # 30 collars on the air each month, and six deaths in three years.
#' months <- data.frame(year = rep(2019:2021, each = 12), month = 1:12, collars = 30, dead = 0)
#' months$dead[c(2, 5, 15, 16, 17, 30)] <- 1
#' annual_survival(collar_counts(year, month, collars, dead) ~ 1, months)
#'
#' years <- data.frame(year = 2019:2022, collars = 30, dead = c(3, 5, 2, 3))
#' annual_survival(collar_counts(year, at_risk = collars, deaths = dead, unit = "year") ~ 1, years)
#' @export
collar_counts <- function(year, month = NULL, at_risk, deaths, unit = NULL) {
  check_given(at_risk, "at_risk")
  check_given(deaths, "deaths")
  months <- months_covered(unit, month)
  common_length(at_risk = at_risk, deaths = deaths)
  at_risk <- read_counts(at_risk, "at_risk", counted = FALSE)
  columns <- without_nulls(list(
    year = read_years(year, "year"), month = if (!is.null(month)) month_numbers(month),
    at_risk = at_risk, deaths = read_counts(deaths, "deaths", counted = at_risk > 0), span = months
  ))
  n <- do.call(common_length, columns)
  columns <- lapply(columns, function(x) rep_len(unname(x), n))
  excess <- which(columns$deaths > pmax(columns$at_risk, 0, na.rm = TRUE))
  if (length(excess) > 0) {
    stop_input(c(
      "There are more {.arg deaths} than animals {.arg at_risk} in {rows_text(excess)}.",
      i = "{.arg at_risk} counts the collars at the start, those that then died among them."
    ))
  }
  rows <- complete_rows(columns)
  counts <- c(lapply(columns, `[`, rows), list(row = rows, rows = n))
  counts$stated <- !is.null(unit)
  counts$biological <- spans_years(year)
  new_result(counts, "collar_counts")
}

months_covered <- function(unit, month) {
  if (is.numeric(unit)) {
    months <- check_whole(unit, 1, 12)
  } else if (!is.null(unit)) {
    months <- c(month = 1, quarter = 3, year = 12)
    months <- months[[check_time_unit(unit, names(months))]]
  } else {
    if (is.null(month)) inform_user("With no {.arg month}, each row is taken as a whole year.")
    months <- if (is.null(month)) 12 else 1
  }
  if (is.null(month) && any(months < 12)) {
    stop_input("Rows that cover less than a year need the {.arg month} in which each starts.")
  }
  months
}

month_numbers <- function(month) {
  check_given(month, "month")
  if (is_text(month)) {
    names <- fold_case(c(month.abb, month.name, 1:12, sprintf("%02d", 1:12)))
    number <- by_distinct(as.character(month), function(x) {
      match(sub("^sept$", "sep", label_key(x)), names)
    })
    if (anyNA(number)) {
      stop_input("{.arg month} is no month in {rows_text(which(is.na(number)))}:
        {quoted_text(month[is.na(number)])}.")
    }
    month <- (number - 1) %% 12 + 1
  }
  check_whole(month, 1, 12, arg = "month")
}

#' @export
tidy.predation_collar_counts <- function(x, ...) {
  check_tidy_dots(...)
  new_table(
    year = x$year, month = x[["month"]] %||% NA_real_, at_risk = x$at_risk, deaths = x$deaths
  )
}

#' @export
print.predation_collar_counts <- function(x, ...) {
  check_print_dots(...)
  say(
    "Collar counts: ", count_of(sum(x$deaths), "death"), " in ",
    count_of(sum(x$span %||% rep(1, length(x$row))), "month"),
    ", from ", min(x$year), " to ", max(x$year)
  )
  invisible(x)
}
