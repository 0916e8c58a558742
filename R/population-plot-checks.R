# Plots by which to check a fitted population model.

plot_priors <- function(unit) {
  values <- reported_parameters(unit)
  table <- bind_tables(lapply(which(unit$parameters$kind != "constant"), function(k) {
    parameter <- take_rows(unit$parameters, k)
    ends <- range(
      prior_function(parameter, "q", c(0.025, 0.975)), central_interval(values[, k], 0.998)
    )
    posterior <- stats::density(
      values[, k],
      from = min(values[, k]), to = max(values[, k]), n = 128
    )
    x <- seq(ends[1], ends[2], length.out = 128)
    new_table(
      term = parameter$term, value = c(x, posterior$x),
      density = c(prior_function(parameter, "d", x), posterior$y),
      curve = rep(c("Before the data (prior)", "After (posterior)"), each = 128)
    )
  }))
  new_plot(table, x = .data$value, y = .data$density, colour = .data$curve, colours = 2) +
    ggplot2::geom_line(linewidth = 0.8) +
    ggplot2::facet_wrap(
      ggplot2::vars(in_order(.data$term)),
      scales = "free", labeller = wrapped_strips()
    ) +
    ggplot2::labs(x = "Value of the parameter", y = "Probability density", colour = NULL) +
    ggplot2::theme(legend.position = "bottom")
}

plot_checks <- function(place, fit, level) {
  table <- observation_table(place$unit, fit$settings$seed, level)
  if (is.null(table)) stop_input("This fit has no observations.")
  keys <- place$unit$keys
  table <- table[group_labels(table[names(keys)]) == group_labels(keys)[place$herd], ]
  inside <- table$conf.low <= table$observed & table$observed <= table$conf.high
  table$place <- factor(ifelse(inside, "Inside", "Outside"), c("Inside", "Outside"))
  table$panel <- in_order(table$stream)
  new_plot(table, x = .data$year, y = .data$observed) +
    ggplot2::geom_linerange(
      ggplot2::aes(ymin = .data$conf.low, ymax = .data$conf.high),
      colour = "grey75", linewidth = 2
    ) +
    ggplot2::geom_point(ggplot2::aes(colour = .data$place)) +
    ggplot2::scale_colour_manual(
      values = c(Inside = main_colour, Outside = accent_colour), guide = "none"
    ) +
    yearly_panels(table$panel) +
    ggplot2::labs(
      x = "Year", y = "Observed value",
      caption = paste0("Bars: where the model puts ", format_share(level), " of such observations")
    )
}

plot_traces <- function(unit, chains) {
  values <- reported_parameters(unit)[, unit$parameters$kind != "constant", drop = FALSE]
  each <- nrow(values) / chains
  table <- new_table(
    value = as.vector(values), draw = seq_len(each),
    chain = factor(rep(seq_len(chains), each = each)),
    term = in_order(rep(colnames(values), each = nrow(values)))
  )
  new_plot(table, x = .data$draw, y = .data$value, colour = .data$chain, colours = chains) +
    ggplot2::geom_line(linewidth = 0.2, alpha = 0.7) +
    ggplot2::facet_wrap("term", scales = "free_y", labeller = wrapped_strips()) +
    ggplot2::labs(x = "Draw", y = "Value of the parameter", colour = "Chain")
}
