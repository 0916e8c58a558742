# Prints and plots that both estimators share.

print_states <- function(table, keys, level, extra = list()) {
  groups <- group_column(table, keys)
  say_table(rlang::list2(
    !!!groups, !!!extra,
    State = table$state, Estimate = format_fixed(table$estimate),
    SE = format_fixed(table$std.error),
    !!interval_name(level) := format_interval(table$conf.low, table$conf.high),
    `At risk` = if (!is.null(table[["n.risk"]])) ifelse(table$state == "alive", table$n.risk, "")
  ), labels = length(groups) + length(extra) + 1, most = 24)
}

plot_states <- function(table, keys, level, x = NULL) {
  table <- with_panels(table, keys)
  table$state <- in_order(table$state)
  # A number, such as a year, gets an axis of its own, whose labels cannot crowd.
  numbered <- ncol(keys) == 1 && is.numeric(table[[names(keys)]]) && nlevels(table$panel) > 4
  if (numbered) x <- names(keys)
  part <- any(table[["part.year"]])
  new_plot(
    table,
    x = if (is.null(x)) .data$panel else .data[[x]], y = .data$estimate, ymin = .data$conf.low,
    ymax = .data$conf.high
  ) +
    ggplot2::geom_pointrange(
      colour = main_colour, size = 0.3, na.rm = TRUE, fill = "white",
      shape = if (part) ifelse(table$part.year, 21, 19) else 19
    ) +
    ggplot2::facet_wrap("state", scales = "free_y") +
    (if (numbered) ggplot2::scale_x_continuous(breaks = whole_breaks)) +
    (if (is.null(x) && nlevels(table$panel) > 4) {
      ggplot2::guides(
        x = ggplot2::guide_axis(angle = 90)
      )
    }) +
    ggplot2::labs(
      x = x %||% paste(names(keys), collapse = ", "),
      y = paste0("Share of the animals (", interval_name(level), ")"),
      caption = if (part) "Open points: watched for only part of the year"
    )
}

# Past eight, colours cannot be told apart, so the least causes are drawn as one. `table` has the
# same causes, in order, at every point.
pool_least_causes <- function(table, causes) {
  if (length(causes) <= length(safe_colours)) {
    return(table)
  }
  shares <- matrix(table$estimate, length(causes))
  kept <- sort(order(-rowSums(shares, na.rm = TRUE))[seq_len(length(safe_colours) - 1)])
  rest <- table[table$state == causes[1], ]
  rest$estimate <- colSums(shares[-kept, , drop = FALSE])
  rest$state <- paste(length(causes) - length(kept), "lesser causes")
  table$state <- as.character(table$state)
  rbind(table[table$state %in% causes[kept], ], rest)
}

# A cause has one colour in every plot. The common ones have their own; any other's comes from its
# name, and moves on only if that colour is taken.
cause_colours <- function(causes) {
  usual <- c(
    blue = "wol(f|ves)", vermilion = "bear|grizzly", orange = "coyote",
    green = "hunt|harvest|human|shot",
    purple = "cougar|puma|lion|lynx", sky = "^other", black = "unknown", yellow = "starv|malnutri"
  )
  keys <- fold_case(causes)
  common <- vapply(keys, function(key) match(TRUE, vapply(usual, grepl, TRUE, key)), 1L)
  wanted <- match(names(usual)[common], names(safe_colours))
  wanted[is.na(common)] <- vapply(
    keys[is.na(common)], function(key) sum(as.integer(charToRaw(key))), 0
  )
  chosen <- integer(length(causes))
  for (k in order(is.na(common), keys, method = "radix")) {
    places <- (wanted[k] + seq_along(safe_colours) - 2) %% length(safe_colours) + 1
    chosen[k] <- c(setdiff(places, chosen), places)[1]
  }
  setNames(safe_colours[chosen], causes)
}

cause_scale <- function(states, aesthetic) {
  if (length(states) > 0) {
    causes <- levels(in_order(states))
    colours <- c(cause_colours(setdiff(causes, "alive")), alive = "grey55")[causes]
    ggplot2::scale_discrete_manual(aesthetic, values = colours)
  }
}
