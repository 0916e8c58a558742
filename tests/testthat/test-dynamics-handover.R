kills <- withr::with_seed(1, {
  moose <- seq(200, 3000, length.out = 30)
  data.frame(moose, rate = 8 * moose / (500 + moose) + rnorm(30, 0, 0.5))
})
fits <- fit_functional_response(rate ~ moose, kills, c("type1", "type2"), per = "year")
with_kills <- function(functional) update(serrouya_2015(), functional = functional)
first_year <- function(model, ...) subset(tidy(simulate(model, ..., years = 1)), year == 2003)

test_that("a selection result sets the stage model's alphas", {
  carcasses <- data.frame(
    year = rep(1:2, each = 3), class = c("calf", "prime", "senescent"),
    kills = c(30, 10, 20, 20, 20, 20),
    abundance = c(100, 500, 200)
  )
  chesson <- tidy(prey_selection(kills ~ class | year, carcasses, n = 0))
  manly <- prey_selection(kills ~ class | year, carcasses, index = "manly", n = 0)
  run <- tidy(simulate(update(hoy_2021(), selection = manly), years = 1))
  expect_equal(
    unlist(run[1, paste0("alpha_", carcasses$class[1:3])]),
    tapply(chesson$estimate, chesson$class, mean),
    ignore_attr = TRUE
  )
  expect_refusal(
    update(hoy_2021(), selection = prey_selection(kills ~ class, carcasses[1:2, ], n = 0)),
    "must be the stages"
  )
})

test_that("a table of fits gives its best, or the row that is named", {
  expect_message(best <- with_kills(fits), "Using \"type2\"")
  alone <- function(type) fit_functional_response(rate ~ moose, kills, type, per = "year")
  expect_equal(
    first_year(best)$kill_rate, predict(alone("type2"), data.frame(moose = 1650)),
    ignore_attr = TRUE
  )
  expect_equal(
    first_year(with_kills(subset(fits, model == "type1"))), first_year(with_kills(alone("type1")))
  )
  expect_message(update(vucetich_2011(), functional = fits), "Using")
})

test_that("a fit's uncertainty goes with it, when it is asked for", {
  fit <- fit_functional_response(rate ~ moose, kills, per = "year")
  band <- predict(fit, data.frame(moose = 1650), interval = "confidence")
  drawn <- first_year(with_kills(fit), 500, 1, uncertainty = TRUE)$kill_rate
  expect_equal(sd(drawn), (band$conf.high - band$conf.low) / (2 * qt(0.975, 28)), tolerance = 0.1)
  expect_identical(sd(first_year(with_kills(fit), 5, 1)$kill_rate), 0)
  expect_refusal(simulate(hoy_2021(), uncertainty = TRUE), "No part of this model came from a fit")

  noisy <- update(vucetich_2011(), functional = fit)
  growth <- function(...) tidy(simulate(noisy, 40, 1, years = 1, ...))$prey_growth
  expect_gt(cor(growth(uncertainty = TRUE), growth()), 0.95)
})

test_that("collars and yearly rates feed the harvest model", {
  sheet <- data.frame(
    exit = c(1:30 * 10, rep(365, 70)),
    fate = rep(c("wolf", "bear", "fall", "alive"), c(20, 6, 4, 70))
  )
  collars <- cause_mortality(collar(0, exit, fate, "alive") ~ 1, sheet)
  model <- update(serrouya_2015(), other_mortality = collars, modelled = "wolf")
  expect_equal(first_year(model)$other_deaths, 0.1 * 1650)
  drawn <- first_year(model, 500, 1, uncertainty = TRUE)$other_deaths / 1650
  expect_equal(sd(drawn), sqrt(0.1 * 0.9 / 100), tolerance = 0.1)
  expect_refusal(update(serrouya_2015(), other_mortality = collars), "counted twice")

  calves <- annual_recruitment(
    calves ~ year, na.omit(simulated_herd[c("year", "calves", "females")]), females
  )
  model <- update(serrouya_2015(), recruitment = calves, recruitment_slope = 0)
  expect_equal(first_year(model)$recruits, 1650 * 0.48 * glance(calves)$mean)
})
