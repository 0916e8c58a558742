breaks <- list(
  wool = glm(breaks ~ wool, poisson, warpbreaks),
  tension = glm(breaks ~ tension, poisson, warpbreaks)
)

test_that("c_hat widens every error, and can be estimated", {
  at <- data.frame(wool = "A", tension = "L")
  plain <- aicc_table(breaks[2], c_hat = 1, coefficients = TRUE)
  wide <- aicc_table(breaks[2], c_hat = 4, coefficients = TRUE)
  expect_equal(tidy(wide, "coefficients")$std.error, 2 * tidy(plain, "coefficients")$std.error)
  expect_equal(predict(wide, at)$std.error, 2 * predict(plain, at)$std.error)
  expect_match(wide$coefficients, "3.59 \\(0.078\\)")
  expect_warning(aicc_table(breaks), "overdispersed")
  quasi <- summary(glm(breaks ~ tension, quasipoisson, warpbreaks))
  expect_near(attr(aicc_table(breaks, c_hat = "estimate"), "c_hat"), quasi$dispersion, 1e-3)
  expect_warning(aicc_table(line = lm(dist ~ speed, cars), c_hat = 2), "twice")
})

test_that("averaged limits are possible values, and those of t for a normal fit", {
  trials <- data.frame(x = 1:8, dead = c(0, 0, 1, 4, 7, 9, 10, 10))
  fit <- function(link) glm(cbind(dead, 10 - dead) ~ x, binomial(link), trials)
  band <- predict(aicc_table(logit = fit("logit"), probit = fit("probit")), trials)
  expect_true(all(band$conf.low > 0 & band$conf.high < 1))
  line <- lm(dist ~ speed, cars[1:6, ])
  at <- data.frame(speed = c(5, 9))
  expect_near(
    as.matrix(predict(aicc_table(line), at)[c("conf.low", "conf.high")]),
    predict(line, at, interval = "confidence")[, 2:3], 1e-8
  )
})

test_that("fits with different likelihoods are refused", {
  shares <- data.frame(x = 1:6, n = 20, p = c(2, 5, 9, 12, 15, 19) / 20)
  expect_refusal(aicc_table(
    weighted = glm(p ~ x, binomial, shares, weights = n),
    plain = suppressWarnings(glm(p ~ x, binomial, shares))
  ), "weights")
  strata <- survival::strata
  cox <- function(formula) survival::coxph(formula, survival::lung)
  age <- cox(survival::Surv(time, status) ~ age)
  expect_refusal(aicc_table(age, cox(survival::Surv(time, status) ~ age + strata(sex))), "strata")
  expect_equal(nrow(aicc_table(age, sex = cox(survival::Surv(time, status) ~ sex))), 2)
})

test_that("mixed models show their fixed effects, and keep their random ones", {
  skip_if_not_installed("lme4")
  herds <- lme4::cbpp
  mixed <- lme4::glmer(cbind(incidence, size - incidence) ~ period + (1 | herd), herds, binomial)
  plain <- glm(cbind(incidence, size - incidence) ~ period, binomial, herds)
  table <- aicc_table(mixed, plain, c_hat = 1)
  expect_equal(coef(table)["mixed", ], lme4::fixef(mixed))
  expect_equal(
    predict(table[1, ], data.frame(period = "2"))$estimate, plogis(sum(lme4::fixef(mixed)[1:2]))
  )
  sleep <- lme4::sleepstudy
  ranked <- candidate_models(Reaction ~ Days + (1 | Subject), sleep)
  expect_identical(ranked$model, c("Days", "null"))
  direct <- lme4::lmer(Reaction ~ Days + (1 | Subject), sleep)
  expect_message(refitted <- aicc_table(direct, line = lm(Reaction ~ Days, sleep)), "REML")
  expect_near(refitted$AICc[1], ranked$AICc[1], 1e-4)
  expect_refusal(candidate_models(Reaction ~ Days | Subject, sleep), "brackets")
})

test_that("a covariate of six packs has the limits of a regression on their means", {
  skip_if_not_installed("lme4")
  rows <- withr::with_seed(1, {
    data.frame(pack = rep(1:6, each = 10), size = rep(rnorm(6), each = 10), snow = rnorm(60)) |>
      transform(y = rep(rnorm(6, sd = 2), each = 10) + rnorm(60))
  })
  exact <- confint(lm(y ~ size, aggregate(. ~ pack, rows, mean)))
  limits <- function(fit) unname(as.matrix(coefficient_limits(fit, 0.95)[4:5]))
  for (restricted in c(TRUE, FALSE)) {
    fit <- lme4::lmer(y ~ size + (1 | pack), rows, REML = restricted)
    expect_equal(limits(fit), unname(exact), tolerance = 1e-4)
  }
  expect_equal(
    limits(nlme::lme(y ~ size, rows, ~ 1 | pack, method = "ML")), unname(exact),
    tolerance = 1e-4
  )
  expect_equal(mixed_support(lme4::lmer(y ~ size + snow + (1 | pack), rows))$df, c(4, 4, 55))
  nearly <- transform(rows, size = size + 0.01 * snow)
  expect_equal(mixed_support(lme4::lmer(y ~ size + (1 | pack), nearly))$df, c(4, 4))
  predicted <- function(fit) predict(aicc_table(m = fit), data.frame(size = 1))
  expect_equal(
    predicted(nlme::lme(y ~ size, rows, ~ 1 | pack, method = "ML")),
    predicted(lme4::lmer(y ~ size + (1 | pack), rows, REML = FALSE)),
    tolerance = 1e-4
  )
})

test_that("c_hat does not widen a response that has allowed for its own scatter", {
  rows <- data.frame(
    prey = rep(c(5, 10, 20, 40, 80), 2), kills = c(0, 9, 2, 19, 5, 4, 1, 13, 4, 27)
  )
  fit <- quietly(fit_functional_response(kills ~ prey, rows, errors = "poisson"))
  table <- tidy(aicc_table(type2 = fit, c_hat = 4), "coefficients")
  expect_equal(table$std.error, tidy(fit)$std.error)
})
