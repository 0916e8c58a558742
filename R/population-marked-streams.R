# Marked animals as data of the fitted model. Their m-array joins the table of years: a row is a
# year's releases, and "rings [adult] 2" holds the adults first found two years later. Column 0
# holds those never found, and "rings [recaptures]" or "rings [recoveries]" is 1 in a year of
# effort.

mark_types <- c("recaptures", "recoveries")

mark_column <- function(name, class, years = NULL) {
  trimws(paste0(name, " [", class, "] ", years))
}

is_mark_column <- function(names) {
  grepl(" \\[(.*\\] [0-9]+|recaptures\\]|recoveries\\])$", names)
}

with_mark_sheets <- function(data, by) {
  at <- which(vapply(data, inherits, logical(1), "predation_marked"))
  names <- rlang::names2(data)[at]
  names <- check_distinct(
    ifelse(nzchar(names), names, "marked"), "name of marked animals in `data`"
  )
  repeat_doubts(data[at])
  for (k in seq_along(at)) doubt_late_marks(data[[at[k]]], names[k], data[-at])
  data[at] <- Map(mark_sheet, data[at], names, list(by))
  data
}

doubt_late_marks <- function(marked, name, sheets) {
  years <- unlist(lapply(Filter(is.data.frame, sheets), function(sheet) {
    Filter(is.numeric, sheet[fold_case(names(sheet)) == "year"])
  }))
  last <- max(years, -Inf, na.rm = TRUE)
  if (is.finite(last) && max(marked$years) > last + 2) {
    doubt_sheet(
      "The years of {.field {name}} run to {max(marked$years)}, and so the fit does; but the sheet
        ends in {last}.", "predation_unaligned"
    )
  }
}

mark_sheet <- function(marked, name, by) {
  if (ncol(marked$keys) > 0 && is.null(by)) {
    stop_input("{.field {name}} has herds, so name their column in {.arg by}.")
  }
  years <- marked$years
  lags <- seq(0, dim(marked$counts)[2] - 1)
  bind_tables(lapply(seq_len(nrow(marked$keys)), function(herd) {
    columns <- list()
    for (class in seq_along(marked$ages)) {
      counts <- matrix(marked$counts[, , class, herd], length(years))
      columns <- c(columns, matrix_columns(counts, mark_column(name, marked$ages[class], lags)))
    }
    columns[[mark_column(name, marked$type)]] <- as.double(marked$effort[, herd])
    keys <- setNames(take_rows(marked$keys, herd), by[ncol(marked$keys) > 0])
    sheet <- new_table(!!!keys, year = years, !!!columns)
    # Years before a herd's first release, or after its last search, are not its years.
    active <- which(rowSums(marked$counts[, , , herd, drop = FALSE]) > 0)
    take_rows(sheet, seq(min(active), max(active, which(marked$effort[, herd]))))
  }))
}

# `rings ~ recaptures(S, p)` is a stream for each age at release.
mark_streams <- function(stream, columns) {
  name <- expression_name(stream$y)
  check_mark_type(name, stream$family, columns)
  prefix <- paste0(name, " [")
  own <- columns[startsWith(columns, prefix) & grepl("\\] [0-9]+$", columns)]
  class <- substring(sub("\\] [0-9]+$", "", own), nchar(prefix) + 1)
  ages <- unique(class)
  rates <- lapply(stream$arguments, rates_by_class, ages, name)
  streams <- lapply(seq_along(ages), function(first) {
    later <- seq(first, length(ages))
    effort <- list(effort = as.name(mark_column(name, stream$family)))
    list(
      family = stream$family,
      y = as.call(c(quote(cbind), lapply(own[class == ages[first]], as.name))),
      arguments = c(rates[[1]][later], rates[[2]][later], effort), marks = name
    )
  })
  setNames(streams, if (length(ages) > 1) sprintf("%s (%s)", name, ages) else name)
}

check_mark_type <- function(name, family, columns) {
  type <- mark_types[mark_column(name, mark_types) %in% columns]
  if (length(type) == 0) {
    given <- sub(
      " \\[[a-z]+\\]$", "", grep(" \\[(recaptures|recoveries)\\]$", columns, value = TRUE)
    )
    stop_input(c(
      "{.fn {family}} is for marked animals, and {.arg data} has none called {.field {name}}.",
      i = if (length(given) > 0) "It has {.field {given}}.",
      i = "Give them as in {.code data = list(sheet, {name} = marked_animals(...))}."
    ))
  }
  if (type != family) {
    stop_input("{.field {name}} holds {type}, so its family is {.fn {type}}, not {.fn {family}}.")
  }
}

# One rate for all ages, or c() of one for each: in their order, or by their names.
rates_by_class <- function(expr, ages, name) {
  rates <- if (rlang::is_call(expr, c("c", "list"))) as.list(expr)[-1] else list(expr)
  named <- any(nzchar(rlang::names2(rates)))
  if (!length(rates) %in% c(1, length(ages)) || (named && !setequal(names(rates), ages))) {
    stop_input(c(
      "{.code {deparse1(expr)}} must be one rate, or one for each age of {.field {name}}:
        {.val {ages}}.",
      i = "The ages are set by {.arg age} and {.arg ages} of {.fn marked_animals}."
    ))
  }
  unname(if (named) rates[ages] else rep_len(rates, length(ages)))
}

prepare_marks <- function(stream, unit, spec) {
  effort <- data_numbers(stream$arguments$effort, unit$data, spec)
  stream$known <- replace(effort, is.na(unit$rows$row), 0)
  stream$arguments$effort <- quote(.known)
  stream$y[which(rowSums(stream$y) == 0), ] <- NA
  censored_marks(stream, unit$rows$herd)
}

# Animals that were first found after the last of their herd's rows that are `seen` were never
# found.
censored_marks <- function(stream, herd, seen = TRUE) {
  seen <- rep_len(seen, length(herd))
  left <- stats::ave(as.double(seen), herd, FUN = function(x) rev(cumsum(rev(x))))
  left <- left - (stream$family == "recaptures")
  late <- col(stream$y) - 1 > left & col(stream$y) > 1
  stream$y[, 1] <- stream$y[, 1] + rowSums(stream$y * late)
  stream$y[late] <- 0
  stream$y[left < 1 | is.na(stream$y[, 1]), ] <- NA
  stream
}

# The m-array's sufficient statistics, a column a year; see src/population-marks.h.
mark_tallies <- function(y, arguments) {
  classes <- (arguments - 1) / 2
  y <- or_zero(y)
  tally <- matrix(0, arguments, nrow(y))
  tally[arguments, ] <- y[, 1]
  waiting <- rowSums(y[, -1, drop = FALSE])
  for (step in seq_len(min(ncol(y) - 1, nrow(y)))) {
    released <- seq_len(nrow(y) - step + 1)
    year <- released + step - 1
    class <- min(step, classes)
    waiting <- waiting - y[, step + 1]
    tally[class, year] <- tally[class, year] + y[released, step + 1]
    tally[classes + class, year] <- tally[classes + class, year] + waiting[released]
  }
  tally
}

# Most cells of an m-array are empty, so a cohort is checked and shown as two numbers.
mark_summary_weights <- function(stream) {
  lag <- seq_len(ncol(stream$y)) - 1
  weights <- cbind(lag == 1, lag > 1) + 0
  `colnames<-`(weights, paste0(stream$name, c(", found in the first year", ", found later")))
}

marks_note <- function(spec) {
  if ("recaptures" %in% vapply(spec$streams, `[[`, "", "family")) {
    "Survival from recaptures is apparent: an animal that left for good, or lost its mark, counts as
      dead."
  }
}

# Marked animals die of the hunt too, whereas the life cycle's survival leaves it out.
mark_doubts <- function(unit, spec) {
  shared <- Filter(function(stream) {
    behind <- names_behind(stream$arguments, unit$definitions)
    rates <- intersect(behind, intersect(spec$rates, names_behind(unit$elements, unit$definitions)))
    is_of_marks(stream) && length(rates) > 0 && !any(removed_names(spec) %in% behind)
  }, unit$streams)
  if (!any(unit$removals > 0)) shared <- NULL
  names <- unique(vapply(spec$streams[names(shared)], `[[`, "", "marks"))
  new_doubts("hunted_twice", column = names, paste0(
    "The survival of ", names, " is that of the life cycle, which leaves out the hunt. If hunters ",
    "take marked animals too, those deaths count twice: see ?marked_animals."
  ))
}
