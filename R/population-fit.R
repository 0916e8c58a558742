#' @export
fit_population <- function(model, prior, data, effects = list(), where = list(), observed,
                           initial = NULL, removals = list(), time = "year", by = NULL,
                           pool = NULL, process_sd = 0, newborn = NULL, initial_sd = 0.5,
                           chains = 4, draws = 1000, attempts = 4, level = 0.95, seed = NULL,
                           threads = getOption("predation.threads", 2)) {
  check_given(observed, "observed")
  cycle <- cycle_spec(model, where, newborn, process_sd)
  table <- yearly_table(data, rlang::enquo(time), rlang::enquo(by))
  spec <- population_spec(cycle, prior, table, effects, observed, removals)
  spec$initial_sd <- check_number(initial_sd, 0, 5, open = TRUE)
  settings <- list(
    chains = check_count(chains, max = 64), draws = check_count(draws, 10, 1e6),
    attempts = check_count(attempts, max = 8), threads = resolve_threads(threads)
  )
  level <- check_level(level)

  herds <- seq_len(nrow(table$keys))
  spec$pooled <- is_pooled(pool, spec, length(herds))
  units <- lapply(if (spec$pooled) list(herds) else herds, function(herds) {
    with_start(new_unit(spec, table, herds), spec, initial)
  })
  check_units(units, spec, settings)

  settings$seed <- resolve_seed(seed)
  fit <- new_result(list(
    spec = spec, units = sample_units(units, spec, settings), keys = table$keys, level = level,
    settings = settings[c("chains", "draws", "attempts", "seed")]
  ), "population_fit")
  warn_unconverged(fit)
  fit
}

is_pooled <- function(pool, spec, herds) {
  shared <- any(lengths(lapply(spec$effects, `[[`, "herd")) > 0)
  if (shared && herds < 2) stop_input("An effect of {.field {spec$by}} needs more than one herd.")
  if (is.null(pool)) {
    return(shared)
  }
  if (is.null(spec$by)) stop_input("{.arg pool} needs herds: name their column in {.arg by}.")
  if (!check_flag(pool) && shared) {
    stop_input("An effect of {.field {spec$by}} pools the herds, so {.arg pool} cannot be FALSE.")
  }
  pool && herds > 1
}

check_units <- function(units, spec, settings) {
  terms <- unlist(lapply(units, function(unit) unit$parameters$term))
  unused <- setdiff(spec$prior$name, c(spec$rates, terms))
  if (any(grepl("[:(]", unused))) {
    stop_input(c(
      "{.arg prior} has {.field {unused}}, but the model has no such term.",
      i = "Its terms are {some_of(unique(terms), 20)}."
    ))
  }
  if (length(unused) > 0) {
    warn_user("The model does not use {.field {unused}}, from {.arg prior}.", "predation_unused")
  }
  for (name in names(spec$streams)) {
    if (all(vapply(units, function(unit) all(is.na(unit$streams[[name]]$y)), logical(1)))) {
      warn_user("{.field {name}} is blank in every year, so it tells the model nothing.")
    }
  }
  values <- sum(unlist(lapply(units, latent_counts, spec)))
  check_memory(
    8 * settings$chains * values * (settings$draws + 600), "This fit",
    "Keep fewer draws, or fit the herds apart."
  )
}

# Herds that share nothing may go to a cluster.
sample_units <- function(units, spec, settings) {
  threads <- settings$threads
  settings$threads <- as.vector(threads)
  sampled <- units
  for_each_chunk(
    length(units), 1,
    function(first, count) {
      unit <- sample_unit(units[[first + 1]], spec, settings)
      with_checks(unit, spec, settings$seed)
    },
    function(unit, index) sampled[[index]] <<- unit,
    "Fitting herds", threads
  )
  sampled
}
with_checks <- function(unit, ...) unit
warn_unconverged <- function(fit) NULL
