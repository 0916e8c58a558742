# Reads the rules of a scenario; population-rule-tape.R compiles them.
#
# A rule is a part of a scenario (see list_parts()) with an `expr`, its `text`, and the user's own
# `functions`. It has the `limits` of what it may give, and the name that it was `written` for. A
# hunt's column goes `through` the fit's formula, and a sum that is no hunt has its `stages`.

# Formulas with the numbers and functions that they name, in place of the frames around them.
kept_rules <- function(x) {
  if (is.list(x) && !is.object(x)) x[] <- lapply(x, kept_rules)
  if (!rlang::is_formula(x)) {
    return(x)
  }
  env <- environment(x) %||% baseenv()
  expr <- check_formula_size(rlang::f_rhs(x))
  values <- lapply(setNames(nm = all.vars(expr)), function(name) or_null(get(name, env)))
  values <- Filter(function(value) is.atomic(value) && length(value) %in% seq_len(500), values)
  functions <- local_functions(rlang::new_function(NULL, NULL, env), expr)
  functions <- self_contained(list(functions = functions, workspace = list()))$functions
  environment(x) <- list2env(c(values, lapply(functions, lean_function, 1)), parent = baseenv())
  x
}

# A list in which each `name ~ rule` has that name, as `name = ~ rule` would.
named_rules <- function(x) {
  if (is.function(x)) {
    stop_input(c(
      "A scenario is a list, and a rule is a formula; neither is a function.",
      i = "For example: {.code list(removals = list(adult ~ 0.1 * adult))}."
    ))
  }
  x <- if (rlang::is_formula(x)) list(x) else as.list(x)
  check_rule_count(x)
  names <- rlang::names2(x)
  ruled <- vapply(x, rlang::is_formula, logical(1), lhs = TRUE) & !names %in% names(schedule_kinds)
  names[ruled] <- vapply(x[ruled], function(rule) expression_name(rule[[2]]), "")
  setNames(x, names)
}

most_rules <- 100

# Those within a list of `removals` or the like count too.
check_rule_count <- function(scenario) {
  entries <- lapply(scenario, function(x) if (is.list(x)) x else list(x))
  count <- sum(unlist(lapply(entries, vapply, rlang::is_formula, logical(1))))
  if (count > most_rules) {
    stop_input(
      "A scenario may have {most_rules} rules, not {format_count(count)}.", "predation_too_large"
    )
  }
}

is_rule <- function(part) !is.null(part[["expr"]])

# Errors within `code` name the scenario and the term.
within_rule <- function(code, rule) {
  tryCatch(code, predation_error = function(error) {
    stop_input(
      c("Scenario {.val {rule$scenario}} cannot follow its rule for {.field {rule$written}}."),
      "predation_bad_rule",
      parent = `[[<-`(error, "call", NULL)
    )
  })
}

# The part, with its formula read. It takes nothing itself, and so replaces the hunt that goes on.
read_rule <- function(part, name, plan) {
  formula <- part$values
  part[c("scenario", "written", "values")] <- list(name, part$of, 0)
  within_rule(rule = part, {
    known <- as.list(environment(formula))
    expr <- with_constants(plain_lags(rlang::f_rhs(formula)), known, plan)
    functions <- Filter(is.function, known)
    check_rule_calls(expr, names(functions))
    expr <- with_single_values(expr, functions, plan)
    if (part$of %in% intersect(plan$spec$rates, all.vars(expr))) {
      stop_input(c(
        "In its own rule, {.field {part$of}} would be last year's, and so never return to normal.",
        i = "For a year in which it is as usual, give {.code NA}, as in
          {.code ifelse({plan$spec$size} < 150, 0.9, NA)}."
      ))
    }
    c(part, list(expr = expr, text = rule_text(expr), functions = functions))
  })
}

rule_text <- function(expr) squish(with_plain_numbers(deparse1(expr, control = NULL)))

# What a rule may see. A year's rates are known once it is over, which for a stage model it is not.
rule_names <- function(plan, among = model_names(plan$spec)) {
  terms <- intersect(forecast_terms(plan), among)
  if (plan$rate_lead == 1) {
    terms <- Filter(function(term) {
      !any(plan$spec$rates %in% names_behind(list(as.name(term)), plan$unit$definitions))
    }, terms)
  }
  own <- settable(plan)
  unique(c(terms, own$covariates, own$removals, plan$spec$by, rule_year(plan)))
}

rule_year <- function(plan) if (is.null(plan$herd)) "year" else plan$spec$time

# Any other name must be one value of the user's workspace, or one for each herd.
with_constants <- function(expr, known, plan) {
  others <- setdiff(all.vars(expr), plan$spec$stages)
  if (length(others) > 0) others <- setdiff(others, rule_names(plan, others))
  values <- lapply(setNames(nm = others), function(name) {
    value <- if (!name %in% c(names(plan$data), model_names(plan$spec))) known[[name]]
    value <- herd_value(value, name, plan)
    if (!is.atomic(value) || length(value) != 1 || is.na(value)) refuse_rule_name(name, value, plan)
    as.vector(value)
  })
  do.call(substitute, list(expr, values))
}

# Several numbers in a rule must be named for the herds.
with_single_values <- function(expr, functions, plan) {
  if (!is.call(expr) || rlang::is_call(expr, "%in%")) {
    return(expr)
  }
  if (rlang::is_call(expr, c("==", "!="), n = 2)) expr <- with_known_label(expr, plan)
  scope <- formula_scope(functions = functions)
  value <- if (length(all.vars(expr)) == 0) or_null(eval(expr, scope))
  if (length(value) <= 1) {
    return(map_operands(expr, with_single_values, functions, plan))
  }
  value <- herd_value(value, rule_text(expr), plan)
  if (length(value) > 1) {
    stop_input(c(
      "{.code {rule_text(expr)}} is {length(value)} values, where a rule takes one.",
      i = "To change it by year, write as in {.code ifelse(year < 2030, 100, 50)}."
    ))
  }
  as.vector(value)
}

# The call with `f` applied to each operand. A long sum is too deep to take two at a time.
map_operands <- function(expr, f, ...) {
  chain <- operator_chain(expr, arithmetic)
  if (length(chain$operators) == 0) {
    return(as.call(c(expr[[1]], lapply(as.list(expr)[-1], f, ...))))
  }
  operands <- lapply(chain$operands, f, ...)
  whole <- operands[[1]]
  for (k in seq_along(chain$operators)) whole <- call(chain$operators[k], whole, operands[[k + 1]])
  whole
}

# A column of text is compared with one of its own labels.
with_known_label <- function(test, plan) {
  label <- which(vapply(test, is.character, logical(1)))
  name <- all.vars(test)
  column <- if (length(name) == 1) plan$unit$data[[name]]
  if (length(label) == 1 && is_text(column)) {
    labels <- if (identical(name, plan$spec$by)) plan$named$labels else unique(plain_text(column))
    test[[label]] <- check_choice(spelt_as(test[[label]], labels), labels, arg = name)
  }
  test
}

refuse_rule_name <- function(name, value, plan) {
  known <- rule_names(plan)
  size <- plan$spec$size # nolint: object_usage_linter. In the message.
  stop_input(c(
    if (!is.null(value)) {
      "{.field {name}} must be one number, not {describe(value)}."
    } else if (name %in% names(plan$data)) {
      "{.field {name}} is a column of past data, and has no values in the years to come."
    } else if (name %in% model_names(plan$spec)) {
      "{.field {name}} is not known when the decision is made, so this would look into the future."
    } else {
      "{.field {name}} is not a stage, a rate, a quantity or a covariate."
    },
    i = if (name %in% names(plan$data)) "For a count, write {.code counted({size}, cv = 0.1)}.",
    i = did_you_mean(name, known),
    i = "A rule may use {some_of(known, 30)}. Define any other quantity in {.arg where}."
  ))
}

check_rule_calls <- function(expr, own) {
  called <- setdiff(sub(".*::", "", all.names(expr)), c(own, all.vars(expr)))
  for (name in intersect(called, c("lead", "before_hunt", "[", "[["))) {
    stop_input(c(
      if (name %in% c("[", "[[")) {
        "A rule takes no index in square brackets, since it must not look into the future."
      } else {
        "{.fn {name}} would look into the future."
      },
      i = "A rule sees last year's numbers, and with {.code lag(x, 1)} those of the year before.",
      i = if (name == "before_hunt") "For a share of this year's animals, use {.field shares}."
    ))
  }
}

# The rule with the `limits` of what it sets, and for a class its `levels`.
checked_rule <- function(rule, plan) {
  rule$limits <- switch(rule$action,
    share = c(0, 1),
    set = c(-Inf, Inf),
    c(0, 1e12)
  )
  scale <- NULL
  if (rule$action == "set" && rule$of %in% plan$spec$rates) {
    prior <- take_rows(plan$spec$prior, plan$spec$prior$name == rule$of)
    rule$limits <- unlist(prior_range(prior), use.names = FALSE)[1:2]
  } else if (rule$action == "set") {
    scale <- column_scale(plan$unit, rule$of)
    seen <- plan$unit$data[[rule$of]]
    if (is_text(seen) || all(seen >= 0) && scale$reference == 0) rule$limits[1] <- 0
  }
  rule$levels <- scale$levels
  rule$optional <- rule$action == "set" && grepl("\\bNA\\b", rule$text)
  rule$expr <- within_rule(rule_number(rule$expr, scale, rule), rule)
  rule
}

test_operators <- c("<", ">", "<=", ">=", "==", "!=", "&", "|", "&&", "||", "!")

# A rule as a number. Yes is a switch's other value, and a class is its place from 0.
rule_number <- function(expr, scale, rule) {
  if (rlang::is_call(expr, c("(", "{", "ifelse", "if"))) {
    if (rlang::is_call(expr, "ifelse")) expr <- or_null(match.call(ifelse, expr)) %||% expr
    results <- if (length(expr) == 2) 2 else seq_along(expr)[-(1:2)]
    if (rlang::is_call(expr, "{")) expr[[1]] <- quote(`(`)
    expr[results] <- lapply(as.list(expr)[results], rule_number, scale, rule)
    return(expr)
  }
  result_number(expr, scale, rule)
}

result_number <- function(expr, scale, rule) {
  if (identical(expr, NA)) {
    if (!rule$optional) stop_input("It gives {.code NA}, and no number. For none, give 0.")
    return(NA_real_)
  }
  if (is.logical(expr) || rlang::is_call(expr, test_operators)) {
    return(switch_number(expr, scale, rule))
  }
  if (is.null(scale$levels) != is.character(expr) || identical(expr, as.name(rule$of))) {
    return(if (is.character(expr)) level_code(expr, scale$levels, rule$written) else expr)
  }
  stop_input(if (is.character(expr)) {
    "It gives the text {.val {expr}}, and no number."
  } else {
    "It must give {.or {.val {scale$levels}}}, in quotes."
  })
}

switch_number <- function(test, scale, rule) {
  if (!is_discrete(scale) || length(scale$levels) > 2) {
    stop_input(c(
      "It gives yes or no, and no number.",
      i = "Say how much in each case, as in {.code ifelse({rule_text(test)}, 0.2, 0)}."
    ))
  }
  values <- if (is.null(scale$levels)) discrete_values(scale) else c(0, 1)
  call("ifelse", test, values[2], values[1])
}

level_code <- function(label, levels, name) {
  match(check_choice(spelt_as(label, levels), levels, arg = name), levels) - 1
}
