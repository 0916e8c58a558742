sheet <- simulate_collars(dall_sheep, c(lamb = 120, young = 100, old = 30), seed = 1)
years <- split_histories(collar(captured, last_seen, fate, "alive"), sheet, "06-01")
fit <- cause_mortality(~stage, years, causes = c("wolf", "coyote", "other"))

test_that("the rates are drawn with the fit's means and covariance", {
  rates <- c(vital_rates(fit, time = 365), dall_sheep[1, ])
  draws <- as.data.frame(
    without_draw_warnings(life_stage_simulation(prugh_2015(), rates, 3e5, seed = 1))
  )
  lamb <- c("wolf_lamb", "coyote_lamb", "other_lamb")
  expect_near(colMeans(draws[lamb]), coef(fit, 365)[lamb], 3e-4)
  expect_near(cov(draws[lamb]), vcov(fit, 365)[lamb, lamb], 2e-5)
  control <- tidy(predator_control(rates, c(wolf = 0.8), 0.5))
  expect_equal(control$mean[control$name == "wolf_old"], 0.2 * coef(fit, 365)[["wolf_old"]])
})

test_that("Heisey-Fuller rates and ungrouped fits go in too", {
  rates <- vital_rates(heisey_fuller(~1, years))
  expect_equal(tidy(rates)$name, c("coyote", "other", "wolf"))
  expect_refusal(vital_rates(heisey_fuller(~1, years), time = 100), "365 days")
})

test_that("rates that are not annual are pointed out", {
  long <- fit_rows("2001-01-01", c("2001-06-01", "2004-01-01"), c("wolf", "alive"))
  expect_warning(vital_rates(long, time = 365), "split_histories")
  expect_warning(vital_rates(fit_rows(0, c(366, 366), c("wolf", "alive")), time = 365), "day 366")
})
