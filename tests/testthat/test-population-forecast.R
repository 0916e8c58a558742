last_sizes <- function(forecast, name = "no change") {
  paths <- quietly(tidy(forecast, "paths"))
  paths$size[paths$scenario == name & paths$year == max(paths$year)]
}
survivors <- stage_model(young ~ 0 * old, old ~ s * (young + old))
ahead <- function(model, rates, initial, years, ...) {
  forecast(model, rates, initial, years, ..., n = 20000, seed = 1)
}

test_that("few animals are whole, survive as a binomial, and can die out", {
  run <- ahead(survivors, c(s = 0.7), c(0, 6), 3)
  sizes <- last_sizes(run)
  expect_true(all(sizes %in% 0:6))
  expect_near(tabulate(sizes + 1, 7) / 20000, dbinom(0:6, 6, 0.7^3), 0.01)
  expect_near(glance(run)$p.extinct, (1 - 0.7^3)^6, 0.006)
  births <- last_sizes(ahead(stage_model(n ~ f * n), c(f = 1.5), 4, 1))
  expect_near(tabulate(births + 1, 10) / 20000, dpois(0:9, 6), 0.008)
})

test_that("many animals have the mean and variance of demographic chance", {
  sizes <- last_sizes(ahead(survivors, c(s = 0.7), c(0, 1000), 1))
  expect_equal(c(mean(sizes), var(sizes)), c(700, 210), tolerance = 0.01)
  noisy <- last_sizes(ahead(survivors, c(s = 0.7), c(0, 1e7), 1, process_sd = 0.1))
  expect_equal(c(mean(noisy) / 7e6, 10 * sd(log(noisy))), c(1, 1), tolerance = 0.01)
})

test_that("removals, shares, releases and rates follow their schedules", {
  run <- ahead(survivors, c(s = 1), c(0, 1000), 3, threshold = 900, target = 1005, scenarios = list(
    none = list(), hunt = list(removals = list(old = c(150, 0, -100))),
    cull = list(shares = c(old = 0.1)),
    add = list(releases = c(old = 5)), bad = list(s = c(0, 1, 1)),
    all = list(removals = c(old = 400))
  ))
  table <- glance(run)
  expect_equal(table$size, c(1000, 950, 729, 1015, 0, 0), tolerance = 1e-5)
  expect_equal(table$difference, table$size - 1000, tolerance = 1e-5)
  expect_identical(table$p.below, c(0, 1, 1, 0, 1, 1))
  expect_identical(table$p.target, c(0, 0, 0, 1, 0, 0))
  expect_identical(table$p.short, c(0, 0, 0, 0, 0, 1))
  expect_equal(table$removed[c(2, 6)], c(50, 1000 / 3), tolerance = 1e-5)
  expect_equal(subset(tidy(run), scenario == "bad" & term == "old")$estimate, c(0, 0, 0))
})

test_that("a table of rates gives the growth of stochastic_growth(), under control too", {
  control <- predator_control(dall_sheep, c(wolf = 0.8), compensation = 0.5)
  run <- quietly(
    forecast(
      prugh_2015(), dall_sheep, 1e6, 40, list(none = list(), control = control),
      n = 2000, seed = 1
    )
  )
  lambda <- function(rates) eigen_analysis(projection_matrix(prugh_2015(), rates))$lambda
  expect_near(glance(run)$growth, c(lambda(dall_sheep), lambda(control)), 0.002)
  expect_identical(glance(run)$p.higher, c(NA, 1))
})

skip_on_cran()
fit <- example_fit()
futures <- list(
  continue = list(wolf_control = 1), stop = list(wolf_control = 0), again = list(),
  pulse = list(wolf_control = c(1, 1, 1, 0, 0, 0, 0, 0, 0, 0))
)
future <- forecast(fit, 10, futures, threshold = 50, seed = 1)

test_that("scenarios are paired, and act from the year after the data", {
  expect_named(tidy(future), c("scenario", "year", "term", "estimate", "conf.low", "conf.high"))
  total <- split(term_row(future, "total")$estimate, term_row(future, "total")$scenario)
  expect_identical(unique(tidy(future)$year), 2024:2033)
  expect_identical(total$again, total$continue)
  expect_identical(total$pulse == total$continue, 2024:2033 <= 2027)
  expect_identical(total$stop == total$continue, 2024:2033 == 2024)
  expect_identical(forecast(fit, 10, futures, threshold = 50, seed = 1, threads = 1), future)
  expect_match(printed(future), "wolf_control stays at 1")
})

test_that("a forecast agrees with a plain simulation from the draws", {
  withr::local_seed(1)
  p <- as.data.frame(posterior::as_draws_df(fit))
  last <- as.data.frame(posterior::as_draws_df(posterior::as_draws(fit, what = "years")))
  s <- last$`survival[2023]`
  r <- last$`recruitment[2023]`
  females <- round(last$`calf[2023]` + last$`adult[2023]`)
  for (year in 1:10) {
    calves <- rpois(4000, r * s * females)
    adults <- rbinom(4000, females, s)
    females <- calves + adults
    s <- plogis(qlogis(p$survival) + p$`survival:wolf_control` + rnorm(4000, 0, p$`sd(survival)`))
    r <- p$recruitment * exp(p$`recruitment:wolf_control` + rnorm(4000, 0, p$`sd(recruitment)`))
  }
  chances <- c(0.1, 0.5, 0.9)
  ratio <- quantile(last_sizes(future, "continue"), chances) /
    quantile(adults / 0.65 + 2 * calves, chances)
  expect_near(ratio, rep(1, 3), 0.05)
})

test_that("a counterfactual keeps the fitted years, and changes only what follows", {
  past <- forecast(fit, from = 2016, scenarios = list(untreated = list(wolf_control = 0)), seed = 1)
  expect_equal(
    last_sizes(past, "actual"), yearly_draws(fit$units[[1]], fit$spec, 1, "total")[[1]][, 16]
  )
  total <- term_row(past, "total")
  expect_equal(total$estimate[total$year == 2016][1], total$estimate[total$year == 2016][2])
  effect <- term_row(fit, "lambda", "effects")
  expect_equal(
    glance(past)$size[2] / glance(past)$size[1], (effect$before / effect$after)^7,
    tolerance = 0.1
  )
})

test_that("the plot joins the fitted past to each future", {
  plot <- plot(future)
  layers <- ggplot2::ggplot_build(plot)$data
  expect_equal(layers[[3]]$y, term_row(fit, "total", "years")$estimate)
  expect_equal(layers[[4]]$yintercept, 50)
  expect_equal(plot$data$estimate[plot$data$year > 2023], term_row(future, "total")$estimate)
  expect_identical(min(plot$data$year), 2023L)
  expect_identical(plot$labels$y, "Animals (total)")
})

test_that("a forecast beyond the data says so, and a bad scenario says what is allowed", {
  try <- function(..., years = 10) forecast(fit, years, list(mine = list(...)), n = 200, seed = 1)
  expect_warning(try(wolf_control = 2), "the data have 0 to 1", class = "predation_extrapolation")
  expect_warning(try(survival = 0.99, years = 2), "survival is set outside")
  expect_warning(try(releases = c(adult = 100), years = 30), "no density dependence")
  expect_refusal(try(wolves = 0), "wolves.*may set the covariates wolf_control")
  expect_refusal(try(wolf_control = 0:1), "2 values.*10 years from 2024 to 2033")
  expect_refusal(try(shares = c(adult = 5)), "between 0 and 1")
  expect_refusal(try(removals = c(cow = 5)), "stages are calf and adult")
  expect_refusal(try(survival = 85), "between 0 and 1")
  expect_refusal(forecast(fit, scenarios = list(wolf_control = 1)), "each of them a list")
  expect_refusal(forecast(fit, from = 1990), "2008 to 2023")
})

test_that("the answers to what it takes just meet the goal", {
  risk <- function(scenario, size) {
    mean(last_sizes(forecast(fit, 10, list(x = scenario), seed = 1), "x") < size)
  }
  treated <- function(years) list(wolf_control = as.integer(1:10 <= years))
  needed <- treatment_years(fit, list(wolf_control = 1), target = 80, seed = 1)
  expect_lte(risk(treated(needed$answer), 80), 0.2)
  expect_gt(risk(treated(needed$answer - 1), 80), 0.2)
  expect_equal(plot(needed)$data$risk[1], risk(treated(0), 80))

  harvest <- sustainable_harvest(fit, "adult", 60, seed = 1)$answer
  expect_lte(risk(list(removals = c(adult = harvest)), 60), 0.2)
  expect_gt(risk(list(removals = c(adult = harvest + 1)), 60), 0.2)
  share <- sustainable_harvest(fit, "adult", 60, share = TRUE, seed = 1)$answer
  at_share <- risk(list(shares = c(adult = share)), 60)
  expect_lte(at_share, 0.2)
  expect_gte(at_share, 0.19)
  expect_match(printed(sustainable_harvest(fit, reference = 999, n = 200)), "Even with no harvest")
})
