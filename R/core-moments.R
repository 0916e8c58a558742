# Means, SDs and covariances from the pooled sums of src/core-moments.h: a matrix with a column for
# each quantity. Covariances are with the first quantity.

pool_moments <- function(pooled, batch) {
  if (is.null(pooled)) {
    return(batch)
  }
  .Call(C_pool_moments, list(pooled = pooled, batch = batch))$moments
}

summarise_moments <- function(pooled) {
  n <- pooled[1, ]
  squares <- pmax(pooled[3, ], 0)
  varies <- squares > 0 & squares[1] > 0
  list(
    n = n, mean = replace(pooled[2, ], n == 0, NA),
    sd = replace(sqrt(squares / pmax(n - 1, 1)), n <= 1, NA),
    r.squared = replace(pmin(pooled[4, ]^2 / (squares * squares[1]), 1), !varies, 0)
  )
}
