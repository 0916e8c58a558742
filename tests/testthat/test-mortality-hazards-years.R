# A row of `cells` is a herd in a year. Each death is replaced at once, so that 100 animals are
# always at risk in each, and the Cox model is the Poisson regression of `deaths`.
replaced <- function(cells) {
  days <- split(seq_len(sum(cells$deaths)), rep(seq_len(nrow(cells)), cells$deaths))
  rows <- do.call(rbind, lapply(seq_len(nrow(cells)), function(k) {
    data.frame(
      cells[k, names(cells) != "deaths", drop = FALSE],
      entry = c(0, days[[k]], rep(0, 99)), exit = c(days[[k]], rep(365, 100)),
      fate = rep(c("wolf", "alive"), c(cells$deaths[k], 100)), row.names = NULL
    )
  }))
  rows$mass <- seq_len(nrow(rows)) %% 7
  rows
}
fit_to <- function(right, rows) {
  cause_hazards(stats::as.formula(paste("collar(entry, exit, fate, 'alive') ~", right)), rows)
}
logs <- function(fit, ...) tidy(fit, exponentiate = FALSE, ...)
# The same fit by one who does not know the years.
without_years <- function(right, rows) {
  fit_to(gsub("year", "cohort", right), setNames(rows, sub("^year$", "cohort", names(rows))))
}
printed <- function(fit) paste(trimws(capture.output(print(fit))), collapse = " ")

six <- data.frame(year = 2001:2006, snow = rep(0:1, 3), deaths = c(10, 40, 20, 5, 30, 15))
rows <- replaced(six)
fit <- fit_to("snow", rows)
plain <- without_years("snow", rows)

herds <- expand.grid(year = 2001:2006, herd = c("a", "b"))
herds$deaths <- c(10, 40, 20, 8, 30, 15, 25, 22, 6, 12, 45, 7)
herds$wolves <- c(0, 1, 0, 1, 0, 1, 1, 0, 1, 0, 1, 0)
herds$after <- herds$year > 2003
herd_rows <- replaced(herds)

test_that("with years of one size, a yearly term has quasi-Poisson errors, and t on the years", {
  # Each year expects 20 deaths, so X2 = (100 + 400 + 0 + 225 + 100 + 25) / 20 = 42.5, on 4 df.
  # The model's variance is 1 / 60 + 1 / 60.
  variance <- vcov(plain)[1] + (42.5 / 4 - 1) / 30
  expect_equal(vcov(fit)[1], variance)
  expect_near(confint(fit), c(-1, 1) * qt(0.975, 4) * sqrt(variance), 1e-7)
  expect_near(confint(fit, level = 0.8), c(-1, 1) * qt(0.9, 4) * sqrt(variance), 1e-7)
  expect_equal(logLik(fit), logLik(plain))
  expect_match(printed(fit), "snow is judged on 6 years.*AICc counts deaths")
})

test_that("the P value is the level at which a limit reaches no effect", {
  sloped <- fit_to("year", rows)
  p <- tidy(sloped)$p.value
  expect_gt(p, tidy(without_years("year", rows))$p.value)
  expect_near(min(abs(confint(sloped, level = 1 - p))), 0, 1e-9)
})

test_that("years that vary less than chance leave the limits as they were", {
  even <- replaced(transform(six, deaths = c(20, 30, 21, 29, 19, 31)))
  expect_equal(tidy(fit_to("snow", even)), tidy(without_years("snow", even)))
})

test_that("the information of the years is that of coxph(), with ties and late entry", {
  rows$exit <- 30 * ceiling(rows$exit / 30)
  dead <- rows$fate == "wolf"
  x <- cbind(rows$mass - 3)
  year <- rows$year - 2000
  theirs <- survival::coxph(
    survival::Surv(entry, exit, dead) ~ x + factor(year - 2000), rows,
    init = c(0.1, double(5)), iter.max = 0
  )
  ours <- cell_information(rows, dead, x, exp(0.1 * drop(x)), year)
  expect_equal(ours$information[-2, -2], solve(theirs$var))
  expect_equal(ours$score, drop(rowsum(residuals(theirs), year)))
})

test_that("a prediction allows for the years as the ratio does", {
  at <- data.frame(snow = 1)
  ours <- predict(fit, at, 10)[1, ]
  theirs <- predict(plain, at, 10)[1, ]
  expect_equal(ours$estimate, theirs$estimate)
  # The log hazard is the mean of three years, each with a variance of (42.5 / 4 - 1) / 20.
  slope <- ours$estimate * log(ours$estimate)
  expect_equal(ours$std.error^2 - theirs$std.error^2, slope^2 * (42.5 / 4 - 1) / 60)

  ours <- predict(fit, at)[1, ]
  se <- ours$std.error / abs(ours$estimate * log(ours$estimate))
  expect_lt(ours$conf.low, ours$estimate^exp(qnorm(0.975) * se) - 0.05)
  expect_equal(plot(fit)$data$conf.high, log10(tidy(fit)$conf.high))
})

test_that("a covariate by herd and year is judged on the herds within years", {
  # Each year has one herd with wolves, so years cancel.
  by_herd <- fit_to("factor(year) + wolves", herd_rows)
  as_was <- without_years("factor(year) + wolves", herd_rows)
  counts <- glm(deaths ~ factor(year) + wolves, quasipoisson, herds)
  excess <- vcov(counts)[7, 7] * (1 - 1 / summary(counts)$dispersion)
  # Years of unequal size: with h the sum of their squared shares of the deaths, the variance added
  # is (X2 - 5) V h / (1 - h), where quasi-likelihood adds (X2 - 5) V / 5.
  h <- sum((rowsum(herds$deaths, herds$year) / 240)^2)
  excess <- excess * 5 * h / (1 - h)
  expect_near(vcov(by_herd)[6, 6] - vcov(as_was)[6, 6], excess, 1e-5)
  expect_equal(tidy(by_herd)[1:5, -2], tidy(as_was)[1:5, -2])
  expect_match(printed(by_herd), "wolves is judged on 6 years and 12 groups")
})

test_that("herds are found when numbered, and in an interaction", {
  named <- tidy(fit_to("wolves", herd_rows))
  expect_equal(tidy(fit_to("wolves", transform(herd_rows, herd = as.integer(herd)))), named)
  expect_gt(named$std.error, 1.5 * tidy(without_years("wolves", herd_rows))$std.error)
  expect_gt(
    tidy(fit_to("herd * after", herd_rows))$std.error[3],
    1.5 * tidy(without_years("herd * after", herd_rows))$std.error[3]
  )
})

test_that("models with no yearly term are judged on the deaths", {
  # The herd can be told from the year and its snow, but does not change by year.
  herd_rows$snow <- c(31, 44, 27, 50, 38, 62, 44, 35, 56, 21, 27, 48)[rep(1:12, herds$deaths + 100)]
  herd_rows$wolves <- NULL
  herd_rows$born <- 1995 + herd_rows$mass
  herd_rows$years_old <- herd_rows$year - herd_rows$born
  for (right in c("herd + mass", "factor(year) + mass", "years_old")) {
    ours <- fit_to(right, herd_rows)
    theirs <- without_years(sub("years_old", "I(year - born)", right), herd_rows)
    expect_equal(tidy(ours)[-2], tidy(theirs)[-2])
    expect_no_match(printed(ours), "judged")
  }
  herd_rows$age <- herd_rows$years_old
  herd_rows$old <- herd_rows$age > 6
  expect_equal(tidy(fit_to("old", herd_rows)), tidy(without_years("old", herd_rows)))
})

test_that("what stays with an animal is not yearly, whatever else is in the sheet", {
  herd_rows$id <- paste(herd_rows$herd, sequence(herds$deaths + 100), herd_rows$fate)
  herd_rows$id[herd_rows$fate == "wolf"] <- which(herd_rows$fate == "wolf")
  start <- 365 * (herd_rows$year - 2001)
  pieces <- transform(herd_rows, entry = entry + start, exit = exit + start)
  by_herd <- cause_hazards(collar(entry, exit, fate, "alive", id = id) ~ herd, pieces)
  expect_no_match(printed(by_herd), "judged")
})

test_that("with no years to spare, there is a warning", {
  two <- rows[rows$year <= 2002, ]
  expect_warning(
    both <- fit_to("snow", two), "snow cannot be told from other differences between these 2 years",
    class = "predation_few_years"
  )
  expect_match(printed(both), "cannot be told")
  expect_no_warning(fit_to("factor(year)", two))
  square <- herd_rows[herd_rows$year %in% 2003:2004, ]
  expect_warning(fit_to("herd * after", square), "herd b:afterTRUE cannot be told")
})

test_that("a cause that falls on one side of a yearly term leaves the others judged", {
  rows$fate[which(rows$fate == "wolf" & rows$snow == 1)[10 * 1:6]] <- "bear"
  expect_warning(sparse <- fit_to("snow + year", rows), "one side of snow")
  expect_match(printed(sparse), "year are judged on 6 years.*infinity for snow has a limit")
  expect_false(anyNA(tidy(sparse)$conf.low))
  expect_false(anyNA(predict(sparse, data.frame(snow = 1, year = 2003))))
})

test_that("a saved fit with no allowance for years keeps its numbers", {
  fit$fits$wolf$years <- NULL
  expect_equal(tidy(fit), tidy(plain))
  expect_equal(predict(fit), predict(plain))
})

test_that("a table of AICc says that it overrates a yearly term, if the years differ", {
  expect_warning(aicc_table(snow = fit, mass = fit_to("mass", rows)), "counts deaths and not years")
  alike <- replaced(transform(six, deaths = c(10, 20, 11, 21, 9, 19)))
  expect_silent(aicc_table(snow = fit_to("snow", alike), mass = fit_to("mass", alike)))
})

test_that("the years are found under another name, and behind one mistyped cell", {
  for (name in c("Year", "winter")) {
    expect_equal(tidy(fit_to("snow", setNames(rows, sub("^year$", name, names(rows))))), tidy(fit))
  }
  mistyped <- fit_to("snow", transform(rows, snow = replace(snow, 20, 0.01)))
  expect_equal(vcov(mistyped), vcov(fit), tolerance = 0.01)
  joined <- cause_hazards(
    collar(entry, exit, fate, "alive") ~ snow, rows[names(rows) != "snow"],
    yearly = six[c("year", "snow")]
  )
  expect_equal(tidy(joined), tidy(fit))
})
