# Returns the path, invisibly.
write_file <- function(bytes, path, overwrite) {
  path <- check_string(path)
  if (!check_flag(overwrite) && file.exists(path)) {
    stop_input("{.file {path}} exists. Use {.code overwrite = TRUE} to replace it.")
  }
  if (!dir.exists(dirname(path))) stop_input("There is no folder {.file {dirname(path)}}.")
  with_user_code(suppressWarnings(writeBin(bytes, path)), "write the file")
  invisible(path)
}

# Writes a table as CSV that a spreadsheet opens safely and read_field_data() reads back.
# write.csv() would pass the text through the locale's encoding, and mangle what that lacks.
write_sheet <- function(table, path, overwrite) {
  cells <- lapply(table, function(x) if (is.numeric(x)) exact_text(x) else quoted_cells(x))
  lines <- c(
    paste(quoted_cells(names(table)), collapse = ","), do.call(paste, c(unname(cells), sep = ","))
  )
  byte_order_mark <- as.raw(c(0xef, 0xbb, 0xbf))
  write_file(c(byte_order_mark, charToRaw(paste0(lines, "\r\n", collapse = ""))), path, overwrite)
}

# A lone dash is safe, and is the usual mark for "no unit".
quoted_cells <- function(text) {
  text <- sub("^(?!-$)(\\s*'*[-=+@])", "'\\1", as_utf8(text), perl = TRUE)
  ifelse(is.na(text), "", paste0("\"", gsub("\"", "\"\"", text, fixed = TRUE), "\""))
}
