simulation_parts <- c("rates", "elements", "causes", "lambda")

#' @export
tidy.predation_life_stage <- function(x, what = "rates", level = x$level, ...) {
  level <- tidy_level(level, ...)
  what <- check_choice(what, simulation_parts)
  if (what != "lambda") {
    return(x[[what]])
  }
  x$growth[c("conf.low", "conf.high")] <- central_interval(x$lambda, level)
  tidy_limits(with_p_columns(x$growth), ...)
}

# Chances are named as a forecast's are. Results keep their released `prob.` columns too.
with_p_columns <- function(table) {
  table$p.decline <- table$prob.decline
  table$p.higher <- table[["prob.better"]]
  table
}

#' @export
glance.predation_life_stage <- function(x, ...) {
  check_glance_dots(...)
  with_p_columns(x$growth)
}

#' @export
as.data.frame.predation_life_stage <- function(x, ...) {
  check_table_dots(...)
  kept <- seq_len(if (length(x$draws) > 0) ncol(x$draws[[1]]) else 0)
  draws <- lapply(kept, function(k) unlist(lapply(x$draws, function(chunk) chunk[, k])))
  list2DF(c(setNames(draws, x$rates$name[kept]), list(lambda = x$lambda)))
}

#' @export
print.predation_life_stage <- function(x, ...) {
  check_print_dots(...)
  growth <- x$growth
  say("Life-stage simulation: ", count_of(length(x$lambda), "draw"))
  if (!is.null(x$scenario)) say("Scenario: ", x$scenario)
  say(
    "Lambda at the mean rates: ", format_fixed(growth$lambda), " (", growth_in_words(growth$lambda),
    ")"
  )
  say(
    "Over the draws: mean ", format_fixed(growth$mean), ", ", interval_name(x$level), " ",
    format_interval(growth$conf.low, growth$conf.high)
  )
  say("Chance of long-run decline (lambda under 1): ", format_chance(growth$prob.decline))
  influence <- function(table, header, names) {
    rank <- order(-table$r.squared)
    say_table(setNames(list(
      names[rank], format_fixed(table$elasticity[rank]), format_fixed(table$elasticity.sd[rank]),
      format_fixed(table$r.squared[rank], 2)
    ), c(header, "Elasticity", "SD", "R2")), most = 10)
  }
  varying <- x$rates[!x$rates$derived & !x$rates$sd %in% 0, ]
  if (nrow(varying) > 0) influence(varying, "Rate", varying$name)
  if (nrow(x$causes) > 0) influence(x$causes, "Cause", x$causes$cause)
  say_notes(c(x$notes, certainty_note(x)))
  invisible(x)
}

certainty_note <- function(x) {
  if (isTRUE(x$certain)) {
    "No rate has an SD, so the intervals and chances show no uncertainty at all."
  }
}

lambda_axis <- "Growth factor (lambda)"

#' @export
plot.predation_life_stage <- function(x, what = "lambda", ...) {
  check_no_dots(...)
  what <- check_choice(what, simulation_parts)
  if (what != "lambda") {
    return(plot_elasticities(cbind(x[[what]], scenario = rep("", nrow(x[[what]]))), what))
  }
  plot_lambda_draws(list(x$lambda)) + ggplot2::labs(subtitle = x$scenario)
}

# Binned here, so that the plot does not carry a million draws.
plot_lambda_draws <- function(draws) {
  limits <- range(unlist(lapply(draws, range, na.rm = TRUE)))
  width <- max(diff(limits) / 60, 1e-4)
  bins <- bind_tables(lapply(seq_along(draws), function(k) {
    bin <- floor((draws[[k]][!is.na(draws[[k]])] - 1) / width)
    counts <- tabulate(bin - min(bin) + 1)
    new_table(
      scenario = names(draws)[k], lambda = 1 + (min(bin) + seq_along(counts) - 0.5) * width,
      share = counts / length(bin)
    )
  }))
  bins$trend <- factor(bins$lambda < 1, c(FALSE, TRUE), c("Growing", "Declining"))
  new_plot(bins, x = .data$lambda, y = .data$share, fill = .data$trend) +
    ggplot2::geom_col(width = width) +
    ggplot2::scale_fill_manual(values = c(Growing = main_colour, Declining = accent_colour)) +
    reference_line(x = 1) +
    (if (!is.null(names(draws))) {
      ggplot2::facet_wrap(
        ~ in_order(scenario),
        ncol = 1 + (length(draws) > 3)
      )
    }) +
    ggplot2::labs(x = lambda_axis, y = "Share of draws", fill = NULL)
}

plot_elasticities <- function(table, what) {
  if (nrow(table) == 0) {
    stop_input(c(
      "There are no {what} to plot.",
      i = "Causes come from the {.field cause} column of the rates."
    ))
  }
  table$term <- switch(what,
    rates = table$name,
    causes = table$cause,
    elements = paste(table$from, "to", table$to)
  )
  size <- sort(tapply(abs(table$elasticity), table$term, max), decreasing = TRUE)
  shown <- utils::head(names(size)[size > 0], 25)
  table <- table[table$term %in% shown, ]
  scenarios <- unique(table$scenario)
  new_plot(
    table,
    x = .data$elasticity, y = factor(.data$term, rev(shown)),
    colour = factor(.data$scenario, rev(scenarios)),
    xmin = .data$elasticity - .data$elasticity.sd, xmax = .data$elasticity + .data$elasticity.sd
  ) +
    reference_line(x = 0) +
    ggplot2::geom_pointrange(
      position = ggplot2::position_dodge(0.7), size = 0.3, show.legend = length(scenarios) > 1,
      na.rm = TRUE
    ) +
    ggplot2::scale_colour_manual(values = safe_palette(length(scenarios)), limits = scenarios) +
    ggplot2::labs(
      x = "Elasticity of lambda (mean, and one SD each side)", colour = NULL,
      y = c(rates = "Vital rate", causes = "Cause of death", elements = "Matrix element")[[what]],
      caption = if (length(shown) < length(size)) "Largest non-zero elasticities only"
    )
}
