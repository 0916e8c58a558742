#' Find where collared predators stayed
#'
#' `find_clusters()` groups GPS fixes into clusters, and describes each by what predicts a kill.
#' `write_gpx()` writes their centres for a hand-held GPS unit. [cluster_kills()] is the next step,
#' and `vignette("gps-clusters")` goes through them all.
#'
#' A cluster is a place where an animal stayed, or to which it came back. Each animal's fixes are
#' taken in time order. A fix is joined to the first later one that is within `radius` metres and
#' `window` days of it. Once fixes are joined, distances are measured from their centre,
#' \eqn{\bar x = \sum x_i / n}, and two clusters that meet become one. With `pack`, packmates'
#' clusters are then joined where their centres are within `radius` and their times within `window`.
#'
#' # Collar files
#' You need not name the columns if they have the names that Movebank or collar makers give them.
#' Rows may be in any order, a fix that is listed twice counts once, and tracks may cross the date
#' line. A fix has failed if its position is blank or 0, 0, or if Movebank's `visible` is false.
#' If the file lists no failed fixes for an animal, they are counted from its gaps: 12 hours on a
#' 4-hour schedule is two failures. Thin all collars to one schedule, since a slower one finds fewer
#' kills. Leave out fixes from before the capture, and from after a death or a drop-off.
#'
#' Swapped longitude and latitude are caught by their names, or by a latitude beyond 60 S or 84 N.
#' Elsewhere, look at the position that is printed.
#'
#' # Time and night
#' Night is from sunset to sunrise at the cluster, so it needs the time zone. Times that name none
#' are taken as UTC, as Movebank and most collars write them; if yours are local, give `tz`. For
#' projected coordinates with no `utm_zone`, night is 18:00 to 06:00 on the times' own clock.
#'
#' @param fixes A data frame with a row for each attempted fix.
#' @param animal The column that names the animal; or one name.
#' @param time The column of dates with times, as text or date-times. For two columns, write
#'   `paste(date, time)`.
#' @param longitude,latitude The numeric columns of the position, in degrees.
#' @param radius Numeric, in metres. How far from a cluster's centre a fix may be.
#' @param window Numeric, in days. How long after a cluster's latest fix another may join it.
#' @param min_fixes Integer. The fewest fixes of one animal that make a cluster.
#' @param pack The column that names each animal's pack. It is blank for an animal that is alone.
#' @param easting,northing The numeric columns of a projected position, in metres, in place of
#'   `longitude` and `latitude`.
#' @param utm_zone Character, such as `"12 north"` or `"36 south"`, if `easting` and `northing` are
#'   UTM on WGS 84 or NAD 83. The clusters then get a longitude and latitude too.
#' @param tz The clock on which the times were written: whole hours from UTC, such as `-7`, or for
#'   one that follows summer time a name from [OlsonNames()], such as `"America/Denver"`.
#' @param max_gap Numeric, in days. A longer time with no fix does not count as monitored.
#' @inheritParams collar
#' @return A `predation_clusters`. `tidy()` has a row for each cluster:
#'
#'   | Column | Holds |
#'   |---|---|
#'   | `cluster` | Its name: the animal or pack, and the date (yymmdd) and hour of its first fix |
#'   | `animal` | The animal; in a pack, the one with the most fixes there |
#'   | `fixes` | That animal's fixes, so that more collars do not make a larger cluster |
#'   | `pack`, `animals`, `all_fixes` | With `pack`: its name, its collars there, their fixes |
#'   | `start`, `end`, `hours` | The first and last fix, and the time between them |
#'   | `longitude`, `latitude` | The centre; or `easting` and `northing` |
#'   | `returns` | How often the animal was found elsewhere and came back; in a pack, the most |
#'   | `night_share` | The share of the fixes that were at night |
#'   | `success_share` | The share of attempts from `start` to `end` that gave a fix |
#'
#'   `tidy(x, "days")` has each animal's `days` of monitoring, and the `gap_days` left out of them.
#'   `tidy(x, "fixes")` has the `cluster` of each row of `fixes`. `plot(x, animal)` maps the tracks
#'   and clusters of all the animals, or of the animals or packs named; for one, it dates the
#'   largest. `write_gpx()` returns `path`, invisibly.
#' @source The method is that of Clapp and colleagues, \doi{10.1111/2041-210X.13572}, as their
#'   package GPSeqClus has it. [predation-validation] compares the two.
#' @examples
#' clusters <- find_clusters(simulated_fixes, animal, time, longitude, latitude, tz = "UTC")
#' clusters
#' head(tidy(clusters))
#' plot(clusters, animal = "F1")
#'
#' # For the field crew, the clusters of 6 fixes or more: about a day, at a fix every 4 hours.
#' write_gpx(subset(tidy(clusters), fixes >= 6), tempfile(fileext = ".gpx"))
#' @concept GPS clusters
#' @concept kill sites
#' @concept Movebank
#' @export
find_clusters <- function(fixes, animal, time, longitude, latitude, radius = 200, window = 6,
                          min_fixes = 3, pack = NULL, easting = NULL, northing = NULL,
                          utm_zone = NULL, tz = NULL, max_gap = 2, date_order = NULL) {
  given <- list(
    animal = rlang::enquo(animal), time = rlang::enquo(time), longitude = rlang::enquo(longitude),
    latitude = rlang::enquo(latitude), easting = rlang::enquo(easting),
    northing = rlang::enquo(northing)
  )
  rule <- list(
    radius = check_radius(radius), window = check_number(window, 0, 366, open = TRUE),
    min_fixes = check_count(min_fixes, 2), max_gap = check_number(max_gap, 0, open = TRUE)
  )
  zone <- check_utm_zone(utm_zone)
  # A collar's file has no rows of totals, and is too long to search for them.
  fixes <- check_table(fixes)
  check_fix_count(nrow(fixes))
  open_sheet()
  read <- read_fixes(fixes, given, check_zone(tz), check_date_order(date_order))
  if (read$degrees && !is.null(zone)) warn_unused("utm_zone", "the positions are in degrees")
  packs <- argument_column(rlang::enquo(pack), fixes)
  tracks <- as_tracks(read, rule$radius)
  check_window_fixes(tracks, read, rule$window)
  check_max_gap(tracks, rule$max_gap)
  found <- cluster_tracks(tracks, read, rule, zone)
  periods <- monitored_periods(tracks, read, packs, rule$max_gap)
  doubt_tracks(found$table, tracks, read)
  if (is.null(packs)) {
    doubt_companions(found$table, read$degrees, rule)
  } else {
    found <- join_packmates(found, packs, tracks, read, rule)
  }
  cluster <- rep(NA_integer_, nrow(fixes))
  cluster[tracks$rows] <- found$cluster
  with_sheet_notes(new_result(list(
    table = cluster_table(found$table, read, zone), rule = rule, degrees = read$degrees,
    tz = read$tz, days = days_table(periods, tracks, read), repeats = tracks$repeats,
    members = pack_members(periods, read),
    periods = pack_periods(periods, read$tz, rule$max_gap),
    fixes = c(read[c("animal", "seconds", "x", "y")], list(cluster = cluster)),
    night_note = night_notes(read, zone), remarks = schedule_note(tracks)
  ), "clusters"))
}

check_radius <- function(radius) {
  if (check_number(radius, 0, 1e5, open = TRUE) < 1) {
    stop_input("{.arg radius} is in metres, and {radius} looks like degrees or kilometres.")
  }
  as.double(radius)
}

# `points` has `start`, `end`, `x` and `y`, in order of `track` and `start`.
join_points <- function(points, track, degrees, rule, least = 1, weight = NULL) {
  .Call(C_join_points, c(points[c("start", "end", "x", "y")], list(
    track = track, weight = as.double(weight), degrees = degrees, every = !is.null(weight),
    radius = rule$radius, window = 86400 * rule$window, least = as.double(least),
    advance = progress_bar("Finding clusters", length(track))
  )))
}

# Returns each fix's `cluster`, or NA, and a `table` of the clusters.
cluster_tracks <- function(tracks, read, rule, zone) {
  points <- list(start = tracks$seconds, end = tracks$seconds, x = tracks$x, y = tracks$y)
  found <- join_points(points, tracks$animal, read$degrees, rule, rule$min_fixes)
  count <- length(found$first)
  inside <- which(found$cluster > 0)
  cluster <- found$cluster[inside]
  centres <- if (read$degrees) found else if (!is.null(zone)) from_utm(found$x, found$y, zone)
  night <- at_night(tracks$seconds[inside], cluster, centres, read$tz)
  fixes <- tabulate(cluster, count)
  list(cluster = replace(found$cluster, found$cluster == 0, NA), table = new_table(
    animal = tracks$animal[found$first], fixes = fixes, all_fixes = fixes,
    start = tracks$seconds[found$first], end = tracks$seconds[found$last], x = found$x, y = found$y,
    returns = found$returns, nights = tabulate(cluster[night], count),
    successes = found$last - found$first + 1,
    attempts = tracks$attempts[found$last] - tracks$attempts[found$first] + 1, first = found$first
  ))
}

# By the sun at each fix's cluster, or with no `centres` by the clock. Chunks keep the memory small.
at_night <- function(seconds, cluster, centres, tz) {
  if (is.null(centres) || length(seconds) == 0) {
    return((clock_days(seconds, tz) + 0.25) %% 1 < 0.5)
  }
  night <- logical(length(seconds))
  for_each_chunk(length(seconds), 5e4, function(first, count) {
    own <- first + seq_len(count)
    is_night(seconds[own], centres$x[cluster[own]], centres$y[cluster[own]])
  }, function(result, rows) night[rows] <<- result, "Finding nights")
  night
}

# The clusters as users see them.
cluster_table <- function(table, read, zone) {
  animal <- read$animals[table$animal]
  hour <- floor(24 * clock_days(table$start, read$tz) + 1e-9)
  stamp <- by_distinct(hour, function(x) format(.POSIXct(3600 * x, "UTC"), "%y%m%d-%H"))
  name <- paste(table[["pack"]] %||% plain_text(read$animals)[table$animal], stamp, sep = "-")
  centres <- setNames(table[c("x", "y")], axis_names(read$degrees))
  if (!read$degrees && !is.null(zone)) {
    centres[axis_names(TRUE)] <- from_utm(table$x, table$y, zone)
  }
  new_table(
    cluster = make.unique(name, "-"), pack = table[["pack"]], animal = animal,
    animals = table[["animals"]], fixes = table$fixes,
    all_fixes = if (!is.null(table[["pack"]])) table$all_fixes,
    start = .POSIXct(table$start, read$tz),
    end = .POSIXct(table$end, read$tz), !!!centres, hours = (table$end - table$start) / 3600,
    returns = table$returns, night_share = table$nights / table$all_fixes,
    success_share = table$successes / table$attempts
  )
}

night_notes <- function(read, zone) {
  if (!read$degrees && is.null(zone)) {
    return("Night is taken as 18:00 to 06:00. For sunset to sunrise, give `utm_zone`.")
  }
  if (read$assumed) {
    note <- "The times name no zone, and are taken as UTC. If they are local, night_share is wrong:"
    inform_user("{note} give {.arg tz}, as in {.code tz = -7}.")
    paste(note, "give `tz`.")
  }
}

doubt_tracks <- function(table, tracks, read) {
  if (nrow(table) == 0) {
    return(doubt_sheet(c(
      "No cluster was found.",
      i = "Check that {.arg radius} is in metres, and {.arg window} in days."
    ), "predation_no_clusters"))
  }
  last <- tracks$seconds[cumsum(tabulate(tracks$animal, length(read$animals)))[table$animal]]
  stayed <- table$fixes > 0.95 * table$successes & table$end - table$start > 14 * 86400
  still <- which(stayed & last - table$end < 86400)
  if (length(still) > 0) {
    since <- as_date(floor(clock_days(table$start[still], read$tz)))
    who <- some_of(paste(plain_text(read$animals[table$animal[still]]), "from", since))
    doubt_sheet(c(
      bullets(paste0("A track ends with over two weeks at one place: ", who, "."), ""),
      i = "If the animal died or the collar fell off, leave out those fixes, or the kill rate will
        be too low. If it never seems to move, check that the positions are not in kilometres."
    ), "predation_still_collar")
  }
}
