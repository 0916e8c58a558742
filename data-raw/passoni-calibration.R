# Calibrates the grass-elk-wolf preset on the resolved scheme, starting from the values of 0.1.0.
# Run from the package's root, with the package installed. It takes about ten minutes.
#
# The targets are the paper's equilibria, and the elk's peak after a cut in wolves. Kept out, as
# tests: the gains in vegetation, every sensitivity, and all other responses to the cuts.
library(predation)

cull <- 1503 # the March after the paper's 1,500 months
last_two_years <- 1477:1500

published <- c(
  alone.min = 14938, alone.max = 25289, alone.mean = 19944, alone.mass = 210, alone.grass = 8e6,
  hunted.min = 5805, hunted.max = 10280, hunted.mean = 7911, hunted.mass = 214,
  hunted.grass = 11.4e6,
  wolves.min = 56, wolves.max = 100, wolves.mean = 67, wolves.mass = 44, pups = 45,
  elk_after_cull = 1.43
)
# Each of these is 0 when the condition holds.
conditions <- c(
  peak_timing = 0, steady1 = 0, steady2 = 0, wolf_survival = 0, elk_survival = 0, starves = 0,
  biennial = 0, breeding = 0
)
weights <- c(
  replace(published, TRUE, 1) * ifelse(endsWith(names(published), "mass"), 4, 1),
  c(
    peak_timing = 0.25, steady1 = 1, steady2 = 1, wolf_survival = 100, elk_survival = 100,
    starves = 1, biennial = 4, breeding = 4
  )
)

measure <- function(runs) {
  alone <- as.data.frame(runs$alone)[last_two_years, ]
  whole <- as.data.frame(runs$hunted)
  hunted <- whole[last_two_years, ]
  describe <- function(numbers, mass) {
    c(min = min(numbers), max = max(numbers), mean = mean(numbers), mass = mean(mass[c(3, 15)]))
  }
  elk <- function(x) c(describe(x$prey, x$prey_mass), grass = mean(x$vegetation[c(6, 18)]))
  june_elk <- function(year) whole$prey[cull + 3 + 12 * year] / hunted$prey[18]
  outside <- function(monthly, low, high) {
    max(low - sqrt(prod(monthly)), sqrt(prod(monthly)) - high, 0)
  }
  c(
    alone = elk(alone), hunted = elk(hunted),
    wolves = describe(hunted$predators, hunted$predator_mass),
    pups = sum(hunted$predator_births) / 2, elk_after_cull = june_elk(11),
    peak_timing = june_elk(14) - june_elk(8),
    steady1 = june_elk(-16) - 1, steady2 = june_elk(-28) - 1,
    # 45 pups from 56 wolves, when a tenth of pups die, means that nine in ten breed.
    breeding = hunted$predator_births[4] / (0.9 * hunted$predator_adults[4]) - 45 / (0.9 * 56),
    # The paper gives the wolves' range. For elk it gives none, so that range is ours.
    wolf_survival = outside(hunted$predator_adult_survival, 0.6, 0.845),
    elk_survival = outside(hunted$prey_adult_survival, 0.8, 0.97),
    starves = min(alone$vegetation) / 5e6 - 0.1,
    biennial = max(0.02 - abs(alone$prey[6] / alone$prey[18] - 1), 0)
  )
}

bounds <- list(
  v_max = c(1e7, 2.5e7), prey_intake_coef = c(9, 17), prey_maturity_mass = c(140, 185),
  prey_survival_intercept = c(1, 5), prey_survival_slope = c(0, 0.1),
  prey_predator_effect = c(5e-5, 1e-3), prey_neonatal_mortality = c(0, 0.6),
  predator_half_saturation = c(200, 4e4), predator_survival_intercept = c(1, 6),
  predator_survival_slope = c(0, 0.5), predator_growth_fraction = c(0.1, 0.8),
  predator_predator_effect = c(0, 6e-4), predator_intake_coef = c(25, 90),
  predator_breeding_ratio = c(0.2, 0.34)
)

model <- passoni_2023(parameters = "0.1.0", scheme = "resolved")
default_nodes <- model$arguments$nodes
model <- update(model, predator_breeding_ratio = 0.29, prey_predator_effect = 7.5e-4)

# The targets cannot tell all of these apart, so each is drawn very weakly to its first value.
values_of <- function(model) coef(model)[names(bounds)]
first_values <- values_of(model)

# A coarse grid gets close cheaply, and the default grid finishes.
for (stage in list(c(nodes = 40, iterations = 30), c(nodes = default_nodes, iterations = 40))) {
  model <- update(model, nodes = stage[["nodes"]])
  models <- list(
    alone = update(model, predator_start_number = 0),
    hunted = update(model, events = ipm_event(cull, predators = 0.75))
  )
  fitted <- calibrate(
    models, bounds, c(published, conditions, 0 * first_values),
    measure = function(runs) c(measure(runs), log(values_of(runs$hunted$model) / first_values)),
    weights = c(weights, rep(0.003, length(bounds))), years = 140,
    iterations = stage[["iterations"]], tolerance = 0.02
  )
  print(tidy(fitted))
  print(coef(fitted))
  print(glance(fitted))
  model <- do.call(update, c(list(model), as.list(signif(coef(fitted), 4))))
}

stopifnot(glance(fitted)$converged)
table <- tidy(model)
table$provenance[table$provenance == "user"] <- "calibrated"
write_parameters(read_parameters(table), "inst/extdata/passoni-calibrated.csv", overwrite = TRUE)
