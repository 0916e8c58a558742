# What can be said before sampling: the first year's numbers, the rough size in each year, and
# whether the model and the data are possible at all.

# Adds `initial` (a column a herd), `rough` (a column a row), `usual` (a column a herd) and
# `doubts`.
with_start <- function(unit, spec, initial) {
  unit$column_values <- column_matrix(unit$columns, unit$data, spec)
  if (length(spec$removals) > 0) unit$hunt_odds <- rlang::rep_named(spec$stages, 0)
  unhunted <- rlang::rep_named(hazard_terms(spec[["links"]]), 0)
  found <- rough_numbers(unit, spec, initial, c(rlang::rep_named(spec$stages, 100), unhunted))
  # Predation depends on the numbers, and moves the stages' shares.
  if (length(unhunted) > 0 && anyDuplicated(spec$group)) {
    usual <- setNames(found$unit$usual[, typical_herd(found$unit)], spec$stages)
    cycles <- found$cycles
    found <- rough_numbers(with_scaled_priors(found$unit, spec), spec, initial, usual)
    found$cycles$lambda <- cycles$lambda
  }
  # So do immigrants; and a count before the hunt is of more than are left.
  if (length(unit[["inflows"]]) > 0 || uses_removed(spec)) {
    unit <- with_hunt_odds(with_guessed_hunts(found$unit, spec))
    usual <- setNames(unit$usual[, typical_herd(unit)], spec$stages)
    found <- rough_numbers(with_scaled_priors(unit, spec), spec, initial, usual)
  }
  unit <- with_hunt_odds(with_guessed_hunts(found$unit, spec))
  unit <- with_usual_values(with_scaled_priors(unit, spec), spec)
  check_kills(unit, spec)
  check_possible(unit, spec)
  if (uses_removed(spec)) check_harvest_classes(unit, spec)
  for (group in seq_along(found$implied)) {
    check_removals(
      unit, spec, spec$group == group, found$implied[[group]], found$cycles$lambda[group]
    )
  }
  counts <- spec$streams[!names(unit$streams) %in% unit$indices & colSums(!is.na(found$whole)) > 0]
  facts <- list(
    prior_growth = max(found$cycles$lambda, 0.5), implied = lapply(found$implied, Negate(is.na)),
    count_columns = all.vars(as.expression(lapply(counts, `[[`, "y")))
  )
  slips <- slip_doubts(c(unit, facts), spec, found$whole)
  heavy <- bind_tables(lapply(names(spec$removals), heavy_hunts, unit, spec, found$cycles))
  unit$doubts <- rbind(
    slips, if (nrow(slips) == 0) heavy, data_doubts(unit, spec),
    if (is_community(spec)) {
      rbind(community_slips(unit, spec), community_doubts(unit, spec, found$counted))
    }
  )
  unit
}

with_hunt_odds <- function(unit) {
  if (!is.null(unit[["hunt_odds"]])) {
    later <- duplicated(unit$rows$herd) | nrow(unit$rows) == nrow(unit$keys)
    sums <- function(x) rowSums(x[, later, drop = FALSE])
    unit$hunt_odds <- pmin(sums(pmax(unit$removals, 0)) / sums(unit$rough), 2)
  }
  unit
}

# The `unit` with its numbers, for the stages' shares that the life cycle has at these `numbers`.
# Also each group's `implied` sizes and whether it was `counted`, and the scales of the `whole`.
rough_numbers <- function(unit, spec, initial, numbers) {
  herd <- unit$rows$herd
  cycles <- group_cycles(prior_matrix(unit, spec, numbers), spec$group)
  shares <- setNames(pmax(cycles$shares, 1e-3), spec$stages)
  shares[is.na(shares)] <- 1 / tabulate(spec$group)[spec$group][is.na(shares)]
  scales <- lapply(seq_along(spec$sizes), count_scales, unit, spec, shares)
  implied <- lapply(seq_along(scales), function(group) {
    implied_sizes(scales[[group]], unit, spec$group == group)
  })
  whole <- if (has_groups(spec)) count_scales(spec$group, unit, spec, shares) else scales[[1]]

  unit$indices <- index_streams(whole, unit, spec)
  unit$vague <- index_streams(whole, unit, spec, informed = FALSE)
  sizing <- !names(unit$streams) %in% unit$indices
  has_count <- function(scale) {
    as.vector(tapply(rowSums(!is.na(scale[, sizing, drop = FALSE])) > 0, herd, any))
  }
  counted <- lapply(scales, has_count)
  unit$counted <- Reduce(`&`, counted) | has_count(whole)
  unit$initial_given <- !is.null(initial)
  unit$initial <- do.call(cbind, lapply(seq_len(nrow(unit$keys)), function(herd) {
    given <- if (!is.null(initial)) given_initial(initial, herd, unit, spec, shares)
    given %||% counted_initial(implied, herd, unit, spec, shares)
  }))

  first <- rowsum(unit$initial, spec$group)
  rough <- do.call(rbind, lapply(seq_along(implied), function(group) {
    unsplit(Map(rough_sizes, split(implied[[group]], herd), first[group, ]), herd)
  }))
  unit$rough <- `rownames<-`(shares * rough[spec$group, , drop = FALSE], spec$stages)
  unit$usual <- t(unname(rowsum(t(unit$rough), herd)) / tabulate(herd))
  rownames(unit$usual) <- spec$stages
  list(unit = unit, cycles = cycles, implied = implied, counted = counted, whole = whole)
}

prior_scope <- function(unit, numbers) {
  if (is.matrix(numbers)) numbers <- matrix_columns(t(numbers), rownames(numbers))
  ordinary_scope(unit, rbind(prior_values(unit$parameters)), numbers, unit$column_values)
}

prior_matrix <- function(unit, spec, numbers) {
  scope <- prior_scope(unit, numbers)
  elements <- colMeans(scope_elements(unit, scope, nrow(unit$rows)))
  projection <- matrix(0, length(spec$stages), length(spec$stages))
  projection[cbind(spec$model$to, spec$model$from)] <- ifelse(is.finite(elements), elements, 0)
  # At these numbers, immigrants are as good as so many for each animal of their group.
  for (stage in names(unit[["inflows"]])) {
    to <- match(stage, spec$stages)
    own <- spec$group == spec$group[to]
    each <- mean(values_in(unit$inflows[[stage]], scope, nrow(unit$rows))) /
      sum(numbers[spec$stages[own]])
    if (is.finite(each)) projection[to, own] <- projection[to, own] + each
  }
  pmax(projection, 0)
}

# Rows by streams: what is expected of each count for one animal of a group; NA where there is no
# count. A count is anything that doubles with the group, whatever the other groups do.
count_scales <- function(group, unit, spec, shares) {
  count <- nrow(unit$rows)
  own <- spec$group %in% group
  scopes <- lapply(list(1, 1 + own, 2), function(times) prior_scope(unit, 100 * times * shares))
  scales <- vapply(unit$streams, function(stream) {
    # A count of other species says nothing of this one.
    behind <- names_behind(list(expected_count(stream)), unit$definitions)
    if (all(behind %in% c(spec$stages[!own], spec$species[-group]))) {
      return(rep(NA_real_, count))
    }
    expected <- lapply(scopes, function(scope) values_in(expected_count(stream), scope, count))
    doubles <- function(k) abs(expected[[k]] / (2 * expected[[1]]) - 1) < 1e-6
    counts <- doubles(2) & doubles(3) & expected[[1]] > 0 & is_observed(stream)
    # A chance that doubles with the herd is a mistake, which check_possible() reports.
    if (stream_family(stream)$chance) counts <- counts & !follows_stages(stream, unit, spec)
    of_deaths <- length(stream_links(stream, spec)) > 0 || is_of_harvest(stream, spec)
    if (stream_family(stream)$relative || of_deaths) counts[] <- FALSE
    ifelse(counts, expected[[1]] / 100, NA_real_)
  }, double(count))
  matrix(scales, count, dimnames = list(NULL, names(unit$streams)))
}

follows_stages <- function(stream, unit, spec) {
  any(spec$stages %in% names_behind(stream$arguments[1], unit$definitions))
}

expected_count <- function(stream) {
  arguments <- stream$arguments
  trials <- identical(stream_family(stream)$effort, "trials")
  if (trials) call("*", arguments[[1]], arguments[[2]]) else arguments[[1]]
}

# The model has no 0, so this many stand for none.
no_animals <- 0.01

# The sum of some `stages` that each row's counts suggest. Counts of 0 say little of that, unless
# the herd is yet to be released.
implied_sizes <- function(scales, unit, stages) {
  sizes <- do.call(cbind, lapply(unit$streams, function(stream) rowSums(stream$y))) / scales
  none <- rowSums(sizes > 0, na.rm = TRUE) == 0 & rowSums(!is.na(sizes)) > 0
  sizes <- exp(rowMeans(log(replace(sizes, sizes <= 0, NA)), na.rm = TRUE))
  sizes[!is.finite(sizes)] <- NA
  released <- colSums(unit$removals[stages, , drop = FALSE] < 0) > 0
  so_far <- function(x) stats::ave(x, unit$rows$herd, FUN = cumsum) > 0
  unfounded <- !so_far(released | !is.na(sizes)) & stats::ave(released, unit$rows$herd, FUN = any)
  founded <- stats::ave(unfounded & none, unit$rows$herd, FUN = any)
  replace(sizes, unfounded & founded, no_animals)
}

# The counts that show a trend but no size: minimums, and those scaled by a rate whose prior is
# vague and by which no other stream is `informed`.
index_streams <- function(scales, unit, spec, informed = TRUE) {
  counts <- colSums(!is.na(scales)) > 0
  told <- names_behind(
    c(cycle_terms(unit), do.call(c, lapply(unname(unit$streams[!counts]), `[[`, "arguments"))),
    unit$definitions
  )
  parameters <- prior_draws(unit$parameters, 200)
  known <- (informed & leaf_names("p", ncol(parameters)) %in% told) | unit$parameters$role != "rate"
  parameters[, known] <- rep(prior_values(unit$parameters)[known], each = nrow(parameters))
  names(Filter(function(stream) {
    columns <- unit$column_values[, which(!is.na(scales[, stream$name]))[1], drop = FALSE]
    scope <- ordinary_scope(unit, parameters, rlang::rep_named(spec$stages, 100), columns)
    expected <- values_in(expected_count(stream), scope, nrow(parameters))
    stream_family(stream)$one_sided || !isTRUE(stats::sd(log(pmax(expected, 0))) < 0.3)
  }, unit$streams[counts]))
}

# Straight lines on the log scale between the counts, from the `first` size if that has none.
rough_sizes <- function(sizes, first) {
  if (is.na(sizes[1])) sizes[1] <- first
  if (sum(!is.na(sizes)) == 1) sizes[] <- sizes[1]
  if (anyNA(sizes)) exp(stats::approx(log(sizes), xout = seq_along(sizes), rule = 2)$y) else sizes
}

counted_initial <- function(implied, herd, unit, spec, shares) {
  first <- vapply(implied, function(sizes) stats::na.omit(sizes[herd_rows(unit, herd)])[1], 0)
  if (anyNA(first)) {
    stop_input(c(
      "There is no count{in_group(unit$keys, herd)} from which to work out {.arg initial}.",
      x = if (has_groups(spec)) "None is of {.field {spec$sizes[is.na(first)]}} alone.",
      i = "Give a rough number for each stage in the first year, as in
        {.code initial = c({paste0(spec$stages, ' = ', round(100 * shares), collapse = ', ')})}."
    ), "predation_no_start")
  }
  shares * first[spec$group]
}

initial_row <- function(initial, herd, unit, spec) {
  initial <- check_table(initial, spec$stages, "initial")
  named <- isTRUE(spec$by %in% names(initial))
  herds <- if (named) group_labels(initial[spec$by]) else rownames(initial)
  row <- if (nrow(initial) == 1 && !named) {
    1
  } else {
    which(label_key(herds) == label_key(group_labels(unit$keys)[herd]))
  }
  if (length(row) != 1) {
    stop_input(c(
      "{.arg initial} must have one row{in_group(unit$keys, herd)}, not {length(row)}.",
      i = if (!is.null(spec$by)) "Name the herds in its column {.field {spec$by}}."
    ))
  }
  initial[row, spec$stages, drop = FALSE]
}

# NULL for a herd whose row is blank.
given_initial <- function(initial, herd, unit, spec, shares) {
  if (is.matrix(initial)) initial <- as.data.frame(initial)
  if (is.data.frame(initial)) {
    initial <- initial_row(initial, herd, unit, spec)
    if (all(is.na(initial))) {
      return(NULL)
    }
  }
  numbers <- stage_numbers(initial, spec, shares)
  # The first row's removals are otherwise taken to be in `initial` already.
  first <- take_rows(unit$data, herd_rows(unit, herd)[1])
  for (stage in intersect(names(spec$removals), spec$stages[numbers == 0])) {
    numbers[stage] <- max(-data_numbers(spec$removals[[stage]], first, spec), 0, na.rm = TRUE)
  }
  if (all(numbers == 0) && !any(unit$removals[, herd_rows(unit, herd)] < 0)) {
    stop_input(c(
      "{.arg initial} has no animals{in_group(unit$keys, herd)}, and none are released.",
      i = "For a herd that was founded, give its releases as negative {.arg removals}."
    ))
  }
  pmax(numbers, no_animals)
}

# A covariate that the model supplies is measured from its value at the herd's usual size, and the
# default prior of its effect is for a change of half that size, or of half the usual kills.
with_usual_values <- function(unit, spec) {
  count <- nrow(unit$rows)
  numbers <- unit$usual[, unit$rows$herd, drop = FALSE]
  for (stage in spec$stages[is_community(spec)]) {
    unit$data[[usual_column(stage)]] <- numbers[stage, ]
  }
  unit$column_values <- column_matrix(unit$columns, unit$data, spec)
  for (name in dynamic_covariates(unit)) {
    expr <- unit$covariates[[name]]$expression
    at <- function(times, kills = 1) {
      scope <- prior_scope(unit, times * numbers)
      terms <- link_terms(links_behind(expr, spec))
      list2env(
        lapply(setNames(evaluate_rates(lapply(terms, as.name), scope), terms), `*`, kills), scope
      )
      own <- intersect(all.vars(expr), model_names(spec))
      values <- setNames(evaluate_rates(lapply(own, as.name), scope), own)
      values <- c(values, unit$data[setdiff(names(unit$data), own)])
      rep_len(evaluate_in(expr, values, data_scope(unit$data, spec)), count)
    }
    usual <- stats::ave(at(1), unit$rows$herd)
    refuse_years(unit, !is.finite(usual), "The covariate {.field {name}} is blank or not finite.")
    unit$data[[usual_column(name)]] <- usual
    change <- function(by) mean(abs(at(1 + by / 2) - at(1 - by / 2))) / 2
    # A ratio of two species does not move when both do.
    steps <- c(
      mean(abs(at(1, 1.5) - at(1, 0.5))) / 2, change(1),
      vapply(seq_along(spec[["species"]]), function(group) change(spec$group == group), 0),
      mean(abs(usual)) / 2, 1
    )
    step <- steps[which(steps > 1e-9 * max(abs(usual)))[1]]

    scaled <- unit$parameters$default & vapply(unit$dynamic, function(x) name %in% x, logical(1))
    unit$parameters[scaled, c("a", "b")] <- unit$parameters[scaled, c("a", "b")] / step
  }
  unit$column_values <- column_matrix(unit$columns, unit$data, spec)
  unit
}

check_possible <- function(unit, spec) {
  scope <- prior_scope(unit, unit$rough)
  count <- nrow(unit$rows)
  check_elements(scope_elements(unit, scope, count), spec, unit)
  for (stage in names(unit[["inflows"]])) {
    immigrants <- values_in(unit$inflows[[stage]], scope, count)
    refuse_years(
      unit, !is.finite(immigrants) | immigrants < 0,
      "At the mean rates, the immigrants to {.field {stage}} are negative or not finite.",
      "Animals that are taken go in {.arg removals}."
    )
  }
  for (stream in unit$streams) {
    family <- stream_family(stream)
    first <- values_in(stream$arguments[[1]], scope, count)
    bad <- !is.finite(first) | (family$values != "number" & first < 0) | (family$chance & first > 1)
    bad <- bad & is_observed(stream)
    refuse_years(
      unit, bad,
      "At the prior means, the first argument of {.field {stream$name}}'s
        {.code {family$usage[1]}} is {format_signif(first[bad][1])}.",
      if (family$chance) "It must be a probability." else "It must be a positive number."
    )
  }
}

check_elements <- function(elements, spec, unit) {
  for (k in seq_len(ncol(elements))) {
    from <- spec$stages[spec$model$from[k]] # nolint: object_usage_linter. In the messages.
    to <- spec$model$to[k]
    refuse_years(
      unit, !is.finite(elements[, k]) | elements[, k] < 0,
      "At the mean rates, the element from {.field {from}} to {.field {spec$stages[to]}} is negative
        or not finite."
    )
    if (!spec$newborn[to] && min(elements[, k]) > 1 + 1e-9) {
      stop_input(c(
        "Each {.field {from}} becomes {format_signif(min(elements[, k]))}
          {.field {spec$stages[to]}}, which cannot be by survival.",
        i = "For 85%, give 0.85. If these are births, name the stage in {.arg newborn}."
      ))
    }
  }
}

# Follows the most animals that there could be: a generous start and growth, held down by counts.
check_removals <- function(unit, spec, stages, implied, lambda) {
  removals <- unit$removals[stages, , drop = FALSE]
  taken <- colSums(pmax(removals, 0))
  released <- taken - colSums(removals)
  most <- double(length(taken))
  for (row in seq_along(most)) {
    most[row] <- if (row == 1 || unit$rows$herd[row] != unit$rows$herd[row - 1]) {
      sum((unit$initial[, unit$rows$herd[row]] * exp(3 * spec$initial_sd))[stages])
    } else {
      1.15 * max(lambda, 1) * min(most[row - 1], 3 * implied[row - 1] + 10, na.rm = TRUE) +
        released[row]
    }
  }
  refuse_years(
    unit, taken > most,
    "A removal of {format_count(taken[taken > most][1])} is larger than the herd, which the counts
      and {.arg initial} put well under {format_count(signif(most[taken > most][1], 2))}.",
    "Check the {.arg removals} and {.arg initial}, and that they count the same animals."
  )
}
