plain_table <- function(x) list2DF(unclass(x)[seq_along(x)], nrow = nrow(x))

# The columns that come before `model` are groups.
table_keys <- function(x) plain_table(x)[seq_len(match("model", names(x), nomatch = 1) - 1)]

# Each row's fit, which still holds after the table is sorted or cut down.
row_fits <- function(x) {
  fits <- attr(x, "fits")
  if (is.null(fits) || !all(c("model", "weight") %in% names(x))) {
    stop_input("This table does not hold its fits.")
  }
  fits[match(fit_names(table_keys(x), x$model), names(fits))]
}

fit_names <- function(keys, model) {
  if (ncol(keys) == 0) model else paste0(group_labels(keys), ": ", model)
}

# One named list from a list of fits for each group.
name_group_fits <- function(by_group, keys) {
  fits <- do.call(c, unname(by_group))
  setNames(
    fits, fit_names(take_rows(keys, rep(seq_along(by_group), lengths(by_group))), names(fits))
  )
}

#' @export
as.data.frame.predation_aicc <- function(x, ...) {
  check_table_dots(...)
  plain_table(x)
}

#' @export
tidy.predation_aicc <- function(x, what = c("models", "coefficients"), level = 0.95, ...) {
  level <- tidy_level(level, ...)
  if (missing(what) && for_model_table(...)) what <- "coefficients"
  if (check_choice(what, c("models", "coefficients")) == "models") {
    return(plain_table(x))
  }
  tables <- lapply(row_fits(x), coefficient_limits, level, table_c_hat(x))
  rows <- rep(seq_len(nrow(x)), vapply(tables, nrow, 1L))
  tidy_limits(
    with_keys(table_keys(x), rows, cbind(model = x$model[rows], bind_tables(tables))), ...
  )
}

# A QAICc table that 0.1.0 saved did not keep its c_hat, but its columns imply it.
table_c_hat <- function(x) {
  implied <- if (!is.null(x[["QAICc"]])) {
    stats::na.omit(-2 * x$logLik / (x$QAICc - 2 * x$k * x$n / (x$n - x$k - 1)))
  }
  c(attr(x, "c_hat"), implied, 1)[1]
}

#' @export
coef.predation_aicc <- function(object, ...) {
  check_no_dots(...)
  tables <- lapply(row_fits(object), coefficient_table)
  terms <- unique(unlist(lapply(tables, `[[`, "term")))
  values <- lapply(tables, function(table) table$estimate[match(terms, table$term)])
  matrix(
    unlist(values), length(tables),
    byrow = TRUE, dimnames = list(fit_names(table_keys(object), object$model), terms)
  )
}

#' @export
confint.predation_aicc <- function(object, parm, level = 0.95, ...) {
  check_no_dots(...)
  table <- tidy(object, "coefficients", level)
  if (!missing(parm)) {
    table <- table[table$term %in% check_choice(parm, unique(table$term), several = TRUE), ]
  }
  fits <- fit_names(table[names(table_keys(object))], table$model)
  limits_matrix(table$conf.low, table$conf.high, paste0(fits, ": ", table$term), level)
}

#' @export
print.predation_aicc <- function(x, ...) {
  check_print_dots(...)
  table <- plain_table(x)
  if (nrow(table) == 0 || !all(c("model", "n", "k", "delta", "weight") %in% names(table))) {
    print(table)
    return(invisible(x))
  }
  criterion <- c(intersect("QAICc", names(table)), "AICc")[1]
  one_size <- all(table$n == table$n[1])
  say(
    "Models ranked by ", criterion, if (one_size) paste0(" (n = ", format_count(table$n[1]), ")"),
    if (criterion == "QAICc") paste(", with c-hat =", format_signif(table_c_hat(x), 3))
  )
  shown <- function(column, formatter, ...) {
    if (!all(is.na(table[[column]]))) formatter(table[[column]], ...)
  }
  groups <- group_column(table, table_keys(x))
  say_table(rlang::list2(
    !!!groups,
    Model = table$model, n = if (!one_size) table$n, k = table$k,
    logLik = shown("logLik", format_fixed, 2), !!criterion := shown(criterion, format_fixed, 2),
    Delta = format_fixed(table$delta, 2), Published = shown("published.delta", format_signif),
    Weight = format_fixed(table$weight), R2 = shown("r.squared", format_fixed, 2),
    SSR = shown("ssr", format_signif), P = shown("p.value", format_p)
  ), labels = length(groups) + 1, most = 25)
  labelled <- function(text) paste0(fit_names(table_keys(x), table$model), ": ", text)[!is.na(text)]
  if (!is.null(table[["coefficients"]])) {
    cat("\nCoefficients (SE)\n")
    say(labelled(table$coefficients))
  }
  say_notes(if (!is.null(table[["note"]])) labelled(table$note))
  invisible(x)
}

#' @rdname aicc_table
#' @param object A table from `aicc_table()`.
#' @param newdata A data frame of the predictors' values.
#' @param level Numeric, between 0 and 1. The coverage of intervals.
#' @export
predict.predation_aicc <- function(object, newdata, level = 0.95, ...) {
  check_no_dots(...)
  newdata <- check_table(newdata)
  level <- check_level(level)
  keys <- table_keys(object)
  fits <- row_fits(object)
  usable <- which(object$weight > 0)
  if (length(usable) == 0) stop_input("No model has any weight.")
  bind_tables(lapply(split(usable, in_order(group_labels(keys)[usable])), function(rows) {
    predictions <- lapply(rows, function(row) {
      with_user_code(
        fit_predictions(fits[[row]], newdata, level, table_c_hat(object)),
        paste("predict from", object$model[row])
      )
    })
    across <- function(column) {
      do.call(cbind, lapply(predictions, function(x) rep_len(x[[column]], nrow(newdata))))
    }
    weight <- proportions(object$weight[rows])
    average <- drop(across("estimate") %*% weight)
    se <- sqrt(drop((across("std.error")^2 + (across("estimate") - average)^2) %*% weight))
    limits <- lapply(c(conf.low = -1, conf.high = 1), function(side) {
      averaged_limit(
        across("estimate"), across("conf.low"), across("conf.high"), weight, level, side
      )
    })
    table <- beside(
      newdata[!names(newdata) %in% names(keys)],
      new_table(estimate = average, std.error = se, !!!limits)
    )
    with_keys(keys, rep(rows[1], nrow(newdata)), table)
  }))
}

#' @export
plot.predation_aicc <- function(x, ...) {
  check_no_dots(...)
  table <- with_panels(check_table(plain_table(x), c("model", "weight"), "x"), table_keys(x))
  new_plot(table, x = .data$weight, y = factor(.data$model, rev(unique(.data$model)))) +
    ggplot2::geom_col(fill = main_colour, na.rm = TRUE) +
    facet_panels(table_keys(x)) +
    ggplot2::labs(x = "Akaike weight", y = "Model")
}

#' @exportS3Method ggplot2::autoplot
autoplot.predation_aicc <- function(object, ...) { # nolint: object_name_linter. A method.
  plot(object, ...)
}

#' @export
summary.predation_aicc <- function(object, ...) summary.predation_result(object, ...)

#' @export
glance.predation_aicc <- function(x, ...) {
  check_glance_dots(...)
  table <- plain_table(x)
  take_rows(table, table$delta == 0 & !is.na(table$delta))
}
