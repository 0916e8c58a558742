# With so many animals, chance is a part in 100,000, and a plain loop gives the same numbers.
million <- 1e6
cycle <- stage_model(young ~ f * old, old ~ s * (young + old))
huge <- function(scenario, years = 8, ...) {
  forecast(cycle, c(f = 0.4, s = 0.8), c(2e3, 8e3) * million, years, list(scenario), n = 5, ...)
}
medians <- function(forecast, term) term_row(forecast, term)$estimate

# `decide(history)` has a row for each year so far, and gives what is done in the next.
plain_projection <- function(decide, years = 8, wounding = 0) {
  history <- data.frame(young = 2e3 * million, old = 8e3 * million, taken = 0)
  for (year in seq_len(years)) {
    last <- history[year, ]
    done <- utils::modifyList(list(s = 0.8, take = 0, share = 0, add = 0), decide(history))
    old <- done$s * (last$young + last$old)
    taken <- max(done$take, 0) + done$share * old
    history[year + 1, ] <- c(0.4 * last$old + done$add, old - taken * (1 + wounding), taken)
  }
  history[-1, ]
}

test_that("rules on numbers, shares, releases and rates match a plain projection", {
  now <- function(history) history$young[nrow(history)] + history$old[nrow(history)]
  cases <- list(
    list(
      list(removals = list(old ~ 0.5 * pmax(total - 9e9, 0))),
      function(history) list(take = 0.5 * (now(history) - 9e9))
    ),
    list(
      list(shares = list(old ~ ifelse(total > 1.05e10, 0.2, 0.01))),
      function(history) list(share = if (now(history) > 1.05e10) 0.2 else 0.01)
    ),
    list(
      list(s ~ if (total > 1.1e10) 0.6 else 0.85, releases = list(young ~ 1e8 * (year > 3))),
      function(history) {
        list(s = if (now(history) > 1.1e10) 0.6 else 0.85, add = 1e8 * (nrow(history) > 3))
      }
    ),
    list(
      list(removals = list(old ~ min(2 * harvested(old) + 1e8, (old + lag(old, 2)) / 20))),
      function(history) {
        year <- nrow(history)
        mean_old <- mean(history$old[c(year, max(year - 2, 1))])
        list(take = min(2 * history$taken[year] + 1e8, mean_old / 10))
      }
    ),
    list(
      list(removals = list(old ~ round(total / 15, -8) + ceiling(0.2) - floor(young / 1e30))),
      function(history) list(take = round(now(history) / 15, -8) + 1)
    )
  )
  for (case in cases) {
    for (wounding in c(0, 0.2)) {
      run <- huge(case[[1]], wounding = wounding, seed = 1)
      plain <- plain_projection(case[[2]], wounding = wounding)
      expect_equal(medians(run, "old"), plain$old, tolerance = 2e-4)
      expect_equal(medians(run, "young"), plain$young, tolerance = 2e-4)
    }
  }
})

test_that("a sum of stages shares its hunt by their numbers", {
  run <- huge(list(removals = list(young + old ~ 1e9)), 1, seed = 1)
  expect_equal(
    c(medians(run, "young"), medians(run, "old")), c(3.2e9, 8e9) * (1 - 1 / 11.2),
    tolerance = 1e-4
  )
  fixed <- huge(list(removals = list(total = 1e9)), 1, seed = 1)
  expect_identical(path_sizes(fixed), path_sizes(run))
})

steady <- function(scenarios, years = 4, n = 20000, ...) {
  forecast(stage_model(old ~ s * old), c(s = 1), 1e9, years, scenarios,
    newborn = character(), n = n, seed = 1, ...
  )
}

test_that("a count has its CV, is fresh each year, and is shared by scenarios", {
  rule <- function(k) list(removals = list(old ~ k * counted(old, cv = 0.3)))
  run <- steady(list(a = rule(0.01), b = rule(0.02)))
  errors <- function(name, k) {
    sizes <- path_sizes(run, name)
    log((sizes[, -5] - sizes[, -1]) / (k * sizes[, -5]))
  }
  a <- errors("a", 0.01)
  expect_near(c(mean(a), sd(a)), c(0, sqrt(log(1.09))), 0.004)
  expect_near(cor(a)[upper.tri(diag(4))], rep(0, 6), 0.03)
  expect_near(errors("b", 0.02), a, 0.005)
})

test_that("between counts a rule goes by the last one", {
  run <- steady(list(list(removals = list(old ~ 0.01 * counted(old, 0.3, every = 3)))), 6, 50)
  taken <- -t(diff(t(path_sizes(run))))
  expect_equal(taken[, 2:3], taken[, c(1, 1)], tolerance = 1e-3)
  expect_equal(taken[, 5:6], taken[, c(4, 4)], tolerance = 1e-3)
  expect_gt(sd(taken[, 4] / taken[, 3]), 0.2)
})

test_that("a counted rule in a chancy herd matches a plain stochastic projection", {
  run <- forecast(stage_model(n ~ f * n), c(f = 1.2), 2000, 15,
    list(list(removals = list(n ~ 0.5 * pmax(counted(n, cv = 0.2) - 1500, 0)))),
    process_sd = 0.1, n = 20000, seed = 1
  )
  plain <- withr::with_seed(1, {
    n <- rep(2000, 20000)
    for (year in 1:15) {
      quota <- 0.5 * pmax(n * rlnorm(20000, 0, sqrt(log(1.04))) - 1500, 0)
      n <- pmax(rpois(20000, 1.2 * n) * rlnorm(20000, -0.005, 0.1) - quota, 0)
    }
    n
  })
  chances <- c(0.05, 0.5, 0.95)
  expect_equal(quantile(path_sizes(run)[, 16], chances), quantile(plain, chances), tolerance = 0.01)
})

test_that("a faulty rule names its scenario, its term and the cause", {
  refused <- function(rule, cause) {
    error <- expect_refusal(steady(list(plan = list(removals = list(rule))), n = 50), cause)
    expect_match(conditionMessage(error), "plan.*rule for old")
  }
  refused(old ~ 0.1 * olf, "olf is not a stage.*Did you mean old")
  refused(old ~ lead(old), "future")
  refused(old ~ lag(old, -1), "future")
  refused(old ~ old[year + 1], "future")
  refused(old ~ before_hunt(old), "future")
  refused(old ~ s * old, "future")
  refused(old ~ log(old - 2e9), "no number in 100% of paths, first for year 1")
  refused(old ~ 1 / (year - 3), "no number.*year 3")
  refused(old ~ "many", "text.*no number")
  refused(old ~ old > 5, "yes or no")
  refused(old ~ counted(old), "cv = 0.1")
  refused(old ~ counted(old, cv = 10), "give 0.1")
  refused(old ~ median(old), "median")
  expect_refusal(simulate(example_fit(), years = 1, scenario = identity), "a rule is a formula")
  refused(old ~ c(10, 50, 100), "is 3 values")
  refused(old ~ ifelse(old > 5, 1, NA), "For none, give 0")
  expect_refusal(forecast(example_fit(), 2, list(a = list(survival ~ 0.9 * survival))), "give `NA`")
  expect_refusal(steady(list(a = list(shares = list(old ~ 10))), n = 9), "For 10%, give 0.1")
  expect_refusal(steady(list(a = list(removals = list(elk ~ 10))), n = 9), "elk is no stage")
})

test_that("a rule keeps the numbers of its own frame, and says when it is held to its limits", {
  scenarios <- lapply(c(a = 1e6, b = 2e6), function(quota) list(removals = list(old ~ quota)))
  run <- steady(scenarios, n = 5)
  expect_equal(glance(run)$removed, c(1e6, 2e6))
  expect_match(printed(run), "follows the rule 2e\\+06")
  quota <- 5
  kept <- steady(list(list(removals = list(old ~ quota * (year - 2)))), n = 5)
  quota <- 500
  expect_equal(outcome_rows(kept, "harvest")$estimate, c(0, 0, 5, 10))
  expect_equal(tidy(kept, "outcomes", level = 0.5)$conf.high, c(0, 0, 5, 10))
  expect_match(printed(kept), "less than 0 in 25% of years")
})

test_that("slips in rules are pointed out, and a second hunt is not hidden by one", {
  scenarios <- list()
  for (k in 1:2) scenarios[[letters[k]]] <- list(removals = list(old ~ k))
  expect_warning(steady(scenarios, n = 5), "same as \"a\".*lapply")
  expect_warning(steady(list(list(removals = list(old ~ 0.03 * (old > 0)))), n = 5), "as one")
  idle <- list(removals = list(old ~ ifelse(year == 2025, 9, 1)), shares = list(old = 0.1))
  expect_match(printed(steady(list(idle), n = 5)), "besides that is 10% of old.*same in every path")
})

test_that("a ratio of no animals is no fault of the rule", {
  rule <- list(removals = list(old ~ 2 + 0 * young / old))
  run <- forecast(cycle, c(f = 0, s = 0.5), c(2, 5), 8, list(rule), n = 200, seed = 1)
  expect_match(printed(run), "no number, since the animals are gone")
})

skip_on_cran()
fit <- example_fit()
same_paths <- function(fit, a, b, ...) {
  run <- quietly(forecast(fit, scenarios = list(a = a, b = b), n = 300, seed = 1, ...))
  testthat::expect_identical(path_sizes(run, "a"), path_sizes(run, "b"))
  unruled <- quietly(forecast(fit, n = 300, seed = 1, ...))
  testthat::expect_false(identical(path_sizes(run, "a"), path_sizes(unruled)))
}

test_that("a constant rule is `removals`, and a fixed share is `shares`", {
  same_paths(fit, list(removals = list(adult ~ 3)), list(removals = list(adult = 3)))
  same_paths(fit, list(shares = list(adult ~ 0.05)), list(shares = list(adult = 0.05)))
  same_paths(fit, list(releases = list(calf = ~4)), list(releases = list(calf = 4)))
  same_paths(fit, list(survival ~ 0.8), list(survival = 0.8))
  one_year <- data.frame(year = 2025, survival = 0.7)
  same_paths(fit, list(survival ~ ifelse(year == 2025, 0.7, NA)), one_year)
  expect_output(print(forecast(fit, 2, list(list(), list(survival ~ 0.85)), n = 9)), "rule 0.85")
  elk <- elk_fit()
  same_paths(elk, list(antlerless ~ 60), list(antlerless = 60))
  same_paths(elk, list(shares = list(males ~ 0.2)), list(shares = list(males = 0.2)))
  same_paths(elk, list(removals = list(cow ~ 20)), list(removals = list(cow = 20)))
  same_paths(elk, list(tags = list(antlerless ~ 200)), list(antlerless = 50), success = 0.25)
  same_paths(elk, list(tags = list(antlerless = 200)), list(antlerless = 50), success = 0.25)
  island <- staged_fit()
  same_paths(island, list(shares = list(wolves ~ 0.3)), list(shares = list(wolves = 0.3)))
  same_paths(small_community_fit(), list(wolves ~ 20), list(wolves = 20))
  same_paths(island, list(removals = list(moose ~ 30)), list(removals = list(moose = 30)))
})

test_that("a ruled treatment is the same as its schedule, with lags, classes and doses", {
  on <- rep(c(1, 0, 1), c(2, 5, 3))
  same_paths(fit, list(wolf_control ~ year < 2026 | year > 2030), list(wolf_control = on))
  same_paths(
    fit, list(wolf_control ~ year < 2019), list(wolf_control = rep(1:0, c(3, 5))),
    from = 2016
  )
  data <- transform(
    simulated_herd,
    zone = c("open", "closed", "buffer")[1 + year %% 3], dose = 30 * wolf_control + year %% 2,
    pen = ifelse(wolf_control == 1, "yes", "no")
  )
  other <- short_fit(data, effects = list(
    survival ~ lag(pen, 2) + zone, recruitment ~ log1p(dose) * pen
  ))
  same_paths(
    other, list(pen ~ year < 2026 | year > 2030), list(pen = c("no", "yes")[on + 1])
  )
  same_paths(
    other,
    list(zone ~ ifelse(year < 2026 | year > 2030, "buffer", "open"), dose ~ 2 * (year - 2024)),
    list(zone = c("open", "buffer")[on + 1], dose = 2 * 0:9)
  )
  expect_refusal(forecast(other, 2, list(a = list(dose ~ 9 * (zone == "opne")))), "opne")
  same_paths(other, list(pen ~ pen == "No"), list(pen = rep(c("no", "yes"), 5)))
  expect_refusal(forecast(other, 2, list(a = list(zone ~ total < 99))), "yes or no")
  expect_refusal(
    forecast(other, 2, list(a = list(zone ~ ifelse(total < 9, "x", "open")))), "buffer"
  )
})

test_that("a treatment follows each path's own last year, and the fit's years before that", {
  run <- forecast(fit, 6, list(list(wolf_control ~ total < 150)), n = 500, seed = 1)
  treated <- colMeans(path_sizes(run)[, 1:6] < 150)
  expect_equal(outcome_rows(run, "years.wolf_control")$estimate, treated)
  expect_true(all(treated > 0.2 & treated < 0.9))

  rule <- list(releases = list(calf ~ lag(adult, 2)))
  lagged <- forecast(fit, 3, list(rule), n = 4000, seed = 1)
  adults <- term_row(fit, "adult", "years")
  expect_equal(outcome_rows(lagged, "released")$estimate, adults$estimate[adults$year >= 2021])
  expect_refusal(forecast(fit, 2, list(a = list(wolf_control ~ estimate < 99))), "counted\\(total")
})

test_that("a rule leaves a blank covariate as it was fitted, but in the years that it sets", {
  scenarios <- list(
    idle = list(snow ~ ifelse(total < 0, 0, NA)), rule = list(snow ~ ifelse(year == 2007, 60, NA)),
    table = data.frame(year = 2007, snow = 60)
  )
  run <- quietly(forecast(elk_fit(), from = 2005, scenarios = scenarios, n = 200, seed = 1))
  expect_equal(path_sizes(run, "idle"), path_sizes(run, "actual"))
  expect_equal(path_sizes(run, "rule"), path_sizes(run, "table"))
})

test_that("a hunt's column is last year's harvest, less the wounded", {
  rule <- list(antlerless ~ ifelse(year == 2025, 40, antlerless + 5))
  run <- forecast(elk_fit(), 3, list(rule), wounding = 0.3, n = 50, seed = 1)
  expect_equal(outcome_rows(quietly(run), "harvest.antlerless")$estimate, c(40, 45, 50))
})

test_that("each herd follows a rule by its own numbers and its own constant", {
  herds <- rbind(cbind(simulated_herd, herd = "north"), cbind(simulated_herd, herd = "south"))
  both <- short_fit(herds, by = "herd")
  quota <- c(south = 2, north = 1)
  rule <- list(removals = list(adult ~ quota + (herd == "north") * counted(total, 0.2) / 1e9))
  run <- quietly(forecast(both, 2, list(rule), n = 50, seed = 1))
  expect_equal(quietly(tidy(run, "options"))$harvest, 1:2, tolerance = 1e-6)
  inline <- list(removals = list(adult ~ 1 + c(south = 2, north = 1)))
  expect_equal(quietly(tidy(forecast(both, 2, list(inline), n = 9), "options"))$harvest, 2:3)
})

test_that("rules give the same paths on any threads, and in any chunks", {
  run <- function(threads) {
    rule <- list(wolf_control ~ counted(total, 0.2) < 150)
    path_sizes(forecast(fit, 5, list(rule), n = 500, seed = 1, threads = threads))
  }
  expect_identical(run(1), run(2))
  local_cluster()
  expect_identical(run("future"), run(1))
})

test_that("a rule may be as long as any formula, and a scenario may have 100 rules", {
  taken <- function(rule) medians(huge(list(removals = list(rule)), 2, seed = 1), "old")
  long <- function(term, count) {
    stats::as.formula(paste("old ~", paste(rep(term, count), collapse = " + ")))
  }
  expect_equal(taken(long("old / 10000", 500)), taken(old ~ old / 20), tolerance = 1e-6)
  expect_too_large(taken(long("old", 1001)), "1,000 terms")

  rates <- paste0("r", 1:100)
  model <- stage_model(stats::as.formula(paste0("n ~ n * (", paste(rates, collapse = "+"), ")")))
  rules <- lapply(paste(rates, "~ ifelse(n > 0, 0.012, NA)"), stats::as.formula)
  ahead <- function(scenario) {
    quietly(forecast(model, setNames(rep(0.01, 100), rates), 1e9, 1, list(scenario), n = 5))
  }
  expect_equal(medians(ahead(rules), "n"), 1.2e9, tolerance = 1e-3)
  expect_too_large(ahead(c(rules, list(removals = list(n ~ 5)))), "100 rules, not 101")
})
