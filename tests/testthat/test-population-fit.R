test_that("Quintette matches the reference posterior", {
  skip_on_cran()
  herds <- field_data("caribou_herds.csv")
  fit <- expect_silent(herd_fit(
    herds[herds$herd == "Quintette", ],
    initial = c(calf = 15, adult = 100),
    observed = list(
      deaths ~ collar_deaths(survival, days = collar_days),
      calves ~ binomial(2 * calf / total, size = calves + adults),
      estimate ~ lognormal(total, se = se)
    )
  ))
  total <- term_row(fit, "total", "years")
  table <- rbind(tidy(fit)[2:3], total[total$year %in% c(2002, 2016, 2023), 3:4])
  mean <- c(0.841, 0.133, 0.55, 0.40, 0.60, 0.116, 215, 67.2, 102)
  sd <- c(0.031, 0.015, 0.41, 0.21, 0.29, 0.091, 53, 10.4, 8)
  expect_lt(max(abs(table$estimate - mean) / sd), 0.15)
  expect_lt(max(abs(table$std.error / sd - 1)), 0.15)
  expect_near(
    unlist(term_row(fit, "lambda", "effects")[c("before", "after")]), c(0.953, 1.078), 0.005
  )
})

test_that("a rate with conjugate data has its exact posterior", {
  fit <- fit_population(
    stage_model(n ~ s * n), data.frame(name = "s", mean = 0.8, sd = sqrt(0.16 / 11)),
    data.frame(year = 1:3, lived = c(7, 9, NA), marked = c(10, 10, NA)),
    observed = lived ~ binomial(s, marked), initial = 100, seed = 1
  )
  expect_near(unlist(tidy(fit)[c("conf.low", "conf.high")]), qbeta(c(0.025, 0.975), 24, 6), 0.012)
  expect_near(coef(fit), 0.8, 0.005)
  expect_match(printed(fit), "No count gives the size")
})

test_that("an ordinary fit converges quietly, and finds the simulated truth", {
  fit <- expect_silent(example_fit())
  expect_identical(tidy(fit)$term, c(
    "survival", "recruitment", "survival:wolf_control", "recruitment:wolf_control", "sd(survival)",
    "sd(recruitment)"
  ))
  expect_true(glance(fit)$converged)
  expect_identical(nrow(tidy(fit, "doubts")), 0L)
  total <- term_row(fit, "total", "years")
  expect_gt(mean(abs(total$estimate - simulated_herd$true_total) < 2 * total$std.error), 0.85)
  expect_lt(length(capture.output(print(fit))), 30)
  expect_match(printed(fit), "no experiment.*worked out from the first count")
})

test_that("results depend on the seed, and not on threads or the order of rows", {
  one <- short_fit(threads = 1)
  expect_identical(
    short_fit(simulated_herd[16:1, ], threads = 2)$units[[1]]$draws, one$units[[1]]$draws
  )
  expect_false(identical(short_fit(seed = 2)$units[[1]]$draws, one$units[[1]]$draws))
})

test_that("a missing year is a blank one", {
  blank <- simulated_herd
  blank[5, -(1:2)] <- NA
  gap <- short_fit(simulated_herd[-5, ])
  expect_identical(gap$units[[1]]$draws, short_fit(blank)$units[[1]]$draws)
  expect_match(
    printed(gap), "wolf_control is blank in 2012, and was taken to be as in the year before"
  )
})

test_that("a covariate's units and origin change only its coefficient", {
  skip_on_cran()
  snowy <- transform(simulated_herd, snow = 1 + (year * 7) %% 5 / 10)
  metres <- tidy(herd_fit(snowy, effects = survival ~ snow))
  other <- tidy(herd_fit(transform(snowy, snow = 100 * snow + 50), effects = survival ~ snow))
  expect_lt(max(abs(other$estimate * c(1, 1, 100) - metres$estimate) / metres$std.error), 0.1)
})

test_that("any prior can be changed or fixed, by the term's name", {
  prior <- rbind(caribou_prior, data.frame(
    name = c("survival:wolf_control", "sd(survival)"), mean = c(0.3, 0.2), sd = c(0.01, 0),
    distribution = "normal"
  ))
  table <- quietly(tidy(short_fit(prior = prior)))
  expect_near(table$estimate[c(3, 5)], c(0.3, 0.2), 0.003)
  prior$name[3] <- "survival:wolves"
  expect_refusal(short_fit(prior = prior), "survival:wolves.*no such term")
})

test_that("density dependence is recovered, with harvests and releases", {
  skip_on_cran()
  withr::local_seed(1)
  data <- data.frame(year = 1:40, shot = c(0, rep(c(0, 150, -20, 0), each = 5, length.out = 39)))
  size <- 300
  for (t in 2:40) size[t] <- rpois(1, size[t - 1] * exp(0.5 - size[t - 1] / 2000)) - data$shot[t]
  data$count <- size * exp(rnorm(40, 0, 0.05))
  fit <- fit_population(
    stage_model(n ~ growth * n),
    data.frame(name = "growth", mean = 1.1, sd = 0.2, distribution = "lognormal"),
    data,
    effects = growth ~ n, observed = count ~ lognormal(n, cv = 0.05), removals = n ~ shot, seed = 1
  )
  slope <- term_row(fit, "growth:n")
  expect_lt(abs(slope$estimate + 1 / 2000), 3 * slope$std.error)
  expect_lt(slope$std.error, 0.1 / 2000)
  expect_lt(term_row(fit, "lambda", "effects")$conf.high, 0)
  expect_silent(forecast(fit, 100, n = 200, seed = 1))
})

test_that("hazards by cause say which one the treatment cut", {
  skip_on_cran()
  data <- data.frame(year = 1:10, control = rep(0:1, each = 5), days = 365.25 * 200, bear = 10)
  data$wolf <- ifelse(data$control == 1, 8, 32)
  prior <- data.frame(
    name = c("h_wolf", "h_bear"), mean = 0.1, sd = 0.1, distribution = "lognormal"
  )
  model <- stage_model(n ~ 1.15 * survival * n, where = survival ~ exp(-h_wolf - h_bear))
  by_cause <- function(...) {
    fit_population(
      model, prior, data, list(h_wolf ~ control, h_bear ~ control),
      observed = list(..., bear ~ collar_deaths(exp(-h_bear), days)), initial = 500, seed = 1
    )
  }
  effects <- tidy(by_cause(wolf ~ collar_deaths(hazard = h_wolf, days = days)), "effects")
  expect_identical(effects$term, c("h_wolf", "h_bear", "survival", "lambda"))
  expect_near(effects$estimate[1:3], c(-0.12, 0, exp(-0.09) - exp(-0.21)), 0.006)
  expect_refusal(by_cause(wolf ~ collar_deaths(h_wolf, days)), "hazard = h_wolf")
})

two_herds <- rbind(
  cbind(simulated_herd, herd = "north"),
  cbind(transform(simulated_herd, deaths = deaths %/% 3, estimate = NA)[3:14, ], herd = "south")
)
two_herds$estimate[17] <- 90
two_herds$se[17] <- 9

test_that("herds that share nothing are each fitted as if alone, here or on a cluster", {
  apart <- short_fit(two_herds, by = "herd")
  expect_identical(apart$units[[1]]$draws, short_fit()$units[[1]]$draws)
  expect_identical(unique(quietly(tidy(apart))$herd), c("north", "south"))
  expect_match(printed(apart), "each fitted apart")

  skip_on_cran()
  skip_if_not_installed("future.apply")
  previous <- future::plan(future::multisession, workers = 2)
  withr::defer(future::plan(previous))
  expect_identical(short_fit(two_herds, by = "herd", threads = "future"), apart)
  ahead <- function(threads) quietly(forecast(apart, n = 300, seed = 1, threads = threads))
  expect_identical(ahead("future")$herds[[2]]$sizes, ahead(2)$herds[[2]]$sizes)
})

test_that("pooled herds have their own rates, and their own first numbers", {
  skip_on_cran()
  initial <- data.frame(herd = c("south", "north"), calf = c(8, 30), adult = c(50, 250))
  fit <- short_fit(
    two_herds,
    by = "herd", effects = survival ~ (wolf_control | herd), initial = initial
  )
  expect_identical(
    quietly(tidy(fit))$term[4:5], c("sd(survival | herd)", "sd(survival:wolf_control | herd)")
  )
  expect_gt(diff(term_row(fit, "survival", "herds")$estimate), 0.05)
  expect_equal(unname(fit$units[[1]]$initial), cbind(c(30, 250), c(8, 50)))
  expect_refusal(short_fit(two_herds, by = "herd", initial = initial[1, ]), "one row in north")
})

test_that("yearly results are data, with no reshaping", {
  folder <- system.file("extdata", package = "predation")
  sheet <- function(name) {
    quietly(read_field_data(file.path(folder, paste0("caribou-", name, ".csv"))))
  }
  survival <- quietly(annual_survival(
    collar(captured, ended, cause, dead = status, end = "2023-03-31") ~ 1, sheet("collars"), "04-01"
  ))
  recruitment <- annual_recruitment(calves ~ year, sheet("groups"), cows)
  joined <- short_fit(list(survival, recruitment, sheet("counts")))
  expect_identical(joined$units[[1]]$draws, short_fit()$units[[1]]$draws)
  alone <- short_fit(
    quietly(annual_growth(survival, recruitment)),
    effects = list(), initial = 300,
    observed = list(
      survival ~ normal(survival, survival_se), calves ~ poisson(2 * recruitment * females)
    )
  )
  expect_identical(nobs(alone), 28L)
})

test_that("impossible data get an error that names the row or term", {
  spoiled <- function(column, value, ...) {
    data <- transform(simulated_herd, shot = 0)
    data[[column]][4] <- value
    herd_fit(data, ...)
  }
  expect_refusal(spoiled("calves", 500), "calves is more than.*row 4 \\(2011\\)")
  expect_refusal(spoiled("collar_days", 0), "no collar time.*row 4")
  expect_refusal(spoiled("collar_days", NA), "no collar time.*row 4")
  expect_refusal(spoiled("year", 2010), "2010 appears twice, in rows 3, 4")
  expect_refusal(spoiled("year", 201), "mistyped")
  expect_refusal(
    fit_population(caribou_cycle, caribou_prior, simulated_herd, observed = list(), time = NULL),
    "`time` must name the column of years"
  )
  expect_refusal(quietly(spoiled("wolf_control", 1e300)), "wolf_control is too large.*row 4")
  expect_refusal(spoiled("wolf_control", "yes"), "must hold numbers.*row 4")
  expect_refusal(spoiled("deaths", -1), "negative.*row 4")
  expect_refusal(spoiled("deaths", 1.5), "whole animals.*row 4")
  expect_refusal(spoiled("estimate", 0), "estimate is 0.*row 4")
  expect_refusal(spoiled("shot", 4000, removals = adult ~ shot), "larger than the herd.*row 4")
  expect_refusal(herd_fit(effects = survival ~ wolf_contrl), "Did you mean wolf_control")
  expect_refusal(herd_fit(effects = survivl ~ wolf_control), "survivl is not one")
  expect_refusal(herd_fit(effects = survival ~ (1 | wolf_control)), "not a random effect")
  expect_refusal(herd_fit(effects = survival ~ cumsum(wolf_control)), "order of the rows")
  expect_refusal(herd_fit(observed = deaths ~ gamma(survival)), "no family")
  expect_refusal(herd_fit(observed = calves ~ binomial(survival)), "binomial\\(p, size\\)")
  expect_refusal(
    herd_fit(observed = calves ~ binomial(adult, females), initial = 99), "probability"
  )
  expect_refusal(herd_fit(observed = calves ~ binomial(survival, females)), "no count")
  expect_refusal(herd_fit(initial = c(calf = 3, cow = 9)), "each of calf and adult")
})

test_that("what the data cannot support is said", {
  skip_on_cran()
  said <- function(...) printed(short_fit(...))
  data <- transform(simulated_herd, pen = 0, feed = as.integer(year >= 2017))
  idle <- short_fit(data, effects = survival ~ pen)
  expect_match(printed(idle), "pen never varies")
  expect_true(all(is.na(quietly(tidy(idle, "effects"))$estimate)))
  expect_match(
    said(data, effects = survival ~ wolf_control + feed), "wolf_control and feed are confounded"
  )
  expect_match(
    said(
      prior = transform(caribou_prior, mean = c(0.6, 0.15), sd = c(0.03, 0.1)), effects = list()
    ),
    "contradict the prior for survival"
  )
  expect_match(
    said(observed = deaths ~ collar_deaths(survival, collar_days), initial = 99),
    "little about recruitment"
  )
  expect_match(
    said(transform(data, calves = 5 + 60 * year %% 2), effects = list()), "does not fit calves"
  )
  expect_match(said(initial = 10), "contradict the first year's numbers")
  expect_match(said(transform(data, se = replace(se, 1, 0))), "error of 0 in row 1")
  expect_match(said(transform(data, se = replace(se, 1, NA))), "no error in row 1")
})

test_that("a fit that has not converged says so first, and so does all that is made from it", {
  expect_warning(fit <- herd_fit(draws = 20), "not converged", class = "predation_not_converged")
  expect_match(capture.output(print(fit))[1], "^WARNING: This fit has not converged")
  uses <- list(
    tidy, glance, coef, vital_rates, growth_contributions, function(x) forecast(x, n = 20),
    function(x) sustainable_harvest(x, n = 20), posterior::as_draws_array
  )
  for (use in uses) expect_warning(use(fit), class = "predation_not_converged")
  expect_match(printed(quietly(forecast(fit, n = 20))), "^WARNING")
  expect_match(plot(fit)$labels$subtitle, "not converged")
})

test_that("the guide does not pin down year effects whose SD is near 0", {
  prior <- rbind(caribou_prior, list("sd(recruitment)", 0.001, 0, "constant"))
  fit <- short_fit(prior = prior)
  target <- population_target(fit$units[[1]], fit$spec, 1L)
  settings <- list(chains = 4, seed = 1L, thin = 1, threads = 1L, acceptance = 0.8, advance = c)
  state <- list(target = target, chains = first_chains(target, fit$units[[1]], settings))
  windows <- population_windows(fit$units[[1]], fit$spec, target$model, chains = 4)
  blocks <- warm_up(state, windows, settings)$target$model$blocks
  # The fourth block is the effect on recruitment. A survey of 100 calves would give that a
  # precision of about 100; sampling error alone would suggest 100,000.
  expect_lt(max(blocks[[4]]$guide[1, ]), 3000)
})
