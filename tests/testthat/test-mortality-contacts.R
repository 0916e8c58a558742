test_that("words for not found are no deaths, and the deaths are named", {
  lost <- c("not heard", "DNF", "no signal", "Not Found", "couldn't locate", "collar failed")
  for (word in lost) {
    log <- data.frame(id = rep(1:2, each = 3), t = 1:3, s = c("alive", "alive", word))
    log$s[6] <- "wolf"
    said <- capture_messages(sheet <- histories_from_checks(log, id, t, s))
    expect_identical(sheet$fate, c("alive", "wolf"), label = word)
    expect_equal(sheet$exit, c(2, 2.5))
    expect_match(said, "Taking \"wolf\" as a death", all = FALSE)
  }
  expect_false(any(reads_like_lost(c("dead, not found", "found dead", "shot", "not predation"))))
  log$s[3] <- "unknown"
  expect_warning(suppressMessages(histories_from_checks(log, id, t, s)), "\"unknown\".*row 3")
})

test_that("a death after a long silence is doubted, and can be censored at the last contact", {
  log <- data.frame(
    id = rep(c("A", "B"), c(5, 4)),
    date = c(
      "2013-12-10", "2014-01-10", "2014-02-10", "2014-03-10", "2015-11-20",
      "2013-12-10", "2014-01-10", "2014-10-10", "2014-11-10"
    ),
    status = c("alive", "alive", "not heard", "not heard", "shot", rep("alive", 4))
  )
  read <- function(...) suppressMessages(histories_from_checks(log, id, date, status, ...))
  expect_warning(read(), "A was found dead after a silence of 679 days, in row 5")
  sheet <- expect_no_warning(read(max_gap = 90))
  expect_identical(sheet$fate, rep("alive", 3))
  expect_identical(format(sheet$exit), c("2014-01-10", "2014-01-10", "2014-11-10"))
  expect_identical(format(sheet$entry[3]), "2014-10-10")
  expect_identical(expect_no_warning(read(max_gap = 1000))$fate, c("shot", "alive"))
})

test_that("a mistyped date, a word for alive and a later cause are each seen", {
  log <- data.frame(
    id = rep(c("A", "B"), c(3, 4)), status = c(rep("alive", 4), "visual", "mort signal", "wolf"),
    date = as.Date("2020-01-05") + 30 * c(0:2, 0:3)
  )
  read <- function(log) suppressMessages(histories_from_checks(log, id, date, status))
  expect_identical(read(log)$fate, c("alive", "wolf"))
  expect_equal(read(log)$exit, log$date[1] + c(60, 45))
  log$date[3] <- as.Date("2002-03-05")
  expect_warning(read(log), "between rows 3, 1")
  expect_true(all(reads_like_no_death(c("translocated", "left study area", "cens", "n.h.", "LTF"))))
})

test_that("a max_gap that cuts only the living says so", {
  log <- data.frame(id = rep(1:12, each = 3), t = c(0, 2, 3), s = c("alive", "alive", "wolf"))
  expect_warning(
    suppressMessages(histories_from_checks(log, id, t, s, max_gap = 1.5)), "understates survival"
  )
})
