# What prey selection, response fits and population models take from a kill rate.

check_kills_per_predator <- function(rates) {
  if (isTRUE(rates$biomass)) {
    stop_input("This needs numbers of kills, so leave {.arg mass} out of {.fn kill_rate}.")
  }
}

per_pack_note <- function(rates) {
  if (isTRUE(rates$per_pack)) {
    "The kill rate is for a pack or lone animal, so the predators must be counted in those."
  }
}

#' @export
kills_by_group.predation_kill_rate <- function(x, terms, env) {
  check_kills_per_predator(x)
  if (x$annual) stop_input("Give the kill rate as it was before {.fn annual_kill_rate}.")
  list(table = new_table(!!!x$keys, kills = x$table$kills), size = x[["size"]])
}

# The columns that a rate supplies, with the rate itself multiplied by `times`. Estimated kills
# become the whole counts, in fewer days, that give the same rate with the same error. The classes
# of prey in a `stratum` are scaled alike, which keeps their shares.
rate_values <- function(rates, stratum, times = 1) {
  kills <- rates$table[["kills"]]
  days <- rates$table[["predator.days"]]
  if (isTRUE(rates$biomass)) {
    kills <- NULL
  } else if (!is.null(rates[["size"]])) {
    weight <- pmax(kills, 1e-9)
    size <- stats::ave(weight * rates$size, stratum) / stats::ave(weight, stratum)
    counts <- round(kills / size)
    days <- days * ifelse(counts > 0, counts / kills, 1 / size)
    kills <- counts
  }
  new_table(
    kills = kills, predator_days = days, kill_rate = times * rates$table$estimate,
    kill_rate_se = times * rates$table$std.error
  )
}

# A kill rate, alone or in a list with tables of prey, as one table; and the `days` of its unit.
rates_beside_prey <- function(data, days) {
  parts <- if (is.list(data) && !is.object(data)) data else list(data)
  is_rate <- vapply(parts, inherits, logical(1), "predation_kill_rate")
  if (sum(is_rate) != 1) {
    return(list(data = data, days = days))
  }
  rates <- parts[[which(is_rate)]]
  if (!is.na(days) && days != rates$days) {
    stop_input("This kill rate already has its unit: per {per_text(rates$days)}.")
  }
  table <- new_table(!!!rates$keys, !!!rate_values(rates, seq_len(nrow(rates$keys))))
  for (part in parts[!is_rate]) table <- with_prey_table(table, check_table(part, arg = "data"))
  list(data = table, days = rates$days)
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
  found <- match(joining_keys(table[shared]), keys)
  new_table(!!!table, !!!take_rows(prey[setdiff(names(prey), shared)], found))
}
