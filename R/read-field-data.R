#' Read a field sheet
#'
#' Reads a CSV, TSV, Excel or Program MARK file as people really save it, and gives each column
#' its type. What it sets aside, it reports; what it cannot decide, it asks you.
#'
#' # Layout
#' The encoding, the delimiter and the row of column names are found from the file. Title rows,
#' empty rows and columns, repeated headers, a row of units, rows of totals, footnotes, and a block
#' beside the table are set aside. Names and cells lose their stray spaces. Cells are never run as
#' code. [field-sheets] says how totals, codes for missing, labels and years are told.
#'
#' If the names take two rows, such as `Cows` above `Ridge`, they are joined: `Cows_Ridge`.
#'
#' With `years_across`, a table whose columns are years gets a row a year, and a column `year`.
#' Names such as `cows_2015` and `calves_2015` give the columns `cows` and `calves`.
#'
#' # Program MARK
#' An `.inp` file gives `history`, `group` (if there are several), `count`, any covariates, and the
#' `comment` on each record's line; [histories_from_strings()] takes it as it is. The form that
#' lists the number at risk and the deaths after `known fate group=1;` is read too.
#'
#' # Types
#' A column is read as numbers, or as dates, if at least half of its cells are; or if over three
#' quarters of its different values are, as when most cells say `unknown`. Any other text in it,
#' such as `see card`, is a note. Notes become `NA`, with a warning that names their rows.
#'
#' * **Numbers** may have decimal commas and thousands separators. `1,234` is read as the rest of
#'   the file suggests; if nothing does, you are asked for `decimal`. A column of percentages
#'   becomes proportions.
#' * **Identifiers** stay text: digits with a leading zero, more than 15 digits, a mixture such as
#'   `101` and `F12`, or encounter histories such as `101011`.
#' * **Dates** may be spelt as in [collar()]. Excel's day numbers are dates if the column's name
#'   suggests so (`date`, `captured`, `last seen` and the like), or it is named in `dates`. A column
#'   with times of day is a date-time, which is labelled UTC and keeps the hour that was written.
#'   Times that name their zone, as `14:00Z` and `07:00-07:00` do, are converted to UTC, and
#'   [find_clusters()] then knows that they are not local.
#' * `TRUE` and `FALSE` are logical, but `T` and `F` are text.
#'
#' In an Excel file, cells with errors read as missing, a merged cell fills only its first row, and
#' zeros that are only a display format are not seen. Day numbers follow the workbook's own date
#' system, 1900 or 1904. A few stray cells far from the table are set aside, with a warning.
#'
#' @param path Character. The file.
#' @param sheet An Excel sheet's name or number. By default the first with two or more columns.
#' @param header Integer. The row of the sheet that holds the column names, or several rows to
#'   join; 0 if there is none.
#' @param text,numbers,dates Character. Columns that must be of that type.
#' @param na Character. What means "missing", in upper or lower case. An empty cell always does.
#' @param delimiter Character. What separates the cells of a text file, such as `";"`.
#' @param decimal `"."` or `","`.
#' @param encoding Character. The file's encoding, such as `"macintosh"` or `"CP1250"`.
#' @param years_across Character. For a table with a column for each year, a name for its values,
#'   such as `"count"`; or the column that says what each row measures, whose labels become columns.
#'   `TRUE` if the names say, as `cows_2015` does.
#' @param fill Character. Columns in which an empty cell means the same as the one above.
#' @param groups,covariates Character. For a MARK file, the names of its groups and of its
#'   covariates, in order.
#' @param sheet_rows Logical. Whether the result's row names are the rows' numbers in the sheet.
#' @inheritParams collar
#' @return A data frame. If there were notes, `attr(x, "notes")` has their `row`, their `sheet.row`,
#'   `column` and `text`.
#' @source Shafranovich, Y. (2005) *Common Format and MIME Type for Comma-Separated Values Files*.
#'   RFC 4180. Excel files are read by the readxl package.
#' @examples
#' # Made-up sheets, saved as spreadsheets often save them.
#' collars <- read_field_data(system.file("extdata", "collars.csv", package = "predation"))
#' head(collars)
#'
#' kills <- read_field_data(system.file("extdata", "kills.csv", package = "predation"))
#' attr(kills, "notes")
#'
#' # A column for each year. The blank under "North" means North again.
#' wide <- tempfile(fileext = ".csv")
#' writeLines(c("unit,class,2015,2016", "North,cows,120,131", ",calves,31,40"), wide)
#' read_field_data(wide, years_across = "class", fill = "unit")
#'
#' # A MARK file. Each pair of digits is an interval: 10 is lived, and 11 is died.
#' # So 12 females and 9 males lived through all three, and 2 and 4 died in the second.
#' mark <- tempfile(fileext = ".inp")
#' writeLines(c("/* lived */ 101010 12 9;", "101100 2 4;"), mark)
#' histories <- histories_from_strings(read_field_data(mark, groups = c("female", "male")))
#' cause_mortality(collar(entry, exit, fate, "alive") ~ group, histories)
#' @export
read_field_data <- function(path, sheet = NULL, header = NULL, text = NULL, numbers = NULL,
                            dates = NULL,
                            na = c("NA", "N/A", "n.a.", "#N/A", "NaN", "NULL", "-", "--", ".", "?"),
                            delimiter = NULL, decimal = NULL, date_order = NULL, encoding = NULL,
                            years_across = NULL, fill = NULL, groups = NULL, covariates = NULL,
                            sheet_rows = FALSE) {
  path <- check_file(path)
  always <- c("path", "na", "encoding", if (!check_flag(sheet_rows)) "sheet_rows")
  given <- names(without_nulls(mget(setdiff(names(formals()), always))))
  for_mark <- given %in% c("groups", "covariates")
  if (is_mark_file(path) && is.null(delimiter)) {
    if (!all(for_mark)) warn_unused(given[!for_mark], "it is a file for Program MARK")
    return(read_mark_file(path, encoding, groups, covariates))
  }
  if (any(for_mark)) warn_unused(given[for_mark], "it is no file for Program MARK")
  if (!is.null(na) && !is.character(na)) stop_input("{.arg na} must be text, not {describe(na)}.")
  header <- check_header(header)
  if (!is.null(decimal)) {
    decimal <- check_choice(check_string(decimal), c(".", ","), arg = "decimal")
  }
  date_order <- check_date_order(date_order)
  grid <- read_grid(path, sheet, delimiter, encoding)
  table <- years_down(fill_down(find_table(grid, header, fold_case(na)), fill), years_across)
  forced <- list(text = text, numbers = numbers, dates = dates)
  forced <- Map(
    function(x, arg) if (!is.null(x)) check_choice(x, table$names, TRUE, arg), forced, names(forced)
  )
  check_distinct(unlist(forced), "column in `text`, `numbers` and `dates`")
  data <- type_table(
    table, forced, list(na = fold_case(na), decimal = decimal, date_order = date_order)
  )
  # With `years_across`, one row of the sheet gives several.
  if (sheet_rows) row.names(data) <- make.unique(plain_text(table$sheet_row))
  data
}

read_grid <- function(path, sheet = NULL, delimiter = NULL, encoding = NULL) {
  format <- file_format(path)
  if (format == "text") {
    if (!is.null(sheet)) stop_input("{.file {path}} is a text file, so it has no {.arg sheet}.")
    return(read_text_grid(path, delimiter, encoding))
  }
  unused <- without_nulls(list(delimiter = delimiter, encoding = encoding))
  if (length(unused) > 0) warn_unused(names(unused), "it is a workbook")
  read_excel_grid(path, format, sheet)
}

check_file <- function(path) {
  path <- check_string(path)
  if (!utils::file_test("-f", path)) {
    stop_input(c("There is no file {.file {path}}.", i = "R is looking in {.file {getwd()}}."))
  }
  if (file.access(path, 4) != 0) {
    stop_input("{.file {path}} cannot be read. Is it open in another program?")
  }
  if (file.size(path) == 0) stop_input("{.file {path}} is empty.")
  # A full path cannot be mistaken for "stdin", "clipboard" or an address.
  normalizePath(path)
}

# By the first bytes, since a name's ending is often wrong.
file_format <- function(path) {
  start <- paste(read_bytes(path, 4), collapse = "")
  workbooks <- c(xlsx = "504b0304", xls = "d0cf11e0")
  if (start %in% workbooks) names(which(workbooks == start)) else "text"
}

read_bytes <- function(path, count = file.size(path)) readBin(path, "raw", count)

# Reading takes up to so many `times` a file's size in memory.
check_file_size <- function(bytes, times = 40, what = NULL) {
  check_memory(
    times * bytes, paste(c("Reading", what, format_bytes(bytes)), collapse = " "),
    "Split the file, or remove the columns that you do not need."
  )
}
