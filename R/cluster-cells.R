# Sorts clusters into the groups of a rate, and carcasses into classes of prey.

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
  repeat_doubts(list(x), "notes")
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
