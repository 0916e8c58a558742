# Compiles one scenario of a plan, and runs its paths in C. See population-paths.R for the plan.

# The `model` for C, its `leaves`, the `inputs` of those that the plan lacks, and the rules' part of
# the design. `outputs` are expressions in the user's terms; `hunts` are of scenario_removals().
scenario_program <- function(plan, scenario, outputs, hunts) {
  unit <- plan$unit
  tape <- rule_tape(plan, scenario)
  outputs <- c(lapply(unname(outputs), on_tape, tape), rule_leaves(scenario[["rules"]]))
  orders <- lapply(order_sums(scenario[["rules"]], tape$orders, hunts, plan$spec), unname)
  nodes <- c(list(output_node = outputs, lagged = lapply(tape$lags, `[[`, "expression")), orders)
  unit$definitions <- tape$definitions
  unit$lags <- c(unit$lags, tape$lags)
  if (length(tape$orders) > 0) unit$definitions <- order_derived(unit$definitions, character())

  used <- names_behind(c(cycle_terms(unit), do.call(c, unname(nodes))), unit$definitions)
  needed <- setdiff(intersect(names(unit$columns), used), names(unit$definitions))
  columns <- scenario_columns(plan, scenario$actions, unit$columns[needed])
  if (!all(is.finite(unlist(columns, use.names = FALSE)))) {
    stop_input("A scenario makes a covariate blank or not finite.")
  }
  rate_years <- pmin(plan$years + plan$rate_lead, max(plan$years))
  for (name in set_rates(scenario$actions, plan)) {
    values <- yearly_amounts(scenario$actions, "set", name, rate_years)
    added <- paste(c(".is set", ".set to"), name)
    columns[added] <- list(as.double(!is.na(values)), values)
    unit$definitions[[name]] <- call(
      ".select", as.name(added[1]), as.name(added[2]), unit$definitions[[name]]
    )
  }

  ledger <- if (any(unlist(ledger_names(plan)) %in% used)) ledger_inputs(plan)
  inputs <- c(lapply(columns, rbind), tape$inputs, ledger)
  leaves <- c(tape$leaves, names(inputs))
  model <- cycle_program(unit, plan$spec, leaves, nodes)
  rules <- Map(function(sums, nodes) {
    replace(nodes, vapply(sums, is_zero, logical(1)), -1L)
  }, orders, model[names(orders)])
  list(model = model, leaves = leaves, inputs = inputs, rules = rules, surveys = tape$surveys)
}

# The plan's hunts, and one for each sum of stages that a rule takes from.
with_summed_hunts <- function(hunts, rules, spec) {
  summed <- Filter(function(rule) !is.null(rule[["stages"]]), rules)
  none <- matrix(0, 1, 0)
  c(hunts, unique(lapply(summed, function(rule) {
    list(label = rule$of, stages = match(rule$stages, spec$stages), takes = none, share = none)
  })))
}

# As project_paths(). `of(k)` gives the paths by years of one output, and `rules` says what each
# rule did; see judge_rule().
run_paths <- function(plan, scenario, outputs, settings, needed = TRUE) {
  paths <- project_scenario(plan, scenario, outputs, settings, needed)
  alive <- function() {
    living <- lapply(plan$spec$stages, function(stage) call(">", as.name(stage), 0))
    every <- Reduce(multiply, lapply(living, function(test) call("(", test)))
    project_scenario(plan, scenario, list(every), settings, needed)$of(1) > 0
  }
  paths$rules <- without_nulls(lapply(seq_along(scenario[["rules"]]), function(k) {
    rule <- scenario$rules[[k]]
    seen <- which(plan$years %in% (rule$years - 1))
    if (length(seen) > 0) {
      values <- paths$of(length(outputs) + k, seen)
      judge_rule(rule, values, plan$years[seen] + 1, function() alive()[, seen, drop = FALSE], plan)
    }
  }))
  paths
}

project_scenario <- function(plan, scenario, outputs, settings, needed) {
  spec <- plan$spec
  removed <- scenario_removals(plan, scenario$actions)
  hunts <- with_summed_hunts(removed$hunts, scenario[["rules"]], spec)
  program <- scenario_program(plan, scenario, outputs, hunts)
  by_leaf <- function(index) as.integer(or_zero(as.double(index)[seq_along(program$leaves)]) - 1)
  places <- function(names) match(names, program$leaves, nomatch = 0L) - 1L
  ledger <- ledger_names(plan)
  ledger$hunt <- ledger$hunt[seq_along(hunts)]
  stages <- seq_along(spec$stages)
  herd <- group_labels(plan$unit$keys %||% new_table(all = ""))[plan$herd %||% 1]
  surveys <- Map(function(name, label) {
    list(leaf = places(name), seed = settings$seed, label = paste("count of", label, herd))
  }, as.character(names(program$surveys)), program$surveys)

  design <- c(removed[names(removed) != "hunts"], list(
    model = program$model, chance = TRUE, chance_shares = is_community(spec), noise = plan$noise,
    needed = needed, sd = by_leaf(plan$sd), correlation = by_leaf(plan$correlation),
    group = spec$group, hunted = vapply(hunts, function(hunt) stages %in% hunt$stages, stages > 0),
    hunt_takes = lapply(hunts, `[[`, "takes"), hunt_shares = lapply(hunts, `[[`, "share"),
    removed_leaf = places(removed_names(spec)), wounding = wounding_by_year(plan),
    rules = program$rules, ledger = lapply(ledger, places), surveys = surveys,
    drawn = if (!is.null(plan$herd)) 0
  ))
  inputs <- function(first, count) {
    given <- plan$inputs(scenario, first, count)
    given$inputs <- c(without_set_blanks(given$inputs, plan, scenario$actions), program$inputs)
    given
  }
  paths <- project_paths(design, inputs, settings, paste("forecast", herd))
  paths$of <- function(k, years = seq_along(plan$years)) {
    paths$values[, (k - 1) * length(plan$years) + years, drop = FALSE]
  }
  paths
}

# A covariate that a scenario sets is no longer unsure.
without_set_blanks <- function(inputs, plan, actions) {
  for (name in names(unsure_covariates(plan$unit))) {
    set <- actions$year[actions$action == "set" & actions$of == plan$unit$unsure[[name]]$label]
    inputs[[name]][, plan$years[seq_len(ncol(inputs[[name]]))] %in% set] <- 0
  }
  inputs
}

starting_animals <- function(plan) Reduce(`+`, plan$inputs()$inputs[plan$spec$stages])

# The first year's numbers are the start, so nothing is done in it.
outcome_years <- function(plan) setdiff(plan$set_years, plan$years[1])

# As run_paths(), for the `terms` and then the plan's outcomes. Adds `later(term)`, the paths in the
# years that are set; each outcome's yearly `means`; and each path's `scores`.
run_with_outcomes <- function(plan, scenario, terms, settings, needed = TRUE) {
  outputs <- c(lapply(terms, as.name), outcome_outputs(plan, scenario))
  paths <- run_paths(plan, scenario, outputs, settings, needed)
  dated <- match(outcome_years(plan), plan$years)
  outcomes <- Map(function(outcome, k) {
    paths$of(length(terms) + k, dated)
  }, plan$outcomes, seq_along(plan$outcomes))
  paths$later <- function(term) {
    if (term %in% terms) {
      return(paths$of(match(term, terms), match(plan$set_years, plan$years)))
    }
    judged_outcome(plan$outcomes[[term]], outcomes[[term]])
  }
  paths$means <- lapply(outcomes, colMeans)
  paths$scores <- outcome_scores(plan$outcomes, outcomes)
  paths
}
