# Classes of prey among carcasses, and sheets that would count a period's effort wrongly.

only_groups <- function(labels, kept) replace(labels, "groups", list(labels$groups[kept]))

# Checked while the rows are still the carcasses'.
read_classes <- function(classes, count) {
  found <- find_groups(classes, seq_len(count))
  lapply(found$keys, function(x) {
    if (is.character(x)) x[is_ditto(x)] <- "(blank)"
    x[found$index]
  })
}

# Whether a column takes several values within any period.
splits_periods <- function(x, values, labels) {
  period <- period_labels(labels, length(values$days), values$days, values$predators)
  is_column(x) && anyDuplicated(period[!duplicated(paste(period, x))]) > 0
}

doubt_class_rows <- function(values, labels, data) {
  for (name in setdiff(Filter(is_class_name, names(data)), names(labels$groups))) {
    if (is_text(data[[name]]) && splits_periods(data[[name]], values, labels)) {
      doubt_sheet(c(
        "Rows that differ in {.field {name}} have the same days and predators. If they are one
          period, its predator-days are counted for each, and the rate is too low.",
        i = "Put {.field {name}} in the formula and add up the rates, or give a row a period."
      ), "predation_class_effort")
    }
  }
}

doubt_unnamed_packs <- function(values, labels, data) {
  for (name in setdiff(Filter(is_pack_name, names(data)), names(labels$groups))) {
    if (is.null(labels$pack) && splits_periods(data[[name]], values, labels)) {
      doubt_sheet(c(
        "Carcasses of more than one {.field {name}} are taken as one period's, since they have the
          same days and predators. The rate is then too high.",
        i = "Name that column in {.arg pack}."
      ), "predation_class_effort")
    }
  }
}

mention_repeated_effort <- function(effort) {
  repeated <- which(duplicated(effort))
  if (length(repeated) > 0) {
    inform_user(
      "In {.arg effort}, {rows_text(repeated)} repeats another, and counts as a further period."
    )
  }
}

is_pack_name <- function(name) grepl(paste0("^", usual_names$pack, "$"), bare_name(name))

is_class_name <- function(name) {
  grepl("(^|[^a-z])(prey|species|class|age|sex|stage)([^a-z]|$)", fold_case(name)) &
    !grepl("predator|density|abundance|wolf|cat", fold_case(name))
}

# Of those, the ones that cannot be the predator's.
is_prey_name <- function(name) is_class_name(name) & grepl("prey|species", fold_case(name))

is_period_name <- function(name) {
  is_year_name(name) || grepl("season|period|winter|month|pack", fold_case(name))
}

# With no table of effort, a class is known by its name, or by changing within most periods.
carcass_classes <- function(values, labels) {
  count <- length(values$days)
  period <- period_labels(only_groups(labels, FALSE), count, values$days, values$predators)
  several <- sum(table(period) > 1)
  vapply(names(labels$groups), function(name) {
    x <- labels$groups[[name]]
    mixed <- sum(tapply(x, period, function(own) length(unique(own)) > 1))
    !is_period_name(name) && (is_class_name(name) || (mixed > 1 && mixed > several / 2))
  }, logical(1))
}

# A pack's days count for a class of prey even if it killed none of them.
doubt_class_effort <- function(values, groups) {
  for (name in Filter(is_class_name, names(groups))) {
    effort <- tapply(values$days * values$predators, groups[[name]], sum, na.rm = TRUE)
    if (isTRUE(min(effort) < 0.99 * max(effort))) {
      doubt_sheet(c(
        "The predator-days differ by {.field {name}}. If periods with no kills of a class have no
          row, its rate is too high.",
        i = "Add those rows with 0 kills; or give a row a carcass, and periods in {.arg effort}."
      ), "predation_class_effort")
    }
  }
}

# Each period once for each class, so that the classes' rates add up. `counted` has the periods'
# `values` and `labels`, and the period in which each carcass was `found`. The carcasses' `amounts`
# are summed.
by_class <- function(counted, groups, own, amounts) {
  periods <- length(counted$values$days)
  class <- joining_keys(list2DF(unname(groups[!own]), nrow = length(counted$found)))
  first <- which(!duplicated(class))
  row <- rep(seq_len(periods), length(first))
  if (!all(own)) {
    inform_user("Each period's predator-days count for every {.field {names(groups)[!own]}}.")
  }
  cell <- (match(class, class[first]) - 1) * periods + counted$found
  groups[!own] <- lapply(groups[!own], function(x) rep(x[first], each = periods))
  groups[own] <- lapply(counted$labels$groups, `[`, row)
  sums <- lapply(amounts, function(x) cell_sums(x, cell, length(row))[, 1])
  list(
    row = row, labels = list(groups = groups, pack = counted$labels$pack[row]),
    values = c(lapply(counted$values, `[`, row), sums)
  )
}
