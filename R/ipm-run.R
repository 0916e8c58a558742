# Runs the bioenergetic model; see src/ipm-run.h.

ipm_own_columns <- c(
  "births", "deaths", "intake", "mass", "structure", "reserve", "adults", "adult_survival",
  "least_structure", "most_structure", "least_reserve", "most_reserve"
)
ipm_columns <- c(
  "vegetation", "prey", "predators", "kills", "dead_prey_mass", paste0("prey_", ipm_own_columns),
  paste0("predator_", ipm_own_columns), "harvest", "predators_removed"
)

# nolint start: object_name_linter, object_length_linter. A method of a generic in another file.
#' @export
simulator_parts.predation_bioenergetic_model <- function(model) {
  arguments <- model$arguments
  list(
    title = "Bioenergetic model", per_year = 12L, origin = 1L, years = 125, settle = 250,
    columns = ipm_columns, ranged = 3L,
    tracked = c(ipm_columns[1:4], "prey_mass", "predator_mass", "prey_births", "predator_births"),
    events = c(
      edge = "Over 5% of a species was at the top of its grid, so widen the grid",
      rationed = "The prey ate all the vegetation within reach"
    ),
    serious = "edge", noisy = any(arguments$vegetation$values[c("growth_cv", "snow_sd")] > 0),
    cost = month_cost(arguments$nodes), parameters = ipm_parameters(model),
    notes = c(starvation_notes(model), provenance_note(model)), start = arguments[["start"]],
    remarks = meat_notes, rebuild = function(changes) rebuild_ipm(model, changes),
    initial = function() ipm_start(model), scale = scale_ipm, run = run_ipm
  )
}
# nolint end

month_cost <- function(nodes) 4000 + 40 * nodes^2 + 0.5 * nodes^3

# An absent predator is one with no animals.
ipm_spec <- function(model) {
  arguments <- model$arguments
  list(
    scheme = match(arguments$scheme, ipm_schemes) - 1L,
    vegetation = as.list(arguments$vegetation$values),
    prey = consumer_grid(arguments$prey, arguments),
    predator = consumer_grid(arguments$predator %||% arguments$prey, arguments),
    events = lapply(all_events(arguments), as.double), extinct_below = arguments$extinct_below,
    ration_predators = rations_predators(model)
  )
}

ipm_start <- function(model) {
  arguments <- model$arguments
  spec <- ipm_spec(model)
  c(
    arguments$vegetation$values[["v_max"]],
    arguments$prey$values[["start_number"]] * spec$prey$founders,
    (arguments$predator$values[["start_number"]] %||% 0) * spec$predator$founders
  )
}

scale_ipm <- function(state, factors) {
  refuse_unknown(names(factors), ipm_columns[1:3])
  factors <- c(factors, vegetation = 1, prey = 1, predators = 1)[ipm_columns[1:3]]
  state * rep(unname(factors), nrow(state) * c(1, rep((ncol(state) - 1) / 2, 2)))
}

# Long runs go a stretch at a time, so that they show progress and can be interrupted.
run_ipm <- function(models, job) {
  arguments <- models[[1]]$arguments
  runs <- nrow(job$initial)
  wanted <- if (job$keep_records) intersect(arguments$snapshots, job$start + 0:job$steps + 1)
  check_memory(
    8 * runs * length(wanted) * ncol(job$initial), "These snapshots", "Keep fewer months."
  )
  job <- c(job, list(
    models = lapply(models, ipm_spec), nodes = arguments$nodes, snapshots = as.integer(wanted)
  ))
  stretch <- max(1e9 %/% (month_cost(arguments$nodes) * ceiling(runs / job$threads)), 4)
  records <- matrix(0, (job$steps + 1) * runs, length(ipm_columns) + 1)
  whole <- list(final = job$initial)
  for_each_chunk(max(job$steps, 1), stretch, function(first, count) {
    piece <- list(start = job$start + first, steps = min(count, job$steps), initial = whole$final)
    c(.Call(C_simulate_ipm, replace(job, names(piece), piece)), piece[1:2], list(first = first))
  }, function(piece, rows) {
    records[outer(
      piece$first + 0:piece$steps + 1, (seq_len(runs) - 1) * (job$steps + 1), `+`
    ), ] <<- piece$records
    reached <- rep(wanted > piece$start, runs)
    whole$snapshots <<- whole$snapshots %||% piece$snapshots
    whole$snapshots[reached, ] <<- piece$snapshots[reached, ]
    whole$final <<- piece$final
  })
  whole$outcomes <- ipm_outcomes(records, job$steps + 1)
  records <- records[, seq_along(ipm_columns), drop = FALSE]
  if (length(wanted) == 0) whole$snapshots <- NULL
  if (job$keep_records) {
    c(whole, list(records = records))
  } else {
    c(whole, list(summary = summarise_records(records, job$plan, job$steps, job$burn_in)))
  }
}

# Each run's months with a crowded edge and with rationed food, which is the records' extra column;
# when each species was first gone; and its meat_tallies(). Only the upper edges count: animals at
# the lower ones are starving or newborn, as they should be.
ipm_outcomes <- function(records, times) {
  edges <- records[, grep("_most_", ipm_columns), drop = FALSE]
  crowded <- rowSums(edges > edge_limit, na.rm = TRUE) > 0
  months <- function(hit) colSums(matrix(hit, times)[-times, , drop = FALSE])
  gone <- function(species) {
    present <- matrix(records[, match(species, ipm_columns)] > 0, times)
    apply(present, 2, function(here) min(which(diff(here) < 0), Inf))
  }
  cbind(
    months(crowded), months(records[, ncol(records)]), gone("prey"), gone("predators"),
    meat_tallies(records, times)
  )
}

#' @rdname simulate.predation_simulator
#' @param events,snapshots For the bioenergetic model: as in [bioenergetic_model()].
#' @export
simulate.predation_bioenergetic_model <- function(object, nsim = 1, seed = NULL, ..., events = NULL,
                                                  snapshots = NULL) {
  model <- update(object, !!!without_nulls(list(events = events, snapshots = snapshots)))
  from <- list(...)[["from"]]
  if (missing(nsim) && inherits(from, "predation_simulation")) nsim <- from$nsim
  run <- simulate.predation_simulator(model, nsim, seed, ...)
  missed <- setdiff(
    c(snapshots, check_events(events, model$arguments[["start"]])$month), simulation_times(run)
  )
  if (length(missed) > 0) {
    warn_user("The run does not include the event or snapshot in month {some_of(missed)}.")
  }
  run
}
