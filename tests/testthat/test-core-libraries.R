# Each library that we say we work with is called here.
calls <- quietly(example_calls())
results <- Filter(is_result, example_results(calls))

test_that("modelsummary tabulates every fit, with its own estimates", {
  skip_if_not_installed("modelsummary")
  skip_if_not_installed("broom")
  tabulated <- function(fit, ...) {
    quietly(modelsummary::modelsummary(fit, "data.frame", fmt = 6, statistic = NULL, ...))
  }
  estimates <- function(...) as.double(subset(tabulated(...), part == "estimates")[["(1)"]])
  fits <- c(
    "cause_mortality", "heisey_fuller", "fit_functional_response", "frequency_dependence",
    "calibrate", "cause_hazards", "annual_survival", "annual_recruitment", "annual_growth",
    "fit_population", "cluster_kills"
  )
  for (name in fits) {
    expect_near(estimates(results[[name]]), quietly(coef(results[[name]])), 1e-6)
  }
  hazards <- results$cause_hazards
  expect_near(estimates(hazards, exponentiate = TRUE), tidy(hazards)$estimate, 1e-5)
  expect_match(subset(tabulated(hazards), part == "estimates")$term, "stage")
  expect_true("Num.Obs." %in% tabulated(hazards)$term)
})

test_that("posterior's formats honour `what`, and index years by name", {
  fit <- example_fit()
  adults <- term_row(fit, "adult", "years")
  formats <- c(posterior::as_draws_df, posterior::as_draws_matrix, posterior::as_draws_list)
  for (convert in formats) {
    draws <- posterior::extract_variable(convert(fit, what = "years"), "adult[2023]")
    expect_equal(mean(draws), adults$estimate[adults$year == 2023])
    expect_identical(posterior::variables(convert(fit)), names(coef(fit)))
  }
  rvars <- posterior::as_draws_rvars(fit, what = "years")
  expect_equal(mean(rvars$adult), setNames(adults$estimate, adults$year), ignore_attr = "dim")
  expect_identical(posterior::nchains(rvars), 4L)
  herds <- rbind(cbind(simulated_herd, herd = "a"), cbind(simulated_herd[-1, ], herd = "b"))
  apart <- short_fit(data = herds, by = "herd")
  adult <- quietly(posterior::as_draws_rvars(apart, what = "years"))$adult
  expect_equal(c(mean(adult["b", "2023"])), tail(term_row(apart, "adult", "years")$estimate, 1))
  survival <- quietly(posterior::as_draws_rvars(apart))$survival
  expect_equal(c(mean(survival["b"])), quietly(coef(apart))[["survival[b]"]], ignore_attr = TRUE)
})

test_that("loo pairs observations rightly, and notices other data", {
  skip_if_not_installed("loo")
  fit <- short_fit()
  score <- function(fit) suppressWarnings(loo::loo(fit))
  turned <- quietly(update(fit, observed = rev(fit$arguments$observed)))
  observations <- function(fit) colnames(quietly(logLik(fit, pointwise = TRUE)))
  expect_identical(observations(turned), observations(fit))
  paired <- expect_no_warning(loo::loo_compare(score(fit), score(turned)), message = "same y")
  expect_lt(max(paired[, "se_diff"]), 2)
  other <- short_fit(data = transform(simulated_herd, calves = calves + 1))
  expect_warning(loo::loo_compare(score(fit), score(other)), "same y")
})

test_that("update() is the analysis run again with the change", {
  fit <- short_fit()
  expect_identical(quietly(update(fit))$units, fit$units)
  expect_identical(quietly(update(fit, effects = list()))$units, short_fit(effects = list())$units)
  expect_refusal(update(fit, effects = survival ~ depth), "give `data` again")

  sheet <- transform(calls$cause_hazards$data, mass = seq_along(fate) %% 7)
  small <- quietly(cause_hazards(collar(captured, last_seen, fate, "alive") ~ stage, sheet))
  large <- quietly(cause_hazards(collar(captured, last_seen, fate, "alive") ~ stage + mass, sheet))
  expect_equal(coef(quietly(update(small, . ~ . + mass))), coef(large))
  expect_equal(coef(quietly(update(large, . ~ . - mass))), coef(small))
  line <- fit_numerical_response(dist ~ speed, cars)
  expect_equal(unname(coef(update(line, type = "constant"))), mean(cars$dist), tolerance = 1e-6)
  type <- "linear"
  looped <- fit_numerical_response(dist ~ speed, cars, type)
  type <- "constant"
  expect_equal(coef(update(looped)), coef(line))
  expect_refusal(update(results$kill_rate), "run the analysis again")
})

test_that("a saved result, and its plot, hold nothing that was not used", {
  secret <- paste0("den", "site")
  holds_secret <- function(x) length(grepRaw(secret, serialize(x, NULL), fixed = TRUE)) > 0
  # Written at the top level, as a user's function is.
  analyse <- eval(quote(function(name, arguments, secret) {
    private <- paste0(secret, seq_len(nrow(arguments$data)))
    arguments$data$place <- private
    here <- environment()
    arguments <- rapply(arguments, `environment<-`, "formula", how = "replace", value = here)
    result <- do.call(name, arguments)
    list(result, tryCatch(plot(result), predation_error = function(error) NULL))
  }), globalenv())
  sheets <- c("split_histories", "histories_from_checks", "histories_from_strings")
  for (name in setdiff(names(Filter(function(x) is.data.frame(x[["data"]]), calls)), sheets)) {
    expect_false(holds_secret(quietly(analyse(name, calls[[name]], secret))), label = name)
  }
})

test_that("work on a fit's draws keeps to the memory limit", {
  skip_if_not_installed("loo")
  fit <- example_fit()
  withr::local_options(predation.max_memory = 1e7)
  too_large <- function(code) expect_error(code, class = "predation_too_large")
  too_large(forecast(fit, from = 2010, n = 10))
  too_large(tidy(fit, "years"))
  too_large(loo::loo(fit))
  too_large(posterior::as_draws_df(fit, what = "years"))
})
