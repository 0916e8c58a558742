two_species <- stage_model(
  calf ~ births * adult, adult ~ survival * (calf + adult), wolves ~ growth * wolves
)
island <- data.frame(year = 1:12, moose_count = 1000 * 1.05^(0:11), wolf_count = 400 * 0.95^(0:11))

island_fit <- function(...) {
  fit_population(
    two_species,
    list(survival ~ 0.85, births ~ gamma(mean = 0.25, sd = 0.1), growth ~ lognormal(0, 0.2)),
    island,
    where = list(moose ~ calf + adult), seed = 1, ...,
    observed = list(
      moose_count ~ lognormal(moose, cv = 0.05), wolf_count ~ lognormal(wolves, cv = 0.05)
    )
  )
}

test_that("each group starts from its own count, and has its own size and growth", {
  fit <- expect_silent(island_fit())
  start <- fit$units[[1]]$initial[, 1]
  expect_equal(c(sum(start[1:2]), start[[3]]), c(1000, 400))
  expect_identical(fit$spec$newborn, c(TRUE, FALSE, TRUE))
  growth <- function(term) term_row(fit, term, "years")$estimate[1]
  expect_near(c(growth("lambda(moose)"), growth("lambda(wolves)")), c(1.05, 0.95), 0.015)
  expect_equal(growth("lambda(wolves)"), coef(fit)[["growth"]])
  expect_match(printed(fit), "group \\(moose\\) went.*group \\(wolves\\) went.*lambda\\) of wolves")
  expect_identical(levels(plot(fit)$data$panel), c("Animals (moose)", "Animals (wolves)"))
  expect_refusal(forecast(fit, management = data.frame(year = 13, harvest = 5)), "the stages")
  expect_refusal(sustainable_harvest(fit), "name the stages hunted")
  cull <- forecast(fit, 2, list(cull = list(shares = c(wolves = 1))), seed = 1)
  expect_match(printed(cull), "cull wolves 0 \\(0 to 0\\).*go by moose = calf \\+ adult")
})

test_that("first numbers and noise are given by stage or by group", {
  checked <- function(...) quietly(island_fit(..., sample = FALSE))
  start <- checked(initial = c(wolves = 30, moose = 900))$units[[1]]$initial[, 1]
  expect_equal(c(sum(start[1:2]), start[[3]]), c(900, 30))
  expect_equal(c(checked(initial = c(100, 800, 30))$units[[1]]$initial), c(100, 800, 30))
  expect_refusal(checked(initial = 1000), "total for each group.*moose.*wolves")
  expect_refusal(checked(initial = c(moose = 900, calf = 9, wolves = 30)), "each group")

  noise <- function(process_sd) checked(process_sd = process_sd)$spec$process_sd
  expect_identical(noise(c(wolves = 0.2, adult = 0.05)), c(0.05, 0.05, 0.2))
  expect_identical(noise(c(moose = 0.2)), c(0.2, 0.2, 0))
  expect_refusal(noise(c(0.1, 0.2)), "by group.*moose.*wolves")
  expect_refusal(noise(c(wolf = 0.1)), "by group")
})

test_that("a group's noise is its own in a forecast, and a marked cohort only survives", {
  model <- stage_model(n ~ growth * n, marked ~ survival * marked)
  ahead <- forecast(
    model, c(growth = 1, survival = 0.99), c(1e6, 1e6), 1,
    process_sd = c(n = 0.2), n = 20000, seed = 1
  )
  limits <- tidy(ahead)[1:2, ]
  log_sd <- log(limits$conf.high / limits$conf.low) / (2 * 1.96)
  expect_near(log_sd / c(0.2, sqrt(0.01 / 0.99e6)), c(1, 1), 0.03)
})

test_that("wolves and moose, written as two groups, have the posterior that JAGS gives", {
  skip_on_cran()
  years <- field_data("isle_royale_annual.csv")
  years <- transform(years[years$year %in% 1971:2011, ], moose_count = moose, wolf_count = wolves)
  fit <- fit_population(
    stage_model(moose ~ growth * room * spared * moose, wolves ~ wolf_growth * fed * wolves),
    list(
      growth ~ lognormal(mean = 1.1, sd = 0.15), wolf_growth ~ lognormal(mean = 1, sd = 0.15),
      a ~ lognormal(mean = 0.03, sd = 0.03), h ~ lognormal(mean = 0.7, sd = 0.5),
      response ~ normal(0, 0.5), crowding ~ normal(0, 0.3)
    ),
    years, list(growth ~ (1 | year), wolf_growth ~ (1 | year)),
    where = list(
      room ~ exp(-crowding * (moose / 1000 - 1)), fed ~ (kills / 0.7)^response,
      kills ~ a * moose / (wolves + a * h * moose), spared ~ exp(-6 * kills * wolves / moose)
    ),
    observed = list(
      moose_count ~ lognormal(moose, cv = 0.15), wolf_count ~ lognormal(wolves, cv = 0.05),
      kill_rate ~ lognormal(kills)
    ),
    seed = 1
  )
  mean <- c(1.085, 1.031, 0.0349, 0.783, 0.362, 0.130, 0.165, 0.150, 0.306)
  sd <- c(0.030, 0.047, 0.0074, 0.129, 0.157, 0.073, 0.032, 0.053, 0.038)
  expect_lt(max(abs(tidy(fit)$estimate - mean) / sd), 0.15)
  expect_lt(max(abs(tidy(fit)$std.error / sd - 1)), 0.15)
})

test_that("each group's births are found, however they are written", {
  born <- function(...) {
    cycle <- cycle_spec(stage_model(first ~ s * first, ...), list(), NULL, 0)
    initial <- rep(20, length(cycle$stages))
    spec <- model_plan(cycle, vital_rates(c(s = 0.8, b = 2)), initial, 1, 0, 1)$spec
    spec$stages[spec$newborn][-1]
  }
  expect_identical(born(moose ~ s * (1 + b) * moose), "moose")
  expect_identical(born(adult ~ s * (pup + adult), pup ~ b * adult), "pup")
  expect_identical(born(pup ~ 0.4 * adult, adult ~ s * (pup + adult)), "pup")
  expect_identical(born(tagged ~ exp(-b) * tagged), character())
})

test_that("an effect of density is credited to the group that has it", {
  fit <- quietly(island_fit(effects = list(births ~ moose, growth ~ wolves), draws = 50))
  effects <- subset(quietly(tidy(fit, "effects")), term != "lambda")
  expect_identical(
    paste(effects$covariate, effects$term),
    c("moose births", "moose lambda(moose)", "wolves growth", "wolves lambda(wolves)")
  )
})

test_that("a hunt is judged by its own group, whatever becomes of another's cull", {
  fit <- island_fit()
  search <- function(...) sustainable_harvest(fit, ..., n = 200, seed = 1)
  wolves <- search("wolves", reference = 80)
  expect_gt(wolves$answer, 0)
  ahead <- forecast(fit, 10, list(list(removals = c(wolves = wolves$answer))), n = 200, seed = 1)
  left <- subset(tidy(ahead), term == "wolves" & year == 22)
  expect_identical(glance(wolves)$size, left$estimate)
  expect_match(printed(wolves), "80 animals \\(wolves\\)")
  culled <- search("adult", scenario = list(removals = c(wolves = 1000)))
  unculled <- search("adult")$table
  expect_identical(culled$table[names(unculled)], unculled)
  expect_warning(search("adult", scenario = list(removals = c(adult = 5))), "adult.*not used")
  expect_match(printed(ahead), "Chance that moose")
  expect_match(printed(growth_contributions(fit)), "growth factor of moose")
})

test_that("a small herd whose survivors may stay or move on is told that chance is overstated", {
  model <- stage_model(calf ~ 0.3 * adult, young ~ calf + 0.4 * young, adult ~ 0.5 * young + adult)
  ahead <- function(initial) printed(forecast(model, NULL, initial, 2, n = 20, seed = 1))
  expect_match(ahead(15), "Survivors of young.*overstates")
  expect_no_match(ahead(500), "overstates")
})
