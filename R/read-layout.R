# Finds the table within a grid. Returns its column `names`, its `cells`, which of them are `exact`,
# and the `sheet_row` of each row.

clean_cells <- function(text) {
  # Most cells are tidy, and looking is far quicker than replacing.
  untidy <- grep("[^ -~]|^[ =']| $|  ", text, perl = TRUE, useBytes = TRUE)
  text[untidy] <- by_distinct(text[untidy], function(text) {
    text <- ascii_numbers(squish(gsub("[\u200b\u00ad]", "", text, perl = TRUE)))
    # ="007" and '007 are how spreadsheets are told to keep a leading zero.
    # An apostrophe also keeps text from being run as a formula.
    sub("^=\"([^\"]*)\"$|^'(\\d[\\d.,/-]*|'*[-=+@].*)$", "\\1\\2", text, perl = TRUE)
  })
  text
}

# Whether each text is one of some `words` in small letters, whatever its case and kind of dash.
is_one_of <- function(text, words) {
  found <- nchar(text) %in% nchar(words)
  found[found] <- by_distinct(text[found], function(x) {
    chartr("\u2013\u2014", "--", fold_case(x)) %in% words
  })
  found
}

is_missing_text <- function(text, na) is_one_of(text, c("", na))

find_table <- function(grid, header, na) {
  cells <- clean_cells(grid$cells)
  filled <- cells != ""
  rows <- which(rowSums(filled) > 0)
  if (length(rows) == 0) {
    stop_input("The file has no cells with anything in them.", "predation_empty")
  }
  main <- main_columns(filled)
  heading <- find_header(cells[, main, drop = FALSE], header, rows, na)
  top <- max(heading)
  if (length(heading) > 1) {
    cells[top, ] <- joined_names(cells[heading, , drop = FALSE])
    filled[top, ] <- cells[top, ] != ""
    grid$fields[top] <- max(grid$fields[heading])
  }
  beside <- side_columns(cells, main, top)
  if (length(beside) > 0) {
    set_aside(
      cells[, beside, drop = FALSE], which(rowSums(filled[, beside, drop = FALSE]) > 0),
      paste("in", some_of(column_letters()[beside]), "only: a block beside the table"), warn_user
    )
    cells[, beside] <- ""
    filled[, beside] <- FALSE
    rows <- which(rowSums(filled) > 0)
  }
  if (is.null(header)) set_aside(cells, rows[rows < min(heading)], "above the column names")
  names <- if (top > 0) cells[top, ] else character(ncol(cells))
  rows <- data_rows(cells, rows[rows > top], names, na)
  if (length(rows) == 0) {
    stop_input("The file has column names, but no rows of data.", "predation_empty")
  }

  columns <- which(names != "" | colSums(filled[rows, , drop = FALSE]) > 0)
  if (top > 0) warn_ragged(grid$fields, filled, rows, top)
  names <- ifelse(names == "", paste0("column", seq_along(names)), names)[columns]
  if (anyDuplicated(names)) {
    inform_user(
      "{.field {unique(names[duplicated(names)])}} name{?s/} more than one column, so the repeats
        are numbered."
    )
  }
  list(
    names = make.unique(names, "_"), cells = cells[rows, columns, drop = FALSE], sheet_row = rows,
    exact = (grid$exact %||% (filled & FALSE))[rows, columns, drop = FALSE],
    delimiter = grid$delimiter, serial_shift = grid$serial_shift %||% 0
  )
}

# Empty columns divide a sheet into blocks. Each column's block, or 0 if it is empty.
column_blocks <- function(filled) {
  used <- colSums(filled) > 0
  cumsum(used & !c(FALSE, used[-length(used)])) * used
}

# The fullest block, and any other that runs down nearly as many rows.
main_columns <- function(filled) {
  block <- column_blocks(filled)
  height <- vapply(seq_len(max(block)), function(k) {
    sum(rowSums(filled[, block == k, drop = FALSE]) > 0)
  }, 0)
  fullest <- which.max(rowsum(colSums(filled)[block > 0], block[block > 0]))
  which(block %in% which(height >= 0.75 * height[fullest] & seq_along(height) <= fullest))
}

# Other blocks are summaries or notes, unless the header names them as it would columns of data.
side_columns <- function(cells, main, top) {
  if (top == 0) {
    return(integer())
  }
  block <- column_blocks(cells != "")
  names <- cells[top, ]
  named <- names != "" & (!looks_like_value(names) | grepl("^(19|20)\\d\\d$", names))
  aside <- Filter(function(k) {
    own <- block == k
    !any(named[own]) || (sum(own) > 1 && any(!named[own] & names[own] != ""))
  }, setdiff(block[-main], 0))
  # One column with no name is kept, as it may be the rows' labels.
  which(block %in% aside[tabulate(block)[aside] > 1])
}

set_aside <- function(cells, rows, what, say = inform_user) {
  if (length(rows) > 0) {
    first <- cells[rows[1], ]
    first <- strtrim(paste(first[first != ""], collapse = " | "), 60)
    say(c("Set aside sheet {rows_text(rows)}, {what}.", " " = "{first}"))
  }
}

looks_like_value <- function(text) {
  !is.na(number_values(text, ".")) | !is.na(number_values(text, ",")) |
    rowSums(!is.na(date_readings(text))) > 0
}

data_rows <- function(cells, rows, names, na) {
  known <- matrix(!is_missing_text(cells, na), nrow(cells))
  hollow <- rows[rowSums(known)[rows] == 0 & length(names) > 1]
  set_aside(cells, hollow, "with every value missing")
  rows <- setdiff(rows, hollow)
  named <- which.max(names != "")
  repeats <- rows[cells[rows, named] == names[named]]
  repeats <- repeats[colSums(t(cells[repeats, , drop = FALSE]) != names) == 0]
  set_aside(cells, repeats, "repeating the column names")
  rows <- setdiff(rows, repeats)
  if (length(rows) > 1 && is_units_row(
    cells[rows[1], ], cells[utils::head(rows[-1], 20), , drop = FALSE]
  )) {
    set_aside(cells, rows[1], "as units or a second row of names")
    rows <- rows[-1]
  }
  ending <- trailing_rows(cells, rows, sum(names != ""))
  set_aside(cells, ending, "as totals or footnotes", warn_user)
  rows <- setdiff(rows, ending)
  setdiff(rows, total_rows(cells, rows, names))
}

total_rows <- function(cells, rows, names) {
  columns <- setNames(lapply(seq_along(names), function(k) cells[rows, k]), names)
  totals <- find_totals(columns, lapply(columns, function(text) {
    values <- by_distinct(text, function(x) {
      readings <- number_readings(x)
      readings[, max(evident_decimal(readings), 1, na.rm = TRUE)]
    })
    if (sum(!is.na(values)) > sum(text != "") / 2) values
  }))
  if (nrow(totals) > 0) warn_totals(totals, function(at) paste("sheet", rows_text(rows[at])))
  rows[totals$row]
}

# Words above every one of several columns of values, or nothing but brackets.
is_units_row <- function(first, below) {
  valued <- colSums(matrix(looks_like_value(as.vector(below)), nrow(below))) > nrow(below) / 2
  words <- grepl("[\\p{L}%]", first, perl = TRUE) & !looks_like_value(first) &
    !grepl("^n.?a", fold_case(first))
  all(grepl("^([([].*[])])?$", first)) || (sum(valued) > 1 && all(words[valued]))
}

trailing_rows <- function(cells, rows, width) {
  last <- utils::tail(rows[-1], 20)
  aside <- vapply(last, function(row) {
    own <- cells[row, cells[row, ] != ""]
    total <- grepl("^(grand |sub)?(totals?|sum|mean|average):?$", fold_case(own[1]))
    total || (width > 1 && length(own) == 1 && grepl(
      "^[#*]|: |\\S+ \\S+ \\S+|^\\(?\\d+ (rows|records)", own
    ))
  }, logical(1))
  last[rev(cumprod(rev(aside))) == 1]
}

# A stray delimiter pushes a row's later cells one column along; a lost one pulls them back.
warn_ragged <- function(fields, filled, rows, top) {
  long <- rows[rowSums(filled[rows, -seq_len(fields[top]), drop = FALSE]) > 0]
  if (length(long) > 0) {
    stop_input(c(
      "Sheet {rows_text(long)} {cli::qty(length(long))}{?has/have} more cells than there are
        column names.",
      i = "Look for a delimiter inside a number or a note, and quote that cell; or name the column."
    ))
  }
  short <- rows[fields[rows] < max(which(filled[top, ]))]
  if (length(short) > 0) {
    warn_user(
      "Sheet {rows_text(short)} {cli::qty(length(short))}{?has/have} fewer cells than there are
        column names; the last ones are taken as missing."
    )
  }
}
