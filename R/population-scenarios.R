# Reads a scenario, a list or a table, into actions; see core-actions.R.

schedule_kinds <- c(removals = "take", shares = "share", releases = "release")

# Always a named list of scenarios. One scenario may be given bare, and `management` is one more.
scenario_list <- function(scenarios, management) {
  is_scenario <- function(x) is.null(x) || is.list(x)
  if (inherits(scenarios, "predation_vital_rates") || is.data.frame(scenarios)) {
    scenarios <- list(scenario = scenarios)
  }
  if (!is_scenario(scenarios) || !all(vapply(scenarios, is_scenario, logical(1))) ||
    any(names(scenarios) %in% names(schedule_kinds))) {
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
  scenarios
}

# Checks a scenario against a plan (see fit_plan()), and returns its `actions`, and any years of
# a table that are `too_late`.
read_scenario <- function(scenario, name, plan) {
  own <- unlist(settable(plan), use.names = FALSE)
  is_table <- is.data.frame(scenario) && "year" %in% setdiff(fold_case(names(scenario)), own)
  table <- if (is_table) read_actions(scenario, name, own, settable(plan)$removals, plan$named)
  if (is_table && nrow(table) == 0 && is.null(plan$spec$by)) {
    stop_input("{.val {name}} does nothing: every value in its table is blank.")
  }
  parts <- if (is_table) table_parts(table, name, plan) else list_parts(scenario, name, plan)
  parts <- do.call(c, lapply(unname(parts), hunt_parts, name, plan))
  actions <- bind_actions(lapply(parts, checked_actions, name, plan))
  said <- paste(actions$action, actions$of, "in", actions$year)
  check_distinct(said[actions$action != "release" | actions$value > 0], paste("action of", name))
  list(actions = actions, too_late = setdiff(table$year, plan$set_years))
}

# What a scenario may set. Those `removals` that are made of one column are named by their stages.
settable <- function(plan) {
  spec <- plan$spec
  columns <- lapply(spec$removals, all.vars)
  list(
    covariates = setdiff(driving_data(plan$unit, spec), spec$time), rates = spec$rates,
    removals = c(character(), unlist(Filter(function(x) length(x) == 1, columns)))
  )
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
    list(action = action, of = of, values = values, years = plan$set_years, entry = entry)
  }
  scenario <- as.list(scenario)
  if (anyDuplicated(names(scenario))) stop_input("Scenario {.val {name}} sets something twice.")
  do.call(c, unname(Map(function(values, entry) {
    if (!is_schedule(entry, values, plan)) {
      return(list(part("set", entry, values)))
    }
    # Nothing taken from any stage.
    if (identical(values, 0) || length(values) == 0) values <- rlang::rep_named(plan$spec$stages, 0)
    values <- as.list(values)
    check_scheduled_stages(rlang::names2(values), entry, name, plan)
    Map(part, schedule_kinds[[entry]], names(values), values, entry, USE.NAMES = FALSE)
  }, scenario, rlang::names2(scenario))))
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
  own <- entry %in% unlist(settable(plan)) && !rlang::is_named(values)
  entry %in% names(schedule_kinds) && !own
}

check_scheduled_stages <- function(named, kind, name, plan) {
  spec <- plan$spec
  sums <- Filter(function(x) length(hunt_of_stages(x, spec)) > 0, names(spec$derived))
  hunts <- c(unique(settable(plan)$removals), sums)
  known <- c(predator_columns(spec), hunts, animal_words(spec))
  if (!all(named %in% known) || anyDuplicated(named)) {
    stop_input(c(
      "{.code {name}${kind}} must name each stage that it acts on once, as in
        {.code list({rev(spec$stages)[1]} = {if (kind == 'shares') 0.05 else 5})}.",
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
  columns <- settable(plan)$removals
  by_column <- part$action == "set" || !part$of %in% animal_words(spec)
  labels <- names(columns)[columns == part$of & by_column]
  if (length(labels) == 0) {
    if (part$action != "set") part$of <- c(hunt_of_stages(part$of, spec), part$of)[1]
    return(list(part))
  }
  arg <- paste(c(name, part$entry, part$of), collapse = "$")
  if (part$action == "set") part[c("action", "entry")] <- list("take", "removals")
  lapply(labels, function(label) {
    if (part$action == "take") {
      sheet <- list2DF(setNames(list(check_numbers(part$values, -1e12, 1e12, arg = arg)), part$of))
      part$values <- data_numbers(spec$removals[[label]], structure(sheet, steady = TRUE), spec)
    }
    replace(part, c("of", "arg", "one_hunt"), list(label, arg, TRUE))
  })
}

# The shared hunt that takes from just the stages that these `names` stand for.
hunt_of_stages <- function(names, spec) {
  sums <- Filter(is_plain_sum, spec$derived[!names(spec$derived) %in% spec[["species"]]])
  stages <- all.vars(written_out(sum_of(names), sums))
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
  if (!length(values) %in% c(1, length(years))) {
    stop_input(c(
      "{.code {label}} has {length(values)} value{?s}. Give one, or one for each of the
        {length(years)} year{?s} from {years[1]} to {years[length(years)]}.",
      i = "To set only some years, make the scenario a data frame with a {.field year}."
    ))
  }
  actions <- new_actions(years, part$action, part$of, values)
  if (isTRUE(part[["one_hunt"]]) && is.null(shared)) actions$label <- one_hunt
  # These stand for the fit's own `removals`, which are net of releases, and so replace those too.
  net <- is.null(shared) && any(part$entry %in% c("removals", "shares"))
  stages <- if (part$of %in% plan$spec$stages) part$of else species_stages(plan$spec, part$of)
  ended <- new_actions(years, "release", rep(stages[net], each = length(years)), 0)
  rbind(actions, ended)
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
