#' Build and rank a set of regressions from one formula
#'
#' `method = "forward"` is the procedure of Hoy et al. (2021): the null model; each predictor alone;
#' then, from the best model so far, each remaining predictor in turn for as long as one lowers
#' \eqn{AIC_c}; and last, each two-way interaction of the predictors that were kept. `"all"` fits
#' every subset of the predictors. Every model that was tried is in the table.
#'
#' All models use the same rows: those with no missing value in any predictor. A search makes the
#' best model's P values and \eqn{R^2} look better than they are.
#'
#' @param formula The response and every candidate predictor, as in `y ~ a + b + c`. Random
#'   effects, such as `(1 | pack)`, are kept in every model, and need the lme4 package.
#' @param data A data frame.
#' @param method `"forward"` or `"all"` (at most 4,096 models).
#' @param log Character. Predictors that are also tried as their logarithm, in place of themselves.
#' @param family A family for [glm()], such as `poisson()`; `NULL` for [lm()].
#' @inheritParams aicc_table
#' @return A table as from [aicc_table()].
#' @source Hoy, S. R. et al. (2021) Negative frequency-dependent prey selection by wolves and its
#'   implications on predator-prey dynamics. *Animal Behaviour* 179, 247-265.
#' @examples
#' candidate_models(mpg ~ wt + hp + qsec, mtcars, log = "wt")
#' @export
candidate_models <- function(formula, data, method = c("forward", "all"), log = NULL, family = NULL,
                             c_hat = 1, coefficients = FALSE) {
  check_formula(formula, "y ~ a + b + c")
  data <- field_table(data, list(formula))
  method <- check_choice(method, c("forward", "all"))
  c_hat_given <- !missing(c_hat)
  c_hat <- check_c_hat(c_hat)
  if (!is.null(family)) family <- check_family(family, parent.frame())
  design <- candidate_design(formula, data, log)
  if (is.null(family) && !design$numeric_response) {
    stop_input("The response must be numbers; for a yes-or-no response, set {.arg family}.")
  }
  if (identical(c_hat, "estimate")) {
    global <- fit_candidate(design, lapply(design$forms, `[[`, 1), family, "the global model")
    c_hat <- settle_c_hat(c_hat, list(global = global), TRUE)
  }
  fits <- list()
  score <- function(terms) {
    name <- if (length(terms) == 0) {
      "null"
    } else {
      paste(vapply(terms, expression_name, ""), collapse = " + ")
    }
    fits[[name]] <<- fit_candidate(design, terms, family, name)
    facts <- fit_facts(fits[[name]], name)
    min(small_sample_aic(facts$logLik / c_hat, facts$n, facts$k + (c_hat > 1)), Inf, na.rm = TRUE)
  }
  if (method == "forward") search_forward(design$forms, score) else search_all(design$forms, score)
  ranked_fits(fits, c_hat, c_hat_given, check_flag(coefficients))
}

# As glm() takes it: a family, the function that makes one, or that function's name.
check_family <- function(family, env) {
  found <- family
  if (rlang::is_string(found) && nzchar(found)) {
    found <- get0(found, env, "function") %||% get0(found, asNamespace("stats"), "function")
  }
  if (is.function(found)) found <- or_null(found())
  if (!inherits(found, "family")) {
    stop_input("{.arg family} must be one such as {.code poisson()}, not {describe(family)}.")
  }
  found
}

# `forms` holds the ways in which each predictor may enter: itself, and perhaps its log.
candidate_design <- function(formula, data, log) {
  written <- formula
  parts <- split_random_terms(formula)
  formula <- parts$formula
  data <- candidate_columns(data, parts)
  grouping <- lapply(setNames(nm = all.vars(as.expression(parts$random))), as.name)
  grouping <- lapply(grouping, column_values, data, environment(formula))
  terms <- with_user_code(stats::terms(formula, data = data), "read the formula")
  if (any(attr(terms, "order") > 1) || attr(terms, "intercept") == 0 ||
    length(attr(terms, "order")) == 0) {
    stop_input("{.arg formula} must list the predictors alone, as in {.code y ~ a + b}.")
  }
  variables <- as.list(attr(terms, "variables"))[-1]
  names(variables) <- vapply(variables, expression_name, "")
  values <- lapply(variables, evaluate_in, data, environment(formula))
  if (!all(vapply(values, NROW, 1) == nrow(data))) {
    stop_input("Every part of {.arg formula} needs a value for each row.")
  }
  rows <- complete_rows(c(values, grouping))
  predictors <- variables[apply(attr(terms, "factors") > 0, 2, which)]
  forms <- lapply(predictors, list)
  for (name in if (!is.null(log)) check_choice(log, names(predictors), several = TRUE)) {
    check_numbers(values[[name]], 0, open = TRUE, missing_ok = TRUE, arg = name)
    forms[[name]][[2]] <- call("log", predictors[[name]])
  }
  list(
    data = data, rows = rows, forms = unname(forms), response = formula[[2]],
    numeric_response = is.numeric(values[[1]]) || is.logical(values[[1]]),
    offsets = variables[attr(terms, "offset")], random = parts$random,
    env = environment(lean_formula(written, names(data)))
  )
}

# The columns that the models use, read as covariates. Every fit keeps a copy of them.
candidate_columns <- function(data, parts) {
  formula <- parts$formula
  advice <- "Fit such a model yourself, and give it to {.fn aicc_table}."
  refuse_specials(formula[[3]], setdiff(special_terms, "offset"), advice)
  grouping <- intersect(all.vars(as.expression(parts$random)), names(data))
  named <- if ("." %in% all.vars(formula)) names(data) else c(all.vars(formula), grouping)
  if (any(named %in% names(data))) data <- data[intersect(names(data), named)]
  data[grouping] <- Map(read_labels, data[grouping], grouping)
  terms <- c(formula[[2]], formula_terms(formula[[3]]))
  read_covariates_of(data, if ("." %in% all.vars(formula)) lapply(named, as.name) else terms)
}

fit_candidate <- function(design, terms, family, name) {
  right <- Reduce(function(a, b) call("+", a, b), c(terms, design$offsets, design$random)) %||% 1
  formula <- stats::as.formula(call("~", design$response, right), design$env)
  if (length(design$random) > 0) {
    return(fit_mixed_candidate(formula, design$data[design$rows, ], family, name))
  }
  fitter <- if (is.null(family)) quote(stats::lm) else quote(stats::glm)
  call <- rlang::call2(fitter, formula, data = quote(design$data), subset = design$rows)
  if (!is.null(family)) call$family <- quote(family)
  fit <- with_user_code(eval(call), paste("fit", name))
  fit$call <- rlang::call2(fitter, formula)
  fit
}

fit_mixed_candidate <- function(formula, data, family, name) {
  # A variance of 0 is a result, and no fault of one candidate.
  with_user_code(suppressMessages(
    if (is.null(family)) {
      lme4::lmer(formula, data, REML = FALSE)
    } else {
      lme4::glmer(formula, data, family)
    }
  ), paste("fit", name))
}

search_forward <- function(forms, score) {
  kept <- list()
  best <- score(kept)
  # Each choice is a list of alternative terms, of which at most one is kept.
  add_while_better <- function(choices) {
    while (length(choices) > 0) {
      terms <- do.call(c, choices)
      scores <- vapply(terms, function(term) score(c(kept, term)), 0)
      if (!(min(scores) < best)) break
      best <<- min(scores)
      kept <<- c(kept, terms[[which.min(scores)]])
      choices <- choices[-rep(seq_along(choices), lengths(choices))[which.min(scores)]]
    }
  }
  add_while_better(forms)
  if (length(kept) > 1) {
    add_while_better(
      utils::combn(kept, 2, function(pair) list(call(":", pair[[1]], pair[[2]])), simplify = FALSE)
    )
  }
}

search_all <- function(forms, score) {
  count <- prod(lengths(forms) + 1)
  if (count > 4096) {
    stop_input(c(
      "All subsets would be {format_count(count)} models, and the limit is 4,096.",
      i = "Use fewer predictors, or {.code method = \"forward\"}."
    ), class = "predation_too_large")
  }
  picks <- as.matrix(expand.grid(lapply(lengths(forms), function(n) 0:n)))
  for_each_chunk(count, 1, function(first, count) {
    pick <- picks[first + 1, ]
    score(Map(`[[`, forms[pick > 0], pick[pick > 0]))
  }, function(result, rows) result, "Fitting")
}
