# Compiles a stage model into the steps of src/matrix-tape.c.

tape_operations <- c(
  "constant", "copy", "+", "-", "*", "/", "^", "exp", "log", "sqrt", "plogis", "attach"
)

# While the tape grows, rates are nodes 1..p, steps follow, and values from R are -1, -2, ...
new_recorder <- function(rate_count) {
  operation <- character()
  left <- right <- integer()
  constant <- double()
  calls <- list()
  foreign <- 0L
  list(
    step = function(name, a = NA_integer_, b = a, value = 0) {
      # The operands may add steps of their own, which must come first.
      force(a)
      force(b)
      k <- length(operation) + 1L
      operation[k] <<- name
      left[k] <<- a
      right[k] <<- b
      constant[k] <<- value
      rate_count + k
    },
    reserve = function(call, columns) {
      calls[[length(calls) + 1]] <<- call
      foreign <<- foreign + columns
      -(foreign - columns + seq_len(columns))
    },
    finish = function(outputs) {
      number <- function(node) {
        node[is.na(node)] <- 0L
        moved <- ifelse(node < 0, rate_count - node, node + foreign * (node > rate_count))
        as.integer(pmax(moved - 1L, 0L))
      }
      c(lapply(outputs, number), list(
        leaves = rate_count + foreign, operation = match(operation, tape_operations) - 1L,
        left = number(left), right = number(right), constant = constant, calls = calls
      ))
    }
  )
}

native_operation <- function(expr, model) {
  name <- sub("^(base|stats)::", "", deparse1(expr[[1]]))
  native <- switch(as.character(length(expr) - 1L),
    "1" = c("(", "+", "-", "exp", "log", "sqrt", "plogis"),
    "2" = c("+", "-", "*", "/", "^")
  )
  if (name %in% setdiff(native, names(model$functions))) name
}

record <- function(expr, nodes, tape, model) {
  if (is.name(expr)) {
    return(nodes[[as.character(expr)]])
  }
  if (length(all.vars(expr)) == 0) {
    value <- if (is.numeric(expr)) expr else evaluate_rate(expr, rate_scope(model, NULL, FALSE))
    return(tape$step("constant", value = value[1]))
  }
  operation <- native_operation(expr, model)
  if (is.null(operation)) {
    return(record_foreign(expr, nodes, tape))
  }
  chain <- operator_chain(expr, setdiff(arithmetic, names(model$functions)))
  if (length(chain$operators) > 0) {
    node <- record(chain$operands[[1]], nodes, tape, model)
    for (k in seq_along(chain$operators)) {
      node <- tape$step(chain$operators[k], node, record(chain$operands[[k + 1]], nodes, tape, model))
    }
    return(node)
  }
  a <- record(expr[[2]], nodes, tape, model)
  if (length(expr) == 3) {
    return(tape$step(operation, a, record(expr[[3]], nodes, tape, model)))
  }
  switch(operation,
    "(" = ,
    "+" = a,
    "-" = tape$step("-", tape$step("constant"), a),
    tape$step(operation, a)
  )
}

# R supplies the call's value and derivatives. Attaching derivative x rate to the value lets the
# chain rule pass through it.
record_foreign <- function(expr, nodes, tape) {
  names <- all.vars(expr)
  columns <- tape$reserve(expr, length(names) + 1L)
  node <- columns[1]
  for (k in seq_along(names)) {
    node <- tape$step("attach", node, tape$step("*", columns[k + 1], nodes[[names[k]]]))
  }
  node
}

compile_tape <- function(model, rate_names) {
  tape <- new_recorder(length(rate_names))
  nodes <- list2env(as.list(setNames(seq_along(rate_names), rate_names)), parent = emptyenv())
  for (name in names(model$derived)) {
    # A node of its own, so that its derivative is not mixed with that of a rate it merely renames.
    nodes[[name]] <- tape$step("copy", record(model$derived[[name]], nodes, tape, model))
  }
  named <- c(rate_names, names(model$derived))
  tape$finish(list(
    node = vapply(model$elements, record, integer(1), nodes, tape, model),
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
