max_stages <- 2000

#' Describe a life cycle
#'
#' Write one formula for each stage: next year's number, as a sum of this year's stages times rates.
#' The model holds no values. They come from [vital_rates()], or are estimated by
#' [fit_population()], so that one model serves many scenarios.
#'
#' For example, `adult ~ s_calf * calf + s_adult * adult` says that next year's adults are the
#' calves that survive plus the adults that survive. The names are yours to choose. The formulas are
#' the rows of the projection matrix \eqn{A} in
#' \deqn{n_{t+1} = A n_t.}
#' Every name that is not a stage or a derived rate is a vital rate. Variables in your workspace
#' are not looked up: write a fixed value as a number, or as `name ~ 0.5` in `where`.
#'
#' A term with no stage is a number of immigrants, as in `adult ~ survival * adult + immigrants`.
#' They are no part of the matrix or of its growth factor, so only [fit_population()] and
#' [forecast][forecast-population] take such a model.
#'
#' Formulas may call any vectorised R function, your own included. Arithmetic, comparisons,
#' `exp()`, `log()`, `sqrt()`, `plogis()`, `qlogis()`, `abs()`, `ifelse()`, `pmin()`, `pmax()`,
#' [stage_transition()] and your own functions that are made of those run in C, with exact
#' derivatives. Other functions run in R, and their derivatives come from central differences. The
#' model keeps your functions, and a copy of whatever they use from your workspace, so that it works
#' on a cluster and after [saveRDS()].
#'
#' @param ... Formulas, one a stage, or a list of them. Or one [expression()] of the matrix's
#'   elements, row by row, as the popbio package writes them. At most 2,000 stages.
#' @param where A list of formulas that define derived rates, such as `survival ~ 1 - wolf - other`,
#'   in any order.
#' @param stages Character. Names for the stages, when `...` is an expression.
#' @return A `predation_stage_model`. `tidy()` gives a row for each matrix element, with columns
#'   `to`, `from` and `expression`; for immigrants, `from` is `NA`.
#' @source Caswell, H. (2001) *Matrix Population Models*, 2nd edition. Sinauer.
#' @seealso [leslie_model()] for age classes; [projection_matrix()] and [life_stage_simulation()]
#'   to use the model.
#' @examples
#' stage_model(
#'   calf ~ fecundity * s_adult * adult,
#'   adult ~ s_calf * calf + s_adult * adult,
#'   where = list(s_calf ~ 1 - bear_calf - other_calf, s_adult ~ plogis(logit_adult))
#' )
#'
#' stage_model(expression(0, f * sa, sc, sa), stages = c("calf", "adult"))
#' @concept Lefkovitch
#' @concept Leslie matrix
#' @concept life cycle
#' @export
stage_model <- function(..., where = list(), stages = NULL) {
  parts <- list(...)
  if (length(parts) == 1 && is.list(parts[[1]])) parts <- parts[[1]]
  if (length(parts) == 0) stop_input("Give one formula for each stage.")
  if (rlang::is_formula(where)) where <- list(where)
  if (!is.list(where) && !is.null(where)) {
    stop_input("{.arg where} must be a list of formulas, not {describe(where)}.")
  }
  cycle <- if (length(parts) == 1 && is.expression(parts[[1]])) {
    cycle_from_expression(parts[[1]], stages, parent.frame())
  } else {
    cycle_from_formulas(parts, stages)
  }
  derived <- setNames(lapply(where, rlang::f_rhs), formula_names(where, "derived rate"))

  expressions <- c(cycle_terms(cycle), derived)
  unusable <- !vapply(expressions, function(x) is.language(x) || is.numeric(x), logical(1))
  if (any(unusable)) {
    stop_input("The model can use names and numbers, not {describe(expressions[unusable][[1]])}.")
  }
  lapply(expressions, check_formula_size)
  functions <- own_functions(expressions, c(cycle$envs, lapply(where, environment)))
  model <- new_result(list(
    stages = cycle$stages, to = cycle$to, from = cycle$from, elements = cycle$elements,
    derived = order_derived(derived, cycle$stages),
    rates = setdiff(all.vars(as.expression(expressions)), names(derived)),
    functions = functions, workspace = workspace_values(functions)
  ), "stage_model")
  if (length(cycle[["inflows"]]) > 0) model$inflows <- cycle$inflows
  model
}

# All that makes next year's numbers: the matrix's elements, and the immigrants, named by stage.
cycle_terms <- function(model) c(model$elements, unname(model[["inflows"]]))

check_stage_count <- function(n) {
  if (n > max_stages) {
    stop_input(c(
      "A model may have {format_count(max_stages)} stages, not {format_count(n)}.",
      i = "Its analysis would need {format_bytes(50 * n^2)} for each thread."
    ), class = "predation_too_large")
  }
}

cycle_from_formulas <- function(formulas, stages) {
  check_stage_count(length(formulas))
  if (!is.null(stages)) stop_input("Formulas name their own stages: leave out {.arg stages}.")
  stages <- formula_names(formulas, "stage")
  # A stage's formula may have a term for every stage.
  for (f in formulas) check_formula_size(f[[3]], max_terms + length(stages))
  rows <- Map(function(f, stage) stage_coefficients(f[[3]], stages, stage), formulas, stages)
  inflows <- without_nulls(setNames(lapply(rows, `[[`, no_stage), stages))
  rows <- lapply(rows, function(row) row[names(row) != no_stage])
  to <- rep(seq_along(stages), lengths(rows))
  if (length(to) == 0 && length(inflows) > 0) refuse_constant(inflows[[1]], stages, stages[1])
  list(
    stages = stages, to = to, from = match(unlist(lapply(rows, names)), stages),
    elements = unname(do.call(c, unname(rows))), inflows = inflows,
    envs = lapply(formulas, environment)[c(to, match(names(inflows), stages))]
  )
}

cycle_from_expression <- function(elements, stages, env) {
  n <- sqrt(length(elements))
  if (n < 1 || n != round(n)) {
    stop_input("The expression has {length(elements)} element{?s}, which is not a square matrix.")
  }
  check_stage_count(n)
  stages <- check_stage_names(stages %||% paste0("stage", seq_len(n)), n)
  filled <- which(!vapply(elements, is_zero, logical(1), USE.NAMES = FALSE)) - 1L
  list(
    stages = stages, to = as.integer(filled %/% n + 1), from = as.integer(filled %% n + 1),
    elements = unname(as.list(elements))[filled + 1], envs = rep(list(env), length(filled))
  )
}

check_stage_names <- function(stages, n) {
  if (!is.character(stages) || length(stages) != n || anyNA(stages) || !all(nzchar(stages))) {
    stop_input("{.arg stages} must be {n} name{?s}, not {describe(stages)}.")
  }
  check_distinct(unname(stages), "stage")
}

# Only a fit or a forecast is `open` to immigrants.
check_stage_model <- function(model, open = FALSE) {
  check_class(model, "predation_stage_model", c("stage_model", "leslie_model"), arg = "model")
  if (!open && length(model[["inflows"]]) > 0) {
    refuse_constant(
      model$inflows[[1]], model$stages, names(model$inflows)[1],
      "A matrix has no place for immigrants: leave them out, or use {.fn forecast}."
    )
  }
  self_contained(model)
}

#' @export
tidy.predation_stage_model <- function(x, ...) {
  check_tidy_dots(...)
  new_table(
    to = c(x$stages[x$to], names(x[["inflows"]])),
    from = c(x$stages[x$from], rep(NA, length(x[["inflows"]]))),
    expression = vapply(cycle_terms(x), expression_name, "")
  )
}

#' @export
print.predation_stage_model <- function(x, ...) {
  check_print_dots(...)
  say("Stage model: ", count_of(length(x$stages), "stage"), ", ", count_of(length(x$rates), "rate"))
  cells <- take_rows(tidy(x), seq_along(x$elements))
  say_table(list(From = cells$from, To = cells$to, `Per animal` = cells$expression), labels = 3)
  if (length(x[["inflows"]]) > 0) {
    arriving <- vapply(x$inflows, expression_name, "")
    say_table(list(`Immigrants to` = names(arriving), `Animals a year` = arriving), labels = 2)
  }
  if (length(x$derived) > 0) {
    say_table(list(Derived = names(x$derived), From = vapply(x$derived, deparse1, "")), labels = 2)
  }
  if (length(x$rates) > 0) {
    cat("\n")
    say("Rates needed: ", some_of(x$rates, 30))
  }
  invisible(x)
}

#' @export
glance.predation_stage_model <- function(x, ...) {
  check_glance_dots(...)
  new_table(stages = length(x$stages), elements = length(x$elements), rates = length(x$rates))
}
