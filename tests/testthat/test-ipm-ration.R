source(system.file("benchmarks", "ipm-dense.R", package = "predation"), local = TRUE)

# With a third of the usual elk, the wolves want more than dies in some months and not in others.
greedy <- update(
  passoni_2023(parameters = "reference"),
  predator_half_saturation = 500, prey_start_number = 3000
)
rationed <- update(greedy, ration_predators = TRUE)
share_eaten <- function(run) with(tidy(run), predator_intake / dead_prey_mass)

test_that("predators that want more than dies share it, by hand", {
  # The nodes are 1, 2, ... 25 kg, and each appetite is half of intake_coef * s^(2/3).
  animal <- function(intake_coef) {
    values <- coef(greedy$arguments$predator)
    values[c("structure_max", "reserve_max", "start_structure_max", "start_reserve_max")] <- 25
    changes <- c(
      intake_coef = intake_coef, half_saturation = 0, satiation_steepness = 0, maturity_mass = 2,
      survival_intercept = 0, survival_slope = 0, predator_effect = 0, maintenance = 0,
      food_energy = 10, edible_fraction = 0.8, scavenged_fraction = 0.5, anabolic_cost = 40
    )
    do.call(ipm_consumer, as.list(replace(values, names(changes), changes)))
  }
  step <- function(ration_predators) {
    model <- bioenergetic_model(
      greedy$arguments$vegetation, animal(1), animal(25),
      scheme = "moment", least_mass = 1, ration_predators = ration_predators
    )
    state <- mass_distribution(model)
    state$numbers <- lapply(state$numbers, `*`, 0)
    state$numbers$prey[10, 10, 1] <- 20
    state$numbers$predators[8, 10, 1] <- 10
    after <- ipm_step(model, state)
    predators <- subset(tidy(after), species == "predators")
    c(
      died = after$record$dead_prey_mass, eaten = after$record$predator_intake,
      reserve = weighted.mean(predators$reserve, predators$number)
    )
  }
  # Half of 20 prey of 20 kg die. Each of 10 predators wants 25 * 8^(2/3) / 2 = 50 kg, and its
  # ration is 20 kg. A kg eaten adds 10 * 0.8 * 0.5 / 40 = 0.1 kg to its reserve of 10 kg.
  expect_near(step(FALSE), c(200, 500, 15), 1e-6)
  expect_near(step(TRUE), c(200, 200, 12), 1e-6)
})

test_that("rationed predators never eat more than dies, whatever the parameters and weather", {
  withr::local_seed(1)
  bound <- 0
  for (scheme in rep(ipm_schemes, 5)) {
    model <- update(
      rationed,
      scheme = scheme, nodes = sample(12:30, 1), growth_cv = 0.2, snow_sd = 0.5,
      predator_intake_coef = runif(1, 40, 200), predator_half_saturation = 10^runif(1, 0, 4),
      predator_start_number = 10^runif(1, 1, 3), prey_predator_effect = 10^runif(1, -6, -3),
      events = ipm_event(sample(100, 1), prey = sample(c(0, 0.1), 1), introduce = 50)
    )
    months <- tidy(quietly(simulate(model, 2, months = 120)))
    expect_true(all(months$predator_intake <= months$dead_prey_mass))
    bound <- bound + any(months$predator_intake / months$dead_prey_mass == 1, na.rm = TRUE)
  }
  expect_gt(bound, 10)
})

test_that("a rationed year agrees with the dense kernel", {
  state <- mass_distribution(rationed)
  dense <- c(state[c("month", "vegetation")], lapply(state$numbers, as.vector))
  for (month in 1:12) dense <- dense_month(rationed, dense)
  run <- simulate(rationed, months = 13)
  expect_setequal(share_eaten(run) == 1, c(TRUE, FALSE))
  expect_near(as.vector(mass_distribution(run)$numbers$predators), dense$predators, 1e-9)
  expect_near(as.vector(mass_distribution(run)$numbers$prey), dense$prey, 1e-7)
})

test_that("a ration that is never reached changes nothing", {
  sparse <- update(greedy, predator_start_number = 5)
  run <- simulate(sparse, months = 24)
  expect_lt(max(share_eaten(run)), 1)
  expect_identical(tidy(simulate(update(sparse, ration_predators = TRUE), months = 24)), tidy(run))
})

test_that("a run says when its predators eat more than dies, and names the cure", {
  expect_silent(run <- simulate(passoni_2023(), years = 30))
  share <- share_eaten(run)
  note <- sprintf(
    "In %d months of 361 the predators ate more .*at most %.0f%%.*ration_predators = TRUE",
    sum(share > 1), 100 * max(share)
  )
  expect_match(printed(run), note)
  expect_match(printed(simulate(passoni_2023(), years = 30, keep = "summary")), note)
  # As a release saved it.
  run$outcomes <- run$outcomes[, 1:4, drop = FALSE]
  expect_match(printed(run), note)
  expect_no_match(printed(simulate(passoni_2023(wolves = FALSE), years = 3)), "the predators")

  cured <- simulate(rationed, years = 5)
  expect_no_match(printed(cured), "ate more")
  expect_match(
    printed(cured), paste("In", sum(share_eaten(cured) == 1), "months of 61 the predators were")
  )
})

test_that("the ration goes with a model through update(), printing and its file", {
  expect_match(printed(greedy), "Predators are not rationed")
  expect_match(printed(update(rationed, nodes = 12, v_min = 0)), "Predators are rationed")
  expect_identical(update(rationed, ration_predators = FALSE), greedy)
  dated <- update(rationed, start = 1995)
  path <- write_parameters(dated, withr::local_tempfile(fileext = ".csv"))
  expect_identical(read_parameters(path), dated)

  with_value <- function(x) within(tidy(rationed), value[name == "ration_predators"] <- x)
  expect_identical(read_parameters(with_value(0)), greedy)
  expect_refusal(read_parameters(with_value(0.5)), "ration_predators.* must be 1")
  expect_refusal(update(greedy, ration_predators = NA), "ration_predators")
})

test_that("the experiments keep the ration", {
  wolves <- function(model) summary(simulate(model, years = 10))$predators.mean
  expect_lt(wolves(rationed), 0.99 * wolves(greedy))
  both <- parameter_grid(greedy, list(ration_predators = c(FALSE, TRUE)), years = 10)
  expect_equal(as.data.frame(both)$predators.mean, c(wolves(greedy), wolves(rationed)))

  higher <- wolves(update(rationed, prey_predator_effect = 1.05 * 0.000233))
  design <- parameter_sensitivity(rationed, "prey_predator_effect", 0.05, years = 10)
  expect_equal(as.data.frame(design)$predators.mean[3], higher)
  fitted <- calibrate(
    rationed, list(prey_predator_effect = c(2e-4, 3e-4)), c(predators.mean = higher),
    years = 10
  )
  expect_equal(coef(fitted)[[1]], 1.05 * 0.000233, tolerance = 1e-4)
  expect_match(printed(fitted$model), "Predators are rationed")
})

test_that("the experiments say when predators eat more than dies", {
  results <- list(
    equilibrium(greedy, years = 8), perturb(greedy, prey = 0.1, years = 8, follow = 2),
    parameter_sensitivity(greedy, "v_max", years = 2),
    calibrate(greedy, list(v_max = c(1e7, 2e7)), c(vegetation.mean = 1.4e7), years = 2)
  )
  for (result in results) expect_match(printed(result), "ration_predators = TRUE")
})

test_that("a model that a release saved is not rationed, and can be", {
  for (path in list.files(test_path("fixtures"), "^results-", full.names = TRUE)) {
    saved <- readRDS(path)$results$bioenergetic_model
    saved$arguments$predator$values[["intake_coef"]] <- 200
    expect_gt(max(share_eaten(quietly(simulate(saved, years = 2)))), 1)
    cured <- update(saved, ration_predators = TRUE)
    expect_equal(max(share_eaten(quietly(simulate(cured, years = 2)))), 1)
  }
})
