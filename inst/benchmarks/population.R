# fit_population() at several sizes, and forecast() beside a vectorised R loop.
source("inst/benchmarks/timing.R")
source("inst/validation/population-models.R")

set.seed(1)
herd <- benchmark_herd()
fit <- fit_caribou(herd, initial = c(15, 100))
cat(sprintf("%-52s %9.3g s\n", "One herd's default fit", seconds(fit_caribou(herd))))

# The same three rivals and two shams, as a user would fit them.
check_by_hand <- function() {
  rivals <- c("year + (1 | year)", "ar1(year)", "log(calf + adult) + (1 | year)")
  for (terms in paste("wolf_control +", rivals)) {
    effects <- lapply(c("survival", "recruitment"), reformulate, termlabels = terms)
    suppressWarnings(tidy(update(fit, effects = effects), "effects"))
  }
  early <- herd[cumsum(herd$wolf_control) == 0, ]
  for (start in quantile(early$year, 1:2 / 3)) {
    early$wolf_control <- as.double(early$year >= start)
    suppressWarnings(tidy(update(fit, data = early), "effects"))
  }
}
report("Checking its effect", "a loop over update()", seconds(check_effect(fit), check_by_hand()))

# The cost of one chain's gradient, from runs of four chains with a fixed number of them.
gradient_seconds <- function(years, herds) {
  data <- do.call(rbind, lapply(seq_len(herds), function(herd) {
    cbind(simulate_caribou(c(0.86, 0.16, 0, 0, 0.1, 0.1), c(900, 6000), rep_len(0:1, years)), herd)
  }))
  small <- suppressWarnings(fit_caribou(data, by = "herd", pool = TRUE, chains = 1, draws = 10))
  inside <- asNamespace("predation")
  target <- inside$population_target(small$units[[1]], small$spec, 1L)
  chains <- inside$first_chains(target, small$units[[1]], list(chains = 4, seed = 1L))
  chains$step[] <- 1e-6
  seconds(inside$call_sampler(target, chains, 40, depth = 7)) / (4 * 40 * 127)
}
for (size in list(c(20, 1), c(200, 1), c(20, 10))) {
  job <- sprintf("A gradient: %d years, %d herds", size[1], size[2])
  cat(sprintf("%-52s %9.3g s\n", job, gradient_seconds(size[1], size[2])))
}

# Ten pooled herds of 20 years, with a factor on survival.
herds <- do.call(rbind, lapply(1:10, function(herd) {
  cbind(simulate_caribou(c(0.87, 0.15, 0, 0, 0.3, 0.15), c(60, 400), rep(0, 20)), herd)
}))
for (levels in c(3, 30, 197)) {
  herds$zone <- factor(seq_len(nrow(herds)) %% levels)
  took <- system.time(
    zoned <- fit_caribou(herds, effects = survival ~ zone, by = "herd", pool = TRUE, threads = 1)
  )
  job <- sprintf("A factor of %d levels, %d parameters, CPU time", levels, nrow(tidy(zoned)))
  cat(sprintf("%-52s %9.3g s\n", job, sum(took[1:2])))
}

schedules <- lapply(c(a = 0, b = 5, c = 10, d = 20, e = 30), function(years) 1 * (1:50 <= years))
scenarios <- lapply(schedules, function(schedule) list(wolf_control = schedule))
draws <- as.data.frame(posterior::as_draws_df(fit))[rep_len(1:4000, 10000), ]

# The same yearly medians and limits, for the two stages, the two rates and the total.
forecast_in_r <- function(schedule) {
  females <- rep(70, 10000)
  vapply(schedule, function(treated) {
    noise <- matrix(rnorm(20000), ncol = 2) * draws[5:6]
    survival <- plogis(qlogis(draws$survival) + treated * draws[[3]] + noise[[1]])
    recruitment <- draws$recruitment * exp(treated * draws[[4]] + noise[[2]])
    calves <- rpois(10000, recruitment * survival * females)
    adults <- rbinom(10000, females, survival)
    females <<- calves + adults
    terms <- list(calves, adults, survival, recruitment, 2 * calves + adults / 0.65)
    vapply(terms, quantile, double(3), c(0.5, 0.025, 0.975), names = FALSE)
  }, double(15))
}
report("10,000 paths of 50 years, 5 scenarios, 2 threads", "vectorised R", seconds(
  suppressWarnings(forecast(fit, 50, scenarios, n = 10000, seed = 1)),
  lapply(schedules, forecast_in_r)
))
