# The errors of the rates' means, kept apart from the variation between years for forecast().
#
# Rates may have an `error`. Its `table` has a row for each rate: the mean's `se`; `sd.years`, the
# variation between years; and `se.distribution`, for a rate whose own is "constant". `among_means`
# and `among_years` are the latent correlations of the two parts, or NULL.

error_columns <- c("se", "sd.years", "se.distribution")

# `x` is the user's table, and `rates` what was read from its other columns.
read_error <- function(x, rates) {
  table <- rates$table
  se <- or_zero(error_numbers(x, "se"))
  years <- error_numbers(x, "sd.years")
  years <- ifelse(is.na(years), table$sd, years)
  if (all(se == 0 & years == table$sd)) {
    return(NULL)
  }

  # Where years do not differ, the SD can only be an error, and so its correlations are.
  steady <- rownames(rates$correlation) %in% table$name[years == 0]
  list(
    table = new_table(
      se = se, sd.years = years, se.distribution = error_distributions(x, table, se + years > 0)
    ),
    among_means = if (sum(steady) > 1) rates$correlation[steady, steady],
    among_years = rates$correlation
  )
}

error_numbers <- function(x, column) {
  values <- check_numbers(x[[column]] %||% NA, 0, missing_ok = TRUE, arg = column)
  rep_len(values, nrow(x))
}

# A rate with an SD of 0 is "constant", but needs a distribution if it `varies` in a forecast.
error_distributions <- function(x, table, varies) {
  needed <- varies & table$sd == 0
  given <- rep_len(distribution_column(x, "se.distribution"), nrow(table))
  given <- ifelse(is.na(given), distribution_column(x, "distribution"), given)
  given[given %in% "constant"] <- NA
  table$distribution[needed] <- given[needed]
  table$sd[needed] <- 1
  replace(settle_distributions(table), !needed, NA)
}

has_error <- function(rates) !is.null(rates[["error"]])

# For rates that carry none, the means are known and the SDs are variation between years.
rate_error <- function(rates) {
  rates[["error"]] %||% list(
    table = new_table(se = 0, sd.years = rates$table$sd, se.distribution = NA_character_),
    among_means = NULL, among_years = rates$correlation
  )
}

join_errors <- function(sets) {
  if (!any(vapply(sets, has_error, logical(1)))) {
    return(NULL)
  }
  errors <- lapply(sets, rate_error)
  part <- function(name) lapply(errors, `[[`, name)
  list(
    table = bind_tables(part("table")),
    among_means = join_correlations(part("among_means")),
    among_years = join_correlations(part("among_years"))
  )
}

# The errors' columns for tidy(), after any control.
tidy_error <- function(rates) {
  error <- rates$error
  table <- error$table
  if (is.null(rates$control)) {
    return(table)
  }

  # Realised correlations are known only for the rates' own SDs. The latent ones are close to them.
  realised <- function(latent) {
    if (identical(latent, rates$correlation)) rates$realised_correlation else latent
  }
  table$se <- controlled_sd(rates, table$se, realised(error$among_means))
  table$sd.years <- controlled_sd(rates, table$sd.years, realised(error$among_years))
  table
}

# Each rate's distribution over paths and years together, which has variance se^2 + sd.years^2.
whole_spread <- function(rates) {
  table <- rates$table
  error <- rates$error$table
  table$sd <- sqrt(error$se^2 + error$sd.years^2)
  constant <- table$distribution == "constant"
  table$distribution[constant] <- error$se.distribution[constant]
  table$distribution[table$sd == 0] <- "constant"
  tryCatch(check_supports(table), predation_error = function(problem) {
    stop_input(c(
      "The rates cannot be drawn with their errors: check {.field se} and {.field sd.years}, which
        together make the SD.",
      x = "{conditionMessage(problem)}"
    ))
  })
  table
}

# A sampler that draws each mean's error once a path. With w = se^2 / (se^2 + sd.years^2),
#   score = sqrt(w) * the path's score + sqrt(1 - w) * the year's score.
path_sampler <- function(rates, seed) {
  if (!has_error(rates)) {
    return(rate_sampler(rates, seed))
  }
  error <- rates$error
  table <- whole_spread(rates)
  share <- ifelse(table$sd > 0, pmin(error$table$se / table$sd, 1)^2, 0)

  sampler <- rate_sampler(list(table = table, control = rates$control), seed)
  sampler$correlate <- triplets(sqrt(1 - share) * correlation_root(error$among_years, table$name))
  sampler$lasting <- triplets(sqrt(share) * correlation_root(error$among_means, table$name))
  sampler
}

# What a forecast makes of these rates, and what the rates say of themselves.
forecast_rate_notes <- function(rates) {
  error <- rate_error(rates)$table
  known <- error$se == 0
  if (length(known) == 0) {
    return(character())
  }
  drawn <- if (all(known)) {
    "The rates' means are taken as known. An `se` column in their table would give their error."
  } else {
    "Each path draws the errors of the rates' means once, and its years afresh."
  }
  partly <- if (any(known) && !all(known)) {
    paste0("Taken as known, with no `se`: ", some_of(rates$table$name[known]), ".")
  }
  # Someone who changes `sd` in the table from tidy() must learn that it was not used.
  years <- if (any(error$sd.years > 0 & error$sd.years != rates$table$sd)) {
    "Years vary by the rates' `sd.years`, not by their `sd`."
  }
  c(drawn, partly, years, steady_note(rates), rates[["notes"]])
}

steady_note <- function(rates) {
  error <- rate_error(rates)$table
  steady <- error$se > 0 & error$sd.years == 0
  if (any(steady)) {
    paste0(
      "There is no variation between years in ", some_of(rates$table$name[steady]),
      " (rates from collars have none), so a forecast leaves out their good and bad years."
    )
  }
}
