#' Count kills at clusters, visited or not
#'
#' Fits the chance that a cluster was a kill to the clusters that were visited, and adds up the
#' chances of the rest. The result goes into [kill_rate()] and [prey_selection()].
#'
#' The chance \eqn{p_i} that cluster \eqn{i} was a kill comes from a logistic regression on its
#' features \eqn{x_i}, such as its number of fixes: \eqn{p_i = \mathrm{logit}^{-1}(x_i \beta)}. The
#' total adds the kills \eqn{y_i} that the crew found to the chances of the unvisited clusters:
#' \deqn{K = \sum_{visited} y_i + \sum_{not} p_i.}
#' So ten unvisited clusters with a chance of 0.1 count as one kill; no cut-off is used. If a
#' feature tells the visited kills from the rest without fail, ordinary regression has no answer,
#' and Firth's method is used, which keeps the chances short of 0 and 1.
#'
#' The limits are for the number of kills at these clusters. They allow for four things: luck at
#' each unvisited cluster, error in \eqn{\beta}, differences between animals, and the chance that
#' the formula is too simple. To judge the last, a second and more flexible curve is fitted. In it a
#' visit counts for more if many clusters of its size, animal, season and year went unvisited. The
#' more \eqn{K} changes, and the less sure that change is, the wider the limits.
#'
#' Animals and years differ, and one curve for all would make their totals too alike. So for a total
#' or a rate by groups, each group's chances are raised or lowered by what its own visits found (a
#' shift in the log odds, with a N(0, 1) prior). All are then adjusted so that the groups still add
#' up to \eqn{K}. A group with few visits has wide limits.
#'
#' # Which clusters to visit
#' The crew may favour large clusters, so long as their size is in the formula and some small ones
#' are visited too. If it went less in one season, put that in too, as in `log(fixes) * season`. A
#' warning says when unvisited clusters lie beyond all the visited ones, or when the second fit or a
#' column of sizes would clearly change the total; but few visits can hide that. The crew must not
#' choose by signs of a kill that are not in the data, such as ravens. Kills that made no cluster,
#' or whose remains were missed, are not counted; so small prey are under-counted.
#'
#' # Visits
#' The left side of `formula` is 1 or 0, yes or no, or a test such as `found == "kill"`; 2 is two
#' carcasses. A cluster was not visited if all the columns named there are blank, or if `visited`
#' says so.
#'
#' A separate sheet of `visits` lists every visit, with a kill or without. It is matched in the
#' first of these ways that its columns allow, and `by` names those that are not recognised:
#'
#' | Match by | `by` | Goes to |
#' |---|---|---|
#' | Id | `c(cluster = "Site")` | The cluster of that name. Any columns of `clusters` will do. |
#' | Place and time | `c(longitude = "X", latitude = "Y", visited = "Day")` | The nearest and latest cluster within `radius`, at most `max_delay` before; and others there at that time. `easting` and `northing` also serve. |
#' | Animal and start | `c(animal = "Cat", start = "First")` | That animal's cluster that began nearest to then, within a day. |
#'
#' # One carcass at several clusters
#' One carcass can make several clusters, when packmates share it or an animal comes back.
#' [find_clusters()] joins those that it can. For the rest, give them one id in the column
#' `carcass`, and mark every cluster at a visited place as visited. Each place then counts once, at
#' its largest cluster. An unvisited cluster may be a repeat too, so its chance is cut by how often
#' such clusters were repeats at the visited places. That is less sure than joining clusters by
#' their positions.
#'
#' @param formula Such as `kill ~ log(fixes) + night_share`.
#' @param clusters A result of [find_clusters()], or a data frame with a row for every cluster.
#' @param visits A data frame with a row for each visit, if those are not in `clusters`.
#' @param by Character. The columns of `visits` to match on; see Visits.
#' @param animal,pack,start The columns of a table of `clusters` that hold the animal, its pack and
#'   the date of the first fix. Those with the usual names are found.
#' @param visited A column or a test that is true where the crew went, such as `status == "done"`.
#'   It is needed only if unvisited clusters are written as having no kill.
#' @param carcass The column that gives one id to the clusters at one carcass.
#' @param year_start Character. The month and day on which a year begins, as `"06-01"`. The clusters
#'   get a `year` and a `month`, unless they have them. A year is named for the one in which it
#'   began.
#' @param radius Numeric, in metres. How far from a cluster's centre a visit may be.
#' @param max_delay Numeric, in days. How long after a cluster's end a visit may be.
#' @param level Numeric, between 0 and 1. The coverage of intervals.
#' @inheritParams collar
#' @return A `predation_cluster_kills`. `glance()` has the total as `estimate`, `std.error`,
#'   `conf.low` and `conf.high`; the kills `found`; the numbers of `clusters`, and of those visited
#'   (`nobs`); and `auc`, how well kills are told from other clusters in animals that the fit has
#'   not seen: 0.5 is guessing, and 1 is perfect. `tidy()` has the coefficients, as log odds.
#'
#'   `tidy(x, "clusters")` adds to each cluster whether it was `visited`, its `chance`, the `kills`
#'   that it counts for at its animal's level, and whether it is `unlike` any visited. `tidy(x,
#'   "animals")` has each animal's or pack's total, and the kill clusters `found` beside those
#'   `predicted` by a fit that left it out. `tidy(x, "visits")` has the `cluster` that each row of
#'   `visits` went to, and by place, how many `metres` off it was. `plot(x, what)` shows the
#'   `"chances"` or the `"animals"`. `predict(x, newdata)` gives chances, and [aicc_table()]
#'   compares formulas.
#' @source Firth, D. (1993) Bias reduction of maximum likelihood estimates. *Biometrika* 80, 27-38.
#'   [predation-validation] gives the bias and coverage.
#' @examples
#' clusters <- find_clusters(simulated_fixes, tz = "UTC")
#' # A kill is likelier where there are more fixes, and more of them at night.
#' kills <- cluster_kills(kill ~ log(fixes) + night_share, clusters, simulated_visits)
#' kills
#' plot(kills)
#' kill_rate(~prey, kills, per = "week")
#' @concept GPS clusters
#' @concept kill sites
#' @export
cluster_kills <- function(formula, clusters, visits = NULL, by = NULL, animal = NULL, pack = NULL,
                          start = NULL, visited = NULL, carcass = NULL, year_start = "01-01",
                          radius = 200, max_delay = 60, date_order = NULL, level = 0.95) {
  check_formula(formula, "kill ~ log(fixes) + night_share")
  check_given(clusters, "clusters")
  given <- list(
    animal = rlang::enquo(animal), pack = rlang::enquo(pack), start = rlang::enquo(start)
  )
  rule <- list(
    radius = check_radius(radius), max_delay = check_number(max_delay, 0),
    date_order = check_date_order(date_order)
  )
  force(clusters)
  force(visits)
  open_sheet()
  table <- field_table(cluster_rows(clusters), list(formula), arg = "clusters")
  x <- cluster_labels(table, given, rule$date_order)
  if (inherits(clusters, "predation_clusters")) {
    x[c("periods", "members")] <- clusters[c("periods", "members")]
    x$remarks <- c(if ("night_share" %in% all.vars(formula)) clusters$night_note, clusters$remarks)
  }
  x$year_start <- check_month_days(check_string(year_start), "year_start")
  if (!is.null(visits)) {
    joined <- with_visits(table, x, visits, by, formula, rule)
    table <- joined$table
    x[c("carcass", "visits")] <- list(joined$site, joined$visits)
  } else if (!is.null(by)) {
    warn_unused("by", "there is no sheet of `visits`")
  }
  if (!is.null(x$start)) {
    x$dated <- setdiff(c("year", "month"), names(table))
    table[x$dated] <- calendar_columns(x$start, x$year_start)[x$dated]
  }
  x$table <- table
  found <- only_visited(read_outcomes(formula, table), rlang::enquo(visited), table)
  if (is.null(visits)) doubt_blank_results(dated_blanks(found, table), "")
  x$found <- check_outcomes(found, formula, table)
  x <- with_carcasses(x, rlang::enquo(carcass))
  x$level <- check_level(level)
  x <- c(x, kill_design(formula, table, x$found))
  doubt_repeated_clusters(x)
  # Those that follow are of the fit, which kill_rate() may make again.
  x$doubts <- sheet_notes()
  x <- fit_kill_model(x)
  x$left_out <- left_out_chances(x)
  x$notes <- sheet_notes()
  with_call(new_result(x, "cluster_kills"), match.call(), c("level", "year_start"))
}

# Without ids, the clusters that one visit was matched to `by_place` share a carcass.
with_carcasses <- function(x, carcass) {
  ids <- argument_column(carcass, x$table)
  x$by_place <- is.null(ids) && !isFALSE(x$by_place)
  x$carcass <- ids %||% x$carcass
  x
}

# Dates alone may repeat, but an animal cannot begin two clusters at one time of day.
doubt_repeated_clusters <- function(x) {
  timed <- mean(x$start %% 1 != 0, na.rm = TRUE) > 0.5
  twice <- if (isTRUE(timed)) duplicated(paste(x$animal, x$start))
  again <- if (any(twice)) which(twice & duplicated(x$table))
  if (length(again) > 0) {
    doubt_sheet(
      "The cluster in {rows_text(again)} repeats another, and counts again.", "predation_repeated"
    )
  }
}

cluster_rows <- function(clusters) {
  if (!inherits(clusters, "predation_clusters")) {
    return(clusters)
  }
  repeat_doubts(list(clusters), "notes")
  if (nrow(clusters$table) == 0) stop_input("{.arg clusters} holds no cluster.")
  clusters$table
}

# Each cluster's `animal`; `who` made it, which is the pack if there is one; its `start` and `end`
# in days; and the `columns` that those came from.
cluster_labels <- function(table, given, date_order) {
  columns <- without_nulls(Map(named_column, given, list(table), names(given)))
  mention_guesses(columns)
  labels <- lapply(columns[names(columns) != "start"], function(x) label_text(x$values, x$name))
  animal <- labels$animal %||% labels$pack %||% rep("all", nrow(table))
  who <- if (is.null(labels$pack)) animal else pack_or_animal(labels$pack, animal)
  if (anyNA(who)) stop_input("The animal is blank in {rows_text(which(is.na(who)))}.")
  check_collared_count(length(unique(who)), (columns$animal %||% columns$pack)$name)
  dates <- function(name, values = table[[name]]) {
    days <- any_date_days(values, date_order, paste0("`", name, "`"))
    replace(days, !is_fix_time(86400 * days), NA)
  }
  start <- if (!is.null(columns$start)) dates(columns$start$name, columns$start$values)
  if (all(is.na(start)) && isFALSE(columns$start$guessed)) {
    stop_input("{.arg start} must hold dates, such as \"2021-03-05\".")
  }
  if (all(is.na(start))) start <- NULL
  last <- column_like(names(table), "end")
  end <- if (!is.null(start) && !is.null(last)) or_null(dates(last))
  list(
    animal = animal, who = who, start = start, end = pmax(start, end %||% start, na.rm = TRUE),
    columns = lapply(columns, `[[`, "name")
  )
}

# A year is named for the calendar year in which it began.
calendar_columns <- function(days, year_start) {
  date <- as.POSIXlt(as_date(floor(days)))
  month <- date$mon + 1L
  early <- 100 * month + date$mday < 100 * year_start$month + year_start$day
  list(year = date$year + 1900L - early, month = month)
}
