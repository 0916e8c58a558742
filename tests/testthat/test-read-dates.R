read_dates <- function(text, ...) as_date(parse_dates(text, ...))

test_that("the usual spellings give the same day", {
  spellings <- c(
    "2011-05-17", "2011/5/17", "20110517", "17-May-11", "17 May 2011", "May 17, 2011", "17MAY2011",
    "5/17/11", "17.05.2011", "17/5/11", "40680", "Tuesday, 17th May 2011", " 2011-05-17T00:00:00Z",
    "5/17/2011 12:00 AM"
  )
  for (text in spellings) expect_identical(read_dates(text), as.Date("2011-05-17"), label = text)
  expect_identical(read_dates("08-Apr-72"), as.Date("1972-04-08"))
  expect_equal(parse_dates("1970-01-02 18:00"), 1.75)
})

test_that("calendar arithmetic agrees with R's, and impossible dates are NA", {
  days <- seq(-30000, 50000, by = 7)
  date <- as.POSIXlt(as_date(days))
  expect_equal(civil_days(date$year + 1900, date$mon + 1, date$mday), days)
  expect_true(all(is.na(parse_dates(c("2011-02-29", "2011-13-01", "ck card", "", NA, "1993")))))
})

test_that("one date settles the order for its column, and otherwise the user must", {
  expect_identical(read_dates(c("01/02/2011", "13/02/2011"))[1], as.Date("2011-02-01"))
  expect_identical(read_dates(c("01/02/2011", "02/13/2011"))[1], as.Date("2011-01-02"))
  expect_refusal(read_dates(c("01/02/2011", "03/04/2011")), "date_order")
  expect_refusal(read_dates(c("13/02/2011", "02/13/2011")), "13/02/2011.*02/13/2011")
  expect_identical(read_dates("01/02/03", "ymd"), as.Date("2001-02-03"))
  expect_identical(read_dates("02/02/2011"), as.Date("2011-02-02"))
})

test_that("dates are told from numbers in any spelling, wherever in a column they are", {
  for (x in list("17May2011", "20110517", factor("17.5.11"), c(1:30 + 0.5, "2011-05-17"))) {
    expect_true(looks_like_dates(x))
  }
  for (x in list("40680", "1.5", 20110517, "soon", NA, NULL)) expect_false(looks_like_dates(x))
})
