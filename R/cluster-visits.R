# Matches a sheet of visits to clusters: by id, by place and time, or by animal and start.

# Returns the `table` with the visits' columns, and for visits that were matched by place, the
# `site` that the clusters at each one share. `visits` says where each went.
with_visits <- function(table, x, visits, by, formula, rule) {
  outcome <- all.vars(formula[[2]])
  visits <- field_table(visits, list(formula))
  if (!any(outcome %in% names(visits))) {
    stop_input(c("{.arg visits} has no column {.field {outcome}}.", columns_text(visits)))
  }
  found <- read_outcomes(formula, visits)
  matched <- match_visits(table, x, visits, check_by(by, table, visits), rule)
  cluster <- matched$cluster
  doubt_visits(cluster, found, matched$how)
  # A sheet with a row for every cluster is meant to have blanks.
  whole <- nrow(visits) >= 0.9 * nrow(table)
  blank <- if (whole) dated_blanks(found, visits) else which(is.na(found))
  doubt_blank_results(blank, " of `visits`")
  # Of two visits to a cluster, the one that found a kill stands.
  best <- order(-found)
  visit <- best[match(seq_len(nrow(table)), cluster[best])]
  if (matched$how == "place and time") visit <- with_neighbours(visit, table, x, rule$radius)
  added <- union(setdiff(names(visits), names(table)), intersect(outcome, names(visits)))
  table[added] <- take_rows(visits[added], visit)
  list(
    table = table, site = if (matched$how == "place and time") visit,
    visits = new_table(
      row = user_rows(seq_along(cluster)), kills = found,
      cluster = (table[["cluster"]] %||% seq_len(nrow(table)))[cluster], metres = matched$metres
    )
  )
}

# The columns of `visits`, named for what they hold.
check_by <- function(by, table, visits) {
  if (is.null(by)) {
    return(character())
  }
  unnamed <- ifelse(check_labels(by, "by") %in% names(table), by, "cluster")
  roles <- ifelse(nzchar(rlang::names2(by)), rlang::names2(by), unnamed)
  check_choice(unname(by), names(visits), TRUE, "by")
  known <- union(names(table), c("animal", "start", "visited", axis_names(TRUE), axis_names(FALSE)))
  check_choice(roles, known, TRUE, "names(by)")
  setNames(by, roles)
}

# Returns each visit's `cluster`, and `how` it was found.
match_visits <- function(table, x, visits, by, rule) {
  roles <- c("animal", "start", "visited", axis_names(TRUE), axis_names(FALSE))
  ids <- if (length(by) == 0) id_columns(table, x, visits) else by
  if (length(ids) > 0 && all(names(ids) %in% setdiff(names(table), roles[-1]))) {
    return(list(cluster = match_ids(table[names(ids)], visits[ids]), how = "id"))
  }
  columns <- c(by, unlist(lapply(setNames(nm = roles), column_like, names = names(visits))))
  columns <- c(columns, animal = column_like(names(visits), "pack"))
  columns <- columns[!duplicated(names(columns))]
  matched <- if (!is.null(x$start)) match_in_time(table, x, visits, as.list(columns), rule)
  if (!is.null(matched)) {
    return(matched)
  }
  stop_input(c(
    "{.arg visits} needs the cluster's id, a position and a date, or the animal and the start.",
    i = "Name its columns in {.arg by}, as in {.code by = c(cluster = \"Site\")}.",
    columns_text(visits)
  ))
}

# By place and time, or by animal and start; NULL if the `columns` of `visits` allow neither.
match_in_time <- function(table, x, visits, columns, rule) {
  visit <- list(animal = if (!is.null(columns$animal)) label_key(visits[[columns$animal]]))
  dates <- function(name) any_date_days(visits[[name]], rule$date_order, paste0("`", name, "`"))
  in_both <- function(degrees) {
    length(cluster_axes(table, degrees)) == 2 && all(axis_names(degrees) %in% names(columns))
  }
  degrees <- Find(in_both, c(TRUE, FALSE))
  when <- columns$visited %||% columns$start
  if (!is.null(degrees) && !is.null(when)) {
    visit <- c(visit, table_places(visits, columns[axis_names(degrees)], degrees))
    visit$day <- dates(when)
    centres <- table_places(table, cluster_axes(table, degrees), degrees)
    cluster <- match_places(visit, centres, x, rule)
    metres <- metres_from(visit$x, visit$y, centres$x[cluster], centres$y[cluster], degrees)
    return(list(cluster = cluster, metres = metres, how = "place and time"))
  }
  if (!is.null(visit$animal) && !is.null(columns$start)) {
    visit$day <- dates(columns$start)
    list(cluster = match_starts(visit, x), how = "animal and start")
  }
}

cluster_axes <- function(table, degrees) {
  unlist(lapply(axis_names(degrees), column_like, names = names(table)))
}

table_places <- function(table, names, degrees) {
  columns <- lapply(names, function(name) list(values = table[[name]], name = name))
  read_places(columns[[1]], columns[[2]], degrees)
}

# The column that holds the clusters' names; or a shared column of ids, with the animal if need be.
id_columns <- function(table, x, visits) {
  names <- if (is_text(table[["cluster"]])) label_key(table$cluster)
  matches <- label_matches(Filter(is_text, visits), names)
  if (any(matches > 0) && !anyDuplicated(names)) {
    return(c(cluster = names(which.max(matches))))
  }
  shared <- intersect(names(table), names(visits))
  id <- shared[grepl("^(clus(ter)?|site)?(id|name|no|number)?$", bare_name(shared))]
  if (length(id) > 0 && any(label_key(visits[[id[1]]]) %in% label_key(table[[id[1]]]))) {
    setNames(nm = c(id[1], intersect(x$columns$animal, shared)))
  }
}

match_ids <- function(own, written) {
  keys <- joining_keys(own)
  asked <- joining_keys(written)
  repeated <- asked[asked %in% keys[duplicated(keys)]]
  if (length(repeated) > 0) {
    stop_input(c(
      "More than one cluster is {quoted_text(gsub('\r', ', ', repeated))}.",
      i = "Name in {.arg by} all the columns that tell clusters apart."
    ))
  }
  match(asked, keys)
}

doubt_visits <- function(cluster, found, how) {
  made <- !is.na(found)
  lost <- which(made & is.na(cluster))
  if (length(lost) == sum(made)) {
    stop_input(c(
      "No visit could be matched to a cluster by {how}.",
      i = "Check the names, the dates and the coordinates, or name other columns in {.arg by}."
    ))
  }
  inform_user(
    "Matched {format_count(sum(made) - length(lost))} of {count_of(sum(made), 'visit')} by {how}."
  )
  if (length(lost) > 0) {
    doubt_sheet(c(
      "No one cluster matches {rows_text(lost)} of {.arg visits}, so
        {count_of(length(lost), 'visit')} with {count_of(sum(found[lost]), 'kill')}
        {cli::qty(length(lost))}{?is/are} left out.",
      i = "Check those rows. A kill that made no cluster cannot be counted.",
      i = if (how == "animal and start") "A date alone may fit several: give the time of day too."
    ), "predation_unmatched")
  }
  kills <- which(found > 0 & !is.na(cluster))
  again <- kills[duplicated(cluster[kills])]
  if (length(again) > 0) {
    doubt_sheet(c(
      "The kill in {rows_text(again)} of {.arg visits} is at a cluster that already has one, and is
        not counted again.",
      i = "For two carcasses at one cluster, write 2 in one row."
    ), "predation_repeated_visit")
  }
}
