# Intervals and tests that hold for small counts.

# With fewer events than this, limits that rest on the normal curve or a bootstrap are too narrow.
few_events <- 10

# Clopper and Pearson's exact limits. The counts may be effective ones, and so not whole.
binomial_interval <- function(count, n, level) {
  list(
    low = stats::qbeta((1 - level) / 2, count, n - count + 1),
    high = stats::qbeta((1 + level) / 2, count + 1, n - count)
  )
}

# Mid-P limits count half of the observed outcome, and so come nearer to their level than exact
# ones. For no events, or nothing but, they would fall short of it, and the exact ones are kept.
mid_p_interval <- function(count, n, level) {
  limits <- binomial_interval(count, n, level)
  inner <- which(count >= 0.5 & n - count >= 0.5)
  x <- count[inner]
  rest <- n[inner] - x
  quantile <- function(p) {
    too_low <- function(q) stats::pbeta(q, x, rest + 1) + stats::pbeta(q, x + 1, rest) <= 2 * p
    bisect(too_low, stats::qbeta(p, x, rest + 1), stats::qbeta(p, x + 1, rest), 24)$middle
  }
  limits$low[inner] <- pmin(quantile((1 - level) / 2), x / n[inner])
  limits$high[inner] <- pmax(quantile((1 + level) / 2), x / n[inner])
  limits
}

poisson_interval <- function(count, level) {
  list(
    low = stats::qgamma((1 - level) / 2, count), high = stats::qgamma((1 + level) / 2, count + 1)
  )
}

# The next two combine estimates that have their own limits (Donner & Zou 2012). Each of `a` and `b`
# is a list of `estimate`, `low` and `high`.
difference_interval <- function(a, b, correlation = 0) {
  reach <- function(x, y) sqrt(pmax(x^2 + y^2 - 2 * correlation * x * y, 0))
  difference <- a$estimate - b$estimate
  list(
    low = difference - reach(a$estimate - a$low, b$high - b$estimate),
    high = difference + reach(a$high - a$estimate, b$estimate - b$low)
  )
}

ratio_interval <- function(a, b) {
  product <- a$estimate * b$estimate
  shifted <- function(x, limit) limit * (2 * x$estimate - limit)
  root <- function(x, y) product + sqrt(pmax(product^2 - x * y, 0))
  list(
    low = ifelse(a$low > 0, shifted(a, a$low) / root(shifted(a, a$low), shifted(b, b$high)), 0),
    high = root(shifted(a, a$high), shifted(b, b$low)) / shifted(b, b$low)
  )
}

# Twice the smaller tail, which agrees with the exact limits above. The tests round effective
# counts.
doubled_tail <- function(at_most, at_least) pmin(2 * pmin(at_most, at_least), 1)

binomial_p <- function(count, n, chance) {
  count <- round(count)
  n <- round(n)
  doubled_tail(
    stats::pbinom(count, n, chance), stats::pbinom(count - 1, n, chance, lower.tail = FALSE)
  )
}

# Fisher's test of a table with the rows (a, b) and (c, d).
two_by_two_p <- function(a, b, c, d) {
  a <- round(a)
  b <- round(b)
  doubled_tail(
    stats::phyper(a, a + c, b + d, a + b),
    stats::phyper(a - 1, a + c, b + d, a + b, lower.tail = FALSE)
  )
}

# Pearson's dispersion, and whether chance can explain it.
dispersion_test <- function(residuals, df) {
  statistic <- sum(residuals^2)
  list(
    ratio = if (df > 0) statistic / df else NA_real_,
    excess = df > 0 && statistic > max(stats::qchisq(0.95, df), 1.2 * df)
  )
}

old_limits_note <- paste(
  "These limits come from version 0.1.0, and are too narrow where the counts are few. Run the",
  "analysis again to correct them."
)

# Limits `margin` either side of a rate's logarithm. With two or three samples t is so large that
# they would span many powers of ten, which the log scale cannot vouch for. The lower limit is then
# 0, and past 20 times the rate the upper one grows only as it would on the plain scale.
log_limits <- function(rate, margin) {
  list(
    low = ifelse(margin > log(100), 0, rate / exp(margin)),
    high = rate * pmin(exp(margin), 20 + pmax(margin - log(20), 0))
  )
}
