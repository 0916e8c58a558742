test_that("the C loop agrees with a plain R transcription, noise included", {
  noise <- sapply(1:3, noise_stream, years = 300, seed = 2) * rep(c(1.2, 0.06, 0.12), each = 301)
  for (theta in c(1, 4)) {
    n <- 1000
    p <- 24
    for (t in 1:300) {
      kr <- max(0.234 * n[t] / (p[t] + 0.0271 * n[t]) + noise[t, 1], 0.1)
      crowding <- (n[t] / if (theta == 1) 2500 else 1300)^theta
      n[t + 1] <- n[t] + n[t] * (0.2 * (1 - crowding) + noise[t, 2]) - kr * p[t]
      p[t + 1] <- p[t] * exp(0.41 * log(kr) - 0.62 + noise[t, 3])
    }
    run <- tidy(simulate(vucetich_2011("ratio", theta), seed = 2, years = 300))
    expect_lt(max(abs(c(run$prey / n, run$predators / p) - 1)), 1e-10)
  }
})

test_that("prey that are all eaten stay at 0, and the extinction is recorded", {
  model <- logistic_predation_model(
    0.2, 1000, functional_response("type2", maximum = 12, half_saturation = 50),
    numerical_response("growth_log", intercept = -0.6, slope = 0.4),
    prey = 100, predators = 20
  )
  run <- simulate(model, years = 4)
  expect_equal(tidy(run)$prey, c(100, 0, 0, 0, 0))
  expect_equal(tidy(run)$kills[1], 118)
  expect_false(any(is.nan(as.matrix(tidy(run)))))
  expect_equal(
    unlist(summary(run)[c("prey.extinct", "predators.extinct", "capped")]), c(1, 2, 1),
    ignore_attr = TRUE
  )
  expect_snapshot(run)
})

test_that("predators that follow their prey settle where the predation curve crosses growth", {
  wolves <- messier_1994()
  curve <- predation_curve(
    wolves$functional, wolves$numerical, 4000, c(r = 0.18, K = 4000, theta = 4)
  )
  settle <- function(prey) {
    model <- logistic_predation_model(
      0.18, 4000, wolves$functional, wolves$numerical, prey, 30,
      theta = 4
    )
    glance(equilibrium(model))$prey
  }
  expect_equal(c(settle(1000), settle(2000)), tidy(curve, "equilibria")$prey[c(1, 3)])
})

test_that("growth without limit is held, and said so", {
  expect_warning(
    simulate(update(vucetich_2011(), K = 1e300, r = 5), years = 900, seed = 1), "without limit"
  )
})
