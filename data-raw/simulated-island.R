# Makes `simulated_island`. Run it from the package's root.
source("inst/validation/community-models.R")
set.seed(3)
world <- simulate_staged(staged_world(collars = 40), 30)
simulated_island <- with(world, data.frame(
  year = 1994L + as.integer(year), moose_count = round(moose_count),
  moose_se = round(0.12 * moose_count), wolf_count = round(wolf_count), calves, classified,
  kills_found, wolf_days, calves_killed, adults_killed, wolf_deaths, other_deaths,
  collar_days = round(collar_days), true_moose = true_calf + true_adult, true_wolves,
  true_predation_rate = round(true_predation_rate, 4)
))
save(simulated_island, file = "data/simulated_island.rda", compress = "xz", version = 2)
