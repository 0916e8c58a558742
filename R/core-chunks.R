# Runs replicates a chunk at a time. Between chunks R is in charge, so a run can be interrupted and
# can show progress.
#
# `work(first, count)` makes a chunk; `first` counts from 0. `collect(result, rows)` takes the
# chunks in order. Give `threads` if the chunks are independent, and so may go to a cluster.
for_each_chunk <- function(n, size, work, collect, label = "Simulating", threads = 1L) {
  firsts <- as.integer(seq(0, n - 1, by = size))
  counts <- as.integer(pmin(size, n - firsts))
  # A cluster gets a few chunks a worker at a time, so that results need not all be held at once.
  batch <- if (uses_future(threads)) 8 * future_workers() else 1
  advance <- progress_bar(label, length(firsts))
  for (start in seq(1, length(firsts), by = batch)) {
    chunks <- start:min(start + batch - 1, length(firsts))
    results <- if (uses_future(threads)) {
      map_on_cluster(work, firsts[chunks], counts[chunks])
    } else {
      list(work(firsts[start], counts[start]))
    }
    for (k in seq_along(chunks)) {
      collect(results[[k]], seq.int(firsts[chunks[k]] + 1, length.out = counts[chunks[k]]))
    }
    advance(length(chunks))
  }
  invisible()
}

# Returns a function that moves the bar on. cli shows it after two seconds, and removes it when the
# caller ends. Only the outermost job has one.
progress_bar <- function(label, total = NA, caller = parent.frame()) {
  if (isTRUE(total <= 1) || isTRUE(getOption("predation.busy"))) {
    return(function(steps = 1) NULL)
  }
  rlang::local_options(predation.busy = TRUE, .frame = caller)
  bar <- cli::cli_progress_bar(label, total = total, .envir = caller)
  # A bar that is interrupted while first being drawn cannot be removed.
  function(steps = 1) suspendInterrupts(cli::cli_progress_update(steps, id = bar))
}

# R lets garbage pile up in step with its heap, which would add a fifth to a large fit's peak.
collect_garbage <- function(due, full = FALSE) {
  if (due) gc(full = full)
}
