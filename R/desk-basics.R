# The desk calls only what the package exports, so that a user's script can do whatever it does.
# These are the few checks and conditions that it needs of its own.

# The text is finished, and is never taken as a template.
stop_desk <- function(..., advice = NULL, class = NULL) {
  rlang::abort(c(paste0(...), i = advice), class = c(class, "predation_error"), call = NULL)
}

warn_desk <- function(lines) {
  rlang::warn(lines, class = c("predation_sheet", "predation_warning"))
}

check_desk_flag <- function(x, name) {
  if (!rlang::is_bool(x)) stop_desk("`", name, "` must be TRUE or FALSE.")
  isTRUE(x)
}

is_list_of <- function(x, test) is.null(x) || (rlang::is_bare_list(x) && all(vapply(x, test, TRUE)))

check_desk_choice <- function(x, choices, name) {
  if (!rlang::is_string(x) || !x %in% choices) {
    stop_desk("`", name, "` must be ", listed_text(dQuote(choices, FALSE), "or", Inf), ".")
  }
  unname(x)
}

# Returns the ending of a file that may be written.
check_destination <- function(path, endings, overwrite) {
  if (rlang::is_missing(rlang::maybe_missing(path)) || !rlang::is_string(path)) {
    stop_desk("`path` must be the name of a file, such as \"herd.", endings[1], "\".")
  }
  ending <- small_letters(tools::file_ext(path))
  if (!ending %in% endings) {
    stop_desk("`path` must end in ", listed_text(paste0(".", endings), "or"), ".")
  }
  if (!dir.exists(dirname(path))) stop_desk("There is no folder ", quote_text(dirname(path)), ".")
  if (dir.exists(path)) stop_desk(quote_text(path), " is a folder.")
  if (!check_desk_flag(overwrite, "overwrite") && file.exists(path)) {
    stop_desk(quote_text(path), " exists. Use `overwrite = TRUE` to replace it.")
  }
  ending
}

# Work is done on a draft, so that a failure leaves any older file whole.
deliver_file <- function(draft, path) {
  if (!suppressWarnings(file.copy(draft, path, overwrite = TRUE))) {
    stop_desk("Could not write ", quote_text(path), ". Is it open in another program?")
  }
  invisible(path)
}

# In RStudio this offers to install what is missing.
check_packages <- function(packages, purpose, version = NULL) {
  tryCatch(
    rlang::check_installed(packages, paste0(purpose, "."), version = version),
    rlib_error_package_not_found = function(error) {
      stop_desk(
        "You need ", listed_text(trimws(paste(packages, version))), " ", purpose, ".",
        advice = paste0("Run install.packages(", deparse1(packages), ").")
      )
    }
  )
}

desk_file <- function(name) system.file("desk", name, package = "predation", mustWork = TRUE)

desk_tables <- new.env(parent = emptyenv())

desk_table <- function(name) {
  rlang::env_cache(desk_tables, name, utils::read.csv(desk_file(paste0(name, ".csv"))))
}

stack_rows <- function(tables) {
  table <- do.call(rbind, unname(tables))
  rownames(table) <- NULL
  table
}

# Without the package's warnings and messages, for what reports them in its own way.
hushed <- function(code) {
  suppressMessages(suppressWarnings(code, classes = "predation_warning"))
}

# For a table that a result may not have.
if_any <- function(code) tryCatch(code, predation_error = function(error) NULL)

# Findings ---------------------------------------------------------------------------------------

# What reading a workbook has to say, about some `place`: a table of sheets, rows and columns. A
# note tells what was done; a doubt may change the answer.
remark <- function(place, ..., doubt = FALSE) {
  finding <- new_finding(if (doubt) "doubt" else "note", paste0(...), place)
  rlang::signal("", "predation_finding", finding = finding)
}

new_finding <- function(level, text, place = NULL) {
  place <- as.list(place)
  own <- place$sheet == place$sheet[1]
  data.frame(
    level = level, sheet = c(place$sheet, "")[1], rows = runs_of(place$row[own]),
    column = toString(unique(place$column[own])), text = text
  )
}

# Returns the `value` of the code, and its `findings`.
with_findings <- function(code) {
  findings <- list(new_finding("", "")[0, ])
  value <- withCallingHandlers(code, predation_finding = function(condition) {
    findings[[length(findings) + 1]] <<- condition$finding
  })
  list(value = value, findings = unique(stack_rows(findings)))
}

# 'Sheet "Surveys", rows 4, 7 to 9: ...'
finding_text <- function(findings) {
  rows <- ifelse(grepl(" ", findings$rows), ", rows ", ", row ")
  rows <- ifelse(findings$rows == "", "", paste0(rows, findings$rows))
  place <- paste0("Sheet ", quote_text(findings$sheet), rows, ": ")
  paste0(ifelse(findings$sheet == "", "", place), findings$text)
}

refuse_at <- function(place, ..., advice = NULL) {
  stop_desk(finding_text(new_finding("error", paste0(...), place)), advice = advice)
}
