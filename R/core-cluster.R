# Sends chunks to the user's future plan.

uses_future <- function(threads) isTRUE(attr(threads, "future"))

# A scheduler reports no limit on its workers.
future_workers <- function() min(future::nbrOfWorkers(), 100)

# For results that do not depend on the chunks: a size that leaves none of the workers idle.
shared_chunk <- function(n, size, threads) {
  if (uses_future(threads)) min(size, ceiling(n / future_workers())) else size
}

# `work` with only the variables that it names, since its frame also holds the results so far.
travelling <- function(work) {
  frame <- environment(work)
  needed <- setdiff(intersect(all.names(body(work)), ls(frame)), names(formals(work)))
  environment(work) <- list2env(mget(needed, frame), parent = topenv())
  work
}

map_on_cluster <- function(work, firsts, counts) {
  # Every replicate has its own stream already, so future has no seeds to make or to check.
  rlang::local_options(future.rng.onMisuse = "ignore")
  tryCatch(
    future.apply::future_mapply(
      travelling(work), firsts, counts,
      SIMPLIFY = FALSE, future.packages = "predation", future.globals = FALSE
    ),
    error = function(error) {
      if (inherits(error, "predation_error")) stop(error)
      stop_input(c(
        "A worker of the future plan failed, so there is no result.",
        x = "{conditionMessage(error)}",
        i = "It may have run out of memory or time, or lack this version of predation. Set up
          {.fn future::plan} again; the same seed gives the same result."
      ), "predation_worker_failed")
    }
  )
}
