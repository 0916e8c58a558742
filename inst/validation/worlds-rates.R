# Forecasts from rates that were estimated in the field, against herds simulated in plain R.

# One herd's collars and calf surveys over the first `seen` of its years, and its true rates.
handed_rates_herd <- function(year_sd, seen = 8, ahead = 10, collars = 25, usual_survival = 0.85) {
  years <- seen + ahead
  survival <- plogis(qlogis(usual_survival) + rnorm(years, 0, year_sd))
  calving <- plogis(qlogis(0.35) + rnorm(years, 0, year_sd))

  # The collars are topped up at the start of each year.
  months <- data.frame(year = rep(seq_len(seen), each = 12), month = 1:12, collars = 0, dead = 0)
  for (row in seq_len(nrow(months))) {
    if (months$month[row] == 1) alive <- collars
    months$collars[row] <- alive
    months$dead[row] <- rbinom(1, alive, 1 - survival[months$year[row]]^(1 / 12))
    alive <- alive - months$dead[row]
  }

  groups <- data.frame(year = rep(seq_len(seen), each = 20), cows = 1 + rpois(20 * seen, 4))
  groups$calves <- rbinom(nrow(groups), groups$cows, calving[groups$year])
  later <- seen + seq_len(ahead)
  list(months = months, groups = groups, survival = survival[later], calving = calving[later])
}

# The true number of females in each year ahead. Half of the calves are female.
handed_rates_future <- function(herd, size) {
  sizes <- double(length(herd$survival))
  for (year in seq_along(sizes)) {
    adults <- rbinom(1, size, herd$survival[year])
    size <- adults + rbinom(1, adults, herd$calving[year] / 2)
    sizes[year] <- size
  }
  sizes
}

# The forecast's rows for the herd's size in each year ahead.
handed_rates_forecast <- function(herd, initial) {
  survival <- annual_survival(collar_counts(year, month, collars, dead) ~ 1, herd$months)
  recruitment <- annual_recruitment(calves ~ year, herd$groups, "cows")
  rates <- vital_rates(annual_growth(survival, recruitment))
  cycle <- stage_model(
    calf ~ recruitment * survival * (calf + adult),
    adult ~ survival * (calf + adult)
  )
  table <- tidy(forecast(cycle, rates, initial = initial, threads = 1))
  table[table$term == "total" & table$year > 0, ]
}

# Whether the 95% interval holds the true size after ten years.
handed_rates_study <- function(seed) {
  set.seed(seed, kind = "Mersenne-Twister")
  initial <- c(calf = 45, adult = 255)
  herd <- handed_rates_herd(year_sd = 0.3)
  truth <- handed_rates_future(herd, sum(initial))[10]
  last <- suppressMessages(handed_rates_forecast(herd, initial))[10, ]
  last$conf.low <= truth && truth <= last$conf.high
}
