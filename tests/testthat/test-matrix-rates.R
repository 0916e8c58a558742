test_that("each distribution has the mean and SD asked for", {
  table <- data.frame(
    name = letters[1:5], mean = c(0.3, 2.5, 4, -1, 7), sd = c(0.1, 0.8, 2, 3, 0),
    distribution = c(NA, "Stretched beta", "lognormal", "normal", NA), min = c(NA, 1, NA, NA, NA),
    max = c(NA, 5, NA, NA, NA)
  )
  draws <- draws_of(table, 4e5)[1:5]
  expect_true(all(abs(colMeans(draws) - table$mean) <= 4 * table$sd / sqrt(4e5) + 1e-12))
  expect_true(all(abs(sapply(draws, sd) - table$sd) <= 0.01 * table$sd))
  expect_true(all(draws$b > 1 & draws$b < 5))
  expect_gt(ks.test(unique(draws$a), "pbeta", 6, 14)$p.value, 0.001)
})

test_that("interpolated quantiles are within 1e-6 of qbeta(), for skewed and U-shaped betas too", {
  scores <- seq(-8, 8, by = 0.0037)
  shapes <- list(
    c(83, 106), c(0.187, 3.56), c(3.56, 0.187), c(0.5, 0.5), c(0.05, 0.3), c(0.01, 0.01), c(1, 1),
    c(0.002, 5), c(2, 1e6), c(1e6, 1e6)
  )
  for (shape in shapes) {
    mean <- shape[1] / sum(shape)
    sd <- sqrt(mean * (1 - mean) / (sum(shape) + 1))
    tail <- pnorm(-abs(scores))
    exact <- suppressWarnings(ifelse(
      scores < 0, qbeta(tail, shape[1], shape[2]),
      qbeta(tail, shape[1], shape[2], lower.tail = FALSE)
    ))
    for (width in c(1, 500)) {
      rates <- vital_rates(
        data.frame(name = "x", mean = width * mean, sd = width * sd, max = width)
      )
      expect_near(rate_quantiles(rates$table, scores), width * exact, 1e-6)
    }
  }
})

test_that("an impossible SD names the rate and its limit", {
  expect_refusal(vital_rates(data.frame(name = "s_ewe", mean = 0.95, sd = 0.25)), "s_ewe.*0\\.218")
  expect_refusal(
    draws_of(data.frame(name = "s", mean = 0.5, sd = 0.49999, distribution = "beta"), 1),
    "s is too extreme"
  )
})

test_that("an SD of 0 is a constant", {
  rates <- vital_rates(data.frame(name = "s", mean = 1L, sd = 0L, distribution = "beta"))
  expect_identical(tidy(rates)$distribution, "constant")
  expect_identical(draws_of(rates, 3)$s, c(1, 1, 1))
})

test_that("a mean above 1 is lognormal, with a message, unless it is a mortality", {
  table <- data.frame(name = "litter", mean = 5, sd = 1)
  expect_message(rates <- vital_rates(table), "lognormal", class = "predation_message")
  expect_identical(tidy(rates)$distribution, "lognormal")
  expect_refusal(vital_rates(cbind(table, cause = "wolf")), "not percentages")
})

test_that("faults in the table are named", {
  expect_refusal(vital_rates(dall_sheep[-3]), "no column named sd")
  expect_refusal(vital_rates(dall_sheep[0, ]), "no rows")
  expect_refusal(vital_rates(dall_sheep[c(1, 1), ]), "fecundity.*repeated")
  expect_refusal(vital_rates(within(dall_sheep, sd[4] <- NA)), "NA in row 4")
  expect_refusal(vital_rates(within(dall_sheep, mean[2] <- "n/a")), "text in row 2")
  expect_refusal(vital_rates(within(dall_sheep, mean[3] <- 0.7)), "lamb.*sum to 1.1")
  expect_refusal(vital_rates(cbind(dall_sheep, distribution = "gamma")), "gamma")
  expect_refusal(vital_rates(cbind(dall_sheep, distribution = "stretched_beta")), "`max`")
})

test_that("tibbles and factors work, and sets of rates join", {
  plain <- vital_rates(dall_sheep)
  factors <- tibble::as_tibble(
    lapply(dall_sheep, function(x) if (is.character(x)) factor(x) else x)
  )
  expect_identical(vital_rates(factors), plain)
  expect_identical(c(vital_rates(dall_sheep[1:3, ]), dall_sheep[4:10, ]), plain)
  expect_identical(vital_rates(as.data.frame(plain)), plain)
  expect_refusal(c(sheep_control(), c(x = 1)), "Join the rates first")
  expect_plot(plot(plain))
})
