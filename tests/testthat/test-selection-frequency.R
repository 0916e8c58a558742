winters <- function(slope, surveyed = 1e6, years = 30, kills = 80) {
  calves <- stats::runif(years, 0.08, 0.25)
  killed <- stats::rbinom(
    years, kills, diet_share(stats::plogis(1 + slope * (calves - 0.16)), calves)
  )
  seen <- stats::rbinom(years, surveyed, calves)
  data.frame(
    year = 2000 + seq_len(years), class = rep(c("calf", "adult"), each = years),
    kills = c(killed, kills - killed), abundance = c(seen, surveyed - seen),
    wolves = stats::rpois(years, 24)
  )
}
yearly <- function(data) prey_selection(kills ~ class | year, data, sampled = TRUE, n = 0)

test_that("the models are those of lm() on logit alpha, with their bands", {
  withr::local_seed(1)
  selection <- yearly(data <- winters(-10))
  fit <- frequency_dependence(selection, "calf", ~wolves)
  calves <- cbind(subset(tidy(selection), class == "calf"), wolves = data$wolves[1:30])
  reference <- lm(qlogis(estimate) ~ available + wolves, calves)
  expect_equal(unname(coef(fit)), unname(coef(reference)))
  expect_equal(unname(confint(fit)), unname(confint(reference)))
  expect_equal(c(logLik(fit), nobs(fit), vcov(fit)), c(logLik(reference), 30, vcov(reference)))
  band <- plogis(
    predict(reference, data.frame(available = 0.1, wolves = 20), interval = "confidence")
  )
  expect_near(unlist(predict(fit, data.frame(frequency = 0.1, wolves = 20))[3:5]), band, 1e-12)
  expect_output(print(fit), "falls")
  expect_plot(plot(fit))
  expect_plot(plot(fit, "frequency"))
  expect_plot(plot(selection))
  expect_output(print(selection), "Means over 30 strata")
  expect_refusal(frequency_dependence(selection, "calf", ~kills), "one value in each stratum")
})

test_that("an alpha of 0 or 1 names its years, and is adjusted only on request", {
  withr::local_seed(2)
  data <- winters(0)
  data$kills[c(3, 37)] <- 0
  selection <- yearly(data)
  expect_refusal(frequency_dependence(selection, "calf"), "2003, 2007.*adjust")
  alpha <- function(adjust) {
    expect_message(fit <- frequency_dependence(selection, "calf", adjust = adjust), "2003, 2007")
    fit$points$alpha
  }
  expect_length(alpha("drop"), 28)
  expect_equal(alpha(0.01)[c(3, 7)], c(0.01, 0.99))
  expect_equal(
    alpha("half")[3], alpha_from_diet(0.5 / (data$kills[33] + 1), data$abundance[3] / 1e6)
  )
})

test_that("diet share and alpha are inverses, and the test is Hoy's", {
  expect_equal(diet_share(0.75, 0.1), 0.25)
  expect_equal(alpha_from_diet(0.25, 0.1), 0.75)
  withr::local_seed(3)
  selection <- yearly(winters(-8))
  calves <- subset(tidy(selection), class == "calf")
  expect_message(test <- diet_share_test(selection, "calf"), "surveys")
  null <- fitted(lm(diet_share(mean(estimate), available) ~ available, calves))
  gap <- coef(summary(lm(used - null ~ available, calves)))
  expect_equal(tidy(test)$p.value[3:4], unname(gap[, 4] / 2))
  expect_output(print(test), "One-tailed")
  expect_plot(plot(test))
})

test_that("with noisy surveys the plain regression is fooled, and the simulated null is not", {
  skip_on_cran()
  withr::local_seed(4)
  results <- replicate(300, {
    tidy(
      frequency_null(yearly(winters(0, 100)), "calf", n = 199, checks = 0)
    )[c("p.value", "false.positive")]
  })
  rejected <- rowMeans(do.call(cbind, results["p.value", ]) <= 0.05)
  expect_gt(rejected[1], 0.4)
  expect_near(rejected[2], 0.05, 0.03)
  expect_near(mean(do.call(cbind, results["false.positive", ])[1, ]), rejected[1], 0.1)
})

test_that("real dependence survives the null, which reports its own false-positive rate", {
  withr::local_seed(5)
  selection <- yearly(winters(-10, 500))
  null <- frequency_null(selection, "calf", seed = 1)
  expect_lt(tidy(null)$p.value[2], 0.01)
  expect_near(tidy(null)$false.positive[2], 0.05, 0.04)
  expect_output(print(null), "False positives at 5%")
  expect_plot(plot(null))
  exact <- tidy(frequency_null(selection, "calf", surveyed = Inf, checks = 0, seed = 1))
  expect_near(exact$false.positive[1], 0.05, 0.025)
})

test_that("the headline claims no more than the AICc lead supports", {
  headline <- function(slope) {
    calves <- seq(0.1, 0.3, length.out = 12)
    diet <- diet_share(plogis(1 + slope * calves + 0.3 * rep(c(1, -1, -1, 1), 3)), calves)
    winters <- data.frame(
      year = 1:12, class = rep(c("calf", "adult"), each = 12), kills = c(diet, 1 - diet),
      abundance = c(calves, 1 - calves)
    )
    fit <- frequency_dependence(prey_selection(kills ~ class | year, winters), "calf")
    paste(utils::capture.output(print(fit))[1:3], collapse = " ")
  }
  expect_match(headline(0), "cannot tell.*trails")
  expect_match(headline(-3), "cannot tell.*leads")
  expect_match(headline(-9), "calf falls")
})
