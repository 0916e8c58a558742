#' Does selection change with frequency?
#'
#' Regresses one class's selection, across strata such as years, on its share of the prey and on
#' any covariates, and ranks the models with [candidate_models()].
#'
#' \deqn{\mathrm{logit}(\alpha_t) = \beta_0 + \beta_1 e_t + \dots}
#' where \eqn{e_t} is the class's environmental frequency. A negative slope means that the predator
#' seeks a class harder when it is rare.
#'
#' Alpha has frequency in its denominator, so errors in the frequencies alone make the slope
#' negative. Check a result with [frequency_null()] and [diet_share_test()].
#'
#' @param selection A result of [prey_selection()] with strata.
#' @param class Character. The class to study.
#' @param covariates A one-sided formula of other predictors, such as `~ wolves + winter`.
#' @param data A data frame with the strata columns and the covariates, which must have one value
#'   in each stratum. By default, the data given to [prey_selection()].
#' @param log Character. Predictors, such as `"frequency"`, that are also tried as their logarithm.
#' @param adjust What to do where alpha is 0 or 1, which has no logit: `"stop"`; add `"half"` a kill
#'   to each class in those strata; `"drop"` them; or a number, such as 0.01, by which to move alpha
#'   inside its range.
#' @inheritParams candidate_models
#' @return A `predation_frequency_dependence`. `tidy()` is the table of models, or with
#'   `"coefficients"` their terms. `coef()`, `vcov()`, `confint()`, `logLik()`, `nobs()` and
#'   `glance()` are those of the best model, on the logit scale. `predict(x, newdata, model, level)`
#'   gives alpha with its limits. `plot(x, model)` draws the best model that has frequency in it, at
#'   the 15th and 85th percentiles of its first numeric covariate.
#' @inherit candidate_models source
#' @examples
#' # 25 simulated winters of 60 kills, with about 24 wolves. Calves are 8% to 25% of the prey, and
#' # the log odds of selecting one falls as they become common, as 3 - 9 times their share.
#' set.seed(1)
#' calves <- runif(25, 0.08, 0.25)
#' killed <- rbinom(25, 60, diet_share(plogis(3 - 9 * calves), calves))
#' winters <- data.frame(
#'   year = 1:25, class = rep(c("calf", "adult"), each = 25), kills = c(killed, 60 - killed),
#'   abundance = c(calves, 1 - calves), wolves = rpois(25, 24)
#' )
#' selection <- prey_selection(kills ~ class | year, winters, abundance)
#' dependence <- frequency_dependence(selection, "calf", ~wolves)
#' dependence
#' plot(dependence)
#' diet_share_test(selection, "calf")
#' # If 300 animals were classified each winter, could chance alone give that slope?
#' frequency_null(selection, "calf", surveyed = 300, n = 500, checks = 50)
#' @concept prey switching
#' @export
frequency_dependence <- function(selection, class, covariates = NULL, data = NULL, log = NULL,
                                 adjust = "stop", method = c("forward", "all")) {
  cells <- class_cells(selection, class)
  points <- with_keys(selection$keys, selection$stratum[cells], new_table(
    frequency = cell_shares(selection)$p[cells], alpha = adjusted_alpha(selection, cells, adjust)
  ))
  right <- quote(frequency)
  if (is.null(covariates) && !is.null(data)) warn_unused("data", "there are no covariates")
  if (!is.null(covariates)) {
    if (!rlang::is_formula(covariates, lhs = FALSE)) {
      stop_input("{.arg covariates} must look like {.code ~ wolves + winter}.")
    }
    needed <- setdiff(all.vars(covariates), names(points))
    unkept <- if (is.null(data)) setdiff(needed, names(selection$data))
    if (length(unkept) > 0) {
      stop_input(c(
        "{.field {unkept}} {?is/are} not among the columns that have one value in each stratum.",
        i = "Those are {some_of(names(selection$data), 20)}. Give any other in {.arg data}."
      ))
    }
    points[needed] <- stratum_covariates(
      points[names(selection$keys)], data %||% selection$data, needed
    )
    right <- call("+", right, covariates[[2]])
  }
  points <- take_rows(points, !is.na(points$alpha))
  if (nrow(points) < 5) {
    stop_input("There are {nrow(points)} usable strata, and a regression needs at least 5.")
  }
  # The formula does not keep the user's workspace, so that the result stays small when saved.
  formula <- stats::as.formula(call("~", quote(qlogis(alpha)), right), asNamespace("stats"))
  table <- candidate_models(formula, points, method, log, coefficients = TRUE)
  new_result(
    list(
      table = table, points = points, class = plain_text(selection$class[cells[1]]),
      sampled = selection$sampled
    ),
    "frequency_dependence"
  )
}

# The class's cells, in the strata where it has an index.
class_cells <- function(selection, class) {
  check_class(selection, "predation_selection", "prey_selection")
  if (nrow(selection$keys) < 3) {
    stop_input(
      "This needs several strata, as in {.code prey_selection(kills ~ class | year, ...)}."
    )
  }
  check_given(class, "class")
  if (is.numeric(class) || is.factor(class)) class <- plain_text(class)
  own <- plain_text(selection$class) == check_label(
    check_string(class), unique(plain_text(selection$class)),
    arg = "class"
  )
  shares <- cell_shares(selection)
  usable <- own & shares$kills > 0 & selection$available > 0 & shares$p < 1
  left_out <- setdiff(seq_len(nrow(selection$keys)), selection$stratum[usable])
  if (sum(usable) < 3) {
    stop_input("{.val {class}} has an index in only {sum(usable)} of the strata.")
  }
  if (length(left_out) > 0) {
    inform_user(
      "Leaving out {some_of(group_labels(selection$keys)[left_out])}: no kills, or no choice
        involving {.val {class}}."
    )
  }
  which(usable)
}

adjusted_alpha <- function(selection, cells, adjust) {
  adjust <- if (is.numeric(adjust)) {
    check_number(adjust, 0, 0.5, open = TRUE)
  } else {
    check_choice(adjust, c("stop", "half", "drop"))
  }
  alpha <- alpha_values(selection)[cells]
  extreme <- alpha %in% 0:1
  if (!any(extreme)) {
    return(alpha)
  }
  where <- some_of(group_labels(selection$keys)[selection$stratum[cells[extreme]]], 20)
  if (adjust == "stop") {
    stop_input(c(
      bullets(paste0("Alpha is 0 or 1, which has no logit, in ", where, "."), ""),
      i = "Set {.arg adjust} to {.val half} (half a kill more of each class), {.val drop}, or a
        number."
    ))
  }
  if (adjust == "half" && (!selection$counts || selection$depletion)) {
    stop_input(
      "Half a kill can only be added to counts, without depletion: give {.arg adjust} a number."
    )
  }
  inform_user(
    "{if (adjust == 'drop') 'Leaving out' else 'Adjusting'} {where}, where alpha is 0 or 1."
  )
  alpha[extreme] <- switch(as.character(adjust),
    half = alpha_values(
      selection, selection$used + 0.5 * (selection$available > 0)
    )[cells[extreme]],
    drop = NA,
    abs(alpha[extreme] - adjust)
  )
  alpha
}

stratum_covariates <- function(keys, data, needed) {
  data <- field_table(data, as.list(c(names(keys), needed)), c(names(keys), needed), arg = "data")
  data[names(keys)] <- Map(spelt_as, data[names(keys)], keys, names(keys))
  labels <- joining_keys(data[names(keys)])
  wanted <- joining_keys(keys)
  lapply(needed, function(name) {
    data[[name]] <- read_labels(data[[name]], name)
    distinct <- !duplicated(data.frame(labels, data[[name]])) & labels %in% wanted
    varying <- group_labels(data[names(keys)])[distinct][duplicated(labels[distinct])]
    if (length(varying) > 0) {
      stop_input("{.field {name}} has more than one value in {some_of(unique(varying))}.")
    }
    data[[name]][match(wanted, labels)]
  })
}

# The named model, or the best one; perhaps the best of those that have frequency in them.
chosen_model <- function(x, model = NULL, ..., with_frequency = FALSE) {
  check_no_dots(...)
  fits <- row_fits(x$table)
  if (!is.null(model)) {
    return(fits[[check_choice(check_string(model), names(fits), arg = "model")]])
  }
  if (with_frequency) fits <- Filter(uses_frequency, fits)
  fits[[1]]
}

uses_frequency <- function(fit) "frequency" %in% model_predictors(fit)

model_predictors <- function(fit) all.vars(stats::formula(fit)[[3]])

# The median of each numeric covariate in a model, and the first level of any other.
typical_covariates <- function(x, fit) {
  lapply(x$points[setdiff(model_predictors(fit), "frequency")], function(values) {
    if (is.numeric(values)) stats::median(values, na.rm = TRUE) else sort(values)[1]
  })
}
