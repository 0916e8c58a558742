# Samples one unit: warms up, draws, and tries harder if the draws have not converged.

# Early windows add `noise` to the process. That loosens the ties between years, so that chains
# find the data from a poor start; the guide then follows as the noise is taken away.
population_windows <- function(unit, spec, model, chains) {
  # A harvest magnifies errors, so there the noise must go slowly.
  noise <- if (any(unit$removals > 0)) 0.2 * 0.7^(0:10) else c(0.2, 0.1, 0.04, 0.015)
  noise <- noise[noise > min(spec$process_sd)]
  early <- rep(1, length(noise))
  seen <- max(lengths(lapply(model$blocks, `[[`, "sees")))
  iterations <- c(20 * early, 30, 50, if (is_hunted_hard(unit)) 200 else 100)
  iterations[1] <- 30
  # A guide needs about twice as many draws as it has weights.
  longer <- max(1, seen / 16) * max(1, 2 / chains)
  new_table(
    iterations = round(iterations * longer), share = c(0.5, 0.75 * early, 1, 1),
    depth = c(6 * early, 7, 8, 9), noise = c(noise, 0, 0, 0), next_noise = c(noise, 0, 0, 0, 0)[-1],
    last = seq_along(iterations) == length(iterations)
  )
}

# The model as src/r-population.c has it.
population_program <- function(unit, spec) {
  columns <- plain_columns(unit)
  leaves <- c(model_leaves(unit, spec), columns)
  first_row <- c(0L, cumsum(tabulate(unit$rows$herd)))
  c(cycle_program(unit, spec, leaves, list(argument_node = stream_arguments(unit))), list(
    priors = prior_program(with_held_free_rates(unit)), stated = prior_program(unit$parameters),
    blocks = block_programs(unit, spec), linear = linear_program(unit),
    bends = bend_programs(unit, spec),
    streams = lapply(unname(unit$streams), stream_program),
    first_row = first_row, calendar = length(calendar(unit)),
    first_year = match(unit$rows$year[!duplicated(unit$rows$herd)], calendar(unit)) - 1L,
    columns = length(columns), column_values = unit$column_values[columns, , drop = FALSE],
    removals = unit$exact, unsure = length(unit[["unsure"]]), log_initial = log(unit$initial),
    initial_sd = rep_len(spec$initial_sd, length(spec$stages)), most_lanes = 4L
  ))
}

prior_program <- function(parameters) {
  c(as.list(parameters[c("a", "b", "low", "span")]), list(
    kind = match(parameters$kind, prior_kinds) - 1L, linked = as.integer(parameters$link != "none")
  ))
}

# The terms that are not 0, by row and then by predictor.
linear_program <- function(unit) {
  part <- function(name) lapply(unname(unit$linear), `[[`, name)
  count <- length(unit$linear)
  x <- unit$column_values[unlist(part("column")), , drop = FALSE]
  used <- which(x != 0)
  predictor <- rep(seq_len(count), lengths(part("column")))[row(x)[used]]
  terms <- tabulate((col(x)[used] - 1) * count + predictor, count * ncol(x))
  list(
    count = count, start = c(0L, cumsum(terms)), x = x[used],
    parameter = as.integer(unlist(part("parameter")))[row(x)[used]] - 1L
  )
}

population_target <- function(unit, spec, threads) {
  list(
    model = population_program(unit, spec),
    run = function(model, run) .Call(C_sample_population, list(model = model, run = run)),
    refit = function(model, draws, window) {
      fitted <- .Call(C_fit_guide, list(model = model, draws = draws, threads = threads))
      for (b in seq_along(model$blocks)) model$blocks[[b]]$guide <- fitted$guides[[b]]
      model$process_variance <- pmax(spec$process_sd, window$next_noise)^2
      scale <- if (window$last) pmax(fitted$curvature, 0.5)^-0.25
      list(model = model, draws = fitted$draws, scale = as.vector(scale))
    }
  )
}

# Chains start apart, and closer to the prior's centre if that makes the data impossible.
first_chains <- function(target, unit, settings) {
  prior <- prior_coordinates(unit$parameters)
  count <- length(prior$centre)
  jitter <- 2 * t(random_uniforms(settings$chains, count, settings$seed, "start")) - 1
  start <- matrix(0, count + latent_coordinates(unit), settings$chains)
  reach <- rep(0.5, settings$chains)
  for (try in 1:12) {
    apart <- prior$centre + prior$spread * jitter * rep(reach, each = count)
    start[seq_len(count), ] <- unbent(apart, target$model$bends)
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
  ), "predation_no_start")
}

# Whether a fifth of some stage was ever taken, or more.
is_hunted_hard <- function(unit) any(unit$removals > 0.25 * unit$rough)

most_halvings <- 6L

# The sampler's first `state`, and the `windows` of a whole warm-up.
cold_start <- function(unit, spec, settings) {
  target <- population_target(unit, spec, settings$threads)
  windows <- population_windows(unit, spec, target$model, settings$chains)
  target$model$process_variance <- pmax(spec$process_sd, windows$noise[1])^2
  chains <- first_chains(target, unit, settings)
  # A heavy hunt leaves so few that the posterior has walls, at which steps must be cut up.
  chains$halvings <- most_halvings * is_hunted_hard(unit)
  list(state = list(target = target, chains = chains), windows = windows)
}

# Any lower, and paths are often half as long, which mixes the SDs poorly.
first_acceptance <- 0.92

# `watch` is from new_watch(), for this unit.
sample_unit <- function(unit, spec, settings, watch) {
  start <- cold_start(unit, spec, settings)
  state <- start$state
  windows <- start$windows
  settings[c("thin", "acceptance")] <- list(1, first_acceptance)
  # Data that the model cannot have made force tiny steps, and so paths that take minutes.
  settings$depth <- if (is_spoilt(unit)) 7
  before <- NULL
  for (attempt in seq_len(settings$attempts)) {
    # The last draws are held on to only if time may run out.
    if (!watch$limited) unit[c("draws", "latent")] <- NULL
    done <- rlang::try_fetch(
      sample_once(state, unit, spec, windows, settings, watch, attempt),
      predation_time_limit = function(error) if (attempt == 1) rlang::zap()
    )
    if (is.null(done)) {
      unit$faults <- c(unit$faults, "`time_limit` left no time to try again")
      break
    }
    state <- done$state
    unit <- done$unit
    if (length(unit$faults) == 0 || settings$chains * settings$draws <= least_ess) break
    unit$hopeless <- hopeless_reason(unit, spec, before, settings$attempts - attempt)
    if (!is.null(unit$hopeless)) break
    mention_rivals(unit, spec, settings$attempts)
    before <- least_effective(unit)
    state$chains$halvings <- max(state$chains$halvings, most_halvings * is_diverging(unit))
    settings <- more_careful(settings, unit)
    windows <- windows[c(nrow(windows), nrow(windows)), ]
  }
  unit
}

is_diverging <- function(unit) unit$divergent >= most_divergent / 2

# Shorter steps, cut up where they fail, cure divergences; longer chains cure the rest.
more_careful <- function(settings, unit) {
  if (is_diverging(unit)) settings$acceptance <- 1 - (1 - settings$acceptance) / 2.5
  settings$thin <- 2 * settings$thin
  settings$depth <- NULL
  settings
}

sample_once <- function(state, unit, spec, windows, settings, watch, attempt) {
  total <- sum(windows$iterations) + step_iterations + settings$draws
  settings$advance <- watch_attempt(watch, attempt, total)
  state <- warm_up(state, windows, settings)
  # With the step tuned, few fail, so cutting those up costs little and saves a second attempt.
  if (!is_spoilt(unit)) state$chains$halvings <- most_halvings

  counts <- c(nrow(unit$parameters), block_sizes(unit))
  columns <- split(seq_len(sum(counts)), rep(seq_along(counts), counts))
  collect_garbage(sum(counts) > 2500, full = TRUE)
  kept <- lapply(counts, matrix, data = 0, nrow = settings$chains * settings$draws)
  state$chains <- advance_chains(
    state$target, state$chains, settings$draws, settings, function(draws, rows) {
      values <- .Call(C_population_values, list(model = state$target$model, draws = draws))$values
      for (k in seq_along(kept)) kept[[k]][rows, ] <<- values[, columns[[k]]]
    }
  )

  stats <- state$chains$stats
  unit[c("draws", "latent")] <- list(kept[[1]], setNames(kept[-1], unit$blocks$name))
  unit <- with_free_summaries(unit, settings$seed)
  unit <- with_mean_removals(unit, unit$latent[spec$stages], unit$latent)
  unit$attempts <- attempt
  unit$sampling <- list(
    thin = settings$thin, step = state$chains$step[1], divergent = stats[, "divergent"],
    leapfrogs = mean(stats[, "leapfrogs"]) / settings$thin
  )
  unit$divergent <- mean(stats[, "divergent"]) / settings$thin
  watched <- settings$watched %||% watched_quantities
  unit$diagnostics <- chain_diagnostics(watched(unit, spec), settings$chains)
  unit$faults <- convergence_faults(unit$diagnostics, unit$divergent)
  list(state = state, unit = unit)
}

# The parameters, and the size of each herd's groups in its first and last years.
watched_quantities <- function(unit, spec) {
  sizes <- lapply(seq_len(nrow(unit$keys)), function(herd) {
    collect_garbage(herd %% 5 == 0)
    years <- unit$rows$year[herd_rows(unit, herd)]
    ends <- unique(c(1, length(years)))
    sizes <- do.call(cbind, yearly_draws(unit, spec, herd, spec$sizes, years = ends))
    terms <- rep(spec$sizes, each = length(ends))
    colnames(sizes) <- paste0(terms, " in ", years[ends], in_group(unit$keys, herd))
    sizes
  })
  free <- unit$parameters$kind != "constant"
  do.call(cbind, c(list(reported_parameters(unit)[, free, drop = FALSE]), sizes))
}
