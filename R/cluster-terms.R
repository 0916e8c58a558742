# What the terms of a kill rate describe. A "period" has its own days. "prey" is known only at a
# carcass, and a kind of "cluster", such as its habitat, is known at all; both share their days.

term_kinds <- function(terms, labels, x) {
  vapply(seq_along(terms), function(k) {
    own <- intersect(all.vars(terms[[k]]), names(x$table))
    if (any(vapply(own, is_of_prey, logical(1), x))) {
      return("prey")
    }
    if (any(own %in% x$columns$animal) && varies_within(x$animal, x$who)) {
      stop_input(c(
        "A pack's kills and days are counted together, so there is no rate by {.field {own}}.",
        i = if (is.null(x$periods)) {
          "For each collar's own, give that column as {.arg pack}."
        } else {
          "For each collar's own, run {.fn find_clusters} without {.arg pack}."
        }
      ))
    }
    dated <- all(own %in% c(x$dated, x$columns$start))
    if (dated || is_steady(labels[[k]], x)) "period" else "cluster"
  }, "")
}

is_of_prey <- function(name, x) {
  values <- x$table[[name]]
  is_from_visits(values, x) || (is_class_name(name) && varies_within(values, x$animal))
}

# Blank where nobody went; or if they went everywhere, where there was no kill.
is_from_visits <- function(values, x) {
  elsewhere <- if (anyNA(x$found)) is.na(x$found) else x$found == 0
  is_column(values) && any(elsewhere) && mean(is_blank(values[elsewhere])) > 0.8
}

# Whether a column holds for runs of each animal's clusters, as a season does and a habitat does
# not: it changes under half as often as it would in a random order.
is_steady <- function(values, x, rows = seq_along(x$who)) {
  rows <- rows[order(x$who[rows], x$start[rows] %||% rows)]
  who <- sorted_codes(x$who[rows])
  code <- match(values, unique(values))[rows]
  changes <- sum(diff(code) != 0 & diff(who) == 0)
  cell <- who + max(who) * as.double(code)
  alike <- tabulate(match(cell, cell), length(cell))[match(cell, cell)]
  changes <= sum(1 - alike / tabulate(who)[who]) / 2
}

# A visit sheet may name the animal, the season or the pack's size too. Each cluster takes those
# from its animal's nearest visit. A column that `effort` has as well is taken from there.
with_filled_columns <- function(x, names, in_effort = NULL) {
  for (name in intersect(names, names(x$table))) {
    values <- x$table[[name]]
    if (!is_from_visits(values, x)) next
    if (name %in% in_effort) {
      inform_user("Taking {.field {name}} from {.arg effort}, and not from the visits.")
      x$table[[name]] <- NULL
    } else if (describes_period(values, name, x)) {
      known <- which(!is_blank(values))
      time <- x$start %||% seq_along(values)
      nearest <- nearest_in_time(x$who, time, x$who[known], time[known])
      x$table[[name]] <- replace(values[known[nearest]], known, values[known])
    }
  }
  x
}

describes_period <- function(values, name, x) {
  known <- which(!is_blank(values))
  named <- is_period_name(name) || !is.null(column_like(name, "animal"))
  at_any_visit <- any(x$found %in% 0) && mean(!is_blank(values[x$found %in% 0])) > 0.8
  length(known) > 0 && (named || (at_any_visit && is_steady(values, x, known)))
}

# For each `who` and `time`, the nearest of the `other` ones of that animal, or NA.
nearest_in_time <- function(who, time, other, other_time) {
  nearest <- rep(NA_integer_, length(who))
  sorted <- order(other_time, na.last = NA)
  others <- split(sorted, other[sorted])
  for (own in split(seq_along(who), who)) {
    rows <- others[[match(who[own[1]], names(others))]]
    halfway <- (other_time[rows][-1] + other_time[rows][-length(rows)]) / 2
    nearest[own] <- rows[findInterval(time[own], halfway) + 1] %||% NA
  }
  nearest
}

# Days that were given for a whole period cannot be shared among its months or seasons.
check_periods <- function(labels, terms, watched) {
  if (watched$daily) {
    return()
  }
  for (k in seq_along(terms)) {
    used <- intersect(all.vars(terms[[k]]), names(watched$clusters))
    counted <- watched$counted
    splits_row <- varies_within(labels[[k]][counted], watched$row[counted])
    if (splits_row || !all(used %in% names(watched$periods))) {
      stop_input(c(
        "The {.arg days} that were given cannot be shared out by {.field {used}}.",
        i = "Give a row of {.arg effort} for each, or leave out {.arg days}."
      ))
    }
  }
}
