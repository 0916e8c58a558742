winter_capture <- data.frame(
  a = "2021-03-01", b = rep(c("2021-08-01", "2021-12-01", "2022-07-15"), c(3, 3, 14)),
  f = rep(c("wolf", "alive"), c(6, 14))
)
july <- data.frame(
  a = "2020-06-01", b = c("2020-07-10", "2020-07-20", rep("2021-05-31", 8)),
  f = rep(c("wolf", "alive"), c(2, 8))
)
split_june <- function(sheet) {
  split_histories(collar(sheet$a, sheet$b, sheet$f, "alive"), sheet, "06-01")
}

test_that("a part year is flagged wherever it goes", {
  part <- function(code) expect_warning(code, "91 days in 2020, 45 days in 2022")
  part(fit <- cause_mortality(~year, split_june(winter_capture)))
  part(coef(fit))
  part(confint(fit))
  part(suppressMessages(vital_rates(fit)))
  expect_output(print(fit), "45 \\(part year\\)")
  expect_equal(unique(tidy(fit)[c("year", "part.year")])$part.year, c(TRUE, FALSE, TRUE))
  expect_match(plot(fit, "groups")$labels$caption, "part of the year")
  expect_true(all(is.na(tidy(quietly(compare_groups(fit, 365)))$p.value)))
  part(heisey_fuller(~year, split_june(winter_capture), periods = "year"))
  short <- cause_mortality(
    collar("2020-01-01", c("2020-01-20", "2020-02-15"), c("wolf", "alive"), "alive") ~ 1
  )
  expect_warning(vital_rates(short), "45 days")
})

test_that("before a group's first entry there is no estimate", {
  sheet <- data.frame(yr = rep(2020:2021, each = 4), f = c("bear", "bear", "alive", "alive"))
  sheet$a <- as.Date(paste0(sheet$yr, "-05-20"))
  sheet$b <- sheet$a + c(3, 6, 60, 60)
  fit <- cause_mortality(collar(a, b, f, "alive") ~ yr, sheet)
  expect_warning(table <- tidy(fit, times = 30), "split_histories")
  expect_equal(table$estimate, c(0.5, 0.5, NA, NA))
  expect_true(all(is.na(tidy(quietly(compare_groups(fit)))$p.value)))
})

test_that("a survival of 0 that rests on two animals has the limit that two allow", {
  histories <- collar(0, c(rep(42, 40), 63, 64), rep(c("alive", "wolf"), c(40, 2)), "alive")
  expect_warning(fit <- cause_mortality(histories ~ 1), "only 2 animals")
  expect_equal(confint(fit)["alive", 2], binom.test(0, 2)$conf.int[2])
  expect_output(print(fit), "At risk")
})

test_that("few deaths get mid-P limits, and none an interval of 0 to 0", {
  fit <- cause_mortality(
    collar(0, c(5, 9, rep(20, 18)), rep(c("wolf", "alive"), c(2, 18)), "alive") ~ 1
  )
  limits <- confint(fit)["wolf", ]
  mid_p <- pbinom(1, 20, limits) + dbinom(2, 20, limits) / 2
  expect_near(mid_p, c(0.975, 0.025), 1e-6)
  none <- quietly(
    cause_mortality(
      collar(0, c(5, 20, 20), c("wolf", "alive", "alive"), "alive") ~ 1,
      causes = c("wolf", "bear")
    )
  )
  expect_equal(tidy(bootstrap_mortality(none, seed = 1))$conf.high[3], 1 - 0.025^(1 / 3))
})

test_that("the leap day has no risk set of its own", {
  sheet <- data.frame(
    a = rep(c("2018-12-31", "2019-12-31"), c(120, 2)),
    b = rep(c("2019-12-31", "2020-12-31"), c(120, 2)),
    f = rep(c("alive", "wolf"), c(121, 1))
  )
  years <- split_histories(collar(a, b, f, "alive"), sheet)
  expect_equal(coef(cause_mortality(~1, years))[["alive"]], 121 / 122)
  expect_silent(tidy(cause_mortality(~1, years), 366))
  expect_message(fit <- cause_mortality(collar(0, years$exit, sheet$f, "alive") ~ 1), "leap year")
  expect_equal(coef(fit)[["alive"]], 121 / 122)
})

test_that("split data remember their year, however they are handled", {
  years <- split_june(july)
  path <- withr::local_tempfile(fileext = ".csv")
  utils::write.csv(years, path, row.names = FALSE)
  handled <- list(
    years, years[10:1, ], utils::read.csv(path), suppressMessages(read_field_data(path)),
    transform(years, fate = ifelse(fate == "wolf", "predation", "alive")), tibble::as_tibble(years)
  )
  for (data in handled) {
    table <- tidy(heisey_fuller(~1, data), "interval")
    expect_identical(unique(table$period[table$deaths > 0]), "Jul")
  }
  seasons <- heisey_fuller(
    collar(entry, exit, fate, "alive") ~ 1, years,
    periods = c(winter = "11-01", summer = "05-01")
  )
  expect_equal(subset(tidy(seasons, "interval"), period == "summer")$deaths, c(2, 2))
  axis <- ggplot2::layer_scales(plot(cause_mortality(~1, years)))$x
  expect_identical(axis$labels[1:2], c("Jun", "Aug"))
})

test_that("many groups and causes stay readable", {
  withr::local_seed(1)
  sheet <- data.frame(
    exit = sample(300, 380, TRUE), fate = sample(c(letters[1:14], rep("alive", 14)), 380, TRUE),
    season = 2001:2019, mass = runif(380)
  )
  fit <- quietly(cause_mortality(collar(0, exit, fate, "alive") ~ season, sheet))
  expect_output(print(fit), "Animals +Deaths.*2019 +20 ")
  expect_output(print(summary(fit)), "2019")
  stacked <- plot(fit)
  expect_length(unique(stacked$data$state), 8)
  expect_equal(
    sum(stacked$data$estimate), with(stepped_states(fit), sum(estimate[state != "alive"]))
  )
  expect_warning(cause_mortality(collar(0, exit, fate, "alive") ~ mass, sheet), "cause_hazards")
})

test_that("the calendar is the recorded one, however few rows still show it", {
  years <- split_june(july)
  expect_identical(unique(years$time_scale), "day of the year from 06-01")
  calendar <- function(data, left = NULL) formula_histories(left, data, environment())$calendar
  cut <- transform(years, exit = pmin(exit, 100))
  undated <- years[c("id", "year", "entry", "exit", "fate", "time_scale")]
  released <- years[names(years) != "time_scale"]
  for (data in list(cut, undated, released, transform(years, year = year + 1))) {
    expect_identical(calendar(data)$year_start, "06-01")
    expect_identical(unique(format(as_date(calendar(data)$origin))), "2020-05-31")
  }
  later <- split_june(winter_capture)
  expect_null(calendar(later, quote(collar(0, exit - entry, fate, "alive"))))
  january <- split_histories(collar(a, b, f, "alive"), july)
  mixed <- rbind(years, transform(january, id = id + 10))
  expect_message(expect_null(calendar(mixed)$year_start), "different days")
  mixed$time_scale[1] <- "days since birth"
  expect_refusal(calendar(mixed), "different scales")
})

test_that("a date that was corrected after the split is not passed over", {
  years <- split_june(july)
  years$exit_date[2] <- years$exit_date[2] + 90
  expect_warning(cause_mortality(~1, years), "row 2, entry and exit disagree")
})
