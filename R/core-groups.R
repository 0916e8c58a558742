# Columns named in formulas and arguments, and the groups that they define.

check_formula <- function(formula, example, two_sided = TRUE) {
  check_given(formula, "formula")
  if (!rlang::is_formula(formula, lhs = if (two_sided) TRUE, scoped = TRUE)) {
    stop_input("{.arg formula} must look like {.code {example}}, not be {describe(formula)}.")
  }
  refuse_idle_lag(check_formula_size(formula), environment(formula))
}

# R's own lag() moves the dates of a time series, and leaves a column as it was.
refuse_idle_lag <- function(expr, env) {
  named <- if (is.call(expr)) all.names(expr)
  called <- sum(named == "lag") > sum(all.vars(expr, unique = FALSE) == "lag")
  idle <- called && !"dplyr" %in% named &&
    ("stats" %in% named || identical(get0("lag", env, "function"), stats::lag))
  if (idle) {
    stop_input(c(
      "In {.code {deparse1(expr)}}, {.fn lag} would move nothing.",
      i = "Put the earlier values in a column of their own. Only the formulas of
        {.fn fit_population} can lag a covariate, a stage or a quantity."
    ))
  }
  expr
}

expression_name <- function(expr) {
  if (is.name(expr)) as.character(expr) else with_plain_numbers(deparse1(expr))
}

evaluate_in <- function(expr, data, env) {
  refuse_idle_lag(expr, env)
  with_user_code(
    eval(expr, data, env), paste0("work out `", deparse1(expr), "`"),
    advice = if (!is.null(data)) columns_text(data)
  )
}

is_column <- function(x) {
  types <- c("logical", "integer", "double", "character")
  length(x) > 0 && is.null(dim(x)) && (typeof(x) %in% types || inherits(x, "POSIXlt"))
}

# One value for each of `n` rows.
column_values <- function(expr, data, env, n = nrow(data)) {
  values <- evaluate_in(expr, data, env)
  if (inherits(values, "POSIXlt")) values <- as.POSIXct(values)
  if (is.array(values) && is.atomic(values) && NCOL(values) == 1) dim(values) <- NULL
  if (!is_column(values) || !length(values) %in% c(1, n %||% length(values))) {
    refuse_values(expr, values, data)
  }
  if (!is.null(n) && length(values) != n) rep(values, n) else values
}

refuse_values <- function(expr, values, data) {
  # A column that is not there may share its name with a function.
  if (is.function(values) && is.name(expr) && !is.null(data)) {
    stop_input(c("There is no column {.field {expression_name(expr)}}.", columns_text(data)))
  }
  stop_input(
    "{.code {expression_name(expr)}} must have one value for each row, not be {describe(values)}."
  )
}

is_given <- function(quo) !rlang::quo_is_missing(quo) && !rlang::quo_is_null(quo)

# An argument that names a column, bare or in quotes, or gives its values. NULL if it was not given.
argument_column <- function(quo, data, n = nrow(data)) {
  if (!is_given(quo)) {
    return(NULL)
  }
  expr <- rlang::quo_get_expr(quo)
  env <- rlang::quo_get_env(quo)
  value <- evaluate_in(expr, data, env)
  if (rlang::is_string(value) && value %in% names(data)) expr <- as.name(value)
  if (!is.null(value)) column_values(expr, data, env, n)
}

formula_terms <- function(expr) {
  terms <- operator_chain(expr, c("+", "*", ":"))$operands
  if (length(terms) > 1) {
    return(unique(do.call(c, lapply(terms, formula_terms))))
  }
  if (is.null(expr) || is.numeric(expr)) list() else list(expr)
}

# Terms that mean more than a column to survival, mgcv or stats, with or without a package's name.
special_terms <- c("strata", "cluster", "tt", "frailty", "pspline", "ridge", "offset")

refuse_specials <- function(expr, specials = special_terms, advice = NULL) {
  called <- setdiff(all.names(expr), all.vars(expr))
  called <- c(called, called_names(expr))
  found <- called[sub("^frailty\\..*", "frailty", called) %in% specials]
  if (length(found) > 0) {
    stop_input(c("This formula takes plain covariates, not {.code {found[1]}}.", i = advice))
  }
}

term_columns <- function(expr, data, env, n = nrow(data)) {
  terms <- formula_terms(expr)
  refuse_specials(expr, setdiff(special_terms, "strata"))
  setNames(lapply(terms, column_values, data, env, n), vapply(terms, expression_name, ""))
}

# Each row's group (`index`) and a table of the groups in sorted order (`keys`). `rows` are the
# user's row numbers, and `reserved` the result's own column names.
find_groups <- function(columns, rows, reserved = character()) {
  refuse_clash(names(columns), reserved)
  index <- rep(1L, length(rows))
  for (name in names(columns)) {
    x <- columns[[name]] <- read_labels(columns[[name]], name, rows)
    if (anyNA(x)) {
      stop_input(c(
        "{.field {name}} is missing in {rows_text(rows[is.na(x)])}.",
        i = "Fill it in, perhaps as \"unknown\", or leave those rows out.",
        i = if (is_text(x) && !is.na(x[1])) ditto_advice
      ))
    }
    doubt_blank_group(x, name, rows)
    code <- sorted_codes(x)
    index <- if (max(index) == 1) code else sorted_codes((index - 1) * max(code) + code)
  }
  count <- max(index)
  first <- if (length(columns) > 0) match(seq_len(count), index)
  list(index = index, keys = list2DF(lapply(columns, function(x) unname(x[first])), nrow = count))
}

refuse_clash <- function(groups, own) {
  clash <- intersect(groups, own)
  if (length(clash) > 0) stop_input("The result has its own column {.field {clash}}: rename yours.")
}

ditto_advice <- "If a blank means the label above, {.code read_field_data(fill = )} fills it in."

# read.csv() gives "" where read_field_data() gives NA.
doubt_blank_group <- function(x, name, rows) {
  labels <- if (is_text(x)) distinct_values(x)$values
  empty <- labels[is_ditto(labels)]
  blank <- if (length(empty) > 0) which(x %in% empty)
  if (length(blank) > 0) {
    doubt_sheet(c(
      "{.field {name}} is {if (all(label_key(empty) == '')) 'blank' else 'a ditto'} in
        {rows_text(rows[blank])}, and that is taken as a group of its own.",
      i = ditto_advice
    ), "predation_blank_group")
  }
}

# Radix sorting ignores the locale, so groups come in the same order everywhere.
sorted_codes <- function(x) {
  x <- if (is.character(x)) as_utf8(x) else as.vector(unclass(x))
  match(x, sort(unique(x), method = "radix"))
}

group_labels <- function(keys, separator = ", ") {
  if (ncol(keys) == 0) {
    return(rep("all", nrow(keys)))
  }
  do.call(paste, c(lapply(unname(keys), function(x) as_utf8(plain_text(x))), sep = separator))
}

# One text for each row, which is the same in any table that has its labels, however spelt.
joining_keys <- function(keys) {
  key <- function(x) {
    years <- year_readings(x)
    replace(label_key(x), years$spans, plain_text(years$year[years$spans]))
  }
  group_labels(list2DF(lapply(keys, by_distinct, key), nrow = nrow(keys)), "\r")
}

# " in lamb, 2001" or nothing, for messages.
in_group <- function(keys, groups) {
  if (ncol(keys) == 0) rep("", length(groups)) else paste0(" in ", group_labels(keys)[groups])
}

with_keys <- function(keys, groups, table) {
  refuse_clash(names(keys), names(table))
  list2DF(c(lapply(keys, `[`, groups), table), nrow = nrow(table))
}

# The groups as a column for say_table(), blank where they repeat; nothing if there are none.
group_column <- function(table, keys) {
  if (ncol(keys) == 0) {
    return(list())
  }
  labels <- group_labels(table[names(keys)])
  repeated <- c(FALSE, labels[-1] == labels[-length(labels)])
  setNames(list(replace(labels, repeated, "")), paste(names(keys), collapse = ", "))
}

# Adds `panel`, for facet_panels().
with_panels <- function(table, keys) {
  table$panel <- in_order(group_labels(table[names(keys)]))
  table
}

facet_panels <- function(keys, ...) if (ncol(keys) > 0) ggplot2::facet_wrap("panel", ...)

# Titles a legend of `panel`, or hides it if there are no groups.
group_legend <- function(keys, aesthetics = c("colour", "fill")) {
  each <- function(value) setNames(rep(list(value), length(aesthetics)), aesthetics)
  list(
    do.call(ggplot2::labs, each(paste(names(keys), collapse = ", "))),
    if (ncol(keys) == 0) do.call(ggplot2::guides, each("none"))
  )
}

# The two sides of the `|` in `y ~ x | group`. `by` is NULL if there is none.
split_at_bar <- function(expr) {
  if (rlang::is_call(expr, "|", n = 2)) {
    list(main = expr[[2]], by = expr[[3]])
  } else {
    list(main = expr)
  }
}

single_term <- function(expr, example) {
  if (length(formula_terms(expr)) != 1) {
    stop_input("{.arg formula} takes one column after the {.code ~}, as in {.code {example}}.")
  }
  expr
}

# The rows in which none of the columns is missing. Says which are left out.
complete_rows <- function(columns) {
  columns <- without_nulls(columns)
  gaps <- lapply(columns, function(x) !stats::complete.cases(x))
  missing <- Reduce(`|`, gaps)
  culprits <- names(columns)[vapply(gaps, any, logical(1))]
  if (all(missing)) stop_input("No row is complete: {.field {culprits}} {?is/are} missing.")
  if (length(culprits) > 0) {
    inform_user("Leaving out {rows_text(which(missing))}: {.or {.field {culprits}}} is missing.")
  }
  which(!missing)
}

# A numeric column that a formula names. It may have gaps.
formula_numbers <- function(expr, data, env, min = -Inf) {
  name <- expression_name(expr)
  values <- numbers_from_text(column_values(expr, data, env), name)
  values <- check_numbers(values, min, missing_ok = TRUE, arg = name)
  huge <- which(abs(values) > 1e100)
  if (length(huge) > 0) stop_input("{.arg {name}} is too large to work with in {rows_text(huge)}.")
  values
}

# Applies a function of text to each distinct value once.
by_distinct <- function(x, f, ...) {
  distinct <- unique(x)
  f(distinct, ...)[match(x, distinct)]
}

varies_within <- function(values, who) {
  !is_column(values) || !identical(unname(values), unname(values[match(who, who)]))
}

cell_sums <- function(x, cell, cells) {
  sums <- matrix(0, cells, NCOL(x))
  sums[sort(unique(cell)), ] <- rowsum(x, cell)
  sums
}

needed_column <- function(quo, data, arg) {
  argument_column(quo, data) %||% stop_input("{.arg {arg}} must name a column.")
}
