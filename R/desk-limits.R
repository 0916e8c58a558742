# The most that fit_herd() reads; see ?predation. The page's own limits are in desk-app.R.

# A workbook unpacks to about five times the size of the same table as text.
upload_limits <- list(sheets = 60, text_mb = 10, unpacked_mb = 50, cells = 5e6, herds = 500)

refuse_size <- function(..., advice = NULL) {
  stop_desk(..., advice = advice, class = "predation_too_large")
}

check_sheet_count <- function(count) {
  if (count > upload_limits$sheets) {
    refuse_size(
      "There are ", count, " sheets or files, and the limit is ", upload_limits$sheets, ".",
      advice = "Put all the herds in one sheet, with a column called herd."
    )
  }
}

# From the files' sizes and a workbook's list of parts, so that nothing is unpacked.
check_upload_size <- function(paths) {
  shares <- vapply(paths, function(path) {
    if (workbook_format(path) %in% "xlsx") {
      unpacked_bytes(path) / upload_limits$unpacked_mb
    } else {
      file.size(path) / upload_limits$text_mb
    }
  }, 0)
  if (sum(shares) > 1e6) {
    refuse_size(
      "The files are too large. The limit is ", upload_limits$text_mb, " MB, or for .xlsx ",
      "workbooks ", upload_limits$unpacked_mb, " MB once unpacked.",
      advice = "Copy the herd's sheets alone to a new workbook."
    )
  }
}

# Pictures are never read.
unpacked_bytes <- function(path) {
  parts <- tryCatch(utils::unzip(path, list = TRUE), error = refuse_workbook)
  sum(parts$Length[!startsWith(parts$Name, "xl/media/")])
}

refuse_cell_count <- function(name) {
  refuse_size(
    "The sheet ", quote_text(name), " is too large. The limit is ", upload_limits$cells / 1e6,
    " million cells, counting the empty ones between the first and the last.",
    advice = "Copy the table alone to a new sheet."
  )
}

# A few far cells make a huge sheet of a tiny file. The reader plans on 100 bytes a cell, and
# refuses what will not fit in the memory limit before it reads.
within_cell_limit <- function(code, name) {
  bytes <- 100 * upload_limits$cells
  if (!isTRUE(getOption("predation.max_memory", Inf) > bytes)) {
    return(code)
  }
  rlang::local_options(predation.max_memory = bytes)
  tryCatch(code, predation_too_large = function(error) refuse_cell_count(name))
}

check_herd_count <- function(count) {
  if (count > upload_limits$herds) {
    refuse_size(
      "There are ", count, " herds, and the limit is ", upload_limits$herds, ".",
      advice = "Is the column of herds the right one?"
    )
  }
}
