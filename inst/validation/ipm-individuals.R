# The bioenergetic model's rules, applied to individual animals. It has no grid, and shares no code
# with the package's own version. Each simulated animal stands for `weight` real ones.

new_animals <- function(p, count, least) {
  list(
    structure = runif(count, least, p$start_structure_max),
    reserve = runif(count, least, p$start_reserve_max), weight = p$start_number / count
  )
}

survival_of <- function(animals, p, predator_mass) {
  nourished <- animals$reserve / (animals$structure + animals$reserve) >= p$starvation_ratio
  nourished * plogis(
    p$survival_intercept + p$survival_slope * animals$reserve - p$predator_effect * predator_mass
  )
}

appetite_of <- function(animals, p) {
  wanted <- p$target_reserve * (animals$structure + animals$reserve) - animals$reserve
  p$intake_coef * animals$structure^(2 / 3) * plogis(p$satiation_steepness * wanted)
}

next_animals <- function(animals, p, eaten, survival, month, least) {
  s <- animals$structure
  r <- animals$reserve
  surplus <- p$food_energy * p$edible_fraction * (1 - p$scavenged_fraction) * eaten -
    30 * p$maintenance * (s + r)^0.75
  fed <- r + surplus / ifelse(surplus > 0, p$anabolic_cost, p$catabolic_yield)
  grown <- p$growth_fraction * fed * (s <= p$maturity_mass & fed > 0)
  breeds <- month == p$breeding_month & s > p$maturity_mass & fed / (s + r) > p$breeding_ratio
  given <- p$breeding_fraction * fed * breeds

  scatter <- function(mean, kind, axis, mass) {
    variance <- p[[paste0(kind, "_var_", axis)]] - exp(-p[[paste0(kind, "_var_slope")]] * mass)
    pmin(pmax(rnorm(length(mean), mean, sqrt(variance)), least), p[[paste0(axis, "_max")]])
  }
  lives <- which(runif(length(s)) < survival)
  mothers <- which(breeds & runif(length(s)) > p$neonatal_mortality)
  share <- p$offspring_structure_share
  list(
    structure = c(
      scatter((s + p$growth_efficiency * grown)[lives], "growth", "structure", s[lives]),
      scatter(
        share * p$offspring_structure_efficiency * given[mothers], "offspring", "structure",
        s[mothers]
      )
    ),
    reserve = c(
      scatter((fed - grown - given)[lives], "growth", "reserve", r[lives]),
      scatter(
        (1 - share) * p$offspring_reserve_efficiency * given[mothers], "offspring", "reserve",
        r[mothers]
      )
    ),
    weight = animals$weight
  )
}

# A row a month: vegetation, prey and predators. For litters of one, and no harvest or weather.
simulate_individuals <- function(model, months, count) {
  least <- model$arguments$least_mass
  p <- lapply(model$arguments[c("vegetation", "prey", "predator")], function(x) as.list(coef(x)))
  v <- p$vegetation
  vegetation <- v$v_max
  prey <- new_animals(p$prey, count, least)
  predators <- new_animals(p$predator, count, least)
  t(vapply(seq_len(months), function(time) {
    month <- (time - 1) %% 12 + 1
    now <- c(
      vegetation, prey$weight * length(prey$reserve), predators$weight * length(predators$reserve)
    )
    predator_mass <- predators$weight * sum(predators$structure + predators$reserve)
    survival <- survival_of(prey, p$prey, predator_mass)
    dead_mass <- prey$weight * sum((1 - survival) * (prey$structure + prey$reserve))

    snow <- if ((month - v$snow_start) %% 12 < v$snow_months) v$snow_factor else 1
    grazed <- snow * appetite_of(prey, p$prey) * vegetation / (p$prey$half_saturation + vegetation)
    grazed <- grazed * min(1, max(vegetation - v$v_min, 0) / (prey$weight * sum(grazed)))
    meat <- appetite_of(predators, p$predator) * dead_mass /
      (p$predator$half_saturation + dead_mass)
    if (isTRUE(model$arguments$ration_predators)) {
      meat <- meat * min(1, dead_mass / (predators$weight * sum(meat)))
    }
    kept <- if ((month - v$growth_start) %% 12 < v$growth_months) v$regrowth else 1

    vegetation <<- (1 - kept) * v$v_max + kept * vegetation - prey$weight * sum(grazed)
    prey <<- next_animals(prey, p$prey, grazed, survival, month, least)
    survival <- survival_of(predators, p$predator, predator_mass)
    predators <<- next_animals(predators, p$predator, meat, survival, month, least)
    now
  }, double(3)))
}
