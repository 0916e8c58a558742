# Walks R expressions without deep recursion.

max_terms <- 1000L
max_nesting <- 25L

arithmetic <- c("+", "-", "*", "/")

# a + b + c is (a + b) + c, so a long sum or product nests too deep for recursion. This unrolls it
# into its `operands`, and the `operators` that come before all but the first.
operator_chain <- function(expr, among) .Call(C_operator_chain, list(expr = expr, among = among))

check_formula_size <- function(expr, longest = max_terms) {
  limits <- list(among = arithmetic, longest = longest, nesting = max_nesting)
  if (!.Call(C_formula_fits, c(list(expr = expr), limits))$fits) {
    stop_input(c(
      "A formula may have {format_count(longest)} terms, in brackets or calls up to {max_nesting}
        deep.",
      i = "Give parts of it names of their own, in {.arg where}."
    ), "predation_too_large")
  }
  expr
}

# The functions that an expression, or a list of them, calls.
called_names <- function(expr) {
  called <- .Call(C_called_names, list(parts = if (is.list(expr)) expr else list(expr)))$called
  unique(called[nzchar(called)])
}

# Replaces what sums up a whole column, such as mean(snow), by its value, so that the expression
# means the same for new data.
frozen <- function(expr, data, env) {
  uses <- all.vars(expr)
  if (any(!is.call(expr), nrow(data) < 2, length(uses) == 0)) {
    return(expr)
  }
  if (all(uses %in% names(data))) {
    value <- or_null(eval(expr, data, env))
    if (is.atomic(value) && length(value) == 1) {
      return(as.vector(value))
    }
    if (rlang::is_call(expr, "scale") && !is.null(value)) {
      return(stats::makepredictcall(value, expr))
    }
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
