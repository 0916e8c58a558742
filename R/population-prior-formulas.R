# Reads `prior`, a table of rates or a list of tables and formulas, into one table. A row has the
# columns of vital_rates(), and its mean and SD settle the rest of its distribution.

prior_table <- function(prior) {
  check_given(prior, "prior")
  if (inherits(prior, "predation_prior")) {
    return(prior)
  }
  listed <- is.list(prior) && !is.object(prior) && length(prior) > 0 && !is_named_values(prior)
  parts <- if (listed) prior else list(prior)
  if (rlang::is_named(parts) && all(c("name", "mean") %in% names(parts))) parts <- list(prior)
  table <- bind_tables(lapply(parts, function(part) {
    if (rlang::is_formula(part)) read_prior(part) else independent_rates(part)
  }))
  check_distinct(table$name, "term of `prior`")
  structure(table, class = c("predation_prior", "data.frame"))
}

independent_rates <- function(rates) {
  if (!is.list(rates) && is.null(names(rates))) {
    stop_input(c(
      "{.arg prior} takes formulas, or rates from {.fn vital_rates}, not {describe(rates)}.",
      i = "For example: {.code list(survival ~ beta(mean = 0.85, sd = 0.1), litter ~ 1)}."
    ))
  }
  rates <- as_vital_rates(with_effect_priors(rates), "prior")
  if (!is.null(rates$correlation) && any(rates$correlation[upper.tri(rates$correlation)] != 0)) {
    stop_input(c(
      "The rates in {.arg prior} must be independent, but these are correlated.",
      i = "Pass {.code tidy(prior)} to use their means and SDs alone."
    ))
  }
  if (!is.null(rates$control)) {
    stop_input("{.arg prior} describes an ordinary year, so it cannot be under a control scenario.")
  }
  rates$table
}

# A table of rates takes a blank distribution for a beta, which would settle an effect's sign.
with_effect_priors <- function(table) {
  column <- function(name) match(name, fold_case(names(table)))
  if (inherits(table, "predation_result") || !is.list(table) || is.na(column("name"))) {
    return(table)
  }
  effect <- grepl("^[^(]*:", plain_text(table[[column("name")]]))
  given <- rep_len(plain_text(as.list(table)[[column("distribution")]] %||% NA), length(effect))
  open <- effect & is_blank(given) & is_blank(as.list(table)[[column("max")]] %||% NA)
  if (any(open)) {
    table[[c(stats::na.omit(names(table)[column("distribution")]), "distribution")[1]]] <-
      replace(given, open, "normal")
  }
  table
}

prior_row <- function(distribution, mean, sd, min = NA_real_, max = NA_real_) {
  new_table(
    name = "", mean = mean, sd = sd, stage = NA_character_, cause = NA_character_,
    distribution = distribution, min = min, max = max
  )
}

stretched_row <- function(mean, sd, min, max) {
  if (min == 0 && max == 1) {
    return(prior_row("beta", mean, sd))
  }
  prior_row("stretched_beta", mean, sd, min, max)
}

# Each way to write a prior, in the order in which they are tried; see match_usage().
prior_forms <- list(
  `normal(mean, sd)` = function(mean, sd) prior_row("normal", mean, sd),
  `lognormal(mean = , sd = )` = function(mean, sd) prior_row("lognormal", mean, sd),
  `lognormal(meanlog, sdlog)` = function(meanlog, sdlog) {
    mean <- exp(meanlog + sdlog^2 / 2)
    prior_row("lognormal", mean, sign(sdlog) * mean * sqrt(expm1(sdlog^2)))
  },
  `beta(mean = , sd = )` = function(mean, sd) prior_row("beta", mean, sd),
  `beta(mean = , sd = , min, max)` = stretched_row,
  `beta(shape1, shape2)` = function(shape1, shape2) {
    size <- if (min(shape1, shape2) > 0) shape1 + shape2 else NA
    prior_row("beta", shape1 / size, sqrt(shape1 * shape2 / (size + 1)) / size)
  },
  `gamma(mean = , sd = )` = function(mean, sd) prior_row("gamma", mean, sd),
  `gamma(shape, rate)` = function(shape, rate) prior_row("gamma", shape / rate, shape^0.5 / rate),
  `exponential(mean = )` = function(mean) prior_row("exponential", mean, mean),
  `exponential(rate)` = function(rate) prior_row("exponential", 1 / rate, 1 / rate),
  `half_normal(sd)` = function(sd) {
    prior_row("half_normal", sd * sqrt(2 / pi), sd * sqrt(1 - 2 / pi))
  },
  `uniform(min, max)` = function(min, max) {
    stretched_row((min + max) / 2, (max - min) / sqrt(12), min, max)
  }
)

read_prior <- function(formula) {
  if (!rlang::is_formula(check_formula_size(formula), lhs = TRUE)) {
    stop_input("{.code {deparse1(formula)}} needs, on its left, the term that it is a prior for.")
  }
  left <- formula[[2]]
  term <- if (is.character(left)) left else gsub("`", "", expression_name(left))
  if (term == "lambda") stop_input("{.val lambda} names the result: rename that rate.")
  row <- prior_distribution(formula[[3]], term, environment(formula) %||% baseenv())
  row$name <- term
  if (!is_possible_prior(row)) {
    stop_input(c(
      "{.code {deparse1(formula)}} is impossible.",
      i = "An SD, shape or rate must be above 0, `min` under `max`, and a mean inside the range. A
        beta lies between 0 and 1, so give 0.85 for 85%."
    ))
  }
  check_supports(row)
  if (row$sd == 0) row$distribution <- "constant"
  row
}

is_possible_prior <- function(row) {
  range <- prior_range(row)
  is.finite(row$sd) && row$sd >= 0 && !outside(row$mean, range$low, range$high, open = row$sd > 0)
}

prior_distribution <- function(expr, term, env) {
  number <- function(expr, name) {
    check_number(evaluate_in(expr, NULL, env), -1e100, 1e100, arg = paste0(term, ": ", name))
  }
  usages <- names(prior_forms)
  candidates <- usages[sub("\\(.*", "", usages) == if (is.call(expr)) function_name(expr) else ""]
  if (length(candidates) == 0) {
    return(fixed_prior(expr, term, env))
  }
  for (usage in candidates) {
    arguments <- match_usage(expr, usage)
    if (!is.null(arguments)) {
      row <- do.call(prior_forms[[usage]], Map(number, arguments, names(arguments)))
      doubt_unnamed(expr, term, usage, row)
      return(row)
    }
  }
  stop_input("{.code {deparse1(expr)}} must be written {.or {.code {candidates}}}.")
}

# dnorm(0, 1) and rbeta(1, 8, 2) are numbers too, but nobody means them to fix a rate.
fixed_prior <- function(expr, term, env) {
  plain <- c(arithmetic, "(", "^", "$", "[", "[[", "exp", "log", "sqrt")
  value <- if (all(called_names(expr) %in% plain)) or_null(eval(expr, env))
  if (!is.numeric(value) || length(value) != 1) {
    stop_input(c(
      "The prior for {.field {term}}, {.code {deparse1(expr)}}, is no distribution or number.",
      i = "Write {.or {.code {names(prior_forms)}}}."
    ))
  }
  prior_row("constant", as.double(value), 0)
}

# Unnamed numbers are read as R's own functions read them, yet may be meant as a mean and an SD, or
# be JAGS's normal(0, 0.001) and gamma(0.001, 0.001), which are vague only for a precision.
doubt_unnamed <- function(expr, term, usage, row) {
  numbers <- unlist(Filter(is.numeric, as.list(expr)[-1]))
  if (length(numbers) != 2 || any(nzchar(names(expr))) || !is_possible_prior(row)) {
    return()
  }
  doubtful <- switch(function_name(expr),
    lognormal = numbers[1] > 0,
    beta = numbers[2] < numbers[1] && numbers[1] < 1,
    gamma = numbers[2] < numbers[1] || numbers[1] <= 0.1,
    normal = numbers[1] == 0 && numbers[2] <= 0.01,
    FALSE
  )
  if (doubtful) {
    doubt_sheet(c(
      "The prior for {.field {term}} was read as {.code {usage}}, with a mean of
        {format_signif(row$mean, 3)} and an SD of {format_signif(row$sd, 3)}.",
      i = "For a mean and an SD, write {.code {function_name(expr)}(mean = {numbers[1]}, sd =
        {numbers[2]})}. Otherwise name the arguments, to confirm.",
      i = if (min(numbers) <= 0.01) "Unlike in JAGS, no prior here is written with a precision."
    ), "predation_unnamed_prior")
  }
}

is_positive <- function(row) {
  row$distribution %in% c("lognormal", "gamma", "exponential", "half_normal")
}

prior_range <- function(row) {
  if (is_beta(row)) beta_range(row) else list(low = if (is_positive(row)) 0 else -Inf, high = Inf)
}
