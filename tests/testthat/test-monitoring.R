months <- data.frame(year = rep(2001:2008, each = 12), month = 1:12, collars = 40, dead = 0)
months$dead[
  c(2, 5, 15:20, 30, 50:53, 55, 57, 70, 85, 86)
] <- c(1, 1, 2, 3, 1, 2, 2, 3, 1, 3, 2, 2, 1, 2, 1, 1, 1, 1)
counted <- collar_counts(year, month, collars, dead) ~ 1
survival <- annual_survival(counted, months)
groups <- data.frame(year = rep(2001:2008, each = 6), cows = 3:8)
groups$calves <- round(groups$cows * rep(c(1, 5, 2, 6, 1, 3, 7, 2) / 10, each = 6))
recruitment <- annual_recruitment(calves ~ year, groups, females = cows)

test_that("a year's survival is the product of its months, with a real limit if none died", {
  table <- tidy(survival)
  expect_named(
    table[1:7],
    c("year", "estimate", "conf.low", "conf.high", "shrunk", "shrunk.low", "shrunk.high")
  )
  expect_equal(table$estimate[1], (39 / 40)^2)
  expect_equal(c(table$estimate[4], table$conf.low[4]), c(1, binom.test(40, 40)$conf.int[1]))
  expect_true(with(table, all(shrunk.low < shrunk & shrunk < shrunk.high)))
  expect_equal(tidy(annual_survival(counted, months[96:1, ])), table)
})

test_that("histories give the table of the counts that they sum to", {
  ends <- seq(as.Date("2001-01-01"), by = "month", length.out = 97) - 1
  rows <- rep(1:96, each = 40)
  sheet <- data.frame(
    a = ends[rows], b = ends[rows + 1], f = ifelse(1:40 <= months$dead[rows], "wolf", "alive")
  )
  table <- tidy(annual_survival(collar(a, b, f, "alive") ~ 1, sheet))
  expect_equal(table[1:8], tidy(survival)[1:8])
})

test_that("from histories, each year is its Kaplan-Meier estimate", {
  sheet <- simulate_collars(
    dall_sheep, c(old = 150, lamb = 90), 5,
    capture_days = 10, capture_years = 5, seed = 1
  )
  years <- split_histories(collar(captured, last_seen, fate, "alive"), sheet, "06-01")
  ours <- tidy(annual_survival(collar(captured, last_seen, fate, "alive") ~ stage, sheet, "06-01"))
  theirs <- quietly(tidy(cause_mortality(~ stage + year, years), 365))
  expect_equal(ours$estimate, theirs$estimate[theirs$state == "alive"])
  expect_equal(tidy(annual_survival(~stage, years)), ours)
  by_day <- annual_survival(
    collar(entry, exit, fate, "alive", year = year) ~ stage, years[c(1:5, 9)], "06-01"
  )
  expect_equal(tidy(by_day)[1:9], ours[1:9])
})

test_that("a part year is flagged, and gives no raw growth", {
  expect_message(part <- annual_survival(counted, months, "04-01"), "2000, 2008")
  expect_equal(tidy(part)$part.year, 2000:2008 %in% c(2000, 2008))
  expect_warning(coef(part), "part of the year")
  growth <- tidy(suppressMessages(annual_growth(part, recruitment)))
  expect_equal(is.na(growth$estimate), growth$year == 2008)
  expect_false(anyNA(growth$shrunk))
})

test_that("the shrunk rates are those of lme4", {
  skip_if_not_installed("lme4")
  theirs <- suppressMessages(
    lme4::glmer(cbind(collars - dead, dead) ~ (1 | year) + (1 | month), months, binomial)
  )
  ours <- glance(survival)
  expect_near(
    c(ours$intercept, ours$sd.year),
    c(theirs@beta, lme4::getME(theirs, "theta")[["year.(Intercept)"]]), 0.005
  )
  expect_near(ours$logLik, as.double(logLik(theirs)), 0.005)
  expect_near(tidy(survival)$shrunk, tapply(fitted(theirs), months$year, prod), 5e-4)
  twins <- transform(groups, calves = 3 * calves)
  totals <- aggregate(cbind(calves, cows) ~ year, twins, sum)
  theirs <- lme4::glmer(calves ~ (1 | year) + offset(log(cows)), totals, poisson)
  ours <- annual_recruitment(calves ~ year, twins, cows)
  expect_near(tidy(ours)$shrunk, fitted(theirs) / totals$cows, 1e-3)
})

test_that("recruitment's interval resamples groups", {
  clumped <- data.frame(year = 1, cows = 10, calves = rep(c(0, 8), 5))
  table <- tidy(suppressMessages(annual_recruitment(calves ~ year, clumped, cows)))
  expect_equal(c(table$estimate, table$std.error), c(0.4, sd(clumped$calves / 10) / sqrt(10)))
  even <- tidy(
    suppressMessages(annual_recruitment(calves ~ year, transform(clumped, calves = 4), cows))
  )
  expect_equal(even$std.error, sqrt(0.4 * 0.6 / 100))
  none <- tidy(
    suppressMessages(annual_recruitment(calves ~ year, transform(clumped, calves = 0), cows))
  )
  expect_equal(none$conf.high, binom.test(0, 100)$conf.int[2])
})

test_that("surveys are placed in their biological year", {
  groups$day <- paste0(groups$year + 1, "-03-09")
  by_date <- annual_recruitment(calves ~ day, groups, cows, year_start = "04-01")
  by_month <- annual_recruitment(calves ~ I(year + 1), groups, cows, "March", "04-01")
  expect_equal(tidy(by_date), tidy(recruitment))
  expect_equal(tidy(by_month), tidy(recruitment))
  expect_refusal(annual_growth(survival, by_date), "same `year_start`")
})

test_that("growth is survival times one plus the female calves", {
  growth <- annual_growth(survival, recruitment, sex_ratio = 0.4)
  expect_equal(coef(growth), coef(survival) * (1 + 0.4 * coef(recruitment)))
  expect_equal(
    coef(growth, "shrunk"), coef(survival, "shrunk") * (1 + 0.4 * coef(recruitment, "shrunk"))
  )
  rates <- tidy(vital_rates(growth))
  expect_equal(rates$sd, c(glance(survival)$sd.process, 0.4 * glance(recruitment)$sd.process))
  expect_snapshot(growth)
  picture <- plot(growth)
  expect_plot(picture)
  expect_equal(ggplot2::layer_data(picture, 4)$ymax, tidy(growth)$conf.high)
  expect_identical(
    unlist(picture$labels[c("x", "y")]), c(x = "Year", y = "Yearly growth factor (lambda)")
  )
})

test_that("impossible counts are refused by row", {
  spoiled <- function(...) annual_survival(counted, transform(months, ...))
  expect_refusal(spoiled(dead = replace(dead, 7, 41)), "row 7")
  expect_refusal(spoiled(month = replace(month, 7, 6)), "again in row 7")
  expect_refusal(spoiled(month = replace(month, 7, 13)), "row 7")
  suppressMessages(expect_message(spoiled(dead = replace(dead, 7, NA)), "row 7"))
  expect_refusal(annual_survival(counted, months, "04-15"), "first of a month")
})

test_that("the boreal caribou have their reference values", {
  collars <- subset(field_data("boreal_caribou_collars.csv"), PopulationName == "A")
  seen <- subset(field_data("boreal_caribou_groups.csv"), PopulationName == "A")
  s <- suppressMessages(annual_survival(
    collar_counts(Year, Month, StartTotal, MortalitiesCertain + MortalitiesUncertain) ~ 1, collars,
    year_start = "04-01"
  ))
  r <- annual_recruitment(
    Calves ~ Year, seen, Cows + 0.5 * Yearlings + 0.65 * UnknownAdults, Month, "04-01"
  )
  table <- subset(tidy(suppressMessages(annual_growth(s, r))), year %in% c(1989, 1992, 2006, 2015))
  expect_near(table$survival, c(0.8854, 0.9355, 0.6522, 1), 5e-5)
  expect_near(table$recruitment, c(0.12857, 0.35414, 0.11820, 0.29333), 5e-6)
  expect_near(table$estimate, c(0.9423, 1.1011, 0.6907, 1.1467), 5e-5)
  expect_near(table$shrunk, c(0.94, 1.02, 0.87, 1.01), 0.005)
  expect_near(
    unlist(glance(s)[c("intercept", "sd.year", "sd.month", "logLik")]),
    c(4.452, 0.335, 0.238, -274.52), 0.002
  )
  expect_lt(tidy(vital_rates(s))$sd, glance(s)$sd.raw / 2)
  expect_near(unlist(glance(r)[c("intercept", "sd.year")]), c(-1.4553, 0.3194), 1e-4)
})

test_that("a herd with no deaths at all has survival 1, with a real lower limit", {
  months <- data.frame(year = 2020, month = 1:12, collars = 40, dead = 0)
  survival <- quietly(annual_survival(collar_counts(year, month, collars, dead) ~ 1, months))
  expect_identical(tidy(survival)$estimate, 1)
  expect_equal(tidy(survival)$conf.low, 0.025^(1 / 40))
})

test_that("two groups, or two packs, give limits that can be printed", {
  two <- data.frame(year = 2020, cows = c(30, 2), calves = c(0, 3))
  for (table in list(
    tidy(suppressMessages(annual_recruitment(calves ~ year, two, cows))),
    tidy(kill_rate(calves ~ 1, two, cows, 1))
  )) {
    expect_identical(table$conf.low, 0)
    expect_lt(table$conf.high, 200 * table$estimate)
  }
})

test_that("limits near one calf a female allow for twins", {
  groups <- data.frame(year = 2001, cows = c(6, 8, 5), calves = c(3, 11, 5))
  table <- tidy(suppressMessages(annual_recruitment(calves ~ year, groups, cows)))
  expect_gte(table$conf.high, poisson.test(19, 19)$conf.int[2])
})
