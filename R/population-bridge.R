# What a series' other years say of each blank, were it a first-order autoregression. MODEL.md,
# "Unsure data".

# The correlations between years that are tried, and their prior weights.
bridge_correlations <- 0:9 / 10
bridge_weights <- c(6, rep(1, 9))

# Each year's value in the year before, which for the first is `first`.
previous <- function(x, first = 0) c(first, utils::head(x, -1))

# Returns each year's `mean`, `sd`, `correlation` with the year before, and `distance` from the
# nearest known year. A `prior_cv` counts as one more year's scatter.
bridged <- function(x, prior_cv = NULL) {
  fits <- lapply(bridge_correlations, bridge_given, x, prior_cv)
  log_weights <- log(bridge_weights) + vapply(fits, `[[`, 0, "log_likelihood")
  weights <- proportions(exp(log_weights - max(log_weights)))
  part <- function(name) do.call(cbind, lapply(fits, `[[`, name))
  mean <- c(part("mean") %*% weights)
  apart <- part("mean") - mean
  variance <- c((part("variance") + apart^2) %*% weights) * is.na(x)
  covariance <- c((part("covariance") + apart * rbind(0, utils::head(apart, -1))) %*% weights)
  both <- variance * previous(variance)
  list(
    mean = mean, sd = sqrt(variance), distance = fits[[1]]$distance,
    correlation = ifelse(both > 0, covariance / sqrt(both), 0)
  )
}

# The same for one correlation `rho`, with the series' level and SD summed out.
bridge_given <- function(rho, x, prior_cv) {
  seen <- which(!is.na(x))
  kept <- c(0, rho^diff(seen))
  ones <- (1 - kept) / sqrt(1 - kept^2)
  steps <- (x[seen] - kept * previous(x[seen])) / sqrt(1 - kept^2)
  information <- sum(ones^2)
  level <- sum(ones * steps) / information
  squares <- sum((steps - level * ones)^2, (prior_cv * mean(x[seen]))^2, 1e-300)
  df <- length(seen) - is.null(prior_cv)
  variance <- squares / max(df - 2, 1)

  years <- seq_along(x)
  before <- c(NA, seen)[findInterval(years, seen) + 1]
  after <- c(seen, NA)[findInterval(years, seen) + 1]
  back <- or_zero(rho^(years - before))
  ahead <- or_zero(rho^(after - years))
  both <- 1 - back^2 * ahead^2
  from_before <- back * (1 - ahead^2) / both
  from_after <- ahead * (1 - back^2) / both
  from_level <- 1 - from_before - from_after
  share <- (1 - back^2) * (1 - ahead^2) / both
  slope <- rho * (1 - ahead^2) / (1 - rho^2 * ahead^2)
  list(
    log_likelihood = -(sum(log1p(-kept^2)) + log(information) + df * log(squares)) / 2,
    mean = from_level * level + from_before * or_zero(x[before]) + from_after * or_zero(x[after]),
    variance = variance * (share + from_level^2 / information),
    covariance = variance *
      (slope * previous(share) + from_level * previous(from_level) / information),
    distance = pmin(years - before, after - years, na.rm = TRUE)
  )
}
