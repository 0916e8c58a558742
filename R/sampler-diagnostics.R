# Whether chains have converged, by the rules of Vehtari et al. (2021).

most_rhat <- 1.01
least_ess <- 400
most_divergent <- 0.01

# `values` has a column a quantity, with the chains laid end to end. The results are those of
# posterior's rhat(), ess_bulk() and ess_tail(), which took a quarter of a small fit's time.
chain_diagnostics <- function(values, chains) {
  draws <- nrow(values) %/% chains
  half <- draws %/% 2
  # Each chain is split in two, without its middle draw if it has one.
  kept <- rep(seq_len(draws) <= half | seq_len(draws) > draws - half, chains)
  count <- sum(kept)
  # A tie's rank may end in a half.
  scores <- stats::qnorm((seq_len(2 * count) / 2 - 3 / 8) / (count + 1 / 4))
  normalised <- function(x) matrix(scores[twice_ranks(x[kept])], half)

  measures <- vapply(seq_len(ncol(values)), function(k) {
    collect_garbage(k %% 10 == 0)
    x <- values[, k]
    if (!all(is.finite(x)) || max(x) - min(x) < .Machine$double.eps) {
      return(rep(NA_real_, 3))
    }
    cuts <- stats::quantile(x, c(0.05, 0.5, 0.95), names = FALSE)
    bulk <- normalised(x)
    folded <- normalised(abs(x - cuts[2]))
    tail_size <- function(cut) effective_size(matrix(x[kept] <= cut, half))
    c(
      max(split_rhat(bulk), split_rhat(folded)),
      effective_size(bulk),
      min(tail_size(cuts[1]), tail_size(cuts[3]))
    )
  }, double(3))
  measures[is.nan(measures)] <- NA
  new_table(
    term = as.character(colnames(values)), rhat = measures[1, ], ess = measures[2, ],
    ess.tail = measures[3, ]
  )
}

# 2 * rank(x), in a third of the time.
twice_ranks <- function(x) {
  places <- order(x, method = "radix")
  ties <- rle(x[places])$lengths
  ranks <- integer(length(x))
  ranks[places] <- rep.int(2L * cumsum(ties) - ties + 1L, ties)
  ranks
}

# The variance `within` the columns, and the `total` that also counts that between their means.
chain_variances <- function(halves) {
  draws <- nrow(halves)
  means <- colMeans(halves)
  centred <- halves - rep(means, each = draws)
  within <- mean(centred^2) * draws / (draws - 1)
  list(centred = centred, within = within, total = mean(centred^2) + stats::var(means))
}

split_rhat <- function(halves) {
  variance <- chain_variances(halves)
  sqrt(variance$total / variance$within)
}

# The draws over tau = -1 + 2 sum(rho). Geyer's (1992) rule adds the autocorrelations rho in pairs,
# for as long as those are positive, and lets no pair exceed the one before.
effective_size <- function(halves) {
  draws <- nrow(halves)
  variance <- chain_variances(halves)
  if (variance$total == 0) {
    return(NA_real_)
  }
  size <- stats::nextn(2 * draws)
  spectra <- stats::mvfft(rbind(variance$centred, matrix(0, size - draws, ncol(halves))))
  power <- rowMeans(Re(spectra)^2 + Im(spectra)^2)
  autocovariance <- Re(stats::fft(power, inverse = TRUE))[2:draws] / size / draws
  rho <- c(1, 1 - (variance$within - autocovariance) / variance$total)

  even <- seq(1, max(draws - 3, 1), by = 2)
  pairs <- rho[even] + rho[even + 1]
  last <- match(TRUE, pairs <= 0, length(pairs))
  leftover <- if (pairs[last] >= 0) rho[even[last]] else max(rho[even[last]], 0)
  tau <- -1 + 2 * sum(cummin(pairs[seq_len(last - 1)])) + leftover
  length(halves) / max(if (last == 1) 2 else tau, 1 / log10(length(halves)))
}

# What stands in the way of trusting the draws, in words; nothing if all is well.
convergence_faults <- function(diagnostics, divergent) {
  worst <- function(x) diagnostics$term[which.max(replace(x, is.na(x), Inf))]
  ess <- pmin(diagnostics$ess, diagnostics$ess.tail)
  c(
    if (!isTRUE(all(diagnostics$rhat < most_rhat))) {
      paste0(
        "the chains disagree about ", worst(diagnostics$rhat), " (R-hat ",
        format_fixed(max(replace(diagnostics$rhat, is.na(diagnostics$rhat), Inf))),
        "; it should be under ", format_fixed(most_rhat, 2),
        ")"
      )
    },
    if (!isTRUE(all(ess > least_ess))) {
      paste0(
        "there are too few independent draws of ", worst(-ess), " (",
        format_fixed(min(or_zero(ess)), 0),
        "; there should be over ", format_count(least_ess), ")"
      )
    },
    if (divergent >= most_divergent) {
      paste0(
        format_percent(divergent, 1), " of the sampler's moves diverged (it should be under ",
        format_percent(most_divergent), ")"
      )
    }
  )
}
