schedule <- data.frame(
  year = 2001:2003, harvest = c(100, 0, 0), harvest_rate = c(0, 0.1, 0), removal = c(2, 0, 0),
  removal_rate = c(0, 0.5, 0), introduce = c(0, 0, 7)
)
yearly <- list(
  stages = hoy_2021(start = 2000), logistic = vucetich_2011(start = 2000),
  harvest = update(serrouya_2015(), start = 2000, harvest = 0)
)
steady <- function(model, ...) tidy(simulate(model, years = 5, stochastic = FALSE, ...))

test_that("every yearly simulator follows the same schedule", {
  for (model in yearly) {
    plain <- steady(model)
    managed <- steady(model, management = schedule)
    expect_equal(managed$prey[1:3], plain$prey[1:3] - c(0, 0, 100))
    expect_equal(managed$harvest[c(1, 2, 4, 5)], c(0, 100, 0, 0))
    expect_equal(managed$predators_removed[c(1:2, 4)], c(0, 2, 0))
    expect_equal(managed$predators_removed[3], managed$predators[4])

    without <- steady(model, management = schedule[1:2, ])
    expect_equal(managed$predators[5], without$predators[5] + 7)
    expect_identical(steady(update(model, management = schedule)), managed)
    expect_match(printed(update(model, management = schedule)), "3 years from 2001 to 2003")
  }
})

test_that("the bioenergetic model follows it too, in the harvest's month", {
  park <- small_park(start = 2000)
  plain <- steady(park)
  managed <- steady(park, management = schedule)
  expect_equal(managed[22, 4:5], plain[22, 4:5] - c(100, 2))
  expect_equal(managed$harvest[c(22, 34)], c(100, managed$prey[34] / 9))
  expect_equal(managed$predators_removed[c(22, 34)], c(2, managed$predators[34]))
  expect_equal(managed$predators[46], steady(park, management = schedule[1:2, ])$predators[46] + 7)
})

test_that("predators can be brought to a herd that has none, and a harvest cannot overdraw", {
  empty <- update(yearly$logistic, predators = 0)
  run <- steady(
    empty,
    management = data.frame(year = 2002:2003, introduce = c(10, 0), harvest = c(0, 1e6))
  )
  expect_equal(run$predators[1:4], c(0, 0, 0, 10))
  expect_identical(run$prey[5], 0)
  expect_lt(run$harvest[4], 2500)
})

test_that("a schedule that cannot be meant is refused, or warned of", {
  model <- yearly$logistic
  expect_refusal(
    steady(model, management = data.frame(year = 1990, harvest = 1)), "before the model's"
  )
  expect_refusal(steady(model, management = data.frame(year = 2001, cull = 1)), "It has cull")
  expect_refusal(
    steady(model, management = data.frame(year = 2001, removal_rate = 50)), "between 0 and 1"
  )
  expect_warning(steady(vucetich_2011(), management = schedule), "before the `management` begins")
})

test_that("`n` names the replicates here as everywhere", {
  expect_identical(
    simulate(yearly$stages, n = 3, seed = 1), simulate(yearly$stages, nsim = 3, seed = 1)
  )
  expect_identical(
    parameter_sensitivity(yearly$logistic, "K", n = 2, years = 5, seed = 1),
    parameter_sensitivity(yearly$logistic, "K", nsim = 2, years = 5, seed = 1)
  )
})
