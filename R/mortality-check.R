#' List every problem in a collar sheet
#'
#' Finds missing or unreadable times and fates, exits before entries, deaths on the day of capture,
#' dates in the future, over 20 years under one collar,
#' and, given an `id`, rows that overlap or follow the animal's death. A row is valid when
#' \eqn{entry < exit}. A gap in monitoring is not a problem.
#'
#' @param histories A call to [collar()], in terms of the columns of `data`.
#' @param data A data frame: the collar sheet.
#' @return A `predation_history_check`. `as.data.frame()` has `row`, `id` and `problem`, and no rows
#'   if all is well.
#' @inherit collar source
#' @examples
#' # Times are days. A1 lives on after its death, A2 dies as it is caught, and A3 runs backwards.
#' sheet <- data.frame(
#'   animal = c("A1", "A1", "A2", "A3"), caught = c(0, 20, 3, 50), last = c(10, 30, 3, 40),
#'   fate = c("wolf", "alive", "bear", "alive")
#' )
#' check_histories(collar(caught, last, fate, censored = "alive", id = animal), sheet)
#' @export
check_histories <- function(histories, data = NULL) {
  histories <- rlang::enquo(histories)
  data <- optional_table(data, list(histories))
  problems <- new_table(row = integer(), id = character(), problem = character())
  found <- function(condition) {
    problems <<- rbind(problems, condition$problems)
    if (inherits(condition, "warning")) invokeRestart("muffleWarning")
  }
  tryCatch(
    withCallingHandlers(argument_histories(histories, data), predation_bad_histories = found),
    predation_bad_histories = identity
  )
  problems <- take_rows(problems, order(problems$row))
  new_result(list(problems = problems), "history_check")
}

argument_histories <- function(quo, data) {
  if (rlang::quo_is_missing(quo) || rlang::quo_is_null(quo)) {
    stop_input("{.arg histories} is missing.")
  }
  histories <- formula_histories(rlang::quo_get_expr(quo), data, rlang::quo_get_env(quo))
  check_class(histories, "predation_collar", "collar")
}

# Times closer than this are the same time: 0.1 + 0.2 is 0.3.
time_tolerance <- function(entry, exit) {
  1e-13 * max(abs(range(entry, exit, 0, finite = TRUE)))
}

vet_histories <- function(histories, same_day, invalid, doubts = TRUE) {
  if (doubts) warn_doubtful_dates(histories)
  tolerance <- 4 * time_tolerance(histories$entry, histories$exit)
  instant <- which(abs(histories$exit - histories$entry) <= tolerance)
  sudden <- instant[which(histories$cause[instant] > 0)]
  if (is.numeric(same_day)) histories$exit[sudden] <- histories$exit[sudden] + same_day
  faults <- history_faults(histories, if (same_day == "stop") sudden, tolerance)
  report_faults(histories, faults, invalid)

  idle <- histories$row[instant[which(histories$cause[instant] == 0)]]
  captures <- if (same_day == "drop") histories$row[sudden]
  if (length(unlist(faults)) > 0) histories <- keep_histories(histories, -unlist(faults))
  histories <- leave_out(histories, idle, ": alive, with no time at risk.")
  histories <- leave_out(histories, captures, ": dead on the day of capture.")
  histories$open <- NULL
  if (length(histories$row) == 0) stop_input("No row has any time at risk.")
  new_result(histories, "collar")
}

# Possible, but far more often a slip of the keyboard. A study that is all to come is a plan.
warn_doubtful_dates <- function(histories) {
  if (!histories$dated) {
    return()
  }
  today <- as.double(Sys.Date()) + 2
  faults <- list(
    "the exit is in the future" = if (any(histories$entry < today, na.rm = TRUE)) {
      which(histories$exit > today)
    },
    "the collar is worn for over 20 years" = which(histories$exit - histories$entry > 20 * 365.25)
  )
  if (length(unlist(faults)) > 0) {
    problems <- problem_table(histories, faults)
    warn_user(
      c("Check these dates, which are being used as they are.", problem_lines(problems)),
      "predation_bad_histories",
      problems = problems
    )
  }
}

# The positions at fault, for each kind of problem.
history_faults <- function(histories, sudden, tolerance) {
  id <- histories$id
  unnamed <- if (!is.null(id)) which(is.na(id) | (if (is.numeric(id)) FALSE else id == ""))
  faults <- list(
    "the entry is missing or unreadable" = which(!is.finite(histories$entry)),
    "the exit is missing or unreadable" = which(!is.finite(histories$exit)),
    "the fate is missing" = which(is.na(histories$cause)),
    "the id is missing" = unnamed,
    "the exit is before the entry" = which(histories$exit < histories$entry - tolerance),
    "it died on the day of capture" = sudden
  )
  if (is.null(id) || !anyDuplicated(id)) {
    return(faults)
  }
  usable <- setdiff(seq_along(id), unlist(faults[c(1, 2, 4, 5)]))
  c(faults, sequence_faults(histories, usable, tolerance))
}

sequence_faults <- function(histories, usable, tolerance) {
  year <- histories$year %||% double(length(histories$entry))
  animal <- match(histories$id, histories$id)
  rows <- usable[order(
    animal[usable], year[usable], histories$entry[usable], histories$exit[usable]
  )]
  later <- rows[-1]
  earlier <- rows[-length(rows)]
  same_animal <- animal[later] == animal[earlier]
  same_year <- same_animal & year[later] == year[earlier]
  # A long row can overlap several later ones, so the latest exit so far is what counts.
  latest <- running_max(histories$exit[rows], c(TRUE, !same_year))
  dead <- running_max(
    as.double(histories$cause[rows] %in% seq_along(histories$causes)), c(TRUE, !same_animal)
  )
  list(
    "it overlaps another row of the animal" =
      later[same_year & histories$entry[later] < latest[-length(rows)] - tolerance],
    "it comes after the animal's death" = later[same_animal & dead[-length(rows)] > 0]
  )
}

# cummax() that starts again wherever `restart` is set.
running_max <- function(x, restart) {
  values <- sort(unique(x))
  offset <- as.double(cumsum(restart[seq_along(x)])) * length(values)
  values[cummax(match(x, values) + offset) - offset]
}

problem_table <- function(histories, faults) {
  at <- unlist(faults, use.names = FALSE)
  take_rows(new_table(
    row = user_rows(histories$row[at]), id = plain_text(histories$id[at] %||% NA_character_),
    problem = rep(names(faults), lengths(faults))
  ), order(at))
}

problem_lines <- function(problems) {
  bullets(vapply(split(problems, in_order(problems$problem)), function(kind) {
    animals <- ifelse(is.na(kind$id), "", paste0(" (", kind$id, ")"))
    paste0("In ", rows_text(paste0(kind$row, animals)), ", ", kind$problem[1], ".")
  }, ""), "x")
}

report_faults <- function(histories, faults, invalid) {
  at <- unique(unlist(faults, use.names = FALSE))
  if (length(at) == 0) {
    return()
  }
  problems <- problem_table(histories, faults)
  on_air <- any(histories$row[at] %in% histories$open)
  end_advice <- if (on_air) {
    "For animals that are still on the air, give {.fn collar} the last day of the study, as
      {.arg end}."
  }
  if (invalid == "drop") {
    dead <- histories$cause[at] %in% seq_along(histories$causes)
    one_sided <- (length(at) > 1 || on_air) && (all(dead) || !any(dead))
    return(warn_user(
      c(
        "Leaving out {length(at)} impossible row{?s}.", problem_lines(problems),
        "!" = if (one_sided) {
          "{if (all(dead)) 'All' else 'None'} of them died, so this will bias survival
            {if (all(dead)) 'upwards' else 'downwards'}."
        },
        i = end_advice
      ),
      "predation_bad_histories",
      problems = problems
    ))
  }
  stop_input(c(
    "The collar histories have {nrow(problems)} problem{?s}.", problem_lines(problems),
    i = end_advice,
    i = if (length(faults[["it died on the day of capture"]]) > 0) {
      "For deaths at capture, choose {.code same_day = \"half_day\"} or {.code \"drop\"} in
        {.fn collar}, or set {.arg acclimation}."
    },
    i = paste0(
      "{.fn check_histories} lists them all.",
      if (!on_air) " Correct them, or use {.code invalid = \"drop\"}."
    )
  ), "predation_bad_histories", problems = problems)
}

#' @export
tidy.predation_history_check <- function(x, ...) {
  check_tidy_dots(...)
  x$problems
}

#' @export
print.predation_history_check <- function(x, ...) {
  check_print_dots(...)
  problems <- x$problems
  say(
    "Collar histories: ",
    if (nrow(problems) == 0) "no problems" else count_of(nrow(problems), "problem")
  )
  if (nrow(problems) > 0) {
    animal <- if (!all(is.na(problems$id))) problems$id
    say_table(list(Row = problems$row, Animal = animal, Problem = problems$problem), labels = 3)
  }
  invisible(x)
}

#' @export
glance.predation_history_check <- function(x, ...) {
  check_glance_dots(...)
  new_table(problems = nrow(x$problems), rows = length(unique(x$problems$row)))
}
