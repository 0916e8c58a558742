# Fits that between them fill every part of the saved format, and what is asked of each.
# tools/save-fits.R runs these with a release, and later releases must give the same answers.

varied_fits <- function() {
  herd <- predation::simulated_herd[1:8, ]
  herd$shot <- c(0, 2, 0, 3, -4, 1, 0, 2)
  herd$zone <- c("a", "b", "c", "a")
  herd$snow <- c(31, 55, 42, 70, 28, 49, 61, 35)
  herd$wolf_control <- rep(0:1, each = 4)
  herd$index <- round(herd$true_total / 4)
  herds <- rbind(cbind(herd, herd = "north"), cbind(herd[-c(1, 5), ], herd = "south"))
  fit <- function(data, effects, observed, ...) {
    fit_population(
      stage_model(calf ~ births * survival * adult, adult ~ survival * (calf + adult)),
      data.frame(
        name = c("survival", "births"), mean = c(0.85, 0.15), sd = 0.05,
        distribution = c("beta", "lognormal")
      ),
      data, effects,
      where = list(total ~ adult / 0.65 + 2 * calf, seen ~ ifelse(total > 150, 0.25, 0.3)),
      observed = c(estimate ~ lognormal(total, se = se), observed),
      chains = 2, draws = 10, attempts = 1, seed = 1, ...
    )
  }
  collars <- deaths ~ collar_deaths(survival, days = collar_days)
  list(
    pooled = fit(
      herds, list(survival ~ (wolf_control | herd) + (1 | year), births ~ zone + (1 | year)),
      list(collars, calves ~ beta_binomial(2 * births, females), index ~ poisson(seen * total)),
      by = "herd"
    ),
    apart = fit(
      herds, list(survival ~ wolf_control),
      list(deaths ~ collar_deaths(hazard = 1 - survival, days = collar_days)),
      by = "herd", process_sd = 0.05
    ),
    hunted = fit(
      herd, list(survival ~ wolf_control + snow + (1 | year), births ~ log(total)),
      list(
        collars, calves ~ binomial(2 * births, females), index ~ negative_binomial(total / 4),
        snow ~ normal(50 * survival), females ~ at_least(5 * adult)
      ),
      removals = adult ~ shot
    )
  )
}

# `held` has values for covariates that the release held still, and that are now drawn afresh.
fit_answers <- function(fit, held = list()) {
  herd <- if (ncol(fit$keys) > 0) "south"
  scenarios <- list(
    stop = list(wolf_control = 0, survival = 0.8), hunt = list(shares = c(adult = 0.1))
  )
  tables <- c("parameters", "years", "effects", "checks", "observations")
  c(lapply(setNames(nm = tables), tidy, x = fit), list(
    glance = glance(fit),
    scores = colMeans(logLik(fit, pointwise = TRUE)),
    rates = tidy(vital_rates(fit, held, herd = herd)),
    contributions = tidy(growth_contributions(fit, herd = herd)),
    ahead = tidy(forecast(fit, 3, lapply(scenarios, c, held), n = 50, seed = 1)),
    otherwise = glance(forecast(fit, 1, scenarios, from = 2012, n = 50, seed = 1)),
    harvest = tidy(
      sustainable_harvest(fit, reference = 50, scenario = held, herd = herd, n = 50, seed = 1)
    )
  ))
}
