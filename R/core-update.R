# update(), for results that keep the call that made them.

# A call from do.call() holds its data, of which a result keeps only what it used.
# The `settings` go in by value, since a loop's variable will have moved on.
with_call <- function(result, call, settings = character(), frame = parent.frame()) {
  holds_data <- function(x) is.list(x) || (is.atomic(x) && length(x) > 1)
  plain <- !is.function(call[[1]]) && !any(vapply(as.list(call), holds_data, logical(1)))
  if (plain && !is.data.frame(result)) {
    call <- as.call(lapply(call, function(x) `attributes<-`(x, NULL)))
    settings <- intersect(settings, names(call))
    call[settings] <- mget(settings, frame)
    result$call <- call
  }
  result
}

#' @export
update.predation_result <- function(object, formula, ...) {
  call <- object[["call"]]
  if (!is.call(call)) {
    stop_input("This result does not keep its call, so run the analysis again with your changes.")
  }
  caller <- parent.frame()
  changes <- rlang::enexprs(...)
  if (!all(nzchar(rlang::names2(changes)))) stop_input("Name each argument that is to change.")
  if (!missing(formula)) {
    check_formula(formula, ". ~ . + mass", two_sided = FALSE)
    changes$formula <- changed_formula(evaluate_in(call$formula, NULL, caller), formula)
  }
  call[names(changes)] <- changes
  with_user_code(eval(call, caller), "run the call again, with the variables as they now are")
}

#' @export
update.predation_aicc <- update.predation_result

# update.formula() would rewrite a `| group`, and add a left side where there was none.
changed_formula <- function(old, new) {
  side <- function(of) do.call(substitute, list(of(new) %||% quote(.), list(. = of(old))))
  right <- side(rlang::f_rhs)
  if ("-" %in% called_names(rlang::f_rhs(new))) {
    right <- stats::update.formula(call("~", rlang::f_rhs(old)), call("~", rlang::f_rhs(new)))[[2]]
  }
  as.call(c(quote(`~`), side(rlang::f_lhs), right))
}
