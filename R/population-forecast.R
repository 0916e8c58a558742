#' Forecast a herd under management scenarios
#'
#' What will happen if the treatment goes on, or stops? And what would have happened without it?
#' `forecast()` runs a fitted population model forward under each scenario, thousands of times. It
#' gives the likely size of the herd, and the chance of what you fear or hope for. If you have no
#' series of data to fit, it runs a stage model with a table of rates.
#'
#' # Scenarios
#' A scenario is a list of what you would do. Give each a name of your own:
#'
#' ```r
#' scenarios = list(
#'   as_now = list(),
#'   stop   = list(wolf_control = 0),
#'   hunt   = list(removals = list(adult = 10))
#' )
#' ```
#'
#' Whatever a scenario does not set goes on as it lately was, and the first lines of the result say
#' how. [forecast-scenarios] has all that a scenario can set. [decisions] has rules that follow the
#' count, objectives, tags and costs.
#'
#' To ask what would have happened, give a past year as `from`. The herd then lives through the same
#' good and bad years as it really did, but under your scenario. What really happened is added as
#' the scenario `"actual"`, and is the baseline. Change is measured from the year `from`. Each
#' year's hunt takes the number that it really took. A much smaller herd would hardly have been
#' hunted so hard, so try `hunt = "shares"` too.
#'
#' # Reading the result
#' Each run is a *path*: one possible future. The size shown is the median of the paths, and its
#' interval holds 95% of them. A chance is the share of paths in which the thing happened.
#'
#' To choose between scenarios, read the *difference* between them, and not whether their intervals
#' overlap. Every scenario is given the same runs of good and bad years, so one may be ahead in
#' nearly every path, though neither's size is at all sure.
#'
#' A forecast assumes that the future is like the past, and that removals add to other deaths. It
#' warns if a scenario goes beyond what the data have seen. It also warns if a model with no density
#' dependence, in which nothing slows growth, has reached twice its largest fitted size (five times
#' `initial`, for a stage model). [predation-validation] says how well it did on real herds.
#'
#' # How a path is made
#' Each path starts from one [draw][predation-glossary] of the parameters and of the last year's
#' numbers, and so carries what the fit is unsure of. Each year then gets a new year effect, and
#' demographic chance as in [population-equations]:
#' \deqn{N_{t+1} \sim \mathrm{lognormal}(\textrm{mean } A_t N_t) - H_{t+1},}
#' where \eqn{A_t} is the life cycle with that year's rates, and \eqn{H} is the removals, which take
#' no more animals than there are.
#'
#' A stage that expects under 40 animals is counted in whole ones, with Poisson births and binomial
#' survival, so that a herd can die out. Each stage's luck is drawn separately. That overstates
#' chance in a small herd whose survivors may either stay in a stage or move on to the next.
#'
#' For a stage model, each path draws the error of each mean rate once, and then its good and bad
#' years; see [vital_rates()]. Means with no `se`, and `initial`, are taken as known.
#'
#' @param object A result of [fit_population()], or a model from [stage_model()].
#' @param years Integer. The years to run beyond the data. By default 10; or with `from`, 0.
#' @param scenarios A named list of scenarios; see [forecast-scenarios].
#' @param management A data frame of actions by year: one more scenario, named `"management"`.
#' @param from Integer. A year of the data from which the scenarios apply, to ask what would have
#'   happened.
#' @param threshold,target Numeric, in animals. A `threshold` is a size that the herd should never
#'   fall under, and a `target` is one that it should reach. Give one number, or one for each herd;
#'   or numbers and ranges named for stages or quantities, as in
#'   `list(calf = 75, total = c(500, 700))`. See [decisions].
#' @param where A list of formulas for quantities that rules and objectives may name, as in
#'   `bulls_per_cow ~ bull / cow`. A fit has those of its own `where` already.
#' @param costs Named numbers: the price of a year of treatment, of an animal taken, and so on; see
#'   [decisions].
#' @param success,wounding Numeric, from 0 to 1. The share of tags that are filled, and the animals
#'   wounded and lost for each one brought home. One number for all the prey, or named by hunt or
#'   stage.
#' @param hunt Character. Whether a hunt that no scenario sets takes the same `"numbers"` as in the
#'   data, or the same `"shares"` of each stage.
#' @param environment Character. The covariates, such as snow, that are drawn at random each year;
#'   all others stay as they last were. `character()` is for none, and by default the package
#'   decides.
#' @param term Character. The stage, rate, quantity or outcomes to plot; by default each size.
#' @param baseline Character. The scenario that the others are compared with; by default the first.
#' @param herds Character. The herds to forecast; all by default.
#' @param n Integer. The paths for each scenario.
#' @param rates Rates from [vital_rates()].
#' @param initial Numeric. The number in each stage, or a total to be shared as in the stable stage
#'   distribution.
#' @param start Integer. The year of `initial`.
#' @inheritParams fit_population
#' @param x A forecast.
#' @param what Character. The table wanted:
#'   * `"years"`: each stage, rate and quantity, by year;
#'   * `"scenarios"`: the table that `glance()` gives;
#'   * `"paths"`: the `size` in each `path` and year;
#'   * `"totals"`: the size of all the herds together;
#'   * `"options"` and `"outcomes"`: objectives, harvest and costs, as in [decisions];
#'   * `"assumptions"`: the `text` that says what each scenario does, and the notes;
#'   * `"doubts"`: as in [population-methods], with the codes `not_converged`, `extrapolation`,
#'   `left_out`, `mistaken`, `unlimited_growth`, `prior_only`, `borrowed_hunt`, `unclear_covariate`,
#'   `unequal_errors` and `impossible_rate`.
#'
#'   `plot()` takes `"years"`, `"totals"`, `"options"` or `"outcomes"`.
#' @param ... Not used, except for broom's `conf.int` and `conf.level` in `tidy()`.
#' @return A `predation_forecast`. `tidy()` has any herds, then `scenario`, `year`, `term`,
#'   `estimate` (the median), `conf.low` and `conf.high`. `glance()` has a row for each herd and
#'   scenario, and in a community each `species`:
#'   * `size` in the last `year`, and the mean yearly `growth` factor, each with its limits;
#'   * the chances of ending smaller than at the start (`p.decline`), of dying out (`p.extinct`), of
#'     ever being under the threshold (`p.below`) and of ever reaching the target (`p.target`). For
#'     several named goals, these are that any is under and that all are reached at once, and each
#'     has a column too, such as `p.below.calf`. A target that is a range is judged in the last
#'     year;
#'   * the `difference` in last size from the baseline, its limits, and the chance that it is above
#'     0 (`p.higher`);
#'   * the mean number `removed` a year, wounded ones too, and the chance that a removal could not
#'     be met (`p.short`);
#'   * in a community, the prey `gained` for each predator removed, with its limits.
#'
#'   `plot()` joins the fitted past to a fan for each scenario.
#' @source Schaub, M. & Kéry, M. (2022) *Integrated Population Models*, chapter 10. Academic Press.
#' @seealso [treatment_years()] and [sustainable_harvest()], for what it takes to meet a goal.
#' @example inst/examples/fit.R
#' @examples
#' # What is the chance of falling under 150 animals within 8 years?
#' ahead <- forecast(fit, years = 8, threshold = 150, seed = 1, scenarios = list(
#'   continue = list(wolf_control = 1), stop = list(wolf_control = 0)
#' ))
#' ahead
#' plot(ahead)
#'
#' # Take three cows a year:
#' forecast(fit, scenarios = list(hunt = list(removals = list(adult = 3))), seed = 1)
#'
#' # Had wolf control not begun in 2016:
#' forecast(fit, from = 2016, scenarios = list(untreated = list(wolf_control = 0)), seed = 1)
#'
#' # With no series of data: 300 sheep, and published rates. Control stops 80% of the wolves'
#' # kills, but half of the sheep saved die of something else. The hunt takes 5 old ewes a year.
#' control <- predator_control(dall_sheep, reduce = c(wolf = 0.8), compensation = 0.5)
#' forecast(prugh_2015(), dall_sheep,
#'   initial = 300, n = 1000, seed = 1,
#'   scenarios = list(nothing = list(), control = control, hunt = list(removals = c(old = 5)))
#' )
#' @name forecast-population
#' @concept population viability analysis
#' @concept PVA
#' @concept projection
#' @concept counterfactual
#' @concept extinction risk
#' @export
forecast.predation_population_fit <- function(object, years = NULL, scenarios = list(), from = NULL,
                                              threshold = NULL, target = NULL, baseline = NULL,
                                              herds = NULL, n = 4000, level = 0.95, seed = NULL,
                                              threads = getOption("predation.threads", 2), ...,
                                              management = NULL, hunt = c("numbers", "shares"),
                                              environment = NULL, where = list(), costs = NULL,
                                              success = NULL, wounding = NULL) {
  check_no_dots(...)
  fit <- current_fit(object)
  object <- with_quantities(fit, where)
  hunt <- check_choice(hunt, c("numbers", "shares"))
  if (hunt == "shares" && length(object$spec$removals) == 0) {
    warn_unused("hunt", "this fit has no removals")
  }
  scenarios <- scenario_list(scenarios, management)
  if (!is.null(from)) from <- check_count(from, -1e6, 1e6)
  ahead <- check_count(
    years %||% (10 * is.null(from)), as.integer(is.null(from)), most_forecast_years, "years"
  )
  goals <- list(threshold = threshold, target = target, baseline = baseline)
  asked <- mget(c("years", "scenarios", "from", "herds", "hunt", "environment"))
  accounts <- mget(account_arguments)
  again <- c(list(fit, where = kept_rules(where)), asked, goals, accounts)
  roles <- forecast_roles(object, environment)
  herds <- chosen_herds(object, herds, "herds")
  if (!is.null(from)) {
    if ("actual" %in% names(scenarios)) {
      stop_input("{.val actual} names what happened: rename that scenario.")
    }
    scenarios <- c(list(actual = list()), scenarios)
  }

  settings <- forecast_settings(n, level, seed, threads)
  result <- new_forecast(
    function(k) fit_plan(object, herds[k], ahead, settings, roles, from, hunt == "shares"),
    take_rows(object$keys, herds), scenarios, goals, accounts, settings
  )
  result$again <- list(name = "forecast", arguments = c(again, settings[c("n", "seed")]))
  result$past <- fitted_layers(object, herds, settings$level, streams = FALSE)
  result$species <- object$spec[["species"]]
  result$from <- from
  result$unconverged <- convergence_text(object, herds)
  result$cautions <- fit_cautions(object, if (length(herds) < nrow(object$keys)) herds)
  result$unsized <- unsized_text(object, herds)
  with_forecast_doubts(result, "twice any fitted size", function(x, k) {
    lines <- x$past$lines
    2 * max(lines$estimate[length(herds) == 1 | as.integer(lines$panel) == k])
  })
}

#' @rdname forecast-population
#' @export
forecast.predation_stage_model <- function(object, rates = NULL, initial, years = 10,
                                           scenarios = list(), where = list(), newborn = NULL,
                                           process_sd = 0, start = 0, threshold = NULL,
                                           target = NULL, baseline = NULL, n = 4000, level = 0.95,
                                           seed = NULL, threads = getOption("predation.threads", 2),
                                           ..., management = NULL, costs = NULL, success = NULL,
                                           wounding = NULL) {
  check_no_dots(...)
  check_given(initial, "initial")
  scenarios <- scenario_list(scenarios, management)
  cycle <- cycle_spec(object, where, newborn, process_sd)
  rates <- model_rates(cycle$model, rates)
  years <- check_count(years, max = most_forecast_years)
  settings <- forecast_settings(n, level, seed, threads)
  plan <- model_plan(cycle, rates, initial, years, check_count(start, -1e6, 1e6), settings$seed)
  goals <- list(threshold = threshold, target = target, baseline = baseline)
  accounts <- mget(account_arguments)
  result <- new_forecast(function(k) plan, list2DF(nrow = 1), scenarios, goals, accounts, settings)
  result$again <- list(name = "forecast", arguments = c(
    list(cycle$model, where = kept_formulas(where, cycle)), goals, settings[c("n", "seed")],
    accounts,
    mget(c("rates", "initial", "years", "scenarios", "newborn", "process_sd", "start"))
  ))
  with_forecast_doubts(result, "five times its first size", function(x, k) {
    5 * x$herds[[k]]$sizes[[1]][1, 1]
  })
}

#' @export
forecast.predation_result <- function(object, ...) {
  stop_input(c(
    "Only a stage model, or a population model that has been sampled, has a forecast.",
    i = if (inherits(object, "predation_community_model")) "Give it to {.fn fit_population}."
  ))
}

most_forecast_years <- 1000

account_arguments <- c("costs", "success", "wounding")

forecast_settings <- function(n, level, seed, threads) {
  list(
    n = check_count(n, 2), level = check_level(level), seed = resolve_seed(seed),
    threads = resolve_threads(threads)
  )
}

new_forecast <- function(plan_for, keys, scenarios, goals, accounts, settings) {
  if (length(scenarios) == 0) scenarios <- list(`no change` = list())
  goals$baseline <- check_choice(
    goals$baseline %||% names(scenarios)[1], names(scenarios),
    arg = "baseline"
  )
  first <- plan_for(1)
  goals <- read_goals(goals, keys, first)
  advance <- progress_bar("Forecasting", nrow(keys) * length(scenarios))
  herds <- lapply(seq_len(nrow(keys)), function(k) {
    plan <- with_accounts(if (k == 1) first else plan_for(k), accounts)
    read <- Map(plan_scenario, scenarios, names(scenarios), list(plan))
    plan <- with_outcomes(plan, read)
    plan$objectives <- herd_objectives(goals, k, plan)
    width <- length(c(forecast_terms(plan), plan$outcomes, plan$unit$elements)) +
      nrow(keys) * length(scenarios)
    check_memory(8 * settings$n * length(plan$years) * width, "This forecast", "Use a smaller `n`.")
    runs <- lapply(read, function(scenario) {
      advance()
      run_scenario(plan, scenario, settings)
    })
    read <- Map(with_typical_actions, read, runs)
    groups <- lapply(runs, `[[`, "groups")
    herd <- (if (is_community(plan$spec)) forecast_species else forecast_herd)(plan, read, groups)
    with_options(herd, plan, read, runs)
  })
  goals$by_term <- NULL
  new_result(c(list(keys = keys, herds = herds, level = settings$level), goals), "forecast")
}

forecast_herd <- function(plan, scenarios, runs) {
  part <- function(name) lapply(runs, `[[`, name)
  spec <- plan$spec
  notes <- c(
    unlist(Map(lapse_notes, scenarios, names(scenarios), list(plan))),
    scaled_size_note(lapply(scenarios, as_realised), spec),
    shared_survivors_note(spec, unlist(part("median"))),
    one_stage_note(spec, unlist(part("median"))),
    if (is.null(plan$herd)) c(plan[["notes"]], newborn_note(spec)) else misfit_note(plan)
  )
  doubts <- Map(function(scenario, run, twins) {
    borrowed <- if (any(is_recorded(plan))) borrowed_hunt_doubts(run, runs[[1]], scenario, plan)
    rbind(scenario_doubts(as_realised(scenario), plan), borrowed, twins)
  }, scenarios, runs, twin_rule_doubts(scenarios))
  list(
    years = plan$years, set_years = plan$set_years, size = spec$size, tables = part("table"),
    sizes = part("size"), facts = part("facts"), chances = part("chances"), doubts = doubts,
    regulated = length(regulating_groups(plan$unit, spec)) > 0,
    assumed = vapply(scenarios, assumed_text, "", plan), silent = unname(notes),
    groups = setdiff(spec$sizes, spec$size), note = groups_note(spec), objectives = plan$objectives
  )
}

# A stage model's scenario may be a whole set of rates.
plan_scenario <- function(scenario, name, plan) {
  is_table <- is.data.frame(scenario) && all(c("name", "mean") %in% fold_case(names(scenario)))
  if (!is_table && !inherits(scenario, "predation_result")) {
    return(read_scenario(scenario, name, plan))
  }
  if (!is.null(plan$herd)) {
    stop_input(
      "For a fitted model, scenario {.val {name}} must be a list of covariates, rates or removals."
    )
  }
  rates <- as_vital_rates(scenario, name)
  if (!setequal(rates$table$name, plan$spec$rates)) {
    stop_input(
      "Scenario {.val {name}} must have the same rates as {.arg rates}:
        {some_of(plan$spec$rates, 20)}."
    )
  }
  c(read_scenario(list(), name, plan), list(table = rates))
}

# The stages, and whatever else needs no more data than the life cycle does.
forecast_terms <- function(plan) {
  unit <- plan$unit
  lacking <- setdiff(names(unit$columns), names(driving_columns(unit, plan$spec)))
  lacking <- lacking[!is_removed_column(unit$columns[lacking])]
  Filter(function(term) {
    !any(lacking %in% names_behind(list(as.name(term)), unit$definitions))
  }, model_names(plan$spec))
}

# The rates that the actions set, and what is made from them.
set_terms <- function(terms, actions, plan) {
  Filter(function(term) {
    any(set_rates(actions, plan) %in% names_behind(list(as.name(term)), plan$unit$definitions))
  }, setdiff(terms, c(plan$spec$size, plan$spec$sizes)))
}

# Returns the `groups`: the herd's forecast, or each species'. Also the `outcomes` by year, each
# path's `scores`, the median `start` of each term, and what the `rules` did.
run_scenario <- function(plan, scenario, settings) {
  terms <- forecast_terms(plan)
  years <- plan$years
  paths <- run_with_outcomes(plan, scenario, terms, settings)
  limits <- median_and_interval(paths$values, settings$level, as.vector(settings$threads))
  yearly <- function(terms, first) {
    rows <- first * length(years) + seq_len(length(terms) * length(years))
    new_table(
      year = years, term = rep(terms, each = length(years)), estimate = limits[rows, 1],
      conf.low = limits[rows, 2], conf.high = limits[rows, 3]
    )
  }
  table <- yearly(terms, 0)
  outcomes <- yearly(as.character(names(plan$outcomes)), length(terms))
  outcomes <- dated_outcomes(outcomes, paths, plan)
  start <- setNames(table$estimate, table$term)[table$year == years[1]]
  # What a scenario sets is reported in the year for which it was set.
  actions <- as_realised(with_typical_actions(scenario, paths))$actions
  leading <- table$term %in% set_terms(terms, actions, plan)
  table$year <- table$year + plan$rate_lead * leading

  held <- objectives_held(plan$objectives, paths$later)
  group <- function(size, groups, own) {
    facts <- lapply(paths$facts, function(fact) rowSums(fact[, groups, drop = FALSE]))
    list(
      table = take_rows(table, table$year <= max(years)), size = paths$of(match(size, terms)),
      median = table$estimate[table$term == size], taken = facts$taken,
      chances = term_chances(take_rows(plan$objectives, own), held[own]), facts = c(
        taken = mean(facts$taken), short = mean(facts$short > 0),
        impossible = mean(facts$negative + facts$not_finite > 0)
      )
    )
  }
  groups <- if (is_community(plan$spec)) {
    Map(group, plan$spec$species, seq_along(plan$spec$species), species_goals(plan))
  } else {
    group(plan$spec$size, TRUE, seq_along(held))
  }
  scores <- c(objective_scores(plan$objectives, held), paths$scores)
  list(groups = groups, outcomes = outcomes, scores = scores, start = start, rules = paths$rules)
}

# In the years that are set. An outcome is its mean, so that years add up to the whole.
dated_outcomes <- function(table, paths, plan) {
  table <- take_rows(table, table$year %in% outcome_years(plan))
  table$estimate <- as.double(unlist(paths$means))
  table
}

# `limit(forecast, herd)` is the size past which growth with no density dependence is doubted.
with_forecast_doubts <- function(result, limit_text, limit) {
  result$doubts <- unique(bind_tables(lapply(species_forecasts(result), function(x) {
    growth_doubts(x, limit_text, limit)
  })))
  warn_unconverged(result$unconverged)
  if (nrow(result$doubts) > 0) {
    warn_user(bullets(first_few(unique(result$doubts$text)), "!"), "predation_extrapolation")
  }
  result
}

growth_doubts <- function(result, limit_text, limit) {
  over_scenarios(result, function(herd, name, k) {
    table <- herd$tables[[name]]
    past <- table$year[which(table$term == herd$size & table$estimate > limit(result, k))]
    impossible <- herd$facts[[name]][["impossible"]]
    subject <- result[["subject"]] %||% "herd"
    runaway <- herd$regulated * mean(rowSums(herd$sizes[[name]] > 10 * limit(result, k)) > 0)
    doubts <- rbind(
      herd$doubts[[name]],
      if (!herd$regulated && length(past) > 0) {
        new_doubts("unlimited_growth", year = past[1], term = herd$size, paste0(
          "The ", subject, " grows past ", limit_text,
          ", and the model has no density dependence to slow it."
        ))
      },
      if (runaway > 0.02) {
        new_doubts("unlimited_growth", term = herd$size, paste0(
          "In ", format_chance(runaway), " of paths the ", subject, " runs away, since the data ",
          "leave it open that more animals grow no slower. Upper limits then mean nothing. If ",
          "crowding can only harm, give its effect a prior below 0."
        ))
      },
      # In a community some paths lose their prey, and with it the log of the kills.
      if (impossible > max(2 * runaway, 0.02 * !is.null(result[["species"]]))) {
        new_doubts("impossible_rate", paste(
          "In", format_chance(impossible), "of paths a rate made a negative number of animals, or",
          "had no value, as the log of 0 has none."
        ))
      }
    )
    doubts$text <- sprintf("Scenario \"%s\"%s: %s", name, in_group(result$keys, k), doubts$text)
    doubts[-1]
  })
}
