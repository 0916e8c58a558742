# The search for the best value of one constant in a scenario's rules.

# The `aim` is the most "harvest", or the least "effort".
tuned_requirement <- function(goal, scenario, tune, aim) {
  constant <- read_tune(tune, scenario, goal$plan)
  ends <- constant$range
  with_value <- function(value) {
    read_scenario(with_constant(scenario, constant$name, value), "scenario", goal$plan)
  }
  goal <- with_aim(goal, with_value(mean(ends)), aim)
  rounded <- tuned_rounding(ends)
  table <- refined_search(
    function(values) goal_table(goal, values, with_value),
    unique(c(ends[1], rounded(ends[1] + 1:9 / 10 * diff(ends)), ends[2])),
    function(table) goal$aim$sign * table[[goal$aim$term]], rounded
  )
  answer <- attr(table, "best")
  goal$note <- c(goal$note, if (answer %in% setdiff(ends, 0:1)) {
    "The answer is at an end of the range in `tune`, so a wider range may hold a better one."
  })
  chosen <- with_value(nearest_amount(table))
  goal$assumed <- assumed_text(chosen, goal$plan)
  new_requirement(goal, table, answer, "constant", constant$name, chosen)
}

# To three digits beyond those that the ends share; or near 0, to a millionth of the range.
tuned_rounding <- function(ends) {
  digits <- 3 + max(floor(log10(max(abs(ends)) / diff(ends))), 0)
  decimals <- 6 - floor(log10(diff(ends)))
  function(x) pmin(pmax(round(signif(x, digits), decimals), ends[1]), ends[2])
}

# The goal, with the outcome that is to be made large or small.
with_aim <- function(goal, scenario, aim) {
  goal <- with_goal_outcomes(goal, list(scenario))
  plan <- goal$plan
  most <- aim == "harvest"
  wanted <- if (most) c("harvest", "removed") else c("cost", "years", "removed", "released")
  places <- match(vapply(plan$outcomes, `[[`, "", "kind"), wanted)
  if (all(is.na(places))) {
    stop_input(if (most) {
      "The scenario takes no animals, so it has no largest harvest."
    } else {
      "The treatment has no years, cull or cost to make small. For a quota, use
        {.fn sustainable_harvest}."
    })
  }
  outcome <- plan$outcomes[[which.min(places)]]
  word <- if (most) "most" else if (outcome$kind == "cost") "least" else "fewest"
  goal$aim <- c(outcome[c("term", "title")], word = word, sign = if (most) 1 else -1)
  if (!most) {
    return(goal)
  }
  rules <- Filter(function(rule) rule$action %in% c("take", "share"), scenario$rules)
  hunted <- unlist(lapply(ruled_names(rules, plan$spec), stages_named, plan))
  stages <- plan$spec$stages[unique(hunted)]
  goal$note <- c(goal$note, idle_stage_note(stages, plan))
  with_hunted_groups(goal, stages, scenario$actions)
}

read_tune <- function(tune, scenario, plan) {
  range <- if (is.list(tune) && length(tune) == 1 && rlang::is_named(tune)) tune[[1]]
  width <- if (is.numeric(range) && length(range) == 2) diff(range)
  if (!isTRUE(width > 1e-9 & width < 1e15)) {
    stop_input(
      "{.arg tune} must name one constant, and give the two ends of its range, from low to high,
        as in {.code list(k = c(0, 1))}."
    )
  }
  name <- names(tune)
  if (name %in% c(rule_names(plan), model_names(plan$spec), names(plan$data))) {
    stop_input("{.field {name}} is part of the model: give {.arg tune} another name.")
  }
  if (identical(with_constant(scenario, name, 0), scenario)) {
    stop_input(c(
      "{.arg tune} names {.field {name}}, but no rule has that constant.",
      i = "Write a rule such as {.code scenario = list(removals = list({rev(plan$spec$stages)[1]} ~
        {name} * {plan$spec$size}))}."
    ))
  }
  list(name = name, range = as.double(range))
}

with_constant <- function(x, name, value) {
  if (is.list(x) && !is.object(x)) x[] <- lapply(x, with_constant, name, value)
  if (rlang::is_formula(x) && name %in% all.vars(rlang::f_rhs(x))) {
    x[[length(x)]] <- do.call(substitute, list(rlang::f_rhs(x), setNames(list(value), name)))
  }
  x
}
