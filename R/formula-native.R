# The first half of the compiler: rewrites a formula in the tape's own operations.

# Each is written in simpler terms than itself.
native_rules <- list(
  abs = function(x) .select(x < 0, -x, x),
  log = function(x, base) log(x) / log(base),
  log2 = function(x) log(x) / log(2),
  log10 = function(x) log(x) / log(10),
  qlogis = function(p) log(p / (1 - p)),
  plogis = function(q, location = 0, scale = 1) plogis((q - location) / scale),
  pnorm = function(q, mean = 0, sd = 1) pnorm((q - mean) / sd),
  qnorm = function(p, mean = 0, sd = 1) mean + sd * qnorm(p),
  dnorm = function(x, mean = 0, sd = 1) exp(-((x - mean) / sd)^2 / 2) / (sd * 2.5066282746310002),
  tanh = function(x) 2 * plogis(2 * x) - 1,
  sign = function(x) (0 < x) - (x < 0),
  ifelse = function(test, yes, no) .select(test, yes, no),
  `if` = function(test, yes, no) .select(test, yes, no),
  pmin = function(a, b) .select(a < b, a, b),
  pmax = function(a, b) .select(a < b, b, a),
  `>` = function(a, b) b < a,
  `<=` = function(a, b) !(b < a),
  `>=` = function(a, b) !(a < b),
  `!=` = function(a, b) !(a == b),
  `!` = function(a) a == 0,
  `&` = function(a, b) .select(a, b != 0, 0),
  `|` = function(a, b) .select(a, 1, b != 0),
  `&&` = function(a, b) a & b,
  `||` = function(a, b) a | b,
  I = function(x) x,
  # As stage_transition() has it, with a series where that comes to 0 / 0.
  stage_transition = function(duration, survival = 1, lambda = 1) {
    ratio <- survival / lambda
    decay <- -abs(log(ratio))
    share <- pmin(ratio, 1)^(duration - 1) * expm1(decay) / expm1(decay * duration)
    .select(decay < -1e-8, share, (1 + (duration - 1) * (ratio - 1) / 2) / duration)
  }
)

# The user's own `functions` are written out in full. `known(expr)` may return a replacement for a
# part that needs no tape. `otherwise(expr)` gets each call that has no native form.
native_form <- function(expr, functions, known = function(expr) NULL, otherwise = refuse_call,
                        depth = 0) {
  replacement <- constant_value(expr, functions) %||% known(expr)
  if (!is.null(replacement) || !is.call(expr)) {
    return(replacement %||% expr)
  }

  inner <- function(part) native_form(part, functions, known, otherwise, depth)
  chain <- operator_chain(expr, setdiff(arithmetic, names(functions)))
  if (length(chain$operators) > 0) {
    parts <- lapply(chain$operands, inner)
    whole <- parts[[1]]
    for (k in seq_along(chain$operators)) whole <- call(chain$operators[k], whole, parts[[k + 1]])
    return(whole)
  }
  if (is_native(expr, functions)) {
    return(as.call(c(as.name(function_name(expr)), unname(lapply(as.list(expr)[-1], inner)))))
  }
  written_form(expr, functions, known, otherwise, depth) %||% otherwise(expr)
}

constant_value <- function(expr, functions) {
  if (is.numeric(expr)) {
    return(expr[1])
  }
  if (length(all.vars(expr)) == 0) evaluate_rate(expr, formula_scope(functions = functions))[1]
}

# By their number of arguments.
native_operations <- list(
  c("(", "+", "-", "exp", "log", "sqrt", "plogis", "expm1", "log1p", "pnorm", "qnorm"),
  c("+", "-", "*", "/", "^", "<", "=="), ".select"
)

is_native <- function(expr, functions) {
  function_name(expr) %in% setdiff(unlist(native_operations[length(expr) - 1]), names(functions))
}

# Writing a function out may double a formula, so only so many may lie one within another.
most_rewrites <- 8

# The native form of a call to a rule or to one of the user's functions, or NULL.
written_form <- function(expr, functions, known, otherwise, depth) {
  name <- function_name(expr)
  own <- functions[[name]]
  too_deep <- depth >= most_rewrites && name %in% names(native_rules)
  if (too_deep && identical(otherwise, refuse_call)) refuse_depth()
  written <- if (depth < most_rewrites) or_null(write_out(own %||% native_rules[[name]], expr))
  if (is.null(written)) {
    return(NULL)
  }
  if (is.null(own)) {
    return(native_form(written, functions, known, otherwise, depth + name %in% repeating_rules))
  }

  functions <- c(local_functions(own, written), functions)
  native <- function() native_form(written, functions, known, refuse_call, depth + 1)
  if (identical(otherwise, refuse_call)) {
    return(native())
  }
  # R can run the function itself, and a piece of it may not be safe to run alone.
  called <- setdiff(all.names(written), all.vars(written))
  if (all(called %in% c(unlist(native_operations), names(native_rules)))) or_null(native())
}

repeating_rules <- c("abs", "qlogis", "sign", "pmin", "pmax", "stage_transition")

refuse_depth <- function() {
  stop_input(c(
    "A formula has more than {most_rewrites} of {.fn pmin}, {.fn pmax}, {.fn abs}, {.fn sign},
      {.fn qlogis} or your own functions, one within another.",
    i = "Give the inner parts names of their own in {.arg where}."
  ))
}

refuse_call <- function(expr) {
  stop_input(c(
    "{.code {deparse1(expr)}} cannot be worked out in C, as fits and forecasts need.",
    i = "Rates and stages may pass through arithmetic, comparisons, {.fn exp}, {.fn log},
      {.fn sqrt}, {.fn plogis}, {.fn qlogis}, {.fn pnorm}, {.fn qnorm}, {.fn dnorm}, {.fn tanh},
      {.fn abs}, {.fn sign}, {.fn ifelse}, {.fn pmin}, {.fn pmax}, {.fn stage_transition}, and
      functions of your own that are made of those.",
    i = "{.fn pmin} and {.fn pmax} take two arguments here. Your own function may name values on the
      way, and must end in one expression."
  ))
}

# The body of `f` as one expression, with the arguments of `call` and its own variables put in.
write_out <- function(f, call) {
  values <- as.list(match.call(f, call))[-1]
  defaults <- as.list(formals(f))
  stopifnot(!"..." %in% names(defaults))

  lines <- if (rlang::is_call(body(f), "{")) as.list(body(f))[-1] else list(body(f))
  put_in <- function(expr) {
    # As in R, a default is worked out when it is first used.
    for (name in intersect(setdiff(all.vars(expr), names(values)), names(defaults))) {
      stopifnot(!rlang::is_missing(defaults[[name]]))
      values[name] <<- list(put_in(defaults[[name]]))
    }
    outside <- setdiff(all.vars(expr), names(values))
    numbers <- lapply(setNames(nm = outside), get, environment(f), mode = "numeric")
    stopifnot(lengths(numbers) == 1)
    do.call(substitute, list(expr, c(values, numbers)))
  }
  for (line in lines[-length(lines)]) {
    stopifnot(rlang::is_call(line, c("<-", "=")), is.name(line[[2]]))
    value <- put_in(line[[3]])
    values[[as.character(line[[2]])]] <- value
  }
  last <- lines[[length(lines)]]
  put_in(if (rlang::is_call(last, "return")) last[[2]] else last)
}

# The user's other functions that one of theirs calls.
local_functions <- function(f, expr) {
  found <- lapply(setNames(nm = called_names(expr)), get0, environment(f), mode = "function")
  Filter(function(g) is.function(g) && !is.primitive(g) && !isNamespace(environment(g)), found)
}
