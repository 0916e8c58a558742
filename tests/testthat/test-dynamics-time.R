wolves <- messier_1994(13044, 17000)
moose <- function(..., recruitment = 0.45, numerical = wolves$numerical) {
  harvest_model(14000, recruitment, 0.5, 0.05, wolves$functional, numerical, ...)
}

test_that("a sustainable harvest uses the predators that were counted", {
  harvest <- function(count) tidy(sustainable_harvest(moose(predators = count), 14000))$harvest
  expect_equal(round(c(harvest(50), harvest(500))), c(2145, -598))
  steady <- tidy(simulate(moose(predators = 50, harvest = harvest(50)), years = 3))
  expect_equal(steady$prey, rep(14000, 4))
})

test_that("the greatest harvest is a maximum, or is said not to exist", {
  endless <- sustainable_harvest(moose(recruitment = 0.9))
  expect_equal(glance(endless)$max.harvest, c(Inf, Inf))
  expect_output(print(endless), "no maximum")
  # With no predators the surplus is N (0.5 (1.5 - 0.1 log N) - 0.05), which peaks at log N = 13.
  limited <- sustainable_harvest(moose(recruitment = 1.5, recruitment_slope = -0.1, predators = 0))
  expect_equal(glance(limited)$prey[1], exp(13), tolerance = 1e-5)
})

test_that("gaps between counts of predators are filled as the user is told", {
  counts <- c(170, NA, 200, NA)
  expect_warning(moose(predators = counts), "numerical response.*interpolate")
  joined <- moose(predators = counts, gaps = "interpolate", numerical = NULL)
  expect_equal(tidy(simulate(joined))$predators, c(170, 185, 200, 200, 200))
  expect_equal(tidy(simulate(update(joined, predators = 9), years = 1))$predators, c(9, 9))
  expect_refusal(moose(predators = counts, numerical = NULL), "numerical")
})

test_that("every simulator takes calendar years", {
  counts <- data.frame(year = 2010:2013, prey = c(1000, 990, 970, 960))
  for (model in list(moose(), hoy_2021(), vucetich_2011())) {
    expect_refusal(rank_hypotheses(list(a = model), counts), "`start`")
    expect_refusal(calibrate(model, list(a = c(0, 1)), observed = counts), "`start`")
    usual <- tidy(simulate(model, 1, 1, years = 3))
    dated <- tidy(simulate(update(model, start = 2010), 1, 1, years = 3))
    expect_equal(dated, transform(usual, year = 2010:2013))
  }
  expect_refusal(calibrate(small_park(), list(v_max = c(1, 1e9)), observed = counts), "`start`")
  cull <- function(...) {
    simulate(small_park(start = 1995), years = 3, events = ipm_event(..., prey = 0.5))
  }
  expect_equal(tidy(cull(3, year = 1996)), tidy(cull(15)))
  expect_equal(tidy(cull(15))$year, c(rep(1995:1997, each = 12), 1998))
  expect_equal(range(plot(cull(15))$data$time), c(1995, 1998))
})

test_that("a calibration to a series has true errors, limits and a plot over time", {
  counts <- data.frame(year = 2011:2016, prey = c(1050, 980, 1100, 600, 1150, 1090))
  model <- vucetich_2011(start = 2010)
  fit <- calibrate(model, list(K = c(1000, 6000)), observed = counts)
  expect_equal(tidy(fit)$error, tidy(fit)$computed / counts$prey - 1)
  run <- function(size) {
    tidy(simulate(update(model, K = size), years = 6, stochastic = FALSE))$prey[-1]
  }
  slopes <- run(coef(fit)[[1]] + 0.5) - run(coef(fit)[[1]] - 0.5)
  line <- lm(counts$prey - run(coef(fit)[[1]]) ~ 0 + slopes)
  jackknife <- sqrt(sum((slopes * residuals(line) / (1 - hatvalues(line)))^2)) / sum(slopes^2)
  expect_equal(
    tidy(fit, "parameters")$std.error, max(sqrt(vcov(line)), jackknife),
    tolerance = 1e-3
  )
  picture <- plot(fit)
  expect_plot(picture)
  expect_equal(picture$data[c("x", "y")], data.frame(x = counts$year, y = counts$prey))
  expect_identical(picture$labels$y, "Prey")
})

test_that("no experiment has an interval of 0 to 0", {
  grid <- parameter_grid(vucetich_2011(), list(K = 2500), years = 5, seed = 1)
  expect_equal(tidy(grid, "prey.extinct")$conf.high, binom.test(0, 10)$conf.int[2])
  expect_identical(plot(grid, "prey.cv")$labels$y, "CV of prey")
})
