# What each latent value's guide looks at, and where it starts. See MODEL.md, "The guide".

# A guide costs time for each parameter that it sees, and draws in which to fit its weights.
most_seen_parameters <- 16

# For each block, the places among model_leaves() of what it sees. `leaf` has the blocks' own.
guide_sights <- function(unit, spec, leaf) {
  blocks <- unit$blocks
  leaves <- model_leaves(unit, spec)
  linked <- linked_leaves(unit, spec, leaf)
  free <- which(unit$parameters$kind != "constant")
  summed <- unlist(lapply(unit$linear, `[[`, "parameter"))
  herd_yearly <- blocks$yearly & !blocks$shared
  lapply(seq_len(nrow(blocks)), function(b) {
    distance <- link_distances(linked, leaf[b])
    bearing <- function(places) places[is.finite(distance[places])]
    own_years <- herd_yearly[b]

    # A herd's years hang on the other tiers' effects, and not on the SDs of those.
    apart <- if (own_years) setdiff(blocks$sd[!herd_yearly], blocks$sd[herd_yearly])
    parameters <- setdiff(bearing(free), apart)
    predictors <- NULL
    if (length(parameters) > most_seen_parameters) {
      parameters <- setdiff(parameters, setdiff(summed, leaf[b]))
      parameters <- utils::head(parameters[order(distance[parameters])], most_seen_parameters)
      predictors <- if (own_years) bearing(match(names(unit$linear), leaves))
    }
    # A stage that is still to be drawn is seen as its mean, as is a value in a run.
    in_run <- !is.na(blocks$correlation[b]) || blocks$name[b] %in% names(unit[["unsure"]])
    in_year <- seq_len(nrow(blocks)) < b + in_run | (own_years & blocks$name %in% spec$stages)
    values <- if (blocks$yearly[b]) bearing(leaf[in_year & blocks$yearly])
    sort(c(parameters, values, predictors))
  })
}

# Two leaves are linked if one element, stream or block involves both.
linked_leaves <- function(unit, spec, leaf) {
  leaves <- model_leaves(unit, spec)
  behind <- function(expressions) match(names_behind(expressions, unit$definitions), leaves)
  stage <- match(spec$stages, leaves)
  together <- c(
    Map(function(element, to, from) {
      c(behind(list(element)), stage[c(to, from)])
    }, unit$elements, spec$model$to, spec$model$from),
    Map(function(inflow, to) {
      c(behind(list(inflow)), match(to, leaves))
    }, as.list(unit[["inflows"]]), names(unit[["inflows"]])),
    Map(function(column, name) {
      c(match(name, leaves), stage[column$stages])
    }, as.list(unit[["unsure"]]), names(unit[["unsure"]])),
    lapply(unit$streams, function(stream) behind(stream$arguments)),
    Map(c, leaf, unit$blocks$sd, unit$blocks$correlation)
  )
  members <- vapply(together, is.element, logical(length(leaves)), el = seq_along(leaves))
  tcrossprod(members) > 0
}

# At first each number is drawn towards the rough size that the counts suggest: firmly, if a
# harvest could otherwise wipe the herd out. `own` marks the stage itself among what is seen.
first_guide <- function(guide, unit, stage, own) {
  precision <- if (any(unit$removals > 0)) 400 else 40
  log_number <- log(unit$rough[stage, ] + pmax(unit$removals[stage, ], 0))
  # A stage is drawn before its release, so one that was empty still is.
  founded <- which(colSums(unit$rough)[-ncol(unit$rough)] < 1 & diff(unit$rows$herd) == 0) + 1
  log_number[founded] <- log(unit$rough[stage, founded - 1])
  guide[1, ] <- precision
  guide[2, ] <- precision * log_number
  guide[2 + which(own), ] <- -precision
  guide
}
