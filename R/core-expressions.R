# Walks R expressions without deep recursion.

max_terms <- 1000
max_nesting <- 25

arithmetic <- c("+", "-", "*", "/")

# a + b + c is (a + b) + c, so a long sum or product nests too deep for recursion. This unrolls it
# into its `operands`, and the `operators` that come before all but the first.
operator_chain <- function(expr, among) {
  operands <- list()
  operators <- character()
  while (rlang::is_call(expr, among, n = 2)) {
    operands[[length(operands) + 1]] <- expr[[3]]
    operators[length(operators) + 1] <- rlang::call_name(expr)
    expr <- expr[[2]]
  }
  list(operands = rev(c(operands, list(expr))), operators = rev(operators))
}

# Goes a level at a time, since recursion is what such a formula would overflow.
check_formula_size <- function(expr, longest = max_terms) {
  level <- list(expr)
  for (depth in seq_len(max_nesting + 1)) {
    level <- Filter(is.call, level)
    if (length(level) == 0) {
      return(expr)
    }
    level <- lapply(level, function(call) {
      chain <- operator_chain(call, arithmetic)$operands
      if (length(chain) > 1) chain else as.list(call)[-1]
    })
    if (max(lengths(level)) > longest) break
    level <- do.call(c, level)
  }
  stop_input(c(
    "A formula may have {format_count(longest)} terms, in brackets or calls up to {max_nesting}
      deep.",
    i = "Give parts of it names of their own, in {.arg where}."
  ), "predation_too_large")
}

called_names <- function(expr) {
  found <- character()
  level <- list(expr)
  while (length(level <- Filter(is.call, level)) > 0) {
    found <- c(found, vapply(Filter(is.name, lapply(level, `[[`, 1)), as.character, ""))
    level <- do.call(c, lapply(level, function(call) as.list(call)[-1]))
  }
  unique(found)
}
