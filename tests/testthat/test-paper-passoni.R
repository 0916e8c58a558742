last_two_years <- function(model) utils::tail(tidy(stats::simulate(model, months = 1500)), 24)

test_that("the default preset is within 10% of the published equilibria, and switches limitation", {
  alone <- last_two_years(passoni_2023(wolves = FALSE))
  hunted <- last_two_years(passoni_2023())
  elk <- function(x) {
    c(range(x$prey), mean(x$prey), mean(x$prey_mass[c(3, 15)]), mean(x$vegetation[c(6, 18)]))
  }
  computed <- c(
    elk(alone), elk(hunted), range(hunted$predators), mean(hunted$predators),
    hunted$predator_mass[3],
    sum(hunted$predator_births) / 2
  )
  published <- c(14938, 25289, 19944, 210, 8e6, 5805, 10280, 7911, 214, 11.4e6, 56, 100, 67, 44, 45)
  expect_near(computed / published, rep(1, 15), 0.1)
  expect_equal(min(alone$vegetation), 5e5)
  expect_gt(abs(alone$prey[6] / alone$prey[18] - 1), 0.01)
  expect_gt(min(hunted$vegetation), 5e6)
  expect_near(hunted$prey[6] / hunted$prey[18], 1, 0.002)
  expect_near(prod(hunted$predator_adult_survival[1:12]), 0.725, 0.125)
})

test_that("the moment scheme depends on its grid, and the check says so", {
  check <- grid_convergence(passoni_2023(parameters = "reference"), nodes = c(24, 26))
  expect_equal(signif(subset(tidy(check), quantity == "prey")$mean, 4), c(12470, 7724, 9453))
  expect_false(glance(check)$converged)
  expect_snapshot(check)
  expect_plot(plot(check))
})

test_that("the set of 0.1.0 gives what it gave then", {
  expect_equal(
    mean(last_two_years(passoni_2023(parameters = "0.1.0"))$prey), 7947.4787,
    tolerance = 1e-6
  )
})

test_that("the default grid is within 1% of finer ones", {
  skip_on_cran()
  expect_true(glance(grid_convergence(passoni_2023(), c(61, 75, 100), tolerance = 0.01))$converged)
})

test_that("a cut in wolves starts the published slow swing", {
  run <- tidy(simulate(passoni_2023(), years = 165, events = ipm_event(1503, predators = 0.75)))
  junes <- run[1506 + 12 * 0:39, ]
  expect_near(max(junes$prey) / run$prey[1494], 1.43, 0.03)
  expect_near(which.max(junes$prey) - 1, 11, 1.5)
  expect_near(max(junes$predators) / run$predators[1494], 1.09, 0.03)
  expect_near(which.max(junes$predators) - 1, 22, 2.5)
})
