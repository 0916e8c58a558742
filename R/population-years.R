# Good and bad years: the kinds that a rate may have.
#
# A kind is "random", "runs", "free" or "none". An effect's `years` has the kind that was written
# for `all` herds, as by (1 | year), and that for each one's `own`, as by (1 | herd:year).

with_year_term <- function(years, term, table, plain) {
  group <- if (is_bar(term)) term[[3]] else if (length(term) == 2) term[[2]]
  kind <- if (is_bar(term)) "random" else c(ar1 = "runs", free = "free")[[function_name(term)]]
  whose <- if (plain) year_grouping(group, table)
  if (is.null(whose) || (kind == "free" && whose == "own")) {
    written <- deparse1(if (is_bar(term)) call("(", term) else term) # nolint: object_usage_linter.
    stop_input(c(
      "{.code {written}} is not a random effect that this model has.",
      i = "For years there are {.code (1 | {table$time})}, {.code ar1({table$time})} and
        {.code free({table$time})}.",
      i = "For herds, once their column is named in {.arg by}, there are {.code (1 | herd)},
        {.code (covariate | herd)}, {.code (1 | herd:year)} and {.code ar1(herd:year)}."
    ))
  }
  years[[whose]] <- c(years[[whose]], kind)
  years
}

year_grouping <- function(group, table) {
  names <- if (rlang::is_call(group, ":")) as.list(group)[-1] else list(group)
  names <- vapply(names, expression_name, "")
  of_time <- names %in% c(table$time, "year")
  if (identical(of_time, TRUE)) {
    "all"
  } else if (sum(of_time) == 1 && identical(names[!of_time], table$by)) {
    "own"
  }
}

# Adds the kinds of the `shared_year` and the `own_year`, and whether there is any `year` effect.
with_year_kinds <- function(effect, rate, spec) {
  all <- effect$years[["all"]]
  own <- effect$years[["own"]]
  shared <- if (spec$pooled) one_year_kind(all, rate) else "none"
  if (!spec$pooled) own <- c(all, own)
  if (is.null(own) && shared != "free") own <- shared
  own <- one_year_kind(own, rate)
  c(effect, list(shared_year = shared, own_year = own, year = length(effect$years) > 0))
}

# Runs and free years each allow all that a plain year effect does.
one_year_kind <- function(kinds, rate) {
  richer <- setdiff(kinds, "random")
  if (length(richer) > 1) {
    stop_input("The years of {.field {rate}} can be {.fn ar1} or {.fn free}, but not both.")
  }
  if (length(richer) == 1 && "random" %in% kinds) {
    term <- if (richer == "runs") "ar1" else "free" # nolint: object_usage_linter.
    inform_user("{.fn {term}} is the year effect of {.field {rate}}, so a second adds nothing.")
  }
  c(richer, kinds, "none")[1]
}

# Fits of format 2 have neither field, and only plain year effects.
year_kind <- function(spec, rate, shared) {
  spec$effects[[rate]][[if (shared) "shared_year" else "own_year"]] %||% "random"
}

correlation_term <- function(rate) sprintf("ar1(%s)", rate)

# The SDs of a rate's year effects, and their correlation if they come in runs.
year_parameters <- function(rate, spec) {
  kinds <- c(`shared sd` = year_kind(spec, rate, TRUE), sd = year_kind(spec, rate, FALSE))
  terms <- c(sprintf("sd(%s | %s)", rate, spec$time), sprintf("sd(%s)", rate))
  sds <- lapply(which(kinds != "none"), function(k) {
    prior <- if (kinds[k] == "free") free_scale(rate, terms[k], spec$prior) else spec$prior
    c(new_parameter(terms[k], names(kinds)[k], prior, rate), list(target = rate))
  })
  if (!"runs" %in% kinds) {
    return(sds)
  }
  c(sds, list(new_parameter(correlation_term(rate), "correlation", spec$prior, rate)))
}

# Free years have no SD to estimate. While sampling, theirs is only the scale of their coordinates.
free_scale <- function(rate, term, prior) {
  if (term %in% prior$name) {
    stop_input("The years of {.field {rate}} are free, so {.field {term}} takes no prior.")
  }
  parameter <- new_parameter(rate, "rate", prior)
  if (parameter$kind %in% c("constant", "exponential", "half_normal")) {
    stop_input(
      "{.fn free} draws each year's {.field {rate}} from its prior, which must be beta, uniform,
        lognormal, gamma or normal."
    )
  }
  replace(prior_row("constant", prior_coordinates(parameter)$spread, 0), "name", term)
}

# The parameters as C samples them: a rate whose years are free is held at its prior's centre.
with_held_free_rates <- function(unit) {
  parameters <- unit$parameters
  rates <- unit$blocks$target[unit$blocks$free]
  parameters$a[rates] <- prior_coordinates(parameters)$centre[rates]
  parameters$kind[rates] <- "constant"
  parameters
}

# Afterwards that rate and its SD are drawn from the n years, as a normal sample's would be:
#   sd^2 = sum of squares / chi-squared(n - 1),  rate = mean + sd z / sqrt(n).
# With fewer than five years, the SD is as unsure as with five.
with_free_summaries <- function(unit, seed) {
  for (b in which(unit$blocks$free)) {
    block <- take_rows(unit$blocks, b)
    years <- unit$latent[[block$name]]
    chances <- random_uniforms(nrow(years), 2, seed, paste("free", block$name))
    df <- max(ncol(years) - 1, 4)
    variance <- rowSums((years - rowMeans(years))^2) / max(ncol(years) - 1, 1)
    sd <- sqrt(variance * df / stats::qchisq(chances[, 1], df))
    mean <- rowMeans(years) + sd * stats::qnorm(chances[, 2]) / sqrt(ncol(years))
    unit$latent[[block$name]] <- years - mean
    unit$draws[, block$target] <- unit$draws[, block$target] + mean
    unit$draws[, block$sd] <- sd
  }
  unit
}

free_rates <- function(unit) unit$parameters$term[unit$blocks$target[unit$blocks$free]]

free_note <- function(unit) {
  sprintf(
    "Each year's %s is free. An ordinary year, and forecasts, follow those years.", free_rates(unit)
  )
}

# Free years could take up all that a covariate of the year explains, but for their prior.
free_doubts <- function(unit) {
  bind_tables(lapply(free_rates(unit), function(rate) {
    design <- unit$designs[[rate]]
    by_year <- is_common(design, unit$rows$year)
    terms <- sprintf("%s:%s", rate, colnames(design)[by_year & varying_columns(design)])
    new_doubts("free_years", term = terms, paste0(
      "With free years, ", some_of(terms), " is only as sure as the prior for ", rate,
      " is narrow, and not as the data are. For an effect, use (1 | year)."
    ))
  }))
}
