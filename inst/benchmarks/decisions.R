# Rules, searches and monitoring designs, beside vectorised R and plain loops.
library(predation)
source("inst/benchmarks/timing.R")
caribou <- do.call(fit_population, source("inst/examples/arguments.R")$value)
elk <- do.call(fit_population, source("inst/examples/elk.R")$value)

# The elk's paths under one rule, with the same chance and the same yearly limits. Small stages are
# not drawn in whole animals, and there is no table of options.
plain_rule <- function(k, draws, start, n = 10000, years = 50) {
  rows <- rep_len(seq_len(nrow(draws)), n)
  p <- draws[rows, ]
  x <- as.list(start[rows, ])
  snow <- drop(scale(na.omit(predation::simulated_elk$snow), scale = FALSE))
  chance <- function(mean, variance) {
    mean <- mean + 1e-9
    spread <- log1p(variance / mean^2) + 0.02^2
    mean * exp(sqrt(spread) * rnorm(n) - spread / 2)
  }
  survivors <- function(number, s) chance(number * s, number * s * (1 - s))
  limits <- vector("list", years)
  for (year in seq_len(years)) {
    births <- plogis(qlogis(p$births) + rnorm(n, 0, p$`sd(births)`))
    s_calf <- plogis(qlogis(p$s_calf) + p$`s_calf:snow` * sample(snow, n, TRUE))
    quota <- k * pmax(Reduce(`+`, x) * rlnorm(n, 0, sqrt(log(1.01))) - 1200, 0)
    calves <- births * p$s_cow * x$cow
    x <- list(
      calf = chance(calves, calves), yearling_f = survivors(x$calf, s_calf / 2),
      yearling_m = survivors(x$calf, s_calf / 2), cow = survivors(x$yearling_f + x$cow, p$s_cow),
      bull = survivors(x$yearling_m + x$bull, p$s_bull)
    )
    harvest <- pmin(quota, x$calf + x$yearling_f + x$cow)
    x[c(1, 2, 4)] <- lapply(x[c(1, 2, 4)], `*`, 1 - harvest / (x$calf + x$yearling_f + x$cow))
    bulls <- 0.25 * (x$yearling_m + x$bull)
    x[c(3, 5)] <- lapply(x[c(3, 5)], `*`, 0.75)
    sums <- list(x$yearling_f + x$cow, x$yearling_m + x$bull, Reduce(`+`, x), harvest + bulls)
    terms <- c(x, sums, list(births, s_calf, p$s_cow, p$s_bull, harvest, bulls))
    limits[[year]] <- vapply(terms, quantile, double(3), c(0.5, 0.025, 0.975))
  }
  limits[[years]][, 8]
}

slopes <- 1:5 / 10
rules <- lapply(slopes, function(k) {
  list(antlerless ~ k * pmax(counted(total, cv = 0.1) - 1200, 0), shares = list(males = 0.25))
})
draws <- as.data.frame(posterior::as_draws_df(elk))
start <- as.data.frame(posterior::as_draws_df(elk, "years"))
stages <- c("calf", "yearling_f", "yearling_m", "cow", "bull")
start <- setNames(start[paste0(stages, "[2024]")], stages)
ruled <- function(threads) {
  suppressWarnings(forecast(elk, 50, rules, threshold = 1000, n = 10000, threads = threads))
}
times <- seconds(ruled(2), ruled(1), lapply(slopes, plain_rule, draws, start), runs = 3)
report("Elk: 10,000 paths, 50 years, 5 rules, 2 threads", "vectorised R", times[-2])
report("  on one thread", "vectorised R", times[-1])
ours <- unlist(glance(ruled(2))[3, c("size", "size.low", "size.high")])
cat(
  "  last size under the third rule:", round(ours), "against",
  round(plain_rule(0.3, draws, start)), "\n"
)

# The peer tries every length, as one forecast of them all.
for (years in c(25, 100, 400)) {
  every <- lapply(0:years, function(k) list(wolf_control = rep(1:0, c(k, years - k))))
  times <- suppressWarnings(seconds(
    treatment_years(caribou, list(wolf_control = 1), 40, years = years, risk = 0.5, n = 500),
    forecast(caribou, years, every, n = 500),
    runs = 1
  ))
  report(paste("Fewest years of treatment among", years), "every length", times)
}

designs <- data.frame(collars = c(10, 20, 30, 45, 60), count_every = c(3, 2, 2, 1, 1))
cases <- list(list("Caribou", caribou, c(survival = -0.1)), list("Elk", elk, c(s_cow = -0.05)))
future::plan(future::multisession, workers = 2)
for (case in cases) {
  fit <- case[[2]]
  ours <- vapply(list(2, "future"), function(threads) {
    system.time(plan_monitoring(fit, designs, case[[3]], seed = 1, threads = threads))[["elapsed"]]
  }, 0)
  sheets <- simulate(fit, 10, seed = 1, years = 5, design = designs[3, ])
  loop <- system.time(for (sheet in split(sheets, sheets$sim)) {
    # In two steps, so that nothing is spent on whether the rows were foreseen.
    checked <- suppressMessages(suppressWarnings(update(fit, data = sheet, sample = FALSE)))
    suppressMessages(suppressWarnings(update(checked, sample = TRUE)))
  })[["elapsed"]]
  jobs <- c(paste0(case[[1]], ": 5 designs of 100 studies, 2 threads"), "  on 2 workers")
  for (k in 1:2) report(jobs[k], "full fits, from 10", c(ours[k], 50 * loop))
}
