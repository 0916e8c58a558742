#' Fit one population model to all the monitoring data
#'
#' Fits a life cycle to collar deaths, calf surveys, counts and harvest together. It estimates the
#' herd's size and rates in every year, and what a treatment did to them. The literature calls this
#' an integrated population model. To use a ready-made model and write no formulas, see
#' [fit_herd()].
#'
#' # Five things to give it
#' The example below fits a caribou herd, and `vignette("treatment")` goes through it slowly. The
#' [glossary][predation-glossary] explains the statistical words.
#'
#' | Argument | Says | For example | More in |
#' |---|---|---|---|
#' | `model` | How this year's animals become next year's | `adult ~ survival * (calf + adult)` | [stage_model()] |
#' | `prior` | What you knew of each rate before these data | `survival ~ beta(mean = 0.85, sd = 0.1)` | [population-priors] |
#' | `data` | What you saw, with a row for each year | [simulated_herd] | The data, below |
#' | `observed` | What each column of data measures | `estimate ~ lognormal(total, se = se)`: the column `estimate` is a count of `total` | [population-observations] |
#' | `effects` (optional) | What makes a rate differ between years | \code{survival ~ wolf_control + (1 | year)} | [population-effects] |
#'
#' You choose the names of the stages and rates. The fit then finds the rates, and the numbers
#' \eqn{N} in each stage, that agree with both the priors and the data. On average, the numbers
#' follow
#' \deqn{N_{t+1} = A_t N_t - \textrm{removals}_{t+1},}
#' where \eqn{A_t} is the life cycle with year \eqn{t}'s rates. [population-equations] has the whole
#' model, and what it assumes.
#'
#' # The data
#' Give a row for each year. For several herds, give a row for each herd and year, and name the
#' column of herds in `by`.
#'
#' Within a row, the hunt comes first, then the count, and then the twelve months of births and
#' deaths that lead to the next row. So the row for 2020 has the count of 2020, and the collar
#' deaths and treatment between that count and the count of 2021.
#'
#' Leave a cell blank if nothing was measured. A blank harvest or covariate is estimated, and a year
#' with no row is treated as a row of blanks.
#'
#' If your data are on several sheets, give a list, such as `list(survival, recruitment, counts)`.
#' Its parts are matched by year and herd, so give them all the same `year_start`, and with several
#' herds give each sheet a column of herds.
#'
#' | A part of the list | Brings the columns |
#' |---|---|
#' | A data frame with a `year` | Its own. Any sentences in its attribute `doubts` are repeated among the fit's doubts. |
#' | A result of [annual_survival()] | `deaths`, `collar_days`, and the raw `survival` with `survival_se` |
#' | A result of [annual_recruitment()] | `calves`, `females`, and the raw `calves_per_female` and `female_calves_per_female`, each with its `_se`. (`recruitment` still works for `calves_per_female`, with a warning.) |
#' | A result of [annual_growth()] | Both of those sets |
#' | A result of [kill_rate()] or [marked_animals()] | See [community_model()] and [marked_animals()] |
#'
#' A formula may name stages, rates, columns, and quantities that you define in `where`, but no
#' variable in your workspace. **Formulas are R code**, so run only those that you wrote or trust.
#'
#' # After the fit
#' Print it, and read any warning and the notes before the numbers: [population-checks] says what
#' they mean. `plot(fit)` draws the model over the data, and [population-methods] has its tables.
#' Then [check_effect()] says whether a treatment's effect holds up, and
#' [forecast][forecast-population] says what comes next.
#'
#' For harvest by sex, calf:cow ratios and immigrants, see [agency-data]. For predators and prey
#' together, see [community_model()]. The functions that start with `ipm_` are not for this model:
#' they belong to [bioenergetic_model()].
#'
#' @param model A life cycle, from [stage_model()] or [leslie_model()]; or a [community_model()].
#' @param prior A list of formulas, one for each rate; rates from [vital_rates()], or the data frame
#'   that it takes; or a list of both. See [population-priors].
#' @param data A data frame with a row a year, or a list of sheets and yearly results; see The data.
#' @param effects A list of formulas, one for each rate that varies; see [population-effects].
#' @param where A list of formulas that define further quantities from stages, rates and columns,
#'   such as `total ~ calf + adult`. The one named `total` is printed as the herd's size. Without
#'   one, the size is whatever the count measures, or else the sum of the stages.
#' @param observed A list of formulas, one for each column of observations; see
#'   [population-observations].
#' @param initial Numeric, in animals. A rough number for each stage in the first year, or their
#'   total (for each species or group, by name); or a data frame with a row for each herd. By
#'   default, and for a row of blanks, it is worked out from the first count. For a herd that was
#'   founded, give 0, and give the animals released in `removals`.
#' @param removals A list of formulas for the animals taken. `adult ~ shot` takes the numbers in the
#'   column `shot` from the stage `adult`. A negative number is a release. See [agency-data].
#' @param time,by The columns of years and of herds, bare or in quotes.
#' @param survey The column that tells apart several rows of one year, bare or in quotes.
#' @param pool Logical. Whether several herds are fitted together, and share their parameters. By
#'   default they are if `effects` has a term such as `(1 | herd)`. Otherwise each is fitted as if
#'   alone.
#' @param process_sd Numeric. How far each stage may stray from the life cycle in a year, for
#'   reasons that the model lacks. It is an SD on the log scale, so 0.05 is about 5%. It may name
#'   species, as in `c(moose = 0.05, wolves = 0.2)`; one left out has none.
#' @param newborn Character. The stages that animals are born into. By default they are worked out
#'   from the life cycle and the stages' names, and printed. `character()` is for none.
#' @param initial_sd Numeric. How unsure `initial` is, as an SD on the log scale: one number, or one
#'   for each stage. The default allows from about 0.4 to 2.7 times `initial`.
#' @param chains,draws Integers. The number of chains, and the draws kept from each.
#' @param attempts Integer, up to 8. The most times to run the chains, if they do not converge. Each
#'   attempt takes two to four times as long as the last. With 400 draws in all, or fewer, none
#'   could converge, so only one is made.
#' @param level Numeric, between 0 and 1. The probability of intervals: 0.95 gives 95% intervals.
#' @param sample Logical. `FALSE` checks the model and the data, shows the priors, and does not fit.
#' @param time_limit Numeric, in seconds. If another attempt would take the fit past this, the last
#'   whole attempt is returned, with its warning. A herd that cannot finish even one is left out,
#'   and it is an error if that leaves none.
#' @param progress `NULL` for a progress bar, or a `function(share, text)` to call in its place,
#'   with the share done, from 0 to 1, and a few words. The share falls back at a new attempt.
#' @inheritParams life_stage_simulation
#' @return A `predation_population_fit`. See [population-methods] and
#'   [plot.predation_population_fit()]. With `sample = FALSE`, a `predation_population_check`, which
#'   prints the data, the priors and any doubts; `tidy()` has the doubts, and
#'   `update(check, sample = TRUE)` fits the model.
#' @source Besbeas, P., Freeman, S. N., Morgan, B. J. T. & Catchpole, E. A. (2002) Integrating
#'   mark-recapture-recovery and census data to estimate animal abundance and demographic
#'   parameters. *Biometrics* 58, 540-547.
#' @example inst/examples/fit.R
#' @examples
#' fit
#' plot(fit)
#' tidy(fit, "effects")
#' @concept integrated population model
#' @concept state-space model
#' @concept Bayesian
#' @concept MCMC
#' @concept JAGS
#' @concept before-after
#' @concept BACI
#' @concept density dependence
#' @export
fit_population <- function(model, prior, data, effects = list(), where = list(), observed,
                           initial = NULL, removals = list(), time = "year", by = NULL,
                           pool = NULL, process_sd = 0, newborn = NULL, initial_sd = 0.5,
                           chains = 4, draws = 1000, attempts = 4, level = 0.95, seed = NULL,
                           threads = getOption("predation.threads", 2), sample = TRUE,
                           time_limit = Inf, progress = NULL, survey = NULL) {
  check_given(observed, "observed")
  watch <- new_watch(time_limit, progress)
  cycle <- cycle_spec(model, where, newborn, process_sd)
  table <- yearly_table(
    data, rlang::enquo(time), rlang::enquo(by), cycle$community$links, rlang::enquo(survey)
  )
  prior <- prior_table(prior)
  spec <- population_spec(cycle, prior, table, effects, observed, removals)
  sheet <- model_table(table, spec)
  yearly <- with_surveys(sheet, spec)
  spec <- yearly$spec
  table <- with_shared_covariates(yearly$table, spec)
  if (is_community(spec)) doubt_community(spec)
  spec$initial_sd <- stage_initial_sd(initial_sd, spec$stages)
  settings <- list(
    chains = check_count(chains, max = 64), draws = check_count(draws, 10, 1e6),
    attempts = check_count(attempts, max = 8), threads = resolve_threads(threads)
  )
  level <- check_level(level)

  herds <- seq_len(nrow(table$keys))
  spec$pooled <- is_pooled(pool, spec, length(herds))
  spec$effects <- Map(with_year_kinds, spec$effects, names(spec$effects), list(spec))
  units <- lapply(if (spec$pooled) list(herds) else herds, function(herds) {
    new_unit(spec, table, herds)
  })
  fit <- list(spec = spec, units = units, keys = table$keys, level = level)
  fit <- without_failures(fit, lapply(units, function(unit) {
    tryCatch(with_start(unit, spec, initial), predation_no_start = identity)
  }))
  check_units(fit$units, spec, settings)
  fit$doubts <- sheet_notes()
  settings$seed <- if (check_flag(sample)) resolve_seed(seed) else seed
  fit$settings <- settings[names(settings) != "threads"]
  fit$arguments <- c(
    list(model = cycle$community %||% cycle$model, prior = prior, data = sheet$data),
    table[c("time", "by", "survey")],
    lapply(mget(c("effects", "where", "observed", "removals")), kept_formulas, spec),
    mget(c("initial", "pool", "process_sd", "newborn", "initial_sd", "level", "sample")),
    fit$settings
  )
  warn_slips(slip_texts(fit))
  if (!sample) {
    return(new_result(fit, "population_check"))
  }

  fit <- without_failures(fit, sample_units(fit$units, spec, settings, watch))
  warn_unconverged(convergence_text(fit))
  new_result(fit, "population_fit")
}

# One for all the stages, or one for each: in their order, or by their names.
stage_initial_sd <- function(initial_sd, stages) {
  if (length(initial_sd) <= 1) {
    warn_dropped_name(initial_sd, "initial_sd", "every stage")
    return(unname(check_number(initial_sd, 0, 5, open = TRUE)))
  }
  initial_sd <- check_numbers(initial_sd, 0, 5, open = TRUE)
  named <- names(initial_sd) %||% stages[seq_along(initial_sd)]
  if (!setequal(named, stages) || length(named) != length(stages)) {
    stop_input("{.arg initial_sd} must be one number, or one for each of {.field {stages}}.")
  }
  unname(initial_sd[match(stages, named)])
}

# The formulas without the frames that they were written in. The model has their functions.
kept_formulas <- function(formulas, spec) {
  scope <- if (length(spec$functions) > 0) function_scope(spec) else baseenv()
  lapply(if (rlang::is_formula(formulas)) list(formulas) else formulas, `environment<-`, scope)
}

is_pooled <- function(pool, spec, herds) {
  shared <- any(lengths(lapply(spec$effects, `[[`, "herd")) > 0)
  if (shared && herds < 2) stop_input("An effect of {.field {spec$by}} needs more than one herd.")
  if (is.null(pool)) {
    covariates <- unlist(lapply(spec$effects, function(effect) names(effect$variables)))
    if (!shared && any(spec$by %in% covariates)) {
      warn_user(c(
        "The herds are fitted apart, so {.field {spec$by}} can have no effect.",
        i = "Set {.code pool = TRUE}, or write {.code (1 | {spec$by})}."
      ))
    }
    return(shared)
  }
  if (is.null(spec$by)) stop_input("{.arg pool} needs herds: name their column in {.arg by}.")
  if (!check_flag(pool) && shared) {
    stop_input("An effect of {.field {spec$by}} pools the herds, so {.arg pool} cannot be FALSE.")
  }
  pool && herds > 1
}

check_units <- function(units, spec, settings) {
  terms <- unlist(lapply(units, function(unit) unit$parameters$term))
  factors <- Map(paste0, names(spec$effects), ":", lapply(spec$effects, function(x) names(x$terms)))
  unused <- setdiff(spec$prior$name, c(spec$rates, terms, unlist(factors)))
  if (any(grepl("[:(]", unused))) {
    stop_input(c(
      "{.arg prior} has {.field {unused}}, but the model has no such term.",
      i = "Its terms are {some_of(unique(terms), 20)}. Put one that has spaces or signs in quotes."
    ))
  }
  if (length(unused) > 0) {
    warn_user("The model does not use {.field {unused}}, from {.arg prior}.", "predation_unused")
  }
  seen <- Reduce(`|`, lapply(units, function(unit) {
    vapply(unit$streams, function(stream) any(is_observed(stream)), logical(1))
  }))
  # Not every age of marked animals need have releases.
  sources <- stream_sources(spec)
  for (name in setdiff(sources, sources[seen])) {
    warn_user("{.field {name}} is blank in every year, so it tells the model nothing.")
  }
  values <- sum(unlist(lapply(units, block_sizes)))
  check_memory(
    8 * settings$chains * values * (settings$draws + 600), "This fit",
    "Keep fewer draws, or fit the herds apart."
  )
}
