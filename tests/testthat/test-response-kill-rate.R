packs <- data.frame(kills = c(2, 6, 4), days = 10, wolves = c(2, 4, 4), year = c(1, 1, 2))

test_that("the ratio estimator is worked by hand, and a lone row is Poisson", {
  rate <- tidy(kill_rate(10 * kills ~ 1, packs, 10 * days, wolves))
  se <- sqrt(1.5 * (0.4^2 + 1.2^2 + 0.8^2)) / 100
  expect_equal(c(rate$estimate, rate$std.error), c(0.12, se))
  expect_equal(rate$conf.high, 0.12 * exp(qt(0.975, 2) * se / 0.12))
  yearly <- kill_rate(kills ~ year, packs, days, "wolves", per = 100)
  expect_equal(
    unlist(tidy(yearly)[2, c("conf.low", "conf.high")]), 100 * poisson.test(4, 40)$conf.int,
    ignore_attr = TRUE
  )
  expect_snapshot(yearly)
  expect_plot(plot(yearly))
  expect_refusal(kill_rate(kills ~ 1, packs, days - 10, wolves), "`days`.*rows 1, 2, 3")
})

test_that("the annual rate is the same whatever unit it came in", {
  weights <- c(1, 1, 1, 1, rep(0.08, 5), 0.21, 0.21, 1)
  annual <- function(per) {
    tidy(annual_kill_rate(kill_rate(kills ~ 1, packs, days, wolves, per), weights))
  }
  expect_equal(annual("day")$estimate, 0.12 * 365 * 0.485)
  expect_equal(annual("month"), annual("day"))
  expect_equal(tidy(annual_kill_rate(0.6, 0.5, per = "month"))$estimate, 3.6)
})

test_that("units cannot be mixed by accident", {
  winter <- kill_rate(kills ~ 1, packs, days, wolves)
  expect_refusal(predation_rate(winter, 20, 1e4), "annual_kill_rate")
  expect_refusal(annual_kill_rate(annual_kill_rate(winter, 0.5), 0.5), "already")
  expect_refusal(annual_kill_rate(0.02, 0.5), "per =")
  expect_message(predation_rate(0.02, 20, 1000), "per day")
  expect_equal(predation_rate(0.02, 20, 1000, per = "day"), 0.146)
  expect_warning(predation_rate(100, 20, 1000), "More prey are killed")
})

test_that("plain numbers give plain numbers, and uncertain ones agree with simulation", {
  expect_identical(predation_rate(c(4, NA), 25L, 1000), c(0.1, NA))
  withr::local_seed(1)
  draws <- 4 * rlnorm(1e6, 0, 0.1) * 25 * rlnorm(1e6, 0, 0.04) / (1000 * rlnorm(1e6, 0, 0.12))
  result <- predation_rate(4, 25, 1000, kill_rate_se = 0.4, predators_se = 1, prey_se = 120)
  expect_near(unlist(tidy(result)[3:4]), quantile(draws, c(0.025, 0.975)), 2e-4)
  expect_near(tidy(result)$std.error, sd(draws), 5e-4)
  expect_output(print(result), "Share of the prey")
  expect_plot(plot(result))
})

test_that("an estimated kill rate keeps its groups and limits", {
  annual <- annual_kill_rate(
    kill_rate(kills ~ year, transform(packs, kills = c(2, 6, 0)), days, wolves), 0.1
  )
  rate <- tidy(predation_rate(annual, 10, c(1000, 2000)))
  expect_equal(rate$year, 1:2)
  expect_equal(rate$conf.high, tidy(annual)$conf.high * c(0.01, 0.005))
})

watched <- function(kills, pack = seq_along(kills)) {
  data.frame(kills, days = 30, wolves = 6, unit = pack)
}

test_that("rows of one pack are one unit", {
  rows <- watched(c(2, 3, 2, 3, 9, 11, 10, 12, 5, 6, 4, 5), rep(c("a", "b", "c"), each = 4))
  rate <- tidy(kill_rate(kills ~ 1, rows, days, wolves, pack = unit))
  expect_equal(c(rate$std.error, rate$df), c(sd(c(10, 42, 20) / 720) / sqrt(3), 2))
  expect_message(kill_rate(kills ~ 1, transform(rows, Pack = unit), days, wolves), "Pack.*`pack`")
  expect_warning(kill_rate(kills ~ 1, rows[1:4, ], days, wolves, pack = unit), "only one pack")
  expect_warning(kill_rate(kills ~ 1, rows, days, wolves, errors = "poisson"), "too narrow")
})

test_that("rows that agree by luck are no more precise than Poisson counts", {
  for (last in 6:7) {
    rate <- tidy(kill_rate(kills ~ 1, watched(c(6, 6, 6, last)), days, wolves))
    expect_equal(rate$std.error, sqrt(18 + last) / 720)
    expect_equal(c(rate$conf.low, rate$conf.high), c(poisson.test(18 + last, 720)$conf.int))
  }
})

test_that("the negative binomial rate is its maximum-likelihood mean", {
  rows <- data.frame(kills = c(1, 30, 4, 9, 22), days = c(10, 60, 50, 20, 35), wolves = 5)
  loss <- function(p) {
    -sum(dnbinom(rows$kills, exp(p[2]), mu = exp(p[1]) * rows$days * 5, log = TRUE))
  }
  best <- optim(c(-2, 0), loss, control = list(reltol = 1e-14))$par
  rate <- kill_rate(kills ~ 1, rows, days, wolves, errors = "negative_binomial")
  expect_near(tidy(rate)$estimate, exp(best[1]), 1e-5)
})

test_that("days may be a difference of dates, in any unit", {
  for (span in list(
    as.Date("2020-01-11") - as.Date("2020-01-01"), as.difftime(240, units = "hours")
  )) {
    expect_equal(tidy(kill_rate(kills ~ 1, packs, span, wolves))$estimate, 0.12)
  }
})

test_that("a row a carcass gives the rate of the summed table", {
  periods <- data.frame(unit = c("a", "b", "c"), days = 10, wolves = c(2, 4, 5), kills = c(2, 6, 0))
  carcasses <- periods[rep(1:3, periods$kills), 1:3]
  summed <- function(rows) tidy(kill_rate(kills ~ 1, periods[rows, ], days, wolves))
  expect_equal(
    tidy(kill_rate(~1, carcasses[1], days, wolves, pack = unit, effort = periods)), summed(1:3)
  )
  expect_message(rate <- kill_rate(~1, carcasses, days, wolves, pack = unit), "no kills")
  expect_equal(tidy(rate), summed(1:2))
  expect_refusal(
    kill_rate(~1, carcasses, days, wolves, pack = unit, effort = periods[-1, ]), "rows 1, 2"
  )
})

test_that("a pack's spellings are merged in a text column of any class", {
  sheet <- data.frame(kills = c(3, 9, 4, 7), pack = c("East", "east", "West", "Mid"))
  rate <- function(data) {
    quietly(tidy(kill_rate(kills ~ 1, data, days = 30, predators = 5, pack = "pack")))
  }
  expect_equal(rate(transform(sheet, pack = I(pack))), rate(transform(sheet, pack = tolower(pack))))
})

test_that("each period's effort serves every class of prey, so that the rates add up", {
  carcasses <- data.frame(
    pack = rep(c("a", "b", "c"), 5:3), prey = replace(rep("elk", 12), 5, "deer"),
    days = rep(30:32, 5:3), wolves = 5
  )
  rates <- function(data, ...) tidy(quietly(kill_rate(~prey, data, days, wolves, pack = pack, ...)))
  expect_equal(rates(carcasses)$estimate, c(1, 11) / (5 * 93))
  expect_equal(rates(carcasses[1:2], effort = unique(carcasses[-2])), rates(carcasses))
  summed <- aggregate(cbind(kills = wolves / 5) ~ pack + prey + days + wolves, carcasses, sum)
  expect_warning(kill_rate(kills ~ prey, summed, days, wolves), "differ by prey")
})

test_that("a sheet that would count a period twice, or two as one, is doubted", {
  sheet <- data.frame(pack = rep(1:2, each = 2), prey = c("elk", "deer"), kills = 1:4, days = 30)
  expect_warning(kill_rate(kills ~ 1, sheet, days, 5, pack = pack), "differ in prey")
  expect_warning(suppressMessages(kill_rate(~1, sheet, days, 5)), "more than one pack")
  sheet$prey[4] <- NA
  expect_refusal(quietly(kill_rate(~prey, sheet, days, 5, pack = pack)), "missing in row 4")
})

test_that("a carcass counts once, a lone cat as one, and a kill by its mass", {
  visits <- data.frame(cat = c("F", "F", "F", "M", "M"), site = c("a", "A", "b", NA, NA))
  visits$kg <- c(60, 60, 20, 45, 15)
  collars <- data.frame(cat = c("F", "M"), days = c(20, 10))
  rate <- function(...) suppressMessages(kill_rate(~cat, visits, days, effort = collars, ...))
  expect_equal(tidy(rate())$estimate, c(3 / 20, 2 / 10))
  expect_equal(tidy(rate(carcass = site))$estimate, c(2 / 20, 2 / 10))
  biomass <- tidy(rate(carcass = site, mass = kg))
  expect_equal(biomass$estimate, c(80 / 20, 60 / 10))
  expect_equal(biomass$std.error, sqrt(c(60^2 + 20^2, 45^2 + 15^2)) / c(20, 10))
  expect_equal(biomass$kills, c(2, 2))
  expect_match(printed(rate()), "^Kills per pack or lone animal per day")
  visits$kg[1] <- NA
  expect_equal(tidy(rate(carcass = site, mass = kg)), biomass)
  expect_warning(rate(carcass = c(1, 1, 2, 1, 2)), "shared by packs or animals")
  collars$sex <- "female"
  by_sex <- suppressMessages(kill_rate(~sex, visits, days, pack = cat, effort = collars))
  expect_equal(tidy(by_sex)$estimate, 5 / 30)
  counts <- data.frame(kills = c(4, 6), days = 10, prey = "deer")
  by_count <- tidy(kill_rate(kills ~ 1, counts, days))
  by_mass <- tidy(kill_rate(kills ~ 1, counts, days, mass = c(deer = 50)))
  expect_equal(by_mass[rate_columns], 50 * by_count[rate_columns])
  expect_refusal(kill_rate(kills ~ 1, counts, days, carcass = prey), "a row a carcass")
})
