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

  draws <- lapply(list(state, prior_state(state)), curve_draws, species, c(usual / c(2, 1), grid), following)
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
  if (!rlang::is_named(others) || !all(names(others) %in% known) || anyDuplicated(names(others))) {
    stop_input("{.arg others} must name the animals that it holds at a number: {.field {known}}.")
  }
  for (name in names(others)) state <- with_number(state, name, others[[name]])
  state
}

# The cells in which a species has a balance to come to, because more of them grow less.
is_limited <- function(name, state) {
  or_zero(state_growth(with_more(state, name, 2), name) < state_growth(state, name) - 1e-9) > 0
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
  after <- function(x) t(apply(x[, last:1, drop = FALSE], 1, cumsum))[, (last - 1):1, drop = FALSE] > 0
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
      "collapse, and hides any pit. For a fair answer, add log(", adrift[1], ") to their `effects`, ",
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
        "That is its form, and no finding."
      )
    },
    kill_doubt_texts(unit),
    if (any(unit$removals > 0)) "Hunts and culls are left out."
  )
}

#' @export
tidy.predation_fitted_curve <- function(x, what = c("curve", "chances"), level = x$level, ...) {
  level <- tidy_level(level, ...)
  what <- check_choice(what, c("curve", "chances"))
  warn_unconverged(x$unconverged)
  if (what == "chances") {
    return(curve_chances(x))
  }
  tidy_limits(curve_table(x, level), ...)
}

curve_chances <- function(x) {
  new_table(
    term = names(curve_claims), probability = colMeans(x$features[names(curve_claims)]),
    prior.probability = x$prior
  )
}

curve_table <- function(x, level) {
  bind_tables(Map(function(values, term) {
    limits <- column_quantiles(values, c(1, 1 - level, 1 + level) / 2)
    new_table(
      prey = x$grid, term = term, estimate = limits[, 1], conf.low = limits[, 2],
      conf.high = limits[, 3], seen = x$grid >= x$seen[1] & x$grid <= x$seen[2]
    )
  }, x$draws, names(x$draws)))
}

# Among the draws that have one.
escape_limits <- function(x) {
  stats::quantile(x$features$threshold, c(1, 1 - x$level, 1 + x$level) / 2, na.rm = TRUE, names = FALSE)
}

#' @export
glance.predation_fitted_curve <- function(x, ...) {
  check_glance_dots(...)
  chances <- tidy(x, "chances")
  new_table(
    species = x$species, !!!setNames(chances$probability, paste0("p.", chances$term)),
    !!!setNames(escape_limits(x), paste0("threshold", c("", ".low", ".high")))
  )
}

curve_setting <- function(x) {
  paste0(
    "In ordinary years",
    if (length(x$following) > 0) paste0(", with ", some_of(x$following), " just replacing themselves"),
    if (length(x$held) > 0) paste0(", with ", some_of(paste(names(x$held), "held at", format_size(x$held)))),
    "."
  )
}

#' @export
print.predation_fitted_curve <- function(x, ...) {
  check_print_dots(...)
  say_warnings(c(x$cautions, x$unconverged))
  say(
    "Predation on ", x$species, x$herd, ", against their number. ", curve_setting(x),
    " Medians, with ", interval_name(x$level), "s."
  )
  table <- curve_table(x, x$level)
  shown <- x$grid[round(seq(1, length(x$grid), length.out = 6))]
  text <- function(term, format) {
    own <- take_rows(table, table$term == term & table$prey %in% shown)
    with_interval(own$estimate, own$conf.low, own$conf.high, format)
  }
  outside <- shown < x$seen[1] | shown > x$seen[2]
  say_table(setNames(list(
    paste0(format_size(shown), ifelse(outside, " (not seen)", "")),
    text("predation_rate", format_rate),
    text("growth", function(x) format_growth(exp(x)))
  ), c(x$species, "Share killed a year", "Change a year")))
  chances <- curve_chances(x)
  say_table(list(
    Chances = curve_claims, Now = format_sampled_chance(chances$probability),
    `Before the data` = format_sampled_chance(chances$prior.probability)
  ))
  if (mean(!is.na(x$features$threshold)) >= 0.2) {
    limits <- escape_limits(x)
    cat("\n")
    say(
      "If there is such a threshold or pit, ", x$species, " must pass ",
      with_interval(limits[1], limits[2], limits[3], format_size), " to escape it."
    )
  }
  say_notes(x$notes)
  invisible(x)
}

#' @export
plot.predation_fitted_curve <- function(x, ...) {
  check_no_dots(...)
  table <- curve_table(x, x$level)
  titles <- c(predation_rate = "Share killed in a year", growth = "Yearly growth rate, after predation")
  table <- take_rows(table, table$term %in% c(names(titles), x$following))
  table$panel <- in_order(ifelse(table$term %in% names(titles), titles[table$term], paste("Number of", table$term)))
  # A band that soars among the last few prey would flatten the rest of the picture.
  reach <- stats::ave(abs(table$estimate), table$panel, FUN = function(x) 3 * max(x, 0.05, na.rm = TRUE))
  cut <- any(table$conf.high > reach | table$conf.low < -reach, na.rm = TRUE)
  table[c("conf.low", "conf.high")] <- list(pmax(table$conf.low, -reach), pmin(table$conf.high, reach))
  new_plot(table, x = .data$prey, y = .data$estimate) +
    ggplot2::annotate("rect", xmin = x$seen[1], xmax = x$seen[2], ymin = -Inf, ymax = Inf, fill = "grey50", alpha = 0.12) +
    reference_line(y = 0) +
    line_and_band() +
    ggplot2::facet_wrap("panel", ncol = 1, scales = "free_y") +
    ggplot2::labs(
      x = paste("Number of", x$species), y = "Median of the draws",
      caption = paste(strwrap(paste0(
        "Grey: the numbers in the data. Bands: ", interval_name(x$level), "s",
        if (cut) ", cut off far from the line", ". ", curve_setting(x)
      ), 95), collapse = "\n")
    ) +
    left_caption() +
    doubt_subtitle(x$unconverged, x$cautions)
}
