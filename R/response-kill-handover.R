# What prey selection, response fits and population models take from a kill rate.

check_kills_per_predator <- function(rates) {
  if (isTRUE(rates$biomass)) {
    stop_input("This needs numbers of kills, so leave {.arg mass} out of {.fn kill_rate}.")
  }
}

per_pack_note <- function(rates) {
  if (isTRUE(rates$per_pack)) {
    "The kill rate is for a whole pack or lone animal, so predators must be counted in those too."
  }
}

# For a model, whose results would speak of kills per predator.
check_rate_for_model <- function(rates) {
  check_kills_per_predator(rates)
  for (note in per_pack_note(rates)) {
    advice <- "For a rate per animal, give {.arg predators} to {.fn kill_rate}: 1 if alone."
    doubt_sheet(c("{note}", i = advice), "predation_per_pack")
  }
}

# nolint start: object_name_linter, object_length_linter. A method of a generic in another file.
#' @export
kills_by_group.predation_kill_rate <- function(x, terms) {
  check_kills_per_predator(x)
  if (x$annual) stop_input("Give the kill rate as it was before {.fn annual_kill_rate}.")
  list(table = new_table(!!!x$keys, kills = x$table$kills), size = x[["size"]])
}
# nolint end

# The columns that a rate supplies, with the rate itself multiplied by `times`. Estimated kills
# become the whole counts, in fewer days, that give the same rate with the same error. The classes
# of prey in a `stratum` are scaled alike, which keeps their shares.
rate_values <- function(rates, stratum, times = 1) {
  kills <- rates$table[["kills"]]
  days <- rates$table[["predator.days"]]
  if (!is.null(rates[["size"]])) {
    weight <- pmax(kills, 1e-9)
    size <- stats::ave(weight * rates$size, stratum) / stats::ave(weight, stratum)
    counts <- round(kills / size)
    counted <- stats::ave(counts, stratum)
    days <- days * ifelse(counted > 0, counted / stats::ave(kills, stratum), 1 / size)
    kills <- counts
  }
  new_table(
    kills = kills, predator_days = days, kill_rate = times * rates$table$estimate,
    kill_rate_se = times * rates$table$std.error
  )
}

# rate_values() with a row for each stratum, where each of the `classes` has its own columns.
rate_sheet <- function(rates, classes, times = 1, prefix = NULL) {
  strata <- rates$keys[setdiff(names(rates$keys), classes)]
  stratum <- joining_keys(strata)
  values <- rate_values(rates, stratum, times)
  labels <- group_labels(rates$keys[classes], "_")
  if (length(classes) == 0) labels[] <- ""
  sheet <- as.list(take_rows(strata, !duplicated(stratum)))
  for (label in unique(labels)) {
    names <- vapply(names(values), function(name) {
      paste(c(prefix, name, label[nzchar(label)]), collapse = "_")
    }, "")
    own <- which(labels == label)
    sheet[names] <- take_rows(values, own[match(unique(stratum), stratum[own])])
  }
  new_table(!!!sheet)
}

# A kill rate, alone or in a list with tables of prey, as one table; the `days` of its unit; and the
# `effort` that counts of kills need. Classes of prey stay in rows only if the `formula` or a table
# tells them apart.
rates_beside_prey <- function(data, days, formula, effort) {
  parts <- if (is.list(data) && !is.object(data)) data else list(data)
  is_rate <- vapply(parts, inherits, logical(1), "predation_kill_rate")
  if (sum(is_rate) != 1) {
    return(list(data = data, days = days, effort = effort))
  }
  rates <- parts[[which(is_rate)]]
  check_rate_for_model(rates)
  tables <- lapply(parts[!is_rate], check_table, arg = "data")
  named <- c(all.vars(formula), unlist(lapply(tables, names)))
  sheet <- rate_sheet(rates, setdiff(rates$classes, named))
  if (!rates$annual) sheet$predator_days <- sheet[[grep("^predator_days", names(sheet))[1]]]
  response <- all.vars(formula[[2]])
  counts <- all(grepl("^kills($|_)", response))
  unit <- if (any(grepl("^kills($|_)", response))) 1 else rates$days
  if (!is.na(days) && days != unit) stop_input("These kills have their unit: per {per_text(unit)}.")
  if (counts && !is_given(effort)) effort <- rlang::new_quosure(quote(predator_days), baseenv())
  list(data = Reduce(with_prey_table, tables, sheet), days = unit, effort = effort)
}

# Numbers that are named for a rate's groups, in the order of its rows.
in_rate_order <- function(values, rates, arg) {
  if (!is.numeric(values) || !rlang::is_named(values)) {
    return(values)
  }
  found <- lapply(rates$keys, function(labels) match(label_key(labels), label_key(names(values))))
  matched <- vapply(found, function(rows) length(unique(stats::na.omit(rows))), 0)
  if (any(matched > 0) && max(matched) < length(values)) {
    stop_input(
      "Not all the names of {.arg {arg}} are groups of the kill rate: {.val {names(values)}}."
    )
  }
  if (any(matched > 0)) unname(values[found[[which.max(matched)]]]) else values
}

one_prey_note <- function(rates, prey) {
  classes <- Filter(function(x) length(unique(x)) > 1, rates$keys[rates$classes])
  if (length(prey) == 1 && length(classes) > 0) {
    paste0(
      "The kills of every ", some_of(names(classes)), " are divided by the same number of prey. ",
      "For each one's own, name them, as in prey = c(moose = 900, elk = 300)."
    )
  }
}

with_prey_table <- function(table, prey) {
  shared <- intersect(names(table), names(prey))
  if (length(shared) == 0) {
    stop_input(c(
      "A table in {.arg data} has none of the kill rate's groups, so it cannot be joined.",
      i = "Give both a column such as {.field year}, as in {.code kill_rate(~ year, ...)}."
    ))
  }
  keys <- joining_keys(prey[shared])
  if (anyDuplicated(keys)) {
    stop_input("A table in {.arg data} has more than one row for a {.field {shared}}.")
  }
  with_columns_from(table, prey, match(joining_keys(table[shared]), keys))
}
