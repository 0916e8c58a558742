# Writes a table as CSV that a spreadsheet opens safely and read_field_data() reads back.
# write.csv() would pass the text through the locale's encoding, and mangle what that lacks.

write_sheet <- function(table, path) {
  cells <- lapply(table, function(x) if (is.numeric(x)) exact_text(x) else quoted_cells(x))
  lines <- c(
    paste(quoted_cells(names(table)), collapse = ","), do.call(paste, c(unname(cells), sep = ","))
  )
  byte_order_mark <- as.raw(c(0xef, 0xbb, 0xbf))
  writeBin(c(byte_order_mark, charToRaw(paste0(lines, "\r\n", collapse = ""))), path)
}

# A lone dash is safe, and is the usual mark for "no unit".
quoted_cells <- function(text) {
  text <- sub("^(?!-$)(\\s*'*[-=+@])", "'\\1", as_utf8(text), perl = TRUE)
  ifelse(is.na(text), "", paste0("\"", gsub("\"", "\"\"", text, fixed = TRUE), "\""))
}
