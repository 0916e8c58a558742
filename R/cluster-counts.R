# From chances to numbers of carcasses, their variance, and their classes of prey.

# For each cluster: the carcasses `found` there, the `expected` ones if it was not visited, the
# `scale` from its chance to those, and for a carcass the `odds` that one like it went unvisited.
count_carcasses <- function(x) {
  open <- is.na(x$found)
  found <- ifelse(x$lead == seq_along(open) & !open, x$found, 0)
  kills <- which(found > 0)
  places <- separate_places(x)
  odds <- unvisited_odds(x, kills, open * x$chance * places$share)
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

# One fit for all would pull the groups' kills together. So each group's log odds move by what its
# own visits show, under a N(0, 1) prior, and then all move alike to keep the total.
with_own_levels <- function(x, group) {
  group <- replace(group, is.na(group), 0)
  x$own_levels <- length(unique(group)) > 1 && any(x$counts$expected > 0)
  if (!x$own_levels) {
    return(x)
  }
  score <- stats::qlogis(pmin(pmax(x$chance, 1e-12), 1 - 1e-12))
  score <- score + group_offsets(score, x$found %in% 1:most_carcasses, x$fitted, group, 1)
  total <- sum(x$counts$expected)
  too_low <- function(shift) sum(x$counts$scale * stats::plogis(score + shift)) < total
  x$chance <- stats::plogis(score + bisect(too_low, -20, 20, 45)$middle)
  x$counts$expected <- x$counts$scale * x$chance
  x
}

# The variance of the carcasses at each group's unvisited clusters. A cluster in no group is NA.
unvisited_variance <- function(x, group, groups) {
  counted <- !is.na(group)
  by_group <- function(values) {
    cell_sums(as.matrix(values)[counted, , drop = FALSE], group[counted], groups)
  }
  counts <- x$counts
  weight <- x$chance * (1 - x$chance)
  # How far a group's total moves with its level, and how well its visits fix that level.
  reach <- by_group(counts$scale * weight)[, 1]
  per_visit <- x$own_levels * reach / (by_group(x$fitted * weight)[, 1] + 1)
  net <- weight * (counts$scale - x$fitted * per_visit[group])
  slopes <- by_group(net * x$x)
  chance <- by_group(counts$expected * (pmax(counts$scale, 1) - counts$expected))[, 1]
  coefficients <- delta_errors(slopes, x$covariance)^2
  unchecked <- x$change_error * reach / max(sum(is.na(x$found) * weight), 1e-12)
  of_formula <- by_group(counts$scale * x$change)[, 1]^2 + unchecked^2
  scaling <- counts$scale_cv2 * by_group(counts$expected)[, 1]^2
  of_animals <- animal_variance(x, group, slopes, net)
  chance + coefficients + per_visit * reach + of_formula + scaling + of_animals
}

# If each animal's log odds are off by b ~ N(0, tau^2), a group's total is off by b times the
# animal's `net` weight in it, less what the coefficients took up. tau^2 is a moment estimate.
animal_variance <- function(x, group, slopes, net) {
  animal <- sorted_codes(x$who)
  chance <- drop(stats::plogis(x$x %*% x$coefficients))
  visited <- rowsum(x$fitted * chance * (1 - chance) * x$x, animal)
  w <- visited[, 1]
  seen <- w > 1e-8
  if (sum(seen) < 2) {
    return(0)
  }
  check_memory(24 * length(w) * (length(w) + nrow(slopes)), "These animals", "Use fewer groups.")
  # The sums of the residuals have the covariance C + tau^2 C^2.
  residuals <- rowsum(ifelse(x$fitted, (x$found > 0) - chance, 0), animal)[seen]
  taken_up <- visited %*% x$covariance
  covariance <- (diag(w) - tcrossprod(taken_up, visited))[seen, seen]
  excess <- sum((residuals^2 - diag(covariance)) / w[seen])
  tau2 <- max(excess, 0) / max(sum(rowSums(covariance^2) / w[seen]), 1)
  counted <- !is.na(group)
  cell <- (animal[counted] - 1) * nrow(slopes) + group[counted]
  own <- matrix(cell_sums(net[counted], cell, nrow(slopes) * length(w)), nrow(slopes))
  tau2 * rowSums((own - tcrossprod(slopes, taken_up))^2)
}

# Each group's total, with limits on the logit of the share of its unvisited clusters that are
# kills.
kill_totals <- function(x, group, level) {
  x <- with_own_levels(x, group)
  counts <- x$counts
  sums <- rowsum(cbind(counts$found, counts$expected, counts$scale), group)
  se <- sqrt(unvisited_variance(x, group, nrow(sums)))
  share <- pmin(pmax(sums[, 2] / pmax(sums[, 3], 1e-300), 1e-12), 1 - 1e-12)
  margin <- stats::qnorm((1 + level) / 2) * se / pmax(sums[, 3] * share * (1 - share), 1e-300)
  most <- sums[, 3]
  limit <- function(side) sums[, 1] + most * stats::plogis(stats::qlogis(share) + side * margin)
  new_table(
    estimate = sums[, 1] + sums[, 2], std.error = se, conf.low = limit(-1), conf.high = limit(1)
  )
}

# Shares each group's unvisited kills among the carcasses that it found, or if it found none, among
# all. `value` has a row for each cluster and a column for each class: a carcass's mass, 1 or 0.
share_kills <- function(x, group, groups, unit, value) {
  x <- with_own_levels(x, group)
  counts <- x$counts
  everyone <- which(counts$found > 0)
  found <- value[everyone, , drop = FALSE]
  typical <- list(value = colSums(found^2) / colSums(found), variance = column_variances(found))
  typical <- lapply(typical, function(x) replace(x, is.na(x), 1))
  Map(function(rows, model) {
    own <- rows[counts$found[rows] > 0]
    donors <- if (length(own) > 0) own else everyone
    unvisited <- cell_sums(counts$expected[rows], unit[rows], max(unit))[, 1]
    carcasses <- list(
      found = counts$found[donors] * (length(own) > 0), unit = unit[donors],
      stands_for = proportions(counts$odds[donors] * counts$found[donors]),
      value = value[donors, , drop = FALSE]
    )
    c(class_amounts(carcasses, unvisited, model, typical), list(donors = donors))
  }, split(seq_along(group), factor(group, seq_len(groups))), unvisited_variance(x, group, groups))
}

column_variances <- function(x) colMeans(x^2) - colMeans(x)^2

# One group's `amounts` by unit and class, the kills that each carcass counts for (`weight`), and
# the classes' `spread`. `unvisited` has each unit's other kills, whose sum has the variance
# `model`.
class_amounts <- function(carcasses, unvisited, model, typical) {
  total <- sum(unvisited)
  value <- carcasses$value
  mean <- colSums(carcasses$stands_for * value)
  # A carcass adds its own value, and sways the mean of the unvisited ones.
  sway <- total * carcasses$stands_for * sweep(value, 2, mean)
  parts <- carcasses$found * value + sway
  borrowed <- !any(carcasses$found > 0)
  amounts <- outer(unvisited, mean)
  if (!borrowed) amounts <- amounts + cell_sums(parts, carcasses$unit, length(unvisited))
  # A few carcasses that stand for many may agree by luck.
  luck <- pmax(total^2 * sum(carcasses$stands_for^2) * typical$variance - colSums(sway^2), 0)
  weight <- carcasses$found + total * carcasses$stands_for
  amount <- colSums(weight * value)
  amounts[, amount == 0] <- 0
  unseen <- mean^2 * model + luck + borrowed * colSums(sway^2)
  variance <- colSums(parts^2) + mean^2 * (total + model) + luck
  one_more <- max(sum(weight^2) / sum(weight), 1, na.rm = TRUE) * typical$value
  list(
    amounts = amounts, weight = weight, found = carcasses$found,
    spread = new_table(size = ifelse(amount > 0, variance / amount, one_more), model = unseen)
  )
}
