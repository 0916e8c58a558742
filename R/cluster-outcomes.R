# What the visits found, and which clusters nobody went to.

# A larger number is a code.
most_carcasses <- 5

# The carcasses found at each cluster, and NA where it was not visited.
read_outcomes <- function(formula, table) {
  left <- formula[[2]]
  name <- expression_name(left)
  values <- column_values(left, table, environment(formula))
  found <- if (is_text(values)) outcomes_from_text(values, name) else as.double(values)
  sources <- Filter(is_column, table[intersect(all.vars(left), names(table))])
  # %in% would turn a blank into "no kill".
  if (length(sources) > 0) found[Reduce(`&`, lapply(sources, says_unvisited))] <- NA
  if (all(is.na(found))) stop_input("{.code {name}} is blank in every row: no cluster was visited.")
  check_whole(found, 0, most_carcasses, missing_ok = TRUE, arg = name)
}

check_outcomes <- function(found, formula, table) {
  name <- expression_name(formula[[2]]) # nolint: object_usage_linter. In the messages.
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
  if (sum(found > 1, na.rm = TRUE) > max(0.25 * sum(found > 0, na.rm = TRUE), 2)) {
    doubt_sheet(
      "{.code {name}} is often over 1, which is taken as that many carcasses and not as a code.",
      "predation_outcome"
    )
  }
  if (!anyNA(found)) doubt_all_visited(found, table)
  found
}

outcomes_from_text <- function(values, name) {
  key <- by_distinct(as.character(values), label_key)
  found <- plain_numbers(key)
  found[key %in% c("y", "yes", "t", "true", "kill", "killed", "k")] <- 1
  found[grepl("^(n|no|f|false|none|nothing|(no|non|not)[- ]?kill)$", key)] <- 0
  unvisited <- says_unvisited(key)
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

says_unvisited <- function(x) {
  pattern <- "^(not |un)(visited|investigated|searched|checked)$"
  if (is_text(x)) is_blank(x) | grepl(pattern, by_distinct(x, label_key)) else is.na(x)
}

# With NA where the column of `visited` says that nobody went. A column of that name says so too, if
# it holds yes and no.
only_visited <- function(found, visited, table) {
  column <- named_column(visited, table, "visited")
  values <- column$values
  yes <- by_distinct(values, label_key) %in% c("true", "1", "y", "yes")
  no <- says_unvisited(values) | by_distinct(values, label_key) %in% c("false", "0", "n", "no")
  if (is.null(column) || (column$guessed && (is_date(values) || !all(yes | no)))) {
    return(found)
  }
  if (column$guessed && any(no & !is.na(found))) mention_guesses(list(visit = column))
  if (all(no | is.na(found))) stop_input("By {.field {column$name}}, no cluster was visited.")
  replace(found, no & !found %in% 1:most_carcasses, NA)
}

# A column that is filled at every kill and at many other clusters, but blank at many too, is likely
# one that only a visit fills.
doubt_all_visited <- function(found, table) {
  telling <- vapply(Filter(is_column, table), function(values) {
    blank <- is_blank(values)
    !any(blank[found > 0]) && mean(blank) > 0.2 && sum(!blank[found == 0]) > 0.1 * sum(!blank)
  }, logical(1))
  if (any(telling)) {
    name <- names(which(telling))[1] # nolint: object_usage_linter. In the message.
    doubt_sheet(c(
      "Every cluster is taken as visited, though {.field {name}} is blank in
        {count_of(sum(is_blank(table[[name]])), 'row')}. If nobody went to those, the total is too
        low.",
      i = "Say which were visited, as in {.code visited = {name} != \"\"}."
    ), "predation_all_visited")
  }
}

# Crews leave "no kill" blank, which would leave only the kills to learn from.
doubt_blank_results <- function(rows, where) {
  if (length(rows) > 0) {
    doubt_sheet(c(
      "The result is blank in {rows_text(rows)}{where}, and that is taken as not visited. If a blank
        means no kill, the total is too high.",
      i = "Write 0 or no where a visit found no kill."
    ), "predation_blank_result")
  }
}

# The rows whose result is blank, though they have the date of a visit.
dated_blanks <- function(found, table) {
  of_visit <- grep("inv|visit|search", names(table), ignore.case = TRUE, value = TRUE)
  name <- column_like(of_visit, "visited")
  dates <- if (!is.null(name)) table[[name]]
  rows <- if (looks_like_dates(dates)) which(is.na(found) & !is_blank(dates))
  if (length(rows) > 0.2 * sum(is.na(found))) rows
}
