# Stages that no animal passes between are separate groups, such as two species. Each has its own
# first numbers, size, growth and noise.
#
# spec$group   each stage's group, numbered from 1
# spec$sizes   the quantity that is each group's size; with one group, that is `spec$size`

stage_groups <- function(model) {
  stages <- seq_along(model$stages)
  linked <- matrix(FALSE, length(stages), length(stages))
  linked[cbind(c(model$to, model$from), c(model$from, model$to))] <- TRUE
  first <- vapply(stages, function(stage) which(is.finite(link_distances(linked, stage)))[1], 0L)
  match(first, unique(first))
}

# One SD for all, or one for each group by its name or that of any of its stages.
stage_noise <- function(process_sd, spec) {
  groups <- c(spec$group, seq_along(spec$sizes))
  named <- groups[match(names(process_sd), c(spec$stages, spec$sizes))]
  if (length(process_sd) <= 1 && (length(named) == 0 || !has_groups(spec))) {
    whole <- c(spec$size, spec$stages[length(spec$stages) == 1])
    sd <- unname(check_number(process_sd, 0, 2))
    warn_dropped_name(process_sd[!names(process_sd) %in% whole], "process_sd", "every stage")
    return(rep(sd, length(spec$stages)))
  }
  process_sd <- check_numbers(process_sd, 0, 2)
  if (length(named) == 0 || anyNA(named) || anyDuplicated(named)) {
    stop_input("{.arg process_sd} must be one number, or named by group: {.val {spec$sizes}}.")
  }
  or_zero(unname(process_sd)[match(spec$group, named)])
}

with_groups <- function(spec) {
  spec$newborn <- spec$newborn %||% (seq_along(spec$stages) %in% newborn_stages(spec))
  if (is_community(spec)) {
    spec[c("size", "sizes")] <- list(c(prey_species(spec), spec$species)[1], spec$species)
  } else {
    spec <- with_sizes(spec)
  }
  spec$process_sd <- stage_noise(spec$process_sd, spec)
  spec
}

with_sizes <- function(spec) {
  groups <- seq_len(max(spec$group))
  whole <- c(
    intersect("total", c(spec$stages, names(spec$derived))), counted_sum(spec, spec$stages)
  )
  spec$as_species <- length(groups) > 1 && look_like_species(spec)
  if (length(whole) > 0 || !spec$as_species) {
    spec$size <- spec$sizes <- c(whole, setdiff(c("total", "all stages"), model_names(spec)))[[1]]
    spec <- with_sum(spec, spec$size, spec$stages)
  }
  for (group in groups[length(groups) > 1]) {
    stages <- spec$stages[spec$group == group]
    spec$sizes[group] <- c(counted_sum(spec, stages), paste(stages, collapse = " + "))[[1]]
    spec <- with_sum(spec, spec$sizes[group], stages)
  }
  spec$size <- spec[["size"]] %||% spec$sizes[order(is_predator_name(spec$sizes))[1]]
  spec
}

predator_words <- c(
  "wol[fv]", "bear", "grizzl", "coyote", "cougar", "puma", "lion", "lynx", "fox", "eagle",
  "predator"
)

is_predator_name <- function(names) vapply(names, has_word, logical(1), predator_words)

# Groups of which one acts on another, or only some are named as predators, are not to be added up.
look_like_species <- function(spec) {
  effects <- lapply(spec$effects, function(effect) as.call(c(quote(c), unname(effect$variables))))
  definitions <- order_derived(c(spec$derived, effects), character())
  crossing <- Map(function(element, to) {
    any(spec$group[spec$stages %in% names_behind(list(element), definitions)] != spec$group[to])
  }, spec$model$elements, spec$model$to)
  named <- tapply(is_predator_name(spec$stages), spec$group, any)
  any(unlist(crossing)) || (any(named) && !all(named))
}

with_sum <- function(spec, name, stages) {
  if (!name %in% c(spec$stages, names(spec$derived))) {
    spec$derived[[name]] <- sum_of(stages)
  }
  spec
}

is_counting <- function(family) {
  is.null(family$effort) && family$values != "number" && !family$relative
}

# The quantities that a count measures, and that are made of these stages alone.
counted_sum <- function(spec, stages) {
  counted <- unlist(lapply(spec$streams, function(stream) {
    family <- stream_family(stream)
    if (is_counting(family) && !family$chance && is.name(stream$arguments[[1]])) {
      as.character(stream$arguments[[1]])
    }
  }))
  Filter(function(name) {
    uses <- all.vars(spec$derived[[name]])
    length(uses) > 0 && all(uses %in% stages)
  }, intersect(counted, names(spec$derived)))
}

# Each element at these values of the rates; NA where it needs more than rates.
typical_elements <- function(spec, rates = setNames(spec$prior$mean, spec$prior$name)) {
  scope <- formula_scope(rates, order_derived(spec$derived, character()), spec$functions)
  vapply(spec$model$elements, function(expr) or_null(evaluate_rate(expr, scope)[1]) %||% NA, 0)
}

has_groups <- function(spec) length(spec$sizes) > 1

groups_note <- function(spec) {
  if (is_community(spec)) {
    return(NULL)
  }
  if (has_groups(spec)) {
    made_of <- if (!spec$size %in% spec$stages) paste(" =", deparse1(spec$derived[[spec$size]]))
    paste0(
      "No animal passes between the groups ", some_of(spec$sizes), ". glance() and a forecast's ",
      "chances go by ", spec$size, made_of, "; for other animals, define `total` in `where`.",
      if (isTRUE(spec$as_species)) " For predators and prey, use community_model()."
    )
  } else if (max(stage_groups(spec$model)) > 1) {
    "Version 0.2.0 made this fit, and took its separate groups of stages for one: fit it again."
  }
}

# The names of the groups' own growth factors.
growth_terms <- function(spec) if (has_groups(spec)) sprintf("lambda(%s)", spec$sizes) else "lambda"

# Those, and that of the whole matrix, unless it holds several species.
lambda_terms <- function(spec) union(growth_terms(spec), "lambda"[!several_species(spec)])

# Each stage's share of its group in the long run, and each group's `lambda`.
group_cycles <- function(projection, group) {
  shares <- double(length(group))
  lambda <- double(max(group))
  for (k in seq_along(lambda)) {
    cycle <- perron(projection[group == k, group == k, drop = FALSE])
    shares[group == k] <- if (sum(group == k) == 1) 1 else cycle$right / sum(cycle$right)
    lambda[k] <- cycle$lambda
  }
  list(shares = shares, lambda = lambda)
}

# A number for each stage, from those or from each group's total.
stage_numbers <- function(initial, spec, shares) {
  initial <- check_numbers(unlist(initial), 0, 1e12, arg = "initial")
  stages <- spec$stages
  totals <- if (has_groups(spec) || any(names(initial) %in% spec$size)) spec$sizes else ".total"
  if (is.null(names(initial))) {
    names(initial) <- if (length(initial) == length(stages)) stages else ".total"
  }

  by_stage <- stages %in% names(initial)
  source <- ifelse(by_stage, stages, totals[spec$group])
  mixed <- any(spec$group[by_stage] %in% spec$group[!by_stage])
  if (mixed || !setequal(names(initial), source) || anyDuplicated(names(initial))) {
    stop_input(c(
      "{.arg initial} must be a number for each of {.field {stages}}, or {if (has_groups(spec))
        'a total for each group' else 'one total'}.",
      i = if (has_groups(spec)) "No animal passes between the groups {.val {spec$sizes}}."
    ))
  }
  setNames(initial[source] * ifelse(by_stage, 1, shares), stages)
}
