# Compiles a stage model for src/matrix-block.c.

compile_tape <- function(model, rate_names) {
  tape <- new_recorder(length(rate_names))
  nodes <- list2env(as.list(setNames(seq_along(rate_names), rate_names)), parent = emptyenv())
  context <- list(
    functions = model$functions,
    constant = function(expr) evaluate_rate(expr, rate_scope(model, NULL, FALSE))
  )
  for (name in names(model$derived)) {
    # A node of its own, so that its derivative is not mixed with that of a rate it merely renames.
    nodes[[name]] <- tape$step("copy", record(model$derived[[name]], nodes, tape, context))
  }
  named <- c(rate_names, names(model$derived))
  tape$finish(list(
    node = vapply(model$elements, record, integer(1), nodes, tape, context),
    named_node = vapply(named, function(name) nodes[[name]], integer(1), USE.NAMES = FALSE)
  ))
}

# Everything that C needs to know about a model and the rates it will get.
matrix_program <- function(model, rates) {
  table <- rates$table
  centre <- perron(matrix_at(model, mean_rates(rates)))
  program <- compile_tape(model, table$name)
  if (length(program$calls) > 0) {
    check_vectorised(model, program$calls, draw_rates(rate_sampler(rates, 0L), 0L, 3L))
  }
  cause <- as.integer(in_order(c(table$cause, rep(NA, length(model$derived)))))
  n <- length(model$stages)
  check_memory(
    workspace_bytes(program, n), "This model", "Use fewer stages, or fewer non-zero elements."
  )
  c(program, list(
    stages = n, row = model$to - 1L, column = model$from - 1L, centre = centre,
    cause = replace(cause, is.na(cause), 0L) - 1L, causes = max(0L, cause, na.rm = TRUE),
    # Newton's method is best behaved at the stage that most of the life cycle passes through.
    anchor = c(which.max(centre$left * centre$right), 1L)[1] - 1L,
    guess = if (centre$lambda > 0) centre$lambda else 1
  ))
}

workspace_bytes <- function(program, stages) {
  rows <- 2 * (program$leaves + length(program$operation)) + 4 * length(program$node)
  2 * (512 * rows + 40 * stages^2)
}
