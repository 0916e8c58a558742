# How well a fit predicts its own data: densities, replicates and posterior predictive checks.

# Scores a stream in one herd, in C. Returns the `density`, draws x the `rows` observed. With a
# `seed` it also has `y`, `expected`, `size` and `replicate`, each draws x the values shown;
# the `names` of a row's values; and the data once over, as `observed`.
score_stream <- function(stream, unit, herd, draws, seed = NULL) {
  rows <- herd_rows(unit, herd)
  years <- which(is_observed(stream)[rows])
  scope <- herd_scope(unit, herd, draws)
  x <- lapply(stream$arguments, values_in, scope, length(draws) * length(rows))
  values <- length(years) * ncol(stream$y)
  uniforms <- function(use) {
    label <- paste(use, herd, stream$name)
    if (is.null(seed)) double() else t(random_uniforms(length(draws), values, seed, label))
  }
  # An impossible draw has no replicate, of which Rmath would warn.
  scored <- suppressWarnings(.Call(C_score_stream, list(
    stream = stream_program(stream, rows), years = length(rows), draws = length(draws),
    x = unlist(x), u = uniforms("count"), v = uniforms("chance")
  )))

  size <- matrix(c(x, 1)[[2]], length(draws), length(rows))
  weights <- if (is_of_marks(stream)) mark_summary_weights(stream)
  shown <- function(x) {
    if (is.null(weights)) {
      return(x)
    }
    matrix(crossprod(weights, matrix(x, nrow(weights))), ncol = NCOL(x))
  }
  names <- colnames(weights %||% stream$y)
  observed <- c(shown(c(t(stream$y[rows[years], , drop = FALSE]))))
  list(
    rows = rows[years], density = scored$density, names = names, observed = observed,
    y = rep(observed, each = length(draws)), expected = t(shown(scored$expected)),
    replicate = t(shown(scored$replicate)),
    size = size[, rep(years, each = length(names)), drop = FALSE]
  )
}

# `summarise(scored, stream)` for each stream, and each herd in which it was observed.
over_streams <- function(unit, draws, seed, summarise) {
  lapply(Filter(function(stream) any(is_observed(stream)), unit$streams), function(stream) {
    lapply(unique(unit$rows$herd[is_observed(stream)]), function(herd) {
      collect_garbage(herd %% 5 == 0)
      summarise(score_stream(stream, unit, herd, draws, seed), stream)
    })
  })
}

# For each draw, the data's sums of residuals and of their squares, less those of a replicate.
excess_residuals <- function(scored, stream) {
  sums <- function(y) {
    residuals <- stream_family(stream)$residual(y, scored$expected, scored$size)
    dim(residuals) <- dim(scored$expected)
    cbind(rowSums(residuals), rowSums(residuals^2))
  }
  suppressWarnings(sums(scored$y) - sums(scored$replicate))
}

# For each stream, the chance that replicates lie as far to one side as the data do, and that they
# scatter as widely (Gelman, Meng & Stern 1996).
predictive_checks <- function(unit, seed) {
  excesses <- over_streams(unit, some_draws(unit, 400), seed, excess_residuals)
  above <- vapply(excesses, function(herds) {
    excess <- Reduce(`+`, herds)
    colMeans((excess > 0) + 0.5 * (excess == 0), na.rm = TRUE)
  }, double(2))
  streams <- unit$streams[names(excesses)]
  one_sided <- vapply(streams, function(stream) stream_family(stream)$one_sided, logical(1))
  new_table(
    stream = as.character(names(streams)),
    n = vapply(streams, function(stream) sum(is_observed(stream)), integer(1)),
    side = ifelse(above[1, ] > 0.5, "above", "below"),
    p.bias = ifelse(one_sided, 1 - above[1, ], doubled_tail(above[1, ], 1 - above[1, ])),
    p.scatter = 1 - above[2, ]
  )
}

observation_table <- function(unit, seed, level) {
  tables <- over_streams(unit, some_draws(unit, 1000), seed, function(scored, stream) {
    limits <- central_interval(scored$replicate, level)
    if (stream_family(stream)$one_sided) limits[, 1] <- 0
    rows <- rep(scored$rows, each = length(scored$names))
    with_keys(unit$keys, unit$rows$herd[rows], new_table(
      year = unit$rows$year[rows], stream = without_survey(scored$names),
      observed = scored$observed,
      estimate = colMeans(scored$expected), conf.low = limits[, 1], conf.high = limits[, 2]
    ))
  })
  bind_tables(do.call(c, unname(tables)))
}

# A piece for each stream and herd: its `values`, with a row a draw and a column an observation, and
# what was `observed`.
pointwise_log_likelihood <- function(unit, spec) {
  pieces <- over_streams(unit, seq_len(nrow(unit$draws)), NULL, function(scored, stream) {
    rows <- take_rows(unit$rows, scored$rows)
    colnames(scored$density) <- paste0(stream$name, " ", rows$year, in_group(unit$keys, rows$herd))
    list(values = scored$density, observed = stream_observations(stream, scored$rows, unit, spec))
  })
  do.call(c, unname(pieces))
}

stream_observations <- function(stream, rows, unit, spec) {
  new_table(
    column = expression_name(spec$streams[[stream$name]]$y), year = unit$rows$year[rows],
    herd = joining_keys(unit$keys)[unit$rows$herd[rows]], y = rowSums(stream$y)[rows]
  )
}

# loo pairs two fits' observations by position, so their order must not depend on how the model was
# written, or on whether herds were pooled. `copies` is how many of the matrix the caller may make.
ordered_log_likelihood <- function(fit, copies = 3) {
  fit <- current_fit(fit)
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
