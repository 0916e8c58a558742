#' @rdname simulate_collars
#' @param stage Character. The stages to study; all by default.
#' @param collars Whole numbers: the sizes of study to try, in animals of each stage.
#' @param n Integer. The number of studies of each size.
#' @export
collar_precision <- function(rates, stage = NULL, collars = c(20, 50, 100, 200), capture_days = 1,
                             loss = 0, n = 500, seed = NULL, level = 0.95) {
  mortality <- stage_mortalities(rates)
  stages <- check_choice(stage %||% rownames(mortality), rownames(mortality), TRUE, "stage")
  collars <- sort(unique(vapply(check_numbers(collars), check_count, 1L, min = 2, arg = "collars")))
  n <- check_count(n, min = 2)
  level <- check_level(level)
  seed <- resolve_seed(seed)
  designs <- expand.grid(collars = collars, stage = stages, stringsAsFactors = FALSE)
  tables <- list()
  for_each_chunk(nrow(designs), 1, function(first, count) {
    design <- designs[first + 1, ]
    sheet <- simulate_collars(
      rates, setNames(as.double(n) * design$collars, design$stage),
      capture_days = capture_days, loss = loss, seed = seed
    )
    shares <- setNames(mortality[design$stage, ], colnames(mortality))
    cbind(design[2:1], study_precision(sheet, n, shares[shares > 0], level), row.names = NULL)
  }, function(table, rows) tables[[rows]] <<- table)
  new_result(
    list(table = bind_tables(tables), n = n, level = level, seed = seed), "collar_precision"
  )
}

# The studies are fitted together, as the groups of one sheet.
study_precision <- function(sheet, n, shares, level) {
  sheet$study <- rep_len(seq_len(n), nrow(sheet))
  # Small studies have gaps and collapses, and what those cost is part of the answer.
  fit <- suppressMessages(suppressWarnings(classes = "predation_warning", cause_mortality(
    collar(
      sheet$captured, sheet$last_seen, factor(sheet$fate, c("alive", names(shares))), "alive"
    ) ~ study,
    sheet,
    level = level
  )))
  table <- final_states(fit)$table
  # Nobody is at risk on the day of capture, so a study sees 364 days of the 365.
  dead <- 1 - (1 - sum(shares))^(364 / 365)
  truth <- c(1 - dead, dead * shares / sum(shares))
  by_state <- function(x) matrix(x, length(truth))
  new_table(
    state = state_names(fit), truth = truth, mean = rowMeans(by_state(table$estimate)),
    sd = apply(by_state(table$estimate), 1, stats::sd),
    width = rowMeans(by_state(table$conf.high - table$conf.low)),
    coverage = rowMeans(by_state(table$conf.low <= truth & truth <= table$conf.high))
  )
}

#' @export
tidy.predation_collar_precision <- tidy_own_table

#' @export
print.predation_collar_precision <- function(x, ...) {
  check_print_dots(...)
  table <- x$table
  say(
    "Precision of a one-year study, from ", count_of(x$n, "simulated study", "simulated studies"),
    " of each size"
  )
  say_table(c(group_column(table, table[c("stage", "collars")]), list(
    State = table$state, Truth = format_fixed(table$truth), SD = format_fixed(table$sd),
    `Interval width` = format_fixed(table$width), Coverage = format_percent(table$coverage, 1)
  )), labels = 2, most = 24)
  invisible(x)
}

#' @export
plot.predation_collar_precision <- function(x, ...) {
  check_no_dots(...)
  table <- x$table
  new_plot(
    table,
    x = .data$collars, y = .data$width, colour = in_order(.data$state)
  ) +
    cause_scale(table$state, "colour") +
    (if (length(unique(table$collars)) > 1) ggplot2::geom_line()) +
    ggplot2::geom_point() +
    ggplot2::facet_wrap(~ in_order(stage)) +
    ggplot2::expand_limits(y = 0) +
    ggplot2::labs(
      x = "Animals collared", y = paste("Width of the", interval_name(x$level)), colour = NULL
    )
}
