# A community in ordinary years, without chance or hunting, for many draws at once.
#
# A state has the `unit`, `spec` and `herd`; `parameters`, with a row a cell; the `numbers` of each
# stage in each cell; and the `columns` of an ordinary year, with any `data` that were set and
# any quantities that are `given` in place of those that the model would work out.

ordinary_state <- function(unit, spec, parameters, herd = typical_herd(unit),
                           numbers = rowMeans(fitted_numbers(unit, spec, herd))) {
  list(
    unit = unit, spec = spec, herd = herd, parameters = parameters,
    numbers = lapply(setNames(numbers, spec$stages), rep, nrow(parameters)), data = list(),
    given = list(),
    columns = setting_columns(unit, spec, herd)
  )
}

# Posterior means, as stages by the herd's years.
fitted_numbers <- function(unit, spec, herd) {
  do.call(
    rbind, lapply(herd_states(unit, herd, some_draws(unit, 400), TRUE)[spec$stages], colMeans)
  )
}

# A herd's state for some posterior draws, and for as many draws from the priors.
fitted_state <- function(place, spec, count = 1000) {
  draws <- some_draws(place$unit, count)
  ordinary_state(place$unit, spec, herd_parameters(place$unit, place$herd, draws), place$herd)
}

prior_state <- function(state, count = 400) {
  state <- repeated_state(state, rep(1, count))
  state$parameters <- prior_draws(state$unit$parameters, count)
  state
}

repeated_state <- function(state, cells) {
  state$parameters <- state$parameters[cells, , drop = FALSE]
  state$numbers <- lapply(state$numbers, `[`, cells)
  state
}

state_scope <- function(state) {
  row <- as.list(attr(state$columns, "row"))[predator_columns(state$spec)]
  ordinary_scope(state$unit, state$parameters, c(state$numbers, state$given, row), state$columns)
}

state_values <- function(state, expr, scope = state_scope(state)) {
  values_in(if (is.character(expr)) as.name(expr) else expr, scope, nrow(state$parameters))
}

species_stages <- function(spec, species) spec$stages[spec$species[spec$group] %in% species]

# So many `times` as many of a species, or of any other predator.
with_more <- function(state, name, times) {
  if (!name %in% state$spec$species) {
    return(with_number(state, name, times * state_values(state, name)[1]))
  }
  stages <- species_stages(state$spec, name)
  state$numbers[stages] <- lapply(state$numbers[stages], `*`, times)
  state
}

with_number <- function(state, name, number) {
  if (name %in% state$spec$species) {
    return(with_more(state, name, number / state_values(state, name)))
  }
  if (name %in% names(state$spec$derived)) {
    state$given[[name]] <- number
  } else {
    state$data[[name]] <- number
    state$columns <- setting_columns(state$unit, state$spec, state$herd, state["data"])
  }
  state
}

state_growth <- function(state, species) {
  term <- growth_terms(state$spec)[match(species, state$spec$species)]
  term_values(term, state$unit, state$spec, state_scope(state), nrow(state$parameters))
}

# One year on, with each species' total as it was; and the factor by which each would have grown.
held_step <- function(state) {
  spec <- state$spec
  scope <- state_scope(state)
  elements <- scope_elements(state$unit, scope, nrow(state$parameters))
  arriving <- lapply(seq_along(spec$stages), function(stage) {
    inflow <- state$unit[["inflows"]][[spec$stages[stage]]] %||% 0
    Reduce(`+`, lapply(which(spec$model$to == stage), function(k) {
      elements[, k] * state$numbers[[spec$model$from[k]]]
    }), values_in(inflow, scope, nrow(elements)))
  })
  state$growth <- lapply(setNames(seq_along(spec$species), spec$species), function(group) {
    growth <- Reduce(`+`, arriving[spec$group == group]) / Reduce(
      `+`, state$numbers[spec$group == group]
    )
    pmin(pmax(growth, 1e-6, na.rm = TRUE), 1e6)
  })
  for (stage in which(tabulate(spec$group)[spec$group] > 1)) {
    # Short of a whole step, so that a life cycle with no overlap of generations also settles.
    moved <- or_zero(arriving[[stage]]) / state$growth[[spec$group[stage]]]
    usable <- state$growth[[spec$group[stage]]] > 1e-6 & is.finite(moved)
    state$numbers[[stage]] <- ifelse(
      usable, (state$numbers[[stage]] + 3 * moved) / 4, state$numbers[[stage]]
    )
  }
  state
}

# The state after so many `years`, in which all but the `held` species grow as they will.
state_after <- function(state, held, years = 10) {
  for (year in seq_len(years)) {
    state <- held_step(state)
    for (name in setdiff(state$spec$species, held)) {
      state <- with_more(state, name, pmin(state$growth[[name]], 10))
    }
  }
  state
}

# Stage structures settle, and each species that is `following` goes to the number at which it just
# replaces itself; that list says in which cells. Its step grows while the direction holds, and
# halves when that turns. `unbounded` has the cells in which it was still growing at its limit.
settled_state <- function(state, following, limits = c(-15, 5), steps = 60) {
  moves <- lapply(following, function(cells) list(step = 0.5 * cells, last = 0, moved = 0))
  if (length(following) == 0 && anyDuplicated(state$spec$group) == 0) steps <- 0
  for (k in seq_len(steps)) {
    state <- held_step(state)
    for (name in names(following)) {
      move <- moves[[name]]
      direction <- sign(state$growth[[name]] - 1)
      step <- pmin(move$step * ifelse(direction * move$last < 0, 0.5, 1.2), 1)
      moved <- pmin(pmax(move$moved + direction * step, limits[1]), limits[2])
      state <- with_more(state, name, exp(moved - move$moved))
      moves[[name]] <- list(step = step, last = direction, moved = moved)
    }
  }
  state$unbounded <- lapply(moves, function(move) move$moved == limits[2])
  held_step(state)
}
