in_months <- data.frame(yr = rep(2011:2015, each = 10), stop = 12)
in_months$stop[1:5 * 10] <- c(2, 4, 6, 8, 10)

test_that("times in months give a yearly rate once they are said to be months", {
  yearly <- function(...) {
    annual_survival(collar(0, stop, dead = stop < 12, year = yr, ...) ~ 1, in_months)
  }
  table <- tidy(suppressMessages(yearly(unit = "months")))
  expect_equal(table$estimate, rep(0.9, 5))
  expect_near(table$shrunk, rep(0.9, 5), 0.005)
  expect_equal(table$collar_days, 9 * 365 + c(59, 120, 181, 243, 304))
  expect_warning(unsaid <- suppressMessages(yearly()), "unit = \"month\"")
  expect_true(all(is.na(tidy(unsaid)$shrunk)))
  expect_refusal(vital_rates(unsaid), "no process SD")
  expect_warning(join_annual(list(unsaid), NULL), "If they are months")
  expect_no_warning(suppressMessages(yearly(unit = "day")))
})

test_that("a death in the second month falls in that month", {
  rates <- suppressMessages(heisey_fuller(
    collar(0, stop, dead = stop < 12, unit = "month") ~ 1, in_months,
    year_start = "01-01"
  ))
  expect_identical(unique(subset(tidy(rates, "interval"), deaths > 0)$period), month.abb[1:5 * 2])
  weeks <- suppressMessages(collar(1, 5, dead = TRUE, unit = "week"))
  expect_equal(c(weeks$entry, weeks$exit), c(7, 35))
})

test_that("counts with a row a year or a quarter give that row's survival", {
  years <- data.frame(year = 2011:2015, month = 4, n = 30, d = 3)
  yearly <- function(...) suppressMessages(annual_survival(collar_counts(...) ~ 1, years))
  whole <- yearly(years$year, years$month, years$n, years$d, "year")
  expect_identical(whole$year_start, "04-01")
  expect_equal(tidy(whole)$estimate, rep(0.9, 5))
  expect_equal(tidy(whole)$std.error, rep(sqrt(0.9 * 0.1 / 30), 5))
  expect_near(tidy(whole)$shrunk, rep(0.9, 5), 0.001)
  expect_equal(tidy(yearly(years$year, NULL, 30, 3))$deaths, rep(3, 5))
  expect_warning(unsaid <- yearly(years$year, 4, 30, 3), "12 months apart")
  expect_true(all(is.na(tidy(unsaid)$shrunk)))
  quarters <- yearly(2011, c(1, 4, 7, 10), c(20, 19, 19, 17), c(1, 0, 2, 0), "quarter")
  expect_equal(tidy(quarters)$estimate, 17 / 20)
  expect_equal(tidy(yearly(2011, NULL, 7, 7))$estimate, 0)
})

test_that("the months of a year such as 2011-12 need its start", {
  counts <- suppressMessages(collar_counts("2011-12", c(4:12, 1:3), 10, c(rep(0, 11), 1)))
  expect_refusal(annual_survival(counts ~ 1), "year_start")
  table <- tidy(suppressMessages(annual_survival(counts ~ 1, year_start = "04-01")))
  expect_equal(unlist(table[c("year", "estimate")]), c(year = 2011, estimate = 0.9))
})

test_that("times and years that give themselves away are doubted", {
  months <- data.frame(year = rep(2019:2020, each = 12), month = c(4:12, 1:3))
  expect_warning(
    suppressMessages(annual_survival(collar_counts(year, month, 30, 1) ~ 1, months, "04-01")),
    "rows 10, 22 a new calendar year"
  )
  expect_warning(doubt_time_unit(with(list(end_month = 80), collar(0, end_month, 1, 0))), "months")
  expect_warning(collar(0, c(rep(365, 9), 999), dead = FALSE, year = 2001), "999 in row 10")
})
