# Drives src/sampler-nuts.c.
#
# A target is a list: `model`; `run(model, run)`, which calls the sampler on it; and optionally
# `refit(model, draws, window)`, which may change the model's coordinates after a window of warm-up.
# That returns the new `model`, the same `draws` in its coordinates, and perhaps their `scale`.

stat_names <- c("density", "divergent", "leapfrogs", "acceptance", "log_step")

# `start` has a column a chain. Its first coordinates, one for each `spread`, get a dense metric.
new_chains <- function(start, spread, seed, label) {
  chains <- list(
    step = rep(0.2, ncol(start)), iteration = 0L, halvings = 0L, seed = seed, label = label
  )
  place_chains(chains, start, rowMeans(start)[seq_along(spread)], diag(spread, length(spread)))
}

place_chains <- function(chains, positions, centre, factor, scale = 1) {
  dense <- seq_along(centre)
  chains[c("centre", "factor")] <- list(centre, factor)
  chains$scale <- rep_len(scale, nrow(positions))
  chains$position <- positions / chains$scale
  if (length(dense) > 0) {
    chains$position[dense, ] <- forwardsolve(factor, positions[dense, , drop = FALSE] - centre)
  }
  chains
}

call_sampler <- function(target, chains, kept, thin = 1, depth = 10, acceptance = 0, tuned = 0,
                         threads = 1L) {
  target$run(target$model, list(
    position = chains$position, step = as.double(chains$step), centre = as.double(chains$centre),
    factor = t(chains$factor), scale = chains$scale, first = chains$iteration, seed = chains$seed,
    label = chains$label, halvings = chains$halvings, kept = as.integer(kept),
    thin = as.integer(thin),
    depth = as.integer(depth), acceptance = acceptance, tuned = as.integer(tuned),
    threads = as.integer(threads)
  ))
}

# Runs in pieces, between which R can show progress and be interrupted. `collect(draws, rows)` gets
# each piece's draws, a column each, and their places when the chains are laid end to end.
advance_chains <- function(target, chains, kept, settings, collect, acceptance = 0, depth = 10) {
  depth <- min(depth, settings$depth)
  count <- length(chains$step)
  stats <- matrix(0, kept * count, length(stat_names), dimnames = list(NULL, stat_names))
  leapfrogs <- min(3 / min(chains$step), 2^depth)
  done <- 0
  while (done < kept) {
    cost <- length(chains$position) * settings$thin * leapfrogs
    piece <- min(kept - done, ceiling(2e7 / cost))
    run <- call_sampler(
      target, chains, piece, settings$thin, depth, acceptance, done * settings$thin,
      settings$threads
    )
    rows <- as.vector(outer(done + seq_len(piece), kept * (seq_len(count) - 1), `+`))
    stats[rows, ] <- t(run$stats)
    collect(run$draws, rows)

    chains[c("position", "step")] <- run[c("position", "step")]
    chains$iteration <- chains$iteration + as.integer(piece * settings$thin)
    leapfrogs <- mean(stats[rows, "leapfrogs"]) / settings$thin
    done <- done + piece
    collect_garbage(length(chains$position) > 10000)
    settings$advance(piece)
  }
  chains$stats <- stats
  chains
}

# A change of model can strand a chain. It is moved towards the centre while that helps much.
rescue_chains <- function(target, chains) {
  density_at <- function(position) {
    density <- call_sampler(target, replace(chains, "position", list(position)), 0)$density
    replace(density, !is.finite(density), -1e300)
  }
  for (share in c(0.5, 0)) {
    nearer <- share * chains$position
    stranded <- density_at(nearer) > density_at(chains$position) + 100 + 2 * nrow(nearer)
    chains$position[, stranded] <- nearer[, stranded]
  }
  chains
}

# A window has its `iterations`, the `share` of them to learn from, and the `depth` of its trees.
# All chains learn together, which takes a fraction of the iterations that each would need alone.
tune_window <- function(state, window, settings) {
  state$chains <- rescue_chains(state$target, state$chains)
  kept <- window$iterations
  count <- length(state$chains$step)
  draws <- matrix(0, nrow(state$chains$position), kept * count)
  chains <- advance_chains(
    state$target, state$chains, kept, settings, function(piece, rows) draws[, rows] <<- piece,
    acceptance = 0.8, depth = window$depth
  )

  # Early draws set no standard: a large model's density falls far from its start, near the mode.
  late <- rep(seq_len(kept) > (1 - window$share) * kept, count)
  usable <- near_the_best(replace(chains$stats[, "density"], !late, NA), nrow(draws))
  if (!any(usable)) {
    stop_input(
      "The sampler could find no values that make the data possible.", "predation_no_start"
    )
  }
  fitted <- list(model = state$target$model, draws = draws[, usable, drop = FALSE])
  if (!is.null(state$target$refit)) fitted <- state$target$refit(fitted$model, fitted$draws, window)
  state$target$model <- fitted$model

  # A chain that is stuck far from the rest goes on from another's place.
  last <- pmax(cumsum(usable)[kept * seq_len(count)], 1)
  dense <- seq_along(chains$centre)
  slopes <- slopes_at(state$target, fitted$draws, dense, settings$threads)
  places <- fitted$draws[dense, , drop = FALSE]
  chains$step[] <- settled_step(chains, usable)
  state$chains <- place_chains(
    chains, fitted$draws[, last, drop = FALSE], rowMeans(places),
    metric_factor(places, slopes, chains$factor), fitted$scale %||% 1
  )
  state
}

# The density's slopes for the `dense` coordinates, at each of the draws.
slopes_at <- function(target, draws, dense, threads) {
  batches <- split(seq_len(ncol(draws)), seq_len(ncol(draws)) %/% max(2e5 %/% nrow(draws), 4))
  do.call(cbind, lapply(unname(batches), function(batch) {
    points <- new_chains(draws[, batch, drop = FALSE], double(), 0L, "")
    call_sampler(target, points, 0, threads = threads)$gradient[dense, , drop = FALSE]
  }))
}

# Draws from one posterior differ in log density by about the root of its dimension.
near_the_best <- function(density, size) {
  possible <- is.finite(density)
  possible & density > stats::quantile(density[possible], 0.9) - 50 - 10 * sqrt(size)
}

settled_step <- function(chains, rows) exp(mean(chains$stats[rows, "log_step"]))

# The Cholesky factor of the metric; see MODEL.md, "Warm-up". The work is done where the last metric
# is the identity, and a ridge keeps that in any direction that the draws have not explored.
metric_factor <- function(draws, slopes, previous) {
  usable <- is.finite(colSums(slopes))
  if (nrow(draws) == 0 || sum(usable) < 3) {
    return(previous)
  }
  scarcity <- nrow(draws) / sum(usable)
  slope_weight <- min(5 * scarcity, 0.5)
  ridge <- diag(0.01 * scarcity, nrow(draws))
  covariance <- function(x) stats::cov(t(x[, usable, drop = FALSE])) + ridge
  or_null({
    upper <- chol(covariance(crossprod(previous, slopes)))
    middle <- eigen(upper %*% covariance(forwardsolve(previous, draws)) %*% t(upper), TRUE)
    roots <- diag(middle$values^((1 - slope_weight) / 2), nrow(draws))
    half <- backsolve(upper, middle$vectors %*% roots)
    previous %*% t(chol(tcrossprod(half)))
  }) %||% previous
}

# The step is tuned last, for the metric with which the draws will be made.
warm_up <- function(state, windows, settings) {
  for (k in seq_len(nrow(windows))) state <- tune_window(state, windows[k, ], settings)
  chains <- advance_chains(
    state$target, state$chains, step_iterations, settings, function(draws, rows) NULL,
    acceptance = settings$acceptance
  )
  chains$step[] <- settled_step(chains, seq_len(step_iterations) > step_iterations / 3)
  state$chains <- chains
  state
}

step_iterations <- 45
