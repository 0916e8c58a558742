# Rewrites formulas in the tape's own operations, for work that cannot call back to R.

# Each is written in simpler terms than itself.
native_rules <- list(
  abs = function(x) x * (1 - 2 * (x < 0)),
  expm1 = function(x) exp(x) - 1,
  log = function(x, base) log(x) / log(base),
  log1p = function(x) log(1 + x),
  log2 = function(x) log(x) / log(2),
  log10 = function(x) log(x) / log(10),
  qlogis = function(p) log(p / (1 - p)),
  ifelse = function(test, yes, no) test * yes + (1 - test) * no,
  `if` = function(test, yes, no) ifelse(test, yes, no),
  pmin = function(a, b) ifelse(a < b, a, b),
  pmax = function(a, b) ifelse(a < b, b, a),
  `>` = function(a, b) b < a,
  `<=` = function(a, b) 1 - (b < a),
  `>=` = function(a, b) 1 - (a < b),
  `&` = function(a, b) a * b,
  `|` = function(a, b) 1 - (1 - a) * (1 - b),
  I = function(x) x,
  # The nudge avoids 0 / 0 where survival equals lambda.
  stage_transition = function(duration, survival = 1, lambda = 1) {
    ratio <- survival / lambda * (1 - 1e-8)
    ratio^(duration - 1) * (1 - ratio) / (1 - ratio^duration)
  }
)

# `known(expr)` returns a replacement for any part that needs no tape, and otherwise NULL. The
# user's own `functions` are written out in full.
native_form <- function(expr, functions, known, depth = 0) {
  replacement <- known(expr)
  if (!is.null(replacement) || !is.call(expr)) {
    return(replacement %||% expr)
  }

  inner <- function(part) native_form(part, functions, known, depth)
  chain <- operator_chain(expr, setdiff(arithmetic, names(functions)))
  if (length(chain$operators) > 0) {
    parts <- lapply(chain$operands, inner)
    whole <- parts[[1]]
    for (k in seq_along(chain$operators)) whole <- call(chain$operators[k], whole, parts[[k + 1]])
    return(whole)
  }
  if (!is.null(native_operation(expr, functions))) {
    return(as.call(c(as.name(function_name(expr)), unname(lapply(as.list(expr)[-1], inner)))))
  }

  name <- function_name(expr)
  written_out <- if (depth < 8) {
    or_null(write_out(functions[[name]] %||% native_rules[[name]], expr))
  }
  if (is.null(written_out)) refuse_call(expr)
  own <- if (name %in% names(functions)) local_functions(functions[[name]], written_out)
  native_form(written_out, c(own, functions), known, depth + 1)
}

refuse_call <- function(expr) {
  stop_input(c(
    "{.code {deparse1(expr)}} cannot be worked out in C, as fits and forecasts need.",
    i = "Rates and stages may pass through arithmetic, comparisons, {.fn exp}, {.fn log},
      {.fn sqrt}, {.fn plogis}, {.fn qlogis}, {.fn abs}, {.fn ifelse}, {.fn pmin}, {.fn pmax},
      {.fn stage_transition}, and functions of your own that are made of those."
  ))
}

# The body of `f` as one expression, with the arguments of `call` and its own variables put in.
write_out <- function(f, call) {
  values <- as.list(formals(f))
  given <- as.list(match.call(f, call))[-1]
  values[names(given)] <- given
  stopifnot(!"..." %in% names(values), !vapply(values, rlang::is_missing, logical(1)))

  lines <- if (rlang::is_call(body(f), "{")) as.list(body(f))[-1] else list(body(f))
  put_in <- function(expr) {
    outside <- setdiff(all.vars(expr), names(values))
    numbers <- lapply(setNames(nm = outside), get, environment(f), mode = "numeric")
    stopifnot(lengths(numbers) == 1)
    do.call(substitute, list(expr, c(values, numbers)))
  }
  for (name in setdiff(names(values), names(given))) values[name] <- list(put_in(values[[name]]))
  for (line in lines[-length(lines)]) {
    stopifnot(rlang::is_call(line, c("<-", "=")), is.name(line[[2]]))
    values[[as.character(line[[2]])]] <- put_in(line[[3]])
  }
  last <- lines[[length(lines)]]
  put_in(if (rlang::is_call(last, "return")) last[[2]] else last)
}

# The user's other functions that one of theirs calls.
local_functions <- function(f, expr) {
  found <- lapply(setNames(nm = called_names(expr)), get0, environment(f), mode = "function")
  Filter(function(g) is.function(g) && !is.primitive(g) && !isNamespace(environment(g)), found)
}
