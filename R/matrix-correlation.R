# The Gaussian copula. Correlation matrices here are named, and cover only rates that vary.

latent_correlation <- function(correlation, table, scale, repair) {
  if (is.null(correlation)) {
    return(NULL)
  }
  correlation <- check_correlation(correlation, table)
  if (nrow(correlation) < 2 || all(correlation == diag(nrow(correlation)))) {
    return(NULL)
  }
  if (scale == "realised") correlation <- latent_from_realised(correlation, table, repair)
  ensure_consistent(correlation, repair)
}

check_correlation <- function(correlation, table) {
  if (is.data.frame(correlation)) correlation <- as.matrix(correlation)
  if (!is_square(correlation)) {
    stop_input("{.arg correlation} must be a square numeric matrix, not {describe(correlation)}.")
  }
  names <- correlation_names(correlation, table)
  dimnames(correlation) <- list(names, names)
  # A constant is correlated with nothing, and cor() gives NA for it.
  varying <- names[names %in% table$name[table$sd > 0]]
  correlation <- correlation[varying, varying, drop = FALSE]
  if (anyNA(correlation) || any(abs(correlation) > 1 + 1e-8)) {
    stop_input("Every value in {.arg correlation} must be between -1 and 1.")
  }
  if (any(abs(correlation - t(correlation)) > 1e-8) || any(abs(diag(correlation) - 1) > 1e-8)) {
    stop_input("{.arg correlation} must be symmetric, with 1 on its diagonal.")
  }
  diag(correlation) <- 1
  pmin(pmax((correlation + t(correlation)) / 2, -1), 1)
}

correlation_names <- function(correlation, table) {
  names <- colnames(correlation) %||% rownames(correlation)
  if (is.null(names) && nrow(correlation) != nrow(table)) {
    stop_input(c(
      "{.arg correlation} has {nrow(correlation)} row{?s}, but there are {nrow(table)} rates.",
      i = "Name its rows and columns to correlate only some of the rates."
    ))
  }
  if (!identical(rownames(correlation) %||% names, names)) {
    stop_input("The rows and columns of {.arg correlation} must have the same names, in order.")
  }
  if (!all(names %in% table$name)) {
    stop_input("{.arg correlation} names {.field {setdiff(names, table$name)}}: no such rate.")
  }
  check_distinct(names %||% table$name, "rate in `correlation`")
}

ensure_consistent <- function(correlation, repair) {
  least <- min(eigen(correlation, symmetric = TRUE, only.values = TRUE)$values)
  if (least > -1e-8) {
    return(correlation)
  }
  if (!repair) {
    stop_input(c(
      "The correlations contradict each other: their matrix has an eigenvalue of
        {signif(least, 3)}.",
      i = "Correct them, or use {.code repair = TRUE} to take a valid matrix close to them."
    ))
  }
  repaired <- correlation
  repaired[] <- stats::cov2cor(tcrossprod(symmetric_root(correlation)))
  inform_user("Repaired the correlations; none moved by more than
    {signif(max(abs(repaired - correlation)), 2)}.")
  repaired
}

# Unlike Cholesky's, this root exists for a correlation of 1 and ignores the order of the rates.
symmetric_root <- function(correlation) {
  parts <- eigen(correlation, symmetric = TRUE)
  roots <- sqrt(ifelse(parts$values > 1e-12, parts$values, 0))
  parts$vectors %*% (roots * t(parts$vectors))
}

embed_correlations <- function(blocks, names) {
  whole <- diag(length(names))
  dimnames(whole) <- list(names, names)
  for (block in without_nulls(blocks)) whole[rownames(block), rownames(block)] <- block
  whole
}

# Different blocks are independent of each other.
join_correlations <- function(blocks) {
  blocks <- without_nulls(blocks)
  if (length(blocks) > 0) embed_correlations(blocks, unlist(lapply(blocks, rownames)))
}

# The matrix that turns independent scores, for the rates with these `names`, into correlated ones.
correlation_root <- function(correlation, names) {
  if (!is.null(correlation)) correlation[] <- symmetric_root(correlation)
  embed_correlations(list(correlation), names)
}

# Returns f(i, j, latent), the realised correlation of two rates. By Mehler's formula it is a power
# series in the latent one, with each rate's Hermite coefficients. The series is slow at -1 and 1,
# so its last term makes it exact there.
correlation_curve <- function(table, terms = 200) {
  scores <- seq(-8.5, 8.5, by = 0.005)
  weight <- stats::dnorm(scores) / sum(stats::dnorm(scores))
  values <- rate_quantiles(table, scores)
  values <- sweep(values, 2, colSums(weight * values))
  values <- sweep(values, 2, pmax(sqrt(colSums(weight * values^2)), 1e-300), "/")
  hermite <- matrix(1, length(scores), terms + 1)
  hermite[, 2] <- scores
  for (k in 2:terms) {
    hermite[, k + 1] <- (scores * hermite[, k] - sqrt(k - 1) * hermite[, k - 1]) / sqrt(k)
  }
  coefficients <- crossprod(hermite[, -1], weight * values)
  function(i, j, latent) {
    series <- function(x) sum(coefficients[, i] * coefficients[, j] * x^seq_len(terms))
    extreme <- sum(weight * values[, i] * (if (latent < 0) rev(values[, j]) else values[, j]))
    series(latent) + (extreme - series(if (latent < 0) -1 else 1)) * abs(latent)^(terms + 1)
  }
}

map_correlated_pairs <- function(correlation, table, change) {
  curve <- correlation_curve(table[match(rownames(correlation), table$name), ])
  pairs <- which(upper.tri(correlation) & correlation != 0, arr.ind = TRUE)
  for (k in seq_len(nrow(pairs))) {
    i <- pairs[k, 1]
    j <- pairs[k, 2]
    correlation[i, j] <- correlation[j, i] <-
      change(
        correlation[i, j], function(latent) curve(i, j, latent), rownames(correlation)[c(i, j)]
      )
  }
  correlation
}

realised_correlation <- function(correlation, table) {
  if (!is.null(correlation)) {
    map_correlated_pairs(correlation, table, function(latent, curve, pair) curve(latent))
  }
}

latent_from_realised <- function(correlation, table, repair) {
  map_correlated_pairs(correlation, table, function(wanted, curve, pair) {
    extreme <- curve(sign(wanted))
    if (abs(wanted) < abs(extreme)) {
      return(stats::uniroot(function(x) curve(x) - wanted, c(-1, 1), tol = 1e-10)$root)
    }
    if (abs(wanted) > abs(extreme) + 1e-6) {
      (if (repair) inform_user else stop_input)(c(
        "{.field {pair}} cannot have a realised correlation of {signif(wanted, 3)}.",
        i = "Their distributions allow {signif(extreme, 3)} at most, which
          {.code repair = TRUE} uses."
      ))
    }
    sign(wanted)
  })
}
