type2 <- functional_response("type2", maximum = 6, half_saturation = 500)
levelling <- numerical_response("asymptotic", maximum = 50, half_saturation = 700)

expect_case <- function(functional, numerical, closed_form, regimes) {
  curve <- predation_curve(functional, numerical, 4000)
  table <- tidy(curve)
  testthat::expect_equal(table$predation_rate, closed_form(table$prey, table$kill_rate))
  testthat::expect_equal(tidy(curve, "regions")$regime, regimes)
  invisible(curve)
}

test_that("the five cases of Vucetich et al. have their closed forms", {
  rising <- numerical_response("linear", intercept = 2, slope = 0.02)
  expect_case(type2, rising, \(n, kr) 6 * (2 + 0.02 * n) / (500 + n), "density dependent")
  expect_case(
    functional_response("type1", a = 0.003), levelling, \(n, kr) 0.15 * n / (700 + n),
    "density dependent"
  )
  humped <- expect_case(
    type2, levelling, \(n, kr) 300 * n / ((700 + n) * (500 + n)),
    c("density dependent", "depensatory")
  )
  expect_equal(glance(humped)$peak.prey, sqrt(500 * 700), tolerance = 1e-7)
  expect_case(
    functional_response("ratio1", a = 0.1), levelling, \(n, kr) 0.1 + 0 * n, "density independent"
  )
  expect_case(
    functional_response("ratio2", a = 0.2, h = 0.1), levelling, \(n, kr) 0.2 - 0.02 * kr,
    "depensatory"
  )
})

test_that("crossings with logistic growth are the roots of their cubic, and a pit is named", {
  numerical <- numerical_response("asymptotic", maximum = 50, half_saturation = 400)
  curve <- predation_curve(type2, numerical, 2e4, c(r = 0.15, K = 2e4))
  cubic <- 0.15 * c(2e5, 900, 1, 0) - 0.15 / 2e4 * c(0, 2e5, 900, 1) - c(0, 300, 0, 0)
  expect_equal(tidy(curve, "equilibria")$prey, sort(Re(polyroot(cubic))))
  expect_equal(tidy(curve, "equilibria")$stable, c(TRUE, FALSE, TRUE))
  expect_snapshot(curve)
  expect_plot(plot(curve))
  expect_plot(plot(curve, "kill_rate"))
  expect_output(print(predation_curve(type2, numerical, 900, function(n) 1)), "no equilibrium")
})

test_that("a growth response sets the predators that just replace themselves", {
  growth <- numerical_response("growth_linear", intercept = -0.3, slope = 0.1)
  curve <- predation_curve(functional_response("ratio2", a = 0.2, h = 0.1), growth, 4000)
  expect_equal(predict(curve, 1000)$kill_rate, 3)
  expect_equal(tidy(curve, "regions")$regime, "density independent")
  expect_refusal(predation_curve(type2, growth, 4000), "sets no number")
})

test_that("a fit must know its unit of time", {
  fit <- fit_functional_response(y ~ x, data.frame(x = 1:5 * 100, y = c(10, 16, 21, 23, 25) / 1e3))
  expect_refusal(predation_curve(fit, levelling, 1000), "unit of time")
  curve <- predation_curve(functional_response(fit, per = "day", season = 0.5), levelling, 1000)
  expect_equal(predict(curve, 300)$kill_rate, 182.5 * predict(fit, data.frame(x = 300)))
})
