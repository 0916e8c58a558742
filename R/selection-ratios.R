# Standard errors and tests for Manly's selection ratios (Manly et al. 2002, chapter 4).

# Each cell's shares, and the sizes of the samples behind them. Known availability is infinite.
cell_shares <- function(fit) {
  kills <- cell_totals(fit, fit$used)
  living <- cell_totals(fit, fit$available)
  shares <- function(x, total) ifelse(total > 0, x / total, NA_real_)
  new_table(
    r = shares(fit$used, kills), p = shares(fit$available, living), kills = kills,
    surveyed = if (fit$sampled) living else Inf
  )
}

ratio_variance <- function(s) {
  variance <- s$r * (1 - s$r) / (s$kills * s$p^2) + s$r^2 * (1 - s$p) / (s$surveyed * s$p^3)
  replace(variance, is.nan(variance), NA)
}

# The share that both samples would estimate if there were no selection.
null_share <- function(s) s$p + (s$r - s$p) * s$kills / (s$kills + s$surveyed)

ratio_p_values <- function(fit) {
  s <- cell_shares(fit)
  common <- null_share(s)
  score <- two_sided_p(s$r - s$p, sqrt(common * (1 - common) * (1 / s$kills + 1 / s$surveyed)))
  exact <- if (fit$sampled) {
    two_by_two_p(fit$used, s$kills - fit$used, fit$available, s$surveyed - fit$available)
  } else {
    binomial_p(fit$used, s$kills, s$p)
  }
  expected <- pmin(common, 1 - common) * pmin(s$kills, s$surveyed)
  ifelse(expected < 5 & !is.na(score), exact, score)
}

# What the kills are set against: the animals surveyed, or with depletion those that survived. NULL
# where availability is known, and does not run down.
second_sample <- function(fit) {
  if (fit$depletion) fit$available - fit$used else if (fit$sampled) fit$available
}

selection_tests <- function(fit) {
  second <- second_sample(fit)
  tests <- lapply(split(seq_along(fit$used), fit$stratum), function(cells) {
    cells <- cells[fit$available[cells] > 0]
    stratum_test(round(fit$used[cells]), second[cells], proportions(fit$available[cells]))
  })
  with_keys(fit$keys, seq_along(tests), bind_tables(tests))
}

stratum_test <- function(used, second, shares) {
  df <- max(length(used) - 1, 0)
  totals <- used + (second %||% 0)
  expected <- sum(used) * if (is.null(second)) shares else totals / sum(totals)
  if (!is.null(second)) expected <- c(expected, totals - expected)
  # `kills` has a column for each sample.
  statistics <- function(kills) {
    counts <- if (is.null(second)) kills else rbind(kills, totals - kills)
    rbind(
      2 * colSums(counts * log(counts / expected), na.rm = TRUE),
      colSums((counts - expected)^2 / expected, na.rm = TRUE)
    )
  }
  observed <- drop(statistics(cbind(used)))
  p <- if (df == 0 || min(expected) == 0) {
    c(NA_real_, NA_real_)
  } else if (min(expected) >= 5 || sum(totals) > 1e6) {
    stats::pchisq(observed, df, lower.tail = FALSE)
  } else {
    simulated <- statistics(kills_by_chance(sum(used), shares, if (!is.null(second)) totals))
    (rowSums(simulated >= observed - 1e-9) + 1) / (ncol(simulated) + 1)
  }
  new_table(
    statistic = observed[1], df = df, p.value = p[1], pearson = observed[2], pearson.p.value = p[2]
  )
}

# Kills shared among the classes with no selection: by `shares`, or drawn from `totals` without
# replacement. The random numbers are fixed, so that a test has one answer.
kills_by_chance <- function(kills, shares, totals, n = 3999L) {
  classes <- length(shares)
  chance <- random_uniforms(n, classes, 0L, "no selection")
  counts <- matrix(0, classes, n)
  for (k in seq_len(classes - 1)) {
    counts[k, ] <- if (is.null(totals)) {
      stats::qbinom(chance[, k], kills, min(shares[k] / sum(shares[k:classes]), 1))
    } else {
      stats::qhyper(chance[, k], totals[k], sum(totals[-(1:k)]), kills)
    }
    kills <- kills - counts[k, ]
  }
  counts[classes, ] <- kills
  counts
}

ratio_pairs <- function(fit, level) {
  s <- cell_shares(fit)
  cells <- seq_along(fit$stratum)
  later <- stratum_starts(fit$stratum)[fit$stratum + 1] - cells
  check_memory(150 * sum(as.double(later)), "These pairs", "Use fewer classes.")
  a <- rep(cells, later)
  b <- a + sequence(later)
  ratio <- ifelse(s$p > 0, s$r / s$p, NA_real_)
  variance <- ratio_variance(s)
  covariance <- -ratio[a] * ratio[b] * (1 / s$kills[a] + 1 / s$surveyed[a])
  se <- sqrt(variance[a] + variance[b] - 2 * covariance)
  table <- wald_table(ratio[a] - ratio[b], se, level)
  table$p.value <- two_sided_p(table$estimate, se)

  small <- which((sparse_cells(fit)[a] | fit$depletion) & !is.na(table$estimate))
  shares <- share_limits(fit, level)
  own <- c(list(estimate = ratio), ratio_interval(shares$r, shares$p))
  correlation <- covariance / sqrt(variance[a] * variance[b])
  limits <- difference_interval(
    lapply(own, `[`, a), lapply(own, `[`, b), replace(correlation, !is.finite(correlation), -1)
  )
  table$conf.low[small] <- limits$low[small]
  table$conf.high[small] <- limits$high[small]
  table$p.value[small] <- exact_pair_p(fit, a[small], b[small])
  table$std.error[which(fit$used[a] == 0 | fit$used[b] == 0)] <- NA
  with_keys(fit$keys, fit$stratum[a], cbind(class = fit$class[a], versus = fit$class[b], table))
}

# Given the kills of the two classes together, are they shared as the classes are?
exact_pair_p <- function(fit, a, b) {
  second <- second_sample(fit)
  if (is.null(second)) {
    share <- fit$available[a] / (fit$available[a] + fit$available[b])
    return(binomial_p(fit$used[a], fit$used[a] + fit$used[b], share))
  }
  two_by_two_p(fit$used[a], fit$used[b], second[a], second[b])
}
