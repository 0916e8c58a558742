# The R functions that a stage model calls.

# The user's own functions. The model keeps them, so that it still works after saveRDS().
own_functions <- function(expressions, envs) {
  found <- list()
  # Formulas that were written together are searched together.
  for (env in unique(envs)) {
    together <- expressions[vapply(envs, identical, logical(1), env)]
    for (name in called_names(together)) {
      usual <- if (name == "stage_transition") stage_transition else r_function(name)
      meant <- get0(name, env, mode = "function") %||% usual
      if (is.null(meant)) stop_input("The model calls {.fn {name}}, but there is no such function.")
      if (!identical(meant, usual)) found[[name]] <- meant
    }
  }
  found
}

r_function <- function(name) {
  get0(name, asNamespace("stats"), "function", inherits = FALSE) %||%
    get0(name, baseenv(), "function")
}

# A function's own environment travels with it, to a worker or into a file, but the workspace does
# not. This finds what the functions take from the workspace, and what that takes in turn. `saved`
# stands in for anything that has since gone.
workspace_values <- function(functions, saved = list()) {
  found <- list()
  seen <- list()
  while (length(functions) > 0) {
    f <- functions[[1]]
    functions <- functions[-1]
    if (!needs_workspace(f) || any(vapply(seen, identical, logical(1), f))) next
    seen <- c(seen, f)
    for (name in codetools::findGlobals(f)) {
      global <- global_value(name, f, saved)
      if (is.function(global$value)) functions <- c(functions, global$value)
      if (global$loose) found[[name]] <- global$value
    }
  }
  found
}

# What `name` means to `f`. It is `loose` if it would not be saved along with `f`.
global_value <- function(name, f, saved) {
  home <- find_home(name, environment_chain(f))
  value <- if (is.null(home)) saved[[name]] else or_null(get(name, home))
  list(value = value, loose = !is.null(value) && (is.null(home) || is_workspace(home)))
}

needs_workspace <- function(f) is.function(f) && identical(topenv(environment(f)), globalenv())

environment_chain <- function(f) c(environment(f), rlang::env_parents(environment(f), emptyenv()))

find_home <- function(name, envs) Find(function(env) exists(name, env, inherits = FALSE), envs)

# The global environment, or anything attached that a new R process would not have.
is_workspace <- function(env) {
  always <- paste0("package:", c("stats", "utils", "methods", "graphics", "grDevices"))
  name <- attr(env, "name")
  identical(env, globalenv()) || (!is.null(name) && !name %in% always)
}

# A copy of a function that finds the workspace's values in `stand_in`. Its enclosures are copied,
# so that the user's own function is not changed.
detached_function <- function(f, stand_in, depth = 0) {
  if (!needs_workspace(f) || depth > 3) {
    return(f)
  }
  # The workspace and packages have names.
  enclosures <- Filter(function(env) !nzchar(environmentName(env)), environment_chain(f))
  own <- new.env(parent = stand_in)
  for (name in codetools::findGlobals(f)) {
    home <- find_home(name, enclosures)
    if (!is.null(home)) own[[name]] <- detached_function(get(name, home), stand_in, depth + 1)
  }
  environment(f) <- own
  f
}

# The model with functions that need nothing from the workspace. As with any R function, the
# workspace's present values are the ones used.
self_contained <- function(model) {
  if (!any(vapply(model$functions, needs_workspace, logical(1)))) {
    return(model)
  }
  values <- workspace_values(model$functions, model$workspace)
  changed <- Filter(
    function(name) !isTRUE(all.equal(values[[name]], model$workspace[[name]])),
    intersect(names(values), names(model$workspace))
  )
  if (length(changed) > 0) {
    inform_user("Using the present {.field {changed}}, which changed after the model was made.")
  }
  stand_in <- new.env(parent = globalenv())
  list2env(lapply(values, detached_function, stand_in), stand_in)
  model$functions <- lapply(model$functions, detached_function, stand_in)
  model
}
