# Fits the model of src/monitoring-shrink.h to one herd.

# Fewer years than this say nothing of how years differ.
fewest_years <- 3

# `events` and `trials` have a row a month and a column a year, and `rate` turns a cumulative hazard
# over the year into the rate. Returns the `years`' rates, and `herd`, the model's own values.
shrink_herd <- function(events, trials, level, rate, poisson, dispersion) {
  years <- ncol(events)
  if (years < fewest_years || sum(events) == 0 || (!poisson && sum(events) >= sum(trials))) {
    return(unshrunk(years))
  }
  laplace <- laplace_function(events, trials, poisson)
  monthly <- nrow(events) > 1
  overall <- sum(events) / sum(trials)
  best <- stats::nlminb(
    c(if (poisson) log(overall) else stats::qlogis(overall), 0.3, if (monthly) 0.3),
    function(p) min(-laplace(p[2], c(p, 0)[3], p[1])$loglik, 1e100, na.rm = TRUE),
    lower = c(-30, 0, 0)[seq_len(2 + monthly)], upper = c(30, 5, 5)[seq_len(2 + monthly)],
    control = list(rel.tol = 1e-9)
  )
  p <- c(best$par, 0)
  p[2:3][p[2:3] < 1e-3] <- 0
  effects <- laplace(p[2], p[3], p[1])$effects
  months <- p[1] + p[3] * effects[years + seq_len(nrow(events))]
  hazard_at <- function(u) yearly_hazard(months, p[2] * u, poisson)
  hazard <- hazard_at(effects[seq_len(years)])
  spread <- over_year_sds(laplace, p, years, level)
  margin <- stats::qnorm((1 + level) / 2) * sqrt(spread$variance * dispersion)
  constant <- if (poisson) events * log(trials) - lgamma(events + 1) else log_ways(trials, events)
  low <- rate(pmin(exp(spread$mean - margin), hazard))
  high <- rate(pmax(exp(spread$mean + margin), hazard))
  list(
    years = cbind(rate(hazard), pmin(low, high), pmax(low, high)),
    herd = c(
      process_moments(function(u) rate(hazard_at(u)), p[2]),
      intercept = p[1], sd.year = p[2], sd.year.low = min(spread$sd[1], p[2]),
      sd.year.high = max(spread$sd[2], p[2]), sd.month = if (monthly) p[3] else NA,
      logLik = sum(constant[trials > 0]) - best$objective,
      future_spread(events, trials, poisson, rate, spread$median_sd, p[3])
    )
  )
}

log_ways <- function(n, k) lgamma(n + 1) - lgamma(k + 1) - lgamma(n - k + 1)

unshrunk <- function(years) {
  names <- c("intercept", "sd.year", "sd.year.low", "sd.year.high", "sd.month", "logLik")
  herd <- rlang::rep_named(c("mean", "sd.process", names, "se.mean", "sd.years"), NA_real_)
  list(years = matrix(NA_real_, years, 3), herd = herd)
}

# Each call starts from the last one's mode. Without an `intercept`, that is integrated out.
laplace_function <- function(events, trials, poisson) {
  effects <- double(sum(dim(events)) + 1)
  function(year_sd, month_sd, intercept = NULL) {
    start <- effects
    if (!is.null(intercept)) start[length(start)] <- intercept
    result <- .Call(C_shrink_years, list(
      months = nrow(events), events = events, trials = trials, poisson = poisson, year_sd = year_sd,
      month_sd = month_sd, free_intercept = is.null(intercept), effects = start
    ))
    if (!is.na(result$loglik)) effects <<- result$effects
    result
  }
}

# Limits that took the years' SD as known would be too narrow, most of all when it is estimated as
# 0. So each year's log hazard is averaged over that SD, weighted by its likelihood and an
# Exponential(1) prior.
over_year_sds <- function(laplace, p, years, level) {
  reach <- (1 + 4 * p[2]) / years^0.4 + 2 / years
  edges <- seq(max(p[2] - reach, 0), p[2] + 2 * reach, length.out = 17)
  sds <- (edges[-1] + edges[-17]) / 2
  fits <- lapply(sds, laplace, p[3])
  density <- vapply(fits, `[[`, 0, "loglik") - sds
  weight <- proportions(replace(exp(density - max(density, na.rm = TRUE)), is.na(density), 0))
  across <- function(part) vapply(fits[weight > 0], `[[`, double(years), part)
  mean <- drop(across("log_hazard") %*% weight[weight > 0])
  sd_quantile <- function(p) stats::approx(c(0, cumsum(weight)), edges, p, ties = min)$y
  list(
    mean = mean,
    variance = drop((across("variance") + (across("log_hazard") - mean)^2) %*% weight[weight > 0]),
    sd = sd_quantile(c(1 - level, 1 + level) / 2), median_sd = sd_quantile(0.5)
  )
}

# What a forecast needs: the standard error of the mean rate, and the SD of the rate between years.
# The likeliest SD of the years is often 0 when the truth is not, so `year_sd` is the median of
# those that the data allow.
future_spread <- function(events, trials, poisson, rate, year_sd, month_sd) {
  # A year with no data has the error of the herd's level, and its own effect.
  fit <- laplace_function(cbind(events, 0), cbind(trials, 0), poisson)(year_sd, month_sd)
  unseen <- ncol(events) + 1
  intercept <- fit$effects[length(fit$effects)]
  months <- intercept + month_sd * fit$effects[unseen + seq_len(nrow(events))]

  # var(log hazard) = slope^2 (year_sd^2 + level_se^2), for the slope of log hazard on the link.
  slope <- if (poisson) 1 else sum(stats::plogis(months)) / yearly_hazard(months, 0, poisson)
  level_se <- sqrt(max(fit$variance[unseen] / slope^2 - year_sd^2, 0))

  moments_at <- function(level) {
    process_moments(function(u) rate(yearly_hazard(months, level + year_sd * u, poisson)), year_sd)
  }
  change <- moments_at(level_se)[["mean"]] - moments_at(-level_se)[["mean"]]
  c(se.mean = abs(change) / 2, sd.years = moments_at(0)[["sd.process"]])
}

# The cumulative hazard over the `months`, given on the link scale, for each year's `shift` of them.
yearly_hazard <- function(months, shift, poisson) {
  odds <- exp(outer(months, shift, `+`))
  colSums(if (poisson) odds else log1p(odds))
}

# The mean and SD of a rate over the years that the model could produce, each with its effect.
process_moments <- function(rate_at, year_sd) {
  scores <- seq(-5, 5, by = 0.5)
  weight <- proportions(stats::dnorm(scores))
  rates <- rate_at(scores)
  mean <- sum(weight * rates)
  sd <- if (year_sd == 0) 0 else sqrt(sum(weight * (rates - mean)^2))
  c(mean = mean, sd.process = sd)
}

# Shrinks every herd. `herd` says which herd each column of the counts belongs to, and `rate` turns
# a binomial model's hazard into the rate.
shrink_herds <- function(events, trials, herd, level, rate, poisson = FALSE, dispersion = 1) {
  columns <- unname(split(seq_along(herd), herd))
  advance <- progress_bar("Shrinking", length(columns))
  fits <- Map(function(years, poisson, dispersion) {
    advance()
    own <- function(x) x[, years, drop = FALSE]
    convert <- if (poisson) identity else rate
    shrink_herd(own(events), own(trials), level, convert, poisson, dispersion)
  }, columns, poisson, dispersion)
  gather <- function(part) as.data.frame(do.call(rbind, lapply(fits, `[[`, part)))
  years <- setNames(gather("years"), c("shrunk", "shrunk.low", "shrunk.high"))
  list(years = years, herds = gather("herd"))
}
