# Life-stage simulation of the sheep model, with elasticities, beside the route through popbio that
# Prugh & Arthur took. Times are for one draw.
library(predation)
source(system.file("benchmarks", "timing.R", package = "predation"))

elements <- expression(
  0, 0, fecundity * (1 - wolf_young - coyote_young - other_young),
  fecundity * (1 - wolf_old - coyote_old - other_old),
  1 - wolf_lamb - coyote_lamb - other_lamb, 0.5 * (1 - wolf_young - coyote_young - other_young),
  0, 0,
  0, 0.5 * (1 - wolf_young - coyote_young - other_young),
  0.89 * (1 - wolf_young - coyote_young - other_young), 0,
  0, 0, 0.11 * (1 - wolf_young - coyote_young - other_young), 1 - wolf_old - coyote_old - other_old
)

popbio_draw <- function(table = predation::dall_sheep) {
  values <- stats::setNames(Map(popbio::betaval, table$mean, table$sd), table$name)
  projection <- matrix(vapply(elements, eval, 0, values), 4, byrow = TRUE)
  list(popbio::eigen.analysis(projection), popbio::vitalsens(elements, values))
}

ours <- function(n) {
  model <- predation::prugh_2015()
  suppressWarnings(predation::life_stage_simulation(model, predation::dall_sheep, n, seed = 1))
}

set.seed(1)
report(
  "Life-stage draw, in a run of 10,000", "popbio",
  seconds(ours(1e4), popbio_draw(), runs = 15, repeats = c(10, 100), cpu = TRUE) / c(1e4, 1)
)
report(
  "Life-stage draw, in a run of 1,000,000, 2 threads", "popbio",
  seconds(ours(1e6), popbio_draw(), runs = 9, repeats = c(1, 100)) / c(1e6, 1)
)
report_threads("10,000,000 draws as summaries, on two threads", function(share, threads) {
  generics::glance(suppressWarnings(predation::life_stage_simulation(
    predation::prugh_2015(), predation::dall_sheep, share * 1e7, 1,
    keep_draws = FALSE, threads = threads
  )))
})
report_memory("1,000,000 life-stage draws", life_stage_simulation(prugh_2015(), dall_sheep, 1e6))
