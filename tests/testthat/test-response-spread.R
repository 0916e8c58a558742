counts <- data.frame(
  prey = rep(c(5, 10, 20, 40, 80), each = 4),
  kills = c(0, 6, 1, 9, 2, 15, 1, 12, 3, 25, 6, 19, 30, 4, 28, 9, 5, 41, 12, 35)
)

test_that("overdispersed counts are reported, with the errors that allow for them", {
  expect_no_warning(
    fit <- suppressMessages(fit_functional_response(kills ~ prey, counts, errors = "poisson"))
  )
  expect_output(print(fit), "overdispersed.*7.0.*widened.*negative_binomial")
  expect_warning(
    fit_functional_response(kills ~ prey, counts, c("type1", "type2"), errors = "poisson"),
    "7.0.*AICc",
    class = "predation_overdispersed"
  )
  expect_no_warning(
    suppressMessages(fit_functional_response(kills ~ prey, counts, errors = "negative_binomial"))
  )
})

constant_fit <- function(y) {
  fit_numerical_response(y ~ x, data.frame(x = seq_along(y), y), "constant", "poisson")
}

test_that("where rows are alike, errors are those of quasi-likelihood, and limits use t", {
  y <- c(2, 14, 5, 19, 10)
  fit <- constant_fit(y)
  # The mean is 10, and Pearson's dispersion is (64 + 16 + 25 + 81) / 10 / 4 = 4.65.
  expect_near(tidy(fit)$std.error, sqrt(4.65 * 10 / 5), 1e-5)
  expect_near(suppressWarnings(confint(fit, method = "wald")), t.test(y)$conf.int, 1e-4)
  limits <- c(confint(fit, level = 0.9))
  deviance <- 2 * (50 * log(10 / limits) - 5 * (10 - limits))
  expect_near(deviance, rep(4.65 * qt(0.95, 4)^2, 2), 1e-4)
  at <- data.frame(x = 1)
  expect_near(predict(fit, at, "prediction")$std.error, sqrt(4.65 * (10 + 2)), 1e-5)
  band <- predict(fit, at, "confidence")
  expect_near(band$conf.high, 10 * exp(qt(0.975, 4) * sqrt(9.3) / 10), 1e-4)
})

test_that("counts that vary less than chance keep the plain limits", {
  fit <- constant_fit(c(9, 10, 11, 10, 10))
  limits <- c(confint(fit))
  expect_near(tidy(fit)$std.error, sqrt(2), 1e-5)
  expect_near(2 * (50 * log(10 / limits) - 5 * (10 - limits)), rep(qchisq(0.95, 1), 2), 1e-4)
  expect_output(print(fit), "allow for counts that vary more than Poisson")
})

test_that("large counts take more of the extra scatter", {
  rows <- data.frame(prey = c(10, 10, 30, 30), kills = c(1, 9, 9, 21))
  fit <- fit_functional_response(kills ~ prey, rows, "type1", errors = "poisson")
  # The means are 5, 5, 15 and 15, so the dispersion is (6.4 + 4.8) / 3, and a = 40 / 80.
  excess <- 11.2 / 3 - 1
  variance <- 10 * (1 + excess) + 30 * (1 + 1.5 * excess)
  expect_near(tidy(fit)$std.error, sqrt(variance) / 80, 1e-5)
})

test_that("trials of one prey cannot show extra scatter, and get no allowance", {
  rows <- data.frame(prey = 1, eaten = rep(0:1, c(6, 4)))
  fit <- fit_functional_response(eaten ~ prey, rows, "type1", errors = "binomial")
  expect_near(tidy(fit)$std.error, sqrt(0.4 * 0.6 / 10), 1e-5)
})

test_that("a saved fit with no allowance for scatter still says that its limits are too narrow", {
  fit <- constant_fit(c(2, 14, 5, 19, 10))
  fit$scatter <- NULL
  expect_output(print(fit), "too\\s+narrow")
})

test_that("residuals are of the type asked for", {
  ours <- quietly(fit_functional_response(kills ~ prey, counts, "type1", errors = "poisson"))
  theirs <- glm(kills ~ offset(log(prey)), poisson, counts)
  for (type in c("response", "pearson", "deviance")) {
    expect_near(residuals(ours, type = type), residuals(theirs, type), 1e-5)
  }
  expect_refusal(residuals(ours, type = "working"), "type")
})

test_that("the beta-binomial fit is the maximum of its likelihood", {
  trials <- transform(counts, kills = pmin(kills, prey))
  fit <- quietly(fit_functional_response(kills ~ prey, trials, errors = "beta_binomial"))
  loss <- function(log_values) {
    p <- exp(log_values)
    chance <- p[1] / (1 + p[1] * p[2] * trials$prey)
    if (any(chance >= 1)) {
      return(1e10)
    }
    with(trials, -sum(
      lchoose(prey, kills) + lbeta(kills + chance * p[3], prey - kills + (1 - chance) * p[3]) -
        lbeta(chance * p[3], (1 - chance) * p[3])
    ))
  }
  best <- optim(log(c(0.6, 0.02, 2)), loss, control = list(reltol = 1e-14, maxit = 5000))
  expect_near(as.double(logLik(fit)), -best$value, 1e-6)
  expect_equal(unname(c(coef(fit), glance(fit)$size)), exp(best$par), tolerance = 1e-3)
  band <- predict(fit, data.frame(prey = c(1, 5)), "confidence")
  expect_true(all(band$conf.low > 0 & band$conf.high < c(1, 5)))
})

test_that("with packs, errors are the jackknife's, on the packs' degrees of freedom", {
  rows <- data.frame(x = rep(1:4, 4), unit = rep(1:4, each = 4))
  rows$y <- 10 + c(3, -2, 1, -4)[rows$unit] + sin(1:16) / 10
  fit <- fit_numerical_response(y ~ x, rows, "constant", pack = unit)
  means <- t.test(tapply(rows$y, rows$unit, mean))
  expect_near(tidy(fit)$std.error, means$stderr, 1e-6)
  expect_near(confint(fit), means$conf.int, 1e-5)
  expect_refusal(confint(fit, method = "bootstrap"), "pack")
  expect_refusal(fit_numerical_response(y ~ x, rows[1:4, ], pack = unit), "1 pack")
})

test_that("a table of fits has numeric coefficients and limits", {
  rows <- rbind(cbind(cars, site = "a"), transform(cars, site = "b", dist = 2 * dist))
  fits <- fit_numerical_response(dist ~ speed | site, rows)
  line <- lm(dist ~ speed, cars)
  expect_near(coef(fits), rbind(coef(line), 2 * coef(line)), 1e-5)
  expect_near(confint(fits, "slope"), rbind(confint(line)[2, ], 2 * confint(line)[2, ]), 1e-5)
  expect_identical(rownames(coef(fits)), c("a: linear", "b: linear"))
})
