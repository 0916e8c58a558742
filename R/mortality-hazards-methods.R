#' Hazard ratios, their check, and predicted mortality
#'
#' Methods for the result of [cause_hazards()].
#'
#' `predict()` gives the chance of being alive, and of having died of each cause, for an animal
#' whose covariates stay as given:
#' \deqn{S(t) = e^{-\sum_k H_k(t)}, \qquad F_k(t) = \int_0^t S(u)\,dH_k(u),}
#' with Efron's baseline hazards, as [survival::survfit()] has them for one cause. Animals that die
#' at the same time, as under monthly checks, leave the risk set one by one, whatever their causes.
#' The errors, by the delta method, include those of the baselines and the coefficients. A term that
#' lowers one cause can raise another's share, by leaving more animals to die of it. With a yearly
#' covariate, the prediction is for an average year with those covariates, and its limits allow for
#' the number of years, as those of the ratios do.
#'
#' @param x,object A fit from [cause_hazards()].
#' @param what For `tidy()`, the `"ratios"` or the test of `"proportionality"`. For `plot()`, the
#'   `"ratios"` or the predicted `"incidence"`.
#' @param exponentiate Logical. Give hazard ratios, rather than their logarithms?
#' @param newdata A data frame of covariates; by default one row, at the means of the fitted rows.
#' @param times Numbers or dates at which to predict; the end of monitoring by default. For a fit to
#'   dates, numbers are days from its start.
#' @param level Numeric, between 0 and 1. The coverage of intervals.
#' @param parm Character or integer. The coefficients wanted; all by default.
#' @param ... Not used, except for broom's `conf.int` and `conf.level` in `tidy()`.
#' @return `tidy()` has `cause`, `term`, `estimate` (the hazard ratio for one unit more),
#'   `std.error` (of its logarithm), `conf.low`, `conf.high`, `p.value`, `deaths` and `few.deaths`.
#'   `coef()`, `vcov()` and `confint()` are on the log scale. `logLik()` sums the causes' partial
#'   likelihoods, and `nobs()` is the number of deaths; neither allows for years that differ.
#'   `predict()` has `newdata`, `time`, `state`, `estimate`, `std.error`, `conf.low` and
#'   `conf.high`. `augment()` has each history's expected deaths.
#' @inherit cause_hazards source examples
#' @name hazard-methods
#' @export
tidy.predation_cause_hazards <- function(x, what = c("ratios", "proportionality"), level = x$level,
                                         exponentiate = TRUE, ...) {
  level <- tidy_level(level, ...)
  gather <- function(part) as.vector(unlist(lapply(x$fits, `[[`, part), use.names = FALSE))
  cause <- rep(seq_along(x$causes), each = ncol(x$x))
  term <- rep(seq_len(ncol(x$x)), length(x$causes))
  labels <- new_table(cause = x$causes[cause], term = as.character(colnames(x$x)[term]))
  if (check_choice(what, c("ratios", "proportionality")) == "proportionality") {
    return(cbind(labels, p.value = gather("proportional")))
  }
  table <- wald_table(gather("coefficients"), sqrt(diag(vcov(x))), level)
  table$p.value <- two_sided_p(table$estimate, table$std.error)
  for (k in seq_along(x$fits)) {
    table[cause == k, ] <- judged_on_years(table[cause == k, ], x$fits[[k]], level)
  }
  for (row in which(gather("endless"))) {
    endless <- sign(table$estimate[row]) * Inf
    limits <- sort(c(endless, profile_bound(x, cause[row], term[row], level)))
    # Half of a likelihood-ratio P would overstate a count of 0, so it is that of the exact limit.
    p <- min(2 * exp(-stats::qchisq(gather("p.endless")[row], 1, lower.tail = FALSE) / 2), 1)
    table[row, ] <- list(endless, NA, limits[1], limits[2], p)
  }
  table[unlist(lapply(x$fits, is_flat)), ] <- NA_real_
  # modelsummary takes the logarithms, as coxph() gives them, and has its own `exponentiate`.
  if (missing(exponentiate) && for_model_table(...)) exponentiate <- FALSE
  if (check_flag(exponentiate)) table[c(1, 3, 4)] <- exp(table[c(1, 3, 4)])
  table$deaths <- gather("deaths")[cause]
  table$few.deaths <- unname(has_few_deaths(x))[cause]
  tidy_limits(cbind(labels, table), ...)
}

# R's "stageold:mass" as "stage old:mass".
spoken_terms <- function(fit, terms) {
  levels <- fit$design$levels
  factors <- rep(names(levels), lengths(levels))
  joined <- paste0(factors, unlist(levels))
  spaced <- paste(factors, unlist(levels))
  vapply(strsplit(terms, ":", fixed = TRUE), function(parts) {
    paste(ifelse(parts %in% joined, spaced[match(parts, joined)], parts), collapse = ":")
  }, "")
}

hazard_names <- function(fit) {
  paste(rep(fit$causes, each = ncol(fit$x)), colnames(fit$x), sep = ":", recycle0 = TRUE)
}

#' @export
coef.predation_cause_hazards <- function(object, ...) {
  check_no_dots(...)
  values <- lapply(object$fits, function(own) {
    replace(own$coefficients * ifelse(own$endless, Inf, 1), is_flat(own), NA)
  })
  setNames(as.double(unlist(values)), hazard_names(object))
}

#' @export
vcov.predation_cause_hazards <- function(object, ...) {
  check_no_dots(...)
  block_diagonal(lapply(object$fits, hazard_covariance), hazard_names(object))
}

#' @rdname hazard-methods
#' @export
confint.predation_cause_hazards <- function(object, parm, level = object$level, ...) {
  check_no_dots(...)
  table <- tidy(object, level = level, exponentiate = FALSE)
  limits_matrix(
    table$conf.low, table$conf.high, hazard_names(object), level, if (!missing(parm)) parm
  )
}

#' @export
nobs.predation_cause_hazards <- function(object, ...) {
  check_no_dots(...)
  sum(object$records$cause > 0)
}

#' @export
logLik.predation_cause_hazards <- function(object, ...) {
  check_no_dots(...)
  estimated <- sum(!is.na(unlist(lapply(object$fits, `[[`, "coefficients"))))
  new_loglik(sum(vapply(object$fits, `[[`, 0, "loglik")), estimated, nobs(object))
}

#' @export
glance.predation_cause_hazards <- function(x, ...) {
  check_glance_dots(...)
  loglik <- logLik(x)
  new_table(
    nobs = nobs(x), animals = length(unique(x$records$animal)), k = attr(loglik, "df"),
    logLik = as.double(loglik),
    AICc = small_sample_aic(as.double(loglik), nobs(x), attr(loglik, "df"))
  )
}

#' @export
print.predation_cause_hazards <- function(x, ...) {
  check_print_dots(...)
  say(
    "Risk by cause: ", count_of(nobs(x), "death"), " among ", count_of(glance(x)$animals, "animal")
  )
  table <- tidy(x)
  if (nrow(table) == 0) {
    say("There are no covariates.")
    return(invisible(x))
  }
  cause <- paste0(table$cause, " (", table$deaths, ifelse(table$few.deaths, ", few", ""), ")")
  say_table(rlang::list2(
    `Cause (deaths)` = replace(cause, duplicated(cause), ""), Term = spoken_terms(x, table$term),
    `Hazard ratio` = format_signif(table$estimate, 3),
    !!interval_name(x$level) := format_interval(table$conf.low, table$conf.high, format_signif, 3),
    P = format_p(table$p.value)
  ), labels = 2, most = 30)
  cat("\n")
  references <- paste(names(x$design$levels), vapply(x$design$levels, `[`, "", 1))
  say(
    "A ratio of 2 is twice the risk, for one unit more of a number",
    if (length(references) > 0) paste0(", or against ", some_of(references)), "."
  )
  say_notes(x$notes)
  invisible(x)
}

#' @rdname hazard-methods
#' @export
plot.predation_cause_hazards <- function(x, what = c("ratios", "incidence"), newdata = NULL, ...) {
  check_no_dots(...)
  if (check_choice(what, c("ratios", "incidence")) == "incidence") {
    return(plot_predicted_incidence(x, newdata))
  }
  if (!is.null(newdata)) stop_input("{.arg newdata} is for {.code what = \"incidence\"}.")
  table <- tidy(x)
  table <- table[!is.na(table$estimate), ]
  if (nrow(table) == 0) stop_input("There are no hazard ratios to plot.")
  # The log scale has no room for 0, so such a ratio and its open limit go to the panel's edge.
  logs <- lapply(table[c("estimate", "conf.low", "conf.high")], log10)
  table[names(logs)] <- logs
  table$term <- spoken_terms(x, table$term)
  table$panel <- in_order(paste0(table$cause, "\n(", count_of(table$deaths, "death"), ")"))
  new_plot(table, x = .data$estimate, y = factor(.data$term, rev(unique(.data$term)))) +
    reference_line(x = 0) +
    ggplot2::geom_pointrange(
      ggplot2::aes(xmin = .data$conf.low, xmax = .data$conf.high, shape = .data$few.deaths),
      colour = main_colour, fill = "white", size = 0.4
    ) +
    ggplot2::scale_shape_manual(values = c(`FALSE` = 19, `TRUE` = 21), guide = "none") +
    ggplot2::scale_x_continuous(
      breaks = ratio_breaks,
      labels = function(x) format_signif(10^x, if (diff(range(x, na.rm = TRUE)) < 0.3) 3 else 2)
    ) +
    ggplot2::facet_wrap("panel") +
    ggplot2::labs(
      x = paste0("Hazard ratio (", interval_name(x$level), ")"), y = "Term",
      caption = paste0(
        "Dashed line: no effect.", if (any(table$few.deaths)) " Open points: few deaths."
      )
    )
}

# Round ratios for an axis of their logarithms.
ratio_breaks <- function(limits) {
  if (diff(limits) > 2.2) {
    return(unique(round(pretty(limits, 4))))
  }
  log10(grDevices::axisTicks(limits, log = TRUE, nint = 4))
}
