# What all results share. A class supplies print(), tidy() and, where a picture helps, plot().

new_result <- function(fields, class) {
  structure(fields, class = c(paste0("predation_", class), "predation_result"))
}

# data.frame() without its cost or its renaming of columns.
new_table <- function(...) {
  columns <- without_nulls(rlang::list2(...))
  sizes <- lengths(columns)
  rows <- if (any(sizes == 0)) 0L else max(sizes, 0L)
  columns[sizes != rows] <- lapply(columns[sizes != rows], rep, length.out = rows)
  list2DF(lapply(columns, unname))
}

without_nulls <- function(x) x[!vapply(x, is.null, logical(1))]

bind_tables <- function(tables) {
  table <- do.call(rbind, unname(tables))
  rownames(table) <- NULL
  table
}

take_rows <- function(table, rows) {
  columns <- lapply(table, function(x) if (is.null(dim(x))) x[rows] else x[rows, , drop = FALSE])
  structure(
    columns,
    class = "data.frame", row.names = .set_row_names(length(seq_len(nrow(table))[rows]))
  )
}

# Adds the columns that `table` lacks, from these `rows` of `other`.
with_columns_from <- function(table, other, rows) {
  added <- setdiff(names(other), names(table))
  new_table(!!!table, !!!take_rows(other[added], rows))
}

#' @export
as.data.frame.predation_result <- function(x, ...) do.call(tidy, c(list(x), table_options(...)))

# data.frame() and write.csv() pass three arguments to every method.
table_options <- function(...) {
  options <- list(...)
  if (!is.null(options[["row.names"]])) stop_input("These tables take no {.arg row.names}.")
  options[!rlang::names2(options) %in% c("row.names", "optional", "stringsAsFactors")]
}

check_table_dots <- function(...) do.call(check_no_dots, table_options(...))

#' @export
plot.predation_result <- function(x, ...) {
  stop_input(c("This result has no plot.", i = "{.fn as.data.frame} gives its numbers."))
}

#' @exportS3Method ggplot2::autoplot
autoplot.predation_result <- function(object, ...) { # nolint: object_name_linter. A method.
  plot(object, ...)
}

# The arguments that broom's clients send to every tidy() method. A table with no limits has no use
# for them, as in broom itself.
# nolint start: object_name_linter. The names are broom's.
tidy_level <- function(level, ..., conf.int = TRUE, conf.level = NULL, exponentiate = FALSE,
                       vcov = NULL, coef_rename = FALSE) {
  check_no_dots(...)
  if (!is.null(vcov)) stop_input("These estimates have their own errors, so take no {.arg vcov}.")
  check_flag(conf.int)
  if (check_flag(exponentiate)) {
    stop_input("These estimates are not logarithms, so {.arg exponentiate} must be FALSE.")
  }
  if (is.null(conf.level)) check_level(level) else check_number(conf.level, 0, 1, open = TRUE)
}

tidy_limits <- function(table, ..., conf.int = TRUE) {
  if (for_model_table(...)) table <- with_one_term(table)
  if (conf.int) table else table[!grepl("\\.(low|high)$", names(table))]
}
# nolint end

for_model_table <- function(...) "coef_rename" %in% ...names()

# modelsummary tells rows apart by `term` alone, so it is made of all that comes before `estimate`.
with_one_term <- function(table) {
  labels <- table[seq_len(match("estimate", names(table), nomatch = 1) - 1)]
  labels <- labels[!names(labels) %in% c("used", "available")]
  telling <- lengths(lapply(labels, unique)) > 1 | names(labels) %in% c("cause", "term", "year")
  term <- group_labels(if (any(telling)) labels[telling] else labels, ": ")
  new_table(term = make.unique(term, " "), !!!table[!names(table) %in% c(names(labels), "term")])
}

check_tidy_dots <- function(..., level = NULL) {
  if (!is.null(level)) check_no_dots(level = level)
  invisible(tidy_level(0.95, ...))
}

# The tidy() method of each result that holds its `table` ready, and has no limits to work out.
tidy_own_table <- function(x, ...) {
  check_tidy_dots(...)
  x$table
}

# For results whose limits need the whole computation: `$again` is the function's name and its
# arguments.
at_level <- function(x, level) {
  if (level == x$level) {
    return(x)
  }
  if (is.null(x$again)) {
    stop_input(
      "This saved result holds only its {interval_name(x$level)}s: run the analysis again."
    )
  }
  suppressMessages(suppressWarnings(
    do.call(x$again$name, c(x$again$arguments, list(level = level))),
    classes = "predation_warning"
  ))
}

#' @export
summary.predation_result <- function(object, ...) {
  check_no_dots(...)
  structure(list(result = object), class = "predation_summary")
}

# The result's own account of itself, with no table cut short.
#' @export
print.predation_summary <- function(x, ...) {
  check_print_dots(...)
  rlang::local_options(predation.rows = 1000)
  print(x$result)
  invisible(x)
}

#' @export
as.data.frame.predation_summary <- function(x, ...) as.data.frame(x$result, ...)

# A result that is one row already is its own summary. Any other without a method gives its size.
#' @export
glance.predation_result <- function(x, ...) {
  check_glance_dots(...)
  table <- tidy(x)
  if (nrow(table) == 1) table else new_table(nobs = nrow(table))
}

as_row <- function(values) new_table(!!!as.list(values))

# For a result that holds kills: a `table` of them, with the columns that the `terms` need. If they
# are estimates, each row varies as its `size` times a Poisson count.
kills_by_group <- function(x, terms) UseMethod("kills_by_group")

#' @export
kills_by_group.default <- function(x, terms) {
  stop_input("{.arg data} must be a data frame, or from {.fn kill_rate} or {.fn cluster_kills}.")
}
