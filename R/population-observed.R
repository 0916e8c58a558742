# The formulas that tie columns of data to the model. Each is a stream, with:
#
# name, family   the family is a record in population-families.R
# observed       the expression on the left
# y              its values, with a row a year; blank where there is no observation
# arguments      the expressions that C gets. `.known` and `.spread` stand for the next two.
# known          the values of a second argument that is a size made of data alone, `size_name`
# spread_scale   the mean of the prior, if a spread is estimated
# size_known     whether the second argument is data
# doubts         see population-doubts.R

size_arguments <- c("size", "days", "se", "cv")

stream_names <- function(observed) {
  names <- vapply(observed, function(f) expression_name(f[[2]]), "")
  make.unique(ifelse(nzchar(rlang::names2(observed)), rlang::names2(observed), names))
}

read_stream <- function(formula) {
  right <- formula[[3]]
  usages <- lapply(observation_families(), `[[`, "usage")
  family <- rep(names(usages), lengths(usages))
  usages <- unlist(usages, use.names = FALSE)
  written <- sub("\\(.*", "", usages)
  candidates <- which(written == if (is.call(right)) function_name(right) else "")
  if (length(candidates) == 0) {
    stop_input(c(
      "{.code {deparse1(formula)}} names no family of observations.",
      i = "The families are {.fn {unique(written)}}."
    ))
  }
  for (k in candidates) {
    arguments <- match_usage(right, usages[k])
    if (!is.null(arguments)) {
      return(list(family = family[k], y = formula[[2]], arguments = arguments))
    }
  }
  stop_input("{.code {deparse1(right)}} must be written {.or {.code {usages[candidates]}}}.")
}

is_observed <- function(stream) !is.na(stream$y[, 1])

# The second argument, if it is a size that the `columns` give.
known_size <- function(stream, columns) {
  size <- if (isTRUE(names(stream$arguments)[2] %in% size_arguments)) stream$arguments[[2]]
  if (all(all.vars(size) %in% columns)) size
}

prepare_stream <- function(written, name, unit, spec) {
  family <- stream_family(written)
  stream <- list(
    name = name, family = written$family, observed = written$y,
    y = observed_values(written$y, name, family, unit, spec), arguments = written$arguments
  )
  size <- known_size(written, names(unit$data))
  if (!is.null(size)) {
    stream$size_name <- expression_name(size)
    stream$known <- data_numbers(size, unit$data, spec)
    stream$arguments[[2]] <- quote(.known)
  }
  if (family$spread) {
    stream$arguments$spread <- quote(.spread)
    stream$spread_scale <- 1
  }
  stream <- family$prepare(stream, unit, spec)
  stream$size_known <- identical(unname(stream$arguments[2]), list(quote(.known)))
  stream
}

observed_values <- function(expr, name, family, unit, spec) {
  uses <- all.vars(expr)
  if (length(uses) == 0 || !all(uses %in% names(unit$data))) {
    stop_input("The left of each formula in {.arg observed} is data, but {.field {name}} is not.")
  }
  parts <- if (family$several && rlang::is_call(expr, "cbind")) as.list(expr)[-1] else list(expr)
  names(parts) <- if (family$several) vapply(parts, expression_name, "") else name
  y <- t(column_matrix(parts, unit$data, spec))
  y[is.na(unit$rows$row), ] <- NA

  in_any <- function(bad) rowSums(bad, na.rm = TRUE) > 0
  refuse_years(unit, in_any(is.na(y)) & in_any(!is.na(y)), "{.field {name}} is partly blank.")
  refuse_years(unit, in_any(abs(y) > 1e15), "{.field {name}} is too large.")
  if (family$values != "number") {
    refuse_years(unit, in_any(y < 0), "{.field {name}} cannot be negative.")
  }
  if (family$values == "count") {
    refuse_years(
      unit, in_any(y != round(y)), "{.field {name}} must be a count of whole animals.",
      "For an estimate, use {.fn lognormal} or {.fn normal}."
    )
  }
  y
}

# Known sizes become columns of the data, and spreads become their parameters.
with_stream_leaves <- function(unit) {
  for (k in seq_along(unit$streams)) {
    stream <- unit$streams[[k]]
    column <- paste0(".size ", k)
    unit$data[[column]] <- if (!is.null(stream$known)) or_zero(stream$known)
    leaves <- list(.known = as.name(column), .spread = parameter_leaf(unit, spread_term(stream)))
    unit$streams[[k]]$arguments <- lapply(stream$arguments, function(expr) {
      do.call(substitute, list(expr, leaves))
    })
  }
  unit
}

spread_term <- function(stream) sprintf("spread(%s)", stream$name)

# A stream as src/r-population.c has it.
stream_program <- function(stream, rows = TRUE) {
  list(
    family = stream$family, width = ncol(stream$y), arguments = length(stream$arguments),
    size_known = stream$size_known, y = t(stream$y[rows, , drop = FALSE])
  )
}
