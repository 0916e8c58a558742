test_that("a replicate does not depend on threads, chunks or how many there are", {
  run <- function(nsim, ...) {
    summary(simulate(hoy_2021(), nsim, seed = 1, years = 20, keep = "summary", ...))
  }
  many <- run(2e4, threads = 2)
  expect_identical(run(2e4, threads = 1), many)
  expect_equal(run(3), many[1:3, ], tolerance = 0)
  expect_equal(anyDuplicated(many$prey.mean), 0)
})

test_that("a run goes on from where another ended", {
  for (model in list(
    hoy_2021("nfd_calves"), update(serrouya_2015(lag = TRUE), variation = c(kills = 0.2))
  )) {
    whole <- tidy(simulate(model, 3, seed = 5, years = 8))
    rest <- tidy(simulate(model, years = 5, from = simulate(model, 3, seed = 5, years = 3)))
    expect_equal(rest, whole[whole$year >= min(rest$year), ], ignore_attr = TRUE, tolerance = 0)
  }
  expect_refusal(simulate(hoy_2021(), from = simulate(serrouya_2015())), "other stages")
})

test_that("summaries are those of lm() and cor(), whether or not the runs are kept", {
  run <- function(keep) simulate(hoy_2021("nfd_calves"), 70, seed = 1, burn_in = 50, keep = keep)
  summaries <- summary(run("all"))
  expect_identical(summary(run("summary")), summaries)
  years <- subset(tidy(run("all")), replicate == 66 & year >= 50)
  line <- lm(prey_growth ~ predation_rate, years)
  expected <- with(years, c(
    prey.mean = mean(prey), predators.cv = sd(predators) / mean(predators), prey.min = min(prey),
    share_calf.sd = sd(share_calf), impact.intercept = coef(line)[[1]],
    impact.slope = coef(line)[[2]],
    impact.r.squared = summary(line)$r.squared,
    ratio.correlation = cor(predators / prey, predation_rate),
    functional.slope = cov(prey / predators, kill_rate) / var(prey / predators)
  ))
  expect_near(unlist(summaries[66, names(expected)]) / expected, rep(1, 9), 1e-10)
})

test_that("a steady run has no slopes, and a run without noise takes no random numbers", {
  withr::local_seed(1)
  before <- .Random.seed
  steady <- summary(simulate(vucetich_2011(), years = 3000, stochastic = FALSE), burn_in = 2900)
  expect_true(is.na(steady$functional.slope))
  expect_identical(.Random.seed, before)
})

test_that("models and runs print and plot", {
  expect_snapshot(vucetich_2011())
  expect_equal(coef(update(vucetich_2011(), a = 0.3))[["a"]], 0.3)
  run <- simulate(vucetich_2011(), 20, seed = 1, years = 30)
  expect_plot(plot(run))
  expect_plot(plot(run, "kill_rate"))
  expect_refusal(plot(simulate(vucetich_2011(), keep = "summary")), "Only summaries")
  expect_refusal(simulate(vucetich_2011(), months = 5), "bioenergetic")
  expect_error(simulate(hoy_2021(), 1e7), class = "predation_too_large")
})
