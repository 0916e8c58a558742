# Several surveys in a year. The sheet has a row a survey, and the model a row a year, in which each
# later survey has its own columns and its own copy of the stream.
#
# A copy has the stream that it is `survey_of`, and each has the rows of the table to `skip`.

most_surveys <- 50

survey_name <- function(name, survey) {
  if (survey == 1) name else sprintf("%s (survey %d)", name, survey)
}

# Returns the `table` with a row a year, and the `spec` with a stream a survey.
with_surveys <- function(table, spec) {
  cell <- as.integer(in_order(paste(table$herd, table$data[[table$time]])))
  if (!anyDuplicated(cell)) {
    return(list(table = table, spec = spec))
  }
  survey <- stats::ave(cell, cell, FUN = seq_along)
  if (max(survey) > most_surveys) {
    stop_input(c(
      "A year may have {most_surveys} surveys, and that of {rows_text(which.max(survey))} has
        {max(survey)}.",
      i = "If the rows are groups of animals, add them up for each survey."
    ), "predation_too_large")
  }
  long <- table$data
  first <- which(survey == 1)
  wide <- take_rows(long, first)
  for (name in yearly_columns(spec, names(long))) wide[[name]] <- one_a_year(long, name, cell)

  streams <- list()
  for (name in names(spec$streams)) {
    stream <- spec$streams[[name]]
    columns <- survey_columns(stream, names(long), spec)
    fresh <- fresh_rows(long[intersect(all.vars(stream$y), columns)], cell)
    spec$repeated <- c(spec[["repeated"]], name[attr(fresh, "repeated")])
    for (k in sort(unique(c(survey[fresh], 1[!any(fresh)])))) {
      at <- which(survey == k)[match(cell[first], cell[survey == k])]
      if (k > 1) wide[survey_name(columns, k)] <- take_rows(long[columns], at)
      facts <- list(survey_of = name, skip = !fresh[at] %in% TRUE)
      streams[[survey_name(name, k)]] <- c(survey_copy(stream, columns, k, spec), facts)
    }
  }
  spec$streams <- streams
  number_rows(user_rows(first))
  table[c("data", "herd")] <- list(wide, table$herd[first])
  list(table = table, spec = spec)
}

# All but those that only observations use.
yearly_columns <- function(spec, columns) {
  yearly <- c(cycle_terms(spec$model), effect_variables(spec), spec$derived)
  intersect(columns, c(
    setdiff(all.vars(as.expression(yearly)), model_names(spec)),
    all.vars(as.expression(removal_expressions(spec)))
  ))
}

one_a_year <- function(data, name, cell) {
  x <- data[[name]]
  seen <- which(!is.na(x))
  values <- x[seen][match(seq_len(max(cell)), cell[seen])]
  for (row in utils::head(which(x != values[cell]), 1)) {
    stop_input(c(
      "{.field {name}} is for the whole year, but differs among
        {rows_text(which(cell == cell[row]))}.",
      i = "Give it in one of a year's rows, or the same in each."
    ))
  }
  values
}

# The rows with an observation of their own. A join has `repeated` each year's one count in all its
# rows, whereas surveys are alike only now and then.
fresh_rows <- function(observed, cell) {
  fresh <- Reduce(`|`, lapply(observed, Negate(is.na)), logical(length(cell)))
  again <- duplicated(cell[fresh])
  repeated <- any(again) && all(duplicated(take_rows(cbind(cell, observed), fresh))[again])
  if (repeated) fresh[fresh] <- !again
  structure(fresh, repeated = repeated)
}

# Outside a size or an error, a name means the model's own first.
argument_columns <- function(stream, columns, spec) {
  Map(function(expr, name) {
    own <- if (!name %in% size_arguments) model_names(spec)
    setdiff(intersect(all.vars(expr), columns), c(own, spec$time, spec$by))
  }, stream$arguments, rlang::names2(stream$arguments))
}

survey_columns <- function(stream, columns, spec) {
  union(intersect(all.vars(stream$y), columns), unlist(argument_columns(stream, columns, spec)))
}

survey_copy <- function(stream, columns, survey, spec) {
  renamed <- function(expr, names) {
    do.call(substitute, list(expr, lapply(setNames(survey_name(names, survey), names), as.name)))
  }
  stream$arguments <- Map(renamed, stream$arguments, argument_columns(stream, columns, spec))
  stream$y <- renamed(stream$y, columns)
  stream
}

without_survey <- function(names) {
  gsub("`?([^`]*?) \\(survey [0-9]+\\)`?", "\\1", names, perl = TRUE)
}

survey_note <- function(spec) {
  if (!is.null(spec[["survey"]])) {
    paste0("A year's surveys are taken as independent.", if (length(spec[["repeated"]]) > 0) {
      paste0(" What is the same in all of a year's rows counts once: ", some_of(spec$repeated), ".")
    })
  }
}
