# Nothing that is asked of a fit, a forecast or a search is ignored.
h <- simulated_herd
unsampled <- function(...) quietly(herd_fit(..., sample = FALSE))
hunted_fit <- local({
  fit <- NULL
  hunts <- transform(h, shot = c(rep(1, 13), 3, 4, 5), calves_shot = 1)
  function() fit <<- fit %||% short_fit(hunts, removals = list(adult ~ shot, calf ~ calves_shot))
})
ahead <- function(fit, ...) quietly(forecast(fit, ..., n = 200, seed = 1))
sizes <- function(...) quietly(tidy(ahead(...), "paths"))$size

test_that("lag() goes by year within each herd, and on into a forecast", {
  two <- rbind(cbind(herd = "a", h), cbind(herd = "b", h))[c(32:17, 1:8, 10:16), ]
  design <- function(effect) {
    unsampled(two, by = "herd", pool = TRUE, effects = effect)$units[[1]]$designs$survival[, 1]
  }
  expected <- as.double(c(2008:2023 >= 2020, 2008:2023 >= 2019))
  expect_identical(design(survival ~ lag(wolf_control, 3)), expected)
  expect_identical(design(survival ~ stats::lag(wolf_control, n = 3)), expected)
  expect_identical(design(survival ~ lag(wolf_control, default = 1))[c(1:2, 17:18)], c(1, 0, 1, 0))

  fit <- short_fit(effects = survival ~ lag(wolf_control, 2))
  table <- quietly(tidy(ahead(fit, 4, list(stop = list(wolf_control = 0)))))
  effect <- term_row(fit, "survival", "effects")
  expect_equal(
    table$estimate[table$term == "survival"], rep(c(effect$after, effect$before), each = 2),
    tolerance = 0.01
  )
})

test_that("lag() is refused wherever it would move nothing", {
  expect_refusal(unsampled(observed = lag(estimate) ~ poisson(total)), "would move nothing")
  expect_refusal(unsampled(removals = adult ~ lag(wolf_control)), "would move nothing")
  expect_refusal(fit_numerical_response(dist ~ lag(speed), cars, "linear"), "would move nothing")
  expect_refusal(projection_matrix(stage_model(n ~ lag(g) * n), c(g = 1)), "would move nothing")
  expect_identical(evaluate_in(quote(lag + 1), list(lag = 1), globalenv()), 2)
})

test_that("any column of two values is a switch, from the value that came first", {
  design <- function(values) {
    unit <- unsampled(transform(h, wolf_control = values[wolf_control + 1]))$units[[1]]
    unit$designs$survival[, 1]
  }
  for (values in list(c("pre", "control"), c("no", "yes"), 1:2, factor(c("pre", "control")))) {
    expect_identical(design(values), as.double(h$wolf_control))
  }
  for (values in list(1:0, c("yes", "no"), factor(c("a", "b"), c("b", "a")))) {
    expect_identical(design(values), 1 - h$wolf_control)
  }
  fit <- short_fit(transform(h, wolf_control = c("pre", "control")[wolf_control + 1]))
  search <- quietly(treatment_years(fit, list(wolf_control = "control"), 60, n = 50))
  expect_match(printed(search), "after the treatment, wolf_control = pre; there is no hunt")
  expect_identical(unique(treated_years(locate_herd(fit, 1), fit$spec)$year), 2016:2023)
})

test_that("the newborn are found from the life cycle, whatever the stages' order", {
  born <- function(...) {
    cycle <- cycle_spec(stage_model(...), list(), NULL, 0)
    prior <- prior_table(c(s ~ beta(mean = 0.8, sd = 0.1), r ~ beta(mean = 0.2, sd = 0.1)))
    spec <- with_groups(c(cycle, list(prior = prior, rates = prior$name)))
    spec$stages[spec$newborn]
  }
  expect_identical(born(adult ~ s * (calf + adult), calf ~ r * s * (calf + adult)), "calf")
  expect_identical(born(x ~ s * (x + y), y ~ r * s * (x + y)), "y")
  expect_identical(born(prime ~ s * (prime + y), old ~ 0.1 * prime, y ~ r * prime), "y")
  expect_identical(born(f ~ s * (f + a), m ~ s * (m + b), a ~ r * f, b ~ r * f), c("a", "b"))
  expect_identical(born(a ~ r * c, b ~ s * a, c ~ s * b), "a")
  expect_identical(born(calf ~ r * cow, old_calf ~ s * calf, cow ~ s * (cow + old_calf)), "calf")
  born_to <- quote(r * s * (yf + cow))
  sexes <- c(bull ~ s * (ym + bull), cow ~ s * (yf + cow), rlang::new_formula(quote(ym), born_to))
  expect_identical(born(c(sexes, rlang::new_formula(quote(yf), born_to))), c("ym", "yf"))
  expect_identical(born(young ~ s * age1, age1 ~ r * adult, adult ~ s * (young + adult)), "age1")
  expect_identical(born(
    an ~ s * (yn + 0.9 * an + 0.1 * as), as ~ s * (ys + 0.9 * as + 0.1 * an), yn ~ r * an,
    ys ~ r * as
  ), c("yn", "ys"))
  expect_identical(born(a ~ r * e, b ~ s * a, c ~ s * b, d ~ s * c, e ~ s * (d + e)), "a")
  expect_match(printed(unsampled()), "Births go into calf")
})

test_that("an effect's prior is normal where its distribution is blank", {
  effect <- data.frame(name = "survival:wolf_control", mean = 0.2, sd = 0.3, distribution = NA)
  for (prior in list(rbind(caribou_prior, effect), c(caribou$prior, list(effect[1:3])))) {
    parameters <- unsampled(prior = prior)$units[[1]]$parameters
    expect_identical(parameters$kind[parameters$term == effect$name], "normal")
  }
})

test_that("a survival may be for a season", {
  years <- function(stream) {
    unsampled(observed = stream, initial = 99)$units[[1]]$streams$deaths$known
  }
  expect_equal(
    years(deaths ~ collar_deaths(survival, collar_days, period = 153)), h$collar_days / 153
  )
  expect_equal(
    years(deaths ~ collar_deaths(hazard = 1 - survival, days = collar_days, period = "month")),
    12 * h$collar_days / 365.25
  )
  expect_warning(
    rate_period(list(name = "deaths", arguments = list(S = quote(summer_survival)))), "whole year"
  )
})

test_that("a hunt goes on unless a scenario sets it, and the first lines say so", {
  fit <- hunted_fit()
  same <- list(a = list(removals = list(adult = 4, calf = 1)))
  expect_identical(sizes(fit, 3), sizes(fit, 3, same))
  expect_identical(sizes(fit, 3, list(a = list(removals = list(adult = 4)))), sizes(fit, 3, same))
  scenarios <- list(on = list(), off = list(removals = 0), cows = list(removals = list(calf = 0)))
  result <- ahead(fit, 3, scenarios)
  expect_equal(quietly(glance(result))$removed, c(5, 0, 4), tolerance = 0.01)
  expect_identical(assumed_lines(result), c(
    paste(
      "\"on\": wolf_control stays at 1; the hunt goes on as in 2021 to 2023,",
      "taking 1 calf + 4 adult a year."
    ),
    "\"off\": wolf_control stays at 1; the hunt STOPS.",
    "\"cows\": wolf_control stays at 1; the yearly hunt is 4 adult; the hunt of calf STOPS."
  ))
  expect_match(printed(result), "intervals. - \"on\": wolf_control stays at 1")
  expect_match(plot(result)$labels$caption, "the hunt STOPS")

  restocked <- ahead(fit, 3, list(a = list(releases = list(adult = c(4, 0, 0)))))
  expect_equal(quietly(glance(restocked))$removed, 5, tolerance = 0.01)
  expect_match(
    assumed_lines(restocked), "4 adult a year; the yearly release is 4 adult in 2024, then none"
  )

  held <- function(removals) {
    unit <- list(rows = new_table(year = 1:5, row = 1:5), removals = rbind(removals))
    held_removals(unit, 1:5)$numbers
  }
  expect_identical(c(held(c(9, 9, 9, 0, 0)), held(c(0, 0, 0, 0, -20))), c(0, 0))
  expect_identical(held(c(0, 0, -3, -6, -3)), -4)
})

test_that("a search keeps the other hunts going, and says what it assumed", {
  search <- function(...) {
    quietly(sustainable_harvest(hunted_fit(), "adult", 60, 5, ..., n = 200, seed = 1))
  }
  expect_identical(search()$table$size, search(scenario = list(removals = c(calf = 1)))$table$size)
  expect_gt(
    search(scenario = list(removals = list(calf = 0)))$table$size[1], search()$table$size[1]
  )
  expect_match(
    printed(search(scenario = list(wolf_control = 0))),
    "Assumed: wolf_control is 0; the hunt of other stages goes on .*, taking 1 calf a year"
  )
  sexes <- stage_model(calf ~ r * cow, cow ~ s * (cow + calf / 2), bull ~ s * (bull + calf / 2))
  rates <- vital_rates(c(r = 0.5, s = 0.8))
  plan <- model_plan(cycle_spec(sexes, list(), NULL, 0), rates, 100, 2, 0, 1)
  expect_match(idle_stage_note(c("cow", "bull"), plan), "do not depend on bull: it needs no males")
})

test_that("a counterfactual is measured from its first year, and may take the same shares", {
  fit <- hunted_fit()
  none <- list(none = list(wolf_control = 0))
  numbers <- ahead(fit, scenarios = none, from = 2016)
  paths <- quietly(tidy(numbers, "paths"))
  actual <- function(year) paths$size[paths$scenario == "actual" & paths$year == year]
  outlook <- quietly(glance(numbers))
  expect_identical(outlook$p.decline[1], mean(actual(2023) < actual(2016)))
  expect_equal(outlook$growth[1], median((actual(2023) / actual(2016))^(1 / 7)))
  expect_true("borrowed_hunt" %in% tidy(numbers, "doubts")$code)

  shares <- ahead(fit, scenarios = none, from = 2016, hunt = "shares")
  expect_false("borrowed_hunt" %in% tidy(shares, "doubts")$code)
  by_shares <- quietly(glance(shares))
  expect_equal(by_shares[1, ], outlook[1, ])
  expect_lt(by_shares$removed[2], 0.8 * outlook$removed[2])
})

test_that("a goal that names a stage is for that stage", {
  fit <- example_fit()
  outlook <- function(...) glance(ahead(fit, ...))
  expect_identical(outlook(threshold = c(calf = 75))$p.below, 1)
  expect_identical(outlook(threshold = c(total = 75)), outlook(threshold = 75))
  both <- outlook(threshold = c(calf = 0, adult = 70), target = c(adult = 1e4))
  expect_identical(both$p.below.adult, outlook(threshold = c(adult = 70))$p.below)
  expect_identical(c(both$p.below, both$p.below.calf, both$p.target), c(both$p.below.adult, 0, 0))
  expect_warning(
    forecast(fit, threshold = c(clf = 75), n = 20), "\"clf\" in `threshold` is not used"
  )

  search <- treatment_years(fit, list(wolf_control = 1), c(calf = 75), n = 50, seed = 1)
  expect_match(printed(search), "at least 75 animals \\(calf\\).*No length of treatment")
  calves <- plot(ahead(fit, threshold = c(calf = 9)), term = "calf")
  expect_identical(c(unique(calves$data$term), calves$labels$y), c("calf", "calf"))
  expect_no_match(calves$labels$caption, "counts")

  risk <- function(...) {
    glance(stochastic_growth(prugh_2015(), dall_sheep, 100, 5, ..., n = 50, seed = 1))
  }
  expect_identical(risk(threshold = c(old = 30)), risk(threshold = 30, count = "old"))
  expect_warning(herd_fit(process_sd = c(calf = 0.1), sample = FALSE), "is for every stage")
})

test_that("awkward names of herds and covariates work", {
  two <- rbind(cbind(size = "a", h), cbind(size = "b", h))
  fit <- short_fit(transform(two, shares = wolf_control), by = "size", effects = survival ~ shares)
  expect_identical(names(quietly(glance(fit)))[c(1, 5)], c("size.herd", "size"))
  result <- ahead(fit, 2, list(a = list(shares = 0), b = list(shares = list(adult = 0.1))))
  expect_match(printed(result), "shares is 0; there is no hunt.*shares stays at 1.*10% of adult")
  expect_refusal(with_keys(data.frame(n = 1), 1, data.frame(n = 2)), "its own column n")
})

test_that("a slope on a quantity of the model is reported under its own name", {
  fit <- short_fit(
    where = c(caribou$where, pressure ~ 10 * (1 + wolf_control) / total),
    effects = survival ~ pressure + total
  )
  effects <- term_row(fit, "survival", "effects")
  expect_identical(effects$covariate, c("wolf_control", "total", "pressure"))
  expect_identical(sign(effects$estimate[3]), sign(term_row(fit, "survival:pressure")$estimate))
})

test_that("twenty streams go in a grid, years are whole, and no number runs on", {
  grid <- yearly_panels(1:20)[[1]]
  expect_identical(as.integer(grid$params$ncol), 4L)
  expect_identical(
    levels(plot(example_fit(), streams = "calves")$data$panel),
    c("Animals (total)", "calves / females")
  )
  expect_identical(whole_breaks(c(2015.95, 2017.05)), c(2016, 2017))
  expect_identical(format_size(c(1234, 3.14e30)), c("1,230", "3.1e+30"))
})

test_that("a harvest of several stages gives each one's part, and says when animals run out", {
  search <- quietly(sustainable_harvest(
    example_fit(), c(calf = 2, adult = 1), 20, 3,
    share = TRUE, n = 50, seed = 1
  ))
  parts <- format_share(signif(search$answer * c(1, 0.5), 3))
  expect_match(printed(search), paste(parts[1], "of calf \\+", parts[2], "of adult a year"))
  calves <- quietly(sustainable_harvest(example_fit(), "calf", 20, 3, n = 50, seed = 1))
  expect_identical(calves$table$risk, calves$table$p.short)
  expect_match(printed(calves), "Too few to take")
})

test_that("an effect that only the prior knows is never used in silence", {
  late <- transform(h, wolf_control = as.double(year == 2023))
  fit <- short_fit(late, effects = survival ~ lag(wolf_control))
  expect_true("prior_only" %in% tidy(ahead(fit), "doubts")$code)
  search <- quietly(treatment_years(fit, list(wolf_control = 1), n = 20))
  expect_match(printed(search), "WARNING: The data say little or nothing of survival:lag")
})

test_that("a treatment's whole effect is given beside those of its lags", {
  fit <- short_fit(effects = survival ~ wolf_control + lag(wolf_control, 2))
  draws <- fit$units[[1]]$draws
  whole <- subset(term_row(fit, "survival", "effects"), covariate == "wolf_control with its lags")
  expect_equal(whole$after, mean(plogis(draws[, 1] + draws[, 3] + draws[, 4])))
})
