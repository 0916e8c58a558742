# Harvest by sex, ratios, surveys, blanks, immigrants and totals, as a user meets them.

agency <- validation_scripts("community-models.R", "agency-worlds.R")
elk_prior <- agency$elk_arguments$prior
elk_fit <- function(data = simulated_elk, ...) {
  arguments <- c(agency$hunted_arguments, list(prior = elk_prior, data = data, seed = 1))
  do.call(fit_population, replace(arguments, ...names(), list(...)))
}
elk_check <- function(...) elk_fit(..., sample = FALSE)
elk <- local({
  fit <- NULL
  function() fit <<- fit %||% expect_silent(suppressMessages(elk_fit()))
})
elk_with <- function(column, rows, value, sheet = simulated_elk) {
  replace(sheet, column, list(replace(sheet[[column]], rows, value)))
}
in_year <- function(table, term, year) table$estimate[table$term == term & table$year == year]

test_that("a hunted herd's size, harvest and blanks are recovered, and the blanks are marked", {
  skip_on_cran()
  holds <- function(table, truth) table$conf.low <= truth & truth <= table$conf.high
  expect_true(glance(elk())$converged)
  expect_gte(mean(holds(term_row(elk(), "total", "years"), simulated_elk$true_total)), 0.9)
  harvest <- tidy(elk(), "harvest")
  expect_identical(harvest$year[harvest$blank], rep(c(2011L, 2024L), 2))
  truth <- unlist(simulated_elk[c("true_antlerless", "true_bulls_shot")])
  expect_true(all(holds(harvest, truth)[harvest$blank]))
  expect_equal(
    mean(harvest$share[harvest$term == "bulls_shot"], na.rm = TRUE), 0.27,
    tolerance = 0.1
  )
  snow <- tidy(elk(), "covariates")
  expect_identical(snow$blank, is.na(simulated_elk$snow))
  expect_identical(snow$std.error > 0, snow$blank)
  ratios <- term_row(elk(), "bulls per 100 cows", "ratios")
  expect_equal(ratios$observed, 100 * simulated_elk$bulls / simulated_elk$cows)
  expect_gte(mean(holds(ratios, simulated_elk$true_bulls)), 0.85)
  expect_match(printed(elk()), "Removed in 2024.*\\* Blank in the sheet.*blank in rows 9, 22")
})

test_that("plots show the ratios, the harvest and each stage, and mark what was blank", {
  skip_on_cran()
  expect_identical(levels(plot(elk())$data$panel), c(
    "Animals (total)", "Survival, from deaths", "calves per 100 cows", "bulls per 100 cows",
    "Removed"
  ))
  expect_identical(levels(plot(elk(), "stages")$data$panel), elk()$spec$stages)
  harvest <- plot(elk(), "harvest")
  expect_identical(harvest$layers[[4]]$data$year, rep(c(2011L, 2024L), 2))
  expect_equal(harvest$layers[[3]]$data$value[1:8], simulated_elk$antlerless[1:8])
  expect_match(harvest$labels$caption, "blank in the sheet")
  expect_identical(plot(elk(), "covariates")$layers[[4]]$data$year, c(2007L, 2016L, 2024L))
  for (what in c("trajectory", "stages", sheet_tables)) expect_plot(plot(elk(), what))
})

test_that("a forecast replays unsure hunts and blanks exactly, and shares a hunt by numbers", {
  skip_on_cran()
  fit <- quietly(elk_fit(
    where = c(agency$hunted_arguments$where, shot ~ harvested(total), cows_shot ~ harvested(cow)),
    chains = 2, draws = 100
  ))
  fitted <- yearly_draws(fit$units[[1]], fit$spec, 1, "total")$total[, -1]
  for (hunt in c("numbers", "shares")) {
    replay <- quietly(forecast(fit, from = 2005, n = 200, seed = 1, hunt = hunt))
    expect_equal(replay$herds[[1]]$sizes$actual, fitted, tolerance = 1e-6, ignore_attr = TRUE)
  }

  ahead <- quietly(forecast(fit, 1, n = 200, seed = 1, scenarios = list(
    column = list(antlerless = 150, bulls_shot = 0),
    listed = list(removals = list(antlerless = 150, bulls_shot = 0)),
    spared = list(removals = list(cow = 0, bulls_shot = 0)), none = list(removals = 0),
    same = list()
  )))
  table <- quietly(glance(ahead))
  expect_equal(table$removed[c(1, 2, 4)], c(150, 150, 0))
  expect_equal(table$difference[4], 150)
  recent <- quietly(tidy(fit, "harvest"))
  expect_equal(table$removed[5], sum(recent$estimate[recent$year %in% 2021:2023]) / 3)
  years <- split(quietly(tidy(ahead)), quietly(tidy(ahead))$scenario)
  antlerless <- in_year(years$none, "calf", 2025) + in_year(years$none, "females", 2025)
  expect_equal(
    in_year(years$column, "cows_shot", 2025), 150 * in_year(years$none, "cow", 2025) / antlerless,
    tolerance = 0.02
  )
  expect_equal(in_year(years$spared, "cows_shot", 2025), 0)
  expect_gt(table$removed[3], 20)
  expect_match(printed(ahead), "150 calf or yearling_f or cow")
  expect_equal(sum(quietly(tidy(growth_contributions(fit)))$share), 1)
})

test_that("a blank hunt follows the herd, and a year with no row is a blank one", {
  size <- round(500 * 1.1^(0:14))
  sheet <- data.frame(year = 1:15, count = size, shot = replace(round(0.2 * size), c(7, 15), NA))
  check <- function(sheet) {
    fit_population(
      stage_model(adult ~ growth * adult), growth ~ lognormal(mean = 1.3, sd = 0.1), sheet,
      observed = count ~ lognormal(adult, cv = 0.1), removals = adult ~ shot, sample = FALSE
    )
  }
  expect_equal(c(check(sheet)$units[[1]]$removals)[-1], 0.2 * size[-1], tolerance = 0.02)
  sheet$count[7] <- NA
  expect_equal(check(sheet[-7, ])$units[[1]]$unsure, check(sheet)$units[[1]]$unsure)
  expect_warning(
    check(transform(sheet, shot = replace(shot, 2:9, NA))), "if nothing was taken, write 0"
  )
  expect_refusal(check(transform(sheet, shot = NA)), "blank in every year")
  expect_refusal(check(transform(sheet, shot = -shot / 10)), "releases.*rows 7, 15")
})

test_that("a harvest over its stages, and other slips in it, are named by row", {
  hunted <- function(removals, data = simulated_elk) elk_check(data, removals = removals)
  expect_refusal(
    quietly(hunted(yearling_m ~ bulls_shot, elk_with("bulls_shot", 6, 900))),
    "bulls_shot takes 900 from yearling_m.*row 6 \\(2008\\)"
  )
  expect_refusal(quietly(elk_check(elk_with("antlerless", 4, 2e4))), "larger than the herd.*row 4")
  expect_refusal(elk_check(elk_with("antlerless", 4, -5)), "negative.*row 4")
  expect_refusal(elk_check(elk_with("antlerless_se", 4, -5)), "error of antlerless.*row 4")
  expect_refusal(hunted(cow ~ estimated(antlerless, cv = 12)), "give 0.09")
  expect_warning(hunted(cow ~ estimated(antlerless, se = 0.12)), "write `cv =`")
  expect_refusal(hunted(cow ~ estimated(antlerless)), "needs its error")
  expect_refusal(hunted(0.5 * calf + cow ~ antlerless), "a stage or a sum of stages")
  expect_warning(hunted(list(calf ~ antlerless, cow ~ antlerless)), "calf \\+ cow ~ antlerless")
  expect_refusal(
    elk_check(observed = count ~ poisson(harvested(total)), removals = NULL), "need `removals`"
  )
  expect_refusal(elk_check(observed = count ~ poisson(part_way(total, 4))), "give 4 / 12")
})

test_that("a covariate's blanks are estimated, borrowed or refused, as each can be", {
  expect_refusal(elk_check(elk_with("snow", 1:12, NA)), "snow is mostly blank.*rows 1, 2, 3")
  with_column <- function(x, effect = s_calf ~ x) {
    elk_check(
      cbind(simulated_elk, x),
      effects = effect
    )
  }
  treated <- replace(rep(0:1, each = 11), c(4, 12), NA)
  unit <- with_column(treated)$units[[1]]
  expect_identical(which(unsure_covariates(unit)[[1]]$rows$blank), 12L)
  expect_identical(unit$data$x[4], 0)
  expect_true(unit$covariates$x$binary)
  expect_refusal(with_column(replace(rep(1, 22), 1:5, NA)), "either 1 or blank")
  expect_refusal(with_column(c("a", "b")[treated + 1]), "x is blank.*row 12")
  expect_refusal(with_column(simulated_elk$snow, s_calf ~ round(x)), "cannot be estimated within")

  units <- rbind(cbind(simulated_elk, unit = "a"), cbind(elk_with("snow", 1:3, NA), unit = "b"))
  check <- elk_check(units, by = "unit")
  expect_equal(check$units[[2]]$data$snow[1:3], simulated_elk$snow[1:3])
  expect_match(printed(check), "b: snow is blank in rows 23, 24, 25 .*other herds share")
})

test_that("a ratio with its binomial error says what the numbers classified say", {
  sheet <- transform(simulated_elk, r = calves / cows, n = calves + cows)
  sheet <- transform(sheet, ratio = 100 * r, se = 100 * sqrt(r * (1 + r)^2 / n))
  stream <- function(formula, data = sheet) {
    elk_check(
      data,
      observed = c(agency$hunted_arguments$observed[1], formula)
    )$units[[1]]$streams[[2]]
  }
  expect_equal(stream(ratio ~ ratio(calf, females, se))$known, sheet$n)
  expect_equal(stream(r ~ ratio(calf, females, se / 100, per = 1))$known, sheet$n)
  expect_equal(stream(ratio ~ ratio(calf, females, size = n))$known, sheet$n)
  expect_identical(stream(ratio ~ ratio(calf, females))$family, "lognormal")
  expect_refusal(stream(r ~ ratio(calf, females, se)), "add `per = 1`")
  expect_warning(stream(ratio ~ ratio(calf, females, se / 100)), "units of its ratio")
})

test_that("several surveys in a year each count once, and what is for the year once in all", {
  flights <- simulated_elk[c(1:22, 3, 3, 8), c("year", "calves", "cows", "bulls")]
  flights[23:25, -1] <- flights[23:25, -1] + 1:3
  flights$flight <- c(rep("a", 22), "b", "c", "b")
  sheets <- list(simulated_elk[!names(simulated_elk) %in% names(flights)[2:4]], flights)
  check <- elk_check(sheets, survey = "flight")
  unit <- check$units[[1]]
  totals <- vapply(unit$streams, function(stream) sum(stream$y, na.rm = TRUE), 0)
  expect_equal(unname(c(tapply(totals, stream_sources(check$spec), sum))), c(
    sum(flights[2:4], na.rm = TRUE), colSums(simulated_elk[c("count", "deaths")], na.rm = TRUE)
  ), ignore_attr = TRUE)
  expect_equal(unit$removals, elk_check()$units[[1]]$removals)
  expect_identical(unit$parameters$term, elk_check()$units[[1]]$parameters$term)
  expect_match(printed(check), "bulls\\) \\(24 surveys\\)")
  expect_identical(update(check)$units, check$units)
  expect_refusal(elk_check(sheets), "appears twice.*`survey`")
  twice <- cbind(elk_with("snow", 1, 9), flight = "b")[1, ]
  expect_refusal(
    elk_check(rbind(cbind(simulated_elk, flight = "a"), twice), survey = "flight"),
    "snow is for the whole year, but differs among rows 1, 23"
  )
})

test_that("a count of the year before is left out of the first row", {
  check <- elk_check(observed = count ~ lognormal(lag(total), se = count_se))
  expect_identical(which(is_observed(check$units[[1]]$streams$count))[1], 3L)
  expect_match(printed(check), "count is left out in row 1")
})

test_that("immigrants arrive as a Poisson count, and are no part of lambda", {
  model <- stage_model(adult ~ survival * adult + immigrants)
  expect_identical(tidy(model)$from, c("adult", NA))
  ahead <- forecast(model, c(survival = 0.8, immigrants = 100), 2000, 1, n = 20000, seed = 1)
  sizes <- ahead$herds[[1]]$sizes[[1]][, 2]
  expect_equal(c(mean(sizes), var(sizes)), c(1700, 2000 * 0.16 + 100), tolerance = 0.005)

  skip_on_cran()
  withr::local_seed(1)
  truth <- Reduce(function(n, year) rbinom(1, n, 0.8) + rpois(1, 60), 2:20, 100, accumulate = TRUE)
  fit <- fit_population(
    model, list(survival ~ beta(mean = 0.7, sd = 0.15), immigrants ~ uniform(0, 200)),
    data.frame(year = 1:20, count = rpois(20, truth), deaths = rbinom(20, 50, 0.2)),
    observed = list(count ~ poisson(adult), deaths ~ binomial(1 - survival, 50)), seed = 1
  )
  expect_lt(max(abs(coef(fit) - c(0.8, 60)) / tidy(fit)$std.error), 2.5)
  expect_equal(in_year(tidy(fit, "years"), "lambda", 5), coef(fit)[["survival"]])
  replay <- forecast(fit, from = 2, seed = 1)$herds[[1]]$sizes$actual
  expect_equal(replay, fit$units[[1]]$latent$adult, tolerance = 1e-6, ignore_attr = TRUE)
  parts <- tidy(growth_contributions(fit))
  expect_identical(parts$term[which.max(parts$share)], "immigration")
})

test_that("a total is summed draw by draw, and herds fitted apart are independent", {
  twins <- rbind(cbind(simulated_herd, herd = "a"), cbind(simulated_herd, herd = "b")[-1, ])
  twins <- twins[twins$year > 2008, ]
  apart <- short_fit(twins, by = "herd")
  one <- term_row(apart, "total", "years")[15, ]
  total <- term_row(apart, "total", "totals")[15, ]
  expect_equal(total$estimate, 2 * one$estimate)
  expect_equal(total$std.error, sqrt(2) * one$std.error, tolerance = 0.12)
  expect_match(printed(apart), "All 2 together: .* in 2023\\. This takes the herds as independent")
  expect_plot(quietly(plot(apart, "totals")))

  pooled <- short_fit(twins[-1, ], by = "herd", pool = TRUE)
  expect_identical(term_row(pooled, "total", "totals")$year, 2010:2023)
  ahead <- quietly(forecast(pooled, 2, n = 400, seed = 1))
  paths <- quietly(tidy(ahead, "paths"))
  paths <- paths[paths$year == 2025, ]
  expect_equal(
    in_year(quietly(tidy(ahead, "totals")), "total", 2025),
    median(tapply(paths$size, paths$path, sum))
  )
  expect_plot(quietly(plot(ahead, "totals")))
  expect_equal(plot(ahead, "totals")$data$estimate, quietly(tidy(ahead, "totals"))$estimate)
  expect_match(printed(quietly(forecast(apart, 1, n = 50))), "takes the herds as independent")
  expect_refusal(tidy(example_fit(), "totals"), "several herds")
})

test_that("a scenario sets a hunt by its column and its formula, and leaves the others be", {
  sheet <- transform(simulated_elk[1:8, ], antlerless = 100, tags = 20, bulls_shot = 150)
  fit <- quietly(elk_fit(sheet, effects = list(), chains = 2, draws = 100, removals = list(
    calf + females ~ antlerless, cow ~ tags, yearling_m ~ 0.2 * bulls_shot, bull ~ 0.9 * bulls_shot
  )))
  removed <- function(...) {
    quietly(glance(forecast(fit, 1, n = 200, seed = 1, scenarios = list(a = list(...)))))$removed
  }
  expect_equal(removed(), 100 + 20 + 165)
  expect_equal(removed(tags = 40), 100 + 40 + 165)
  expect_equal(removed(antlerless = 0), 20 + 165)
  expect_equal(removed(bulls_shot = 100), 120 + 110)
  expect_equal(
    removed(tags = 40, removals = list(calf = 0)), removed(removals = list(calf = 0)) + 20
  )
  expect_lt(removed(removals = list(cow = 20)), 250)
  same <- quietly(
    forecast(fit, from = 2005, n = 200, seed = 1, scenarios = list(a = list(tags = 20)))
  )
  expect_equal(same$herds[[1]]$sizes$a, same$herds[[1]]$sizes$actual)
  expect_refusal(removed(removals = list(cows = 5)), "list\\(bull = 5\\).*hunts are `antlerless`")

  by_shares <- function(...) {
    scenarios <- list(a = list(...))
    quietly(glance(forecast(fit, 0, scenarios, 2005, n = 200, seed = 1, hunt = "shares")))$removed
  }
  expect_equal(by_shares(antlerless = 100), c(285, 285), tolerance = 1e-6)
  expect_equal(by_shares(tags = 0)[2], 265, tolerance = 0.02)
  expect_equal(removed(shares = list(antlerless = 0)), 20 + 165)

  found <- quietly(sustainable_harvest(fit, "antlerless", 1500, years = 3, n = 500, seed = 1))
  risk <- function(quota) {
    ahead <- quietly(forecast(fit, 3, list(a = list(antlerless = quota)), n = 500, seed = 1))
    mean(ahead$herds[[1]]$sizes$a[, 4] < 1500)
  }
  expect_lte(risk(found$answer), 0.2)
  expect_gt(risk(found$answer + 1), 0.2)
  expect_match(
    printed(found), "goes on as in 2008 to 2010, taking 30 yearling_m \\+ 20 cow \\+ 135 bull"
  )
  by_stages <- quietly(sustainable_harvest(fit, c("calf", "females"), 1500, 3, n = 500, seed = 1))
  expect_identical(by_stages$answer, found$answer)
})

test_that("surveys that happen to be alike each count", {
  groups <- data.frame(year = rep(1:4, each = 3), group = 1:3, deaths = c(0, 0, 1), days = 1825)
  check <- fit_population(
    stage_model(adult ~ s * adult + 10), s ~ uniform(0, 1), groups,
    observed = deaths ~ collar_deaths(s, days), initial = 100, survey = group, sample = FALSE
  )
  expect_match(printed(check), "deaths \\(12 surveys\\)")
})

test_that("slips in ratios, seasons, ages at harvest and doses are named", {
  sheet <- transform(
    simulated_elk,
    r = 100 * calves / cows, month = 6, none = 0, young = 3, old = 9
  )
  observing <- function(formula, data = sheet, ...) {
    elk_check(data, observed = c(agency$hunted_arguments$observed[1], formula), ...)
  }
  for (times in c(10, 0.01)) {
    slipped <- transform(sheet, r = r * ifelse(year == 2023, times, 1))
    expect_warning(observing(r ~ ratio(calf, females, cv = 0.1), slipped), "r is .* in 2023")
  }
  expect_refusal(observing(r ~ ratio(part_way(calf, month), cow)), "`month`, must be from 0 to 1")
  expect_refusal(
    observing(
      cbind(young, old) ~ multinomial(harvested(calf), harvested(cow)),
      removals = cow ~ antlerless
    ),
    "young has animals, but `removals` took none.*rows 2, 3"
  )
  sheet$wolves_removed <- c(rep(NA, 8), 11:24)
  expect_warning(
    elk_check(sheet, effects = s_calf ~ wolves_removed), "If a blank means none, write 0"
  )
  expect_refusal(
    quietly(elk_check(elk_with("antlerless", 4, -999), removals = cow ~ antlerless)),
    "negative.*row 4 "
  )
  expect_refusal(elk_check(elk_with("antlerless", 5, "closed")[-6, ]), "in row 5[^,]")
  expect_match(printed(elk_check(simulated_elk[-6, ])), "2024\\) and, with no row, 2008")
})

test_that("a long run of blank hunts is the less sure, the further it runs", {
  sheet <- transform(simulated_elk, antlerless = replace(antlerless, 18:22, NA))
  hunt <- unsure_hunts(elk_check(sheet)$units[[1]])[[1]]$rows
  variance <- Reduce(function(v, k) hunt$carry[k]^2 * v + hunt$sd[k]^2, 18:22, 0, accumulate = TRUE)
  expect_true(all(diff(variance) > 0))
  expect_gt(expm1(variance[6]) - expm1(variance[2]), 4 * hunt_drift^2 - 0.05)
})

test_that("wolves that only immigrants keep up come to their balance, and come back after a cull", {
  fit <- quietly(fit_population(
    community_model(
      moose = stage_model(moose ~ growth * moose), wolves = stage_model(wolves ~ 0.5 * wolves + 10),
      kills = eats(wolves, moose, "ratio2", per = "day", season = 0.7)
    ),
    growth ~ lognormal(mean = 1.15, sd = 0.1), simulated_island[1:10, ],
    observed = list(
      moose_count ~ lognormal(moose, se = moose_se), wolf_count ~ lognormal(wolves, cv = 0.05),
      kills_found ~ kill_counts(kills, wolf_days)
    ),
    chains = 2, draws = 100, seed = 1
  ))
  state <- fitted_state(locate_herd(fit, 1), fit$spec, 5)
  settled <- settled_state(state, list(wolves = is_limited("wolves", state)))
  expect_equal(settled$numbers$wolves, rep(20, 5), tolerance = 1e-3)
  cull <- list(cull = list(shares = list(wolves = c(1, 0))))
  ahead <- quietly(forecast(fit, 2, cull, n = 2000, seed = 1))
  expect_equal(term_row(ahead, "wolves")$estimate, c(0, 10))
  expect_no_match(printed(ahead), "come in from outside")
})
