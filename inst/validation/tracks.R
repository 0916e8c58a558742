# Simulated collars with known kills, and the visits that a field crew would make.

# Hours at a carcass, and its mass in kg.
track_prey <- data.frame(
  prey = c("fawn", "deer", "elk"), share = c(0.35, 0.45, 0.2), hours = c(10, 35, 80),
  mass = c(15, 55, 180)
)

# What one animal does, hour by hour: it travels, rests by day, and kills and stays to feed.
# `interval` is the mean of the days between one kill's end and the next. A stay at a kill is at
# least `shortest` hours, and lasts `appetite` times the usual.
simulate_stays <- function(days, interval, shortest, appetite, shares) {
  hours <- 24 * days
  site <- rep(NA_integer_, hours)
  sites <- list()
  hour <- 1
  while (hour <= hours) {
    night <- (hour + 6) %% 24 < 12
    kills <- stats::runif(1) < (if (night) 1.6 else 0.4) / (24 * interval)
    rests <- !kills && stats::runif(1) < (if (night) 0.015 else 0.1)
    if (!kills && !rests) {
      hour <- hour + 1
      next
    }
    prey <- if (kills) sample(3, 1, prob = shares) else NA
    stay <- if (kills) {
      shortest + stats::rgamma(1, 2, 2 / (appetite * track_prey$hours[prey]))
    } else {
      stats::rgamma(1, 2, 2 / 9)
    }
    sites[[length(sites) + 1]] <- c(hour = hour, prey = prey)
    own <- hour:min(hour + ceiling(stay), hours)
    site[own] <- length(sites)
    hour <- max(own) + 2
  }
  list(site = site, sites = as.data.frame(do.call(rbind, sites)))
}

# Returns the `fixes` of each collar, in metres, and the `kills`. Packmates are together at kills.
simulate_pack <- function(name, collars, days, every, interval, appetite, shares, success) {
  stays <- simulate_stays(days, interval, 3 * every, appetite, shares)
  hours <- length(stays$site)
  moving <- is.na(stays$site) | c(TRUE, diff(stays$site) != 0) %in% c(TRUE, NA)
  # A walk that is drawn back to the middle of a home range.
  walk <- function() {
    path <- stats::filter(stats::rnorm(sum(moving), 0, 900), 0.995, "recursive")
    stats::runif(1, -2e4, 2e4) + path[cumsum(moving)]
  }
  east <- walk()
  north <- walk()
  at <- seq(1, hours, every)
  at_kill <- !is.na(stays$sites$prey[stays$site[at]])
  fixes <- lapply(seq_len(collars), function(collar) {
    away <- (collar > 1) * 1500 * (!at_kill & (at %/% 48 + collar) %% 2 == 0)
    failed <- ifelse(stats::runif(length(at)) < success, 0, NA)
    data.frame(
      animal = if (collars > 1) paste0(name, letters[collar]) else name, pack = name, hour = at,
      east = east[at] + away + stats::rnorm(length(at), 0, 25) + failed,
      north = north[at] + stats::rnorm(length(at), 0, 25) + failed
    )
  })
  kills <- stays$sites[!is.na(stays$sites$prey), ]
  list(fixes = do.call(rbind, fixes), kills = data.frame(
    pack = rep(name, nrow(kills)), hour = kills$hour, east = east[kills$hour],
    north = north[kills$hour], prey = track_prey$prey[kills$prey]
  ))
}

# Packs or lone animals near 44 N, 110 W. `spread` is the CV among them of the time between kills
# and of the time spent at one.
simulate_tracks <- function(packs = 6, days = 180, collars = 1, every = 3, interval = 3, spread = 0,
                            success = 0.95, names = paste0("P", seq_len(packs))) {
  parts <- lapply(names, function(name) {
    own <- exp(stats::rnorm(3, 0, spread))
    shares <- track_prey$share * c(own[3], 1, 1 / own[3])
    simulate_pack(name, collars, days, every, interval * own[1], own[2], shares, success)
  })
  lapply(c(fixes = "fixes", kills = "kills"), function(part) {
    table <- do.call(rbind, lapply(parts, `[[`, part))
    # Hour 0 is midnight by the sun.
    table$time <- as.POSIXct("2023-01-01 07:00", tz = "UTC") + 3600 * table$hour
    table$longitude <- -110 + table$east / (111320 * cos(44 * pi / 180))
    table$latitude <- 44 + table$north / 111320
    table[setdiff(names(table), c("hour", "east", "north"))]
  })
}

# The kill, if any, at each row of a table of clusters.
true_kills <- function(clusters, kills) {
  pack <- if (is.null(clusters$pack)) substr(clusters$animal, 1, 2) else clusters$pack
  vapply(seq_len(nrow(clusters)), function(k) {
    east <- (kills$longitude - clusters$longitude[k]) * cos(44 * pi / 180)
    near <- 111320 * sqrt(east^2 + (kills$latitude - clusters$latitude[k])^2) < 200
    timely <- kills$time <= clusters$end[k] & kills$time >= clusters$start[k] - 2 * 86400
    which(near & timely & kills$pack == pack[k])[1]
  }, integer(1))
}

# A row for each cluster that is visited, with the `chance` that each has.
simulate_visits <- function(clusters, kills, chance) {
  kill <- true_kills(clusters, kills)
  visits <- data.frame(
    cluster = clusters$cluster, kill = as.integer(!is.na(kill)), prey = kills$prey[kill],
    carcass = kill
  )
  visits[stats::runif(nrow(clusters)) < chance, ]
}
