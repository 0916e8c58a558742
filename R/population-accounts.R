# Hunter success, wounding loss and prices.
#
# plan$accounts has each stage's `success` and `wounding`, the `costs`, and their `words`.

with_accounts <- function(plan, accounts) {
  plan$accounts <- list(
    success = stage_shares_of(accounts$success, "success", plan),
    wounding = or_zero(stage_shares_of(accounts$wounding, "wounding", plan)),
    costs = read_costs(accounts$costs, plan)
  )
  plan$accounts$words <- c(
    account_words(accounts$success, "success", "hunter success is %s", plan),
    account_words(accounts$wounding, "wounding", "wounding loss beyond the harvest is %s", plan)
  )
  plan
}

is_predator_stage <- function(spec) {
  if (is_community(spec)) {
    return(spec$species[spec$group] %in% hunters(spec))
  }
  isTRUE(spec$as_species) & spec$group %in% spec$group[is_predator_name(spec$stages)]
}

# The stages that a name stands for: a stage, a species, a sum of stages or a hunt's column.
stages_named <- function(name, plan) {
  spec <- plan$spec
  columns <- settable(plan)$removals
  hunts <- spec_hunts(spec)[names(columns)[columns == name]]
  stages <- summed_stages(name, spec) %||% c(
    spec$stages[whole_groups(spec)[spec$group] == name & nzchar(name)],
    unlist(lapply(hunts, `[[`, "stages"))
  )
  match(unique(stages), spec$stages)
}

hunt_names <- function(plan) unique(c(settable(plan)$removals, animal_words(plan$spec)))

# One share for all the prey, or some by name; NA for any other stage.
stage_shares_of <- function(x, arg, plan) {
  values <- rep(NA_real_, length(plan$spec$stages))
  x <- as.list(herd_value(x, arg, plan))
  for (k in seq_along(x)) {
    name <- rlang::names2(x)[k]
    stages <- if (nzchar(name)) stages_named(name, plan) else which(!is_predator_stage(plan$spec))
    if (length(stages) == 0 || (!nzchar(name) && length(x) > 1)) {
      stop_input(c(
        "{.arg {arg}} must be one number, or name the hunts or stages that it is for.",
        x = if (nzchar(name)) "There is none called {.field {name}}.",
        i = "It may name {some_of(hunt_names(plan), 20)}."
      ))
    }
    value <- check_account_share(herd_value(x[[k]], arg, plan), arg)
    twice <- plan$spec$stages[stages][which(values[stages] != value)]
    if (length(twice) > 0) stop_input("{.arg {arg}} has two values for {.field {twice}}.")
    values[stages] <- value
  }
  values
}

check_account_share <- function(value, arg) {
  value <- check_number(value, 0, arg = arg)
  if (value > 1 || (value == 0 && arg == "success")) {
    stop_input("{.arg {arg}} is a share, and cannot be {value}. For 10%, give 0.1.")
  }
  value
}

# The animals that one tag for a hunt brings home.
tag_success <- function(of, name, plan) {
  success <- unique(plan$accounts$success[stages_named(of, plan)])
  if (length(success) != 1 || is.na(success)) {
    stop_input(c(
      "Scenario {.val {name}} gives tags for {.field {of}}, so it needs one {.arg success} for
        those animals.",
      i = "If 40% of tags are filled, add {.code success = c({of} = 0.4)}."
    ))
  }
  success
}

# Prices by name. That of one hunt's tags is named as in tags.antlerless.
read_costs <- function(costs, plan) {
  costs <- Map(herd_value, as.list(costs), "costs", list(plan))
  if (rlang::is_named(costs[["tags"]])) {
    costs <- c(costs[names(costs) != "tags"], tags = as.list(costs$tags))
  }
  covariates <- setdiff(settable(plan)$covariates, predator_columns(plan$spec))
  words <- c(covariates, "tags", "releases", "counts")
  names <- check_distinct(rlang::names2(costs), "name in `costs`")
  hunted <- lengths(lapply(sub("^tags\\.", "", names), stages_named, plan)) > 0
  for (name in names[!names %in% words & !hunted]) {
    stop_input(c(
      "{.arg costs} must name what each price is for, and {.val {name}} is nothing that is done.",
      i = "It may name {some_of(c(words, hunt_names(plan)), 30)}.",
      i = "For any other yearly cost, put {.code cost = 50000} in its scenario."
    ))
  }
  Map(function(cost, name) {
    check_number(herd_value(cost, name, plan), arg = paste0("costs$", name))
  }, costs, names)
}

# Stages by years. In years of the data, any wounding loss is in the fitted rates already.
wounding_by_year <- function(plan) {
  wounding <- plan$accounts$wounding %||% double(length(plan$spec$stages))
  outer(wounding, plan$years > (plan[["last"]] %||% -Inf))
}

has_counts <- function(scenario) "counted" %in% called_names(lapply(scenario$rules, `[[`, "expr"))

# What the accounts leave out, or may count twice.
account_notes <- function(plan, scenarios) {
  accounts <- plan[["accounts"]]
  priced <- names(accounts$costs)
  stages <- unlist(lapply(priced, stages_named, plan))
  free <- Filter(function(outcome) {
    paid <- c(priced, ledger_names(plan)$harvested[stages])
    kinds <- c("years", "removed", if (!"releases" %in% priced) "released")
    outcome$kind %in% kinds && !any(all.vars(outcome$expr) %in% paid)
  }, plan[["outcomes"]])
  hunts <- Filter(Negate(is.name), plan$spec[["removals"]])
  c(
    if (length(priced) > 0 && length(free) > 0) {
      paste0("The cost has no price for ", some_of(names(free)), ".")
    },
    if ("counts" %in% priced && !all(vapply(scenarios, has_counts, logical(1)))) {
      paste(
        "Counts are paid for only where a rule uses them. If they are flown anyway, give the other",
        "scenarios that `cost`."
      )
    },
    if (any(accounts$wounding > 0) && length(plan$spec[["removals"]]) > 0) {
      paste0(
        "Wounding loss is added to each hunt after the data. ",
        if (length(hunts) > 0) {
          paste0("If ", rule_text(hunts[[1]]), " in the fit allows for it, it is counted twice.")
        } else {
          "If the fitted survival holds that of past hunts, the herd will do a little better."
        }
      )
    }
  )
}

account_words <- function(x, arg, text, plan) {
  x <- lapply(herd_value(x, arg, plan), herd_value, arg, plan)
  whose <- ifelse(nzchar(rlang::names2(x)), paste(" for", names(x)), "")
  sprintf(text, paste0(format_share(unlist(x)), whose, collapse = ", and "))[length(x) > 0]
}
