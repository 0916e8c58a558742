# The latent values of a unit, as one table of blocks. The density, the guide, the forecast and R
# all go by it. See MODEL.md, "Latent blocks".
#
# name     a stage; an effect, which is the leaf .y1, .y2, ... if it is yearly; or an unsure column
# shared   whether the herds have one value between them
# yearly   whether there is a value each year, or just one
# sd       the parameter that is an effect's SD; otherwise NA
# target   the parameter that an effect adds to
# correlation  the parameter that ties a year effect to the last year's, or NA
# free     whether each year's rate has the rate's own prior

# `targets` has, for each parameter that is the SD of an effect, the one that the effect adds to.
block_table <- function(parameters, targets, spec, unsure = NULL) {
  sd <- which(!is.na(targets))
  yearly <- parameters$role[sd] != "herd sd"
  name <- ifelse(yearly, paste0(".y", cumsum(yearly)), paste0(".h", cumsum(!yearly)))
  shared <- parameters$role[sd] == "shared sd"
  rate <- parameters$rate[sd]
  kind <- vapply(seq_along(sd), function(k) year_kind(spec, rate[k], shared[k]), "")
  correlation <- match(correlation_term(rate), parameters$term)
  none <- NA_integer_
  plain <- function(name) {
    new_table(
      name = as.character(name), shared = FALSE, yearly = TRUE, sd = none, target = none,
      correlation = none, free = FALSE
    )
  }
  blocks <- rbind(
    plain(spec$stages),
    new_table(
      name = name, shared = shared, yearly = yearly, sd = sd, target = targets[sd],
      correlation = replace(correlation, !yearly | kind != "runs", NA),
      free = yearly & kind == "free"
    ),
    plain(unsure)
  )
  take_rows(blocks, order(block_tiers(blocks)))
}

# As in src/population-model.h: the order in which blocks are drawn.
block_tiers <- function(blocks) ifelse(blocks$shared, 0L, 1L + blocks$yearly)

block_sizes <- function(unit) {
  c(length(calendar(unit)), nrow(unit$keys), nrow(unit$rows))[block_tiers(unit$blocks) + 1]
}

# An unsure column has a value in every row, but a coordinate only where it is sampled.
latent_coordinates <- function(unit) {
  known <- vapply(unit[["unsure"]], function(column) sum(column$rows$sd == 0), 0)
  sum(block_sizes(unit)) - sum(known)
}

calendar <- function(unit) sort(unique(unit$rows$year))

year_effects <- function(unit) take_rows(unit$blocks, unit$blocks$yearly & !is.na(unit$blocks$sd))

herd_effects <- function(unit) take_rows(unit$blocks, !unit$blocks$yearly)

herd_rows <- function(unit, herd) which(unit$rows$herd == herd)

# One herd's own parameters, a row a draw.
herd_parameters <- function(unit, herd, draws = TRUE) {
  parameters <- unit$draws[draws, , drop = FALSE]
  effects <- herd_effects(unit)
  for (k in seq_len(nrow(effects))) {
    target <- effects$target[k]
    parameters[, target] <- parameters[, target] + unit$latent[[effects$name[k]]][draws, herd]
  }
  parameters
}

# A herd's yearly blocks: for each, a matrix of draws by the herd's `years`, counted from its first.
herd_states <- function(unit, herd, draws, years) {
  rows <- herd_rows(unit, herd)[years]
  blocks <- take_rows(unit$blocks, unit$blocks$yearly)
  Map(function(name, shared) {
    at <- if (shared) match(unit$rows$year[rows], calendar(unit)) else rows
    unit$latent[[name]][draws, at, drop = FALSE]
  }, blocks$name, blocks$shared)
}

# The blocks as src/r-population.c has them, with their first guides.
block_programs <- function(unit, spec) {
  blocks <- unit$blocks
  leaves <- model_leaves(unit, spec)
  leaf <- ifelse(blocks$yearly, match(blocks$name, leaves), blocks$target)
  sees <- guide_sights(unit, spec, leaf)
  survival <- ifelse(is_warped(unit, spec), blocks$target, NA)
  free <- ifelse(blocks$free, blocks$target, NA)
  sizes <- block_sizes(unit)
  from_zero <- function(index) as.integer(or_zero(index) - 1)
  lapply(seq_len(nrow(blocks)), function(b) {
    guide <- matrix(0, 2 + length(sees[[b]]), sizes[b])
    name <- blocks$name[b]
    if (name %in% spec$stages) guide <- first_guide(guide, unit, name, sees[[b]] == leaf[b])
    column <- unit[["unsure"]][[name]]
    list(
      tier = block_tiers(blocks)[b], leaf = from_zero(leaf[b]), sd = from_zero(blocks$sd[b]),
      correlation = from_zero(blocks$correlation[b]), free = from_zero(free[b]),
      survival = from_zero(survival[b]), sees = from_zero(sees[[b]]), guide = guide,
      column = c(column$rows, list(logged = column$logged, stage = from_zero(column$stages)))
    )
  })
}

# The year effects on the survival of adults. Their warp is what lets a harvested herd mix, but it
# slows small herds with few data, and rates that vary as widely as those of calves.
is_warped <- function(unit, spec) {
  blocks <- unit$blocks
  parameters <- unit$parameters
  staying <- names_behind(unit$elements[spec$model$to == spec$model$from], unit$definitions)
  high <- parameters$link == "logit" & prior_values(parameters) > 0 & parameters$term %in% staying
  estimated <- parameters$kind != "constant"
  own_years <- blocks$yearly & !blocks$shared
  any(unit$removals > 0) & own_years & high[blocks$target] & estimated[blocks$sd]
}
