# The word that the manual teaches works wherever its released name does, and gives the same.

test_that("simulators and forecasts take removals, shares and releases in a table", {
  taught <- data.frame(
    year = 2025, action = c("removals", "Shares", "releases", "removals"),
    of = c("predators", "predators", "predators", "prey"), value = c(2, 0.5, 7, 30)
  )
  released <- data.frame(year = 2025, removal = 2, removal_rate = 0.5, introduce = 7, harvest = 30)
  run <- function(table) {
    tidy(simulate(vucetich_2011(start = 2020), seed = 1, years = 10, management = table))
  }
  expect_identical(run(taught), run(released))
  expect_false(identical(run(taught), run(NULL)))
  managed <- update(vucetich_2011(start = 2020), management = taught[1, ])
  expect_output(print(managed), "removals of predators")

  ahead <- function(scenario) {
    quietly(glance(forecast(example_fit(), 1, list(hunt = scenario), n = 50, seed = 1)))
  }
  table <- data.frame(year = 2024, action = "removals", of = "adult", value = 9)
  expect_identical(ahead(table), ahead(list(removals = list(adult = 9))))
  expect_identical(ahead(table), ahead(transform(table, action = "take")))
  expect_refusal(ahead(transform(table, action = "shoot")), "removals.*shares.*releases")
})

test_that("a harvest is sought for `stages` and a `target`", {
  seek <- function(...) {
    quietly(tidy(sustainable_harvest(example_fit(), ..., years = 3, n = 100, seed = 1)))
  }
  expect_identical(seek(stages = "calf", target = 60), seek(prey = "calf", reference = 60))
  expect_false(identical(seek(stages = "calf", target = 60), seek(target = 60)))
  expect_refusal(seek(stages = "cub"), "`stages`")
  expect_refusal(seek(prey = "cub"), "`prey`")
  expect_refusal(seek(stages = "calf", prey = "calf"), "another name for `stages`")

  moose <- serrouya_2015()
  expect_identical(
    sustainable_harvest(moose, target = 900), sustainable_harvest(moose, reference = 900)
  )
  expect_refusal(sustainable_harvest(moose, target = -1), "`target`")
})

test_that("the chances of a stage model are named as a forecast's are", {
  rates <- vital_rates(dall_sheep)
  run <- quietly(life_stage_simulation(prugh_2015(), rates, n = 200, seed = 1))
  expect_equal(glance(run)$p.decline, mean(run$lambda < 1))
  expect_identical(tidy(run, "lambda")$p.decline, glance(run)$prob.decline)

  control <- predator_control(rates, c(wolf = 0.8))
  table <- tidy(quietly(compare_scenarios(prugh_2015(), rates, control, n = 200, seed = 1)))
  expect_identical(table$p.decline, table$prob.decline)
  expect_identical(table$p.higher, table$prob.better)
  expect_gt(table$p.higher[2], 0.5)
})

test_that("causes are joined by `merge`", {
  sheet <- simulate_collars(dall_sheep, c(lamb = 100, young = 60), seed = 1)
  formula <- collar(captured, last_seen, fate, "alive") ~ stage
  dogs <- list(dog = c("wolf", "coyote"))
  for (fitter in list(cause_mortality, heisey_fuller, cause_hazards)) {
    fit <- function(...) quietly(fitter(formula, sheet, ...))
    expect_identical(tidy(fit(merge = dogs)), tidy(fit(pool = dogs)))
    expect_true("dog" %in% unlist(tidy(fit(merge = dogs))))
    expect_refusal(fit(merge = "wolf"), "`merge` must be a named list")
    expect_refusal(fit(merge = dogs, pool = dogs), "another name for `merge`")
  }
})

test_that("classes with no sex are `unsexed`", {
  classes <- list(male = c(calf = 0, adult = 1), female = c(calf = 0, adult = 1))
  placed <- prey_classes(c(0, 3), classes, c(NA, "F"), unsexed = "calf")
  expect_identical(as.character(placed), c("calf", "adult female"))
  expect_refusal(prey_classes(0, classes, "F", unsexed = "cub"), "`unsexed`")

  dead <- data.frame(year = 2001:2003, age = c(0, 1, 0), sex = c(NA, "F", "M"))
  alive <- function(...) quietly(reconstruct_cohorts(dead, year, age, classes, sex, ...))
  expect_identical(alive(unsexed = "calf"), alive(pool = "calf"))
})

test_that("a column that is named for an action is refused with the layout that would do", {
  table <- data.frame(year = 2024:2025, removals = 10)
  advice <- "does not say which animals.*action = \"removals\""
  expect_refusal(forecast(example_fit(), management = table), advice)
  expect_refusal(simulate(hoy_2021(), management = table), advice)
})
