#' Tables and plots of mortality by cause
#'
#' Methods for the result of [cause_mortality()], which gives the equations.
#'
#' @param x,object A fit from [cause_mortality()].
#' @param times,time Numbers or dates at which to report. For a fit to dates, numbers are days from
#'   its start. By default `tidy()` and `predict()` report at every death and at the end of
#'   monitoring, and the others at the end alone.
#' @param level Numeric, between 0 and 1. The coverage of intervals.
#' @param what The plot: incidences `"stacked"` by cause, `"curves"` with their bands, the number
#'   at `"risk"`, or the `"groups"` side by side at one time.
#' @param curve Integer, or `NULL`. For `"groups"` defined by one number, such as age: the degree of
#'   a polynomial to fit through their survival.
#' @param parm Character or integer. The estimates wanted; all by default.
#' @param ... Not used.
#' @return `tidy()` and `predict()` give the groups, then `time`, `state` (`"alive"` or a cause),
#'   `estimate`, `std.error`, `conf.low`, `conf.high` and `n.risk`; and on the scale of a year,
#'   each group's `n.animals`, `n.deaths` and `part.year`. `coef()`, `vcov()` and
#'   `confint()` give the same estimates at one time, with the covariance between causes. `glance()`
#'   gives `nobs` (rows), `animals`, `deaths` and `time.at.risk`. `logLik()` is that of the
#'   multinomial deaths at each time. `augment()` has a row a history, with its expected deaths
#'   (`.fitted`) and martingale residual (`.resid`). `plot()` returns a ggplot.
#' @inherit collar source
#' @examples
#' # 100 simulated lambs, and their first 180 days.
#' sheet <- simulate_collars(dall_sheep, c(lamb = 100), seed = 1)
#' fit <- cause_mortality(collar(captured, last_seen, fate, censored = "alive") ~ 1, sheet)
#' tidy(fit, times = 180)
#' vcov(fit, time = 180)
#' plot(fit, "curves")
#' @name mortality-methods
#' @export
tidy.predation_cause_mortality <- function(x, times = NULL, level = x$level, ...) {
  level <- tidy_level(level, ...)
  if (is.null(times) && for_model_table(...)) {
    return(tidy_limits(term_table(x, level), ...))
  }
  groups <- seq_len(nrow(x$keys))
  if (is.null(times)) {
    last_death <- c(-Inf, x$steps$time)[ifelse(
      diff(x$steps$step_start) > 0, x$steps$step_start[-1], 0
    ) + 1]
    ends <- groups[x$last_exit > last_death + x$tolerance]
    group <- c(step_groups(x), ends)
    table <- states_at(x, sort(group), c(x$steps$time, x$last_exit[ends])[order(group)], level)
  } else {
    at <- report_times(x, times)
    check_memory(
      200 * length(at) * length(groups) * (length(x$causes) + 1), "This table",
      "Ask for fewer times."
    )
    warn_past_follow_up(x, at)
    table <- states_at(x, rep(groups, each = length(at)), rep(at, length(groups)), level)
  }
  if (x$dated) table$time <- if (is.numeric(times)) table$time - x$origin else as_date(table$time)
  tidy_limits(table, ...)
}

#' @export
augment.predation_cause_mortality <- function(x, ...) {
  check_no_dots(...)
  records <- x$records
  hazard <- colSums(x$steps$deaths) / x$steps$at_risk * (x$steps$at_risk >= x$min_risk)
  cumulative <- c(0, cumsum(hazard))
  expected <- cumulative[records$end + 1] - cumulative[records$first + 1]
  with_keys(x$keys, records$group, new_table(
    row = records$row, entry = shown_times(records$entry, x$dated),
    exit = shown_times(records$exit, x$dated), dead = records$cause > 0, .fitted = expected,
    .resid = (records$cause > 0) - expected
  ))
}

#' @rdname mortality-methods
#' @export
predict.predation_cause_mortality <- function(object, times = NULL, ...) tidy(object, times, ...)

# Either kind of fit at one time: its table, and a covariance matrix for each group.
final_states <- function(fit, time = NULL, level = fit$level) {
  if (inherits(fit, "predation_heisey_fuller")) {
    return(span_states(fit, time, level))
  }
  groups <- seq_len(nrow(fit$keys))
  if (!is.null(time)) {
    time <- report_times(fit, time, "time")
    if (length(time) != 1) stop_input("{.arg time} must be one time.")
    warn_past_follow_up(fit, time)
  }
  time <- time %||% fit$last_exit
  stops <- if (length(time) == 1) drop(steps_taken(fit, time)) else diff(fit$steps$step_start)
  covariance <- incidence_curves(fit, stops)$covariance
  list(
    table = states_at(fit, groups, rep_len(time, length(groups)), level),
    covariance = lapply(groups, function(g) matrix(covariance[, g], length(fit$causes) + 1))
  )
}

estimate_names <- function(fit, table) {
  if (ncol(fit$keys) == 0) {
    table$state
  } else {
    paste(table$state, group_labels(table[names(fit$keys)], "_"), sep = "_")
  }
}

#' @rdname mortality-methods
#' @export
coef.predation_cause_mortality <- function(object, time = NULL, ...) {
  check_no_dots(...)
  warn_part_years(object)
  table <- final_states(object, time)$table
  setNames(table$estimate, estimate_names(object, table))
}

#' @rdname mortality-methods
#' @export
vcov.predation_cause_mortality <- function(object, time = NULL, ...) {
  check_no_dots(...)
  warn_part_years(object)
  final <- final_states(object, time)
  block_diagonal(final$covariance, estimate_names(object, final$table))
}

#' @rdname mortality-methods
#' @export
confint.predation_cause_mortality <- function(object, parm, level = object$level, time = NULL,
                                              ...) {
  check_no_dots(...)
  warn_part_years(object)
  table <- final_states(object, time, check_level(level))$table
  limits_matrix(
    table$conf.low, table$conf.high, estimate_names(object, table), level, if (!missing(parm)) parm
  )
}

#' @export
nobs.predation_cause_mortality <- function(object, ...) {
  check_no_dots(...)
  length(object$records$entry)
}

#' @export
logLik.predation_cause_mortality <- function(object, ...) {
  check_no_dots(...)
  used <- object$steps$at_risk >= object$min_risk
  deaths <- object$steps$deaths[, used, drop = FALSE]
  new_loglik(
    multinomial_loglik(deaths, object$steps$at_risk[used]), sum(deaths > 0), stats::nobs(object)
  )
}

# `deaths` has a column for each set of trials.
multinomial_loglik <- function(deaths, trials) {
  counts <- rbind(deaths, trials - colSums(deaths))
  seen <- counts > 0
  sum(counts[seen] * log(counts[seen] / trials[col(counts)[seen]]))
}

#' @export
glance.predation_cause_mortality <- function(x, ...) {
  check_glance_dots(...)
  records <- x$records
  new_table(
    nobs = length(records$entry), animals = length(unique(records$animal)),
    deaths = sum(records$cause > 0),
    time.at.risk = sum(records$exit - records$entry, x$leap_days)
  )
}

#' @export
print.predation_cause_mortality <- function(x, ...) {
  check_print_dots(...)
  totals <- glance(x)
  say(
    "Mortality by cause: ", count_of(totals$deaths, "death"), " in ", count_of(totals$nobs, "row"),
    if (totals$animals < totals$nobs) paste0(" (", count_of(totals$animals, "animal"), ")")
  )
  say(
    "Of the animals alive at ", if (!x$dated) "time ", time_text(x, x$origin),
    ", the share still alive, and dead of each cause:"
  )
  table <- final_states(x)$table
  if (nrow(table) > 24 && nrow(x$keys) > 1) {
    print_group_rows(x, table)
  } else {
    by <- paste0(
      time_text(x, table$time), ifelse(table[["part.year"]] %||% FALSE, " (part year)", "")
    )
    sizes <- lapply(group_sizes(x), rep, each = length(x$causes) + 1)
    extra <- c(
      if (nrow(x$keys) > 1) list(Animals = sizes$animals, Deaths = sizes$deaths), list(By = by)
    )
    print_states(
      table, x$keys, x$level, lapply(extra, function(v) ifelse(table$state == "alive", v, ""))
    )
  }
  say_notes(c(x$notes, old_mortality_note(x, table)))
  invisible(x)
}

# A row a group, with the five largest causes.
print_group_rows <- function(fit, table) {
  alive <- table[table$state == "alive", ]
  shares <- matrix(table$estimate, length(fit$causes) + 1)[-1, , drop = FALSE]
  shown <- sort(utils::head(order(-rowSums(shares)), 5))
  sizes <- group_sizes(fit)
  say_table(rlang::list2(
    !!!group_column(alive, fit$keys),
    Animals = sizes$animals, Deaths = sizes$deaths, By = time_text(fit, alive$time),
    Alive = paste0(format_fixed(alive$estimate), ifelse(is_part_year(fit), "*", " ")),
    !!interval_name(fit$level) := format_interval(alive$conf.low, alive$conf.high),
    !!!lapply(setNames(shown, fit$causes[shown]), function(k) format_fixed(shares[k, ], 2))
  ), most = 50)
  if (any(is_part_year(fit))) say("* Part of the year only.")
  if (length(shown) < length(fit$causes)) say("tidy() has the other causes.")
}

#' @rdname mortality-methods
#' @export
plot.predation_cause_mortality <- function(x, what = c("stacked", "curves", "risk", "groups"),
                                           time = NULL, curve = NULL, ...) {
  check_no_dots(...)
  what <- check_choice(what, c("stacked", "curves", "risk", "groups"))
  if (what == "groups") {
    return(plot_groups(x, final_states(x, time)$table, curve))
  }
  if (!is.null(time) || !is.null(curve)) {
    stop_input("{.arg time} and {.arg curve} are for {.code what = \"groups\"}.")
  }
  table <- with_panels(stepped_states(x), x$keys)
  table$state <- in_order(table$state)
  canvas <- function(rows, ...) {
    new_plot(if (is.data.frame(rows)) rows else table[rows, ], x = .data$time, ...) +
      mortality_axis(x) +
      ggplot2::labs(caption = if (any(is_part_year(x))) {
        "Some groups were watched for only part of the year"
      })
  }
  causes <- length(x$causes)
  dead <- pool_least_causes(table[table$state != "alive", ], x$causes)
  switch(what,
    stacked = canvas(dead, y = .data$estimate, fill = in_order(.data$state)) +
      cause_scale(dead$state, "fill") +
      ggplot2::geom_area(stat = "identity") + (if (causes > 0) facet_panels(x$keys)) +
      ggplot2::labs(y = "Cumulative share dead", fill = "Cause"),
    curves = canvas(
      TRUE,
      y = .data$estimate, colour = .data$panel, fill = .data$panel, colours = nrow(x$keys)
    ) +
      line_and_band(by_colour = TRUE) + ggplot2::facet_wrap("state", scales = "free_y") +
      group_legend(x$keys) + ggplot2::labs(
        y = paste0("Share of the animals (", interval_name(x$level), ")")
      ),
    risk = canvas(
      table$state == "alive",
      y = .data$n.risk, colour = .data$panel, colours = nrow(x$keys)
    ) +
      ggplot2::geom_step(direction = "vh", linewidth = 0.8) + ggplot2::expand_limits(y = 0) +
      group_legend(x$keys, "colour") + ggplot2::labs(y = "Number at risk")
  )
}

# The curves at each change and just before it, so that lines and bands come out as steps.
stepped_states <- function(fit, most = 1000) {
  times <- lapply(split(
    c(fit$records$entry, fit$records$exit), rep(fit$records$group, 2)
  ), function(all) {
    all <- sort(unique(all))
    all <- all[unique(round(seq(1, length(all), length.out = min(length(all), most))))]
    sort(c(all, all[-1] - 1e-6 * diff(range(all))))
  })
  table <- states_at(
    fit, rep(seq_along(times), lengths(times)), unlist(times, use.names = FALSE), fit$level
  )
  table$time <- shown_times(table$time, fit$dated)
  table
}

plot_groups <- function(fit, table, curve) {
  if (is.null(curve)) {
    return(plot_states(table, fit$keys, fit$level))
  }
  if (ncol(fit$keys) != 1 || !is.numeric(fit$keys[[1]]) || nrow(fit$keys) < 3) {
    stop_input("A {.arg curve} needs three or more groups defined by one number, such as age.")
  }
  degree <- check_count(curve, max = min(nrow(fit$keys) - 2, 10))
  table <- table[table$state == "alive", ]
  points <- new_table(x = table[[1]], y = table$estimate)
  polynomial <- stats::lm(y ~ stats::poly(x, degree), points)
  line <- new_table(x = seq(min(points$x), max(points$x), length.out = 100))
  line$y <- stats::predict(polynomial, line)
  plot_states(table, fit$keys, fit$level, x = names(fit$keys)) + ggplot2::facet_null() +
    ggplot2::geom_line(
      ggplot2::aes(.data$x, .data$y), line,
      colour = accent_colour, inherit.aes = FALSE
    ) +
    ggplot2::labs(
      y = paste0("Survival (", interval_name(fit$level), ")"),
      caption = paste0(
        "Least-squares polynomial of degree ", degree, "; R2 = ",
        format_fixed(r_squared(points$y, stats::fitted(polynomial)), 2)
      )
    )
}
