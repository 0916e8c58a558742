# Bootstrap intervals for Manly-Chesson alpha in 50 years x 5 classes, beside base R that draws all
# of a year's replicates at once.
library(predation)
source(system.file("benchmarks", "timing.R", package = "predation"))

set.seed(1)
winters <- expand.grid(class = letters[1:5], year = 1:50)
winters$kills <- stats::rpois(250, 20)
winters$abundance <- stats::rpois(250, 400)

base_r <- function(data, n) {
  lapply(split(data, data$year), function(year) {
    ratios <- stats::rmultinom(n, sum(year$kills), year$kills) / year$abundance
    alpha <- t(ratios) / colSums(ratios)
    rbind(apply(alpha, 2, stats::sd), apply(alpha, 2, stats::quantile, c(0.025, 0.975)))
  })
}

report("10,000 replicates of 50 years x 5 classes", "vectorised base R", seconds(
  prey_selection(kills ~ class | year, winters, abundance, n = 1e4, seed = 1), base_r(winters, 1e4),
  repeats = c(5, 1), cpu = TRUE
))
report_memory("The same", {
  winters <- cbind(expand.grid(class = letters[1:5], year = 1:50), kills = 20, abundance = 400)
  prey_selection(kills ~ class | year, winters, abundance, n = 1e4)
})
