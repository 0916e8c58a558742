# Years that herds share, that come in runs or that are free; and lags of stages.
lifted <- in_world(1, six_herds(0, lift = 0.5))
pooled <- function(years, data = lifted, ...) {
  world_fit(data, c("wolf_control", "(1 | herd)"), years, by = "herd", ...)
}
terms_of <- function(check) check$units[[1]]$parameters$term

test_that("herds that all improve are no evidence for the treatment of some", {
  skip_on_cran()
  within <- expect_silent(pooled("(1 | year)"))
  expect_lt(growth_effect(within)$conf.low, 0)
  expect_gt(growth_effect(within)$conf.high, 0)
  expect_match(printed(within), "in 6 years, and its effect is a comparison between herds")
  # Half the herds were treated, and recruitment rose by 0.5 in all.
  common <- term_row(within, "recruitment:mean(wolf_control | year)")
  expect_lt(abs(common$estimate - 1), 3 * common$std.error)

  apart <- pooled("(1 | herd:year)")
  expect_gt(growth_effect(apart)$conf.low, 0)
  expect_match(printed(apart), "what those years did to all herds is counted in its effect")

  # The good years may last or not, so an untreated herd's future is like either of its pasts.
  ahead <- forecast(within, 10, herds = "6", seed = 1)
  expect_match(printed(ahead), "changed for all herds may be as in any of 1 to 14")
  sizes <- term_row(within, "total", "years")
  sizes <- sizes$estimate[sizes$herd == 6]
  limits <- glance(ahead)[c("growth.low", "growth.high")]
  expect_lt(limits$growth.low, (sizes[9] / sizes[1])^(1 / 8))
  expect_gt(limits$growth.high, (sizes[14] / sizes[9])^(1 / 5))
  plan <- fit_plan(within, 6, 3, list(seed = 1L, n = 4000), forecast_roles(within))
  level <- scenario_columns(plan, bind_actions(list()), lapply(plan$common$names, as.name))[[1]]
  expect_identical(level[, 2], level[, 4])
  expect_near(colMeans(level > 0), c(1, 6 / 14, 6 / 14, 6 / 14), 0.03)
})

test_that("a treatment is the same whether it is a column, a quantity or a product of switches", {
  skip_on_cran()
  data <- transform(
    in_world(2, six_herds(true_effect, lift = 0.3)),
    treated = herd <= 3, after = year > 8
  )
  fit <- function(term, ...) world_fit(data, c(term, "(1 | herd)"), by = "herd", ...)
  plain <- growth_effect(fit("wolf_control"))
  quantity <- growth_effect(fit("cull", where = c(caribou$where, cull ~ wolf_control)))
  expect_equal(quantity$estimate, plain$estimate)

  product <- fit("treated * after")
  expect_false(any(grepl("mean", terms_of(product))))
  joint <- subset(growth_effect(product), covariate == "treated:after")
  p <- as.data.frame(posterior::as_draws_df(product))
  lambda <- function(both) {
    link <- function(rate) {
      as.matrix(p[paste0(rate, c(":treated", ":after", ":treated:after"))]) %*% c(1, 1, both)
    }
    plogis(qlogis(p$survival) + link("survival")) * (1 + p$recruitment * exp(link("recruitment")))
  }
  expect_equal(joint$estimate, mean(lambda(1) - lambda(0)))
  cases <- effect_cases(product$units[[1]], product$spec, forecast_roles(product))
  expect_setequal(vapply(cases, `[[`, "", "covariate"), c("after", "treated:after"))
})

test_that("a herd that was not watched is no control", {
  blank <- lifted$herd > 3 & lifted$year > 8
  lifted[blank, c("deaths", "calves", "collar_days", "females", "estimate", "se")] <- NA
  expect_match(
    printed(pooled("(1 | year)", lifted, sample = FALSE)), "there are no controls for it"
  )
})

test_that("each way to write the years gives its own terms", {
  terms <- function(years, ...) {
    grep("survival", terms_of(pooled(years, ..., sample = FALSE)), value = TRUE)[-(1:2)]
  }
  share <- "survival:mean(wolf_control | year)"
  own <- "sd(survival)"
  shared <- "sd(survival | year)"
  herd <- "sd(survival | herd)"
  expect_identical(terms("(1 | year)"), c(share, shared, own, herd))
  expect_identical(terms("(1 | year:herd)"), c(own, herd))
  expect_identical(terms(NULL), c(share, herd))
  expect_identical(terms("ar1(year)"), c(share, shared, own, "ar1(survival)", herd))
  expect_identical(terms("ar1(herd:year)"), c(own, "ar1(survival)", herd))
  expect_identical(terms("free(year)"), c(shared, herd))
  all_treated <- transform(lifted, wolf_control = as.double(year > 8))
  expect_identical(terms("(1 | year)", all_treated), c(shared, own, herd))
})

test_that("weather that differs among herds is not compared within years, but a dose is", {
  data <- transform(
    lifted,
    snow = 50 + 10 * sin(seq_along(year)), taken = wolf_control * (20 + year)
  )
  data$north <- data$herd %% 2
  check <- world_fit(data, c("snow * north", "taken", "(1 | herd)"), by = "herd", sample = FALSE)
  expect_identical(
    grep("^survival:mean", terms_of(check), value = TRUE), "survival:mean(taken | year)"
  )
})

test_that("what pooling adds is bounded by the years, and not held against the limit on size", {
  data <- do.call(rbind, lapply(0:2, function(k) transform(lifted, herd = herd + 6 * k)))
  zoned <- function(levels) {
    data$zone <- factor(seq_len(nrow(data)) %% levels)
    effects <- survival ~ zone + (1 | year)
    suppressWarnings(world_fit(data, effects = effects, by = "herd", pool = TRUE, sample = FALSE))
  }
  # Two rates, an SD and 197 coefficients; then a shared SD, and a mean for all years but one.
  terms <- terms_of(zoned(198))
  expect_length(terms, 200 + 1 + 13)
  expect_length(grep("mean", terms), 13)
  expect_error(zoned(199), "up to 200 parameters, not 201")
})

test_that("runs of years are found, and go on in a forecast as the equation has it", {
  skip_on_cran()
  years <- in_world(3, 0.1 * year_effects(120, 0.8))
  fit <- counted_fit(exp(years), growth ~ ar1(year))
  rho <- term_row(fit, "ar1(growth)")
  expect_near(rho$estimate, coef(arima(years[-120], c(1, 0, 0)))[["ar1"]], rho$std.error)

  sizes <- forecast(fit, 4, seed = 1)$herds[[1]]$sizes[[1]]
  draws <- as.data.frame(posterior::as_draws_df(fit))
  effects <- log(sizes[, -1] / sizes[, -5]) - log(draws$growth)
  shocks <- (effects[, 4] - draws$`ar1(growth)` * effects[, 3]) /
    (draws$`sd(growth)` * sqrt(1 - draws$`ar1(growth)`^2))
  expect_near(c(mean(shocks), sd(shocks), cor(shocks, effects[, 3])), c(0, 1, 0), 0.06)
})

test_that("a free year's survival has the posterior of that year's data and the prior alone", {
  skip_on_cran()
  data <- data.frame(year = 1:5, alive = c(1, 9, 5, 10, 0), marked = c(10, 10, 10, 10, 0))
  fit <- fit_population(
    stage_model(n ~ s * n), s ~ beta(2, 3), data, s ~ free(year),
    observed = alive ~ binomial(s, marked), initial = 1e6, newborn = character(), seed = 1
  )
  years <- term_row(fit, "s", "years")
  a <- 2 + c(1, 9, 5, 10, 0)
  b <- 3 + c(9, 1, 5, 0, 0)
  expect_near(years$estimate, a / (a + b), 0.012)
  expect_near(years$std.error, sqrt(a * b / (a + b + 1)) / (a + b), 0.01)
  draws <- qlogis(unclass(posterior::as_draws_matrix(fit, what = "years"))[, sprintf("s[%d]", 1:5)])
  # The rate is off the years' mean by Student's t, as the mean of any five would be.
  rate <- qlogis(posterior::as_draws_df(fit)$s)
  t <- (rate - rowMeans(draws)) / (apply(draws, 1, sd) / sqrt(5))
  expect_near(quantile(t, c(0.1, 0.5, 0.9)), qt(c(0.1, 0.5, 0.9), 4), 0.15)
})

test_that("delayed density dependence is found, and a forecast looks back across its start", {
  skip_on_cran()
  size <- rep(1e6, 42)
  noise <- withr::with_seed(1, rnorm(42, 0, 0.1))
  for (t in 3:41) size[t + 1] <- size[t] * exp(noise[t] - 0.3 * log(size[t - 2] / 1e6))
  fit <- counted_fit(size[4:42] / size[3:41], growth ~ lag(log(n), 2) + (1 | year))
  slope <- term_row(fit, "growth:lag(log(n), 2)")
  plain <- coef(lm(log(size[4:41] / size[3:40]) ~ log(size[1:38])))[[2]]
  expect_near(slope$estimate, plain, slope$std.error / 2)

  replay <- tidy(forecast(fit, from = 30, scenarios = list(same = list()), seed = 1))
  fitted <- term_row(fit, "n", "years")$estimate[30:39]
  expect_equal(
    replay$estimate[replay$scenario == "same" & replay$term == "n"], fitted,
    tolerance = 1e-3
  )

  # A cull before the count of year 41 first moves the rate in year 43.
  cull <- list(none = list(), cull = list(shares = list(n = c(0, 0.5, 0, 0))))
  rates <- quietly(tidy(forecast(fit, 4, cull, seed = 1)))
  rates <- matrix(rates$estimate[rates$term == "growth"], 4)
  expect_near(log(rates[, 2] / rates[, 1]), c(0, 0, 0, slope$estimate * log(0.5)), 0.01)
})

test_that("year terms that the model cannot have are refused", {
  refused <- function(effect, pattern, ...) {
    expect_refusal(herd_fit(effects = effect, ..., sample = FALSE), pattern)
  }
  refused(survival ~ ar1(wolf_control), "not a random effect")
  refused(survival ~ ar1(), "not a random effect")
  refused(survival ~ (1 | herd:year), "once their column is named")
  refused(survival ~ ar1(year) + free(year), "but not both")
  refused(survival ~ wolf_control * ar1(year), "must stand alone")
  refused(survival ~ lag(survival), "cannot depend on its own lag")
  refused(survival ~ lag(total, 1, default = 0), "no default")
  with_prior <- function(...) c(caribou$prior, ...)
  refused(
    survival ~ ar1(year), "between -1 and 1",
    prior = with_prior(ar1(survival) ~ normal(0, 1))
  )
  refused(
    survival ~ free(year), "takes no prior",
    prior = with_prior(sd(survival) ~ exponential(1))
  )
})
