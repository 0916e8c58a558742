# predation_curve() of a fitted community.

# The share killed must be this much higher among half as many prey, to count as depensation.
least_depensation <- 1.1

# Growth this near to none has no sign, since the predators' balance is found only so closely.
least_growth <- 0.002

# nolint start: object_name_linter, object_length_linter. A method of a generic in another file.
#' @export
fitted_curve.predation_population_fit <- function(fit, prey, species, others, herd, level) {
  fit <- current_fit(fit)
  check_links(fit)
  spec <- fit$spec
  species <- check_choice(species %||% spec$size, prey_species(spec), arg = "species")
  index <- chosen_herds(fit, herd, "herd", several = FALSE)
  place <- locate_herd(fit, index)
  state <- with_numbers(fitted_state(place, spec), others, species)
  following <- setdiff(following_species(state), c(species, names(others)))
  seen <- range(fitted_means(as.name(species), place$unit, spec, place$herd))
  usual <- state_values(state, species)[1]
  span <- if (is.null(prey)) c(0, 2 * seen[2]) else prey_span(prey)
  span[1] <- if (span[1] > 0) span[1] else min(usual, span[2]) / 32
  grid <- exp(seq(log(span[1]), log(span[2]), length.out = 36))

  draws <- lapply(
    list(state, prior_state(state)), curve_draws, species, c(usual / c(2, 1), grid), following
  )
  chances <- lapply(draws, curve_features)
  held <- setdiff(c(spec$species, hunters(spec)), c(species, following))
  result <- new_result(list(
    species = species, grid = grid, seen = seen, usual = usual, level = check_level(level),
    draws = lapply(draws[[1]], function(values) values[, -(1:2), drop = FALSE]),
    features = chances[[1]], prior = colMeans(chances[[2]][names(curve_claims)]),
    following = following, held = vapply(held, function(name) state_values(state, name)[1], 0),
    herd = in_group(fit$keys, index), unconverged = convergence_text(fit, index),
    cautions = c(
      fit_cautions(fit, index),
      unbalanced_caution(setdiff(intersect(held, spec$species), names(others)), place$unit, spec)
    )
  ), "fitted_curve")
  result$notes <- curve_notes(result, place$unit, spec)
  warn_unconverged(result$unconverged)
  result
}
# nolint end

with_numbers <- function(state, others, species) {
  if (is.null(others)) {
    return(state)
  }
  others <- check_numbers(unlist(others), 0, 1e12, arg = "others")
  known <- setdiff(c(state$spec$species, hunters(state$spec)), species)
  if (!is_named_among(others, known)) {
    stop_input("{.arg others} must name the animals that it holds at a number: {.field {known}}.")
  }
  for (name in names(others)) state <- with_number(state, name, others[[name]])
  state
}

# The cells in which a species has a balance to come to, because more of them grow less.
is_limited <- function(name, state) {
  inflows <- state$unit[["inflows"]]
  arriving <- sum_of(inflows[names(inflows) %in% species_stages(state$spec, name)])
  growth <- function(state) {
    state_growth(state, name) + state_values(state, arriving) / state_values(state, name)
  }
  or_zero(growth(with_more(state, name, 2)) < growth(state) - 1e-9) > 0
}

following_species <- function(state) {
  predators <- intersect(hunters(state$spec), state$spec$species)
  Filter(function(name) mean(is_limited(name, state)) > 0.5, predators)
}

# Each term as draws by the numbers of `prey`, with those as the attribute "prey".
curve_draws <- function(state, species, prey, following) {
  spec <- state$spec
  count <- nrow(state$parameters)
  cells <- rep(seq_len(count), length(prey))
  limited <- lapply(setNames(nm = following), function(name) is_limited(name, state)[cells])
  state <- with_number(repeated_state(state, cells), species, rep(prey, each = count))
  state <- settled_state(state, limited)
  scope <- state_scope(state)
  value <- function(expr) matrix(state_values(state, expr, scope), count)
  links <- links_on(species, spec)
  predators <- lapply(setNames(nm = predators_of(species, spec)), function(name) {
    number <- value(name)
    if (name %in% following) number[number < 0.01] <- 0
    replace(number, state$unbounded[[name]], Inf)
  })
  rates <- list(
    predation_rate = value(sum_of(lapply(links, yearly_kills, species))) / value(species),
    growth = matrix(log(state$growth[[species]]), count)
  )
  structure(c(rates, predators), prey = prey)
}

curve_claims <- c(
  depensation = "The share killed rises as they become fewer (depensation)",
  collapse = "Below some number, predation makes them collapse",
  pit = "There is a predator pit", decline = "They decline at every number"
)

# A row a draw. The first two numbers of prey are half the usual one, and that; the rest rise.
curve_features <- function(draws) {
  prey <- attr(draws, "prey")[-(1:2)]
  rate <- draws$predation_rate
  growth <- or_zero(draws$growth[, -(1:2), drop = FALSE])
  last <- length(prey)
  grows <- growth > least_growth
  falls <- growth < -least_growth
  before <- function(x) t(apply(x, 1, cumsum))[, -last, drop = FALSE] > 0
  after <- function(x) {
    t(apply(x[, last:1, drop = FALSE], 1, cumsum))[, (last - 1):1, drop = FALSE] > 0
  }
  # Growth that returns for any other reason than lighter predation is no escape from it.
  on_grid <- or_zero(rate[, -(1:2), drop = FALSE])
  escapes <- growth[, -last] < 0 & growth[, -1] >= 0 & on_grid[, -1] < 0.998 * on_grid[, -last] &
    before(falls) & after(grows)
  k <- replace(max.col(escapes, "last"), rowSums(escapes) == 0, NA)
  low <- growth[cbind(seq_along(k), k)]
  high <- growth[cbind(seq_along(k), k + 1)]
  new_table(
    depensation = or_zero(rate[, 1] > least_depensation * rate[, 2] & rate[, 1] > 0.001) > 0,
    collapse = rowSums(escapes & !before(grows)) > 0, pit = rowSums(escapes & before(grows)) > 0,
    decline = rowSums(grows) == 0 & rowSums(falls) > 0,
    threshold = prey[k] * (prey[k + 1] / prey[k])^(low / (low - high))
  )
}

# A predator that follows its prey, but has no balance, is far from any one number.
unbalanced_caution <- function(held, unit, spec) {
  adrift <- Filter(function(name) is_fed(name, unit, spec), intersect(held, hunters(spec)))
  if (length(adrift) > 0) {
    paste0(
      "In this model ", some_of(adrift), " follow their food, but nothing slows them as they ",
      "increase, so they have no balance and are held at their mean. That favours depensation and ",
      "collapse, and hides any pit. For a fair answer, add log(", adrift[1],
      ") to their `effects`, ",
      "or use the type \"hassell_varley\"."
    )
  }
}

curve_notes <- function(x, unit, spec) {
  types <- vapply(links_on(x$species, spec), `[[`, "", "type")
  follows <- any(x$following %in% predators_of(x$species, spec))
  c(
    paste0(
      "The data have ", format_size(x$seen[1]), " to ", format_size(x$seen[2]), " ", x$species,
      ". Beyond that, the curve comes from the form of the model and its priors, and so does most ",
      "of the chance of a collapse or a pit."
    ),
    if (!follows && !any(types == "type3")) {
      paste(
        "With predators held at one number, this type of response",
        if (all(types %in% c("type1", "ratio1"))) {
          "kills the same share of any number."
        } else {
          "always kills a larger share of fewer prey, and never gives a pit."
        },
        "That is its form, and no finding. Predators that would follow their prey need a life",
        "cycle that says so."
      )
    },
    kill_doubt_texts(unit),
    if (any(unit$removals > 0)) "Hunts and culls are left out."
  )
}
