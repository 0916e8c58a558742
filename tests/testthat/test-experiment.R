test_that("an equilibrium has its closed form, and a cycle is not called one", {
  kills <- exp(0.62 / 0.41)
  prey <- 500 * kills / (6 - kills)
  steady <- equilibrium(vucetich_2011("prey"))
  expect_equal(
    unlist(glance(steady)[1:2]), c(prey = prey, predators = 0.2 * prey * (1 - prey / 2500) / kills)
  )
  expect_snapshot(steady)
  flipping <- equilibrium(update(vucetich_2011(), r = 2.2, predators = 0))
  expect_false(flipping$settled)
  expect_output(print(flipping), "cycling")
  expect_plot(plot(flipping))
})

test_that("a perturbation follows the logistic map back", {
  recovery <- perturb(update(vucetich_2011(), predators = 0), prey = 0.5, follow = 40)
  path <- Reduce(function(x, year) x + 0.2 * x * (1 - x), 1:40, 0.5, accumulate = TRUE)
  expect_equal(subset(tidy(recovery), quantity == "prey")$change, path - 1)
  expect_equal(glance(recovery)$return.time, c(which(path >= 0.95)[1] - 1, NA))
  expect_snapshot(recovery)
  expect_plot(plot(recovery))
  expect_refusal(perturb(vucetich_2011(), moose = 0.5), "moose")
})

test_that("each design is the run of its updated model, on the same random numbers", {
  design <- parameter_sensitivity(
    hoy_2021(), c("a", "h"),
    nsim = 4, years = 60, burn_in = 10, seed = 1
  )
  alone <- simulate(hoy_2021(h = 0.24), 4, seed = 1, years = 60, burn_in = 10)
  expect_equal(tail(as.data.frame(design), 4)[-(1:2)], summary(alone), ignore_attr = TRUE)
  means <- tidy(design, "prey.mean")
  expect_equal(means$conf.low[5], t.test(summary(alone)$prey.mean)$conf.int[1])
  expect_equal(means$relative.change, means$estimate / means$estimate[1] - 1)
  expect_output(print(design), "5 designs, 4 runs")
  expect_plot(plot(design))
})

test_that("a grid runs every combination, once each without noise", {
  grid <- parameter_grid(serrouya_2015(), list(female_share = c(0.48, 0.52), lag = c(FALSE, TRUE)))
  expect_equal(round(as.data.frame(grid)$prey.min), c(613, 706, 554, 652))
  expect_plot(plot(grid, "prey.min"))
  expect_refusal(parameter_grid(hoy_2021(), list(K = 1)), "no parameter K")
})

test_that("calibration recovers parameters from targets and from a series", {
  truth <- hoy_2021("nfd_calves", z = 0.4, h = 0.17)
  targets <- unlist(
    glance(simulate(truth, stochastic = FALSE, burn_in = 100))[c("prey.mean", "predators.mean")]
  )
  fitted <- calibrate(
    hoy_2021("nfd_calves"), list(a = c(0.1, 1), h = c(0.05, 0.6)), targets,
    burn_in = 100
  )
  expect_equal(coef(fitted$model), coef(truth), tolerance = 1e-6)
  expect_output(print(fitted), "2 parameters to 2 targets")
  expect_plot(plot(fitted))

  observed <- tidy(
    simulate(serrouya_2015(cow_fraction = 0.55))
  )[c(3, 6, 10), c("year", "prey", "predators")]
  observed$predators[1] <- NA
  fitted <- calibrate(serrouya_2015(), list(female_share = c(0.3, 0.7)), observed = observed)
  expect_equal(coef(fitted), c(female_share = 0.55), tolerance = 1e-7)
})

test_that("several models share parameters, and a ridge or a bound is reported", {
  models <- list(alone = update(vucetich_2011(), predators = 0), hunted = vucetich_2011())
  ends <- function(runs) sapply(runs, function(run) tail(tidy(run)$prey, 1))
  fitted <- calibrate(
    models, list(K = c(500, 9000), r = c(0.1, 0.5)), c(alone = 3000, hunted = 2000),
    measure = ends
  )
  expect_near(tidy(fitted)$error, c(0, 0), 1e-7)
  ridge <- calibrate(vucetich_2011(), list(K = c(500, 9000), r = c(0.1, 0.5)), c(prey.mean = 900))
  expect_match(ridge$notes, "do not determine")
  expect_match(
    calibrate(vucetich_2011(), list(K = c(2000, 3000)), c(prey.mean = 9000))$notes, "At a bound: K"
  )
  expect_refusal(calibrate(vucetich_2011(), list(K = c(2000, 3000)), c(moose = 1)), "moose")
})
