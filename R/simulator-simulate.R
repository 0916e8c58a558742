#' Run a simulator
#'
#' Runs any of the package's predator-prey models. Their equations and sources are with their
#' constructors: [stage_predation_model()], [logistic_predation_model()], [harvest_model()] and
#' [bioenergetic_model()].
#'
#' Populations never go negative. Extinctions, kills that were cut to the prey there were, and
#' values that were forced into their range are counted for each replicate, and printed as notes.
#'
#' # Columns
#' `prey` and `predators` are totals at the start of each time step. In the yearly models the other
#' columns describe the year that follows: `kills`, `kill_rate` (per predator), `predation_rate`
#' (per prey), `prey_growth` and `predator_growth` (\eqn{N_{t+1}/N_t - 1}), and the ratios
#' `prey_per_predator` and `predators_per_prey`. A rate with nobody to divide by is `NA`.
#'
#' # Management
#' Every simulator takes the same schedule, here or in its constructor: a data frame with a row for
#' each thing done, as a [forecast's scenario][forecast-scenarios] may be. Years are calendar years,
#' counted from the model's `start`.
#'
#' | `year` | `action` | `of` | `value` |
#' |---|---|---|---|
#' | 2025 | `"removals"` | `"prey"` or `"predators"` | The number taken, from every stage or size alike |
#' | 2025 | `"shares"` | The same | The share taken, from 0 to 1 |
#' | 2026 | `"releases"` | `"predators"` | The number released |
#'
#' A table with a row for each `year` works too. Its columns are `harvest` and `harvest_rate` for
#' the prey, and `removal`, `removal_rate` and `introduce` for the predators.
#'
#' In a year for which the schedule has a harvest, even of 0, that replaces the `harvest` and
#' `harvest_rate` of [harvest_model()].
#'
#' An action shows in the next year's numbers, and in `harvest` and `predators_removed`. The
#' bioenergetic model acts in the prey's `harvest_month`. Predators whose number simply follows
#' their prey are back to it a year later.
#'
#' # Summaries
#' `summary()` has a row a replicate, over the years from `burn_in` on. For the main columns it has
#' `.mean` and `.sd`, and for totals `.cv`, `.min` and `.max`. The yearly models add the `.slope`,
#' `.intercept` and `.r.squared` of four lines:
#'
#' | Line | Of | On |
#' |---|---|---|
#' | `functional` | `kill_rate` | `prey_per_predator` |
#' | `numerical` | `predator_growth` | `kill_rate` |
#' | `predation` | `predation_rate` | `prey` |
#' | `impact` | `prey_growth` | `predation_rate` |
#'
#' and the correlations of predation rate with kill rate (`kill_rate.correlation`) and with
#' predators per prey (`ratio.correlation`). Last, over the whole run, come the times `prey.extinct`
#' and `predators.extinct` (`NA` if never), and the number of steps with each kind of event. A
#' summary of a rate that was ever `NA` is `NA`.
#'
#' @param object A simulator; for `summary()`, a simulation.
#' @param nsim Integer. The number of replicates. R's generic gives it this name, but `n` works too,
#'   as it does everywhere in this package.
#' @param uncertainty Logical. Whether each replicate draws its own values for the responses and
#'   rates that came from fits, among 500 draws from their sampling distributions. Selection is not
#'   drawn.
#' @param seed Integer, or `NULL` to take a seed from R's generator.
#' @param years,months Integer. The length of the run; each model has a default. `months` is for the
#'   bioenergetic model, and counts the starting state as month 1.
#' @param stochastic Logical. `FALSE` turns off all noise.
#' @param from An earlier simulation, to go on from where it ended. With its seed, which is the
#'   default, the two together are exactly one longer run.
#' @param keep `"all"`, or only each replicate's `"summary"`, whose memory does not grow with
#'   `years`.
#' @param burn_in Integer. The years to leave out of summaries.
#' @param management A data frame of removals, shares and releases by year; see
#'   [simulate()][simulate.predation_simulator].
#' @inheritParams life_stage_simulation
#' @param ... Not used.
#' @return A `predation_simulation`. `as.data.frame()` and `tidy()` have a row for each `replicate`
#'   and `year` (or `month`, and `year` too if the model has a `start`), or the summaries if only
#'   those were kept. `glance()` averages the summaries.
#'   `plot(x, columns, level)` draws the median of the replicates, with a band.
#' @examples
#' # 50 runs of 200 years. The summaries leave out the first 50 years, in which the model settles.
#' runs <- simulate(hoy_2021("nfd_calves"), n = 50, seed = 1, years = 200, burn_in = 50)
#' runs
#' plot(runs)
#' head(summary(runs)[c("prey.mean", "prey.cv", "numerical.slope")])
#'
#' # Cull half of the wolves in each of five years, and run 100 replicates.
#' control <- data.frame(year = 2025:2029, action = "shares", of = "predators", value = 0.5)
#' plot(simulate(vucetich_2011(start = 2020), 100, seed = 1, years = 40, management = control))
#' @importFrom stats simulate
#' @export
simulate.predation_simulator <- function(object, nsim = 1, seed = NULL, years = NULL, months = NULL,
                                         stochastic = TRUE, from = NULL, keep = c("all", "summary"),
                                         burn_in = 0, threads = getOption("predation.threads", 2),
                                         ..., management = NULL, uncertainty = FALSE) {
  check_no_dots(...)
  if (!is.null(management)) object <- with_schedule(object, management)
  parts <- simulator_parts(object)
  steps <- run_steps(parts, years, months, fresh = is.null(from))
  if (!is.null(from)) check_class(from, "predation_simulation", "simulate")
  if (!is.null(from) && missing(nsim)) nsim <- from$nsim
  settings <- run_settings(
    nsim, seed %||% from$seed, steps, stochastic, threads, burn_in_steps(burn_in, parts, steps),
    keep_records = check_choice(keep, c("all", "summary")) == "all"
  )
  initial <- NULL
  if (!is.null(from)) {
    initial <- saved_states(from, object, settings$nsim)
    settings$start <- from$start + from$steps
  }
  runs <- if (check_flag(uncertainty)) {
    run_uncertain(parts, settings, initial)
  } else {
    run_simulators(list(object), settings, initial)
  }
  simulation <- new_simulation(object, settings, runs)
  if (uncertainty) simulation$uncertain <- TRUE
  simulation$cautions <- if (!is.null(parts$cautions)) parts$cautions(simulation)
  warn_serious(simulation)
  warn_unmanaged(simulation)
  simulation
}

# Each replicate is a model of its own, with a draw of the fitted values.
run_uncertain <- function(parts, settings, initial) {
  if (is.null(parts$drawn)) {
    stop_input(
      "No part of this model came from a fit with standard errors, so it has no {.arg uncertainty}."
    )
  }
  check_memory(2e4 * settings$nsim, count_of(settings$nsim, "replicate"), "Use fewer.")
  distinct <- lapply(seq_len(min(settings$nsim, 500)), function(k) parts$rebuild(parts$drawn(k)))
  models <- rep_len(distinct, settings$nsim)
  run_simulators(models, replace(settings, c("nsim", "staggered"), list(1L, TRUE)), initial)
}

run_steps <- function(parts, years, months = NULL, fresh = TRUE) {
  if (!is.null(months) && (parts$per_year != 12 || !is.null(years))) {
    stop_input("Give {.arg years}, or for the bioenergetic model {.arg months}, but not both.")
  }
  if (is.null(years) && parts$per_year == 12) {
    return(check_count(months %||% (12 * parts$years), max = 1.2e7, arg = "months") - fresh)
  }
  check_count(years %||% parts$years, max = 1e6, arg = "years") * parts$per_year
}

burn_in_steps <- function(burn_in, parts, steps) {
  check_count(burn_in, min = 0, max = steps %/% parts$per_year) * parts$per_year
}

saved_states <- function(from, model, nsim) {
  if (!identical(class(from$model), class(model)) ||
    ncol(from$final) != length(simulator_parts(model)$initial())) {
    stop_input("{.arg from} is a run of a model with other stages, species or grid.")
  }
  if (!from$nsim %in% c(1, nsim)) {
    stop_input("{.arg from} has {from$nsim} replicates, so {.arg nsim} must too.")
  }
  check_memory(8 * nsim * ncol(from$final), count_of(nsim, "replicate"), "Use fewer.")
  from$final[rep_len(seq_len(from$nsim), nsim), , drop = FALSE]
}

new_simulation <- function(model, settings, runs) {
  kept <- settings[c("nsim", "seed", "start", "steps", "burn_in", "stochastic")]
  new_result(c(list(model = model), kept, runs), "simulation")
}

# One simulation for each model, from a single batch of runs that kept their records.
simulate_each <- function(models, settings, initial = NULL) {
  runs <- run_simulators(models, settings, initial)
  lapply(seq_along(models), function(k) {
    new_simulation(models[[k]], settings, lapply(runs, function(x) {
      rows <- nrow(x) / length(models)
      x[(k - 1) * rows + seq_len(rows), , drop = FALSE]
    }))
  })
}

simulation_times <- function(x) simulator_parts(x$model)$origin + x$start + 0:x$steps

# New columns are added at the end, so a run that an earlier release saved has the first ones.
recorded_columns <- function(x) simulator_parts(x$model)$columns[seq_len(ncol(x$records))]

# A column of the records, with a row for each time and a column for each replicate.
simulated_values <- function(x, column) {
  matrix(x$records[, match(column, simulator_parts(x$model)$columns)], x$steps + 1)
}

#' @export
tidy.predation_simulation <- function(x, ...) {
  check_tidy_dots(...)
  if (is.null(x$records)) {
    return(summary(x))
  }
  parts <- simulator_parts(x$model)
  columns <- recorded_columns(x)
  new_table(
    replicate = rep(seq_len(x$nsim), each = x$steps + 1), !!time_name(parts) := simulation_times(x),
    !!!lapply(setNames(seq_along(columns), columns), function(k) x$records[, k]),
    !!!if (!is.null(parts$start)) list(year = parts$start + (simulation_times(x) - 1) %/% 12)
  )
}
