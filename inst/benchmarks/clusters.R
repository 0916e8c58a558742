library(predation)
source("inst/benchmarks/timing.R")
source("inst/validation/tracks.R")

# The method in plain R, on a plane, with running sums for the centres.
plain_clusters <- function(fixes, radius = 200, window = 6) {
  fixes <- fixes[!is.na(fixes$longitude), ]
  lapply(split(fixes, fixes$animal), function(own) {
    time <- as.double(own$time)
    sums <- cbind(111320 * cbind(own$longitude * cos(44 * pi / 180), own$latitude), 1)
    cluster <- seq_along(time)
    last <- findInterval(time + 86400 * window, time)
    for (i in which(last > cluster)) {
      near <- cluster[i:last[i]]
      centres <- sums[near, 1:2] / sums[near, 3]
      apart <- (centres[-1, 1] - centres[1, 1])^2 + (centres[-1, 2] - centres[1, 2])^2
      other <- near[-1][which(apart <= radius^2)[1]]
      if (is.na(other) || other == near[1]) next
      sums[near[1], ] <- sums[near[1], ] + sums[other, ]
      cluster[if (sums[other, 3] == 1) other else cluster == other] <- near[1]
    }
    cluster
  })
}

set.seed(1)
# A hundred animals, every hour, for 10,000 hours each.
world <- simulate_tracks(100, days = 10000 / 24, every = 1)
fixes <- world$fixes[c("animal", "time", "longitude", "latitude")]
for (count in c(1e4, 1e5, 1e6)) {
  some <- fixes[seq_len(count), ]
  report(
    paste("Clusters of", format(count, big.mark = ",", scientific = FALSE), "hourly fixes"),
    "plain R", seconds(find_clusters(some, tz = "UTC"), plain_clusters(some), runs = 3)
  )
}

# As a file has them: out of order, in text, on a local clock, and each at its own second.
written <- fixes[sample(nrow(fixes)), ]
written$time <- format(written$time + sample(0:90, nrow(fixes), TRUE), "%F %T", tz = "Etc/GMT+7")
rownames(written) <- NULL
one_animal <- transform(fixes, animal = 1, time = time[1] + 300 * seq_along(time))
report("  shuffled, with local times as text", "as date-times", seconds(
  find_clusters(written, tz = -7), find_clusters(fixes, tz = "UTC")
))
report("  one animal's, five minutes apart", "an hour apart", seconds(
  find_clusters(one_animal, tz = "UTC"), find_clusters(fixes, tz = "UTC")
))

for (table in list(fixes, written)) {
  path <- tempfile()
  saveRDS(`rownames<-`(table, NULL), path)
  job <- paste("A million fixes, times as", if (is.character(table$time)) "text" else "date-times")
  eval(bquote(report_memory(job, find_clusters(readRDS(.(path)), tz = "UTC"))))
}

clusters <- find_clusters(fixes, tz = "UTC")
sites <- tidy(clusters)
visits <- simulate_visits(sites, world$kills, stats::plogis(log(sites$fixes / 100)))
rates <- function() {
  kills <- suppressWarnings(suppressMessages(cluster_kills(kill ~ log(fixes), clusters, visits)))
  kill_rate(~ animal + prey, kills)
}
table <- merge(sites, visits, all.x = TRUE)
report(
  paste("Rates by animal and prey,", nrow(sites), "clusters"), "glm() and its sum alone",
  seconds(rates(), sum(predict(glm(kill ~ log(fixes), binomial, table), table, "response")))
)
