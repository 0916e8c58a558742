loaded <- new.env(parent = emptyenv())

.onLoad <- function(libname, pkgname) {
  loaded$process <- Sys.getpid()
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
  if (identical(Sys.getpid(), loaded$process)) threads else 1L
}
