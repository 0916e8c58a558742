# Hunted herds and marked animals, beside the same models in JAGS; and how a gradient's time grows.
library(predation)
source("inst/benchmarks/timing.R")
source("inst/validation/community-models.R")
source("inst/validation/population-agency-jags.R")

if (requireNamespace("rjags", quietly = TRUE)) {
  for (case in list(hunted_case(), marked_case())) {
    peer <- system.time(draws <- agency_jags_draws(case, 20000))
    cpu <- system.time(fit <- update(case$fit, draws = 1000, threads = 1))
    parameters <- seq_len(nrow(tidy(fit)))
    ess <- c(min(tidy(fit)$ess), min(apply(draws[, , parameters], 3, posterior::ess_bulk)))
    cat(case$name, "\n")
    times <- 1000 * c(sum(cpu[1:2]), sum(peer[1:2])) / ess
    report("  1,000 effective draws, CPU time", "JAGS", times)
  }
}

# Seconds to read the histories, and microseconds for one gradient.
mark_times <- function(animals, years, herds) {
  set.seed(1)
  first <- sample(years - 1, animals, TRUE)
  last <- first + rgeom(animals, 0.2)
  year <- col(matrix(0, animals, years))
  cells <- year == first | (year > first & year <= last & runif(length(year)) < 0.5)
  herd <- rep_len(seq_len(herds), animals)
  reading <- seconds(marks <- suppressWarnings(marked_animals(cells + 0, 1, by = herd)), runs = 3)
  check <- suppressWarnings(fit_population(
    stage_model(adult ~ s * adult + 20), list(s ~ uniform(0, 1), p ~ uniform(0, 1)),
    list(marks = marks),
    effects = s ~ (1 | herd:year), observed = marks ~ recaptures(s, p), by = "herd", pool = TRUE,
    initial = 100, sample = FALSE
  ))
  unit <- check$units[[1]]
  target <- predation:::population_target(unit, check$spec, 1L)
  size <- nrow(unit$parameters) + predation:::latent_coordinates(unit)
  points <- predation:::new_chains(matrix(0.1, size, 1000), double(), 1L, "")
  gradient <- seconds(predation:::call_sampler(target, points, 0)) / 1000
  cat(sprintf(
    "%6d histories, %3d years, %2d herds: read in %5.2f s; a gradient takes %6.1f microseconds\n",
    animals, years, herds, reading, 1e6 * gradient
  ))
}
invisible(Map(mark_times, c(1e3, 1e5, 1e5, 1e5), c(25, 25, 100, 25), c(1, 1, 1, 10)))
