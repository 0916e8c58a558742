saved <- readRDS(test_path("fixtures", "fits-0.2.0.rds"))

test_that("fits that 0.2.0 saved give the answers that they gave then", {
  for (name in names(saved$fits)) {
    then <- saved$answers[[name]]
    held <- list(pooled = list(zone = "a"), apart = list(), hunted = list(snow = 46.375))[[name]]
    now <- quietly(fit_answers(saved$fits[[name]], held))
    expect_setequal(names(now$scores), names(then$scores))
    now$scores <- now$scores[names(then$scores)]
    # As NEWS.md says, change is now measured from the year `from`, and a hunt goes on.
    now$harvest <- now$harvest[names(then$harvest)]
    corrected <- c("growth", "growth.low", "growth.high", "p.decline")
    now$otherwise[corrected] <- then$otherwise[corrected]
    if (name == "hunted") {
      stopped <- list(stop = list(wolf_control = 0, survival = 0.8, removals = 0, snow = 46.375))
      ahead <- quietly(tidy(forecast(saved$fits$hunted, 3, stopped, n = 50, seed = 1)))
      now$ahead[now$ahead$scenario == "stop", ] <- ahead
      now$otherwise <- now$otherwise[3, c("size", "size.low", "size.high", "removed")]
      then$otherwise <- then$otherwise[3, names(now$otherwise)]
    }
    now$rates <- now$rates[names(then$rates)]
    now$glance <- now$glance[names(then$glance)]
    expect_equal(now, then)
  }
})

test_that("every method takes a saved fit, and its doubts become records", {
  fit <- saved$fits$pooled
  expect_match(printed(summary(fit)), "2 herds, pooled.*Years with no row \\(2012 in south\\)")
  expect_identical(dim(quietly(tidy(fit, "herds"))), c(4L, 6L))
  expect_identical(dim(quietly(posterior::as_draws_array(fit, "years")))[1:2], c(10L, 2L))
  for (what in c("trajectory", "rates", "effects", "priors", "checks", "traces")) {
    expect_gt(nrow(plot(fit, what, "north")$data), 0)
  }
  gap <- subset(tidy(fit, "doubts"), code == "no_row")
  expect_identical(c(gap$herd, gap$year), c("south", "2012"))
  expect_match(tidy(saved$fits$hunted, "doubts")$text, "does not fit calves", all = FALSE)
  expect_identical(current_fit(current_fit(fit)), current_fit(fit))
})

test_that("a saved fit follows rules, and a saved forecast says that it has no options", {
  scenarios <- list(list(removals = c(adult = 2)), list(removals = list(adult ~ 2)))
  run <- quietly(forecast(saved$fits$hunted, 3, scenarios, costs = c(adult = 1), n = 50, seed = 1))
  expect_identical(path_sizes(run, 2), path_sizes(run, 1))
  expect_equal(quietly(tidy(run, "options"))$cost, c(6, 6))
  expect_refusal(quietly(tidy(saved$forecast, "options")), "run it again")
  expect_refusal(simulate(saved$fits$hunted), "0.2.0")
})

test_that("a saved forecast keeps its doubts, and a fit from the future is refused", {
  expect_match(printed(saved$forecast), "snow is set to 99")
  expect_match(tidy(saved$forecast, "doubts")$text[2], "snow is set to 99")
  later <- example_fit()
  later$units[[1]]$format <- unit_format + 1L
  expect_refusal(print(later), "later version")
  expect_refusal(forecast(later), "later version")
})

test_that("a saved fit of separate groups, which 0.2.0 took for one, says so", {
  fit <- saved$fits$hunted
  expect_no_match(printed(fit), "fit it again")
  fit$spec$model$from <- fit$spec$model$to
  expect_match(tidy(fit, "doubts")$text, "separate groups.*fit it again", all = FALSE)
})

test_that("a saved fit has the tables and plots of its harvest, stages and totals", {
  hunted <- saved$fits$hunted
  harvest <- quietly(tidy(hunted, "harvest"))
  later <- harvest$year > min(harvest$year) & !harvest$blank
  expect_equal(sum(harvest$estimate[later]), sum(hunted$units[[1]]$removals))
  for (what in c("harvest", "stages", "covariates")) expect_plot(quietly(plot(hunted, what)))
  herds <- term_row(saved$fits$pooled, "adult", "years")
  total <- term_row(saved$fits$pooled, "adult", "totals")
  expect_equal(total$estimate[1], sum(herds$estimate[herds$year == total$year[1]]))
})

test_that("fits and a forecast that 0.3.0 saved give the answers that they gave then", {
  then <- readRDS(test_path("fixtures", "fits-0.3.0.rds"))
  expect_length(then$fits, 7)
  for (name in names(then$fits)) {
    fit <- then$fits[[name]]
    answers <- if ("sheets" %in% names(then$answers[[name]])) agency_answers else fit_answers
    expect_equal(quietly(answers(fit)), then$answers[[name]], label = name)
    expect_match(printed(fit), "95% interval")
    expect_s3_class(quietly(update(fit, sample = FALSE)), "predation_population_check")
  }
  expect_equal(quietly(tidy(then$forecast, "options")), then$options)
  expect_equal(quietly(tidy(ruled_forecast(then$fits$elk), "options")), then$options)
})
