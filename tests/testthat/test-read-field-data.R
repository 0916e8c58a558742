clean <- data.frame(
  tag = c("007", "012", "031"), area = c("Rivi\u00e8re", "K\u00fcste", "North; upper"),
  `last seen` = as.Date(c("2011-05-17", "2011-06-03", "2012-01-02")), mass = c(61.5, NA, 1072.25),
  check.names = FALSE
)
clean_lines <- c(
  "tag,area,last seen,mass", "007,Rivi\u00e8re,2011-05-17,61.5", "012,K\u00fcste,2011-06-03,",
  "031,North; upper,2012-01-02,1072.25"
)

read_lines <- function(lines, ..., saved_as = "UTF-8", mark = NULL, ending = "\n") {
  path <- withr::local_tempfile(fileext = ".csv")
  writeBin(
    c(
      as.raw(mark),
      iconv(paste0(lines, ending, collapse = ""), "UTF-8", saved_as, toRaw = TRUE)[[1]]
    ), path
  )
  read_field_data(path, ...)
}
read_column <- function(..., name = "x", options = list()) {
  do.call(
    read_lines, c(list(paste(c("n", seq_along(c(...))), c(name, ...), sep = "\t")), options)
  )[[2]]
}

test_that("encodings and line endings give the same table", {
  expect_identical(read_lines(clean_lines), clean)
  expect_identical(read_lines(clean_lines, mark = c(0xef, 0xbb, 0xbf), ending = "\r\n"), clean)
  expect_identical(read_lines(clean_lines, saved_as = "UTF-16LE", mark = c(0xff, 0xfe)), clean)
  expect_identical(read_lines(clean_lines, saved_as = "UTF-16BE", ending = "\r"), clean)
  expect_message(
    expect_identical(read_lines(clean_lines, saved_as = "CP1252"), clean), "Windows-1252"
  )
  expect_refusal(read_lines(clean_lines, saved_as = "macintosh"), "encoding")
  expect_identical(read_lines(clean_lines, saved_as = "macintosh", encoding = "macintosh"), clean)
  expect_refusal(read_lines(c("a,b", "\u0432\u043e\u043b\u043a,1"), saved_as = "CP1251"), "unclear")
})

test_that("a sheet as a European spreadsheet saves it gives the same table", {
  messy <- c(
    "sep=;", "Collars 2011;;;;", ";;;;", " tag ;area;;last  seen;mass", ";;;;(kg)",
    "=\"007\"; Rivi\u00e8re\u00a0;;17.05.2011;61,5", "", "012;K\u00fcste;;03.06.2011;N/A",
    " tag ;area;;last  seen;mass", "'031;\"North; upper\";;02.01.2012;1.072,25", "-;-;;-;-",
    "Total;;;;1.133,75"
  )
  expect_warning(table <- suppressMessages(read_lines(messy)), "row 12, as totals")
  expect_identical(table, clean)
})

test_that("a workbook gives the same table, from typed cells or from text", {
  skip_if_not_installed("readxl")
  path <- test_path("fixtures", "sheets.xlsx")
  expect_message(expect_identical(read_field_data(path), clean), "typed")
  expect_identical(suppressMessages(read_field_data(path, "text")), clean)
  renamed <- withr::local_tempfile(fileext = ".csv")
  file.copy(path, renamed)
  expect_identical(read_field_data(renamed, 2), clean)
  expect_refusal(read_field_data(path, "kills"), "typed")
  expect_equal(
    read_field_data(test_path("fixtures", "commas.xlsx")),
    data.frame(a = c(1.234, 2.5), b = c(1.5, 2.5))
  )
})

test_that("day numbers follow the workbook's own date system", {
  skip_if_not_installed("readxl")
  path <- test_path("fixtures", "from-1904.xlsx")
  expect_warning(table <- suppressMessages(read_field_data(path)), "x.*1904")
  expect_equal(table$captured, as.Date(c("2011-05-17", "2011-06-03")))
  expect_equal(suppressMessages(read_field_data(path, dates = "x"))$x, table$captured)
  # readxl ships the same workbooks in both formats.
  system_of <- function(format) {
    vapply(c("type-me", "datasets"), function(name) {
      counts_from_1904(readxl::readxl_example(paste0(name, ".", format)), format)
    }, logical(1))
  }
  expect_identical(system_of("xls"), system_of("xlsx"))
  expect_setequal(system_of("xls"), c(TRUE, FALSE))
})

test_that("stray cells far from the table are named, and do not size it", {
  skip_if_not_installed("readxl")
  withr::local_options(predation.max_memory = 1e6)
  expect_warning(
    table <- read_field_data(test_path("fixtures", "stray-cells.xlsx")), "XFD2, Z1048576"
  )
  expect_identical(table, clean)
})

test_that("numbers are read by the evidence of their column, or the user is asked", {
  expect_equal(
    read_column("1,234", "12.5", "\u22123", "1 200", "1e-3", "+.5"),
    c(1234, 12.5, -3, 1200, 0.001, 0.5)
  )
  expect_equal(read_column("1,234", "12,5"), c(1.234, 12.5))
  expect_equal(read_column("1.234", "2"), c(1.234, 2))
  expect_message(expect_equal(read_column("1,183", "538"), c(1183, 538)), "decimal")
  expect_refusal(read_column("1,234", "2"), "could be 1234 or 1.234")
  expect_equal(read_column("1,234", "2", options = list(decimal = ",")), c(1.234, 2))
  expect_refusal(read_lines(c("a;b", "x;1.234", "y;2")), "decimal")
  expect_message(
    expect_identical(read_column("26%", "4.4 %", "0"), c(0.26, 0.044, 0)), "proportions"
  )
  expect_warning(read_column("5", "-999"), "add it to `na`")
})

test_that("identifiers stay text", {
  for (ids in list(
    c("007", "12"), c("101", "102", "F12"), c("12E3", "14"), c("1234567890123456789", "1"),
    c("F", "F")
  )) {
    expect_identical(read_column(ids), ids)
  }
  expect_identical(read_column("1", "2", options = list(text = "x")), c("1", "2"))
  expect_identical(read_column("01", "02", options = list(numbers = "x")), c(1, 2))
  expect_identical(read_column("TRUE", "false", ""), c(TRUE, FALSE, NA))
})

test_that("notes among numbers or dates are reported by row, and kept", {
  lines <- c(
    "Ages", "age,when", "4,2011-05-17", "ck card,2011-05-18", "12?,2011-02-30", "7,2011-05-20", "9,"
  )
  expect_warning(
    table <- suppressMessages(read_lines(lines)), "ck card.*rows 2, 3 \\(sheet rows 4, 5\\)"
  )
  expect_equal(table$age, c(4, NA, NA, 7, 9))
  expect_equal(attr(table, "notes")$text, c("ck card", "12?", "2011-02-30"))
})

test_that("the order of dates comes from the column, then the file, then the user", {
  expect_equal(read_lines(c("a,b", "01/02/2011,13/02/2011"))$a, as.Date("2011-02-01"))
  expect_refusal(read_column("01/02/2011", "03/04/2011"), "date_order")
  expect_equal(read_column("01/02/2011", options = list(date_order = "mdy")), as.Date("2011-01-02"))
  expect_message(
    expect_equal(read_column("40680", name = "captured"), as.Date("2011-05-17")), "Excel"
  )
  expect_message(expect_equal(read_column("40680", "40681", "40690")[1], 40680), "`dates`")
  expect_equal(read_column("2011-05-17 14:30"), as.POSIXct("2011-05-17 14:30", tz = "UTC"))
})

test_that("quotes and ragged rows lose nothing in silence", {
  expect_equal(
    read_lines(c("n,note", "1,5\" of snow", "2,\"a \"\"big\"\"", "one\"", "3,8\" deep"))$note,
    c("5\" of snow", "a \"big\" one", "8\" deep")
  )
  expect_refusal(read_lines(c("n,mass", "1,61.5", "2,1,072", "3,58")), "row 3 has more cells")
  expect_warning(read_lines(c("n,a,b", "1,2,3", "2,3")), "row 3 has fewer")
  expect_warning(read_lines(c("n,note", "1,\"open", "2,x", "3,shut\"", "4,y")), "quote missing")
  expect_message(expect_named(read_lines(c("a,a,b", "1,2,3")), c("a", "a_1", "b")), "more than one")
  expect_named(read_lines(c(",name,sex", "1,Ada,F")), c("column1", "name", "sex"))
})

test_that("what is not a table is refused, with the reason", {
  expect_refusal(read_field_data("no-such-file.csv"), "no file")
  expect_refusal(read_lines("a,b"), "no rows")
  expect_refusal(read_lines(c(",", ",")), "no cells")
  expect_refusal(read_lines(c("1,2.5", "2,3.5")), "`header`")
  expect_equal(read_lines(c("1,2.5", "2,3.5"), header = 0)$column2, c(2.5, 3.5))
  expect_refusal(read_lines("<html><table>"), "neither")
  expect_refusal(read_lines("a", mark = c(0x50, 0x4b, 3, 4)), "workbook|readxl")
  withr::local_options(predation.max_memory = 1000)
  expect_error(read_lines(clean_lines), class = "predation_too_large")
})

test_that("the example sheets go straight into their analyses", {
  example <- function(name) {
    quietly(read_field_data(system.file("extdata", name, package = "predation")))
  }
  expect_equal(vital_rates(example("rates.csv")), vital_rates(dall_sheep))
  expect_equal(example("kills.csv")$abundance[1:2], c(152, 1040))
  expect_equal(
    nrow(
      tidy(
        check_histories(
          collar(captured, `last seen`, fate, "alive", id = tag), example("collars.csv")
        )
      )
    ), 0
  )
})

test_that("the untouched workbook gives the tidied series, and the necropsy sheet its notes", {
  skip_if_not_installed("readxl")
  workbook <- field_file("Data_wolves_moose_Isle_Royale_June2019.xlsx")
  series <- quietly(read_field_data(workbook))
  expect_equal(series[1:5], field_data("isle_royale_annual.csv")[1:5], ignore_attr = TRUE)
  necropsies <- quietly(read_field_data(field_file("isle_royale_necropsy_excerpt.csv")))
  expect_equal(
    quietly(read_field_data(workbook, "2. autopsy file")), necropsies,
    ignore_attr = TRUE
  )
  typed <- field_data("isle_royale_necropsy_excerpt.csv")$yod
  notes <- subset(attr(necropsies, "notes"), column == "yod")
  expect_equal(notes$row[notes$text == "ck card"], which(typed == "ck card"))
  expect_equal(necropsies$yod, suppressWarnings(as.numeric(typed)))
})

test_that("the caribou sheet goes from file to annual mortality, with its impossible rows named", {
  sheet <- read_field_data(field_file("CollarFates4CL-RS_201230.csv"))
  expect_warning(
    years <- suppressMessages(split_histories(
      collar(rstart_dat, rend_dat, mortcaus, censored = "FADE", id = animal_id, invalid = "drop"),
      sheet, "06-01"
    )),
    "183 \\(CN095Ca\\).*218.*235.*252.*265"
  )
  fit <- cause_mortality(~agecl, subset(years, agecl == "A"))
  adults <- subset(sheet, agecl == "A" & rend_dat > rstart_dat)
  expect_equal(glance(fit)$deaths, sum(adults$mortcaus != "FADE"))
  expect_equal(glance(fit)$time.at.risk, sum(as.double(adults$rend_dat - adults$rstart_dat)))
  expect_near(coef(fit)[1], exp(-365 * glance(fit)$deaths / glance(fit)$time.at.risk), 0.005)
})

test_that("Markdown fences and full-width digits are read", {
  expected <- data.frame(id = c("a", "b"), n = c(12, 3.5))
  expect_equal(
    read_lines(c("```csv", "id,n", "a,\uff11\uff12", "b,\uff13\uff0e\uff15", "```")), expected
  )
  expect_equal(read_lines(c("| id | n |", "|---|--:|", "| a | 12 |", "| b | 3.5 |")), expected)
})

test_that("a block beside the table, or a column with no name, does not move the header", {
  rows <- c("1,F,2,bear", "2,M,5,wolf", "3,F,9,bear", "4,M,3,eagle")
  table <- read_lines(c("id,sex,days,cause", rows))
  for (heading in c("area,caught,died", "area,2019,2020", "area,1,2")) {
    beside <- c(",,,,", ",,,,", paste0(",,", heading), ",,north,7,12", ",,,,")
    expect_warning(read <- read_lines(paste0(c("id,sex,days,cause", rows), beside)), "beside")
    expect_identical(read, table)
    touching <- quietly(read_lines(paste0(c("id,sex,days,cause", rows), sub(",", "", beside))))
    expect_identical(touching[1:4], table)
  }
  expect_identical(setNames(read_lines(c("id,,days,cause", rows)), names(table)), table)
  expect_identical(setNames(read_lines(c("id,sex,,cause", rows)), names(table)), table)
})

test_that("known-fate strings stay text, and compact dates take their stated order", {
  expect_identical(read_column("101011", "101010"), c("101011", "101010"))
  expect_identical(
    read_column("140513", "90602", name = "date", options = list(date_order = "ymd")),
    as.Date(c("2014-05-13", "2009-06-02"))
  )
})

test_that("times with no zone, among times with one, are taken as UTC and said to be", {
  expect_message(
    times <- read_column("2011-05-17T14:30:00-07:00", "2011-05-17 22:30"), "22:30.*taken as UTC"
  )
  expect_identical(format(times, "%H:%M %Z"), c("21:30 UTC", "22:30 UTC"))
})

test_that("a number with a point reads as the general rules say, whatever its decimals", {
  text <- c("1.5", "-109.221938", "1.234", "0.123", "12.3456", "1.234.567", "1.", "12:30", "1.5e3")
  expect_identical(number_readings(text), cbind(number_values(text, "."), number_values(text, ",")))
})
