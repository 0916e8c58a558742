#' How much monitoring is enough?
#'
#' For each of several designs, `plan_monitoring()` simulates the herd's next years many times, and
#' fits the model again to each. It reports the chance of detecting a stated effect, how precise the
#' answer would be, and what precision the extra money buys.
#'
#' # Designs
#' `designs` has a row a design, and any of these columns:
#'
#' | Column | Is |
#' |---|---|
#' | `design` | Its name |
#' | `collars` | The animals on the air all year; those that die are replaced |
#' | `classified`, `classified_every` | The animals classified in a survey, and the years between surveys. For `binomial()` it is the `size`, such as the cows. |
#' | `count_cv`, `count_every` | A count's CV, such as 0.15, and the years between counts |
#' | `cost` | What the design costs over all the years, beyond any `costs` |
#'
#' Those act on all the fit's data of their kind: `count_every` sets the counts of both moose and
#' wolves. To set just one, add `_size`, `_cv` or `_every` to the name of its first column, as in
#' `wolf_count_every`; or name its column of effort, such as `wolf_days`. A 0 stops it. To ask about
#' a kind of data that the herd has not had, give the fit its formula and blank columns. Any
#' monitoring that a design does not mention goes on as in its last three surveys, unless it had
#' already stopped. Surveys are timed so that one falls in the last year. The result says what each
#' design came to. Marked animals and minimum counts are not simulated.
#'
#' # The effect
#' `effect = c(survival = 0.05)` asks: if survival rose by 0.05 from next year on, would we see it?
#' Each simulated study is fitted as if a treatment had begun next year, with the default prior for
#' its effect, and the years of your data as the years before. Among pooled herds, those that are
#' not `treated` are controls.
#'
#' For an effect that the model has already, name it as `tidy(fit)` does, and give its value on that
#' scale: `c("survival:wolf_control" = 0.5)`. The simulated herds then come from the posterior draws
#' nearest to that value. The old data count towards detecting it, as they would in practice.
#'
#' # Method
#' Each study is one [simulation][simulate-population], with the effect put in, and a fit to the old
#' and new data together. An effect is detected if its interval lies wholly on the right side of 0.
#' With \eqn{n} studies, of which a share \eqn{p} detect it, the Monte Carlo error is about
#' \deqn{\sqrt{p (1 - p) / n},}
#' which is 5 points at \eqn{n = 100}. The *margin* is half the interval's width, averaged over the
#' studies; for a size it is a share of the mean size. The *gain* is the share by which that is
#' narrower than under the cheapest design, or with no costs the first. All designs watch the same
#' simulated herds, so they are compared more exactly than each is known.
#'
#' Refits keep 400 draws, after a short warm-up that starts from one full fit for each design. One
#' whose chains disagree (R-hat over 1.1) is fitted again from the start. The result counts those
#' that still fail, and leaves them out. [predation-validation] compares this with a plain loop.
#'
#' The true herd follows the fitted model, and the refit is that same model. Real studies meet
#' biased counts, failed collars and other changes at the same time, so take the chances as the best
#' that a design can do. Where years differ much, more years help and more collars do not.
#'
#' @param fit A result of [fit_population()].
#' @param designs A data frame; see Designs.
#' @param effect Named numbers: a change in each of some rates, in the rate's own units. With
#'   `NULL`, only the precision of the last size is reported.
#' @param years Integer. The years of monitoring.
#' @param costs Named numbers: the price of one of the `collars` for a year, of an animal
#'   `classified`, and of one of the `counts`. A survey of any kind may be priced by its first
#'   column.
#' @param scenario What is done meanwhile, as in [simulate][simulate-population].
#' @param herds Character. The herds that are monitored, each by the whole design: by default all
#'   that are pooled. Of herds that were fitted apart, name one.
#' @param treated Character. Those of the `herds` whose rates change; by default all.
#' @param n Integer. The studies of each design.
#' @param level Numeric, between 0 and 1. The probability of the intervals by which each study is
#'   judged.
#' @inheritParams forecast-population
#' @inheritParams fit_population
#' @param x A result of `plan_monitoring()`.
#' @param what `"designs"`; or `"studies"`, for each study's `truth`, `estimate` and limits.
#' @param ... Not used.
#' @return A `predation_monitoring_plan`. `tidy()` has a row for each `design` and `term`, which is
#'   an effect or a last size. It has the `cost`, the `studies` that could be used, and the share in
#'   which the interval `covered` the truth. Then come `power` (the chance of detecting the effect),
#'   `margin`, `gain`, and `gain.per.cost` (for each extra unit of money), each with its Monte Carlo
#'   error, as in `power.se`. `glance()` has the rows of the first term. `plot()` draws power and
#'   margins against cost.
#' @inherit forecast-population source
#' @example inst/examples/fit.R
#' @examples
#' # Would we see survival fall by 0.1, with 15 collars and a count every third year, or with 60 and
#' # a count every year? A collar costs 1,500 a year, and a count 40,000.
#' designs <- data.frame(design = c("lean", "full"), collars = c(15, 60), count_every = c(3, 1))
#' # Ten studies are quick, but too few to go by:
#' plan_monitoring(fit, designs,
#'   effect = c(survival = -0.1), costs = c(collars = 1500, counts = 40000), n = 10, seed = 1
#' )
#' @concept power analysis
#' @concept sample size
#' @concept study design
#' @export
plan_monitoring <- function(fit, designs, effect = NULL, years = 5, costs = NULL, scenario = list(),
                            herds = NULL, treated = NULL, n = 100, level = 0.95, seed = NULL,
                            threads = getOption("predation.threads", 2), environment = NULL) {
  fit <- current_fit(check_class(fit, "predation_population_fit", "fit_population"))
  check_refittable(fit)
  columns <- design_columns(fit$units[[1]], fit$spec)
  designs <- read_designs(check_table(designs), columns, "designs")
  years <- check_count(years, max = 100)
  settings <- forecast_settings(check_count(n, 2, 1e5), level, seed, threads)
  herds <- chosen_herds(fit, herds, "herds", several = fit$spec$pooled)
  effects <- read_effects(effect, fit, herds)
  treated <- treated_herds(treated, fit, herds, effects)
  # Simulating takes a moment, so only the refits go to a cluster.
  local <- replace(settings, "threads", 1L)
  scenario <- kept_rules(scenario)
  world <- true_worlds(fit, herds, effects, treated, scenario, years, local, environment)

  efforts <- lapply(seq_len(nrow(designs)), function(k) {
    lapply(world$plans, function(plan) {
      planned_efforts(plan, plan$watched, take_rows(designs, k), columns)
    })
  })
  designs$cost <- design_costs(designs, costs, efforts, world$plans)
  sheets <- lapply(efforts, function(own) {
    sheets <- Map(next_sheet, world$plans, world$scenarios, own, list(local))
    user_sheet(Map(with_planned_step, sheets, world$plans, herds %in% treated), fit)
  })
  model <- study_model(fit, herds, world, unrecorded_stages(sheets[[1]]))
  world$notes <- c(world$notes, excess_effort_notes(efforts, designs$design, world$plans))
  studies <- run_studies(model, sheets, efforts, settings)
  studies$design <- designs$design[studies$design]
  warn_unconverged(convergence_text(fit, herds))
  new_monitoring_plan(studies, designs, efforts, world, fit, herds, treated, settings)
}

design_costs <- function(designs, costs, efforts, plans) {
  if (is.null(costs)) {
    return(designs[["cost"]] %||% NA_real_)
  }
  amounts <- lapply(efforts, function(herds) {
    Reduce(`+`, Map(function(own, plan) effort_amounts(own, plan$unit, plan$spec), herds, plans))
  })
  costs <- check_numbers(unlist(costs), 0, 1e15, arg = "costs")
  if (!is_named_among(costs, names(amounts[[1]]))) {
    stop_input("{.arg costs} must name each price once, from {some_of(names(amounts[[1]]), 20)}.")
  }
  (designs[["cost"]] %||% 0) + vapply(amounts, function(x) sum(x[names(costs)] * costs), 0)
}
