#' Simulate monitoring data from a fitted model
#'
#' Gives the field sheet that the fitted herd might bring: for its next years, or for the fitted
#' years over again. Use it to see whether the model's data look like yours, or to rehearse an
#' analysis. [plan_monitoring()] does that for many designs at once.
#'
#' Each simulation takes one posterior draw \eqn{\theta} at random. For the next years it runs one
#' path \eqn{N} of a [forecast][forecast-population]; for the fitted years it takes that draw's
#' numbers. Each observation then comes from its family in [population-observations]:
#' \deqn{y^{\mathrm{new}} \sim p(y \mid N, \theta, \textrm{effort}).}
#' The fitted years keep their own effort, blanks, covariates and harvest. The next years have the
#' effort of the `design`, and the covariates and harvest of their own path; a harvest that the fit
#' has as `estimated()` gets its error. Ages at harvest are blank in a year with
#' fewer shot than are usually aged. Marked animals and minimum counts are not simulated.
#'
#' @param object A result of [fit_population()].
#' @param nsim,n Integer. The number of simulations, by either name.
#' @param years Integer. The years to simulate beyond the data; or 0, for the fitted years.
#' @param scenario What is done in those years: a scenario of [forecast][forecast-population], which
#'   may have [rules][decisions]. Animals that the fit's `removals` have no column for get one, such
#'   as `removed_wolves`. A rule's `counted()` is a survey of its own, and not the sheet's count.
#' @param management A data frame of actions by year, in place of `scenario`.
#' @param design A list, or a data frame with one row, that sets the effort in those years; see
#'   [plan_monitoring()]. By default it is as lately.
#' @inheritParams forecast-population
#' @inheritParams fit_population
#' @param ... Not used.
#' @return A data frame with the columns that the fit used. It starts with `sim`, the number of the
#'   simulation, and ends with the true size, as in `true_total`. The rows of one simulation can go
#'   to `update(fit, data = )`.
#' @inherit forecast-population source
#' @example inst/examples/fit.R
#' @examples
#' # Three more years, with 40 collars and a count every year:
#' simulate(fit, years = 3, design = list(collars = 40, count_every = 1), seed = 1)
#' @name simulate-population
#' @concept posterior predictive
#' @export
simulate.predation_population_fit <- function(object, nsim = 1, seed = NULL, ..., years = 0,
                                              scenario = list(), management = NULL, design = NULL,
                                              environment = NULL, n = nsim) {
  check_no_dots(...)
  check_refittable(object)
  if (!missing(n) && !missing(nsim)) stop_input("Give {.arg n} or {.arg nsim}, not both.")
  n <- check_count(n, max = 1e6, arg = if (missing(n)) "nsim" else "n")
  years <- check_count(years, 0, most_fitted_years)
  settings <- list(n = max(n, 2L), seed = resolve_seed(seed), threads = 1L)
  check_simulated(object, years, scenario, management, design)
  cells <- n * max(years, nrow(object$arguments$data) / nrow(object$keys) * (years == 0))
  check_memory(
    40 * cells * nrow(object$keys) * ncol(object$units[[1]]$data), "This simulation",
    "Ask for fewer simulations."
  )
  fit <- with_random_draws(current_fit(object), settings)
  warn_unconverged(convergence_text(fit))
  if (years > 0) {
    plans <- next_plans(fit, seq_len(nrow(fit$keys)), years, settings, environment)
    columns <- design_columns(fit$units[[1]], fit$spec)
    design <- if (length(design) > 0) read_designs(design, columns, "design")
    if (NROW(design) > 1) stop_input("{.arg design} must be one design, not {nrow(design)}.")
    scenario <- kept_rules(management %||% scenario)
  }
  sheets <- lapply(seq_len(nrow(fit$keys)), function(index) {
    if (years == 0) {
      return(replicated_sheet(locate_herd(fit, index), fit$spec, settings))
    }
    plan <- plans[[index]]
    efforts <- planned_efforts(plan, plan$watched, design, columns)
    next_sheet(plan, read_scenario(scenario, "scenario", plan), efforts, settings)
  })
  sheet <- user_sheet(sheets, fit)
  for (stage in unrecorded_stages(sheet)) {
    inform_user(
      "The fit has no column for the {.field {stage}} taken, so the sheet has
        {.field removed_{stage}}. To fit it, add that to {.arg removals}, with 0 in earlier years."
    )
  }
  names(sheet) <- make.unique(sub("^\\.(sim$|true_|removed_)", "\\1", names(sheet)))
  take_rows(sheet, sheet[[1]] <= n)
}

check_simulated <- function(fit, years, scenario, management, design) {
  given <- c("scenario", "management", "design")[lengths(list(scenario, management, design)) > 0]
  if (years == 0 && length(given) > 0) {
    stop_input("{.arg {given}} {?is/are} for the years to come: say how many in {.arg years}.")
  }
  if (all(c("scenario", "management") %in% given)) {
    stop_input("Give {.arg scenario} or {.arg management}, not both.")
  }
  for (note in unsimulated_note(fit$spec)) inform_user("{note}")
}

unsimulated_note <- function(spec) {
  left <- unique(stream_sources(spec)[!vapply(spec$streams, is_scorable, logical(1))])
  if (length(left) > 0) {
    paste0("Marked animals and minimum counts are not simulated: ", some_of(left), ".")
  }
}

# The fit with one draw for each path, taken at random from those `among`.
with_random_draws <- function(fit, settings, among = seq_len(nrow(fit$units[[1]]$draws))) {
  chances <- random_uniforms(settings$n, length(fit$units), settings$seed, "draws")
  for (k in seq_along(fit$units)) {
    rows <- among[ceiling(length(among) * chances[, k])]
    fit$units[[k]]$draws <- fit$units[[k]]$draws[rows, , drop = FALSE]
    fit$units[[k]]$latent <- lapply(fit$units[[k]]$latent, function(x) x[rows, , drop = FALSE])
  }
  fit
}

# Plans for these `herds`, each `watched` in the same years after the last of their data.
next_plans <- function(fit, herds, years, settings, environment) {
  lasts <- vapply(herd_calendars(fit)[herds], max, 0)
  roles <- forecast_roles(fit, environment)
  Map(function(index, last) {
    plan <- fit_plan(fit, index, max(lasts) + years - last, settings, roles)
    c(plan, list(watched = as.integer(max(lasts) + seq_len(years))))
  }, herds, lasts)
}

# In what follows a sheet is one herd's, with a row for each `.sim` and year, and a later survey's
# columns beside the first's.

replicated_sheet <- function(place, spec, settings) {
  unit <- place$unit
  rows <- herd_rows(unit, place$herd)
  data <- unit$data
  for (column in unsure_covariates(unit)) data[[column$label]][column$rows$blank] <- NA
  sheet <- new_table(.sim = seq_len(settings$n), !!!take_rows(data, rep(rows, each = settings$n)))
  streams <- Filter(function(x) is_scorable(x) && any(is_observed(x)[rows]), unit$streams)
  observations <- lapply(streams, function(stream) {
    scored <- score_stream(stream, unit, place$herd, seq_len(settings$n), settings$seed)
    known <- stream[["known"]][rep(scored$rows, each = settings$n)]
    observed <- rep(rows %in% scored$rows, each = settings$n)
    stream_replicates(scored$replicate, stream, observed, known)
  })
  truth <- yearly_draws(unit, spec, place$herd, spec$sizes)
  sheet[paste0(".true_", spec$sizes)] <- lapply(truth, as.vector)
  sheet <- with_observations(sheet, observations, unit, spec)
  take_rows(sheet, rep(!is.na(unit$rows$row[rows]), each = settings$n))
}

# A stream's `y` in some `rows` of a sheet, from replicates as score_stream() has them.
stream_replicates <- function(replicates, stream, rows, known) {
  width <- ncol(stream$y)
  y <- aperm(array(replicates, c(nrow(replicates), width, ncol(replicates) / width)), c(1, 3, 2))
  y <- matrix(y, ncol = width)
  # A herd that has died out has no lognormal estimate, and no classes.
  y[!is.finite(rowSums(y)) | stream$family == "lognormal" & y[, 1] == 0, ] <- NA
  list(y = y, rows = rows, known = known)
}

next_sheet <- function(plan, scenario, efforts, settings) {
  spec <- plan$spec
  efforts <- without_nulls(efforts)
  plan$data <- with_efforts(plan, efforts)
  covariates <- settable(plan)$covariates
  arguments <- lapply(plan$unit$streams[names(efforts)], `[[`, "arguments")
  outputs <- list(
    true = lapply(spec$sizes, as.name), covariates = lapply(covariates, as.name),
    hunts = lapply(names(spec$removals), recorded_hunt, plan), unrecorded = unrecorded(plan)
  )
  outputs <- c(outputs, setNames(arguments, sprintf(".%s", names(arguments))))
  paths <- run_paths(plan, scenario, do.call(c, unname(outputs)), settings)
  kinds <- factor(rep(names(outputs), lengths(outputs)), names(outputs))
  places <- split(seq_along(kinds), kinds)
  values <- lapply(places, lapply, function(k) as.vector(paths$of(k)[, -1]))

  years <- rep(seq_along(plan$years)[-1], each = settings$n)
  sheet <- new_table(.sim = seq_len(settings$n), !!!take_rows(plan$data, years))
  sheet[paste0(".true_", spec$sizes)] <- values$true
  moved <- vapply(values$unrecorded, function(x) any(x != 0), logical(1))
  sheet[sprintf(".removed_%s", spec$stages[moved])] <- lapply(values$unrecorded[moved], round)
  sheet[covariates] <- Map(covariate_from_code, values$covariates, covariates, list(plan$unit))
  sheet <- with_hunts(sheet, setNames(values$hunts, names(spec$removals)), plan, settings)
  observations <- Map(function(effort, name) {
    arguments <- values[[paste0(".", name)]]
    next_observations(plan$unit$streams[[name]], arguments, effort, plan, settings)
  }, efforts, names(efforts))
  with_observations(sheet, observations, plan$unit, spec)
}

# The plan's data, with each stream's size. A column that only observations use is as it last was.
with_efforts <- function(plan, efforts) {
  data <- plan$data
  unit <- plan$unit
  rows <- order(unit$rows$herd == plan$herd)
  for (name in names(Filter(anyNA, data))) {
    known <- unit$data[[name]][rows]
    data[[name]][] <- c(known[NA_integer_], known[!is.na(known)])[1 + sum(!is.na(known))]
  }
  for (name in names(efforts)) {
    data[[size_column(match(name, names(unit$streams)))]] <- efforts[[name]][["known"]]
  }
  data
}

recorded_hunt <- function(label, plan) {
  released <- ledger_names(plan)$released[plan$spec$stages == label]
  call("-", hunt_ledger(label, plan), sum_of(released))
}

# For each stage, the net number removed that none of the fit's removals holds.
unrecorded <- function(plan) {
  ledger <- ledger_names(plan)
  Map(function(stage, apart, released) {
    if (stage %in% names(plan$spec$removals)) 0 else call("-", as.name(apart), as.name(released))
  }, plan$spec$stages, ledger$apart, ledger$released)
}

unrecorded_stages <- function(sheet) {
  sub("^\\.removed_", "", grep("^\\.removed_", names(sheet), value = TRUE))
}

covariate_from_code <- function(code, name, unit) {
  seen <- unit$data[[name]]
  if (is_text(seen)) {
    return(seen[match(column_scale(unit, name)$levels[code + 1], seen)])
  }
  if (is.logical(seen)) code != 0 else code
}

next_observations <- function(stream, arguments, effort, plan, settings) {
  observed <- plan$years[-1] %in% effort$years
  stream$y <- matrix(ifelse(observed, 0, NA), length(observed), ncol(stream$y))
  stream$y[observed, 1] <- effort[["animals"]] %||% 1
  uniforms <- function(use) {
    # Every year has its numbers, so that designs which differ in their years stay paired.
    label <- paste(use, plan$named$label, stream$name)
    all <- random_uniforms(settings$n, length(stream$y), settings$seed, label)
    t(all[, rep(observed, each = ncol(stream$y)), drop = FALSE])
  }
  scored <- suppressWarnings(.Call(C_score_stream, list(
    stream = stream_program(stream), years = length(observed), draws = settings$n,
    x = unlist(arguments), u = uniforms("new count"), v = uniforms("new chance")
  )))
  rows <- rep(observed, each = settings$n)
  replicates <- stream_replicates(t(scored$replicate), stream, rows, effort[["known"]])
  if (is_composition(stream) && is_of_harvest(stream, plan$spec)) {
    harvest <- Reduce(`+`, arguments[seq_len(ncol(stream$y))])[rows]
    replicates$y[harvest < effort$animals - 0.5, ] <- NA
  }
  replicates
}
