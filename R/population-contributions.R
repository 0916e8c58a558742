#' Why did the herd's growth change?
#'
#' Was it survival or recruitment that turned the herd? This takes the change in a fitted herd's
#' growth between two periods, or its variation from year to year. It says how much came from each
#' rate, from the mix of stages, and from removals, immigration and chance. The literature calls
#' this a transient life table response experiment.
#'
#' Growth here is the change that really took place, \eqn{\lambda_t = N_{t+1}/N_t}, so it depends on
#' the stage structure \eqn{\hat n_t} as well as on the rates \eqn{\theta_t}. Its departure from the
#' growth at their means is split as
#' \deqn{\lambda_t - \lambda(\bar\theta, \bar n) = \sum_i c_{it}.}
#' Koons et al. take \eqn{c_{it}} as the sensitivity times the departure of rate \eqn{i}, which is a
#' first-order approximation. Here each rate, and then the structure, is moved in turn from its mean
#' to its value in year \eqn{t}, and the changes in \eqn{\lambda} are averaged over that order and
#' its reverse. That agrees to first order, and the parts sum exactly to the whole. What the rates
#' and the structure do not explain is removals or immigrants, or else demographic chance and any
#' `process_sd`.
#'
#' A part's contribution to the variance is \eqn{\mathrm{cov}(c_{it}, \lambda_t)}, and to a change,
#' the difference between its means in the two periods. Both are worked out for each of 1,000
#' posterior draws.
#'
#' @param fit A result of [fit_population()].
#' @param species Character. For a community, whose growth to split; by default the first prey's.
#' @param periods `NULL`, for the variance among all years; or a list of two vectors of years, such
#'   as `list(before = 2002:2015, after = 2016:2022)`. Year \eqn{t} stands for the step to \eqn{t +
#'   1}.
#' @param herd Character. The herd, if the fit has several.
#' @param level Numeric, between 0 and 1. The probability of the intervals.
#' @return A `predation_contributions`. `tidy()` has a row for each part: `term`, `estimate`,
#'   `std.error`, `conf.low`, `conf.high`, and its `share` of the whole. `glance()` has the whole.
#'   `plot()` draws the parts.
#' @source Koons, D. N., Iles, D. T., Schaub, M. & Caswell, H. (2016) A life-history perspective on
#'   the demographic drivers of structured population dynamics in changing environments. *Ecology
#'   Letters* 19, 1023-1031.
#' @example inst/examples/fit.R
#' @examples
#' growth_contributions(fit)
#' # Before and after wolf control began:
#' plot(growth_contributions(fit, list(before = 2008:2015, after = 2016:2022)))
#' @concept LTRE
#' @concept life table response experiment
#' @export
growth_contributions <- function(fit, periods = NULL, herd = NULL, level = fit$level,
                                 species = NULL) {
  fit <- current_fit(check_class(fit, "predation_population_fit", "fit_population"))
  if (!is.null(species)) fit$spec$size <- check_choice(species, fit$spec$sizes)
  level <- check_level(level)
  index <- chosen_herds(fit, herd, "herd", several = FALSE)
  place <- locate_herd(fit, index)
  seen <- utils::head(place$unit$rows$year[herd_rows(place$unit, place$herd)], -1)
  steps <- which(living_years(fit$spec$size, place$unit, fit$spec, place$herd)[seq_along(seen)])
  years <- seen[steps]
  if (length(years) < 2) stop_input("Growth can be split only with three years or more.")
  periods <- check_periods_of(periods, seen, years)

  yearly <- yearly_contributions(place$unit, fit$spec, place$herd, steps)
  measure <- if (is.null(periods)) {
    function(part) rowSums(part * (yearly$growth - rowMeans(yearly$growth))) / (length(years) - 1)
  } else {
    function(part) {
      means <- lapply(periods, function(period) rowMeans(part[, years %in% period, drop = FALSE]))
      means[[2]] - means[[1]]
    }
  }
  parts <- vapply(yearly$parts, measure, double(nrow(yearly$growth)))
  whole <- draw_summary(measure(yearly$growth), level)
  table <- new_table(term = colnames(parts), !!!draw_summary(parts, level))
  table$share <- table$estimate / whole$estimate
  # Other species' rates have no part in it.
  if (several_species(fit$spec)) {
    own <- colSums(abs(parts)) > 0
    table <- take_rows(table, own)
    parts <- parts[, own, drop = FALSE]
  }

  unconverged <- convergence_text(fit, index)
  warn_unconverged(unconverged)
  new_result(list(
    table = table, whole = whole, periods = periods, years = range(years), level = level,
    parts = parts, unconverged = unconverged, size = if (has_groups(fit$spec)) fit$spec$size,
    cautions = fit_cautions(fit, index), notes = if (length(years) < length(seen)) {
      paste(
        "There may have been under one animal in", paste0(year_runs(setdiff(seen, years)), ","),
        "so those years are left out."
      )
    }
  ), "contributions")
}

check_periods_of <- function(periods, years, living) {
  if (is.null(periods)) {
    return(NULL)
  }
  if (!is.list(periods) || length(periods) != 2) {
    stop_input("{.arg periods} must be a list of two vectors of years.")
  }
  lapply(periods, function(period) {
    period <- check_whole(period, arg = "periods")
    # The last year of the data ends a step, and begins none.
    if (!all(period %in% c(years, max(years) + 1)) || !any(period %in% years)) {
      stop_input("Each of {.arg periods} must be among the years {years[1]} to {max(years)}.")
    }
    if (!any(period %in% living)) {
      stop_input("In {year_runs(period)} there were no animals to grow.")
    }
    intersect(period, living)
  })
}

# Realised `growth` and its `parts`, each a matrix of draws by the herd's `years`.
yearly_contributions <- function(unit, spec, herd, years) {
  draws <- some_draws(unit, 1000)
  scope <- herd_scope(unit, herd, draws, years)
  shaped <- function(x) matrix(x, length(draws), length(years))
  rows <- herd_rows(unit, herd)[years]
  rates <- lapply(setNames(nm = matrix_rates(spec$model)), function(name) {
    shaped(if (name %in% model_names(spec)) {
      values_in(as.name(name), scope, length(draws) * length(years))
    } else {
      rep(unit$data[[name]][rows], each = length(draws))
    })
  })
  worked_out <- setdiff(names(unit$definitions), names(unit$linear))
  leaves <- mget(setdiff(names(scope), worked_out), scope)
  size_of <- function(numbers) {
    scope <- formula_scope(replace(leaves, spec$stages, numbers), unit$definitions)
    shaped(evaluate_rate(as.name(spec$size), scope))
  }

  size <- size_of(leaves[spec$stages])
  actual <- c(lapply(rates, list), list(`stage structure` = lapply(leaves[spec$stages], `/`, size)))
  usual <- lapply(actual, lapply, function(x) shaped(rowMeans(x)))
  growth_at <- function(values) {
    numbers <- values[[length(values)]]
    size_of(next_means(spec, lapply(values[-length(values)], `[[`, 1), numbers)) / size_of(numbers)
  }
  moving <- which(!mapply(function(a, b) isTRUE(all.equal(a, b, tolerance = 1e-13)), actual, usual))
  parts <- Map(
    function(a, b) (a + b) / 2, changes_in_turn(growth_at, usual, actual, moving),
    rev(changes_in_turn(growth_at, usual, actual, rev(moving)))
  )

  after <- herd_states(unit, herd, draws, years + 1)[spec$stages]
  growth <- yearly_draws(unit, spec, herd, spec$size, draws, years + 1)[[1]] / size
  unharvested <- size_of(Map(`+`, after, removal_draws(unit, spec, herd, draws, years + 1))) / size
  if (any(unit$removals[, rows + 1] != 0)) parts$removals <- growth - unharvested
  if (length(unit[["inflows"]]) > 0) {
    arriving <- lapply(spec$stages, function(stage) unit$inflows[[stage]] %||% 0)
    parts$immigration <- size_of(lapply(arriving, values_in, scope, length(size))) / size
  }
  others <- Reduce(`+`, parts[names(parts) %in% c("removals", "immigration")], 0)
  parts$chance <- growth - others - growth_at(actual)
  list(growth = growth, parts = parts)
}

# Without those that only immigrants use.
matrix_rates <- function(model) intersect(model$rates, names_behind(model$elements, model$derived))

next_means <- function(spec, rates, numbers) {
  native <- function(expressions) lapply(expressions, native_form, spec$functions)
  scope <- formula_scope(lapply(rates, as.vector), native(spec$model$derived))
  elements <- evaluate_rates(native(spec$model$elements), scope)
  matrix_columns(yearly_step(spec, numbers, elements)$mean, spec$stages)
}

# The change in f as each of the inputs in `order` goes from `from` to `to`.
changes_in_turn <- function(f, from, to, order) {
  changes <- list()
  before <- f(from)
  for (k in order) {
    from[[k]] <- to[[k]]
    after <- f(from)
    changes[[names(to)[k]]] <- after - before
    before <- after
  }
  changes
}

#' @export
tidy.predation_contributions <- function(x, ...) {
  summary <- draw_summary(x$parts, tidy_level(x$level, ...))
  warn_unconverged(x$unconverged)
  tidy_limits(replace(x$table, names(summary), summary), ...)
}

#' @export
glance.predation_contributions <- function(x, ...) {
  check_glance_dots(...)
  warn_unconverged(x$unconverged)
  x$whole
}

contribution_title <- function(x) {
  span <- function(years) paste(unique(range(years)), collapse = "-")
  growth <- paste(c("the yearly growth factor", x[["size"]]), collapse = " of ")
  if (is.null(x$periods)) {
    return(paste0("Variance of ", growth, ", ", span(x$years)))
  }
  paste0("Change in ", growth, ", from ", span(x$periods[[1]]), " to ", span(x$periods[[2]]))
}

#' @export
print.predation_contributions <- function(x, ...) {
  check_print_dots(...)
  say_warnings(c(x$cautions, x$unconverged))
  number <- function(value) {
    format_fixed(value, if (is.null(x$periods)) 4 else 3, !is.null(x$periods))
  }
  text <- function(table) with_interval(table$estimate, table$conf.low, table$conf.high, number)
  say(contribution_title(x), ": ", text(x$whole), ". Brackets hold ", interval_name(x$level), "s.")
  # Shares of a change that may be nothing would mislead.
  clear <- x$whole$conf.low * x$whole$conf.high > 0
  say_table(list(
    `Due to` = x$table$term, Contribution = text(x$table),
    Share = if (clear) format_percent(x$table$share)
  ))
  say_notes(x$notes)
  invisible(x)
}

#' @export
plot.predation_contributions <- function(x, ...) {
  check_no_dots(...)
  new_plot(x$table, x = factor(.data$term, rev(.data$term)), y = .data$estimate) +
    reference_line(y = 0) +
    points_and_intervals(x$table) +
    ggplot2::coord_flip() +
    ggplot2::labs(
      x = "Due to", y = "Contribution", title = sub(", ", ",\n", contribution_title(x)),
      caption = paste0("Bars: ", interval_name(x$level), "s")
    ) +
    doubt_subtitle(x$unconverged, x$cautions)
}
