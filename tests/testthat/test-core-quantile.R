test_that("column quantiles are R's, with ties, gaps and infinities", {
  withr::local_seed(1)
  x <- cbind(rnorm(999), rpois(999, 2), 5, c(NA, Inf, Inf, runif(996)), NA, c(1, rep(NA, 998)))
  probabilities <- c(0, 0.025, 0.5, 0.9, 0.9995, 1)
  expected <- t(apply(x, 2, quantile, probabilities, na.rm = TRUE, names = FALSE))
  expect_equal(column_quantiles(x, probabilities, 2L), expected, tolerance = 1e-13)
})

test_that("a long column has the quantiles of quantile(), however its values lie", {
  withr::local_seed(1)
  n <- 2^18 + 5
  chances <- c(0, 1e-5, 0.025, 0.5, 0.975, 1)
  columns <- list(
    plain = rexp(n), sorted = sort(rnorm(n)), gaps = replace(runif(n), sample(n, n / 2), NA),
    tied = as.double(rpois(n, 2)), infinite = c(-Inf, rnorm(n), Inf),
    periodic = rnorm(n) + 100 * (seq_len(n) %% 16 == 1),
    periodic_gaps = replace(rnorm(n), seq(1, n, 16), NA)
  )
  for (x in columns) {
    expected <- quantile(x, chances, na.rm = TRUE, names = FALSE)
    expect_equal(drop(column_quantiles(x, chances, 2L)), expected, tolerance = 1e-14)
  }
})
