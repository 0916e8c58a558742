# One screen: any failure to converge, the trend, the effects, the rates, and reasons for doubt.

#' @export
print.predation_population_fit <- function(x, ...) {
  check_print_dots(...)
  fit <- current_fit(x)
  spec <- fit$spec
  say_warnings(c(fit_cautions(fit), convergence_text(fit)))
  if (!is.null(fit[["update"]])) say_update(fit)
  if (is_community(spec)) {
    say_community(fit)
    return(invisible(x))
  }
  say_fitted_data(fit, "Population model")
  lapply(spec$sizes, if (nrow(fit$keys) == 1) say_trend else say_herd_trends, fit = fit)
  say_effects(headline_effects(fit, fit$level), fit)
  if (length(fit$units) == 1) say_rates(fit$units[[1]], spec, fit$level)
  if (nrow(fit$keys) == 1 && length(spec$removals) > 0) say_harvest(fit$units[[1]], spec, fit$level)
  say_fit_notes(fit)
  invisible(x)
}

say_fit_notes <- function(fit) {
  remarks <- merged_notes(fit$keys, lapply(fit$units, unit_remarks, fit$spec))
  notes <- unique(c(doubt_notes(fit), experiment_notes(fit), density_note(fit), remarks))
  most <- getOption("predation.rows", 10)
  say_notes(utils::head(notes, most))
  if (length(notes) > most) {
    say("... and ", count_of(length(notes) - most, "more note"), "; see summary().")
  }
}

#' @export
print.predation_population_check <- function(x, ...) {
  check_print_dots(...)
  slips <- fit_cautions(x)
  say_warnings(slips)
  ready <- if (length(c(slips, x$doubts)) == 0) "Ready to fit" else "Checked"
  say_fitted_data(x, paste0(ready, ", but not sampled: a population model"))
  priors <- bind_tables(lapply(x$units, prior_summary, x$spec, x$level))
  priors <- take_rows(priors, !duplicated(priors$term))
  heading <- paste0("Median (", interval_name(x$level), ")")
  say_table(
    rlang::list2(
      Parameter = priors$term, Prior = priors$distribution, !!heading := prior_text(priors)
    ),
    labels = 2
  )
  if (nrow(x$keys) == 1) {
    first <- paste(x$spec$stages, format_size(x$units[[1]]$initial))
    cat("\n")
    say("Rough numbers in the first year: ", toString(first), ".")
  }
  say_fit_notes(x)
  invisible(x)
}

#' @export
glance.predation_population_check <- function(x, ...) {
  check_glance_dots(...)
  new_table(herds = nrow(x$keys), doubts = length(c(slip_texts(x), doubt_notes(x))))
}

#' @export
tidy.predation_population_check <- function(x, what = "doubts", ...) {
  check_tidy_dots(...)
  check_choice(what, "doubts")
  doubt_table(x)
}

# For rows of prior_summary().
prior_text <- function(priors) {
  number <- function(x) format_signif(x, 3)
  text <- with_interval(priors$estimate, priors$conf.low, priors$conf.high, number)
  ifelse(priors$distribution == "constant", number(priors$estimate), text)
}

#' @export
summary.predation_population_fit <- function(object, ...) {
  check_no_dots(...)
  structure(list(result = object), class = c("predation_population_summary", "predation_summary"))
}

#' @export
print.predation_population_summary <- function(x, ...) {
  print.predation_summary(x, ...)
  fit <- current_fit(x$result)
  table <- fit_table(fit, "parameters")
  herds <- if (length(fit$units) > 1) group_column(table, fit$keys)
  say_table(c(herds, setNames(
    list(
      table$term, format_signif(table$estimate, 3), format_signif(table$std.error, 2),
      format_interval(table$conf.low, table$conf.high, format_signif, 3), format_fixed(table$rhat),
      format_fixed(table$ess, 0)
    ),
    c("Parameter", "Estimate", "SD", interval_name(fit$level), "R-hat", "ESS")
  )), labels = length(herds) + 1, most = 1000)
  invisible(x)
}

say_fitted_data <- function(fit, title) {
  years <- range(unlist(lapply(fit$units, function(unit) unit$rows$year)))
  counts <- Reduce(`+`, lapply(fit$units, function(unit) {
    vapply(unit$streams, function(stream) sum(is_observed(stream)), 0)
  }))
  sources <- stream_sources(fit$spec)
  unit <- if (nrow(fit$keys) > 1) "herd-year" else "year"
  unit <- if (is.null(fit$spec[["survey"]])) unit else "survey"
  units <- ifelse(vapply(fit$units[[1]]$streams, is_of_marks, TRUE), "cohort", unit)
  counts <- c(tapply(counts, in_order(sources), sum))
  units <- units[!duplicated(sources)][counts > 0]
  counts <- counts[counts > 0]
  herds <- if (nrow(fit$keys) > 1) {
    paste0(
      " of ", nrow(fit$keys), " herds, ", if (fit$spec$pooled) "pooled" else "each fitted apart"
    )
  } else if (ncol(fit$keys) > 0) {
    paste(" of", group_labels(fit$keys))
  }
  data <- if (length(counts) > 0) {
    some_of(paste0(names(counts), " (", unlist(Map(count_of, counts, units)), ")"))
  }
  say(title, herds, ", ", years[1], " to ", years[2], ". Data: ", data %||% "none", ".")
}

format_size <- function(x) {
  text <- vapply(ifelse(abs(x) < 3, round(x, 1), signif(round(x), 3)), format_count, "")
  ifelse(is.finite(x) & abs(x) >= most_digits, format_fixed(x), text)
}

format_growth <- function(factor) {
  ifelse(is.na(factor), "NA", paste0(format_fixed(100 * (factor - 1), 1, signed = TRUE), "%"))
}

with_interval <- function(estimate, low, high, formatter) {
  limits <- format_interval(low, high, formatter)
  open <- which(high == Inf & is.finite(low))
  limits[open] <- paste(formatter(low[open]), "or more")
  paste0(formatter(estimate), " (", limits, ")")
}

say_trend <- function(fit, size) {
  unit <- fit$units[[1]]
  spans <- c(Inf, if (nrow(unit$rows) > 10) 5)
  trends <- lapply(spans, function(span) trend_draws(unit, fit$spec, 1, span, size))
  trends <- trends[!duplicated(lapply(trends, `[[`, "living"))]
  text <- function(row, formatter) {
    vapply(trends, function(trend) {
      summary <- draw_summary(trend$values[, row], fit$level)
      with_interval(summary$estimate, summary$conf.low, summary$conf.high, formatter)
    }, "")
  }
  cat("\n")
  subject <- paste0(if (has_groups(fit$spec)) "group (" else "herd (", size, ")")
  say(
    if (unit$counted) {
      paste0(
        "The ", subject, " went from ", text(1, format_size)[1], " to ", text(2, format_size)[1]
      )
    } else {
      paste("The data do not give the size of the", paste0(subject, ","), "only its trend")
    },
    ". Brackets hold ", interval_name(fit$level), "s."
  )
  say_table(list(
    Trend = vapply(trends, function(trend) paste(trend$living, collapse = " to "), ""),
    `Change a year` = text(3, format_growth),
    `Chance that it fell` = format_sampled_chance(
      vapply(trends, function(x) mean(x$values[, 3] < 1), 0)
    )
  ))
}

# A chance that comes from draws is never quite certain.
format_sampled_chance <- function(x) format_chance(pmin(pmax(x, 1e-6), 1 - 1e-6))

say_herd_trends <- function(fit, size) {
  table <- trend_table(fit, term = size)
  if (has_groups(fit$spec)) cat("\nThe group (", size, "):\n", sep = "")
  say_table(c(group_column(table, fit$keys), list(
    Years = paste0(table$growth.from, "-", table$growth.to),
    `Last size` = replace(
      with_interval(table$size, table$size.low, table$size.high, format_size), unsized_herds(fit),
      "not known"
    ),
    `Change a year` = with_interval(
      table$growth, table$growth.low, table$growth.high, format_growth
    )
  )), labels = 2, most = 10)
  say("Brackets hold ", interval_name(fit$level), "s.")
  say_total(fit, size)
}

rate_label <- function(term) {
  term[term == "lambda"] <- "growth (lambda)"
  sub("^lambda\\((.*)\\)$", "growth (lambda) of \\1", term)
}

# Herds that were fitted apart are told apart by name, and their groups by term.
effect_labels <- function(table, fit) {
  if (length(fit$units) == 1) {
    return(rate_label(table$term))
  }
  group_labels(table[c(names(fit$keys), if (has_groups(fit$spec)) "term")])
}

# Of herds that were fitted apart, only the growth is shown.
headline_effects <- function(fit, level) {
  table <- fit_table(fit, "effects", level)
  of_growth <- table$term %in% growth_terms(fit$spec)
  of_rate <- length(fit$units) == 1 & table$term != "lambda"
  table[!is.na(table$estimate) & (of_growth | of_rate), ]
}

say_effects <- function(effects, fit) {
  for (title in unique(paste0(effects$covariate, ", ", effects$change))[nrow(effects) > 0]) {
    table <- effects[paste0(effects$covariate, ", ", effects$change) == title, ]
    apart <- length(fit$units) > 1
    say_table(setNames(
      list(
        effect_labels(table, fit), format_fixed(table$before), format_fixed(table$after),
        signed_effect(table),
        format_sampled_chance(table$probability)
      ),
      c(title, if (apart) "Lambda from" else "From", "To", "Effect", "Chance of a rise")
    ), most = 10)
  }
}

say_rates <- function(unit, spec, level) {
  terms <- c(unit$parameters$term[unit$parameters$role == "rate"], growth_terms(spec))
  table <- draw_summary(scope_rates(unit, spec, setting_scope(unit, spec), terms), level)
  title <- if (nrow(unit$keys) > 1) "Typical herd, ordinary year" else "In an ordinary year"
  switches <- Filter(function(x) is_discrete(x) && x$varies, unit$covariates)
  first <- vapply(switches, function(x) setting_text(discrete_values(x)[1]), "")
  if (length(first) == 1) title <- paste0(title, " (", names(first), " = ", first, ")")
  if (length(first) > 1) title <- paste(title, "(as under \"From\")")
  say_table(setNames(
    list(
      rate_label(terms),
      with_interval(table$estimate, table$conf.low, table$conf.high, format_fixed)
    ),
    c(title, "Estimate")
  ), most = 12)
}

# The last year's hunts.
say_harvest <- function(unit, spec, level) {
  table <- harvest_table(unit, 1, spec, level)
  table <- take_rows(table, which(table$year == max(table$year) & table$share > 0))
  if (nrow(table) == 0) {
    return()
  }
  taken <- with_interval(table$estimate, table$conf.low, table$conf.high, format_size)
  exact <- table$conf.low == table$conf.high
  taken <- ifelse(exact, format_count(round(table$estimate)), taken)
  if (any(table$blank)) taken <- paste(taken, ifelse(table$blank, "*", " "))
  share <- with_interval(table$share, table$share.low, table$share.high, format_percent)
  say_table(setNames(
    list(table$stages, taken, share),
    c(paste("Removed in", table$year[1]), "Number", "Share of them")
  ), most = 8)
  if (any(table$blank)) say("* Blank in the sheet, and estimated.")
}

# What an effect rests on, and where to find out if it holds.
experiment_notes <- function(fit) {
  varied <- vapply(fit$units, function(unit) {
    any(vapply(unit$covariates, function(x) isTRUE(x$varies), logical(1)))
  }, logical(1))
  if (!any(varied)) {
    return(NULL)
  }
  roles <- forecast_roles(fit)
  kinds <- replace(roles$role, roles$name %in% predator_columns(fit$spec), "environment")
  doubt <- if (fit$spec$pooled) {
    "Unless herds and years were treated at random, this is no experiment: an effect may belong to
      whatever else set them apart."
  } else if (identical(setdiff(kinds, "fixed"), "environment")) {
    "This is no experiment: whatever else was different in the same years is counted in an effect."
  } else {
    "A before-after contrast in one herd is no experiment: whatever else changed in the same years
      is counted in the effect."
  }
  checkable <- any(lengths(lapply(fit$units, checked_contrasts, fit$spec, roles)) > 0)
  advice <- if (checkable) "Before you rely on it, run check_effect() on this fit."
  c(paste(c(squish(doubt), advice), collapse = " "), comparison_notes(fit), apart_note(fit))
}

# A herd that wanders at random always seems to turn back from its highest and lowest numbers.
density_note <- function(fit) {
  unit <- fit$units[[1]]
  crowded <- if (is_community(fit$spec)) crowded_species else regulating_groups
  if (length(crowded(unit, fit$spec)) > 0) {
    "In a short series, chance alone can look like density dependence, so its estimate errs on the
      strong side. See ?\"predation-validation\"."
  }
}
