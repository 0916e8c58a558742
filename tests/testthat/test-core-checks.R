test_that("errors name the user's call and argument", {
  error <- expect_refusal(
    life_stage_simulation(prugh_2015(), dall_sheep, n = 2.5), "`n` must be one whole number"
  )
  expect_identical(error$call[[1]], quote(life_stage_simulation))
  inner <- expect_refusal(life_stage_simulation(prugh_2015(), vital_rates(1)), "data frame")
  expect_identical(inner$call[[1]], quote(vital_rates))
})

test_that("missing and misspelt arguments are refused", {
  expect_refusal(life_stage_simulation(prugh_2015()), "`rates` is missing")
  expect_refusal(vital_rates(dall_sheep, corelation = 1), "corelation")
  expect_refusal(leslie_model(0.5, 1, census = "during"), "`census` must be one of")
})

test_that("braces in a user's text are not evaluated", {
  expect_refusal(predator_control(dall_sheep, c(`{stop()}` = 0.5)), "\\{stop\\(\\)\\}")
})

test_that("a job past the memory limit is refused with its size", {
  expect_error(
    life_stage_simulation(prugh_2015(), dall_sheep, n = 2e9), "208 GB",
    class = "predation_too_large"
  )
})
