# Makes `simulated_elk`. Run it from the package's root.
library(predation)
source("inst/validation/community-models.R")
source("inst/validation/agency-worlds.R")
set.seed(1)
simulated_elk <- hunted_sheet(elk_world, 22, unreported = c(9, 22), unmeasured = c(5, 14))
simulated_elk$year <- 2002L + simulated_elk$year
simulated_elk$true_bulls <- round(simulated_elk$true_bulls, 1)
# The last year's hunt, and the flights that follow it, are still to come.
after_hunt <- c("calves", "cows", "bulls", "deaths", "collar_days", "snow")
simulated_elk[22, after_hunt] <- NA
save(simulated_elk, file = "data/simulated_elk.rda", compress = "xz", version = 2)
