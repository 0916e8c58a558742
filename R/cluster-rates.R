# Sums the kills at clusters, and the days behind them, into the units of a kill rate.

# nolint start: object_name_linter, object_length_linter. A method of a generic in another file.
#' @export
kill_units.predation_cluster_kills <- function(data, formula, columns, effort) {
  left <- rlang::f_lhs(formula)
  own_names <- c("kills", expression_name(data$formula[[2]]))
  if (!is.null(left) && !expression_name(left) %in% own_names) {
    stop_input("These kills are already counted: leave out the left side of {.arg formula}.")
  }
  x <- regrouped(data, columns)
  if (!is.null(effort)) effort <- field_table(effort, c(formula, columns))
  open_sheet()
  terms <- formula_terms(rlang::f_rhs(formula))
  env <- environment(formula)
  needed <- columns_named(c(formula, columns[c("days", "predators")]))
  x <- with_filled_columns(without_amounts(x, columns, effort), needed, names(effort))
  watched <- cluster_effort(x, columns, effort, needed)
  labels <- do.call(c, c(list(list()), lapply(terms, term_columns, watched$clusters, env)))
  kinds <- term_kinds(terms, labels, x)
  check_periods(labels[kinds == "period"], terms[kinds == "period"], watched)
  exposure <- period_effort(watched, terms[kinds == "period"], columns, env)
  cells <- kill_cells(x, labels, kinds, watched$counted, exposure)
  mass <- prey_masses(columns$mass, watched$clusters, x$counts$found > 0, x$lead)
  sampled <- cell_units(x, cells, mass)
  unit <- if (is.null(x$columns$pack)) "animal" else "pack"
  if (!is_group(exposure$who, sampled$keys)) {
    sampled$notes <- lone_pack_note(sampled$keys, sampled$units$group, unit)
  }
  sampled$in_packs <- unit == "pack"
  sampled$classes <- names(labels)[kinds != "period"]
  sampled$remarks <- c(
    counted_text(x, watched$counted), shared_days_text(sampled$classes), sampled$remarks,
    watched$remarks, if ("year" %in% intersect(needed, x$dated)) split_winter_text(x),
    x$notes, x$remarks
  )
  sampled
}
# nolint end

# The columns that formulas and arguments name, bare or in quotes.
columns_named <- function(used) {
  expressions <- lapply(used, function(x) if (rlang::is_quosure(x)) rlang::quo_get_expr(x) else x)
  unique(c(unlist(lapply(expressions, all.vars)), unlist(Filter(rlang::is_string, expressions))))
}

# Days and predators come from `effort` if it has them, whatever the clusters' columns are called.
without_amounts <- function(x, columns, effort) {
  amounts <- columns_named(columns[c("days", "predators")])
  if ("animals" %in% setdiff(amounts, names(effort)) && !is.null(x$periods)) {
    stop_input(c(
      "{.field animals} is the number of collars at a cluster, not the size of the pack.",
      i = "Give the packs' sizes in a table of {.arg effort}."
    ))
  }
  if (!is.null(effort) && all(amounts %in% names(effort))) effort_values(columns, effort, 1)
  x$table <- x$table[setdiff(names(x$table), intersect(amounts, names(effort)))]
  x
}

split_winter_text <- function(x) {
  months <- unique(calendar_columns(x$start, x$year_start)$month)
  if (x$year_start$month == 1 && all(c(12, 1) %in% months) && !any(c(6, 8) %in% months)) {
    "Each winter falls in two years. To keep it in one, give `year_start` to cluster_kills()."
  }
}

shared_days_text <- function(classes) {
  if (length(classes) > 0) {
    paste0("The same days count for every ", some_of(classes), ", so those rates add up.")
  }
}

# The result again, for the `pack` and `carcass` that kill_rate() was given.
regrouped <- function(x, columns) {
  if (!is_given(columns$pack) && !is_given(columns$carcass)) {
    return(x)
  }
  pack <- if (is_given(columns$pack)) named_column(columns$pack, x$table, "pack")
  if (!is.null(pack)) {
    who <- pack_or_animal(label_text(pack$values, pack$name), x$animal)
    if (!is.null(x$periods)) {
      if (varies_within(who, x$who)) {
        stop_input("For other packs, run {.fn find_clusters} again with another {.arg pack}.")
      }
      x$members$who <- pack_or_animal(who[match(x$members$who, x$who)], x$members$who)
      x$periods$who <- pack_or_animal(who[match(x$periods$who, x$who)], x$periods$who)
      x$periods <- merged_periods(x$periods, 0)
    }
    if (!identical(who, x$animal)) x$columns$pack <- pack$name
    if (identical(who, x$animal)) x$columns$pack <- NULL
    x$who <- who
  }
  x$notes <- x$doubts
  fit_kill_model(with_carcasses(x, columns$carcass))
}

counted_text <- function(x, counted) {
  expected <- sum(x$counts$expected[counted])
  if (expected > 0) {
    paste0(
      "Visits found ", count_of(sum(x$counts$found[counted]), "kill"), ", and ",
      format_fixed(expected, 1), " more are estimated at unvisited clusters. The limits allow for ",
      "that."
    )
  }
}

# Each period's `labels`, `who` it is for, and its `effort` in predator-days.
period_effort <- function(watched, terms, columns, env) {
  periods <- watched$periods
  predators <- watched[["predators"]] %||% effort_values(columns, periods, watched$days)$predators
  effort <- watched$days * predators
  if (anyNA(effort)) {
    stop_input(
      "The days or predators are missing for {some_of(unique(watched$who[is.na(effort)]))}."
    )
  }
  labels <- do.call(c, c(list(list()), lapply(terms, term_columns, periods, env)))
  known <- stats::complete.cases(new_table(!!!labels, .who = watched$who))
  if (!all(known)) {
    doubt_sheet(
      "{.field {names(labels)}} is not known for {format_count(round(sum(watched$days[!known])))}
        days of {some_of(unique(watched$who[!known]))}, which are left out.", "predation_left_out"
    )
  }
  if (!any(known)) stop_input("{.field {names(labels)}} is blank throughout.")
  list(labels = lapply(labels, `[`, known), who = watched$who[known], effort = effort[known])
}

# Returns the `keys` of the groups, each cluster's `group` and `unit`, the `effort` of each group
# and unit, and the carcasses' classes of `prey`.
kill_cells <- function(x, labels, kinds, counted, exposure) {
  joined <- function(columns, count) joining_keys(list2DF(unname(columns), nrow = count))
  count <- length(x$who)
  periods <- find_groups(exposure$labels, seq_along(exposure$who))
  period <- match(joined(labels[kinds == "period"], count), joining_keys(periods$keys))
  units <- unique(c(exposure$who, x$who))
  unit <- match(x$who, units)
  cell <- (match(exposure$who, units) - 1) * nrow(periods$keys) + periods$index
  effort <- cell_sums(exposure$effort, cell, nrow(periods$keys) * length(units))
  effort <- matrix(effort, ncol = length(units))
  unwatched <- counted & !(effort[cbind(period, unit)] > 0) %in% TRUE
  doubt_uncounted(x, which(unwatched), "There are no days for")
  counted <- counted & !unwatched
  places <- classes_among(labels[kinds == "cluster"], counted)
  pairs <- expand.grid(period = seq_len(nrow(periods$keys)), place = seq_len(nrow(places$keys)))
  list(
    keys = c(take_rows(periods$keys, pairs$period), take_rows(places$keys, pairs$place)),
    group = (places$index - 1) * nrow(periods$keys) + period, unit = unit,
    effort = effort[pairs$period, , drop = FALSE], order = names(labels),
    prey = classes_among(labels[kinds == "prey"], x$counts$found > 0)
  )
}

# find_groups() among some rows, with blanks as a class and NA for the other rows.
classes_among <- function(labels, among) {
  rows <- which(among)
  labels <- lapply(labels, function(x) {
    x <- x[rows]
    if (any(is_blank(x))) replace(plain_text(x), is_blank(x), "(blank)") else x
  })
  found <- if (length(rows) > 0) find_groups(labels, rows) else list(keys = list2DF(nrow = 1))
  found$index <- replace(rep(NA_integer_, length(among)), rows, found$index %||% integer())
  found
}

# As estimate_kill_rate() takes them: a group for each class of prey in each of the `cells`' groups.
cell_units <- function(x, cells, mass = NULL) {
  groups <- nrow(cells$effort)
  classes <- nrow(cells$prey$keys)
  check_memory(
    40 * classes * (length(x$who) + length(cells$effort)), "These groups", "Use fewer of them."
  )
  of_class <- outer(cells$prey$index, seq_len(classes), `==`)
  of_class[is.na(of_class)] <- FALSE
  shared <- share_kills(x, cells$group, groups, cells$unit, of_class * (mass %||% 1))
  group <- rep(seq_len(groups), each = classes)
  keys <- c(lapply(cells$keys, `[`, group), lapply(cells$prey$keys, rep, groups))
  sorted <- find_groups(keys[intersect(cells$order, names(keys))], group, kill_rate_names)
  units <- bind_tables(lapply(seq_len(groups), function(g) {
    own <- which(cells$effort[g, ] > 0)
    # Units that made no cluster come last.
    amounts <- rbind(shared[[g]]$amounts, matrix(0, ncol(cells$effort), classes))
    new_table(
      group = rep(sorted$index[group == g], each = length(own)), kills = c(amounts[own, ]),
      effort = rep(cells$effort[g, own], classes)
    )
  }))
  spread <- bind_tables(lapply(shared, function(own) {
    donors <- of_class[own$donors, , drop = FALSE]
    new_table(
      kills = colSums(own$weight * donors), found = colSums(own$found * donors), !!!own$spread
    )
  }))
  borrowed <- vapply(shared, function(own) sum(own$found) == 0 && sum(own$weight) >= 1, logical(1))
  list(
    keys = sorted$keys, units = units, spread = take_rows(spread, order(sorted$index)),
    biomass = !is.null(mass),
    remarks = if (any(borrowed) && (classes > 1 || !is.null(mass))) {
      paste0(
        "No kill was found in ", some_of(group_labels(list2DF(cells$keys, groups))[borrowed]),
        ", so the prey there are taken to be like those elsewhere."
      )
    }
  )
}

# nolint start: object_name_linter, object_length_linter. A method of a generic in another file.
#' @export
kills_by_group.predation_cluster_kills <- function(x, terms) {
  repeat_doubts(list(list(doubts = x$notes)))
  names <- intersect(all.vars(as.expression(terms)), names(x$table))
  x <- with_filled_columns(x, names)
  labels <- as.list(x$table[names])
  of_prey <- term_kinds(lapply(names, as.name), labels, x) == "prey"
  strata <- classes_among(labels[!of_prey], rep(TRUE, length(x$who)))
  cells <- list(
    keys = as.list(strata$keys), group = strata$index, unit = sorted_codes(x$who), order = names,
    effort = matrix(1, nrow(strata$keys), length(unique(x$who))),
    prey = classes_among(labels[of_prey], x$counts$found > 0)
  )
  sampled <- cell_units(x, cells)
  list(table = new_table(!!!sampled$keys, kills = sampled$spread$kills), size = sampled$spread$size)
}
# nolint end
