test_that("the shipped Table S1 has the reference values", {
  table <- isle_royale_fits[order(
    isle_royale_fits$predictor, match(isle_royale_fits$model, curve_families)
  ), ]
  expect_equal(
    round(table$ssr, 5),
    c(0.10181, 0.10375, 0.09572, 0.10384, 0.10218, 0.03823, 0.04591, 0.03817, 0.03940, 0.04014)
  )
  expect_equal(round(table$delta, 2), c(0.06, 0.84, 0, 0.88, 0.22, 0, 7.50, 2.39, 1.24, 2.00))
})

test_that("the shipped Table S1 is what the series gives", {
  isle <- subset(field_data("isle_royale_annual.csv"), year %in% 1971:2011)
  isle$rate <- with(isle, predation_rate(6 * kill_rate, wolves, moose))
  computed <- rbind(
    as.data.frame(compare_curves(rate ~ kill_rate, isle)),
    as.data.frame(compare_curves(rate ~ I(wolves / moose), isle))
  )
  columns <- c("model", "n", "k", "ssr", "r.squared", "delta", "p.value")
  expect_equal(isle_royale_fits[columns], computed[columns])
})
