#' Monthly counts of collars and deaths
#'
#' Says which columns of a sheet with a row a month hold what, for the left of the formula in
#' [annual_survival()].
#'
#' A month's survival is \eqn{1 - deaths / at\_risk}. A month with no row, with no collars, or with
#' a blank count is one that nobody watched.
#'
#' @param year Whole numbers: the calendar year.
#' @param month The calendar month: 1 to 12, or its English name.
#' @param at_risk Whole numbers: the collared animals alive at the start of the month.
#' @param deaths Whole numbers: those of them that died in it.
#' @return A `predation_collar_counts`. `as.data.frame()` has the four columns.
#' @source Pollock, K. H., Winterstein, S. R., Bunck, C. M. & Curtis, P. D. (1989) Survival analysis
#'   in telemetry studies: the staggered entry design. *Journal of Wildlife Management* 53, 7-15.
#' @examples
#' months <- data.frame(year = rep(2019:2021, each = 12), month = 1:12, collars = 30, dead = 0)
#' months$dead[c(2, 5, 15, 16, 17, 30)] <- 1
#' annual_survival(collar_counts(year, month, collars, dead) ~ 1, months)
#' @export
collar_counts <- function(year, month, at_risk, deaths) {
  columns <- list(
    year = check_whole(year, -1e6, 1e6), month = month_numbers(month),
    at_risk = check_whole(at_risk, 0, 1e9, missing_ok = TRUE),
    deaths = check_whole(deaths, 0, 1e9, missing_ok = TRUE)
  )
  n <- do.call(common_length, columns)
  columns <- lapply(columns, function(x) rep_len(unname(x), n))
  excess <- which(columns$deaths > pmax(columns$at_risk, 0, na.rm = TRUE))
  if (length(excess) > 0) {
    stop_input(c(
      "There are more {.arg deaths} than animals {.arg at_risk} in {rows_text(excess)}.",
      i = "{.arg at_risk} counts the collars at the start of the month, those that died among them."
    ))
  }
  rows <- complete_rows(columns)
  new_result(c(lapply(columns, `[`, rows), list(row = rows, rows = n)), "collar_counts")
}

month_numbers <- function(month) {
  check_given(month, "month")
  if (is.character(month) || is.factor(month)) {
    names <- fold_case(c(month.abb, month.name, 1:12, sprintf("%02d", 1:12)))
    number <- by_distinct(as.character(month), function(x) match(label_key(x), names))
    if (anyNA(number)) stop_input("{.arg month} is no month in {rows_text(which(is.na(number)))}.")
    month <- (number - 1) %% 12 + 1
  }
  check_whole(month, 1, 12, arg = "month")
}

#' @export
tidy.predation_collar_counts <- function(x, ...) {
  check_tidy_dots(...)
  list2DF(unclass(x)[c("year", "month", "at_risk", "deaths")])
}

#' @export
print.predation_collar_counts <- function(x, ...) {
  check_print_dots(...)
  say(
    "Collar counts: ", count_of(sum(x$deaths), "death"), " in ", count_of(length(x$row), "month"),
    ", from ", min(x$year), " to ", max(x$year)
  )
  invisible(x)
}
