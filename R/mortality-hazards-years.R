# Covariates that change by year, whose replicates are the years and not the deaths.
#
# Each year, and each herd within a year, may shift the log hazard by a random amount. The Cox
# estimates stay as they are. The variances of those shifts are found by moments, from observed less
# expected deaths, and carried into the errors.

# The variance between years -----------------------------------------------------------------------

# The score and information of the Cox model, were each cell given a coefficient after those of `x`.
# By Efron's method, animals that die at one time leave the risk set one by one.
cell_information <- function(records, dead, x, risk, cell) {
  times <- sort(unique(records$exit[dead]))
  step <- match(records$exit, times)
  tied <- tabulate(step[dead], length(times))
  death <- rep(seq_along(times), tied)
  gone <- (sequence(tied) - 1) / tied[death]
  # For each death, the sums of `values` over those of the `rows` that were at risk.
  at_risk <- function(values, rows = seq_along(dead)) {
    values <- as.matrix(values)
    sums <- risk_sums(lapply(records[c("entry", "exit")], `[`, rows), values, times)
    dying <- dead[rows]
    leaving <- cell_sums(values[dying, , drop = FALSE], step[rows][dying], length(times))
    sums[death, , drop = FALSE] - gone * leaving[death, , drop = FALSE]
  }
  total <- drop(at_risk(risk))
  by_cell <- lapply(split(seq_along(cell), cell), function(rows) at_risk(risk[rows], rows))
  means <- cbind(at_risk(risk * x), do.call(cbind, by_cell)) / total

  cumulative <- c(0, cumsum(rowsum(1 / total, death)))
  spared <- ifelse(dead, rowsum(gone / total, death)[step], 0)
  until <- function(time) cumulative[findInterval(time, times) + 1]
  fitted <- risk * (until(records$exit) - until(records$entry) - spared)
  expected <- drop(rowsum(fitted, cell))
  crossed <- rowsum(fitted * x, cell)
  squares <- rbind(
    cbind(crossprod(x, fitted * x), t(crossed)),
    cbind(crossed, diag(expected, length(expected)))
  )
  list(
    expected = expected, score = drop(rowsum(dead - fitted, cell)),
    information = unname(squares - crossprod(means))
  )
}

# What the cells' shifts do to a fit. A shift b moves the log baseline and the coefficients by
# `influence` b, and the scores by `left` b, where `left` is the information that the terms leave.
cell_influence <- function(cells, terms) {
  own <- seq_len(terms)
  information <- cells$information[own, own, drop = FALSE]
  size <- outer(sqrt(diag(information)), sqrt(diag(information)))
  inverse <- or_null(solve(information / size) / size)
  if (is.null(inverse) || !all(is.finite(cells$information))) {
    return(NULL)
  }
  crossed <- cells$information[own, -own, drop = FALSE]
  deaths <- sum(cells$expected)
  list(
    influence = rbind(cells$expected / deaths, inverse %*% crossed),
    left = cells$information[-own, -own] - crossprod(crossed, inverse %*% crossed),
    variance = c(1 / deaths, diag(inverse))
  )
}

# The levels, of year and then cell, that add something which the terms cannot fit. Each is a vector
# that gives the cells' groups.
free_levels <- function(left, year, deaths) {
  levels <- list(year = year, cell = seq_along(year))
  df <- vapply(levels, function(group) {
    values <- eigen(summed_by(left, group), symmetric = TRUE, only.values = TRUE)$values
    sum(values > 1e-8 * deaths)
  }, 0)
  levels[diff(c(0, df)) > 0]
}

summed_by <- function(x, rows, columns = rows) t(rowsum(t(rowsum(x, rows)), columns))

# Each level has a Pearson statistic, X2 = sum (O - E)^2 / E over its groups. The scores O - E have
# the covariance M + sum_l s2_l M Z_l Z_l' M, where M is `left` and Z_l puts cells into the groups
# of level l. So each X2's mean is linear in the variances s2, and they solve X2 = its mean.
# Returns those `variances`, which may be negative, and their sampling `covariance`.
level_variances <- function(cells, left, levels) {
  # One death in the stub of a year would otherwise outweigh all the full years.
  weights <- lapply(levels, function(group) 1 / pmax(drop(rowsum(cells$expected, group)), 1))
  over_levels <- function(f) vapply(seq_along(levels), f, 0)
  pearson <- over_levels(function(l) sum(weights[[l]] * rowsum(cells$score, levels[[l]])^2))
  mean_pearson <- function(covariance) {
    over_levels(function(l) sum(weights[[l]] * diag(summed_by(covariance, levels[[l]]))))
  }
  per_variance <- lapply(levels, function(group) crossprod(rowsum(left, group)))
  inverse <- or_null(solve(do.call(cbind, lapply(per_variance, mean_pearson))))
  if (is.null(inverse)) {
    return(NULL)
  }
  variances <- drop(inverse %*% (pearson - mean_pearson(left)))

  # For normal scores, cov(X2_l, X2_m) = 2 sum_ij w_i w_j cov(score_i, score_j)^2.
  scores <- Reduce(`+`, Map(`*`, per_variance, pmax(variances, 0)), left)
  among <- do.call(cbind, lapply(seq_along(levels), function(l) {
    over_levels(function(m) {
      2 * sum(outer(weights[[l]], weights[[m]]) * summed_by(scores, levels[[l]], levels[[m]])^2)
    })
  }))
  list(variances = variances, covariance = inverse %*% among %*% t(inverse))
}

has_estimate <- function(own) !is.na(own$coefficients) & !own$endless & !is_flat(own)

# Gives one cause's fit its `years`. For the log baseline and then each coefficient, that has the
# covariance `added` by the shifts, the `unfloored` variance that they add (negative if years vary
# less than chance), and the `df`. `judged` says which terms had years to spare.
allow_for_years <- function(own, records, dead, x, years) {
  used <- has_estimate(own)
  if (is.null(years) || !any(used & years$yearly)) {
    return(own)
  }
  centred <- sweep(x, 2, colMeans(x))
  risk <- exp(drop(centred %*% replace(own$coefficients, is.na(own$coefficients), 0)))
  cells <- cell_information(records, dead, centred[, used, drop = FALSE], risk, years$cell)
  shifts <- cell_influence(cells, sum(used))
  year <- years$year[match(seq_along(cells$score), years$cell)]
  levels <- if (!is.null(shifts)) free_levels(shifts$left, year, own$deaths)
  between <- if (length(levels) > 0) level_variances(cells, shifts$left, levels)
  if (is.null(between)) {
    return(own)
  }

  influence <- matrix(0, ncol(x) + 1, length(year))
  influence[c(TRUE, used), ] <- shifts$influence
  influence[c(FALSE, years$themselves), ] <- 0
  per_variance <- lapply(levels, function(group) crossprod(rowsum(t(influence), group)))
  added <- Reduce(`+`, Map(`*`, per_variance, pmax(between$variances, 0)))
  slopes <- vapply(per_variance, diag, double(ncol(x) + 1))
  # Satterthwaite: df = 2 variance^2 / var(estimated variance).
  total <- replace(double(ncol(x) + 1), c(TRUE, used), shifts$variance) + diag(added)
  df <- 2 * total^2 / delta_errors(slopes, between$covariance)^2
  own$years <- list(
    added = unname(added), unfloored = drop(slopes %*% between$variances),
    df = pmax(replace(df, is.na(df), Inf), 1),
    judged = used & ("year" %in% names(levels) | !years$common)
  )
  own
}

# What is reported ---------------------------------------------------------------------------------

allows_for_years <- function(fit) !all(vapply(fit$fits, function(own) is.null(own$years), TRUE))

year_covariance <- function(own) own$years$added %||% diag(0, length(own$coefficients) + 1)

hazard_covariance <- function(own) own$covariance + year_covariance(own)[-1, -1, drop = FALSE]

# The covariance of the log baseline and the coefficients, were all years alike.
within_year_covariance <- function(own) {
  unname(block_diagonal(list(matrix(1 / own$deaths), own$covariance), seq_along(own$years$df)))
}

# The standard errors that go with t. They are not floored, because t already allows for an estimate
# that is too small by chance, and a floor as well would lose real effects.
unfloored_errors <- function(own) {
  sqrt(pmax(diag(within_year_covariance(own)) + own$years$unfloored, 0))
}

# From the log baseline and each coefficient to its limit: the further of the normal and t limits.
year_margins <- function(own, level) {
  tail <- (1 + level) / 2
  se <- sqrt(diag(within_year_covariance(own) + own$years$added))
  pmax(stats::qnorm(tail) * se, stats::qt(tail, own$years$df) * unfloored_errors(own))
}

# One cause's table of normal limits and P values, widened where t asks for more.
judged_on_years <- function(table, own, level) {
  if (is.null(own$years)) {
    return(table)
  }
  margin <- year_margins(own, level)[-1]
  table$conf.low <- table$estimate - margin
  table$conf.high <- table$estimate + margin
  statistic <- abs(table$estimate) / unfloored_errors(own)[-1]
  table$p.value <- pmax(table$p.value, 2 * stats::pt(-statistic, own$years$df[-1]))
  table
}

# The covariance to add so that normal limits, which predictions use, reach as far as those margins.
widened_year_covariance <- function(own, level) {
  if (is.null(own$years)) {
    return(year_covariance(own))
  }
  within <- within_year_covariance(own)
  total <- within + own$years$added
  stretch <- year_margins(own, level) / (stats::qnorm((1 + level) / 2) * sqrt(diag(total)))
  extra <- total * outer(stretch, stretch) - within
  # Terms with no finite estimate take no part.
  blank <- c(FALSE, !has_estimate(own))
  replace(extra, outer(blank, blank, `|`), 0)
}

year_notes <- function(fit, years) {
  if (is.null(years)) {
    return(NULL)
  }
  terms <- spoken_terms(fit, colnames(fit$x))
  in_any_cause <- function(f) years$yearly & Reduce(`|`, lapply(fit$fits, f))
  is_judged <- function(own) own$years$judged %||% FALSE
  judged <- in_any_cause(is_judged)
  unjudged <- in_any_cause(function(own) has_estimate(own) & !is_judged(own))
  endless <- in_any_cause(function(own) own$endless)
  count <- count_of(max(years$year), "year")
  effects <- function(which) {
    paste(if (sum(which) > 1) "The effects of" else "The effect of", some_of(terms[which]))
  }
  confounded <- if (any(unjudged)) {
    paste0(
      effects(unjudged), " cannot be told from other differences between these ", count,
      ". The limits and P take no account of those, and are too sure."
    )
  }
  if (any(unjudged)) warn_user("{confounded}", "predation_few_years")
  groups <- if (any(judged) && max(years$cell) > max(years$year)) {
    paste0(" and ", max(years$cell), " groups within them")
  }
  c(
    confounded,
    if (any(judged)) {
      paste0(
        effects(judged), if (sum(judged) > 1) " are" else " is", " judged on ", count, groups,
        ", since years differ in other ways too. AICc counts deaths instead, so it favours a ",
        "yearly term too much."
      )
    },
    if (any(endless)) {
      paste0(
        "A ratio of 0 or infinity for ", some_of(terms[endless]),
        " has a limit that does not allow for other differences between years."
      )
    }
  )
}
