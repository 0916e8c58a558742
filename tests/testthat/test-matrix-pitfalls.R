deer <- stage_model(calf ~ f * sa * adult, adult ~ sc * calf + sa * adult)
table <- data.frame(name = c("f", "sc", "sa"), mean = c(0.4, 0.4, 0.88), sd = c(0.08, 0.1, 0.05))

test_that("an edited table keeps the baseline's correlations", {
  rates <- vital_rates(table, matrix(0.7, 3, 3) + diag(0.3, 3))
  compare <- function(scenario) compare_scenarios(deer, rates, list(scenario), n = 2000, seed = 1)
  expect_gt(tidy(compare(transform(table, mean = c(0.4, 0.45, 0.88))))$prob.better[2], 0.995)
  expect_warning(compare(c(f = 0.4, sc = 0.45, sa = 0.88)), "no SD")
  expect_warning(compare(rbind(table, list("s_calf", 0.5, 0.1))), "s_calf.*does not use")
})

test_that("survivals given as percentages are caught", {
  percents <- c(sc = 45, sa = 88, f = 0.4)
  expect_refusal(projection_matrix(leslie_model(c("sc", "sa"), c(0, 0.5)), percents), "percentages")
  expect_warning(projection_matrix(deer, percents), "percentage")
})

test_that("a beta that would be U-shaped is pointed out, unless it was asked for", {
  fecundity <- data.frame(name = "fecundity", mean = 0.95, sd = 0.2)
  expect_warning(vital_rates(fecundity), "0 or 1.*lognormal")
  expect_silent(vital_rates(cbind(fecundity, distribution = "beta")))
})

test_that("the risk that is printed can be other than 0", {
  doomed <- transform(table, mean = c(0.2, 0.2, 0.72))
  expect_equal(glance(stochastic_growth(deer, doomed, n = 200, seed = 1))$risk, 1)
  none <- stochastic_growth(deer, doomed, threshold = 0, n = 200, seed = 1)
  expect_false(any(grepl("Risk|0.0%", utils::capture.output(print(none)))))
})

test_that("a named list of rates, and a model of numbers alone, are accepted", {
  values <- list(f = 0.4, sc = 0.5, sa = 0.9)
  expect_identical(projection_matrix(deer, values), projection_matrix(deer, unlist(values)))
  numbers <- leslie_model(c(0.5, 0.9), c(0, 0.4))
  lambda <- eigen_analysis(numbers)$lambda
  expect_equal(lambda, (0.9 + sqrt(0.81 + 0.72)) / 2)
  run <- life_stage_simulation(numbers, n = 5, seed = 1)
  expect_equal(glance(run)$mean, lambda)
  expect_output(print(run), "no uncertainty")
  expect_equal(glance(stochastic_growth(numbers, n = 5, seed = 1))$lambda.stochastic, lambda)
})

test_that("control is worded as deaths of the prey", {
  arguments <- list(prugh_2015(), dall_sheep, "wolf", release = "coyote")
  labels <- plot(do.call(control_map, c(arguments, list(releases = 0:1 / 2))))$labels
  expect_identical(labels$x, "Cut in wolf-caused mortality (%)")
  expect_identical(labels$y, "Rise in coyote-caused mortality (%)")
  even <- break_even(prugh_2015(), dall_sheep, c(wolf = 0.8), release = "coyote", n = 5, seed = 1)
  expect_output(print(even), "coyote-caused mortality rises")
  expect_identical(plot(even)$labels$x, labels$y)
})
