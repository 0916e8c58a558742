# Reads and checks the columns of a response fit.

response_inputs <- function(formula, data, columns, types) {
  env <- environment(formula)
  terms <- response_terms(formula, types)
  read <- function(exprs, min) {
    setNames(lapply(exprs, formula_numbers, data, env, min), vapply(exprs, expression_name, ""))
  }
  sides <- list(y = read(terms$y, -Inf), x = read(terms$x, 0))
  extras <- without_nulls(lapply(lapply(columns, argument_column, data), as_days))
  pack <- pack_labels(extras$pack)
  if (!is.null(extras$predators) && !any(uses_predators(types))) {
    inform_user(
      "{.arg predators} is not used: a {.val {types}} response depends on the prey alone."
    )
    extras$predators <- NULL
  }
  extras$pack <- NULL
  for (arg in names(extras)) {
    values <- numbers_from_text(extras[[arg]], arg)
    extras[[arg]] <- check_numbers(values, 0, 1e100, open = TRUE, missing_ok = TRUE, arg = arg)
    terms[[arg]] <- column_term(columns[[arg]], data, arg)
  }
  if (any(uses_predators(types)) && is.null(extras$predators)) {
    stop_input("{.val {types[uses_predators(types)]}} need{?s/} the column of {.arg predators}.")
  }
  Map(doubt_blanks, sides$y, names(sides$y), list(!is.na(extras$effort %||% NA)))
  ones <- rep(1, nrow(data))
  rows <- complete_rows(c(sides$y, sides$x, extras, list(pack = pack)))
  list(terms = terms, rows = rows, values = list(
    pack = pack, y = do.call(cbind, sides$y), x = do.call(cbind, sides$x),
    predators = unname(extras$predators %||% ones), effort = unname(extras$effort %||% ones)
  ))
}

response_terms <- function(formula, types) {
  left <- formula[[2]]
  y <- if (rlang::is_call(left, "cbind")) unname(as.list(left)[-1]) else list(left)
  x <- formula_terms(split_at_bar(formula[[3]])$main)
  classes <- length(x)
  if (classes != length(y) || classes > 10 || any(is_multi_class(types) != (classes > 1))) {
    stop_input(c(
      "The formula does not suit the {.arg type}.",
      i = "Most types take {.code kill_rate ~ prey}. {.val selective} and {.val multi_prey} take 2
        to 10 classes, as in {.code cbind(elk_kills, bison_kills) ~ elk + bison}."
    ))
  }
  list(y = y, x = x)
}

# How to find an argument's column again in new data. Values from outside go by the argument's name.
column_term <- function(quo, data, name) {
  expr <- rlang::quo_get_expr(quo)
  if (rlang::is_string(expr) && nzchar(expr)) expr <- as.name(expr)
  if (length(all.vars(expr)) > 0 && all(all.vars(expr) %in% names(data))) expr else as.name(name)
}

check_observations <- function(inputs, types, errors) {
  x <- inputs$values$x
  y <- inputs$values$y
  refuse <- function(bad, problem) {
    rows <- intersect(which(rowSums(bad) > 0), inputs$rows)
    if (length(rows) > 0) stop_input(c("{problem}", x = "See {rows_text(rows)}."))
  }
  refuse(errors == "lognormal" & y <= 0, "Lognormal errors need a response above 0.")
  refuse(
    !errors %in% c("normal", "lognormal") & (y < 0 | y != round(y)),
    "These errors need whole counts. Put the kills on the left, and the predator-days in `effort`."
  )
  refuse(
    errors %in% trial_errors & (y > x | x != round(x)),
    "Binomial errors need whole numbers of prey, with no more eaten than offered."
  )
  refuse("growth_log" %in% types & x == 0, "A kill rate of 0 has no logarithm.")
}
