# The causes to report, and each record's code: 0 for censored, and one past the last cause for an
# unknown death that is to be shared out.

max_causes <- 50

cause_scheme <- function(labels, causes, pool, unknown, unknown_as) {
  unknown_as <- check_choice(unknown_as, c("keep", "censor", "share"))
  keys <- label_key(labels)
  target <- pooled_labels(labels, pool)
  if (!is.null(causes)) {
    causes <- check_distinct(check_labels(causes, "causes"), "cause")
    target <- causes[match(label_key(target), label_key(causes))]
    target[is.na(target)] <- c(causes[label_key(causes) == "other"], "other")[1]
  }
  set_aside <- unknown_as != "keep" & keys %in% label_key(check_labels(unknown, "unknown"))
  if (unknown_as != "keep" && !any(set_aside)) {
    warn_user(c(
      "No cause is {.or {.val {unknown}}}, so {.arg unknown_as} does nothing.",
      i = "Name the unknown causes in {.arg unknown}. The causes are {some_of(labels, 20)}."
    ))
  }
  names <- unique(c(causes, target[!set_aside]))
  check_cause_names(names)
  share <- unknown_as == "share" && any(set_aside)
  list(
    causes = names, share = share, unknown_as = unknown_as, set_aside = set_aside,
    code = replace(match(target, names), set_aside, if (share) length(names) + 1L else 0L)
  )
}

check_cause_names <- function(names) {
  if (length(names) > max_causes) {
    stop_input(c(
      "There are {length(names)} causes of death, and the limit is {max_causes}.",
      i = "Check the fate column, or name the ones to keep apart in {.arg causes}."
    ), class = "predation_too_large")
  }
  if ("alive" %in% names) stop_input("A cause of death cannot be named {.val alive}.")
}

pooled_labels <- function(labels, pool) {
  if (is.null(pool)) {
    return(labels)
  }
  if (!is.list(pool) || !rlang::is_named(pool)) {
    stop_input(
      "{.arg pool} must be a named list, as in {.code list(predation = c(\"wolf\", \"bear\"))}."
    )
  }
  members <- check_distinct(check_labels(unlist(pool), "pool"), "cause in `pool`")
  absent <- members[!label_key(members) %in% label_key(labels)]
  if (length(absent) > 0) {
    warn_user("{.arg pool} names {.val {absent}}, but the causes are {some_of(labels, 20)}.")
  }
  pooled <- rep(names(pool), lengths(pool))[match(label_key(labels), label_key(members))]
  ifelse(is.na(pooled), labels, pooled)
}

unknown_note <- function(scheme, deaths_by_label) {
  count <- sum(deaths_by_label[scheme$set_aside])
  if (count > 0) {
    paste0(count_of(count, "death"), " of unknown cause: ", switch(scheme$unknown_as,
      censor = "censored, which overstates survival.",
      share = "shared out in proportion to the known causes."
    ))
  }
}

# `deaths` has a row for each cause, then one for unknown deaths, and a column for each `group`.
check_shareable <- function(deaths, group, keys) {
  totals <- rowsum(cbind(colSums(deaths), deaths[nrow(deaths), ]), group)
  stuck <- sort(unique(group))[totals[, 2] > 0 & totals[, 1] == totals[, 2]]
  if (length(stuck) > 0) {
    stop_input(c(
      "No death has a known cause{in_group(keys, stuck[1])}, so the unknown ones cannot be shared.",
      i = "Use {.code unknown_as = \"keep\"}, or fewer groups."
    ))
  }
}

mortality_columns <- c(
  "time", "state", "estimate", "std.error", "conf.low", "conf.high", "n.risk", "period", "days",
  "deaths", "panel"
)

state_names <- function(fit) c("alive", fit$causes)

print_states <- function(table, keys, level, extra = list()) {
  groups <- group_column(table, keys)
  say_table(rlang::list2(
    !!!groups, !!!extra,
    State = table$state, Estimate = format_fixed(table$estimate),
    SE = format_fixed(table$std.error),
    !!interval_name(level) := format_interval(table$conf.low, table$conf.high)
  ), labels = length(groups) + length(extra) + 1, most = 24)
}

plot_states <- function(table, keys, level, x = NULL) {
  table <- with_panels(table, keys)
  table$state <- in_order(table$state)
  new_plot(
    table,
    x = if (is.null(x)) .data$panel else .data[[x]], y = .data$estimate, ymin = .data$conf.low,
    ymax = .data$conf.high
  ) +
    ggplot2::geom_pointrange(colour = main_colour, size = 0.3, na.rm = TRUE) +
    ggplot2::facet_wrap("state", scales = "free_y") +
    ggplot2::labs(
      x = x %||% paste(names(keys), collapse = ", "),
      y = paste0("Share of animals (", interval_name(level), ")")
    )
}
