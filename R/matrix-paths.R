# Runs a life cycle forward along many paths; see src/matrix-paths.h.

path_facts <- c("taken", "short", "negative", "not_finite")

# `design` has the `model`, from step_program(); `chance`; each leaf's `sd`; each stage's `noise`
# and `shares`; the yearly `removals` and `releases` of each stage, and `harvest` of each group; and
# perhaps each stage's `group`, each leaf's `correlation`, `chance_shares`, the stages whose
# removals are `needed`, and the hunts, `removed_leaf`, `wounding`, `rules`, `ledger` and `surveys`
# of src/matrix-paths.h.
# `inputs(first, count)` gives some paths' `inputs`, a matrix for each leaf, and their
# `first_draw`, and may count an `excess`. The design may say how many of them are `drawn` anew for
# each path, which sets how many paths are run at once.
#
# Returns `values`, with a row a path and a column for each output and year; the `facts`, each
# paths by groups; and the total `excess`.
project_paths <- function(design, inputs, settings, label) {
  years <- ncol(design$harvest)
  groups <- nrow(design$harvest)
  width <- years * length(design$model$output_node)
  design <- c(with_path_defaults(design), list(
    years = years, groups = groups, seed = settings$seed, label = label,
    threads = as.vector(settings$threads)
  ))
  size <- max(64, 2e7 %/% (width + 5 * years * (design[["drawn"]] %||% design$model$leaves)))
  pieces <- list()
  for_each_chunk(
    settings$n, shared_chunk(settings$n, size, settings$threads),
    function(first, count) {
      given <- inputs(first, count)
      paths <- .Call(C_project_paths, c(design, given, list(first = first, paths = count)))
      c(paths, excess = given$excess)
    },
    function(piece, rows) pieces[[length(pieces) + 1]] <<- piece, "Projecting", settings$threads
  )
  whole <- function(part) {
    if (length(pieces) == 1) pieces[[1]][[part]] else do.call(rbind, lapply(pieces, `[[`, part))
  }
  facts <- whole("facts")
  facts <- lapply(setNames(nm = path_facts), function(fact) {
    facts[, rep(path_facts, each = groups) == fact, drop = FALSE]
  })
  list(values = whole("values"), facts = facts, excess = sum(whole("excess")))
}

with_path_defaults <- function(design) {
  stages <- length(design$noise)
  none <- rep(-1L, stages)
  defaults <- list(
    group = 1L, needed = TRUE, chance_shares = FALSE, correlation = rep(-1L, length(design$sd)),
    hunted = integer(), hunt_takes = list(), hunt_shares = list(), removed_leaf = none,
    wounding = 0 * design$removals, surveys = list(),
    rules = list(
      take = none, share = none, release = none, harvest = rep(-1L, nrow(design$harvest)),
      hunt_take = integer(), hunt_share = integer()
    ),
    ledger = list(harvested = none, released = none, asked = none, apart = none, hunt = integer())
  )
  design <- c(design, defaults[setdiff(names(defaults), names(design))])
  design$group <- rep_len(as.integer(design$group) - 1L, stages)
  design$needed <- rep_len(as.integer(design$needed), stages)
  design$hunted <- as.integer(design$hunted)
  design
}

matrix_columns <- function(x, names) setNames(lapply(seq_len(ncol(x)), function(k) x[, k]), names)

# A matrix of stages by years as inputs that are the same in every draw.
stage_rows <- function(x) lapply(seq_len(nrow(x)), function(stage) x[stage, , drop = FALSE])

# Noise for stages that have none fitted.
no_noise <- function(stages) rep(list(matrix(0, 1, 0)), length(stages))
