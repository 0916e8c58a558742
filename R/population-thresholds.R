# Thresholds and targets, for each herd's size or for named stages, quantities and outcomes.
#
# Each becomes an objective: that a `term` be from `low` to `high`. Its `kind` says when: it "stays"
# so in every year, "reaches" that in some year, or "ends" so in the last.

outcome_pattern <- "^(harvest|tags|removed|released|years|cost)(\\.|$)"

# A goal is a size for each herd; or, where it names terms or is a range, it goes in `by_term`.
read_goals <- function(goals, keys, plan, any_size = !several_species(plan$spec)) {
  for (goal in names(without_nulls(goals[c("threshold", "target")]))) {
    arg <- goals$args[[goal]] %||% goal
    values <- goal_list(goals[[goal]], keys, plan)
    by_term <- names_terms(values, keys, plan)
    if (!by_term && !any_size) {
      stop_input(
        "Name the species or stage of each {.arg {arg}}, as in {.code c({plan$spec$size} = 100)}."
      )
    }
    if (by_term || any(lengths(values) == 2)) {
      if (!by_term) {
        size <- if (length(values) == 1 && ncol(keys) == 0) values[[1]] else values
        values <- setNames(list(size), plan$spec$size)
      }
      check_distinct(names(values), paste("name in", arg))
      goals$by_term[[goal]] <- values
      goals[goal] <- list(NULL)
    } else {
      goals[[goal]] <- herd_goals(check_numbers(unlist(values), 0, arg = arg), keys, arg, plan)
    }
  }
  goals
}

goal_list <- function(x, keys, plan) {
  if (!is.numeric(x) && !is.list(x)) {
    return(list(x))
  }
  terms <- forecast_terms(plan)
  if (is.null(names(x))) {
    x <- unlist(x)
    ranged <- length(x) == 2 && nrow(keys) != 2 && !several_species(plan$spec)
    return(if (ranged) setNames(list(x), plan$spec$size) else as.list(x))
  }
  # c(total = c(5000, 7000)) has the names total1 and total2.
  stems <- sub("[12]$", "", names(x))
  paired <- stems %in% stems[duplicated(stems)] & stems %in% terms & !names(x) %in% terms
  values <- as.list(x)
  for (stem in unique(stems[paired])) values[[stem]] <- unlist(x[stems == stem], use.names = FALSE)
  values <- values[!names(values) %in% names(x)[paired]]
  setNames(values, spelt_as(names(values), terms))
}

names_terms <- function(values, keys, plan) {
  named <- names(values)
  of_herds <- ncol(keys) > 0 && any(label_key(named) %in% label_key(group_labels(keys)))
  terms <- named %in% forecast_terms(plan) | grepl(outcome_pattern, named)
  of_size <- identical(named, plan$spec$size) && !several_species(plan$spec)
  ranged <- any(lengths(values) > 1)
  !of_herds && length(named) > 0 && (ranged || any(terms) && !of_size)
}

herd_goals <- function(values, keys, arg, plan) {
  if (identical(names(values), plan$spec$size)) names(values) <- NULL
  if (ncol(keys) > 0 && !is.null(names(values))) {
    values <- values[match(label_key(group_labels(keys)), label_key(names(values)))]
  } else {
    warn_dropped_name(values, arg, paste0(
      plan$spec$size, ", since the model has only ", some_of(forecast_terms(plan), 12),
      "; define any other quantity in `where`"
    ))
  }
  if (anyNA(values) || !length(values) %in% c(1, nrow(keys))) {
    stop_input(c(
      "{.arg {arg}} must be one number of animals, or one for each herd.",
      i = "It may instead name stages or quantities: {some_of(forecast_terms(plan), 12)}.",
      i = "For a range, write {.code list({plan$spec$size} = c(500, 700))}."
    ))
  }
  rep_len(unname(values), nrow(keys))
}

# The objectives of the `index`th herd, whose plan has its outcomes. `reached` is a plain target's
# kind. Those that are not `named` are for the herd's size.
herd_objectives <- function(goals, index, plan, reached = "reaches") {
  objective <- function(goal, term, limits, named) {
    kind <- if (goal == "threshold") "stays" else if (length(limits) == 2) "ends" else reached
    new_table(term = term, kind = kind, low = limits[1], high = c(limits, Inf)[2], named = named)
  }
  tables <- lapply(c("threshold", "target"), function(goal) {
    arg <- goals$args[[goal]] %||% goal
    named <- goals$by_term[[goal]]
    size <- goals[[goal]][index]
    c(
      if (!is.null(size)) list(objective(goal, plan$spec$size, size, FALSE)),
      Map(function(term, limits) {
        limits <- goal_limits(limits, arg, plan)
        objective(goal, check_goal_term(term, limits, arg, plan), limits, TRUE)
      }, as.character(names(named)), as.list(named))
    )
  })
  bind_tables(c(list(objective("target", character(), 0, TRUE)), do.call(c, tables)))
}

check_goal_term <- function(term, limits, arg, plan) {
  known <- c(forecast_terms(plan), names(plan[["outcomes"]]))
  if (!term %in% known) {
    stop_input(c(
      "{.arg {arg}} must name each of its goals as one of {some_of(known, 30)}, not {.val {term}}.",
      i = did_you_mean(term, known),
      i = "Define any other in {.arg where}, as in {.code where = bulls_per_cow ~ bull / cow}."
    ))
  }
  kind <- if (!term %in% forecast_terms(plan)) plan$outcomes[[term]]$kind
  if (length(limits) == 1 && isTRUE(count_signs[kind] < 0)) {
    stop_input(c(
      "One number in {.arg {arg}} is the least that is wanted, which is hardly meant for
        {.field {term}}.",
      i = "For at most that much, give a range: {.code list({term} = c(0, {limits}))}."
    ))
  }
  term
}

goal_limits <- function(x, arg, plan) {
  x <- unlist(herd_value(x, arg, plan), use.names = FALSE)
  if (length(x) <= 1) {
    return(check_number(x, arg = arg))
  }
  if (!is.numeric(x) || length(x) > 2 || !isTRUE(x[1] < x[2])) {
    stop_input(c(
      "A range in {.arg {arg}} is its two ends, from low to high, as in {.code c(5000, 7000)}.",
      i = if (!is.null(plan$spec$by)) "Name any values that are for single herds."
    ))
  }
  as.double(x)
}

# For each objective, paths by the years that are set: whether it held. A ratio of no animals does
# not.
objectives_held <- function(objectives, later) {
  Map(function(term, low, high) {
    values <- later(term)
    # A fixed quota of 100 is no less than 100 for having been shared among stages.
    !is.na(values) & values >= low - 1e-12 * abs(low) & values <= high + 1e-12 * abs(high)
  }, objectives$term, objectives$low, objectives$high)
}

# Whether each path met an objective of this `kind`.
is_met <- function(held, kind) {
  switch(kind,
    stays = rowSums(held) == ncol(held),
    reaches = rowSums(held) > 0,
    ends = held[, ncol(held)]
  )
}

# The chance that any of the named terms ever leaves its threshold, and that all of them at once
# reach their targets; and each one's own chance, if there are several.
term_chances <- function(objectives, held) {
  chances <- function(own, column, of_met) {
    kinds <- objectives$kind[own]
    together <- if (any(own)) is_met(Reduce(`&`, held[own]), c(kinds[kinds == "ends"], kinds)[1])
    met <- c(list(together), Map(is_met, held[own], kinds))
    names(met) <- c(column, sprintf("%s.%s", column, objectives$term[own]))
    lapply(met[seq_len(sum(own) + (sum(own) > 1))], function(met) mean(of_met(met)))
  }
  stays <- objectives$kind == "stays"
  c(
    chances(objectives$named & stays, "p.below", `!`),
    chances(objectives$named & !stays, "p.target", identity)
  )
}

# "5,000 to 7,000", "5,000 or more"
limits_words <- function(low, high) {
  words <- paste(format_signif(low, 7), "to", format_signif(high, 7))
  words[low == -Inf] <- paste(format_signif(high[low == -Inf], 7), "or less")
  words[high == Inf] <- paste(format_signif(low[high == Inf], 7), "or more")
  words
}

objective_words <- function(objectives) {
  verbs <- c(stays = "stays at", reaches = "reaches", ends = "ends at")[objectives$kind]
  paste(objectives$term, verbs, limits_words(objectives$low, objectives$high))
}

# A ratio's goal given per 100, or the reverse. `start` has each term's median as the paths begin.
objective_notes <- function(objectives, start, spec) {
  now <- start[objectives$term]
  odd <- which(objectives$low > 20 * now & now > 0 | objectives$high < now / 20)
  odd <- odd[!objectives$term[odd] %in% additive_terms(spec)]
  sprintf(
    "%s starts at about %s, far from its goal of %s. Are they in the same units?",
    objectives$term[odd], format_signif(now[odd], 2),
    limits_words(objectives$low[odd], objectives$high[odd])
  )
}

# The fit, with further quantities for its rules and objectives.
with_quantities <- function(fit, where) {
  where <- formula_list(where, "where", "bulls_per_cow ~ bull / cow")
  derived <- right_sides(where, "quantity")
  if (length(derived) == 0) {
    return(fit)
  }
  known <- model_names(fit$spec)
  taken <- c(known, "lambda", names(fit$units[[1]]$data))
  check_distinct(c(unique(taken), names(derived)), "name of a stage, quantity or column")
  for (name in setdiff(all.vars(as.expression(derived)), c(known, names(derived)))) {
    stop_input(c(
      "In {.arg where}, {.field {name}} is not a stage, a rate or a quantity.",
      i = did_you_mean(name, known), i = "The model has {some_of(known, 30)}."
    ))
  }
  functions <- c(formula_functions(derived, where), fit$spec$functions)
  definitions <- lapply(order_derived(derived, character()), native_form, functions)
  fit$spec$derived <- c(fit$spec$derived, derived)
  for (k in seq_along(fit$units)) {
    fit$units[[k]]$definitions <- c(fit$units[[k]]$definitions, definitions)
  }
  fit
}
