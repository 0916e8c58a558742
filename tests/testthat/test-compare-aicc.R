line <- lm(dist ~ speed, cars)
bend <- lm(dist ~ poly(speed, 2), cars)
power <- nls(dist ~ a * speed^b, cars, start = c(a = 1, b = 1))

test_that("AICc is AIC plus the small-sample term, for lm beside nls", {
  table <- aicc_table(line, power = power, bend = bend)
  expect_equal(table$model, c("power", "bend", "line"))
  expect_equal(table$k, c(3, 4, 3))
  expect_equal(table$AICc, c(AIC(power) + 24 / 46, AIC(bend) + 40 / 45, AIC(line) + 24 / 46))
  expect_equal(sum(table$weight), 1)
  expect_equal(table$evidence.ratio, table$weight[1] / table$weight)
  expect_equal(table$r.squared[3], summary(line)$r.squared)
  expect_equal(aicc_table(list(line = line, power = power, bend = bend)), table)
})

test_that("QAICc scales the likelihood and counts one more parameter", {
  counts <- glm(breaks ~ wool, poisson, warpbreaks)
  expect_equal(aicc_table(counts, c_hat = 4)$QAICc, -logLik(counts)[1] / 2 + 6 + 24 / 50)
})

test_that("averaged predictions include the disagreement between models", {
  table <- aicc_table(bend, line)
  at <- data.frame(speed = 24)
  each <- sapply(list(bend, line), function(fit) unlist(predict(fit, at, se.fit = TRUE)[1:2]))
  average <- sum(table$weight * each[1, ])
  se <- sqrt(sum(table$weight * (each[2, ]^2 + (each[1, ] - average)^2)))
  expect_near(unlist(predict(table, at)[2:3]), c(average, se), 1e-12)
})

test_that("an nls fit's predictions have delta-method errors", {
  at <- data.frame(speed = c(5, 24))
  straight <- nls(dist ~ a + b * speed, cars, start = c(a = 0, b = 1))
  expect_equal(
    predict(aicc_table(straight), at)$std.error, unname(predict(line, at, se.fit = TRUE)$se.fit),
    tolerance = 1e-6
  )
})

test_that("a model with too many parameters gets NA and a warning, never a bonus", {
  four <- data.frame(x = 1:4, y = c(1, 3, 2, 5))
  expect_warning(
    table <- aicc_table(full = lm(y ~ poly(x, 2), four), null = lm(y ~ 1, four)), "full"
  )
  expect_equal(table$weight, c(1, NA))
  expect_true(is.na(table$AICc[2]))
})

test_that("fits to different responses or rows are refused", {
  expect_refusal(aicc_table(line, logged = lm(log(dist) ~ log(speed), cars)), "different response")
  gaps <- transform(cars, a = replace(speed, 1, NA), b = replace(speed, 3, NA))
  expect_refusal(aicc_table(line, lm(dist ~ a, gaps)), "different rows")
  expect_refusal(aicc_table(lm(dist ~ a, gaps), lm(dist ~ b, gaps)), "different rows")
  expect_equal(aicc_table(line, shuffled = lm(dist ~ speed, cars[50:1, ]))$weight, c(0.5, 0.5))
  expect_refusal(aicc_table(line, other = "text"), "not a fit")
  expect_refusal(aicc_table(glm(dist ~ speed, quasipoisson, cars)), "c_hat")
  expect_warning(aicc_table(line, counts = glm(dist ~ speed, poisson, cars)), "as counts")
})

test_that("a published table's SSR or R2 gives the same deltas as the fits", {
  fits <- aicc_table(line, bend)
  ssr <- c(deviance(line), deviance(bend))
  expect_equal(aicc_from_table(50, 3:4, ssr = ssr)$AICc, fits$AICc)
  expect_equal(aicc_from_table(50, fits$k, r_squared = fits$r.squared)$delta, fits$delta)
  calves <- aicc_from_table(12, c(2, 3, 3, 3), r_squared = c(0, 0.04, 0.07, 0.34))
  expect_equal(round(calves$delta, 1), c(0, 1.3, 4.1, 4.5))
  expect_refusal(aicc_from_table(12, 3), "either")
})

test_that("a table prints, subsets, plots and goes through kable()", {
  table <- aicc_table(line, power, coefficients = TRUE)
  expect_snapshot(table)
  expect_output(print(table[c("model", "delta")]), "power")
  expect_equal(tidy(table[2, ], "coefficients")$estimate, unname(coef(line)))
  expect_identical(class(as.data.frame(table)), "data.frame")
  expect_plot(ggplot2::autoplot(table))
  expect_true(is.data.frame(table))
})
