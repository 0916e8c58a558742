# What goes on after the data unless a scenario says otherwise, and the words that say so.

# The hunt goes on as in this many last years.
recent_years <- 3

# The `numbers` of each stage that go on being removed: the mean of the last `rows` that were not
# blank. A hunt with two closed years is over, and releases go on only if they came every year.
held_removals <- function(unit, rows) {
  rows <- rows[-1][!is.na(unit$rows$row[rows[-1]])]
  reported <- rows[!is_blank_in(unsure_hunts(unit), unit)[rows]]
  rows <- utils::tail(if (length(reported) > 0) reported else rows, recent_years)
  numbers <- vapply(seq_len(nrow(unit$removals)), function(stage) {
    recent <- exact_removals(unit)[stage, rows]
    if (length(recent) == recent_years && all(recent < 0)) {
      return(mean(recent))
    }
    if (any(utils::tail(recent, 2) > 0)) mean(pmax(recent, 0)) else 0
  }, 0)
  list(numbers = numbers, rows = rows, years = unit$rows$year[rows])
}

# For each stage, draws by the herd's `years` and then those `ahead`: the share of its exact
# removals.
hunted_shares <- function(unit, spec, herd, years, held, ahead) {
  rows <- herd_rows(unit, herd)
  removed <- removal_draws(unit, spec, herd, seq_len(nrow(unit$draws)), seq_along(rows))
  lapply(seq_along(spec$stages), function(stage) {
    taken <- rep(pmax(exact_removals(unit)[stage, rows], 0), each = nrow(unit$draws))
    before <- removed[[stage]] + unit$latent[[spec$stages[stage]]][, rows, drop = FALSE]
    shares <- taken / pmax(before, 1e-300)
    recent <- shares[, rows %in% held$rows, drop = FALSE]
    later <- if (held$numbers[stage] > 0) rowMeans(recent) else 0
    cbind(shares[, years, drop = FALSE], matrix(rep_len(later, ahead * nrow(shares)), nrow(shares)))
  })
}

# "wolf_control is 1 in 2024 to 2026, then 0; the hunt stops", for the first lines of a result.
assumed_text <- function(scenario, plan, unsaid = character()) {
  actions <- scenario$actions
  rules <- Filter(function(rule) length(rule$years) > 0, scenario[["rules"]])
  ruled <- ruled_names(rules, plan$spec)
  data <- take_rows(scenario_data(plan, actions), plan$years %in% plan$set_years)
  covariates <- lapply(setdiff(settable(plan)$covariates, c(unsaid, ruled)), function(name) {
    set <- plan$set_years %in% actions$year[actions$action == "set" & actions$of == name]
    labels <- setting_text(data[[name]])
    drawn <- name %in% plan$environment$names
    if (drawn) {
      years <- paste(plan$environment$years, collapse = "-")
      labels[!set] <- paste("drawn afresh from the years", years)
    }
    if (!drawn && !any(set | is_recorded(plan))) {
      return(paste(name, "stays at", labels[1]))
    }
    own <- Filter(function(column) column$label == name, unsure_covariates(plan$unit))
    labels[!set & is_recorded(plan)] <- "as recorded"
    paste(
      name, "is", runs_text(replace(labels, !set & is_guessed(own, plan), "as estimated"), plan)
    )
  })
  rates <- lapply(setdiff(set_rates(actions, plan), unsaid), function(name) {
    values <- yearly_amounts(actions, "set", name, plan$set_years)
    paste(name, "is", runs_text(ifelse(is.na(values), "as usual", setting_text(values)), plan))
  })
  own_rates <- if (!is.null(scenario$table)) "it has its own rates"
  common <- if (!is.null(plan[["common"]])) {
    paste(
      "whatever else changed for all herds may be as in any of", year_runs(calendar(plan$unit))
    )
  }
  releasing <- any(vapply(rules, `[[`, "", "action") == "release")
  animals <- c(hunt_text(actions, plan, unsaid, ruled), release_text(actions, plan, releasing))
  words <- c(own_rates, rule_words(rules), unlist(c(covariates, rates)), common, animals)
  paste(words, collapse = "; ")
}

setting_text <- function(x) plain_text(if (is.numeric(x)) signif(x, 4) else x)

is_recorded <- function(plan) plan$set_years <= (plan$last %||% -Inf)

# The years that are set in which any of some unsure `columns` was blank.
is_guessed <- function(columns, plan) {
  rows <- plan$unit$rows
  blank <- if (length(columns) > 0) is_blank_in(columns, plan$unit) & rows$herd == plan$herd
  plan$set_years %in% rows$year[blank]
}

# A label for each year that is set, in few words.
runs_text <- function(labels, plan) {
  runs <- rle(labels)
  count <- length(runs$values)
  if (count > 4) {
    return(paste0("set by year (", some_of(labels, 3), ")"))
  }
  years <- vapply(split(plan$set_years, rep(seq_len(count), runs$lengths)), year_runs, "")
  paste0(runs$values, c(sprintf(" in %s", years[-count]), ""), collapse = ", then ")
}

amounts_text <- function(numbers, shares, names) {
  rounded <- ifelse(numbers < 10, signif(numbers, 2), round(numbers))
  parts <- rbind(
    ifelse(numbers > 0, paste(format_signif(rounded, 7), names), NA),
    ifelse(shares > 0, paste(format_share(signif(shares, 3)), "of", names), NA)
  )
  if (all(is.na(parts))) "none" else paste(parts[!is.na(parts)], collapse = " + ")
}

# What is hunted, but for the `unsaid` stages and what rules take; and any recent hunt that ends.
hunt_text <- function(actions, plan, unsaid, ruled) {
  columns <- match(plan$set_years, plan$years)
  last <- length(columns)
  sought <- unlist(lapply(shared_hunts(plan$spec)[c(unsaid, ruled)], `[[`, "stages"))
  said <- !plan$spec$stages %in% c(unsaid, ruled)
  takes <- hunt_amounts(actions, plan, unsaid)
  amounts <- matrix_columns(rbind(takes$numbers, takes$shares)[, columns, drop = FALSE], NULL)
  fresh <- !duplicated(amounts)
  hunts <- vapply(columns[fresh], function(k) {
    amounts_text(takes$numbers[, k], takes$shares[, k], takes$names)
  }, "")[match(amounts, amounts[fresh])]
  hunting <- actions$action %in% c("take", "share") & !actions$of %in% unsaid &
    !(actions$of %in% ruled & actions$value == 0)
  set <- plan$set_years %in% actions$year[hunting]
  active <- (takes$numbers + takes$shares)[, columns[last]] > 0
  spared <- !plan$spec$stages %in% c(unlist(takes$stages[active]), sought)
  ended <- plan$spec$stages[said & spared & plan$removals[, columns[last]] > 0]

  hunt <- hunt_name(plan$spec, !all(said) || length(sought) > 0, ruled)
  if (all(hunts == "none")) {
    rest <- said & !plan$spec$stages %in% sought
    stopped <- any(plan$removals[rest, columns] > 0)
    return(if (stopped) paste("the", hunt, "STOPS") else if (any(rest)) paste("there is no", hunt))
  }
  if (!any(set | is_recorded(plan))) {
    years <- year_runs(plan$hunt_years)
    return(sprintf("the %s goes on as in %s, taking %s a year", hunt, years, hunts[1]))
  }
  recorded <- if (is.null(plan$shares)) "as recorded" else "the recorded shares"
  recorded <- replace(
    rep(recorded, last), is_guessed(unsure_hunts(plan$unit), plan), "as estimated"
  )
  as_before <- is_recorded(plan) & !set
  c(
    paste("the yearly", hunt, "is", runs_text(ifelse(as_before, recorded, hunts), plan)),
    if (length(ended) > 0) paste("the hunt of", some_of(ended), "STOPS")
  )
}

hunt_name <- function(spec, in_part, ruled) {
  culls <- is_community(spec) && any(hunters(spec) %in% spec$species)
  rest <- if (any(ruled %in% animal_words(spec))) " besides that" else " of other stages"
  paste0("hunt", if (culls) " or cull", if (in_part) rest)
}

# A row for each stage, shared hunt and whole group: its `numbers` and `shares` by year, its `names`
# and its `stages`.
hunt_amounts <- function(actions, plan, unsaid) {
  spec <- plan$spec
  removed <- scenario_removals(plan, actions)
  stages <- c(
    as.list(spec$stages), lapply(removed$hunts, function(hunt) spec$stages[hunt$stages]),
    unname(split(spec$stages, spec$group))
  )
  means <- function(name) do.call(rbind, lapply(lapply(removed$hunts, `[[`, name), colMeans))
  numbers <- rbind(removed$removals, means("takes"), removed$harvest)
  shares <- rbind(
    do.call(rbind, lapply(removed$shares, colMeans)), means("share"), 0 * removed$harvest
  )
  wholes <- length(stages) - rev(seq_len(nrow(removed$harvest))) + 1
  names <- vapply(stages, paste, "", collapse = " or ")
  names[wholes] <- spec[["species"]] %||% "in all"
  said <- !vapply(stages, paste, "", collapse = " + ") %in% unsaid | seq_along(stages) %in% wholes
  list(
    numbers = numbers[said, , drop = FALSE], shares = shares[said, , drop = FALSE],
    names = names[said], stages = stages[said]
  )
}

release_text <- function(actions, plan, ruled) {
  columns <- match(plan$set_years, plan$years)
  numbers <- scenario_removals(plan, actions)$releases[, columns, drop = FALSE]
  if (any(numbers > 0)) {
    releases <- apply(numbers, 2, function(own) amounts_text(own, 0 * own, plan$spec$stages))
    paste("the yearly release is", runs_text(releases, plan))
  } else if (any(plan$removals[, columns] < 0) && !ruled) {
    "the releases STOP"
  }
}
