# The herd at other times of its year. The stages are counted just after the removals.

season_usages <- c(
  before_hunt = "before_hunt(x)", harvested = "harvested(x)", part_way = "part_way(x, share)"
)

# A function of the user's own keeps its name.
is_season_call <- function(expr, spec) {
  rlang::is_call(expr, setdiff(names(season_usages), names(spec$functions)))
}

season_calls <- function(spec, expressions = stream_arguments(spec)) {
  setdiff(intersect(called_names(expressions), names(season_usages)), names(spec$functions))
}

uses_removed <- function(spec) {
  used <- season_calls(spec, c(stream_arguments(spec), spec$derived))
  any(used %in% c("before_hunt", "harvested"))
}

# Whether a stream counts the dead, and so says nothing by itself of how many live.
is_of_harvest <- function(stream, spec) {
  written <- lapply(spec$streams[[stream$name]]$arguments, written_out, spec$derived)
  "harvested" %in% season_calls(spec, written)
}

check_seasons <- function(spec) {
  for (name in season_calls(spec, c(list(), effect_variables(spec), spec$removals))) {
    stop_input("{.fn {name}} belongs in {.arg observed} or {.arg where}: name it in {.arg where}.")
  }
  if (uses_removed(spec) && length(spec$removals) == 0) {
    stop_input("{.fn before_hunt} and {.fn harvested} need {.arg removals}.")
  }
}

# The call as arithmetic on the stages, their removals and their survival.
season_form <- function(call, unit, spec) {
  name <- function_name(call)
  given <- match_usage(call, season_usages[[name]]) %||%
    stop_input("{.code {deparse1(call)}} must be written {.code {season_usages[[name]]}}.")
  of_stages <- Filter(function(expr) {
    any(spec$stages %in% derived_behind(list(expr), spec))
  }, spec$derived)
  x <- written_out(given$x, of_stages)
  if (!has_stage(x, spec$stages) || length(season_calls(spec, list(x))) > 0) {
    stop_input(
      "{.code {deparse1(call)}} must hold stages, or a quantity made of them at the usual time."
    )
  }
  stages <- lapply(setNames(nm = spec$stages), as.name)
  then <- if (name == "part_way") {
    check_share(written_out(given$share, spec$derived), unit, spec)
    Map(
      function(stage, survival) bquote((.(stage) * (.(survival))^.(given$share))),
      stages, stage_survivals(spec, x)
    )
  } else {
    removed <- lapply(removed_names(spec), as.name)
    Map(function(stage, removed) bquote((.(stage) + .(removed))), stages, removed)
  }
  moved <- call("(", do.call(substitute, list(x, then)))
  if (name == "harvested") call("(", call("-", moved, call("(", x))) else moved
}

check_share <- function(share, unit, spec) {
  if (!any(all.vars(share) %in% model_names(spec))) {
    values <- data_numbers(share, unit$data, spec)
    refuse_years(
      unit, values < 0 | values > 1, "The share in {.fn part_way}, {.code {deparse1(share)}}, must
        be from 0 to 1.", "For 4 months, give 4 / 12."
    )
  }
}

# Each stage's survival is the sum of its elements that are no births.
stage_survivals <- function(spec, x) {
  model <- spec$model
  survivals <- lapply(seq_along(spec$stages), function(stage) {
    sum_of(model$elements[model$from == stage & !spec$newborn[model$to]])
  })
  if (all(vapply(survivals[spec$stages %in% all.vars(x)], is_zero, logical(1)))) {
    stop_input("{.fn part_way} needs a life cycle in which births and survival are apart.")
  }
  survivals
}

# How many years a stream looks back to earlier numbers, which the herd's first years lack.
years_looked_back <- function(expr, spec) {
  if (!is.call(expr) || !is.null(spec$functions[["lag"]]) || !has_stage(expr, spec$stages)) {
    return(0)
  }
  own <- if (rlang::is_call(expr, "lag")) read_lag(expr, identity)$years else 0
  own + max(vapply(as.list(expr)[-1], years_looked_back, 0, spec))
}

# Animals cannot be classified in a harvest that had none of their stage.
check_harvest_classes <- function(unit, spec) {
  scope <- prior_scope(unit, unit$rough)
  list2env(setNames(matrix_columns(t(unit$removals), NULL), removed_names(spec)), scope)
  for (stream in Filter(function(x) is_composition(x) && is_of_harvest(x, spec), unit$streams)) {
    for (k in seq_len(ncol(stream$y))) {
      none <- values_in(stream$arguments[[k]], scope, nrow(unit$rows)) < 1e-6
      refuse_years(
        unit, none & stream$y[, k] > 0 & duplicated(unit$rows$herd),
        "{.field {colnames(stream$y)[k]}} has animals, but {.arg removals} took none of them."
      )
    }
  }
}
