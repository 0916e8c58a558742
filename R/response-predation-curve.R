#' Predation rate against prey density
#'
#' Multiplies a functional and a numerical response, to show where predation can hold prey in
#' check, and where it speeds their decline.
#'
#' \deqn{PR(N) = \frac{f(N, P)\,P(N)}{N}}
#' is *density dependent* where it rises with \eqn{N}, *density independent* where it is level, and
#' *depensatory* where it falls. For a numerical response that is a growth rate, \eqn{P(N)} is the
#' number at which predators just replace themselves.
#'
#' The prey are at equilibrium where their growth without predation equals \eqn{PR}. It is stable if
#' their net growth falls there, given that predators keep up with them. With two stable points, the
#' lower is a *predator pit*, and the unstable one between is the number that the prey must pass to
#' escape it.
#'
#' # From a fitted community
#' `predation_curve(fit)` works all this out in 1,000 posterior draws of a [community_model()], for
#' ordinary years with no hunt. At each number of prey, their stages settle to stable shares. A
#' predator that grows less when there are more of it goes to the number at which it just replaces
#' itself, which is `Inf` if it would pass 150 times its mean. Any other predator, and any other
#' prey, is held at its mean over the herd's data. A predation rate is a hazard, so it can pass 1.
#'
#' | Chance | The share of draws in which |
#' |---|---|
#' | `depensation` | \eqn{PR} is at least a tenth higher among half the mean number of prey |
#' | `collapse` | The fewest prey in the range decline, but some larger number would grow, because \eqn{PR} falls |
#' | `pit` | As prey increase, they grow, then decline, and then grow again because \eqn{PR} falls |
#' | `decline` | They decline at every number |
#'
#' Each is set beside the same chance from the priors alone. A collapse or a pit usually lies where
#' there are no data, and then follows from the `type` of response as much as from anything seen.
#'
#' @param functional,numerical Responses, or fits of them, in the same units of prey and predators.
#'   Or just a fitted community, from [fit_population()].
#' @param prey Numeric. The range of prey to study, or just its upper end. For a community, it is by
#'   default from 1/32 of their mean number to twice their largest.
#' @param species,herd Character. For a community: the prey, by default the first, and the herd.
#' @param others Numeric, in animals. For a community: other species to hold at these numbers, by
#'   name, such as `c(wolves = 10)`.
#' @param level Numeric, between 0 and 1. For a community: the probability of the bands.
#' @param growth The prey's yearly growth rate without predation: `c(r = , K = , theta = 1)` for
#'   \eqn{r(1 - (N/K)^\theta)}, or a vectorised function of \eqn{N}; `NULL` for none.
#' @return A `predation_predation_curve`. `tidy(x, what)` gives the `"curve"` (`prey`, `predators`,
#'   `kill_rate` per year, `predation_rate`, `growth`), its `"regions"` (`from`, `to`, `regime`) or
#'   the `"equilibria"` (`prey`, `predators`, `predation_rate`, `stable`). `glance()` has
#'   `peak.prey`, `peak.rate` (`NA` with no peak inside the range) and `predator.pit`. `predict(x,
#'   prey)` gives the curve at any prey. `plot(x, against)` draws it against `"prey"` or
#'   `"kill_rate"`.
#'
#'   For a community, a `predation_fitted_curve`. `tidy()` has `prey`; a `term`, which is
#'   `predation_rate`, `growth` (the log of the yearly factor, after predation) or a predator's
#'   name; its median and limits; and whether the data have `seen` so many prey. `tidy(x,
#'   "chances")` has the chances. `glance()` has them too, as `p.pit` and so on, and the `threshold`
#'   that the prey must pass to escape, among the draws that have one.
#' @inherit numerical_response source
#' @examples
#' # Up to 4,000 moose in 1,000 square km. Without wolves they grow by up to 18% a year (r), and are
#' # slowed only near 4,000 (K, with a theta well above 1).
#' messier <- messier_1994(area = 1000)
#' curve <- predation_curve(
#'   messier$functional, messier$numerical, 4000, c(r = 0.18, K = 4000, theta = 4)
#' )
#' curve
#' plot(curve)
#' @concept predator pit
#' @concept depensation
#' @concept total response
#' @export
predation_curve <- function(functional, numerical, prey, growth = NULL, species = NULL,
                            others = NULL, herd = NULL, level = 0.95) {
  check_given(functional, "functional")
  if (inherits(functional, "predation_population_fit")) {
    if (!missing(numerical) || !is.null(growth)) {
      stop_input(
        "A fit has its own responses and growth. Give a range by name, as {.code prey = 3000}."
      )
    }
    return(fitted_curve(functional, if (!missing(prey)) prey, species, others, herd, level))
  }
  for_fits <- c("species", "others", "herd", "level")
  for (arg in intersect(for_fits, names(match.call()))) {
    warn_unused(arg, "it is for a fitted community")
  }
  system <- list(
    functional = as_response(functional, "functional"),
    numerical = as_response(numerical, "numerical")
  )
  check_single_class(system$functional)
  if (is_growth(system$numerical$type) && !uses_predators(system$functional$type)) {
    stop_input(
      "With kills that ignore predator numbers, a growth rate sets no number of predators."
    )
  }
  span <- prey_span(prey)
  span[1] <- max(span[1], 1e-6 * span[2])
  # Even steps draw the curve, and log steps catch what happens among few prey.
  grid <- sort(c(
    seq(span[1], span[2], length.out = 400),
    exp(seq(log(span[1]), log(span[2]), length.out = 402))[2:401]
  ))
  curve <- system_at(system, grid)
  notes <- system_extrapolation(system, curve[nrow(curve), ])
  warn_extrapolation(notes)
  rate <- function(n) system_at(system, n)$predation_rate
  regions <- predation_regions(grid, rate)
  following <- c(regions$regime[-1], "")
  tops <- regions$to[regions$regime == "density dependent" & following == "depensatory"]
  growth <- prey_growth(growth)
  curve$growth <- if (is.null(growth)) NA_real_ else growth(grid)
  new_result(c(system, list(
    curve = curve, regions = regions, peak = system_at(system, tops[which.max(rate(tops))]),
    notes = notes, equilibria = if (!is.null(growth)) prey_equilibria(system, curve, growth)
  )), "predation_curve")
}

# Its method is with the fitted model, which this part may not call.
fitted_curve <- function(fit, prey, species, others, herd, level) UseMethod("fitted_curve")

prey_span <- function(prey) {
  prey <- check_numbers(prey, 0, 1e100)
  span <- if (length(prey) == 1) c(0, prey) else range(prey)
  if (!(span[2] > span[1] * (1 + 1e-6) && span[2] > 1e-100)) {
    stop_input("{.arg prey} must span a range above 0.")
  }
  span
}

check_single_class <- function(functional) {
  if (is_multi_class(functional$type)) {
    stop_input("{.arg functional} must be for one class of prey.")
  }
  yearly_factor(functional)
  functional
}

system_at <- function(system, prey) {
  kills <- function(predators) {
    drop(response_values(system$functional, prey, predators)) * yearly_factor(system$functional)
  }
  follows <- function(x) drop(response_values(system$numerical, x))
  predators <- if (is_growth(system$numerical$type)) {
    steady_predators(function(p) follows(kills(p)) > 0, prey)
  } else {
    pmax(follows(prey), 0)
  }
  kill_rate <- kills(predators)
  new_table(
    prey = prey, predators = predators, kill_rate = kill_rate,
    predation_rate = ifelse(predators > 0, kill_rate * predators / prey, 0)
  )
}

steady_predators <- function(would_grow, prey) {
  low <- bisect(function(x) would_grow(exp(x)), log(prey) - 40, log(prey) + 40, 60)$low
  ifelse(low == log(prey) - 40, 0, exp(low))
}

predation_regions <- function(grid, rate) {
  regime <- function(n) {
    up <- rate(n * (1 + 1e-5))
    down <- rate(n * (1 - 1e-5))
    ifelse(up == 0, 4, ifelse(abs(up - down) <= 1e-13 * up, 2, 2 - sign(up - down)))
  }
  runs <- rle(regime(grid))
  ends <- cumsum(runs$lengths)[-length(runs$lengths)]
  same <- function(n) regime(n) == runs$values[seq_along(ends)]
  low <- if (length(ends) > 0) bisect(same, grid[ends], grid[ends + 1], 40)$low
  new_table(
    from = c(grid[1], low), to = c(low, grid[length(grid)]),
    regime = names(regime_words)[runs$values]
  )
}

prey_growth <- function(growth) {
  if (is.null(growth)) {
    return(NULL)
  }
  if (is.function(growth)) {
    return(function(n) {
      values <- check_numbers(
        with_user_code(growth(n), "work out the growth"),
        arg = "growth(prey)"
      )
      if (!length(values) %in% c(1, length(n))) {
        stop_input("{.arg growth} must give one rate for each number of prey.")
      }
      values
    })
  }
  p <- c(check_numbers(growth, 0, open = TRUE), theta = 1)
  if (!setequal(names(p), c("r", "K", "theta"))) {
    stop_input("{.arg growth} must be a function, or {.code c(r = , K = , theta = )}.")
  }
  function(n) p[["r"]] * (1 - (n / p[["K"]])^p[["theta"]])
}

prey_equilibria <- function(system, curve, growth) {
  growing <- curve$growth > curve$predation_rate
  before <- which(diff(growing) != 0)
  roots <- vapply(before, function(k) {
    net <- function(n) growth(n) - system_at(system, n)$predation_rate
    stats::uniroot(net, curve$prey[k + 0:1], tol = 1e-12 * curve$prey[k])$root
  }, 0)
  cbind(system_at(system, roots)[-3], stable = growing[before])
}

#' @export
tidy.predation_predation_curve <- function(x, what = c("curve", "regions", "equilibria"), ...) {
  check_tidy_dots(...)
  x[[check_choice(what, c("curve", "regions", "equilibria"))]] %||% stop_input(
    "Equilibria need the prey's {.arg growth}."
  )
}

#' @export
glance.predation_predation_curve <- function(x, ...) {
  check_glance_dots(...)
  new_table(
    peak.prey = x$peak$prey[1], peak.rate = x$peak$predation_rate[1],
    predator.pit = if (is.null(x$equilibria)) NA else sum(x$equilibria$stable) > 1
  )
}

#' @export
predict.predation_predation_curve <- function(object, prey, ...) {
  check_no_dots(...)
  system_at(object, check_numbers(prey, 0, open = TRUE))
}

regime_words <- c(
  `density dependent` = "rises (density dependent)",
  `density independent` = "is level (density independent)", depensatory = "falls (depensatory)",
  `no predation` = "is 0 (no predation)"
)

#' @export
print.predation_predation_curve <- function(x, ...) {
  check_print_dots(...)
  say("Predation rate against prey")
  say_table(
    list(
      `As prey increase, the share killed` = regime_words[x$regions$regime],
      Prey = format_interval(x$regions$from, x$regions$to, format_signif, 3)
    )
  )
  if (nrow(x$peak) > 0) {
    cat("\n")
    say(
      "It peaks at ", format_percent(x$peak$predation_rate, 1), " a year, among ",
      format_signif(x$peak$prey, 3), " prey."
    )
  }
  balance <- x$equilibria
  if (!is.null(balance) && nrow(balance) == 0) {
    say_notes("The prey have no equilibrium in this range.")
  }
  if (NROW(balance) > 0) {
    say_table(list(
      Equilibrium = ifelse(balance$stable, "stable", "unstable"),
      Prey = format_signif(balance$prey, 3),
      Predators = format_signif(balance$predators, 3),
      `Prey killed a year` = format_percent(balance$predation_rate, 1)
    ))
  }
  if (isTRUE(glance(x)$predator.pit)) say_notes("The lower stable point is a predator pit.")
  say_notes(x$notes)
  invisible(x)
}

#' @export
plot.predation_predation_curve <- function(x, against = c("prey", "kill_rate"), ...) {
  check_no_dots(...)
  rate_axis <- "Share of the prey, per year"
  if (check_choice(against, c("prey", "kill_rate")) == "kill_rate") {
    return(new_plot(
      x$curve[x$curve$predators > 0, ],
      x = .data$kill_rate, y = .data$predation_rate
    ) +
      ggplot2::geom_path(colour = main_colour, linewidth = 0.8) +
      ggplot2::expand_limits(y = 0) +
      ggplot2::labs(x = "Kills per predator per year", y = "Share of the prey killed in a year"))
  }
  lines <- new_table(
    prey = x$curve$prey, rate = c(x$curve$predation_rate, x$curve$growth),
    line = rep(in_order(c("Killed", "Growth without predation")), each = nrow(x$curve))
  )
  balance <- x$equilibria
  # A rate that soars among the last few prey would flatten the rest of the picture.
  top <- max(lines$rate[lines$prey > 0.02 * max(lines$prey)], 0, na.rm = TRUE)
  new_plot(
    lines[!is.na(lines$rate), ],
    x = .data$prey, y = .data$rate, colour = .data$line, colours = 2
  ) +
    ggplot2::geom_line(linewidth = 0.8, show.legend = !is.null(balance)) +
    (if (NROW(balance) > 0) {
      fill <- ifelse(balance$stable, "black", "white")
      ggplot2::annotate(
        "point", balance$prey, balance$predation_rate,
        shape = 21, size = 3, fill = fill
      )
    }) +
    ggplot2::coord_cartesian(ylim = c(0, 1.05 * top)) +
    ggplot2::labs(
      x = "Prey", y = if (is.null(balance)) "Share of the prey killed in a year" else rate_axis,
      colour = NULL,
      caption = if (NROW(balance) > 0) "Equilibria: filled are stable, open unstable"
    )
}
