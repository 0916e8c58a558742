# Whether the energy budgets add up: can an animal live on its own, and do predators eat only what
# dies?

# A note for each species whose newly mature animals lose mass at every reserve that they could
# survive on, even with unlimited food and no snow.
starvation_notes <- function(model) {
  unlist(lapply(unname(model_levels(model)[-1]), function(level) {
    p <- as.list(level$values)
    structure <- max(p$maturity_mass, model$arguments$least_mass)
    ratio <- seq(min(p$starvation_ratio, 0.9), 0.95, length.out = 40)
    mass <- structure / (1 - ratio)
    appetite <- stats::plogis(p$satiation_steepness * (p$target_reserve - ratio) * mass)
    gained <- p$food_energy * p$edible_fraction * (1 - p$scavenged_fraction) * p$intake_coef *
      structure^(2 / 3) * appetite
    needed <- 30 * p$maintenance * mass^0.75
    best <- which.max(gained - needed)
    if (gained[best] < needed[best]) {
      paste0(
        "No ", level$species, " can live on this energy budget. At ", format_signif(mass[best], 3),
        " kg, with unlimited food, it gains ", format_signif(gained[best], 3),
        " MJ a month, and needs ", format_signif(needed[best], 3), "."
      )
    }
  }))
}

# A model that was saved before predators could be rationed does not have the argument.
rations_predators <- function(model) isTRUE(model$arguments[["ration_predators"]])

# For each run: its months, those in which the predators ate more than died, those in which they
# ate just what died, and the greatest share of the dead that they ate.
meat_tallies <- function(records, times) {
  column <- function(name) matrix(records[, match(name, ipm_columns)], times)
  share <- column("predator_intake") / column("dead_prey_mass")
  share[is.na(share)] <- 0
  unname(cbind(times, colSums(share > 1), colSums(share == 1), apply(share, 2, max)))
}

# The tallies are among a run's outcomes, so that they outlive its records. A run that was saved
# without them may still have its records.
meat_notes <- function(simulation) {
  tallies <- simulation$outcomes[, -(1:4), drop = FALSE]
  if (ncol(tallies) == 0) {
    if (is.null(simulation$records)) {
      return(NULL)
    }
    tallies <- meat_tallies(simulation$records, simulation$steps + 1)
  }
  months <- colSums(tallies[, 1:3, drop = FALSE])
  in_months <- function(count) paste("In", count_of(count, "month"), "of", format_count(months[1]))
  c(
    if (months[2] > 0) {
      paste0(
        in_months(months[2]), " the predators ate more than the prey that died (at most ",
        format_percent(max(tallies[, 4])), " of their mass, in the whole run). That meat comes ",
        "from nowhere, which can distort the numbers of prey as well as of predators. To forbid ",
        "it, run update(model, ration_predators = TRUE) instead."
      )
    },
    if (months[3] > 0) {
      paste(in_months(months[3]), "the predators were rationed: they ate all the prey that died.")
    }
  )
}
