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
    counted_text(x, watched$counted), mostly_estimated_note(x), shared_days_text(sampled$classes),
    sampled$remarks, watched$remarks, x$notes, x$remarks,
    if ("year" %in% intersect(needed, x$dated)) split_winter_text(x)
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
