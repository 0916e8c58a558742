test_that("column quantiles are R's, with ties, gaps and infinities", {
  withr::local_seed(1)
  x <- cbind(rnorm(999), rpois(999, 2), 5, c(NA, Inf, Inf, runif(996)), NA, c(1, rep(NA, 998)))
  probabilities <- c(0, 0.025, 0.5, 0.9, 0.9995, 1)
  expected <- t(apply(x, 2, quantile, probabilities, na.rm = TRUE, names = FALSE))
  expect_equal(column_quantiles(x, probabilities, 2L), expected, tolerance = 1e-13)
})
