# What all results share. A class supplies print(), tidy() and, where a picture helps, plot().

new_result <- function(fields, class) {
  structure(fields, class = c(paste0("predation_", class), "predation_result"))
}

# data.frame() without its cost or its renaming of columns.
new_table <- function(...) {
  columns <- Filter(Negate(is.null), rlang::list2(...))
  rows <- if (any(lengths(columns) == 0)) 0 else max(lengths(columns), 0)
  list2DF(
    lapply(columns, function(x) unname(if (length(x) == rows) x else rep(x, length.out = rows)))
  )
}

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

#' @export
as.data.frame.predation_result <- function(x, ...) {
  # data.frame() and write.csv() pass these to every method.
  options <- list(...)
  options <- options[!rlang::names2(options) %in% c("row.names", "optional", "stringsAsFactors")]
  do.call(tidy, c(list(x), options))
}

#' @export
plot.predation_result <- function(x, ...) {
  stop_input(c("This result has no plot.", i = "{.fn as.data.frame} gives its numbers."))
}

#' @exportS3Method ggplot2::autoplot
autoplot.predation_result <- function(object, ...) { # nolint: object_name_linter. A method.
  plot(object, ...)
}
