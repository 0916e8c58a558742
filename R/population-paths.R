# Runs one herd forward.
#
# A plan has a `unit`, its `spec` and the `herd`; the `years` simulated, from the one whose numbers
# are the start; the `set_years` that a scenario sets; and the `data` and `removals` of those years
# if it sets nothing. Its other `leaves` get their values from `inputs()`, and after those run out,
# from their `sd` and `correlation`. `noise` is the chance that was fitted. See project_paths().
# `named` tells the herd from the fit's others. A fit's plan has the `last` year of its data, and
# for lags the rows `before` its own. With `shares`, the hunt takes those in place of its numbers.
# Its `environment` has the `names` of the covariates that are drawn afresh, from which `years`, and
# each path's `rows` of the data. `common` has the same for what pooled herds' years had in common.
# Of its `removals`, some are `exact` for one stage; the rest are its `hunts`; see plan_hunts().

fit_plan <- function(fit, index, ahead, settings, roles, from = NULL, by_shares = FALSE) {
  place <- locate_herd(fit, index)
  unit <- place$unit
  spec <- fit$spec
  rows <- herd_rows(unit, place$herd)
  seen <- unit$rows$year[rows]
  last <- seen[length(seen)]
  if (!is.null(from) && !from %in% seen) {
    stop_input(
      "{.arg from} must be a year of the data{in_group(fit$keys, index)}, {seen[1]} to {last}, not
        {from}."
    )
  }
  from <- from %||% (last + 1L)
  kept <- which(seen >= from - 1)
  years <- seq(seen[kept[1]], last + ahead)

  data <- take_rows(unit$data, rows[c(kept, rep(length(rows), ahead))])
  data[[spec$time]] <- years
  shared <- year_mean_columns(unit)
  data[shared] <- take_rows(
    unit$data[shared], match(pmin(years, max(calendar(unit))), unit$rows$year)
  )
  hunt <- held_removals(unit, rows)
  hunts <- plan_hunts(unit, spec, rows[kept], hunt, ahead)
  exact <- cbind(
    exact_removals(unit)[, rows[kept], drop = FALSE],
    matrix(rep(hunt$numbers, ahead), length(spec$stages))
  )
  inputs <- fitted_inputs(unit, spec, place$herd, kept, years, settings$seed)
  effects <- year_effects(unit)
  effects <- take_rows(effects, match(names(inputs), effects$name))
  labels <- group_labels(fit$keys)
  list(
    unit = unit, spec = spec, herd = place$herd, years = years, set_years = seq(from, last + ahead),
    named = list(by = spec$by, labels = labels, label = labels[index]),
    rate_lead = 0L, data = data, leaves = names(inputs), last = last, hunt_years = hunt$years,
    before = take_rows(unit$data, rows[seq_len(kept[1] - 1)]),
    shares = if (by_shares) hunted_shares(unit, spec, place$herd, kept, hunt, ahead),
    hunts = hunts,
    inputs = function(...) list(inputs = inputs, first_draw = 0L),
    sd = effects$sd, correlation = effects$correlation,
    environment = plan_environment(unit, rows, roles, ahead, settings),
    common = plan_common_years(unit, years, settings),
    treatments = roles$name[roles$treatment & roles$role != "environment" | roles$role == "fixed"],
    unclear = roles$name[!roles$sure & varying_in(unit, rows, roles$name)],
    noise = fitted_noise(unit, spec, place$herd, kept),
    exact = exact, removals = Reduce(`+`, lapply(hunts, `[[`, "parts"), exact)
  )
}

# Each has its `label` and `stages`; what it `takes`, and the `share` that this was, as draws by
# years; and the mean `parts` of that, as stages by years.
plan_hunts <- function(unit, spec, rows, held, ahead) {
  hunts <- unsure_hunts(unit)
  own <- union(rows, held$rows)
  shares <- undone_hunts(unit, unit$latent[spec$stages], unit$latent, own)$shares
  Map(function(hunt, name) {
    going_on <- any(hunt$parts[, utils::tail(held$rows, 2)] > 0)
    by_year <- function(x) {
      later <- if (going_on) rowMeans(x[, match(held$rows, own), drop = FALSE]) else double(nrow(x))
      cbind(x[, seq_along(rows), drop = FALSE], matrix(rep(later, ahead), nrow(x)))
    }
    yearly <- list(
      takes = unit$latent[[name]][, own, drop = FALSE], share = shares[[name]],
      parts = hunt$parts[, own, drop = FALSE]
    )
    c(hunt[c("label", "stages")], lapply(yearly, by_year))
  }, as.list(hunts), names(hunts), USE.NAMES = FALSE)
}

# The posterior draws from which paths start, with the year effects that were fitted in the herd's
# years `kept`.
fitted_inputs <- function(unit, spec, herd, kept, years, seed) {
  parameters <- herd_parameters(unit, herd)
  inputs <- c(
    lapply(matrix_columns(parameters, leaf_names("p", ncol(parameters))), as.matrix),
    herd_states(unit, herd, TRUE, kept[1])[spec$stages],
    herd_states(unit, herd, TRUE, kept)[year_effects(unit)$name],
    # After the data, a covariate is what the plan says.
    lapply(herd_states(unit, herd, TRUE, kept)[names(unsure_covariates(unit))], cbind, 0),
    if (uses_removed(spec)) yearly_draws(unit, spec, herd, removed_names(spec), years = kept[1]),
    lapply(unit$lags, function(lag) {
      # Later years look back to years of the path itself.
      given <- if (kept[1] == 1) 1 else min(lag$years, length(years))
      lag_values(lag, unit, herd, seq_len(nrow(parameters)), kept[1] - 1 + seq_len(given))
    })
  )
  for (block in which(unit$blocks$shared)) {
    inputs[[unit$blocks$name[block]]] <- shared_input(unit, block, years, seed)
  }
  inputs
}

# A shared effect must be the same in every herd's paths, so its new years are drawn here.
shared_input <- function(unit, block, years, seed) {
  name <- unit$blocks$name[block]
  sd <- unit$draws[, unit$blocks$sd[block]]
  correlation <- unit$blocks$correlation[block]
  rho <- if (is.na(correlation)) 0 else unit$draws[, correlation]
  fitted <- match(years, calendar(unit))
  values <- unit$latent[[name]][, fitted, drop = FALSE]
  for (k in which(is.na(fitted))) {
    z <- stats::qnorm(random_uniforms(nrow(values), 1, seed, paste(name, years[k])))
    values[, k] <- rho * values[, k - 1] + sd * sqrt(1 - rho^2) * z
  }
  values
}

# For each stage, how many SDs its number lay from what the year before led one to expect.
fitted_noise <- function(unit, spec, herd, kept) {
  if (length(kept) == 1) {
    return(no_noise(spec$stages))
  }
  draws <- nrow(unit$draws)
  scope <- herd_scope(unit, herd, years = kept[-length(kept)])
  values <- function(terms) lapply(terms, values_in, scope, draws * (length(kept) - 1))
  numbers <- mget(spec$stages, scope)
  expected <- yearly_step(spec, numbers, values(unit$elements), values(unit[["inflows"]]))
  after <- herd_states(unit, herd, TRUE, kept[-1])
  removed <- removal_draws(unit, spec, herd, seq_len(draws), kept[-1])
  lapply(seq_along(spec$stages), function(stage) {
    number <- after[[spec$stages[stage]]] + removed[[stage]]
    (log(pmax(number, 1e-300)) - expected$log_mean[, stage]) / expected$log_sd[, stage]
  })
}

# The plan's data, with the covariates that the actions set.
scenario_data <- function(plan, actions) {
  data <- plan$data
  for (name in set_covariates(actions, plan)) {
    own <- take_rows(actions, actions$action == "set" & actions$of == name)
    if (is.factor(data[[name]])) data[[name]] <- as.character(data[[name]])
    data[[name]][match(own$year, plan$years)] <- if (is_text(data[[name]])) own$label else own$value
  }
  data
}

# The values of some of the unit's `columns`, with a column for each of the plan's years. There is a
# row for each path's environment, or else just one.
scenario_columns <- function(plan, actions, columns) {
  data <- scenario_data(plan, actions)
  if ("lag" %in% called_names(unname(columns))) data <- rbind(plan$before, data)
  own <- utils::tail(seq_len(nrow(data)), length(plan$years))
  names <- c(plan$environment$names, plan$common$names)
  drawn <- vapply(columns, function(expr) any(all.vars(expr) %in% names), logical(1))
  paths <- if (any(drawn)) weather_data(data, plan, actions)
  Map(function(expr, drawn) {
    values <- data_numbers(expr, if (drawn) paths else data, plan$spec)
    matrix(values, ncol = nrow(data))[, own, drop = FALSE]
  }, columns, drawn)
}

# What is taken replaces the hunt in the data, and what is released replaces its releases.
scenario_removals <- function(plan, actions) {
  stages <- plan$spec$stages
  amounts <- function(action, of) {
    do.call(rbind, lapply(of, function(of) yearly_amounts(actions, action, of, plan$years)))
  }
  all_stages <- whole_groups(plan$spec)[plan$spec$group]
  taken <- list(
    number = amounts("take", stages), share = amounts("share", stages),
    whole_number = amounts("take", all_stages), whole_share = amounts("share", all_stages)
  )
  released <- amounts("release", stages)
  hunted <- Reduce(`|`, lapply(taken, Negate(is.na)))
  exact <- plan[["exact"]] %||% plan$removals
  kept <- replace(exact, ifelse(exact > 0, hunted, !is.na(released)), 0)
  taken <- lapply(taken, or_zero)
  shares <- stage_rows(taken$share + taken$whole_share)
  for (stage in seq_along(plan$shares)) {
    by_draw <- function(x) rep(x, each = nrow(plan$shares[[stage]]))
    shares[[stage]] <- plan$shares[[stage]] * by_draw(kept[stage, ] > 0) + by_draw(shares[[stage]])
    kept[stage, ] <- pmin(kept[stage, ], 0)
  }
  own <- take_rows(actions, actions$label %in% one_hunt & actions$action != "set")
  own <- t(vapply(stages, function(x) plan$years %in% own$year[own$of == x], plan$years > 0))
  hunts <- lapply(plan[["hunts"]], scenario_hunt, actions, hunted, hunted & !own, plan)
  numbers <- pmax(kept, 0) + pmax(taken$number, 0)
  list(
    removals = Reduce(`+`, lapply(hunts, `[[`, "apart"), numbers), shares = shares,
    releases = or_zero(released) - pmin(kept, 0) - pmin(taken$number, 0),
    harvest = taken$whole_number[!duplicated(plan$spec$group), , drop = FALSE], hunts = hunts
  )
}

# A hunt goes on as one until a scenario sets it, or `wholly` sets any of its stages. Its other
# stages then keep their parts, `apart`. Other stages are `hunted` anew only in their own hunt.
scenario_hunt <- function(hunt, actions, hunted, wholly, plan) {
  alone <- length(hunt$stages) == 1
  if (alone) wholly <- hunted
  label <- if (alone) "" else hunt$label
  given <- function(action) yearly_amounts(actions, action, label, plan$years)
  unset <- is.na(given("take")) & is.na(given("share"))
  whole <- colSums(wholly[hunt$stages, , drop = FALSE]) == 0
  by_shares <- !is.null(plan$shares)
  yearly <- function(x, kept, added = 0) t(t(x) * kept + or_zero(added))
  # Mostly all of a hunt's draws are kept, or none.
  drawn <- function(x, kept, added) {
    if (all(kept[-1])) x else if (any(kept[-1])) yearly(x, kept, added) else rbind(or_zero(added))
  }
  hunt$takes <- drawn(hunt$takes, unset & whole & !by_shares, given("take"))
  hunt$share <- drawn(hunt$share, unset & whole & by_shares, given("share"))
  hunt$apart <- yearly(hunt$parts, unset & !whole) * !wholly
  hunt$parts <- yearly(hunt$parts, unset & whole & !by_shares)
  hunt
}
