skip_on_cran()
fit <- example_fit()

test_that("yearly values and effects follow from the draws", {
  draws <- posterior::as_draws_matrix(fit)
  untreated <- c(draws[, "survival"] * (1 + draws[, "recruitment"]))
  treated <- plogis(qlogis(c(draws[, "survival"])) + c(draws[, "survival:wolf_control"])) *
    (1 + c(draws[, "recruitment"] * exp(draws[, "recruitment:wolf_control"])))
  effect <- term_row(fit, "lambda", "effects")
  expect_equal(effect$estimate, mean(treated - untreated))
  expect_equal(effect$probability, mean(treated > untreated))

  years <- posterior::as_draws_matrix(posterior::as_draws_array(fit, what = "years"))
  expect_equal(
    c(years[, "lambda[2012]"]), c(years[, "survival[2012]"] * (1 + years[, "recruitment[2012]"]))
  )
  expect_equal(term_row(fit, "total", "years")$estimate[5], mean(years[, "total[2012]"]))
})

test_that("the diagnostics are those of the posterior package", {
  draws <- posterior::as_draws_array(fit)
  expect_identical(dim(draws), c(1000L, 4L, 6L))
  summary <- posterior::summarise_draws(draws, "mean", "rhat", "ess_bulk")
  expect_equal(
    unlist(lapply(summary[-1], as.double)), unlist(tidy(fit)[c("estimate", "rhat", "ess")]),
    ignore_attr = TRUE
  )
})

test_that("pointwise log-likelihoods go to loo", {
  pointwise <- logLik(fit, pointwise = TRUE)
  years <- posterior::as_draws_matrix(posterior::as_draws(fit, what = "years"))
  expect_equal(
    pointwise[, "calves 2010"], dbinom(16, 124, 2 * c(years[, "recruitment[2010]"]), TRUE)
  )
  expect_refusal(aicc_table(fit), "rank_hypotheses")
  skip_if_not_installed("loo")
  expect_identical(nrow(suppressWarnings(loo::loo(fit))$pointwise), nobs(fit))
})

test_that("the fitted rates feed the matrix tools", {
  treated <- vital_rates(fit, list(wolf_control = 1), variation = "uncertainty")
  expect_near(
    eigen_analysis(projection_matrix(caribou_cycle, treated))$lambda,
    term_row(fit, "lambda", "effects")$after, 0.002
  )
  variance <- function(variation) tidy(vital_rates(fit, variation = variation))$sd^2
  expect_equal(variance("both"), variance("years") + variance("uncertainty"), tolerance = 0.1)
  expect_s3_class(
    stochastic_growth(caribou_cycle, vital_rates(fit), n = 20, seed = 1), "predation_result"
  )
  expect_refusal(vital_rates(fit, list(snow = 1)), "wolf_control")
})

test_that("the plots show the data, the fit and the treatment", {
  plot <- plot(fit)
  layers <- ggplot2::ggplot_build(plot)$data
  sizes <- function(layer) layer[layer$PANEL == 1, ]
  expect_equal(sizes(layers[[1]])$xmin, 2016:2023 - 0.5)
  expect_equal(sizes(layers[[3]])$y, term_row(fit, "total", "years")$estimate)
  expect_equal(sizes(layers[[4]])$y, as.vector(na.omit(simulated_herd$estimate)))
  expect_identical(
    levels(plot$data$panel), c("Animals (total)", "Survival, from deaths", "calves / females")
  )

  expect_equal(plot(fit, "effects")$data$estimate, tidy(fit, "effects")$estimate)
  expect_identical(
    levels(plot(fit, "rates")$data$panel), c("survival", "recruitment", "growth (lambda)")
  )
  expect_equal(plot(fit, "checks")$data$observed, predict(fit)$observed)
  expect_equal(plot(fit, "traces")$data$value, as.vector(posterior::as_draws_array(fit)))
  prior <- subset(plot(fit, "priors")$data, term == "sd(survival)" & grepl("prior", curve))
  expect_equal(prior$density, dexp(prior$value))
})

test_that("the parts of growth sum to the whole", {
  total <- yearly_draws(fit$units[[1]], fit$spec, 1, "total", some_draws(fit$units[[1]], 1000))[[1]]
  growth <- total[, -1] / total[, -16]
  variance <- tidy(growth_contributions(fit))
  expect_identical(variance$term, c("recruitment", "survival", "stage structure", "chance"))
  expect_equal(sum(variance$estimate), mean(apply(growth, 1, var)))

  change <- growth_contributions(fit, list(2008:2015, 2016:2023))
  expect_equal(sum(tidy(change)$estimate), mean(growth[, 9:15]) - mean(growth[, 1:8]))
  # To first order, a part is the sensitivity times the change in the rate.
  survival <- term_row(fit, "survival", "years")$estimate
  sensitivity <- 1 + mean(term_row(fit, "recruitment", "years")$estimate)
  expect_near(
    tidy(change)$estimate[2], sensitivity * (mean(survival[9:15]) - mean(survival[1:8])), 0.003
  )
  expect_equal(plot(change)$data$estimate, tidy(change)$estimate)
  expect_refusal(growth_contributions(fit, list(1990:2000, 2016)), "2008 to 2022")
})

test_that("a harvest has its own part of growth", {
  hunted <- short_fit(transform(simulated_herd, shot = 10 * (year > 2016)), removals = adult ~ shot)
  change <- quietly(growth_contributions(hunted, list(2008:2015, 2016:2022)))
  expect_near(term_row(change, "removals")$estimate, -10 / 0.65 / 150, 0.02)
  expect_equal(sum(quietly(tidy(change))$share), 1)

  past <- quietly(forecast(hunted, from = 2017, scenarios = list(spared = list(shot = 0)), n = 400))
  actual <- subset(quietly(tidy(past, "paths")), scenario == "actual" & year == 2023)
  expect_equal(actual$size, yearly_draws(hunted$units[[1]], hunted$spec, 1, "total")[[1]][, 16])
  expect_gt(quietly(glance(past))$difference.low[2], 7 * 10)
})

test_that("loo() says when it fails, and what to use", {
  skip_if_not_installed("loo")
  expect_warning(loo::loo(example_fit()), "not reliable here.*rank_hypotheses")
  steady <- herd_fit(effects = list(), observed = caribou$observed[1], initial = 100)
  expect_silent(loo::loo(steady))
})
