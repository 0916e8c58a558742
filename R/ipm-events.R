#' Events in a bioenergetic model
#'
#' A cull, a pulse of disease, a fire, a spell of poor growth, or a predator's introduction.
#'
#' On the first day of each month of the event, before that month is recorded, every cell's number
#' \eqn{n} becomes \eqn{n \times} `prey` (or `predators`), so that the mass distribution is kept.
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
#' history <- list(ipm_event(241, introduce = 30), ipm_event(483, growth = 0.75, duration = 12))
#' plot(simulate(passoni_2023(wolves = FALSE, nodes = 30), years = 50, events = history))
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

# The events, and the management schedule as more of them.
all_events <- function(arguments) {
  events <- arguments$events
  events[c("harvest", "removal")] <- list(double(nrow(events)))
  schedule <- arguments[["management"]]
  if (is.null(schedule)) {
    return(events)
  }
  rbind(events, new_table(
    vegetation = 1, prey = 1 - schedule$harvest_rate, predators = 1 - schedule$removal_rate,
    introduce = schedule$introduce, growth = 1, duration = 1,
    month = run_month(
      schedule$year, level_values(arguments$prey)[["harvest_month"]], arguments[["start"]] %||% 1
    ),
    harvest = schedule$harvest, removal = schedule$removal
  ))
}
