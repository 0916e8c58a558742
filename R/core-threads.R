loaded <- new.env(parent = emptyenv())

.onLoad <- function(libname, pkgname) {
  loaded$process <- Sys.getpid()
}

resolve_threads <- function(threads) {
  threads <- check_count(threads)
  # GNU OpenMP hangs in a forked child, such as a worker of parallel::mclapply().
  if (identical(Sys.getpid(), loaded$process)) threads else 1L
}
