# Runs replicates a chunk at a time. Between chunks R is in charge, so a run can be interrupted and
# can show progress (cli waits two seconds before it does).
#
# `work(first, count)` makes a chunk; `first` counts from 0. `collect(result, rows)` takes the
# chunks in order.
for_each_chunk <- function(n, size, work, collect, label = "Simulating") {
  firsts <- seq(0, n - 1, by = size)
  bar <- if (length(firsts) > 1) cli::cli_progress_bar(label, total = length(firsts))
  for (first in firsts) {
    count <- min(size, n - first)
    collect(work(as.integer(first), as.integer(count)), seq.int(first + 1, first + count))
    if (!is.null(bar)) cli::cli_progress_update(id = bar)
  }
  invisible()
}
