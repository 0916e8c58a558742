survival_of <- function(histories, ...) coef(cause_mortality(histories ~ 1, ...))[["alive"]]

test_that("a fate that reads like no death, or a label that matches nothing, gets a warning", {
  fates <- c("wolf", "collar failure", "Alive - off air", "Censored", "alive", "alive")
  exits <- c(50, 100, 150, 200, 365, 365)
  expect_warning(
    histories <- collar(0, exits, fates, "alive"), "Alive - off air.*Censored.*collar fail"
  )
  expect_message(fit <- cause_mortality(histories ~ 1, causes = "wolf"), "collar failure.*other")
  expect_output(print(fit), "Other deaths are")
  expect_equal(survival_of(collar(0, exits, fates, fates[2:5])), 5 / 6)
  expect_silent(collar(0, 1:3, c("heart failure", "liver fluke", "alive"), "alive"))
  expect_warning(collar(0, 1:2, c("wolf", "alive"), c("alive", "droped")), "droped")
  expect_warning(
    suppressMessages(
      cause_mortality(collar(0, 1:2, c("wolf", "alive"), "alive") ~ 1, causes = "wlof")
    ), "wlof"
  )
})

test_that("a column that says who died decides it", {
  cause <- c("wolf", "?", "", NA)
  for (dead in list(c(1, 1, 1, 0), c(TRUE, TRUE, TRUE, FALSE), c("Dead", "dead", "Y", "alive"))) {
    histories <- suppressMessages(collar(0, 1:4, cause, dead = dead))
    expect_equal(coef(cause_mortality(histories ~ 1)), c(alive = 0.25, wolf = 0.25, unknown = 0.5))
  }
  expect_identical(collar(0, 1:2, c("wolf", "collar dropped"), dead = 1:0)$causes, "wolf")
  expect_identical(collar(0, 1:2, dead = 1:0)$causes, "dead")
  expect_refusal(collar(0, 1:2, "wolf", dead = c("dead", "gone")), "gone.*row 2")
  expect_refusal(collar(0, 1:2, "wolf", dead = c(1, NA)), "row 2")
})

test_that("unknown deaths can be shared among named causes", {
  fates <- rep(c("wolf", "bear", "fall", "unknown predator", "alive"), c(3, 1, 2, 4, 10))
  histories <- collar(0, ifelse(fates == "alive", 365, 100), fates, "alive")
  for (estimator in list(cause_mortality, function(...) heisey_fuller(..., periods = "year"))) {
    fit <- estimator(
      histories ~ 1,
      unknown = "unknown predator", unknown_as = "share", share_among = c("wolf", "bear")
    )
    expect_equal(
      proportions(coef(fit)[c("wolf", "bear", "fall")]), c(wolf = 0.6, bear = 0.2, fall = 0.2)
    )
  }
  # The delta method for (wolf + bear + unknown) wolf / (wolf + bear), from multinomial shares.
  shares <- c(3, 1, 4) / 20
  slopes <- c(0.75 + 0.4 * 0.05 / 0.04, 0.75 - 0.4 * 0.15 / 0.04, 0.75)
  fit <- cause_mortality(
    histories ~ 1,
    unknown = "unknown predator", unknown_as = "share",
    share_among = c("wolf", "bear")
  )
  expect_equal(vcov(fit)["wolf", "wolf"], (sum(shares * slopes^2) - sum(shares * slopes)^2) / 20)
})

test_that("animals still on the air are alive until the end", {
  exits <- c("2020-03-01", "2020-06-01", rep("", 4))
  fates <- c("wolf", "bear", "alive", "alive", "", NA)
  expect_refusal(collar("2020-01-01", exits, fates, "alive"), "`end`")
  expect_equal(survival_of(collar("2020-01-01", exits, fates, "alive", end = "2020-12-31")), 4 / 6)
  expect_warning(
    collar("2020-01-01", exits, fates, "alive", invalid = "drop"), "bias survival down"
  )
  expect_message(
    early <- collar("2020-01-01", exits, fates, "alive", end = "2020-04-01"), "1 death"
  )
  expect_equal(survival_of(early), 5 / 6)
  expect_refusal(
    collar("2020-01-01", c("", "soon"), c("wolf", "alive"), "alive", end = "2020-12-31"),
    "rows 1, 2"
  )
})

test_that("dates of death and of censoring may be in separate columns", {
  histories <- collar(
    "2020-01-01", c("", "1 Oct 2020", ""), c("wolf", "", ""),
    dead = c("2020-03-01", "", NA),
    end = "2020-12-31"
  )
  expect_equal(tidy(histories)$exit, as.Date(c("2020-03-01", "2020-10-01", "2020-12-31")))
  expect_equal(histories$cause, c(1, 0, 0))
})

test_that("numbers that were dates are read as dates, or refused", {
  caught <- as.Date("2019-01-01") + 0:1
  stripped <- ifelse(c(TRUE, TRUE), caught, NA)
  expect_refusal(collar(stripped, caught + 99, "wolf", NULL), "ifelse")
  expect_refusal(split_histories(collar(stripped, stripped + 99, "wolf", NULL)), "ifelse")
  days <- function(...) with(collar(..., fate = "wolf", censored = NULL), exit - entry)
  expect_equal(days(20140515, 20140701), 47)
  expect_equal(days(140513, "140701", date_order = "ymd"), 49)
  expect_equal(days(c(15052014, 1062014), 1072014, date_order = "dmy"), c(47, 30))
  expect_refusal(days(140513, 140701), "date_order")
  expect_equal(days(0, 140513 + 0:30), 140513 + 0:30)
})

test_that("dates in the future, and decades under one collar, are reported", {
  sheet <- data.frame(a = "2020-01-01", b = c("2021-01-01", "2202-01-01"))
  expect_warning(collar(sheet$a, sheet$b, "wolf", NULL), "row 2.*future")
  expect_equal(tidy(check_histories(collar(a, b, "wolf", NULL), sheet))$row, c(2, 2))
})

test_that("times of day and zones are instants", {
  expect_refusal(collar("2020-01-01 14:30", "2020-01-01", "wolf", NULL), "day of capture")
  hours <- function(...) with(collar(..., "wolf", NULL), 24 * (exit - entry))
  expect_equal(hours("2020-01-01T10:00:00-07:00", "2020-01-01T19:30:00+01:00"), 1.5)
  expect_equal(hours("2020-01-01T22:00:00-07:00", "2020-01-02"), 2)
  expect_equal(
    hours(as.POSIXct("2020-01-01 18:00", "UTC"), as.POSIXct("2020-01-01 13:00", "Etc/GMT+7")), 2
  )
})

test_that("acclimation leaves out each animal's first days, and the deaths in them", {
  expect_message(
    histories <- collar(
      c(0, 0, 0, 40, 5), c(0, 14, 30, 90, 60), c("wolf", "wolf", "alive", "wolf", "alive"), "alive",
      id = c(1, 2, 3, 3, 4), acclimation = 14
    ),
    "rows 1, 2, with 2 deaths"
  )
  expect_equal(histories$entry, c(14, 40, 19))
})

test_that("a log of checks becomes histories", {
  log <- data.frame(
    animal = c("B", "A", "A", "A", "B", "B", "A"), sex = c("M", "F", "F", "F", "M", "M", "F"),
    day = as.Date("2020-01-01") + c(0, 0, 10, 21, 30, 40, 35),
    status = c("alive", "alive", "alive", "wolf", "alive", "no signal", "wolf")
  )
  sheet <- histories_from_checks(log, animal, day, status, unheard = "no signal")
  expect_equal(as.double(sheet$exit - sheet$entry), c(16, 30))
  expect_identical(
    sheet[c("id", "fate", "sex")],
    data.frame(id = c("A", "B"), fate = c("wolf", "alive"), sex = c("F", "M"))
  )
  log$status[7] <- "alive"
  expect_refusal(
    histories_from_checks(log, animal, day, status, unheard = "no signal"), "A is alive after"
  )
})

test_that("known-fate strings give the survival of each interval", {
  marked <- data.frame(ch = c("101010", "101100", "001011", "100010"), n = c(4, 1, 2, 1))
  sheet <- histories_from_strings(marked, ch, count = n)
  expect_equal(survival_of(collar(sheet$entry, sheet$exit, sheet$fate, "alive")), 6 / 7 * 5 / 7)
  dated <- histories_from_strings(marked[2, ], ch, start = "2020-01-01", count = NULL)
  expect_equal(c(dated$entry, dated$exit), as.Date(c("2019-12-31", "2020-02-29")))
  expect_refusal(histories_from_strings(data.frame(ch = 101011), ch), "leading zeros")
  expect_refusal(histories_from_strings(data.frame(ch = c("1010", "1110")), ch), "row 2")
})

test_that("the real sheets need no repair", {
  coyotes <- field_data("coyote_heisey_patterson2006.csv")
  fit <- quietly(cause_mortality(collar(entry, exit, fate, dead = event) ~ 1, coyotes))
  expect_near(coef(fit, 365)[c("alive", "car", "snare")], c(0.67853, 0.04010, 0.12969), 1e-5)
  caribou <- read_field_data(field_file("CollarFates4CL-RS_201230.csv"))
  histories <- quietly(
    with(caribou, collar(rstart_dat, rend_dat, mortcaus, "FADE", invalid = "drop"))
  )
  yearly <- tidy(quietly(annual_survival(histories ~ herd, caribou, "04-01")))
  expect_equal(sum(yearly$deaths), sum(histories$cause > 0))
  expect_equal(sum(yearly$collar_days), sum(histories$exit - histories$entry))
})
