# A community's forecast. Each herd holds that of each of its `species`, in the form that a lone
# herd has, so that the same tables and plots serve both.

# For each species, the objectives that name it, or what is made of it alone. Any other go with the
# first prey.
species_goals <- function(plan) {
  owners <- vapply(plan$objectives$term, function(term) {
    species <- species_behind(term, plan$unit, plan$spec)
    if (length(species) == 1) species else plan$spec$size
  }, "")
  lapply(setNames(nm = plan$spec$species), function(name) which(owners == name))
}

forecast_species <- function(plan, scenarios, runs) {
  spec <- plan$spec
  goals <- species_goals(plan)
  realised <- lapply(scenarios, as_realised)
  acts <- lapply(realised, actions_by_species, spec)
  species <- lapply(setNames(nm = spec$species), function(name) {
    plan$spec$size <- name
    plan$objectives <- take_rows(plan$objectives, goals[[name]])
    herd <- forecast_herd(plan, scenarios, lapply(runs, `[[`, name))
    predators <- intersect(predators_of(name, spec), spec$species)
    herd$regulated <- any(spec$stages %in% growth_causes(name, plan$unit, spec))
    # In years of the data, numbers are not whole.
    herd[c("none", "groups", "acts")] <- list(0.5, NULL, acts)
    herd$culls <- lapply(setNames(nm = predators), function(predator) {
      lapply(runs, function(run) run[[predator]]$taken)
    })
    herd
  })
  herd <- species[[spec$size]]
  herd$objectives <- plan$objectives
  herd$silent <- unique(c(
    kill_doubt_texts(plan$unit), response_form_notes(plan, realised),
    cull_notes(plan, realised, runs), unlist(lapply(species, `[[`, "silent"))
  ))
  herd$species <- lapply(species, function(own) own[names(own) != "tables"])
  herd
}

# What a scenario does to each species, and to anything else, as text to compare.
actions_by_species <- function(scenario, spec) {
  actions <- take_rows(
    scenario$actions, scenario$actions$action == "set" | scenario$actions$value != 0
  )
  whose <- c(
    spec$species[spec$group], spec$species
  )[match(actions$of, c(spec$stages, spec$species))]
  said <- do.call(paste, actions)
  shared <- vapply(shared_hunts(spec), function(hunt) hunt$stages[1], "")[actions$of]
  whose[!is.na(shared)] <- spec$species[spec$group[match(shared[!is.na(shared)], spec$stages)]]
  whose[actions$action == "set"] <- ".set"
  vapply(c(spec$species, ".set"), function(name) toString(sort(said[whose == name])), "")
}

# Only where the removal of one predator is all that sets a scenario apart.
gain_per_removal <- function(herd, name, baseline) {
  changed <- names(which(herd$acts[[name]] != herd$acts[[baseline]]))
  if (length(changed) != 1 || !changed %in% names(herd$culls)) {
    return(NA)
  }
  removed <- herd$culls[[changed]][[name]] - herd$culls[[changed]][[baseline]]
  last <- function(scenario) herd$sizes[[scenario]][, length(herd$years)]
  some <- abs(removed) >= 0.5
  if (mean(some) > 0.5) ((last(name) - last(baseline)) / removed)[some] else NA
}

# For the links whose predators a scenario changes.
response_form_notes <- function(plan, scenarios) {
  spec <- plan$spec
  actions <- bind_actions(lapply(scenarios, `[[`, "actions"))
  changed <- actions$of[actions$action == "set" | actions$value != 0]
  unlist(lapply(spec$links, function(link) {
    hunter <- link_hunter(link, spec)
    if (any(c(hunter, species_stages(spec, hunter)) %in% changed)) response_form_note(link)
  }), use.names = FALSE)
}

cull_notes <- function(plan, scenarios, runs) {
  spec <- plan$spec
  seen <- rowsum(fitted_numbers(plan$unit, spec, plan$herd), spec$group)
  unlist(lapply(intersect(hunters(spec), spec$species), function(name) {
    range <- range(seen[match(name, spec$species), ])
    culled <- vapply(scenarios, function(scenario) {
      actions <- scenario$actions
      own <- actions$of %in% c(name, species_stages(spec, name))
      any(own & actions$action %in% c("take", "share") & actions$value > 0)
    }, logical(1))
    fewest <- vapply(runs, function(run) min(run[[name]]$median, na.rm = TRUE), 0)
    beyond <- names(scenarios)[culled & fewest < range[1] / 2]
    c(
      if (any(culled) && !any(species_stages(spec, name) %in% names(plan$unit[["inflows"]]))) {
        paste0(
          "No ", name, " come in from outside to replace those removed. Where they would, control ",
          "gains less than is shown: give their life cycle a term for immigrants."
        )
      },
      if (length(beyond) > 0) {
        paste0(
          "In ", quoted_text(beyond), ", ", name, " fall far below any number in the data (",
          format_size(range[1]), "). What they kill then rests on the form of the response."
        )
      }
    )
  }))
}

# A list of forecasts: one for each species, or for any other model just itself.
species_forecasts <- function(x) {
  if (is.null(x[["species"]])) list(x) else lapply(x$species, one_species, x)
}

one_species <- function(name, x) {
  place <- match(name, x$species)
  x$past <- lapply(x$past, function(table) {
    if (!is.null(table[["panel"]])) {
      own <- (seq_len(nlevels(table$panel)) - 1) %% length(x$species) + 1 == place
      table <- take_rows(table, own[as.integer(table$panel)])
      table$panel <- factor(table$panel, levels(table$panel)[own])
    }
    table
  })
  x$herds <- lapply(x$herds, function(herd) c(herd$species[[name]], herd["tables"]))
  x[c("species", "subject")] <- list(name, paste("number of", name))
  x
}

# A forecast's table, with a `species` if it is a community's. Not all have every chance.
by_species <- function(x, make, ...) {
  if (is.null(x[["species"]])) {
    return(make(x, ...))
  }
  tables <- lapply(species_forecasts(x), make, ...)
  columns <- unique(unlist(lapply(tables[order(-lengths(tables))], names)))
  first <- c(names(x$keys), "scenario")
  table <- bind_tables(Map(function(table, name) {
    table[setdiff(columns, names(table))] <- NA_real_
    new_table(!!!table[first], species = name, !!!table[setdiff(columns, first)])
  }, tables, x$species))
  places <- lapply(table[first], function(x) match(x, unique(x)))
  take_rows(table, do.call(order, unname(places)))
}

# For a plot of all the species, each herd's become herds of their own.
plotted_species <- function(x, term) {
  if (!is.null(term) || length(x$species) == 1) {
    part <- one_species(c(intersect(term, x$species), x$herds[[1]]$size)[1], x)
    for (k in seq_along(x$herds)) part$herds[[k]]$objectives <- x$herds[[k]]$objectives
    return(replace(part, "species", list(NULL)))
  }
  count <- length(x$species)
  x$keys <- with_keys(
    x$keys, rep(seq_along(x$herds), each = count),
    new_table(species = rep(x$species, length(x$herds)))
  )
  x$herds <- do.call(c, lapply(x$herds, function(herd) {
    lapply(unname(herd$species), c, herd["tables"])
  }))
  x$past <- lapply(x$past, function(table) {
    if (!is.null(table[["panel"]])) levels(table$panel) <- group_labels(x$keys)
    table
  })
  x
}
