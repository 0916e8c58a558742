# How well a fit predicts its own data: densities, replicates and posterior predictive checks.

# As in src/population-families.h.
least_squared_spread <- 1e-7
limit_cv <- 0.01

spread_weight <- function(x) 1 / (x$spread^2 + least_squared_spread)

# Each takes `x`, the stream's `mean`, `size` and `spread`. `u` and `v` are uniforms.
observation_families <- list(
  poisson = list(
    expected = function(x) x$mean * x$size,
    density = function(y, x) stats::dpois(y, x$mean * x$size, log = TRUE),
    replicate = function(u, v, x) stats::qpois(u, x$mean * x$size)
  ),
  collar_deaths = list(
    expected = function(x) -log(x$mean) * x$size,
    density = function(y, x) stats::dpois(y, -log(x$mean) * x$size, log = TRUE),
    replicate = function(u, v, x) stats::qpois(u, -log(x$mean) * x$size)
  ),
  binomial = list(
    expected = function(x) x$mean * x$size,
    density = function(y, x) {
      size <- pmax(x$size, y)
      stats::dbeta(x$mean, y + 1, size - y + 1, log = TRUE) - log(size + 1)
    },
    replicate = function(u, v, x) stats::qbinom(u, round(x$size), x$mean)
  ),
  beta_binomial = list(
    expected = function(x) x$mean * x$size,
    density = function(y, x) {
      size <- pmax(x$size, y)
      a <- x$mean * spread_weight(x)
      b <- spread_weight(x) - a
      log_ways(size, y) + lbeta(y + a, size - y + b) - lbeta(a, b)
    },
    replicate = function(u, v, x) {
      chance <- stats::qbeta(v, x$mean * spread_weight(x), (1 - x$mean) * spread_weight(x))
      stats::qbinom(u, round(x$size), chance)
    }
  ),
  negative_binomial = list(
    expected = function(x) x$mean,
    density = function(y, x) stats::dnbinom(y, spread_weight(x), mu = x$mean, log = TRUE),
    replicate = function(u, v, x) {
      stats::qpois(u, x$mean * stats::qgamma(v, spread_weight(x)) / spread_weight(x))
    }
  ),
  normal = list(
    expected = function(x) x$mean,
    density = function(y, x) stats::dnorm(y, x$mean, x$size, log = TRUE),
    replicate = function(u, v, x) stats::qnorm(u, x$mean, x$size),
    residual = function(y, x) (y - x$mean) / x$size
  ),
  lognormal = list(
    expected = function(x) x$mean,
    density = function(y, x) stats::dlnorm(y, log(x$mean), x$size, log = TRUE),
    replicate = function(u, v, x) stats::qlnorm(u, log(x$mean), x$size),
    residual = function(y, x) log(y / x$mean) / x$size
  ),
  at_least = list(
    expected = function(x) x$mean,
    density = function(y, x) -0.5 * (pmax(log(y / x$mean), 0) / limit_cv)^2,
    # Only a shortfall counts, so a replicate is the limit as the sampler softens it.
    replicate = function(u, v, x) x$mean * exp(limit_cv * abs(stats::qnorm(u))),
    residual = function(y, x) pmax(log(y / x$mean), 0)
  )
)

stream_family <- function(stream) observation_families[[stream$code %||% stream$family]]

# A stream's observations in one herd: their `rows`, and `y` and the arguments for each of the
# draws.
stream_draws <- function(stream, unit, spec, herd, draws) {
  rows <- which(unit$rows$herd == herd)
  years <- which(!is.na(stream$y[rows]))
  cells <- length(draws) * length(years)
  scope <- herd_scope(unit, spec, herd, draws, years)
  c(
    lapply(stream[c("mean", "size", "spread")], values_in, scope, cells),
    list(rows = rows[years], y = rep(stream$y[rows[years]], each = length(draws)))
  )
}

# Replicates of a stream in one herd, and two sums of residuals for them and for the data. Counts
# take the Freeman-Tukey residual, which stays tame when few are expected.
replicate_stream <- function(stream, unit, spec, herd, draws, seed) {
  x <- stream_draws(stream, unit, spec, herd, draws)
  family <- stream_family(stream)
  uniforms <- function(use) {
    random_uniforms(length(draws), length(x$rows), seed, paste(use, herd, stream$name))
  }
  replicates <- suppressWarnings(family$replicate(uniforms("count"), uniforms("chance"), x))
  residual <- family$residual %||% function(y, x) sqrt(y) - sqrt(family$expected(x))
  sums <- function(y) {
    residuals <- matrix(residual(y, x), length(draws))
    cbind(rowSums(residuals), rowSums(residuals^2))
  }
  list(
    rows = x$rows, replicates = matrix(replicates, length(draws)),
    expected = colMeans(matrix(family$expected(x), length(draws))),
    excess = sums(x$y) - sums(replicates)
  )
}

replicate_streams <- function(unit, spec, seed, count = 400) {
  draws <- some_draws(unit, count)
  lapply(Filter(function(stream) !all(is.na(stream$y)), unit$streams), function(stream) {
    herds <- unique(unit$rows$herd[!is.na(stream$y)])
    lapply(herds, function(herd) replicate_stream(stream, unit, spec, herd, draws, seed))
  })
}

# For each stream, the chance that replicates lie as far to one side as the data do, and that they
# scatter as widely (Gelman, Meng & Stern 1996).
predictive_checks <- function(unit, spec, seed) {
  streams <- replicate_streams(unit, spec, seed)
  above <- vapply(streams, function(herds) {
    excess <- Reduce(`+`, lapply(herds, `[[`, "excess"))
    colMeans((excess > 0) + 0.5 * (excess == 0), na.rm = TRUE)
  }, double(2))
  one_sided <- vapply(unit$streams[names(streams)], function(s) s$family == "at_least", logical(1))
  new_table(
    stream = as.character(names(streams)),
    n = vapply(unit$streams[names(streams)], function(s) sum(!is.na(s$y)), integer(1)),
    side = ifelse(above[1, ] > 0.5, "above", "below"),
    p.bias = ifelse(one_sided, 1 - above[1, ], doubled_tail(above[1, ], 1 - above[1, ])),
    p.scatter = 1 - above[2, ]
  )
}

observation_table <- function(unit, spec, seed, level) {
  streams <- replicate_streams(unit, spec, seed, 1000)
  bind_tables(Map(function(name, herds) {
    bind_tables(lapply(herds, function(herd) {
      limits <- central_interval(herd$replicates, level)
      if (unit$streams[[name]]$family == "at_least") limits[, 1] <- 0
      with_keys(unit$keys, unit$rows$herd[herd$rows], new_table(
        year = unit$rows$year[herd$rows], stream = name,
        observed = unit$streams[[name]]$y[herd$rows],
        estimate = herd$expected, conf.low = limits[, 1], conf.high = limits[, 2]
      ))
    }))
  }, names(streams), streams))
}

# A piece for each stream and herd: its `values`, with a row a draw and a column an observation, and
# what was `observed`.
pointwise_log_likelihood <- function(unit, spec) {
  draws <- seq_len(nrow(unit$draws))
  do.call(c, lapply(unname(unit$streams), function(stream) {
    lapply(unique(unit$rows$herd[!is.na(stream$y)]), function(herd) {
      x <- stream_draws(stream, unit, spec, herd, draws)
      years <- unit$rows$year[x$rows]
      names <- paste0(stream$name, " ", years, in_group(unit$keys, herd))
      density <- stream_family(stream)$density(x$y, x)
      list(
        values = matrix(density, length(draws), dimnames = list(NULL, names)),
        observed = new_table(
          column = expression_name(spec$streams[[stream$name]]$y), year = years,
          herd = joining_keys(unit$keys)[herd], y = stream$y[x$rows]
        )
      )
    })
  }))
}

# loo pairs two fits' observations by position, so their order must not depend on how the model was
# written, or on whether herds were pooled. `copies` is how many of the matrix the caller may make.
ordered_log_likelihood <- function(fit, copies = 3) {
  if (nobs(fit) == 0) stop_input("This fit has no observations.")
  check_memory(
    8 * copies * nobs(fit) * max(vapply(fit$units, function(unit) nrow(unit$draws), 0)),
    paste("Scoring", count_of(nobs(fit), "observation")), "Fit with fewer `draws`."
  )
  pieces <- do.call(c, lapply(fit$units, pointwise_log_likelihood, fit$spec))
  observed <- bind_tables(lapply(pieces, `[[`, "observed"))
  sorted <- order(as_utf8(observed$column), observed$herd, observed$year, method = "radix")
  list(
    values = do.call(cbind, lapply(pieces, `[[`, "values"))[, sorted, drop = FALSE],
    hash = rlang::hash(sprintf("%d %.12g", observed$year, observed$y)[sorted])
  )
}
