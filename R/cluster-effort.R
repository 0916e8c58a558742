# The days behind a kill rate from clusters.

# Where only clusters are listed, a longer time with none is taken as not monitored.
longest_silence <- 21

# Runs of each animal's or pack's clusters, from the first one's start to the last one's. n clusters
# span n - 1 waits, so one more is `added`.
cluster_periods <- function(x) {
  rows <- which(!is.na(x$start))
  rows <- rows[order(sorted_codes(x$who[rows]), x$start[rows])]
  runs <- joined_spans(x$who[rows], x$start[rows], x$end[rows], longest_silence)
  last <- x$start[rows][c(runs$first[-1] - 1, length(rows))]
  wait <- sum(last - runs$from) / max(length(rows) - nrow(runs), 1)
  new_table(who = x$who[rows][runs$first], from = runs$from, to = last, added = max(wait, 1e-3))
}

# A row for each pack or animal and date: `who`, the `date`, the `days` of it that were monitored,
# and the `cluster` nearest in time, whose columns stand for that day's.
monitored_days <- function(x, periods) {
  dates <- floor(periods$to) - floor(periods$from) + 1
  check_memory(400 * sum(dates), count_of(sum(dates), "day"), "Check the dates.")
  period <- rep(seq_along(dates), dates)
  date <- floor(periods$from)[period] + sequence(dates) - 1
  days <- new_table(
    who = periods$who[period], date = date, cluster = NA_integer_,
    days = pmin(periods$to[period], date + 1) - pmax(periods$from[period], date)
  )
  ends <- (sequence(dates) == 1) + (sequence(dates) == dates[period])
  days$days <- days$days + ends / 2 * (periods[["added"]][period] %||% 0)
  days <- take_rows(days, days$days > 0)
  dated <- which(!is.na(x$start))
  clusters <- split(dated[order(x$start[dated])], x$who[dated][order(x$start[dated])])
  for (own in split(seq_len(nrow(days)), days$who)) {
    rows <- clusters[[match(days$who[own[1]], names(clusters))]]
    halfway <- (x$start[rows][-1] + x$start[rows][-length(rows)]) / 2
    days$cluster[own] <- rows[findInterval(days$date[own] + 0.5, halfway) + 1] %||% NA
  }
  days
}

# The clusters' `columns` for each of the `days`, with its own date, year and month.
day_table <- function(x, days, columns) {
  table <- take_rows(x$table[intersect(columns, names(x$table))], days$cluster)
  idle <- is.na(days$cluster)
  for (name in intersect(c(x$columns$animal, x$columns$pack), names(table))) {
    if (any(idle)) table[[name]] <- ifelse(idle, days$who, plain_text(table[[name]]))
  }
  table[x$dated] <- calendar_columns(days$date, x$year_start)[x$dated]
  start <- x$columns$start
  if (isTRUE(start %in% names(table)) && is_date(table[[start]])) {
    zone <- attr(table[[start]], "tzone")[1] %||% ""
    noon <- 86400 * (days$date + 0.5)
    table[[start]] <- if (inherits(table[[start]], "Date")) {
      as_date(days$date)
    } else {
      .POSIXct(noon - zone_offset(noon, zone), zone)
    }
  }
  table
}

# How a table of `effort` is matched: by its column of `units`, which may name animals or packs, by
# the columns that it `shares` with the clusters, and by any dates `from` and `to`.
effort_keys <- function(x, effort) {
  known <- list(who = unique(label_key(unique(x$who))), animal = label_key(unique(x$animal)))
  named <- intersect(c(x$columns$pack, x$columns$animal), names(effort))
  if (length(named) == 0) {
    matches <- vapply(Filter(is_text, effort), function(x) sum(label_key(x) %in% unlist(known)), 0)
    named <- names(which.max(matches[matches > 0]))
  }
  keys <- list(name = named[1], units = if (length(named) > 0) label_key(effort[[named[1]]]))
  if (!any(keys$units %in% known$who) && any(keys$units %in% known$animal)) {
    keys$units <- label_key(x$who)[match(keys$units, label_key(x$animal))]
  }
  bounds <- lapply(c(from = "start", to = "end"), column_like, names = names(effort))
  if (all(lengths(bounds) > 0)) keys[c("from", "to")] <- effort_dates(effort, bounds)
  shared <- setdiff(intersect(names(effort), names(x$table)), c(named, unlist(bounds)))
  complete <- vapply(x$table[shared], function(x) is_column(x) && mean(is.na(x)) < 0.1, logical(1))
  keys$shares <- shared[complete & !bare_name(shared) %in% c("days", "fixes", "successshare")]
  if (length(c(keys$units, keys$shares, keys$from)) == 0 && nrow(effort) > 1) {
    stop_input(c("{.arg effort} has no column of these animals or packs.", columns_text(effort)))
  }
  keys
}

# A blank end is a collar that is still on.
effort_dates <- function(effort, bounds) {
  columns <- effort[unlist(bounds)]
  text <- unlist(lapply(Filter(is_text, columns), as.character))
  order <- if (length(text) > 0) settle_date_order(date_readings(squish(text)), text, "`effort`")
  days <- lapply(columns, function(x) {
    if (all(is_blank(x))) rep(NA, length(x)) else floor(any_date_days(x, order, "`effort`"))
  })
  unread <- which(is.na(days[[1]]) | (is.na(days[[2]]) & !is_blank(columns[[2]])))
  if (length(unread) > 0) stop_input("In {.arg effort}, the dates in {rows_text(unread)} are not dates.")
  list(days[[1]], replace(days[[2]], is.na(days[[2]]), Inf))
}

# The first row of `effort` that covers each row of a `table`, or NA.
effort_rows <- function(keys, effort, table, who, date) {
  key <- function(table, who) {
    joining_keys(new_table(!!!table[keys$shares], .who = if (!is.null(keys$units)) who))
  }
  wanted <- rep_len(key(table, who), length(who))
  listed <- rep_len(key(effort, keys$units), nrow(effort))
  if (length(c(keys$units, keys$shares)) == 0) wanted[] <- listed[] <- ""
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

with_effort <- function(table, effort, rows) {
  added <- setdiff(names(effort), names(table))
  new_table(!!!table, !!!take_rows(effort[added], rows))
}

# Returns the `clusters`' table and which of them are `counted`; and a table of `periods`, with `who`
# each is for and its `days`. `needed` names the columns that the call uses.
cluster_effort <- function(x, columns, effort, needed) {
  keys <- if (!is.null(effort)) effort_keys(x, effort)
  rows <- if (!is.null(effort)) effort_rows(keys, effort, x$table, x$who, x$start)
  clusters <- if (is.null(effort)) x$table else with_effort(x$table, effort, rows)
  counted <- !is.na(rows %||% x$who)
  if (!any(counted)) stop_input("No row of {.arg effort} matches any cluster.")
  known <- x$periods %||% if (!is.null(x$start)) cluster_periods(x)
  result <- if (is_given(columns$days)) {
    given_periods(x, columns, effort, keys, needed)
  } else {
    if (is.null(known)) {
      stop_input("The clusters have no dates. Give {.arg days}, or {.arg start} to {.fn cluster_kills}.")
    }
    daily_periods(x, known, effort, keys, needed)
  }
  if (is_given(columns$days) && !is.null(known)) doubt_days(result, known, x$who[counted])
  undated <- if (result$daily) is.na(x$start) else FALSE
  doubt_uncounted(x, which(!counted & !undated), "{.arg effort} has no row for", keys$from)
  doubt_uncounted(x, which(undated), "There is no date for")
  c(result, list(clusters = clusters, counted = counted & !undated))
}

daily_periods <- function(x, known, effort, keys, needed) {
  days <- monitored_days(x, known)
  table <- day_table(x, days, c(needed, keys$shares))
  table$.day <- days$date
  kept <- TRUE
  if (!is.null(effort)) {
    rows <- effort_rows(keys, effort, table, days$who, days$date)
    table <- with_effort(table, effort, rows)
    kept <- !is.na(rows)
  }
  if (!any(kept)) stop_input("No monitored day is left.")
  list(
    periods = take_rows(table, kept), who = days$who[kept], days = days$days[kept], daily = TRUE,
    remarks = if (is.null(x$periods)) {
      paste0(
        "The days are those that the clusters span, less any gap of over ", longest_silence,
        ". If you know the days monitored, give them in `effort` and `days`."
      )
    }
  )
}

# The rows of `effort`; or with none, the distinct periods that the clusters repeat.
given_periods <- function(x, columns, effort, keys, needed) {
  if (is.null(effort)) {
    used <- intersect(c(x$columns$pack %||% x$columns$animal, needed), names(x$table))
    used <- Filter(function(name) is_steady(x$table[[name]], x), used)
    values <- effort_values(columns, x$table)
    first <- !duplicated(joining_keys(new_table(x$who, values$days, values$predators)))
    periods <- take_rows(x$table[used], first)
    return(list(
      periods = periods, who = x$who[first], days = values$days[first], daily = FALSE,
      predators = values$predators[first], row = which(first)
    ))
  }
  if (is.null(keys$units) && length(unique(x$who)) > 1) {
    stop_input("{.arg effort} must give the {.arg days} of each animal or pack.")
  }
  at <- match(keys$units %||% label_key(x$who[1]), label_key(x$who))
  who <- ifelse(is.na(at), keys$units, x$who[at])
  own <- setdiff(intersect(c(unlist(x$columns), needed), names(x$table)), names(effort))
  fixed <- Filter(function(name) !varies_within(x$table[[name]], x$who), own)
  periods <- with_effort(effort, x$table[fixed], rep_len(at, nrow(effort)))
  for (name in intersect(c(x$columns$pack, x$columns$animal), fixed)) periods[[name]] <- who
  list(
    periods = periods, who = rep_len(who, nrow(effort)), daily = FALSE,
    days = effort_values(columns, periods)$days
  )
}

varies_within <- function(values, who) {
  !is_column(values) || !identical(values, values[match(who, who)])
}

# Whether a column holds for runs of each animal's clusters, as a season does and a habitat does not:
# it changes under half as often as it would in a random order.
is_steady <- function(values, x) {
  sorted <- order(x$who, x$start %||% seq_along(x$who))
  who <- sorted_codes(x$who)[sorted]
  code <- match(values, unique(values))[sorted]
  changes <- sum(diff(code) != 0 & diff(who) == 0)
  cell <- who + max(who) * as.double(code)
  alike <- tabulate(match(cell, cell), length(cell))[match(cell, cell)]
  changes <= sum(1 - alike / tabulate(who)[who]) / 2
}

doubt_days <- function(given, known, who) {
  covered <- known$to - known$from + (known[["added"]] %||% 0)
  ratio <- sum(given$days, na.rm = TRUE) / sum(covered[known$who %in% who])
  if (isTRUE(ratio > 1.3 || ratio < 0.7)) {
    doubt_sheet(c(
      "{.arg days} add up to {format_signif(ratio, 2)} times the days that the clusters cover, so
        the rate may be too {if (ratio > 1) 'low' else 'high'}.",
      i = "Count only days on which clusters were looked for, and count a pack's days once. Or
        leave out {.arg days}."
    ), "predation_days")
  }
}

# Leaving out what lies beyond the dates in `effort` is what those are for.
doubt_uncounted <- function(x, rows, why, bounds = NULL) {
  kills <- sum(x$counts$found[rows] + x$counts$expected[rows])
  if (kills > 0) {
    message <- paste(
      why, "{count_of(length(rows), 'cluster')} of {some_of(unique(x$who[rows]))}, so
        {format_fixed(kills, 1)} kills are left out."
    )
    if (is.null(bounds)) doubt_sheet(message, "predation_left_out") else inform_user(message)
  }
}
