# Nothing dies or is born, so every outcome can be worked by hand.
still <- function(scenarios, ...) {
  forecast(stage_model(cow ~ s * cow, bull ~ s * bull), c(s = 1), c(1000, 400), 4, scenarios,
    where = list(total ~ cow + bull, bulls_per_cow ~ bull / cow), newborn = character(), n = 20,
    seed = 1, ...
  )
}
hunts <- list(
  even = list(removals = c(cow = 50, bull = 20)),
  uneven = list(removals = list(cow = c(100, 0, 100, 0), bull = 20)),
  bulls = list(tags = c(bull = 280), cost = 7)
)
run <- still(hunts,
  threshold = c(bulls_per_cow = 0.2), target = list(total = c(1000, 1200)), wounding = 0.1,
  success = c(cow = 0.5, bull = 0.25), costs = c(tags = -2, cow = 10)
)
options <- tidy(run, "options")

test_that("harvest, swing, tags, wounding and cost are as worked by hand", {
  expect_equal(options$harvest, c(70, 70, 70))
  expect_equal(options$harvest.cow, c(50, 50, 0))
  expect_equal(options$swing, c(0, 100 / 70, 0))
  expect_equal(options$tags.cow, c(100, 100, 0))
  expect_equal(options$tags.bull, c(80, 80, 280))
  expect_equal(options$cost, 4 * c(500 - 360, 500 - 360, 7 - 560))
  expect_equal(glance(run)$size, rep(1400 - 4 * 77, 3), tolerance = 1e-5)
  expect_equal(glance(run)$removed, rep(77, 3))
  expect_equal(outcome_rows(run, "harvest")$estimate[5:8], c(120, 20, 120, 20))
  expect_identical(outcome_rows(run, "cost")$year, rep(1:4, 3))
})

test_that("objectives may be ranges, ratios and outcomes", {
  expect_identical(options$p.stays.bulls_per_cow, c(1, 1, 0))
  expect_identical(options$p.ends.total, c(1, 1, 1))
  expect_identical(options$p.all, c(1, 1, 0))
  expect_identical(glance(run)$p.below, c(0, 0, 1))
  chance <- function(...) tidy(still(hunts[1:2], ...), "options")[[2]]
  # The herd passes through this range, and leaves it.
  expect_identical(chance(target = c(1200, 1350)), c(0, 0))
  expect_identical(chance(target = c(total = c(1100, 1350))), c(1, 1))
  expect_identical(chance(target = 1300), c(1, 0))
  expect_identical(chance(threshold = list(total = c(1000, 1300))), c(0, 1))
  expect_identical(chance(threshold = c(harvest = 70)), c(1, 0))
  expect_refusal(chance(target = list(total = c(9, 1))), "from low to high")
  expect_refusal(chance(threshold = c(total = 1, bulls_per_cw = 1)), "Did you mean bulls_per_cow")
  expect_match(printed(still(hunts[1], threshold = c(bulls_per_cow = 20))), "same units")
})

test_that("an option is beaten only if it is better on no count", {
  expect_identical(options$beaten, c(FALSE, TRUE, FALSE))
  expect_identical(options$beaten.by, c(NA, "even", NA))
  expect_match(printed(run), "Beaten on every count.*\"uneven\", by \"even\"")
  expect_identical(tidy(still(unname(hunts[c(1, 1)]), threshold = 9), "options")$beaten, logical(2))
  aimless <- still(hunts[1:2])
  expect_identical(tidy(aimless, "options")$beaten, c(NA, NA))
  expect_match(printed(aimless), "give a threshold or a target")
  # A lead within Monte Carlo error is none.
  expect_identical(lead_on(c(1, 1, 0, 1), c(1, 0, 1, 0), 1, "objective"), 0)
  expect_identical(lead_on(rep(100, 4), rep(102, 4), -1, "cost"), 1)
  expect_identical(lead_on(rep(100, 4), rep(100.5, 4), -1, "cost"), 0)
})

test_that("slips in success, wounding and costs are refused", {
  expect_refusal(still(hunts, success = 40), "For 10%, give 0.1")
  expect_refusal(still(hunts), "gives tags for bull.*success")
  expect_refusal(still(hunts[1], wounding = c(elk = 0.1)), "none called elk")
  expect_refusal(still(hunts[1], success = c(total = 0.2, cow = 0.3)), "two values for cow")
  expect_refusal(still(hunts[1], costs = c(helicopter = 9)), "helicopter")
  expect_refusal(still(hunts[1], costs = c(tags = 9)), "success")
})

test_that("tags are those issued, each hunt's at its own price, and a budget is for the total", {
  heavy <- still(list(list(tags = c(cow = 100, bull = 1200))),
    success = 0.25, costs = list(tags = c(cow = -1, bull = -3))
  )
  expect_equal(
    unlist(tidy(heavy, "options")[c("tags.bull", "cost")]), c(1200, -4 * 3700),
    ignore_attr = TRUE
  )
  expect_equal(tidy(heavy, "options")$harvest.bull, 100, tolerance = 1e-5)
  within <- function(most) {
    tidy(still(list(list(cost = 100)), threshold = list(cost = c(0, most))), "options")$p.all
  }
  expect_identical(c(within(399), within(400)), c(0, 1))
  expect_refusal(still(list(list(cost = 100)), threshold = c(cost = 400)), "at most that much")
})

test_that("the plots hold the tables' numbers", {
  plot <- plot(run, "options")
  expect_plot(plot)
  harvest <- plot$data[plot$data$term == "harvest.cow", ]
  expect_equal(harvest$estimate, options$harvest.cow)
  expect_identical(harvest$beaten, options$beaten)
  expect_match(plot$labels$caption, "Grey: beaten")
  yearly <- plot(run, "outcomes", term = "tags.bull")
  expect_plot(yearly)
  expect_equal(yearly$data$estimate, rep(options$tags.bull, each = 4))
  expect_identical(levels(yearly$data$panel), "Tags: bull")
  lines <- Filter(function(x) inherits(x$geom, "GeomHline"), plot(run)$layers)[[1]]$data
  expect_identical(lines$size, c(1000, 1200))
})

test_that("the table of options fits the screen", {
  many <- still(unname(rep(hunts[1:2], 6)), threshold = c(bulls_per_cow = 0.2))
  expect_lte(max(nchar(utils::capture.output(print(many)))), getOption("width"))
})

skip_on_cran()
fit <- example_fit()

test_that("treatments, counts and culls are counted and paid for", {
  rule <- list(wolf_control ~ counted(total, 0.1, every = 2) < 1e6)
  scenarios <- list(pulse = list(wolf_control = c(1, 1, 0, 0, 0)), rule = rule)
  run <- forecast(fit, 5, scenarios, costs = c(wolf_control = 100, counts = 1), n = 50, seed = 1)
  expect_equal(tidy(run, "options")$years.wolf_control, c(2, 5))
  expect_equal(tidy(run, "options")$cost, c(200, 503))

  cull <- list(none = list(), cull = list(shares = list(wolves ~ 0.3 * (moose < 1e6))))
  run <- forecast(staged_fit(), 5, cull,
    threshold = c(wolves = 3, moose = 500), costs = c(wolves = 10), wounding = 0.5,
    n = 200, seed = 1
  )
  options <- tidy(run, "options")
  wolves <- subset(glance(run), species == "wolves")
  expect_equal(options$removed.wolves, 5 * wolves$removed)
  expect_equal(options$cost, 10 * options$removed.wolves)
  expect_equal(options$p.stays.wolves, 1 - wolves$p.below)
  expect_gt(subset(glance(run), species == "moose")$gained[2], 0)
})

test_that("predators may have tags, and a share is not short for its wounding alone", {
  cull <- list(list(shares = list(wolves = 0.5)))
  run <- forecast(
    staged_fit(), 8, cull,
    success = c(wolves = 0.2), wounding = c(wolves = 0.1), n = 200, seed = 1
  )
  options <- tidy(run, "options")
  expect_equal(8 * options$tags.wolves, options$removed.wolves / 0.2, tolerance = 0.02)
  expect_identical(glance(run)$p.short, c(0, 0))
  expect_refusal(forecast(staged_fit(), threshold = c(5, 500)), "Name the species")
  found <- quietly(treatment_years(
    staged_fit(), list(shares = list(wolves ~ k)),
    tune = list(k = c(0.8, 1)), target = c(moose = 1), n = 50, seed = 1
  ))
  expect_match(printed(found), "wolves die out with a chance of")
})

test_that("a switch that is 0 under treatment is counted the right way round", {
  data <- transform(simulated_herd, wolves_present = 1 - wolf_control)
  other <- short_fit(data, effects = survival ~ wolves_present)
  run <- quietly(
    forecast(
      other, 3, list(list(wolves_present = c(0, 0, 1))),
      costs = c(wolves_present = 5), n = 9
    )
  )
  expect_equal(quietly(tidy(run, "options"))$cost, 10)
  expect_match(printed(run), "Years of wolves_present = 0 2")
})

test_that("herds have their own objectives, and are also judged together", {
  herds <- rbind(cbind(simulated_herd, herd = "north"), cbind(simulated_herd, herd = "south"))
  run <- quietly(forecast(
    short_fit(herds, by = "herd"), 3,
    list(list(), list(removals = list(adult = c(north = 1, south = 2)))),
    target = list(total = list(south = c(0, 1e6), north = c(0, 1))), n = 100, seed = 1
  ))
  options <- quietly(tidy(run, "options"))
  expect_identical(options$p.ends.total, c(0, 0, 1, 1))
  expect_equal(options$harvest, c(0, 1, 0, 2))
  expect_match(printed(run), "total ends at its goal <1% <1% Harvest a year 0 3")
})

test_that("wounding leaves the years of the data as they were", {
  past <- function(...) path_sizes(forecast(elk_fit(), from = 2020, n = 50, seed = 1, ...))
  expect_identical(quietly(past(wounding = 0.3)), quietly(past()))
})

test_that("a search takes several objectives, and agrees with the forecast", {
  goals <- list(target = list(total = c(1300, 2300)), threshold = c(ratio = 0.2))
  settings <- list(years = 5, where = ratio ~ males / females, n = 500, seed = 1)
  found <- quietly(do.call(sustainable_harvest, c(
    list(elk_fit(), "antlerless", risk = 0.35, success = 0.5), goals, settings
  )))
  risk <- function(quota) {
    run <- quietly(do.call(forecast, c(
      list(elk_fit(), scenarios = list(list(antlerless = quota))), goals, settings
    )))
    1 - quietly(tidy(run, "options"))$p.all
  }
  expect_gt(risk(0), 0.35)
  expect_lte(risk(found$answer), 0.35)
  expect_gt(risk(found$answer + 1), 0.35)
  best <- quietly(glance(found))
  expect_equal(best$tags.antlerless, 2 * found$answer)
  expect_gt(best$harvest.bulls_shot, 80)
  expect_match(printed(found), "ratio stays at 0.2 or more.*for ratio for total")
})

test_that("`target` is another name for `reference`", {
  search <- function(...) sustainable_harvest(fit, "adult", ..., n = 100, seed = 1)$table
  expect_identical(search(target = 60), search(reference = 60))
  expect_refusal(search(target = 60, reference = 60), "only one")
  moose <- serrouya_2015()
  expect_identical(
    sustainable_harvest(moose, target = 900), sustainable_harvest(moose, reference = 900)
  )
})

test_that("a tuned constant is the best of a fine grid of forecasts", {
  rule <- function(trigger) list(wolf_control ~ counted(total, cv = 0.1) < trigger)
  tuned <- treatment_years(
    fit, rule(NA),
    tune = list(trigger = c(50, 250)), threshold = 80, n = 400, seed = 1
  )
  triggers <- tuned$answer + -3:3
  grid <- tidy(
    forecast(fit, 10, lapply(triggers, rule), threshold = 80, n = 400, seed = 1), "options"
  )
  expect_identical(min(triggers[grid$p.stays.total >= 0.8]), tuned$answer)
  expect_equal(glance(tuned)$years.wolf_control, grid$years.wolf_control[4])
  expect_match(printed(tuned), "gives the fewest years of wolf_control")
  expect_identical(plot(tuned)$labels$x, "Value of trigger")

  hunt <- list(shares = list(adult ~ k))
  share <- sustainable_harvest(
    fit,
    scenario = hunt, tune = list(k = c(0, 0.5)), target = 60, n = 400, seed = 1
  )
  plain <- sustainable_harvest(fit, "adult", 60, share = TRUE, n = 400, seed = 1)
  # Among 400 paths of whole animals, the risk crosses its limit more than once.
  expect_near(share$answer, plain$answer, 0.002)
  # However wide the range.
  hunt <- list(shares = list(adult ~ min(k, 1)))
  wide <- sustainable_harvest(
    fit,
    scenario = hunt, tune = list(k = c(0, 40)), target = 60, n = 400, seed = 1
  )
  expect_near(wide$answer, plain$answer, 0.002)
  expect_refusal(sustainable_harvest(fit, scenario = hunt, tune = list(j = 0:1)), "no rule has")
  expect_refusal(sustainable_harvest(fit, scenario = hunt, tune = list(k = 1:0)), "low to high")
})

test_that("a search finds a peak between its steps, and the edge of a band, in few tries", {
  tries <- 0
  try <- function(amount) {
    tries <<- tries + length(amount)
    data.frame(amount = amount, risk = abs(amount - 5230), meets = abs(amount - 5230) <= 170)
  }
  best <- function(gain) attr(refined_search(try, 0:10 * 1000, gain), "best")
  expect_identical(best(function(x) x$amount), 5400)
  expect_identical(best(function(x) -x$amount), 5060)
  expect_lte(tries, 2 * (11 + 3 * ceiling(log2(1000))))
  try <- function(amount) data.frame(amount = amount, risk = 0, meets = TRUE)
  expect_identical(best(function(x) -abs(x$amount - 2260)), 2260)
  # The grid sees only a plateau, where a rule takes nothing.
  try <- function(amount) data.frame(amount = amount, risk = 0, meets = amount <= 5300)
  expect_identical(best(function(x) pmax(x$amount, 5000)), 5300)
})

test_that("a long search for years of treatment gives what trying each would", {
  found <- quietly(
    treatment_years(fit, list(wolf_control = 1), 40, years = 45, risk = 0.5, n = 300, seed = 1)
  )
  expect_lte(nrow(tidy(found)), 22)
  counts <- found$answer - 1:0
  scenarios <- lapply(counts, function(k) list(wolf_control = rep(1:0, c(k, 45 - k))))
  run <- quietly(forecast(fit, 45, scenarios, target = c(40, Inf), n = 300, seed = 1))
  expect_identical(glance(run)$p.target >= 0.5, c(FALSE, TRUE))
})

test_that("the years of a cull can be sought", {
  cull <- list(shares = list(wolves = 0.3))
  found <- treatment_years(staged_fit(), cull, c(moose = 1), years = 4, n = 200, seed = 1)
  two <- list(shares = list(wolves = c(0.3, 0.3, 0, 0)))
  run <- forecast(staged_fit(), 4, list(two), n = 200, seed = 1)
  expect_identical(tidy(found)$size[3], glance(run)$size[glance(run)$species == "moose"])
  expect_equal(tidy(found)$removed.wolves[3], tidy(run, "options")$removed.wolves)
})
