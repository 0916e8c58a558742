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

ours <- function(n, ...) {
  model <- predation::prugh_2015()
  suppressWarnings(predation::life_stage_simulation(model, predation::dall_sheep, n, seed = 1, ...))
}

set.seed(1)
peer <- seconds(popbio_draw(), repeats = 200)
report(
  "Life-stage draw, in a run of 10,000", seconds(ours(1e4), repeats = 10) / 1e4, "popbio", peer
)
report("Life-stage draw, in a run of 1,000,000", seconds(ours(1e6)) / 1e6, "popbio", peer)
report("  on one thread", seconds(ours(1e6, threads = 1)) / 1e6, "popbio", peer)
report("  summaries only", seconds(ours(1e6, keep_draws = FALSE)) / 1e6, "popbio", peer)
report(
  "  10,000,000, summaries only, two threads", seconds(ours(1e7, keep_draws = FALSE), 3) / 1e7,
  "one thread", seconds(ours(1e7, keep_draws = FALSE, threads = 1), 3) / 1e7
)
report_memory("1,000,000 life-stage draws", life_stage_simulation(prugh_2015(), dall_sheep, 1e6))
