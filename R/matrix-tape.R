# Compiles a stage model for the C code.

# R works out any call that has no native form; see foreign_columns().
compile_tape <- function(model, leaves, outputs, apart = FALSE) {
  native <- function(expr) native_form(expr, model$functions, otherwise = foreign_call)
  native_tape(leaves, lapply(model$derived, native), lapply(outputs, lapply, native), apart)
}

# A life cycle as src/matrix-step.h has it. The `tape` has an `element_node` for each element, and
# perhaps an `inflow_node` for each stage that has immigrants.
step_program <- function(tape, model, first_stage, newborn = FALSE, process_sd = 0) {
  stages <- length(model$stages)
  tape$inflow_node <- as.integer(tape[["inflow_node"]])
  c(tape, list(
    inflow_to = match(names(model[["inflows"]]), model$stages)[seq_along(tape$inflow_node)] - 1L,
    first_stage = as.integer(first_stage), to = model$to - 1L, from = model$from - 1L,
    newborn = rep_len(as.integer(newborn), stages),
    process_variance = rep_len(process_sd^2, stages),
    lags = list(leaf = integer(), node = integer(), years = integer())
  ))
}

# Everything that C needs to know about a model and the rates it will get.
matrix_program <- function(model, rates) {
  table <- rates$table
  centre <- perron(matrix_at(model, mean_rates(rates)))
  named <- lapply(c(table$name, names(model$derived)), as.name)
  program <- compile_tape(model, table$name, list(node = model$elements, named_node = named), TRUE)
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
