packs <- data.frame(kills = c(2, 6, 4), days = 10, wolves = c(2, 4, 4), year = c(1, 1, 2))

test_that("the ratio estimator is worked by hand, and a lone row is Poisson", {
  rate <- tidy(kill_rate(kills ~ 1, packs, days, wolves))
  se <- sqrt(1.5 * (0.4^2 + 1.2^2 + 0.8^2)) / 100
  expect_equal(c(rate$estimate, rate$std.error), c(0.12, se))
  expect_equal(rate$conf.high, 0.12 * exp(qt(0.975, 2) * se / 0.12))
  yearly <- kill_rate(kills ~ year, packs, days, "wolves", per = 100)
  expect_equal(
    unlist(tidy(yearly)[2, c("conf.low", "conf.high")]), 100 * poisson.test(4, 40)$conf.int,
    ignore_attr = TRUE
  )
  expect_snapshot(yearly)
  expect_plot(plot(yearly))
  expect_refusal(kill_rate(kills ~ 1, packs, days - 10, wolves), "`days`.*rows 1, 2, 3")
})

test_that("the annual rate is the same whatever unit it came in", {
  weights <- c(1, 1, 1, 1, rep(0.08, 5), 0.21, 0.21, 1)
  annual <- function(per) {
    tidy(annual_kill_rate(kill_rate(kills ~ 1, packs, days, wolves, per), weights))
  }
  expect_equal(annual("day")$estimate, 0.12 * 365 * 0.485)
  expect_equal(annual("month"), annual("day"))
  expect_equal(tidy(annual_kill_rate(0.6, 0.5, per = "month"))$estimate, 3.6)
})

test_that("units cannot be mixed by accident", {
  winter <- kill_rate(kills ~ 1, packs, days, wolves)
  expect_refusal(predation_rate(winter, 20, 1e4), "annual_kill_rate")
  expect_refusal(annual_kill_rate(annual_kill_rate(winter, 0.5), 0.5), "already")
  expect_refusal(annual_kill_rate(0.02, 0.5), "per =")
  expect_message(predation_rate(0.02, 20, 1000), "per day")
  expect_equal(predation_rate(0.02, 20, 1000, per = "day"), 0.146)
  expect_warning(predation_rate(100, 20, 1000), "More prey are killed")
})

test_that("plain numbers give plain numbers, and uncertain ones agree with simulation", {
  expect_identical(predation_rate(c(4, NA), 25L, 1000), c(0.1, NA))
  withr::local_seed(1)
  draws <- 4 * rlnorm(1e6, 0, 0.1) * 25 * rlnorm(1e6, 0, 0.04) / (1000 * rlnorm(1e6, 0, 0.12))
  result <- predation_rate(4, 25, 1000, kill_rate_se = 0.4, predators_se = 1, prey_se = 120)
  expect_near(unlist(tidy(result)[3:4]), quantile(draws, c(0.025, 0.975)), 2e-4)
  expect_near(tidy(result)$std.error, sd(draws), 5e-4)
  expect_output(print(result), "Share of the prey")
  expect_plot(plot(result))
})

test_that("an estimated kill rate keeps its groups and limits", {
  annual <- annual_kill_rate(
    kill_rate(kills ~ year, transform(packs, kills = c(2, 6, 0)), days, wolves), 0.1
  )
  rate <- tidy(predation_rate(annual, 10, c(1000, 2000)))
  expect_equal(rate$year, 1:2)
  expect_equal(rate$conf.high, tidy(annual)$conf.high * c(0.01, 0.005))
})
