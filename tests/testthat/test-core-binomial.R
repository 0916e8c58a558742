test_that("multinomial draws have binomial margins, by table and by halving", {
  weight <- c(0.02, 0, 0.68, 0.3)
  for (total in c(1, 40, 255, 256, 5000, 1e9)) {
    counts <- .Call(C_random_counts, list(
      weight = weight, totals = total, start = c(0L, 4L), replicates = 100000L, seed = 1L,
      label = "", part = -1L, tabled = TRUE
    ))$counts
    expect_true(all(rowSums(counts) == total & counts[, 2] == 0))
    for (k in c(1, 3, 4)) {
      cuts <- unique(c(0, qbinom(c(0.001, 1:19 / 20, 0.999), total, weight[k])))
      cuts <- cuts[cuts < total]
      seen <- tabulate(findInterval(counts[, k], cuts, left.open = TRUE) + 1, length(cuts) + 1)
      expected <- 1e5 * diff(c(0, pbinom(cuts, total, weight[k]), 1))
      used <- expected > 5
      statistic <- sum(((seen - expected)^2 / expected)[used])
      expect_gt(pchisq(statistic, sum(used) - 1, lower.tail = FALSE), 1e-4)
    }
  }
})
