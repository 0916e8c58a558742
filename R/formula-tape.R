# The second half of the compiler: records native formulas as the steps of src/formula-tape.h.

tape_operations <- c(
  "constant", "copy", "+", "-", "*", "/", "^", "exp", "log", "sqrt", "plogis", "expm1", "log1p",
  "attach", "<", "==", "when", "pnorm", "qnorm", "floor", "is.finite"
)

# While the tape grows, rates are nodes 1..p, steps follow, and values from R are -1, -2, ...
# A step that is asked for twice is recorded once, unless it is a copy.
new_recorder <- function(rate_count) {
  known <- new.env(parent = emptyenv())
  operation <- character()
  left <- right <- integer()
  constant <- double()
  calls <- list()
  foreign <- 0L
  list(
    step = function(name, a = NA_integer_, b = a, value = 0) {
      # The operands may add steps of their own, which must come first.
      key <- sprintf("%s %d %d %a", name, a, b, as.double(value))
      if (name != "copy" && !is.null(known[[key]])) {
        return(known[[key]])
      }
      k <- length(operation) + 1L
      operation[k] <<- name
      left[k] <<- a
      right[k] <<- b
      constant[k] <<- value
      known[[key]] <<- rate_count + k
    },
    reserve = function(call, columns) {
      key <- rlang::hash(call)
      if (is.null(known[[key]])) {
        calls[[length(calls) + 1]] <<- call
        known[[key]] <<- -(foreign + seq_len(columns))
        foreign <<- foreign + columns
      }
      known[[key]]
    },
    finish = function(outputs) {
      number <- function(node) {
        node[is.na(node)] <- 0L
        moved <- abs(node) + rate_count * (node < 0L) + foreign * (node > rate_count)
        as.integer(pmax.int(moved - 1L, 0L))
      }
      c(lapply(outputs, number), list(
        leaves = rate_count + foreign, operation = match(operation, tape_operations) - 1L,
        left = number(left), right = number(right), constant = constant, calls = calls
      ))
    }
  )
}

function_name <- function(call) {
  if (is.name(call[[1]])) {
    return(as.character(call[[1]]))
  }
  sub("^(base|stats|predation)::", "", deparse1(call[[1]]))
}

# Returns the node that holds `expr`. `nodes` has those of its names.
record <- function(expr, nodes, tape) {
  if (is.name(expr)) {
    return(nodes[[as.character(expr)]])
  }
  if (!is.call(expr)) {
    return(tape$step("constant", value = expr))
  }

  inner <- function(operand) record(operand, nodes, tape)
  chain <- operator_chain(expr, c(arithmetic, "^", "<", "=="))
  if (length(chain$operators) > 0) {
    node <- inner(chain$operands[[1]])
    for (k in seq_along(chain$operators)) {
      node <- tape$step(chain$operators[k], node, inner(chain$operands[[k + 1]]))
    }
    return(node)
  }

  operation <- function_name(expr)
  switch(operation,
    "(" = ,
    "+" = inner(expr[[2]]),
    "-" = inner(call("-", 0, expr[[2]])),
    .select = record_select(inner(expr[[2]]), inner(expr[[3]]), inner(expr[[4]]), tape),
    .foreign = record_foreign(expr[[2]], nodes, tape),
    tape$step(operation, inner(expr[[2]]))
  )
}

# The branch that is not taken adds exactly 0, even where it has no value.
record_select <- function(test, yes, no, tape) {
  failed <- tape$step("==", test, tape$step("constant"))
  tape$step("+", tape$step("when", yes, test), tape$step("when", no, failed))
}

# Marks a call that R must work out, for native_form().
foreign_call <- function(expr) call(".foreign", expr)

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

# A tape for expressions that native_form() has prepared. `leaves` names the inputs, `definitions`
# is a named list in which each uses only earlier ones, and `outputs` holds lists of expressions,
# which come back as nodes. With `apart`, a definition that merely renames something has a node of
# its own, so that their derivatives are not mixed.
native_tape <- function(leaves, definitions, outputs, apart = FALSE) {
  tape <- new_recorder(length(leaves))
  nodes <- list2env(as.list(setNames(seq_along(leaves), leaves)), parent = emptyenv())
  for (name in names(definitions)) {
    node <- record(definitions[[name]], nodes, tape)
    nodes[[name]] <- if (apart) tape$step("copy", node) else node
  }
  tape$finish(lapply(outputs, function(expressions) {
    vapply(expressions, record, integer(1), nodes, tape, USE.NAMES = FALSE)
  }))
}
