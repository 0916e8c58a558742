# Writes simulated values into the user's own columns, and joins new rows to a fit's sheet.

# The sheet, with one of the `free` columns of `expr` set in these `rows` so that `expr` has the
# `values`. A formula such as 100 * fawns / does is a straight line in its first column.
solved_sheet <- function(sheet, expr, values, rows, free, spec) {
  at <- function(name, x) {
    data_numbers(expr, replace(take_rows(sheet[all.vars(expr)], rows), name, x), spec)
  }
  for (name in intersect(all.vars(expr), free)) {
    zero <- if (is.name(expr)) 0 else at(name, 0)
    slope <- if (is.name(expr)) 1 else at(name, 1) - zero
    straight <- is.name(expr) || isTRUE(all.equal(at(name, 3), zero + 3 * slope))
    if (straight && all(is.finite(slope) & slope != 0)) {
      solved <- (values - zero) / slope
      whole <- which(abs(solved - round(solved)) < 1e-7)
      sheet[[name]] <- as.double(numbers_from_text(as_days(sheet[[name]]), name))
      sheet[[name]][rows] <- replace(solved, whole, round(solved[whole]))
      return(structure(sheet, solved = name))
    }
  }
  structure(sheet, solved = NULL)
}

# A hunt that is only estimated is reported with its recent CV.
with_hunts <- function(sheet, numbers, plan, settings) {
  spec <- plan$spec
  all <- rep(TRUE, nrow(sheet))
  free <- names(sheet)
  for (label in names(numbers)) {
    hunt <- spec$hunts[[label]]
    error <- hunt[["se"]] %||% hunt[["cv"]]
    cv <- read_hunt(label, plan$unit, spec)$cv[herd_rows(plan$unit, plan$herd)]
    cv <- or_zero(stats::median(utils::tail(cv[cv > 0], recent_years)))
    variance <- log1p(cv^2)
    chances <- random_uniforms(
      settings$n, nrow(sheet) / settings$n, settings$seed, paste("report", plan$named$label, label)
    )
    reported <- numbers[[label]] * exp(variance / 2 + sqrt(variance) * stats::qnorm(c(chances)))
    sheet <- solved_sheet(sheet, spec$removals[[label]], reported, all, free, spec)
    for (name in attr(sheet, "solved")) sheet[[name]] <- round(sheet[[name]])
    free <- setdiff(free, all.vars(spec$removals[[label]]))
    written <- data_numbers(spec$removals[[label]], sheet, spec)
    if (any(abs(written - reported) > 2 + 0.05 * abs(reported))) {
      stop_input(c(
        "The scenario's hunt of {.field {label}} cannot be written as
          {.code {deparse1(spec$removals[[label]])}}.",
        i = "Set that hunt by its column."
      ))
    }
    if (!is.null(error)) {
      errors <- if (is.null(hunt[["se"]])) cv else cv * written
      sheet <- solved_sheet(sheet, error, errors, all, free, spec)
    }
  }
  sheet
}

# What the user's formula has for the size or error that C got as `known`.
written_size <- function(stream, written, known, y) {
  switch(stream$family,
    lognormal = {
      cv <- ifelse(known > 0, sqrt(expm1(known^2)), NA)
      if (is.null(written$arguments[["se"]])) cv else cv * y
    },
    ratio = {
      r <- y / stream$per
      if (is.null(written$arguments[["se"]])) known else stream$per * sqrt(r * (1 + r)^2 / known)
    },
    normal = ifelse(known > 0, known, NA),
    known * (stream[["period"]] %||% 1)
  )
}

# Each of the `observations` is from stream_replicates(). A column of data is blank where no stream
# that uses it was observed.
with_observations <- function(sheet, observations, unit, spec) {
  columns <- names(unit$data)
  yearly <- c(yearly_columns(spec, columns), spec$time, spec$by)
  observed <- unlist(lapply(spec$streams, function(stream) all.vars(stream$y)))
  parts <- do.call(c, unname(Map(
    observation_parts, observations, unit$streams[names(observations)],
    spec$streams[names(observations)], list(columns)
  )))
  taken <- character()
  for (part in parts[order(vapply(parts, function(x) length(all.vars(x$expr)), 0))]) {
    free <- setdiff(columns, c(yearly, if (!is.name(part$expr)) taken))
    # A size is written to a column of its own, if it has one.
    if (part$sized && !all(intersect(all.vars(part$expr), free) %in% observed)) {
      free <- setdiff(free, observed)
    }
    sheet <- solved_sheet(sheet, part$expr, part$values, part$rows, free, spec)
    taken <- c(taken, attr(sheet, "solved"))
  }
  for (part in parts) check_written(part, sheet, spec)

  for (name in setdiff(unlist(lapply(spec$streams, survey_columns, columns, spec)), yearly)) {
    using <- Filter(function(stream) {
      name %in% survey_columns(spec$streams[[stream]], columns, spec)
    }, names(observations))
    rows <- lapply(observations[using], function(x) replace(x$rows, x$rows, !is.na(x$y[, 1])))
    sheet[[name]][!Reduce(`|`, rows, FALSE)] <- NA
  }
  structure(sheet, solved = NULL)
}

# A stream's columns and its size: each `expr`, with its `values` in some `rows`.
observation_parts <- function(observed, stream, written, columns) {
  part <- function(expr, values, sized = FALSE) {
    values <- rep_len(values, nrow(observed$y))
    list(expr = expr, values = values, rows = observed$rows, sized = sized)
  }
  left <- if (rlang::is_call(written$y, "cbind")) as.list(written$y)[-1] else list(written$y)
  parts <- Map(part, left, matrix_columns(observed$y, NULL))
  size <- known_size(written, columns)
  # An error that is a multiple of the observation has no column of its own.
  implied <- if (is.null(stream_family(stream)$effort)) all.vars(written$y)
  if (length(setdiff(all.vars(size), implied)) > 0) {
    values <- written_size(stream, written, observed$known, observed$y[, 1])
    parts <- c(parts, list(part(size, values, TRUE)))
  }
  unname(parts)
}

check_written <- function(part, sheet, spec) {
  written <- data_numbers(part$expr, take_rows(sheet[all.vars(part$expr)], part$rows), spec)
  if (any(abs(written - part$values) > 1e-6 * (1 + abs(part$values)), na.rm = TRUE)) {
    stop_input(c(
      "Simulated values of {.code {deparse1(part$expr)}} cannot be written to the sheet, since its
        columns have other uses too, or are in no straight line with it.",
      i = "Give the fit a column that holds just that."
    ))
  }
}

# The herds' sheets as one, laid out as the fit's own: a row for each survey.
user_sheet <- function(sheets, fit) {
  columns <- names(fit$arguments$data)
  columns <- columns[!is_mark_column(columns)]
  survey <- fit$spec[["survey"]]
  sheet <- Reduce(bind_sheets, sheets)
  sheet <- take_rows(sheet, order(sheet$.sim))
  removed <- sprintf(".removed_%s", unrecorded_stages(sheet))
  sheet[removed] <- lapply(sheet[removed], or_zero)
  extra <- c(removed, grep("^\\.true_", names(sheet), value = TRUE))
  if (is.null(survey)) {
    return(sheet[c(".sim", columns, extra)])
  }
  sheet$.row <- seq_len(nrow(sheet))
  surveys <- lapply(seq_len(most_surveys), function(k) {
    own <- columns[survey_name(columns, k) %in% names(sheet)]
    rows <- setNames(sheet[survey_name(own, k)], own)
    seen <- k == 1 | Reduce(`|`, lapply(rows, Negate(is.na)), FALSE)
    keys <- c(".row", ".sim", fit$spec$time, fit$spec$by, extra)
    rows[c(keys, survey)] <- c(sheet[keys], list(rep(k, nrow(sheet))))
    if (any(seen)) take_rows(rows, seen)
  })
  sheet <- Reduce(bind_sheets, without_nulls(surveys))
  take_rows(sheet, order(sheet$.row))[c(".sim", columns, extra)]
}

# One table above another. A column that either lacks is blank there.
bind_sheets <- function(above, below) {
  list2DF(lapply(setNames(nm = union(names(above), names(below))), function(name) {
    a <- above[[name]] %||% rep(NA, nrow(above))
    b <- below[[name]] %||% rep(NA, nrow(below))
    if (!is_text(a) && !is_text(b)) {
      return(c(as_days(a), as_days(b)))
    }
    text <- c(plain_text(a), plain_text(spelt_as(b, a)))
    if (is.factor(a)) factor(text, union(levels(a), text)) else text
  }))
}
