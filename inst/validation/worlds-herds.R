# Herds from worlds that are not the fitted model. Each has 40 collars, 120 cows classified, and a
# count with a CV of 10% every second year.

# Years with an SD of 1, and this correlation from one to the next.
year_effects <- function(years, correlation = 0) {
  z <- rnorm(years)
  for (t in seq_len(years)[-1]) z[t] <- correlation * z[t - 1] + sqrt(1 - correlation^2) * z[t]
  z
}

# Each rate's good and bad years, on its link scale: a column for survival and one for recruitment.
good_years <- function(years, correlation = 0, share = 1) {
  sqrt(share) * cbind(
    0.3 * year_effects(years, correlation), 0.25 * year_effects(years, correlation)
  )
}

# This much on both links raises growth by about 0.12.
true_effect <- 0.44

# `links` has what each year adds to the rates. Animals are whole, as they are not in the model.
world_herd <- function(links, ..., cows = 300) {
  years <- nrow(links)
  survival <- plogis(qlogis(0.85) + links[, 1])
  # Near 0.13 this is the log link, but no cow has more than one calf.
  recruitment <- 0.5 * plogis(qlogis(0.26) + links[, 2] / 0.74)
  calf <- c(round(0.13 * cows), double(years - 1))
  adult <- c(cows, double(years - 1))
  for (t in seq_len(years - 1)) {
    adult[t + 1] <- rbinom(1, calf[t] + adult[t], survival[t])
    calf[t + 1] <- rpois(1, recruitment[t] * adult[t + 1])
  }
  total <- adult / 0.65 + 2 * calf
  estimate <- ifelse(seq_len(years) %% 2 == 1, pmax(total, 1) * rlnorm(years, 0, 0.1), NA)
  data.frame(
    year = seq_len(years), collar_days = 40 * 365.25, deaths = rpois(years, -40 * log(survival)),
    females = 120, calves = rbinom(years, 120, 2 * recruitment), estimate,
    se = 0.1 * estimate, true_calf = calf, true_adult = adult, true_total = total, ...
  )
}

# The README's model, with these terms on both rates.
fit_world <- function(data, terms = "wolf_control", years = "(1 | year)", threads = 1, ...) {
  effects <- lapply(c("survival", "recruitment"), reformulate, termlabels = c(terms, years))
  changes <- list(data = data, effects = effects, threads = threads, ...)
  do.call("fit_population", replace(caribou, names(changes), changes))
}

# One herd, treated for the last 8 of 20 years.
treated_herd <- function(effect, trend = 0, correlation = 0, after_fall = FALSE) {
  treated <- rep(0:1, c(12, 8))
  repeat {
    links <- good_years(20, correlation) + trend * (1:20 - 10.5) + effect * treated
    herd <- world_herd(links, wolf_control = treated)
    if (!after_fall || herd$true_total[13] < 0.7 * max(herd$true_total[8:12])) {
      return(herd)
    }
  }
}

# Six herds for 14 years, some treated from their `starts`. The herds share this `share` of the
# variance between years and any `trend`, and all gain `lift` from year 9.
six_herds <- function(effect, treated = 3, lift = 0, share = 0, trend = 0, starts = rep(9, 6)) {
  common <- good_years(14, share = share) + lift * (1:14 >= 9) + trend * (1:14 - 7.5)
  do.call(rbind, lapply(1:6, function(herd) {
    on <- as.double(1:14 >= starts[herd] & herd <= treated)
    own <- good_years(14, share = 1 - share) + rep(rnorm(2, 0, 0.15), each = 14)
    world_herd(common + own + effect * on, herd = herd, wolf_control = on)
  }))
}
