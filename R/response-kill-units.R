# Sums kills and predator-days into units of sampling: packs within groups, or else rows.

kill_units <- function(data, formula, columns, effort) UseMethod("kill_units")

#' @export
kill_units.default <- function(data, formula, columns, effort) {
  env <- environment(formula)
  left <- rlang::f_lhs(formula)
  if (!is.null(left) && !is.null(effort)) {
    stop_input("{.arg effort} is for a row a carcass: leave out the left side of {.arg formula}.")
  }
  if (!is.null(left) && is_given(columns$carcass)) {
    stop_input("{.arg carcass} is for a row a carcass: leave out the left side of {.arg formula}.")
  }
  labels_of <- function(table, terms) {
    pack <- pack_labels(argument_column(columns$pack, table))
    if (is.factor(pack)) pack <- as.character(pack)
    list(groups = do.call(c, c(list(list()), lapply(terms, term_columns, table, env))), pack = pack)
  }
  # It may be a call that reads a file, whose rows must not get the numbers of `data`.
  force(effort)
  data <- periods <- field_table(data, c(formula, columns))
  if (!is.null(effort)) {
    carcass_rows <- user_rows(seq_len(nrow(data)))
    periods <- field_table(effort, c(formula, columns))
  }
  values <- effort_values(columns, periods)
  terms <- formula_terms(rlang::f_rhs(formula))
  # What describes a carcass, and not a period, is a class of prey.
  in_effort <- function(term) !any(all.vars(term) %in% setdiff(names(data), names(periods)))
  own <- vapply(terms, in_effort, logical(1))
  labels <- labels_of(periods, terms[own])
  if (!is.null(left)) {
    values$kills <- formula_numbers(left, data, env, min = 0)
    doubt_blanks(values$kills, expression_name(left), values$days > 0)
    doubt_class_effort(values, labels$groups)
    doubt_class_rows(values, labels, data)
    mass <- prey_masses(columns$mass, data, values$kills > 0)
    values <- c(values, mass_amounts(values$kills, mass))
    sampled <- sum_units(values, labels, periods, pooled = !is.null(labels$pack))
    return(c(sampled, list(classes = Filter(is_prey_name, names(labels$groups)))))
  }
  if (is.null(effort)) {
    own <- !carcass_classes(values, labels)
    carcasses <- labels
    doubt_unnamed_packs(values, labels, data)
    counted <- repeated_periods(values, only_groups(labels, own))
  } else {
    data <- with_pack_columns(data, periods, all.vars(formula), columns$pack)
    carcasses <- labels_of(data, terms)
    mention_repeated_effort(periods)
    counted <- watched_periods(only_groups(carcasses, own), carcass_rows, labels, values)
  }
  period_rows <- user_rows(seq_len(nrow(periods)))
  if (!is.null(effort)) number_rows(carcass_rows)
  carcasses$groups[!own] <- read_classes(carcasses$groups[!own], nrow(data))
  amounts <- carcass_amounts(columns, data, carcasses$pack %||% counted$found)
  cells <- by_class(counted, carcasses$groups, own, amounts)
  number_rows(period_rows[cells$row])
  sampled <- sum_units(
    cells$values, cells$labels, take_rows(periods, cells$row),
    pooled = !is.null(labels$pack) || !is.null(effort)
  )
  c(sampled, list(classes = names(carcasses$groups)[!own]))
}

# The carcasses take from the `effort` what is the same for all of a pack's rows, such as its sex.
with_pack_columns <- function(data, effort, names, pack) {
  lacking <- setdiff(intersect(names, names(effort)), names(data))
  if (length(lacking) == 0 || !is_given(pack)) {
    return(data)
  }
  listed <- label_key(needed_column(pack, effort, "pack"))
  row <- match(label_key(needed_column(pack, data, "pack")), listed)
  fixed <- Filter(function(name) !varies_within(effort[[name]], listed), lacking)
  replace(data, fixed, take_rows(effort[fixed], row))
}

# With no `predators`, each pack or lone animal counts as one.
effort_values <- function(columns, periods, days = needed_column(columns$days, periods, "days")) {
  positive <- function(values, arg) {
    values <- numbers_from_text(as_days(values), arg)
    check_numbers(values, 0, 1e15, open = TRUE, missing_ok = TRUE, arg = arg)
  }
  predators <- argument_column(columns$predators, periods) %||% rep(1, nrow(periods))
  list(days = positive(days, "days"), predators = positive(predators, "predators"))
}

kill_rate_names <- c("estimate", "per", "kills", "method", "panel")

# Unless they are `pooled`, each row of `periods` is a unit.
sum_units <- function(values, labels, periods, pooled) {
  rows <- complete_rows(values)
  rows <- rows[values$days[rows] > 0]
  groups <- find_groups(lapply(labels$groups, `[`, rows), rows, kill_rate_names)
  unit <- if (pooled) {
    find_groups(c(list(group = groups$index), if (!is.null(labels$pack)) {
      list(pack = labels$pack[rows])
    }), rows)$index
  } else {
    seq_along(rows)
  }
  amounts <- values[["biomass"]] %||% values$kills
  sums <- rowsum(cbind(amounts, values$days * values$predators)[rows, , drop = FALSE], unit)
  group <- groups$index[match(seq_len(max(unit)), unit)]
  if (is.null(labels$pack)) mention_pack_column(periods[rows, , drop = FALSE], groups$index)
  by_mass <- !is.null(values[["biomass"]])
  list(
    keys = groups$keys, units = new_table(group = group, kills = sums[, 1], effort = sums[, 2]),
    spread = if (by_mass) mass_spread(lapply(values, `[`, rows), groups$index),
    biomass = by_mass, in_packs = TRUE,
    notes = if (pooled && !is_group(labels$pack[rows], groups$keys)) {
      lone_pack_note(groups$keys, group, unnamed = is.null(labels$pack))
    }
  )
}

# A rate that was asked of each pack is not about the differences between them.
is_group <- function(pack, keys) {
  packs <- unique(plain_text(pack))
  named <- c(column_like(names(keys), "animal"), column_like(names(keys), "pack"))
  listed <- vapply(keys, function(x) setequal(plain_text(x), packs), logical(1))
  (length(packs) > 1 && any(listed)) || length(named) > 0
}

# `group` has that of each unit.
lone_pack_note <- function(keys, group, unit = "pack", unnamed = FALSE) {
  lone <- which(tabulate(group) == 1)
  if (length(lone) > 0) {
    paste0(
      "There is only one ", unit, some_of(in_group(keys, lone)),
      ", so the limits do not allow for differences between ", unit, "s.",
      if (unnamed) " If there are more, name their column in `pack`."
    )
  }
}

mention_pack_column <- function(data, group) {
  name <- which(is_pack_name(names(data)))[1]
  if (!is.na(name) && anyDuplicated(data.frame(group, data[[name]]))) {
    inform_user(
      "Taking each row as independent, though {.field {names(data)[name]}} repeats. If rows share a
        pack, name that column in {.arg pack}."
    )
  }
}

period_labels <- function(labels, n, ...) {
  columns <- c(labels$groups, without_nulls(list(labels$pack, ...)))
  joining_keys(list2DF(unname(columns), nrow = n))
}

# Each period's first row takes all of its kills, and its other rows add no days.
repeated_periods <- function(values, labels) {
  incomplete <- which(is.na(values$days + values$predators))
  if (length(incomplete) > 0) {
    stop_input("The days or predators are missing for the carcass in {rows_text(incomplete)}.")
  }
  period <- period_labels(labels, length(values$days), values$days, values$predators)
  first <- !duplicated(period)
  inform_user(c(
    "Reading {count_of(length(period), 'carcass', 'carcasses')} from
      {count_of(sum(first), 'period')}, told apart by group, pack, days and predators.",
    i = "Periods with no kills have no row, which overstates the rate. List every period in
      {.arg effort}."
  ))
  values$days[!first] <- 0
  list(values = values, labels = labels, found = match(period, period))
}

# Carcasses are counted against the first row of their group and pack.
watched_periods <- function(carcasses, carcass_rows, periods, values) {
  rows <- length(values$days)
  watched <- period_labels(periods, rows)
  incomplete <- which(is.na(values$days + values$predators))
  if (length(incomplete) > 0) {
    stop_input("In {.arg effort}, the days or predators are missing in {rows_text(incomplete)}.")
  }
  found <- match(period_labels(carcasses, length(carcass_rows)), watched)
  if (anyNA(found)) {
    number_rows(carcass_rows)
    lacking <- gsub("\r", ", ", period_labels(carcasses, length(found))[is.na(found)])
    stop_input(c(
      "{.arg effort} has no days for the carcass in {rows_text(which(is.na(found)))}.",
      bullets(paste0("It has no row for ", quoted_text(lacking), "."), "x")
    ))
  }
  list(values = values, labels = periods, found = found)
}

# A blank is no pack.
pack_labels <- function(pack) {
  if (is_text(pack)) merge_spellings(read_labels(pack, "pack"), "pack") else pack
}
