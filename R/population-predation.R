#' What a fitted community says of predation
#'
#' Tables and plots for a [community_model()] that [fit_population()] has fitted. All those of
#' [population-methods] work too, and nothing in them adds species together. `glance()` has a row
#' for each `species`, and in `tidy(fit, "years")` a species' name stands for its total.
#'
#' # Predation by year
#' `tidy(fit, "predation")` has a row for each `year`, `link`, `predator`, `prey` species and
#' `term`, with the posterior mean and its limits. `plot(fit, "predation")` draws it.
#'
#' | `term` | Is |
#' |---|---|
#' | `kill_rate` | Kills by one predator, in the link's unit of time; `NA` in a year with none |
#' | `killed` | Kills by all of them in the year |
#' | `predation_rate` | That over the number of prey: the hazard \eqn{H} |
#' | `share_of_deaths` | The predator's share of all deaths among the animals counted that year, with the hunt |
#' | `additive_share` | The share of its kills that would otherwise have lived, \eqn{1 - c} |
#'
#' A stage whose hazards add up to \eqn{T} loses \eqn{N (1 - e^{-T})} animals, of which a predator
#' has the share \eqn{H / T}. Those deaths are a little fewer than `killed` (by a share of about
#' \eqn{T / 2}), since `killed` supposes that the prey stay at their counted number all year. A
#' species of one stage has only a net growth, so its share of deaths is `NA`: give its young a
#' stage of their own.
#'
#' # Responses
#' `tidy(fit, "responses")` has each link's `kill_rate`, and its predator's yearly `growth` factor,
#' along a range of `x`: the prey, or for a ratio-dependent response the prey per predator. All else
#' is at its mean over the years. `plot(fit, "responses")` draws these over the data.
#'
#' # Mechanisms
#' `tidy(fit, "mechanisms")` has a row for each mechanism below that the model allows for, at the
#' mean numbers of animals. The `estimate` is a median. Each row makes a `claim`: that the true
#' value is above the one in `null`. `probability` is the chance that it is, and `prior.probability`
#' the same chance before any data. Where those two are alike, the data have said little.
#'
#' | `mechanism` | The estimate is | `null` |
#' |---|---|---|
#' | `ratio dependence` | How fast searching falls as predators increase: 0 for prey dependence, and 1 for ratio dependence | 0.5 |
#' | `selection` | A stage's risk, over that of the last stage | 1 |
#' | `frequency dependence` | \eqn{b}: above 0 for switching to a common stage, and below for seeking a rare one | 0 |
#' | `compensation` | \eqn{c} | 0.5 |
#' | `apparent competition` | One prey's numbers after ten years with another held at half its mean, over those with it held at its mean | 1 |
#' | `mesopredator release` | One predator's growth factor with another at half its mean, over that with it at its mean | 1 |
#'
#' [predation_curve()] gives the chances of depensation, collapse and a pit; [break_even()] the
#' release that cancels control; and [forecast][forecast-population] what removing or bringing back
#' a predator would do.
#'
#' # What the data cannot tell
#' Counts alone hardly separate a prey that grows fast and is much eaten from one that grows slowly
#' and is not. Without kill rates or collars, the response and the predation rate are then mostly
#' their priors. Even with them, a response is known only over the numbers that were seen. The
#' printed notes say when this is so, and `tidy(fit, "doubts")` has the codes `no_kill_rates`,
#' `narrow_range`, `response_type`, `compensation` and `uncounted`. A slip that leaves too few kills
#' is `few_kills`, and a count of more animals than its species has is `species_size`.
#'
#' What a cull gains depends on whether the remaining predators each kill more. Functional responses
#' with no \eqn{P} in their equation, such as `"type2"`, assume that they do not, and the ratio
#' types that they do. `"hassell_varley"` estimates it.
#'
#' Scatter of kill rates about the response is taken as error of measurement. If they really differ
#' by year, each year's predation is less sure than is shown: add `kills_a ~ (1 | year)` to
#' `effects`.
#'
#' @inherit community_model source
#' @example inst/examples/community.R
#' @examples
#' glance(fit)
#' head(tidy(fit, "predation"))
#' plot(fit, "responses")
#' @name community-methods
NULL

community_tables <- c("predation", "responses", "mechanisms")

check_links <- function(fit) {
  if (length(fit$spec[["links"]]) == 0) {
    stop_input("This model has no predation: write it with {.fn community_model} and {.fn eats}.")
  }
}

species_trends <- function(fit, span = Inf) {
  tables <- lapply(fit$spec$species, function(name) {
    table <- trend_table(fit, name, span)
    keys <- names(table) %in% names(fit$keys)
    new_table(!!!table[keys], species = name, !!!table[!keys])
  })
  take_rows(bind_tables(tables), order(rep(seq_len(nrow(fit$keys)), length(tables))))
}

# A function that gives an expression of the user's as draws by the herd's years.
fitted_values_of <- function(unit, spec, herd, draws) {
  rows <- herd_rows(unit, herd)
  scope <- herd_scope(unit, herd, draws)
  for (name in predator_columns(spec)) {
    scope[[name]] <- rep(as.double(unit$data[[name]][rows]), each = length(draws))
  }
  function(expr) matrix(values_in(expr, scope, length(draws) * length(rows)), length(draws))
}

# For each link and species of its prey: the `link`, the `prey`, and the `values` of each term as
# draws by years.
predation_draws <- function(unit, herd, spec, draws = some_draws(unit, 4000)) {
  rows <- herd_rows(unit, herd)
  value <- fitted_values_of(unit, spec, herd, draws)
  do.call(c, lapply(unname(spec$links), function(link) {
    present <- rep(ifelse(hunted_years(link, unit, spec, herd), 1, NA), each = length(draws))
    lapply(link_species(link), function(prey) {
      killed <- value(yearly_kills(link, prey))
      stages <- intersect(link_stages(link), species_stages(spec, prey))
      kills <- lapply(stages, function(stage) {
        call("*", as.name(link$hazard[[stage]]), as.name(stage))
      })
      spared <- Map(
        function(kills, c) if (is.na(c)) 0 else call("*", as.name(c), kills), kills,
        link$compensation[stages]
      )
      # The hunt that follows a count is in the next row.
      hunt <- colSums(pmax(unit$removals[species_stages(spec, prey), rows, drop = FALSE], 0))
      hunt <- rep(c(hunt[-1], if (any(hunt > 0)) NA else 0), each = length(draws))
      list(link = link, prey = prey, values = list(
        kill_rate = value(species_kills(link, prey)) * present, killed = killed,
        predation_rate = killed / value(as.name(prey)),
        share_of_deaths = death_share(link, prey, unit, spec, value, hunt),
        additive_share = 1 - value(sum_of(spared)) / pmax(value(sum_of(kills)), 1e-300)
      ))
    })
  }))
}

death_share <- function(link, prey, unit, spec, value, hunt) {
  stages <- species_stages(spec, prey)
  if (is.null(unhunted_survival(spec, stages[1]))) {
    return(NA * value(0))
  }
  parts <- lapply(stages, function(stage) {
    survival <- value(unhunted_survival(spec, stage, unit$elements))
    predation <- value(stage_hazard(spec, stage, function(hazard, c) hazard))
    own <- if (stage %in% names(link$hazard)) value(as.name(link$hazard[[stage]])) else 0
    deaths <- value(as.name(stage)) * pmax(1 - survival, 0)
    list(all = deaths, own = deaths * own / pmax(-log(survival), predation, 1e-300))
  })
  total <- function(name) Reduce(`+`, lapply(parts, `[[`, name))
  total("own") / (total("all") + hunt)
}

# As draw_summary(), for columns that may be unknown.
known_summary <- function(values, level) {
  values <- as.matrix(values)
  unknown <- colSums(!is.finite(values)) > 0
  values[, unknown] <- 0
  list2DF(lapply(draw_summary(values, level), replace, unknown, NA))
}

predation_table <- function(unit, herd, spec, level) {
  years <- unit$rows$year[herd_rows(unit, herd)]
  bind_tables(do.call(c, lapply(predation_draws(unit, herd, spec), function(pair) {
    Map(function(values, term) {
      new_table(
        year = years, link = pair$link$name, predator = pair$link$predator, prey = pair$prey,
        term = term, !!!known_summary(values, level)
      )
    }, pair$values, names(pair$values))
  })))
}

# Posterior means of an expression of the user's, in the herd's years.
fitted_means <- function(expr, unit, spec, herd) {
  colMeans(fitted_values_of(unit, spec, herd, some_draws(unit, 200))(expr))
}

# What a class's response is drawn against.
response_x <- function(link, class) {
  size <- link$classes[[class]]$size
  if (is_ratio(link$type)) call("/", size, hunting_predators(link)) else size
}

# The years in which the predator was there to respond.
hunted_years <- function(link, unit, spec, herd) {
  fitted_means(as.name(link$predator), unit, spec, herd) > if (link$is_column) 0 else 0.5
}

fitted_responses <- function(unit, herd, spec, level) {
  state <- fitted_state(list(unit = unit, herd = herd), spec)
  count <- nrow(state$parameters)
  bind_tables(do.call(c, lapply(unname(spec$links), function(link) {
    hunter <- link_hunter(link, spec)
    lapply(names(link$classes), function(class) {
      along <- response_x(link, class)
      seen <- fitted_means(along, unit, spec, herd)[hunted_years(link, unit, spec, herd)]
      usual <- state_values(state, along)[1]
      x <- max(seen, usual) * 1.1 * c(0.005, seq(0.025, 1, length.out = 40))
      grid <- repeated_state(state, rep(seq_len(count), length(x)))
      stages <- link$classes[[class]]$stages
      grid$numbers[stages] <- lapply(grid$numbers[stages], `*`, rep(x / usual, each = count))
      values <- list(kill_rate = state_values(grid, class_term(link, class)))
      if (hunter %in% spec$species && any(stages %in% growth_causes(hunter, unit, spec))) {
        values$growth <- state_growth(grid, hunter)
      }
      bind_tables(Map(function(values, term) {
        new_table(
          link = link$name, predator = link$predator, prey = class, term = term, x = x,
          !!!known_summary(matrix(values, count), level)
        )
      }, values, names(values)))
    })
  })))
}
