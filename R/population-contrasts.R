# The rates in an ordinary year, and what each covariate does to them.

# The user's columns that the life cycle or the effects depend on.
driving_data <- function(unit, spec) {
  names <- all.vars(as.expression(driving_columns(unit, spec)))
  names <- names[!is_removed_column(names)]
  setdiff(names, c(usual_column(c(dynamic_covariates(unit), spec$stages)), year_mean_columns(unit)))
}

is_discrete <- function(covariate) !is.null(covariate$levels) || isTRUE(covariate$binary)

# Among pooled herds, the one of middling size stands for all where a size is needed.
typical_herd <- function(unit) order(colSums(unit$usual))[ceiling(ncol(unit$usual) / 2)]

replace_part <- function(expr, part, value) {
  if (identical(expr, part)) {
    return(value)
  }
  if (!is.call(expr)) {
    return(expr)
  }
  as.call(c(expr[[1]], lapply(as.list(expr)[-1], replace_part, part, value)))
}

# The columns of an ordinary year, but for the `setting`: values for columns of the `data`, or for
# `discrete` covariates. For setting_scope() it may also be `without` some coefficients.
setting_columns <- function(unit, spec, herd, setting = list()) {
  row <- take_rows(unit$data, match(herd, unit$rows$herd))
  for (name in driving_data(unit, spec)) {
    scale <- column_scale(unit, name, herd)
    row[[name]] <- setting$data[[name]] %||% scale$reference %||% scale$levels[1]
  }
  row[year_mean_columns(unit)] <- 0
  columns <- driving_columns(unit, spec)
  discrete <- Filter(is_discrete, unit$covariates)
  # lag(x) must be replaced before the x within it.
  sizes <- vapply(discrete, function(x) length(all.names(x$expression)), 0)
  for (name in names(discrete)[order(-sizes)]) {
    covariate <- discrete[[name]]
    if (!any(all.vars(covariate$expression) %in% names(setting$data)) ||
      !is.null(setting$contrast)) {
      value <- setting$discrete[[name]] %||% covariate$reference %||% covariate$levels[1]
      columns <- lapply(columns, replace_part, covariate$expression, value)
    }
  }
  # A covariate counts from its usual value, so to lower that is to raise the covariate.
  for (name in names(setting$shift)) {
    row[[usual_column(name)]] <- row[[usual_column(name)]] - setting$shift[[name]]
  }
  structure(column_matrix(columns, structure(row, steady = TRUE), spec), row = row)
}

setting_scope <- function(unit, spec, setting = list(), herd = NULL) {
  parameters <- if (is.null(herd)) unit$draws else herd_parameters(unit, herd)
  parameters[, unit$parameters$term %in% setting$without] <- 0
  herd <- herd %||% typical_herd(unit)
  numbers <- setNames(unit$usual[, herd], spec$stages) * (setting$times %||% 1)
  ordinary_scope(unit, parameters, numbers, setting_columns(unit, spec, herd, setting))
}

# The changes worth reporting: a discrete covariate's from its first value, any other column's by
# one SD, and each group's size, and any other covariate that the model works out, by a tenth.
covariate_contrasts <- function(unit, spec) {
  contrast <- function(covariate, change, setting, varies = TRUE) {
    list(
      covariate = covariate, change = change, varies = varies, setting = c(setting, contrast = TRUE)
    )
  }
  discrete <- Filter(is_discrete, unit$covariates)
  by_level <- lapply(names(discrete), function(name) {
    values <- discrete_values(discrete[[name]])
    lapply(values[-1], function(value) {
      setting <- list(discrete = setNames(list(value), name))
      change <- paste(setting_text(values[1]), "to", setting_text(value))
      contrast(name, change, setting, discrete[[name]]$varies)
    })
  })

  in_discrete <- all.vars(as.expression(lapply(discrete, `[[`, "expression")))
  in_others <- all.vars(
    as.expression(lapply(Filter(Negate(is_discrete), unit$covariates), `[[`, "expression"))
  )
  stepped <- setdiff(driving_data(unit, spec), setdiff(in_discrete, in_others))
  by_step <- lapply(stepped, function(name) {
    scale <- column_scale(unit, name)
    ends <- if (is_discrete(scale)) discrete_values(scale) else scale$reference + c(0, scale$step)
    shown <- if (is.numeric(ends)) signif(ends, 3 + 2 * (name == spec$time)) else ends
    lapply(seq_along(ends)[-1], function(k) {
      contrast(
        name, paste(plain_text(shown[c(1, k)]), collapse = " to "),
        list(data = setNames(list(ends[k]), name)), length(unique(unit$data[[name]])) > 1
      )
    })
  })
  by_size <- lapply(regulating_groups(unit, spec), function(group) {
    setting <- list(times = 1 + 0.1 * (spec$group == group))
    contrast(density_name(unit, spec, group), "10% more animals", setting)
  })
  # What is made of kills moves with the numbers, and has its contrast there.
  quantities <- Filter(function(name) {
    length(links_behind(unit$covariates[[name]]$expression, spec)) == 0
  }, indirect_covariates(unit, spec))
  by_quantity <- lapply(quantities, function(name) {
    usual <- unit$data[[usual_column(name)]][match(typical_herd(unit), unit$rows$herd)]
    step <- if (usual == 0) 0.1 else abs(usual) / 10
    change <- paste(plain_text(signif(usual + c(0, step), 3)), collapse = " to ")
    contrast(name, change, list(shift = setNames(step, name)))
  })
  c(
    do.call(c, by_level), joint_contrasts(unit, spec), lasting_contrasts(unit), do.call(c, by_step),
    by_size, by_quantity
  )
}

# What two switches do together, beyond what each does alone: in treated * after, the treatment.
# It is measured from a `base` with both on, but without their product's coefficients.
joint_contrasts <- function(unit, spec) {
  terms <- unique(do.call(c, lapply(unname(spec$effects), function(effect) unname(effect$terms))))
  joint <- Filter(function(names) {
    length(names) > 1 && all(vapply(unit$covariates[names], is_discrete, logical(1)))
  }, terms)
  do.call(c, lapply(joint, function(names) {
    covariates <- unit$covariates[names]
    cells <- expand.grid(
      lapply(covariates, function(x) discrete_values(x)[-1]),
      stringsAsFactors = FALSE
    )
    levelled <- !vapply(covariates, function(x) is.null(x$levels), logical(1))
    lapply(seq_len(nrow(cells)), function(k) {
      values <- as.list(take_rows(cells, k))
      label <- paste0(names, ifelse(levelled, unlist(values), ""), collapse = ":")
      setting <- list(discrete = values, contrast = TRUE)
      coefficients <- paste0(names(spec$effects), ":", label)
      list(
        covariate = label, change = "both together", setting = setting,
        varies = !any(coefficients %in% unvaried_terms(unit)),
        base = c(setting, list(without = coefficients))
      )
    })
  }))
}

# The whole effect of a switch that acts both at once and after a lag.
lasting_contrasts <- function(unit) {
  columns <- unlist(
    lapply(Filter(is_discrete, unit$covariates), function(x) all.vars(x$expression))
  )
  repeated <- intersect(names(unit$switches), columns[duplicated(columns) & is_lagged(unit)])
  lapply(repeated, function(name) {
    pair <- unit$switches[[name]]
    list(
      covariate = paste(name, "with its lags"),
      change = paste(setting_text(pair), collapse = " to "),
      varies = length(unique(unit$data[[name]])) > 1,
      setting = list(data = setNames(list(pair[2]), name))
    )
  })
}

# Covariates that the model works out from its rates or its data, such as a predation rate.
indirect_covariates <- function(unit, spec) {
  Filter(function(name) {
    own <- names_behind(list(unit$covariates[[name]]$expression), spec$derived)
    !all(setdiff(own, names(spec$derived)) %in% spec$stages)
  }, dynamic_covariates(unit))
}

# A change in a group's numbers is named for the covariate that measures them, if just one does.
density_name <- function(unit, spec, group) {
  names <- Filter(function(name) {
    behind <- names_behind(list(unit$covariates[[name]]$expression), unit$definitions)
    any(spec$stages[spec$group == group] %in% behind)
  }, dynamic_covariates(unit))
  direct <- !is_community(spec) && length(names) == 1 && !names %in% indirect_covariates(unit, spec)
  if (direct) names else spec$sizes[group]
}

# The groups whose numbers act on any rate.
regulating_groups <- function(unit, spec) {
  unique(spec$group[spec$stages %in% names_behind(cycle_terms(unit), unit$definitions)])
}

# The rates and what is derived from them, without mere sums of stages.
rate_names <- function(unit, spec) {
  behind <- names_behind(driving_terms(unit, spec), unit$definitions)
  names <- intersect(c(spec$rates, names(spec$derived)), behind)
  Filter(function(name) !all(all.vars(unit$definitions[[name]]) %in% spec$stages), names)
}

scope_rates <- function(unit, spec, scope, terms = c(rate_names(unit, spec), lambda_terms(spec))) {
  do.call(cbind, lapply(setNames(nm = terms), term_values, unit, spec, scope, nrow(unit$draws)))
}

effect_table <- function(unit, spec, level) {
  rates_at <- function(setting) scope_rates(unit, spec, setting_scope(unit, spec, setting))
  ordinary <- rates_at(list())
  tables <- lapply(covariate_contrasts(unit, spec), function(contrast) {
    before <- if (is.null(contrast$base)) ordinary else rates_at(contrast$base)
    after <- rates_at(contrast$setting)
    moved <- which(colSums(abs(after - before) > 1e-12, na.rm = TRUE) > 0)
    change <- (after - before)[, moved, drop = FALSE]
    # Where the covariate never varied, these would be the prior alone.
    shown <- if (contrast$varies) 1 else NA
    if (length(moved) > 0) {
      new_table(
        covariate = contrast$covariate, change = contrast$change, term = colnames(change),
        before = colMeans(before)[moved], after = shown * colMeans(after)[moved],
        !!!lapply(draw_summary(change, level), `*`, shown),
        probability = shown * colMeans(change > 0)
      )
    }
  })
  empty <- new_table(
    covariate = character(), change = "", term = "", before = 0, after = 0, estimate = 0,
    std.error = 0, conf.low = 0, conf.high = 0, probability = 0
  )
  bind_tables(c(list(empty), tables))
}
