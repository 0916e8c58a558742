# The tables, words and plot of a search's answer.

#' @export
tidy.predation_requirement <- function(x, ...) {
  check_tidy_dots(...)
  warn_unconverged(x$unconverged)
  tidy_limits(x$table, ...)
}

#' @export
glance.predation_requirement <- function(x, ...) {
  check_glance_dots(...)
  take_rows(tidy(x), match(x$answer, x$table$amount))
}

format_amount <- function(amount, kind) {
  switch(kind,
    share = format_share(amount),
    constant = format_signif(amount, 7),
    format_count(amount)
  )
}

# With several stages, what each gives.
harvest_text <- function(x) {
  answer <- paste(format_amount(x$answer, x$kind), "a year")
  if (length(x$weights) < 2) {
    return(answer)
  }
  each <- x$answer * x$weights
  if (x$kind == "share") {
    paste(paste(format_share(signif(each, 3)), "of", names(each), collapse = " + "), "a year")
  } else {
    paste0(
      answer, " in all (", paste(format_signif(round(each, 1), 7), names(each), collapse = " + "),
      ")"
    )
  }
}

goal_text <- function(x) {
  objectives <- x[["objectives"]]
  if (!is.null(objectives)) {
    when <- ifelse(objectives$kind == "stays", " up to ", " in ")
    return(paste0(
      "Goal", x[["herd"]], ": ", paste0(objective_words(objectives), when, x$year, collapse = "; "),
      ". The risk of missing ", if (nrow(objectives) > 1) "any of these" else "it", " is at most ",
      format_share(x$risk), "."
    ))
  }
  goal <- "no fewer animals than now"
  if (!is.null(x[["size"]])) goal <- paste("at least", format_count(x$size), "animals")
  paste0(
    "Goal", x[["herd"]], ": ", goal, " (", x$size_name, ") in ", x$year,
    ", with a risk of at most ", format_share(x$risk), "."
  )
}

answer_text <- function(x) {
  answer <- format_amount(x$answer, x$kind)
  lowest <- paste0(": the lowest risk is ", format_sampled_chance(min(x$table$risk)), ".")
  if (x$kind == "years") {
    met <- paste0("The fewest years of ", x$words, " that meet it: ", answer, ".")
    unmet <- paste0("No length of treatment (", x$words, ") meets it")
  } else if (x$kind == "constant") {
    met <- paste0(
      "Of the values that meet it, ", x$words, " = ", answer, " gives the ", x$aim$word, " ",
      aim_words(x), "."
    )
    unmet <- paste("No value of", x$words, "in this range meets it")
  } else {
    met <- paste0("The largest harvest of ", x$words, " that meets it: ", harvest_text(x), ".")
    unmet <- paste("Even with no harvest of", x$words, "it is not met")
    if (which.min(x$table$risk) > 1) unmet <- paste("No harvest of", x$words, "meets it")
  }
  if (is.na(x$answer)) paste0(unmet, lowest) else met
}

aim_words <- function(x) {
  sub("^Y", "y", sub("^H", "h", sub("^C", "c", sub(" a year|, in all", "", x$aim$title))))
}

# What the answer brings and costs, where that is more than the answer itself says.
say_answer_outcomes <- function(x) {
  counts <- x[["counts"]] %||% new_table(term = character())
  row <- take_rows(x$table, match(x$answer, x$table$amount))
  plain <- x$kind == "number" && !any(counts$kind %in% c("tags", "cost"))
  counts <- take_rows(counts, counts$term %in% names(row) & !is.na(x$answer) & !plain)
  if (any(counts$kind != "years") || (x$kind == "constant" && nrow(counts) > 0)) {
    cells <- Map(function(term, kind) {
      format_outcome(row[[term]], row[[paste0(term, ".low")]], row[[paste0(term, ".high")]], kind)
    }, counts$term, counts$kind)
    say_table(list(
      `With that answer` = counts$title,
      `Mean (95% interval)` = trimws(vapply(cells, paste, "", collapse = " "))
    ))
  }
}

# Each objective's own risk, if there are several.
objective_risks <- function(x) {
  objectives <- x[["objectives"]]
  if (NROW(objectives) > 1) {
    risks <- lapply(1 - x$table[objective_terms(objectives)], format_sampled_chance)
    twice <- objectives$term %in% objectives$term[duplicated(objectives$term)]
    kinds <- ifelse(twice, paste0(" (", objectives$kind, ")"), "")
    setNames(risks, paste0("for ", objectives$term, kinds))
  }
}

# Those of which the whole share is taken.
leading_stages <- function(x) {
  if (is.null(x$weights)) x$words else some_of(names(x$weights)[x$weights == max(x$weights)])
}

amount_title <- function(x) {
  switch(x$kind,
    years = paste("Years of", x$words),
    constant = paste("Value of", x$words),
    number = paste0("Animals taken a year (", x$words, ")"),
    share = paste0("Share taken a year (", leading_stages(x), ")")
  )
}

#' @export
print.predation_requirement <- function(x, ...) {
  check_print_dots(...)
  say_warnings(c(x$cautions, x$unconverged, x$unsized))
  say(goal_text(x))
  if (isTRUE(nzchar(x$assumed))) say("Assumed: ", x$assumed, ".")
  say(answer_text(x))
  say_answer_outcomes(x)
  table <- x$table
  short <- any(table[["p.short"]] > 0.005)
  amount <- c(
    years = "Years", number = "Harvest", share = paste("Share of", leading_stages(x)),
    constant = x$words
  )
  aim <- x[["aim"]] %||% if (!is.null(table[["cost"]])) list(term = "cost", title = "Cost")
  sized <- is.null(x[["objectives"]]) || stats::median(table$size) >= 3
  subject <- if (sized && !isTRUE(x[["species"]])) "Size" else x$size_name
  heading <- paste0(subject, " in ", x$year, " (95% interval)")
  say_table(rlang::list2(
    !!amount[[x$kind]] := format_amount(table$amount, x$kind),
    Risk = format_sampled_chance(table$risk), !!!objective_risks(x),
    `Too few to take` = if (short) format_sampled_chance(table$p.short),
    !!!if (!is.null(aim)) setNames(list(format_count(signif(table[[aim$term]], 3))), aim$title),
    !!heading := with_interval(
      table$size, table$size.low, table$size.high, if (sized) format_size else format_fixed
    )
  ), labels = 0, most = 24)
  say_notes(c(if (short) "The risk includes that of having too few animals to take.", x$notes))
  invisible(x)
}

#' @export
plot.predation_requirement <- function(x, ...) {
  check_no_dots(...)
  new_plot(x$table, x = .data$amount, y = .data$risk) +
    reference_line(y = x$risk) +
    (if (!is.na(x$answer)) reference_line(x = x$answer)) +
    ggplot2::geom_line(colour = main_colour, linewidth = 0.8) +
    ggplot2::geom_point(colour = main_colour) +
    switch(x$kind,
      share = ggplot2::scale_x_continuous(labels = format_share),
      constant = NULL,
      year_axis()
    ) +
    ggplot2::scale_y_continuous(labels = format_percent, limits = c(0, 1)) +
    ggplot2::labs(
      x = amount_title(x), y = paste("Risk of missing\nthe goal in", x$year),
      caption = paste(
        strwrap(c(goal_text(x), answer_text(x), sprintf("Assumed: %s.", x$assumed)), 90),
        collapse = "\n"
      )
    ) +
    left_caption() +
    doubt_subtitle(x$unconverged, x$cautions, x$unsized)
}
