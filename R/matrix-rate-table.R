# Checks a table of rates, and fills in what it leaves out.

distributions <- c("beta", "stretched_beta", "lognormal", "normal", "constant")

rate_table <- function(x) {
  open_sheet()
  table <- new_table(
    name = text_column(x, "name"),
    mean = check_numbers(x[["mean"]], arg = "mean"),
    sd = check_numbers(x[["sd"]], 0, arg = "sd"),
    stage = label_column(x, "stage"),
    cause = label_column(x, "cause"),
    distribution = distribution_column(x, "distribution"),
    min = check_numbers(x[["min"]] %||% NA, missing_ok = TRUE, arg = "min"),
    max = check_numbers(x[["max"]] %||% NA, missing_ok = TRUE, arg = "max")
  )
  if (anyNA(table$name)) stop_input("No rate is named in {rows_text(which(is.na(table$name)))}.")
  if ("lambda" %in% table$name) stop_input("{.val lambda} names the result: rename that rate.")
  check_distinct(table$name, "rate")
  guessed <- is.na(table$distribution)
  table$distribution <- settle_distributions(table)
  check_supports(table)
  warn_two_peaked(table, guessed)
  check_mortality_sums(table, table$mean)
  table
}

distribution_column <- function(x, column) gsub("[ -]", "_", fold_case(text_column(x, column)))

refuse_rates <- function(table, bad, problem, advice = NULL) {
  if (any(bad)) {
    stop_input(c(
      "{problem}",
      x = "At fault: {some_of(table$name[bad])}.", i = if (!is.null(advice)) "{advice}"
    ))
  }
}

settle_distributions <- function(table) {
  given <- table$distribution
  if (!all(is.na(given))) check_choice(given[!is.na(given)], distributions, TRUE, "distribution")
  refuse_rates(table, given %in% "constant" & table$sd > 0, "A constant rate must have an SD of 0.")
  bounded <- !is.na(table$max)
  # A covariate's effect on another rate, such as survival:snow, may have either sign.
  effect <- grepl(":", table$name) & sub(":.*", "", table$name) %in% table$name
  given[is.na(given) & effect & !bounded] <- "normal"
  open <- is.na(given) & table$sd > 0
  large <- open & !bounded & table$mean > 1 & is.na(table$cause)
  if (any(large)) {
    inform_user(c(
      "Taking {.field {table$name[large]}} as lognormal, since a mean above 1 cannot be beta.",
      i = "A {.field distribution} column settles this. Probabilities go in as 0.95, not 95."
    ))
  }
  given[open] <- ifelse(large, "lognormal", ifelse(bounded, "stretched_beta", "beta"))[open]
  replace(given, table$sd == 0, "constant")
}

# The ends of each rate's range, for those that are beta.
beta_range <- function(table) {
  stretched <- table$distribution == "stretched_beta"
  list(
    low = ifelse(stretched & !is.na(table$min), table$min, 0),
    high = ifelse(stretched, table$max, 1)
  )
}

is_beta <- function(table) table$distribution %in% c("beta", "stretched_beta")

check_supports <- function(table) {
  range <- beta_range(table)
  beta <- is_beta(table)
  refuse_rates(table, is.na(range$high), "A stretched beta needs a value in the column `max`.")
  refuse_rates(
    table, beta & (table$mean <= range$low | table$mean >= range$high),
    "A beta rate that varies needs a mean inside its range (0 to 1, unless it is stretched).",
    "Give proportions, not percentages; or set its SD to 0, or name another distribution."
  )
  refuse_rates(
    table, table$distribution == "lognormal" & table$mean <= 0,
    "A lognormal rate needs a mean above 0."
  )
  refuse_rates(table, !is.na(table$cause) & table$mean < 0, "A mortality cannot be negative.")
  limit <- sqrt(pmax((table$mean - range$low) * (range$high - table$mean), 0))
  for (i in which(beta & table$sd >= limit)) {
    stop_input(c(
      "The SD of {.field {table$name[i]}}, {signif(table$sd[i], 4)}, is too large for a beta.",
      i = "With a mean of {signif(table$mean[i], 4)} it must be below {signif(limit[i], 3)}."
    ))
  }
}

# With both shapes under 1 a beta is U-shaped, which is seldom what was meant.
warn_two_peaked <- function(table, guessed) {
  size <- table$mean * (1 - table$mean) / table$sd^2 - 1
  larger_shape <- pmax(table$mean, 1 - table$mean) * size
  peaked <- guessed & table$distribution == "beta" & larger_shape < 1
  if (any(peaked)) {
    warn_user(c(
      "As a beta, {.field {table$name[peaked]}} would have nearly all draws close to 0 or 1.",
      i = "If it can pass 1, as a fecundity may, set its {.field distribution} to {.val lognormal}.
        Otherwise check the SD, or set {.val beta} to confirm."
    ))
  }
}

# The stage whose mortalities each rate adds to, or NA. Stages with unbounded rates are left out:
# those are hazards or coefficients, which may sum past 1.
mortality_group <- function(table) {
  stage <- ifelse(is.na(table$cause), NA, ifelse(is.na(table$stage), "", table$stage))
  replace(stage, stage %in% stage[table$distribution %in% c("lognormal", "normal")], NA)
}

# Each stage's total mortality, in each row of `values`, which has a column for each rate.
stage_sums <- function(values, table) {
  group <- mortality_group(table)
  summed <- !is.na(group)
  t(rowsum(t(values[, summed, drop = FALSE]), group[summed], reorder = FALSE))
}

check_mortality_sums <- function(table, means) {
  sums <- colSums(stage_sums(rbind(means), table))
  for (i in which(sums > 1 + 1e-12)) {
    stop_input(c(
      "The mean mortalities of stage {.val {names(sums)[i]}} sum to {signif(sums[i], 4)}.",
      i = "They are shares of the stage, and cannot pass 1. Give proportions, not percentages."
    ))
  }
}
