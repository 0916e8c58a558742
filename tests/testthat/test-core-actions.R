wide <- data.frame(year = 2024:2026, harvest = c(5, 0, 8), harvest_rate = c(0, 0.1, 0))
long <- data.frame(
  year = c(2026, 2024, 2025), action = c("take", "Take", "share"), of = "prey", value = c(8, 5, 0.1)
)
paths <- function(...) tidy(quietly(forecast(..., n = 200, seed = 1)), "paths")$size

test_that("one table, wide or long, serves every simulator and both forecasts", {
  simulators <- list(
    vucetich_2011(start = 2020), hoy_2021(start = 2020), update(serrouya_2015(), start = 2020),
    update(small_park(), start = 2020)
  )
  for (model in simulators) {
    run <- function(...) tidy(quietly(simulate(model, years = 8, stochastic = FALSE, ...)))
    expect_equal(run(management = long), run(management = wide))
    expect_false(identical(run(management = long)$prey, run()$prey))
  }
  expect_identical(paths(example_fit(), management = long), paths(example_fit(), management = wide))

  steady <- stage_model(young ~ young, old ~ 1e-9 * young + old)
  hunt <- transform(wide, harvest = 1e7 * harvest)
  table <- tidy(forecast(steady, NULL, c(1e8, 3e8), 4, start = 2023, seed = 1, management = hunt))
  left <- split(table$estimate / 1e7, table$term)
  expect_equal(left$total, c(35, 31.5, 23.5, 23.5), tolerance = 1e-4)
  expect_equal(left$old / 3, left$young, tolerance = 1e-3)
})

test_that("a table gives what the list that says the same gives", {
  fit <- example_fit()
  listed <- list(
    wolf_control = c(1, 0, 0), removals = list(adult = c(0, 4, 0)),
    releases = list(calf = c(0, 0, 9))
  )
  table <- data.frame(
    year = c(2025, 2026, 2025, 2026), action = c("set", "set", "take", "release"),
    of = c("wolf_control", "wolf_control", "adult", "calf"), value = c(0, 0, 4, 9)
  )
  expect_identical(paths(fit, 3, list(a = table)), paths(fit, 3, list(a = listed)))
  expect_identical(
    paths(fit, 3, data.frame(year = 2024:2026, survival = 0.8, wolf_control = c(NA, 0, NA))),
    paths(fit, 3, list(a = list(survival = 0.8, wolf_control = c(1, 0, 1))))
  )
  expect_match(printed(forecast(fit, 3, table, n = 20)), "wolf_control is 1 in 2024, then 0")
})

test_that("a harvest series and an event are the actions that they describe", {
  model <- update(serrouya_2015(), start = 2020, harvest = 0, harvest_rate = 0)
  run <- function(model, ...) {
    tidy(quietly(simulate(model, years = 6, stochastic = FALSE, ...)))[c("prey", "harvest")]
  }
  expect_identical(
    run(update(model, harvest = c(30, 10))),
    run(model, management = data.frame(year = 2020:2026, harvest = c(30, rep(10, 6))))
  )
  events <- list(ipm_event(14, prey = 0.5, introduce = 3, duration = 2))
  actions <- ipm_actions(update(small_park(), events = events, start = 2020)$arguments)
  expect_identical(
    do.call(paste, actions[1:6]), c("2021 2 2 multiply prey 0.5", "2021 2 2 release predators 3")
  )
})

test_that("a scheduled harvest replaces the model's own, and a schedule is never ignored", {
  schedule <- data.frame(year = 2021:2022, harvest = c(0, 20))
  model <- update(
    serrouya_2015(),
    start = 2020, harvest = 50, harvest_rate = 0, management = schedule
  )
  taken <- tidy(quietly(simulate(model, years = 4, stochastic = FALSE)))$harvest
  expect_equal(taken[1:4], c(50, 0, 20, 50))
  expect_warning(sustainable_harvest(model), "schedule is not used", class = "predation_unused")
  expect_message(simulate(model, years = 1, stochastic = FALSE), "after that does nothing")
  expect_refusal(
    forecast(example_fit(), management = data.frame(year = 2025, wolf_control = NA)), "does nothing"
  )
})

test_that("an action that a model cannot take is refused, never dropped", {
  ahead <- function(management) forecast(example_fit(), management = management)
  expect_refusal(ahead(data.frame(year = 2025, removal = 3)), "acts on \"predators\"")
  expect_refusal(ahead(data.frame(year = 2025, wolves = 3)), "\"wolves\", which the model does not")
  expect_refusal(ahead(data.frame(year = 2015:2030, harvest = 3)), "from 2015 on.*`from`")
  expect_refusal(ahead(data.frame(year = 2125, harvest = 3)), "2024 to 2033.*Raise `years`")
  expect_refusal(ahead(data.frame(harvest = 3)), "no column named year")
  expect_refusal(ahead(transform(long, value = 8)), "row 3.*impossible")
  expect_refusal(ahead(transform(long, action = "shoot")), "must be one of")
  expect_refusal(ahead(long[c(1, 1), ]), "removals of prey in 2026.*repeated")
  expect_refusal(ahead(cbind(long, month = 3)), "column month")
  of_calves <- transform(long, of = "calf")
  expect_refusal(simulate(hoy_2021(), management = of_calves), "has removals of calf")
})

test_that("rows beyond the forecast, and a share that the data never saw, are doubts", {
  doubts <- function(...) tidy(quietly(forecast(..., n = 20)), "doubts")
  late <- doubts(example_fit(), management = data.frame(year = 2030:2040, harvest = 1))
  expect_identical(paste(late$code, late$year), "left_out 2034")

  hunted <- short_fit(transform(simulated_herd, shot = 2), removals = adult ~ shot, attempts = 1)
  share <- function(value) data.frame(year = 2024, action = "share", of = "Adult", value = value)
  expect_identical(doubts(hunted, management = share(0.01))$code, "not_converged")
  expect_identical(doubts(hunted, management = share(0.5))$term, c(NA, "adult"))
})

test_that("a harvest leaves recorded releases alone, and what cannot act or be so is doubted", {
  data <- transform(simulated_herd, moved = -3 * (year == 2021))
  fit <- short_fit(data, removals = adult ~ moved, attempts = 1)
  what_if <- function(year, harvest) {
    quietly(forecast(fit, from = year, management = data.frame(year, harvest), n = 20, seed = 1))
  }
  expect_identical(quietly(glance(what_if(2021, 0)))$difference.low, c(0, 0))
  expect_match(tidy(what_if(2008, 5), "doubts")$text, "in 2008 do nothing", all = FALSE)
  rates <- c(recruitment = 0.1, survival = 0.8)
  expect_warning(forecast(caribou_cycle, rates, 99, 1, list(list(survival = 1.3))), "1.3 adult")
  expect_refusal(forecast(herd_fit(sample = FALSE)), "has been sampled")
})

test_that("a release replaces the recorded release, and a take the recorded hunt", {
  data <- transform(simulated_herd, moved = c(-3, 4)[match(year, 2021:2022)])
  fit <- short_fit(replace(data, "moved", or_zero(data$moved)), removals = adult ~ moved)
  plan <- fit_plan(fit, 1, 0, list(seed = 1L), forecast_roles(fit), from = 2021)
  moved <- function(scenario) {
    animals <- scenario_removals(plan, read_scenario(scenario, "a", plan)$actions)
    unname(animals$removals - animals$releases)[2, 2:3]
  }
  each_year <- function(action, value) data.frame(year = 2021:2022, action, of = "adult", value)
  expect_identical(moved(each_year("release", 0)), c(0, 4))
  expect_identical(moved(list(releases = c(adult = 20))), c(-20, -16))
  expect_identical(moved(each_year("take", 1)), c(-2, 1))
  expect_identical(moved(each_year("share", 0.1)), c(-3, 0))
  expect_identical(moved(list(removals = c(adult = 1), releases = c(adult = 5))), c(-4, -4))
  expect_identical(moved(list(moved = 0)), c(0, 0))
  expect_refusal(moved(data.frame(year = 2021:2022, moved = c(1, NA))), "moved is blank in row 2")
})

test_that("a plan may have notes, empty rows, and rows for each herd", {
  herds <- do.call(rbind, lapply(c("north", "south", "west"), cbind, simulated_herd))
  names(herds)[1] <- "herd"
  fit <- short_fit(herds, by = "herd", attempts = 1)
  ahead <- function(plan) quietly(glance(forecast(fit, 1, management = plan, n = 20, seed = 1)))
  plan <- data.frame(
    Herd = c("South", "", "north"), year = c(2024, NA, 2024), harvest = c(2, NA, 5), Notes = "cows"
  )
  expect_equal(ahead(plan)$removed, c(5, 2, 0))
  expect_refusal(ahead(transform(plan, harvest = c(2, NA, NA))), "blank in row 3")
  expect_refusal(ahead(transform(plan, Herd = c("South", "", "east"))), "herd.*must be one of")
  expect_refusal(ahead(transform(plan, Herd = c("South", "", ""))), "herd.*must be one of")
  expect_refusal(ahead(transform(plan, year = year - 1)), "2024 to 2024 for north")
  expect_refusal(ahead(transform(long, value = c("8", "5", "10%"))), "text \"10%\" in row 3")
})

test_that("a forecast says what its table left unsaid, and doubts what was hardly meant", {
  ahead <- function(...) forecast(example_fit(), management = data.frame(...), n = 20, seed = 1)
  expect_match(printed(ahead(year = 2026, wolf_control = 0)), "goes back to 1 in 2027")
  expect_no_match(printed(ahead(year = 2026:2033, wolf_control = 0)), "goes back|counted in")
  expect_match(printed(ahead(year = 2026, harvest = 3)), "total = adult/0.65.*another number")
  expect_warning(ahead(year = 2026, harvest = 0.05), "less than one animal")
  expect_warning(
    ahead(year = 2026, action = "take", of = c("calf", "adult", "prey"), value = c(1, 2, 3)),
    "equals the sum"
  )
})

test_that("a stage model reports a rate in the year for which it was set", {
  ahead <- forecast(
    stage_model(n ~ (s + f) * n), c(s = 0.8, f = 0.2), 1e8, 3, list(list(s = c(0.5, 0.6, 0.7))),
    where = list(growth ~ s + f), start = 2020, n = 20, seed = 1
  )
  table <- tidy(ahead)
  expect_identical(unique(table$year), 2021:2023)
  expect_equal(table$estimate[table$term == "growth"], c(0.7, 0.8, 0.9))
  expect_equal(table$estimate[table$term == "n"], 1e8 * cumprod(7:9 / 10), tolerance = 1e-3)
})
