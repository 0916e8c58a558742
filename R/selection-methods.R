#' @export
tidy.predation_selection <- function(x, what = c("index", "tests", "pairs"), level = x$level, ...) {
  level <- tidy_level(level, ...)
  what <- check_choice(what, c("index", "tests", "pairs"))
  if (what != "index") {
    if (!x$counts) stop_input("Tests need counts of kills, and these are not whole numbers.")
    return(if (what == "tests") selection_tests(x) else tidy_limits(ratio_pairs(x, level), ...))
  }
  shares <- cell_shares(x)
  tidy_limits(with_keys(x$keys, x$stratum, new_table(
    class = x$class, used = shares$r, available = shares$p, estimate = x$estimate,
    !!!selection_spread(x, level)[c("conf.low", "conf.high", "std.error")], n.used = x$used,
    n.available = x$available, p.value = if (x$index == "manly" && x$counts) ratio_p_values(x)
  )), ...)
}

# The index's value under no selection, if every stratum has the same one.
neutral_value <- function(x) {
  classes <- unique(classes_present(x))
  switch(x$index,
    chesson = if (length(classes) == 1) 1 / classes,
    manly = ,
    jacobs_q = 1,
    0
  )
}

#' @export
print.predation_selection <- function(x, ...) {
  check_print_dots(...)
  table <- tidy(x)
  neutral <- neutral_value(x)
  say(
    "Prey selection: ", index_names[[x$index]], if (x$depletion) " with depletion",
    if (!is.null(neutral)) paste0(" (", format_signif(neutral, 3), " means no selection)")
  )
  if (nrow(table) > 20 && nrow(x$keys) > 1) print_class_means(x, table) else print_cells(x, table)
  say_notes(c(
    x[["notes"]],
    if (isTRUE(x$estimated)) {
      paste0(
        "Some kills were estimated, so the limits and tests are those of ",
        count_of(round(sum(x$used)), "counted kill"), "."
      )
    },
    if (!x$counts) "The kills are not counts, so there are no intervals or tests.",
    if (is_old_selection(x) && any(sparse_cells(x))) old_limits_note
  ))
  invisible(x)
}

print_cells <- function(x, table) {
  groups <- group_column(table, x$keys)
  say_table(rlang::list2(
    !!!groups,
    Class = table$class, `Share of kills` = format_fixed(table$used),
    `Share of prey` = format_fixed(table$available),
    Index = format_fixed(table$estimate),
    !!interval_name(x$level) := if (!all(is.na(table$conf.low))) {
      format_interval(
        table$conf.low, table$conf.high
      )
    },
    P = if (!is.null(table[["p.value"]])) format_p(table$p.value)
  ), labels = length(groups) + 1)
  if (x$counts && nrow(x$keys) == 1) {
    test <- selection_tests(x)
    cat("\n")
    say(
      "Test of no selection: G = ", format_fixed(test$statistic, 2), ", df = ", test$df, ", P: ",
      format_p(test$p.value)
    )
  }
}

print_class_means <- function(x, table) {
  say("Means over ", count_of(nrow(x$keys), "stratum", "strata"), "; tidy() has each one.")
  over <- function(column, summary) {
    tapply(
      table[[column]], in_order(table$class),
      function(v) if (all(is.na(v))) NA else summary(v[!is.na(v)])
    )
  }
  say_table(list(
    Class = levels(in_order(table$class)), `Share of kills` = format_fixed(over("used", mean)),
    `Share of prey` = format_fixed(over("available", mean)),
    Index = format_fixed(over("estimate", mean)),
    Range = format_interval(over("estimate", min), over("estimate", max))
  ))
}

#' @export
plot.predation_selection <- function(x, what = c("index", "shares"), ...) {
  check_no_dots(...)
  table <- with_panels(tidy(x), x$keys)
  table$class <- in_order(table$class)
  if (check_choice(what, c("index", "shares")) == "shares") {
    return(plot_shares(table))
  }
  stratified <- ncol(x$keys) > 0
  table$position <- if (!stratified) {
    table$class
  } else {
    if (ncol(x$keys) == 1) table[[1]] else table$panel
  }
  neutral <- neutral_value(x)
  new_plot(
    table,
    x = .data$position, y = .data$estimate
  ) +
    (if (!is.null(neutral)) reference_line(y = neutral)) +
    points_and_intervals(table) +
    (if (stratified) ggplot2::facet_wrap("class")) +
    ggplot2::labs(
      x = if (stratified) paste(names(x$keys), collapse = ", ") else "Class",
      y = index_names[[x$index]],
      caption = if (!is.null(neutral)) "Dashed line: no selection"
    )
}

plot_shares <- function(table) {
  means <- lapply(table[c("used", "available")], tapply, table$class, mean, na.rm = TRUE)
  bars <- new_table(
    class = rep(in_order(levels(table$class)), 2), share = unlist(means),
    among = rep(in_order(c("Kills", "Living prey")), lengths(means))
  )
  new_plot(bars, x = .data$class, y = .data$share, fill = .data$among, colours = 2) +
    ggplot2::geom_col(position = "dodge", na.rm = TRUE) +
    ggplot2::labs(
      x = "Class", y = if (nlevels(table$panel) > 1) "Share, averaged over strata" else "Share",
      fill = NULL
    )
}

#' @export
glance.predation_selection <- function(x, ...) {
  check_glance_dots(...)
  new_table(
    index = x$index, strata = nrow(x$keys), classes = length(unique(x$class)), used = sum(x$used)
  )
}
