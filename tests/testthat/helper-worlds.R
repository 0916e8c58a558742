# The validation's herds, which come from worlds that are not the model.
worlds <- list2env(list(caribou = caribou))
source(system.file("validation", "worlds-herds.R", package = "predation"), worlds)

in_world <- function(seed, code) {
  withr::with_seed(seed, eval(substitute(code), worlds, parent.frame()))
}

world_fit <- function(...) worlds$fit_world(..., threads = 2)

# One stage, counted almost exactly, so that each year's growth is known.
counted_fit <- function(growth, effects, ..., prior = growth ~ lognormal(mean = 1, sd = 0.2)) {
  data <- data.frame(year = seq_along(growth), seen = 1e6 * cumprod(c(1, head(growth, -1))), ...)
  fit_population(
    stage_model(n ~ growth * n), prior, data, effects,
    observed = seen ~ lognormal(n, cv = 0.005), seed = 1
  )
}

growth_effect <- function(fit) term_row(fit, "lambda", "effects")
