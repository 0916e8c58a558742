#' Read a field sheet
#'
#' Reads a CSV, TSV or Excel file as people really save it, and gives each column its type. What it
#' sets aside, it reports; what it cannot decide, it asks you.
#'
#' # Layout
#' The encoding, the delimiter and the row of column names are found from the file. Title rows,
#' empty rows and columns, repeated headers, a row of units, totals or footnotes at the end, and
#' a block beside the table are set aside. Names and cells lose their stray spaces. Cells are never
#' run as code.
#'
#' # Types
#' A column is numbers or dates when those fill half of its cells, or make up over three quarters of
#' its distinct values. Any other text in it, such as `ck card`, is a note. Notes become `NA`, with
#' a warning that names their rows.
#'
#' * **Numbers** may have decimal commas and thousands separators. `1,234` is read as the rest of
#'   the file suggests; if nothing does, you are asked for `decimal`. A column of percentages
#'   becomes proportions.
#' * **Identifiers** stay text: digits with a leading zero, more than 15 digits, a mixture such as
#'   `101` and `F12`, or encounter histories such as `101011`.
#' * **Dates** may be spelt as in [collar()]. Excel's day numbers are dates if the column's name
#'   suggests so (`date`, `captured`, `last seen` and the like), or it is named in `dates`. A column
#'   with times of day is a date-time in UTC.
#' * `TRUE` and `FALSE` are logical, but `T` and `F` are text.
#'
#' In an Excel file, cells with errors read as missing, a merged cell fills only its first row, and
#' zeros that are only a display format are not seen. Day numbers follow the workbook's own date
#' system, 1900 or 1904. A few stray cells far from the table are set aside, with a warning.
#'
#' @param path Character. The file.
#' @param sheet An Excel sheet's name or number. By default the first with two or more columns.
#' @param header Integer. The row of the sheet that holds the column names; 0 if there is none.
#' @param text,numbers,dates Character. Columns that must be of that type.
#' @param na Character. What means "missing", in upper or lower case. An empty cell always does.
#' @param delimiter Character. What separates the cells of a text file, such as `";"`.
#' @param decimal `"."` or `","`.
#' @param encoding Character. The file's encoding, such as `"macintosh"` or `"CP1250"`.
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
#' @export
read_field_data <- function(path, sheet = NULL, header = NULL, text = NULL, numbers = NULL,
                            dates = NULL,
                            na = c("NA", "N/A", "n.a.", "#N/A", "NaN", "NULL", "-", "--", ".", "?"),
                            delimiter = NULL, decimal = NULL, date_order = NULL, encoding = NULL) {
  path <- check_file(path)
  if (!is.null(na) && !is.character(na)) stop_input("{.arg na} must be text, not {describe(na)}.")
  if (!is.null(header)) header <- check_count(header, min = 0)
  if (!is.null(decimal)) {
    decimal <- check_choice(check_string(decimal), c(".", ","), arg = "decimal")
  }
  date_order <- check_date_order(date_order)
  grid <- read_grid(path, sheet, delimiter, encoding)
  table <- find_table(grid, header, fold_case(na))
  forced <- list(text = text, numbers = numbers, dates = dates)
  forced <- Map(
    function(x, arg) if (!is.null(x)) check_choice(x, table$names, TRUE, arg), forced, names(forced)
  )
  check_distinct(unlist(forced), "column in `text`, `numbers` and `dates`")
  type_table(
    table, forced, list(na = fold_case(na), decimal = decimal, date_order = date_order)
  )
}

read_grid <- function(path, sheet = NULL, delimiter = NULL, encoding = NULL) {
  format <- file_format(path)
  if (format == "text" && !is.null(sheet)) {
    stop_input("{.file {path}} is a text file, so it has no {.arg sheet}.")
  }
  if (format == "text") {
    return(read_text_grid(path, delimiter, encoding))
  }
  if (!is.null(delimiter) || !is.null(encoding)) {
    warn_unused(
      c("delimiter", "encoding")[lengths(list(delimiter, encoding)) > 0], "it is a workbook"
    )
  }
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
  c(`504b0304` = "xlsx", d0cf11e0 = "xls", "text")[[match(
    start, c("504b0304", "d0cf11e0"),
    nomatch = 3
  )]]
}

read_bytes <- function(path, count = file.size(path)) {
  connection <- file(path, "rb", raw = TRUE)
  on.exit(close(connection))
  readBin(connection, "raw", count)
}

check_file_size <- function(bytes) {
  check_memory(
    40 * bytes, paste("Reading", format_bytes(bytes)),
    "Split the file, or remove the columns that you do not need."
  )
}
