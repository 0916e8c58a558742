# What a scenario's rules did: faults, notes, and words for the result.

# What a rule gave, from its `values`: paths by the years that it sets. `alive()` has the same
# shape. Returns a `note`, and `actions` like those of a typical path.
judge_rule <- function(rule, values, years, alive, plan) {
  blank <- !is.finite(values)
  gone <- any(blank) && !isTRUE(rule[["optional"]])
  if (gone) refuse_blank_rule(rule, blank & alive(), years)
  if (any(blank)) values[blank] <- NA
  limits <- column_quantiles(values, c(0.5, 0.05, 0.95))
  remarks <- c(
    rule_remark(gone * mean(blank), "no number, since the animals are gone,", "then does nothing"),
    limit_remarks(rule, values, limits),
    if (is_idle_rule(rule, values)) {
      "the same in every path and year. If it should not, check its units and its spelling"
    }
  )
  list(
    fixed = rule[["fixed"]], actions = typical_actions(rule, limits, years, plan),
    note = sprintf("In \"%s\", the rule for %s gives %s.", rule$scenario, rule$written, remarks)
  )
}

rule_remark <- function(share, what, done) {
  sprintf("%s in %s of years, and %s", what, format_chance(share), done)[share > 0]
}

# How often a rule was held to its limits. If that was the rule, and no exception, it is an error.
limit_remarks <- function(rule, values, quantiles) {
  low <- or_zero(mean(values < rule$limits[1], na.rm = TRUE))
  high <- or_zero(mean(values > rule$limits[2], na.rm = TRUE))
  if (high > 0.5) {
    within_rule(rule = rule, stop_input(c(
      "It mostly gives about {format_signif(stats::median(quantiles[, 1], na.rm = TRUE), 3)}, but
        must give a number{range_text(rule$limits[1], rule$limits[2], FALSE)}.",
      i = if (rule$limits[2] == 1) "For 10%, give 0.1. Numbers of animals go in {.field removals}."
    )))
  }
  ends <- format_signif(rule$limits)
  c(
    rule_remark(low, paste("less than", ends[1]), paste("is then taken as", ends[1])),
    rule_remark(high, paste("more than", ends[2]), paste("is then taken as", ends[2]))
  )
}

is_idle_rule <- function(rule, values) {
  steady <- if (anyNA(values)) all(is.na(values)) else all(values == values[1])
  steady && ncol(values) > 1 && !is_fixed(rule) && is.null(rule[["fixed"]])
}

is_fixed <- function(rule) length(all.vars(rule$expr)) == 0

refuse_blank_rule <- function(rule, faults, years) {
  if (!any(faults)) {
    return()
  }
  within_rule(rule = rule, stop_input(c(
    "It gives no number in {format_chance(mean(rowSums(faults) > 0))} of paths, first for
      {year_label(years[colSums(faults) > 0][1])}.",
    i = "Does {.code {rule$text}} divide by 0, or take the log or the root of a negative number?"
  )))
}

# For the checks that a scenario's numbers get: the median removal, and the furthest setting.
typical_actions <- function(rule, limits, years, plan) {
  years <- years[!is.na(limits[, 1])]
  limits <- pmin(pmax(limits[!is.na(limits[, 1]), , drop = FALSE], rule$limits[1]), rule$limits[2])
  values <- limits[, 1]
  if (rule$action == "set") {
    values <- limits[cbind(seq_along(years), 2 + seq_along(years) %% 2)]
    if (!is.null(rule$levels)) values <- rule$levels[values + 1]
  } else if (rule$action != "share") {
    scope <- formula_scope(list(.value = values), functions = plan$spec$functions)
    values <- evaluate_rate(rule[["through"]] %||% quote(.value), scope)
    # A rule that never takes a whole animal may have been meant as a share.
    if (any(limits[, 3] >= 1)) values <- round(values)
  }
  new_actions(years, rule$action, rule$of, values)
}

with_typical_actions <- function(scenario, run) {
  scenario$typical <- lapply(run$rules, `[[`, "actions")
  scenario
}

# The scenario as if its rules were those actions.
as_realised <- function(scenario) {
  scenario$actions <- bind_actions(c(list(scenario$actions), scenario[["typical"]]))
  scenario
}

# The stages, hunts, covariates and rates that a scenario's rules speak for.
ruled_names <- function(rules, spec) {
  unlist(lapply(Filter(function(rule) rule$action != "release", rules), function(rule) {
    c(rule$of, rule[["stages"]], spec$stages[whole_groups(spec)[spec$group] == rule$of])
  }))
}

# Rules that were written in a `for` loop all get its last value.
twin_rule_doubts <- function(scenarios) {
  doing <- lapply(scenarios, function(x) list(x$actions, x$cost, rule_words(x$rules), x$table))
  firsts <- seq_along(doing)
  for (k in which(duplicated(doing))) {
    firsts[k] <- Position(function(x) identical(x, doing[[k]]), doing)
  }
  Map(function(scenario, first, k) {
    new_doubts("mistaken", herd = NA[first < k && length(scenario$rules) > 0], sprintf(
      "It is the same as \"%s\". If a `for` loop made them, use lapply(), which keeps each value.",
      names(scenarios)[first]
    ))
  }, scenarios, firsts, seq_along(doing))
}

rule_words <- function(rules) {
  unique(vapply(rules, function(rule) {
    kind <- if (identical(rule$entry, "tags")) "tags" else rule$action
    subject <- c(
      set = "%s", take = "the number of %s taken", share = "the share of %s taken",
      release = "the number of %s released", tags = "the number of tags for %s"
    )
    verb <- if (is.null(rule[["fixed"]])) "follows the rule" else "is"
    paste(sprintf(subject[[kind]], rule$written), verb, rule$text)
  }, ""))
}
