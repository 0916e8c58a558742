# Makes `simulated_fixes` and `simulated_visits`. Run it from the package's root.
library(predation)
source("inst/validation/tracks.R")
set.seed(1)
world <- simulate_tracks(names = c("F1", "F2", "M1", "M2"), days = 181, every = 4, success = 0.9)
simulated_fixes <- world$fixes[c("animal", "time", "longitude", "latitude")]
simulated_fixes[3:4] <- round(simulated_fixes[3:4], 4)
# One collar sends nothing for 12 days.
day <- as.Date(simulated_fixes$time)
silent <- simulated_fixes$animal == "M1" & day >= "2023-03-10" & day < "2023-03-22"
simulated_fixes <- simulated_fixes[!silent, ]
rownames(simulated_fixes) <- NULL

clusters <- tidy(find_clusters(simulated_fixes, tz = "UTC"))
visits <- simulate_visits(clusters, world$kills, stats::plogis(1.5 * log(clusters$fixes) - 2.8))
visited <- clusters[match(visits$cluster, clusters$cluster), ]
simulated_visits <- data.frame(
  date = as.Date(visited$end) + sample(2:14, nrow(visits), TRUE),
  longitude = round(visited$longitude + rnorm(nrow(visits), 0, 3e-4), 4),
  latitude = round(visited$latitude + rnorm(nrow(visits), 0, 2e-4), 4),
  kill = c("no", "yes")[visits$kill + 1], prey = visits$prey
)
day <- as.Date(world$kills$time)
missed <- world$kills$pack == "M1" & day >= "2023-03-10" & day < "2023-03-22"
attr(simulated_fixes, "true_kills") <- c(table(world$kills$prey[!missed]))
save(simulated_fixes, file = "data/simulated_fixes.rda", compress = "xz", version = 2)
save(simulated_visits, file = "data/simulated_visits.rda", compress = "xz", version = 2)
