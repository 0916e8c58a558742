# The made-up workbooks in tests/testthat/fixtures. Needs the openxlsx package.
fixture <- function(name) file.path("tests", "testthat", "fixtures", name)

clean <- data.frame(
  tag = c("007", "012", "031"), area = c("Rivi\u00e8re", "K\u00fcste", "North; upper"),
  `last seen` = as.Date(c("2011-05-17", "2011-06-03", "2012-01-02")), mass = c(61.5, NA, 1072.25),
  check.names = FALSE
)
as_text <- replace(
  clean, 3:4, list(c("17-May-11", "03-Jun-11", "40910"), c("61.5", "n/a", "1,072.25"))
)
openxlsx::write.xlsx(
  list(About = "Read me", typed = clean, text = as_text), fixture("sheets.xlsx"),
  startRow = 3, startCol = 2
)
openxlsx::write.xlsx(data.frame(a = c(1.234, 2.5), b = c("1,5", "2,5")), fixture("commas.xlsx"))

book <- openxlsx::buildWorkbook(data.frame(captured = c(39218, 39235), x = c(39218, 39235)))
book$workbook$workbookPr <- "<workbookPr date1904=\"1\"/>"
openxlsx::saveWorkbook(book, fixture("from-1904.xlsx"), overwrite = TRUE)

book <- openxlsx::buildWorkbook(clean)
openxlsx::writeData(book, 1, "x", startCol = 26, startRow = 1048576)
openxlsx::writeData(book, 1, "y", startCol = 16384, startRow = 2)
openxlsx::saveWorkbook(book, fixture("stray-cells.xlsx"), overwrite = TRUE)
