# Runs a life cycle forward along many paths; see src/matrix-paths.h.

path_facts <- c("taken", "short", "negative", "not_finite")

# `design` has the `model`, from step_program(); `chance`; each leaf's `sd`; each stage's `noise`
# and `shares`; the yearly `removals` and `releases` of each stage, and `harvest` of each group; and
# perhaps each stage's `group`, each leaf's `correlation`, `chance_shares`, the stages whose
# removals are `needed`, and the hunts and `removed_leaf` of src/matrix-paths.h.
# `inputs(first, count)` gives some paths' `inputs`, a matrix for each leaf, and their
# `first_draw`, and may count an `excess`.
#
# Returns `values`, with a row a path and a column for each output and year; the `facts`, each
# paths by groups; and the total `excess`.
project_paths <- function(design, inputs, settings, label) {
  years <- ncol(design$harvest)
  groups <- nrow(design$harvest)
  design$group <- rep_len(as.integer(design[["group"]] %||% 1L) - 1L, length(design$noise))
  width <- years * length(design$model$output_node)
  design$needed <- rep_len(as.integer(design$needed %||% TRUE), length(design$noise))
  design$chance_shares <- isTRUE(design[["chance_shares"]])
  design$correlation <- design[["correlation"]] %||% rep(-1L, length(design$sd))
  design$hunted <- as.integer(design[["hunted"]])
  for (name in c("hunt_takes", "hunt_shares")) design[[name]] <- as.list(design[[name]])
  design$removed_leaf <- design[["removed_leaf"]] %||% rep(-1L, length(design$noise))
  design <- c(design, list(
    years = years, groups = groups, seed = settings$seed, label = label,
    threads = as.vector(settings$threads)
  ))
  size <- max(64, 4e6 %/% (width + years * design$model$leaves))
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

matrix_columns <- function(x, names) setNames(lapply(seq_len(ncol(x)), function(k) x[, k]), names)

# A matrix of stages by years as inputs that are the same in every draw.
stage_rows <- function(x) lapply(seq_len(nrow(x)), function(stage) x[stage, , drop = FALSE])

# Noise for stages that have none fitted.
no_noise <- function(stages) rep(list(matrix(0, 1, 0)), length(stages))
