counts <- data.frame(
  prey = rep(c(5, 10, 20, 40, 80), each = 4),
  kills = c(0, 6, 1, 9, 2, 15, 1, 12, 3, 25, 6, 19, 30, 4, 28, 9, 5, 41, 12, 35)
)

test_that("overdispersed counts are reported, with the errors that allow for them", {
  expect_warning(
    fit <- fit_functional_response(kills ~ prey, counts, errors = "poisson"),
    "7.0.*negative_binomial"
  )
  expect_output(print(fit), "overdispersed")
  expect_no_warning(
    suppressMessages(fit_functional_response(kills ~ prey, counts, errors = "negative_binomial"))
  )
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
