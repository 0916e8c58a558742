# What a scenario brings and costs: its harvest and tags, the predators removed, years of treatment.
#
# plan$outcomes has a record for each outcome: its `term`, `kind`, `title`, and the `expr` of its
# yearly value.

# The stages that a scenario ever takes animals from, or with "release", adds them to.
moved_stages <- function(scenario, plan, action = c("take", "share")) {
  removed <- scenario_removals(plan, scenario$actions)
  later <- function(x) rowSums(x[, -1, drop = FALSE]) > 0
  rules <- Filter(function(rule) rule$action %in% action, scenario[["rules"]])
  ruled <- unlist(lapply(rules, function(rule) stages_named(rule$of, plan)))
  if (identical(action, "release")) {
    return(c(ruled, which(later(removed$releases))))
  }
  hunts <- Filter(function(hunt) any(later(hunt$takes), later(hunt$share)), removed$hunts)
  shared <- vapply(removed$shares, function(x) any(later(x)), logical(1))
  whole <- later(removed$harvest)[plan$spec$group]
  c(ruled, unlist(lapply(hunts, `[[`, "stages")), which(later(removed$removals) | shared | whole))
}

# Stages that are always hunted together are one class, which is named for its hunt.
harvest_classes <- function(stages, plan) {
  spec <- plan$spec
  hunts <- vapply(spec$stages[stages], function(stage) {
    own <- Filter(function(hunt) stage %in% hunt$stages, shared_hunts(spec))
    if (length(own) > 0) toString(names(own)) else stage
  }, "")
  classes <- split(stages, in_order(paste(hunts, plan$accounts$success[stages])))
  columns <- settable(plan)$removals
  names(classes) <- vapply(classes, function(class) {
    same <- Filter(function(column) setequal(stages_named(column, plan), class), columns)
    if (length(class) > 1 && length(same) > 0) same[[1]] else some_of(spec$stages[class], 50)
  }, "")
  classes
}

new_outcome <- function(term, kind, title, expr) list(as.list(environment()))

with_outcomes <- function(plan, scenarios) {
  spec <- plan$spec
  ledger <- ledger_names(plan)
  moved <- function(...) sort(unique(unlist(lapply(scenarios, moved_stages, plan, ...))))
  taken <- moved()
  released <- moved("release")
  culled <- taken[is_predator_stage(spec)[taken]]
  culled <- split(culled, in_order(spec$sizes[spec$group[culled]]))
  culls <- Map(function(stages, name) {
    title <- paste(name, "removed, in all")
    c(
      new_outcome(paste0("removed.", name), "removed", title, sum_of(ledger$harvested[stages])),
      tag_outcome(stages, name, plan)
    )
  }, culled, names(culled))
  outcomes <- c(
    harvest_outcomes(taken[!is_predator_stage(spec)[taken]], plan), do.call(c, unname(culls)),
    if (length(released) > 0) {
      new_outcome("released", "released", "Released, in all", sum_of(ledger$released[released]))
    },
    treatment_outcomes(plan, scenarios)
  )
  if (length(c(plan$accounts$costs, unlist(lapply(scenarios, `[[`, "cost")))) > 0) {
    outcomes <- c(outcomes, new_outcome("cost", "cost", "Cost, in all", cost_sum(plan)))
  }
  plan$outcomes <- setNames(as.list(outcomes), vapply(outcomes, `[[`, "", "term"))
  plan
}

harvest_outcomes <- function(stages, plan) {
  if (length(stages) == 0) {
    return(NULL)
  }
  ledger <- ledger_names(plan)$harvested
  classes <- harvest_classes(stages, plan)
  several <- length(classes) > 1
  parts <- Map(function(class, name) {
    title <- paste("Harvest:", name)
    c(
      if (several) new_outcome(paste0("harvest.", name), "part", title, sum_of(ledger[class])),
      tag_outcome(class, if (several) name, plan)
    )
  }, classes, names(classes))
  parts <- do.call(c, unname(parts))
  c(
    new_outcome("harvest", "harvest", "Harvest a year", sum_of(ledger[stages])),
    parts[order(vapply(parts, `[[`, "", "kind"))]
  )
}

# Tags are issued for the harvest that is sought, whether or not the animals are there.
tags_issued <- function(stages, plan) {
  success <- plan$accounts$success
  asked <- lapply(ledger_names(plan)$asked, as.name)
  sum_of(lapply(stages[!is.na(success[stages])], function(k) call("/", asked[[k]], success[k])))
}

tag_outcome <- function(stages, name, plan) {
  tags <- tags_issued(stages, plan)
  title <- paste(c("Tags a year", name), collapse = ": ")
  if (!is_zero(tags)) new_outcome(paste(c("tags", name), collapse = "."), "tags", title, tags)
}

# A switch that is not named as management, such as wolves_present, was untreated when it began.
untreated_state <- function(name, unit) {
  scale <- column_scale(unit, name)
  if (!is_discrete(scale)) {
    return(0)
  }
  firsts <- unique(unit$data[[name]][!duplicated(unit$rows$herd)])
  changed <- length(firsts) == 1 && any(unit$data[[name]] != firsts) && !is_text(firsts)
  as_it_began <- changed && !has_word(name, management_words)
  if (as_it_began) as.double(firsts) else untreated_value(unit, name)
}

# 1 in a year in which a covariate is not as it is untreated.
treated_test <- function(name, unit) call("!=", as.name(name), untreated_state(name, unit))

treatment_outcomes <- function(plan, scenarios) {
  set <- unlist(lapply(scenarios, function(scenario) {
    c(set_covariates(scenario$actions, plan), ruled_names(scenario[["rules"]], plan$spec))
  }))
  names <- Filter(function(name) {
    scale <- column_scale(plan$unit, name)
    is_discrete(scale) || scale$reference == 0
  }, intersect(plan[["treatments"]], c(set, names(plan$accounts$costs))))
  do.call(c, lapply(names, function(name) {
    untreated <- untreated_state(name, plan$unit)
    reversed <- identical(untreated, 1) && all(plan$unit$data[[name]] %in% 0:1)
    title <- paste0("Years of ", name, if (reversed) " = 0")
    new_outcome(paste0("years.", name), "years", title, treated_test(name, plan$unit))
  }))
}

# A switch is paid for by the year, and any other covariate by its amount.
cost_sum <- function(plan) {
  costs <- plan$accounts$costs
  sum_of(Map(function(name, cost) {
    call("*", cost, call("(", priced_amount(name, plan)))
  }, as.character(names(costs)), costs))
}

priced_amount <- function(name, plan) {
  ledger <- ledger_names(plan)
  if (name %in% settable(plan)$covariates) {
    discrete <- is_discrete(column_scale(plan$unit, name))
    return(if (discrete) treated_test(name, plan$unit) else as.name(name))
  }
  if (grepl("^tags(\\.|$)", name)) {
    hunt <- sub("^tags\\.", "", name)
    stages <- if (name == "tags") seq_along(ledger$asked) else stages_named(hunt, plan)
    tags <- tags_issued(stages, plan)
    if (is_zero(tags)) stop_input("{.arg costs} has {name}, so give their {.arg success} too.")
    return(tags)
  }
  switch(name,
    releases = sum_of(ledger$released),
    counts = 0,
    sum_of(ledger$harvested[stages_named(name, plan)])
  )
}

# Each outcome's expression in one scenario, which has its own `cost`, and pays for its counts.
outcome_outputs <- function(plan, scenario) {
  outputs <- lapply(plan[["outcomes"]], `[[`, "expr")
  if (!is.null(outputs[["cost"]])) {
    flown <- rule_tape(plan, scenario)$flown + 1
    counts <- (plan$accounts$costs[["counts"]] %||% 0) * (plan$set_years %in% flown)
    own <- yearly_values(counts + (scenario[["cost"]] %||% 0), plan$set_years, plan)
    outputs$cost <- call("+", outputs$cost, own)
  }
  outputs
}

is_per_year <- function(outcome) outcome$kind %in% c("harvest", "part", "tags")

# An objective for any other outcome is for its total so far.
judged_outcome <- function(outcome, values) {
  if (!is_per_year(outcome)) {
    for (year in seq_len(ncol(values))[-1]) values[, year] <- values[, year] + values[, year - 1]
  }
  values
}

# For each path: the harvest and tags of a mean year, and the sum of any other outcome. The
# harvest's `swing` is its mean change from one year to the next, as a share of its mean.
outcome_scores <- function(outcomes, values) {
  scores <- list()
  for (outcome in outcomes) {
    yearly <- values[[outcome$term]]
    scores[[outcome$term]] <- if (is_per_year(outcome)) rowMeans(yearly) else rowSums(yearly)
    if (outcome$kind == "harvest" && ncol(yearly) > 1) {
      change <- rowMeans(abs(yearly[, -1, drop = FALSE] - yearly[, -ncol(yearly), drop = FALSE]))
      scores$swing <- round(change / pmax(scores$harvest, 1e-9), 10)
    }
  }
  scores
}
