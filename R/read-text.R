# A text file as a grid: a matrix of `cells`, and each row's number of `fields`.

gsub_bytes <- function(...) gsub(..., perl = TRUE, useBytes = TRUE)

read_text_grid <- function(path, delimiter, encoding) {
  check_file_size(file.size(path))
  text <- decode_text(read_bytes(path), encoding)
  text <- gsub_bytes("\\x1a\\s*$", "", text)
  text <- gsub_bytes("\\r\\n?", "\n", text)
  other_format <- "[\\x01-\\x08\\x0e-\\x1f]|^\\s*(<[?!a-zA-Z][^\\n]*>|%PDF|\\{\\\\rtf)"
  if (grepl(other_format, text, perl = TRUE, useBytes = TRUE)) refuse_format()
  # A table pasted from Markdown brings its fences, and the rule under its names.
  markdown <- paste0(
    "(?m)^[ \\t]*(?:(?:```|~~~)[`~]*\\w*|",
    "\\|?(?:[ \\t]*[-:]{3,}[ \\t]*\\|)+[-: \\t]*)[ \\t]*$"
  )
  text <- gsub_bytes(markdown, "", text)
  # Excel's own way to name the delimiter.
  declared <- delimiters[vapply(delimiters, function(x) {
    grepl(paste0("^\"?sep=[", x, "]\"?\\n"), text, perl = TRUE, useBytes = TRUE)
  }, logical(1))][1]
  if (!is.na(declared)) text <- sub("^[^\\n]*", "", text, perl = TRUE, useBytes = TRUE)
  if (!is.null(delimiter) && !check_string(delimiter) %in% c(delimiters, " ", ":")) {
    stop_input("{.arg delimiter} must be a comma, semicolon, tab, bar, colon or space.")
  }
  delimiter <- delimiter %||% if (is.na(declared)) guess_delimiter(text) else declared
  c(split_cells(text, delimiter), list(delimiter = delimiter))
}

refuse_format <- function() {
  stop_input(c(
    "This is neither a text table nor an Excel workbook.",
    i = "Save it as CSV or xlsx."
  ))
}

byte_order_marks <- c(
  fffe0000 = "UTF-32LE", `0000feff` = "UTF-32BE", efbbbf = "UTF-8", fffe = "UTF-16LE",
  feff = "UTF-16BE"
)

marked_encoding <- function(bytes) {
  marked <- byte_order_marks[startsWith(
    paste(utils::head(bytes, 4), collapse = ""), names(byte_order_marks)
  )]
  # Latin text in UTF-16 has a zero in every other byte.
  zeros <- rowMeans(matrix(utils::head(bytes, min(2000, length(bytes) %/% 2 * 2)) == 0, 2))
  c(marked, c("UTF-16BE", "UTF-16LE")[which(zeros > 0.5 & rev(zeros) < 0.1)], NA)[[1]]
}

decode_text <- function(bytes, encoding) {
  convert <- function(from) {
    text <- with_user_code(iconv(list(bytes), from, "UTF-8"), "read the file in that `encoding`")
    if (!is.na(text) && validUTF8(text)) gsub("\ufeff", "", text, fixed = TRUE, useBytes = TRUE)
  }
  stated <- if (is.null(encoding)) marked_encoding(bytes) else check_string(encoding)
  if (!is.na(stated)) {
    return(
      convert(stated) %||% stop_input(
        "The file is not valid {stated}. Set {.arg encoding}, or save it again as UTF-8."
      )
    )
  }
  if (length(grepRaw(as.raw(0), bytes, fixed = TRUE)) > 0) refuse_format()
  convert("UTF-8") %||% check_western(convert("CP1252"))
}

# A file cannot say which old code page it is in. Windows-1252 is taken unless it reads as nonsense.
check_western <- function(text) {
  advice <- "Set {.arg encoding}, such as {.val macintosh} or {.val CP1250}, or save it as UTF-8."
  if (is.null(text)) stop_input(c("The file is neither UTF-8 nor Windows-1252.", i = advice))
  Encoding(text) <- "UTF-8"
  lines <- strsplit(text, "[\r\n]")[[1]]
  words <- unique(unlist(strsplit(lines[grepl("[^ -~\t]", lines)], "[ \t,;|\"]+")))
  words <- words[grepl("[^ -~]", words)]
  symbol <- paste0(
    "[\u0192\u201a\u201e\u2020\u2021\u02c6\u2030\u2039\u203a\u02dc",
    "\u00a1-\u00a9\u00ac\u00af\u00b6\u00b8\u00b9]"
  )
  nonsense <- paste0(
    "[^ -~]{4}|\u00c3[^ -~]|[a-z][\u00c0-\u00de\u0152\u0160\u0178\u017d]|[A-Za-z]", symbol, "|",
    symbol, "[a-z]"
  )
  odd <- words[grepl(nonsense, words, perl = TRUE)]
  if (length(odd) > 0) {
    stop_input(
      c("The file's encoding is unclear: as Windows-1252 it has {.val {odd[1]}}.", i = advice),
      "predation_ambiguous"
    )
  }
  inform_user(
    "Reading the file as Windows-1252. If {.val {words[1]}} looks wrong, set {.arg encoding}."
  )
  text
}

# In order of preference, since commas also turn up inside numbers and notes.
delimiters <- c("\t", ";", "|", ",")

guess_delimiter <- function(text) {
  start <- rawToChar(utils::head(charToRaw(text), 2e5))
  agreement <- vapply(delimiters, function(delimiter) {
    fields <- count_fields(shield_quotes(start, delimiter), delimiter)
    counts <- tabulate(fields)[-1]
    # Rows may be ragged, so every row that is split at all counts for something.
    max(counts, 0) + sum(counts)
  }, 0)
  delimiters[which.max(agreement)]
}

# R's reader lets a quote open anywhere, so that 5" of snow would swallow the rows after it. Quotes
# that do not enclose a whole cell are hidden from it.
shield_quotes <- function(text, delimiter) {
  edge <- paste0("\\n\\", if (delimiter == "\t") "t" else delimiter)
  quoted <- paste0("(?<![^", edge, "]) *\"(?:[^\"]++|\"\")*+\" *(?![^", edge, "])")
  gsub_bytes(paste0(quoted, "(*SKIP)(*FAIL)|\""), "\001", text)
}

from_text <- function(text, read, ...) {
  connection <- rawConnection(c(charToRaw(text), charToRaw("\n")))
  on.exit(close(connection))
  read(connection, quote = "\"", comment.char = "", blank.lines.skip = FALSE, ...)
}

count_fields <- function(text, delimiter) {
  fields <- from_text(text, utils::count.fields, sep = delimiter)
  pmax(fields[!is.na(fields)], 1L)
}

split_cells <- function(text, delimiter) {
  text <- shield_quotes(text, delimiter)
  fields <- count_fields(text, delimiter)
  check_memory(30 * length(fields) * max(fields), "This table", "Check the `delimiter`.")
  values <- from_text(
    text, scan,
    what = "", sep = delimiter, na.strings = character(), quiet = TRUE,
    encoding = "UTF-8"
  )
  if (length(values) != sum(fields)) {
    stop_input("The file's quotes do not pair up, so its cells cannot be told apart.")
  }
  shielded <- grep("\001", values, fixed = TRUE)
  values[shielded] <- gsub("\001", "\"", values[shielded], fixed = TRUE)
  row <- rep(seq_along(fields), fields)
  warn_swallowed(values, row, delimiter, max(fields))
  cells <- matrix("", length(fields), max(fields))
  cells[cbind(row, sequence(fields))] <- values
  list(cells = cells, fields = fields)
}

warn_swallowed <- function(values, row, delimiter, width) {
  long <- grep("\n", values, fixed = TRUE)
  inside <- lengths(strsplit(values[long], delimiter, fixed = TRUE))
  suspect <- row[long[inside >= max(width, 2)]]
  if (length(suspect) > 0) {
    warn_user(
      "A quoted cell in sheet {rows_text(suspect)} seems to hold other rows. Is a quote missing?"
    )
  }
}
