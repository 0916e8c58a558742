# A formula or a function keeps the whole frame that it was made in, and so would a saved result.

# An environment with only what `names` mean in the frames between `env` and the workspace.
lean_scope <- function(names, env, depth = 0) {
  top <- topenv(env, NULL)
  own <- new.env(parent = top)
  while (!identical(env, top) && !identical(env, emptyenv())) {
    for (name in setdiff(intersect(names, names(env)), names(own))) {
      own[[name]] <- lean_function(or_null(get(name, env)), depth + 1)
    }
    env <- parent.env(env)
  }
  if (length(own) > 0) own else top
}

lean_function <- function(f, depth) {
  if (typeof(f) == "closure" && depth <= 4) {
    environment(f) <- lean_scope(codetools::findGlobals(f), environment(f), depth)
  }
  f
}

# `columns` are the names that the data supply.
lean_formula <- function(formula, columns = character()) {
  names <- union(setdiff(all.vars(formula), columns), called_names(formula))
  environment(formula) <- lean_scope(names, environment(formula) %||% baseenv())
  formula
}

# A plot keeps the frames of the methods that drew it, and R notes their caller in each.
forget_callers <- function() {
  for (k in seq_len(sys.nframe())) {
    frame <- sys.frame(k)
    if (identical(environment(sys.function(k)), topenv()) && !is.null(frame$.GenericCallEnv)) {
      frame$.GenericCallEnv <- globalenv()
    }
  }
}
