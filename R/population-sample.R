# Samples one unit: warms up, draws, and tries harder if the draws have not converged.

# Early windows add `noise` to the process. That loosens the ties between years, so that chains
# find the data from a poor start; the guide then follows as the noise is taken away.
population_windows <- function(unit, spec) {
  # A harvest magnifies errors, so there the noise must go slowly.
  noise <- if (any(unit$removals > 0)) 0.2 * 0.7^(0:10) else c(0.2, 0.1, 0.04, 0.015)
  noise <- noise[noise > spec$process_sd]
  early <- rep(1, length(noise))
  seen <- nrow(unit$parameters) + length(spec$stages) + length(unit$year_sd)
  iterations <- c(20 * early, 30, 50, 100)
  iterations[1] <- 30
  new_table(
    iterations = round(iterations * max(1, seen / 16)), share = c(0.5, 0.75 * early, 1, 1),
    depth = c(6 * early, 7, 8, 9), noise = c(noise, 0, 0, 0), next_noise = c(noise, 0, 0, 0, 0)[-1],
    last = seq_along(iterations) == length(iterations)
  )
}

population_program <- function(unit, spec) {
  part <- function(field) unname(lapply(unit$streams, `[[`, field))
  parameters <- unit$parameters
  y <- lapply(unit$streams, function(s) if (s$family == "lognormal") log(s$y) else s$y)
  nodes <- list(mean_node = part("mean"), size_node = part("size"), spread_node = part("spread"))
  c(cycle_program(unit, spec, nodes), list(
    priors = c(as.list(parameters[c("a", "b", "low", "span")]), list(
      kind = match(parameters$kind, prior_kinds) - 1L,
      linked = as.integer(parameters$link != "none")
    )),
    family = match(vapply(unit$streams, function(s) s$code %||% s$family, ""), family_codes) - 1L,
    size_known = as.integer(unlist(part("size_known"))), y = do.call(rbind, unname(y)),
    first_row = c(0L, cumsum(tabulate(unit$rows$herd))), herd_target = unit$herd_target - 1L,
    herd_sd = unit$herd_sd - 1L, columns = unit$column_values, removals = unit$removals,
    log_initial = log(unit$initial), initial_sd = spec$initial_sd, guide = first_guide(unit, spec),
    eased = eased_rates(unit)
  ))
}

# For each year effect, the survival-like rate that it acts on, or -1. Easing is what lets a
# harvested herd mix, but it slows small herds with few data.
eased_rates <- function(unit) {
  parameters <- unit$parameters
  rate <- match(parameters$rate[unit$year_sd], parameters$term)
  high <- parameters$link[rate] == "logit" & prior_values(parameters)[rate] > 0
  rate * (any(unit$removals > 0) & high & parameters$kind[unit$year_sd] != "constant") - 1L
}

# At first each number is drawn towards the rough size that the counts suggest: firmly, if a
# harvest could otherwise wipe the herd out.
first_guide <- function(unit, spec) {
  precision <- if (any(unit$removals > 0)) 400 else 40
  stages <- seq_along(spec$stages)
  yearly <- length(stages) + length(unit$year_sd)
  first_stage <- 1 + nrow(unit$parameters)
  width <- first_stage + yearly + 1
  guide <- matrix(0, width, sum(latent_counts(unit, spec)))
  before <- length(unit$herd_target) * unit$rows$herd + yearly * (seq_len(nrow(unit$rows)) - 1)
  for (stage in stages) {
    guide[1, before + stage] <- precision *
      log(unit$rough[stage, ] + pmax(unit$removals[stage, ], 0))
    guide[first_stage + stage, before + stage] <- -precision
    guide[width, before + stage] <- precision
  }
  guide
}

latent_counts <- function(unit, spec) {
  length(unit$herd_target) + tabulate(unit$rows$herd) * (length(spec$stages) + length(unit$year_sd))
}

population_target <- function(unit, spec, threads) {
  list(
    model = population_program(unit, spec),
    run = function(model, run) .Call(C_sample_population, list(model = model, run = run)),
    learn = function(model, draws, window) {
      lesson <- .Call(C_tune_population, list(model = model, draws = draws, threads = threads))
      model$guide <- lesson$guide
      model$process_variance <- max(spec$process_sd, window$next_noise)^2
      scale <- if (window$last) pmax(lesson$steepness, 0.5)^-0.25
      list(model = model, draws = lesson$draws, scale = as.vector(scale))
    }
  )
}

# Chains start apart, and closer to the prior's centre if that makes the data impossible.
first_chains <- function(target, unit, spec, settings) {
  prior <- prior_coordinates(unit$parameters)
  count <- length(prior$centre)
  jitter <- 2 * t(random_uniforms(settings$chains, count, settings$seed, "start")) - 1
  start <- matrix(0, count + sum(latent_counts(unit, spec)), settings$chains)
  reach <- rep(0.5, settings$chains)
  for (try in 1:12) {
    start[seq_len(count), ] <- prior$centre + prior$spread * jitter * rep(reach, each = count)
    chains <- new_chains(start, 0.3 * prior$spread, settings$seed, "population")
    possible <- is.finite(call_sampler(target, chains, 0)$density)
    if (all(possible)) {
      return(chains)
    }
    reach[!possible] <- reach[!possible] / 3
  }
  stop_input(c(
    "At the prior means the data{in_group(unit$keys, 1)} are impossible, so sampling cannot start.",
    i = "Look for deaths where survival is fixed at 1, or animals seen where the model has none."
  ))
}

sample_unit <- function(unit, spec, settings) {
  windows <- population_windows(unit, spec)
  target <- population_target(unit, spec, settings$threads)
  target$model$process_variance <- max(spec$process_sd, windows$noise[1])^2
  state <- list(target = target, chains = first_chains(target, unit, spec, settings))
  # Pooled herds must all take the short steps that the hardest of them needs.
  settings[c("thin", "acceptance")] <- list(1, if (nrow(unit$keys) > 1) 0.94 else 0.85)
  for (attempt in seq_len(settings$attempts)) {
    unit[c("draws", "latent")] <- NULL
    done <- sample_once(state, unit, spec, windows, settings)
    state <- done$state
    unit <- done$unit
    unit$attempts <- attempt
    if (length(unit$faults) == 0 || settings$chains * settings$draws <= least_ess) break

    # Shorter steps, cut up where they fail, cure divergences; longer chains cure the rest.
    if (unit$divergent >= most_divergent / 2) {
      state$chains$halvings <- 6L
      settings$acceptance <- 1 - (1 - settings$acceptance) / 2.5
    }
    settings$thin <- 2 * settings$thin
    windows <- windows[c(nrow(windows), nrow(windows)), ]
  }
  unit
}

sample_once <- function(state, unit, spec, windows, settings) {
  total <- sum(windows$iterations) + step_iterations + settings$draws
  label <- if (is.null(unit$attempts)) "Sampling" else "Sampling again, more carefully"
  settings$advance <- progress_bar(label, total)
  state <- warm_up(state, windows, settings)

  counts <- c(nrow(unit$parameters), latent_counts(unit, spec))
  columns <- split(seq_len(sum(counts)), rep(seq_along(counts), counts))
  kept <- lapply(unname(counts), matrix, data = 0, nrow = settings$chains * settings$draws)
  state$chains <- advance_chains(
    state$target, state$chains, settings$draws, settings, function(draws, rows) {
      values <- .Call(C_population_values, list(model = state$target$model, draws = draws))$values
      for (k in seq_along(kept)) kept[[k]][rows, ] <<- values[, columns[[k]]]
    }
  )

  stats <- state$chains$stats
  unit[c("draws", "latent")] <- list(kept[[1]], kept[-1])
  unit$sampling <- list(
    thin = settings$thin, step = state$chains$step[1], divergent = stats[, "divergent"],
    leapfrogs = mean(stats[, "leapfrogs"]) / settings$thin
  )
  unit$divergent <- mean(stats[, "divergent"]) / settings$thin
  unit$diagnostics <- chain_diagnostics(watched_quantities(unit, spec), settings$chains)
  unit$faults <- convergence_faults(unit$diagnostics, unit$divergent)
  list(state = state, unit = unit)
}

# The parameters, and each herd's size in its first and last years.
watched_quantities <- function(unit, spec) {
  sizes <- lapply(seq_along(unit$latent), function(herd) {
    years <- unit$rows$year[unit$rows$herd == herd]
    ends <- unique(c(1, length(years)))
    size <- yearly_draws(unit, spec, herd, spec$size, years = ends)[[1]]
    colnames(size) <- paste0(spec$size, " in ", years[ends], in_group(unit$keys, herd))
    size
  })
  free <- unit$parameters$kind != "constant"
  do.call(cbind, c(list(reported_parameters(unit)[, free, drop = FALSE]), sizes))
}
