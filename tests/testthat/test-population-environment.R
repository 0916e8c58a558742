# What a forecast does with the covariates that a scenario leaves alone.
hard <- c(0, 1, 0, 0, 0, 1, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 1)
depth <- c(31, 80, 42, 25, 50, 91, 38, 47, 85, 29, 44, 36, 77, 52, 33, 41, 28, 88, 45, 95)
wintry <- counted_fit(exp(0.1 - 0.3 * hard), growth ~ x, x = hard)
yearly_growth <- function(ahead, scenario = 1) {
  sizes <- ahead$herds[[1]]$sizes[[scenario]]
  log(sizes[, -1] / sizes[, -ncol(sizes)])
}

test_that("covariates are told apart by their names and by how they change", {
  role <- function(...) {
    unit <- list(data = data.frame(...), rows = data.frame(herd = rep(1, 20)))
    roles <- covariate_roles(list(unit), list(time = "year"), names(unit$data))
    ifelse(roles$sure, roles$role, "unclear")
  }
  started <- rep(0:1, c(12, 8))
  expect_identical(
    role(a = started, b = started * depth, c = pmin(pmax(1:20 - 12.5, 0), 1)), rep("management", 3)
  )
  expect_identical(role(wolvesRemoved = depth, winter_feeding = hard), rep("management", 2))
  expect_identical(
    role(a = hard, b = depth, c = c("mild", "hard")[hard + 1]), rep("environment", 3)
  )
  expect_identical(
    role(severe_winter = 1:20 == 7, snow = depth - 50, winter_kill = hard, wolf_kills = depth),
    rep("environment", 4)
  )
  expect_identical(role(a = 1:20 == 7, b = 1:20 + hard, snow = started), rep("unclear", 3))
  expect_identical(role(a = rep(3, 20)), "fixed")
})

test_that("hard winters come as often as they did, and not for ever", {
  ahead <- expect_silent(forecast(wintry, 12, seed = 1))
  expect_match(printed(ahead), "x is drawn afresh from the years 1-20")
  bad <- yearly_growth(ahead) < -0.05
  expect_true(all(bad[, 1]))
  expect_near(colMeans(bad[, -1]), rep(0.3, 11), 0.03)
  # Polya's urn gives the beta-binomial's variance.
  expect_near(var(rowSums(bad[, -1])), 11 * 0.3 * 0.7 * (20 + 11) / (20 + 1), 0.25)

  held <- forecast(wintry, 12, environment = character(), seed = 1)
  expect_true(all(yearly_growth(held) < -0.05))
  expect_match(printed(held), "x stays at 1")
  expect_refusal(forecast(wintry, environment = "snow"), "snow")
})

test_that("scenarios share their weather, but for the years that they set", {
  mild <- data.frame(year = 22, x = 0)
  ahead <- forecast(wintry, 5, list(usual = list(), mild = mild), seed = 1)
  bad <- lapply(1:2, function(k) yearly_growth(ahead, k) < -0.05)
  expect_identical(bad[[1]][, -3], bad[[2]][, -3])
  expect_identical(c(any(bad[[1]][, 3]), any(bad[[2]][, 3])), c(TRUE, FALSE))
  expect_identical(
    tidy(forecast(wintry, 5, seed = 1, threads = 1)), tidy(forecast(wintry, 5, seed = 1))
  )
})

test_that("a year is drawn whole, and a lag follows what was drawn", {
  fit <- quietly(
    counted_fit(exp(0.1 - 0.3 * hard), growth ~ x + snow + lag(snow), x = hard, snow = depth)
  )
  plan <- fit_plan(fit, 1, 4, list(seed = 1L, n = 50), forecast_roles(fit))
  columns <- list(x = quote(x), snow = quote(snow), before = quote(lag(snow)))
  values <- scenario_columns(plan, bind_actions(list()), columns)
  expect_identical(c(values$x), hard[match(values$snow, depth)])
  expect_identical(values$before, cbind(depth[19], values$snow[, 1:4]))
  expect_gt(length(unique(values$snow[, 2])), 10)
})

test_that("a dose goes on as it last was", {
  dose <- c(rep(0, 12), 10, 30, 25, 40, 35, 20, 30, 28)
  fit <- counted_fit(exp(0.004 * dose - 0.05), growth ~ d, d = dose)
  ahead <- expect_silent(forecast(fit, 3, seed = 1))
  expect_match(printed(ahead), "d stays at 28")
  expect_near(colMeans(yearly_growth(ahead)), rep(0.004 * 28 - 0.05, 3), 0.002)
})

test_that("a covariate that could be either warns, until the user says which", {
  drift <- 1:20 + hard
  fit <- counted_fit(exp(0.1 - 0.01 * drift), growth ~ z, z = drift)
  expect_warning(ahead <- forecast(fit, 3, seed = 1), "not clear whether z")
  expect_identical(tidy(ahead, "doubts")$code, "unclear_covariate")
  expect_silent(forecast(fit, 3, environment = "z", seed = 1))
  expect_silent(forecast(fit, 3, list(set = list(z = 10)), seed = 1))
  expect_warning(sustainable_harvest(fit, "n", n = 100, seed = 1), "not clear whether z")
})

test_that("rates that are handed over vary with the environment", {
  rates <- vital_rates(wintry)
  growth <- exp(0.1 - 0.3 * hard)
  expect_near(
    unlist(tidy(rates)[c("mean", "sd")]), c(mean(growth), sd(growth) * sqrt(19 / 20)), 0.008
  )
  expect_match(printed(rates), "includes that due to x")
  expect_near(tidy(vital_rates(wintry, list(x = 1)))$mean, exp(-0.2), 0.005)
})

test_that("a treatment stops at the level that is untreated, or says that it does not know it", {
  phase <- rep(c("none", "ground", "aerial"), c(10, 5, 5))
  fit <- counted_fit(exp(0.1 * (phase != "none") - 0.05), growth ~ phase, phase = phase)
  expect_match(printed(fit), "The baseline of phase is aerial. For another")
  needed <- treatment_years(fit, list(phase = "ground"), n = 50, seed = 1)
  expect_match(printed(needed), "after the treatment, phase = none")

  wolves <- rep(c(12, 11, 3, 4), each = 5)
  fit <- counted_fit(exp(0.1 - 0.01 * wolves), growth ~ wolves, wolves = wolves)
  warnings <- capture_warnings(treatment_years(fit, list(wolves = 3), n = 50, seed = 1))
  expect_match(warnings[1], "wolves is taken to be 0, which it never was")
})

test_that("the rates printed for an ordinary year are those behind its lambda", {
  fit <- counted_fit(exp(0.5 - 0.008 * c(31, depth[-20])), growth ~ lag(snow), snow = depth)
  ordinary <- sprintf("%.3f", exp(0.5 - 0.008 * mean(depth)))
  expect_match(printed(fit), sprintf("growth %s .* growth \\(lambda\\) %s ", ordinary, ordinary))
})
