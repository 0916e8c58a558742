# Limits for survival (`alive`) or a cause's share.
#
# With enough deaths and survivors they are found on the scale of the log cumulative hazard. With
# few, that is too narrow, so they are mid-P binomial limits for the number of animals that would
# give the same standard error (Korn & Graubard 1998). That number is at most `most`. An estimate of
# 0 or 1 has no standard error, and takes `trials` animals.
mortality_limits <- function(estimate, se, alive, trials, level, most = Inf, small_sample = TRUE) {
  dead <- ifelse(alive, 1 - estimate, estimate)
  hazard <- -log1p(-dead)
  factor <- exp(stats::qnorm((1 + level) / 2) * se / ((1 - dead) * hazard))
  low <- -expm1(-hazard / factor)
  high <- -expm1(-hazard * factor)

  dead[which(dead >= 1 - 1e-12)] <- 1
  extreme <- dead <= 0 | dead == 1
  animals <- ifelse(extreme, trials, pmin(dead * (1 - dead) / se^2, most))
  few <- which(extreme | (small_sample & animals * pmin(dead, 1 - dead) < few_events))
  animals <- pmin(animals[few], 1e12)
  exact <- mid_p_interval(pmax(dead[few], 0) * animals, animals, level)
  low[few] <- exact$low
  high[few] <- exact$high
  list(conf.low = ifelse(alive, 1 - high, low), conf.high = ifelse(alive, 1 - low, high))
}

# A fit that 0.1.0 saved keeps the limits that it was reported with.
has_small_sample_limits <- function(fit) isTRUE(fit$small_sample)

# Which rows of a table of states rest on few deaths, or few survivors.
rests_on_few <- function(table) {
  share <- pmin(table$estimate, 1 - table$estimate)
  enough <- share^2 * (1 - share) / table$std.error^2 >= few_events & table$std.error > 0
  !enough %in% TRUE
}

old_mortality_note <- function(fit, table) {
  if (!has_small_sample_limits(fit) && any(rests_on_few(table))) old_limits_note
}

# The size of a cohort, followed from the start with no losses but deaths, that would watch over the
# time so far as closely as these records do. Thinly watched stretches weigh most. `survival` gives
# the estimate at any times.
equivalent_cohort <- function(entry, exit, times, survival) {
  changes <- c(entry, exit)
  sorted <- order(changes, method = "radix")
  changes <- changes[sorted]
  at_risk <- cumsum(rep(c(1, -1), each = length(entry))[sorted])
  alive <- survival(changes)
  watched <- at_risk > 0 & alive > 0
  so_far <- function(rate) {
    at <- pmax(findInterval(times, changes), 1)
    c(0, cumsum(rate[-length(rate)] * diff(changes)))[at] + rate[at] * pmax(times - changes[at], 0)
  }
  span <- so_far(as.double(watched))
  ifelse(span > 0, span / so_far(ifelse(watched, alive / at_risk, 0)), Inf)
}
