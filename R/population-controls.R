# Makes untreated herds the controls of treated ones, by comparing them within years.

# A treatment's mean over the herds in each year, as a further covariate, takes up whatever those
# years did to all herds. Its own coefficient then compares herds within years (Mundlak's device).
#
# Returns each rate's further `coefficients`, their columns of `data`, and the unit's `compared`.
year_comparison <- function(unit, spec, coefficients) {
  by_rate <- Map(function(columns, rate) {
    treatments <- Filter(function(column) spec$pooled && is_treatment(column, unit, spec), columns)
    compared_treatments(treatments, rate, unit, spec)
  }, coefficients, names(coefficients))
  all <- do.call(c, unname(by_rate))
  none <- new_table(covariate = character(), years = 0L, within = TRUE)
  list(
    coefficients = lapply(by_rate, function(own) without_nulls(lapply(own, `[[`, "coefficient"))),
    data = do.call(c, lapply(all, `[[`, "data")),
    compared = unique(bind_tables(c(list(none), lapply(all, `[[`, "compared"))))
  )
}

# Each mean joins the design that the next is tested against, so there are fewer than the years.
compared_treatments <- function(columns, rate, unit, spec) {
  design <- unit$designs[[rate]]
  for (k in seq_along(columns)) {
    columns[[k]] <- compared_treatment(columns[[k]], spec$effects[[rate]], design, unit, spec)
    design <- cbind(design, unlist(columns[[k]]$data, use.names = FALSE))
  }
  columns
}

compared_treatment <- function(column, effect, design, unit, spec) {
  values <- data_numbers(column$expression, unit$data, spec)
  means <- stats::ave(values, unit$rows$year)
  compared <- new_table(
    covariate = column$label, years = contrasting_years(values, unit),
    within = effect$shared_year != "none" || effect$own_year == "none"
  )
  done <- effect$shared_year == "free" || is_spanned(means, design, unit$rows$year)
  if (done || !compared$within || compared$years == 0) {
    return(list(compared = compared))
  }
  name <- paste0(year_mean_prefix, column$label)
  label <- sprintf("mean(%s | %s)", column$label, spec$time)
  # The prior is wide, since whatever it shrank would leak into the treatment's effect.
  step <- diff(range(means)) / 2
  list(
    compared = compared, data = setNames(list(means - mean(means)), name),
    coefficient = list(label = label, term = label, expression = as.name(name), step = step)
  )
}

# How many years had data from herds with different `values`.
contrasting_years <- function(values, unit) {
  watched <- is_watched(unit)
  sum(tapply(values[watched], unit$rows$year[watched], function(x) any(x != x[1])))
}

is_watched <- function(unit) Reduce(`|`, lapply(unit$streams, is_observed))

# Whether covariates that are the same for all herds, such as `after`, stand for the `means`
# already.
is_spanned <- function(means, design, year) {
  common <- design[, is_common(design, year), drop = FALSE]
  left <- stats::lm.fit(cbind(1, common), means)$residuals
  all(abs(left) <= 1e-8 * max(abs(means)))
}

is_common <- function(design, year) {
  colSums(design != design[match(year, year), , drop = FALSE]) == 0
}

year_mean_prefix <- ".year's mean "

year_mean_columns <- function(unit) {
  names(unit$data)[startsWith(as.character(names(unit$data)), year_mean_prefix)]
}

is_treatment <- function(column, unit, spec) {
  if (!is.null(column$dynamic)) {
    return(FALSE)
  }
  names <- setdiff(all.vars(column$expression), spec$by)
  treated <- covariate_roles(list(unit), spec, names)$treatment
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
  together <- paste("Herds differed in", compared$covariate, "in", count_of(compared$years, "year"))
  notes <- paste0(together, ifelse(
    compared$within, ", and its effect is a comparison between herds within those years.",
    paste0(
      ", but with (1 | ", fit$spec$by, ":", fit$spec$time, ") alone, what those years did to all ",
      "herds is counted in its effect. To compare within years, write (1 | ", fit$spec$time, ")."
    )
  ), recycle0 = TRUE)
  roles <- forecast_roles(fit)
  covariates <- all.vars(as.expression(lapply(fit$units[[1]]$covariates, `[[`, "expression")))
  elsewhere <- setdiff(roles$name[roles$role == "management"], covariates)
  uncontrolled <- if (!any(compared$years > 0)) compared$covariate
  c(
    notes[compared$years > 0],
    sprintf(
      "In no year were herds watched both with %s and without, so there are no controls for it.",
      uncontrolled
    ),
    sprintf(
      "%s is not in `effects`, so it is not compared within years: good years for all count as
        its effect.",
      elsewhere
    )
  )
}

# Untreated herds are no controls unless the herds are pooled.
apart_note <- function(fit) {
  if (!fit$spec$pooled && nrow(fit$keys) > 1) {
    paste0(
      "These herds were fitted apart, so none is a control for another. To compare them within ",
      "years, add (1 | ", fit$spec$by, ") to the effects."
    )
  }
}
