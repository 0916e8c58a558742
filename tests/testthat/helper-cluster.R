# One animal's fixes, `every` so many hours, at `east` metres along the equator.
line_of_fixes <- function(east, every = 3, animal = "A", start = "2021-03-01") {
  data.frame(
    animal = animal, time = as.POSIXct(start, "UTC") + 3600 * every * (seq_along(east) - 1),
    longitude = 30 + east / (6378137 * pi / 180), latitude = 0 * east
  )
}

clusters_of <- function(fixes, ..., tz = "UTC") suppressMessages(find_clusters(fixes, ..., tz = tz))

# Two animals with a cluster every other day. Three quarters of the visited large clusters are kills
# and a quarter of the small ones, so the fitted chances are those.
two_sizes <- function(visits = 20, unvisited = c(small = 40, large = 8)) {
  missed <- sum(unvisited)
  table <- data.frame(
    large = rep(c(0, 1, 0, 1), c(visits, visits, unvisited)),
    kill = c(rep_len(c(1, 0, 0, 0), visits), rep_len(c(1, 1, 1, 0), visits), rep(NA, missed))
  )
  turn <- seq_len(nrow(table)) - 1
  table$animal <- c("A", "B")[turn %/% 4 %% 2 + 1]
  table$start <- as.Date("2021-01-01") + 2 * (ave(turn, table$animal, FUN = seq_along) - 1)
  table$prey <- ifelse(table$kill == 1, c("fawn", "elk")[table$large + 1], NA)
  table
}

example_kills <- function() {
  clusters <- clusters_of(predation::simulated_fixes)
  suppressMessages(cluster_kills(kill ~ log(fixes), clusters, predation::simulated_visits))
}
