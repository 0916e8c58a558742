# The data that a response was fitted to, and its conversion to another area.

# What the curve depends on, a column for each class of prey.
response_axis <- function(type, prey, predators) {
  if (is_ratio(type)) as.matrix(prey) / predators else as.matrix(prey)
}

data_range <- function(type, observed, unit) {
  axis <- response_axis(type, observed$x, observed$predators)
  list(
    name = colnames(observed$x), unit = unit, low = unname(apply(axis, 2, min)),
    high = unname(apply(axis, 2, max))
  )
}

unit_text <- function(response) {
  unit <- response$fitted_to$unit
  if (!is.null(unit) && !is_ratio(response$type)) paste0(" (", unit, ")")
}

range_description <- function(response) {
  range <- response$fitted_to
  paste0(
    range$name, unit_text(response), if (is_ratio(response$type)) " per predator", " from ",
    format_interval(range$low, range$high, format_signif, 3)
  )
}

say_range <- function(response) {
  if (!is.null(response$fitted_to)) say("Fitted to ", some_of(range_description(response)))
}

# `prey` has a column for each class, or is kills for a growth response. Populations that have died
# out are no extrapolation, and nor is a curve's start from 0 where the rest of it is in range.
extrapolation_note <- function(response, prey, predators = 1) {
  range <- response$fitted_to
  if (is.null(range) || response$type == "constant") {
    return(NULL)
  }
  axis <- response_axis(response$type, prey, predators)
  for (k in seq_along(range$name)) {
    values <- axis[is.finite(axis[, k]) & axis[, k] > 0, k]
    largest <- max(values, 0)
    far_outside <- largest > 3 * range$high[k] || largest < range$low[k] / 10
    if (largest > 0 && far_outside) {
      return(paste0(
        "The ", if (is_functional(response$type)) "functional" else "numerical",
        " response was fitted to ", range_description(response)[k], ", but is being used at ",
        format_signif(largest, 3), ", far outside its data."
      ))
    }
  }
}

# The same curve, for prey and predators that are both multiplied by `area`.
over_area <- function(response, area) {
  area <- check_number(area, 1e-50, 1e50)
  p <- response$parameters
  power <- switch(response$type,
    type1 = ,
    type2 = ,
    rogers = ,
    multi_prey = c(a = -1),
    type3 = c(a = -p$q),
    beddington = c(a = -1, c = -1),
    hassell_varley = c(a = p$m - 1),
    constant = c(level = 1),
    linear = c(intercept = 1),
    asymptotic = c(maximum = 1, half_saturation = 1, threshold = 1)
  )
  if (is.null(power) && area != 1) {
    inform_user("A {.val {response$type}} response is the same for any {.arg area}.")
    return(response)
  }
  response$parameters[names(power)] <- Map(`*`, p[names(power)], area^unname(power))
  if (!is.null(response$fitted_to) && area != 1) {
    range <- response$fitted_to
    response$fitted_to[c("low", "high", "unit")] <- list(
      range$low * area, range$high * area, paste("in an area of", format_signif(area))
    )
  }
  response
}

# `state` has `prey`, `predators` and, if it is known, the yearly `kill_rate`.
system_extrapolation <- function(system, state) {
  numerical <- system$numerical
  grows <- !is.null(numerical) && is_growth(numerical$type)
  follows <- if (grows) state$kill_rate else rowSums(as.matrix(state$prey))
  c(
    extrapolation_note(system$functional, state$prey, state$predators),
    if (length(follows) > 0) extrapolation_note(numerical, follows)
  )
}
