# From chances to numbers of carcasses, their variance, and their classes of prey.

# For each cluster: the carcasses `found` there, the `expected` ones if it was not visited, the
# `scale` from its chance to those, and for a carcass the `odds` that one like it went unvisited.
count_carcasses <- function(x) {
  open <- is.na(x$found)
  found <- ifelse(x$lead == seq_along(open) & !open, x$found, 0)
  kills <- which(found > 0)
  places <- separate_places(x)
  odds <- unvisited_odds(x$x, kills, open * x$chance * places$share)
  # Some places have two carcasses.
  each <- if (length(kills) > 0) stats::weighted.mean(found[kills], odds) else 1
  scale <- open * places$share * each
  list(
    found = found, odds = replace(0 * found, kills, odds), expected = scale * x$chance,
    scale = scale, scale_cv2 = places$cv2 + mean_cv2(found[kills], odds, kills)
  )
}

# The squared CV of a weighted mean, whose values are independent between `sets`.
mean_cv2 <- function(values, weight, sets) {
  if (length(unique(values)) < 2) {
    return(0)
  }
  residual <- weight * (values - stats::weighted.mean(values, weight))
  sum(rowsum(residual, sets)^2) / sum(weight * values)^2
}

# Large prey make large clusters, which are visited more. So what went unvisited, by its `weight`,
# is not like the average of the `visited` rows. A logistic regression of the one on the other gives
# each visited row's odds of being missed, relative to their mean.
unvisited_odds <- function(x, visited, weight) {
  open <- which(weight > 0)
  if (length(open) == 0 || length(visited) <= 2 * ncol(x)) {
    return(rep(1, length(visited)))
  }
  fit <- suppressWarnings(stats::glm.fit(
    x[c(visited, open), , drop = FALSE], rep(0:1, c(length(visited), length(open))),
    c(rep(1, length(visited)), weight[open]),
    family = stats::quasibinomial()
  ))
  odds <- exp(pmin(pmax(fit$linear.predictors[seq_along(visited)], -30), 30))
  odds / mean(odds)
}

# The variance of the carcasses at each group's unvisited clusters. A cluster in no group is NA.
unvisited_variance <- function(x, group, groups) {
  counted <- !is.na(group)
  by_group <- function(values) {
    cell_sums(as.matrix(values)[counted, , drop = FALSE], group[counted], groups)
  }
  scale <- x$counts$scale
  weight <- x$chance * (1 - x$chance)
  slopes <- by_group(scale * weight * x$x)
  coefficients <- delta_errors(slopes, x$covariance)^2
  residual <- ifelse(x$fitted, (x$found > 0) - x$chance, 0)
  chance <- by_group(x$counts$expected * (pmax(scale, 1) - x$counts$expected))[, 1]
  bend <- by_group(scale * (x$bent - x$chance))[, 1]^2
  scaling <- x$counts$scale_cv2 * by_group(x$counts$expected)[, 1]^2
  chance + coefficients + bend + scaling + animal_variance(x, group, slopes, weight, residual)
}

# If each animal's logit is off by b ~ N(0, tau^2), a group's total is off by b times the animal's
# unvisited weight in it, less what the coefficients took up. tau^2 is a moment estimate.
animal_variance <- function(x, group, slopes, weight, residual) {
  animal <- sorted_codes(x$who)
  visited <- rowsum(x$fitted * weight * x$x, animal)
  w <- visited[, 1]
  seen <- w > 1e-8
  if (sum(seen) < 2) {
    return(0)
  }
  # The residual sums have the covariance C + tau^2 C^2.
  taken_up <- visited %*% x$covariance
  check_memory(24 * length(w) * (length(w) + nrow(slopes)), "These animals", "Use fewer groups.")
  covariance <- (diag(w) - tcrossprod(taken_up, visited))[seen, seen]
  excess <- sum((rowsum(residual, animal)[seen]^2 - diag(covariance)) / w[seen])
  tau2 <- max(excess, 0) / max(sum(rowSums(covariance^2) / w[seen]), 1)
  counted <- !is.na(group)
  cell <- (animal[counted] - 1) * nrow(slopes) + group[counted]
  own <- cell_sums((x$counts$scale * weight)[counted], cell, nrow(slopes) * length(w))
  tau2 * rowSums((matrix(own, nrow(slopes)) - tcrossprod(slopes, taken_up))^2)
}

# Each group's total, with limits on the logit of the share of its unvisited clusters that are kills.
kill_totals <- function(x, group, level) {
  counts <- x$counts
  sums <- rowsum(cbind(counts$found, counts$expected, counts$scale), group)
  se <- sqrt(unvisited_variance(x, group, nrow(sums)))
  share <- pmin(pmax(sums[, 2] / pmax(sums[, 3], 1e-300), 1e-12), 1 - 1e-12)
  margin <- stats::qnorm((1 + level) / 2) * se / pmax(sums[, 3] * share * (1 - share), 1e-300)
  limit <- function(side) sums[, 1] + sums[, 3] * stats::plogis(stats::qlogis(share) + side * margin)
  new_table(
    estimate = sums[, 1] + sums[, 2], std.error = se, conf.low = limit(-1), conf.high = limit(1)
  )
}

# Shares each group's unvisited kills among the carcasses that it found, or if it found none, among
# all. `value` has a row for each cluster and a column for each class: a carcass's mass, 1 or 0.
# Returns, for each group, the `amounts` by unit and class, and the classes' `spread`.
share_kills <- function(x, group, groups, unit, value) {
  counts <- x$counts
  model <- unvisited_variance(x, group, groups)
  everyone <- which(counts$found > 0)
  typical <- colSums(value[everyone, , drop = FALSE]^2) / colSums(value[everyone, , drop = FALSE])
  members <- split(seq_along(group), factor(group, seq_len(groups)))
  Map(function(rows, model) {
    unvisited <- cell_sums(counts$expected[rows], unit[rows], max(unit))[, 1]
    own <- rows[counts$found[rows] > 0]
    donors <- if (length(own) > 0) own else everyone
    found <- counts$found[donors] * (length(own) > 0)
    stands_for <- donor_shares(counts$odds[donors] * counts$found[donors], unit[donors], unvisited)
    values <- value[donors, , drop = FALSE]
    mean <- colSums(stands_for * values)
    # Each carcass's own value, and its sway on the mean of the unvisited ones.
    sway <- sum(unvisited) * stands_for * sweep(values, 2, mean)
    parts <- found * values + sway
    amounts <- outer(unvisited, mean)
    if (length(own) > 0) amounts <- amounts + cell_sums(parts, unit[own], max(unit))
    weight <- found + sum(unvisited) * stands_for
    total <- colSums(weight * values)
    variance <- colSums(parts^2) + mean^2 * (sum(unvisited) + model)
    one_more <- max(sum(weight^2) / sum(weight), 1, na.rm = TRUE) * replace(typical, is.na(typical), 1)
    size <- ifelse(total > 0, variance / total, one_more)
    amounts[, total == 0] <- 0
    list(
      amounts = amounts, weight = weight, donors = donors, borrowed = length(own) == 0,
      spread = new_table(size = size, model = mean^2 * model + (length(own) == 0) * colSums(sway^2))
    )
  }, members, model)
}

# The share of a group's unvisited kills that each carcass stands for. An animal that was visited
# less has more of them, so its own carcasses count for more, once it has over three or so.
donor_shares <- function(odds, unit, unvisited) {
  if (sum(unvisited) > 0) {
    prior <- 3 * mean(odds)
    own <- cell_sums(odds, unit, length(unvisited))[unit, 1]
    odds <- odds * (unvisited[unit] / sum(unvisited) * sum(odds) + prior) / (own + prior)
  }
  odds / sum(odds)
}
