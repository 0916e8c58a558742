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
  table <- if (is_table) read_actions(scenario, name, own)
  parts <- if (is_table) table_parts(table, name, plan) else list_parts(scenario, name, plan)
  actions <- bind_actions(lapply(parts, checked_actions, name, plan))
  check_distinct(paste(actions$action, actions$of, "in", actions$year), paste("action of", name))
  list(actions = actions, too_late = setdiff(table$year, plan$set_years))
}

# What a scenario may set. A column of the fit's `removals` is named by its stage.
settable <- function(plan) {
  spec <- plan$spec
  list(
    covariates = setdiff(driving_data(plan$unit, spec), spec$time), rates = spec$rates,
    removals = vapply(Filter(is.name, spec$removals), as.character, "")
  )
}

set_covariates <- function(actions, plan) {
  setdiff(actions$of[actions$action == "set"], plan$spec$rates)
}

set_rates <- function(actions, plan) intersect(actions$of[actions$action == "set"], plan$spec$rates)

# What actions on every stage alike are `of`. Several groups have no such word, nor has a model with
# a stage of that name.
whole_herd <- function(spec) if (has_groups(spec) || "prey" %in% spec$stages) "" else "prey"

# A part is one `action` `of` one thing: its `values` in some `years`, and a `label` for messages.
list_parts <- function(scenario, name, plan) {
  part <- function(action, of, values, label) {
    list(action = action, of = of, values = values, years = plan$set_years, label = label)
  }
  scenario <- as.list(scenario)
  if (anyDuplicated(names(scenario))) stop_input("Scenario {.val {name}} sets something twice.")
  do.call(c, unname(Map(function(values, entry) {
    if (!entry %in% names(schedule_kinds)) {
      return(list(part("set", entry, values, entry)))
    }
    values <- as.list(values)
    check_scheduled_stages(rlang::names2(values), entry, name, plan$spec$stages)
    lapply(names(values), function(stage) {
      part(schedule_kinds[[entry]], stage, values[[stage]], paste0(entry, "$", stage))
    })
  }, scenario, rlang::names2(scenario))))
}

check_scheduled_stages <- function(named, kind, name, stages) {
  if (!all(named %in% stages) || anyDuplicated(named)) {
    stop_input(c(
      "{.code {name}${kind}} must name each stage that it acts on once, as in
        {.code list({stages[length(stages)]} = {if (kind == 'shares') 0.05 else 5})}.",
      i = "The stages are {.field {stages}}."
    ))
  }
}

table_parts <- function(actions, name, plan) {
  years <- plan$set_years
  if (any(actions$year < years[1]) || !any(actions$year %in% years)) {
    stop_input(c(
      "{.val {name}} acts from {min(actions$year, Inf)} on, but this forecast sets the years
        {years[1]} to {years[length(years)]}.",
      i = if (all(actions$year > years[1])) {
        "Raise {.arg years}, or for a stage model set {.arg start}."
      } else {
        "To act earlier, give {.arg from}; or for a stage model, an earlier {.arg start}."
      }
    ))
  }
  actions <- take_rows(actions, actions$year %in% years)
  actions$of <- spelt_as(actions$of, c(plan$spec$stages, unlist(settable(plan)), "prey"))
  lapply(split(actions, in_order(paste(actions$action, actions$of))), function(own) {
    as_text <- anyNA(own$value) || is_text(plan$data[[own$of[1]]])
    values <- if (as_text && !anyNA(own$label)) own$label else own$value
    list(action = own$action[1], of = own$of[1], values = values, years = own$year)
  })
}

checked_actions <- function(part, name, plan) {
  allowed <- settable(plan)
  covariates <- allowed$covariates
  label <- paste0(name, "$", part$label %||% part$of)
  stage <- names(allowed$removals)[match(part$of, allowed$removals)]
  if (part$action == "set" && isTRUE(!is.na(stage))) part[c("action", "of")] <- list("take", stage)
  values <- if (part$action != "set") {
    animal_values(part, name, label, plan$spec)
  } else if (part$of %in% allowed$rates) {
    range <- prior_range(take_rows(plan$spec$prior, plan$spec$prior$name == part$of))
    check_numbers(part$values, range$low, range$high, arg = label)
  } else if (part$of %in% covariates) {
    covariate_values(part$values, part$of, plan$unit, label)
  } else {
    stop_input(c(
      "Scenario {.val {name}} sets {.val {part$of}}, which the model does not have.",
      i = if (length(covariates) > 0) "It may set the covariates {.field {covariates}}.",
      i = "It may set the rates {.field {allowed$rates}}, and
        {.field {c(allowed$removals, names(schedule_kinds))}}."
    ))
  }
  years <- part$years
  if (!length(values) %in% c(1, length(years))) {
    stop_input(
      "{.code {label}} has {length(values)} value{?s}. Give one, or one for each of the
        {length(years)} year{?s} from {years[1]} to {years[length(years)]}."
    )
  }
  new_actions(years, part$action, part$of, values)
}

animal_values <- function(part, name, label, spec) {
  known <- c(spec$stages, if (part$action != "release") whole_herd(spec))
  if (!part$of %in% setdiff(known, "")) {
    stop_input(c(
      "Scenario {.val {name}} acts on {.val {part$of}}, but this model has only the stages
        {.field {spec$stages}}.",
      i = "Name one in a table with the columns {.field year}, {.field action}, {.field of} and
        {.field value}."
    ))
  }
  least <- if (part$action == "take") -1e12 else 0
  check_numbers(part$values, least, if (part$action == "share") 1 else 1e12, arg = label)
}

covariate_values <- function(values, name, unit, label) {
  seen <- unit$data[[name]]
  if (!is_text(seen)) {
    if (is.logical(values)) values <- as.double(values)
    return(check_numbers(values, arg = label))
  }
  if (is.atomic(values)) values <- spelt_as(plain_text(values), seen)
  check_choice(values, covariate_scale(seen)$levels, TRUE, label)
  values
}

# A doubt if a covariate is set where the data never were.
beyond_the_data <- function(values, name, unit) {
  seen <- unit$data[[name]]
  if (is_text(seen)) {
    return(NULL)
  }
  ends <- range(as.double(seen))
  beyond <- values[values < ends[1] | values > ends[2]]
  if (length(beyond) > 0) {
    furthest <- beyond[which.max(abs(beyond - mean(ends)))]
    known <- if (diff(ends) > 0) {
      paste(plain_text(signif(ends, 4)), collapse = " to ")
    } else {
      paste("only", plain_text(ends[1]))
    }
    new_doubts("extrapolation", column = name, paste0(
      name, " is set to ", plain_text(signif(furthest, 4)), ", but the data have ", known,
      ": this is an extrapolation."
    ))
  }
}

beyond_the_fit <- function(values, name, plan) {
  seen <- yearly_draws(plan$unit, plan$spec, plan$herd, name, some_draws(plan$unit, 400))[[1]]
  ends <- central_interval(as.vector(seen), 0.99)
  if (any(values < ends[1] | values > ends[2])) {
    new_doubts("extrapolation", term = name, paste0(
      name, " is set outside the ", format_interval(ends[1], ends[2], format_signif, 3),
      " that the data show: this is an extrapolation."
    ))
  }
}

# Each stage's, and the whole herd's, largest removal in the data: as a number, and as a share.
heaviest_removals <- function(unit, spec) {
  left <- do.call(rbind, lapply(unit$latent[spec$stages], colMeans))
  with_whole <- function(x) `rownames<-`(rbind(x, colSums(x)), c(spec$stages, whole_herd(spec)))
  taken <- with_whole(pmax(unit$removals, 0))
  list(take = apply(taken, 1, max), share = apply(taken / (taken + with_whole(left)), 1, max))
}

# Actions for which the forecast has no place.
idle_doubts <- function(scenario, plan) {
  actions <- scenario$actions
  moving <- actions$action != "set" & actions$value != 0
  first <- intersect(actions$year[moving], plan$years[1])
  rbind(
    new_doubts("left_out", year = first, paste(
      "Its removals and releases in", first, "do nothing: that year's numbers are the start."
    )),
    new_doubts("left_out", year = utils::head(sort(scenario$too_late), 1), paste(
      "Its actions after", max(plan$years), "lie beyond this forecast: raise `years`."
    ))
  )
}

# With no fit, nothing else has seen that a survival is no more than 1.
survival_doubts <- function(actions, spec) {
  highest <- take_rows(actions, actions$action == "set")
  highest <- tapply(highest$value, highest$of, max)
  rates <- replace(setNames(spec$prior$mean, spec$prior$name), names(highest), highest)
  elements <- typical_elements(spec, rates)
  k <- which(elements > 1 + 1e-9 & !spec$newborn[spec$model$to])
  to <- spec$stages[spec$model$to[k]]
  new_doubts("impossible_rate", term = to, paste0(
    "Each ", spec$stages[spec$model$from[k]], " becomes ", format_signif(elements[k]), " ", to,
    ", which cannot be by survival. If these are births, name the stage in `newborn`."
  ))
}

scenario_doubts <- function(scenario, plan) {
  actions <- scenario$actions
  idle <- idle_doubts(scenario, plan)
  if (is.null(plan$herd)) {
    return(rbind(idle, survival_doubts(actions, plan$spec)))
  }
  values <- function(of) actions$value[actions$action == "set" & actions$of == of]
  most <- if (length(plan$spec$removals) > 0) heaviest_removals(plan$unit, plan$spec)
  heavier <- unique(unlist(Map(function(action, most) {
    actions$of[which(actions$action == action & actions$value > most[actions$of])]
  }, names(most), most)))
  bind_tables(c(
    lapply(set_covariates(actions, plan), function(of) beyond_the_data(values(of), of, plan$unit)),
    lapply(set_rates(actions, plan), function(of) beyond_the_fit(values(of), of, plan)),
    list(idle, new_doubts("extrapolation", term = heavier, paste(
      "The removal of", heavier, "is larger than any in the data."
    )))
  ))
}
