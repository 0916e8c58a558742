test_that("a death on the day of capture is the user's choice", {
  rows <- function(...) collar(c(3, 0), c(3, 9), c("dead", "alive"), "alive", ...)
  expect_refusal(rows(), "row 1, it died on the day of capture")
  expect_equal(tidy(rows(same_day = "half_day"))$exit, c(3.5, 9))
  expect_message(dropped <- rows(same_day = "drop"), "row 1", class = "predation_message")
  expect_equal(tidy(dropped)$row, 2)
  expect_message(collar(c(3, 0), c(3, 9), "alive", "alive"), "no time at risk")
})

test_that("the first factor level is not censoring unless the user says so", {
  fate <- factor(c("bear", "censored", "wolf"))
  expect_identical(collar(0, 1:3, fate, "censored")$causes, c("bear", "wolf"))
  expect_refusal(collar(0, 1:3, fate), "bear, censored, wolf")
  expect_refusal(collar(0, 1:2, c("alive", "lost"), "lost"), "would be a cause of death")
  skip_if_not_installed("survival")
  expect_refusal(cause_mortality(survival::Surv(1:3, fate) ~ 1), "first level")
})

test_that("spellings of a fate are one cause, with a message", {
  expect_message(
    histories <- collar(0, 1:4, c("Wolf", "wolf ", "WOLF", "Alive"), "alive"), "as one fate"
  )
  expect_equal(as.character(tidy(histories)$fate), c("wolf", "wolf", "wolf", "alive"))
})

test_that("a blank fate is an error unless it is named as censored", {
  expect_refusal(collar(0, 1:3, c("wolf", NA, ""), "alive"), "rows 2, 3, the fate is missing")
  expect_equal(collar(0, 1:3, c("wolf", NA, ""), NA)$cause, c(1, 0, 0))
})

test_that("impossible histories name the animal, and a gap is fine", {
  rows <- function(entry, exit, fate, ...) collar(entry, exit, fate, "alive", id = "F12", ...)
  expect_refusal(rows(c(0, 20), c(10, 30), c("dead", "alive")), "F12.*after the animal's death")
  expect_refusal(rows(c(0, 5, 20), c(50, 10, 30), "alive"), "2 \\(F12\\), 3 \\(F12\\), it overlaps")
  expect_refusal(rows(10, 5, "alive"), "F12.*exit is before the entry")
  expect_length(rows(c(20, 0), c(30, 10), c("dead", "alive"))$row, 2)
  expect_length(rows(0, c(365, 100), c("alive", "dead"), year = 2001:2002)$row, 2)
  expect_refusal(rows(0, c(365, 100), c("alive", "dead"), year = 2002:2001), "after the animal's")
})

test_that("the check lists every problem at once, and they can be dropped", {
  sheet <- data.frame(
    tag = c("A", "A", "B", "C", "D", "E"), from = c(0, 20, 3, 50, NA, 0),
    to = c(10, 30, 3, 40, 5, 9),
    fate = c("wolf", "alive", "bear", "alive", "alive", "alive")
  )
  check <- check_histories(collar(from, to, fate, "alive", id = tag), sheet)
  expect_equal(as.data.frame(check)$row, 2:5)
  expect_snapshot(check)
  expect_equal(nrow(tidy(check_histories(collar(from, to, fate, "alive"), sheet[1:2, ]))), 0)
  expect_warning(
    kept <- with(sheet, collar(from, to, fate, "alive", id = tag, invalid = "drop")), "4 impossible"
  )
  expect_equal(tidy(kept)$id, c("A", "E"))
  expect_output(print(kept), "2 rows for 2 animals")
})

test_that("dates go in as text, dates or times, with the order decided for both columns", {
  expected <- tidy(collar(as.Date("2011-02-01"), as.Date("2011-05-17"), "wolf", NULL))
  expect_identical(tidy(collar("01/02/11", factor("17/05/11"), "wolf", NULL)), expected)
  expect_identical(
    tidy(collar(40575, as.POSIXct("2011-05-17", tz = "Pacific/Auckland"), "wolf", NULL)), expected
  )
  expect_refusal(collar("01/02/11", "03/04/11", "wolf", NULL), "date_order")
  expect_refusal(collar("2011-01-01", c("2011-02-01", "soon"), "wolf", NULL), "row 2, the exit")
})
