test_that("control moves the means as worked by hand, in either mode", {
  expected <- c(0.44, 0.004, 0.416, 0.388, 0.01, 0, 0.04, 0.036, 0, 0.072)
  expect_equal(tidy(sheep_control(0.6))$mean, expected)
  by_means <- tidy(sheep_control(0.6, apply_to = "means"))
  expect_equal(by_means$mean, expected)
  expect_equal(by_means$sd, dall_sheep$sd)
})

test_that("control by draw changes each of the baseline's draws", {
  run <- function(rates) as.data.frame(life_stage_simulation(prugh_2015(), rates, 500, seed = 1))
  before <- run(dall_sheep)
  after <- run(sheep_control(0.1))
  expect_equal(after$other_young, before$other_young + 0.4 * before$wolf_young)
  expect_equal(after$coyote_lamb, 1.1 * before$coyote_lamb)
  expect_equal(tidy(sheep_control())$sd[7], sqrt(0.015^2 + (0.4 * 0.024)^2))
})

test_that("controls chain, and removing a cause leaves a constant", {
  half <- predator_control(dall_sheep, c(wolf = 0.5))
  expect_equal(tidy(predator_control(half, c(wolf = 0.5)))$mean[5], 0.0125)
  gone <- tidy(predator_control(dall_sheep, c(wolf = 1), apply_to = "means"))
  expect_identical(gone$distribution[5], "constant")
  both <- predator_control(dall_sheep, c(wolf = 1, coyote = 1), c(coyote = 0.5, wolf = 0))
  expect_equal(tidy(both)$mean[4], 0.51)
})

test_that("control that makes no sense is refused", {
  expect_refusal(predator_control(dall_sheep, c(wolves = 0.8)), "wolves.*causes are")
  expect_refusal(predator_control(dall_sheep, c(wolf = 80)), "between 0 and 1")
  expect_refusal(predator_control(dall_sheep, 0.8), "must name its cause")
  expect_refusal(predator_control(dall_sheep[1:3], c(wolf = 0.8)), "cause")
  expect_refusal(predator_control(dall_sheep[-10, ], c(wolf = 0.8), 0.5), "other.*old")
  expect_refusal(sheep_control(60), "lamb.*sum to")
  expect_refusal(predator_control(dall_sheep, c(wolf = 0.5), 0, c(wolf = 1)), "both")
})

test_that("scenarios are paired draw by draw", {
  comparison <- compare_scenarios(
    prugh_2015(), dall_sheep, list(sheep_control(), same = dall_sheep[10:1, ]), 2000,
    seed = 1
  )
  lambda <- function(rates) life_stage_simulation(prugh_2015(), rates, 2000, seed = 1)$lambda
  change <- lambda(sheep_control()) - lambda(dall_sheep)
  table <- tidy(comparison)
  expect_equal(table$change, c(0, mean(change), 0))
  expect_equal(table$change.low[2], quantile(change, 0.025, names = FALSE))
  expect_lt(table$change.high[2] - table$change.low[2], (table$conf.high - table$conf.low)[2] / 2)
  expect_equal(nrow(tidy(comparison, "causes")), 9)
  expect_snapshot(comparison)
  for (what in c("change", "lambda", "draws", "causes")) expect_plot(plot(comparison, what))
})

test_that("each draw's break-even release restores its own baseline", {
  even <- break_even(prugh_2015(), dall_sheep, c(wolf = 0.8), 0.5, "coyote", n = 5, seed = 1)
  draws <- as.data.frame(life_stage_simulation(prugh_2015(), dall_sheep, 5, seed = 1))
  for (k in 1:5) {
    rates <- transform(dall_sheep, mean = unlist(draws[k, 1:10]), sd = 0)
    control <- predator_control(rates, c(wolf = 0.8), 0.5, c(coyote = even$draws[k]))
    expect_near(reference_lambda(projection_matrix(prugh_2015(), control)), draws$lambda[k], 1e-10)
  }
  expect_output(print(even), "rises by 45.74%")
  expect_plot(plot(even))
})

test_that("a break-even that does not exist is said so", {
  futile <- break_even(prugh_2015(), dall_sheep, c(wolf = 0), 0, "coyote", n = 10)
  expect_identical(tidy(futile)$estimate, 0)
  expect_output(print(futile), "no gain")
  no_coyotes <- within(dall_sheep, mean[3] <- sd[3] <- 0)
  safe <- break_even(prugh_2015(), no_coyotes, c(wolf = 0.8), 0, "coyote", n = 10)
  expect_identical(tidy(safe)$estimate, Inf)
  expect_output(print(safe), "No possible rise")
})

test_that("the map is predator_control() at each point, and marks the impossible", {
  expect_warning(
    map <- control_map(
      prugh_2015(), dall_sheep, "wolf", 0.5, "coyote",
      reductions = c(0, 0.8),
      releases = c(0, 0.6, 2)
    ),
    "2 points"
  )
  lambda <- function(rates) reference_lambda(projection_matrix(prugh_2015(), rates))
  expect_equal(
    tidy(map)$lambda[-3],
    c(lambda(dall_sheep), lambda(sheep_control()), lambda(sheep_control(0.6)), NA, NA)
  )
  expect_snapshot(map)
  expect_plot(plot(control_map(prugh_2015(), dall_sheep, "wolf", 0.5, "coyote")))
})
