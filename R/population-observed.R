# The formulas that tie columns of data to the model. Each is a stream, with:
#
# name, family   the family is a record in population-families.R
# observed       the expression on the left
# y              its values, with a row a year; blank where there is no observation
# arguments      the expressions that C gets. `.known` and `.spread` stand for the next two.
# known          the values of a second argument that is a size made of data alone, `size_name`
# spread_scale   the mean of the prior, if a spread is estimated
# size_known     whether the second argument is data
# survey_of      see population-surveys.R
# per            of a ratio, the females that it is for
# doubts         see population-doubts.R

size_arguments <- c("size", "days", "se", "cv")

# Returns the `streams`, and for each the place of the `formula` that it came from.
read_streams <- function(observed, columns) {
  parts <- Map(function(formula, given) {
    stream <- read_stream(with_ranges(formula))
    family <- stream_family(stream)
    if (family$marks) {
      return(mark_streams(stream, columns))
    }
    if (rlang::is_call(stream$y, "cbind") && !family$several) {
      return(column_streams(stream))
    }
    setNames(list(stream), if (nzchar(given)) given else expression_name(formula[[2]]))
  }, observed, rlang::names2(observed))
  streams <- do.call(c, unname(parts))
  list(
    streams = setNames(streams, make.unique(names(streams))),
    formula = rep(seq_along(parts), lengths(parts))
  )
}

# Among the columns or the weights of a composition, age1:age3 is age1, age2, age3.
with_ranges <- function(expr) {
  if (!is.call(expr) || !":" %in% all.names(expr)) {
    return(expr)
  }
  listing <- rlang::is_call(expr, c("cbind", "multinomial", "dirichlet_multinomial"))
  parts <- lapply(as.list(expr)[-1], function(part) {
    (if (listing) name_range(part)) %||% list(with_ranges(part))
  })
  as.call(c(expr[[1]], do.call(c, parts)))
}

name_range <- function(expr) {
  ends <- if (rlang::is_call(expr, ":", n = 2)) vapply(expr[-1], expression_name, "")
  stem <- unique(sub("[0-9]{1,3}$", "", ends))
  if (length(stem) == 1 && nzchar(stem) && !stem %in% ends) {
    numbers <- as.integer(substring(ends, nchar(stem) + 1))
    lapply(paste0(stem, seq(numbers[1], numbers[2])), as.name)
  }
}

# cbind(a, b) ~ binomial(p, cbind(m, n)) is a ~ binomial(p, m) and b ~ binomial(p, n).
column_streams <- function(stream) {
  columns <- as.list(stream$y)[-1]
  listed <- Filter(function(expr) rlang::is_call(expr, "cbind"), stream$arguments)
  if (length(listed) == 0 || any(lengths(listed) != length(stream$y))) {
    stop_input(c(
      "{.code {deparse1(stream$y)}} is {length(columns)} column{?s}, so its family needs a
        {.fn cbind} of as many.",
      i = "For the classes of one sample, use {.fn multinomial}."
    ))
  }
  streams <- lapply(seq_along(columns), function(k) {
    stream$y <- columns[[k]]
    stream$arguments[names(listed)] <- lapply(listed, `[[`, k + 1)
    stream
  })
  setNames(streams, vapply(columns, expression_name, ""))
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
      stream <- list(family = family[k], y = formula[[2]], arguments = arguments)
      return(stream_family(stream)$rewrite(stream))
    }
  }
  stop_input("{.code {deparse1(right)}} must be written {.or {.code {usages[candidates]}}}.")
}

is_observed <- function(stream) !is.na(stream$y[, 1])

is_of_marks <- function(stream) stream_family(stream)$marks

# What the user calls each stream: one name holds all its surveys, or all its ages.
stream_sources <- function(spec) {
  source <- function(stream, name) stream[["marks"]] %||% stream[["survey_of"]] %||% name
  unlist(Map(source, spec$streams, names(spec$streams)), use.names = FALSE)
}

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
  stream$survey_of <- written[["survey_of"]]
  stream$per <- written[["per"]]
  if (!is.null(stream[["per"]])) check_ratio(stream, written, unit)
  stream$y[which(as.logical(written[["skip"]])[unit$rows$row]), ] <- NA
  back <- vapply(written$arguments, function(expr) {
    years_looked_back(written_out(expr, spec$derived), spec)
  }, 0)
  early <- is_observed(stream) & sequence(tabulate(unit$rows$herd)) <= max(back)
  stream$y[early, ] <- NA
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
  stream$doubts <- rbind(stream$doubts, row_doubts(
    "left_out", unit, early, name, "is left out in", ", since it is of a year before the first."
  ))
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
  refuse_years(
    unit, in_any(is.na(y)) & in_any(!is.na(y)), "{.field {name}} is partly blank.",
    "Write 0 for a class of which none were seen. If it was not classified, give that survey's other
      classes columns and a formula of their own."
  )
  refuse_years(unit, in_any(abs(y) > 1e15), "{.field {name}} is too large.")
  if (family$values != "number") {
    refuse_years(unit, in_any(y < 0), "{.field {name}} cannot be negative.")
  }
  if (family$values == "count") {
    refuse_years(
      unit, in_any(y != round(y)), "{.field {name}} must be a count of whole animals.",
      "For an estimate, use {.fn lognormal} or {.fn normal}; for a ratio, {.fn ratio}."
    )
  }
  y
}

# Known sizes become columns of the data, and spreads become their parameters.
with_stream_leaves <- function(unit) {
  for (k in seq_along(unit$streams)) {
    stream <- unit$streams[[k]]
    column <- size_column(k)
    unit$data[[column]] <- if (!is.null(stream$known)) or_zero(stream$known)
    leaves <- list(.known = as.name(column), .spread = parameter_leaf(unit, spread_term(stream)))
    unit$streams[[k]]$arguments <- lapply(stream$arguments, function(expr) {
      do.call(substitute, list(expr, leaves))
    })
  }
  unit
}

# A year's surveys share their spread.
spread_term <- function(stream) sprintf("spread(%s)", stream[["survey_of"]] %||% stream$name)

# A stream as src/r-population.c has it.
stream_program <- function(stream, rows = TRUE) {
  y <- stream$y[rows, , drop = FALSE]
  count <- length(stream$arguments)
  list(
    family = stream$family, width = ncol(y), arguments = count, size_known = stream$size_known,
    y = t(y), tally = if (is_of_marks(stream)) mark_tallies(y, count)
  )
}

# Where a unit's data hold the known size or error of its `k`th stream.
size_column <- function(k) paste0(".size ", k)
