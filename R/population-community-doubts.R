# What a community's data cannot tell, and what its model takes for granted.

is_all_causes <- function(names) grepl("^(other_hazard|overall_survival)_", names)

is_estimated <- function(names, unit) {
  names %in% unit$parameters$term[unit$parameters$kind != "constant"]
}

has_free <- function(symbol, link, unit) {
  any(is_estimated(link$parameters$name[link$parameters$symbol == symbol], unit))
}

# Whatever is made from a fit repeats these.
kill_doubt_texts <- function(unit) {
  unique(unit$doubts$text[unit$doubts$code %in% c("no_kill_rates", "uncounted", "response_type")])
}

# `counted` says, for each species and herd, whether counts give its size.
community_doubts <- function(unit, spec, counted) {
  uncounted <- spec$species[!vapply(counted, all, logical(1)) & any(unit$counted)]
  compensation <- unique(unlist(lapply(spec$links, `[[`, "compensation"), use.names = FALSE))
  collared <- any(is_all_causes(names(spec$derived)))
  unseen <- compensation[is_estimated(compensation, unit) & !collared]
  rbind(
    new_doubts("uncounted", term = uncounted, paste0(
      "No count gives the number of ", some_of(uncounted), ", so that and the predation rate rest ",
      "on `initial` and the priors."
    )),
    bind_tables(lapply(spec$links, no_kill_doubts, unit, spec)),
    new_doubts("compensation", term = as.character(unseen), paste0(
      "No collars measure deaths from other causes, so ", some_of(unseen),
      " rests on the counts alone, which say little of it."
    ))
  )
}

# The classes of prey whose kills no stream measures.
unmeasured_classes <- function(link, unit, spec) {
  classes <- names(link$classes)
  streams <- Filter(function(stream) any(is_observed(stream)), unit$streams)
  seen <- lapply(streams, function(stream) {
    written <- spec$streams[[stream$name]]$arguments
    behind <- derived_behind(written, spec)
    Filter(function(class) {
      terms <- c(class_term(link, class), class_term(link, class, "hazard"))
      any(terms %in% behind) && !any(is_all_causes(behind))
    }, classes)
  })
  relative <- vapply(streams, function(stream) stream_family(stream)$relative, logical(1))
  if (all(lengths(seen[!relative]) == 0)) {
    return(classes)
  }
  # A total says nothing of its parts, until all but one are known.
  total <- lengths(seen) == length(classes) & !relative
  left <- setdiff(classes, unlist(seen[!total]))
  if (any(total) && length(left) == 1) character() else left
}

no_kill_doubts <- function(link, unit, spec) {
  classes <- unmeasured_classes(link, unit, spec)
  if (length(classes) > 0) {
    new_doubts("no_kill_rates", term = link$name, paste0(
      "No kill rates or collars measure how many ", some_of(classes), " the ", link$predator,
      " kill. ",
      if (has_free("a", link, unit)) {
        "Counts hardly tell much predation on fast growth from little on slow, so the response,
        the predation rate and the gain from control are largely the priors'."
      } else {
        "Their response is taken as exact, so the intervals on predation leave out its error."
      }
    ))
  }
}

# Under this ratio of the most prey to the fewest, a curve's shape is not seen.
narrow_range <- 2

over_herds <- function(unit, make) unlist(lapply(seq_len(nrow(unit$keys)), make))

narrow_range_doubts <- function(unit, spec) {
  shaped <- Filter(function(link) has_free("h", link, unit), spec$links)
  bind_tables(lapply(shaped, function(link) {
    bind_tables(lapply(names(link$classes), function(class) {
      seen <- over_herds(unit, function(herd) {
        x <- fitted_means(response_x(link, class), unit, spec, herd)
        x[hunted_years(link, unit, spec, herd)]
      })
      if (length(seen) > 0 && max(seen) < narrow_range * min(seen)) {
        new_doubts("narrow_range", term = link$name, paste0(
          "The number of ", class, if (is_ratio(link$type)) " per predator", " stayed between ",
          format_size(min(seen)), " and ", format_size(max(seen)), ". Outside that, the response ",
          "of ", link$predator, " is its assumed form and its prior."
        ))
      }
    }))
  }))
}

fixes_interference <- function(link) !link$type %in% c("hassell_varley", "beddington")

# Kill rates that stray from the response as the predators' numbers change.
response_type_doubts <- function(unit, spec) {
  bind_tables(lapply(Filter(fixes_interference, spec$links), function(link) {
    observed <- observed_kill_rates(link$name, unit, spec)
    if (sum(observed > 0, na.rm = TRUE) < 8) {
      return(NULL)
    }
    fitted <- function(expr) over_herds(unit, function(herd) fitted_means(expr, unit, spec, herd))
    # Square roots, since a year may have no kills.
    residual <- sqrt(observed / fitted(as.name(link$name)))
    predators <- log(fitted(as.name(link$predator)))
    prey <- log(fitted(sum_of(link_species(link))))
    used <- is.finite(residual + predators + prey)
    slopes <- or_null(summary(stats::lm(residual ~ prey + predators, subset = used))$coefficients)
    if ("predators" %in% rownames(slopes) && isTRUE(slopes["predators", 4] < 2 * doubt_level)) {
      new_doubts("response_type", term = link$name, paste0(
        "When there are more ", link$predator, ", each kills ",
        if (slopes["predators", 1] < 0) "less" else "more", " than a \"", link$type, "\" response ",
        "allows. That misjudges what control would gain: fit the type \"hassell_varley\"."
      ))
    }
  }))
}

response_form_note <- function(link) {
  if (fixes_interference(link)) {
    paste0(
      "A \"", link$type, "\" response assumes that with fewer ", link$predator, ", each kills ",
      if (is_ratio(link$type)) "more" else "no more", ". The gain from control rests on that",
      if (!is_multi_class(link$type)) "; \"hassell_varley\" estimates it", "."
    )
  }
}

# Whether a species' growth depends on any other's numbers.
is_fed <- function(species, unit, spec) {
  any(setdiff(spec$stages, species_stages(spec, species)) %in% growth_causes(species, unit, spec))
}

season_remark <- function(link) {
  if (!is.null(link[["season_term"]]) || (link$days >= 365 && link$season == 1)) {
    return(NULL)
  }
  if (!link$season_given) {
    return(paste(
      link$name, "is taken to go on at the same rate all year. If it was measured in winter, give",
      "`season` in eats()."
    ))
  }
  paste0(
    "Over the year, ", link$name, " is taken to average exactly ", format_share(link$season),
    " of its rate, and the share killed is in proportion to that. If it is a guess, give ",
    term_name(link, "season"), " a prior."
  )
}

scatter_remark <- function(link, unit, spec) {
  streams <- Filter(function(x) link$name %in% names(stream_links(x, spec)), unit$streams)
  at <- which(unit$parameters$term %in% vapply(streams, spread_term, ""))
  steady <- !any(link$parameters$name %in% varying_rates(spec))
  spread <- if (steady && !is.null(unit[["draws"]])) colMeans(unit$draws[, at, drop = FALSE])
  if (any(spread > 0.2)) {
    paste0(
      "Kill rates scatter about the response, and that is taken as error of measurement. If they ",
      "really vary, single years are less sure than shown: add ", link$parameters$name[1],
      " ~ (1 | year) to `effects`."
    )
  }
}

community_remarks <- function(unit, spec) {
  lone <- Filter(function(name) {
    is.null(unhunted_survival(spec, species_stages(spec, name)[1]))
  }, prey_species(spec))
  additive <- Filter(function(link) all(is.na(link$compensation)), spec$links)
  predators <- intersect(hunters(spec), spec$species)
  unfed <- Filter(function(name) !is_fed(name, unit, spec), predators)
  c(
    if (length(additive) > 0) {
      paste0(
        "Every kill is taken to add to other deaths. To estimate how many do not, give ",
        term_name(additive[[1]], "compensation"), " a prior."
      )
    },
    unlist(lapply(spec$links, season_remark), use.names = FALSE),
    unlist(lapply(spec$links, scatter_remark, unit, spec), use.names = FALSE),
    if (length(lone) > 0) {
      paste0(
        "With one stage, the deaths of ", some_of(lone), " cannot be told from births, so the ",
        "predator's share of them is not known."
      )
    },
    if (length(unfed) > 0) {
      paste0("In this model the growth of ", some_of(unfed), " does not depend on prey or kills.")
    },
    if (length(dynamic_covariates(unit)) > 0) "The rates are for each species' usual numbers."
  )
}
