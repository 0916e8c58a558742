cycle <- stage_model(
  calf ~ recruitment * survival * (calf + adult),
  adult ~ survival * (calf + adult)
)
given <- data.frame(
  name = c("survival", "recruitment"), mean = c(0.85, 0.18), sd = c(0.04, 0), se = c(0.03, 0.02),
  distribution = c("beta", "lognormal")
)
sheet <- simulate_collars(dall_sheep, c(lamb = 120, young = 100, old = 30), seed = 1)
histories <- split_histories(collar(captured, last_seen, fate, "alive"), sheet, "06-01")
collared <- vital_rates(
  cause_mortality(~stage, histories, causes = c("wolf", "coyote", "other")),
  time = 365
)

# For each rate, a matrix of paths by years.
path_values <- function(rates, paths = 40000L, years = 2L, first = 0L) {
  lapply(drawn_rates(path_sampler(rates, 1L), first, paths, years)$values, matrix, paths)
}

plan_notes <- function(rates, model = cycle) {
  plan <- model_plan(cycle_spec(model, list(), NULL, 0), as_vital_rates(rates), 100, 2, 0, 1L)
  paste(plan$notes, collapse = " ")
}

steady_years <- function(deaths = 4, years = 8) {
  counts <- data.frame(year = seq_len(years), collars = 25, dead = deaths)
  annual_survival(collar_counts(year, at_risk = collars, deaths = dead, unit = "year") ~ 1, counts)
}

test_that("an error lasts for a whole path, and years do not", {
  values <- path_values(vital_rates(given))
  expect_near(colMeans(values$survival), c(0.85, 0.85), 1e-3)
  # The variance is 0.03^2 + 0.04^2, of which two years share the first part.
  expect_near(cov(values$survival), matrix(c(25, 9, 9, 25), 2) * 1e-4, 6e-5)
  expect_identical(values$recruitment[, 1], values$recruitment[, 2])
  expect_near(sd(values$recruitment[, 1]), 0.02, 3e-4)
  expect_near(median(values$recruitment), 0.18 / sqrt(1 + (0.02 / 0.18)^2), 3e-4)
})

test_that("the limits of the size are those of a lognormal worked by hand", {
  model <- stage_model(adult ~ exp(r) * adult)
  rates <- data.frame(name = "r", mean = 0, sd = 0.04, se = 0.03, distribution = "normal")
  ahead <- glance(forecast(model, rates, initial = 1e8, n = 40000, seed = 1))
  spread <- sqrt(10^2 * 0.03^2 + 10 * 0.04^2)
  expect_near(log(c(ahead$size.low, ahead$size.high) / 1e8), c(-1.96, 1.96) * spread, 0.015)
})

test_that("paths are the same in any chunk, with any threads, and in every scenario", {
  rates <- vital_rates(given)
  expect_identical(
    path_values(rates, 7L, first = 93L)$survival, path_values(rates, 100L)$survival[94:100, ]
  )
  run <- function(threads) {
    scenarios <- list(nothing = list(), same = tidy(rates))
    glance(forecast(cycle, rates, 300, scenarios = scenarios, n = 500, seed = 1, threads = threads))
  }
  expect_identical(run(1), run(2))
  expect_identical(c(run(1)$difference.low[2], run(1)$difference.high[2]), c(0, 0))
})

test_that("an error changes no other tool, and a blank one changes nothing", {
  plain <- given[names(given) != "se"]
  expect_identical(vital_rates(transform(given, se = c(NA, 0))), vital_rates(plain))
  expect_identical(vital_rates(given)$table, vital_rates(plain)$table)
  growth <- function(rates) stochastic_growth(cycle, rates, years = 5, n = 50, seed = 1)
  expect_identical(tidy(growth(given)), tidy(growth(plain)))
  expect_match(printed(growth(given)), "left out here.*forecast\\(\\) draws")
  expect_no_match(printed(growth(plain)), "left out here")

  # A rate with no error keeps its draws when joined to rates that have one.
  litter <- vital_rates(data.frame(name = "litter", mean = 0.4, sd = 0.1))
  expect_identical(path_values(c(litter, given), 20L)$litter, path_values(litter, 20L)$litter)
})

test_that("errors survive tidy() and c(), and are printed", {
  rates <- vital_rates(given)
  expect_identical(vital_rates(tidy(rates)), rates)
  expect_identical(tidy(rates)$se.distribution, c(NA, "lognormal"))
  joined <- tidy(c(rates, data.frame(name = "litter", mean = 0.4, sd = 0.1)))
  expect_identical(joined$se, c(0.03, 0.02, 0))
  expect_identical(joined$sd.years, c(0.04, 0, 0.1))
  expect_match(printed(rates), "SE SD of years survival beta 0.85 0.04 0.03 0.04")
})

test_that("control acts on the errors as it does on the SDs", {
  deaths <- data.frame(
    name = c("wolf", "other"), cause = c("wolf", "other"), stage = "adult", mean = 0.2, sd = 0.01,
    se = c(0.05, 0.015)
  )
  control <- predator_control(deaths, c(wolf = 0.8), compensation = 0.5)
  # Other deaths gain 0.4 of the wolves': sqrt(0.015^2 + 0.02^2).
  expect_equal(tidy(control)$se, c(0.01, 0.025))
  expect_equal(path_values(control, 20L)$wolf, 0.2 * path_values(vital_rates(deaths), 20L)$wolf)
  by_means <- function(cut) predator_control(deaths, c(wolf = cut), apply_to = "means")
  expect_equal(tidy(by_means(0.5))$se, c(0.05, 0.015))
  expect_identical(unique(c(path_values(by_means(1), 20L)$wolf)), 0)
})

test_that("an impossible error is refused", {
  expect_refusal(vital_rates(transform(given, se = -1)), "se")
  expect_refusal(forecast(cycle, transform(given, se = 3), 100), "with their errors")
})

test_that("rates from collars are drawn once a path, with their covariance", {
  values <- path_values(c(collared, dall_sheep[1, ]))
  expect_identical(values$wolf_lamb[, 1], values$wolf_lamb[, 2])
  expect_near(
    cor(values$wolf_lamb[, 1], values$coyote_lamb[, 1]),
    collared$realised_correlation["wolf_lamb", "coyote_lamb"], 0.015
  )
  expect_identical(tidy(collared)$se, tidy(collared)$sd)
  expect_identical(vital_rates(tidy(collared))$error$table, collared$error$table)
})

test_that("yearly counts give the error and the years' SD of a plain R posterior", {
  rates <- tidy(suppressMessages(vital_rates(steady_years())))
  expect_identical(rates$sd, 0)

  # Each year has 21 of 25 survive. The prior is flat for the logit, and Exponential(1) for the SD.
  scores <- qnorm(ppoints(200))
  grid <- expand.grid(logit = seq(0, 3.5, 0.05), sd = seq(0.005, 2, 0.01))
  survival <- plogis(grid$logit + outer(grid$sd, scores))
  weight <- proportions(rowMeans(dbinom(21, 25, survival))^8 * exp(-grid$sd))
  middle <- grid$sd == grid$sd[which(cumsum(weight) >= 0.5)[1]]
  means <- cov.wt(cbind(rowMeans(survival)[middle]), weight[middle], method = "ML")
  years <- weighted.mean(apply(survival[middle, ], 1, sd), weight[middle])
  expect_near(rates$se / sqrt(c(means$cov)), 1, 0.05)
  expect_near(rates$sd.years / years, 1, 0.1)
})

test_that("growth gives the errors of female calves, and saved results get theirs", {
  calves <- data.frame(year = 1:8, calves = 30, cows = 100)
  recruitment <- annual_recruitment(calves ~ year, calves, cows)
  rates <- function(x) tidy(suppressMessages(vital_rates(x)))[c("se", "sd.years")]
  growth <- annual_growth(steady_years(), recruitment, sex_ratio = 0.4)
  expect_equal(unlist(rates(growth)[2, ]), 0.4 * unlist(rates(recruitment)))

  saved <- steady_years()
  saved$herds[c("se.mean", "sd.years")] <- NULL
  expect_identical(rates(saved), rates(steady_years()))
})

test_that("the plan says what it did with the means", {
  expect_match(plan_notes(given), "^Each path draws the errors of the rates' means once")
  expect_match(plan_notes(given[names(given) != "se"]), "means are taken as known.*`se`")
  expect_match(plan_notes(transform(given, se = c(0.03, NA))), "no `se`: recruitment")
  expect_match(plan_notes(transform(given, sd.years = 0.01)), "not by their `sd`")
  expect_no_match(plan_notes(transform(given, sd = 0.01)), "no variation|not by")
  expect_match(
    plan_notes(c(collared, dall_sheep[1, ]), prugh_2015()), "rates from collars have none"
  )
})

test_that("a fit hands over the same error and years, whatever its SDs hold", {
  skip_on_cran()
  fit <- example_fit()
  rates <- vital_rates(fit)
  table <- tidy(rates)
  draws <- posterior::as_draws_matrix(fit)[, table$name]
  expect_equal(table$se, unname(apply(draws, 2, sd)))
  expect_near(table$sd.years / tidy(vital_rates(fit, variation = "years"))$sd, c(1, 1), 0.05)
  expect_near(rates$error$among_means[1, 2], cor(draws)[1, 2], 0.03)
  for (variation in c("years", "uncertainty")) {
    expect_identical(vital_rates(fit, variation = variation)$error, rates$error)
  }
})

test_that("a fit's rates say which treatment they are for", {
  skip_on_cran()
  rates <- expect_no_warning(vital_rates(example_fit()))
  untreated <- "the untreated ones, for wolf_control = 0. For others, set `covariates =`"
  expect_match(printed(rates), untreated, fixed = TRUE)
  expect_match(plan_notes(c(rates, c(litter = 1))), untreated, fixed = TRUE)
  treated <- vital_rates(example_fit(), list(wolf_control = 1))
  expect_match(printed(treated), "rates are for wolf_control = 1.", fixed = TRUE)
})

test_that("a scenario whose rates lack the errors of the others is doubted", {
  known <- data.frame(name = "g", mean = 1, sd = 0.05, distribution = "lognormal")
  expect_warning(
    forecast(stage_model(n ~ g * n), cbind(known, se = 0.05), 500, 3, list(a = list(), b = known)),
    "only one set has errors"
  )
})
