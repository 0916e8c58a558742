# Wolves and moose, beside the same model in JAGS. The figure is CPU seconds for 1,000 effective
# draws of the worst parameter, with warm-up.
source("inst/benchmarks/timing.R")
source("inst/validation/community-models.R")
source("inst/validation/community-jags.R")

case <- pair_case()
fit <- case$fit()
cull <- list(none = list(), cull = list(shares = list(wolves = 0.4)))
times <- seconds(case$fit(), forecast(fit, scenarios = cull), predation_curve(fit))
jobs <- c(paste0(case$name, ": the fit"), "  its forecast", "  its predation curve")
cat(sprintf("%-52s %9.3g s\n", jobs, times), sep = "")

if (requireNamespace("rjags", quietly = TRUE)) {
  ours <- tidy(fit)
  peer <- system.time(draws <- community_jags_draws(case, ours$term, 30000, 5))
  cpu <- system.time(fits <- lapply(1:5, function(seed) case$fit(seed = seed, threads = 1)))
  ess <- c(
    sum(vapply(fits, function(fit) min(tidy(fit)$ess), 0)),
    min(apply(draws, 3, posterior::ess_bulk))
  )
  report("1,000 effective draws, CPU time", "JAGS", 1000 * c(sum(cpu[1:2]), sum(peer[1:2])) / ess)

  # A race is fair only between fits of one model.
  gap <- max(abs(apply(draws, 3, mean) - ours$estimate) / ours$std.error)
  cat(sprintf("  its means are within %.2f SD of ours\n", gap))
  stopifnot(gap < 0.25)
}
