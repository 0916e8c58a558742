# Good and bad years: which kinds a rate has, and how herds are compared within them.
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

# Afterwards that rate is the mean of its years, and its SD is theirs, as for any year effect.
with_free_summaries <- function(unit) {
  for (b in which(unit$blocks$free)) {
    block <- take_rows(unit$blocks, b)
    mean <- rowMeans(unit$latent[[block$name]])
    years <- unit$latent[[block$name]] - mean
    unit$latent[[block$name]] <- years
    unit$draws[, block$target] <- unit$draws[, block$target] + mean
    unit$draws[, block$sd] <- sqrt(rowSums(years^2) / max(ncol(years) - 1, 1))
  }
  unit
}

free_note <- function(unit) {
  sprintf(
    "Each year's %s has its own prior. An ordinary year is their mean, and forecasts vary as they do.",
    unit$parameters$term[unit$blocks$target[unit$blocks$free]]
  )
}

# A treatment's mean over the herds in each year, as a further covariate, takes up whatever those
# years did to all herds. Its own coefficient then compares herds within years (Mundlak 1978).
#
# Returns each rate's further `coefficients`, their columns of `data`, and the unit's `compared`.
year_comparison <- function(unit, spec, coefficients) {
  comparison <- list(coefficients = lapply(coefficients, function(x) list()), data = list())
  compared <- list(new_table(covariate = character(), years = 0L, within = TRUE))
  for (rate in names(coefficients)[spec$pooled]) {
    effect <- spec$effects[[rate]]
    within <- effect$shared_year != "none" || effect$own_year == "none"
    for (column in Filter(function(x) is_treatment(x, unit, spec), coefficients[[rate]])) {
      values <- data_numbers(column$expression, unit$data, spec)
      means <- stats::ave(values, unit$rows$year)
      years <- unique(unit$rows$year[abs(values - means) > 1e-9 * column$step])
      compared <- c(
        compared, list(new_table(covariate = column$label, years = length(years), within = within))
      )
      reach <- diff(range(means))
      needed <- within && effect$shared_year != "free"
      if (needed && length(years) > 0 && reach > 1e-9 * column$step) {
        name <- paste0(year_mean_prefix, column$label)
        label <- sprintf("mean(%s | %s)", column$label, spec$time)
        comparison$data[[name]] <- means - mean(means)
        # The prior is wide, since what it shrank would leak into the treatment's effect.
        further <- list(label = label, term = label, expression = as.name(name), step = reach / 2)
        comparison$coefficients[[rate]] <- c(comparison$coefficients[[rate]], list(further))
      }
    }
  }
  c(comparison, list(compared = unique(bind_tables(compared))))
}

year_mean_prefix <- ".year's mean "

year_mean_columns <- function(unit) {
  names(unit$data)[startsWith(as.character(names(unit$data)), year_mean_prefix)]
}

# Any switch that is not named as weather counts, since a treatment may come and go.
is_treatment <- function(column, unit, spec) {
  if (!is.null(column$dynamic)) {
    return(FALSE)
  }
  names <- setdiff(all.vars(column$expression), spec$by)
  roles <- covariate_roles(list(unit), spec, names)
  treated <- roles$role == "management" | (roles$switch & !roles$weather)
  values <- data_numbers(column$expression, unit$data, spec)
  changes <- anyDuplicated(unique(new_table(herd = unit$rows$herd, x = values))$herd) > 0
  changes && (any(treated) || all(values %in% 0:1) && spec$time %in% names)
}

# What the effects of treatments rest on, where there are several herds.
comparison_notes <- function(fit) {
  compared <- fit$units[[1]]$compared
  if (!fit$spec$pooled || is.null(compared)) {
    return(NULL)
  }
  compared <- take_rows(compared, compared$years > 0)
  together <- paste("Herds differed in", compared$covariate, "in", count_of(compared$years, "year"))
  paste0(together, ifelse(
    compared$within, ", and its effect is a comparison between herds within those years.",
    paste0(
      ", but with (1 | ", fit$spec$by, ":", fit$spec$time, ") alone, what those years did to all ",
      "herds is counted in its effect. To compare within years, write (1 | ", fit$spec$time, ")."
    )
  ), recycle0 = TRUE)
}
