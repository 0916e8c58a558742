#' @export
tidy.predation_heisey_fuller <- function(x, what = "annual", level = x$level, ...) {
  table <- take_rows(all_rates(x, tidy_level(level, ...)), rows_of_kind(x, what))
  if (any(is_part_year(x))) {
    table$part.year <- rep(is_part_year(x), each = nrow(table) / nrow(x$keys))
  }
  tidy_limits(table, ...)
}

#' @export
augment.predation_heisey_fuller <- function(x, ...) {
  check_no_dots(...)
  table <- tidy(x, "daily")
  table <- table[table$state != "alive", ]
  take_rows(cbind(
    table[c(names(x$keys), "period", "state", "days", "deaths")],
    .fitted = table$estimate
  ), TRUE)
}

#' @export
predict.predation_heisey_fuller <- function(object, ...) tidy(object, ...)

#' @export
coef.predation_heisey_fuller <- function(object, ...) coef.predation_cause_mortality(object, ...)

#' @export
vcov.predation_heisey_fuller <- function(object, ...) vcov.predation_cause_mortality(object, ...)

#' @export
confint.predation_heisey_fuller <- function(object, parm, level = object$level, ...) {
  confint.predation_cause_mortality(object, parm, level, ...)
}

#' @export
nobs.predation_heisey_fuller <- function(object, ...) {
  check_no_dots(...)
  sum(object$deaths)
}

#' @export
logLik.predation_heisey_fuller <- function(object, ...) {
  check_no_dots(...)
  trials <- pmax(as.vector(object$days), colSums(object$deaths))
  new_loglik(
    multinomial_loglik(object$deaths, trials), sum(trials > 0) * nrow(object$deaths), nobs(object)
  )
}

#' @export
glance.predation_heisey_fuller <- function(x, ...) {
  check_glance_dots(...)
  new_table(
    deaths = sum(x$deaths), time.at.risk = sum(x$days), periods = length(x$periods),
    logLik = as.double(logLik(x)), AIC = stats::AIC(x), nobs = nobs(x)
  )
}

#' @export
print.predation_heisey_fuller <- function(x, ...) {
  check_print_dots(...)
  say(
    "Heisey-Fuller rates: ", count_of(sum(x$deaths), "death"), " in ",
    count_of(round(sum(x$days)), "day"), " at risk"
  )
  say(
    "The share still alive, and dead of each cause, after ", count_of(sum(x$duration), "day"), " (",
    some_of(x$periods, 12), "):"
  )
  print_states(tidy(x), x$keys, x$level)
  say_notes(c(x$notes, old_mortality_note(x, tidy(x))))
  invisible(x)
}

#' @export
plot.predation_heisey_fuller <- function(x, what = c("interval", "annual"), ...) {
  check_no_dots(...)
  if (check_choice(what, c("interval", "annual")) == "annual" || length(x$causes) == 0) {
    return(plot_states(tidy(x), x$keys, x$level))
  }
  table <- with_panels(tidy(x, "interval"), x$keys)
  table <- pool_least_causes(table[table$state != "alive", ], x$causes)
  new_plot(table, x = in_order(.data$period), y = .data$estimate, fill = in_order(.data$state)) +
    cause_scale(table$state, "fill") +
    ggplot2::geom_col(na.rm = TRUE) +
    facet_panels(x$keys, ncol = 1 + (nrow(x$keys) > 3)) +
    ggplot2::labs(x = "Period", y = "Share dying in the period", fill = "Cause")
}
