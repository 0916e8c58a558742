# Gauss-Newton through nlminb(). `residuals` takes a list of places, and gives a column for each.
least_squares <- function(residuals, start, iterations, names, tolerance) {
  advance <- progress_bar("Calibrating")
  missing <- !is.finite(residuals(list(start)))
  if (any(missing)) {
    stop_input("At the starting values the run gives no number for {.field {names[missing]}}.")
  }

  # Slopes are taken over a distance that sees past any roughness that the tolerance allows.
  nudge <- max(1e-6, tolerance / 10)
  latest <- NULL
  linearised <- function(place) {
    if (!identical(place, latest$place)) {
      advance()
      step <- ifelse(place > 0.5, -nudge, nudge)
      values <- residuals(c(
        list(place), lapply(seq_along(place), function(k) replace(place, k, place[k] + step[k]))
      ))
      slopes <- (values[, -1, drop = FALSE] - values[, 1]) / rep(step, each = nrow(values))
      latest <<- list(
        place = place + 0, value = values[, 1], slopes = replace(slopes, !is.finite(slopes), 0)
      )
    }
    latest
  }
  search <- stats::nlminb(
    start, function(place) min(sum(residuals(list(place))^2), Inf, na.rm = TRUE),
    gradient = function(place) 2 * drop(linearised(place)$value %*% linearised(place)$slopes),
    hessian = function(place) 2 * crossprod(linearised(place)$slopes), lower = 0, upper = 1,
    control = list(
      iter.max = iterations, eval.max = min(3 * iterations + 10, 1e9), abs.tol = 1e-18,
      rel.tol = tolerance, step.min = 0.1
    )
  )
  # Singular convergence is a minimum too, on a ridge.
  search$converged <- search$convergence == 0 || grepl("singular", search$message) ||
    search$objective < 1e-12
  search$local <- linearised(search$par)
  sizes <- svd(search$local$slopes)$d
  search$rank <- sum(sizes > 1e-5 * sizes[1])
  search
}

# Standard errors and their degrees of freedom. `widths` are the ranges that the search was scaled
# by.
series_errors <- function(search, widths) {
  used <- rowSums(search$local$slopes != 0) > 0
  slopes <- search$local$slopes[used, , drop = FALSE]
  residuals <- search$local$value[used]
  df <- length(residuals) - ncol(slopes)
  inverse <- if (search$rank == ncol(slopes) && df > 0) or_null(solve(crossprod(slopes)))
  if (is.null(inverse)) {
    return(list(std.error = NA * widths, df = 0))
  }
  influence <- slopes %*% inverse
  leverage <- pmin(rowSums(influence * slopes), 1 - 1e-9)
  jackknife <- colSums((influence * residuals / (1 - leverage))^2)
  list(std.error = widths * sqrt(pmax(jackknife, diag(inverse) * sum(residuals^2) / df)), df = df)
}

serial_note <- function(gaps, column) {
  neighbours <- which(column[-1] == column[-length(column)])
  correlation <- sum(gaps[neighbours] * gaps[neighbours + 1]) / sum(gaps^2)
  if (isTRUE(correlation > 1.645 / sqrt(length(gaps)))) {
    "The errors run in streaks, so the model misses something, and the limits are too narrow."
  }
}
