# What all results share. A class supplies print(), tidy() and, where a picture helps, plot().

new_result <- function(fields, class) {
  structure(fields, class = c(paste0("predation_", class), "predation_result"))
}

# data.frame() without its cost or its renaming of columns.
new_table <- function(...) {
  columns <- Filter(Negate(is.null), rlang::list2(...))
  rows <- if (any(lengths(columns) == 0)) 0 else max(lengths(columns))
  list2DF(lapply(columns, function(x) unname(if (length(x) == rows) x else rep(x, length.out = rows))))
}

bind_tables <- function(tables) {
  table <- do.call(rbind, unname(tables))
  rownames(table) <- NULL
  table
}

take_rows <- function(table, rows) {
  list2DF(lapply(table, `[`, rows), nrow = length(seq_len(nrow(table))[rows]))
}

#' @export
as.data.frame.predation_result <- function(x, ...) {
  # data.frame() and write.csv() pass these to every method.
  passed_on <- function(row.names, optional, stringsAsFactors, ...) tidy(x, ...) # nolint
  passed_on(...)
}

#' @export
plot.predation_result <- function(x, ...) {
  stop_input(c("This result has no plot.", i = "{.fn as.data.frame} gives its numbers."))
}

#' @exportS3Method ggplot2::autoplot
autoplot.predation_result <- function(object, ...) { # nolint: object_name_linter. A method.
  plot(object, ...)
}
