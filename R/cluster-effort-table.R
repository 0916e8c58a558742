# Matches a table of effort to clusters and days: by animal or pack, by the columns that they
# share, and by any dates.

# Returns the `table`, with the names that the clusters use; the `units` that its rows are for; the
# columns that it `shares`; and any dates `from` and `to`.
effort_keys <- function(x, effort, needed) {
  same <- match(fold_case(names(effort)), fold_case(names(x$table)))
  alias <- !is.na(same) & !names(x$table)[same] %in% names(effort)
  effort[names(x$table)[same[alias]]] <- effort[alias]
  name <- effort_unit_names(x, effort)
  keys <- list(table = effort, units = if (length(name) > 0) effort_units(effort[name], x))
  bounds <- unlist(lapply(c(from = "start", to = "end"), column_like, names = names(effort)))
  if (length(bounds) == 2) keys[c("from", "to")] <- effort_dates(effort[bounds])
  shared <- setdiff(intersect(names(effort), names(x$table)), c(name, unlist(x$columns), bounds))
  complete <- vapply(x$table[shared], function(x) is_column(x) && mean(is.na(x)) < 0.1, logical(1))
  keys$shares <- shared[complete & !bare_name(shared) %in% c("days", "fixes", "successshare")]
  used <- keys$used <- c(name, keys$shares, if (length(bounds) == 2) bounds)
  if (length(used) == 0 && nrow(effort) > 1) {
    stop_input(c("{.arg effort} has no column of these animals or packs.", columns_text(effort)))
  }
  idle <- setdiff(names(effort), c(used, needed))
  idle <- idle[vapply(effort[idle], looks_like_dates, logical(1)) | fold_case(idle) == "days"]
  if (length(idle) > 0) {
    inform_user(c(
      "Matching {.arg effort} by {.field {used}}; {.field {idle}} {?is/are} not used.",
      i = "To bound the days, name two columns {.field start} and {.field end}."
    ))
  }
  keys
}

# The columns of packs and of animals, by their names or by what they hold.
effort_unit_names <- function(x, effort) {
  kinds <- unlist(lapply(c("pack", "animal"), column_like, names = names(effort)))
  named <- intersect(c(x$columns$pack, x$columns$animal, kinds), names(effort))
  known <- label_key(unique(c(x$who, x$animal, x$members$animal)))
  labels <- effort[union(named, names(Filter(is_text, effort)))]
  matches <- label_matches(labels, known)
  named <- named[matches[named] > 0]
  if (length(named) > 0) named else names(which.max(matches[matches > 0]))
}

# Each row's pack or lone animal, as the clusters spell it. An animal stands for its pack.
effort_units <- function(columns, x) {
  who <- c(x$who, x$members$who)
  spelt <- by_distinct(c(who, x$animal, x$members$animal), label_key)
  units <- lapply(columns, function(labels) c(who, who)[match(label_key(labels), spelt)])
  Reduce(pack_or_animal, c(units, list(plain_text(columns[[1]]))))
}

# A blank end is a collar that is still on.
effort_dates <- function(columns) {
  text <- unlist(lapply(Filter(is_text, columns), as.character))
  order <- if (length(text) > 0) settle_date_order(date_readings(squish(text)), text, "`effort`")
  days <- lapply(unname(columns), function(x) {
    if (all(is_blank(x))) rep(NA, length(x)) else floor(any_date_days(x, order, "`effort`"))
  })
  days[[2]][is_blank(columns[[2]])] <- Inf
  unread <- which(!(days[[2]] >= days[[1]]) %in% TRUE)
  if (length(unread) > 0) {
    stop_input(c(
      "In {.arg effort}, {.field {names(columns)}} must be dates, and in that order.",
      x = "See {rows_text(unread)}."
    ))
  }
  days
}

row_keys <- function(keys, table, who) {
  labels <- c(table[keys$shares], if (!is.null(keys$units)) list(who))
  joining_keys(list2DF(unname(labels), nrow = nrow(table)))
}

# Two rows for one animal at one time must agree in all that is `needed`, but for their `days`.
check_effort_rows <- function(keys, needed, days) {
  effort <- keys$table
  listed <- row_keys(keys, effort, keys$units)
  said <- joining_keys(effort[intersect(setdiff(needed, columns_named(list(days))), names(effort))])
  sorted <- order(listed, keys$from %||% seq_along(listed))
  this <- sorted[-1]
  last <- sorted[-length(sorted)]
  # One deployment may begin on the day that the last ended.
  overlap <- listed[this] == listed[last]
  if (!is.null(keys$from)) overlap <- overlap & keys$from[this] < keys$to[last]
  clash <- which(overlap & said[this] != said[last])
  if (length(clash) > 0) {
    stop_input(c(
      "In {.arg effort}, {rows_text(c(last[clash[1]], this[clash[1]]))} differ, but are for the same
        animal or pack at the same time.",
      i = "Tell them apart by a column that the clusters have, such as {.field year}, or by dates
        named {.field start} and {.field end} that do not overlap."
    ))
  }
  twice <- this[overlap & (!is.null(keys$from) | duplicated(effort)[this])]
  if (is_given(days) && length(twice) > 0) {
    doubt_sheet(
      "In {.arg effort}, {rows_text(twice)} repeats or overlaps another, and its days count again.",
      "predation_days"
    )
  }
}

# The first row of the effort that covers each row of a `table`, or NA.
effort_rows <- function(keys, table, who, date) {
  wanted <- row_keys(keys, table, who)
  listed <- row_keys(keys, keys$table, keys$units)
  if (is.null(keys$from) || is.null(date)) {
    return(match(wanted, listed))
  }
  found <- rep(NA_integer_, length(who))
  members <- split(seq_along(who), factor(wanted, unique(listed)))
  for (row in rev(seq_along(listed))) {
    own <- members[[match(listed[row], names(members))]]
    found[own[which(floor(date[own]) >= keys$from[row] & floor(date[own]) <= keys$to[row])]] <- row
  }
  found
}
