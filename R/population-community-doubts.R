# What a community's data cannot tell, and what its model takes for granted.

# The streams that measure how much a link kills, and not only whom.
kill_streams <- function(link, unit, spec) {
  Filter(function(stream) {
    measured <- spec$streams[[stream$name]]$arguments[[1]]
    behind <- names_behind(list(measured), order_derived(spec$derived, character()))
    any(is_observed(stream)) && !stream_family(stream)$relative &&
      link$name %in% names(stream_links(stream, spec)) && !any(is_all_causes(behind))
  }, unit$streams)
}

is_all_causes <- function(names) grepl("^(other_hazard|overall_survival)_", names)

is_estimated <- function(names, unit) names %in% unit$parameters$term[unit$parameters$kind != "constant"]

# `counted` says, for each species and herd, whether counts give its size.
community_doubts <- function(unit, spec, counted) {
  uncounted <- spec$species[!vapply(counted, all, logical(1)) & any(unit$counted)]
  bind_tables(c(
    list(new_doubts("uncounted", term = uncounted, paste0(
      "No count gives the number of ", some_of(uncounted), ", so that and the predation rate rest ",
      "on `initial` and the priors."
    ))),
    lapply(spec$links, function(link) {
      unseen <- length(kill_streams(link, unit, spec)) == 0 &&
        any(is_estimated(link$parameters$name[link$parameters$symbol == "a"], unit))
      collared <- any(is_all_causes(names(spec$derived)))
      compensation <- unique(link$compensation[is_estimated(link$compensation, unit) & !collared])
      rbind(
        new_doubts("no_kill_rates", term = link$name[unseen], paste0(
          "No kill rates or collars measure what ", link$predator, " kill. Counts hardly tell ",
          "much predation on fast growth from little on slow, so the response, the predation rate ",
          "and the gain from control are largely the priors'."
        )),
        new_doubts("compensation", term = compensation, paste0(
          "No collars measure deaths from other causes, so ", some_of(compensation),
          " rests on the counts alone, which say little of it."
        ))
      )
    })
  ))
}

# Under this ratio of the most prey to the fewest, a curve's shape is not seen.
narrow_range <- 2

narrow_range_doubts <- function(unit, spec) {
  bind_tables(lapply(spec$links, function(link) {
    shaped <- any(is_estimated(link$parameters$name[link$parameters$symbol == "h"], unit))
    bind_tables(lapply(names(link$classes)[shaped], function(class) {
      seen <- unlist(lapply(seq_len(nrow(unit$keys)), function(herd) {
        x <- fitted_means(response_x(link, class), unit, spec, herd)
        x[hunted_years(link, unit, spec, herd)]
      }))
      if (length(seen) > 0 && max(seen) < narrow_range * min(seen)) {
        new_doubts("narrow_range", term = link$name, paste0(
          "The number of ", class, if (is_ratio(link$type)) " per predator", " stayed between ",
          format_size(min(seen)), " and ", format_size(max(seen)), ". Outside that, the response of ",
          link$predator, " is its assumed form and its prior."
        ))
      }
    }))
  }))
}

# Collars that are tied to a survival without predation would count the predator's kills twice.
doubt_collar_causes <- function(spec) {
  collars <- Filter(function(stream) startsWith(stream$family, "collar"), spec$streams)
  by_cause <- vapply(collars, function(x) length(links_behind(x$arguments[[1]], spec)) > 0, TRUE)
  for (name in names(collars)[!by_cause & is_community(spec)]) {
    measured <- collars[[name]]$arguments[[1]]
    stages <- Filter(function(stage) {
      rates <- all.vars(unhunted_survival(spec, stage))
      rates <- names_behind(lapply(rates, as.name), order_derived(spec$derived, character()))
      any(all.vars(measured) %in% rates)
    }, unique(unlist(lapply(spec$links, link_stages))))
    compensated <- any(!is.na(unlist(lapply(spec$links, function(link) link$compensation[stages]))))
    said <- any(by_cause) || has_word(name, c("other", "non", "natural"))
    if (length(stages) > 0 && (compensated || !said)) {
      stage <- stages[length(stages)] # nolint: object_usage_linter. In the message.
      doubt_sheet(c(
        "{.field {name}} is tied to {.code {deparse1(measured)}}, which is what would hold with no
          predators. If it includes their kills, those are counted twice.",
        i = "For all deaths, write {.code collar_deaths(overall_survival_{stage}, days)}; for those
          from other causes, {.code collar_deaths(hazard = other_hazard_{stage}, days)}."
      ), "predation_collar_causes")
    }
  }
}

community_remarks <- function(unit, spec) {
  prey <- prey_species(spec)
  lone <- Filter(function(name) is.null(unhunted_survival(spec, species_stages(spec, name)[1])), prey)
  additive <- Filter(function(link) all(is.na(link$compensation)), spec$links)
  all_year <- Filter(function(link) !link$season_given && link$days < 365, spec$links)
  unfed <- Filter(function(name) {
    all(growth_causes(name, unit, spec) %in% species_stages(spec, name) | !growth_causes(name, unit, spec) %in% spec$stages)
  }, intersect(hunters(spec), spec$species))
  c(
    if (length(additive) > 0) {
      paste0(
        "Every kill is taken to add to other deaths. To estimate how many do not, give ",
        term_name(additive[[1]], "compensation"), " a prior."
      )
    },
    if (length(all_year) > 0) {
      paste0(
        some_of(names(all_year)), " is taken to go on at the same rate all year. If it was ",
        "measured in winter, give `season` in eats()."
      )
    },
    if (length(lone) > 0) {
      paste0("With one stage, the deaths of ", some_of(lone), " cannot be told from births, so the predator's share of them is not known.")
    },
    if (length(unfed) > 0) {
      paste0("In this model the growth of ", some_of(unfed), " does not depend on prey or kills.")
    }
  )
}
