skip_on_cran()
fit <- example_fit()

test_that("the fitted years are simulated with their own effort and blanks", {
  sheets <- simulate(fit, 2000, seed = 1)
  first <- sheets[sheets$sim == 1, ]
  kept <- c("year", "wolf_control", "collar_days", "females")
  expect_equal(first[kept], simulated_herd[kept], ignore_attr = TRUE)
  expect_identical(is.na(first$estimate), is.na(simulated_herd$estimate))
  expect_equal(first$se / first$estimate, simulated_herd$se / simulated_herd$estimate)
  expected <- subset(predict(fit), stream == "calves")
  means <- tapply(sheets$calves, sheets$year, mean)[as.character(expected$year)]
  expect_near(means / expected$estimate, rep(1, nrow(expected)), 0.03)
  expect_identical(simulate(fit, n = 2, seed = 1), simulate(fit, nsim = 2, seed = 1))
  expect_gt(sd(vapply(1:8, function(seed) simulate(fit, seed = seed)$true_total[1], 0)), 5)
})

test_that("the next years follow the forecast, the design and the families", {
  design <- list(collars = 50, classified = 200, count_cv = 0.25, count_every = 2)
  scenario <- list(survival = 0.8, recruitment = 0.1)
  sheets <- simulate(fit, 4000, 1, years = 3, design = design, scenario = scenario)
  expect_identical(unique(sheets$year[!is.na(sheets$estimate)]), c(2024L, 2026L))
  expect_identical(unique(c(sheets$collar_days, sheets$females)), c(50 * 365.25, 200))
  expect_equal(c(mean(sheets$deaths), var(sheets$deaths)), -50 * log(c(0.8, 0.8)), tolerance = 0.03)
  expect_equal(c(mean(sheets$calves), var(sheets$calves)), c(40, 32), tolerance = 0.03)
  error <- na.omit(log(sheets$estimate / sheets$true_total))
  expect_near(c(mean(error), sd(error)), c(0, sqrt(log(1.0625))), 0.008)
  expect_equal(range(sheets$se / sheets$estimate, na.rm = TRUE), c(0.25, 0.25))
  ahead <- glance(quietly(forecast(fit, 3, list(scenario), seed = 1)))
  expect_equal(median(sheets$true_total[sheets$year == 2026]), ahead$size, tolerance = 0.02)
})

test_that("a path's treatment and harvest are written as the sheet has them", {
  rule <- list(wolf_control ~ total < 150)
  sheets <- simulate(fit, 50, 1, years = 2, scenario = rule)
  by_year <- split(sheets, sheets$year)
  expect_identical(by_year[[2]]$wolf_control == 1, by_year[[1]]$true_total < 150)
  hunt <- list(removals = c(adult = 2))
  expect_message(hunted <- simulate(fit, years = 2, scenario = hunt), "removed_adult")
  expect_identical(hunted$removed_adult, c(2, 2))
  elk <- quietly(simulate(elk_fit(), 2000, 1, years = 1, scenario = list(antlerless = 100)))
  expect_equal(c(mean(elk$antlerless), sd(elk$antlerless)), c(101.4, 12), tolerance = 0.03)
  expect_identical(unique(elk$calves + elk$cows + elk$bulls), 529)
  expect_true(all(elk$snow %in% simulated_elk$snow) && sd(elk$snow) > 5)
})

test_that("formulas in several columns, and several surveys, are solved for their columns", {
  data <- transform(simulated_herd, seen = calves + females, density = estimate / 50, flight = "a")
  data <- rbind(data, transform(data, flight = "b", calves = calves + 1, density = NA, deaths = NA))
  other <- short_fit(data, survey = "flight", observed = list(
    deaths ~ collar_deaths(survival, collar_days), 50 * density ~ lognormal(total, cv = 0.1),
    calves ~ binomial(2 * recruitment / (1 + 2 * recruitment), calves + females)
  ))
  sheets <- quietly(simulate(other, 500, 1, years = 1, design = list(classified = 90)))
  expect_identical(unique(sheets$calves + sheets$females), 90)
  expect_identical(sheets$flight[1:3], c(1L, 2L, 1L))
  expect_identical(is.na(sheets$deaths), sheets$flight == 2)
  expect_near(mean(log(50 * sheets$density / sheets$true_total), na.rm = TRUE), 0, 0.015)
  third <- data.frame(year = 2022, flight = "c", calves = 20, females = 90)
  joined <- quietly(update(other, data = third, sample = FALSE))$arguments$data
  expect_identical(joined$flight[joined$year == 2022], c("a", "b", "c"))
})

test_that("no animals are aged in a hunt that took too few", {
  data <- transform(simulated_herd, shot = 8, young = 1, old = 5)
  aged <- cbind(young, old) ~ multinomial(harvested(calf), harvested(adult))
  hunted <- short_fit(data, removals = calf + adult ~ shot, observed = c(caribou$observed, aged))
  sheet <- quietly(simulate(hunted, years = 2, scenario = list(shot = c(0, 12)), seed = 1))
  expect_identical(sheet$young + sheet$old, c(NA, 6))
})

designs <- data.frame(
  design = c("lean", "full"), collars = c(10, 200), count_every = c(0, 2), cost = c(5, 0)
)
planned <- function(...) {
  plan_monitoring(fit, designs, years = 4, costs = c(collars = 10, counts = 100), seed = 1, ...)
}
plan <- planned(effect = c(survival = -0.2), n = 12)

test_that("a plan's table follows from its studies and its prices", {
  table <- tidy(plan)
  studies <- subset(tidy(plan, "studies"), term == "survival")
  by_design <- function(x) as.vector(tapply(x, factor(studies$design, designs$design), mean))
  margins <- by_design(studies$conf.high - studies$conf.low) / 2
  expect_identical(table$term, rep(c("survival", "total in 2027"), each = 2))
  expect_identical(table$cost[1:2], c(405, 8200))
  expect_equal(table$power[1:2], by_design(studies$conf.high < 0))
  expect_equal(table$margin[1:2], margins)
  expect_equal(table$gain.per.cost[1:2], c(NA, (1 - margins[2] / margins[1]) / 7795))
  expect_gt(table$gain[2], 4 * table$gain.se[2])
  expect_near(by_design(studies$estimate)[2], -0.2, 0.06)
  expect_match(printed(plan), "survival goes from 0.8\\d+ to 0.6\\d+:.*Per 1,000 more")
  expect_no_match(printed(plan), "NA")
  expect_match(printed(plan), "In \"full\", more animals are collared")
  drawn <- plot(plan)
  expect_plot(drawn)
  expect_equal(drawn$data$estimate[1:2], 100 * table$power[1:2])
  expect_identical(drawn$labels$x, "Cost in 2024 to 2027")
})

test_that("a study's short refit agrees with a full fit of its sheet", {
  design <- list(collars = 40, count_every = 1)
  short <- plan_monitoring(fit, data.frame(design), years = 3, n = 3, seed = 5)
  sheets <- simulate(fit, 3, seed = 5, years = 3, design = design)
  for (study in 2:3) {
    own <- tidy(short, "studies")[study, ]
    rows <- sheets[sheets$sim == study, ]
    full <- glance(quietly(update(fit, data = rows)))
    expect_equal(own$truth, rows$true_total[3])
    expect_near(
      unlist(own[5:7]) / unlist(full[c("size", "size.low", "size.high")]), rep(1, 3), 0.04
    )
  }
})

test_that("studies are the same on any threads, and on a cluster", {
  run <- function(threads) {
    tidy(planned(effect = c(survival = 0.05), n = 4, threads = threads), "studies")
  }
  one <- run(1)
  expect_identical(run(2), one)
  local_cluster()
  expect_identical(run("future"), one)
})

test_that("a fitted effect can be stated, and untreated herds are controls", {
  stated <- planned(effect = c("survival:wolf_control" = -1), n = 2)
  expect_match(printed(stated), "= -1 on the logit scale, which takes survival.*speak against")
  herds <- rbind(cbind(simulated_herd, herd = "north"), cbind(simulated_herd, herd = "south"))
  pooled <- short_fit(herds, by = "herd", pool = TRUE)
  study <- function(...) {
    quietly(tidy(plan_monitoring(
      pooled, data.frame(collars = 300), c(survival = -0.3),
      n = 3, seed = 1, ...
    ), "studies"))
  }
  one <- study(treated = "south")
  expect_near(one$estimate[one$term == "survival"], rep(-0.3, 3), 0.12)
  expect_true(
    all(subset(study(), term != "survival")$truth < subset(one, term != "survival")$truth / 2)
  )
})

test_that("a refit knows of a hunt that the fit had no column for, and of collars yet to come", {
  hunted <- plan_monitoring(fit, data.frame(count_every = 0),
    years = 2, scenario = list(removals = c(adult = 25)), n = 4, seed = 1
  )
  expect_lt(max(tidy(hunted, "studies")$estimate), 110)
  uncollared <- short_fit(transform(simulated_herd, deaths = NA, collar_days = NA))
  sheet <- quietly(simulate(uncollared, years = 1, design = list(collars = 20), seed = 1))
  expect_identical(sheet$collar_days, 20 * 365.25)
  expect_true(is.na(quietly(simulate(uncollared, years = 1))$deaths))
})

test_that("slips in designs and effects are refused", {
  tried <- function(designs, ...) plan_monitoring(fit, data.frame(designs), n = 2, ...)
  expect_refusal(tried(list(colars = 9)), "Did you mean collars")
  expect_refusal(tried(list(count_cv = 15)), "give 0.1")
  expect_refusal(tried(list(count_every = 0.5)), "whole")
  expect_refusal(tried(list(collars = 9), c(survival = 0.9)), "cannot change by 0.9")
  expect_refusal(tried(list(collars = 9), 0.05), "name each rate")
  expect_refusal(tried(list(collars = 9), costs = c(flights = 1)), "collars, classified, counts")
  expect_refusal(simulate(fit, design = list(collars = 9)), "years")
})

row <- data.frame(
  year = 2024, wolf_control = 1, estimate = 160, se = 20, deaths = 3, collar_days = 9000,
  calves = 28, females = 85
)

test_that("a new row's year is named whatever the print options", {
  withr::local_options(scipen = -9)
  expect_message(update(fit, data = row, sample = FALSE), "Added 2024")
})

test_that("a new row is added, and is held against the old fit's forecast", {
  expect_message(new <- update(fit, data = row), "Added 2024")
  whole <- update(fit, data = rbind(simulated_herd[names(row)], row))
  expect_identical(tidy(new), tidy(whole))
  expect_identical(new$update, whole$update)
  foreseen <- tidy(new, "foreseen")
  expect_identical(foreseen$observed, c(3, 28, 160))
  design <- list(collar_days = 9000, classified = 85, count_cv = 1 / 8, count_every = 1)
  sheets <- simulate(fit, 4000, 1, years = 1, design = design)
  expect_equal(
    c(foreseen$conf.low[3], foreseen$conf.high[3]), quantile(sheets$estimate, c(0.025, 0.975)),
    tolerance = 0.03, ignore_attr = TRUE
  )
  expect_near(foreseen$p.value[2], 2 * mean(sheets$calves >= 28, na.rm = TRUE), 0.07)
  changes <- tidy(new, "changes")
  expect_equal(changes$before[is.na(changes$year)], tidy(fit)$estimate)
  expect_equal(changes$before[changes$year %in% 2023], glance(fit)$size)
  expect_equal(changes$estimate[changes$year %in% 2024], glance(new)$size)
  expect_match(printed(new), "^New data for 2024. The old fit foresaw them.*total in 2023")
  expect_refusal(tidy(fit, "foreseen"), "update")
})

test_that("a surprise is named: in a new value, a corrected one, or a run of years", {
  verdict <- function(data) printed(quietly(update(fit, data = data)))
  expect_match(verdict(transform(row, deaths = 40)), "NOT foreseen: deaths in 2024\\.")
  recount <- data.frame(year = 2023, estimate = 60, se = 6)
  expect_match(verdict(recount), "NOT foreseen: estimate in 2023")
  expect_match(verdict(transform(row, estimate = 400, se = NA)), "2024. With no error given")
  run <- transform(row[rep(1, 5), ], year = 2024:2028, estimate = NA, se = NA, deaths = 11)
  expect_match(verdict(run), "NOT foreseen: deaths over all those years")
})

test_that("rows are added or replace the sheet, as the help says", {
  sheet <- function(data) quietly(update(fit, data = data, sample = FALSE))$arguments$data
  late <- sheet(
    data.frame(Year = 2023:2024, deaths = 4:5, collar_days = 9000, wolf_control = c(NA, 1))
  )
  expect_equal(late$year, 2008:2024)
  expect_equal(late$deaths[16:17], 4:5)
  expect_equal(late$estimate[16:17], c(simulated_herd$estimate[16], NA))
  expect_equal(sheet(simulated_herd[11:16, ])$year, 2018:2023)
  expect_equal(sheet(rbind(simulated_herd[-1, names(row)], row))$year, 2009:2024)
  expect_warning(suppressMessages(update(fit, data = row[-(3:4)], sample = FALSE)), "no estimate")
  expect_refusal(update(fit, data = rbind(row, row)), "twice")
  corrected <- sheet(data.frame(year = 2012, deaths = 9))
  expect_equal(corrected$deaths[order(corrected$year)], replace(simulated_herd$deaths, 5, 9))
  expect_equal(sheet(rbind(row, NA))$year, 2008:2024)
  expect_equal(sheet(simulated_herd[16, ]), fit$arguments$data, ignore_attr = TRUE)
  checked <- function(data) suppressMessages(update(fit, data = data, sample = FALSE))
  expect_warning(
    suppressWarnings(checked(transform(row, year = 2014)), "predation_slip"), "Is its year right"
  )
  other <- transform(simulated_herd[1:5, ], deaths = deaths + 1)
  expect_warning(checked(other), "leave out 2013 to 2023")
  expect_warning(
    checked(transform(simulated_herd, estimate = replace(estimate, 1:9, NA))),
    "leave out estimate in"
  )
  expect_refusal(checked(transform(row, estimate = "16o")), "row 1")
  expect_refusal(checked(simulate(fit, 2, years = 1)), "sim == 1")
})
