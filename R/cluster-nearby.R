# Finds the cluster of each visit by place or by start. Only clusters that are near it in time, and
# in place or by animal, are looked at, so that the work grows with the visits.

# Pairs each `search` with the clusters (`row`) that began between its `from` and `to`, in any of
# its `groups`. Groups are whole numbers, and times are days.
began_between <- function(group, start, groups, from, to) {
  key <- function(group, day) 1e5 * group + pmin(pmax(day, 0), 9e4)
  keys <- key(group, start)
  sorted <- order(keys, na.last = NA)
  search <- rep(seq_along(groups), lengths(groups))
  groups <- as.double(unlist(groups))
  before <- or_zero(findInterval(key(groups, from[search]), keys[sorted], left.open = TRUE))
  through <- findInterval(key(groups, to[search]), keys[sorted])
  size <- pmax(or_zero(through - before), 0)
  check_memory(100 * sum(size), "Matching these visits", "Match them by the cluster's id.")
  new_table(search = rep(search, size), row = sorted[sequence(size, before + 1)])
}

# Pairs each of the `places` with the clusters within `radius` that lasted into the time from `from`
# to `to`, and says how far `apart` they are. The map is cut into strips a little wider than that.
clusters_near <- function(places, from, to, centres, x, radius) {
  width <- 1.01 * radius / metres_from(0, 0, 0, 1, centres$degrees)
  strips <- lapply(floor(places$y / width), `+`, -1:1)
  longest <- max(x$end - x$start, 0, na.rm = TRUE)
  pairs <- began_between(floor(centres$y / width), x$start, strips, from - longest - 1, to)
  pairs$apart <- metres_from(
    places$x[pairs$search], places$y[pairs$search], centres$x[pairs$row], centres$y[pairs$row],
    centres$degrees
  )
  lasted <- x$start[pairs$row] <= to[pairs$search] & x$end[pairs$row] >= from[pairs$search]
  take_rows(pairs, which(pairs$apart <= radius & lasted))
}

# Numbers the animals and packs that made clusters. Returns each cluster's `maker`, and for each
# visit its `own`: its animal and that one's packs, or all if it names none.
cluster_makers <- function(visit, x) {
  animal <- by_distinct(c(x$animal, x$members$animal), label_key)
  pack <- by_distinct(c(x$who, x$members$who), label_key)
  makers <- unique(pack)
  maker <- match(pack, makers)
  named <- unique(visit$animal %||% "")
  owner <- factor(match(c(makers, animal), named), seq_along(named))
  own <- split(c(seq_along(makers), maker), owner)
  own[!nzchar(named)] <- list(seq_along(makers))
  visited <- rep_len(match(visit$animal %||% "", named), length(visit$day))
  list(maker = maker[seq_along(x$who)], own = unname(lapply(own, unique))[visited])
}

match_places <- function(visit, centres, x, rule) {
  # A date has no time of day, and may be on another clock.
  latest <- visit$day + 1.5
  pairs <- clusters_near(visit, visit$day - rule$max_delay, latest, centres, x, rule$radius)
  makers <- cluster_makers(visit, x)
  is_own <- as.logical(Map(`%in%`, makers$maker[pairs$row], makers$own[pairs$search]))
  pairs <- take_rows(pairs, is_own & x$start[pairs$row] < latest[pairs$search])
  delay <- pmax(visit$day[pairs$search] - x$end[pairs$row], 0)
  score <- pairs$apart / rule$radius + delay / max(rule$max_delay, 1)
  best <- take_rows(pairs, order(score, pairs$row))
  best$row[match(seq_along(visit$day), best$search)]
}

# A date alone cannot choose among the clusters that began on it.
match_starts <- function(visit, x) {
  makers <- cluster_makers(visit, x)
  undated <- all(visit$day == floor(visit$day), na.rm = TRUE)
  start <- if (undated) floor(x$start) else x$start
  animal <- by_distinct(x$animal, label_key)
  pairs <- began_between(makers$maker, start, makers$own, visit$day - 2, visit$day + 2)
  near <- split(pairs$row, factor(pairs$search, seq_along(visit$day)))
  vapply(seq_along(near), function(k) {
    apart <- abs(start[near[[k]]] - visit$day[k])
    rows <- near[[k]][apart == min(apart, 1)]
    if (length(rows) > 1) rows <- rows[animal[rows] == visit$animal[k]]
    if (length(rows) == 1) rows else NA_integer_
  }, integer(1))
}

# Another animal's cluster at the same place and time was seen on the same visit.
with_neighbours <- function(visit, table, x, radius) {
  degrees <- length(cluster_axes(table, TRUE)) == 2
  centres <- table_places(table, cluster_axes(table, degrees), degrees)
  seen <- which(!is.na(visit))
  places <- list(x = centres$x[seen], y = centres$y[seen])
  pairs <- clusters_near(places, x$start[seen] - 1, x$end[seen] + 1, centres, x, radius)
  source <- seen[pairs$search]
  others <- which(is.na(visit[pairs$row]) & x$animal[pairs$row] != x$animal[source])
  others <- others[!duplicated(pairs$row[others])]
  replace(visit, pairs$row[others], visit[source[others]])
}
