# Fits the model to each simulated study of plan_monitoring(). MODEL.md, "Planned studies".

study_settings <- list(chains = 4L, draws = 100L, thin = 1, attempts = 1L)

most_study_rhat <- 1.1

# All that a worker needs to refit: the fit's `arguments` with each step in a rate and each
# `unrecorded` stage's removals; the `effects`; and the `herds` and `years` that are watched.
study_model <- function(fit, herds, world, unrecorded) {
  arguments <- fit$arguments
  labels <- group_labels(fit$keys)[herds]
  data <- arguments$data
  if (length(fit$units) > 1 || !is.null(fit[["failed"]])) {
    arguments$data <- take_rows(data, group_labels(data[fit$spec$by]) %in% labels)
  }
  for (rate in world$effects$term[world$effects$step]) {
    arguments$data[[planned_step]] <- 0
    at <- match(rate, formula_names(arguments$effects, "rate"), length(arguments$effects) + 1)
    formula <- c(arguments$effects, rlang::new_formula(as.name(rate), 1, baseenv()))[[at]]
    formula[[3]] <- call("+", formula[[3]], as.name(planned_step))
    arguments$effects[[at]] <- formula
  }
  for (stage in unrecorded) {
    column <- paste0(".removed_", stage)
    arguments$data[[column]] <- 0
    formula <- rlang::new_formula(as.name(stage), as.name(column), baseenv())
    arguments$removals <- c(arguments$removals, formula)
  }
  arguments$sample <- FALSE
  list(
    arguments = arguments, effects = world$effects, herds = labels, years = world$plans[[1]]$watched
  )
}

# A row for each design, study and term.
run_studies <- function(model, sheets, efforts, settings) {
  n <- settings$n
  threads <- as.vector(settings$threads)
  level <- settings$level
  seed <- settings$seed
  advance <- progress_bar("Simulating studies", length(sheets) * n)
  tables <- list()
  for (design in seq_along(sheets)) {
    sheet <- sheets[[design]]
    effort <- efforts[[design]]
    pilot <- pilot_state(model, sheet, effort, list(seed = seed, threads = threads))
    work <- function(first, count) {
      bind_tables(lapply(first + seq_len(count), function(study) {
        own <- list(seed = study_seed(seed, study), threads = threads, level = level)
        run_study(model, take_rows(sheet, sheet$.sim == study), effort, pilot, own)
      }))
    }
    collect <- function(table, studies) {
      tables[[length(tables) + 1]] <<- new_table(design = design, !!!table)
      advance(length(studies))
    }
    for_each_chunk(n, shared_chunk(n, 5, settings$threads), work, collect, "", settings$threads)
  }
  bind_tables(tables)
}

study_seed <- function(seed, study) as.integer((as.double(seed) + study) %% .Machine$integer.max)

# The `unit` and `spec` for the old data and these `rows`, or the error that they give.
study_unit <- function(model, rows, efforts) {
  arguments <- model$arguments
  names(rows)[names(rows) == ".true_step"] <- planned_step
  data <- bind_sheets(arguments$data, rows[names(rows) %in% names(arguments$data)])
  check <- prepared_refit(list(arguments = arguments), data = data)
  if (inherits(check, "error")) {
    return(check)
  }
  # A size or an error that the user's formula fixes has no column to carry the design's.
  unit <- check$units[[1]]
  for (k in seq_along(efforts)) {
    herd <- unit$rows$herd == match(model$herds[k], group_labels(unit$keys))
    for (name in names(Filter(function(effort) isTRUE(effort$known > 0), efforts[[k]]))) {
      column <- size_column(match(name, names(unit$streams)))
      unit$data[[column]][herd & unit$rows$year %in% efforts[[k]][[name]]$years] <-
        efforts[[k]][[name]]$known
    }
  }
  unit$column_values <- column_matrix(unit$columns, unit$data, check$spec)
  list(unit = unit, spec = check$spec)
}

# The sampler as a full warm-up leaves it, for the first study that can be fitted.
pilot_state <- function(model, sheet, efforts, settings) {
  for (study in seq_len(min(max(sheet$.sim), 10))) {
    prepared <- study_unit(model, take_rows(sheet, sheet$.sim == study), efforts)
    sampled <- if (inherits(prepared, "error")) prepared else sample_study(prepared, NULL, settings)
    if (!inherits(sampled, "error")) {
      guides <- lapply(sampled$state$target$model$blocks, `[[`, "guide")
      return(list(guides = guides, chains = sampled$state$chains))
    }
  }
  stop_input("The model cannot be fitted to the simulated years.", parent = sampled)
}

# From the `pilot`'s guides and chains, if they suit the unit; or else from the start.
sample_study <- function(prepared, pilot, settings) {
  unit <- prepared$unit
  spec <- prepared$spec
  settings <- c(settings, study_settings, list(
    acceptance = first_acceptance, watched = function(unit, spec) unit$draws[, 0]
  ))
  watch <- new_watch(Inf, NULL)
  tryCatch(predation_no_start = identity, {
    start <- if (!is.null(pilot)) warm_start(unit, spec, pilot, settings)
    start <- start %||% cold_start(unit, spec, settings)
    sample_once(start$state, unit, spec, start$windows, settings, watch, 1)
  })
}

# Other data of the same design mostly shift the posterior, so the guides and the metric still suit.
warm_start <- function(unit, spec, pilot, settings) {
  target <- population_target(unit, spec, settings$threads)
  shapes <- lapply(target$model$blocks, function(block) dim(block$guide))
  size <- nrow(unit$parameters) + latent_coordinates(unit)
  if (!identical(shapes, lapply(pilot$guides, dim)) || size != nrow(pilot$chains$position)) {
    return(NULL)
  }
  for (b in seq_along(shapes)) target$model$blocks[[b]]$guide <- pilot$guides[[b]]
  chains <- rescue_chains(target, replace(pilot$chains, "seed", settings$seed))
  if (all(is.finite(call_sampler(target, chains, 0)$density))) {
    list(state = list(target = target, chains = chains), windows = new_table())
  }
}

run_study <- function(model, rows, efforts, pilot, settings) {
  prepared <- study_unit(model, rows, efforts)
  truth <- study_truth(model, rows)
  limits <- matrix(NA_real_, length(truth), 3)
  if (!inherits(prepared, "error")) {
    for (start in list(pilot, NULL)) {
      sampled <- sample_study(prepared, start, settings)
      values <- if (!inherits(sampled, "error")) study_draws(sampled$unit, prepared$spec, model)
      if (is_settled(values, sampled$unit)) {
        limits <- median_and_interval(values, settings$level)
        break
      }
    }
  }
  new_table(
    study = rows$.sim[1], term = names(truth), truth = truth, estimate = limits[, 1],
    conf.low = limits[, 2], conf.high = limits[, 3]
  )
}

is_settled <- function(values, unit) {
  rhat <- function(x) posterior::rhat_basic(matrix(x, ncol = study_settings$chains))
  !is.null(values) && unit$divergent < 5 * most_divergent &&
    isTRUE(all(apply(values, 2, rhat) < most_study_rhat))
}

study_truth <- function(model, rows) {
  last <- take_rows(rows, rows[[model$arguments$time]] == max(model$years))
  last <- take_rows(last, !duplicated(group_labels(last[model$arguments$by])))
  sizes <- colSums(last[setdiff(grep("^\\.true_", names(last), value = TRUE), ".true_step")])
  names(sizes) <- paste(sub("^\\.true_", "", names(sizes)), "in", max(model$years))
  c(setNames(model$effects$value, model$effects$term), sizes)
}

# Draws of each effect, in the units in which it was stated, and of the watched herds' last sizes.
study_draws <- function(unit, spec, model) {
  effects <- model$effects
  stated <- lapply(seq_len(nrow(effects)), function(k) {
    term <- paste0(effects$term[k], if (effects$step[k]) paste0(":", planned_step))
    draws <- unit$draws[, match(term, unit$parameters$term)]
    if (!effects$step[k]) {
      return(draws)
    }
    parameter <- effects$parameter[[k]]
    unlinked(call("+", to_link(effects$before[k], parameter), draws), parameter) - effects$before[k]
  })
  sizes <- lapply(match(model$herds, group_labels(unit$keys)), function(herd) {
    last <- length(herd_rows(unit, herd))
    do.call(cbind, yearly_draws(unit, spec, herd, spec$sizes, years = last))
  })
  cbind(do.call(cbind, stated), Reduce(`+`, sizes))
}
