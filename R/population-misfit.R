# Says where a stream fails its predictive check, and what this model could do about it.

misfit_doubts <- function(checks, unit, spec, seed) {
  failed <- take_rows(checks, which(pmin(checks$p.bias, checks$p.scatter) < doubt_level))
  bind_tables(c(list(new_doubts()), lapply(seq_len(nrow(failed)), function(k) {
    stream <- unit$streams[[failed$stream[k]]]
    worst <- worst_years(stream, unit, seed)
    # A single wild year pulls the fit, and leaves the rest on the other side.
    biased <- failed$p.bias[k] < doubt_level && worst$side[1] == failed$side[k]
    place <- paste0(worst$year, if (nrow(unit$keys) > 1) in_group(unit$keys, worst$herd))
    new_doubts(
      if (biased) "biased" else "scattered",
      herd = worst$herd, year = worst$year, column = stream$name, paste0(
        "The model does not fit ", stream$name, ": those data ",
        if (biased) {
          paste(
            "lie", failed$side[k], "what it expects"
          )
        } else {
          "scatter more than it allows"
        },
        ". The worst ", if (nrow(worst) > 1) "years are " else "year is ",
        toString(sprintf(
          "%s (%s, %s the %s expected)", place, format_signif(worst$y, 6), worst$side,
          slip_number(worst$expected)
        )), ". ", misfit_advice(stream, unit, spec, biased)
      )
    )
  })))
}

# Up to three, by how many SDs of their replicates they lie from them.
worst_years <- function(stream, unit, seed) {
  unit$streams <- list(stream)
  years <- over_streams(unit, some_draws(unit, 400), seed, function(scored, stream) {
    residual <- function(y) {
      values <- suppressWarnings(stream_family(stream)$residual(y, scored$expected, scored$size))
      matrix(values, nrow(scored$expected))
    }
    again <- residual(scored$replicate)
    gap <- colMeans(residual(scored$y) - again, na.rm = TRUE)
    rows <- rep(scored$rows, each = length(scored$names))
    new_table(
      !!!take_rows(unit$rows, rows)[c("herd", "year")],
      y = scored$observed, expected = colMeans(scored$expected),
      z = abs(gap) / pmax(apply(again, 2, stats::sd, na.rm = TRUE), 1e-3)
    )
  })
  years <- bind_tables(years[[1]])
  years$side <- ifelse(years$y > years$expected, "above", "below")
  years <- take_rows(years, utils::head(order(-years$z), 3))
  take_rows(years, c(TRUE, or_zero(years$z[-1]) > max(2, years$z[1] / 2, na.rm = TRUE)))
}

misfit_advice <- function(stream, unit, spec, biased) {
  if (nrow(slips_of(unit$doubts)) > 0) {
    return("First check the data that are doubted above.")
  }
  if (biased) {
    return("Check those years, and that this stream measures the same animals as the others.")
  }
  remedies <- scatter_remedies(stream, unit, spec)
  paste0(
    "Check those years. If they are right, the intervals are too narrow",
    if (length(remedies) > 0) ": try ", paste(remedies, collapse = "; or "), "."
  )
}

# The rates that a stream measures; for numbers of animals, all those of the life cycle.
stream_rates <- function(stream, unit, spec) {
  of_numbers <- follows_stages(stream, unit, spec) && length(stream_links(stream, spec)) == 0
  own <- unique(spec$group[spec$stages %in% names_behind(stream$arguments[1], unit$definitions)])
  parts <- c(stream$arguments[1], unit$elements[of_numbers & spec$group[spec$model$to] %in% own])
  behind <- names_behind(c(parts, unit[["inflows"]][of_numbers]), unit$definitions)
  intersect(unit$parameters$term[unit$parameters$role == "rate"], behind)
}

varying_rates <- function(spec) names(Filter(function(effect) effect[["year"]], spec$effects))

# Only what the model lacks.
scatter_remedies <- function(stream, unit, spec) {
  rates <- stream_rates(stream, unit, spec)
  steady <- setdiff(rates, varying_rates(spec))
  of_numbers <- follows_stages(stream, unit, spec)
  wider <- c(
    poisson = "negative_binomial()", binomial = "beta_binomial()",
    multinomial = "dirichlet_multinomial()"
  )[stream$family]
  c(
    if (length(steady) > 0) {
      paste(
        "a year effect, (1 | year), on", paste(steady, collapse = " and ")
      )
    },
    if (!is.na(wider) && (of_numbers || length(steady) == length(rates))) wider,
    if (stream$family %in% c("normal", "lognormal", "ratio") && is.null(stream$spread_scale)) {
      "leaving out its errors, so that they are estimated"
    },
    if (of_numbers && max(spec$process_sd) == 0) "a process_sd, such as 0.1"
  )
}

# For whatever is made from the fit.
misfit_note <- function(plan) {
  doubts <- plan$unit$doubts
  streams <- unique(doubts$column[doubts$code %in% c("biased", "scattered")])
  if (length(streams) > 0) {
    paste0("The model did not fit ", some_of(streams), ": see the fit's notes before using this.")
  }
}
