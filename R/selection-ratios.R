# Standard errors and tests for Manly's selection ratios (Manly et al. 2002, chapter 4).

# Each cell's shares, and the sizes of the samples behind them. Known availability is infinite.
cell_shares <- function(fit) {
  kills <- stratum_totals(fit, fit$used)[fit$stratum]
  living <- stratum_totals(fit, fit$available)[fit$stratum]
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

ratio_p_values <- function(s) {
  common <- null_share(s)
  two_sided_p(s$r - s$p, sqrt(common * (1 - common) * (1 / s$kills + 1 / s$surveyed)))
}

selection_tests <- function(fit) {
  s <- cell_shares(fit)
  common <- null_share(s)
  totals <- function(term) {
    part <- function(share, size) ifelse(common > 0 & is.finite(size), size * term(share), 0)
    stratum_totals(fit, part(s$r, s$kills) + part(s$p, s$surveyed))
  }
  g <- totals(function(share) ifelse(share > 0, 2 * share * log(share / common), 0))
  pearson <- totals(function(share) (share - common)^2 / common)
  df <- pmax(stratum_totals(fit, as.double(fit$available > 0)) - 1, 0)
  p <- function(statistic) {
    ifelse(df > 0, stats::pchisq(statistic, df, lower.tail = FALSE), NA_real_)
  }
  with_keys(fit$keys, seq_along(df), new_table(
    statistic = g, df = df, p.value = p(g), pearson = pearson, pearson.p.value = p(pearson)
  ))
}

ratio_pairs <- function(fit) {
  s <- cell_shares(fit)
  cells <- seq_along(fit$stratum)
  later <- stratum_starts(fit$stratum)[fit$stratum + 1] - cells
  check_memory(150 * sum(as.double(later)), "These pairs", "Use fewer classes.")
  a <- rep(cells, later)
  b <- a + sequence(later)
  ratio <- ifelse(s$p > 0, s$r / s$p, NA_real_)
  variance <- ratio_variance(s)
  se <- sqrt(
    variance[a] + variance[b] + 2 * ratio[a] * ratio[b] * (1 / s$kills[a] + 1 / s$surveyed[a])
  )
  with_keys(fit$keys, fit$stratum[a], new_table(
    class = fit$class[a], versus = fit$class[b], !!!wald_table(ratio[a] - ratio[b], se, fit$level),
    p.value = two_sided_p(ratio[a] - ratio[b], se)
  ))
}
