# Scenarios: schedules of covariates, rates, removals and releases.

schedule_kinds <- c("removals", "shares", "releases")

# Always a named list of scenarios. One scenario may be given bare.
scenario_list <- function(scenarios) {
  is_scenario <- function(x) is.null(x) || is.list(x)
  if (inherits(scenarios, "predation_vital_rates") || is.data.frame(scenarios)) {
    scenarios <- list(scenario = scenarios)
  }
  if (!is_scenario(scenarios) || !all(vapply(scenarios, is_scenario, logical(1))) ||
    any(names(scenarios) %in% schedule_kinds)) {
    stop_input(c(
      "{.arg scenarios} must be a named list of scenarios, each of them a list.",
      i = "For example:
        {.code list(stop = list(wolf_control = 0), hunt = list(removals = c(adult = 5)))}."
    ))
  }
  scenarios <- as.list(scenarios)
  names <- rlang::names2(scenarios)
  names(scenarios) <- check_distinct(
    ifelse(nzchar(names), names, paste("scenario", seq_along(names))), "scenario"
  )
  scenarios
}

# Checks a scenario against a plan (see fit_plan()). Returns its `covariates`, `rates`, and a matrix
# of stages by years for each kind of schedule, with NA where it says nothing.
read_scenario <- function(scenario, name, plan) {
  scenario <- as.list(scenario)
  spec <- plan$spec
  covariates <- setdiff(driving_data(plan$unit, spec), spec$time)
  counted <- Filter(is.name, spec$removals)
  removal_columns <- vapply(counted, as.character, "")
  allowed <- c(covariates, spec$rates, removal_columns, schedule_kinds)
  unknown <- setdiff(rlang::names2(scenario), allowed)
  if (length(unknown) > 0 || anyDuplicated(names(scenario))) {
    stop_input(c(
      if (length(unknown) > 0) {
        "Scenario {.val {name}} sets {.val {unknown}}, which the model does not have."
      },
      if (length(unknown) == 0) "Scenario {.val {name}} sets something twice.",
      i = if (length(covariates) > 0) "It may set the covariates {.field {covariates}}.",
      i = "It may set the rates {.field {spec$rates}}, and
        {.field {c(removal_columns, schedule_kinds)}}."
    ))
  }

  label <- function(part) paste0(name, "$", part)
  fill <- function(values, part) schedule_values(values, label(part), plan$set_years)
  own <- function(names) scenario[intersect(names(scenario), names)]
  by_column <- own(removal_columns)
  names(by_column) <- names(counted)[match(names(by_column), removal_columns)]
  scenario$removals <- c(as.list(scenario[["removals"]]), by_column)
  c(
    list(
      covariates = Map(function(values, part) {
        fill(covariate_values(values, part, plan$unit, label(part)), part)
      }, own(covariates), names(own(covariates))),
      rates = Map(function(values, part) {
        fill(check_rate_values(values, part, spec, label(part)), part)
      }, own(spec$rates), names(own(spec$rates)))
    ),
    lapply(setNames(nm = schedule_kinds), function(kind) {
      stage_schedule(scenario[[kind]], kind, label(kind), plan)
    })
  )
}

schedule_values <- function(values, label, years) {
  if (!length(values) %in% c(1, length(years))) {
    stop_input(
      "{.code {label}} has {length(values)} value{?s}. Give one, or one for each of the
        {length(years)} year{?s} from {years[1]} to {years[length(years)]}."
    )
  }
  rep(unname(values), length.out = length(years))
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

check_rate_values <- function(values, name, spec, label) {
  row <- take_rows(spec$prior, match(name, spec$prior$name))
  range <- if (is_beta(row)) {
    beta_range(row)
  } else {
    list(low = if (row$distribution == "lognormal") 0 else -Inf)
  }
  check_numbers(values, range$low, range$high %||% Inf, arg = label)
}

stage_schedule <- function(values, kind, label, plan) {
  stages <- plan$spec$stages
  schedule <- matrix(
    NA_real_, length(stages), length(plan$set_years),
    dimnames = list(stages, NULL)
  )
  values <- as.list(values)
  if (!all(rlang::names2(values) %in% stages) || anyDuplicated(names(values))) {
    stop_input(c(
      "{.code {label}} must name each stage that it acts on once, as in
        {.code list({stages[length(stages)]} = {if (kind == 'shares') 0.05 else 5})}.",
      i = "The stages are {.field {stages}}."
    ))
  }
  for (stage in names(values)) {
    part <- paste0(label, "$", stage)
    numbers <- check_numbers(
      values[[stage]], if (kind == "removals") -1e12 else 0, if (kind == "shares") 1 else 1e12,
      arg = part
    )
    schedule[stage, ] <- schedule_values(numbers, part, plan$set_years)
  }
  schedule
}

# Words for each covariate that is set where the data never were.
beyond_the_data <- function(covariates, unit) {
  unlist(Map(function(values, name) {
    seen <- unit$data[[name]]
    if (is_text(seen)) {
      return(NULL)
    }
    ends <- range(as.double(seen))
    beyond <- values[values < ends[1] | values > ends[2]]
    if (length(beyond) > 0) {
      paste0(
        name, " is set to ", plain_text(signif(beyond[which.max(abs(beyond - mean(ends)))], 4)),
        ", but the data have ",
        if (diff(ends) > 0) {
          paste(plain_text(signif(ends, 4)), collapse = " to ")
        } else {
          paste("only", plain_text(ends[1]))
        },
        ": this is an extrapolation."
      )
    }
  }, covariates, names(covariates)), use.names = FALSE)
}

scenario_doubts <- function(scenario, plan) {
  if (is.null(plan$unit$draws)) {
    return(NULL)
  }
  rates <- unlist(Map(function(values, name) {
    seen <- yearly_draws(plan$unit, plan$spec, plan$herd, name, some_draws(plan$unit, 400))[[1]]
    ends <- central_interval(as.vector(seen), 0.99)
    if (any(values < ends[1] | values > ends[2])) {
      paste0(
        name, " is set outside the ", format_interval(ends[1], ends[2], format_signif, 3),
        " that the data show: this is an extrapolation."
      )
    }
  }, scenario$rates, names(scenario$rates)), use.names = FALSE)
  most <- apply(plan$unit$removals, 1, max)
  heavier <- length(plan$spec$removals) > 0 & rowSums(scenario$removals > most, na.rm = TRUE) > 0
  c(
    beyond_the_data(scenario$covariates, plan$unit), rates,
    sprintf("The removal of %s is larger than any in the data.", names(most)[heavier])
  )
}
