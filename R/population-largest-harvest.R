# The search for the largest harvest.

# nolint start: object_name_linter, object_length_linter. A method of a generic in another file.
#' @rdname treatment_years
#' @export
sustainable_harvest.predation_population_fit <- function(
  model, prey = NULL, reference = NULL, years = 10, risk = 0.2, share = FALSE, scenario = list(),
  herd = NULL, n = 4000, seed = NULL, threads = getOption("predation.threads", 2), ...,
  environment = NULL, target = NULL, threshold = NULL, tune = NULL, where = list(), costs = NULL,
  success = NULL, wounding = NULL, stages = NULL
) {
  check_no_dots(...)
  target <- either_name(target = target, reference = reference)
  hunted <- either_name(stages = stages, prey = prey)
  goals <- list(threshold = threshold, target = target$value, args = list(target = target$arg))
  goal <- new_goal(
    with_quantities(current_fit(model), where), herd, goals, years, risk,
    forecast_settings(n, 0.95, seed, threads), environment, mget(account_arguments)
  )
  scenario <- kept_rules(scenario)
  if (is.null(tune)) {
    return(largest_harvest(goal, hunted, check_flag(share), scenario))
  }
  unused <- c(hunted$arg[!is.null(hunted$value)], "share"[!isFALSE(share)])
  if (length(unused) > 0) warn_unused(unused, "the rule that is tuned says what is taken")
  tuned_requirement(goal, scenario, tune, "harvest")
}
# nolint end

largest_harvest <- function(goal, hunted, share, scenario) {
  plan <- goal$plan
  hunt <- named_hunt(hunted$value, plan)
  weights <- if (is.null(hunt)) hunted_stages(hunted, plan$spec) else setNames(1, hunt$name)
  weights <- weights / if (share) max(weights) else sum(weights)
  stages <- hunt$stages %||% names(weights)
  sought <- hunt$labels %||% stages
  action <- if (share) "share" else "take"
  base <- without_sought(read_scenario(scenario, "scenario", plan), action, sought)
  hunting <- function(amount) {
    own <- if (is.null(hunt)) {
      list(actions = new_actions(
        plan$set_years[1], action, names(weights), amount * weights,
        duration = Inf
      ))
    } else {
      asked <- setNames(list(as.list(amount * weights)), if (share) "shares" else "removals")
      read_scenario(asked, hunted$arg, plan)
    }
    replace(base, c("actions", "rules"), list(
      rbind(base$actions, own$actions), c(base$rules, own[["rules"]])
    ))
  }
  goal <- with_goal_outcomes(goal, list(hunting(1)))
  goal <- with_hunted_groups(goal, stages, base$actions)

  # A share is found to a thousandth, and a number to one animal.
  unit <- if (share) 0.001 else 1
  most <- if (share) 1000 else ceiling(10 * max(starting_animals(plan)))
  try <- function(steps) goal_table(goal, steps * unit, hunting)
  found <- harvest_steps(try, most, goal, least_reach = if (share) 50 else 5)
  unhunted <- replace(hunting(0), "rules", list(base$rules))
  goal$assumed <- assumed_text(unhunted, plan, c(sought, hunt$stages[isTRUE(hunt$summed)]))
  goal$weights <- weights
  goal$note <- c(goal$note, idle_stage_note(stages, goal$plan), if (is.null(hunt)) {
    split_hunt_note(stages, plan)
  })
  new_requirement(
    goal, try(found$shown), found$best * unit, if (share) "share" else "number",
    some_of(names(weights)), base, hunting(or_zero(found$best) * unit)
  )
}

without_sought <- function(scenario, action, sought) {
  searched <- scenario$actions$action == action & scenario$actions$of %in% sought
  ruled <- vapply(scenario$rules, function(x) x$action == action && x$of %in% sought, logical(1))
  unused <- unique(c(
    scenario$actions$of[searched & scenario$actions$value != 0],
    vapply(scenario$rules[ruled], `[[`, "", "of")
  ))
  if (length(unused) > 0) {
    advice <- if (any(ruled)) "; to seek a constant in its rule, name that in `tune`"
    warn_unused(paste0("scenario$", unused), paste0("that hunt is being sought", advice))
  }
  scenario$actions <- take_rows(scenario$actions, !searched)
  scenario$rules <- scenario$rules[!ruled]
  scenario
}

# The `best` harvest, and the steps to be `shown`. Some objectives, such as a range or a ratio, are
# missed by too small a harvest as well as by too large a one.
harvest_steps <- function(try, most, goal, least_reach) {
  best <- largest_meeting(function(steps) try(steps)$meets, most)
  nearest <- best
  reach <- min(most, max(2 * best, least_reach, na.rm = TRUE))
  objectives <- goal$plan$objectives
  floors <- objectives$high == Inf & objectives$term %in% additive_terms(goal$plan$spec)
  if (is.na(best) && (!all(floors) || has_groups(goal$plan$spec))) {
    can_take <- largest_meeting(function(steps) try(steps)$p.short <= goal$risk, most)
    reach <- max(can_take, least_reach, na.rm = TRUE)
    by_steps <- function(steps) replace(try(steps), "amount", list(steps))
    table <- refined_search(by_steps, even_steps(0, reach, 25), function(table) table$amount)
    best <- attr(table, "best")
    nearest <- nearest_amount(table)
    reach <- min(reach, 2 * best, na.rm = TRUE)
  }
  list(best = best, shown = sort(unique(c(even_steps(0, reach, 13), nearest))))
}

# The fit's own hunt, if `prey` is its column or its stages: its `name`, `labels` and `stages`.
named_hunt <- function(given, plan) {
  spec <- plan$spec
  columns <- settable(plan)$removals
  if (!is.character(given) || !all(given %in% c(columns, model_names(spec)))) {
    return(NULL)
  }
  by_column <- isTRUE(given %in% setdiff(columns, animal_words(spec)))
  labels <- if (by_column) names(columns)[columns == given] else hunt_of_stages(given, spec)
  if (length(labels) > 0) {
    stages <- unlist(lapply(spec_hunts(spec)[labels], `[[`, "stages"), use.names = FALSE)
    list(name = if (by_column) given else labels, labels = labels, stages = unique(stages))
  } else if (isTRUE(!given %in% animal_words(spec)) && length(summed_stages(given, spec)) > 0) {
    list(name = given, labels = given, stages = summed_stages(given, spec), summed = TRUE)
  }
}

split_hunt_note <- function(stages, plan) {
  split <- Filter(function(hunt) any(hunt$stages %in% stages), shared_hunts(plan$spec))
  if (length(split) > 0) {
    names <- vapply(plan$spec$removals[names(split)], function(x) all.vars(x)[1], "")
    paste0(
      "This takes fixed numbers from stages that real hunters share a quota among. ",
      "For that quota, give stages = \"", names[1], "\"."
    )
  }
}

# A hunt of males alone looks harmless to a model in which they sire nothing.
idle_stage_note <- function(stages, plan) {
  spec <- plan$spec
  linked <- stage_links(spec)$linked
  acting <- spec$stages %in% names_behind(plan$unit$elements, plan$unit$definitions)
  idle <- Filter(function(stage) {
    !any((spec$newborn | acting) & is.finite(link_distances(t(linked), match(stage, spec$stages))))
  }, stages)
  if (length(idle) > 0) {
    paste0(
      "In this model births do not depend on ", some_of(idle), ": it needs no males, and would ",
      "breed as well with none left. A real herd would not, so keep a limit of your own."
    )
  }
}

# A hunt is judged by the animals hunted. It does not fail because a cull of others runs out, or a
# hunt that merely goes on.
with_hunted_groups <- function(goal, stages, actions) {
  spec <- goal$plan$spec
  groups <- unique(spec$group[spec$stages %in% stages])
  hunted <- spec$group %in% groups
  moved <- c(stages, actions$of[actions$action != "set"])
  goal$needed <- hunted & (spec$stages %in% moved | whole_groups(spec)[spec$group] %in% moved)
  in_size <- spec$stages %in% names_behind(list(as.name(spec$size)), goal$plan$unit$definitions)
  if (!goal$named && length(groups) == 1 && any(in_size & !hunted)) {
    goal$plan$spec$size <- spec$sizes[groups]
    goal$plan$objectives$term[!goal$plan$objectives$named] <- spec$sizes[groups]
  }
  goal
}

hunted_stages <- function(hunted, spec) {
  given <- hunted$value
  if (is.character(given) && any(given %in% spec[["species"]])) {
    grown <- !spec$newborn | !spec$group %in% spec$group[!spec$newborn]
    given <- union(
      setdiff(given, spec$species), intersect(spec$stages[grown], species_stages(spec, given))
    )
  }
  if (is.null(given) && has_groups(spec)) {
    stop_input("This model has several groups, so name the stages hunted in {.arg {hunted$arg}}.")
  }
  older <- spec$stages[!spec$newborn | all(spec$newborn)]
  if (!is.numeric(given)) {
    given <- check_choice(given %||% older, spec$stages, TRUE, hunted$arg)
    return(setNames(rep(1, length(given)), given))
  }
  if (!is_named_among(given, spec$stages)) {
    stop_input("{.arg {hunted$arg}} must name the stages hunted, from {.field {spec$stages}}.")
  }
  check_numbers(given, 0, open = TRUE, arg = hunted$arg)
}
