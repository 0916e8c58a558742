# The formulas that put covariates, year effects and herd effects on a rate.

# Returns the `variables`, each fixed term as the names of those that it multiplies, the `years` as
# they were written (see population-years.R), and the terms that vary by `herd`, where "1" is the
# rate itself.
read_effect <- function(formula, table) {
  refuse_specials(formula[[3]], setdiff(special_terms, "offset"))
  effect <- c(fixed_terms(formula[[3]], formula), list(years = list(), herd = character()))
  for (bar in effect$bars) {
    inside <- if (is_bar(bar)) fixed_terms(bar[[2]], formula, intercept_needed = FALSE)
    if (is_bar(bar) && identical(expression_name(bar[[3]]), table$by)) {
      effect$herd <- union(effect$herd, c(if (inside$intercept) "1", names(inside$terms)))
      effect$terms[names(inside$terms)] <- inside$terms
      effect$variables[names(inside$variables)] <- inside$variables
    } else {
      effect$years <- with_year_term(effect$years, bar, table, plain = length(inside$terms) == 0)
    }
  }
  effect[c("variables", "terms", "years", "herd")]
}

is_bar <- function(expr) rlang::is_call(expr, c("|", "||"))

is_varying_term <- function(expr) is_bar(expr) || rlang::is_call(expr, c("ar1", "free"))

fixed_terms <- function(right, formula, intercept_needed = TRUE) {
  terms <- with_user_code(
    stats::terms(rlang::new_formula(NULL, right, baseenv())),
    paste0("read `", deparse1(formula), "`")
  )
  intercept <- attr(terms, "intercept") == 1
  if ((intercept_needed && !intercept) || !is.null(attr(terms, "offset"))) {
    stop_input(
      "Effects add to the rate in {.arg prior}, so {.code {deparse1(formula)}} can neither drop the
        intercept nor have an offset."
    )
  }
  variables <- as.list(attr(terms, "variables"))[-1]
  names(variables) <- vapply(variables, expression_name, "")
  bars <- vapply(variables, is_varying_term, logical(1))
  members <- lapply(seq_along(attr(terms, "term.labels")), function(k) {
    names(variables)[attr(terms, "factors")[, k] > 0]
  })
  for (names in Filter(function(names) length(names) > 1 && any(bars[names]), members)) {
    stop_input("In {.code {deparse1(formula)}}, {.code {names[bars[names]]}} must stand alone.")
  }
  members <- Filter(function(names) !any(bars[names]), members)
  names(members) <- vapply(members, paste, "", collapse = ":")
  list(
    variables = variables[unique(unlist(members))], terms = members, bars = variables[bars],
    intercept = intercept
  )
}

# The two values, baseline first, of each covariate or column that has only two. All the herds
# decide, so that one which is fitted apart has the same baseline as the rest.
find_switches <- function(table, covariates, spec) {
  data <- table$data
  known <- Filter(function(expr) !any(all.vars(expr) %in% model_names(spec)), covariates)
  columns <- lapply(
    known, function(expr) or_null(column_values(expr, data, data_scope(data, spec)))
  )
  columns <- c(columns, data[setdiff(names(data), c(names(columns), table$time, table$by))])
  in_time <- order(data[[table$time]])
  without_nulls(lapply(columns, function(x) {
    if (is_column(x)) switch_values(x[in_time], table$herd[in_time])
  }))
}

off_labels <- c("0", "no", "n", "none", "false", "off", "absent", "untreated")
on_labels <- c("yes", "y", "true", "on", "present", "treated", "treatment", "after", "post")

# The baseline is what says that nothing was done; or else what most herds began with. Levels that
# the user put in order keep it, as do labels that never change within a herd.
switch_values <- function(x, herd) {
  values <- sort(unique(x), method = "radix")
  if (length(values) != 2 || is.logical(x)) {
    return(NULL)
  }
  herd <- herd[!is.na(x)]
  x <- x[!is.na(x)]
  labels <- label_key(plain_text(values))
  off <- labels %in% off_labels | rev(labels %in% on_labels)
  # Levels in the order of the alphabet are R's doing; but numbers were made a factor on purpose.
  chosen <- is.factor(x) && (is.unsorted(sorted_codes(labels)) || all(grepl("^[0-9.]+$", labels)))
  changes <- anyDuplicated(unique(new_table(herd = herd, x = x))$herd) > 0
  began <- tabulate(match(x[!duplicated(herd)], values), 2)
  first <- if (chosen) 1 else if (sum(off) == 1) which(off) else which.max(began * changes)
  values <- values[c(first, 3 - first)]
  if (is_text(values)) as.character(values) else as.double(values)
}

# An ordinary year has the herd's own predators, even if some years had none.
column_scale <- function(unit, name, herd = typical_herd(unit)) {
  if (name %in% unit[["predator_columns"]]) {
    own <- unit$data[[name]][unit$rows$herd == herd]
    usual <- if (any(own > 0)) mean(own[own > 0]) else 0
    return(list(reference = usual, step = if (usual > 0) usual / 10 else 1))
  }
  covariate_scale(unit$data[[name]], unit$switches[[name]])
}

# What an ordinary year has of a covariate (`reference`), and a change worth reporting (`step`). 0
# is ordinary if the data come to it; otherwise the mean is, since 0 would be an extrapolation. A
# switch has its `pair` of values.
covariate_scale <- function(values, pair = NULL) {
  if (is_text(values)) {
    codes <- sorted_codes(values)
    levels <- as.character(values[match(seq_len(max(codes)), codes)])
    return(list(levels = if (is.character(pair)) pair else levels))
  }
  if (is.numeric(pair)) {
    return(list(reference = pair[1], step = abs(diff(pair)), binary = TRUE, pair = pair))
  }
  if (all(values %in% 0:1)) {
    return(list(reference = 0, step = 1, binary = TRUE))
  }
  spread <- if (length(values) > 1) stats::sd(values) else 0
  list(
    reference = if (min(values) <= 0 && max(values) >= 0) 0 else mean(values),
    step = if (spread > 0) spread else 1
  )
}

# The value of a discrete column with nothing done. Among several labels the baseline may be just
# the first in the alphabet, so it is one that says so, or else the one that came first.
untreated_value <- function(unit, name) {
  values <- discrete_values(column_scale(unit, name))
  if (length(values) <= 2) {
    return(values[1])
  }
  off <- values[label_key(values) %in% off_labels]
  c(off, as.character(unit$data[[name]][which.min(unit$rows$year)]))[1]
}

# The values of a discrete covariate, baseline first.
discrete_values <- function(scale) scale$levels %||% scale$pair %||% c(0, 1)

effect_variables <- function(spec) do.call(c, lapply(unname(spec$effects), `[[`, "variables"))

# Each covariate's `expression` and scale. One that the model itself supplies is `dynamic`.
read_covariates <- function(unit, spec) {
  variables <- effect_variables(spec)
  lapply(setNames(nm = unique(names(variables))), function(name) {
    expr <- variables[[name]]
    if (any(all.vars(expr) %in% model_names(spec))) {
      return(
        without_nulls(list(expression = expr, dynamic = TRUE, usual = usual_kills(expr, spec)))
      )
    }
    expr <- frozen(expr, unit$data, data_scope(unit$data, spec))
    values <- column_values(expr, unit$data, data_scope(unit$data, spec))
    if (!is_text(values)) values <- data_numbers(expr, unit$data, spec)
    refuse_years(
      unit, if (is.numeric(values)) !is.finite(values) else is_blank(as.character(values)),
      "The covariate {.field {name}} is blank or not finite.",
      if ("log" %in% all.names(expr)) "There is no log of 0: try {.fn log1p} or {.fn sqrt}."
    )
    if (is.numeric(values)) refuse_years(unit, abs(values) > 1e100, "{.field {name}} is too large.")
    varies <- length(unique(values)) > 1
    scale <- covariate_scale(values, unit$switches[[name]])
    c(list(expression = expr, dynamic = FALSE, varies = varies), scale)
  })
}

# A covariate as the columns of a design: their `label`, `expression` and `step`. A dynamic one is
# measured from a column of usual values, which are known only later.
covariate_columns <- function(name, covariate) {
  expr <- covariate$expression
  if (covariate$dynamic) {
    centred <- call("-", expr, covariate[["usual"]] %||% as.name(usual_column(name)))
    return(list(list(label = name, expression = centred, step = 1, dynamic = name)))
  }
  if (is.null(covariate$levels)) {
    centred <- if (covariate$reference == 0) expr else call("-", expr, covariate$reference)
    return(list(list(label = name, expression = centred, step = covariate$step)))
  }
  # A factor with one level keeps a column of zeros, and so is reported as never varying.
  lapply(if (length(covariate$levels) > 1) covariate$levels[-1] else "", function(level) {
    is_level <- call("==", call("as.character", expr), level)
    list(label = paste0(name, level), expression = is_level, step = 1)
  })
}

usual_column <- function(name) paste0(".usual ", name)

# A rate's coefficients, each with the `term` of the formula that it belongs to.
effect_columns <- function(effect, covariates) {
  columns <- Map(covariate_columns, names(covariates), covariates)
  do.call(c, lapply(names(effect$terms), function(term) {
    products <- Reduce(crossed_columns, columns[effect$terms[[term]]])
    lapply(products, c, list(term = term))
  }))
}

crossed_columns <- function(left, right) {
  do.call(c, lapply(right, function(b) {
    lapply(left, function(a) {
      list(
        label = paste0(a$label, ":", b$label), expression = call("*", a$expression, b$expression),
        step = a$step * b$step, dynamic = c(a$dynamic, b$dynamic)
      )
    })
  }))
}

# The values of a rate's coefficients' columns, without those that the model itself supplies.
effect_design <- function(coefficients, data, spec) {
  known <- Filter(function(column) is.null(column$dynamic), coefficients)
  expressions <- setNames(
    lapply(as.list(known), `[[`, "expression"), vapply(known, `[[`, "", "label")
  )
  structure(t(column_matrix(expressions, data, spec)), uses = lapply(expressions, all.vars))
}
