fit_rows <- function(entry, exit, fate, ...) {
  cause_mortality(collar(entry, exit, fate, censored = "alive") ~ 1, ...)
}

estimates_at <- function(fit, times, state) {
  table <- tidy(fit, times = times)
  table$estimate[table$state == state]
}

# Whole days, so that there are ties, and late entry for half of the animals.
random_histories <- function(n, causes = c("bear", "other", "wolf")) {
  entry <- sample(0:20, n, TRUE) * (stats::runif(n) < 0.5)
  exit <- entry + sample(1:40, n, TRUE)
  data.frame(entry, exit, fate = sample(c("alive", "alive", causes), n, TRUE))
}

fit_histories <- function(data, ...) fit_rows(data$entry, data$exit, data$fate, ...)
