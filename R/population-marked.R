#' Marked animals, for a fitted population model
#'
#' Reads capture histories or an m-array, of animals that were seen again alive or were found dead,
#' for [fit_population()]. A *history* says in which years an animal was seen: `"1010"` was marked
#' in the first year, missed in the second, seen in the third and missed in the fourth. An *m-array*
#' sums up many histories: of the animals released in each year, it counts when each was next found.
#'
#' # The data
#' | `histories` | Is |
#' |---|---|
#' | A data frame with a column of text such as `"0101"` | As [read_field_data()] reads a MARK `.inp` file, whose path may be given instead. A `count` gives the animals with each history; a negative one means that they were not released after their last capture. |
#' | A data frame with a column for each year, named for it | 1 or `x` if the animal was seen, and otherwise 0. Cells before it was marked may be blank; in a sheet with no 0, any may. |
#' | A matrix | The same, with a column for each of `years` |
#' | A data frame with a row a sighting | With a column of years, and the tag in `animal` |
#' | For recoveries, a data frame with two columns of years | When each animal was marked, and when it died or else a blank. Both are years that start at the marking season. |
#'
#' In a year of *no effort*, nobody looked for marked animals. Write `.` or a blank for every animal
#' in it, or leave it out of `years`. Name it in `no_effort` instead if animals were still marked
#' that year, or if your sheet uses blanks for "not seen".
#'
#' For `"recoveries"`, text has MARK's pair of digits for each year: marked at its start, and found
#' dead during it. So `"100001"` was marked in the first year and died in the third. Columns have a
#' 1 at the marking, and a second 1, or a 2, at the first occasion after the death.
#'
#' An m-array has a row for each year of release. Column \eqn{j} holds those first found in the
#' \eqn{j}th yearly interval of the study, and the last column those never found. An animal that
#' is seen again is released again, in the age class that it has reached.
#'
#' # The model
#' Give the result a name in `data`, and put that name on the left in `observed`:
#' `rings ~ recaptures(S, p)`, or `rings ~ recoveries(S, r)`. \eqn{S} is yearly survival, \eqn{p}
#' the chance that a living animal is seen, and \eqn{r} the chance that a dead one is reported. Each
#' may differ by age, as in `recaptures(c(calf_survival, survival), p)`. An animal moves up a class
#' each year, and stays in the last.
#'
#' Each row of the m-array is multinomial. Of the animals released in year \eqn{t}, the share first
#' seen again in year \eqn{u + 1} (Cormack-Jolly-Seber), or found dead in year \eqn{u} (Seber), is
#' \deqn{S_u\,p_{u+1} \prod_{k=t}^{u-1} S_k (1 - p_{k+1}) \qquad \textrm{or} \qquad
#' (1 - S_u)\,r_u \prod_{k=t}^{u-1} S_k,}
#' at the age that they had reached in each interval. In a year of no effort \eqn{p} and \eqn{r}
#' are 0. The fit uses only the m-array, so more animals take no longer.
#'
#' \eqn{S} is the whole chance of living through the year. If the model has `removals`, its survival
#' leaves the hunt out, so multiply it by the share that lives through the hunt. For animals marked
#' just before the hunt, \eqn{S} is `cow / before_hunt(cow) * survival`. For those marked just after
#' it, add 1 to their years, and write `lag(survival) * cow / before_hunt(cow)`.
#'
#' Marks must not be lost, and animals of one age must be alike. Survival from recaptures is
#' *apparent*: an animal that left for good counts as dead. So you are warned if newly marked
#' animals seem only to be passing through. For the sexes, make one set of each.
#' Spatial and multistate models, individual covariates, and live and dead encounters in one history
#' are out of scope.
#'
#' @param histories A data frame, a matrix or the path of a MARK file; see above.
#' @param years Integer. The year of each occasion, or just the first if they follow each other. By
#'   default they are read from the columns' names.
#' @param type Character. `"recaptures"` of live animals, or `"recoveries"` of dead ones.
#' @param age Each animal's age class when it was marked: a column of `histories`, bare or in
#'   quotes, or a vector. By default all are in the first class.
#' @param ages Character. The classes, youngest first, each a year long but the last. By default
#'   they are the levels of a factor, the run of whole numbers, or what names such as `"calf"` show.
#'   For animals that were all marked as young, give `ages = c("young", "adult")` and no `age`.
#' @param count The animals with each history, in the same way. By default a column called `count`,
#'   `n` or `freq`, or else 1.
#' @param by,animal The herds, and for a row a sighting the animals, in the same way.
#' @param no_effort Integer. Years in which nobody looked for marked animals.
#' @param m_array In place of `histories`: a numeric matrix, or for several ages a list of those,
#'   youngest first, or an array with a layer for each.
#' @return A `predation_marked`. `tidy()` is its m-array, with a row for any herd, `age`, year
#'   `released` and year `found` (`NA` for never), and the number `n`. `plot()` draws that.
#' @source Schaub, M. & Kéry, M. (2022) *Integrated Population Models*, chapters 11 and 12. Academic
#'   Press.
#' @examples
#' # Made-up histories for 2020 to 2023, and how many animals had each.
#' sheet <- data.frame(
#'   history = c("1000", "1100", "1010", "1110", "1101", "0100", "0110", "0101", "0010", "0011"),
#'   count = c(22, 9, 4, 5, 2, 20, 11, 4, 25, 14)
#' )
#' tags <- marked_animals(sheet, years = 2020)
#' tags
#'
#' # With four counts. The priors say only that survival and the chance of being seen
#' # are between 0 and 1, and that up to 150 animals, a whole herd, may join in a year.
#' fit_population(
#'   stage_model(adult ~ survival * adult + arrivals),
#'   list(survival ~ uniform(0, 1), seen ~ uniform(0, 1), arrivals ~ uniform(0, 150)),
#'   list(data.frame(year = 2020:2023, count = c(151, 143, 160, 149)), tags = tags),
#'   observed = list(count ~ poisson(adult), tags ~ recaptures(survival, seen)), seed = 1
#' )
#' @concept capture-recapture
#' @concept mark-recapture
#' @concept CJS
#' @concept band recovery
#' @concept ring recovery
#' @export
marked_animals <- function(histories = NULL, years = NULL, type = c("recaptures", "recoveries"),
                           age = NULL, ages = NULL, count = NULL, by = NULL, no_effort = NULL,
                           m_array = NULL, animal = NULL) {
  type <- check_choice(type, mark_types)
  if (is.null(histories) == is.null(m_array)) {
    stop_input("Give either {.arg histories} or an {.arg m_array}.")
  }
  if (is.atomic(ages) && length(ages) > 0) ages <- plain_text(ages)
  if (!is.null(ages)) ages <- check_distinct(check_labels(ages, "ages"), "age")
  check_mark_limit(length(ages), most_fitted_stages, "ages")
  if (!is.null(no_effort)) no_effort <- check_whole(no_effort, -1e6, 1e6)
  columns <- rlang::enquos(
    age = age, count = count, by = by, animal = animal, .ignore_empty = "none"
  )
  open_sheet()
  marked <- if (is.null(m_array)) {
    tallied_histories(read_histories(histories, years, type, columns), ages, type, no_effort)
  } else {
    given <- !vapply(columns, rlang::quo_is_null, logical(1))
    for (name in names(columns)[given]) warn_unused(name, "an m-array has no animals")
    read_m_array(m_array, years, ages, type, no_effort)
  }
  marked$type <- type
  check_marked(marked, no_effort)
  new_result(c(marked, list(doubts = sheet_notes())), "marked")
}

most_occasions <- 100
most_histories <- 1e6

check_mark_limit <- function(count, most, what, advice = NULL) {
  if (count > most) {
    stop_input(c(
      "Marked animals may have {format_count(most)} {what}, not {format_count(count)}.",
      i = advice
    ), "predation_too_large")
  }
}

# The year of each of `count` occasions, from `years` or from their `names`.
occasion_years <- function(years, count, names) {
  if (is.null(years)) {
    years <- name_years(names)
    if (length(years) != count || anyNA(years)) {
      stop_input("Give the {.arg years} of the {count} occasions, or the first of them.")
    }
  }
  years <- check_whole(years, -1e6, 1e6, arg = "years")
  if (length(years) == 1) years <- years + seq_len(count) - 1
  if (length(years) != count || is.unsorted(years, strictly = TRUE)) {
    stop_input(c(
      "{.arg years} must be {count} different years in order, one for each occasion.",
      i = "The model goes by years: join the occasions of one year into one."
    ))
  }
  check_mark_limit(diff(range(years)) + 1, most_occasions, "years")
  as.integer(years)
}

name_years <- function(names) {
  named <- grepl("^\\D*(1[89]|20)\\d\\d$", names)
  as.integer(ifelse(named, sub("^\\D*", "", names), NA))
}

# Where a cell of `counts` was found: a place among the years.
found_at <- function(counts, type) {
  years_later <- slice.index(counts, 2) - 1 - (type == "recoveries")
  slice.index(counts, 1) + years_later
}

check_marked <- function(marked, no_effort) {
  outside <- setdiff(no_effort, marked$years)
  if (length(outside) > 0) {
    stop_input("{.arg no_effort} must be among the years {year_runs(marked$years)}, not {outside}.")
  }
  released <- apply(marked$counts, 4, sum)
  for (herd in utils::head(which(released == 0), 1)) {
    stop_input("No animal{in_group(marked$keys, herd)} was marked in time to be found again.")
  }
  if (is.unsorted(age_ranks(marked$ages), na.rm = TRUE)) {
    stop_input("The ages must go from the youngest to the oldest, not {.val {marked$ages}}.")
  }
  for (herd in seq_along(released)) {
    counts <- marked$counts[, , , herd, drop = FALSE]
    year <- factor(found_at(counts, marked$type), seq_along(marked$years))
    found <- or_zero(tapply(counts * (slice.index(counts, 2) > 1), year, sum))
    # Were each year's latest releases found at once as often as all were, none is a 1 in 1,000
    # chance.
    latest <- utils::head(c(0[marked$type == "recaptures"], rowSums(counts)), length(found))
    latest <- latest * marked$effort[, herd]
    empty <- found == 0 & latest * sum(counts[, min(2, ncol(counts)), , ]) / sum(latest) > 7
    if (any(empty, na.rm = TRUE)) {
      doubt_sheet(c(
        "No marked animal{in_group(marked$keys, herd)} was found in
          {year_runs(marked$years[which(empty)])}, though many were in other years.",
        i = "If nobody looked then, say so in {.arg no_effort}."
      ), "predation_no_effort")
    }
  }
}

#' @export
tidy.predation_marked <- function(x, ...) {
  check_tidy_dots(...)
  counts <- x$counts
  cells <- which(counts > 0)
  place <- function(k) slice.index(counts, k)[cells]
  found <- replace(found_at(counts, x$type)[cells], place(2) == 1, NA)
  table <- with_keys(x$keys, place(4), new_table(
    age = x$ages[place(3)], released = x$years[place(1)], found = x$years[found], n = counts[cells]
  ))
  take_rows(table, order(place(4), place(3), place(1), found))
}

#' @export
glance.predation_marked <- function(x, ...) {
  check_glance_dots(...)
  new_table(
    type = x$type, first = x$years[1], last = max(x$years), ages = length(x$ages),
    released = sum(x$counts), found = sum(x$counts[, -1, , ])
  )
}

#' @export
print.predation_marked <- function(x, ...) {
  check_print_dots(...)
  alive <- x$type == "recaptures"
  say(
    "Marked animals, ", if (alive) "seen again alive" else "found dead", ": ", year_runs(x$years),
    "."
  )
  released <- apply(x$counts, 3:4, sum)
  found <- released - apply(x$counts[, 1, , , drop = FALSE], 3:4, sum)
  table <- with_keys(x$keys, c(col(released)), new_table(age = x$ages[row(released)]))
  labels <- c(group_column(table, x$keys), list(`Age at release` = table$age))
  say_table(c(labels, list(
    Releases = format_count(c(released)), Found = format_count(c(found)),
    Share = format_percent(c(found / released))
  )), labels = length(labels))
  idle <- x$years[rowSums(x$effort) == 0 & seq_along(x$years) > alive]
  say_notes(c(
    x$doubts, x[["note"]], if (length(idle) > 0) paste0("Nobody looked in ", year_runs(idle), "."),
    if (alive) "An animal that is seen again is a new release, at the age that it has reached."
  ))
  invisible(x)
}

#' @export
plot.predation_marked <- function(x, ...) {
  check_no_dots(...)
  table <- tidy(x)
  table$panel <- in_order(group_labels(table[c(names(x$keys), "age")]))
  table <- take_rows(table, !is.na(table$found))
  if (nrow(table) == 0) stop_input("No animal was found again, so there is nothing to plot.")
  new_plot(table, x = .data$released, y = .data$found, size = .data$n) +
    ggplot2::geom_point(colour = main_colour, alpha = 0.7) +
    ggplot2::scale_size_area(breaks = whole_breaks) +
    ggplot2::scale_y_continuous(breaks = whole_breaks) +
    year_axis() +
    ggplot2::facet_wrap("panel") +
    ggplot2::labs(
      x = "Year of release", size = "Animals",
      y = if (x$type == "recaptures") "Year first seen again" else "Year of death"
    )
}
