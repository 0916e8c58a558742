# Other values for arguments, for the test that each argument matters. Most are made by rule.

varied_values <- function(value) {
  if (is.logical(value) && !anyNA(value)) {
    return(list(!value))
  }
  if (is.numeric(value)) {
    return(list(value * 0.9, value + 1, value * 2, rev(value), value + 0.05, value + 40))
  }
  if (is.data.frame(value)) {
    scaled <- lapply(which(vapply(value, is.numeric, TRUE)), function(k) {
      replace(value, k, value[[k]] * 0.5)
    })
    return(c(list(value[-nrow(value), ], value[-(1:2), ]), scaled))
  }
  if (is.character(value) && length(value) > 1) {
    return(c(as.list(value[-1]), list(rev(value))))
  }
  varied_objects(value)
}

varied_objects <- function(value) {
  if (inherits(value, "predation_simulator")) {
    return(list(hoy_2021(), vucetich_2011(theta = 4), serrouya_2015(lag = TRUE), small_park(13)))
  }
  if (inherits(value, "predation_response")) {
    value$parameters[[1]] <- 0.9 * value$parameters[[1]]
    return(list(value))
  }
  if (inherits(value, "predation_ipm_level")) {
    return(list(replace(value, "values", list(replace(value$values, 1, 0.9 * value$values[1])))))
  }
  if (inherits(value, "predation_stage_model")) {
    value$elements[[1]] <- call("*", 0.9, value$elements[[1]])
    return(list(value))
  }
}

small_park <- function(nodes = 12, ...) passoni_2023(parameters = "reference", nodes = nodes, ...)

# A value that matters only when the other arguments are as in `...`.
given <- function(value, ...) structure(list(value = value, others = list(...)), class = "given")

# Everything that a user can see of a result.
visible <- function(x) {
  if (inherits(x, "predation_simulator")) {
    return(list(tidy(x), tidy(stats::simulate(x, 2, 1, years = 4))))
  }
  if (inherits(x, "ggplot")) {
    withr::local_pdf(NULL)
    return(list(ggplot2::ggplot_build(x)$data, x$labels[c("x", "y")]))
  }
  if (is_result(x)) {
    return(list(as.data.frame(x), utils::capture.output(print(x))))
  }
  if (is.list(x) && !is.object(x)) lapply(x, visible) else x
}

differ <- function(a, b) !is.null(a) && !is.null(b) && !identical(a, b)

# Whether any of the candidates gives a result, and one that differs.
argument_matters <- function(f, arguments, name, candidates) {
  seen <- function(arguments) {
    # Most candidates are meant for other functions, and are refused.
    or_null(quietly(visible(do.call(f, arguments))))
  }
  usual <- NULL
  for (candidate in candidates) {
    base <- arguments
    if (inherits(candidate, "given")) {
      if (!all(
        names(candidate$others) %in% c(names(formals(f)), names(arguments), "intercept", "slope")
      )) {
        next
      }
      base[names(candidate$others)] <- candidate$others
      base <- base[!names(base) %in% names(Filter(is.null, candidate$others))]
      before <- seen(base)
      candidate <- candidate$value
    } else {
      before <- usual <- usual %||% seen(base)
    }
    after <- seen(replace(base, name, list(candidate)))
    if (differ(before, after)) {
      return(TRUE)
    }
  }
  FALSE
}

# The arguments of `f` for which nothing made a difference. `others` has values by argument name.
idle_arguments <- function(f, arguments, others, formal = formals(f)) {
  names <- setdiff(names(formal), c("...", "threads"))
  Filter(function(name) {
    value <- if (name %in% names(arguments)) arguments[[name]] else or_null(eval(formal[[name]]))
    candidates <- c(varied_values(value), unname(others[names(others) == name]))
    !argument_matters(f, arguments, name, candidates)
  }, names)
}
