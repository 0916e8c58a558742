skewed <- data.frame(name = c("a", "b"), mean = 0.95, sd = 0.1)
pair <- function(r) matrix(c(1, r, r, 1), 2)

test_that("the realised correlation is reported beside the latent one, and is that of the draws", {
  rates <- vital_rates(skewed, pair(-0.8))
  draws <- draws_of(rates, 5e5)
  expect_near(rates$realised_correlation[1, 2], -0.24, 0.005)
  expect_near(cor(draws$a, draws$b), rates$realised_correlation[1, 2], 0.003)
  expect_snapshot(rates)
})

test_that("lognormal rates have their closed-form correlation", {
  table <- data.frame(name = c("a", "b"), mean = 1, sd = 1, distribution = "lognormal")
  expect_near(vital_rates(table, pair(0.6))$realised_correlation[1, 2], 2^0.6 - 1, 1e-8)
})

test_that("a realised correlation can be asked for, within what the shapes allow", {
  draws <- draws_of(vital_rates(skewed, pair(-0.2), "realised"), 5e5)
  expect_near(cor(draws$a, draws$b), -0.2, 0.003)
  expect_refusal(vital_rates(skewed, pair(-0.8), "realised"), "allow -0.2")
})

test_that("a correlation of exactly 1 is valid", {
  rates <- vital_rates(skewed, pair(1))
  draws <- draws_of(rates, 1000)
  expect_near(draws$a, draws$b, 1e-12)
  expect_equal(rates$realised_correlation[1, 2], 1)
})

test_that("contradictory correlations give their eigenvalue, and are repaired only on request", {
  table <- data.frame(name = c("a", "b", "c"), mean = 0.5, sd = 0.1)
  wrong <- by_rows(c(1, 0.9, 0.9), c(0.9, 1, -0.9), c(0.9, -0.9, 1))
  expect_refusal(vital_rates(table, wrong), "eigenvalue of -0.8")
  expect_message(repaired <- vital_rates(table, wrong, repair = TRUE), "Repaired")
  expect_near(repaired$correlation[upper.tri(wrong)], c(0.5, 0.5, -0.5), 1e-12)
})

test_that("a named matrix may cover some rates, in any order, and constants are passed over", {
  names <- c("wolf_old", "other_old", "fecundity")
  given <- matrix(c(1, NA, 0.7, NA, NA, NA, 0.7, NA, 1), 3, dimnames = list(names, names))
  rates <- c(vital_rates(dall_sheep, given), vital_rates(skewed, pair(0.5)))
  draws <- suppressWarnings(draws_of(rates, 1e5))
  expect_near(cor(draws$wolf_old, draws$fecundity), rates$realised_correlation[1, 2], 0.006)
  expect_near(cor(draws$a, draws$b), rates$realised_correlation["a", "b"], 0.015)
  expect_near(cor(draws$wolf_old, draws$wolf_young), 0, 0.012)
})

test_that("malformed matrices are refused", {
  expect_refusal(vital_rates(dall_sheep, pair(0.5)), "2 rows, but there are 10")
  expect_refusal(vital_rates(skewed, pair(1.5)), "between -1 and 1")
  expect_refusal(vital_rates(skewed, matrix(c(1, 0.2, 0.3, 1), 2)), "symmetric")
  expect_refusal(vital_rates(skewed, `colnames<-`(pair(0.1), c("a", "z"))), "z: no such rate")
})
