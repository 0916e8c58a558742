# Means, SDs and covariances from the running sums of src/core-moments.h. Each piece is a matrix
# with a row for each quantity and a column for each batch of draws. Covariances are with the first
# quantity.

batch_moments <- function(sums) {
  field <- function(k) sums[seq(k, nrow(sums), by = 5), , drop = FALSE]
  n <- field(1)
  offset <- field(3) / pmax(n, 1)
  list(
    n = n,
    mean = field(2) + offset,
    squares = field(4) - n * offset^2,
    products = field(5) - n * offset * rep(offset[1, ], each = nrow(n))
  )
}

# Pools all the batches of `a` and `b` into one (Chan, Golub & LeVeque 1983).
pool_moments <- function(a, b) {
  all <- if (is.null(a)) b else Map(cbind, a, b)
  n <- rowSums(all$n)
  # Averaging about one batch's mean keeps a constant exactly constant.
  pivot <- all$mean[cbind(seq_along(n), max.col(all$n, "first"))]
  mean <- pivot + rowSums(all$n * (all$mean - pivot)) / pmax(n, 1)
  gap <- all$mean - mean
  lapply(list(
    n = n,
    mean = mean,
    squares = rowSums(all$squares + all$n * gap^2),
    products = rowSums(all$products + all$n * gap * rep(gap[1, ], each = length(n)))
  ), as.matrix)
}

summarise_moments <- function(pooled) {
  n <- drop(pooled$n)
  squares <- pmax(drop(pooled$squares), 0)
  varies <- squares > 0 & squares[1] > 0
  list(
    mean = ifelse(n > 0, drop(pooled$mean), NA_real_),
    sd = ifelse(n > 1, sqrt(squares / pmax(n - 1, 1)), NA_real_),
    r.squared = ifelse(varies, pmin(drop(pooled$products)^2 / (squares * squares[1]), 1), 0)
  )
}
