moose_in_r <- function(cows, lag = FALSE, wolves = rep(NA, 9), additive = function(n) 1) {
  harvest <- c(164, 250, 128, 46, 29, 27, 49, 27, 40)
  n <- 1650
  for (t in 1:9) {
    m <- n[c(t, max(t - lag, 1))] / 1100
    pack <- if (is.na(wolves[t])) 58.7 * (m[2] - 0.03) / (0.76 + m[2]) else wolves[t]
    kills <- 3.36 * m[1] / (0.46 + m[1]) * 3.65 * 0.71 * pack
    n[t + 1] <- n[t] * (1 + cows[t] * (1.25 - 0.13 * log(n[t])) - 0.024) - harvest[t] - kills *
      additive(n[t])
  }
  n
}

prey_of <- function(model, ...) tidy(stats::simulate(model, ...))$prey

test_that("the C loop agrees with a plain R transcription, under each option", {
  cows <- seq(0.48, 0.57, length.out = 9)
  model <- serrouya_2015(cow_fraction = cows)
  wolves <- c(NA, NA, 30, 25, NA, 20, NA, NA, NA)
  expect_near(prey_of(model), moose_in_r(cows), 1e-10)
  expect_near(prey_of(update(model, lag = TRUE)), moose_in_r(cows, lag = TRUE), 1e-10)
  counted <- update(model, predators = wolves, gaps = "response")
  expect_near(prey_of(counted), moose_in_r(cows, wolves = wolves), 1e-10)
  expect_near(
    prey_of(update(model, predation_compensation = "density", capacity = 1500)),
    moose_in_r(cows, additive = function(n) 1 - min(n / 1500, 1)), 1e-10
  )
})

test_that("the books balance, and a quota cannot take more than there are", {
  run <- simulate(update(serrouya_2015(), harvest = 400, harvest_rate = 0.1), years = 6)
  books <- tidy(run)
  expect_near(diff(books$prey), with(books, recruits - other_deaths - harvest - kills)[-7], 1e-10)
  expect_equal(books$harvest[1], 565)
  expect_equal(summary(run)$prey.extinct, books$year[books$prey == 0][1])
  expect_equal(summary(run)$capped, 1)
})

test_that("uncertainty lasts through a replicate, and variation changes yearly", {
  share <- function(...) {
    run <- tidy(simulate(update(serrouya_2015(), ...), 2e4, seed = 1, years = 1))
    matrix(run$other_deaths / run$prey / 0.024, 2)
  }
  lasting <- share(uncertainty = c(other_mortality = 0.3))
  expect_equal(lasting[1, ], lasting[2, ])
  expect_near(c(mean(lasting), sd(lasting)), c(1, 0.3), 0.01)
  expect_lt(abs(cor(t(share(variation = c(other_mortality = 0.3))))[1, 2]), 0.03)
  uncertain <- update(serrouya_2015(), uncertainty = c(prey = 0.1))
  expect_equal(prey_of(uncertain, stochastic = FALSE), prey_of(serrouya_2015()))
  expect_near(sd(matrix(prey_of(uncertain, 1e4, seed = 1), 10)[1, ]), 165, 5)
})

test_that("a sustainable harvest holds the prey steady, and the naive one does not", {
  model <- serrouya_2015(cow_fraction = 0.57)
  yields <- sustainable_harvest(model, prey = c(100, 700))
  table <- tidy(yields)
  at_700 <- function(quota) prey_of(update(model, prey = 700, harvest = quota), years = 5)
  expect_equal(at_700(table$harvest[2]), rep(700, 6))
  expect_true(all(diff(at_700(table$harvest_constant[2])) < 0))
  expect_equal(table$stable, c(FALSE, TRUE))
  expect_snapshot(sustainable_harvest(model))
  expect_plot(plot(yields))
})

test_that("hypotheses are ranked by lm()'s line and their squared errors", {
  models <- list(independent = serrouya_2015("density_independent"), depensatory = serrouya_2015())
  truth <- prey_of(models$depensatory)[-1]
  observed <- data.frame(
    year = 2004:2012, prey = truth + c(20, -35, 10, 40, -15, 5, -30, 25, -10), se = 25
  )
  ranking <- rank_hypotheses(models, observed, seed = 1)
  expect_equal(ranking$model[1], "depensatory")
  expect_equal(c(ranking$intercept[1], ranking$slope[1]), unname(coef(lm(observed$prey ~ truth))))
  expect_equal(ranking$rss[1], 5200)
  expect_equal(diff(ranking$AICc), 9 * diff(log(ranking$rss)))
  expect_near(ranking$rss.median[1], 5200 + 9 * 25^2, 1200)
  expect_output(print(ranking), "Median RSS")
  expect_plot(plot(ranking))
  expect_plot(plot(ranking, "trajectories"))
  expect_refusal(rank_hypotheses(models, transform(observed, year = year - 5)), "2003")
})
