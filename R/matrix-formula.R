# Reads "next year's number ~ terms" into the coefficient of each stage. What multiplies no stage is
# immigration, and goes under this name.
no_stage <- ".immigrants"

stage_coefficients <- function(expr, stages, target) {
  found <- list()
  chain <- operator_chain(expr, c("+", "-"))
  signs <- c("+", chain$operators)
  for (k in seq_along(signs)) {
    part <- term_coefficients(chain$operands[[k]], stages, target)
    if (signs[k] == "-" && no_stage %in% names(part)) refuse_outflow(chain$operands[[k]], target)
    for (stage in names(part)) {
      found[[stage]] <- if (!is.null(found[[stage]])) {
        call(signs[k], found[[stage]], part[[stage]])
      } else if (signs[k] == "-") {
        call("-", part[[stage]])
      } else {
        part[[stage]]
      }
    }
  }
  found
}

has_stage <- function(expr, stages) any(all.vars(expr) %in% stages)

term_coefficients <- function(term, stages, target) {
  if (is.name(term) && any(as.character(term) == stages)) {
    return(`names<-`(list(1), as.character(term)))
  }
  if (is_zero(term)) {
    return(list())
  }
  if (!has_stage(term, stages)) {
    # survival * adults is a slip, but a stage called immigrant may well get immigrants.
    near <- utils::adist(all.vars(term), stages, ignore.case = TRUE) <= 1
    misspelt <- is.call(term) && any(near & nchar(all.vars(term)) > 3)
    if (misspelt || rlang::is_call(term, "-", n = 1)) refuse_constant(term, stages, target)
    return(`names<-`(list(term), no_stage))
  }
  chain <- operator_chain(term, c("*", "/"))
  if (length(chain$operators) > 0) {
    return(product_coefficients(term, chain, stages, target))
  }
  inner <- function(k) stage_coefficients(term[[k]], stages, target)
  staged <- vapply(as.list(term)[-1], has_stage, logical(1), stages)
  switch(paste(deparse1(term[[1]]), paste(ifelse(staged, "stage", "rate"), collapse = " ")),
    "( stage" = ,
    "+ stage" = inner(2),
    "- stage" = lapply(inner(2), function(x) call("-", x)),
    refuse_nonlinear(term, target)
  )
}

product_coefficients <- function(term, chain, stages, target) {
  operators <- c("*", chain$operators)
  staged <- which(vapply(chain$operands, has_stage, logical(1), stages))
  if (length(staged) > 1 || operators[staged] == "/") refuse_nonlinear(term, target)
  lapply(stage_coefficients(chain$operands[[staged]], stages, target), function(coefficient) {
    factors <- replace(chain$operands, staged, list(coefficient))
    product <- 1
    for (k in seq_along(factors)) {
      divides <- operators[k] == "/"
      product <- if (divides) call("/", product, factors[[k]]) else multiply(product, factors[[k]])
    }
    product
  })
}

refuse_constant <- function(term, stages, target, advice = NULL) {
  stop_input(c(
    "In the formula for {.field {target}}, {.code {deparse1(term)}} does not multiply a stage.",
    i = "The stages are {some_of(stages)}. Each needs a formula of its own; check the
      spelling too.",
    i = advice
  ))
}

refuse_outflow <- function(term, target) {
  stop_input(c(
    "In the formula for {.field {target}}, {.code {deparse1(term)}} is subtracted, and does not
      multiply a stage.",
    i = "Animals that are taken go in the {.arg removals} of a fit or a forecast."
  ))
}

refuse_nonlinear <- function(term, target) {
  stop_input(c(
    "The formula for {.field {target}} is not linear in the stages.",
    x = "{.code {deparse1(term)}} is not a rate times one stage.",
    i = "A projection matrix cannot hold density dependence."
  ))
}

is_zero <- function(expr) is.numeric(expr) && length(expr) == 1 && isTRUE(expr == 0)

multiply <- function(a, b) {
  if (identical(a, 1)) b else if (identical(b, 1)) a else call("*", a, b)
}

formula_names <- function(formulas, what) {
  named <- vapply(formulas, function(f) {
    rlang::is_formula(f, lhs = TRUE) && is.name(f[[2]])
  }, logical(1))
  if (!all(named)) {
    stop_input(c(
      "Each {what} needs a formula with its name on the left, as in {.code name ~ ...}.",
      x = "Number {which(!named)[1]} is {describe(formulas[[which(!named)[1]]])} without one."
    ))
  }
  check_distinct(vapply(formulas, function(f) as.character(f[[2]]), "", USE.NAMES = FALSE), what)
}

# Puts derived rates in an order in which each uses only earlier ones.
order_derived <- function(derived, stages) {
  uses <- lapply(derived, all.vars)
  clash <- names(derived)[names(derived) %in% stages | vapply(derived, has_stage, TRUE, stages)]
  if (length(clash) > 0) {
    stop_input(c(
      "In {.arg where}, {.field {clash}} {?is a stage or uses one/are stages or use them}.",
      i = "The model must be linear in the stages, so derived rates can use rates only."
    ))
  }
  done <- character()
  while (length(done) < length(derived)) {
    waiting <- setdiff(names(derived), done)
    ready <- waiting[vapply(uses[waiting], function(x) !any(x %in% waiting), logical(1))]
    if (length(ready) == 0) {
      stop_input("In {.arg where}, {.field {waiting}} {?is/are} defined in a circle.")
    }
    done <- c(done, ready)
  }
  derived[done]
}
