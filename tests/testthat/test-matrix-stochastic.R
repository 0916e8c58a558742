test_that("a lognormal random walk has its known growth rate, spread and risk", {
  rates <- data.frame(name = "g", mean = 1, sd = 0.3, distribution = "lognormal")
  result <- stochastic_growth(
    stage_model(a ~ g * a), rates, 100, 20,
    threshold = 70, n = 1e5, seed = 1
  )
  sigma <- sqrt(log(1.09))
  table <- tidy(result)
  expect_near(log(glance(result)$lambda.stochastic), -sigma^2 / 2, 4 * sigma / sqrt(2e6))
  expect_near(log(table$conf.high[21] / 100), qnorm(0.975, -10 * sigma^2, sigma * sqrt(20)), 0.04)
  expect_near(table$risk[2], pnorm(log(0.7), -sigma^2 / 2, sigma), 0.004)
  expect_true(all(diff(table$risk) > 0))
})

test_that("without noise it is the plain projection, and transients do not bias growth", {
  rates <- transform(dall_sheep, sd = 0)
  start <- c(0, 0, 50, 0)
  result <- stochastic_growth(prugh_2015(), rates, start, 10, 40, count = c("young", "old"), n = 3)
  plain <- as.data.frame(project_population(projection_matrix(prugh_2015(), rates), start, 10))
  expect_equal(tidy(result)$median, plain$young + plain$old)
  expect_equal(tidy(result)$risk, cummax(plain$young + plain$old <= 40))
  expect_equal(glance(result)$lambda.stochastic, glance(result)$lambda)
})

test_that("it agrees with a loop in R, with functions that run in R, on any threads", {
  model <- stage_model(a ~ pmin(2 * p, 0.7) * b, b ~ q * a + 0.8 * b)
  rates <- vital_rates(data.frame(name = c("p", "q"), mean = c(0.3, 0.6), sd = 0.1))
  run <- function(threads) {
    stochastic_growth(model, rates, c(1, 1), 6, n = 130, seed = 4, threads = threads)
  }
  draws <- draw_rates(rate_sampler(rates, 4L), 0L, 130L, 6L)
  totals <- vapply(1:130, function(k) {
    n <- c(1, 1)
    for (year in 0:5) n <- projection_matrix(model, draws[k + 130 * year, ]) %*% n
    sum(n)
  }, 0)
  expect_equal(tidy(run(1))$median[7], exp(median(log(totals))), tolerance = 1e-12)
  expect_equal(
    tidy(run(1))$conf.low[7], exp(quantile(log(totals), 0.025, names = FALSE)),
    tolerance = 1e-12
  )
  expect_identical(run(2), run(1))
})

test_that("long horizons and certain extinction stay finite", {
  huge <- stochastic_growth(stage_model(a ~ g * a), c(g = 10), years = 5000, n = 2)
  expect_equal(glance(huge)$lambda.stochastic, 10)
  doomed <- stochastic_growth(stage_model(a ~ 0, b ~ s * a), c(s = 0.5), c(10, 0), 5, n = 2)
  expect_equal(tidy(doomed)$risk, c(0, 0, 1, 1, 1, 1))
  expect_equal(glance(doomed)$lambda.stochastic, 0)
})

test_that("the outlook prints and plots", {
  result <- stochastic_growth(
    prugh_2015(), dall_sheep,
    years = 10, threshold = 90, n = 500, seed = 1
  )
  expect_snapshot(result)
  expect_plot(plot(result))
  expect_plot(plot(result, "risk"))
})
