# Opens workbooks, text files and data frames as a list of sheets. A sheet has its `name`, its
# `table`, the `rows` of the sheet that the table's rows came from, its `role`, and its `columns`.

source_sheets <- function(source) {
  if (is.data.frame(source)) source <- list(Data = source)
  is_part <- function(x) is.data.frame(x) || rlang::is_string(x)
  if (!is.vector(source) || length(source) == 0 || !all(vapply(source, is_part, TRUE))) {
    stop_desk("`path` must be a workbook's name, a data frame, or several of either in a list.")
  }
  check_sheet_count(length(source))
  paths <- lapply(Filter(is.character, source), existing_file)
  check_upload_size(paths)
  check_sheet_count(length(source) - length(paths) + sum(vapply(paths, sheet_count, 0)))
  do.call(c, unname(Map(function(part, name, k) {
    if (is.character(part)) {
      return(file_sheets(part, name))
    }
    list(new_sheet(if (name == "") paste("Table", k) else name, as.data.frame(part)))
  }, source, rlang::names2(source), seq_along(source))))
}

open_sheets <- function(source, chosen) {
  sheets <- source_sheets(source)
  sheets <- Filter(function(sheet) NROW(sheet$table) > 0 && sheet$role != "guide", sheets)
  names <- make.unique(vapply(sheets, `[[`, "", "name"), " ")
  sheets <- Map(function(sheet, name) {
    sheet$name <- name
    if (sheet$role == "settings") {
      return(sheet)
    }
    sheet$columns <- name_columns(sheet, chosen)
    with_sheet_checked(sheet)
  }, sheets, names)

  headers <- unlist(lapply(sheets, function(sheet) names(sheet$table)))
  absent <- names(chosen)[!spaced_words(names(chosen)) %in% spaced_words(headers)]
  if (length(absent) > 0) {
    stop_desk("No sheet has the column ", listed_text(quote_text(absent)), ".")
  }
  sheets
}

new_sheet <- function(name, table, rows = seq_len(NROW(table))) {
  if (!is.null(table)) {
    if (prod(dim(table)) > upload_limits$cells) refuse_cell_count(name)
    table <- table[vapply(table, function(x) is.atomic(x) && is.null(dim(x)), TRUE)]
    table[] <- lapply(table, function(x) if (is.factor(x)) as.character(x) else x)
  }
  role <- sheet_role(name)
  if (any(spaced_words(names(table)) == "setting")) role <- "settings"
  list(name = one_line(name), table = if (length(table) > 0) table, rows = rows, role = role)
}

sheet_role <- function(name) {
  words <- spaced_words(name)
  # "Wolf control" is a treatment, and "Harvest and surveys" says nothing of a column.
  if (grepl(treatment_pattern, words)) {
    return("treatment")
  }
  role <- first_pattern(words, sheet_roles)
  mixed <- has_words(words, "and|surveys?|composition|classification|quotas?|tags|permits")
  if (is.na(role) || mixed) "data" else role
}

existing_file <- function(path) {
  if (!utils::file_test("-f", path)) {
    stop_desk(
      "There is no file ", quote_text(path), ".",
      advice = paste("R is looking in", getwd())
    )
  }
  normalizePath(path)
}

# By the first bytes; NA for text.
workbook_format <- function(path) {
  start <- paste(readBin(normalizePath(path), "raw", 4), collapse = "")
  c("xlsx", "xls")[match(start, c("504b0304", "d0cf11e0"))]
}

sheet_count <- function(path) if (is.na(workbook_format(path))) 1 else length(workbook_sheets(path))

# A text file's name stands for its sheet's, but is too loose to give it a role.
file_sheets <- function(path, name) {
  if (is.na(workbook_format(path))) {
    name <- tools::file_path_sans_ext(if (name == "") basename(path) else name)
    sheet <- read_sheet(path, NULL, name)
    if (grepl(" ", spaced_words(name)) && sheet$role != "settings") sheet$role <- "data"
    return(list(sheet))
  }
  names <- workbook_sheets(path)
  names <- names[vapply(names, sheet_role, "") != "guide"]
  lapply(names, function(name) {
    tryCatch(read_sheet(path, name, name), predation_error = function(error) {
      if (inherits(error, "predation_too_large")) stop(error)
      remark(list(sheet = name), "This sheet was left out. ", first_line(error), doubt = TRUE)
      new_sheet(name, NULL)
    })
  })
}

# readxl goes by a name's ending.
workbook_sheets <- function(path) {
  check_packages("readxl", "to read Excel files")
  copy <- tempfile(fileext = paste0(".", workbook_format(path)))
  on.exit(unlink(copy))
  file.copy(path, copy)
  tryCatch(readxl::excel_sheets(copy), error = refuse_workbook)
}

refuse_workbook <- function(error) {
  stop_desk(
    "The file is damaged, has a password, or is no Excel workbook.",
    advice = "Open it in your spreadsheet program, and save it as .xlsx."
  )
}

first_line <- function(condition) {
  one_line(cli::ansi_strip(rlang::cnd_header(condition)[1]))
}

# What the reader set aside becomes a finding. Text among numbers is dealt with column by column.
read_sheet <- function(path, sheet, name) {
  place <- list(sheet = name)
  heading <- ""
  read <- function(...) {
    within_cell_limit(read_field_data(path, sheet, ..., sheet_rows = TRUE), name)
  }
  table <- withCallingHandlers(
    tryCatch(read(), predation_empty = function(error) NULL),
    predation_warning = function(warning) {
      text <- first_line(warning)
      plain <- grepl("as totals or footnotes", text, fixed = TRUE)
      if (!inherits(warning, "predation_notes")) remark(place, text, doubt = !plain)
      rlang::cnd_muffle(warning)
    },
    message = function(message) {
      text <- one_line(cli::ansi_strip(conditionMessage(message)))
      if (grepl("above the column names", text, fixed = TRUE)) heading <<- text
      remark(place, text)
      rlang::cnd_muffle(message)
    }
  )
  result <- new_sheet(name, table, as.integer(rownames(table)))
  if (result$role == "settings" && !is.null(table)) {
    result$table <- hushed(read(text = names(table)))
  }
  c(result, list(strays = attr(table, "notes"), heading = heading))
}

sheet_place <- function(sheet, name = NULL, at = NULL) {
  headers <- sheet$columns$header[sheet$columns$name %in% name]
  list(sheet = sheet$name, row = sheet$rows[at], column = headers)
}

# One column by its name here, or NULL. With `text`, cells that were not numbers are put back.
sheet_column <- function(sheet, name, text = FALSE) {
  at <- match(name, sheet$columns$name)
  if (is.na(at)) {
    return(NULL)
  }
  values <- sheet$table[[at]]
  strays <- sheet$strays[sheet$strays$column == names(sheet$table)[at], ]
  if (text && NROW(strays) > 0) values <- replace(as.character(values), strays$row, strays$text)
  values
}

# The numbers in the column `at`. Text is a blank if the reader set it aside, and else an error.
sheet_numbers <- function(sheet, at, any_sign = FALSE) {
  header <- names(sheet$table)[at]
  place <- function(rows) list(sheet = sheet$name, row = sheet$rows[rows], column = header)
  values <- sheet$table[[at]]
  if (inherits(values, c("Date", "POSIXt"))) {
    refuse_at(place(NULL), quote_text(header), " holds dates, where numbers belong.")
  }
  is_switch <- sheet$columns$name[at] %in% c("treatment", "weather")
  if (is.character(values)) values <- sub("^([1-9]\\d{0,2}),(\\d{3})$", "\\1\\2", values)
  numbers <- if (is_switch) yes_no_values(values) else suppressWarnings(as.double(values))
  strays <- sheet$strays[sheet$strays$column == header, ]
  if (is_switch && NROW(strays) > 0) {
    numbers[strays$row] <- yes_no_values(strays$text)
    strays <- strays[is.na(numbers[strays$row]), ]
  }
  if (NROW(strays) > 0) {
    remark(
      place(strays$row), quote_text(header), " has ", listed_text(quote_text(unique(strays$text))),
      ", which is no number and is taken as blank.",
      doubt = TRUE
    )
  }
  bad <- which(!is.finite(numbers) & !is.na(values) & !trimws(values) %in% c("", "NA"))
  if (length(bad) > 0) {
    shown <- listed_text(quote_text(substr(unique(values[bad]), 1, 30)), most = 3)
    refuse_at(
      place(bad), quote_text(header), " must hold numbers, but has ", shown, ".",
      advice = "Write one number in a cell, or leave it empty. To leave the column out, rename it."
    )
  }
  bad <- which((numbers < 0 & !any_sign) | abs(numbers) > 1e9)
  if (length(bad) > 0) {
    refuse_at(
      place(bad), quote_text(header), " cannot be ", sprintf("%g", numbers[bad[1]]), ".",
      advice = "Leave a cell empty if its value is not known."
    )
  }
  numbers
}

# Says how renamed columns were read, and which were not.
mention_columns <- function(sheet) {
  columns <- sheet$columns
  place <- list(sheet = sheet$name)
  renamed <- !columns$name %in% c(NA, "ignore") &
    spaced_words(columns$header) != spaced_words(columns$name) & columns$name != sheet$role
  if (any(renamed)) {
    pairs <- paste(quote_text(columns$header[renamed]), "as", columns$name[renamed])
    remark(place, "Read ", listed_text(pairs, most = 20), ".")
  }
  unused <- is.na(columns$name)
  names <- desk_table("columns")$name
  distance <- utils::adist(spaced_words(columns$header), spaced_words(names))
  # Two letters that changed places are one slip.
  sorted <- function(x) vapply(strsplit(spaced_words(x), ""), function(x) toString(sort(x)), "")
  distance <- distance - (distance == 2 & outer(sorted(columns$header), sorted(names), `==`))
  nearest <- names[apply(distance, 1, which.min)]
  numeric <- vapply(sheet$table, is.numeric, TRUE)
  close <- apply(distance, 1, min) <= nchar(nearest) %/% 4 & !nearest %in% columns$name &
    any(c("year", "date") %in% columns$name) & !grepl("%", columns$header)
  for (k in which(unused & numeric & close)) {
    remark(
      place, quote_text(columns$header[k]), " was not used. If it is ", nearest[k], ", call it so.",
      doubt = TRUE
    )
  }
  words <- standard_words(columns$header)
  taken <- unused & numeric & !close & (has_words(words, "shot") | sheet$role == "harvest") &
    !has_words(words, "true|tags?|licen[cs]es?|permits?|hunters?|success|rate|days|effort|quota")
  if (any(taken)) {
    remark(
      place, listed_text(quote_text(columns$header[taken])), " was not used. If these are animals ",
      "shot, add them to cows_shot, bulls_shot or calves_shot.",
      doubt = TRUE
    )
  }
  moved <- unused & numeric & has_words(words, "(transplant|transloc|releas|augment|reloc)\\w*")
  moved[moved] <- vapply(sheet$table[moved], function(x) any(x != 0, na.rm = TRUE), TRUE)
  if (any(moved)) {
    remark(
      place, listed_text(quote_text(columns$header[moved])), " was not used: these models move ",
      "no animals in or out. Any that were moved count as births or deaths.",
      doubt = TRUE
    )
  }
  treated <- unused & grepl(treatment_pattern, words) & !has_words(words, "costs?|notes?")
  if (any(treated)) {
    remark(
      place, listed_text(quote_text(columns$header[treated])), " was not used. If it is a ",
      "treatment, write yes or no in each year, or move it to a sheet called Treatments.",
      doubt = TRUE
    )
  }
  rest <- unused & !taken & !moved & !treated & !(numeric & close)
  if (any(rest)) {
    remark(place, "Not used: ", listed_text(quote_text(columns$header[rest]), most = 20), ".")
  }
}
