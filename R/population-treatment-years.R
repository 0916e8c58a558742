# The search for the fewest years of a treatment.

#' @rdname treatment_years
#' @export
treatment_years <- function(fit, treatment, target = NULL, otherwise = NULL, years = 10, risk = 0.2,
                            herd = NULL, n = 4000, seed = NULL,
                            threads = getOption("predation.threads", 2), environment = NULL,
                            threshold = NULL, scenario = list(), tune = NULL, where = list(),
                            costs = NULL, success = NULL, wounding = NULL) {
  fit <- current_fit(check_class(fit, "predation_population_fit", "fit_population"))
  check_given(treatment, "treatment")
  goal <- new_goal(
    with_quantities(fit, where), herd, list(threshold = threshold, target = target), years, risk,
    forecast_settings(n, 0.95, seed, threads), environment, mget(account_arguments)
  )
  treatment <- kept_rules(named_rules(treatment))
  meanwhile <- kept_rules(named_rules(scenario))
  if (!is.null(tune)) {
    if (!is.null(otherwise)) warn_unused("otherwise", "a rule that is tuned holds in every year")
    return(tuned_requirement(goal, c(treatment, meanwhile), tune, "effort"))
  }
  otherwise <- kept_rules(named_rules(otherwise %||% untreated(treatment, goal$plan)))
  check_treatment(treatment, otherwise, goal$plan)
  on <- read_scenario(c(treatment, meanwhile), "treatment", goal$plan)
  off <- read_scenario(c(otherwise[names(treatment)], meanwhile), "otherwise", goal$plan)
  doing <- function(x) list(x$actions, x$cost, lapply(x$rules, `[[`, "expr"))
  if (identical(doing(on), doing(off))) {
    warn_user("{.arg treatment} is the same as {.arg otherwise}, so its years cannot matter.")
  }

  goal <- with_goal_outcomes(goal, list(on, off))
  treated <- function(count) spliced_scenario(on, off, count, goal$plan)
  try <- function(counts) goal_table(goal, counts, treated)
  table <- refined_search(try, even_steps(0, years, 21), function(table) -table$amount)
  hunted <- names(which(vapply(settable(goal$plan)$removals, is.element, TRUE, names(treatment))))
  rest <- assumed_text(treated(0), goal$plan, c(names(treatment), hunted))
  goal$assumed <- paste0("after the treatment, ", treatment_words(otherwise), "; ", rest)
  answer <- attr(table, "best")
  chosen <- treated(nearest_amount(table))
  halfway <- treated((years + 1) %/% 2)
  new_requirement(goal, table, answer, "years", treatment_words(treatment), halfway, chosen)
}

check_treatment <- function(treatment, otherwise, plan) {
  single <- function(x) {
    scheduled <- mapply(is_schedule, rlang::names2(x), x, MoreArgs = list(plan))
    values <- c(x[!scheduled], do.call(c, lapply(unname(x[scheduled]), named_rules)))
    rlang::is_named(x) && all(lengths(Filter(Negate(rlang::is_formula), values)) == 1)
  }
  if (length(treatment) * length(otherwise) == 0 || !single(treatment) || !single(otherwise) ||
    !setequal(names(treatment), names(otherwise))) {
    stop_input(c(
      "{.arg treatment} and {.arg otherwise} must each give one value for the same covariates or
        rates, as in {.code list(wolf_control = 1)}.",
      i = "For a rate, {.arg otherwise} is needed. For a cull, write
        {.code list(shares = list(wolves = 0.4))}."
    ))
  }
}

# The scenario `on` for so many years, and then `off`.
spliced_scenario <- function(on, off, count, plan) {
  during <- function(scenario, kept) {
    years <- plan$set_years[kept]
    list(
      actions = take_rows(scenario$actions, scenario$actions$year %in% years),
      rules = lapply(scenario$rules, replace, "years", list(years)),
      cost = (scenario$cost %||% 0) * kept
    )
  }
  treated <- seq_along(plan$set_years) <= count
  on <- during(on, treated)
  off <- during(off, !treated)
  list(
    actions = rbind(on$actions, off$actions), rules = c(on$rules, off$rules),
    cost = on$cost + off$cost
  )
}

treatment_words <- function(x) {
  toString(unlist(Map(function(value, name) {
    if (name %in% names(schedule_kinds) && (is.list(value) || !is.null(names(value)))) {
      return(paste(name, "of", treatment_words(named_rules(value))))
    }
    if (rlang::is_formula(value)) {
      return(paste(name, "~", rule_text(rlang::f_rhs(value))))
    }
    paste(name, "=", plain_text(value))
  }, x, names(x))))
}

# A switch has its other value, a category its untreated one, and a hunt goes on. Anything else is
# 0, as is a cull.
untreated <- function(treatment, plan) {
  own <- settable(plan)
  lapply(setNames(nm = setdiff(names(treatment), own$rates)), function(name) {
    if (is_schedule(name, treatment[[name]], plan)) {
      return(lapply(named_rules(treatment[[name]]), function(x) 0))
    }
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
    untreated_switch(name, treatment[[name]], plan$unit)
  })
}

untreated_switch <- function(name, treated, unit) {
  if (rlang::is_formula(treated)) {
    return(untreated_state(name, unit))
  }
  values <- discrete_values(column_scale(unit, name))
  given <- or_null(label_key(plain_text(treated)))
  is_baseline <- label_key(plain_text(values[1])) %in% given
  if (is_baseline && length(values) == 2) values[2] else untreated_value(unit, name)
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
