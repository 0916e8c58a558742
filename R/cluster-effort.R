# The days behind a kill rate from clusters.

# Runs of each animal's or pack's clusters, from the first one's start to the last one's. n clusters
# span n - 1 waits, so one more is `added`.
cluster_periods <- function(x) {
  rows <- which(!is.na(x$start))
  rows <- rows[order(sorted_codes(x$who[rows]), x$start[rows])]
  who <- x$who[rows]
  start <- x$start[rows]
  runs <- joined_spans(who, start, pmin(x$end[rows], start + 60) + longest_silence(who, start), 0)
  last <- start[c(runs$first[-1] - 1, length(rows))]
  wait <- sum(last - runs$from) / max(length(rows) - nrow(runs), 1)
  new_table(who = who[runs$first], from = runs$from, to = last, added = max(wait, 1e-3))
}

# A longer time with no cluster is taken as not monitored: three weeks, or more for an animal that
# makes few. Random waits pass 12 times their median once in 4,000.
longest_silence <- function(who, start) {
  wait <- c(NA, diff(start))
  wait[!duplicated(who)] <- NA
  usual <- function(waits) if (sum(!is.na(waits)) >= 8) stats::median(waits, na.rm = TRUE) else NA
  own <- stats::ave(wait, who, FUN = usual)
  pmax(12 * ifelse(is.na(own), usual(wait), own), 21, na.rm = TRUE)
}

# A row for each pack or animal and date: `who`, the `date`, the `days` of it that were monitored,
# and the `cluster` nearest in time, whose columns stand for that day's.
monitored_days <- function(x, periods) {
  dates <- floor(periods$to) - floor(periods$from) + 1
  check_memory(400 * sum(dates), count_of(sum(dates), "day"), "Check the dates.")
  period <- rep(seq_along(dates), dates)
  date <- floor(periods$from)[period] + sequence(dates) - 1
  days <- new_table(
    who = periods$who[period], date = date,
    days = pmin(periods$to[period], date + 1) - pmax(periods$from[period], date)
  )
  ends <- (sequence(dates) == 1) + (sequence(dates) == dates[period])
  days$days <- days$days + ends / 2 * (periods[["added"]][period] %||% 0)
  days <- take_rows(days, days$days > 0)
  days$cluster <- nearest_in_time(days$who, days$date + 0.5, x$who, x$start)
  days
}

# The clusters' `columns` for each of the `days`, with its own date, year and month.
day_table <- function(x, days, columns) {
  table <- take_rows(x$table[intersect(columns, names(x$table))], days$cluster)
  table$.day <- days$date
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

# Returns the `clusters`' table and which of them are `counted`; and a table of `periods`, with
# `who` each is for and its `days`. `needed` names the columns that the call uses.
cluster_effort <- function(x, columns, effort, needed) {
  keys <- if (!is.null(effort)) effort_keys(x, effort, needed)
  clusters <- x$table
  rows <- seq_along(x$who)
  if (!is.null(effort)) {
    check_effort_rows(keys, needed, columns$days)
    rows <- effort_rows(keys, x$table, x$who, x$start)
    if (all(is.na(rows))) stop_input("No row of {.arg effort} matches any cluster.")
    clusters <- with_columns_from(x$table, keys$table, rows)
    beyond <- !is.null(keys$from) & (x$who %in% keys$units | is.null(keys$units))
    lacking <- paste0("By ", bullets(some_of(keys$used), ""), ", {.arg effort} has no row for")
    doubt_uncounted(x, which(is.na(rows) & !beyond), lacking)
    doubt_uncounted(x, which(is.na(rows) & beyond), "The dates in {.arg effort} leave out", TRUE)
  }
  known <- x$periods %||% if (!is.null(x$start)) cluster_periods(x)
  if (is_given(columns$days)) {
    result <- if (is.null(effort)) {
      repeated_days(x, columns, needed)
    } else {
      c(listed_days(x, columns, keys, needed), list(row = rows))
    }
    if (!is.null(known)) doubt_days(x, result, known, keys)
  } else {
    result <- daily_periods(x, known, keys, needed)
    doubt_uncounted(x, which(is.na(x$start) & !is.na(rows)), "There is no date for")
    rows[is.na(x$start)] <- NA
  }
  c(result, list(clusters = clusters, counted = !is.na(rows)))
}

daily_periods <- function(x, known, keys, needed) {
  if (is.null(known)) {
    stop_input(
      "The clusters have no dates. Give {.arg days}, or {.arg start} to {.fn cluster_kills}."
    )
  }
  days <- monitored_days(x, known)
  table <- day_table(x, days, c(needed, keys$shares))
  kept <- rep(TRUE, nrow(days))
  if (!is.null(keys)) {
    rows <- effort_rows(keys, table, days$who, days$date)
    table <- with_columns_from(table, keys$table, rows)
    kept <- !is.na(rows)
  }
  if (!any(kept)) stop_input("No monitored day is left.")
  list(
    periods = take_rows(table, kept), who = days$who[kept], days = days$days[kept], daily = TRUE,
    remarks = if (is.null(x$periods)) spanned_text(known)
  )
}

spanned_text <- function(periods) {
  later <- which(duplicated(periods$who))
  gaps <- periods$from[later] - periods$to[later - 1]
  paste0(
    "The days are those that the clusters span",
    if (length(gaps) > 0) {
      paste0(
        ", less ", count_of(round(sum(gaps)), "day"), " in ", count_of(length(gaps), "long gap"),
        " with none, taken as not monitored"
      )
    },
    "."
  )
}

# The distinct periods whose days the clusters repeat, and the `row` among them of each cluster.
repeated_days <- function(x, columns, needed) {
  values <- effort_values(columns, x$table)
  period <- joining_keys(new_table(x$who, values$days, values$predators))
  first <- !duplicated(period)
  list(
    periods = take_rows(x$table[intersect(needed, names(x$table))], first), who = x$who[first],
    days = values$days[first], predators = values$predators[first], row = period, daily = FALSE
  )
}

# The rows of the effort, with what the clusters say of each animal or pack.
listed_days <- function(x, columns, keys, needed) {
  if (is.null(keys$units) && length(unique(x$who)) > 1) {
    stop_input("{.arg effort} must give the {.arg days} of each animal or pack.")
  }
  who <- keys$units %||% rep(x$who[1], nrow(keys$table))
  own <- setdiff(intersect(needed, names(x$table)), names(keys$table))
  fixed <- Filter(function(name) !varies_within(x$table[[name]], x$who), own)
  periods <- with_columns_from(keys$table, x$table[fixed], match(who, x$who))
  for (name in intersect(c(x$columns$pack, x$columns$animal), fixed)) periods[[name]] <- who
  list(periods = periods, who = who, days = effort_values(columns, periods)$days, daily = FALSE)
}

# The days `given` against those that the fixes or clusters cover: in all, and for each animal or
# pack in each of its periods. Clusters tell a short period's length only roughly.
doubt_days <- function(x, given, known, keys) {
  days <- monitored_days(x, known)
  listed <- given$who
  watched <- days$who
  if (!is.null(keys)) {
    labels <- c(list(given$who), keys$table[keys$shares])
    listed <- group_labels(list2DF(unname(labels)), " ")
    watched <- listed[effort_rows(keys, day_table(x, days, keys$shares), days$who, days$date)]
  }
  periods <- unique(listed)
  sums <- function(days, period) {
    own <- which(period %in% periods)
    each <- cell_sums(days[own], match(period[own], periods), length(periods))[, 1]
    c(sum(each), each)
  }
  claimed <- sums(given$days, listed)
  covered <- sums(days$days, watched)
  allowed <- c(1.3, rep(if (is.null(x$periods)) 2.5 else 1.3, length(periods)))
  odd <- which(pmax(claimed / covered, covered / claimed) > allowed & abs(claimed - covered) > 21)
  if (length(odd) > 0) {
    pairs <- paste0(
      format_count(round(claimed)), " against ", format_count(round(covered)),
      c(" in all", paste(" for", periods))
    )[odd]
    doubt_sheet(c(
      bullets(paste0(
        "The `days` are not those that the clusters cover, so the rate may be wrong: ",
        some_of(pairs, 4), "."
      ), ""),
      i = "Count only days on which clusters were looked for, and count a pack's days once. Or
        leave out {.arg days}."
    ), "predation_days")
  }
}

doubt_uncounted <- function(x, rows, why, intended = FALSE) {
  kills <- sum(x$counts$found[rows] + x$counts$expected[rows])
  if (kills > 0) {
    message <- paste(
      why, "{count_of(length(rows), 'cluster')} of {some_of(unique(x$who[rows]))}, so
        {format_fixed(kills, 1)} kills are not counted."
    )
    if (intended) inform_user(message) else doubt_sheet(message, "predation_left_out")
  }
}
