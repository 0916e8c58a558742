# Who eats whom in a community, and what depends on what.

# The names of a link's kill rates and hazards, or of every link's.
link_terms <- function(links) {
  unlist(lapply(links, function(link) {
    classes <- names(link$classes)
    unique(c(
      link$name, vapply(classes, class_term, "", link = link),
      vapply(classes, class_term, "", link = link, "hazard"), link$hazard
    ))
  }), use.names = FALSE)
}

hazard_terms <- function(links) unique(unlist(lapply(links, `[[`, "hazard"), use.names = FALSE))

# The links behind an expression of the user's.
links_behind <- function(expr, spec) {
  if (!is_community(spec)) {
    return(list())
  }
  behind <- derived_behind(list(expr), spec)
  # Most data are counts, with nothing of any link behind them.
  if (all(behind %in% c(spec$stages, spec$species))) {
    return(spec$links[0])
  }
  Filter(function(link) any(link_terms(list(link)) %in% behind), spec[["links"]])
}

stream_links <- function(stream, spec) {
  links_behind(spec$streams[[stream$name]]$arguments[[1]], spec)
}

predator_columns <- function(spec) {
  unique(
    as.character(lapply(Filter(function(link) link$is_column, spec[["links"]]), `[[`, "predator"))
  )
}

# The species whose stages lie behind some names.
species_behind <- function(names, unit, spec) {
  behind <- names_behind(lapply(names, as.name), unit$definitions)
  spec$species[sort(unique(spec$group[spec$stages %in% behind]))]
}

prey_species <- function(spec) intersect(spec$species, unlist(lapply(spec$links, link_species)))

# The species of a link's predator, or its column.
link_hunter <- function(link, spec) {
  behind <- derived_behind(list(as.name(link$predator)), spec)
  c(spec$species[spec$group[spec$stages %in% behind]], link$predator)[1]
}

hunters <- function(spec) unique(vapply(spec$links, link_hunter, "", spec, USE.NAMES = FALSE))

# The names that a species' rates depend on, but for its being eaten.
growth_causes <- function(species, unit, spec) {
  own <- spec$unhunted[spec$species[spec$group[spec$model$to]] == species]
  behind <- names_behind(own, unit$definitions)
  c(behind, all.vars(as.expression(c(own, unit$columns[names(unit$columns) %in% behind]))))
}

predators_of <- function(species, spec) {
  hunters(replace(spec, "links", list(links_on(species, spec))))
}

links_on <- function(species, spec) {
  Filter(function(link) species %in% link_species(link), spec$links)
}

# What acts on a species' rates other than by way of its kills.
direct_causes <- function(species, unit, spec) {
  unit$definitions[link_terms(spec$links)] <- 0
  growth_causes(species, unit, spec)
}

crowded_species <- function(unit, spec) {
  Filter(function(name) {
    any(species_stages(spec, name) %in% direct_causes(name, unit, spec))
  }, spec$species)
}
