test_that("the sheep matrix has the reference eigen analysis", {
  result <- eigen_analysis(projection_matrix(prugh_2015(), vital_rates(dall_sheep)))
  expect_near(result$lambda, 1.005017, 5e-7)
  expect_near(result$stable_stage, c(0.2384561, 0.1501343, 0.3937155, 0.2176941), 5e-8)
  expect_near(result$reproductive_value, c(1, 2.955932, 3.432803, 1.950091), 5e-7)
  # popbio rounds the eigenvalues first, and so gives 1.342874.
  moduli <- Mod(eigen(result$matrix)$values)
  expect_near(result$damping_ratio, moduli[1] / moduli[2], 1e-12)
})

test_that("the published interval and the scenarios reproduce", {
  comparison <- without_draw_warnings(compare_scenarios(
    prugh_2015(), dall_sheep, lapply(0:4 / 5, sheep_control), 1e5,
    seed = 1
  ))
  table <- tidy(comparison)
  expect_equal(round(c(table$conf.low[1], table$conf.high[1]), 2), c(0.93, 1.07))
  expect_near(table$lambda[-1], c(1.040509, 1.025798, 1.009862, 0.992354, 0.972714), 5e-7)
  even <- break_even(prugh_2015(), dall_sheep, c(wolf = 0.8), 0.5, "coyote", n = 10)
  expect_near(tidy(even)$estimate, 0.4574, 5e-5)
})

test_that("summed elasticities at the mean rates are the reference ones", {
  sim <- life_stage_simulation(prugh_2015(), transform(dall_sheep, sd = 0), n = 2)
  expect_near(tidy(sim, "causes")$elasticity[1:2], c(-0.0829, -0.0742), 5e-5)
})
