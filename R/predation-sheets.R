#' How field sheets are read
#'
#' Every function that takes a table of field data reads it by these rules, whether it came from
#' [read_field_data()] or is any other data frame. What is clear is read, with a message that says
#' how. What is doubtful gets a warning that names its rows, and what cannot be right is an error.
#' Rows are numbered as in your table. [find_clusters()] says how files of GPS fixes are read.
#'
#' # Labels
#' Herds, groups, packs, animals, classes, fates and the levels of a covariate are one label if they
#' differ only in case, spaces, a final full stop, or the way an accent was typed. The commonest
#' spelling is kept. The same goes for tables that are joined, and for a label in an argument or in
#' a test such as `status == "dead"`. Labels that only look alike, such as "North 1" and "North-1",
#' "F" and "female", or a rare one that is a letter from a common one, are kept apart, with a
#' warning.
#'
#' # Years
#' * A year such as `2011-12` is named for when it starts, 2011. As a group it keeps its text.
#' * Years of two digits get their century if they pass from 99 to 0, or stand beside years of four.
#'   Otherwise they are left alone, since they may count the years of a study.
#' * A lone year that is over 15 years from the rest gets a warning. One that cannot be right, such
#'   as 2106 or 20016 among surveys, is an error.
#'
#' # Counts and measurements
#' * A blank is missing, and its row is left out. If a count of calves, kills or deaths has blanks
#'   and no zeros there is a warning, since the blanks may be the zeros.
#' * A code such as 99, 999 or -9999 that lies well beyond its column's other values gets a warning,
#'   and is used as a number. To make it missing, name it in `read_field_data(na = )`. A code that
#'   lies among the other values cannot be seen.
#' * Text among numbers, such as one "unk", is an error. [read_field_data()] makes it missing.
#'
#' # Rows of totals
#' A row is set aside, with a warning, if any column labels it "Total" or "Subtotal", unless it is
#' the only row of its year. So is one labelled "Sum", "Mean", "All" or "Both", or with a blank
#' label, if its numbers are the sum or mean of other rows. To keep such a row, give it another
#' label. A row with any other label that is the sum of its table, year or herd is kept, with a
#' warning.
#'
#' # Times
#' Dates may be spelt in most ways; see [collar()]. Numbers are days unless `unit` says otherwise,
#' in [collar()] or [collar_counts()]. [split_histories()] records its calendar in the column
#' `time_scale`, and later steps read it from there.
#'
#' @examples
#' survey <- data.frame(
#'   year = rep(c("2018-19", "2019-20"), each = 3),
#'   herd = c("North", "north", "Total", "North", "North", "Total"),
#'   cows = c(10, 6, 16, 8, 7, 15), calves = c(3, 1, 4, 2, 3, 5)
#' )
#' annual_recruitment(calves ~ year | herd, survey, females = cows)
#' @name field-sheets
NULL
