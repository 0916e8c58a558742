# The bioenergetic model's month on the resolved scheme, in vectorised R. It skips empty cells, and
# moves the animals by one matrix product with no kernel formed. The benchmark times it, and the
# tests use it as an independent reference. For litters of one, and the preset's seasons.

# A row of weights over the nodes for each mean and variance.
matrix_weights <- function(mean, variance, nodes) {
  n <- length(nodes)
  beyond <- c(nodes[1] - 3:1 * diff(nodes)[1], nodes, nodes[n] + 1:3 * diff(nodes)[n - 1])
  gaps <- diff(beyond)
  inside <- pmin(pmax(mean, beyond[2]), beyond[n + 4])
  below <- findInterval(inside, beyond)
  wide <- sqrt(variance) >= 0.75 * gaps[below]
  weights <- matrix(0, length(mean), n)

  # A wide curve is split between the nodes beside each mass.
  sd <- sqrt(variance[wide] - gaps[below[wide]]^2 / 6)
  z <- outer(-mean[wide], nodes, `+`) / sd
  shortfall <- sd * (z * stats::pnorm(z) + stats::dnorm(z))
  dim(shortfall) <- dim(z)
  slope <- (shortfall[, -1, drop = FALSE] - shortfall[, -n, drop = FALSE]) /
    rep(diff(nodes), each = sum(wide))
  weights[wide, ] <- c(slope, rep(1, sum(wide))) - c(rep(0, sum(wide)), slope)

  # A narrow one goes to four nodes, which keep its mean and variance.
  k <- below[!wide]
  gap <- gaps[k]
  t <- (inside[!wide] - beyond[k]) / gap
  owed <- pmax(variance[!wide] - t * (1 - t) * gap^2, 0)
  lower <- (1 - t) * pmin(owed, gaps[k - 1] * gap) / (gaps[k - 1] + gap)
  upper <- t * pmin(owed, gaps[k + 1] * gap) / (gaps[k + 1] + gap)
  ends <- list(lower / gaps[k - 1], upper / gaps[k + 1])
  across <- (lower - upper) / gap
  four <- list(ends[[1]], 1 - t - ends[[1]] - across, t - ends[[2]] + across, ends[[2]])
  for (step in 1:4) {
    at <- cbind(which(!wide), pmin(pmax(k + step - 5, 1), n))
    weights[at] <- weights[at] + four[[step]]
  }
  weights
}

# The share of a cell that is past a threshold.
share_past <- function(margin, span) pmin(pmax(0.5 + margin / span, 0), 1)

# What does not change from month to month, in matrices of structure by reserve.
matrix_species <- function(level, nodes) {
  p <- c(as.list(stats::coef(level)), nodes)
  n <- length(p$structure)
  widths <- function(x) (c(diff(x)[1], diff(x)) + c(diff(x), diff(x)[n - 1])) / 2
  p$s <- matrix(p$structure, n, n)
  p$r <- matrix(p$reserve, n, n, byrow = TRUE)
  p$z <- p$s + p$r
  p$s_width <- matrix(widths(p$structure), n, n)
  p$r_width <- matrix(widths(p$reserve), n, n, byrow = TRUE)
  b <- p$starvation_ratio
  p$nourished <- share_past(p$r - b * p$z, sqrt(((1 - b) * p$r_width)^2 + (b * p$s_width)^2))
  p$immature <- share_past(p$maturity_mass - p$s, p$s_width)
  p$upkeep <- 30 * p$maintenance * p$z^0.75
  p$appetite <- p$intake_coef * p$s^(2 / 3) *
    stats::plogis(p$satiation_steepness * (p$target_reserve * p$z - p$r))
  p
}

matrix_breeders <- function(p, fed) {
  n <- length(p$reserve)
  low <- pmax(1:n - 1, 1)
  high <- pmin(1:n + 1, n)
  g <- p$breeding_ratio
  slope <- (fed[, high] - fed[, low]) / (p$r[, high] - p$r[, low]) - g
  (1 - p$immature) * share_past(fed - g * p$z, sqrt((slope * p$r_width)^2 + (g * p$s_width)^2))
}

matrix_advance <- function(p, numbers, intake, survival, month) {
  move <- function(animals, structure, reserve, kind = "growth") {
    k <- which(animals > 1e-9 * sum(numbers))
    variance <- function(axis, mass) {
      p[[paste0(kind, "_var_", axis)]] - exp(-p[[paste0(kind, "_var_slope")]] * mass[k])
    }
    crossprod(
      animals[k] * matrix_weights(structure[k], variance("structure", p$s), p$structure),
      matrix_weights(reserve[k], variance("reserve", p$r), p$reserve)
    )
  }
  energy <- p$food_energy * p$edible_fraction * (1 - p$scavenged_fraction) * intake
  surplus <- energy - p$upkeep
  fed <- p$r + surplus / ifelse(surplus > 0, p$anabolic_cost, p$catabolic_yield)
  growing <- p$immature * (fed > 0)
  breeders <- if (month == p$breeding_month) matrix_breeders(p, fed) else 0
  survivors <- numbers * survival
  grown <- p$growth_fraction * fed
  after <- move(survivors * growing, p$s + p$growth_efficiency * grown, fed - grown) +
    move(survivors * (1 - growing - breeders), p$s, fed)
  if (month != p$breeding_month) {
    return(after)
  }
  given <- p$breeding_fraction * fed
  share <- p$offspring_structure_share
  young <- move(
    numbers * breeders * (1 - p$neonatal_mortality),
    share * p$offspring_structure_efficiency * given,
    (1 - share) * p$offspring_reserve_efficiency * given, "offspring"
  )
  after + move(survivors * breeders, p$s, fed - given) + young
}

# Returns the vegetation, and each species' matrix of numbers, on the first day of month `months`.
matrix_run <- function(model, months) {
  start <- mass_distribution(model)
  elk <- matrix_species(model$arguments$prey, start$nodes$prey)
  wolf <- matrix_species(model$arguments$predator, start$nodes$predators)
  plants <- as.list(stats::coef(model$arguments$vegetation))
  v <- start$vegetation
  herd <- start$numbers$prey[, , 1]
  pack <- start$numbers$predators[, , 1]
  for (month in rep_len(1:12, months - 1)) {
    wolf_mass <- sum(pack * wolf$z)
    survival <- lapply(list(elk = elk, wolf = wolf), function(p) {
      logit <- p$survival_intercept + p$survival_slope * p$r - p$predator_effect * wolf_mass
      p$nourished * stats::plogis(logit)
    })
    dead <- sum((1 - survival$elk) * herd * elk$z)
    snow <- if (month %in% c(12, 1:3)) 0.5 else 1
    grazed <- snow * elk$appetite * v / (elk$half_saturation + v)
    grazed <- grazed * min(max(v - plants$v_min, 0) / sum(herd * grazed), 1)
    hunted <- wolf$appetite * dead / (wolf$half_saturation + dead)
    if (isTRUE(model$arguments$ration_predators)) {
      hunted <- hunted * min(dead / sum(pack * hunted), 1)
    }
    kept <- if (month %in% 5:10) plants$regrowth else 1
    v <- (1 - kept) * plants$v_max + kept * v - sum(herd * grazed)
    herd <- matrix_advance(elk, herd, grazed, survival$elk, month)
    pack <- matrix_advance(wolf, pack, hunted, survival$wolf, month)
  }
  list(vegetation = v, prey = herd, predators = pack)
}
