# Hazard regressions on a yearly covariate, where years also differ for reasons that are not known.

# A row for each collar in each year, as from split_histories(). `cells` has a row for each herd and
# year, with its number of `collars` and its yearly `hazard`.
collar_years <- function(cells) {
  rows <- cells[rep(seq_len(nrow(cells)), cells$collars), ]
  rows$mass <- rnorm(nrow(rows))
  death <- ceiling(rexp(nrow(rows), rows$hazard * exp(0.3 * rows$mass) / 365))
  rows$exit <- pmin(death, 365)
  rows$fate <- ifelse(death <= 365, "wolf", "alive")
  rows[setdiff(names(rows), c("collars", "hazard"))]
}

# Each herd has from a quarter to 1.75 times the mean `collars` in a year. Herds share half of the
# variance of their snow, and the part `shared` of the variance of their unexplained risk.
snowy_years <- function(years, year_sd, collars, herds, shared, effect) {
  cells <- expand.grid(year = seq_len(years), herd = letters[seq_len(herds)])
  partly_shared <- function(part) {
    sqrt(part) * rnorm(years)[cells$year] + sqrt(1 - part) * rnorm(nrow(cells))
  }
  cells$snow <- partly_shared(0.5)
  cells$collars <- round(collars * runif(nrow(cells), 0.25, 1.75))
  cells$hazard <- 0.2 * exp(effect * cells$snow + year_sd * partly_shared(shared))
  collar_years(cells)
}

snow_design <- function(years, year_sd, collars, herds = 1, shared = 0.5, effect = 0) {
  name <- paste0(
    sprintf("snow, %d years of %d collars, year SD %.1f", years, collars, year_sd),
    if (herds > 1) sprintf(", %d herds that share %.0f%% of it", herds, 100 * shared),
    if (effect != 0) ", a true effect"
  )
  design("cause_hazards", name, function() {
    rows <- snowy_years(years, year_sd, collars, herds, shared, effect)
    fit <- cause_hazards(collar(0, exit, fate, "alive") ~ snow + mass, rows)
    table <- tidy(fit, exponentiate = FALSE)
    # Survival in an average year with the deepest snow. The mean of exp(normal) is exp(SD^2 / 2).
    deepest <- max(rows$snow)
    alive <- predict(fit, data.frame(snow = deepest, mass = 0), 365)[1, ]
    survival <- exp(-0.2 * exp(effect * deepest + year_sd^2 / 2))
    list(
      covered = c(covers(table, c(effect, 0.3)), covers(alive, survival)),
      p = if (effect == 0) table$p.value[1]
    )
  }, 500)
}

trend_design <- design("cause_hazards", "trend, 10 years of 80 collars, year SD 0.4", function() {
  rows <- snowy_years(10, 0.4, 80, 1, 1, 0)
  table <- tidy(cause_hazards(collar(0, exit, fate, "alive") ~ year, rows), exponentiate = FALSE)
  list(covered = covers(table, 0), p = table$p.value)
}, 500)

# Two of four herds are treated from the sixth year, to no effect.
impact_design <- design("cause_hazards", "before and after, 4 herds, year SD 0.5", function() {
  rows <- snowy_years(10, 0.5, 30, 4, 0.5, 0)
  rows$treated <- rows$herd %in% c("a", "b")
  rows$after <- rows$year > 5
  fit <- cause_hazards(collar(0, exit, fate, "alive") ~ treated * after, rows)
  table <- tidy(fit, exponentiate = FALSE)
  list(covered = covers(table, 0), p = table$p.value)
}, 500)

designs <- c(
  snow_design(5, 0, 100), snow_design(5, 0.5, 100), snow_design(10, 0.3, 60, effect = 0.3),
  snow_design(20, 0, 40), snow_design(20, 0.5, 40), trend_design,
  snow_design(10, 0, 30, herds = 4), snow_design(10, 0.5, 30, herds = 4),
  snow_design(5, 0.5, 50, herds = 4, shared = 1), impact_design
)
