# What readxl does not tell about a workbook: its date system, and where its cells lie.

workbook_part <- function(path, name) {
  listing <- utils::unzip(path, list = TRUE)
  size <- listing$Length[match(name, listing$Name)]
  if (is.na(size)) {
    return("")
  }
  connection <- unz(path, name, "rb")
  on.exit(close(connection))
  or_null(rawToChar(readBin(connection, "raw", size))) %||% ""
}

xml_tags <- function(xml, pattern) {
  regmatches(xml, gregexpr(pattern, xml, perl = TRUE, useBytes = TRUE))[[1]]
}

xml_attribute <- function(tags, name) {
  captured(tags, paste0("\\s(?:\\w+:)?", name, "\\s*=\\s*[\"']([^\"']*)"))[, 1]
}

counts_from_1904 <- function(path, format) {
  if (format == "xlsx") {
    workbook <- workbook_part(path, "xl/workbook.xml")
    return(grepl("\\sdate1904\\s*=\\s*[\"'](1|true)", workbook, useBytes = TRUE))
  }
  # In the older format it is record 0x22, of two bytes, soon after the workbook's opening record.
  bytes <- read_bytes(path)
  opening <- c(grepRaw(as.raw(c(0x09, 0x08, 0x10, 0, 0, 0x06, 0x05, 0)), bytes, fixed = TRUE), 1)[1]
  record <- grepRaw(as.raw(c(0x22, 0, 0x02, 0)), bytes, offset = opening, fixed = TRUE)
  length(record) == 1 && bytes[record + 4] == 1
}

# The row and column of every cell that holds something.
filled_cells <- function(path, format, sheet) {
  if (format == "xls") {
    # At most 65,536 rows of 256, so reading them all as text is cheap.
    cells <- suppressWarnings(read_cells(path, sheet, type = "text"))
    filled <- which(!is.na(cells), arr.ind = TRUE, useNames = FALSE)
    return(list(row = filled[, 1], column = filled[, 2]))
  }
  sheets <- xml_tags(workbook_part(path, "xl/workbook.xml"), "<(\\w+:)?sheet\\s[^>]*>")
  links <- xml_tags(workbook_part(path, "xl/_rels/workbook.xml.rels"), "<Relationship\\s[^>]*>")
  target <- xml_attribute(links, "Target")[
    match(xml_attribute(sheets, "id")[sheet], xml_attribute(links, "Id"))
  ]
  xml <- workbook_part(path, paste0("xl/", sub("^/?(xl/)?", "", target)))
  tags <- xml_tags(xml, "<(\\w+:)?c\\s[^>]*(?<!/)>(?!\\s*</)")
  address <- captured(xml_attribute(tags, "r"), "^([A-Z]{1,3})(\\d+)$")
  list(row = as.double(address[, 2]), column = match(address[, 1], column_letters()))
}

column_letters <- function() {
  longer <- function(shorter) paste0(rep(shorter, each = 26), LETTERS)
  c(LETTERS, longer(LETTERS), longer(longer(LETTERS)))
}

# The rows and columns worth reading (NA if unknown), and the addresses of cells left beyond them.
# readxl fills in the whole rectangle up to the last cell, which one slip can make enormous.
sheet_extent <- function(path, format, sheet) {
  cells <- filled_cells(path, format, sheet)
  if (length(cells$row) == 0 || anyNA(cells$row + cells$column)) {
    return(list(rows = NA, columns = NA))
  }
  before_gap <- function(positions, gap) {
    used <- sort(unique(positions))
    beyond <- length(positions) - cumsum(tabulate(match(positions, used)))
    used[which(c(diff(used), Inf) > gap & beyond <= min(20, length(positions) / 4))[1]]
  }
  rows <- before_gap(cells$row, 1000)
  columns <- before_gap(cells$column[cells$row <= rows], 100)
  stray <- cells$row > rows | cells$column > columns
  list(
    rows = rows, columns = columns,
    strays = sprintf("%s%d", column_letters()[cells$column[stray]], as.integer(cells$row[stray]))
  )
}
