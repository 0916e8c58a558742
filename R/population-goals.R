#' What does it take to meet the objectives?
#'
#' `treatment_years()` finds the fewest years of a treatment or a cull, and [sustainable_harvest()]
#' the largest yearly harvest, with which a fitted herd meets its objectives at an acceptable risk.
#' With `tune`, each finds the best value of a constant in a [rule][decisions].
#'
#' Each amount \eqn{x} that is tried gets a [forecast][forecast-population] of \eqn{T} years, with
#' the same good and bad years as the others. It meets the goal if
#' \deqn{\Pr(\textrm{any objective is missed} \mid x) \le \textrm{risk}.}
#' A `target` is judged in year \eqn{T}, and a `threshold` in every year. With neither, each path
#' must end no smaller than it began. A harvest also fails in a path where there are not enough
#' animals to take. Treatment starts at once, and then stops for good; since a year's rates show in
#' the next year's count, the last year's rates cannot matter.
#'
#' Every length of treatment up to 20 years is tried. Over longer spans, and for `tune`, evenly
#' spaced values are tried, and the search then closes in on the best, to within a year or three
#' digits. So it can miss a narrow band of good values that lies elsewhere. The answer is no better
#' than the forecast, and harvest is taken to add to all other deaths. Treatments and other hunts go
#' on as in a forecast, and the first lines of the result say how.
#'
#' @param fit,model A result of [fit_population()].
#' @param treatment,otherwise Named lists, each with one value or rule for some covariates, rates or
#'   removals: those of a treated year, and of an untreated one. If `otherwise` is left out, a
#'   covariate with two values takes its other one, and any other covariate or a cull is 0.
#' @param target,threshold Objectives, as in [decisions]: a size at or above which the herd should
#'   end, and one that it should never fall under; or a named list of numbers and ranges, such as
#'   `list(total = c(1500, 2000), bulls_per_cow = 0.25)`.
#' @param reference,prey Older names for `target` and `stages`.
#' @param stages The stages hunted: their names, or named numbers that say how the harvest is split,
#'   such as `c(female = 1, male = 2)` for two males to each female. By default all but the newborn,
#'   in equal numbers. Or a sum of stages from `where`, or one of the fit's hunts by its column,
#'   such as `"antlerless"`: those are shared by the stages' numbers. With several groups of stages,
#'   a plain number is a goal for the group that is hunted.
#' @param years Integer. The years until the goal is judged.
#' @param risk Numeric, between 0 and 1. The largest acceptable chance of missing any objective.
#' @param share Logical. Whether the harvest is a share of each hunted stage, and not a number. The
#'   stage with the greatest weight in `stages` gives that share, and the others less in proportion.
#' @param scenario A scenario that holds meanwhile, such as `list(wolf_control = 1)`.
#' @param tune A list that names one constant of a rule in `scenario` or `treatment`, and gives the
#'   range to search, such as `list(k = c(0, 1))`. Of the values that meet the objectives,
#'   `sustainable_harvest()` takes that with the most harvest. `treatment_years()` takes that with
#'   the least cost; or with no costs, the fewest years of treatment, or predators removed.
#' @param herd Character. The herd, if the fit has several.
#' @param n Integer. The paths for each candidate.
#' @inheritParams fit_population
#' @inheritParams forecast-population
#' @param where A list of formulas for further quantities, as in `bulls_per_cow ~ bull / cow`.
#' @param ... Not used.
#' @return A `predation_requirement`. Its `$answer` is the years, the harvest or the constant; or
#'   `NA` if none meets the goal. `tidy()` has a row for each `amount` tried, with its `risk`,
#'   whether it `meets` the goal, the last `size` with its 95% limits, and the chance that the
#'   animals to take run out (`p.short`). Then come the chance of each objective, and the outcomes,
#'   as in [decisions]. `plot()` draws the risk.
#' @inherit forecast-population source
#' @example inst/examples/fit.R
#' @examples
#' # How many years of control, and how large a hunt of cows, would end with 200 animals?
#' treatment_years(fit, list(wolf_control = 1), target = 200, n = 1000, seed = 1)
#' sustainable_harvest(fit, stages = "adult", target = 200, n = 1000, seed = 1)
#'
#' # How low may the count fall before control is needed, to keep 80 animals? Try triggers
#' # from 50 to 250, for a count that is good to about 10%.
#' treatment_years(fit, list(wolf_control ~ counted(total, cv = 0.1) < trigger),
#'   tune = list(trigger = c(50, 250)), threshold = 80, n = 500, seed = 1
#' )
#' @name treatment_years
#' @concept sustained yield
#' @concept quota
#' @concept recovery target
NULL

new_goal <- function(fit, herd, goals, years, risk, settings, environment, accounts) {
  index <- chosen_herds(fit, herd, "herd", several = FALSE)
  years <- check_count(years, max = most_forecast_years)
  check_memory(64 * settings$n * years, "This search", "Use a smaller `n`.")
  plan <- fit_plan(fit, index, years, settings, forecast_roles(fit, environment))
  keys <- take_rows(fit$keys, index)
  list(
    plan = with_accounts(plan, accounts), goals = read_goals(goals, keys, plan, any_size = TRUE),
    settings = settings, risk = check_number(risk, 0, 1, open = TRUE), needed = FALSE,
    herd = in_group(keys, 1), unconverged = convergence_text(fit, index),
    note = c(groups_note(fit$spec), misfit_note(plan), kill_doubt_texts(plan$unit)),
    cautions = fit_cautions(fit, index), unsized = unsized_text(fit, index)
  )
}

# Adds the outcomes that these scenarios have, and the objectives. If one term alone is `named`, the
# search reports that as the size.
with_goal_outcomes <- function(goal, scenarios) {
  plan <- with_outcomes(goal$plan, scenarios)
  plan$objectives <- herd_objectives(goal$goals, 1, plan, "ends")
  term <- unique(plan$objectives$term)
  goal$named <- length(term) == 1 && all(plan$objectives$named) && term %in% forecast_terms(plan)
  if (goal$named) plan$spec$size <- term
  replace(goal, "plan", list(plan))
}

run_candidate <- function(goal, scenario, others = NULL) {
  plan <- goal$plan
  terms <- unique(c(plan$spec$size, intersect(plan$objectives$term, forecast_terms(plan)), others))
  paths <- run_with_outcomes(plan, scenario, terms, goal$settings, goal$needed)
  c(paths, list(start = setNames(vapply(seq_along(terms), function(k) {
    column_quantiles(paths$of(k, 1), 0.5)[1]
  }, 0), terms)))
}

goal_table <- function(goal, amounts, scenario) {
  advance <- progress_bar("Searching", length(amounts))
  objectives <- goal$plan$objectives
  with_limits <- function(name, centre, values) {
    columns <- as.list(c(centre, central_interval(values, 0.95)))
    setNames(columns, paste0(name, c("", ".low", ".high")))
  }
  bind_tables(lapply(amounts, function(amount) {
    advance()
    paths <- run_candidate(goal, scenario(amount))
    last <- paths$of(1, length(goal$plan$years))[, 1]
    met <- objective_scores(objectives, objectives_held(objectives, paths$later))
    all_met <- met[["p.all"]] %||% (last >= paths$of(1, 1)[, 1])
    short <- rowSums(paths$facts$short) > 0
    risk <- mean(!all_met | short)
    outcomes <- Map(with_limits, names(paths$scores), lapply(paths$scores, mean), paths$scores)
    new_table(
      amount = amount, risk = risk, meets = risk <= goal$risk,
      !!!with_limits("size", column_quantiles(last, 0.5), last), p.short = mean(short),
      !!!lapply(met[objective_terms(objectives)], mean), !!!do.call(c, unname(outcomes))
    )
  }))
}

even_steps <- function(low, high, count) unique(round(seq(low, high, length.out = count)))

# The largest whole number up to `most` that `meets()` the goal, which larger ones do less well.
largest_meeting <- function(meets, most) {
  if (!meets(0)) {
    return(NA_real_)
  }
  low <- 0
  high <- most + 1
  while (high - low > 1) {
    middle <- (low + high) %/% 2
    if (meets(middle)) low <- middle else high <- middle
  }
  low
}

# `try(amounts)` gives a row for each. The best row meets the goal with the most `gain(table)`, or
# else has the least risk. The steps beside it, and those across which the goal is lost, are halved
# until `rounded()` allows nothing between. Returns that row with those of the `grid`, and its
# amount as `best` if it meets the goal.
refined_search <- function(try, grid, gain, rounded = floor) {
  table <- try(grid)
  repeat {
    row <- c(which.max(ifelse(table$meets, gain(table), NA)), which.min(table$risk))[1]
    # A plateau of risk, as where a rule takes nothing, may end in a dip.
    level <- if (table$meets[row]) 1 else rle(table$risk[row:nrow(table)])$lengths[1]
    tied <- c(row, row + level - 1)
    steps <- intersect(c(tied - 1, tied, which(diff(table$meets) != 0)), seq_len(nrow(table) - 1))
    between <- setdiff(rounded((table$amount[steps] + table$amount[steps + 1]) / 2), table$amount)
    if (length(between) == 0) break
    table <- rbind(table, try(between))
    table <- take_rows(table, order(table$amount))
  }
  best <- if (table$meets[row]) table$amount[row] else table$amount[NA_integer_]
  structure(take_rows(table, table$amount %in% c(grid, table$amount[row])), best = best)
}

# The answer of a refined_search(); or if it has none, the amount with the least risk.
nearest_amount <- function(table) {
  best <- attr(table, "best")
  if (is.na(best)) table$amount[which.min(table$risk)] else best
}

# What a forecast of the answer would say of the other species.
species_notes <- function(plan, scenario, run) {
  sizes <- lapply(setNames(nm = plan$spec$species), run$later)
  gone <- vapply(sizes, function(x) mean(x[, ncol(x)] <= 0.5), 0)
  realised <- list(`the answer` = as_realised(with_typical_actions(scenario, run)))
  medians <- lapply(sizes, function(x) list(median = column_quantiles(x, 0.5)))
  c(
    sprintf(
      "With that answer, %s die out with a chance of %s. If that matters, give them a threshold.",
      names(gone), format_chance(gone)
    )[gone > 0.1 & !names(gone) %in% plan$objectives$term],
    response_form_notes(plan, realised), cull_notes(plan, realised, list(medians))
  )
}

# The `scenario` is checked against the data. What its rules did is noted for the one `chosen`.
new_requirement <- function(goal, table, answer, kind, words, scenario, chosen = scenario) {
  plan <- goal$plan
  run <- run_candidate(goal, chosen, plan$spec[["species"]])
  typical <- Filter(function(rule) is.null(rule[["fixed"]]), run$rules)
  found <- scenario_doubts(as_realised(with_typical_actions(scenario, list(rules = typical))), plan)
  doubts <- unique(found$text)
  baseless <- unique(found$text[found$code == "prior_only"])
  warn_unconverged(goal$unconverged)
  if (length(doubts) > 0) warn_user(bullets(doubts, "!"), "predation_extrapolation")
  notes <- c(
    setdiff(doubts, baseless), goal$note, unlist(lapply(run$rules, `[[`, "note")),
    objective_notes(plan$objectives, run$start, plan$spec), account_notes(plan, list(chosen)),
    if (is_community(plan$spec)) species_notes(plan, chosen, run)
  )
  objectives <- plan$objectives
  plain <- nrow(objectives) == 1 && objectives$kind == "ends" && objectives$high == Inf &&
    objectives$term %in% additive_terms(plan$spec)
  attr(table, "best") <- NULL
  new_result(list(
    answer = answer, table = table, kind = kind, words = words, risk = goal$risk,
    size = if (plain) objectives$low, objectives = if (!plain && nrow(objectives) > 0) objectives,
    size_name = plan$spec$size, year = max(plan$years), unconverged = goal$unconverged,
    notes = unique(notes), assumed = paste(c(goal$assumed, plan$accounts$words), collapse = "; "),
    herd = goal$herd, cautions = c(goal$cautions, baseless), unsized = goal$unsized,
    species = is_community(plan$spec), weights = goal$weights, aim = goal[["aim"]],
    counts = outcome_counts(plan$outcomes)
  ), "requirement")
}
