# Puts a scenario's rules on the tape of its paths. MODEL.md, "Rules".
#
# A rule is worked out on one year's tape, and acts in the next year. The `tape` is an environment
# that gathers what the rules add to the plan's unit: `definitions`, `lags`, the `inputs` of new
# leaves, and the `surveys` among those. `own` has the names that are no plain data, and
# `leaves` those of the plan's leaves.

rule_tape <- function(plan, scenario) {
  unit <- plan$unit
  rules <- scenario[["rules"]]
  setting <- Filter(function(rule) rule$action == "set", rules)
  tape <- list2env(list(
    plan = plan, actions = scenario$actions, definitions = unit$definitions, lags = list(),
    leaves = plan$leaves, inputs = list(), surveys = list(), functions = plan$spec$functions,
    ruled = setdiff(vapply(setting, `[[`, "", "of"), plan$spec$rates)
  ))
  tape$fitted <- c(
    model_names(plan$spec), plan$leaves, names(unit$definitions), names(unit$columns)
  )
  tape$own <- c(tape$fitted, tape$ruled, unlist(ledger_names(plan)))

  for (name in tape$ruled) {
    tape$definitions[[ruled_name(name)]] <- data_leaf(covariate_code(name, unit), tape)
  }
  if (length(rules) > 0) tape$seen <- seen_by_rules(plan)
  tape$orders <- Map(add_rule, rules, seq_along(rules), list(tape))
  for (name in names(unit$columns)) {
    for (rule in Filter(function(x) x$of %in% all.vars(unit$columns[[name]]), setting)) {
      tape$definitions[[name]] <- within_rule(on_tape(unscaled(unit$columns[[name]]), tape), rule)
    }
  }
  tape
}

ruled_name <- function(name) paste(".ruled", name)

rule_leaves <- function(rules) lapply(sprintf(".rule %d", seq_along(rules)), as.name)

# Returns the name of what the rule orders for the next year.
add_rule <- function(rule, index, tape) {
  plan <- tape$plan
  define <- function(name, expr) {
    name <- paste(name, index)
    tape$definitions[[name]] <- expr
    as.name(name)
  }
  tape$functions <- c(rule$functions, plan$spec$functions)
  expr <- do.call(substitute, list(rule$expr, tape$seen))
  raw <- define(".rule", within_rule(on_tape(expr, tape), rule))
  active <- data_leaf(yearly_values(1, rule$years - 1, plan), tape)
  acting <- define(".acting", call("*", active, call("is.finite", raw)))
  held <- bquote(pmin(pmax(.(raw), .(rule$limits[1])), .(rule$limits[2])))
  amount <- do.call(substitute, list(rule[["through"]] %||% quote(.value), list(.value = held)))
  order <- define(".order", call(".select", acting, native_form(amount, tape$functions), 0))
  if (rule$action == "set") {
    name <- if (rule$of %in% tape$ruled) ruled_name(rule$of) else rule$of
    due <- function(x) if (plan$rate_lead == 1) x else lag_leaf(x, 1, matrix(0), tape)
    tape$definitions[[name]] <- call(".select", due(acting), due(order), tape$definitions[[name]])
    # In a year that the rule sets, a blank is no longer unsure.
    for (leaf in names(Filter(function(x) x$label == rule$of, unsure_covariates(plan$unit)))) {
      tape$leaves[tape$leaves == leaf] <- paste(leaf, "fitted")
      fitted <- tape$definitions[[leaf]] %||% as.name(paste(leaf, "fitted"))
      tape$definitions[[leaf]] <- call(".select", due(acting), 0, fitted)
    }
  }
  order
}

# An expression in the data that has these `values` in these `years`, and is otherwise 0.
yearly_values <- function(values, years, plan, time = plan$spec$time) {
  values <- c(rep_len(values, length(years)), 0)
  bquote(.(values)[match(.(as.name(time)), .(years), .(length(values)))])
}

# The year is that of the action, and a hunt's column is what was brought home in it.
seen_by_rules <- function(plan) {
  columns <- settable(plan)$removals
  hunts <- lapply(setNames(nm = setdiff(columns, model_names(plan$spec))), function(column) {
    labels <- names(columns)[columns == column]
    scope <- formula_scope(setNames(list(1), column), functions = plan$spec$functions)
    per_animal <- sum(unlist(evaluate_rates(plan$spec$removals[labels], scope)))
    call("/", call("(", sum_of(lapply(labels, hunt_ledger, plan))), per_animal)
  })
  year <- setNames(list(bquote((.(as.name(plan$spec$time)) + 1))), rule_year(plan))
  c(hunts, year)
}

# The leaves of `ledger_leaves` in src/matrix-paths.h.
ledger_names <- function(plan) {
  counts <- c(rep(length(plan$spec$stages), 4), length(plan[["hunts"]]))
  kinds <- c("harvested", "asked", "released", "apart", "hunt")
  setNames(Map(leaf_names, kinds, counts), kinds)
}

# What one of the fit's hunts brought home.
hunt_ledger <- function(label, plan) {
  names <- ledger_names(plan)
  unsure <- vapply(plan[["hunts"]], `[[`, "", "label") == label
  sum_of(c(names$apart[plan$spec$stages == label], names$hunt[unsure]))
}

# The ledger of the year from which the paths start.
ledger_inputs <- function(plan) {
  exact <- (plan[["exact"]] %||% plan$removals)[, 1]
  removed <- if (length(plan[["hunts"]]) > 0) {
    draws <- seq_len(nrow(plan$unit$draws))
    removal_draws(plan$unit, plan$spec, plan$herd, draws, nrow(plan$before) + 1)
  }
  numbers <- function(x) lapply(x, function(x) as.matrix(pmax(x, 0)))
  takes <- lapply(plan[["hunts"]], function(hunt) hunt$takes[, 1])
  harvested <- numbers(removed %||% exact)
  inputs <- c(harvested, harvested, numbers(-exact), numbers(exact), numbers(takes))
  setNames(inputs, unlist(ledger_names(plan)))
}

# A class is its place among its levels, from 0.
covariate_code <- function(name, unit) {
  levels <- if (is_text(unit$data[[name]])) column_scale(unit, name)$levels
  if (is.null(levels)) as.name(name) else bquote(match(.(as.name(name)), .(levels)) - 1)
}

# An expression in the user's terms, as it was `back` years before, in the tape's operations.
on_tape <- function(expr, tape, back = 0) {
  native_form(expr, tape$functions, function(part) tape_part(part, tape, back))
}

tape_part <- function(part, tape, back) {
  if (!any(all.vars(part) %in% tape$own) && !"counted" %in% called_names(part)) {
    return(data_leaf(part, tape, back))
  }
  if (is.name(part)) {
    return(own_leaf(part, tape, back))
  }
  name <- function_name(part)
  inner <- function(x) on_tape(x, tape, back)
  operands <- as.list(part)[-1]
  switch(if (name %in% names(tape$functions)) "own" else name,
    lag = on_tape(read_rule_lag(part)$expression, tape, back + read_rule_lag(part)$years),
    counted = counted_leaf(part, tape, back),
    harvested = inner(harvested_form(part, tape$plan)),
    part_way = inner(season_form(part, tape$plan$unit, tape$plan$spec)),
    as.character = ,
    as.numeric = ,
    factor = inner(part[[2]]),
    `==` = ,
    `!=` = if (any(vapply(operands, is.character, TRUE))) inner(coded_test(part, tape)),
    min = ,
    max = inner(Reduce(function(a, b) call(paste0("p", name), a, b), operands)),
    floor = call("floor", inner(part[[2]])),
    ceiling = inner(bquote(-floor(-.(part[[2]])))),
    round = inner(bquote(
      floor(.(part[[2]]) * 10^.(c(operands, 0)[[2]]) + 0.5) / 10^.(c(operands, 0)[[2]])
    ))
  )
}

read_rule_lag <- function(call) {
  if (isTRUE(or_null(evaluate_in(call[[3]], NULL, baseenv()) < 0))) {
    stop_input("{.code {rule_text(call)}} would look into the future.")
  }
  read_lag(call[rlang::names2(call) != "default"], identity)
}

# A ruled class against one of its labels.
coded_test <- function(test, tape) {
  name <- intersect(all.vars(test), tape$ruled)[1]
  if (is.na(name)) stop_input("{.code {rule_text(test)}} compares a number with text.")
  levels <- column_scale(tape$plan$unit, name)$levels
  at <- which(vapply(test, is.character, TRUE))[1]
  label <- test[[at]]
  test[[at]] <- if (is.null(levels)) as.double(label) else level_code(label, levels, name)
  test
}

# A rule's harvest leaves out the animals that were wounded, or released.
harvested_form <- function(call, plan) {
  ledger <- setNames(lapply(ledger_names(plan)$harvested, as.name), removed_names(plan$spec))
  do.call(substitute, list(season_form(call, plan$unit, plan$spec), ledger))
}

data_leaf <- function(expr, tape, back = 0) {
  name <- paste(".data", rlang::hash(list(expr, back)))
  if (is.null(tape$inputs[[name]])) tape$inputs[[name]] <- data_values(expr, tape, back)
  as.name(name)
}

data_values <- function(expr, tape, back) {
  if (back > 0) expr <- call("lag", expr, back)
  plan <- tape$plan
  plan$spec$functions <- tape$functions
  scenario_columns(plan, tape$actions, list(expr))[[1]]
}

own_leaf <- function(symbol, tape, back) {
  name <- as.character(symbol)
  if (!name %in% tape$ruled) {
    return(earlier_leaf(symbol, symbol, back, tape))
  }
  node <- as.name(ruled_name(name))
  if (back == 0) {
    return(node)
  }
  history <- data_values(covariate_code(name, tape$plan$unit), tape, back)
  lag_leaf(node, back, history[, seq_len(min(back, ncol(history))), drop = FALSE], tape)
}

# The `node` of `back` years before. Before the paths start, it is the fit's values of `truth`; or
# if the fit has none, as in the paths' first year.
earlier_leaf <- function(node, truth, back, tape) {
  plan <- tape$plan
  if (back == 0) {
    return(node)
  }
  if (is.null(plan$herd) || !all(all.vars(truth) %in% tape$fitted)) {
    first <- data_leaf(yearly_values(1, plan$years[1], plan), tape)
    return(call(".select", first, node, lag_leaf(node, back, matrix(0), tape)))
  }
  years <- pmax(nrow(plan$before) - back + seq_len(min(back, length(plan$years))), 1)
  count <- nrow(plan$unit$draws)
  scope <- herd_scope(plan$unit, plan$herd, years = years)
  history <- values_in(truth, scope, count * length(years))
  lag_leaf(node, back, matrix(history, count), tape)
}

lag_leaf <- function(node, years, history, tape) {
  name <- paste(".earlier", years, as.character(node))
  tape$lags[[name]] <- list(expression = node, years = as.integer(years))
  tape$inputs[[name]] <- history
  as.name(name)
}

read_counted <- function(call) {
  given <- match_usage(call, "counted(x, cv)") %||% match_usage(call, "counted(x, cv, every)")
  if (is.null(given) || length(all.vars(as.expression(given[-1]))) > 0) {
    stop_input(
      "{.code {rule_text(call)}} must be written with numbers, as {.code counted(total, cv = 0.1)}
        or {.code counted(total, cv = 0.1, every = 2)}."
    )
  }
  cv <- check_number(evaluate_in(given$cv, NULL, baseenv()), 0, arg = "cv")
  if (cv > 1.5) stop_input("{.arg cv} is {cv}. For a CV of 10%, give 0.1.")
  every <- evaluate_in(given[["every"]] %||% 1, NULL, baseenv())
  list(x = given$x, cv = cv, every = check_count(every, 1, most_forecast_years, "every"))
}

# x exp(sd z), with sd^2 = log(1 + cv^2), as a fit's lognormal() has it. Between counts, the last.
counted_leaf <- function(call, tape, back) {
  count <- read_counted(call)
  plan <- tape$plan
  truth <- on_tape(count$x, tape)
  # One survey of a quantity serves every rule, in every scenario.
  label <- rule_text(count$x)
  error <- paste(".error", label)
  tape$inputs[[error]] <- matrix(0, 1, 0)
  tape$surveys[[error]] <- label

  name <- as.name(paste(".count", label, count$cv, count$every))
  value <- bquote((.(truth)) * exp(.(sqrt(log1p(count$cv^2))) * .(as.name(error))))
  flown <- plan$years[(seq_along(plan$years) - 1) %% count$every == 0]
  tape$flown <- union(tape$flown, flown)
  if (count$every > 1) {
    fresh <- data_leaf(yearly_values(1, flown, plan), tape)
    value <- call(".select", fresh, value, lag_leaf(name, 1, matrix(0), tape))
  }
  tape$definitions[[as.character(name)]] <- value
  earlier_leaf(name, truth, back, tape)
}

# For each list of `rule_nodes` in src/matrix-paths.h, the sum of the orders that go to each place.
# `hunts` are those of scenario_removals().
order_sums <- function(rules, orders, hunts, spec) {
  groups <- whole_groups(spec)
  sums <- function(action, places) {
    lapply(places, function(names) {
      sum_of(orders[vapply(rules, function(x) x$action == action && x$of %in% names, TRUE)])
    })
  }
  labels <- lapply(hunts, function(hunt) if (length(hunt$stages) > 1) hunt$label)
  list(
    take = sums("take", spec$stages), release = sums("release", spec$stages),
    share = sums("share", Map(c, spec$stages, groups[spec$group])), harvest = sums("take", groups),
    hunt_take = sums("take", labels), hunt_share = sums("share", labels)
  )
}
