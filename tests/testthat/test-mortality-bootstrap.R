sheet <- simulate_collars(
  dall_sheep, c(lamb = 150, old = 100),
  years = 2, capture_days = 40, unknown = 0.1, seed = 1
)
pieces <- split_histories(collar(captured, last_seen, fate, "alive", id = id), sheet, "06-01")

# The rows of the animals that a replicate draws, as new animals.
resampled_pieces <- function(replicate) {
  chance <- random_uniforms(replicate, 250, 1L, "animals")[replicate, ]
  drawn <- sheet$id[1 + c(floor(150 * chance[1:150]), 150 + floor(100 * chance[151:250]))]
  do.call(rbind, lapply(1:250, function(k) transform(pieces[pieces$id == drawn[k], ], id = k)))
}

test_that("a replicate is the estimate for its resampled animals, for both estimators", {
  again <- resampled_pieces(19)
  steps <- function(data) cause_mortality(~stage, data, unknown_as = "share")
  replicates <- bootstrap_mortality(steps(pieces), c(100, 365), n = 20, seed = 1)$replicates
  expect_equal(replicates[19, ], tidy(steps(again), c(100, 365))$estimate, tolerance = 1e-12)
  months <- function(data) heisey_fuller(~stage, data, year_start = "06-01")
  replicates <- bootstrap_mortality(months(pieces), n = 20, seed = 1)$replicates
  expect_equal(replicates[19, ], all_rates(months(again), 0.95)$estimate, tolerance = 1e-12)
})

test_that("bootstrap errors are near the analytic ones, whatever the threads", {
  for (fit in list(cause_mortality(~stage, pieces), heisey_fuller(~stage, pieces))) {
    resampled <- bootstrap_mortality(fit, n = 3000, seed = 2, threads = 1)
    expect_near(tidy(resampled)$std.error, sqrt(diag(vcov(fit))), 0.003)
    expect_identical(bootstrap_mortality(fit, n = 3000, seed = 2, threads = 2), resampled)
    expect_output(print(resampled), "3,000 replicates of 250 animals")
    expect_plot(plot(resampled))
  }
})

test_that("replicates with no estimate are counted", {
  fit <- heisey_fuller(collar(0, c(365, 100, 100), c("alive", "wolf", "alive"), "alive") ~ 1)
  expect_warning(resampled <- bootstrap_mortality(fit, seed = 1), "gave no estimate")
  expect_near(tidy(resampled)$replicates[1] / 1000, 1 - (2 / 3)^3, 0.05)
  expect_refusal(
    bootstrap_mortality(heisey_fuller(death_counts("a", 30, 90, wolf = 1) ~ 1)), "no animals"
  )
})

test_that("with no censoring, a difference is that of two proportions", {
  data <- data.frame(
    group = rep(c("a", "b"), each = 100), dead = rep(c(1, 0, 1, 0), c(20, 80, 35, 65))
  )
  fit <- cause_mortality(collar(0, 2 - dead, dead, censored = 0) ~ group, data)
  comparison <- compare_groups(fit)
  wald <- tidy(comparison)[2, ]
  se <- sqrt((0.2 * 0.8 + 0.35 * 0.65) / 100)
  expect_equal(c(wald$estimate, wald$std.error, wald$p.value), c(0.15, se, 2 * pnorm(-0.15 / se)))
  resampled <- tidy(
    compare_groups(bootstrap_mortality(fit, n = 5000, seed = 1), reference = "b")
  )[2, ]
  expect_near(c(resampled$conf.high, resampled$conf.low), -c(wald$conf.low, wald$conf.high), 0.012)
  expect_near(resampled$p.value, wald$p.value, 0.01)
  expect_snapshot(comparison)
  expect_plot(plot(comparison))
  expect_refusal(compare_groups(cause_mortality(~1, pieces)), "only one group")
})
