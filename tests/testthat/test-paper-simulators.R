patterns <- c("constant", "nfd_senescent", "nfd_calves")

test_that("Hoy's equilibria and return times are the reference ones", {
  settled <- sapply(patterns, function(x) unlist(glance(equilibrium(hoy_2021(x)))[1:2]))
  expect_equal(signif(c(settled), 5), c(4426.9, 50.719, 4497.9, 49.472, 3680.5, 64.355))
  returns <- sapply(patterns, function(x) glance(perturb(hoy_2021(x), prey = 0.1))$first.return[1])
  expect_equal(unname(returns), c(62, 54, 180))
  alone <- glance(equilibrium(update(hoy_2021(), predators = 0)))
  expect_equal(
    signif(with(alone, c(prey, share_calf, share_prime, share_senescent)), 3),
    c(5220, 0.147, 0.642, 0.211)
  )
  printed <- glance(equilibrium(hoy_2021(z = 0.1, h = 0.57)))
  expect_near(printed$prey_per_predator, 1450, 50)
})

test_that("Hoy's sensitivity design gives the reference summaries, within their sampling error", {
  means <- do.call(rbind, lapply(patterns, function(x) {
    glance(
      parameter_sensitivity(
        hoy_2021(x), c("a", "intercept", "slope", "V", "Y"),
        nsim = 500, burn_in = 50, seed = 1
      )
    )
  }))
  # The reference values come from 110 runs each.
  expect_near(means$prey.mean, c(4280, 4410, 3100), 100)
  expect_near(c(means$prey.cv, means$predators.cv), c(0.13, 0.12, 0.29, 0.12, 0.11, 0.28), 0.015)
  expect_near(means$numerical.slope, c(0.033, 0.030, 0.093), 0.002)
  expect_near(means$functional.r.squared, c(0.87, 0.86, 0.76), 0.02)
  expect_equal(sign(means$impact.slope), c(1, 1, -1))
})

test_that("Vucetich's equilibria are the reference ones", {
  settled <- mapply(
    function(response, theta) unlist(glance(equilibrium(vucetich_2011(response, theta)))[1:2]),
    rep(c("ratio", "prey"), each = 2), c(1, 4)
  )
  expect_equal(round(c(settled), 1), c(1111.8, 27.2, 1061.6, 26.0, 1550.1, 26.0, 1550.1, 43.7))
})

test_that("Serrouya's moose in 2012 and predation rates are the reference ones", {
  in_2012 <- function(cows, hypothesis, lag = FALSE) {
    tidy(simulate(serrouya_2015(hypothesis, cows, lag)))$prey[10]
  }
  hypotheses <- c(
    "depensatory", "density_independent", "density_dependent", "density_dependent_linear",
    "no_hunting", "no_predation"
  )
  expect_equal(
    round(sapply(hypotheses, in_2012, cows = 0.48)), c(613, 907, 932, 965, 1146, 2682),
    ignore_attr = TRUE
  )
  expect_equal(
    round(sapply(hypotheses, in_2012, cows = 0.52)), c(706, 1019, 1022, 1072, 1277, 2896),
    ignore_attr = TRUE
  )
  expect_equal(round(sapply(c(0.48, 0.52), in_2012, "depensatory", TRUE)), c(554, 652))
  expect_equal(round(tidy(simulate(serrouya_2015()))$predation_rate[c(1, 6)], 3), c(0.154, 0.183))
})
