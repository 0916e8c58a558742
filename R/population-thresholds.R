# Thresholds and targets, for each herd's size or for named stages and quantities.

# A goal is for each herd's size; or, where it names stages or quantities, it goes in `by_term`.
read_goals <- function(goals, keys, plan) {
  for (goal in names(without_nulls(goals[c("threshold", "target")]))) {
    values <- check_numbers(unlist(goals[[goal]]), 0, arg = goal)
    names(values) <- if (!is.null(names(values))) spelt_as(names(values), forecast_terms(plan))
    if (names_terms(values, keys, plan, goal)) {
      goals$by_term[[goal]] <- values
      goals[goal] <- list(NULL)
    } else if (several_species(plan$spec)) {
      stop_input(
        "Name the species or stage of each {.arg {goal}}, as in
          {.code c({plan$spec$size} = {values[[1]]})}."
      )
    } else {
      goals[[goal]] <- herd_goals(values, keys, goal, plan)
    }
  }
  goals
}

names_terms <- function(values, keys, plan, arg) {
  named <- names(values)
  of_herds <- ncol(keys) > 0 && any(label_key(named) %in% label_key(group_labels(keys)))
  terms <- named %in% forecast_terms(plan)
  of_size <- identical(named, plan$spec$size) && !several_species(plan$spec)
  if (of_herds || !any(terms) || of_size) {
    return(FALSE)
  }
  check_choice(check_distinct(named, paste("name in", arg)), forecast_terms(plan), TRUE, arg)
  TRUE
}

herd_goals <- function(values, keys, arg, plan) {
  if (identical(names(values), plan$spec$size)) names(values) <- NULL
  if (ncol(keys) > 0 && !is.null(names(values))) {
    values <- values[match(label_key(group_labels(keys)), label_key(names(values)))]
  } else {
    warn_dropped_name(values, arg, paste0(
      plan$spec$size, ", since the model has only ", some_of(forecast_terms(plan), 12)
    ))
  }
  if (anyNA(values) || !length(values) %in% c(1, nrow(keys))) {
    stop_input(c(
      "{.arg {arg}} must be one number of animals, or one for each herd.",
      i = "It may instead name stages or quantities: {some_of(forecast_terms(plan), 12)}."
    ))
  }
  rep_len(unname(values), nrow(keys))
}

# The chance that any of the named terms is ever under its threshold, and that all of them at once
# reach their targets; and each one's own chance, if there are several.
term_chances <- function(by_term, later) {
  chances <- function(goals, column, test, together) {
    met <- Map(function(term, goal) test(later(term), goal), names(goals), goals)
    ever <- function(met) mean(rowSums(met, na.rm = TRUE) > 0)
    c(
      if (length(met) > 0) setNames(list(ever(Reduce(together, met))), column),
      if (length(met) > 1) setNames(lapply(met, ever), paste0(column, ".", names(met)))
    )
  }
  c(chances(by_term$threshold, "p.below", `<`, `|`), chances(by_term$target, "p.target", `>=`, `&`))
}
