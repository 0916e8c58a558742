#' Events in a bioenergetic model
#'
#' A cull, a pulse of disease, a fire, a spell of poor growth, or a predator's introduction.
#'
#' An event acts on the first day of each of its months, before that month's numbers are recorded.
#' The number \eqn{n} of animals of each size becomes \eqn{n \times} `prey` (or `predators`), so
#' large and small, fat and thin are hit alike.
#'
#' @param month Integer. The month of the run in which it begins; month 1 is the first January.
#'   With `year`, the month of that year; January by default.
#' @param year Integer, or `NULL`. The calendar year, for a model that has a `start`.
#' @param prey,predators,vegetation Numeric. What each is multiplied by: 0.75 is a cut of 25%.
#' @param introduce Numeric. The number of predators released in the first month, with the starting
#'   spread of masses.
#' @param growth Numeric. What the vegetation's `v_max` is multiplied by during the event.
#' @param duration Integer. The number of months for which it goes on.
#' @return A data frame of one row, for `events` in [bioenergetic_model()] or `simulate()`.
#' @inherit ipm_vegetation source
#' @examples
#' history <- list(
#'   ipm_event(year = 1995, introduce = 30), # 30 wolves are released in January
#'   # From March, a year's drought cuts the vegetation's ceiling by a quarter.
#'   ipm_event(year = 2015, month = 3, growth = 0.75, duration = 12)
#' )
#' # 30 nodes, half the default, make this quick.
#' park <- passoni_2023(wolves = FALSE, nodes = 30, start = 1975)
#' plot(simulate(park, years = 50, events = history))
#' @export
ipm_event <- function(month, prey = 1, predators = 1, vegetation = 1, introduce = 0, growth = 1,
                      duration = 1, year = NULL) {
  if (is_text(year)) year <- read_years(year, "year", plan = TRUE)
  if (!is.null(year)) month <- if (missing(month)) 1 else check_count(month, max = 12)
  new_table(
    vegetation = check_number(vegetation, 0, 1e6), prey = check_number(prey, 0, 1e6),
    predators = check_number(predators, 0, 1e6), introduce = check_number(introduce, 0, 1e30),
    growth = check_number(growth, 0, 1e6), month = check_count(month),
    duration = check_count(duration), year = if (!is.null(year)) check_count(year, -1e6, 1e6)
  )
}

check_events <- function(events, start = NULL) {
  if (is.data.frame(events)) events <- list(events)
  if (!is.null(events) && (!is.list(events) || !all(vapply(events, is.data.frame, TRUE)))) {
    stop_input("{.arg events} must come from {.fn ipm_event}, not be {describe(events)}.")
  }
  rows <- lapply(events, function(table) {
    refuse_unknown(names(table), names(formals(ipm_event)))
    lapply(seq_len(nrow(table)), function(row) {
      event <- do.call(ipm_event, lapply(table, `[[`, row))
      if (!is.null(event$year)) event$month <- as.integer(run_month(event$year, event$month, start))
      event[names(event) != "year"]
    })
  })
  bind_tables(c(list(ipm_event(1)[0, ]), do.call(c, rows)))
}

# The events and the management schedule as actions, in the order in which they act.
ipm_actions <- function(arguments) {
  events <- arguments$events
  start <- arguments[["start"]] %||% 1
  changes <- c("vegetation", "prey", "predators", "growth", "introduce")
  row <- rep(seq_len(nrow(events)), each = length(changes))
  from_events <- new_actions(
    start + (events$month[row] - 1) %/% 12, ifelse(changes == "introduce", "release", "multiply"),
    replace(changes, changes == "introduce", "predators"), as.vector(t(events[changes])),
    month = (events$month[row] - 1) %% 12 + 1, duration = events$duration[row]
  )
  idle <- from_events$value == (from_events$action == "multiply")

  schedule <- bind_actions(list(model_actions(arguments)))
  schedule$month[] <- level_values(arguments$prey)[["harvest_month"]]
  rbind(from_events[!idle, ], schedule[order(match(schedule$action, action_names)), ])
}

# The actions as src/ipm-month.h has them.
all_events <- function(arguments) {
  actions <- ipm_actions(arguments)
  value <- function(action, of, otherwise = 0) {
    ifelse(actions$action == action & actions$of == of, actions$value, otherwise)
  }
  kept <- function(of) value("multiply", of, 1) - value("share", of)
  list(
    vegetation = kept("vegetation"), prey = kept("prey"), predators = kept("predators"),
    growth = kept("growth"), harvest = value("take", "prey"), removal = value("take", "predators"),
    introduce = value("release", "predators"), duration = actions$duration,
    month = run_month(actions$year, actions$month, arguments[["start"]] %||% 1)
  )
}
