# The gate that every table of field data passes, whether it came from read_field_data() or not.
# Its labels, years and counts are then read by core-labels.R, core-years.R and core-counts.R.

# Returns the table without its rows of totals, and with the columns that are `used` read. Until the
# `frame` ends, messages number the rows as the user's table does, and doubts are kept.
field_table <- function(data, used = list(), columns = NULL, optional = NULL, arg = arg_name(data),
                        frame = parent.frame()) {
  force(arg)
  data <- check_table(data, columns, arg, optional)
  open_sheet(frame)
  totals <- set_aside_totals(data)
  if (length(totals) > 0) {
    number_rows(seq_len(nrow(data))[-totals])
    data <- take_rows(data, -totals)
  }
  read_columns(data, used)
}

# For functions that also take their columns as they are.
optional_table <- function(data, used = list(), frame = parent.frame()) {
  if (!is.null(data)) {
    return(field_table(data, used, arg = "data", frame = frame))
  }
  open_sheet(frame)
  NULL
}

# A second table has its own row numbers, and adds to the first one's doubts.
open_sheet <- function(frame = parent.frame()) {
  doubts <- getOption("predation.sheet")$doubts %||% new.env(parent = emptyenv())
  rlang::local_options(predation.sheet = list(doubts = doubts), .frame = frame)
  pause_compiler(frame)
}

# A sheet's checks are not compiled (see zzz.R). R would stop to compile each on its second use,
# which takes longer than a small analysis does.
pause_compiler <- function(frame) {
  level <- compiler::enableJIT(0)
  if (level > 0) {
    do.call(on.exit, list(bquote(compiler::enableJIT(.(level))), add = TRUE), envir = frame)
  }
}

number_rows <- function(rows) {
  options(predation.sheet = replace(getOption("predation.sheet"), "rows", list(rows)))
}

user_rows <- function(rows) {
  numbers <- getOption("predation.sheet")$rows
  if (is.null(numbers) || !is.numeric(rows)) rows else numbers[rows]
}

# Warns once for each `subject`. A warning is easily missed, so its first line is also kept for the
# notes of the result.
doubt_sheet <- function(message, class, subject = NULL, .envir = parent.frame()) {
  doubts <- getOption("predation.sheet")$doubts %||% new.env(parent = emptyenv())
  note <- squish(cli::ansi_strip(cli::format_inline(message[[1]], .envir = .envir)))
  subject <- subject %||% note
  if (!subject %in% names(doubts$notes)) {
    doubts$notes <- c(doubts$notes, setNames(note, subject))
    warn_user(message, c(class, "predation_sheet"), .envir = .envir)
  }
}

sheet_notes <- function() unname(getOption("predation.sheet")$doubts$notes)

with_sheet_notes <- function(result) {
  result$notes <- c(result$notes, sheet_notes())
  result
}

# A fault in a column is looked for in the column itself, since `cows + yearlings` or `log(snow)`
# would hide it. `used` is a list of formulas, quosures and expressions.
read_columns <- function(data, used) {
  used <- lapply(used, function(x) if (rlang::is_formula(x)) as.list(unclass(x))[-1] else list(x))
  used <- Filter(Negate(rlang::is_missing), do.call(c, unname(used)))
  quoted <- unlist(Filter(rlang::is_string, used))
  named <- c(quoted, all.vars(as.expression(Filter(is.language, used))))
  named <- intersect(names(data), named)
  years <- named[is_year_name(named)]
  amounts <- named[!is_identifier_name(named)]
  for (name in named) {
    values <- data[[name]]
    if (!is_column(values)) next
    if (name %in% years) {
      data[[name]] <- read_year_column(values, name)
    } else if (is.numeric(values) && name %in% amounts) {
      doubt_codes(values, name)
    } else if (is_text(values)) {
      data[[name]] <- spelt_as(values, compared_text(used, name), name)
    }
  }
  data
}

is_identifier_name <- function(name) {
  makers <- "(collar|animal|device|tag)(id|serial(number)?)"
  words <- paste0("id|identifier|tag|collar|animal|code|name|", makers)
  grepl(paste0("(^|[^a-z])(", words, ")$"), fold_case(name))
}

# The labels that a column is tested against, as in `status == "dead"`, which must find "Dead" too.
compared_text <- function(expressions, column) {
  found <- character()
  while (length(expressions) > 0) {
    calls <- Filter(is.call, expressions)
    for (test in Filter(function(x) rlang::is_call(x, c("==", "!=", "%in%"), n = 2), calls)) {
      sides <- as.list(test)[-1]
      if (any(vapply(sides, identical, logical(1), as.name(column)))) {
        listed <- lapply(Filter(function(x) rlang::is_call(x, "c"), sides), as.list)
        found <- c(found, unlist(Filter(is.character, c(sides, unlist(listed)))))
      }
    }
    expressions <- do.call(c, lapply(calls, function(x) as.list(x)[-1]))
  }
  found
}

# For an error about a column that is not there.
columns_text <- function(data) {
  across <- sum(grepl("^X?(19|20)\\d\\d", names(data))) > 1
  bullets(paste0(
    "The columns are ", some_of(names(data), 20), ".",
    if (across) " For a row a year, read the file with `read_field_data(years_across = )`."
  ), "i")
}

# For a result that is built on others, whose own warnings may be long gone.
repeat_doubts <- function(results, part = "doubts") {
  for (doubt in unlist(lapply(results, `[[`, part))) doubt_sheet("{doubt}", "predation_earlier")
}
