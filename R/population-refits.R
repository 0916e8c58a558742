# Fits a model again, changed or on part of its data, for the sake of a few quantities.

# Half a fit's default draws settle a chance to about 0.005.
refit_draws <- 500

# The fit with some arguments changed, checked but not sampled; or the error that this gives. What
# it would say of the data has been said by the fit.
prepared_refit <- function(fit, ...) {
  withCallingHandlers(
    tryCatch(refitted(fit$arguments, list(..., sample = FALSE)), predation_error = identity),
    predation_warning = function(warning) invokeRestart("muffleWarning"),
    message = function(message) invokeRestart("muffleMessage")
  )
}

# Each job has a `unit`, its `spec`, the fit's `settings`, and `measure(unit, spec)`, which gives a
# matrix with a row a draw. Convergence is judged on that alone. Returns, for each, those `values`,
# or what its `report(unit, spec)` gives, and whether they `converged`; or NULL, if it could not be
# sampled.
sample_refits <- function(jobs, seed, threads) {
  results <- vector("list", length(jobs))
  for_each_chunk(
    length(jobs), 1, function(first, count) sample_refit(jobs[[first + 1]], seed, threads),
    function(result, index) results[index] <<- list(result), "Refitting", threads
  )
  results
}

sample_refit <- function(job, seed, threads) {
  settings <- list(
    chains = 4L, draws = refit_draws, attempts = min(job$settings$attempts, 3L), seed = seed,
    threads = as.vector(threads), watched = job$measure
  )
  unit <- suppressMessages(tryCatch(
    sample_unit(job$unit, job$spec, settings, new_watch(Inf, NULL)),
    predation_no_start = function(error) NULL
  ))
  if (!is.null(unit)) {
    report <- job[["report"]] %||% job$measure
    list(values = report(unit, job$spec), converged = length(unit$faults) == 0)
  }
}

# The unit, unsampled, with only the rows that are `kept`: the first years of some of its herds.
first_years <- function(unit, kept) {
  herds <- unique(unit$rows$herd[kept])
  for (name in c("rows", "data")) unit[[name]] <- take_rows(unit[[name]], kept)
  for (name in c("removals", "exact", "column_values", "rough")) {
    unit[[name]] <- unit[[name]][, kept, drop = FALSE]
  }
  for (name in c("initial", "usual")) unit[[name]] <- unit[[name]][, herds, drop = FALSE]
  unit$keys <- take_rows(unit$keys, herds)
  unit$rows$herd <- match(unit$rows$herd, herds)
  unit$streams <- lapply(unit$streams, function(stream) {
    stream$y <- stream$y[kept, , drop = FALSE]
    if (is_of_marks(stream)) censored_marks(stream, unit$rows$herd) else stream
  })
  for (name in names(unit[["unsure"]])) {
    unit$unsure[[name]]$rows <- take_rows(unit$unsure[[name]]$rows, kept)
  }
  unit[c("draws", "latent", "hopeless")] <- NULL
  unit
}

# The unit with no observations but those in the rows that are `seen`.
observed_in <- function(unit, seen) {
  for (k in seq_along(unit$streams)) {
    stream <- unit$streams[[k]]
    stream$y[!seen, ] <- NA
    if (is_of_marks(stream)) {
      stream <- censored_marks(stream, unit$rows$herd, seen)
      effort <- as.character(stream$arguments[[length(stream$arguments)]])
      unit$column_values[effort, !seen] <- 0
    }
    unit$streams[[k]] <- stream
  }
  unit
}
