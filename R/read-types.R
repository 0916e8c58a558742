# Gives each column of a table its type. Columns are worked on as their distinct texts.

# Names under which numbers in the range of Excel's dates are taken to be dates.
date_words <- paste0(
  "date|datum|fecha|captured|caught|collared|released|last.?(seen|alive|heard|fix)|",
  "(^|[_. ])(dat|dt|start|end|entry|exit|born|birth|died|death|capture)$"
)

type_table <- function(table, forced, options) {
  options <- c(options, table[c("delimiter", "serial_shift", "sheet_row")])
  columns <- lapply(seq_along(table$names), function(k) {
    name <- table$names[k]
    wanted <- names(Filter(function(names) name %in% names, forced))
    survey_column(table$cells[, k], table$exact[, k], name, c(wanted, NA)[1], options)
  })
  kinds <- vapply(columns, `[[`, "", "kind")
  pooled <- function(kind, part) do.call(rbind, lapply(columns[kinds == kind], `[[`, part))
  elsewhere <- if (any(kinds == "numbers")) evident_decimal(pooled("numbers", "numbers")) else NA
  values <- lapply(columns, function(column) {
    switch(column$kind,
      numbers = as_numbers(column, elsewhere, options),
      dates = as_dates(column, columns[kinds == "dates"], options$date_order),
      logical = fold_case(column$text) == "true",
      column$text
    )[column$at]
  })
  notes <- bind_tables(Map(function(column, values) {
    rows <- which(is.na(values) & !is.na(column$at))
    new_table(
      row = rows, sheet.row = table$sheet_row[rows], column = column$name,
      text = column$text[column$at[rows]]
    )
  }, columns, values))
  data <- list2DF(setNames(values, table$names))
  if (nrow(notes) == 0) {
    return(data)
  }
  warn_notes(notes)
  structure(data, notes = notes)
}

# A column's distinct `text`, where each row is among them (`at`), their readings, and its `kind`.
survey_column <- function(cells, exact, name, wanted, options) {
  # A cell that Excel holds as a number is not the same as the text that looks like it.
  key <- if (any(exact)) replace(cells, exact, paste0("\001", cells[exact])) else cells
  first <- which(!duplicated(key))
  first <- first[!is_missing_text(cells[first], options$na)]
  column <- list(
    name = name, text = cells[first], exact = exact[first], at = match(key, key[first])
  )
  column$numbers <- number_readings(column$text)
  column$numbers[column$exact, ] <- as.double(column$text[column$exact])
  is_number <- rowSums(!is.na(column$numbers)) > 0
  dated_name <- grepl(date_words, fold_case(name))
  if (!all(is_number) || dated_name || wanted %in% "dates") {
    split <- split_clock(column$text)
    column$dates <- split_readings(split, options$serial_shift)
    column$zoned <- !is.na(split$zone)
    compact <- !is.null(options$date_order) && any(grepl("^\\d{6}(\\d{2})?$", column$text))
    if (compact && (dated_name || wanted %in% "dates")) {
      digits <- grepl("^\\d{5,8}$", column$text)
      column$dates[digits, ] <- compact_dates(as.double(column$text[digits]), options$date_order)
    }
  }
  column$kind <- if (is.na(wanted)) column_kind(column, is_number, dated_name) else wanted
  column
}

column_kind <- function(column, is_number, dated_name) {
  counts <- tabulate(column$at, length(column$text))
  # One note, such as "unkn", may fill most of a column of measurements.
  most <- function(holds) 2 * sum(counts[holds]) >= sum(counts) || sum(holds) > 3 * sum(!holds)
  is_date <- if (is.null(column$dates)) FALSE else rowSums(!is.na(column$dates)) > 0
  if (all(is_one_of(column$text, c("true", "false")))) {
    "logical"
  } else if (holds_encounter_strings(column$text, column$name)) {
    "text"
  } else if (most(is_date) && (dated_name || any(is_date & !is_number))) {
    "dates"
  } else if (most(is_number) && !holds_identifiers(
    column$text[!column$exact], is_number[!column$exact], column$name
  )) {
    "numbers"
  } else {
    "text"
  }
}

as_numbers <- function(column, elsewhere, options) {
  values <- column$numbers[, column_decimal(
    column$text, column$numbers, elsewhere, column$name, options
  )]
  percent <- endsWith(column$text, "%") & !is.na(values)
  if (any(percent) && all(percent | values %in% c(0, NA))) {
    inform_user("Reading the percentages in {.field {column$name}} as proportions.")
    return(as.double(sprintf("%.15g", replace(values, is.na(values), 0) / 100)) + 0 * values)
  }
  # Among plain numbers, 26% could mean 26 or 0.26.
  values[percent] <- NA
  if (!is_identifier_name(column$name)) {
    mention_day_numbers(values, column$name, options$serial_shift)
    where <- function(rows) {
      paste0(rows_text(rows), " (sheet ", rows_text(unique(options$sheet_row[rows])), ")")
    }
    advice <- "If that means missing, add it to `na`."
    doubt_codes(values[column$at], column$name, advice, where = where)
  }
  values
}

# Later steps take day numbers to count from 1900, so those from 1904 must become dates here.
mention_day_numbers <- function(values, name, shift) {
  known <- values[!is.na(values)] + shift
  if (length(known) == 0 || !all(known > 32000 & known < 50000 & known == round(known))) {
    return()
  }
  advice <- "{.field {name}} is read as numbers. If they are Excel's dates, name it in {.arg dates}"
  if (shift > 0) {
    warn_user(paste0(advice, ": this workbook counts days from 1904, not 1900."))
  } else if (length(values) > 2) {
    inform_user(paste0(advice, "."))
  }
}

# A column that does not show its own order takes that of the file's other dates.
as_dates <- function(column, all_dated, order) {
  settle <- function(columns) {
    part <- function(name) lapply(columns, `[[`, name)
    settle_date_order(
      do.call(rbind, part("dates")), unlist(part("text")), paste("column", column$name)
    )
  }
  order <- order %||% tryCatch(
    settle(list(column)),
    predation_ambiguous = function(error) settle(all_dated)
  )
  days <- unname(column$dates[, order])
  if (any(grepl("^\\d{5}", column$text[is_excel_serial(column$numbers[, 1])]))) {
    inform_user("Reading the numbers in {.field {column$name}} as Excel's dates.")
  }
  if (all(days == round(days), na.rm = TRUE)) {
    as_date(days)
  } else {
    .POSIXct(round(86400 * days), column_zone(column, days))
  }
}

column_zone <- function(column, days) {
  if (!any(column$zoned)) {
    return("UTC")
  }
  unzoned <- column$text[!column$zoned & !is.na(days)]
  unzoned <- grep(":", unzoned, fixed = TRUE, value = TRUE)
  if (length(unzoned) > 0) {
    inform_user(
      "Some times in {.field {column$name}} name their zone. Those that do not, such as
        {.val {unzoned[1]}}, are taken as UTC."
    )
  }
  stated_utc
}

warn_notes <- function(notes) {
  lines <- vapply(split(notes, in_order(notes$column)), function(own) {
    texts <- quoted_text(own$text)
    paste0(
      own$column[1], ": ", texts, " in ", rows_text(own$row), " (sheet ", rows_text(own$sheet.row),
      ")."
    )
  }, "")
  warn_user(c(
    "{nrow(notes)} cell{?s} in columns of numbers or dates hold{?s/} other text, and {?is/are} NA.",
    bullets(utils::head(lines, 8), "x"),
    i = "{.code attr(x, \"notes\")} lists them all. To keep a column as it is, name it in
      {.arg text}."
  ), "predation_notes")
}
