# The table of years that a population model is fitted to.

# Returns `data`, the names of its `time` and `by` columns, and each row's `herd` among the `keys`.
yearly_table <- function(data, time, by, links = NULL, survey = rlang::quo(NULL),
                         frame = parent.frame()) {
  check_given(data, "data")
  force(data)
  open_sheet(frame)
  results <- c("predation_annual", "predation_kill_rate", "predation_marked")
  if (inherits(data, results)) data <- list(data)
  joined <- is.list(data) && !is.object(data) && any(vapply(data, is.list, logical(1)))
  tables <- Filter(is.data.frame, if (joined) data else list(data))
  repeat_doubts(lapply(tables, attributes))
  if (joined) {
    herds <- column_name(by, NULL, "by")
    data <- join_annual(with_mark_sheets(with_kill_sheets(data, links, herds), herds), herds)
  }
  copied <- attr(data, "copied")
  origin <- attr(data, "origin")
  data <- field_table(data, arg = "data", frame = frame)
  time <- column_name(time, data, "time") %||%
    stop_input("{.arg time} must name the column of years, not be NULL.")
  by <- column_name(by, data, "by")
  data[[time]] <- read_years(data[[time]], time)
  if (isTRUE(by %in% population_columns)) {
    inform_user("Results have their own {.field {by}}, so there the herds are {.field {by}.herd}.")
  }

  herds <- find_groups(data[by], seq_len(nrow(data)))
  if (nrow(herds$keys) > most_herds) {
    stop_input(
      "This takes up to {most_herds} herds, not {nrow(herds$keys)}.", "predation_too_large"
    )
  }
  if (!is.null(by)) data[[by]] <- herds$keys[[by]][herds$index]
  names(herds$keys) <- paste0(by, ".herd"[by %in% population_columns])
  table <- list(
    data = data, time = time, by = by, herd = herds$index, keys = herds$keys, copied = copied,
    origin = origin, survey = column_name(survey, data, "survey"), joined = joined
  )
  check_years(table)
  doubt_split_herds(table)
  table
}

# The table with only the columns that the model uses, each read for its part in the model.
model_table <- function(table, spec) {
  covariates <- effect_variables(spec)
  streams <- lapply(unname(spec$streams), function(stream) c(stream$y, stream$arguments))
  used <- c(
    cycle_terms(spec$model), spec$derived, covariates, do.call(c, streams),
    removal_expressions(spec)
  )
  keys <- unique(c(table$time, table$by, table[["survey"]]))
  own <- table$data[setdiff(intersect(names(table$data), all.vars(as.expression(used))), keys)]
  typed <- !is_mark_column(names(own))
  own[typed] <- read_covariates_of(read_columns(own[typed], used), covariates)
  table$data <- list2DF(c(table$data[keys], own))
  # Text among numbers is named here, while the rows are still the user's.
  sizes <- lapply(spec$streams, known_size, names(own))
  parts <- lapply(unname(spec$streams), function(x) {
    if (rlang::is_call(x$y, "cbind")) as.list(x$y)[-1] else x$y
  })
  for (name in as.character(Filter(is.name, c(removal_expressions(spec), unlist(parts), sizes)))) {
    if (is_text(own[[name]])) numbers_from_text(own[[name]], name)
  }
  table$switches <- find_switches(table, covariates, spec)
  for (name in names(spec$streams)) doubt_blank_counts(spec$streams[[name]], name, table, spec)
  doubt_joined(table, spec)
  table
}

# Where there were collars, or animals classified, a blank may be a zero.
doubt_blank_counts <- function(stream, name, table, spec) {
  family <- stream_family(stream)
  size <- if (!is.null(family$effort) && !family$several) known_size(stream, names(table$data))
  if (!is.null(size) && all(all.vars(stream$y) %in% names(table$data))) {
    values <- lapply(list(stream$y, size), data_numbers, table$data, spec)
    doubt_blanks(values[[1]], name, values[[2]] > 0)
  }
}

# Those of the tables of a fit and its forecasts.
population_columns <- c(
  "year", "term", "estimate", "std.error", "conf.low", "conf.high", "scenario", "size", "growth",
  "n", "stream", "side", "observed", "covariate", "change", "before", "after", "probability",
  "column", "code", "text", "nobs", "first", "last", "path", "difference", "removed", "converged",
  "divergent", "rhat", "ess", "panel", "stages", "blank", "share"
)

# A column named bare or in quotes, or by a variable that holds its name.
column_name <- function(quo, data, arg) {
  if (rlang::quo_is_null(quo)) {
    return(NULL)
  }
  expr <- rlang::quo_get_expr(quo)
  name <- if (is.name(expr)) as.character(expr)
  if (!isTRUE(name %in% names(data))) {
    value <- or_null(list(rlang::eval_tidy(quo)))
    if (identical(value, list(NULL))) {
      return(NULL)
    }
    if (rlang::is_string(value[[1]])) name <- value[[1]]
  }
  found <- c(intersect(name, names(data)), names(data)[fold_case(names(data)) %in% fold_case(name)])
  if (is.null(name) || (!is.null(data) && length(found) == 0)) {
    stop_input(c(
      "{.arg {arg}} must name a column of {.arg data}, and {.code {rlang::as_label(quo)}} does
        not.",
      i = if (!is.null(data)) {
        "The columns are {some_of(names(data)[!is_mark_column(names(data))], 20)}."
      }
    ))
  }
  c(found, name)[1]
}

check_years <- function(table) {
  years <- table$data[[table$time]]
  cell <- paste(table$herd, years, if (!is.null(table$survey)) table$data[[table$survey]])
  for (row in utils::head(which(duplicated(cell)), 1)) {
    stop_input(c(
      "The year {years[row]} appears twice{in_group(table$keys, table$herd[row])}, in
        {rows_text(which(cell == cell[row]))}.",
      i = if (is.null(table$by)) {
        "If the rows are of several herds, name their column in {.arg by}."
      } else if (length(table$copied) > 0) {
        "The sheet with {some_of(table$copied, 3)} has no column called {.field {table$by}}."
      },
      i = if (is.null(table$survey)) {
        "If they are several surveys, name the column that tells them apart in {.arg survey}."
      } else {
        "Each of a year's rows needs its own {.field {table$survey}}."
      }
    ))
  }
  span <- tapply(years, table$herd, function(x) diff(range(x)) + 1)
  for (herd in utils::head(which(span > most_fitted_years), 1)) {
    stop_input(c(
      "The years{in_group(table$keys, herd)} run from {min(years[table$herd == herd])} to
        {max(years[table$herd == herd])}, and the limit is {most_fitted_years}.",
      i = "Is one of them mistyped?"
    ), "predation_too_large")
  }
}

# The rows of some herds, in order, with one for every missing year. A missing year repeats the
# values of the year before; `row` is NA for it, and otherwise the user's row number.
herd_years <- function(table, herds) {
  years <- table$data[[table$time]]
  pieces <- lapply(seq_along(herds), function(k) {
    own <- which(table$herd == herds[k])
    own <- own[order(years[own])]
    year <- seq(years[own[1]], years[own[length(own)]])
    new_table(
      herd = k, year = as.integer(year), row = own[match(year, years[own])],
      source = own[findInterval(year, years[own])]
    )
  })
  rows <- bind_tables(pieces)
  data <- take_rows(table$data, rows$source)
  data[[table$time]] <- rows$year
  list(
    rows = rows[c("herd", "year", "row")], data = data, keys = take_rows(table$keys, herds),
    joined = table$joined
  )
}

# "row 3 (2004 in north)", for messages.
years_text <- function(unit, at) {
  rows <- take_rows(unit$rows, at)
  where <- paste0(rows$year, in_group(unit$keys, rows$herd))
  if (isTRUE(unit[["joined"]]) || all(is.na(rows$row))) {
    return(some_of(where, 4))
  }
  written <- !is.na(rows$row)
  paste0(
    rows_text(rows$row[written]), " (", some_of(where[written], 4), ")",
    if (!all(written)) paste0(" and, with no row, ", some_of(where[!written], 4))
  )
}

refuse_years <- function(unit, bad, problem, advice = NULL, .envir = parent.frame()) {
  bad <- which(bad)
  if (length(bad) > 0) {
    stop_input(
      c(problem, bullets(paste0("See ", years_text(unit, bad), "."), "x"), i = advice),
      .envir = .envir
    )
  }
}

# The values of an expression in the columns, a number a row.
data_numbers <- function(expr, data, spec) {
  values <- as_days(column_values(expr, data, data_scope(data, spec)))
  values <- numbers_from_text(values, expression_name(expr))
  if (!is.numeric(values) && !is.logical(values)) {
    stop_input("{.code {expression_name(expr)}} must hold numbers, not {describe(values)}.")
  }
  as.double(values)
}

function_scope <- function(spec) formula_scope(functions = spec$functions)

# As that, with a lag() that goes by each row's herd and year. Before a herd's first year, a
# covariate was as in that year. Data that are `steady` stand for any number of like years. A
# forecast's data may have many a `.path` in place of herds.
data_scope <- function(data, spec) {
  lag <- function(x, k = 1, default = NULL, n = k) {
    n <- check_count(n, 0, most_fitted_years, "lag")
    if (isTRUE(attr(data, "steady")) || length(x) != nrow(data)) {
      return(x)
    }
    herd <- data[[".path"]] %||%
      if (is.null(spec$by)) rep(1L, length(x)) else sorted_codes(data[[spec$by]])
    year <- data[[spec$time]]
    sorted <- order(herd, year)
    first <- year[sorted][match(herd, herd[sorted])]
    wanted <- pmax(year - n, first)
    place <- function(at) (herd - 1) * (max(year - first) + 1) + at - first
    values <- x[sorted[findInterval(place(wanted), place(year)[sorted])]]
    if (is.null(default)) values else replace(values, year - n < first, default)
  }
  own <- spec$functions[["lag"]]
  formula_scope(functions = replace(as.list(spec$functions), "lag", list(own %||% lag)))
}

# lag(), whichever package it was asked of.
plain_lags <- function(expr) {
  if (!is.call(expr) || !"lag" %in% all.names(expr)) {
    return(expr)
  }
  if (rlang::is_call(expr, "lag")) expr[[1]] <- quote(lag)
  map_operands(expr, plain_lags)
}
