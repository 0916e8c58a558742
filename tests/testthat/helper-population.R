caribou <- source(system.file("examples", "arguments.R", package = "predation"))$value
caribou_cycle <- caribou$model
caribou_prior <- data.frame(prior_table(caribou$prior))[c("name", "mean", "sd", "distribution")]

# The example fit, with any of its arguments replaced.
herd_fit <- function(data = simulated_herd, ...) {
  do.call("fit_population", replace(caribou, c("data", ...names()), list(data, ...)))
}

short_fit <- function(...) quietly(herd_fit(..., chains = 2, draws = 200))

example_fit <- local({
  fit <- NULL
  function() fit <<- fit %||% herd_fit()
})

# Printed text as one line, so that wrapping does not matter.
printed <- function(x) gsub(" +", " ", paste(utils::capture.output(print(x)), collapse = " "))

term_row <- function(fit, term, ...) {
  table <- quietly(tidy(fit, ...))
  table[table$term == term, ]
}

# A unit with random guides, and two random points at which to try its density.
random_case <- function(unit, spec) {
  target <- population_target(unit, spec, 1L)
  for (b in seq_along(target$model$blocks)) {
    guide <- target$model$blocks[[b]]$guide
    target$model$blocks[[b]]$guide <- guide + rnorm(length(guide), 0, 0.2)
    target$model$blocks[[b]]$guide[1, ] <- guide[1, ] + runif(ncol(guide))
  }
  prior <- prior_coordinates(unit$parameters)
  point <- function() {
    parameters <- prior$centre + prior$spread * rnorm(nrow(unit$parameters), 0, 0.3)
    c(parameters, rnorm(latent_coordinates(unit), 0, 0.7))
  }
  list(unit = unit, spec = spec, target = target, points = replicate(2, point(), FALSE))
}

evaluated <- function(case, x) call_sampler(case$target, new_chains(cbind(x), NULL, 1L, ""), 0)

values_at <- function(case, x) {
  c(.Call(C_population_values, list(model = case$target$model, draws = x))$values)
}

# The unit, as if `values` were its one draw.
with_values <- function(unit, values) {
  parameters <- seq_len(nrow(unit$parameters))
  blocks <- rep(in_order(unit$blocks$name), block_sizes(unit))
  unit$draws <- rbind(values[parameters])
  unit$latent <- lapply(split(values[-parameters], blocks), rbind)
  unit
}

expect_exact_gradient <- function(case) {
  x <- case$points[[1]]
  scale <- c(prior_coordinates(case$unit$parameters)$spread, rep(1, length(x)))
  slopes <- numeric_slopes(function(x) evaluated(case, x)$density, x, scale)
  gradient <- c(evaluated(case, x)$gradient)
  testthat::expect_lt(max(abs(gradient - slopes) / (abs(gradient) + 1)), 1e-4)
}

# Five chains, side by side in fours and in twos, and one by one beside a chain that is impossible.
expect_lanes_apart <- function(case) {
  start <- vapply(0:4 / 4, function(k) {
    k * case$points[[1]] + (1 - k) * case$points[[2]]
  }, case$points[[1]])
  run <- function(start, most_lanes, kept) {
    case$target$model$most_lanes <- most_lanes
    chains <- replace(new_chains(start, NULL, 1L, ""), "halvings", 3L)
    chains$step[] <- 0.02
    call_sampler(case$target, chains, kept, depth = 3, threads = 2L)
  }
  testthat::expect_identical(run(start, 2L, 3), run(start, 4L, 3))
  together <- run(start, 4L, 0)
  testthat::expect_true(all(is.finite(together$density)))
  for (chain in 1:5) {
    alone <- run(cbind(NaN, start[, chain]), 4L, 0)
    testthat::expect_identical(alone$density[2], together$density[chain])
    testthat::expect_identical(alone$gradient[, 2], together$gradient[, chain])
  }
}

# The scripts that the validation uses too.
validation_scripts <- function(...) {
  scripts <- new.env()
  for (name in c(...)) sys.source(system.file("validation", name, package = "predation"), scripts)
  scripts
}

# The vignette's elk, with short chains.
elk_fit <- local({
  fit <- NULL
  function() fit <<- fit %||% quietly(do.call(fit_population, c(elk_herd(), draws = 250)))
})

elk_herd <- function() source(system.file("examples", "elk.R", package = "predation"))$value

# One scenario's sizes, as paths by years from the start.
path_sizes <- function(forecast, name = 1) forecast$herds[[1]]$sizes[[name]]

outcome_rows <- function(forecast, name) subset(tidy(forecast, "outcomes"), term == name)
