small <- passoni_2023(parameters = "reference")

test_that("events act in their months", {
  run <- function(...) tidy(simulate(small, months = 30, events = list(...)))
  plain <- run()
  culled <- run(ipm_event(15, prey = 0.75, predators = 0.5, vegetation = 0.9))
  expect_equal(culled[1:14, ], plain[1:14, ])
  expect_equal(unlist(culled[15, 3:5] / plain[15, 3:5]), c(0.9, 0.75, 0.5), ignore_attr = TRUE)
  drought <- run(ipm_event(3, growth = 0.75, duration = 12))
  expect_equal(plain$vegetation[6] - drought$vegetation[6], 0.5 * 0.25 * 15440000)
  released <- simulate(
    passoni_2023(FALSE, "reference"),
    months = 30, events = ipm_event(13, introduce = 31)
  )
  expect_equal(tidy(released)$predators[12:13], c(0, 31))
  expect_true(is.na(summary(released)$predators.extinct))
  expect_equal(
    summary(simulate(small, months = 9, events = ipm_event(4, predators = 0)))$predators.extinct, 4
  )
  expect_warning(run(ipm_event(99, prey = 0)), "month 99")
})

test_that("a run goes on from a saved state, with its weather and events, however it is cut up", {
  model <- update(small, growth_cv = 0.2, snow_sd = 0.5, events = ipm_event(20, prey = 0.5))
  whole <- tidy(simulate(model, 2, seed = 1, months = 50))
  first <- unserialize(serialize(simulate(model, 2, seed = 1, months = 20), NULL))
  expect_identical(
    tidy(simulate(model, months = 30, from = first))$prey, whole$prey[whole$month >= 20]
  )
  expect_false(whole$prey[50] == whole$prey[100])
  expect_equal(
    tidy(simulate(model, stochastic = FALSE, months = 19)), tidy(simulate(small, months = 19))
  )

  # So many months are run in stretches.
  long <- simulate(
    update(small, nodes = 8, extinct_below = 0),
    months = 2e5, snapshots = c(5, 199000)
  ) |> quietly()
  expect_equal(glance(mass_distribution(long))$vegetation, tidy(long)$vegetation[c(5, 199000)])
})

test_that("the vegetation's ceiling varies between years by its CV", {
  bare <- update(
    passoni_2023(FALSE, "reference"),
    prey_start_number = 0, regrowth = 0, growth_cv = 0.3
  )
  grass <- matrix(tidy(simulate(bare, seed = 1, months = 36000))$vegetation / 15440000, 12)
  expect_equal(grass[6, ], grass[11, ])
  expect_near(c(mean(grass[6, ]), sd(grass[6, ])), c(1, 0.3), 0.02)
})

test_that("a model needs no predator", {
  levels <- small$arguments
  alone <- bioenergetic_model(levels$vegetation, levels$prey, scheme = "moment")
  expect_equal(
    tidy(simulate(alone, years = 2)), tidy(simulate(passoni_2023(FALSE, "reference"), years = 2))
  )
  expect_refusal(update(alone, events = ipm_event(1, introduce = 5)), "needs a `predator`")
})

test_that("the experiments work on it", {
  design <- parameter_sensitivity(small, "prey_predator_effect", 0.05, years = 20, burn_in = 18)
  higher <- simulate(
    update(small, prey_predator_effect = 1.05 * 0.000233),
    years = 20, burn_in = 18
  )
  expect_equal(as.data.frame(design)$prey.mean[3], summary(higher)$prey.mean)
  cut <- subset(
    tidy(perturb(small, predators = 0.75, month = 3, years = 30, follow = 3)), quantity == "prey"
  )
  expect_equal(
    cut$value,
    tidy(simulate(small, months = 399, events = ipm_event(363, predators = 0.75)))$prey[363:399]
  )
  fitted <- calibrate(
    small, list(prey_predator_effect = c(1e-4, 4e-4)), c(prey.mean = summary(higher)$prey.mean),
    years = 20, burn_in = 18
  )
  expect_equal(coef(fitted)[[1]], 1.05 * 0.000233, tolerance = 1e-5)
  expect_equal(nrow(as.data.frame(parameter_grid(small, list(nodes = 24:25), years = 1))), 2)
})

test_that("parameters survive a file, with their labels", {
  path <- withr::local_tempfile(fileext = ".csv")
  model <- update(small, prey_maturity_mass = 500 / 3)
  write_parameters(model, path)
  expect_identical(read_parameters(path), model)
  expect_refusal(write_parameters(model, path), "overwrite")
  labels <- subset(tidy(model), level == "elk")
  expect_equal(
    labels$provenance[labels$name %in% c("maturity_mass", "intake_coef")], c("calibrated", "user")
  )
  expect_output(print(model), "reconstruction")
  expect_output(print(model$arguments$prey), "maturity_mass")
})

test_that("a bare table of someone else's values drops in, with the point scheme", {
  theirs <- subset(tidy(small), level != "model", c(level, name, value))
  theirs$name[theirs$name == "predator_effect"] <- "wolf_effect"
  model <- passoni_2023(parameters = theirs, scheme = "point")
  expect_equal(coef(model), coef(small))
  expect_false(any(grepl("reconstruction", capture.output(print(model)))))
  expect_message(read_parameters(theirs), "no scheme")
})

test_that("wrong parameters are named", {
  table <- tidy(small)
  expect_refusal(
    read_parameters(within(table, unit[name == "v_max"] <- "t")), "v_max.*must be in \"kg\""
  )
  expect_refusal(read_parameters(table[table$name != "maintenance", ]), "still needs maintenance")
  expect_refusal(read_parameters(within(table, value[6] <- "system('ls')")), "text in row 6")
  expect_refusal(update(small, prey_maturity_mass = 300), "below structure_max")
  expect_refusal(update(small, predator_breeding_month = 4.5), "whole number")
  expect_error(update(small, nodes = 5000), "GB", class = "predation_too_large")
})

test_that("a litter shares what the mother gives", {
  born <- function(litter) {
    model <- update(passoni_2023(nodes = 40), prey_litter_size = litter)
    run <- simulate(model, months = 6, snapshots = 6)
    young <- subset(tidy(mass_distribution(run)), species == "prey" & structure < 25)
    c(births = tidy(run)$prey_births[5], structure = sum(young$number * young$structure))
  }
  expect_equal(born(3)[["births"]], 3 * born(1)[["births"]])
  expect_equal(born(3)[["structure"]], born(1)[["structure"]], tolerance = 0.01)
})

test_that("a yearly harvest takes its share in its month", {
  run <- tidy(simulate(update(small, prey_harvest_rate = 0.2, prey_harvest_month = 3), months = 15))
  unhunted <- tidy(simulate(small, months = 3))$prey[3]
  expect_equal(c(run$harvest[3], run$prey[3]), c(0.2, 0.8) * unhunted)
  expect_identical(which(run$harvest > 0), c(3L, 15L))
})

test_that("small variances are taken, and a budget that cannot be lived on is explained", {
  hares <- read_parameters(
    system.file("extdata", "hare-lynx.csv", package = "predation"),
    nodes = 30
  )
  expect_lt(coef(hares)[["prey_growth_var_reserve"]], 0.01)
  expect_gt(min(tidy(simulate(hares, years = 10))$predators), 1)

  starved <- update(small, prey_maintenance = 5)
  expect_match(printed(starved), "No elk can live on this energy budget")
  expect_refusal(read_parameters(tidy(starved)), "gains .* MJ a month, and needs")
})

test_that("every parameter has a meaning and a unit in its file", {
  table <- utils::read.csv(write_parameters(small, withr::local_tempfile(fileext = ".csv")))
  expect_true(all(nchar(table$meaning) > 10 & nzchar(table$unit)))
})

test_that("the grid agrees with a simulation of individuals, which has none", {
  skip_on_cran()
  withr::local_seed(1)
  source(system.file("validation", "ipm-individuals.R", package = "predation"), local = TRUE)
  model <- passoni_2023()
  individuals <- simulate_individuals(model, 36, 1e5)[36, ]
  on_grid <- unlist(tidy(simulate(model, months = 36))[36, c("vegetation", "prey", "predators")])
  expect_near(on_grid / individuals, rep(1, 3), 0.015)
})
