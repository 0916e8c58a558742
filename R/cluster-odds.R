# Which clusters the crew passed over: it goes more to large ones, and in some seasons and years,
# and to some animals.

# What went unvisited, by its `weight`, is not like the average of the `visited` rows. A logistic
# regression of the one on the other gives each cluster's log odds of being missed.
missed_scores <- function(x, visited, weight) {
  weight[visited] <- 1
  missed <- !seq_along(weight) %in% visited
  used <- weight > 0
  fit <- fit_logit(x$x[used, , drop = FALSE], as.double(missed[used]), weight[used])
  score <- drop(x$x %*% fit$coefficients)
  classes <- visit_classes(x)
  offsets <- matrix(0, length(score), length(classes))
  for (k in rep(seq_along(classes), 3)) {
    rest <- score + rowSums(offsets[, -k, drop = FALSE])
    offsets[, k] <- group_offsets(rest, missed, weight, classes[[k]], 1.5)
  }
  pmin(pmax(score + rowSums(offsets), -30), 30)
}

# The same for the `visited` rows alone, as odds with a mean of 1.
unvisited_odds <- function(x, visited, weight) {
  if (!any(weight > 0) || length(visited) <= 2 * ncol(x$x)) {
    return(rep(1, length(visited)))
  }
  odds <- exp(missed_scores(x, visited, weight)[visited])
  odds / mean(odds)
}

visit_classes <- function(x) {
  size <- ceiling(8 * rank(cluster_sizes(x), ties.method = "min") / length(x$who))
  date <- if (!is.null(x$start)) calendar_columns(x$start, x$year_start)
  seasons <- if (!is.null(date)) list(date$year, date$month %/% 3 %% 4, date$month)
  lapply(c(list(size, x$who), seasons), function(class) match(class, unique(class)))
}

# For each row, what its group adds to the log odds `score`, under a N(0, sd^2) prior.
group_offsets <- function(score, y, weight, group, sd) {
  group <- match(group, unique(group))
  offset <- double(max(group))
  for (step in 1:50) {
    chance <- stats::plogis(score + offset[group])
    sums <- rowsum(cbind(y - chance, chance * (1 - chance)) * weight, group)
    newton <- (sums[, 1] - offset / sd^2) / (sums[, 2] + 1 / sd^2)
    offset <- offset + pmin(pmax(newton, -1), 1)
    if (max(abs(newton)) < 1e-4) break
  }
  unname(offset)[group]
}

# A second opinion on the chances, which leans less on the formula: it lets the curve bend, and
# weights each visit by the unvisited clusters that it stands for. Returns the `change` of each
# chance, and the standard `error` of their sum if the formula is right.
second_opinion <- function(x, score) {
  open <- is.na(x$found)
  if (!any(open) || sum(x$fitted) <= 2 * ncol(x$x) + 2) {
    return(list(change = 0 * score, error = 0))
  }
  missed <- missed_scores(x, which(x$fitted), as.double(open))
  odds <- exp(missed[x$fitted])
  # Beyond the visited clusters, a curve with more terms is no better a guess.
  within <- function(values) pmin(pmax(values, min(values[x$fitted])), max(values[x$fitted]))
  design <- cbind(x$x, within(score)^2, within(missed))
  n <- odds * sum(odds) / sum(odds^2)
  weight <- x$chance * (1 - x$chance)
  # How far each visit's result moves the total of a fit.
  sway <- function(design, n) {
    visited <- design[x$fitted, , drop = FALSE]
    slopes <- colSums(open * weight * design)
    n * visited %*% logit_covariance(visited, n * weight[x$fitted]) %*% slopes
  }
  list(
    change = chances_with(x, design, n) - x$chance,
    error = sqrt(sum((sway(design, n) - sway(x$x, 1))^2 * weight[x$fitted]))
  )
}
