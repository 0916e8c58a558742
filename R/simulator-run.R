# Runs many replicates of many simulators, here or on a cluster.

# Models share their noise, unless they are `staggered`: then each is a replicate of its own.
run_settings <- function(nsim, seed, steps, stochastic, threads, burn_in = 0L,
                         keep_records = TRUE) {
  stochastic <- check_flag(stochastic)
  list(
    nsim = check_count(nsim), steps = as.integer(steps), start = 0L, stochastic = stochastic,
    # A run without noise has no use for a seed, and should not disturb R's generator.
    seed = resolve_seed(seed %||% if (!stochastic) 0), label = "simulate",
    threads = resolve_threads(threads), burn_in = as.integer(burn_in), keep_records = keep_records,
    staggered = FALSE
  )
}

# Runs every replicate of every model, which must all be of one shape. Runs go model by model, and
# `initial` has a state for each. Returns `outcomes` and `final` states, with a row a run; and
# either `records`, with a row for each time of each run, or `summary`, a list of columns.
run_simulators <- function(models, settings, initial = NULL, keep_final = TRUE) {
  parts <- simulator_parts(models[[1]])
  runs <- as.double(length(models)) * settings$nsim
  times <- settings$steps + 1
  kept <- if (settings$keep_records) times * length(parts$columns) else 4 * length(parts$tracked)
  state <- length(parts$initial())
  check_memory(
    16 * runs * (kept + keep_final * state), count_of(runs, "run"),
    "Use fewer or shorter runs, or keep only their summaries."
  )
  # About a second's work.
  settings$pace <- as.integer(max(min(1e9 %/% (parts$cost * times), 2^14), settings$threads))
  size <- chunk_size(parts, length(models), settings, kept + state)
  chunks <- plan_chunks(length(models), settings$nsim, size)
  run <- function(index, count) {
    result <- run_chunk(chunks[index + 1, ], models, settings, initial)
    if (!keep_final) result$final <- NULL
    without_nulls(result)
  }

  pieces <- list()
  collect <- function(result, index) pieces[[index]] <<- result
  for_each_chunk(nrow(chunks), 1, run, collect, threads = settings$threads)
  whole <- if (length(pieces) == 1) pieces[[1]] else do.call(Map, c(join_pieces, pieces))
  whole[order(names(whole) == "summary")]
}

# Matrices with the runs in their rows, or lists of columns.
join_pieces <- function(...) if (is.list(..1)) Map(c, ...) else rbind(...)

# Joining chunks copies them, so a job is kept whole where it can be. Otherwise a chunk is at most
# 160 MB, of runs that hold `values` numbers each.
chunk_size <- function(parts, models, settings, values) {
  runs <- as.double(models) * settings$nsim
  if (isTRUE(parts$paced) && models <= 2^14 && !uses_future(settings$threads)) {
    return(runs)
  }
  size <- settings$pace
  if (runs > size) size <- max(min(size, 2e7 %/% values), settings$threads)
  shared_chunk(runs, size, settings$threads)
}

# A chunk is several whole models, or some replicates of one.
plan_chunks <- function(models, nsim, size) {
  together <- max(size %/% nsim, 1)
  chunks <- expand.grid(first = seq(0, nsim - 1, by = size), model = seq(1, models, by = together))
  chunks$last_model <- pmin(chunks$model + together - 1, models)
  chunks$replicates <- pmin(size, nsim - chunks$first)
  chunks$runs <- chunks$replicates * (chunks$last_model - chunks$model + 1)
  chunks$before <- cumsum(chunks$runs) - chunks$runs
  chunks
}

run_chunk <- function(chunk, models, settings, initial) {
  models <- models[chunk$model:chunk$last_model]
  parts <- simulator_parts(models[[1]])
  initial <- if (is.null(initial)) {
    starts <- do.call(rbind, lapply(models, function(model) simulator_parts(model)$initial()))
    rows <- rep(seq_along(models), each = if (isTRUE(parts$paced)) 1 else chunk$replicates)
    starts[rows, , drop = FALSE]
  } else {
    initial[chunk$before + seq_len(chunk$runs), , drop = FALSE]
  }
  result <- parts$run(models, c(settings, list(
    first = as.integer(chunk$first + settings$staggered * (chunk$model - 1)),
    replicates = as.integer(chunk$replicates),
    plan = summary_plan(parts), initial = initial
  )))
  if (!settings$keep_records) {
    result$summary <- summary_columns(result$summary, result$outcomes, parts, settings$start)
  }
  result
}
