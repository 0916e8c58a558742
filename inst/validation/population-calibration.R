# Simulation-based calibration (Talts et al. 2018): if the posterior is right, the rank of the true
# value among its draws is uniform. The same herds then test the forecasts.

calibration_prior <- data.frame(
  name = c("survival", "recruitment", "recruitment:wolf_control", "sd(recruitment)"),
  mean = c(0.85, 0.18, 0, 0.2), sd = c(0.04, 0.04, 0.3, 0.1),
  distribution = c("beta", "lognormal", "normal", "lognormal")
)

draw_lognormal <- function(mean, sd) draw_number(mean, sd^2)

# Every other herd is hunted. One that ran out of animals would have left other data, so
# drawing again does not bias the ranks.
calibration_study <- function(seed) {
  set.seed(seed, kind = "Mersenne-Twister")
  shot <- c(0, rep(4 * (seed %% 2), 14), rep(0, 5))
  repeat {
    truth <- c(
      rbeta(1, 66.884375, 11.803125), draw_lognormal(0.18, 0.04), rnorm(2, 0, c(1, 0.3)), rexp(1),
      draw_lognormal(0.2, 0.1)
    )
    data <- simulate_caribou(truth, c(25, 140), rep(0:1, c(8, 12)), shot)
    if (!is.null(data) && min(data$estimate[1:15], na.rm = TRUE) >= 1) break
  }
  fit <- suppressWarnings(fit_caribou(
    data[1:15, ],
    prior = calibration_prior,
    initial = c(25, 140), removals = adult ~ shot, seed = seed, threads = 1
  ))
  suppressWarnings({
    years <- posterior::as_draws_matrix(posterior::as_draws(fit, what = "years"))
    draws <- cbind(
      unclass(posterior::as_draws_matrix(fit)), unclass(years[, c("total[15]", "survival[8]")])
    )
    closed <- list(closed = list(removals = 0))
    paths <- tidy(forecast(fit, 5, closed, seed = seed, threads = 1), "paths")
    converged <- glance(fit)$converged
  })
  truth <- c(truth, data$true_total[15], data$true_survival[8])
  list(
    rank = colSums(draws[40 * 1:99, ] < rep(truth, each = 99)), converged = converged,
    ahead = mean(paths$size[paths$year == 20] < data$true_total[20]),
    doubted = any(grepl("does not fit|contradict", capture.output(print(fit))))
  )
}

run_part <- function() {
  studies <- on_workers(1:1200, calibration_study)
  part <- function(name) sapply(studies, `[[`, name)
  ranks <- part("rank")
  uniform <- apply(ranks, 1, function(rank) chisq.test(tabulate(rank %/% 10 + 1, 10))$p.value)
  covered <- function(level) 100 * mean(abs(part("ahead") - 0.5) < level / 2)
  tables <- list(
    ranks = data.frame(term = rownames(ranks), p.uniform = round(uniform, 3)),
    simulated = round(data.frame(
      herds = length(studies), converged = 100 * mean(part("converged")),
      doubted = 100 * mean(part("doubted")), covered.80 = covered(0.8), covered.95 = covered(0.95)
    ), 1)
  )
  # Three standard errors, and a 5% test shared among the terms.
  errors <- 100 * sqrt(c(0.16, 0.0475) / length(studies))
  nominal <- abs(c(covered(0.8) - 80, covered(0.95) - 95)) < 3 * errors
  list(tables = tables, passed = all(uniform > 0.05 / length(uniform)) && all(nominal))
}
