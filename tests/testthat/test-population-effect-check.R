skip_on_cran()
check <- check_effect(example_fit())

test_that("the rivals are the fit itself, and the same fits that a user would write", {
  table <- tidy(check)
  expect_identical(table$rival, c("none", "trend", "runs", "density"))
  columns <- c("estimate", "conf.low", "conf.high", "probability")
  expect_equal(unlist(table[1, columns]), unlist(growth_effect(example_fit())[columns]))

  runs <- c(caribou$prior, lapply(c("survival", "recruitment"), function(rate) {
    as.formula(sprintf("ar1(%s) ~ beta(mean = 0.6, sd = 0.2)", rate))
  }))
  by_hand <- list(
    world_fit(simulated_herd, c("wolf_control", "year")),
    world_fit(simulated_herd, years = "ar1(year)", prior = runs),
    world_fit(simulated_herd, c("wolf_control", "log(calf + adult)"))
  )
  for (k in 1:3) {
    effect <- growth_effect(by_hand[[k]])[1, ]
    expect_near(
      unlist(table[k + 1, c("estimate", "std.error")]), c(effect$estimate, effect$std.error), 0.007
    )
  }
})

test_that("a sham is a fit to the untreated years alone", {
  shams <- tidy(check, "shams")
  expect_identical(shams$year, c(2013, 2011))
  early <- transform(subset(simulated_herd, year < 2016), wolf_control = as.double(year >= 2013))
  expect_near(shams$estimate[1], growth_effect(herd_fit(early))$estimate, 0.007)
})

test_that("a fall before the start is named, and the fit points to the check", {
  sizes <- term_row(example_fit(), "total", "years")
  fall <- 1 - sizes$estimate[sizes$year == 2016] / sizes$estimate[sizes$year == 2011]
  expect_near(check$effects[[1]]$falls$share, fall, 0.01)
  expect_match(
    printed(check), "wolf_control came after a fall of 4.%, from 2011 to 2016. Herds are often"
  )
  expect_match(printed(example_fit()), "run check_effect\\(\\) on this fit")
})

started <- rep(0:1, c(12, 8))
wobble <- withr::with_seed(1, rnorm(20, 0, 0.01))
checked <- function(log_growth, effects = growth ~ cull + (1 | year), ..., cull = started) {
  check_effect(counted_fit(exp(log_growth + wobble), effects, cull = cull, ...))
}

test_that("a step holds, whichever way it goes, and a trend does not", {
  rise <- expect_silent(checked(0.1 * started))
  expect_identical(glance(rise)[c("covariate", "holds", "fails", "after.fall")], data.frame(
    covariate = "cull", holds = TRUE, fails = "", after.fall = FALSE
  ))
  expect_match(printed(rise), "cull, 0 to 1: THE RISE HOLDS")
  expect_match(printed(checked(-0.1 * started)), "THE FALL HOLDS")

  trend <- checked(0.01 * (1:20 - 6))
  expect_gt(tidy(trend)$conf.low[1], 0)
  expect_false(glance(trend)$holds)
  expect_match(printed(trend), "THE RISE DOES NOT HOLD. It could be a steady trend")
  expect_match(printed(checked(0 * started)), "NO CLEAR EFFECT.*does not show that it did nothing")
})

test_that("a sham as large as the effect, or a refit that failed, keeps it from holding", {
  clear <- function(mean) mean + qnorm(ppoints(200), 0, 0.01)
  made <- function(sham, converged = TRUE, rival = 0.1) {
    effect <- check$effects[[1]]
    effect$rivals$draws <- lapply(c(0.1, rival, 0.1, 0.1), clear)
    effect$rivals$table$converged[3] <- converged
    effect$shams$draws <- list(clear(0), clear(sham))
    replace(check, "effects", list(list(effect)))
  }
  expect_true(glance(made(0.05))$holds)
  expect_match(printed(made(-0.05)), "HOLDS.*also shows a clear change, 50% as large")
  expect_no_match(printed(made(0.01)), "also shows")
  expect_true(glance(made(0, rival = 0.017))$holds)
  expect_identical(glance(made(0, rival = 0.016))$fails, "trend")
  expect_identical(glance(made(-0.11))$fails, "sham")
  expect_identical(glance(made(0, FALSE))$holds, NA)
  expect_match(printed(made(0, FALSE)), "^WARNING: These refits did not converge.*CANNOT BE JUDGED")
})

test_that("an effect whose sign was assumed cannot hold", {
  prior <- list(growth ~ lognormal(mean = 1, sd = 0.2), growth:cull ~ half_normal(0.3))
  expect_identical(glance(checked(0.1 * started, prior = prior))$fails, "prior")
})

test_that("labels, doses, lags and steps in the year are all checked", {
  growth <- 0.1 * started
  labelled <- checked(growth, cull = factor(c("pre", "control")[started + 1]))
  expect_identical(glance(labelled)[c("holds", "shams", "change")], data.frame(
    holds = TRUE, shams = 2L, change = "pre to control"
  ))
  dose <- started * c(20, 30, 25, 35)
  dosed <- checked(0.004 * dose, cull = dose)
  expect_true(glance(dosed)$holds)
  expect_true(all(tidy(dosed, "shams")$std.error > 1e-4))
  late <- checked(0.1 * c(0, started[-20]), growth ~ cull + lag(cull) + (1 | year))
  expect_identical(glance(late)$holds, c(FALSE, TRUE, TRUE))
  expect_identical(glance(checked(growth, growth ~ I(year > 12) + (1 | year)))$holds, TRUE)
})

test_that("herds that were fitted apart are each checked, if they were treated", {
  data <- in_world(2, subset(six_herds(true_effect, 2), herd <= 3))
  apart <- check_effect(quietly(world_fit(data, by = "herd")))
  expect_identical(glance(apart)$herd, 1:2)
  alone <- check_effect(quietly(world_fit(subset(data, herd == 2))))
  expect_equal(tidy(apart)$estimate[5:8], tidy(alone)$estimate)
  expect_match(printed(apart), "none is a control for another")
})

test_that("the plot shows the table, and what cannot be checked is refused", {
  plot <- plot(check)
  expect_equal(plot$data$estimate, c(tidy(check)$estimate, tidy(check, "shams")$estimate))
  expect_identical(levels(plot$data$panel), "wolf_control, 0 to 1:\nthe rise does not hold")
  expect_identical(plot$labels$x, "Change in growth (lambda)")
  expect_refusal(check_effect(short_fit(effects = survival ~ total)), "no effect to check")
  expect_refusal(
    check_effect(replace(example_fit(), "arguments", NULL)), "did not keep its arguments"
  )
})

test_that("shams and falls are found however the treatment is coded", {
  growth <- 0.1 * started - 0.06
  codings <- list(
    1 - started, ifelse(started == 1, 40, 2) + 1:20 %% 3,
    c("none", "ground", "aerial")[1 + started + (1:20 > 16)]
  )
  for (cull in codings) {
    verdict <- glance(checked(growth, cull = cull))
    expect_true(all(verdict$shams == 2 & verdict$after.fall))
  }
})

test_that("a sham of a dose is for the same change in it, and needs data on both sides", {
  growth <- 0.1 * started + 0.05 * (1:20 > 8)
  switched <- tidy(checked(growth), "shams")$estimate[1]
  dose <- started * c(20, 40)
  dosed <- tidy(checked(growth, cull = dose), "shams")$estimate[1]
  expect_near(dosed, switched * sd(dose) / 30, 0.002)

  fit <- counted_fit(exp(growth + wobble), growth ~ cull + (1 | year), cull = started)
  gappy <- update(fit, data = fit$arguments$data[-(9:11), ])
  expect_identical(tidy(check_effect(gappy), "shams")$year, 5)
})

test_that("free years and confounding are doubted, and free years face the runs like any other", {
  years <- withr::with_seed(4, rnorm(20, 0, 0.12))
  narrow <- growth ~ lognormal(mean = 1, sd = 0.04)
  free <- checked(years, growth ~ cull + free(year), prior = narrow)
  expect_match(printed(free), "only as sure as the prior for growth is narrow")
  expect_gt(tidy(free)$std.error[3], 2 * tidy(free)$std.error[1])

  both <- checked(0.1 * started, growth ~ cull + feed + (1 | year), feed = rep(0:1, c(11, 9)))
  expect_match(printed(both), "cull and feed are confounded")
})
