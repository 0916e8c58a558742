# Works formulas out in R, for many values at once.

# An environment with the `values`, and with the user's own `functions` before R's. The
# `definitions`, of which each uses only earlier ones, are worked out when they are first needed.
formula_scope <- function(values = list(), definitions = list(), functions = list()) {
  standard <- list(stage_transition = stage_transition, .select = .select)
  callable <- list2env(c(standard, functions), parent = asNamespace("stats"))
  structure(list2env(as.list(values), parent = callable), definitions = definitions)
}

# As ifelse(), but as long as its longest argument.
.select <- function(test, yes, no) {
  size <- max(length(test), length(yes), length(no))
  ifelse(rep_len(test != 0, size), yes, no)
}

# Every name that the expressions depend on, directly or through the definitions.
names_behind <- function(expressions, definitions) {
  found <- all.vars(as.expression(expressions))
  definitions <- reached_definitions(found, definitions)
  for (name in rev(names(definitions))) {
    if (name %in% found) found <- union(found, all.vars(definitions[[name]]))
  }
  found
}

# The definitions, in any order, that some names lead to. In a large model they are few of them.
reached_definitions <- function(names, definitions) {
  reached <- logical(length(definitions))
  while (any(fresh <- !reached & names(definitions) %in% names)) {
    reached <- reached | fresh
    names <- all.vars(as.expression(definitions[fresh]))
  }
  definitions[reached]
}

definitions_behind <- function(expressions, definitions) {
  definitions[names(definitions) %in% names_behind(expressions, definitions)]
}

# A list with the numbers that each expression gives.
evaluate_rates <- function(expressions, scope) {
  definitions <- attr(scope, "definitions")
  needed <- definitions_behind(expressions, definitions[!names(definitions) %in% names(scope)])
  expr <- NULL
  numbers <- function(next_expr) {
    expr <<- next_expr
    value <- eval(refuse_idle_lag(expr, scope), scope)
    if (!is.numeric(value) && !is.logical(value)) {
      stop_input("{.code {deparse1(expr)}} must give a number, not {describe(value)}.")
    }
    as.double(value)
  }
  with_user_code(doing = paste0("work out `", deparse1(expr), "`"), {
    for (name in names(needed)) scope[[name]] <- numbers(needed[[name]])
    unname(lapply(expressions, numbers))
  })
}

evaluate_rate <- function(expr, scope) evaluate_rates(list(expr), scope)[[1]]
