test_that("a large simulated study recovers its rates, through ageing and collar loss", {
  classes <- c(lamb = 0, young = 1, old = 12)
  sheet <- simulate_collars(
    dall_sheep, c(lamb = 2e4, young = 1e4), 4,
    capture_days = 20, capture_years = 2, loss = 0.2, age_classes = classes, seed = 1
  )
  pieces <- split_histories(
    collar(captured, last_seen, fate, "alive"), sheet, "06-01",
    age = age, age_classes = classes
  )
  rates <- tidy(vital_rates(cause_mortality(~age_class, pieces)))
  truth <- dall_sheep$mean[match(rates$name, dall_sheep$name)]
  expect_true(all(abs(rates$mean - truth) <= 3.5 * rates$sd))
})

test_that("95% intervals cover 92-98% of the time with 100 animals", {
  precision <- collar_precision(
    dall_sheep,
    collars = 100, capture_days = 60, loss = 0.1, n = 2000, seed = 1
  )
  coverage <- tidy(precision)$coverage
  expect_true(all(coverage > 0.92))
  # With two deaths expected, no upper limit can be too low, so even a perfect interval passes
  # 97.5%.
  expect_true(all(coverage[tidy(precision)$truth > 0.03] < 0.98))
  expect_output(print(precision), "2,000 simulated studies")
  expect_plot(plot(precision))
})

test_that("collars end when they should, and the seed fixes the sheet", {
  make <- function() {
    simulate_collars(
      dall_sheep, c(lamb = 50, young = 50), 3,
      collar_years = c(lamb = 1, young = 9), seed = 1
    )
  }
  sheet <- make()
  expect_identical(make(), sheet)
  expect_equal(max(sheet$last_seen[sheet$stage == "lamb"]), as.Date("2001-06-01"))
  expect_equal(max(sheet$last_seen), as.Date("2003-05-31"))
  expect_refusal(simulate_collars(dall_sheep, c(ram = 5)), "ram")
})
