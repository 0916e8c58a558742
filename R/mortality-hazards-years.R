# Covariates that change by year, whose replicates are the years and not the deaths.
#
# Each year, and each herd within a year, may shift the log hazard by a random amount. The Cox
# estimates stay as they are. The variances of those shifts are found by moments, from observed less
# expected deaths, and carried into the errors.

# Which terms are yearly ---------------------------------------------------------------------------

# Numbers the distinct combinations of some vectors or matrices, from 1.
combinations <- function(...) {
  columns <- do.call(c, lapply(list(...), function(x) {
    if (is.matrix(x)) asplit(x, 2) else list(x)
  }))
  Reduce(function(so_far, column) {
    pair <- so_far + as.double(length(column)) * (match(column, column) - 1)
    match(pair, unique(pair))
  }, columns, 1)
}

is_constant_within <- function(x, group) max(combinations(group, x)) == max(combinations(group))

# Could this column name the herds? It must hold labels or whole numbers, that recur from year to
# year, with three animals or more to a herd in a year. Tags and measurements do not.
is_like_herd <- function(column, year, animal) {
  is_label <- if (is.numeric(column)) all(column %% 1 == 0, na.rm = TRUE) else is.atomic(column)
  if (!is_label) {
    return(FALSE)
  }
  cells <- max(combinations(year, column))
  cells >= 1.5 * max(combinations(column)) && 3 * cells <= max(combinations(year, animal))
}

# The herd-years that share a value of `x`, or NULL. The herd is the coarsest of the `columns`
# within which `x` changes from year to year, and never within a year.
herd_cells <- function(x, columns, year, animal) {
  found <- lapply(columns, function(herd) {
    if (!is_like_herd(herd, year, animal) || is_constant_within(x, herd)) {
      return(NULL)
    }
    # Age gains one a year among those of one year of birth, which is not a herd.
    is_age <- is.numeric(x) && is.numeric(herd) && is_constant_within(round(x - year, 6), herd)
    cell <- combinations(year, herd)
    if (!is_age && is_constant_within(x, cell)) cell
  })
  found <- Filter(Negate(is.null), found)
  if (length(found) > 0) found[[which.min(vapply(found, max, 0))]]
}

# The cells within which a column of the data is the same, or NULL if it is not yearly.
yearly_cells <- function(x, rows, year, animal, joined) {
  if (is_constant_within(x, year)) {
    return(year)
  }
  ages <- intersect(c("age", "age_class"), names(rows))
  columns <- rows[setdiff(names(rows), c(ages, "entry", "exit", "fate", "entry_date", "exit_date"))]
  if (joined) {
    return(herd_cells(x, columns, year, animal) %||% year)
  }
  # What stays with an animal through the years, such as its sex or its herd, is the animal's own.
  stays <- !is_constant_within(year, animal) && is_constant_within(x, animal)
  # Age changes by year, but animals of many ages are compared within each year.
  follows_age <- vapply(rows[ages], function(age) is_constant_within(x, age), logical(1))
  if (stays || any(follows_age)) {
    return(NULL)
  }
  herd_cells(x, columns, year, animal) %||% if (is_mostly_yearly(x, year)) year
}

# Snow in each animal's own range, or with one cell mistyped, is still a covariate of the year.
is_mostly_yearly <- function(x, year) {
  is.numeric(x) && isTRUE(stats::var(stats::ave(x, year)) > 0.4 * stats::var(x))
}

# The column of an undated sheet that has each row's year: `year`, or else the one with years in it.
year_column <- function(rows) {
  holds_years <- vapply(rows, function(x) is.numeric(x) && all(x %in% 1900:2100), logical(1))
  others <- grepl("birth|born|cohort|capt|collar|mark|tag|death|died|id$", fold_case(names(rows)))
  c(intersect("year", names(rows)), names(rows)[fold_case(names(rows)) == "year" | (holds_years & !others)])[1]
}

# Each record's year. With dates, animals meet only within a date, so a `year` column is something
# else, such as the year of capture.
record_years <- function(rows, kept, histories) {
  year <- as.list(rows)[[year_column(rows)]][kept]
  usable <- is.atomic(year) && !anyNA(year) && length(unique(year)) > 1
  if (usable && !histories$dated) year
}

# NULL if no term is yearly. Otherwise each record's `year` and `cell` (herd and year), and for each
# term of the model matrix `x` whether it is `yearly`, whether it is `common` to all animals in a
# year, and whether it is one of the years `themselves`. `joined` names the columns from `yearly`.
hazard_years <- function(x, frame, terms, rows, kept, histories, joined) {
  year <- record_years(rows, kept, histories)
  if (is.null(year) || ncol(x) == 1) {
    return(NULL)
  }
  if (!is.numeric(year)) year <- combinations(year)
  rows <- take_rows(rows, kept)
  animal <- (histories$id %||% histories$row)[kept]
  sources <- lapply(as.list(attr(terms, "variables"))[-1], all.vars)
  cells <- lapply(setNames(nm = intersect(unlist(sources), names(rows))), function(name) {
    yearly_cells(rows[[name]], rows, year, animal, name %in% joined)
  })
  cells <- Filter(Negate(is.null), cells)

  # These have a value for each variable of the formula, such as log(snow).
  is_label <- vapply(frame, function(own) is.factor(own) || is.character(own), logical(1))
  by_year <- vapply(frame, is_constant_within, logical(1), year)
  one_a_year <- vapply(frame, function(own) is_constant_within(year, own), logical(1))
  names_years <- is_label & one_a_year & vapply(sources, identical, logical(1), "year")
  changes <- by_year | vapply(sources, function(own) any(own %in% names(cells)), logical(1))

  # A row for each variable, and a column for each term.
  uses <- attr(terms, "factors")[, attr(x, "assign")[-1], drop = FALSE] > 0
  yearly <- unname(colSums(uses & changes & !names_years) > 0)
  if (!any(yearly)) {
    return(NULL)
  }
  # In herd:period, each herd's own good and bad years are what the term must be told from.
  is_group <- is_label | vapply(frame, function(own) max(combinations(own)) == 2, logical(1))
  groups <- frame[is_group & rowSums(uses[, yearly, drop = FALSE]) > 0]
  list(
    year = combinations(year),
    cell = do.call(combinations, unname(c(list(year), cells, groups))),
    yearly = yearly,
    common = unname(apply(x[, -1, drop = FALSE], 2, is_constant_within, year)),
    themselves = unname(colSums(uses & names_years) > 0) & !yearly
  )
}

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
