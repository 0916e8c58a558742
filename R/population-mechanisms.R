# The mechanisms that a community's model allows for, each as one number; see ?"community-methods".

# `measure(state)` gives its value in each cell. The `claim` is that this is above `null`.
new_mechanism <- function(mechanism, term, null, claim, measure) {
  list(list(mechanism = mechanism, term = term, null = null, claim = claim, measure = measure))
}

mechanism_table <- function(unit, herd, spec, level) {
  state <- fitted_state(list(unit = unit, herd = herd), spec, 4000)
  before <- prior_state(state, 1000)
  state$kept <- new.env()
  before$kept <- new.env()
  mechanisms <- c(
    do.call(c, lapply(unname(spec$links), link_mechanisms, spec)),
    apparent_competitions(unit, spec), mesopredator_releases(unit, spec)
  )
  none <- new_table(
    mechanism = character(), term = "", estimate = 0, conf.low = 0, conf.high = 0, null = 0,
    claim = "", probability = 0, prior.probability = 0
  )
  bind_tables(c(list(none), lapply(mechanisms, function(one) {
    values <- one$measure(state)
    limits <- stats::quantile(values, c(1, 1 - level, 1 + level) / 2, na.rm = TRUE, names = FALSE)
    # What was fixed is no finding.
    if (isTRUE(limits[3] - limits[2] > 1e-9)) {
      new_table(
        mechanism = one$mechanism, term = one$term, estimate = limits[1], conf.low = limits[2],
        conf.high = limits[3], null = one$null, claim = one$claim,
        probability = mean(values > one$null, na.rm = TRUE),
        prior.probability = mean(one$measure(before) > one$null, na.rm = TRUE)
      )
    }
  })))
}

link_mechanisms <- function(link, spec) {
  of_expression <- function(mechanism, term, null, claim, expr) {
    force(expr)
    new_mechanism(mechanism, term, null, claim, function(state) state_values(state, expr))
  }
  symbols <- class_symbols(link, names(link$classes)[1])
  # The slope of the log of the crowding, for the log of the predators.
  interference <- switch(link$type,
    hassell_varley = symbols$m,
    beddington = do.call(substitute, list(quote(c * P / (1 + c * P)), symbols))
  )
  selections <- lapply(unname(link$classes), function(class) {
    stages <- intersect(class$stages, names(link$risks))
    last <- stages[length(stages)]
    do.call(c, lapply(setdiff(stages, last), function(stage) {
      of_expression(
        "selection", paste0(link$predator, ": ", stage, " over ", last), 1,
        paste(stage, "runs more risk than", last),
        call("/", stage_weight(stage, link), stage_weight(last, link))
      )
    }))
  })
  compensations <- lapply(unique(stats::na.omit(link$compensation)), function(name) {
    of_expression("compensation", name, 0.5, "over half of these kills replace other deaths", name)
  })
  c(
    if (!is.null(interference)) {
      of_expression(
        "ratio dependence", link$predator, 0.5,
        "kills are nearer ratio-dependent (1) than prey-dependent (0)", interference
      )
    },
    do.call(c, selections),
    if (identical(link$selection, "frequency")) {
      of_expression(
        "frequency dependence", link$predator, 0,
        "they turn to a stage when it is common, and not when it is rare",
        term_name(link, "switching")
      )
    },
    do.call(c, compensations)
  )
}

# `make(a, b)` for each ordered pair of different names that is `linked(a, b)`.
over_pairs <- function(first, second, linked, make) {
  pairs <- expand.grid(a = first, b = second, stringsAsFactors = FALSE)
  do.call(c, unname(Map(function(a, b) if (a != b && linked(a, b)) make(a, b), pairs$a, pairs$b)))
}

apparent_competitions <- function(unit, spec) {
  prey <- setdiff(prey_species(spec), hunters(spec))
  share_predator <- function(a, b) any(predators_of(a, spec) %in% predators_of(b, spec))
  over_pairs(prey, prey, share_predator, function(a, b) {
    term <- paste0(a, " after ten years of half the ", b)
    claim <- paste("fewer", b, "mean more", a)
    new_mechanism("apparent competition", term, 1, claim, function(state) {
      # One projection serves all the other prey.
      if (is.null(state$kept[[b]])) {
        state$kept[[b]] <- lapply(c(0.5, 1), function(times) {
          state_scope(state_after(with_more(state, b, times), held = b))
        })
      }
      later <- lapply(state$kept[[b]], state_values, state = state, expr = a)
      later[[1]] / later[[2]]
    })
  })
}

mesopredator_releases <- function(unit, spec) {
  acts_on <- function(lesser, top) {
    top %in% predators_of(lesser, spec) ||
      any(c(top, species_stages(spec, top)) %in% direct_causes(lesser, unit, spec))
  }
  over_pairs(intersect(hunters(spec), spec$species), hunters(spec), acts_on, function(lesser, top) {
    term <- paste0("growth of ", lesser, " with half the ", top)
    claim <- paste("fewer", top, "let", lesser, "grow faster")
    new_mechanism("mesopredator release", term, 1, claim, function(state) {
      state_growth(with_more(state, top, 0.5), lesser) / state_growth(state, lesser)
    })
  })
}
