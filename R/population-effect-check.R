#' Does the effect hold up?
#'
#' A herd that did better after a treatment might have done better anyway. This fits the model again
#' under each rival explanation, and says whether the effect on growth remains.
#'
#' # Rivals
#' A *rival* is another explanation for the change. Each is added in turn to the rates on which the
#' treatment acts, and the model is fitted again. If the rival can explain the change, the effect
#' shrinks or becomes unsure. The last column is in the terms of [population-equations].
#'
#' | `rival` | Asks | Adds to \eqn{g(\theta_t)} |
#' |---|---|---|
#' | `"none"` | | Nothing: this is the fit itself |
#' | `"trend"` | Were things getting better already? | \eqn{b\,t}; for pooled herds, each herd's own |
#' | `"runs"` | Was it a run of good years? | `ar1(year)`, whose correlation has the prior `beta(mean = 0.6, sd = 0.2)` |
#' | `"density"` | Did fewer animals simply do better? | \eqn{b \log N_t} |
#'
#' A rival that the fit already has is not fitted again.
#'
#' # Sham starts
#' With six or more years before a treatment, the model is also fitted to those years alone, as if
#' the treatment had begun one third and two thirds of the way through them. Nothing began then, so
#' any "effect" there shows how much the herd can change by itself. Among pooled herds, each treated
#' herd's start is moved by the same number of years, and untreated herds keep all their years.
#'
#' # The verdict
#' An effect **holds** if, at the default `level`:
#' * its 95% interval in the fit lies wholly above 0, or wholly below;
#' * under every rival, the chance that it goes that way is still 95% or more; and
#' * no sham start shows an effect as large, with an interval that excludes 0.
#'
#' One that does not hold may still be real: these data just cannot tell it from the rival. That is
#' common for one herd, and untreated herds in the same years are the cure. One that holds may still
#' be due to something else that began at the same time.
#'
#' Herds are often treated because they have just fallen. Bad years tend to end by themselves, so
#' such a treatment gets credit that it has not earned, and no refit rules that out. A fall of 20%
#' or more within the five years before a start is therefore named. [predation-validation] says how
#' often a useless treatment holds, and how often a useful one does.
#'
#' Each refit keeps 2,000 draws, and has converged if the effect has. With
#' `threads = "future"`, the refits run side by side.
#'
#' @param fit A result of [fit_population()], with a covariate that changes over the years.
#' @param level Numeric, between 0 and 1. The probability of the intervals. That given to
#'   `check_effect()` decides what holds.
#' @param seed Integer. By default the fit's own, so that a check always gives the same answer.
#' @inheritParams life_stage_simulation
#' @param x A result of `check_effect()`.
#' @param what Character. `"rivals"`, or the `"shams"`.
#' @param ... Not used, except for broom's `conf.int` and `conf.level` in `tidy()`.
#' @return A `predation_effect_check`. `tidy()` has any herds that were fitted apart, the
#'   `covariate` and the `rival`; the effect on lambda as `estimate`, `std.error`, `conf.low` and
#'   `conf.high`; the `probability` of a rise; whether the refit `converged`; and the covariate's
#'   `change` and the `term` that it moves. Shams have their `year`, and their `lead` in years, in
#'   place of the rival. `glance()` has a row for each covariate: whether it `holds` (`NA` if that
#'   rests on a refit that failed), the fit's own `estimate`, what it `fails`, the number of
#'   `shams`, and whether it began `after.fall`. `plot()` draws all the intervals.
#' @inherit fit_population source
#' @example inst/examples/fit.R
#' @examples
#' check <- check_effect(fit)
#' check
#' plot(check)
#' @concept before-after
#' @concept BACI
#' @concept placebo
#' @concept sensitivity analysis
#' @concept regression to the mean
#' @export
check_effect <- function(fit, level = fit$level, seed = NULL,
                         threads = getOption("predation.threads", 2)) {
  fit <- current_fit(check_class(fit, "predation_population_fit", "fit_population"))
  level <- check_level(level)
  seed <- resolve_seed(seed %||% fit$settings$seed)
  threads <- resolve_threads(threads)
  check_refittable(fit)
  roles <- forecast_roles(fit)
  cases <- lapply(fit$units, effect_cases, fit$spec, roles)
  checked <- which(lengths(cases) > 0)
  if (length(checked) == 0 || length(fit$spec$effects) == 0) {
    stop_input(c(
      "This fit has no effect to check.",
      i = "That takes a covariate that changes over the years, as in
        {.code effects = list(survival ~ wolf_control + (1 | year))}.",
      i = if (is_community(fit$spec)) "That predators harm their prey is assumed, not found."
    ))
  }

  rates <- treated_rates(fit$spec, do.call(c, cases))
  rivals <- lapply(setNames(nm = rival_names), rival_refit, fit, rates)
  jobs <- do.call(c, lapply(checked, function(k) unit_jobs(k, cases[[k]], rivals, fit)))
  fresh <- vapply(jobs, function(job) !is.null(job$unit), logical(1))
  results <- lapply(jobs, `[[`, "result")
  results[fresh] <- sample_refits(jobs[fresh], seed, threads)

  apart <- !fit$spec$pooled
  effects <- do.call(c, lapply(checked, function(k) {
    own <- vapply(jobs, `[[`, 0L, "index") == k
    lapply(seq_along(cases[[k]]), gathered_effect, cases[[k]], jobs[own], results[own], fit, k)
  }))
  check <- new_result(list(
    effects = effects, keys = if (apart) fit$keys else fit$keys[0], level = level, pooled = !apart,
    unconverged = convergence_text(fit, if (apart) checked else 1),
    cautions = fit_cautions(fit),
    notes = c(effect_doubts(fit, checked), comparison_notes(fit), apart_note(fit))
  ), "effect_check")
  warn_unconverged(check$unconverged)
  for (text in failed_refits_text(check)) warn_user("{text}", "predation_not_converged")
  check
}

# NULL if the fit has the rival already.
rival_refit <- function(rival, fit, rates) {
  effects <- rival_effects(fit, rival, rates)
  if (!identical(effects, fit$arguments$effects)) {
    prior <- if (rival == "runs") runs_prior(fit, rates) else fit$arguments$prior
    prepared_refit(fit, effects = effects, prior = prior)
  }
}

# A job that needs no sampling has its `result`, and one that cannot be made has no `unit`.
unit_jobs <- function(index, cases, rivals, fit) {
  unit <- fit$units[[index]]
  measure <- growth_changes(cases)
  fitted <- list(values = measure(unit, fit$spec), converged = length(unit$faults) == 0)
  refits <- lapply(c(list(none = NULL), rivals), function(refit) {
    if (is.null(refit)) {
      return(list(result = fitted))
    }
    same <- Filter(function(other) identical(other$keys, unit$keys), refit$units)
    list(
      unit = c(same, list(NULL))[[1]], spec = refit$spec, settings = fit$settings, measure = measure
    )
  })
  refits <- Map(c, refits, rival = names(refits))
  distinct <- !duplicated(lapply(cases, sham_key))
  shams <- lapply(cases[distinct], function(case) {
    lapply(sham_jobs(case, unit, fit), c, list(sham = sham_key(case)))
  })
  lapply(unname(c(refits, do.call(c, shams))), c, list(index = index))
}

# A treatment and its lags have the same shams.
sham_key <- function(case) c(case$column, case$term)

# One effect: its labels, its `rivals` and `shams` with their `draws`, and any `falls` before it.
gathered_effect <- function(k, cases, jobs, results, fit, index) {
  case <- cases[[k]]
  unit <- fit$units[[index]]
  gather <- function(own, column, labels) {
    converged <- vapply(results[own], function(result) isTRUE(result$converged), logical(1))
    draws <- lapply(results[own], function(result) result$values[, column] %||% NA_real_)
    list(table = new_table(!!!labels, converged = converged), draws = draws)
  }
  label <- function(own, name, type) vapply(jobs[own], `[[`, type, name)
  rivals <- vapply(jobs, function(job) !is.null(job[["rival"]]), logical(1))
  shams <- vapply(jobs, function(job) identical(job[["sham"]], sham_key(case)), logical(1))
  falls <- falls_before(case, unit, fit$spec)
  falls$herd <- group_labels(unit$keys)[falls$herd]
  list(
    herd = index, covariate = case$covariate, change = case$change, term = case$term,
    rivals = gather(rivals, k, list(rival = label(rivals, "rival", ""))),
    shams = gather(shams, 1, list(year = label(shams, "year", 0), lead = label(shams, "lead", 0))),
    falls = falls, treatment = case$treatment, subject = case$column %||% case$covariate,
    assumed = is_assumed(case, unit)
  )
}

# Whether a prior settles the sign of any of the covariate's coefficients.
is_assumed <- function(case, unit) {
  assumed <- unit$doubts$term[unit$doubts$code == "assumed"]
  any(vapply(case$uses, function(name) any(grepl(name, assumed, fixed = TRUE)), logical(1)))
}

# The fit's own doubts that bear on its effects.
effect_doubts <- function(fit, checked) {
  codes <- c("confounded", "free_years", "biased", "scattered", "prior_conflict")
  texts <- lapply(seq_along(fit$units), function(k) {
    doubts <- fit$units[[k]]$doubts
    unique(doubts$text[doubts$code %in% codes & k %in% checked])
  })
  first_few(merged_notes(fit$keys, texts))
}
