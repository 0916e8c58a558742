# Reads a scenario, a list or a table, into actions; see core-actions.R.

schedule_kinds <- c(removals = "take", shares = "share", releases = "release", tags = "take")

# Always a named list of scenarios. One scenario may be given bare, and `management` is one more.
scenario_list <- function(scenarios, management) {
  is_scenario <- function(x) is.null(x) || is.list(x)
  if (inherits(scenarios, "predation_vital_rates") || is.data.frame(scenarios)) {
    scenarios <- list(scenario = scenarios)
  }
  if (is.list(scenarios)) {
    bare <- vapply(scenarios, rlang::is_formula, logical(1)) & nzchar(rlang::names2(scenarios))
    scenarios[bare] <- lapply(scenarios[bare], list)
  }
  if (!is_scenario(scenarios) || !all(vapply(scenarios, is_scenario, logical(1))) ||
    any(names(scenarios) %in% setdiff(names(schedule_kinds), "tags"))) {
    stop_input(c(
      "{.arg scenarios} must be a named list of scenarios, each of them a list.",
      i = "For example:
        {.code list(stop = list(wolf_control = 0), hunt = list(removals = c(adult = 5)))}."
    ))
  }
  if (!is.null(management)) management <- check_table(management, "year")
  scenarios <- c(as.list(scenarios), without_nulls(list(management = management)))
  names <- rlang::names2(scenarios)
  names(scenarios) <- check_distinct(
    ifelse(nzchar(names), names, paste("scenario", seq_along(names))), "scenario"
  )
  kept_rules(scenarios)
}

# Checks a scenario against a plan (see fit_plan()), and returns its `actions` and `rules`, its
# own `cost` in each year that is set, and any years of a table that are `too_late`.
read_scenario <- function(scenario, name, plan) {
  allowed <- settable(plan)
  own <- unlist(allowed, use.names = FALSE)
  is_table <- is.data.frame(scenario) && "year" %in% setdiff(fold_case(names(scenario)), own)
  table <- if (is_table) read_actions(scenario, name, own, allowed$removals, plan$named)
  if (is_table && nrow(table) == 0 && is.null(plan$spec$by)) {
    stop_input("{.val {name}} does nothing: every value in its table is blank.")
  }
  parts <- if (is_table) table_parts(table, name, plan) else list_parts(scenario, name, plan)
  priced <- vapply(parts, function(part) part$of == "cost" && !"cost" %in% own, logical(1))
  cost <- if (any(priced)) scenario_cost(parts[priced][[1]], name, plan)
  parts <- do.call(c, lapply(unname(parts[!priced]), hunt_parts, name, plan))
  acting <- Filter(function(part) !is_only_ruled(part, allowed), parts)
  actions <- bind_actions(lapply(acting, checked_actions, name, plan))
  said <- paste(actions$action, actions$of, "in", actions$year)
  check_distinct(said[actions$action != "release" | actions$value > 0], paste("action of", name))
  list(
    actions = actions, rules = lapply(Filter(is_rule, parts), checked_rule, plan), cost = cost,
    too_late = setdiff(table$year, plan$set_years)
  )
}

# A rule for a hunt also has an action, which ends the hunt that would go on. Others have none.
is_only_ruled <- function(part, own) {
  is_rule(part) && (part$of %in% c(own$covariates, own$rates) || !is.null(part[["stages"]]))
}

scenario_cost <- function(part, name, plan) {
  label <- paste0(name, "$cost")
  if (is_rule(part)) stop_input("{.code {label}} must be numbers. Prices go in {.arg costs}.")
  values <- check_yearly(check_numbers(part$values, -1e15, 1e15, arg = label), part$years, label)
  or_zero(rep_len(values, length(part$years))[match(plan$set_years, part$years)])
}

# What a scenario may set. Those `removals` that are made of one column are named by their stages.
settable <- function(plan) {
  spec <- plan$spec
  list(
    covariates = setdiff(driving_data(plan$unit, spec), spec$time), rates = spec$rates,
    removals = removal_columns(spec)
  )
}

removal_columns <- function(spec) {
  c(character(), unlist(Filter(function(x) length(x) == 1, lapply(spec$removals, all.vars))))
}

set_covariates <- function(actions, plan) {
  setdiff(actions$of[actions$action == "set"], plan$spec$rates)
}

set_rates <- function(actions, plan) intersect(actions$of[actions$action == "set"], plan$spec$rates)

# For each group, what actions on all its stages alike are `of`. Groups that are no species have no
# such word, nor has one whose word is a stage's name.
whole_groups <- function(spec) {
  words <- spec[["species"]] %||% rep(if (has_groups(spec)) "" else "prey", max(spec$group))
  replace(words, words %in% spec$stages, "")
}

animal_words <- function(spec) unique(c(spec$stages, spec[["species"]], names(shared_hunts(spec))))

# In a community, the simulators' "prey" and "predators" are the one species of each kind.
species_words <- function(of, spec) {
  if (is_community(spec)) {
    kinds <- list(prey = setdiff(prey_species(spec), hunters(spec)), predators = hunters(spec))
    for (word in setdiff(names(kinds)[lengths(kinds) == 1], animal_words(spec))) {
      of[of == word] <- kinds[[word]]
    }
  }
  of
}

# A part is one `action` `of` one thing: its `values` in some `years`, and any `entry` of a list
# that it lay within.
list_parts <- function(scenario, name, plan) {
  part <- function(action, of, values, entry = NULL) {
    values <- herd_value(values, paste(c(name, entry, of), collapse = "$"), plan)
    part <- list(action = action, of = of, values = values, years = plan$set_years, entry = entry)
    if (rlang::is_formula(values)) part <- read_rule(part, name, plan)
    if (identical(entry, "tags")) filled_tags(part, name, plan) else part
  }
  scenario <- named_rules(scenario)
  if (anyDuplicated(names(scenario))) stop_input("Scenario {.val {name}} sets something twice.")
  do.call(c, unname(Map(function(values, entry) {
    if (!is_schedule(entry, values, plan)) {
      return(list(part("set", entry, values)))
    }
    # Nothing taken from any stage.
    if (identical(values, 0) || length(values) == 0) values <- rlang::rep_named(plan$spec$stages, 0)
    values <- named_rules(values)
    check_scheduled_stages(rlang::names2(values), entry, name, plan)
    Map(part, schedule_kinds[[entry]], names(values), values, entry, USE.NAMES = FALSE)
  }, scenario, rlang::names2(scenario))))
}

filled_tags <- function(part, name, plan) {
  success <- tag_success(part$of, name, plan)
  if (is_rule(part)) {
    return(c(part, through = call("*", success, quote(.value))))
  }
  tags <- check_numbers(part$values, 0, 1e12, arg = paste(name, "tags", part$of, sep = "$"))
  replace(part, "values", list(tags * success))
}

# Values that are named for herds are no series of years.
herd_value <- function(values, label, plan) {
  named <- label_key(names(values) %||% character())
  if (is.null(plan$spec$by) || !any(named %in% label_key(plan$named$labels))) {
    return(values)
  }
  own <- which(named == label_key(plan$named$label))
  if (length(own) != 1) {
    stop_input("{.code {label}} names herds, so it needs one value for {.val {plan$named$label}}.")
  }
  values[[own]]
}

# A covariate may be called `shares`, too. Then only a list by stage is a schedule.
is_schedule <- function(entry, values, plan) {
  by_stage <- rlang::is_named(values) || is.list(values)
  entry %in% names(schedule_kinds) && (by_stage || !entry %in% unlist(settable(plan)))
}

check_scheduled_stages <- function(named, kind, name, plan) {
  spec <- plan$spec
  hunts <- unique(settable(plan)$removals)
  known <- named %in% c(predator_columns(spec), hunts, animal_words(spec))
  unknown <- named[!known & lengths(lapply(named, summed_stages, spec)) == 0]
  if (length(unknown) > 0 || anyDuplicated(named)) {
    stop_input(c(
      "{.code {name}${kind}} must name each stage that it acts on once, as in
        {.code list({rev(spec$stages)[1]} = {if (kind == 'shares') 0.05 else 5})}.",
      x = if (any(nzchar(unknown))) "{.field {unknown}} {?is no stage or sum/are no stages or sums}
        of stages.",
      i = "The stages are {.field {union(spec$stages, spec[['species']])}}.",
      i = if (length(c(hunts, shared_hunts(spec))) > 0) {
        "The fit's hunts are {.code {c(hunts, names(shared_hunts(spec)))}}."
      }
    ))
  }
}

table_parts <- function(actions, name, plan) {
  years <- plan$set_years
  first <- if (nrow(actions) > 0) min(actions$year) else years[1]
  if (!first %in% years) {
    stop_input(c(
      "{.val {name}} acts from {first} on, but this forecast sets the years {years[1]} to
        {paste(c(max(years), plan$named$label[!is.null(plan$spec$by)]), collapse = ' for ')}.",
      i = if (first > years[1]) {
        "Raise {.arg years}, or for a stage model set {.arg start}."
      } else {
        "To act earlier, give {.arg from}; or for a stage model, an earlier {.arg start}."
      }
    ))
  }
  actions <- take_rows(actions, actions$year %in% years)
  known <- c(animal_words(plan$spec), unlist(settable(plan)), "prey")
  actions$of <- species_words(spelt_as(actions$of, known), plan$spec)
  lapply(split(actions, in_order(paste(actions$action, actions$of))), function(own) {
    as_text <- anyNA(own$value) || is_text(plan$data[[own$of[1]]])
    values <- if (as_text && !anyNA(own$label)) own$label else own$value
    list(action = own$action[1], of = own$of[1], values = values, years = own$year)
  })
}

# A part that names a column of the fit's `removals` sets each hunt that is made of that column, and
# no other. One that names a `where` quantity sets the hunt that has just its stages.
hunt_parts <- function(part, name, plan) {
  spec <- plan$spec
  columns <- removal_columns(spec)
  by_column <- part$action == "set" || !part$of %in% animal_words(spec)
  labels <- names(columns)[columns == part$of & by_column]
  if (length(labels) == 0) {
    return(if (part$action %in% c("take", "share")) summed_parts(part, name, plan) else list(part))
  }
  arg <- paste(c(name, part$entry, part$of), collapse = "$")
  if (part$action == "set") part[c("action", "entry")] <- list("take", "removals")
  lapply(labels, function(label) {
    if (part$action == "take" && is_rule(part)) {
      column <- setNames(list(call("(", part[["through"]] %||% quote(.value))), part$of)
      part$through <- do.call(substitute, list(spec$removals[[label]], column))
    } else if (part$action == "take") {
      sheet <- list2DF(setNames(list(check_numbers(part$values, -1e12, 1e12, arg = arg)), part$of))
      part$values <- data_numbers(spec$removals[[label]], structure(sheet, steady = TRUE), spec)
    }
    replace(part, c("of", "arg", "one_hunt"), list(label, arg, TRUE))
  })
}

# A sum of stages is the fit's hunt of just those. Any other replaces their hunts with a new one,
# which is run as a rule.
summed_parts <- function(part, name, plan) {
  spec <- plan$spec
  stages <- if (!part$of %in% animal_words(spec)) summed_stages(part$of, spec)
  hunt <- c(hunt_of_stages(part$of, spec), stages[length(stages) == 1])
  if (length(stages) == 0 || length(hunt) > 0) {
    return(list(replace(part, "of", c(hunt, part$of)[1])))
  }
  emptied <- lapply(stages, function(stage) {
    c(list(of = stage, values = 0), part[c("action", "years", "entry")])
  })
  if (!is_rule(part)) {
    label <- paste(c(name, part$entry, part$of), collapse = "$")
    values <- check_numbers(part$values, 0, if (part$action == "share") 1 else 1e12, arg = label)
    values <- check_yearly(values, part$years, label)
    part$expr <- yearly_values(values, part$years, plan, rule_year(plan))
    shown <- values / if (identical(part$entry, "tags")) tag_success(part$of, name, plan) else 1
    part[c("text", "fixed", "scenario", "written")] <- list(some_of(shown, 3), TRUE, name, part$of)
  }
  c(emptied, list(c(part, list(stages = stages))))
}

# The stages of one species that some names add up, such as "females + calf"; or NULL.
summed_stages <- function(names, spec) {
  known <- names %in% model_names(spec)
  names <- c(names[known], unlist(strsplit(names[!known], " *\\+ *")))
  sums <- Filter(is_plain_sum, spec$derived[!names(spec$derived) %in% spec[["species"]]])
  stages <- all.vars(written_out(sum_of(names[nzchar(names)]), sums))
  groups <- unique(spec$group[match(stages, spec$stages)])
  if (length(groups) > 0 && !anyNA(groups) && (length(groups) == 1 || !is_community(spec))) stages
}

# The shared hunt that takes from just the stages that these `names` stand for.
hunt_of_stages <- function(names, spec) {
  stages <- summed_stages(names, spec)
  names(Filter(function(hunt) setequal(hunt$stages, stages), shared_hunts(spec)))
}

checked_actions <- function(part, name, plan) {
  allowed <- settable(plan)
  covariates <- allowed$covariates
  label <- part[["arg"]] %||% paste(c(name, part$entry, part$of), collapse = "$")
  shared <- shared_hunts(plan$spec)[[part$of]]$stages
  values <- if (part$action != "set") {
    animal_values(part, name, label, plan$spec)
  } else if (part$of %in% allowed$rates) {
    range <- prior_range(take_rows(plan$spec$prior, plan$spec$prior$name == part$of))
    check_numbers(part$values, range$low, range$high, arg = label)
  } else if (part$of %in% covariates) {
    covariate_values(part$values, part$of, plan$unit, label)
  } else {
    stop_input(c(
      "Scenario {.val {name}} sets {.val {part$of}}, which the model does not have as a rate or a
        covariate.",
      i = if (length(covariates) > 0) "It may set the covariates {.field {covariates}}.",
      i = "It may set the rates {.field {allowed$rates}}, and
        {.field {c(unique(allowed$removals), names(schedule_kinds))}}.",
      i = if (part$of %in% animal_words(plan$spec)) {
        "To remove animals, write {.code shares = list({part$of} = 0.4)}, or {.field removals}."
      }
    ))
  }
  years <- part$years
  actions <- new_actions(years, part$action, part$of, check_yearly(values, years, label))
  if (isTRUE(part[["one_hunt"]]) && is.null(shared)) actions$label <- one_hunt
  # These stand for the fit's own `removals`, which are net of releases, and so replace those too.
  net <- is.null(shared) && any(part$entry %in% c("removals", "shares", "tags"))
  stages <- if (part$of %in% plan$spec$stages) part$of else species_stages(plan$spec, part$of)
  ended <- new_actions(years, "release", rep(stages[net], each = length(years)), 0)
  rbind(actions, ended)
}

check_yearly <- function(values, years, label) {
  if (!length(values) %in% c(1, length(years))) {
    stop_input(c(
      "{.code {label}} has {length(values)} value{?s}. Give one, or one for each of the
        {length(years)} year{?s} from {years[1]} to {years[length(years)]}.",
      i = "To set only some years, make the scenario a data frame with a {.field year}."
    ))
  }
  values
}

# The label of an action that replaces a stage's own hunt, but not its part in shared ones.
one_hunt <- "one hunt"

by_stage_advice <- "To take or release a stage, give a table with the columns {.field year},
  {.field action}, {.field of} and {.field value}."

animal_values <- function(part, name, label, spec) {
  several <- c(whole_groups(spec), names(shared_hunts(spec)))
  known <- c(spec$stages, if (part$action != "release") several)
  if (part$of %in% predator_columns(spec)) {
    stop_input(
      "{.field {part$of}} is a column of known numbers, so set those, as in
        {.code list({part$of} = 10)}. With several herds, name a number for each."
    )
  }
  if (!part$of %in% setdiff(known, "")) {
    stop_input(c(
      "Scenario {.val {name}} acts on {.val {part$of}}, but this model has only the stages
        {.field {spec$stages}}.",
      x = if (part$of == "prey") "Here a {.field harvest}, or take of prey, must name its stages.",
      x = if (part$of %in% spec[["species"]]) "A release must name the stage that it joins.",
      i = if (part$of %in% action_columns$of) by_stage_advice
    ))
  }
  least <- if (part$action == "take" && !part$of %in% names(shared_hunts(spec))) -1e12 else 0
  check_numbers(part$values, least, if (part$action == "share") 1 else 1e12, arg = label)
}

covariate_values <- function(values, name, unit, label) {
  seen <- unit$data[[name]]
  if (!is_text(seen)) {
    if (is.logical(values)) values <- as.double(values)
    return(check_numbers(values, arg = label))
  }
  if (is.atomic(values)) values <- spelt_as(plain_text(values), seen)
  check_choice(values, column_scale(unit, name)$levels, TRUE, label)
  values
}
