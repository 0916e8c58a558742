#' Compare five curves by AICc
#'
#' Fits each curve by least squares on the scale of the response, so that their AICc can be
#' compared. No starting values are needed.
#'
#' | `model` | Curve |
#' |---|---|
#' | `linear` | \eqn{a + bx} |
#' | `logarithmic` | \eqn{a + b \log x} |
#' | `quadratic` | \eqn{a + bx + cx^2} |
#' | `power` | \eqn{a x^b} |
#' | `exponential` | \eqn{a e^{bx}} |
#'
#' Spreadsheets fit the last two to \eqn{\log y}, which gives other curves and an \eqn{R^2} that is
#' not comparable. A curve that cannot apply keeps its row, with `NA` and the reason in `note`. The
#' P value is from the F test against a constant. Rows with missing values are left out, with a
#' message.
#'
#' @param formula `y ~ x`, or `y ~ x | group` to compare the curves within each group.
#' @param data A data frame.
#' @param curves Character. The curves to fit; all five by default.
#' @return A table as from [aicc_table()], with the groups first, and `ssr`, `p.value` and `note`.
#'   `plot()` draws the data and the best curve with its band, or the curves named in `model`.
#' @inherit aicc_from_table source
#' @examples
#' curves <- compare_curves(dist ~ speed, cars)
#' curves
#' tidy(curves, "coefficients")
#' plot(curves)
#' @export
compare_curves <- function(formula, data, curves = NULL) {
  check_formula(formula, "predation_rate ~ ratio")
  data <- field_table(data, list(formula))
  curves <- check_choice(curves %||% curve_families, curve_families, several = TRUE, arg = "curves")
  env <- environment(formula)
  right <- split_at_bar(formula[[3]])
  sides <- list(x = single_term(right$main, "y ~ x | site"), y = formula[[2]])
  labels <- vapply(sides, expression_name, "")
  values <- lapply(sides, formula_numbers, data, env)
  rows <- complete_rows(setNames(values, labels))
  groups <- find_groups(
    lapply(term_columns(right$by, data, env), `[`, rows), rows,
    c("model", "n", "k", "x", "y", "panel")
  )

  results <- lapply(split(rows, groups$index), function(own) {
    lapply(
      setNames(nm = curves), fit_curve,
      x = values$x[own], y = values$y[own], predictor = sides$x
    )
  })
  table <- bind_tables(lapply(seq_along(results), function(g) {
    ranked <- rank_models(
      curve_rows(results[[g]], sum(groups$index == g)),
      where = in_group(groups$keys, g)
    )
    with_keys(groups$keys, rep(g, nrow(ranked)), ranked[c(setdiff(names(ranked), "note"), "note")])
  }))
  new_aicc_table(
    table, Filter(is.list, name_group_fits(results, groups$keys)), "predation_curves",
    labels = labels,
    points = with_keys(groups$keys, groups$index, new_table(x = values$x[rows], y = values$y[rows]))
  )
}

# `fits` holds a curve, or the reason that there is none.
curve_rows <- function(fits, n) {
  bind_tables(Map(function(fit, family) {
    terms <- 2 + (family == "quadratic")
    ssr <- if (is.list(fit)) fit$ssr else NA_real_
    explained <- if (is.list(fit)) r_squared(fit$y, fit$fitted.values) else NA_real_
    spare <- if (n > terms) n - terms else NA_real_
    ratio <- max(explained, 0) / (terms - 1) / ((1 - explained) / spare)
    new_table(
      model = family, n = n, k = terms + 1,
      logLik = if (is.list(fit)) as.double(logLik(fit)) else NA_real_,
      r.squared = explained, ssr = ssr,
      p.value = stats::pf(ratio, terms - 1, spare, lower.tail = FALSE),
      note = if (is.list(fit)) NA_character_ else fit
    )
  }, fits, names(fits)))
}

#' @export
plot.predation_curves <- function(x, model = NULL, level = 0.95, ...) {
  check_no_dots(...)
  keys <- table_keys(x)
  fits <- row_fits(x)
  wanted <- if (is.null(model)) {
    !duplicated(group_labels(keys))
  } else {
    x$model %in% check_choice(model, unique(x$model), TRUE)
  }
  rows <- which(wanted & lengths(fits) > 0)
  if (length(rows) == 0) stop_input("There is no fitted curve to draw.")
  lines <- bind_tables(lapply(rows, function(row) {
    grid <- seq(min(fits[[row]]$x), max(fits[[row]]$x), length.out = 120)
    with_keys(
      keys, rep(row, 120),
      cbind(x = grid, model = x$model[row], curve_band(fits[[row]], grid, check_level(level)))
    )
  }))
  labels <- attr(x, "labels")
  new_plot(
    with_panels(lines, keys),
    x = .data$x, y = .data$estimate, colour = in_order(.data$model), fill = in_order(.data$model),
    colours = 5
  ) +
    line_and_band(by_colour = TRUE) +
    observed_points(with_panels(attr(x, "points"), keys)) +
    facet_panels(keys, scales = "free") +
    ggplot2::labs(
      x = labels[["x"]], y = labels[["y"]], colour = "Curve", fill = "Curve",
      caption = band_caption(level)
    )
}
