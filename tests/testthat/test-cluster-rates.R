kills <- cluster_kills(kill ~ large, two_sizes())

test_that("a rate's kills, days and error are as worked by hand", {
  rate <- tidy(expect_silent(kill_rate(kills, errors = "poisson")))
  # Each animal has 44 clusters, two days apart.
  expect_equal(c(rate$kills, rate$predator.days, rate$estimate), c(36, 176, 36 / 176))
  variance <- 36 + glance(kills)$std.error^2
  expect_equal(rate$std.error, sqrt(variance) / 176)
  expect_equal(rate$conf.low, qgamma(0.025, 36^2 / variance, 36 / variance) / 176)
  expect_equal(tidy(kill_rate(kills ~ 1, kills, errors = "poisson")), rate)
  expect_equal(tidy(kill_rate(kills, predators = 4))$estimate, 9 / 176)
  expect_equal(tidy(kill_rate(kills, days = 100))$estimate, 36 / 200)
  expect_refusal(kill_rate(kills, errors = "negative_binomial"), "counts of kills")
})

test_that("with every cluster visited, it is the rate of the carcasses", {
  table <- two_sizes(unvisited = c(0, 0))
  days <- data.frame(animal = c("A", "B"), days = c(40, 45))
  counted <- cluster_kills(kill ~ large, table)
  for (mass in list(NULL, c(fawn = 10, elk = 200))) {
    found <- subset(table, kill == 1)
    plain <- quietly(kill_rate(~prey, found, days, pack = animal, effort = days, mass = mass))
    ours <- kill_rate(~prey, counted, days, effort = days, mass = mass)
    expect_equal(tidy(ours)[1:3], tidy(plain)[1:3], tolerance = 0.03)
    expect_equal(tidy(ours)$estimate, tidy(plain)$estimate)
  }
})

test_that("unvisited kills are of the prey that such clusters hold", {
  # Small clusters hold fawns, and a third of them were visited: raw shares would give 9 and 27.
  plain <- cluster_kills(kill ~ large, two_sizes()[c("kill", "large", "prey")])
  expect_near(tidy(quietly(kill_rate(~prey, plain, 100)))$kills, c(elk = 21, fawn = 15), 1e-3)
  biomass <- kill_rate(kills, mass = c(fawn = 10, elk = 200))
  expect_equal(tidy(biomass)$biomass, sum(c(200, 10) * tidy(kill_rate(~prey, kills))$kills))
  expect_match(printed(biomass), "^Mass killed per predator per day")
  expect_refusal(kill_rate(kills, mass = c(elk = 200)), "none for \"fawn\"")
  expect_equal(tidy(kill_rate(kills, mass = c(elk = 200, other = 10))), tidy(biomass))
})

test_that("groups share out the kills, and periods the days too", {
  kills <- example_kills()
  whole <- tidy(kill_rate(kills))
  expect_equal(whole$predator.days, glance(clusters_of(simulated_fixes))$days)
  cats <- data.frame(cat = c("F1", "F2", "M1", "M2"), sex = c("f", "f", "m", "m"))
  for (formula in c(~animal, ~month, ~sex, ~ I(month > 3) + sex, ~ format(start, "%m"))) {
    rates <- tidy(kill_rate(formula, kills, effort = cats))
    expect_equal(
      colSums(rates[c("kills", "predator.days")]), unlist(whole[c("kills", "predator.days")])
    )
  }
  for (formula in c(~prey, ~ I(night_share > 0.5))) {
    expect_equal(sum(tidy(kill_rate(formula, kills))$estimate), whole$estimate)
  }
  expect_equal(tidy(kill_rate(~month, kills))$predator.days[2], 4 * 28)
})

test_that("a table of effort gives pack sizes by year, and bounds the days", {
  packs <- data.frame(animal = c("A", "B"), year = rep(2020:2021, each = 2), wolves = 1:4)
  winters <- cluster_kills(kill ~ large, two_sizes(), year_start = "02-01")
  rates <- tidy(kill_rate(~year, winters, predators = wolves, effort = packs))
  expect_equal(rates$predator.days, c(32 * 3, 56 * 7))
  january <- data.frame(cat = c("A", "B"), from = "2021-01-01", to = "2021-01-31")
  expect_message(rate <- kill_rate(kills, effort = january), "56 clusters")
  expect_equal(tidy(rate)$predator.days, 2 * (31 + 1))
  expect_warning(kill_rate(~animal, kills, effort = packs[3, ]), "no row for 44 clusters of B")
  expect_warning(kill_rate(kills, days = 365), "730 against 176 in all")
})

test_that("effort that cannot be matched to one period is refused", {
  packs <- data.frame(animal = c("A", "B"), Year = rep(2020:2021, each = 2), wolves = 1:4)
  expect_equal(tidy(kill_rate(kills, predators = wolves, effort = packs))$predator.days, 88 * 7)
  names(packs)[2] <- "winter"
  expect_refusal(kill_rate(~winter, kills, effort = packs), "rows 1, 3 differ")
  seasons <- data.frame(season = 1:2, start = c("2021-01-01", "2021-02-01"), end = "2021-04-01")
  expect_refusal(kill_rate(~season, kills, effort = seasons), "do not overlap")
  expect_refusal(kill_rate(~month, kills, days = 88), "cannot be shared out by month")
  twice <- data.frame(animal = c("A", "B", "B"), days = c(88, 44, 44))
  expect_warning(kill_rate(kills, days = days, effort = twice), "row 3 repeats")
})

test_that("a pack's effort may be listed by its animals, and is checked period by period", {
  fixes <- transform(simulated_fixes, pack = c(F1 = "North", M1 = "North")[animal])
  fixes$animal <- c(F1 = 1, M1 = 2, F2 = 3, M2 = 1e5)[fixes$animal]
  clusters <- clusters_of(fixes, pack = pack)
  kills <- quietly(cluster_kills(kill ~ log(fixes), clusters, simulated_visits))
  days <- tidy(kill_rate(~pack, kills))$predator.days
  wolves <- data.frame(wolf = c("1", "2", "3", "100000"), animals = c(5, 5, 1, 1))
  rates <- tidy(kill_rate(~pack, kills, predators = animals, effort = wolves))
  expect_identical(rates$pack, c("100000", "3", "North"))
  expect_equal(rates$predator.days, days * c(1, 1, 5))
  expect_refusal(kill_rate(kills, predators = animals), "number of collars")
  expect_refusal(kill_rate(kills, pack = animal), "find_clusters")
  years <- data.frame(pack = c(rates$pack, "North"), year = c(2023, 2023, 2023, 2022), days = 180)
  years$days[4] <- 60
  expect_warning(kill_rate(kills, days = days, effort = years), "60 against 0 for North 2022")
  wolves$caught <- "2023-02-01"
  expect_message(kill_rate(kills, effort = wolves[-2]), "caught is not used")
  expect_setequal(plot(clusters, "North")$data$animal, c("1", "2"))
  by_pack <- list(kill_rate(~month, kills), data.frame(month = 1:7, deer = 7:1))
  expect_warning(fit_functional_response(kill_rate ~ deer, by_pack, "type1"), "whole pack")
})

test_that("a visit sheet's animal and season divide the days, as the clusters' own would", {
  clusters <- clusters_of(simulated_fixes)
  seen <- subset(tidy(example_kills(), "clusters"), visited)
  visits <- with(seen, data.frame(cluster, kill, Cat = animal, half = month > 3, Sex = prey))
  kills <- quietly(cluster_kills(kill ~ log(fixes), clusters, visits))
  expect_equal(tidy(kill_rate(~Cat, kills))[-1], tidy(kill_rate(~animal, kills))[-1])
  expect_equal(sum(tidy(kill_rate(~half, kills))$predator.days), glance(clusters)$days)
  cats <- data.frame(animal = c("F1", "F2", "M1", "M2"), Sex = c("f", "f", "m", "m"))
  expect_identical(tidy(quietly(kill_rate(~Sex, kills, effort = cats)))$Sex, c("f", "m"))
})

test_that("a group's own visits set its level", {
  table <- data.frame(animal = rep(c("A", "B"), each = 500), kill = NA)
  table$kill[c(1:100, 501:600)] <- rep(c(1, 0, 1, 0), c(80, 20, 20, 80))
  kills <- cluster_kills(kill ~ 1, table)
  # The level d solves 80 - 100 p = d, for p = plogis(d).
  level <- uniroot(function(d) 80 - 100 * plogis(d) - d, c(0, 3), tol = 1e-9)$root
  expected <- c(80, 20) + 400 * plogis(c(level, -level))
  expect_equal(tidy(kill_rate(~animal, kills, days = 100))$kills, expected, tolerance = 1e-5)
  expect_equal(tidy(kills, "animals")$estimate, expected, tolerance = 1e-5)
})

test_that("a season with no clusters is not counted as watched", {
  later <- transform(two_sizes(), start = start + 200 * (start > "2021-02-10"))
  expect_equal(tidy(kill_rate(cluster_kills(kill ~ large, later)))$predator.days, 176)
  sparse <- transform(two_sizes(), start = start[1] + 12 * (start - start[1]))
  expect_equal(tidy(kill_rate(cluster_kills(kill ~ large, sparse)))$predator.days, 12 * 176)
})

test_that("numbers of prey go to the classes that they are named for", {
  annual <- annual_kill_rate(kill_rate(~prey, kills), 1)
  shares <- tidy(predation_rate(annual, 2, c(fawn = 500, elk = 900)))
  expect_equal(shares$estimate, tidy(annual)$estimate * 2 / c(900, 500))
  expect_match(printed(predation_rate(annual, 2, 900)), "divided by the same number")
})

test_that("selection takes the estimated shares, with no more certainty than the visits give", {
  living <- data.frame(prey = c("elk", "fawn"), abundance = 100)
  rates <- kill_rate(~prey, kills)
  selection <- prey_selection(~prey, rates, availability = living, seed = 1)
  expect_equal(tidy(selection)$used, proportions(tidy(rates)$kills))
  expect_lt(glance(selection)$used, 25)
  expect_equal(tidy(prey_selection(~prey, kills, availability = living, seed = 1)), tidy(selection))
  expect_false(anyNA(tidy(selection, "pairs")))
  expect_match(printed(selection), "Some kills were estimated")
  biomass <- kill_rate(~prey, kills, mass = c(elk = 2, fawn = 1))
  expect_refusal(prey_selection(~prey, biomass, availability = living), "numbers of kills")
  expect_refusal(predation_rate(annual_kill_rate(biomass, 1), 2, 100), "numbers of kills")
})

test_that("a response is fitted to the rates beside a table of prey", {
  rates <- kill_rate(~ animal + month, example_kills(), per = "week")
  deer <- data.frame(month = 6:1, deer = 100 * 1:6)
  fit <- quietly(fit_functional_response(kill_rate ~ deer, list(rates, deer), "type1"))
  by_hand <- merge(tidy(rates), deer)
  expect_equal(unname(coef(fit)), unname(coef(lm(estimate ~ 0 + deer, by_hand))), tolerance = 1e-6)
  expect_match(printed(fit), "per week")
  counts <- quietly(
    fit_functional_response(kills ~ deer, list(rates, deer), "type1", errors = "poisson")
  )
  expect_match(printed(counts), "per day")
  sheet <- merge(rate_sheet(rates, NULL), deer)
  expect_near(coef(counts) * with(sheet, sum(deer * predator_days) / sum(kills)), 1, 1e-4)
  by_prey <- kill_rate(~ month + prey, example_kills())
  expect_refusal(fit_functional_response(kill_rate ~ deer, list(by_prey, deer)), "kill_rate_deer")
  own <- quietly(fit_functional_response(kill_rate_deer ~ deer, list(by_prey, deer), "type1"))
  expect_equal(nobs(own), 6)
  expect_refusal(
    fit_functional_response(kill_rate ~ deer, list(rates, deer[2])), "cannot be joined"
  )
})

test_that("a population model gets whole counts with the rate's own error", {
  rates <- kill_rate(~year, kills, errors = "poisson")
  sheet <- kill_sheet(rates, NULL, NULL, NULL)
  expect_equal(sheet$kills / sheet$predator_days, tidy(rates)$estimate)
  expect_equal(sheet$kills, round((tidy(rates)$estimate / tidy(rates)$std.error)^2))
})

test_that("a community fitted to rates from clusters kills at those rates", {
  skip_on_cran()
  years <- lapply(0:5, function(k) transform(two_sizes(), start = start + 366 * k))
  rates <- kill_rate(~year, cluster_kills(kill ~ large, do.call(rbind, years)))
  island <- community_model(
    deer = stage_model(deer ~ growth * deer), kills = eats(cats, deer, "type1", per = "day")
  )
  fit <- quietly(fit_population(
    island, list(growth ~ lognormal(mean = 1.2, sd = 0.1)),
    list(data.frame(year = 2021:2026, cats = 2, count = 1000), rates),
    observed = list(count ~ lognormal(deer, cv = 0.05), kills ~ kill_counts(kills, predator_days)),
    seed = 1
  ))
  expect_near(term_row(fit, "kills", "years")$estimate[1:5], rep(36 / 176, 5), 0.04)
})
