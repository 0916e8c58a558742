# Walks R expressions without deep recursion.

max_terms <- 1000L
max_nesting <- 25L

arithmetic <- c("+", "-", "*", "/")

# The name of the operator, if `expr` applies one of those `among` to two operands; or NULL.
binary_operator <- function(expr, among) {
  parts <- if (is.call(expr)) as.list(expr)
  if (length(parts) != 3) {
    return(NULL)
  }
  head <- parts[[1]]
  if (is.call(head) && rlang::is_call(head, c("::", ":::"), n = 2)) head <- head[[3]]
  if (is.name(head) && as.character(head) %in% among) as.character(head)
}

# a + b + c is (a + b) + c, so a long sum or product nests too deep for recursion. This unrolls it
# into its `operands`, and the `operators` that come before all but the first.
operator_chain <- function(expr, among) {
  operands <- list()
  operators <- character()
  while (!is.null(operator <- binary_operator(expr, among))) {
    link <- length(operators) + 1
    operators[link] <- operator
    # `[[<-` would search the operand by recursion.
    operands[link] <- list(expr[[3]])
    expr <- expr[[2]]
  }
  list(operands = c(list(expr), rev(operands)), operators = rev(operators))
}

formula_fits <- function(expr, longest, nesting) {
  chain <- operator_chain(expr, arithmetic)
  parts <- if (length(chain$operators) > 0) chain$operands else as.list(expr)[-1]
  if (nesting == 0 || length(parts) > longest) {
    return(FALSE)
  }
  all(vapply(Filter(is.call, parts), formula_fits, logical(1), longest, nesting - 1))
}

check_formula_size <- function(expr, longest = max_terms) {
  if (is.call(expr) && !formula_fits(expr, longest, max_nesting)) {
    stop_input(c(
      "A formula may have {format_count(longest)} terms, in brackets or calls up to {max_nesting}
        deep.",
      i = "Give parts of it names of their own, in {.arg where}."
    ), "predation_too_large")
  }
  expr
}

# The functions that an expression, or a list of them, calls: the outermost first.
called_names <- function(expr) {
  parts <- if (is.list(expr)) expr else list(expr)
  called <- character()
  while (length(parts) > 0) {
    calls <- lapply(Filter(is.call, parts), as.list)
    heads <- Filter(is.name, lapply(calls, `[[`, 1))
    called <- union(called, vapply(heads, as.character, ""))
    parts <- unlist(lapply(calls, `[`, -1), recursive = FALSE, use.names = FALSE)
  }
  called
}

# Replaces what sums up a whole column, such as mean(snow), by its value, so that the expression
# means the same for new data.
frozen <- function(expr, data, env) {
  if (!is.call(expr) || nrow(data) < 2 || length(all.vars(expr)) == 0) {
    return(expr)
  }
  summary <- if (all(all.vars(expr) %in% names(data))) column_summary(expr, data, env)
  if (!is.null(summary)) {
    return(summary)
  }
  if (length(operator_chain(expr, arithmetic)$operators) > max_nesting) {
    return(expr)
  }
  as.call(c(expr[[1]], lapply(as.list(expr)[-1], frozen, data, env)))
}

# The arguments of a call that is written as in `usage`, such as "lognormal(N, cv = )"; or NULL. A
# usage with arguments left open by name applies only to a call that names one of them.
match_usage <- function(call, usage) {
  usage <- as.list(str2lang(usage))[-1]
  by_name <- nzchar(rlang::names2(usage))
  wanted <- ifelse(by_name, rlang::names2(usage), as.character(usage))
  signature <- rlang::new_function(rlang::rep_named(wanted, list(rlang::missing_arg())), NULL)
  given <- as.list(or_null(match.call(signature, call)))[-1]
  complete <- length(given) > 0 && all(setdiff(wanted, "...") %in% names(given))
  named <- !any(by_name) || any(!is.na(pmatch(rlang::names2(call), wanted[by_name])))
  if (complete && named) given
}

# The call's one value, or a scale() with its centre and scale written in. NULL for any other.
column_summary <- function(expr, data, env) {
  value <- or_null(eval(expr, data, env))
  if (is.atomic(value) && length(value) == 1) {
    as.vector(value)
  } else if (rlang::is_call(expr, "scale") && !is.null(value)) {
    stats::makepredictcall(value, expr)
  }
}
