# Limits for selection indices where a class has few kills, or none.

# The cells of strata in which some class that is present has too few animals for a bootstrap.
sparse_cells <- function(fit) {
  least <- fit$used
  if (fit$sampled) least <- pmin(least, fit$available)
  if (fit$depletion) least <- pmin(least, fit$available - fit$used)
  cell_totals(fit, as.double(least < few_events & fit$available > 0)) > 0
}

# The shares of the kills (`r`) and of the prey (`p`), each with its exact limits.
share_limits <- function(fit, level) {
  s <- cell_shares(fit)
  known <- list(low = s$p, high = s$p)
  list(
    r = c(list(estimate = s$r), binomial_interval(fit$used, s$kills, level)),
    p = c(
      list(estimate = s$p),
      if (fit$sampled) binomial_interval(fit$available, s$surveyed, level) else known
    )
  )
}

small_sample_limits <- function(fit, level) {
  shares <- share_limits(fit, level)
  centred <- function(limits) lapply(limits, function(x) 1 - 2 / (x + 1))
  limits <- switch(fit$index,
    chesson = alpha_limits(fit, level),
    vanderploeg = centred(lapply(alpha_limits(fit, level), `*`, classes_present(fit))),
    manly = ratio_interval(shares$r, shares$p),
    ivlev = centred(ratio_interval(shares$r, shares$p)),
    jacobs_q = odds_ratio_limits(shares),
    jacobs_d = centred(odds_ratio_limits(shares)),
    strauss = difference_interval(shares$r, shares$p)
  )
  list(low = pmin(limits$low, fit$estimate), high = pmax(limits$high, fit$estimate))
}

classes_present <- function(fit) cell_totals(fit, as.double(fit$available > 0))

# A share of 1 has infinite odds, so the odds of a large share are worked out from the other side.
odds_ratio_limits <- function(shares) {
  flip <- shares$r$estimate > 0.5
  odds <- lapply(shares, function(share) {
    from <- function(own, other) ifelse(flip, 1 / other - 1, own / (1 - own))
    list(
      estimate = from(share$estimate, share$estimate), low = from(share$low, share$high),
      high = from(share$high, share$low)
    )
  })
  limits <- ratio_interval(odds$r, odds$p)
  list(
    low = ifelse(flip, 1 / limits$high, limits$low),
    high = ifelse(flip, 1 / limits$low, limits$high)
  )
}

# The odds of alpha are one class's risk over the sum of the others'. Each is taken as a gamma
# variable, with one more kill on the side that widens the limit (Fay 1999). With two classes and
# known availability these are Clopper and Pearson's limits.
alpha_limits <- function(fit, level) {
  risks <- class_risks(fit)
  over_others <- function(x, combine) {
    stats::ave(x, fit$stratum, FUN = function(x) {
      vapply(seq_along(x), function(k) combine(x[-k]), 0)
    })
  }
  others <- list(
    mean = over_others(risks$mean, sum), variance = over_others(risks$variance, sum),
    kill = over_others(risks$kill, function(x) max(x, 0))
  )
  one_more <- function(x) list(mean = x$mean + x$kill, variance = x$variance + x$kill^2)
  share <- function(p, own, rest) {
    shape <- function(x) ifelse(x$mean > 0, x$mean^2 / x$variance, 1)
    beta <- stats::qbeta(p, shape(own), shape(rest))
    weighted <- beta * own$mean / shape(own)
    weighted / (weighted + (1 - beta) * rest$mean / shape(rest))
  }
  list(
    low = share((1 - level) / 2, risks, one_more(others)),
    high = share((1 + level) / 2, one_more(risks), others)
  )
}

# Each class's risk of being killed, its variance, and what one more `kill` would add to it.
class_risks <- function(fit) {
  used <- fit$used
  present <- fit$available > 0
  available <- ifelse(present, fit$available, 1)
  if (fit$depletion) {
    left <- pmax(available - used, 0.5)
    return(list(
      mean = log(available / left) * (used > 0), variance = used / (available * left),
      kill = present / left
    ))
  }
  inflation <- if (fit$sampled) 1 + used / available else 1
  if (!fit$sampled) available <- available / cell_totals(fit, available)
  list(
    mean = used / available, variance = inflation * used / available^2, kill = present / available
  )
}

# `std.error`, `conf.low` and `conf.high` for each cell.
selection_spread <- function(fit, level) {
  blank <- rep(NA_real_, length(fit$used))
  if (fit$replicates > 0 && level != fit$level) {
    fit$level <- level
    fit$spread <- resample_selection(fit, 1L)
  }
  spread <- fit$spread %||% list(std.error = blank, conf.low = blank, conf.high = blank)
  ratios <- fit$index == "manly" && fit$counts
  if (ratios) spread$std.error <- sqrt(ratio_variance(cell_shares(fit)))
  if (is_old_selection(fit) || !(ratios || fit$replicates > 0)) {
    return(spread)
  }
  small <- sparse_cells(fit) | fit$replicates < 500
  limits <- small_sample_limits(fit, level)
  spread$conf.low[small] <- limits$low[small]
  spread$conf.high[small] <- limits$high[small]
  # With one class there is no choice, and an error of 0 means only that a count is 0.
  spread$std.error[which(spread$std.error < 1e-12)] <- NA
  lapply(spread, replace, is.na(fit$estimate) | classes_present(fit) < 2, NA)
}

# One that 0.1.0 saved keeps the limits that it was reported with.
is_old_selection <- function(fit) is.null(fit$small_sample) && !is.null(fit$spread)
