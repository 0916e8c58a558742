# What a simulator must tell the code that runs it and experiments on it. A simulator is a list of
# its constructor's checked `arguments`. simulator_parts() returns a list of:
#
# title          its name, for printing
# description    any further lines to print about the model
# per_year       time steps in a year, 1 or 12
# origin         the time of the first record
# years          the default length of a run
# settle         the years it takes to come to equilibrium
# columns        the names in a record
# tracked        those that are summarised; `ranged` of them also get a minimum and a maximum
# unreported     those of them that only the pairs need
# pairs          a table of `name`, `x`, `y`, and whether to report the `line` or the correlation
# events         a description of each count in the outcomes, by name
# serious        the names of the events that also get a warning
# start          for a monthly model, the calendar year of its first month, if it has one
# notes          anything to print with every run
# remarks        function(simulation): anything more to print with that run
# cautions       function(simulation): what it should warn of, such as running outside its data
# noisy          whether replicates differ
# cost           about how many nanoseconds one step takes
# parameters     a named list of the numbers that experiments may change
# rebuild        function(values): the simulator with those arguments or parameters changed
# drawn          function(k): the values for the kth draw of any that were fitted
# initial        function(): the starting state, as a vector
# scale          function(state, factors): the states (a row each) with populations multiplied
# run            function(models, job): see run_simulators()
# paced          whether `run` itself pauses, after each `job$pace` runs, and can start all of a
#                model's replicates from one row of `job$initial`
simulator_parts <- function(model) UseMethod("simulator_parts")

new_simulator <- function(arguments, class) {
  new_result(list(arguments = arguments), c(class, "simulator"))
}

check_simulator <- function(model, arg = "model") {
  makers <- c(
    "stage_predation_model", "logistic_predation_model", "harvest_model", "bioenergetic_model"
  )
  check_class(model, "predation_simulator", makers, arg = arg)
}

time_name <- function(parts) if (parts$per_year == 12) "month" else "year"

#' Change a simulator
#'
#' `update()` returns the simulator with some parameters or arguments replaced, and checks them as
#' its constructor does. `coef()` and `tidy()` list the parameters, those of its responses included.
#'
#' @param object A simulator, such as [hoy_2021()] returns.
#' @param ... New values, by name.
#' @return A simulator.
#' @seealso [simulate.predation_simulator()]; the constructors give the equations and sources.
#' @examples
#' model <- vucetich_2011()
#' coef(model)
#' # Another carrying capacity (K) and attack rate (a):
#' equilibrium(update(model, K = 3000, a = 0.2))
#' @importFrom stats update
#' @export
update.predation_simulator <- function(object, ...) {
  values <- rlang::list2(...)
  if (length(values) > 0 && !rlang::is_named(values)) {
    stop_input("Name each value to change, as in {.code K = 3000}.")
  }
  check_distinct(names(values), "parameter")
  simulator_parts(object)$rebuild(values)
}

refuse_unknown <- function(names, known) {
  if (!all(names %in% known)) {
    stop_input(c(
      "The model has no parameter {.or {.field {setdiff(names, known)}}}.",
      i = "It has {some_of(known, 60)}."
    ))
  }
}

#' @export
coef.predation_simulator <- function(object, ...) {
  check_no_dots(...)
  unlist(simulator_parts(object)$parameters)
}

#' @export
tidy.predation_simulator <- function(x, ...) {
  check_tidy_dots(...)
  new_table(term = names(coef(x)), value = coef(x))
}

# The rows of a run that hold the given years or months.
observed_rows <- function(times, parts) {
  if (parts$per_year == 1 && parts$origin < 1000 && all(times >= 1500 & times <= 2500)) {
    stop_input(c(
      "The observations begin in {min(times)}, but the model starts in year {parts$origin}.",
      i = "Set its {.arg start} to the calendar year of its starting numbers, as in
        {.code update(model, start = {min(times)})}."
    ))
  }
  rows <- times - parts$origin + 1
  if (any(rows < 1 | rows > 1e6 | rows != round(rows))) {
    stop_input(
      "Each observed {time_name(parts)} must be a whole number from the model's {.arg start},
        {parts$origin}."
    )
  }
  rows
}

# The times of a table of observations. A monthly model takes months of its run, or a calendar
# `year` with an optional `month` of it.
observed_times <- function(observed, parts) {
  observed <- check_table(observed, optional = c("year", "month"))
  if (parts$per_year == 1 || is.null(observed[["year"]])) {
    time <- time_name(parts)
    times <- check_table(observed, time)[[time]]
    read <- if (time == "year") read_years else function(x, name, ...) check_numbers(x, arg = name)
    return(read(times, time, whole = FALSE))
  }
  month <- check_numbers(observed[["month"]] %||% 1, 1, arg = "month")
  if (any(month > 12)) {
    return(month)
  }
  run_month(read_years(observed$year, "year", whole = FALSE), month, parts$start)
}

run_month <- function(year, month, start) {
  if (is.null(start) || any(year < start)) {
    stop_input("To use the year {min(year)}, set the model's {.arg start} to that year or before.")
  }
  12 * (year - start) + month
}

check_start_year <- function(start) check_count(start, -1e6, 1e6, arg = "start")

check_extinct <- function(extinct_below) {
  warn_dropped_name(extinct_below, "extinct_below", "prey and predators alike")
  unname(check_number(extinct_below, 0))
}
