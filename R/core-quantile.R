# quantile() with na.rm = TRUE for each column of a matrix, or for a vector: a row for each column.
column_quantiles <- function(x, probabilities, threads = 1L) {
  .Call(C_column_quantiles, list(
    x = x, rows = NROW(x), columns = NCOL(x), probabilities = probabilities, threads = threads
  ))$quantiles
}

# The lower and upper limits that hold the central `level` of the values.
central_interval <- function(x, level, threads = 1L) {
  column_quantiles(x, c(1 - level, 1 + level) / 2, threads)
}

median_and_interval <- function(x, level, threads = 1L) {
  column_quantiles(x, c(0.5, c(1 - level, 1 + level) / 2), threads)
}

# The SD, limits and number of the values in each column of bootstrap replicates.
replicate_summary <- function(replicates, level, threads) {
  used <- colSums(!is.na(replicates))
  sd <- vapply(seq_along(used), function(k) stats::sd(replicates[, k], na.rm = TRUE), 0)
  limits <- central_interval(replicates, level, threads)
  list(std.error = sd, conf.low = limits[, 1], conf.high = limits[, 2], replicates = used)
}
