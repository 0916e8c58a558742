# Ten years of monitoring, and hazard regressions. Each study checks its fifth year.

monitored_herd <- function(collars, groups, year_sd) {
  monthly <- plogis(4.4 + rnorm(10, 0, year_sd))
  months <- data.frame(year = rep(1:10, each = 12), month = 1:12, collars = collars)
  months$dead <- rbinom(120, collars, 1 - monthly[months$year])

  calving <- plogis(-1 + rnorm(10, 0, year_sd))
  seen <- data.frame(year = rep(1:10, each = groups), cows = 1 + rpois(10 * groups, 4))
  # Calves are clumped: each group has a rate of its own.
  own <- rbeta(nrow(seen), 10 * calving[seen$year], 10 * (1 - calving[seen$year]))
  seen$calves <- rbinom(nrow(seen), seen$cows, own)

  survival <- annual_survival(collar_counts(year, month, collars, dead) ~ 1, months)
  recruitment <- annual_recruitment(calves ~ year, seen, "cows")
  list(
    results = list(survival, recruitment, annual_growth(survival, recruitment)),
    truth = c(monthly[5]^12, calving[5], monthly[5]^12 * (1 + calving[5] / 2))
  )
}

yearly_design <- function(collars, groups, year_sd) {
  name <- sprintf("%d collars, %d groups, year SD %.1f; raw and shrunk", collars, groups, year_sd)
  design("annual_survival, _recruitment, _growth", name, function() {
    herd <- monitored_herd(collars, groups, year_sd)
    fifth <- do.call(rbind, lapply(herd$results, function(x) tidy(x)[5, 1:7]))
    shrunk <- fifth$shrunk.low <= herd$truth & herd$truth <= fifth$shrunk.high
    list(covered = c(covers(fifth, herd$truth), shrunk))
  }, 600)
}

hazard_design <- function(animals) {
  design("cause_hazards", paste(animals, "collars, two terms"), function() {
    sheet <- data.frame(treated = rep(0:1, animals / 2), mass = rnorm(animals))
    death <- rexp(animals, 0.25 * exp(0.5 * sheet$mass))
    sheet$exit <- pmin(death, 1)
    sheet$fate <- ifelse(death < 1, "wolf", "alive")
    fit <- cause_hazards(collar(0, exit, fate, "alive") ~ treated + mass, sheet)
    table <- tidy(fit, exponentiate = FALSE)
    list(covered = covers(table, c(0, 0.5)), p = table$p.value[1])
  })
}

designs <- c(
  yearly_design(15, 6, 0.3), yearly_design(40, 25, 0.5), hazard_design(60), hazard_design(200)
)
