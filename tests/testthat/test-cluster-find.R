# The method as its help page states it, in plain R, on a plane.
plain_clusters <- function(hour, x, y, radius, window, least) {
  cluster <- seq_along(hour)
  for (i in seq_along(hour)) {
    later <- which(hour > hour[i] & hour <= hour[i] + 24 * window)
    east <- ave(x, cluster)
    north <- ave(y, cluster)
    near <- later[sqrt((east[later] - east[i])^2 + (north[later] - north[i])^2) <= radius]
    if (length(near) > 0) cluster[cluster == cluster[near[1]]] <- cluster[i]
  }
  replace(cluster, ave(cluster, cluster, FUN = length) < least, NA)
}

groups_of <- function(cluster) replace(match(cluster, cluster), is.na(cluster), NA)

test_that("a cluster's description is as worked by hand", {
  # At a kill from 03:00 to 18:00, but for one trip and one failed fix. The sun sets at 16:15 UTC.
  fixes <- line_of_fixes(c(-5000, 0, 30, 2000, NA, 60, 110, 9000, 9010))
  clusters <- clusters_of(fixes)
  site <- tidy(clusters)
  expect_identical(site$cluster, "A-210301-03")
  expect_equal(
    unlist(site[c("fixes", "hours", "returns", "night_share", "success_share", "latitude")]),
    c(fixes = 4, hours = 15, returns = 1, night_share = 2 / 4, success_share = 5 / 6, latitude = 0)
  )
  expect_equal(site$longitude, line_of_fixes(50)$longitude)
  expect_equal(c(site$start, site$end), fixes$time[c(2, 7)], ignore_attr = TRUE)
  expect_identical(which(!is.na(tidy(clusters, "fixes")$cluster)), c(2L, 3L, 6L, 7L))
  expect_identical(tidy(clusters_of(fixes, min_fixes = 2))$fixes, c(4L, 2L))
  expect_identical(tidy(clusters_of(fixes[-5, ])), site)
})

test_that("the radius is from the centre, and the window from the latest fix", {
  sizes <- function(east, ...) {
    tidy(clusters_of(line_of_fixes(east, ...), min_fixes = 2, max_gap = 20))$fixes
  }
  expect_identical(sizes(c(0, 180, 280)), 3L)
  expect_identical(sizes(c(0, 180, 300)), 2L)
  expect_identical(sizes(c(0, 0, 0, 5000), every = 144), 3L)
  expect_warning(expect_length(sizes(c(0, 0, 0), every = 145), 0), "No cluster")
})

test_that("random tracks are grouped as in plain R", {
  withr::local_seed(1)
  for (trial in 1:20) {
    hour <- cumsum(sample(1:30, 80, TRUE))
    x <- 5e5 + cumsum(rnorm(80, 0, 150))
    y <- 4e6 + cumsum(rnorm(80, 0, 150))
    fixes <- data.frame(animal = 1, time = .POSIXct(1.6e9 + 3600 * hour, "UTC"), x, y)
    found <- quietly(clusters_of(fixes, window = 3))
    expect_identical(
      groups_of(tidy(found, "fixes")$cluster), groups_of(plain_clusters(hour, x, y, 200, 3, 3))
    )
  }
})

test_that("real cougars' fixes are grouped as GPSeqClus groups them", {
  fixes <- field_data("cougar_fixes.csv")
  clusters <- expect_silent(find_clusters(fixes, animal, time, longitude, latitude, tz = -7))
  placed <- !is.na(fixes$longitude)
  peer <- ifelse(is.na(fixes$peer_cluster), NA, paste(fixes$animal, fixes$peer_cluster))
  expect_identical(groups_of(tidy(clusters, "fixes")$cluster[placed]), groups_of(peer[placed]))
  expect_equal(as.vector(table(tidy(clusters)$animal)), c(49, 43, 39))
  expect_equal(glance(clusters)$clustered, 1135)
})

fixes <- simulated_fixes[c(1:300, 1451:1600), ]
usual <- clusters_of(fixes)
expect_same_clusters <- function(found, columns = names(tidy(usual))) {
  testthat::expect_equal(tidy(found)[columns], tidy(usual)[columns], ignore_attr = TRUE)
}

test_that("order, repeats and the way that failures are written change nothing", {
  withr::local_seed(1)
  expect_same_clusters(clusters_of(fixes[sample(nrow(fixes)), ]))
  again <- transform(fixes, time = time + 20)
  failed <- transform(fixes, longitude = NA, latitude = NA)
  repeated <- clusters_of(rbind(failed, fixes, again))
  expect_same_clusters(repeated)
  expect_match(printed(repeated), "900 repeated rows")
  expect_same_clusters(clusters_of(replace(fixes, is.na(fixes), 0)))
  expect_same_clusters(clusters_of(na.omit(fixes)))
})

test_that("makers' columns are found, and Movebank's outliers have failed", {
  movebank <- with(fixes, data.frame(
    visible = ifelse(is.na(longitude), "false", "true"), timestamp = format(time, "%F %T.000"),
    location.long = replace(longitude, is.na(longitude), -100), tag.local.identifier = 7,
    location.lat = replace(latitude, is.na(latitude), 40), individual.local.identifier = animal
  ))
  expect_same_clusters(clusters_of(movebank, tz = NULL))
  expect_refusal(clusters_of(movebank, tz = -7), "is in UTC")
  clock <- as.POSIXlt(fixes$time)
  by_day <- data.frame(
    AnimalID = NA, CollarSerialNumber = fixes$animal, Year = 23, Julianday = clock$yday + 1,
    Hour = clock$hour, Minute = 0, fixes[c("longitude", "latitude")]
  )
  expect_same_clusters(clusters_of(by_day))
  split <- with(fixes, data.frame(
    CollarID = animal, UTC_Date = format(time, "%d.%m.%Y"), UTC_Time = format(time, "%T"),
    `Latitude [deg]` = latitude, `Longitude [deg]` = longitude, check.names = FALSE
  ))
  expect_same_clusters(clusters_of(split, tz = NULL))
  expect_refusal(clusters_of(split, time = UTC_Date), "no time of day")
  expect_refusal(clusters_of(split[-1]), "which column holds `animal`")
})

test_that("every clock gives the same instants, across summer time", {
  written <- function(...) transform(fixes, time = format(time, ...))
  same <- c("fixes", "start", "end", "hours", "night_share")
  denver <- "America/Denver"
  expect_same_clusters(clusters_of(written("%F %T", tz = denver), tz = denver), same)
  expect_same_clusters(clusters_of(written("%FT%T%z", tz = denver), tz = NULL), same)
  expect_same_clusters(clusters_of(written("%F %T", tz = "Etc/GMT+7"), tz = -7), same)
  local <- as.POSIXlt(fixes$time - 7 * 3600)
  half <- ifelse(local$hour < 12, "a.m.", "p.m.")
  spelt <- transform(fixes, time = paste(format(local, "%m/%d/%Y %I:%M"), half, "GMT-0700"))
  expect_same_clusters(clusters_of(spelt, tz = NULL), same)
  zoned <- transform(fixes, time = .POSIXct(time, denver))
  expect_same_clusters(clusters_of(zoned, tz = NULL), same)
  expect_refusal(clusters_of(zoned, tz = -7), "already has the time zone")
  expect_message(find_clusters(written("%F %T")), "taken as UTC")
  expect_warning(clusters_of(fixes, tz = 7), "Check its sign")
  expect_refusal(clusters_of(fixes, tz = "Mountain"), "not a time zone")

  autumn <- line_of_fixes(rep(-1.5e7, 12), every = 1, start = "2021-11-07 03:00")
  local <- transform(autumn, time = format(time, tz = denver))
  expect_equal(tidy(clusters_of(local, tz = denver), "fixes")$time, autumn$time, ignore_attr = TRUE)
  spring <- line_of_fixes(rep(-1.5e7, 6), every = 1, start = "2021-03-14")
  expect_warning(clusters_of(spring, tz = denver), "row 3 never was")
})

test_that("night follows the sun, in the Arctic too", {
  at <- function(time) as.double(as.POSIXct(time, "UTC"))
  # At Greenwich at midsummer the sun is up from 03:43 to 20:21.
  times <- at(paste("2021-06-21", c("03:40", "03:46", "20:18", "20:24")))
  expect_identical(is_night(times, 0, 51.48), c(TRUE, FALSE, FALSE, TRUE))
  expect_false(any(is_night(at("2021-06-21") + 3600 * 0:23, 20, 75)))
  expect_true(all(is_night(at("2021-12-21") + 3600 * 0:23, 20, 75)))
})

test_that("a cluster may straddle the date line", {
  shift <- 180 - tidy(usual)$longitude[2]
  moved <- clusters_of(transform(fixes, longitude = wrap_degrees(longitude + shift)))
  expect_same_clusters(moved, c("fixes", "start", "latitude", "returns"))
  expect_equal(wrap_degrees(tidy(moved)$longitude - shift), tidy(usual)$longitude)
  expect_lt(diff(range(plot(moved)$data$x)), 2)
  expect_same_clusters(clusters_of(transform(fixes, longitude = longitude + 360)))
})

test_that("UTM gives degrees, and the clusters that degrees give", {
  # A zone's central meridian has the easting 500,000, and 45 degrees north is 4,982,950.4 m up it.
  expect_near(unlist(from_utm(5e5, 4982950.4, 12)), c(-111, 45), 1e-6)
  expect_near(unlist(from_utm(5e5, 1e7 - 4982950.4, -36)), c(33, -45), 1e-6)
  expect_near(unlist(from_utm(833978.56, 0, 31)), c(6, 0), 1e-6)
  east <- 4e5 + c(0, 30, 60, 900, 2000, 2010, 2020)
  metres <- data.frame(line_of_fixes(east)[1:2], east, north = 49e5)
  projected <- tidy(clusters_of(metres, utm_zone = "12N"))
  expect_equal(projected$easting, 4e5 + c(30, 2010))
  degrees <- replace(metres[1:2], c("lon", "lat"), from_utm(east, 49e5, 12))
  expect_equal(projected[names(tidy(usual))], tidy(clusters_of(degrees)))
  expect_equal(tidy(clusters_of(metres))$night_share, c(2, 1) / 3)
  expect_refusal(clusters_of(metres, utm_zone = "12S"), "Spell out the south")
})

test_that("coordinates of the wrong kind are refused, with the cause", {
  expect_refusal(clusters_of(fixes, animal, time, latitude, longitude), "swapped")
  swapped <- transform(fixes, longitude = latitude, latitude = longitude + 30)
  expect_refusal(clusters_of(swapped), "swapped")
  expect_refusal(clusters_of(fixes, easting = longitude, northing = latitude), "look like degrees")
  expect_refusal(clusters_of(transform(fixes, latitude = 1e5 * latitude)), "look like metres")
  expect_refusal(clusters_of(transform(fixes, latitude = replace(latitude, 2, 441))), "row 2 ")
  expect_refusal(clusters_of(fixes, radius = 0.2), "in metres")
})

test_that("long gaps are not monitored, and a collar that lies still is doubted", {
  gapped <- line_of_fixes(1000 * (1:81 %/% 4))[-(10:32), ]
  days <- tidy(clusters_of(gapped), "days")
  expect_equal(c(days$days, days$gap_days, days$interval_hours), c(7, 3, 3))
  expect_equal(tidy(clusters_of(gapped, max_gap = 3), "days")$days, 10)
  expect_refusal(clusters_of(gapped, max_gap = 0.1), "must span a failed fix")
  thinned <- subset(fixes, time < "2023-02-01" | format(time, "%H") %in% c("00", "12"))
  expect_warning(clusters_of(thinned), "every 4 hours to one every 12")
  expect_warning(clusters_of(line_of_fixes(c(1000 * 1:8, rep(0, 130)))), "A from 2021-03-02")
})

test_that("packmates' clusters at one place are one, and their days count once", {
  wolves <- rbind(
    line_of_fixes(c(0, 0, 0, 0, 3000, 6000, 9000, 9000, 9000), animal = "A"),
    line_of_fixes(c(3000, 70, 70, 70, 6000), animal = "B", start = "2021-03-01 18:00"),
    line_of_fixes(c(0, 0, 0), animal = "C")
  )
  wolves$pack <- ifelse(wolves$animal == "C", NA, "North")
  clusters <- clusters_of(wolves, pack = pack)
  sites <- tidy(clusters)
  expect_identical(sites$pack, c("C", "North", "North"))
  expect_equal(sites$fixes, c(3, 4, 3))
  expect_equal(sites$all_fixes, c(3, 7, 3))
  expect_equal(sites$animals, c(1, 2, 1))
  expect_equal(sites$hours[2], 27)
  expect_equal(sites$longitude[2], line_of_fixes(30)$longitude)
  expect_equal(with(clusters$periods, to - from), c(6, 30) / 24)
  expect_identical(sum(tidy(clusters, "fixes")$cluster %in% sites$cluster[2]), 7L)
  cubs <- transform(fixes, animal = paste(animal, "cub"))
  expect_warning(clusters_of(rbind(fixes, cubs)), "100%")
})

test_that("the map has the chosen animal's clusters", {
  map <- plot(usual, animal = "f2")
  expect_plot(map)
  own <- subset(tidy(usual), animal == "F2")
  expect_equal(ggplot2::layer_data(map, 2)$x, own$longitude)
  expect_equal(ggplot2::layer_data(map, 2)$y, own$latitude)
  expect_identical(unlist(map$labels[c("x", "y")]), c(x = "Longitude", y = "Latitude"))
})

test_that("a GPX file has a waypoint for each cluster, and names stay text", {
  path <- withr::local_tempfile(fileext = ".gpx")
  clusters <- clusters_of(line_of_fixes(c(0, 0, 0), animal = "<\u00c5&B>"))
  write_gpx(clusters, path)
  expect_identical(readLines(path, encoding = "UTF-8")[3], paste0(
    "  <wpt lat=\"0.000000\" lon=\"30.000000\"><name>&lt;\u00c5&amp;B&gt;-210301-00</name>",
    "<cmt>3 fixes, 2021-03-01 00:00 to 2021-03-01 06:00 UTC</cmt>",
    "<desc>3 fixes, 2021-03-01 00:00 to 2021-03-01 06:00 UTC</desc></wpt>"
  ))
  expect_refusal(write_gpx(usual, path), "exists")
  write_gpx(tidy(usual)[1:4, ], path, overwrite = TRUE)
  expect_length(grep("<wpt", readLines(path)), 4)
  expect_refusal(write_gpx(tidy(usual)[1:3], path, TRUE), "utm_zone")
})

test_that("too many fixes, animals, or fixes in a window are refused", {
  expect_too_large(find_clusters(data.frame(animal = seq_len(1e7 + 1))), "10,000,000 fixes")

  herd <- line_of_fixes(c(0, 0, 0))[rep(1:3, 1001), ]
  herd$animal <- rep(1:1001, each = 3)
  herd$latitude <- herd$animal / 100
  expect_too_large(clusters_of(herd), "1,000 animals, and animal has 1,001")
  sites <- tidy(clusters_of(herd[1:3000, ]))
  expect_identical(nrow(sites), 1000L)
  sites <- data.frame(animal = 1:1001, kill = 0:1000 %% 2)
  expect_too_large(quietly(cluster_kills(kill ~ 1, sites)), "1,000 animals")

  # 10,001 fixes, 30 seconds apart, span 3.47 days.
  dense <- line_of_fixes(double(10001), every = 1 / 120)
  expect_too_large(clusters_of(dense), "10,000 fixes in one `window`, and \"A\"")
  expect_identical(tidy(clusters_of(dense[-1, ]))$fixes, 10000L)
  expect_identical(tidy(clusters_of(dense, window = 3.4))$fixes, 10001L)
  dense$animal[1:3] <- "B"
  expect_identical(tidy(clusters_of(dense))$fixes, c(9998L, 3L))

  local_limit("most_fixes", 4)
  expect_identical(tidy(clusters_of(line_of_fixes(double(4))))$fixes, 4L)
  expect_too_large(clusters_of(line_of_fixes(double(5))), "4 fixes, not 5")
})

test_that("times that a file gives with their zone are not taken as local", {
  fixes <- line_of_fixes(c(0, 10, 20, 5000))
  read_as <- function(form, hours = 0) {
    path <- withr::local_tempfile(fileext = ".csv")
    written <- transform(fixes, time = format(fixes$time + 3600 * hours, form))
    utils::write.csv(written, path, row.names = FALSE)
    read_field_data(path)[4:1, ]
  }
  start <- function(...) as.double(tidy(clusters_of(...))$start)
  truth <- as.double(fixes$time[1])
  expect_identical(start(read_as("%FT%TZ"), tz = 2), truth)
  expect_identical(start(read_as("%F %T+02:00", 2), tz = 2), truth)
  expect_identical(start(read_as("%F %T", 2), tz = 2), truth)
  expect_null(clusters_of(read_as("%FT%TZ"), tz = NULL)$night_note)
  expect_match(clusters_of(read_as("%F %T"), tz = NULL)$night_note, "name no zone")
  expect_silent(read_as("%FT%TZ")$time > fixes$time)
})
