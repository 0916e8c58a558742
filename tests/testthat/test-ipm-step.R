source(system.file("benchmarks", "ipm-dense.R", package = "predation"), local = TRUE)
source(system.file("benchmarks", "ipm-dense-resolved.R", package = "predation"), local = TRUE)
reference <- passoni_2023(parameters = "reference")

test_that("the reference values reproduce", {
  rows <- c(2, 13, 121, 1500)
  hunted <- tidy(simulate(reference, months = 1500))[rows, ]
  alone <- tidy(simulate(passoni_2023(FALSE, "reference"), months = 1500))[rows, ]
  expected <- c(
    14811421.49, 11862549.72, 12155355.82, 12785493.31, 8931.975715, 7428.958897, 7607.146292,
    7317.719726,
    54.34382351, 51.73722945, 58.52875256, 59.39360885, 14811421.49, 11416845.61, 8639384.281,
    9087483.322,
    9031.139033, 8601.297794, 17197.31298, 18782.88295
  )
  found <- c(hunted$vegetation, hunted$prey, hunted$predators, alone$vegetation, alone$prey)
  expect_near(found / expected, rep(1, 20), 1e-6)
})

test_that("a step agrees with the dense kernel in every season, on both even schemes", {
  for (scheme in c("moment", "point")) {
    # Twice as much noise in the reserve puts the elk on the scheme's wide branch.
    model <- update(reference, scheme = scheme, prey_growth_var_reserve = 18)
    state <- quietly(mass_distribution(simulate(model, months = 14)))
    for (month in c(2, 4, 5, 8)) {
      state$month <- month
      state$vegetation <- if (month == 2) 6e5 else 1e7
      ours <- ipm_step(model, state)
      dense <- dense_month(
        model, c(state[c("month", "vegetation")], lapply(state$numbers, as.vector))
      )
      expect_near(ours$vegetation / dense$vegetation, 1, 1e-10)
      for (who in c("prey", "predators")) {
        expect_near(ours$numbers[[who]] / sum(dense[[who]]), proportions(dense[[who]]), 1e-10)
      }
    }
  }
})

test_that("two years on the default grid agree with matrix products in R, rationed or not", {
  for (ration_predators in c(FALSE, TRUE)) {
    model <- update(passoni_2023(), ration_predators = ration_predators, prey_start_number = 6000)
    ours <- mass_distribution(simulate(model, months = 25))
    in_r <- matrix_run(model, 25)
    # The package's normal curves are good to 1e-5, and R's are exact.
    expect_near(ours$vegetation / in_r$vegetation, 1, 1e-4)
    for (who in c("prey", "predators")) {
      expect_lt(sum(abs(ours$numbers[[who]][, , 1] - in_r[[who]])) / sum(in_r[[who]]), 1e-3)
    }
  }
})

# Nothing dies, breeds, eats or burns anything.
still <- function(...) {
  stats::update(
    passoni_2023(FALSE, "reference"),
    prey_survival_intercept = 1000, prey_starvation_ratio = 0,
    prey_neonatal_mortality = 1, prey_breeding_fraction = 0, prey_intake_coef = 0,
    prey_maintenance = 0,
    prey_growth_fraction = 0, ...
  )
}

test_that("numbers are conserved when nothing dies or breeds, at the edges too", {
  for (scheme in ipm_schemes) {
    fattening <- update(
      still(scheme = scheme),
      prey_intake_coef = 90, prey_target_reserve = 1, v_max = 1e12
    )
    expect_warning(run <- tidy(simulate(fattening, months = 60)), "top of its grid")
    expect_near(run$prey, rep(1e4, 60), 1e-8)
    expect_gt(run$prey_most_reserve[60], 0.9)
    starving <- tidy(simulate(update(still(scheme = scheme), prey_maintenance = 5), months = 60))
    expect_near(starving$prey, rep(1e4, 60), 1e-8)
    expect_gt(starving$prey_least_reserve[60], 0.9)
  }
})

test_that("on uneven nodes a kernel keeps its mean and variance, narrow or wide", {
  for (nodes in c(20, 150)) {
    model <- still(scheme = "integrated", nodes = nodes, prey_growth_var_slope = 1e3)
    state <- mass_distribution(model)
    state$numbers$prey[] <- 0
    state$numbers$prey[nodes / 2, nodes / 2, 1] <- 100
    moments <- function(x) {
      stats::cov.wt(subset(tidy(x), species == "prey")[3:4], c(x$numbers$prey), method = "ML")
    }
    after <- moments(ipm_step(model, state))
    expect_near(after$center, moments(state)$center, 1e-3)
    expect_near(diag(after$cov), c(1, 9), 2e-3)
  }
})

test_that("a cell's animals go where they would have gone without their neighbours", {
  withr::local_seed(1)
  for (scheme in ipm_schemes) {
    # With no predators and food to spare, a step is linear. 31 nodes leave a pack part empty.
    model <- update(passoni_2023(FALSE), scheme = scheme, nodes = 31)
    start <- mass_distribution(model)
    start$month <- 5
    step <- function(numbers) {
      start$numbers$prey[] <- numbers
      ipm_step(model, start)$numbers$prey
    }
    numbers <- stats::runif(31^2, 1, 2)
    parts <- lapply(1:3, function(k) step(numbers * (seq_along(numbers) %% 3 + 1 == k)))
    expect_near(Reduce(`+`, parts), step(numbers), 1e-10)
  }
})

test_that("births less deaths account for every change, and the record matches the distribution", {
  run <- simulate(passoni_2023(nodes = 20), months = 40, snapshots = 18)
  table <- tidy(run)
  expect_near(diff(table$prey), (table$prey_births - table$prey_deaths)[-40], 1e-8)
  expect_near(diff(table$predators), (table$predator_births - table$predator_deaths)[-40], 1e-10)
  expect_equal(which(table$prey_births > 0) %% 12, rep(5, 3))
  expect_equal(diff(table$vegetation)[12], -table$prey_intake[12])
  cells <- subset(tidy(mass_distribution(run)), species == "prey")
  expect_equal(with(cells, weighted.mean(structure + reserve, number)), table$prey_mass[18])
  expect_output(print(mass_distribution(run)), "18 \\(Jun\\)")
  expect_plot(plot(mass_distribution(run, c(18, 40))))
  expect_refusal(mass_distribution(run, 7), "snapshots")
})
