# Cumulative incidence of three causes with late entry, beside prodlim. With continuous times
# nearly every death is a step of its own; in whole days many share one.
library(predation)
source(system.file("benchmarks", "timing.R", package = "predation"))

histories <- function(n) {
  entry <- stats::runif(n, 0, 100) * (stats::runif(n) < 0.5)
  data.frame(
    entry,
    exit = entry + stats::rexp(n, 1 / 200), fate = sample(0:3, n, TRUE, c(3, 1, 1, 1))
  )
}
ours <- function(data) {
  predation::cause_mortality(predation::collar(entry, exit, fate, censored = 0) ~ 1, data)
}
peer <- function(data) prodlim::prodlim(Hist(exit, fate, entry = entry) ~ 1, data)
Hist <- prodlim::Hist # nolint: object_name_linter. prodlim looks for this name.

set.seed(1)
large <- histories(1e5)
report(
  "Incidence, 100,000 rows", "prodlim", seconds(ours(large), peer(large), runs = 9, cpu = TRUE)
)
daily <- transform(large, entry = floor(entry), exit = ceiling(exit))
report("  in whole days", "prodlim", seconds(ours(daily), peer(daily), runs = 15, cpu = TRUE))
huge <- histories(1e6)
report(
  "100,000 rows, against ten times as many", "1,000,000 rows",
  seconds(ours(large), ours(huge), runs = 15, cpu = TRUE)
)

small <- histories(300)
report("1,000 bootstrap replicates of 300 rows", "a loop over prodlim", seconds(
  bootstrap_mortality(ours(small), times = 365, n = 1000, seed = 1),
  for (i in 1:1000) peer(small[sample(300, replace = TRUE), ]),
  runs = 3, repeats = c(10, 1), cpu = TRUE
))
report_memory("Incidence, 1,000,000 rows", {
  sheet <- data.frame(exit = stats::rexp(1e6), fate = sample(0:3, 1e6, TRUE))
  cause_mortality(collar(0, exit, fate, censored = 0) ~ 1, sheet)
})
