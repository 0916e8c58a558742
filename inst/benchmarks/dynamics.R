# Hoy et al.'s model with frequency-dependent selection, beside its equations as a plain R loop.
# Times are for one simulated year.
library(predation)
source(system.file("benchmarks", "timing.R", package = "predation"))

plain_r <- function(years) {
  ageing <- 0.95^8 * 0.05 / (1 - 0.95^8)
  size <- c(0.38, 1, 1)
  n <- 3500 * c(0.15, 0.65, 0.2)
  earlier <- 3500
  p <- 50
  walk <- 0
  out <- matrix(0, years, 7)
  for (year in seq_len(years)) {
    total <- sum(n)
    alpha <- c(0.925 - 3.067 * n[1] / total, 0, 0.527 - 0.666 * n[3] / total)
    alpha[2] <- max(1 - sum(alpha), 0)
    alpha <- alpha / sum(alpha)
    walk <- walk + stats::rnorm(1, 0, 0.02)
    if (abs(walk) > 0.09) walk <- sign(walk) * 0.18 - walk
    f <- min(max(1 / (2.9 + exp(-6.5 + 1.43e-3 * earlier)) + walk, 0.15), 0.4)
    grown <- c(
      f * (n[2] + 0.8 * n[3]), 0.65 * n[1] + (0.95 - ageing) * n[2], ageing * n[2] + 0.7 * n[3]
    )
    kills <- pmin(p * alpha * 0.45 * n / (p + alpha * 0.45 * 0.2 * size * n), grown)
    out[year, ] <- c(n, total, p, sum(kills) / p, sum(kills) / total)
    earlier <- total
    n <- grown - kills
    p <- p * (1 - 0.302 + 0.072 * sum(size * kills) / p)
  }
  out
}

model <- hoy_2021("nfd_calves")
ours <- function(nsim, ...) stats::simulate(model, nsim, 1, years = 200, ...)
set.seed(1)
report(
  "A year, in 100,000 runs kept as summaries, 2 threads", "plain R",
  seconds(ours(1e5, keep = "summary"), plain_r(200), runs = 9, repeats = c(1, 100)) / c(2e7, 200)
)
report(
  "A year, in 1,000 runs with all 21 columns kept", "plain R",
  seconds(ours(1e3), plain_r(200), runs = 9, repeats = c(5, 100), cpu = TRUE) / c(2e5, 200)
)
report_threads("200,000 runs as summaries, on two threads", function(share, threads) {
  model <- predation::hoy_2021("nfd_calves")
  stats::simulate(model, share * 2e5, 1, years = 200, keep = "summary", threads = threads)$nsim
})
report_memory("1,000,000 runs of 200 years, as summaries", {
  summary(simulate(hoy_2021("nfd_calves"), 1e6, 1, years = 200, keep = "summary"))
})
