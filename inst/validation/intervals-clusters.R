# Kills and kill rates from simulated tracks. The truth is the kills that were made, whether or not
# they made a cluster.
tracks <- new.env()
source("inst/validation/tracks.R", tracks)

by_size <- function(middle) function(fixes) stats::plogis(2 * log(fixes / middle))

# Every cluster at a visited place is marked, and a place is chosen by its largest cluster.
visit_places <- function(clusters, kills, visiting) {
  kill <- tracks$true_kills(clusters, kills)
  place <- vapply(seq_len(nrow(clusters)), function(k) {
    east <- (clusters$longitude - clusters$longitude[k]) * cos(44 * pi / 180)
    near <- 111320 * sqrt(east^2 + (clusters$latitude - clusters$latitude[k])^2) < 200
    which(near & clusters$start <= clusters$end[k] & clusters$end >= clusters$start[k])[1]
  }, integer(1))
  place <- ifelse(is.na(kill), place, -kill)
  largest <- stats::ave(clusters$fixes, place, FUN = max)
  visited <- stats::runif(length(place))[match(place, place)] < visiting(largest)
  cbind(clusters, kill = ifelse(visited, !is.na(kill), NA), place = ifelse(visited, place, NA))
}

count_kills <- function(world, visiting, joined) {
  formula <- kill ~ log(fixes) + night_share
  if (joined) {
    clusters <- find_clusters(world$fixes, pack = "pack", tz = "UTC")
    table <- tidy(clusters)
    visits <- tracks$simulate_visits(table, world$kills, visiting(table$fixes))
    return(cluster_kills(formula, clusters, visits))
  }
  table <- tidy(suppressWarnings(find_clusters(world$fixes, tz = "UTC")))
  table$pack <- substr(table$animal, 1, 2)
  cluster_kills(formula, visit_places(table, world$kills, visiting), carcass = "place")
}

# The long-run kills a day of each prey, from many more animals.
long_run <- function(...) {
  set.seed(0)
  kills <- tracks$simulate_tracks(packs = 800, days = 180, ...)$kills
  c(table(kills$prey)) / (800 * 180)
}

track_design <- function(name, visiting, packs = 6, collars = 1, joined = TRUE, ...) {
  rates <- long_run(...)
  mass <- stats::setNames(tracks$track_prey$mass, tracks$track_prey$prey)[names(rates)]
  design("cluster_kills", name, function() {
    world <- tracks$simulate_tracks(packs, collars = collars, ...)
    kills <- count_kills(world, visiting, joined)
    rate <- tidy(kill_rate(kills))
    covered <- c(covers(glance(kills), nrow(world$kills)), covers(rate, sum(rates)))
    if (joined) {
      covered <- c(
        covered, covers(tidy(kill_rate(~prey, kills)), rates),
        covers(tidy(kill_rate(kills, mass = mass)), sum(mass * rates))
      )
    }
    list(covered = covered, ratio = rate$estimate / (nrow(world$kills) / (180 * packs)))
  }, 500)
}

designs <- c(
  track_design("6 cats, 40% visited", by_size(8)),
  track_design("6 cats, 20% visited", by_size(16)),
  track_design("6 cats that differ, 40% visited", by_size(8), spread = 0.3),
  track_design("3 cats, 20% of fixes fail", by_size(8), 3, success = 0.8),
  track_design("4 packs of 3 collars", by_size(8), 4, 3),
  track_design("4 packs, carcass ids only", by_size(8), 4, 3, FALSE)
)
