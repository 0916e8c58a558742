#' @export
tidy.predation_frequency_dependence <- function(x, ...) {
  if (for_model_table(...)) {
    return(tidy_limits(term_table(x, tidy_level(0.95, ...)), ...))
  }
  tidy(x$table, ...)
}

#' @export
glance.predation_frequency_dependence <- function(x, ...) {
  check_glance_dots(...)
  cbind(utils::head(tidy(x)[1:8], 1), nobs = nobs(x))
}

#' @export
augment.predation_frequency_dependence <- function(x, newdata = x$points, model = NULL, ...) {
  check_no_dots(...)
  table <- check_table(newdata)
  table$.fitted <- predict(x, table, model)$estimate
  if (!is.null(table[["alpha"]])) table$.resid <- table$alpha - table$.fitted
  table
}

#' @export
coef.predation_frequency_dependence <- function(object, ...) coef(chosen_model(object, ...))

#' @export
vcov.predation_frequency_dependence <- function(object, ...) vcov(chosen_model(object, ...))

#' @export
logLik.predation_frequency_dependence <- function(object, ...) {
  logLik(chosen_model(object, ...))
}

#' @export
nobs.predation_frequency_dependence <- function(object, ...) {
  check_no_dots(...)
  nobs(chosen_model(object))
}

#' @export
confint.predation_frequency_dependence <- function(object, parm, level = 0.95, ...) {
  limits <- confint(chosen_model(object, ...), level = check_level(level))
  limits_matrix(limits[, 1], limits[, 2], rownames(limits), level, if (!missing(parm)) parm)
}

#' @export
predict.predation_frequency_dependence <- function(object, newdata = object$points, model = NULL,
                                                   level = 0.95, ...) {
  check_no_dots(...)
  fit <- chosen_model(object, model)
  alpha_band(fit, check_table(newdata, model_predictors(fit)), check_level(level))
}

alpha_band <- function(fit, newdata, level) {
  newdata <- with_known_labels(newdata, fit$xlevels)
  logits <- with_user_code(
    predict(fit, newdata, interval = "confidence", level = level), "predict alpha"
  )
  alpha <- stats::plogis(logits)
  beside(newdata, new_table(estimate = alpha[, 1], conf.low = alpha[, 2], conf.high = alpha[, 3]))
}

#' @export
print.predation_frequency_dependence <- function(x, ...) {
  check_print_dots(...)
  say(frequency_verdict(x))
  table <- x$table
  table$coefficients[-1] <- NA
  print(table)
  say_notes(if (isTRUE(x$sampled)) sampled_frequency_note)
  invisible(x)
}

sampled_frequency_note <- paste(
  "The frequencies come from surveys, whose errors alone make selection seem to fall.",
  "frequency_null() allows for that."
)

# Frequency counts only if the best model with it leads the best without by 2 AICc.
frequency_verdict <- function(x) {
  uses <- vapply(row_fits(x$table), uses_frequency, TRUE)
  best <- function(rows) min(x$table$delta[rows], Inf, na.rm = TRUE)
  lead <- best(!uses) - best(uses)
  if (!isTRUE(lead >= 2)) {
    return(paste0(
      "The data cannot tell whether selection for ", x$class, " changes as the class becomes ",
      "common: the best model with frequency ", if (isTRUE(lead > 0)) "leads" else "trails",
      " the best without it by ", if (isTRUE(lead > 0)) "only ", format_fixed(abs(lead), 2),
      " AICc."
    ))
  }
  terms <- coef(chosen_model(x))
  change <- if (any(grepl(":.*frequency|frequency.*:", names(terms)))) {
    "changes, by an amount that depends on a covariate,"
  } else if (terms[names(terms) %in% c("frequency", "log(frequency)")] < 0) {
    "falls"
  } else {
    "rises"
  }
  paste0(
    "In the best model, selection for ", x$class, " ", change, " as the class becomes common. It ",
    "leads the best without frequency by ", format_fixed(lead, 2), " AICc."
  )
}

#' @export
plot.predation_frequency_dependence <- function(x, model = NULL, level = 0.95, ...) {
  check_no_dots(...)
  fit <- chosen_model(x, model, with_frequency = TRUE)
  points <- x$points
  others <- points[setdiff(model_predictors(fit), "frequency")]
  settings <- typical_covariates(x, fit)
  varied <- utils::head(names(others)[vapply(others, is.numeric, TRUE)], 1)
  for (name in varied) {
    settings[[name]] <- unique(stats::quantile(others[[name]], c(0.15, 0.85), na.rm = TRUE))
  }
  frequency <- seq(min(points$frequency), max(points$frequency), length.out = 100)
  grid <- expand.grid(c(list(frequency = frequency), settings), stringsAsFactors = FALSE)
  lines <- alpha_band(fit, grid, check_level(level))
  lines$panel <- in_order(if (length(varied) > 0) format_signif(lines[[varied]], 3) else "all")
  new_plot(
    lines,
    x = .data$frequency, y = .data$estimate, colour = .data$panel, fill = .data$panel,
    colours = 2
  ) +
    line_and_band(by_colour = TRUE) +
    observed_points(new_table(x = points$frequency, y = points$alpha)) +
    group_legend(others[varied]) +
    ggplot2::labs(
      x = paste0("Share of the prey (", x$class, ")"), y = "Selection (alpha)",
      caption = band_caption(level)
    )
}
