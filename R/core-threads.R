loaded <- new.env(parent = emptyenv())

.onLoad <- function(libname, pkgname) {
  loaded$process <- Sys.getpid()
  # The variable may list a number for each level of nesting.
  asked <- strtoi(trimws(sub(",.*", "", Sys.getenv("OMP_NUM_THREADS"))), 10L)
  if (is.null(getOption("predation.threads")) && isTRUE(asked >= 1)) {
    options(predation.threads = asked)
  }
}

# A child that was the first to load this package has no earlier process number to compare with, so
# the parallel package is asked as well.
is_forked <- function() {
  is_child <- if (isNamespaceLoaded("parallel")) asNamespace("parallel")[["isChild"]]
  !identical(Sys.getpid(), loaded$process) || (is.function(is_child) && isTRUE(is_child()))
}

resolve_threads <- function(threads) {
  if (identical(threads, "future")) {
    if (!requireNamespace("future.apply", quietly = TRUE)) {
      stop_input("A future plan needs a package: run {.code install.packages(\"future.apply\")}.")
    }
    # One thread a worker, so that workers that share a machine do not crowd its cores.
    return(structure(1L, future = TRUE))
  }
  threads <- check_count(threads)
  # GNU OpenMP hangs in a forked child, such as a worker of parallel::mclapply().
  if (is_forked()) 1L else threads
}
