skip_on_cran()

# With a known error, a normal mean has forecasts in closed form.
index <- data.frame(year = 1:9, y = c(0.9, 2.1, 1.2, 0.4, 1.8, 1.1, 2.6, 0.2, 1.4), se = 0.7)
mean_fit <- function(prior, data = index, ...) {
  fit_population(
    stage_model(n ~ n), prior, data, ...,
    observed = y ~ normal(level, se), initial = 1e4, seed = 1
  )
}
exact_scores <- function(mean, sd, years = 5:9) {
  vapply(years, function(t) {
    variance <- 1 / (1 / sd^2 + (t - 1) / 0.49)
    centre <- variance * (mean / sd^2 + sum(index$y[seq_len(t - 1)]) / 0.49)
    dnorm(index$y[t], centre, sqrt(variance + 0.49), log = TRUE)
  }, 0)
}
fits <- list(
  firm = quietly(mean_fit(level ~ normal(0, 0.3))), vague = mean_fit(level ~ normal(0, 3))
)
ranking <- rank_hypotheses(fits)

test_that("scores are the log densities of forecasts from earlier years alone", {
  vague <- exact_scores(0, 3)
  firm <- exact_scores(0, 0.3)
  expect_identical(ranking$model, c("vague", "firm"))
  expect_near(tidy(ranking, "years")$score, c(vague, firm), 0.08)
  expect_near(ranking$delta, c(0, sum(vague - firm)), 0.15)
  expect_near(ranking$std.error, c(0, sqrt(5) * sd(vague - firm)), 0.15)
  expect_match(printed(ranking), "forecasts of 5 to 9.*\"vague\" forecast best, but its lead over")
  expect_false(glance(ranking)$clear)
  chosen <- rank_hypotheses(fits, years = c(3, 4, 8))
  expect_near(chosen$score[chosen$model == "vague"], sum(exact_scores(0, 3, c(3, 4, 8))), 0.1)
})

test_that("the plot adds up each year's gap", {
  plot <- plot(ranking)
  expect_equal(plot$data$total[c(5, 10)], -ranking$delta)
  expect_identical(plot$labels$x, "Year forecast")
})

test_that("the README's treatment beats none, and its first year is not scored", {
  nothing <- update(example_fit(), effects = list(survival ~ (1 | year), recruitment ~ (1 | year)))
  ranking <- rank_hypotheses(list(nothing = nothing, control = example_fit()), years = 2016:2022)
  expect_identical(ranking$model, c("control", "nothing"))
  expect_identical(ranking$n, c(6L, 6L))
  expect_match(printed(ranking), "no score for 2016")
})

test_that("pooled herds and herds apart are scored on the same years, though one starts late", {
  herds <- rbind(cbind(index, herd = "a"), cbind(index[6:9, ], herd = "b"))
  apart <- mean_fit(level ~ normal(0, 3), herds, by = "herd")
  years <- tidy(rank_hypotheses(list(apart = apart, pooled = update(apart, pool = TRUE))), "years")
  late <- dnorm(2.6, 1.1 * 9 / 9.49, sqrt(9 * 0.49 / 9.49 + 0.49), log = TRUE)
  expect_near(
    years$score[years$model == "apart"][1:3], exact_scores(0, 3, 5:7) + c(0, 0, late), 0.15
  )
})

test_that("fits that cannot be compared are refused", {
  other <- mean_fit(level ~ normal(0, 3), transform(index, y = replace(y, 4, 1)))
  expect_refusal(rank_hypotheses(list(a = fits$firm, b = other)), "differs in y in 4")
  expect_refusal(
    rank_hypotheses(list(a = fits$firm, b = example_fit())), "no observations in common"
  )
  least <- quietly(update(fits$vague, observed = list(y ~ at_least(n), se ~ normal(level, 1))))
  expect_refusal(rank_hypotheses(list(a = fits$firm, b = least)), "no observations in common")
  expect_refusal(rank_hypotheses(fits["firm"]), "two fits or more")
  expect_refusal(rank_hypotheses(c(fits, list(c = serrouya_2015()))), "fit_population")
  expect_refusal(rank_hypotheses(fits, years = 1:3), "three or more of 2 to 9")
})
