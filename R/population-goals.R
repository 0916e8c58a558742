#' What does it take to meet a goal?
#'
#' `treatment_years()` finds the fewest years of treatment, and [sustainable_harvest()] the largest
#' yearly harvest, with which a fitted herd ends at or above a given size at an acceptable risk.
#'
#' Each candidate \eqn{x} is a [forecast][forecast-population] of \eqn{T} years, and all share their
#' random numbers. It meets the goal if
#' \deqn{\Pr(N_T < \textrm{goal} \mid x) \le \textrm{risk}.}
#' With no goal given, each path must end no smaller than it began. A harvest also fails in a path
#' where there are not enough animals to take. Treatment starts at once, and then stops for good;
#' since a year's rates show in the next year's count, the last year's treatment cannot matter. The
#' answer is no better than the forecast, and harvest is taken to add to all other deaths.
#' Treatments and other hunts go on as in a forecast, and the first lines of the result say how.
#'
#' @param fit,model A result of [fit_population()].
#' @param treatment,otherwise Named lists, each with one value for some covariates or rates: those
#'   of a treated year, and of an untreated one. By default a switch otherwise has its
#'   other value, and any other covariate is 0.
#' @param target,reference Numeric, in animals. The size at or above which the herd should end; or
#'   one stage, as in `c(adult = 100)`.
#' @param prey The stages hunted: their names, or named numbers that say how the harvest is split,
#'   such as `c(female = 1, male = 2)`. By default all but the newborn, in equal numbers. Or one of
#'   the fit's hunts, by its column, such as `"antlerless"`, which is shared as in the fit. With
#'   several groups of stages, the goal is for the group that is hunted.
#' @param years Integer. The years until the goal is judged.
#' @param risk Numeric, between 0 and 1. The largest acceptable chance of missing the goal.
#' @param share Logical. Whether the harvest is a share of each hunted stage, and not a number. The
#'   stage with the greatest weight in `prey` gives that share.
#' @param scenario A scenario that holds meanwhile, such as `list(wolf_control = 1)`.
#' @param herd Character. The herd, if the fit has several.
#' @param n Integer. The paths for each candidate.
#' @inheritParams fit_population
#' @inheritParams forecast-population
#' @param ... Not used.
#' @return A `predation_requirement`. Its `$answer` is the years or the harvest, or `NA` if none
#'   meets the goal. `tidy()` has a row for each `amount` tried, with its `risk`, whether it `meets`
#'   the goal, the last `size` with its 95% limits, and the chance that the animals to take run
#'   out (`p.short`). `plot()` draws the risk.
#' @inherit forecast-population source
#' @example inst/examples/fit.R
#' @examples
#' treatment_years(fit, list(wolf_control = 1), target = 200, n = 1000, seed = 1)
#' sustainable_harvest(fit, "adult", reference = 200, n = 1000, seed = 1)
#' @concept sustained yield
#' @concept quota
#' @concept recovery target
#' @export
treatment_years <- function(fit, treatment, target = NULL, otherwise = NULL, years = 10, risk = 0.2,
                            herd = NULL, n = 4000, seed = NULL,
                            threads = getOption("predation.threads", 2), environment = NULL) {
  fit <- current_fit(check_class(fit, "predation_population_fit", "fit_population"))
  check_given(treatment, "treatment")
  settings <- forecast_settings(n, 0.95, seed, threads)
  goal <- new_goal(fit, herd, target, "target", years, risk, settings, environment)
  treatment <- as.list(treatment)
  otherwise <- as.list(otherwise %||% untreated(treatment, goal$plan))
  single <- function(x) {
    scheduled <- mapply(is_schedule, rlang::names2(x), x, MoreArgs = list(goal$plan))
    rlang::is_named(x) && all(lengths(x) == 1) && !any(scheduled)
  }
  if (!single(treatment) || !single(otherwise) || !setequal(names(treatment), names(otherwise))) {
    stop_input(c(
      "{.arg treatment} and {.arg otherwise} must each give one value for the same covariates or
        rates, as in {.code list(wolf_control = 1)}.",
      i = "For a rate, {.arg otherwise} is needed. For a cull, use {.fn forecast}."
    ))
  }
  on <- read_scenario(treatment, "treatment", goal$plan)
  if (identical(on, read_scenario(otherwise[names(treatment)], "otherwise", goal$plan))) {
    warn_user("{.arg treatment} is the same as {.arg otherwise}, so its years cannot matter.")
  }

  scenario <- function(count) {
    schedule <- Map(
      function(on, off) rep(c(on, off), c(count, years - count)), treatment,
      otherwise[names(treatment)]
    )
    read_scenario(schedule, "treatment", goal$plan)
  }
  table <- goal_table(goal, 0:years, scenario)
  words <- function(x) toString(paste(names(x), "=", vapply(x, plain_text, "")))
  hunted <- names(which(vapply(settable(goal$plan)$removals, is.element, TRUE, names(treatment))))
  rest <- assumed_text(scenario(0), goal$plan, c(names(treatment), hunted))
  goal$assumed <- paste0("after the treatment, ", words(otherwise), "; ", rest)
  answer <- table$amount[table$meets][1]
  new_requirement(goal, table, answer, "years", words(treatment), scenario((years + 1) %/% 2))
}

# A switch has its other value, a category its untreated one, and a hunt goes on. Anything else is
# 0.
untreated <- function(treatment, plan) {
  own <- settable(plan)
  lapply(setNames(nm = setdiff(names(treatment), own$rates)), function(name) {
    if (name %in% own$removals && isTRUE(treatment[[name]] == 0)) {
      return(signif(held_column(name, names(own$removals)[own$removals == name][1], plan), 4))
    }
    if (name %in% predator_columns(plan$spec)) {
      stop_input("Give the number of {.field {name}} after the treatment, in {.arg otherwise}.")
    }
    scale <- if (name %in% own$covariates) column_scale(plan$unit, name)
    if (!is_discrete(scale)) {
      return(untreated_number(name, scale))
    }
    values <- discrete_values(scale)
    given <- or_null(label_key(plain_text(treatment[[name]])))
    is_baseline <- label_key(plain_text(values[1])) %in% given
    if (is_baseline && length(values) == 2) values[2] else untreated_value(plan$unit, name)
  })
}

# What a hunt's column would hold, were the hunt to go on.
held_column <- function(name, label, plan) {
  if (is.name(plan$spec$removals[[label]]) && length(plan[["hunts"]]) == 0) {
    return(plan$removals[match(label, plan$spec$stages), ncol(plan$removals)])
  }
  rows <- plan$unit$rows
  recent <- rows$herd == plan$herd & rows$year %in% plan$hunt_years
  or_zero(mean(data_numbers(as.name(name), take_rows(plan$unit$data, recent), plan$spec)))
}

untreated_number <- function(name, scale) {
  if (isTRUE(scale$reference != 0)) {
    warn_user(c(
      "After the treatment, {.field {name}} is taken to be 0, which it never was in the data.",
      i = "Give its untreated value in {.arg otherwise}."
    ), "predation_extrapolation")
  }
  0
}

# nolint start: object_name_linter, object_length_linter. A method of a generic in another file.
#' @rdname treatment_years
#' @export
sustainable_harvest.predation_population_fit <- function(
  model, prey = NULL, reference = NULL, years = 10, risk = 0.2, share = FALSE, scenario = list(),
  herd = NULL, n = 4000, seed = NULL, threads = getOption("predation.threads", 2), ...,
  environment = NULL
) {
  check_no_dots(...)
  model <- current_fit(model)
  settings <- forecast_settings(n, 0.95, seed, threads)
  goal <- new_goal(model, herd, reference, "reference", years, risk, settings, environment)
  hunt <- named_hunt(prey, goal$plan)
  weights <- if (is.null(hunt)) hunted_stages(prey, model$spec) else setNames(1, hunt$name)
  weights <- weights / if (check_flag(share)) max(weights) else sum(weights)
  stages <- hunt$stages %||% names(weights)
  base <- read_scenario(scenario, "scenario", goal$plan)
  goal <- with_hunted_groups(goal, stages, base$actions)
  action <- if (share) "share" else "take"
  sought <- hunt$labels %||% stages
  searched <- base$actions$action == action & base$actions$of %in% sought
  unused <- unique(base$actions$of[searched & base$actions$value != 0])
  if (length(unused) > 0) warn_unused(paste0("scenario$", unused), "that hunt is being sought")
  others <- take_rows(base$actions, !searched)
  hunting <- function(amount) {
    own <- if (is.null(hunt)) {
      new_actions(goal$plan$set_years[1], action, names(weights), amount * weights, duration = Inf)
    } else {
      asked <- setNames(list(as.list(amount * weights)), if (share) "shares" else "removals")
      read_scenario(asked, "prey", goal$plan)$actions
    }
    list(actions = rbind(others, own))
  }

  # A share is found to a thousandth, and a number to one animal.
  unit <- if (share) 0.001 else 1
  start <- Reduce(`+`, goal$plan$inputs()$inputs[model$spec$stages])
  most <- if (share) 1000 else ceiling(10 * max(start))
  best <- largest_meeting(function(steps) goal_table(goal, steps * unit, hunting)$meets, most)
  reach <- min(most, max(2 * best, if (share) 50 else 5, na.rm = TRUE))
  steps <- sort(unique(c(round(seq(0, reach, length.out = 13)), best)))
  table <- goal_table(goal, steps * unit, hunting)
  goal$assumed <- assumed_text(hunting(0), goal$plan, sought)
  goal$weights <- weights
  goal$note <- c(goal$note, idle_stage_note(stages, goal$plan), if (is.null(hunt)) {
    split_hunt_note(stages, goal$plan)
  })
  new_requirement(
    goal, table, best * unit, if (share) "share" else "number", some_of(names(weights)), base
  )
}
# nolint end

# The fit's own hunt, if `prey` is its column or its stages: its `name`, `labels` and `stages`.
named_hunt <- function(prey, plan) {
  spec <- plan$spec
  columns <- settable(plan)$removals
  known <- c(columns, model_names(spec))
  if (!is.character(prey) || !all(prey %in% known)) {
    return(NULL)
  }
  by_column <- isTRUE(prey %in% setdiff(columns, animal_words(spec)))
  labels <- if (by_column) names(columns)[columns == prey] else hunt_of_stages(prey, spec)
  if (length(labels) > 0) {
    stages <- unlist(lapply(spec_hunts(spec)[labels], `[[`, "stages"), use.names = FALSE)
    list(name = if (by_column) prey else labels, labels = labels, stages = unique(stages))
  }
}

split_hunt_note <- function(stages, plan) {
  split <- Filter(function(hunt) any(hunt$stages %in% stages), shared_hunts(plan$spec))
  if (length(split) > 0) {
    names <- vapply(plan$spec$removals[names(split)], function(x) all.vars(x)[1], "")
    paste0(
      "This takes fixed numbers from stages that real hunters share a quota among. ",
      "For that quota, give prey = \"", names[1], "\"."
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
  }
  goal
}

hunted_stages <- function(prey, spec) {
  if (is.character(prey) && any(prey %in% spec[["species"]])) {
    grown <- !spec$newborn | !spec$group %in% spec$group[!spec$newborn]
    prey <- union(
      setdiff(prey, spec$species), intersect(spec$stages[grown], species_stages(spec, prey))
    )
  }
  if (is.null(prey) && has_groups(spec)) {
    stop_input("This model has several groups, so name the stages hunted in {.arg prey}.")
  }
  older <- spec$stages[!spec$newborn | all(spec$newborn)]
  if (!is.numeric(prey)) {
    prey <- check_choice(prey %||% older, spec$stages, TRUE, "prey")
    return(setNames(rep(1, length(prey)), prey))
  }
  if (!is_named_among(prey, spec$stages)) {
    stop_input("{.arg prey} must name the stages hunted, from {.field {spec$stages}}.")
  }
  check_numbers(prey, 0, open = TRUE, arg = "prey")
}

# The largest whole number up to `most` that `meets()` the goal, which larger ones do less well.
largest_meeting <- function(meets, most) {
  if (!meets(0)) {
    return(NA_real_)
  }
  low <- 0
  high <- most + 1
  while (high - low > 1) {
    middle <- (low + high) %/% 2
    if (meets(middle)) low <- middle else high <- middle
  }
  low
}

new_goal <- function(fit, herd, size, size_arg, years, risk, settings, environment) {
  index <- chosen_herds(fit, herd, "herd", several = FALSE)
  years <- check_count(years, max = most_forecast_years)
  check_memory(16 * settings$n * years, "This search", "Use a smaller `n`.")
  plan <- fit_plan(fit, index, years, settings, forecast_roles(fit, environment))
  keys <- take_rows(fit$keys, index)
  if (!is.null(size)) size <- check_numbers(unlist(size), 0, arg = size_arg)
  named <- !is.null(size) && names_terms(size, keys, plan, size_arg)
  if (named && length(size) > 1) {
    stop_input("{.arg {size_arg}} can name only one stage or quantity.")
  }
  if (named) plan$spec$size <- names(size)
  list(
    plan = plan, settings = settings, risk = check_number(risk, 0, 1, open = TRUE), named = named,
    size = if (!is.null(size)) herd_goals(size, keys, size_arg, plan), needed = FALSE,
    herd = in_group(keys, 1), unconverged = convergence_text(fit, index),
    note = c(groups_note(fit$spec), misfit_note(plan), kill_doubt_texts(plan$unit)),
    cautions = fit_cautions(fit, index), unsized = unsized_text(fit, index)
  )
}

goal_table <- function(goal, amounts, scenario) {
  advance <- progress_bar("Searching", length(amounts))
  bind_tables(lapply(amounts, function(amount) {
    advance()
    size <- list(as.name(goal$plan$spec$size))
    paths <- run_paths(goal$plan, scenario(amount), size, goal$settings, goal$needed)
    last <- paths$values[, ncol(paths$values)]
    short <- rowSums(paths$facts$short) > 0
    risk <- mean(last < (goal$size %||% paths$values[, 1]) | short)
    limits <- column_quantiles(last, c(0.5, 0.025, 0.975))
    new_table(
      amount = amount, risk = risk, meets = risk <= goal$risk,
      size = limits[1], size.low = limits[2], size.high = limits[3],
      p.short = mean(short)
    )
  }))
}

new_requirement <- function(goal, table, answer, kind, words, scenario) {
  found <- scenario_doubts(scenario, goal$plan)
  doubts <- unique(found$text)
  baseless <- unique(found$text[found$code == "prior_only"])
  warn_unconverged(goal$unconverged)
  if (length(doubts) > 0) warn_user(bullets(doubts, "!"), "predation_extrapolation")
  new_result(list(
    answer = answer, table = table, kind = kind, words = words, risk = goal$risk, size = goal$size,
    size_name = goal$plan$spec$size, year = max(goal$plan$years), unconverged = goal$unconverged,
    notes = c(setdiff(doubts, baseless), goal$note), assumed = goal$assumed, herd = goal$herd,
    cautions = c(goal$cautions, baseless), unsized = goal$unsized, weights = goal$weights
  ), "requirement")
}
