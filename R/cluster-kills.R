#' Count kills at clusters, visited or not
#'
#' Fits the chance that a cluster was a kill to the clusters that were visited, and adds up the
#' chances of the rest. The result goes into [kill_rate()] and [prey_selection()].
#'
#' With \eqn{p_i = \mathrm{logit}^{-1}(x_i \beta)}, the total is
#' \deqn{K = \sum_{visited} y_i + \sum_{not} p_i.}
#' No cut-off is used, since the many small chances are real kills too. The limits are for the
#' number of kills at these clusters. They allow for chance at each unvisited one, for error in
#' \eqn{\beta}, for animals that differ, and for a curve that bends: the change in \eqn{K} when
#' \eqn{(x_i \beta)^2} is added counts as error. Where the visited kills can be told from the rest
#' without fail, \eqn{\beta} has no ordinary estimate, and Firth's penalty is used.
#'
#' The crew may favour large clusters, so long as their size is in the formula and some small ones
#' are visited too. It must not choose by anything else that tells of a kill, such as ravens. A
#' warning says when unvisited clusters lie beyond all the visited ones, or when a column of sizes
#' that was left out would change the total. Kills that made no cluster, or whose remains the crew
#' missed, are not counted; so small prey are under-counted.
#'
#' # Visits
#' The left side of `formula` is 1 or 0, yes or no, or a test such as `found == "kill"`; 2 is two
#' carcasses. A cluster was not visited if all the columns named there are blank.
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
#' Packmates and return visits repeat a carcass. [find_clusters()] joins those that it can. For the
#' rest, name the `carcass` (or site), and mark every cluster at a visited place as visited. Each
#' place then counts once, at its largest cluster, and only those are fitted. An unvisited cluster's
#' chance is multiplied by that of its being the largest at its place. That is fitted to the visited
#' ones too, and is less sure than joining clusters by their positions.
#'
#' @param formula Such as `kill ~ log(fixes) + night_share`.
#' @param clusters A result of [find_clusters()], or a data frame with a row for every cluster.
#' @param visits A data frame with a row for each visit, if those are not in `clusters`.
#' @param by Character. The columns of `visits` to match on; see Visits.
#' @param animal,pack,start The columns of a table of `clusters` that hold the animal, its pack and
#'   the date of the first fix. Those with the usual names are found.
#' @param carcass The column that gives one id to the clusters at one carcass.
#' @param year_start Character. The month and day on which a year begins, as `"06-01"`. The clusters
#'   get a `year` and a `month`, unless they have them.
#' @param radius Numeric, in metres. How far from a cluster's centre a visit may be.
#' @param max_delay Numeric, in days. How long after a cluster's end a visit may be.
#' @param level Numeric, between 0 and 1. The coverage of intervals.
#' @inheritParams collar
#' @return A `predation_cluster_kills`. `glance()` has the total as `estimate`, `std.error`,
#'   `conf.low` and `conf.high`; the kills `found`; the numbers of `clusters`, and of those visited
#'   (`nobs`); and `auc`, the chance that a kill is ranked above another cluster by a fit that left
#'   out their animals. `tidy()` has the coefficients, on the logit scale.
#'
#'   `tidy(x, "clusters")` adds to each cluster whether it was `visited`, its `chance`, the `kills`
#'   that it counts for, and whether it is `unlike` any visited. `tidy(x, "animals")` has each
#'   animal's or pack's total, and the kill clusters `found` beside those `predicted` by a fit that
#'   left it out. `plot(x, what)` shows the `"chances"` or the `"animals"`. `predict(x, newdata)`
#'   gives chances, and [aicc_table()] compares formulas.
#' @source Firth, D. (1993) Bias reduction of maximum likelihood estimates. *Biometrika* 80, 27-38.
#'   [predation-validation] gives the bias and coverage.
#' @examples
#' clusters <- find_clusters(simulated_fixes, tz = "UTC")
#' kills <- cluster_kills(kill ~ log(fixes) + night_share, clusters, simulated_visits)
#' kills
#' plot(kills)
#' kill_rate(~prey, kills, per = "week")
#' @concept GPS clusters
#' @concept kill sites
#' @export
cluster_kills <- function(formula, clusters, visits = NULL, by = NULL, animal = NULL, pack = NULL,
                          start = NULL, carcass = NULL, year_start = "01-01", radius = 200,
                          max_delay = 60, date_order = NULL, level = 0.95) {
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
  x$year_start <- check_month_days(check_string(year_start), "year_start")
  if (!is.null(visits)) {
    joined <- with_visits(table, x, visits, by, formula, rule)
    table <- joined$table
    x$carcass <- joined$site
  } else if (!is.null(by)) {
    warn_unused("by", "there is no sheet of `visits`")
  }
  if (!is.null(x$start)) {
    x$dated <- setdiff(c("year", "month"), names(table))
    table[x$dated] <- calendar_columns(x$start, x$year_start)[x$dated]
  }
  x$table <- table
  x$found <- check_outcomes(read_outcomes(formula, table), formula, table)
  x$carcass <- argument_column(rlang::enquo(carcass), table) %||% x$carcass
  x$level <- check_level(level)
  x <- c(x, kill_design(formula, table, x$found))
  if (inherits(clusters, "predation_clusters")) {
    x$periods <- clusters$periods
    if ("night_share" %in% all.vars(formula)) x$remarks <- clusters$remarks
  }
  # Those that follow are of the fit, which kill_rate() may make again.
  x$doubts <- sheet_notes()
  x <- fit_kill_model(x)
  x$left_out <- left_out_chances(x)
  x$notes <- sheet_notes()
  with_call(new_result(x, "cluster_kills"), match.call(), c("level", "year_start"))
}

cluster_rows <- function(clusters) {
  if (!inherits(clusters, "predation_clusters")) {
    return(clusters)
  }
  for (note in clusters$notes) doubt_sheet("{note}", "predation_earlier")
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

# The carcasses found at each cluster, and NA where it was not visited.
read_outcomes <- function(formula, table) {
  left <- formula[[2]]
  name <- expression_name(left)
  values <- column_values(left, table, environment(formula))
  found <- if (is_text(values)) outcomes_from_text(values, name) else as.double(values)
  sources <- Filter(is_column, table[intersect(all.vars(left), names(table))])
  # %in% would turn a blank into "no kill".
  if (length(sources) > 0) found[Reduce(`&`, lapply(sources, is_blank))] <- NA
  if (all(is.na(found))) stop_input("{.code {name}} is blank in every row: no cluster was visited.")
  check_whole(found, 0, 20, missing_ok = TRUE, arg = name)
}

check_outcomes <- function(found, formula, table) {
  name <- expression_name(formula[[2]])
  sources <- intersect(all.vars(formula[[2]]), names(table))
  if (anyNA(found) && length(unique(stats::na.omit(found) > 0)) == 1) {
    stop_input(c(
      "{if (any(found > 0, na.rm = TRUE)) 'Every' else 'No'} visited cluster has a kill, so nothing
        can be said of the others.",
      i = "{.code {name}} must be 1 or yes for a kill, 0 or no for a visit that found none, and
        blank only where nobody went."
    ))
  }
  if (length(sources) > 0 && all(is_class_name(sources)) && anyNA(found)) {
    doubt_sheet(c(
      "A blank {.field {sources}} is taken as not visited. If it is also blank where a visit
        found nothing, the total is too high.",
      i = "Fit all kills, and then split them by prey with {.fn kill_rate}."
    ), "predation_blank_prey")
  }
  found
}

outcomes_from_text <- function(values, name) {
  key <- by_distinct(as.character(values), label_key)
  found <- plain_numbers(key)
  found[key %in% c("y", "yes", "t", "true", "kill", "killed", "k")] <- 1
  found[grepl("^(n|no|f|false|none|nothing|(no|non|not)[- ]?kill)$", key)] <- 0
  unvisited <- is_blank(key) | grepl("^(not |un)(visited|investigated|searched|checked)$", key)
  odd <- which(is.na(found) & !unvisited)
  if (length(odd) > 0.1 * sum(!unvisited)) {
    stop_input(c(
      "{.field {name}} must say yes or no, but has {quoted_text(values[odd], 12)}.",
      i = "Say which are kills, as in {.code {name} %in% c(\"Kill\", \"Probable kill\") ~ ...}."
    ))
  }
  if (length(odd) > 0) {
    doubt_sheet(
      "{.field {name}} has {quoted_text(values[odd])} in {rows_text(odd)}, which is neither yes nor
        no, and is taken as not visited.", "predation_outcome"
    )
  }
  found
}
