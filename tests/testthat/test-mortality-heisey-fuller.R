seasons <- data.frame(
  season = c("summer", "winter"), length = c(184, 181), days = c(5200, 4700), wolf = c(1, 4),
  hunting = c(3, 0), bear = 0
)
from_table <- heisey_fuller(death_counts(season, length, days, wolf, hunting, bear) ~ 1, seasons)

test_that("a table gives the rates worked by hand", {
  interval <- (1 - 4 / seasons$days)^seasons$length
  wolf <- (1 - interval[1]) / 4 + interval[1] * (1 - interval[2])
  expect_equal(
    coef(from_table),
    c(alive = prod(interval), wolf = wolf, hunting = 0.75 * (1 - interval[1]), bear = 0)
  )
  expect_equal(tidy(from_table, "interval")$estimate[c(1, 5)], interval)
  expect_equal(tidy(from_table, "daily")$estimate[c(2, 6)], c(1 / 5200, 4 / 4700))
})

test_that("the variance of survival is Heisey and Fuller's", {
  daily <- 1 - 4 / seasons$days
  variance <- coef(from_table)[[1]]^2 * sum(seasons$length^2 * (1 - daily) / (daily * seasons$days))
  expect_equal(vcov(from_table)[[1, 1]], variance, tolerance = 1e-8)
  expect_equal(tidy(from_table)$std.error^2, unname(diag(vcov(from_table))))
  expect_near(rowSums(vcov(from_table)), double(4), 1e-12)
})

test_that("no deaths give an exact upper limit", {
  expect_equal(tidy(from_table, "daily")$conf.high[4], binom.test(0, 5200)$conf.int[2])
  fit <- heisey_fuller(collar(0, rep(365, 10), "alive", "alive") ~ 1, causes = "wolf")
  expect_equal(confint(fit)["wolf", ], c(0, 1 - 0.025^0.1), ignore_attr = TRUE)
  expect_equal(coef(heisey_fuller(collar(0, 365, "alive", "alive") ~ 1)), c(alive = 1))
})

test_that("histories are cut at months and seasons, across years and leap days", {
  histories <- collar(
    c("2015-12-31", "2016-01-15"), c("2017-01-10", "2016-03-01"), c("alive", "wolf"), "alive"
  )
  months <- subset(tidy(heisey_fuller(histories ~ 1), "daily"), state == "wolf")
  expect_equal(months$days[1:4], c(31 + 10 + 16, 58, 32, 30))
  expect_equal(months$deaths, c(0, 0, 1, rep(0, 9)))
  fit <- heisey_fuller(histories ~ 1, periods = c(summer = "05-01", winter = "11-01"))
  expect_equal(c(fit$duration, fit$days), c(184, 181, 184, 376 - 184 + 46))
  expect_equal(heisey_fuller(histories ~ 1, year_start = "06-01")$periods[1], "Jun")
})

test_that("dates, split years and the summed table all give the same rates", {
  sheet <- simulate_collars(
    dall_sheep, c(lamb = 80, old = 80), 2,
    capture_days = 90, unknown = 0.2, seed = 1
  )
  fit <- function(formula, data) {
    heisey_fuller(formula, data, year_start = "06-01", unknown_as = "share")
  }
  dated <- fit(collar(captured, last_seen, fate, "alive") ~ stage, sheet)
  pieces <- split_histories(collar(captured, last_seen, fate, "alive"), sheet, "06-01")
  expect_equal(tidy(fit(~stage, pieces)), tidy(dated))
  table <- data.frame(
    stage = rep(c("lamb", "old"), each = 12), month = dated$periods, length = dated$duration,
    days = c(dated$days), setNames(data.frame(t(dated$deaths)), c(dated$causes, "unknown"))
  )
  counted <- heisey_fuller(
    death_counts(month, length, days, coyote, other, wolf, unknown) ~ stage, table,
    unknown_as = "share"
  )
  expect_equal(tidy(counted), tidy(dated))
  expect_near(coef(dated), coef(cause_mortality(~stage, pieces, unknown_as = "share")), 0.02)
  expect_lt(
    AIC(heisey_fuller(~stage, pieces, periods = "year")),
    AIC(heisey_fuller(~1, pieces, periods = "year"))
  )
})

test_that("a period with nobody at risk is said so", {
  expect_warning(
    fit <- heisey_fuller(collar(0, c(40, 300), c("wolf", "alive"), "alive") ~ 1), "Nov, Dec"
  )
  expect_true(all(is.na(tidy(fit)$estimate)))
  expect_refusal(vital_rates(fit), "no estimate")
})

test_that("bad tables and periods are refused", {
  expect_refusal(death_counts("a", 30, 2, wolf = 3), "more deaths than days")
  expect_refusal(heisey_fuller(death_counts("a", c(30, 31), 90, wolf = 1) ~ 1), "two different")
  expect_refusal(heisey_fuller(collar(0, 900, "alive", "alive") ~ 1), "0 to 366")
  expect_refusal(heisey_fuller(collar(0, 9, "alive", "alive") ~ 1, periods = "weeks"), "periods")
})

test_that("the rates print and plot", {
  expect_snapshot(from_table)
  expect_output(print(death_counts("a", 30, 90, wolf = 1)), "wolf")
  expect_equal(glance(from_table)$deaths, 8)
  expect_plot(plot(from_table))
  expect_plot(plot(from_table, "annual"))
})
