# Real data sets, each written as a user would write it.
skip_on_cran()
studies <- validation_scripts("agency-models.R")
study_fit <- function(arguments, seed = 1) {
  testthat::expect_silent(suppressMessages(do.call(fit_population, c(arguments, seed = seed))))
}

test_that("the textbook's elk and shrike agree with their published posteriors", {
  skip_if_not_installed("IPMbook")
  for (name in c("elk", "woodchat")) {
    fit <- study_fit(studies[[paste0(name, "_arguments")]]())
    table <- studies$beside_published(fit, name)
    expect_lt(max(abs(table$estimate - table$published) / table$published.sd), 0.5)
    expect_lt(max(abs(table$std.error / table$published.sd - 1)), 0.2)
  }
})

test_that("the untouched reindeer sheet converges, mostly at the first attempt", {
  # One seed in ten needs a second, and which one depends on how the platform rounds.
  fits <- lapply(1:3, study_fit, arguments = studies$reindeer_arguments(dirname(field_file("x"))))
  expect_identical(median(vapply(fits, function(fit) fit$units[[1]]$attempts, 1L)), 1L)
  fit <- fits[[1]]
  expect_true(glance(fit)$converged)
  harvest <- tidy(fit, "harvest")
  expect_identical(unique(harvest$year[harvest$blank]), 2018L)
  expect_near(term_row(fit, "total", "years")$estimate[33], 6862, 700)
})

test_that("four units of mule deer share their years, have their blank estimated, and add up", {
  fit <- study_fit(studies$mule_deer_arguments(dirname(field_file("x"))))
  expect_true(all(glance(fit)$converged))
  expect_gt(term_row(fit, "sd(births | year)")$conf.low, 0.1)
  covariates <- tidy(fit, "covariates")
  expect_identical(covariates$year[covariates$blank], 2000L)
  units <- term_row(fit, "total", "years")
  total <- term_row(fit, "total", "totals")
  expect_equal(total$estimate, c(tapply(units$estimate, units$year, sum)), ignore_attr = TRUE)
  expect_true(all(total$std.error > sqrt(tapply(units$std.error^2, units$year, sum))))
})
