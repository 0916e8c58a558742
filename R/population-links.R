# Writes a community out as one life cycle, whose predation is made of `where` quantities. See
# MODEL.md, "Predators".
#
# spec$species  the species' names, which are also `spec$sizes`; NULL for any other model
# spec$links    see resolved_link(); each also has the names of its `parameters`, and for each stage
#               that it eats, those of its `hazard` and of any `compensation`
# spec$unhunted the matrix's elements without predation

# Kills by one predator for each prey are a N^(q - 1) / (crowding + a h N^q). These are the
# crowdings, where P is the number of predators.
search_forms <- list(
  type1 = 1, type2 = 1, type3 = 1, ratio1 = quote(P), ratio2 = quote(P),
  beddington = quote((1 + c * P)), hassell_varley = quote(P^m), rogers = 1, selective = quote(P),
  multi_prey = 1
)

is_community <- function(spec) !is.null(spec[["species"]])

several_species <- function(spec) length(spec[["species"]]) > 1

# The species' life cycles side by side, as one stage model.
merged_species <- function(community) {
  models <- unname(lapply(community$species, check_stage_model, open = TRUE))
  part <- function(name) do.call(c, lapply(models, `[[`, name))
  before <- cumsum(c(0L, lengths(lapply(models, `[[`, "stages"))))[seq_along(models)]
  before <- rep(before, lengths(lapply(models, `[[`, "elements")))
  shared <- function(name) {
    values <- part(name)
    first <- values[match(names(values), names(values))]
    differ <- !as.logical(Map(identical, values, first, MoreArgs = list(ignore.environment = TRUE)))
    if (any(differ)) stop_input("Two species define {.field {names(values)[differ]}} differently.")
    as.list(values[!duplicated(names(values))])
  }
  derived <- shared("derived")
  new_result(list(
    stages = part("stages"), to = part("to") + before, from = part("from") + before,
    elements = part("elements"), inflows = part("inflows"),
    derived = order_derived(derived, character()),
    rates = setdiff(part("rates"), c(names(derived), part("stages"))),
    functions = shared("functions"), workspace = list()
  ), "stage_model")
}

with_species <- function(cycle, community) {
  cycle$community <- community
  cycle$species <- names(community$species)
  cycle$group <- match(stage_species(community$species), cycle$species)
  for (name in cycle$species) cycle <- with_sum(cycle, name, community$species[[name]]$stages)
  for (name in intersect(cycle$species, names(cycle$derived))) {
    uses <- derived_behind(list(as.name(name)), cycle)
    if (!identical(unique(cycle$species[cycle$group[cycle$stages %in% uses]]), name)) {
      stop_input(
        "{.field {name}} is a species, so in {.arg where} it must be made of its own stages."
      )
    }
  }
  cycle
}

# `written` has the formulas that are not yet in the spec.
with_predation <- function(spec, written, table) {
  if (isTRUE(spec$by %in% c("species", "link", "predator", "prey"))) {
    stop_input(
      "A community's results have their own {.field {spec$by}}: rename that column of herds."
    )
  }
  spec$newborn <- spec$newborn %||% species_newborn(spec)
  spec$unhunted <- spec$model$elements
  given <- c(spec$prior$name, names(spec$derived))
  spec$links <- lapply(spec$community$links, with_link_names, spec, given, names(table$data))
  spec <- with_link_priors(spec, given)

  parts <- lapply(unname(spec$links), link_definitions, spec)
  needed <- do.call(c, lapply(parts, `[[`, "needed"))
  optional <- c(do.call(c, lapply(parts, `[[`, "optional")), cause_definitions(spec))
  taken <- intersect(names(needed), c(spec$stages, given))
  if (length(taken) > 0) {
    stop_input(
      "{.fn eats} works out {.field {taken}}, so nothing else may have {?that name/those names}."
    )
  }
  used <- all.vars(as.expression(c(cycle_terms(spec$model), spec$derived, written)))
  optional <- optional[names(optional) %in% setdiff(used, c(spec$stages, given, names(needed)))]
  spec$derived <- c(spec$derived, needed, optional[!duplicated(names(optional))])

  spec$model$elements <- Map(function(element, stage) {
    lost <- stage_hazard(spec, stage, function(hazard, c) bquote((1 - .(c)) * .(hazard)))
    if (is_zero(lost)) element else multiply(element, bquote(exp(-.(lost))))
  }, spec$unhunted, spec$stages[spec$model$from])
  spec$model$rates <- setdiff(
    all.vars(as.expression(c(cycle_terms(spec$model), spec$model$derived))),
    names(spec$model$derived)
  )
  spec
}

# A species whose life cycle does not show its births has them in its first stage.
species_newborn <- function(spec) {
  born <- seq_along(spec$stages) %in% newborn_stages(spec)
  born | (!duplicated(spec$group) & !spec$group %in% spec$group[born])
}

# The sum over a stage's predators of their hazards, or of `compensated(hazard, c)` for those that
# have a compensation and `plain(hazard)` for the rest.
stage_hazard <- function(spec, stage, compensated, plain = identity) {
  terms <- lapply(Filter(function(link) stage %in% names(link$hazard), spec$links), function(link) {
    hazard <- as.name(link$hazard[[stage]])
    c <- link$compensation[[stage]]
    if (is.na(c)) plain(hazard) else compensated(hazard, as.name(c))
  })
  sum_of(Filter(Negate(is_zero), terms))
}

term_name <- function(link, ...) paste(link$name, ..., sep = "_")

class_term <- function(link, class, ...) {
  paste(c(link$name, ..., if (length(link$classes) > 1) class), collapse = "_")
}

with_link_names <- function(link, spec, given, columns) {
  link$is_column <- !link$predator %in% c(spec$stages, names(spec$derived))
  if (link$is_column && !link$predator %in% columns) {
    stop_input(c(
      "The predator {.field {link$predator}} is no species, stage or column of {.arg data}.",
      i = did_you_mean(link$predator, c(spec$species, spec$stages, columns)),
      i = "Give it a life cycle in {.fn community_model}, or a column with its number each year."
    ), "predation_unknown_name")
  }
  link$parameters <- link_parameters(link, given)
  season <- term_name(link, "season")
  link$season_term <- if (season %in% given) as.name(season)
  link$season <- c(spec$prior$mean[spec$prior$name == season], link$season)[1]
  stages <- setNames(nm = link_stages(link))
  class <- setNames(rep(names(link$classes), lengths(lapply(link$classes, `[[`, "stages"))), stages)
  link$hazard <- vapply(stages, function(stage) {
    own <- stage %in% names(link$risks)
    if (own) term_name(link, "hazard", stage) else class_term(link, class[[stage]], "hazard")
  }, "")
  link$compensation <- vapply(stages, function(stage) {
    whose <- c(stage, link$classes[[class[[stage]]]]$species)
    intersect(c(term_name(link, "compensation", whose), term_name(link, "compensation")), given)[1]
  }, "")
  link
}

# A row for each parameter: its `symbol` in the equation, its `class` or stage, and its `name`.
# Classes share one that was `given` without a class's name.
link_parameters <- function(link, given) {
  symbols <- setdiff(type_facts(link$type)$parameters, "alpha")
  table <- new_table(
    symbol = symbols, class = rep(names(link$classes), each = length(symbols))
  )
  own <- as.character(Map(class_term, list(link), table$class, table$symbol))
  common <- term_name(link, table$symbol)
  table$name <- ifelse(!own %in% given & common %in% given, common, own)
  stages <- as.character(names(link$risks))
  rbind(
    table,
    new_table(symbol = "risk", class = stages, name = sprintf("%s_risk_%s", link$name, stages)),
    if (identical(link$selection, "frequency")) {
      new_table(symbol = "switching", class = "", name = term_name(link, "switching"))
    }
  )
}

# What turns kills in the link's unit into kills a year.
link_factor <- function(link) 365 / link$days * link$season

# What all the predators kill in a year, for each that one kills in the link's unit.
yearly_effort <- function(link) {
  season <- link[["season_term"]]
  factor <- if (is.null(season)) link_factor(link) else call("*", 365 / link$days, season)
  call("*", factor, as.name(link$predator))
}

# A ratio would soar as the last predator went.
hunting_predators <- function(link) {
  number <- as.name(link$predator)
  if (link$is_column) bquote(ifelse(.(number) > 0, .(number), 1)) else bquote(pmax(.(number), 1))
}

class_symbols <- function(link, class) {
  own <- take_rows(
    link$parameters, link$parameters$class == class & link$parameters$symbol != "risk"
  )
  c(
    setNames(lapply(own$name, as.name), own$symbol),
    list(N = link$classes[[class]]$size, P = hunting_predators(link))
  )
}

# The share of a class that one predator kills in the link's unit of time.
share_killed <- function(link, class) {
  fill <- function(expr, class) do.call(substitute, list(expr, class_symbols(link, class)))
  crowding <- search_forms[[link$type]]
  fill(switch(link$type,
    type1 = ,
    ratio1 = bquote(a / .(crowding)),
    type3 = quote(a * pmax(N, 1e-9)^(q - 1) / (1 + a * h * pmax(N, 1e-9)^q)),
    multi_prey = bquote(
      a / (1 + .(sum_of(lapply(names(link$classes), fill, expr = quote(a * h * N)))))
    ),
    rogers = rogers_share(),
    bquote(a / (.(crowding) + a * h * N))
  ), class)
}

# 1 - exp(-z), where z + a h N (1 - exp(-z)) = a duration. Type II gives a z that is nearly right,
# and two of Newton's steps the rest.
rogers_share <- function() {
  step <- function(z) {
    bquote((.(z) + (a * duration - .(z) + a * h * N * expm1(-.(z))) / (1 + a * h * N * exp(-.(z)))))
  }
  bquote(-expm1(-.(step(step(quote(a * duration / (1 + a * h * N)))))))
}

# The quantities that the life cycle has `needed`, and those that formulas may ask for.
link_definitions <- function(link, spec) {
  needed <- list()
  optional <- list()
  for (name in names(link$classes)) {
    class <- link$classes[[name]]
    share <- share_killed(link, name)
    kills <- class_term(link, name)
    hazard <- class_term(link, name, "hazard")
    needed[[kills]] <- call("*", share, class$size)
    needed[[hazard]] <- call("*", yearly_effort(link), share)

    weights <- lapply(setNames(nm = class$stages), stage_weight, link)
    weighted <- Map(multiply, weights, lapply(class$stages, as.name))
    # Nothing is left to kill once this is 0.
    all <- bquote(pmax(.(sum_of(weighted)), 1e-9))
    for (stage in class$stages) {
      own <- term_name(link, "hazard", stage)
      if (stage %in% names(link$risks)) {
        needed[[own]] <- bquote(
          .(as.name(hazard)) * .(weights[[stage]]) * .(sum_of(class$stages)) / .(all)
        )
      }
      optional[[own]] <- as.name(hazard)
      optional[[term_name(link, stage)]] <- bquote(
        .(as.name(kills)) * .(weighted[[stage]]) / .(all)
      )
    }
  }
  if (length(link$classes) > 1) needed[[link$name]] <- sum_of(term_name(link, names(link$classes)))
  for (species in setdiff(link_species(link), spec$stages)) {
    optional[[term_name(link, species)]] <- species_kills(link, species)
    optional[[term_name(link, "hazard", species)]] <- bquote(
      .(yearly_kills(link, species)) / pmax(.(as.name(species)), 1e-9)
    )
  }
  list(needed = needed, optional = optional)
}

stage_weight <- function(stage, link) {
  if (!stage %in% names(link$risks)) {
    return(1)
  }
  risk <- as.name(term_name(link, "risk", stage))
  if (!identical(link$selection, "frequency")) {
    return(risk)
  }
  bquote(.(risk) * pmax(.(as.name(stage)), 1)^.(as.name(term_name(link, "switching"))))
}

species_kills <- function(link, species) {
  own <- Filter(function(class) class$species == species, link$classes)
  sum_of(lapply(names(own), class_term, link = link))
}

yearly_kills <- function(link, species) call("*", yearly_effort(link), species_kills(link, species))

# The share of a stage that would live through the year without its predators; NULL if its life
# cycle does not part survivors from young.
unhunted_survival <- function(spec, stage, elements = spec$unhunted) {
  own <- spec$group == spec$group[spec$stages == stage]
  if (!all(spec$newborn[own])) {
    sum_of(elements[spec$stages[spec$model$from] == stage & !spec$newborn[spec$model$to]])
  }
}

cause_definitions <- function(spec) {
  do.call(c, lapply(spec$stages, function(stage) {
    survival <- unhunted_survival(spec, stage)
    if (is.null(survival)) {
      return(NULL)
    }
    added <- stage_hazard(spec, stage, function(hazard, c) bquote((1 - .(c)) * .(hazard)))
    spared <- stage_hazard(
      spec, stage, function(hazard, c) call("*", c, hazard), function(hazard) 0
    )
    other <- bquote(-log(.(survival)))
    if (!is_zero(spared)) {
      # No more can be spared than would have died. A corner at 0 would stop the sampler.
      other <- bquote((.(other) - .(spared) + sqrt((.(other) - .(spared))^2 + 1e-5)) / 2)
    }
    setNames(
      list(other, bquote(.(survival) * exp(-.(added)))),
      paste0(c("other_hazard_", "overall_survival_"), stage)
    )
  }))
}

# A covariate that is made of kills, as it is at the usual numbers. That depends on the response's
# parameters, so it is a formula too. NULL if it also depends on columns of data.
usual_kills <- function(expr, spec) {
  derived <- order_derived(spec$derived, character())
  uses <- setdiff(names_behind(list(expr), derived), c(names(derived), spec$stages))
  if (length(links_behind(expr, spec)) > 0 && all(uses %in% spec$rates)) {
    for (name in rev(names(derived))) expr <- do.call(substitute, list(expr, derived[name]))
    usual <- setNames(c(usual_column(spec$stages), fitted_name(uses)), c(spec$stages, uses))
    do.call(substitute, list(expr, lapply(usual, as.name)))
  }
}

# Stands for a rate in an ordinary year, which a scenario that sets the rate leaves alone.
fitted_name <- function(rates) sprintf(".fitted %s", rates)
