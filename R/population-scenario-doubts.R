# What a forecast should say of its scenarios: doubts, which warn, and notes on what it assumed.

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
  hunts <- lapply(shared_hunts(spec), function(hunt) spec$stages %in% hunt$stages)
  with_whole <- function(x) {
    sums <- rbind(x, rowsum(x, spec$group), do.call(rbind, lapply(hunts, `%*%`, x)))
    `rownames<-`(sums, c(spec$stages, whole_groups(spec), names(hunts)))
  }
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

# Numbers of animals that were more likely meant as something else.
mistaken_doubts <- function(actions) {
  taken <- take_rows(actions, actions$action == "take" & actions$value > 0)
  whole <- taken$of == "prey"
  by_stage <- vapply(taken$year, function(year) sum(taken$value[!whole & taken$year == year]), 0)
  twice <- taken$year[whole & taken$value == by_stage]
  fraction <- taken$year[taken$value < 1]
  rbind(
    new_doubts("mistaken", year = utils::head(twice, 1), paste(
      "Its harvest equals the sum of what it takes from the stages, and both are taken."
    )),
    new_doubts("mistaken", year = utils::head(fraction, 1), paste(
      "It takes less than one animal. If that is a share, give it as one."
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

# A scenario whose rates have lost their errors, or gained some, would look surer or less so.
unequal_error_doubts <- function(scenario, plan) {
  if (!is.null(scenario$table) && has_error(scenario$table) != plan$has_error) {
    new_doubts("unequal_errors", paste(
      "Of its rates and `rates`, only one set has errors for its means (`se`), so their risks",
      "cannot be compared fairly."
    ))
  }
}

scenario_doubts <- function(scenario, plan) {
  actions <- scenario$actions
  idle <- rbind(idle_doubts(scenario, plan), mistaken_doubts(actions))
  if (is.null(plan$herd)) {
    return(rbind(idle, survival_doubts(actions, plan$spec), unequal_error_doubts(scenario, plan)))
  }
  values <- function(of) actions$value[actions$action == "set" & actions$of == of]
  most <- if (length(plan$spec$removals) > 0) heaviest_removals(plan$unit, plan$spec)
  heavier <- unique(unlist(Map(function(action, most) {
    actions$of[which(actions$action == action & actions$value > most[actions$of])]
  }, names(most), most)))
  # A cull is judged by the predators that it leaves; see cull_notes().
  culled <- if (is_community(plan$spec)) intersect(hunters(plan$spec), plan$spec$species)
  heavier <- setdiff(heavier, c(culled, species_stages(plan$spec, culled)))
  bind_tables(c(
    list(prior_only_doubts(actions, plan), unclear_role_doubts(actions, plan)),
    lapply(set_covariates(actions, plan), function(of) beyond_the_data(values(of), of, plan$unit)),
    lapply(set_rates(actions, plan), function(of) beyond_the_fit(values(of), of, plan)),
    list(idle, new_doubts("extrapolation", term = heavier, paste(
      "The removal of", heavier, "is larger than any in the data."
    )))
  ))
}

# A counterfactual herd that is far from the real one would not have had the real one's hunt.
borrowed_hunt_doubts <- function(run, actual, scenario, plan) {
  removed <- scenario_removals(plan, scenario$actions)
  kept <- pmin(Reduce(`+`, lapply(removed$hunts, `[[`, "parts"), removed$removals), plan$removals)
  kept <- kept * own_stages(plan$spec)
  hunted <- colSums(pmax(kept, 0)) > 0 & plan$years <= plan$last
  ratio <- (run$median / actual$median)[hunted]
  if (is.null(plan$shares) && any(abs(log(ratio)) > log(1.25), na.rm = TRUE)) {
    new_doubts("borrowed_hunt", paste0(
      "It takes the numbers that were really shot from a herd that is ",
      if (min(ratio, na.rm = TRUE) < 0.8) "smaller" else "larger",
      ", which hunters might not have done. To take the same shares, set hunt = \"shares\"."
    ))
  }
}

# A table's row acts in its own year, though it may have been meant to hold from then on.
lapse_notes <- function(scenario, name, plan) {
  actions <- scenario$actions
  data <- scenario_data(plan, actions)
  unlist(lapply(setdiff(set_covariates(actions, plan), plan$environment$names), function(of) {
    last <- match(max(actions$year[actions$of == of]), plan$years)
    values <- data[[of]][last + 0:1]
    sprintf(
      "In scenario \"%s\", %s goes back to %s in %d: a row acts in its own year only.",
      name, of, setting_text(values[2]), plan$years[last] + 1
    )[isTRUE(values[1] != values[2])]
  }))
}

# In a community, the stages of the species that is `spec$size`.
own_stages <- function(spec) !is_community(spec) | spec$sizes[spec$group] == spec$size

# In a model of females, the total includes males, who are taken to go with them.
scaled_size_note <- function(scenarios, spec) {
  size <- spec$derived[[spec$size]]
  plain_sum <- all(called_names(size) == "+")
  actions <- bind_actions(lapply(scenarios, `[[`, "actions"))
  others <- c(spec$stages[!own_stages(spec)], setdiff(spec[["species"]], spec$size))
  moved <- any(
    actions$action %in% c("take", "release") & actions$value != 0 & !actions$of %in% others
  )
  if (moved && !plain_sum) {
    paste0(
      "Animals taken or released are counted in the stages. Since ", spec$size, " = ",
      deparse1(size), ", it may change by another number."
    )
  }
}

# A large herd that collapses does not do so by chance.
is_small_herd <- function(median_sizes) {
  any(median_sizes < 100, na.rm = TRUE) && !isTRUE(median_sizes[1] > 1000)
}

# Stages are drawn apart, so those that share one stage's survivors can add up to too many.
shared_survivors_note <- function(spec, median_sizes) {
  sources <- spec$model$from[(!spec$newborn & own_stages(spec))[spec$model$to]]
  shared <- unique(spec$stages[sources[duplicated(sources)]])
  if (length(shared) > 0 && is_small_herd(median_sizes)) {
    paste0(
      "Survivors of ", some_of(shared), " go to several stages, which are drawn apart. In so ",
      "small a herd that overstates chance, and so risk; a stage for each year of age does not."
    )
  }
}

# With one stage, a survivor is as chancy as a birth.
one_stage_note <- function(spec, median_sizes) {
  alone <- spec$newborn & tabulate(spec$group)[spec$group] == 1 & own_stages(spec)
  if (any(alone) && is_small_herd(median_sizes)) {
    paste0(
      "With one stage, every animal in ", some_of(spec$stages[alone]),
      " is drawn as if newborn. In so small a herd of long-lived animals that overstates risk: ",
      "give births a stage of their own."
    )
  }
}

is_replayed <- function(actions, plan) {
  plan$years <= plan$last & length(set_covariates(actions, plan)) == 0
}

# Effects that the scenario calls on, and of which the data said nothing.
prior_only_doubts <- function(actions, plan) {
  unit <- plan$unit
  unknown <- c(unvaried_terms(unit), unit$doubts$term[unit$doubts$code == "uninformed"])
  asked <- plan$years %in% plan$set_years & !is_replayed(actions, plan)
  terms <- unique(unlist(lapply(unit$linear, function(predictor) {
    own <- unit$parameters$term[predictor$parameter] %in% unknown
    values <- scenario_columns(plan, actions, unit$columns[predictor$column[own]])
    usual <- apply(unit$column_values[predictor$column[own], , drop = FALSE], 1, stats::median)
    # Weather that is drawn from the data, or a measurement at its mean, calls on nothing.
    moved <- unlist(Map(function(x, usual) {
      set <- x[1, asked & colSums(x != rep(x[1, ], each = nrow(x))) == 0]
      any(set != usual & (abs(set) > 1e-9 | usual == 1))
    }, values, usual))
    unit$parameters$term[predictor$parameter[own][moved]]
  })))
  new_doubts("prior_only", term = terms, paste0(
    "The data say little or nothing of ", some_of(terms), ", so here that effect is only the prior."
  ))
}
