# Shared by the benchmarks. Each prints a row for every comparison, timed in the same R process.
options(cli.progress_show_after = Inf)

# Median seconds for one evaluation of each expression, after one run to warm up. They take turns,
# so that a busy spell on the machine slows them alike. `repeats` may have a value for each.
# With `cpu`, it is the CPU time on one thread.
seconds <- function(..., runs = 5, repeats = 1, cpu = FALSE) {
  jobs <- eval(substitute(alist(...)))
  env <- parent.frame()
  if (cpu) rlang::local_options(predation.threads = 1)
  clock <- function() if (cpu) sum(proc.time()[1:2]) else as.double(Sys.time())
  time_one <- function(code, repeats) {
    gc()
    start <- clock()
    for (i in seq_len(repeats)) eval(code, env)
    (clock() - start) / repeats
  }
  for (code in jobs) eval(code, env)
  apply(matrix(replicate(runs, mapply(time_one, jobs, repeats)), length(jobs)), 1, stats::median)
}

# `times` has ours, and then the peer's. A peer uses one thread; where we use two, `job` says so.
report <- function(job, peer_name, times) {
  cat(sprintf(
    "%-52s %9.3g s  %-24s %9.3g s  %8s x\n",
    job, times[1], peer_name, times[2], format(signif(times[2] / times[1], 3), big.mark = ",")
  ))
}

# Runs `code` in a new R process and prints the most memory that it held. Linux tells this for the
# whole process; elsewhere only R's own heap is counted.
report_memory <- function(job, code) {
  script <- tempfile(fileext = ".R")
  on.exit(unlink(script))
  measure <- quote(cat(if (file.exists("/proc/self/status")) {
    line <- grep("^VmHWM", readLines("/proc/self/status"), value = TRUE)
    as.double(gsub("\\D", "", line)) * 1024 / 1e6
  } else {
    sum(gc()[, ncol(gc())]) * 2^20 / 1e6
  }))
  writeLines(c(
    "library(predation)", "invisible(suppressMessages(suppressWarnings(", deparse(substitute(code)),
    ")))", deparse(measure)
  ), script)
  peak <- system2(file.path(R.home("bin"), "Rscript"), shQuote(script), stdout = TRUE)
  cat(sprintf("%-52s %9.0f MB at peak\n", job, as.double(peak)))
}

# The gain from a second thread, beside the most that this machine gives: the same work in two
# halves, by two R processes that share nothing. `job(share, threads)` must name its package.
report_threads <- function(name, job) {
  pair <- parallel::makeCluster(2)
  on.exit(parallel::stopCluster(pair))
  times <- seconds(job(1, 2), parallel::clusterCall(pair, job, 0.5, 1), job(1, 1), runs = 9)
  report(name, "one thread", times[-2])
  report("  in two separate processes", "one thread", times[-1])
}
