# An Excel sheet as a grid of text. `exact` marks the cells that Excel holds as numbers, which no
# decimal convention may then touch.

read_excel_grid <- function(path, format, sheet) {
  if (!requireNamespace("readxl", quietly = TRUE)) {
    stop_input(
      "Reading Excel files needs the readxl package: run {.code install.packages(\"readxl\")}."
    )
  }
  unpacked <- if (format == "xlsx") {
    parts <- with_user_code(utils::unzip(path, list = TRUE), "open the workbook")
    sum(parts$Length[!startsWith(parts$Name, "xl/media/")])
  }
  what <- if (format == "xlsx") "a workbook that unpacks to"
  check_file_size(unpacked %||% file.size(path), 10, what)
  # readxl goes by a name's ending.
  if (!identical(fold_case(tools::file_ext(path)), format)) {
    copy <- tempfile(fileext = paste0(".", format))
    on.exit(unlink(copy))
    file.copy(path, copy)
    path <- copy
  }
  sheets <- with_user_code(readxl::excel_sheets(path), "open the workbook")
  wanted <- if (is.numeric(sheet)) {
    sheets[check_count(sheet, max = length(sheets))]
  } else if (!is.null(sheet)) {
    check_choice(check_string(sheet), sheets, arg = "sheet")
  }
  # A sheet of notes about the data has a single column.
  is_table <- function(name) {
    extent <- sheet_extent(path, format, match(name, sheets))
    sum(colSums(!is.na(read_cells(path, name, 50, extent$columns))) > 0) > 1
  }
  name <- wanted %||% Find(function(name) length(sheets) == 1 || is_table(name), sheets)
  name <- name %||% sheets[1]
  extent <- sheet_extent(path, format, match(name, sheets))
  check_memory(
    100 * prod(extent$rows, extent$columns, na.rm = TRUE), "This sheet",
    "Copy the table alone to a new sheet."
  )
  columns <- read_cells(path, name, extent$rows, extent$columns)
  if (length(columns) == 0) {
    stop_input(
      c("The sheet is empty: {.val {name}}.", i = "The workbook has {.val {sheets}}."),
      "predation_empty"
    )
  }
  if (is.null(sheet) && length(sheets) > 1) {
    inform_user(
      "Reading sheet {.val {name}}. For {.or {.val {setdiff(sheets, name)}}}, set {.arg sheet}."
    )
  }
  if (length(extent$strays) > 0) {
    warn_user("Set aside {some_of(extent$strays)}, far from the table.")
  }
  grid <- lapply(excel_cells(do.call(c, unname(as.list(columns)))), matrix, nrow = nrow(columns))
  grid$fields <- rep(ncol(columns), nrow(columns))
  c(grid, list(serial_shift = if (counts_from_1904(path, format)) 1462 else 0))
}

read_cells <- function(path, sheet, rows = NA, columns = NA, type = "list") {
  with_user_code(readxl::read_excel(
    path, sheet,
    range = readxl::cell_limits(c(1, 1), c(rows, columns)), col_names = FALSE, col_types = type,
    progress = FALSE, .name_repair = "minimal"
  ), "read the sheet")
}

excel_cells <- function(values) {
  dated <- vapply(values, is.object, logical(1))
  exact <- vapply(values, is.double, logical(1)) & !dated
  cells <- character(length(values))
  cells[!exact & !dated] <- vapply(values[!exact & !dated], as.character, "")
  cells[exact] <- exact_text(as.double(unlist(values[exact])))
  moments <- .POSIXct(round(as.double(unlist(values[dated]))), "UTC")
  # A time of day alone comes with Excel's day 0.
  cells[dated] <- sub("^1899-12-31 | 00:00:00$", "", format(moments, "%Y-%m-%d %H:%M:%S"))
  list(cells = replace(cells, is.na(cells), ""), exact = exact)
}
