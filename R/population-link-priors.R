# The priors of a community's links: those that a response gives, those that are scaled from the
# data, and whether the kills that they imply are possible.

scaled_sdlog <- 1.5

lognormal_row <- function(median, sdlog) {
  mean <- median * exp(sdlog^2 / 2)
  prior_row("lognormal", mean, mean * sqrt(expm1(sdlog^2)))
}

# Adds a prior for each parameter that was not `given`, and names those in `spec$supplied`. Those in
# `spec$scaled` only hold a place, until with_scaled_priors() knows the numbers of animals.
with_link_priors <- function(spec, given) {
  for (link in spec$links) {
    check_compensation_prior(link, spec$prior)
    open <- take_rows(link$parameters, !link$parameters$name %in% given)
    for (k in seq_len(nrow(open))) {
      row <- supplied_prior(link, open$symbol[k], open$class[k])
      if (is.null(row)) spec$scaled <- c(spec$scaled, open$name[k])
      spec$supplied <- c(spec$supplied, open$name[k])
      row <- replace(row %||% lognormal_row(1e-3, scaled_sdlog), "name", open$name[k])
      spec$prior <- bind_tables(list(spec$prior, row))
    }
  }
  spec
}

check_compensation_prior <- function(link, prior) {
  for (row in which(prior$name %in% link$compensation)) {
    row <- take_rows(prior, row)
    if ((if (row$sd == 0) row$mean else prior_range(row)$high) > 1) {
      stop_input(
        "{.field {row$name}} is a share, so give it a prior such as {.code uniform(0, 1)}."
      )
    }
  }
}

fixed_row <- function(value) prior_row("constant", value, 0)

# NULL for one that is to be scaled from the data.
supplied_prior <- function(link, symbol, class) {
  if (symbol == "risk") {
    risk <- link$risks[[class]]
    return(if (is.na(risk)) lognormal_row(1, scaled_sdlog) else fixed_row(risk))
  }
  if (!is.null(link$response) && symbol != "switching") {
    return(response_prior(link, symbol, class))
  }
  switch(symbol,
    switching = prior_row("normal", 0, 1),
    m = prior_row("normal", 0.5, 0.75),
    q = ,
    duration = fixed_row(type_facts(link$type)$defaults[[symbol]])
  )
}

response_prior <- function(link, symbol, class) {
  values <- response_draws(link, symbol, class)
  if (length(values) == 1 || values[1] == 0 || stats::sd(values) == 0) {
    return(fixed_row(values[1]))
  }
  if (symbol == "m") {
    return(prior_row("normal", values[1], stats::sd(values)))
  }
  # Some draws may lie on a bound of 0, so the upper side gives the spread.
  lognormal_row(values[1], min(abs(log(stats::quantile(values, 0.9) / values[1])) / 1.28, 3) + 1e-6)
}

# A parameter of the link's response: its estimate, and then any draws of it.
response_draws <- function(link, symbol, class) {
  response <- link$response
  classes <- names(link$classes)
  own <- spelt_as(class_names(response), classes)
  if (length(own) != length(classes) || (any(own %in% classes) && !all(own %in% classes))) {
    stop_input(
      "In {.field {link$name}}, the response is for {.field {own}}, but the prey are
        {.field {classes}}."
    )
  }
  place <- match(class, if (all(own %in% classes)) own else classes)
  draws <- function(symbol) {
    at <- min(place, length(response$parameters[[symbol]]))
    response$parameters[[symbol]][[at]] * c(1, response[["ratios"]][[symbol]][, at])
  }
  draws(symbol) * if (symbol == "a" && link$type == "selective") draws("alpha") else 1
}

# Each of the unit's rows' kill rate of this `term`, where a stream gives that directly.
observed_kill_rates <- function(term, unit, spec) {
  rates <- rep(NA_real_, nrow(unit$rows))
  for (stream in Filter(function(stream) ncol(stream$y) == 1, unit$streams)) {
    measured <- spec$streams[[stream$name]]$arguments[[1]]
    if (is.name(measured) && is.name(spec$derived[[as.character(measured)]])) {
      measured <- spec$derived[[as.character(measured)]]
    }
    if (identical(measured, as.name(term)) && !stream_family(stream)$chance) {
      effort <- if (is.null(stream_family(stream)$effort)) 1 else stream[["known"]] %||% NA
      rates <- ifelse(is.na(rates), stream$y[, 1] / effort, rates)
    }
  }
  rates
}

# The value of an expression of the user's in each row, at the rough numbers.
rough_values <- function(expr, unit) {
  columns <- unit$data[setdiff(all.vars(expr), c(names(unit$definitions), rownames(unit$rough)))]
  scope <- prior_scope(unit, c(matrix_columns(t(unit$rough), rownames(unit$rough)), columns))
  values_in(expr, scope, nrow(unit$rows))
}

# The geometric mean of the years in which there were any.
usual_amount <- function(x, least = 0) {
  x <- x[which(x > least)]
  if (length(x) == 0) NA else exp(mean(log(x)))
}

usual_animals <- function(link, unit) {
  usual <- function(expr, least) {
    c(stats::na.omit(usual_amount(rough_values(expr, unit), least)), 1)[1]
  }
  list(
    predators = usual(as.name(link$predator), if (link$is_column) 0 else 1),
    prey = vapply(link$classes, function(class) usual(class$size, 1), 0)
  )
}

# The "mean" or "sd" of a parameter's prior, or `otherwise` if the response has no such parameter.
link_prior <- function(link, spec, symbol, class, column, otherwise) {
  own <- link$parameters$symbol == symbol & link$parameters$class %in% class
  c(spec$prior[[column]][spec$prior$name %in% link$parameters$name[own]], otherwise)[1]
}

# At the usual numbers the predator is half sated, and kills as observed, or else a tenth of the
# prey.
with_scaled_priors <- function(unit, spec) {
  unit$parameters$default[unit$parameters$term %in% spec[["supplied"]]] <- TRUE
  for (link in spec[["links"]]) {
    usual <- usual_animals(link, unit)
    predators <- usual$predators
    prey <- usual$prey
    all_kills <- usual_amount(observed_kill_rates(link$name, unit, spec))
    for (class in names(link$classes)) {
      kills <- stats::na.omit(c(
        usual_amount(observed_kill_rates(class_term(link, class), unit, spec)),
        all_kills * prey[[class]] / sum(prey), 0.1 * prey[[class]] / (link_factor(link) * predators)
      ))[1]
      unit <- with_class_priors(unit, spec, link, class, kills, prey[[class]], predators)
    }
  }
  unit
}

with_class_priors <- function(unit, spec, link, class, kills, prey, predators) {
  own <- take_rows(link$parameters, link$parameters$class == class)
  prior <- function(symbol, ...) link_prior(link, spec, symbol, class, ...)
  crowding <- eval(
    search_forms[[link$type]], list(P = predators, c = 1 / predators, m = prior("m", "mean", 0.5))
  )
  sated <- if ("h" %in% own$symbol) 2 else 1
  sharing <- if (link$type == "multi_prey") length(link$classes) else 1
  medians <- c(
    a = sated * kills * crowding / prey^prior("q", "mean", 1), h = 1 / (2 * kills * sharing),
    c = 1 / predators
  )
  # A power that is unknown leaves `a` less sure.
  powers <- c(prior("m", "sd", 0) * log(predators), prior("q", "sd", 0) * log(prey))
  for (k in which(own$name %in% spec[["scaled"]])) {
    at <- match(own$name[k], unit$parameters$term)
    unit$parameters$a[at] <- log(medians[[own$symbol[k]]])
    unit$parameters$b[at] <- sqrt(scaled_sdlog^2 + sum(powers^2) * (own$symbol[k] == "a"))
  }
  unit
}

check_predator_column <- function(name, unit, spec) {
  numbers <- data_numbers(as.name(name), unit$data, spec)
  refuse_years(unit, !is.finite(numbers), "The number of {.field {name}} is blank or not finite.")
  refuse_years(unit, numbers < 0, "The number of {.field {name}} cannot be negative.")
}

# Kills that no herd of this size could supply are in the wrong unit.
check_kills <- function(unit, spec) {
  for (link in spec[["links"]]) {
    herd <- rough_values(sum_of(link_species(link)), unit)
    predators <- rough_values(as.name(link$predator), unit)
    for (term in unique(c(link$name, term_name(link, c(link_species(link), link_stages(link)))))) {
      rates <- observed_kill_rates(term, unit, spec)
      killed <- link_factor(link) * predators * rates
      over <- killed > herd * if (isTRUE(stats::median(killed / herd, na.rm = TRUE) > 1)) 1 else 2
      first <- which(over & herd > 10)[1] # nolint: object_usage_linter. In the message.
      refuse_years(
        unit, over & herd > 10,
        "The kills exceed the herd: at {slip_number(rates[first])} each per {per_text(link$days)},
          {slip_number(predators[first])} {link$predator} would kill {format_size(killed[first])} a
          year, of about {format_size(herd[first])} {link_species(link)}.",
        "Is {.arg per} right? Is the rate for one predator, and not a pack? Are predators and prey
          counted over the same area?"
      )
    }
    check_prior_kills(link, unit, spec)
  }
}

check_prior_kills <- function(link, unit, spec) {
  parameters <- prior_draws(unit$parameters, 100)
  parameters[, unit$parameters$role == "effect"] <- 0
  state <- ordinary_state(unit, spec, parameters, numbers = unit$usual[, typical_herd(unit)])
  killed <- state_values(state, sum_of(lapply(link_species(link), yearly_kills, link = link)))
  herd <- state_values(state, sum_of(link_species(link)))
  if (isTRUE(mean(killed > herd) > 0.9 && herd[1] > 10)) {
    stop_input(c(
      "The kills exceed the herd: by the priors or the response of {.field {link$name}},
        {link$predator} would kill about {format_size(stats::median(killed))} a year, of about
        {format_size(herd[1])} {link_species(link)}.",
      i = "Are they for kills per {per_text(link$days)}, and for numbers of animals in this area? To
        have them scaled from the data, leave {.field {link$parameters$name[1]}} and the rest out."
    ))
  }
}
