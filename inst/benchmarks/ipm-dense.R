# The bioenergetic model's month as a dense kernel in vectorised R, on even nodes. The benchmark
# times it, and the tests use it as an independent reference.

# A row of weights over the nodes for each mean and variance.
dense_weights <- function(mean, variance, nodes, scheme) {
  n <- length(nodes)
  spacing <- nodes[2] - nodes[1]
  x <- (mean - nodes[1]) / spacing
  u <- variance / spacing^2
  if (scheme == "point") {
    squares <- outer(x, seq_len(n) - 1, `-`)^2
    return(proportions(exp(-(squares - apply(squares, 1, min)) / (2 * u)), 1))
  }
  reach <- ceiling(5 * sqrt(u))
  at <- seq(min(floor(x) - reach - 1, 0), max(ceiling(x) + reach + 2, n - 1))
  offset <- -outer(floor(x), at, `-`)
  t <- x - floor(x)
  q <- pmax(0, u - t * (1 - t))
  three <- function(offset) (offset == 0) * (1 - q) + (abs(offset) == 1) * q / 2
  weights <- (1 - t) * three(offset) + t * three(offset - 1)
  wide <- exp(-outer(x, at, `-`)^2 / (2 * u)) * (abs(outer(floor(x + 0.5), at, `-`)) <= reach)
  weights[u >= 0.5625, ] <- proportions(wide, 1)[u >= 0.5625, ]
  t(rowsum(t(weights), pmin(pmax(at, 0), n - 1)))
}

dense_species <- function(level, n) {
  p <- as.list(stats::coef(level))
  p$structure <- seq(0.1, p$structure_max, length.out = n)
  p$reserve <- seq(0.1, p$reserve_max, length.out = n)
  p$s <- rep(p$structure, n)
  p$r <- rep(p$reserve, each = n)
  p$z <- p$s + p$r
  p$appetite <- p$intake_coef * p$s^(2 / 3) * stats::plogis(
    p$satiation_steepness * (p$target_reserve * p$z - p$r)
  )
  p
}

dense_survival <- function(p, wolf_mass) {
  stats::plogis(p$survival_intercept + p$survival_slope * p$r - p$predator_effect * wolf_mass) *
    (p$r / p$z >= p$starvation_ratio)
}

# From each cell (row) to each cell (column).
dense_kernel <- function(p, intake, survival, month, scheme) {
  n <- length(p$structure)
  spread <- function(s, r, variances, slope) {
    dense_weights(s, variances[1] - exp(-slope * p$s), p$structure, scheme)[, rep(seq_len(n), n)] *
      dense_weights(
        r, variances[2] - exp(-slope * p$r), p$reserve, scheme
      )[, rep(seq_len(n), each = n)]
  }
  surplus <- p$food_energy * p$edible_fraction * (1 - p$scavenged_fraction) * intake - 30 *
    p$maintenance * p$z^0.75
  fed <- p$r + surplus / ifelse(surplus > 0, p$anabolic_cost, p$catabolic_yield)
  grown <- p$growth_fraction * fed * (p$s <= p$maturity_mass & fed > 0)
  breeds <- month == p$breeding_month & p$s > p$maturity_mass & fed / p$z > p$breeding_ratio
  given <- p$breeding_fraction * fed * breeds
  kernel <- survival * spread(
    p$s + p$growth_efficiency * grown, fed - grown - given,
    c(p$growth_var_structure, p$growth_var_reserve), p$growth_var_slope
  )
  if (!any(breeds)) {
    return(kernel)
  }
  share <- p$offspring_structure_share
  kernel + (1 - p$neonatal_mortality) * breeds * spread(
    share * p$offspring_structure_efficiency * given,
    (1 - share) * p$offspring_reserve_efficiency * given,
    c(p$offspring_var_structure, p$offspring_var_reserve), p$offspring_var_slope
  )
}

# `state` has `month`, `vegetation`, and vectors `prey` and `predators` with structure fastest. The
# seasons are the preset's.
dense_month <- function(model, state) {
  arguments <- model$arguments
  elk <- dense_species(arguments$prey, arguments$nodes)
  wolf <- dense_species(arguments$predator, arguments$nodes)
  plants <- as.list(stats::coef(arguments$vegetation))
  month <- (state$month - 1) %% 12 + 1
  v <- state$vegetation
  wolf_mass <- sum(state$predators * wolf$z)
  survival <- dense_survival(elk, wolf_mass)
  dead <- sum((1 - survival) * state$prey * elk$z)
  grazed <- elk$appetite * v / (elk$half_saturation + v) * if (month %in% c(12, 1:3)) 0.5 else 1
  grazed <- grazed * min(max((v - plants$v_min) / sum(state$prey * grazed), 0), 1)
  hunted <- wolf$appetite * dead / (wolf$half_saturation + dead)
  if (isTRUE(arguments$ration_predators)) {
    hunted <- hunted * min(dead / sum(state$predators * hunted), 1)
  }
  kept <- if (month %in% 5:10) plants$regrowth else 1
  list(
    month = state$month + 1,
    vegetation = (1 - kept) * plants$v_max + kept * v - sum(state$prey * grazed),
    prey = drop(state$prey %*% dense_kernel(elk, grazed, survival, month, arguments$scheme)),
    predators = drop(
      state$predators %*% dense_kernel(
        wolf, hunted, dense_survival(wolf, wolf_mass), month, arguments$scheme
      )
    )
  )
}
