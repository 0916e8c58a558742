loaded <- new.env(parent = emptyenv())

.onLoad <- function(libname, pkgname) {
  loaded$process <- Sys.getpid()
  # The variable may list a number for each level of nesting.
  asked <- strtoi(trimws(sub(",.*", "", Sys.getenv("OMP_NUM_THREADS"))), 10L)
  if (is.null(getOption("predation.threads")) && isTRUE(asked >= 1)) {
    options(predation.threads = asked)
  }
}

# A child that was the first to load this package has no earlier process number to compare with,
# but the call that forked it is still on its stack.
is_forked <- function() {
  !identical(Sys.getpid(), loaded$process) || (isNamespaceLoaded("parallel") && within_a_fork())
}

within_a_fork <- function() {
  forking <- c("mclapply", "mcparallel", "pvec", "makeForkCluster")
  forking <- intersect(forking, getNamespaceExports("parallel"))
  callers <- lapply(seq_len(sys.nframe()), sys.function)
  any(vapply(forking, function(name) {
    any(vapply(callers, identical, logical(1), getExportedValue("parallel", name)))
  }, logical(1)))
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
