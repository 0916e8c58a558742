# Made-up parameters for snowshoe hares and lynx on 100 square kilometres. The body masses and
# litters are of the right size; the rest were chosen only so that both species persist.
library(predation)

both <- list(
  anabolic_cost = 25, catabolic_yield = 20, starvation_ratio = 0.03, growth_fraction = 0.6,
  breeding_ratio = 0.1, offspring_structure_share = 0.65, breeding_month = 5
)
consumer <- function(...) do.call(ipm_consumer, c(list(...), both))
hare <- consumer(
  species = "hare", structure_max = 2, reserve_max = 1, maturity_mass = 0.9, intake_coef = 6,
  half_saturation = 5e4, satiation_steepness = 2.5, target_reserve = 0.05, food_energy = 8,
  maintenance = 0.45, survival_intercept = 2.8, survival_slope = 1, predator_effect = 0.006,
  breeding_fraction = 0.7, litter_size = 3, neonatal_mortality = 0.2,
  growth_var_structure = 1e-4, growth_var_reserve = 9e-4, growth_var_slope = 5,
  offspring_var_structure = 1e-4, offspring_var_reserve = 5e-5, offspring_var_slope = 5,
  start_number = 5000, start_structure_max = 1.2, start_reserve_max = 0.4
)
lynx <- consumer(
  species = "lynx", structure_max = 13, reserve_max = 6, maturity_mass = 6.5, intake_coef = 13,
  half_saturation = 100, satiation_steepness = 0.6, target_reserve = 0.1, food_energy = 6,
  edible_fraction = 0.9, maintenance = 0.55, survival_intercept = 3, survival_slope = 0.3,
  predator_effect = 0.005, breeding_fraction = 0.3, litter_size = 1.5, neonatal_mortality = 0.2,
  growth_var_structure = 0.004, growth_var_reserve = 0.02, growth_var_slope = 1,
  offspring_var_structure = 0.001, offspring_var_reserve = 0.001, offspring_var_slope = 1,
  start_number = 15, start_structure_max = 9, start_reserve_max = 2.5
)
browse <- ipm_vegetation(
  v_max = 1e6, v_min = 2e4, regrowth = 0.6, growth_start = 5, growth_months = 5, snow_factor = 0.85,
  snow_months = 4
)
table <- tidy(bioenergetic_model(browse, hare, lynx, least_mass = 0.001))
table$provenance[table$provenance == "user"] <- "illustrative"
write_parameters(read_parameters(table), "inst/extdata/hare-lynx.csv", overwrite = TRUE)
